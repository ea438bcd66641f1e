import numpy as np
import pytest

from solver_core import ConvergenceWarning, MixAndMix, Mixture, solve
from tests.truth import CASES, density_of_atoms, reference

FINE = MixAndMix(epsilon=1e-5, levels=3)
NO_HOMOTOPY = MixAndMix(start_height=1e-4, cooling=1, levels=0)


@pytest.mark.parametrize("name", [name for name in CASES if name != "rare-loud"])
def test_reference_cases(name):
    mixture, case = reference(name)
    esd = solve(mixture, MixAndMix() if name == "corr" else FINE)
    assert esd.converged
    assert esd.atom == pytest.approx(case["atom"], abs=1e-9)
    assert esd.cdf(case["x"]) == pytest.approx(case["cdf"], abs=2e-3)


@pytest.mark.parametrize(
    ("name", "points", "error"),
    [
        ("mp", 1200, 1.1e-6),
        ("two-deltas", 1200, 6e-7),
        ("left-skewed", 1248, 1.1e-6),
        ("right-skewed", 1248, 1.1e-7),
    ],
)
def test_accuracy_grid_size_and_iterations(name, points, error):
    mixture, case = reference(name)
    esd = solve(mixture, FINE)
    x = np.linspace(case["support"].min(), case["support"].max(), 10_000)
    atoms = case["populations"][0]
    shares = case["multiplicities"] or [1 / len(atoms)] * len(atoms)
    measured = np.abs(esd.pdf(x) - density_of_atoms(x, atoms, shares, 0.5)).mean()
    assert error / 2 < measured < 2 * error
    assert len(esd.nodes) == points
    assert 10 <= esd.evaluations / points <= 13
    assert len(esd.support) == len(case["support"])


def test_the_iterations_error_makes_no_bulks_of_its_own():
    assert len(solve(Mixture([[1]], gamma=20), FINE).support) == 1


def test_a_missed_bulk_is_reported():
    with pytest.warns(ConvergenceWarning, match="Mass is missing"):
        esd = solve(reference("rare-loud")[0], FINE)
    assert not esd.converged
    assert esd.mass_error == pytest.approx(0.1, abs=0.005)


def test_the_plain_fixed_point_does_not_converge():
    with pytest.warns(ConvergenceWarning, match="did not converge"):
        esd = solve(Mixture([[1]], gamma=0.5), MixAndMix(epsilon=1e-5, history=0))
    assert esd.evaluations > 80 * len(esd.nodes)


def test_without_homotopy_about_a_sixth_of_the_points_fall_to_zero():
    with pytest.warns(ConvergenceWarning, match="spurious"):
        esd = solve(Mixture([[1, 2]], gamma=0.5), NO_HOMOTOPY)
    inside = density_of_atoms(esd.x, [1, 2], [0.5, 0.5], 0.5) > 1e-3
    assert 0.1 < np.mean(inside & (esd.density == 0)) < 0.25


def test_progress_rises_to_one_and_can_cancel():
    seen = []
    solve(Mixture([[1, 8]], gamma=0.5), FINE, progress=seen.append)
    assert seen == sorted(seen)
    assert len(set(seen)) > 10
    assert seen[-1] == 1

    def cancel(_):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(Mixture([[1, 8]], gamma=0.5), FINE, progress=cancel)


@pytest.mark.parametrize("bad", [{"epsilon": 0}, {"levels": 1.5}, {"history": -1}, {"cooling": 1}])
def test_settings_are_validated(bad):
    with pytest.raises(ValueError, match=next(iter(bad))):
        MixAndMix(**bad)
