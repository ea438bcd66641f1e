import pickle
from dataclasses import replace

import numpy as np
import pytest

from solver_core import (
    ConvergenceWarning,
    MixAndMix,
    Mixture,
    covariances,
    simulate,
    simulate_spike,
    solve,
)
from solver_core.spectra import dispatch
from solver_core.spectra.tracy_widom import LAWS
from tests.truth import cases, reference


@pytest.mark.parametrize("name", cases("spikes"))
def test_reference_outliers_thresholds_and_widths(name):
    mixture, case = reference(name)
    esd = solve(mixture)
    assert esd.threshold == pytest.approx(case["threshold"], rel=1e-6)
    for strength, expected in zip(case["strengths"], case["outliers"], strict=True):
        found, (x, overlap) = (
            esd.outliers(strength, case["direction"]),
            np.reshape(expected, (-1, 2)).T,
        )
        assert found.x == pytest.approx(x, rel=1e-8)
        assert found.overlap == pytest.approx(overlap, abs=1e-5)
    width = (case["kappa"] * 1000) ** (-2 / 3)
    assert esd.largest(1000).std() == pytest.approx(1.26798 * width, rel=1e-3)


@pytest.mark.parametrize(
    ("beta", "mean", "variance", "points"),
    [
        (1, -1.2065335746, 1.6077810346, [0.4501, 0.9793, 2.0234]),
        (2, -1.7710868074, 0.8131947928, [-0.5969, -0.2325, 0.4776]),
    ],
)
def test_the_tracy_widom_laws(beta, mean, variance, points):
    assert LAWS[beta].stats() == pytest.approx((mean, variance), abs=1e-8)
    assert LAWS[beta].ppf([0.9, 0.95, 0.99]) == pytest.approx(points, abs=1e-4)


@pytest.mark.parametrize("gamma", [0.01, 1, 30])
@pytest.mark.parametrize("factor", [1.0001, 3, 1e6])
def test_white_noise_has_the_closed_forms(gamma, factor):
    strength, esd = factor * gamma**0.5, solve(Mixture([[1]], gamma=gamma))
    found = esd.outliers(strength)
    assert found.x == pytest.approx([(1 + strength) * (1 + gamma / strength)], rel=1e-10)
    assert found.overlap == pytest.approx(
        [(1 - gamma / strength**2) / (1 + gamma / strength)], abs=1e-6
    )
    assert not esd.outliers(0.9999 * gamma**0.5).x.size


@pytest.mark.parametrize(
    ("mixture", "strength"),
    [
        (Mixture([covariances.toeplitz(6), covariances.comb(6, 1, 3)], gamma=2), [30, 8]),
        (Mixture([[1, 0], [0, 3], [0, 0]], gamma=0.3), [2, 9, 20]),
        (Mixture([[1, 2, 0]], gamma=0.5, row_variances=[0, 1, 1, 3]), 12),
    ],
)
def test_outliers_agree_with_simulation(mixture, strength):
    found = solve(mixture).outliers(strength)
    drawn = simulate_spike(mixture, strength, size=180, draws=30, rng=0)
    assert drawn.x.mean() == pytest.approx(found.x[-1], rel=0.04)
    assert drawn.overlap.mean() == pytest.approx(found.overlap[-1], abs=0.02)


def test_a_mixandmix_spectrum_answers_with_exact_edges():
    assert solve(Mixture([[1]], gamma=0.25), MixAndMix()).threshold == pytest.approx(0.5)


def test_a_weak_spike_in_the_null_space_shows_below_the_bulk():
    mixture = Mixture([[1, 0]], gamma=0.1)
    (x,) = solve(mixture).outliers(0.1).x
    draws = simulate(mixture, size=100, draws=20, spike=0.1, rng=0)
    assert (draws[:, :49] == 0).all()
    assert draws[:, 49].mean() == pytest.approx(x, rel=0.03)


@pytest.mark.parametrize("field", ["real", "complex"])
def test_noise_passes_the_95_percent_point_about_once_in_twenty(field):
    mixture = Mixture([[1, 2], [3, 1]], gamma=0.5)
    largest = simulate(mixture, size=50, draws=1500, field=field, rng=0)[:, -1]
    assert 0.02 < np.mean(largest > solve(mixture).largest(50, field=field).ppf(0.95)) < 0.07


def test_a_thin_top_bulk_warns_and_bad_spikes_are_named():
    esd = solve(Mixture([[1, 50]], multiplicities=[0.98, 0.02], gamma=0.1))
    with pytest.warns(UserWarning, match="too few eigenvalues.*2 of 100"):
        esd.largest(100)
    for arguments, cause in [
        ((-1,), "negative"),
        (([1, 2],), "each population"),
        ((1, [0, 0]), "all zero"),
        ((1, [1]), "M = 2"),
    ]:
        with pytest.raises(ValueError, match=cause):
            esd.outliers(*arguments)


def test_a_mixandmix_spectrum_pickles_after_it_has_found_its_exact_edges():
    esd = solve(Mixture([[1]], gamma=0.25), MixAndMix())
    esd.largest(100)
    assert pickle.loads(pickle.dumps(esd)).outliers(2).x == pytest.approx([3 * 1.125])


def test_the_solve_for_exact_edges_warns_if_it_misses(monkeypatch):
    solve_bulks = dispatch.solve_bulks

    def missing(*arguments):
        return [replace(solution, trouble="Missed.") for solution in solve_bulks(*arguments)]

    esd = solve(Mixture([[1]], gamma=0.25), MixAndMix())
    monkeypatch.setattr(dispatch, "solve_bulks", missing)
    with pytest.warns(ConvergenceWarning, match="Missed"):
        esd.outliers(2)


def test_a_spike_that_lies_in_the_top_bulk_of_matrices_has_no_outlier():
    mixture = Mixture([covariances.rotate([1, 1, 100], 0.05), [1.5, 1, 100]], gamma=1.5)
    esd = solve(mixture)
    (_, low), (high, top) = esd.support
    strength = 0.95 * esd.threshold
    assert (esd.outliers(strength).x.size, esd.outliers(strength).overlap.size) == (0, 0)
    drawn = simulate(mixture, size=150, spike=strength, rng=0)
    assert not (((drawn > 1.1 * low) & (drawn < 0.9 * high)) | (drawn > 1.1 * top)).any()
