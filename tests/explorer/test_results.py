import numpy as np
import pytest
import scipy.stats

from explorer.library import preset
from explorer.results.axes import Axes
from explorer.results.sample import histogram, ks_distance
from explorer.results.spectrum import solve_scenario
from solver_core import simulate


def solved_at(name, gamma):
    return solve_scenario(preset(name).edited({("gamma",): gamma}))


@pytest.mark.parametrize("log_x", [False, True])
def test_the_histogram_leaves_the_zeros_to_the_atom(log_x):
    esd = solved_at("two-deltas", 4).spectrum
    edges, heights = histogram(simulate(esd.mixture, size=200, draws=5, rng=0).ravel(), esd, log_x)
    assert heights @ np.diff(np.log(edges) if log_x else edges) == pytest.approx(0.25)


def test_the_distance_is_kolmogorov_smirnovs_and_allows_for_the_atom():
    esd = solved_at("mp", 0.5).spectrum
    sample = simulate(esd.mixture, size=60, rng=0)[0]
    assert ks_distance(sample, esd) == pytest.approx(scipy.stats.kstest(sample, esd.cdf).statistic)
    wide = solved_at("mp", 2).spectrum
    assert ks_distance(simulate(wide.mixture, size=200, rng=0)[0], wide) < 0.02


def test_an_unbounded_density_does_not_flatten_the_plot():
    assert 0.5 < Axes().y_limits(solved_at("mp", 1).spectrum)[1] < 3
