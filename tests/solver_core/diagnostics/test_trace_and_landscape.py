import numpy as np
import pytest

from solver_core import MixAndMix, Mixture, covariances, landscape, trace
from tests.truth import density_of_atoms, reference, residual

FIGURE_2 = Mixture([[1, 2]], gamma=0.5)


def test_a_trace_records_the_true_residual_of_each_iterate():
    mixture = reference("rotated")[0]
    run = trace(mixture, 8.0, MixAndMix())
    assert run.converged
    assert (run.height[0], run.height[-1]) == (1, pytest.approx(1e-4))
    for e, height, size in zip(run.e, run.height, run.residual, strict=True):
        h = residual(mixture, 8 * (1 + 1j * height**2), e)
        assert np.abs(h).max() == pytest.approx(size, rel=1e-6)


def test_homotopy_avoids_the_spurious_root():
    good = trace(FIGURE_2, 2.2, MixAndMix())
    bad = trace(FIGURE_2, 2.2, MixAndMix(start_height=1e-4, cooling=1))
    assert good.density == pytest.approx(density_of_atoms([2.2], [1, 2], [0.5] * 2, 0.5)[0], 1e-4)
    assert (good.spurious, bad.spurious, bad.converged) == (False, True, True)
    assert bad.density < 1e-4


@pytest.mark.parametrize(
    "mixture",
    [
        FIGURE_2,
        reference("quiet-and-loud")[0],
        reference("complex-antennas")[0],
        reference("wine")[0],
        Mixture([covariances.toeplitz(4), covariances.rotate([3, 1, 0, 0])], gamma=0.7),
    ],
)
def test_the_landscape_equals_direct_evaluation(mixture):
    z, k = 2.2 + 0.1j, len(mixture.weights) - 1
    surface = landscape(mixture, z, population=k)
    assert surface.values.shape == (200, 200)
    assert np.abs(residual(mixture, z, surface.solution)).max() < 1e-9
    assert (surface.solution.imag > 0).all()
    for i, j in np.random.default_rng(0).integers(200, size=(10, 2)):
        e = surface.solution.copy()
        e[k] = surface.real[j] + 1j * surface.imag[i]
        expected = np.log10(np.linalg.norm(residual(mixture, z, e)) ** 2)
        assert surface.values[i, j] == pytest.approx(expected, abs=1e-6)


def test_bad_arguments():
    with pytest.raises(ValueError, match="Im z"):
        landscape(FIGURE_2, 1 - 1j)
    with pytest.raises(ValueError, match="no weight"):
        landscape(Mixture([[1], [2]], weights=[0, 1], gamma=1), 1j)
    with pytest.raises(ValueError, match="x is -1"):
        trace(FIGURE_2, -1)


def test_newtons_trace_records_the_true_residuals_too():
    mixture = reference("rotated")[0]
    run = trace(mixture, 8.0)
    for e, height, size in zip(run.e, run.height, run.residual, strict=True):
        h = residual(mixture, 8 * (1 + 1j * height**2), e)
        assert np.abs(h).max() == pytest.approx(size, rel=1e-6, abs=1e-13)


def test_a_window_gives_the_axes():
    surface = landscape(FIGURE_2, 2.2, window=[-3, 1, 0, 2], size=3)
    assert (surface.real.tolist(), surface.imag.tolist()) == ([-3, -1, 1], [0, 1, 2])
    h = residual(FIGURE_2, 2.2, np.array([1 + 1j]))
    assert surface.values[1, 2] == pytest.approx(np.log10(abs(h[0]) ** 2))
