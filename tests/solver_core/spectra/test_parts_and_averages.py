import math
import pickle
import warnings

import numpy as np
import pytest
import scipy.optimize
import scipy.stats

from solver_core import ConvergenceWarning, MixAndMix, Mixture, covariances, solve
from solver_core.covariances import rotate
from solver_core.equations import Equations
from tests.random_mixtures import random_mixture, solved_directly
from tests.truth import as_matrices, cases, reference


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


def test_parts_and_variances_are_those_of_drawn_singular_vectors():
    rng, size, count = np.random.default_rng(0), 300, 150
    blocks = [covariances.toeplitz(6, 0.8), np.diag([4.0, 3, 2, 1, 0, 0]), np.ones((6, 6))]
    esd = solve(Mixture(blocks, weights=[2, 1, 0], gamma=2, row_variances=[0.5, 2]))
    matrices = [np.kron(np.eye(size // 6), block) for block in blocks]
    roots = [np.linalg.cholesky(matrices[0]).T, np.sqrt(matrices[1])]
    values, variances, shares = [], [], []
    for _ in range(6):
        table = np.sqrt(np.resize([0.5, 2], (count, 1))) * rng.normal(size=(count, size))
        left, singular, right = np.linalg.svd(
            np.vstack([table[:100] @ roots[0], table[100:] @ roots[1]])
        )
        values.append(np.pad(singular**2 / count, (0, size - count)))
        variances.append([((right @ matrix) * right).sum(axis=1) for matrix in matrices])
        shares.append((left[:100] ** 2).sum(axis=0))
    values, variances, shares = (np.mean(each, axis=0) for each in (values, variances, shares))
    for ranks in slice(3, 30), slice(30, 90), slice(90, 147):
        x = values[ranks]
        assert esd.variances(x).mean(axis=0) == pytest.approx(variances[:, ranks].mean(1), 0.02)
        assert np.mean(esd.parts(x)[:, 0] / esd.pdf(x)) == pytest.approx(shares[ranks].mean(), 0.02)
    assert esd.variances(0) == pytest.approx(variances[:, count:].mean(axis=1), rel=0.02)


@pytest.mark.parametrize("method", [None, MixAndMix()])
@pytest.mark.parametrize("gamma", [1 + 1e-6, 1.5, 1e4])
def test_the_null_space_has_ledoit_and_peches_variance(gamma, method):
    t = np.array([1.0, 8])
    m = scipy.optimize.brentq(lambda m: gamma * np.mean(t / (m + t)) - 1, 1e-9, 1e9, xtol=1e-20)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        esd = solve(Mixture([t], gamma=gamma), method)
    assert esd.variances([[0.0]]) == pytest.approx(np.full((1, 1, 1), m / (gamma - 1)), rel=1e-8)


@pytest.mark.parametrize(
    ("mixture", "exact"),
    [
        (Mixture([[3, 0], [1, 5]], weights=[1, 0], gamma=0.5), [0, 5]),
        (Mixture([[3, 0], [1, 5]], weights=[1, 0], gamma=2), [0, 5]),  # with a hard edge
        (Mixture([[2, 0], [0, 6], [1, 3]], weights=[1, 3, 0], gamma=3), [1.25, 2.25, 1.75]),
        (Mixture([rotate([1e9, 1, 0]), rotate([1, 2, 3])], weights=[1, 0], gamma=0.5), [0, 3]),
    ],
)
def test_null_spaces_that_can_be_counted(mixture, exact):
    assert solve(mixture).variances(0) == pytest.approx(exact, abs=1e-7)


@pytest.mark.parametrize(("method", "error"), [(None, 1e-7), (MixAndMix(levels=2), 3e-3)])
@pytest.mark.parametrize("name", ["orthogonal", "rank-deficient", "rows/dense-pair"])
def test_the_variances_sum_to_the_traces_after_pickling(name, method, error):
    mixture = reference(name)[0].replace(gamma=2.5)
    esd = solve(mixture, method)
    esd.variances([0, 1])
    esd, (matrices, shares) = pickle.loads(pickle.dumps(esd)), as_matrices(mixture)
    for k, matrix in enumerate(matrices):
        total = esd.expect(lambda x, k=k: esd.variances(x)[..., k])
        assert total == pytest.approx(matrix.diagonal().real @ shares, rel=error)


@pytest.mark.parametrize("gamma", [0.3, 1, 2])
def test_the_variances_of_a_law_that_reaches_zero_sum_to_its_mean(gamma):
    esd = solve(Mixture([scipy.stats.uniform(0, 4)], gamma=gamma))
    assert esd.expect(lambda x: esd.variances(x)[..., 0]) == pytest.approx(2, rel=1e-7)
    assert np.isfinite(esd.variances([0, esd.ppf(0.6)])).all()


@pytest.mark.parametrize("name", ["rotated", "two-deltas", "rows/dense-pair"])
def test_variances_hold_up_to_the_edges(name):
    esd = solve(reference(name)[0])
    low, high = esd.support.T[:, :, None]
    x = np.append(low * (1 + np.array([1e-4, 1e-8])), high * (1 - np.array([1e-4, 1e-8])))
    e, heights, _ = solved_directly(esd.mixture, x)
    assert esd.variances(x) == pytest.approx(e.imag * (x / np.pi / heights)[:, None], rel=1e-6)
    nearest = esd.variances(np.nextafter(high, 0))
    assert nearest == pytest.approx(esd.variances(high * (1 - 1e-8)), rel=1e-5)


@pytest.mark.parametrize("seed", [167, 193, 208])
def test_variances_that_the_density_hardly_shows_get_nodes_of_their_own(seed):
    esd = solve(random_mixture(seed))
    x = esd.x[esd.density > 0][3::17]
    e, heights, _ = solved_directly(esd.mixture, x)
    assert esd.variances(x) == pytest.approx(e.imag * (x / np.pi / heights)[:, None], rel=1e-6)


@pytest.mark.parametrize(("method", "gamma"), [(None, 1), (None, 2), (MixAndMix(), 2)])
def test_the_mean_of_the_variances_costs_less_than_the_solve(method, gamma, monkeypatch):
    blocks = [covariances.toeplitz(12, 0.8), covariances.comb(12, 0.2, 4)]
    esd, counts = solve(Mixture(blocks, gamma=gamma), method), []
    monkeypatch.setattr(Equations, "record_evaluations", lambda _, owner: counts.append(len(owner)))
    esd.expect(lambda x: esd.variances(x)[..., 0])
    esd.parts(esd.x)
    assert sum(counts) < esd.evaluations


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
