"""The result of a solve."""

from collections.abc import Callable, Sequence
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from ..checks import Array, choice, frozen, number, whole_number
from ..compute.threads import serial_blas
from ..edge_newton.curve import BulkCurve
from ..equations.solution import Solution
from ..model.mixture import Mixture, checked_strengths, independent_problems, whole_problem
from .averages import integral, on_arrays
from .outliers import Outliers, Spiked, checked_direction
from .parts import Makeup, true_variances
from .pointwise import PointSolution, solution_at
from .stieltjes import stieltjes
from .top_edge import TopEdge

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

    def parts(self, x: ArrayLike) -> Any:
        """Each population's part of the density: the weight that the left singular vectors at x
        put on its rows.

        Returns
        -------
        ndarray
            Of shape (..., K). Along the last axis it sums to `pdf(x)`.

        Examples
        --------
        >>> esd = solve(Mixture([[1], [100]], weights=[0.9, 0.1], gamma=0.5))
        >>> (esd.parts([1, 50]) / esd.pdf([1, 50])[:, None]).round(1)
        array([[1., 0.], [0., 1.]])
        """

        def parts(x: Array, solutions: list[PointSolution]) -> Array:
            return Makeup.of(len(self.mixture.weights), solutions).shares

        shares = self._in_bulks(x, parts, outside=0)
        return np.where(shares == 0, 0, shares * np.expand_dims(self.pdf(x), -1))

    def variances(self, x: ArrayLike) -> Any:
        """Each population's true variance uᴴ Λ_k u along the sample eigenvector u at x.

        With one population this is the best estimate of the eigenvalue (Ledoit and Péché).

        Returns
        -------
        ndarray
            Of shape (..., K), and NaN outside the bulks.

        Examples
        --------
        >>> solve(Mixture([[3]], gamma=0.5)).variances([1, 5, 99]).round(6)
        array([[ 3.], [ 3.], [nan]])
        """
        return self._in_bulks(x, partial(true_variances, self.mixture), outside=np.nan)

    def expect(self, f: Callable[[Any], Any] | None = None) -> Any:
        """The mean of f(x) over the eigenvalues, with the atom. By default f(x) = x.

        Returns
        -------
        float or complex

        Examples
        --------
        >>> round(solve(Mixture([[1]], gamma=1)).expect(np.log), 6)  # log-determinant / M
        -1.0
        """
        with np.errstate(all="ignore"):
            function = on_arrays((lambda x: x) if f is None else f, self.nodes[:2])
            total = sum(integral(function, curve) for curve in self._curves)
            if self.atom:
                total += self.atom * function(np.zeros(2))[0]
        return np.asarray(total).item()

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Any = None) -> Any:
        """Independent draws, zeros included. A matrix's eigenvalues are far more evenly spread.

        Returns
        -------
        ndarray
            Of shape `size`.

        Examples
        --------
        >>> solve(Mixture([[1, 8]], gamma=0.5)).rvs((2, 3), rng=0).shape
        (2, 3)
        """
        return self.ppf(np.random.default_rng(rng).random(size))

    def outliers(self, strength: ArrayLike, direction: ArrayLike | None = None) -> Outliers:
        """Where a spike puts eigenvalues outside the bulks, inner gaps included.

        The spike adds the variance `strength` along `direction` to the rows, after their scaling.
        It is one ℓ, or one for each population. `direction` has length M; None is generic.

        Returns
        -------
        Outliers
            The rising array `x`, and each eigenvector's squared `overlap` with the direction.

        Examples
        --------
        >>> found = solve(Mixture([[1]], gamma=0.5)).outliers(2)
        >>> found.x.round(9), found.overlap.round(9)
        (array([3.75]), array([0.7]))
        """
        strengths = checked_strengths(self.mixture, "strength", strength)
        vector, exact = checked_direction(self.mixture, direction), self._with_exact_edges
        with serial_blas(), np.errstate(all="ignore"):
            spiked = Spiked(self.mixture, exact._solve_at, strengths, vector)
            return spiked.outliers(exact.support, self.atom)

    @cached_property
    def threshold(self) -> float:
        """The weakest generic spike, equal in all populations, that leaves the top edge."""
        exact = self._with_exact_edges
        with serial_blas(), np.errstate(all="ignore"):
            spiked = Spiked(self.mixture, exact._solve_at, np.ones(len(self.mixture.weights)))
            r, load = spiked.factors(exact.support[-1, 1:])
        return float(-1 / (r * load)[0])

    def largest(self, size: int, *, field: str = "real") -> Any:
        """The law of the largest eigenvalue with `size` columns of "real" or "complex" entries.

        Returns
        -------
        scipy.stats frozen distribution
            Tracy-Widom, about the top edge. It warns if the top bulk has only a handful.

        Examples
        --------
        >>> round(float(solve(Mixture([[1]], gamma=1)).largest(100).ppf(0.95)), 3)
        4.115
        """
        from .tracy_widom import BETAS, LAWS  # scipy.stats is slow to import

        law, edge = LAWS[BETAS[choice("field", field, BETAS)]], self._top_edge
        edge.warn_if_thin(whole_number("size", size, 1))
        return law(loc=edge.x, scale=edge.width(size))

    @cached_property
    def _top_edge(self) -> TopEdge:
        exact = self._with_exact_edges
        return TopEdge.of(exact._curves, exact.masses)

    @property
    def _with_exact_edges(self) -> "Spectrum":
        exact = self if isinstance(self._curves[0], BulkCurve) else self._by_edge_newton
        if not all(len(curve.support) for curve in exact._curves):
            raise ValueError(f"The spectrum lacks its edges. {exact.message}")
        return exact

    @cached_property
    def _by_edge_newton(self) -> "Spectrum":
        from .solve import solve  # which imports this module

        return solve(self.mixture)

    def _in_bulks(
        self, x: ArrayLike, function: Callable[[Array, list[PointSolution]], Array], outside: float
    ) -> Array:
        """K numbers for each x at which the density is positive."""
        x = np.asarray(x, dtype=float)
        result = np.full((*x.shape, len(self.mixture.weights)), outside, float)
        result[np.isnan(x)] = np.nan
        if (inside := np.asarray(self.pdf(x) > 0)).any():
            # At a hard edge the limit at 0 stands for the value there.
            points = np.where(x[inside] > 0, x[inside], self.nodes[0])
            with serial_blas(), np.errstate(all="ignore"):
                result[inside] = function(points, self._solve_at(points, exact=False))
        return result

    def _solve_at(self, z: Array, exact: bool = True) -> list[PointSolution]:
        """The one way to e, at any points with Im z ≥ 0, for each group of populations."""
        problems, curves = independent_problems(self.mixture), self._curves
        if len(curves) < len(problems):  # MIXANDMIX takes orthogonal groups together
            problems = [whole_problem(self.mixture)]
        return [solution_at(*pair, z, exact) for pair in zip(problems, curves, strict=True)]

    def _pdf(self, x: Array) -> Array:
        return np.sum([curve.pdf(x) for curve in self._curves], axis=0)

    def _cdf(self, x: Array) -> Array:
        total = self.atom + np.sum([curve.cdf(x) for curve in self._curves], axis=0)
        return np.where(x < 0, 0.0, np.minimum(total, 1))

    @cached_property
    def _grid_cdf(self) -> Array:
        return np.maximum.accumulate(self._cdf(self.x))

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
        # The grid's cell brackets the root, which saves most of the iterations.
        cell = np.searchsorted(self._grid_cdf, q)
        ends = np.concatenate([[0], self.x, [np.inf]])
        bracket = (
            np.maximum(ends[np.maximum(cell - 1, 0)], low),
            np.minimum(ends[np.minimum(cell + 2, len(ends) - 1)], high),
        )
        found = elementwise.find_root(
            lambda t, q, high: self._cdf(high * np.exp(t)) - q,
            [np.log(np.maximum(end / high, 1e-300)) for end in bracket],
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
