"""Ranges, sums and orders that hold for every model, on seeded awkward ones."""

import warnings

import numpy as np
import pytest

from solver_core import FiniteSizeWarning, landscape, simulate, simulate_spike, solve, trace
from tests.laws import mean_over_coordinates, random_law_mixture
from tests.random_mixtures import random_mixture, table_in_mixed_units, with_row_variances
from tests.truth import as_matrices


@pytest.fixture(scope="module", params=range(20))
def esd(request):
    seed = request.param
    rng = np.random.default_rng(seed)
    makers = {
        0: lambda: with_row_variances(seed + 1),
        1: lambda: random_law_mixture(rng),
        2: lambda: table_in_mixed_units(rng)[0],
    }
    return solve(makers.get(seed % 5, lambda: random_mixture(seed))())


def traces(mixture):
    if any(hasattr(population, "ppf") for population in mixture.populations):
        return mean_over_coordinates(mixture, lambda t: t)
    matrices, shares = as_matrices(mixture)
    return np.einsum("kii,i->k", matrices, shares).real


def is_rising(values):
    return bool((np.diff(values) >= 0).all())


def are_shares(values):
    return bool(((values >= 0) & (values <= 1)).all())


def test_the_distribution(esd):
    assert (esd.converged, esd.message, esd.device, esd.unconverged.size) == (True, "", "cpu", 0)
    assert is_rising(np.append(0, esd.support))
    assert (esd.masses > 0).all()
    assert is_rising(esd.x)
    assert is_rising(esd.nodes)
    assert ((esd.density >= 0) & np.isfinite(esd.density)).all()
    assert are_shares(esd.cdf(esd.x))
    assert esd.cdf(esd.support[:, 1]) == pytest.approx(esd.atom + np.cumsum(esd.masses), abs=1e-12)
    assert [esd.cdf(0), esd.cdf(np.inf)] == pytest.approx([esd.atom, 1], abs=1e-12)
    assert esd.moment(0) == pytest.approx(1, abs=esd.mass_error + 1e-12)
    assert esd.expect(np.sqrt) == pytest.approx(esd.moment(0.5), rel=1e-7, abs=0)
    q = np.linspace(0, 1, 41)
    assert is_rising(esd.ppf(q))
    assert esd.cdf(esd.ppf(q)) == pytest.approx(np.maximum(q, esd.atom), abs=1e-9)
    z = esd.moment(1) * (1 + 1j)
    assert esd.stieltjes(z) == pytest.approx(esd.expect(lambda x: 1 / (x - z)), rel=1e-7, abs=0)


def test_parts_and_variances(esd):
    parts, variances = esd.parts(esd.x), esd.variances(esd.x)
    assert (parts >= 0).all()
    assert parts.sum(axis=1) == pytest.approx(esd.density, rel=1e-12, abs=0)
    assert not parts[:, esd.mixture.weights == 0].any()
    assert (variances[esd.density > 0] >= 0).all()
    assert np.isnan(esd.variances([-1, np.nan, np.inf, 2 * esd.support.max()])).all()
    k = esd.mixture.weights.argmin()
    total = esd.expect(lambda x: esd.variances(x)[..., k])
    assert total == pytest.approx(traces(esd.mixture)[k], rel=1e-6, abs=0)


def test_spikes(esd):
    top, threshold = esd.support.max(), esd.threshold
    weak, strong = esd.outliers(0.99 * threshold), esd.outliers(3 * threshold)
    assert (weak.x < top).all()
    assert strong.x[-1] > top
    assert is_rising(strong.x)
    assert not esd.pdf(strong.x).any()
    assert are_shares(np.append(strong.overlap, strong.overlap.sum()))
    assert strong.overlap[-1] > 0
    with warnings.catch_warnings(action="ignore", category=FiniteSizeWarning):
        law = esd.largest(1000)
    assert law.ppf(0.5) < top < law.ppf(0.95) < np.inf


def test_the_solvers_insides(esd):
    x, weights = esd.ppf((1 + esd.atom) / 2 + (1 - esd.atom) / 77), esd.mixture.weights
    run = trace(esd.mixture, x)
    assert (run.converged, run.spurious, run.height[-1]) == (True, False, 0)
    assert run.density == pytest.approx(esd.pdf(x), rel=1e-6, abs=0)
    is_absent = (weights == 0) | (traces(esd.mixture) == 0)
    assert (np.isnan(run.e) == is_absent).all()
    surface = landscape(esd.mixture, x, population=int(is_absent.argmin()), size=8)
    assert surface.solution[~is_absent] == pytest.approx(run.e[-1, ~is_absent], rel=1e-6)
    assert is_rising(surface.real)
    assert is_rising(surface.imag)
    assert not np.isnan(surface.values).any()


def test_draws(esd):
    mixture = esd.mixture.replace(gamma=np.clip(esd.mixture.gamma, 0.1, 5))
    with warnings.catch_warnings(action="ignore", category=FiniteSizeWarning):
        values = simulate(mixture, size=24, draws=2, rng=0)
        spiked = simulate_spike(mixture, esd.moment(1), size=24, draws=2, rng=0)
    assert is_rising(np.insert(values, 0, 0, axis=1))
    assert (spiked.x > 0).all()
    assert are_shares(spiked.overlap)
