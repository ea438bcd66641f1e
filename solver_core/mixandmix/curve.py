"""The density as straight lines between grid points."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.integrate import cumulative_trapezoid

from ..checks import Array


def interpolated(x: Array, nodes: Array, e: Array) -> Array:
    return np.stack([np.interp(x, nodes, column) for column in e.T], axis=1)


@dataclass(frozen=True)
class LinearCurve:
    """`converged` has a flag for each node. A bulk runs from one zero of `density` to the next."""

    nodes: Array
    density: Array
    converged: Array
    e: Array
    #: The first iterate at each node, or NaN where that was a cold start.
    starts: Array

    @cached_property
    def _cumulative(self) -> Array:
        return np.asarray(cumulative_trapezoid(self.density, self.nodes, initial=0))

    @cached_property
    def _ends(self) -> Array:
        in_bulk = (self.density[1:] > 0) | (self.density[:-1] > 0)
        return np.flatnonzero(np.diff(in_bulk, prepend=False, append=False)).reshape(-1, 2)

    @property
    def support(self) -> Array:
        return self.nodes[self._ends]

    @property
    def masses(self) -> Array:
        return np.diff(self._cumulative[self._ends])[:, 0]

    @property
    def unconverged(self) -> Array:
        return self.nodes[~self.converged]

    def grid(self) -> Array:
        return self.nodes

    def pdf(self, x: Array) -> Array:
        return np.interp(x, self.nodes, self.density, left=0, right=0)

    def unknowns(self, x: Array) -> tuple[Array, Array]:
        return interpolated(x, self.nodes, self.e), self.pdf(x) > 0

    def imaginary_parts(self, values: Array, x: Array) -> Array:
        return interpolated(x, self.nodes, values.imag) * (self.pdf(x) > 0)[:, None]

    def cdf(self, x: Array) -> Array:
        x = np.clip(x, self.nodes[0], self.nodes[-1])
        cell = np.searchsorted(self.nodes, x, side="right") - 1
        mean_height = (self.density[cell] + self.pdf(x)) / 2
        return self._cumulative[cell] + (x - self.nodes[cell]) * mean_height

    def moment(self, k: float) -> float:
        points, weights = np.polynomial.legendre.leggauss(8)
        half = np.diff(self.nodes)[:, None] / 2
        x = self.nodes[:-1, None] + half * (1 + points)
        return float((half * weights * x**k * self.pdf(x)).sum())
