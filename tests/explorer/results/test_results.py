import numpy as np
import pytest
import scipy.stats

from explorer.results.axes import Axes
from explorer.results.comparison import compare
from explorer.results.film import film
from explorer.results.histogram import histogram, one_by_one
from explorer.results.phase import PhaseDiagram
from explorer.results.phase_picture import picture
from explorer.results.sample import draw_samples, ks_distance, left_out
from explorer.results.spectrum import Solve, solve_scenario
from explorer.results.status import summary
from explorer.scenario.presets import preset
from explorer.scenario.settings import checked
from explorer.work.schedule import plan_for
from explorer.work.state import Store
from solver_core import Mixture, simulate, solve
from tests.truth import exact_moments


def solved_at(name, gamma):
    return solve_scenario(preset(name).edited({("gamma",): gamma}))


@pytest.mark.parametrize("log_x", [False, True])
def test_the_histogram_leaves_the_zeros_to_the_atom(log_x):
    esd = solved_at("two-deltas", 4).spectrum
    edges, heights = histogram(simulate(esd.mixture, size=200, draws=5, rng=0).ravel(), esd, log_x)
    assert heights @ np.diff(np.log(edges) if log_x else edges) == pytest.approx(0.25)


def test_on_a_log_axis_the_lowest_bulk_is_binned_from_its_edge_like_the_others():
    esd = solve(Mixture([[1, 100, 1e4]], gamma=0.02))
    edges, heights = histogram(
        np.outer([1, 100, 1e4], np.linspace(0.9, 1.1, 25)).ravel(), esd, True
    )
    assert edges[:-1][heights > 0][::3] == pytest.approx(esd.support[:, 0])
    widths = np.diff(np.log(edges))[heights > 0]
    assert widths == pytest.approx(widths.max(), rel=0.05)


@pytest.mark.parametrize(("bulks", "size", "lines"), [(1, 25, 25), (1, 100, 0), (5, 100, 100)])
def test_eigenvalues_too_few_for_several_bars_in_a_bulk_are_each_shown(bulks, size, lines):
    esd = solve(Mixture([10.0 ** np.arange(bulks)], gamma=0.05))
    values = simulate(esd.mixture, size=size, rng=0)[0]
    assert len(one_by_one(np.append(0, values), esd)) == lines
    assert bool(histogram(values, esd, log_x=True)[1].size) == (not lines)


@pytest.mark.parametrize("log_x", [False, True])
def test_a_run_through_gamma_shows_the_lowest_bulk_near_one(log_x):
    run = film(preset("mp").edited({("view", "log_x"): log_x}))
    (left, _), (_, top) = run.window.across, run.window.up
    for esd, *_ in run.stills:
        assert esd.cdf(max(left, 0)) - esd.atom < 0.005
        # At γ = 1 the density is unbounded, so a linear axis cannot hold the frames next to that.
        if log_x or abs(esd.mixture.gamma - 1) > 0.2:
            assert run.window.heights(esd, esd.x).max() < top


def test_the_distance_is_kolmogorov_smirnovs_and_allows_for_the_atom():
    esd = solved_at("mp", 0.5).spectrum
    sample = simulate(esd.mixture, size=60, rng=0)[0]
    assert ks_distance(sample, esd) == pytest.approx(scipy.stats.kstest(sample, esd.cdf).statistic)
    wide = solved_at("mp", 2).spectrum
    assert ks_distance(simulate(wide.mixture, size=200, rng=0)[0], wide) < 0.02


def test_an_unbounded_density_does_not_flatten_the_plot():
    assert 0.5 < Axes().y_limits(solved_at("mp", 1).spectrum)[1] < 3


@pytest.mark.filterwarnings("ignore::solver_core.ConvergenceWarning")
@pytest.mark.parametrize(
    ("name", "settings", "words"),
    [
        # The rare rows are α/γ = 0.01/0.1 of the eigenvalues.
        ("rare-loud", {}, "no point in 1 bulk with 10% of the mass"),
        ("rare-loud", {"margin": 3}, "No point failed"),
        ("comb", {}, "steps over 1 gap"),
        ("two-deltas", {"homotopy": False}, "points fell to zero"),
        ("mp", {"history": 0}, "points ran out of iterations"),
    ],
)
def test_the_comparison_names_what_went_wrong(name, settings, words):
    scenario = preset(name).edited({("solver", key): value for key, value in settings.items()})
    assert words in compare(solve_scenario(scenario), scenario.solver, lambda _: None).diagnosis


def test_the_phase_diagram_has_no_holes_where_a_distant_gap_closes():
    scenario = preset("wine")
    *_, phase = PhaseDiagram(scenario, {}).compute(lambda _: None)
    drawn = picture(phase, log_x=True, log_y=True)
    x = np.geomspace(*drawn.across, 2 * drawn.image.shape[1] + 1)[1::2]
    gammas = np.geomspace(*drawn.up, 2 * len(drawn.image) + 1)[1::2]
    for row in np.flatnonzero((gammas > 0.9) & (gammas < 1.3)):
        truth = x * solved_at("wine", gammas[row]).spectrum.pdf(x)
        inside = (x > 30) & (truth > 0.03)
        assert 10 ** drawn.image[row, inside] == pytest.approx(truth[inside], rel=0.15)


def test_an_unfinished_phase_diagram_leaves_a_closing_gap_empty():
    rough = next(PhaseDiagram(preset("two-deltas"), {}).compute(lambda _: None))
    drawn = picture(rough, log_x=True, log_y=True)
    gammas = np.geomspace(*drawn.up, 2 * len(drawn.image) + 1)[1::2]
    bulks = (np.diff(np.isfinite(drawn.image).astype(int), prepend=0) == 1).sum(axis=1)
    # The gap closes at γ = 0.784, between the rows at 0.32 and 1.8.
    assert (set(bulks[gammas < 0.784]), set(bulks[gammas > 1.8])) == ({2}, {1})


def test_the_page_says_what_the_simulation_cannot_hold():
    def note(size):
        scenario = preset("rare-loud").edited({("simulation", "size"): size})
        *_, sample = draw_samples(solve_scenario(scenario), scenario.simulation, lambda _: None)
        return left_out(sample)

    with pytest.warns(UserWarning, match="gets no row"):
        assert "cannot hold a population of weight 1%" in note(4)
    assert note(20) == ""


def test_a_slow_model_is_sketched_first_with_the_right_moments():
    specs = [{"covariance": {"family": "corr", "size": 140, "shift": k}} for k in (1, 2)]
    store = Store(checked({"populations": specs}))
    (first,) = plan_for(Solve, store).job(lambda _: None)
    assert first.preview
    moments = [first.spectrum.moment(k) for k in (1, 2)]
    assert moments == pytest.approx(exact_moments(first.mixture), rel=1e-3)
    store.publish(Solve, first)
    assert "provisional" in summary(store.scenario, store.results).status
    assert not plan_for(Solve, store).analysis.preview
