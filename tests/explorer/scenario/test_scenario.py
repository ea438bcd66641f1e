import json

import numpy as np
import pytest

from explorer.scenario import edits
from explorer.scenario.matrix import Matrix
from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import OPENING_PRESET, preset, presets
from explorer.scenario.settings import checked
from solver_core import covariances
from tests.truth import reference

EIGENVALUES = ("populations", 0, "covariance", "eigenvalues")
MULTIPLICITIES = ("populations", 0, "covariance", "multiplicities")


def scenario_of(*covariances):
    return checked({"populations": [{"covariance": spec} for spec in covariances]})


@pytest.mark.parametrize(
    "name",
    [
        name
        for name in presets()
        if name not in (OPENING_PRESET, "heavy-tails", "serial", "uniform-law", "clusters")
    ],
)
def test_presets_are_the_reference_problems(name):
    made, expected = mixture_of(preset(name)), reference({"comb": "comb-0.025"}.get(name, name))[0]
    assert made.gamma == expected.gamma
    assert made.weights == pytest.approx(expected.weights)
    for ours, theirs in zip(made.populations, expected.populations, strict=True):
        np.testing.assert_allclose(
            np.diag(ours) if ours.ndim < theirs.ndim else ours, theirs, atol=1e-11
        )
    if expected.multiplicities is not None:
        assert made.multiplicities == pytest.approx(expected.multiplicities)


def test_diagonals_of_different_lengths_merge_their_breakpoints():
    mixture = mixture_of(scenario_of({"eigenvalues": [8, 1]}, {"eigenvalues": [1, 2, 3]}))
    assert [p.tolist() for p in mixture.populations] == [[8, 8, 1, 1], [1, 2, 2, 3]]
    assert mixture.multiplicities == pytest.approx([1 / 3, 1 / 6, 1 / 6, 1 / 3])


def test_a_diagonal_next_to_a_matrix_is_sampled_at_midpoints():
    steps = {"eigenvalues": [5, 1], "multiplicities": [0.3, 0.7]}
    mixture = mixture_of(scenario_of(steps, {"family": "toeplitz", "size": 4}))
    assert mixture.populations[0].tolist() == [5, 1, 1, 1]


@pytest.mark.parametrize("size", [3, 40])
def test_matrices_survive_json_exactly(size):
    phases = np.exp(1j * np.arange(size))
    matrix = Matrix(covariances.toeplitz(size) * np.outer(phases, phases.conj()))
    scenario = scenario_of({"family": "matrix", "matrix": matrix})
    assert checked(json.loads(scenario.model_dump_json())) == scenario


def test_moving_one_weight_rescales_the_others():
    scenario = preset("wine")
    shares = scenario.edited(edits.reweighted(scenario, 0, 0.5)).shares
    assert shares == pytest.approx([0.5, 0.5 * 71 / 119, 0.5 * 48 / 119])


def test_a_population_keeps_its_colour():
    scenario = preset("wine")
    scenario = scenario.edited(edits.removed(scenario, 0))
    scenario = scenario.edited(edits.added(scenario, scenario.populations[0]))
    assert [population.colour for population in scenario.populations] == [1, 2, 0]


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (EIGENVALUES, (1, -2), "-2 is negative"),
        (EIGENVALUES, (1, float("nan")), "NaN"),
        (EIGENVALUES, (0, 0), "Every eigenvalue is zero"),
        (MULTIPLICITIES, (1, 2, 3), "lengths differ"),
        (("populations", 0, "weight"), 0, "weights are all zero"),
        (("gamma",), 1e7, "above the limit of 1000000"),
        (("simulation", "size"), 4001, "limit of 4000"),
        (("solver", "levels"), 1.5, "not a whole number"),
    ],
)
def test_bad_input_is_refused_by_its_cause(path, value, words):
    with pytest.raises(ValueError, match=words):
        preset("two-deltas").edited({path: value})


def test_matrices_must_agree_in_size_and_stay_within_the_limit():
    with pytest.raises(ValueError, match="sizes differ"):
        scenario_of({"family": "toeplitz", "size": 4}, {"family": "corr", "size": 5})
    with pytest.raises(ValueError, match="M = 512"):
        scenario_of({"family": "toeplitz", "size": 513})
