"""What the page says of models that it can only approximate."""

import numpy as np
import pytest

from explorer.results.comparison import compare
from explorer.results.probe import CURRENT, probe
from explorer.results.spectrum import solve_scenario
from explorer.scenario import edits
from explorer.scenario.covariance import FAMILIES
from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import preset
from explorer.scenario.sampling import sampling
from explorer.scenario.settings import checked
from solver_core import trace


def scenario_of(*covariances, **settings):
    return checked({"populations": [{"covariance": spec} for spec in covariances], **settings})


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("values", [[1, 10, 100], list(range(1, 8))])
def test_no_family_changes_a_list_beside_it(family, values):
    scenario = scenario_of({"eigenvalues": values}, {})
    mixture = mixture_of(scenario.edited(edits.with_family(scenario, 1, family)))
    first = np.asarray(mixture.populations[0])
    entries = first if first.ndim == 1 else first.diagonal()
    for power in 1, 2:
        mean = np.average(entries**power, weights=mixture.multiplicities)
        assert mean == pytest.approx(np.mean(np.power(values, power)))


def test_a_law_stays_one_beside_the_identity_and_is_offered_a_finer_size_beside_a_matrix():
    scenario = scenario_of({"family": "uniform"}, {})
    scenario = scenario.edited(edits.with_family(scenario, 1, "matrix"))
    assert hasattr(mixture_of(scenario).populations[0], "ppf")
    assert sampling(scenario) is None
    scenario = scenario.edited(
        {("populations", 1, "covariance", "matrix"): {"real": [[2, 1], [1, 2]]}}
    )
    finer = mixture_of(scenario.edited(edits.resized(scenario, None, sampling(scenario).better)))
    assert np.sort(finer.eigenvalues[1]) == pytest.approx(np.repeat([1, 3], 60))


def test_a_removal_leaves_each_choice_with_its_population():
    view = {"sweep": "p3.scale", "map_x": "p1.weight", "map_y": "gamma", "unknown": 2}
    scenario = scenario_of({}, {}, {}, view=view, spike={"population": 1})
    after = scenario.edited(edits.removed(scenario, 0))
    chosen = after.view.sweep, after.view.map_x, after.view.map_y, after.view.unknown
    assert (*chosen, after.spike.population) == ("p2.scale", None, "gamma", 1, 0)


@pytest.mark.parametrize(("values", "gamma", "count"), [([1], 0.5, 1), ([1, 30], 0.05, 2)])
def test_the_bulks_of_student_rows_do_not_depend_on_the_list(values, gamma, count):
    for size in 50, 200, 2000:
        rows = {"kind": "student", "size": size}
        solved = solve_scenario(scenario_of({"eigenvalues": values}, gamma=gamma, rows=rows))
        assert solved.bulks.masses == pytest.approx([1 / count] * count, abs=0.01)
        assert solved.bulks.support[-1, 1] == np.inf


@pytest.mark.filterwarnings("ignore::solver_core.ConvergenceWarning")
def test_a_trace_from_the_grid_repeats_each_fall():
    scenario = preset("two-deltas").edited(
        {("solver", "method"): "mixandmix", ("solver", "homotopy"): False}
    )
    solved, method = solve_scenario(scenario), scenario.solver.mixandmix()
    dots, grid = compare(solved, scenario.solver, lambda _: None).spurious, solved.spectrum
    assert all(trace(grid.mixture, x, method, start=grid).spurious for x in dots)
    cold = [x for x in dots if not trace(grid.mixture, x, method).spurious]
    view = scenario.view.model_copy(update={"probe": cold[0]})
    assert probe(solved, scenario.solver, view, lambda _: None, grid).runs[CURRENT].spurious
