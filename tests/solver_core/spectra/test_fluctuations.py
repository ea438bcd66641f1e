"""The law of Σ f(λ), against closed forms, exact moments and simulation."""

import numpy as np
import pytest
from scipy import stats

from solver_core import (
    ConvergenceWarning,
    EdgeNewton,
    MixAndMix,
    Mixture,
    critical_gammas,
    rounded_mixture,
    simulate,
    solve,
)
from tests.random_mixtures import with_row_variances

ANTENNAS = np.array([[2, 1j, 0.5], [-1j, 2, 1j], [0.5, -1j, 2]])
TWO = Mixture([[1, 8]], gamma=0.1)


@pytest.mark.parametrize("population", [[1], [1, 8], stats.uniform(1, 9)])
@pytest.mark.parametrize("gamma", [0.02, 0.5, 0.99])
def test_the_log_determinant_of_any_one_population(population, gamma):
    """Bai and Silverstein (2004). The population only adds its own log-determinant."""
    own = population.expect(np.log) if hasattr(population, "ppf") else np.log(population).mean()
    esd, log = solve(Mixture([population], gamma=gamma)), np.log(1 - gamma)
    for field, shift, variance in ("complex", 0, -log), ("real", log / 2, -2 * log):
        law = esd.statistic(np.log, 100, field=field)
        mean = 100 * (own + (1 - 1 / gamma) * log - 1) + shift
        assert law.mean() == pytest.approx(mean, abs=1e-4 * law.std())
        assert law.var() == pytest.approx(variance, rel=1e-4)


@pytest.mark.parametrize("method", [None, EdgeNewton(tolerance=1e-3), MixAndMix()])
@pytest.mark.parametrize("gamma", [0.5, 1, 3])
def test_the_sum_of_squares_of_white_noise(gamma, method):
    law = solve(Mixture([[1]], gamma=gamma), method).statistic(lambda x: x * x, 50)
    assert law.mean() == pytest.approx(50 * (1 + gamma) + gamma, rel=1e-6)
    assert law.var() == pytest.approx(4 * gamma * (2 + 5 * gamma + 2 * gamma**2), rel=1e-5)


def test_capacity_at_a_hard_edge():
    """Hachem and others (2008): the variance is −log(1 − δ²), where δ = ρ (1 − δ)²."""
    for snr in 1, 1000:
        delta = np.roots([snr, -2 * snr - 1, snr]).min()
        law = solve(Mixture([[1]], gamma=1)).statistic(
            lambda x, snr=snr: np.log1p(snr * x), 10, field="complex"
        )
        assert law.var() == pytest.approx(-np.log(1 - delta**2), rel=1e-4)


def exact_trace_variance(mixture):
    """For complex cells it is γ ⟨s²⟩ Σ α_k τ(Λ_k²), at any size."""
    squares = [np.average(e**2, weights=mixture.multiplicities) for e in mixture.eigenvalues]
    s = np.ones(1) if mixture.row_variances is None else mixture.row_variances
    return mixture.gamma * np.mean(s**2) * mixture.weights @ squares


@pytest.mark.parametrize("seed", range(12))
def test_the_trace_of_awkward_mixtures(seed):
    mixture = with_row_variances(seed)
    law = solve(mixture).statistic(lambda x: x, 100, field="complex")
    assert law.var() == pytest.approx(exact_trace_variance(mixture), rel=1e-4)


@pytest.mark.parametrize("factor", [0.999, 1, 1.001])
def test_at_a_cusp(factor):
    gamma = factor * critical_gammas(TWO, 0.1, 0.99)[0]
    law = solve(TWO.replace(gamma=gamma)).statistic(np.log, 100)
    assert law.var() == pytest.approx(-2 * np.log(1 - gamma), rel=1e-4)


CASES = {
    "dense, wide": (Mixture([ANTENNAS, ANTENNAS.conj()], weights=[1, 2], gamma=2), np.log1p),
    "real and dense": (Mixture([ANTENNAS.real, [1, 5, 9]], gamma=0.5), np.log),
    "orthogonal": (Mixture([[1, 0], [0, 5]], weights=[1, 3], gamma=0.25), np.log),
    "rows": (Mixture([[1], [4]], gamma=0.5, row_variances=[0, 1, 1, 2, 6]), np.sqrt),
    "laws": (Mixture([stats.uniform(1, 3), stats.beta(2, 2)], gamma=1), np.log1p),
    "rounded": (Mixture([[1, 9, 3], [4, 1, 1]], weights=[1, 6], gamma=0.73), np.log),
    "a jump in a gap": (TWO, lambda x: np.where(x > 2.5, np.sqrt(x), 7)),
}


@pytest.mark.parametrize("name", CASES)
def test_against_simulation(name):
    mixture, f = CASES[name]
    field = "complex" if name == "dense, wide" else "real"
    sums = f(simulate(mixture, size=30, draws=3000, field=field, rng=0)).sum(axis=1)
    law = solve(rounded_mixture(mixture, 30)).statistic(f, 30, field=field)
    assert sums.mean() == pytest.approx(law.mean(), abs=0.08 * law.std())
    assert sums.std() == pytest.approx(law.std(), rel=0.05)


def test_rounding_keeps_the_simulation_and_gives_its_exact_mean():
    lags = np.arange(3.0)
    for mixture in (
        Mixture([[0, 1, 7], [0, 2, 2], [0, 0, 0]], weights=[1, 2, 4], gamma=0.37),
        Mixture([np.exp(-abs(lags - lags[:, None])), [1, 2, 9]], weights=[2, 5], gamma=1.3),
        Mixture([stats.uniform(1, 9)], gamma=0.7, row_variances=[0, 1, 2, 3, 3, 4, 5]),
    ):
        rounded = rounded_mixture(mixture, 21)
        same, own = (simulate(each, size=21, draws=4000, rng=0) for each in (rounded, mixture))
        assert same == pytest.approx(own)
        assert own.mean() == pytest.approx(solve(rounded).moment(1), rel=0.004)


def test_a_count_of_a_bulk_is_not_random():
    law = solve(TWO).statistic(lambda x: x > 2.5, 100)
    assert (law.mean(), law.std()) == pytest.approx((50, 0))


@pytest.mark.parametrize(
    ("gamma", "f", "words"),
    [
        (0.5, lambda x: x > 1, "jumps or is unbounded near x = 1"),
        (0.5, lambda x: 1 / (x - 1.1), "jumps or is unbounded near x = 1.1"),
        (1, np.log, "f is -inf at x = 0"),
        (2, np.log, "its atom"),
        (0.5, lambda x: np.sqrt(x - 1), "f is nan"),
        (0.5, lambda x: 1j * x, "complex"),
    ],
)
def test_a_function_without_such_a_law_is_refused(gamma, f, words):
    with pytest.raises(ValueError, match=words):
        solve(Mixture([[1]], gamma=gamma)).statistic(f, 100)


def test_bad_arguments_and_a_missed_accuracy(monkeypatch):
    esd = solve(Mixture([ANTENNAS], gamma=0.5))
    for size, field, words in (0, "complex", "size"), (9, "Real", "field"), (9, "real", "complex"):
        with pytest.raises(ValueError, match=words):
            esd.statistic(np.log, size, field=field)
    monkeypatch.setattr("solver_core.spectra.fluctuations.MOST_NODES", 14)
    with pytest.warns(ConvergenceWarning, match="smoother f"):
        solve(TWO.replace(gamma=0.8)).statistic(np.log, 9)
