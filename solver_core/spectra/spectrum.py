"""The result of a solve."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from ..checks import Array, frozen, number
from ..equations.solution import Solution
from ..model.mixture import Mixture, independent_problems
from .pointwise import PointSolution, solution_at
from .stieltjes import stieltjes

#: Half a terminal's height.
REPR_ROWS = 12


class Spectrum:
    """The limiting distribution of the eigenvalues of XᴴX/N. `solve` makes it.

    Attributes
    ----------
    mixture
        The model that was solved.
    support, masses
        The edges (n×2) and the mass of each bulk, in rising order.
    atom
        The mass at exactly 0.
    converged, message
        Whether the accuracy was reached; if not, why, and what to change.
    mass_error
        By how much the integral of the density misses the mass that it should have.
    evaluations, device
        How often the equations were evaluated, and where: "cpu" or "gpu".

    `pdf`, `cdf`, `ppf` and `stieltjes` return an array of their argument's shape. A spectrum
    pickles, to move between processes; that is no format to store it in.

    Examples
    --------
    >>> esd = solve(Mixture([[1]], gamma=4))
    >>> esd.support.round(9), esd.atom
    (array([[1., 9.]]), 0.75)
    >>> esd.cdf([0, 10])
    array([0.75, 1.  ])
    """

    def __init__(
        self, mixture: Mixture, solutions: Sequence[Solution], atom: float, device: str
    ) -> None:
        self.mixture, self.atom, self.device = mixture, atom, device
        self.message = " ".join(dict.fromkeys(s.trouble for s in solutions if s.trouble))
        self.converged = not self.message
        self.mass_error = float(sum(solution.mass_error for solution in solutions))
        self.evaluations = sum(solution.evaluations for solution in solutions)
        self._curves = [solution.curve for solution in solutions]
        self.support, self.masses = _merged(
            np.concatenate([curve.support for curve in self._curves]),
            np.concatenate([curve.masses for curve in self._curves]),
        )

    @cached_property
    def x(self) -> Array:
        """A rising grid on which `density` plots smoothly."""
        return frozen(np.unique(np.concatenate([curve.grid() for curve in self._curves])))

    @cached_property
    def density(self) -> Array:
        """The density at `x`."""
        return frozen(self.pdf(self.x))

    @property
    def nodes(self) -> Array:
        """The points at which the equations were solved."""
        return np.unique(np.concatenate([curve.nodes for curve in self._curves]))

    @property
    def unconverged(self) -> Array:
        """The nodes at which MIXANDMIX ran out of iterations. Edge-Newton keeps no such node."""
        return np.concatenate([curve.unconverged for curve in self._curves])

    def pdf(self, x: ArrayLike) -> Any:
        """The density, without the atom."""
        return _elementwise(self._pdf, x)

    def cdf(self, x: ArrayLike) -> Any:
        """The share of the eigenvalues up to x, with the atom."""
        return _elementwise(self._cdf, x)

    def ppf(self, q: ArrayLike) -> Any:
        """The smallest x with cdf(x) ≥ q; NaN for q outside [0, 1]."""
        return _elementwise(self._ppf, q)

    def moment(self, k: float) -> float:
        """The mean of xᵏ, with the atom, by integration of the density."""
        k = number("k", k, 0)
        return sum(curve.moment(k) for curve in self._curves) + (self.atom if k == 0 else 0)

    def stieltjes(self, z: ArrayLike) -> Any:
        """m(z) = ∫ dF(x)/(x − z), from the equations. In a bulk it is the limit from above."""
        z = np.asarray(z, dtype=complex)
        return stieltjes(self.mixture, z.ravel(), self.atom, self._solve_at).reshape(z.shape)[()]

    def _solve_at(self, z: Array) -> list[PointSolution]:
        """The one way to e, at any points with Im z ≥ 0."""
        return [solution_at(problem, z) for problem in independent_problems(self.mixture)]

    def _pdf(self, x: Array) -> Array:
        return np.sum([curve.pdf(x) for curve in self._curves], axis=0)

    def _cdf(self, x: Array) -> Array:
        total = self.atom + np.sum([curve.cdf(x) for curve in self._curves], axis=0)
        return np.where(x < 0, 0.0, np.minimum(total, 1))

    def _ppf(self, q: Array) -> Array:
        x = np.where((q >= 0) & (q <= self.atom) & (self.atom > 0), 0.0, np.nan)
        inside = np.isnan(x) & (q >= 0) & (q <= 1)
        if not (inside.any() and len(self.support)):
            return x
        q = q[inside]
        tops = self._cdf(self.support[:, 1])
        # The slack puts a level that equals a gap's, but for rounding, at the gap's left end.
        bulk = np.minimum(np.searchsorted(tops, q - 4e-16), len(tops) - 1)
        low, high = self.support[bulk].T
        found = elementwise.find_root(
            lambda t, q, high: self._cdf(high * np.exp(t)) - q,
            (np.log(np.maximum(low / high, 1e-300)), 0.0),
            args=(q, high),
            tolerances={"xatol": 1e-16, "fatol": 0},
        )
        nearest_end = np.where(q > self._cdf((low + high) / 2), high, low)
        between = found.success & (q > self._cdf(low)) & (q < tops[bulk] - 4e-16)
        x[inside] = np.where(between, np.clip(high * np.exp(found.x), low, high), nearest_end)
        return x

    def __repr__(self) -> str:
        return self._table(REPR_ROWS)

    def __format__(self, spec: str) -> str:
        """With "all", no bulk is left out of the table."""
        return self._table(len(self.support)) if spec == "all" else format(repr(self), spec)

    def _table(self, most: int) -> str:
        count = len(self.support)
        state = "" if self.converged else ", NOT converged"
        lines = [
            f"Spectrum: {count} bulk{'s' * (count != 1)}, gamma = {self.mixture.gamma:g}{state}",
            f"{'bulk':>5} {'lower edge':>16} {'upper edge':>16} {'mass':>14}",
        ]
        if self.atom:
            lines.append(f"{'atom':>5} {0:16} {0:16} {self.atom:14.8g}")
        for index, ((low, high), mass) in enumerate(zip(self.support, self.masses, strict=True)):
            if count <= most or not most // 2 <= index < count - most // 2:
                lines.append(f"{index + 1:5} {low:16.10g} {high:16.10g} {mass:14.8g}")
            elif index == most // 2:
                lines.append(f"{'...':>5}")
        return "\n".join(lines)


def _elementwise(function: Callable[[Array], Array], argument: ArrayLike) -> Any:
    """Apply a function of 1-D arrays to any shape, as SciPy does: NaN in, NaN out."""
    values = np.asarray(argument, dtype=float)
    result = np.full(values.shape, np.nan)
    known = ~np.isnan(values)
    result[known] = function(values[known])
    return result[()]


def _merged(support: Array, masses: Array) -> tuple[Array, Array]:
    """Join the bulks of orthogonal groups where they overlap."""
    if len(support):
        order = np.argsort(support[:, 0])
        low, high = support[order, 0], np.maximum.accumulate(support[order, 1])
        starts = np.flatnonzero(np.append(True, low[1:] > high[:-1]))
        support = np.column_stack([low[starts], np.maximum.reduceat(high, starts)])
        masses = np.add.reduceat(masses[order], starts)
    return frozen(support), frozen(masses)
