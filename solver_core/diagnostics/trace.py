"""The iterates of a solver at one point."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array, number
from ..compute.backend import CPU
from ..compute.threads import serial_blas
from ..edge_newton.points import find_roots
from ..equations import Equations
from ..mixandmix import MixAndMix
from ..mixandmix.homotopy import iterate
from ..model.mixture import Mixture, whole_problem
from ..spectra.solve import Method, checked_method


@dataclass(frozen=True)
class Trace:
    """A row for each iteration.

    Attributes
    ----------
    e
        The iterates, n×K. A population that has no weight, or is zero, has NaN.
    residual
        max |h_k| at each iterate.
    height
        ξ at each iterate, which was evaluated at z = x (1 + iξ²).
    converged
        Whether the solver's own stopping rule was met.
    spurious
        Whether it was met away from the true solution.
    density
        The density that the solver ended on.
    """

    e: Array
    residual: Array
    height: Array
    converged: bool
    spurious: bool
    density: float


def trace(mixture: Mixture, x: float, method: Method | None = None) -> Trace:
    """Run a solver at the one point x > 0 from a cold start, and record each iterate.

    Returns
    -------
    Trace
        `e` (n×K), `residual` (n) and `height` (n) for the n iterates, and the flags `converged`
        and `spurious`.

    Examples
    --------
    >>> no_homotopy = MixAndMix(start_height=1e-4, cooling=1)
    >>> trace(Mixture([[1, 2]], gamma=0.5), 2.2, no_homotopy).spurious
    True
    """
    method = checked_method(method)
    point, owner = np.array([number("x", x, 1e-250)]), np.zeros(1, int)
    problem = whole_problem(mixture)
    equations = Equations([problem], CPU)
    steps: list[tuple[Array, ...]] = []

    def record(*row: Array) -> None:
        steps.append(row)

    with serial_blas(), np.errstate(all="ignore"):
        if isinstance(method, MixAndMix):
            end, converged = iterate(equations, owner, point, None, method, record)
            truth = find_roots(equations, owner, point * (1 + 1j * method.epsilon**2), 1e-10)
            slack = 0.05 * np.abs(truth.e).max() + 10 * method.epsilon / equations.coupling.unit
            spurious = converged[0] and truth.found[0] and np.abs(end - truth.e).max() > slack
        else:
            roots = find_roots(equations, owner, point, method.tolerance, record=record)
            end, converged, spurious = roots.e, roots.found, False
            # Newton stops on an estimate of its last step's error; show what that step gave.
            record(np.zeros(1), end, np.abs(equations.g(owner, point + 0j, end) - end).max(axis=1))
        density = float(equations.coupling.sigma(owner, end)[0].imag[0] / (np.pi * x))
    lifts, iterates, residual = (np.concatenate(column) for column in zip(*steps, strict=True))
    e = np.full((len(steps), len(mixture.weights)), np.nan, complex)
    e[:, problem.block.members] = iterates
    return Trace(e, residual, np.sqrt(lifts), bool(converged[0]), bool(spurious), density)
