"""The members of a spectrum that describe the solve, and moments of any order."""

import numpy as np
import pytest

from solver_core import ConvergenceWarning, EdgeNewton, MixAndMix, Mixture, solve
from solver_core.equations.kernel import Kernel
from tests.truth import density_of_atoms, reference

ATOMS = Mixture([[1, 8]], gamma=0.5)


def exact_density(x):
    return density_of_atoms(x, [1, 8], [0.5, 0.5], 0.5)


def test_straight_lines_through_the_grid_follow_the_density():
    esd = solve(ATOMS)
    between, peak = (esd.x[1:] + esd.x[:-1]) / 2, esd.density.max()
    assert esd.density == pytest.approx(exact_density(esd.x), abs=1e-6 * peak)
    drawn = np.interp(between, esd.x, esd.density)
    assert drawn == pytest.approx(exact_density(between), abs=0.01 * peak)


def test_a_rough_curve_is_exact_only_at_its_nodes():
    esd = solve(ATOMS, MixAndMix(epsilon=1e-7, levels=0))
    nodes = esd.nodes[esd.pdf(esd.nodes) > 0.01]
    at_nodes, between = (
        np.abs(esd.pdf(x) - exact_density(x)).max() for x in (nodes, (nodes[1:] + nodes[:-1]) / 2)
    )
    assert at_nodes < 1e-5 < between


def test_unconverged_lists_the_nodes_that_are_wrong():
    with pytest.warns(ConvergenceWarning) as told:
        esd = solve(ATOMS, MixAndMix(max_iterations=8, levels=0))
    assert str(told[0].message) == esd.message
    assert esd.message.startswith(f"{len(esd.unconverged)} of {len(esd.nodes)} points")
    error, is_listed = (
        np.abs(esd.pdf(esd.nodes) - exact_density(esd.nodes)),
        np.isin(esd.nodes, esd.unconverged),
    )
    assert error[~is_listed].max() < 1e-3 < error[is_listed].max()


@pytest.mark.parametrize("method", [EdgeNewton(tolerance=0.1), MixAndMix(levels=0)])
def test_the_mass_error_is_that_of_the_density(method):
    esd = solve(Mixture([[1, 3]], gamma=1.2), method)
    x = np.geomspace(*esd.support[[0, -1], [0, 1]], 200_001)
    assert esd.mass_error == pytest.approx(abs(np.trapezoid(esd.pdf(x), x) - 1 / 1.2), rel=0.05)


@pytest.mark.parametrize("method", [None, MixAndMix(levels=0)])
def test_evaluations_count_the_points_that_reach_the_kernel(method, monkeypatch):
    points, run = [], Kernel.run

    def counted(kernel, work, arguments, tick):
        points.append(len(arguments[0]))
        return run(kernel, work, arguments, tick)

    monkeypatch.setattr(Kernel, "run", counted)
    assert solve(reference("quiet-and-loud")[0], method).evaluations == sum(points)


def test_a_fractional_moment_and_the_transform_at_zero():
    assert solve(Mixture([[4]], gamma=1)).moment(0.5) == pytest.approx(16 / (3 * np.pi), rel=1e-8)
    # The mean of 1/x is τ(Λ⁻¹)/(1 − γ).
    assert solve(ATOMS).stieltjes(0) == pytest.approx(1.125, rel=1e-12)
    assert solve(ATOMS.replace(gamma=2)).stieltjes(0) == np.inf
