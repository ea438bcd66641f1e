import math

import numpy as np
import pytest
import scipy.stats

from solver_core import MixAndMix, Mixture, covariances, solve
from tests.truth import cases, reference


@pytest.mark.parametrize("name", cases("spikes"))
def test_reference_parts_and_variances(name):
    mixture, case = reference(name)
    esd, x = solve(mixture), case["x"]
    assert esd.parts(x) / esd.pdf(x)[:, None] == pytest.approx(np.array(case["shares"]), abs=1e-6)
    assert esd.variances(x) == pytest.approx(np.array(case["variances"]), rel=1e-6)


@pytest.mark.parametrize("method", [None, MixAndMix()])
@pytest.mark.parametrize("name", ["orthogonal", "rank-deficient", "mp-square"])
def test_parts_sum_to_the_density_and_variances_are_nan_outside(name, method):
    esd = solve(reference(name)[0], method)
    x = np.linspace(-1, 1.2 * esd.support.max(), 60).reshape(3, 20)
    assert esd.parts(x).sum(axis=-1) == pytest.approx(esd.pdf(x))
    assert np.array_equal(np.isnan(esd.variances(x)).any(axis=-1), esd.pdf(x) == 0)
    assert esd.parts(1.0).shape == esd.mixture.weights.shape


def test_a_population_without_rows_still_has_a_true_variance():
    first, second = covariances.toeplitz(4), covariances.comb(4, 1, 3)
    esd = solve(Mixture([first, second, 2 * first + np.diag(second)], weights=[1, 1, 0], gamma=0.4))
    variances = esd.variances(esd.ppf([0.2, 0.7]))
    assert variances[:, 2] == pytest.approx(variances[:, :2] @ [2, 1])


@pytest.mark.parametrize("gamma", [0.3, 1, 2.5])
def test_the_log_determinant_and_the_capacity_of_white_rows(gamma):
    esd, snr = solve(Mixture([[1]], gamma=gamma)), 10
    mean_log = -np.inf if gamma > 1 else -1 + scipy.special.xlogy(1 - 1 / gamma, 1 - gamma)
    assert esd.expect(np.log) == pytest.approx(mean_log, abs=1e-7)
    # Verdú and Shamai's formula.
    roots = [math.sqrt(snr * (1 + sign * gamma**0.5) ** 2 + 1) for sign in (1, -1)]
    quarter = (roots[0] - roots[1]) ** 2 / 4
    capacity = (
        math.log(1 + snr - quarter) + (math.log(1 + snr * gamma - quarter) - quarter / snr) / gamma
    )
    assert esd.expect(lambda x: np.log1p(snr * x)) == pytest.approx(capacity, rel=1e-7)


def test_expect_takes_plain_complex_and_jumping_functions():
    esd = solve(Mixture([[1, 8]], gamma=2))
    assert esd.expect() == pytest.approx(4.5)
    assert esd.expect(math.sqrt) == pytest.approx(esd.moment(0.5))
    assert esd.expect(lambda _: 3) == pytest.approx(3)
    assert esd.expect(lambda x: 1 / (x - 2j)) == pytest.approx(esd.stieltjes(2j))
    assert esd.expect(lambda x: x < 5) == pytest.approx(esd.cdf(5), abs=1e-4)


def test_draws_follow_the_law_with_its_atom():
    esd = solve(Mixture([[1, 30]], gamma=1.25))
    draws = esd.rvs(20_000, rng=0)
    assert np.mean(draws == 0) == pytest.approx(0.2, abs=0.01)
    assert scipy.stats.kstest(draws[draws > 0], lambda x: (esd.cdf(x) - 0.2) / 0.8).pvalue > 0.01
    assert np.ndim(esd.rvs(rng=0)) == 0
