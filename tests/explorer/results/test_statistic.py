import numpy as np
import pytest
from scipy import stats

from explorer.results.detection import Verdict
from explorer.results.spectrum import Solve, solve_scenario
from explorer.results.statistic import Draws, FiniteModel, StatisticLaw, in_words
from explorer.scenario.settings import checked

#: Neither the rows nor their shares are whole numbers.
UNEVEN = {
    "gamma": 0.47,
    "populations": [{"weight": 0.13, "covariance": {"eigenvalues": [20]}}, {"weight": 0.87}],
    "simulation": {"size": 25, "field": "real"},
}


def results_of(settings, *kinds):
    scenario = checked(settings)
    results = {Solve: solve_scenario(scenario)}
    for analysis in (
        kind(scenario, results) for kind in (Verdict, FiniteModel, StatisticLaw, *kinds)
    ):
        if analysis.inputs():
            *_, results[type(analysis)] = analysis.compute(lambda _: None)
    return results


@pytest.mark.parametrize("function", ["capacity", "log", "power"])
def test_the_draws_follow_the_law_in_spite_of_rounding(function):
    results = results_of(UNEVEN | {"statistic": {"function": function, "power": 0.5}}, Draws)
    law = results[StatisticLaw]
    sums = law.centred(results[Draws].eigenvalues)
    assert len(sums) == 200
    assert stats.kstest(sums, "norm", (law.mean, law.deviation)).pvalue > 0.01


def test_independent_eigenvalues_of_white_noise_have_the_variance_gamma():
    law = results_of({"gamma": 2, "statistic": {"function": "power", "power": 1}})[StatisticLaw]
    assert (law.independent, law.deviation) == pytest.approx([(360 * 2) ** 0.5, 2**0.5])


def observed(seed, scale=1.0, **reading):
    """Wide data, whose zeros are left out."""
    values = np.linalg.svdvals(np.random.default_rng(seed).normal(size=(20, 40))) ** 2 / 20
    own = {"observed": (scale * values).tolist(), "observed_as": reading}
    return results_of({"gamma": 2, "simulation": {"field": "real"}} | own)[StatisticLaw]


def test_the_p_value_is_uniform_under_the_model_and_small_off_it():
    assert stats.kstest([observed(seed).p_value for seed in range(40)], "uniform").pvalue > 0.01
    assert "p < 1e-6" in in_words(observed(0, 1.6))[2]
    assert "cannot test it" in in_words(observed(0, scaled=True))[2]
    assert not len(observed(0, columns=40, draws=2).observed)


def test_a_function_that_is_infinite_at_zero_gets_a_reason():
    assert "reach 0" in results_of({"gamma": 1, "statistic": {"function": "log"}})[StatisticLaw]
