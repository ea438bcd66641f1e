"""The iterates of a solver at one point."""

from dataclasses import dataclass

import numpy as np

from ..checks import Array, number
from ..compute.backend import CPU
from ..compute.threads import serial_blas
from ..edge_newton.points import find_roots
from ..equations import Equations
from ..mixandmix import MixAndMix
from ..mixandmix.curve import LinearCurve
from ..mixandmix.homotopy import iterate
from ..model.mixture import Mixture, whole_problem
from ..spectra.dispatch import Method
from ..spectra.solve import checked_method
from ..spectra.spectrum import Spectrum, curves_of


@dataclass(frozen=True)
class Trace:
    """The n iterates of a solver at one point.

    Attributes
    ----------
    e : ndarray of shape (n, K)
        The iterates. A population that has no weight, or is zero, has NaN.
    residual : ndarray of shape (n,)
        max |h_k| at each iterate.
    height : ndarray of shape (n,)
        ξ at each iterate, which was evaluated at z = x (1 + iξ²).
    converged : bool
        Whether the solver's stopping rule was met.
    spurious : bool
        Whether it was met at a root of h other than the true solution.
    density : float
        The density f(x) that the last iterate gives.
    """

    e: Array
    residual: Array
    height: Array
    converged: bool
    spurious: bool
    density: float


def trace(
    mixture: Mixture, x: float, method: Method | None = None, *, start: Spectrum | None = None
) -> Trace:
    """Run a solver at one point, and record each iterate.

    Parameters
    ----------
    mixture : Mixture
        The model.
    x : float
        The point, above 0.
    method : EdgeNewton or MixAndMix, default EdgeNewton()
        The solver and its settings.
    start : Spectrum, optional
        The mixture's MIXANDMIX spectrum. At one of its `nodes`, MIXANDMIX then starts as it did
        there, which after regridding is from the neighbours. Any other run starts cold.

    Returns
    -------
    Trace
        `e` (n, K), `residual` (n,) and `height` (n,) for the n iterates, the flags `converged`
        and `spurious`, and the final `density`.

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
            first = _first_iterate(start, point[0], problem.block.members.size)
            end, converged = iterate(equations, owner, point, first, method, record)
            # The root is spurious if it is far from the verified one at the same z.
            reference = find_roots(equations, owner, point * (1 + 1j * method.epsilon**2), 1e-10)
            limit = 0.05 * np.abs(reference.e).max() + 10 * method.epsilon / equations.coupling.unit
            distance = np.abs(end - reference.e).max()
            spurious = converged[0] and reference.found[0] and distance > limit
        else:
            roots = find_roots(equations, owner, point, method.tolerance, record=record)
            end, converged, spurious = roots.e, roots.found, False
            # Newton's method does not evaluate h after its last step, so do that here.
            record(np.zeros(1), end, np.abs(equations.g(owner, point + 0j, end) - end).max(axis=1))
        density = float(equations.coupling.sigma(owner, end)[0].imag[0] / (np.pi * x))
    squared_heights, iterates, residual = map(np.concatenate, zip(*steps, strict=True))
    e = np.full((len(steps), len(mixture.weights)), np.nan, complex)
    e[:, problem.block.members] = iterates
    return Trace(e, residual, np.sqrt(squared_heights), bool(converged[0]), bool(spurious), density)


def _first_iterate(start: Spectrum | None, x: float, unknowns: int) -> Array | None:
    if start is not None and not isinstance(start, Spectrum):
        raise ValueError(f"start is a {type(start).__name__}; give a Spectrum from solve")
    curve = start and curves_of(start)[0]
    if not isinstance(curve, LinearCurve):
        return None
    first = curve.starts[curve.nodes == x][:1]
    return first if first.shape == (1, unknowns) and np.isfinite(first).all() else None
