"""The paper's outer loop: a first grid, then rounds of regridding.

At each grid point the density is f(x) = Im(Σ c_k e_k) / (πx).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ..checks import Array
from ..compute.progress import Reporter
from ..equations import Equations
from ..equations.solution import Solution
from .curve import LinearCurve, interpolated
from .grid import first_grid, regrid
from .homotopy import iterate
from .settings import MixAndMix

#: On an adequate grid the mass is right to 1e-3. A missed bulk or spurious roots lose far more.
ALLOWED_MASS_ERROR = 1e-2


@dataclass(frozen=True)
class _Grid:
    x: Array
    e: Array
    density: Array
    converged: Array
    starts: Array

    def joined(self, other: "_Grid") -> "_Grid":
        order = np.argsort(np.concatenate([self.x, other.x]))
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        return _Grid(*(np.concatenate(pair)[order] for pair in columns))


def solve_on_grid(
    equations: Equations,
    sizes: Sequence[int],
    masses: Sequence[float],
    settings: MixAndMix,
    reporter: Reporter,
) -> list[Solution]:
    """Solve each problem, given its M and the mass that its density should have."""
    problems = equations.problems
    points = [
        first_grid(problem, size, settings) for problem, size in zip(problems, sizes, strict=True)
    ]
    counts = [max(1, round(settings.growth * len(x))) for x in points]
    rounds = settings.levels + 1
    grids = _solve_points(equations, points, None, settings, reporter.part(0, rounds))
    for level in range(1, rounds):
        points = [regrid(g.x, g.density, count) for g, count in zip(grids, counts, strict=True)]
        guess = np.concatenate(
            [interpolated(x, g.x, g.e) for g, x in zip(grids, points, strict=True)]
        )
        added = _solve_points(equations, points, guess, settings, reporter.part(level, rounds))
        grids = [grid.joined(more) for grid, more in zip(grids, added, strict=True)]
    return [
        _checked(grid, mass, cost, settings.epsilon)
        for grid, mass, cost in zip(grids, masses, equations.evaluations, strict=True)
    ]


def _density(equations: Equations, owner: Array, x: Array, e: Array, epsilon: float) -> Array:
    """f(x), set to 0 where Im e is no larger than the iteration's error."""
    coupling = equations.coupling
    scale = np.abs(coupling.pole_distance(owner, e)) * np.minimum(coupling.gamma[owner], 1)
    resolved = e.imag > min(10 * epsilon, 0.003) * scale
    return np.where(resolved.any(axis=1), coupling.sigma(owner, e)[0].imag / (np.pi * x), 0)


def _solve_points(
    equations: Equations,
    points: list[Array],
    guess: Array | None,
    settings: MixAndMix,
    reporter: Reporter,
) -> list[_Grid]:
    lengths = [len(x) for x in points]
    owner, x = np.repeat(np.arange(len(points)), lengths), np.concatenate(points)
    e, converged = iterate(equations, owner, x, guess, settings, report=reporter)
    starts = np.full_like(e, np.nan) if guess is None else guess
    columns = x, e, _density(equations, owner, x, e, settings.epsilon), converged, starts
    cuts = np.cumsum(lengths)[:-1]
    return [_Grid(*row) for row in zip(*(np.split(c, cuts) for c in columns), strict=True)]


def _checked(grid: _Grid, mass: float, evaluations: int, epsilon: float) -> Solution:
    curve = LinearCurve(grid.x, grid.density, grid.converged, grid.e, grid.starts)
    # Beside an edge, the iteration's error can look like a bulk of tiny mass. Remove it.
    for low, high in curve.support[curve.masses < min(epsilon, 1e-4) * mass / 10]:
        grid.density[(low <= grid.x) & (grid.x <= high)] = 0
    curve = LinearCurve(grid.x, grid.density, grid.converged, grid.e, grid.starts)
    excess = float(curve.masses.sum()) - mass
    unconverged_mass = np.trapezoid(grid.density * ~grid.converged, grid.x)
    trouble = ""
    if unconverged_mass > ALLOWED_MASS_ERROR:
        trouble = (
            f"{np.count_nonzero(~grid.converged)} of {len(grid.x)} points did not converge. "
            "Raise history or max_iterations, or use Edge-Newton."
        )
    elif not abs(excess) <= ALLOWED_MASS_ERROR:
        trouble = (
            f"Mass is {'missing' if excess < 0 else 'in excess'}: the total is {1 + excess:.3f}, "
            "not 1. Points fell to spurious zeros, or the grid missed a bulk. Use homotopy, "
            "raise levels or margin, or use Edge-Newton."
        )
    return Solution(curve, abs(excess), int(evaluations), trouble)
