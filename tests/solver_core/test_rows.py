"""Rows that differ in size, against the expanded mixture and against real samples."""

import numpy as np
import pytest
import scipy.signal
import scipy.stats

from solver_core import (
    Mixture,
    covariances,
    critical_gammas,
    landscape,
    rows,
    simulate,
    solve,
    solve_many,
    trace,
)
from solver_core.equations.coupling import coupling_of
from solver_core.model.mixture import whole_problem
from tests.truth import reference, residual


def expanded(mixture):
    variances = mixture.row_variances
    populations = [s * population for population in mixture.populations for s in variances]
    return Mixture(populations, weights=mixture.weights.repeat(len(variances)), gamma=mixture.gamma)


def test_it_equals_one_population_for_each_variance():
    mixture = Mixture([[1, 8], [3, 1]], weights=[1, 2], gamma=0.7, row_variances=[0, 1, 1, 30])
    ours, theirs = solve(mixture), solve(expanded(mixture))
    assert (ours.atom, ours.support) == (theirs.atom, pytest.approx(theirs.support, rel=1e-9))
    assert critical_gammas(mixture, 0.05, 5) == pytest.approx(
        critical_gammas(expanded(mixture), 0.05, 5), rel=1e-5
    )
    batch = solve_many([mixture, mixture.replace(gamma=2), mixture.replace(row_variances=None)])
    assert batch[0].support == pytest.approx(ours.support)
    assert [esd.atom for esd in batch] == pytest.approx([0, 1 - 0.75 / 2, 0])


def test_the_trace_and_the_landscape_solve_the_same_equations():
    mixture = reference("rows/dense-pair")[0]
    x = solve(mixture).ppf(0.5)
    assert np.abs(residual(mixture, x, trace(mixture, x).e[-1])).max() < 1e-8
    surface = landscape(mixture, x + 0.1j, size=5)
    e = np.array([surface.real[1] + 1j * surface.imag[3], surface.solution[1]])
    squared = (np.abs(residual(mixture, x + 0.1j, e)) ** 2).sum()
    assert surface.values[3, 1] == pytest.approx(np.log10(squared))


@pytest.mark.parametrize("variances", [rows.student(2.5, 5000), rows.exponential(0.02, 3000)])
def test_the_tree_gives_the_plain_sums(variances):
    rng = np.random.default_rng(0)
    e = (-1 + 1j * 10 ** rng.uniform(-3, 1, (200, 1))) / rng.choice(variances, (200, 1))
    coupling = coupling_of([whole_problem(Mixture([[1]], gamma=1, row_variances=variances))])
    response, d = coupling.response(np.zeros(200, int), e), 1 + variances * e
    assert response.c[:, 0] == pytest.approx((variances / d).mean(axis=1), rel=1e-11, abs=0)
    assert response.density_weight[:, 0] == pytest.approx(
        (variances / abs(d) ** 2).mean(axis=1), rel=1e-11, abs=0
    )


@pytest.mark.parametrize("kind", ["student", "serial", "exponential"])
def test_against_samples_that_really_are_so(kind):
    rng, deviations, count = np.random.default_rng(0), np.sqrt(np.repeat([1, 4], 75)), 500
    law = {
        "student": rows.student(5, 2000),
        "serial": rows.serial(0.7),
        "exponential": rows.exponential(0.2),
    }
    eigenvalues = []
    for _ in range(12):
        if kind == "student":
            data = scipy.stats.multivariate_t(shape=np.eye(150) * 3 / 5, df=5).rvs(count, rng)
        elif kind == "serial":
            noise = rng.normal(size=(count + 50, 150))
            data = scipy.signal.lfilter([0.51**0.5], [1, -0.7], noise, axis=0)[50:]
        else:
            weights = 0.5 ** (np.arange(count) / 100)
            data = np.sqrt(weights / weights.mean())[:, None] * rng.normal(size=(count, 150))
        eigenvalues.append(np.linalg.svdvals(data * deviations) ** 2 / count)
    mixture = Mixture([[1, 4]], gamma=0.3, row_variances=law[kind])
    real, simulated = np.ravel(eigenvalues), simulate(mixture, size=600, rng=0, field="real")[0]
    assert scipy.stats.kstest(real, solve(mixture).cdf).statistic < 0.012
    assert scipy.stats.kstest(simulated, solve(mixture).cdf).statistic < 0.012
    assert scipy.stats.kstest(real, solve(mixture.replace(row_variances=None)).cdf).statistic > 0.04


@pytest.mark.parametrize("rho", [0, 0.6, -0.6, 0.999])
def test_serial_is_the_toeplitz_matrixs_spectrum(rho):
    exact = np.linalg.eigvalsh(covariances.toeplitz(40, rho))[::-1]
    assert rows.serial(rho, 40) == pytest.approx(exact, rel=1e-9)


@pytest.mark.parametrize(
    ("variances", "cause"),
    [
        ([1, -1], "negative"),
        ([1, np.inf], "inf"),
        ([0, 0], "all zero"),
        ([[1]], "shape"),
        (np.ones(100_001), "limit"),
    ],
)
def test_bad_variances_are_named(variances, cause):
    with pytest.raises(ValueError, match=f"row_variances.*{cause}"):
        Mixture([[1]], gamma=1, row_variances=variances)


def test_bad_families_are_named():
    for family, name, value in (
        (rows.student, "degrees", 2),
        (rows.serial, "rho", 1),
        (rows.exponential, "half_life", 0),
    ):
        with pytest.raises(ValueError, match=name):
            family(value)


def test_the_student_and_exponential_lists_follow_their_formulas():
    quantiles = 1 / scipy.stats.chi2(5).ppf((np.arange(8) + 0.5) / 8)
    assert rows.student(5, 8) == pytest.approx(quantiles / quantiles.mean())
    assert rows.exponential(0.25, 4) == pytest.approx(np.array([8, 4, 2, 1]) * 4 / 15)
