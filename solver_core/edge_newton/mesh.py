"""Local interpolation inside bulks.

With log x = log a + log(b/a) sin²(θ/2), the solution is analytic in θ and its value at −θ is
the conjugate. So the square-root edges disappear, and stencils simply reach across them.
"""

from functools import cached_property

import numpy as np

from ..checks import Array
from .table import HARD, LOWER, UPPER, Nodes

#: Nodes in a stencil. More would gain little at 1e-8, and amplify the noise near edges.
ORDER = 10
#: A stencil skips nodes that are closer together than this share of its cell.
SEPARATION = 0.6
#: With no wider cell, one reflection at each end holds every stencil.
WIDEST_CELL = np.pi / 6.5
#: Exact to degree 13, which covers a stencil's polynomial with room for its smooth factor.
GAUSS_POINTS, GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(7)


def angle_of(x: Array, low: Array, high: Array) -> Array:
    return 2 * np.arctan2(np.sqrt(np.log1p((x - low) / low)), np.sqrt(np.log1p((high - x) / x)))


class Bulks:
    """A table that holds whole bulks only, each from its lower edge to its upper one."""

    def __init__(self, table: Nodes) -> None:
        opening = (table.kind == LOWER) | (table.kind == HARD)
        self.first, self.last = np.flatnonzero(opening), np.flatnonzero(table.kind == UPPER)
        self.index = np.cumsum(opening) - 1
        self.low, self.high = table.x[self.first], table.x[self.last]
        self.length = np.log1p((self.high - self.low) / self.low)
        self.hard = table.kind[self.first] == HARD
        self.masses = table.mass_above[self.first] - table.mass_above[self.last]
        self.theta = angle_of(table.x, self.low[self.index], self.high[self.index])
        #: Each cell is known by the row on its left.
        self.cells = np.flatnonzero(table.kind != UPPER)

    def position(self, bulk: Array, theta: Array) -> Array:
        """x at θ, measured from the nearer edge so that no digit is lost."""
        lower = theta < np.pi / 2
        stretch = self.length[bulk] * np.sin(np.where(lower, theta, np.pi - theta) / 2) ** 2
        return np.where(lower, self.low[bulk] * np.exp(stretch), self.high[bulk] * np.exp(-stretch))

    def peaks(self, values: Array) -> Array:
        return np.maximum.reduceat(values, self.first)


class Stencils:
    """For each cell, the ORDER nodes around it and their barycentric weights (ORDER × cells).

    Positions are in units of the cell: 0 is its left end and 1 its right.
    """

    def __init__(self, bulks: Bulks, cells: Array) -> None:
        self.bulks, self.bulk = bulks, bulks.index[cells]
        self.left = bulks.theta[cells]
        self.width = bulks.theta[cells + 1] - self.left
        row, theta, conjugate, home = _reflected(bulks)
        keys = bulks.index[row] + 1j * theta  # complex numbers sort by real part, then imaginary
        stride = 1j * SEPARATION * self.width
        chosen = np.empty((ORDER, len(cells)), int)
        middle = ORDER // 2
        chosen[middle - 1], chosen[middle] = home[cells], home[cells] + 1
        for step in range(1, middle):
            chosen[middle + step] = keys.searchsorted(keys[chosen[middle + step - 1]] + stride)
            chosen[middle - 1 - step] = keys.searchsorted(keys[chosen[middle - step]] - stride) - 1
        self.rows, self.conjugate = row[chosen], conjugate[chosen]
        self.places = (theta[chosen] - self.left) / self.width
        differences = self.places[:, None] - self.places
        differences[_DIAGONAL, _DIAGONAL] = 1
        self.weights = 1 / differences.prod(axis=1)

    def gather(self, values: Array, cell: Array | slice = slice(None)) -> Array:
        """Complex values at the nodes, conjugated where a node is a reflection."""
        taken = values[self.rows[:, cell]]
        flip = self.conjugate[:, cell].reshape(taken.shape[:2] + (1,) * (values.ndim - 1))
        return np.conjugate(taken, out=taken, where=flip)

    def basis(self, cell: Array | slice, place: Array) -> Array:
        """The weight of each node in the value at `place`."""
        offsets = place - self.places[:, cell]
        terms = self.weights[:, cell] / np.where(offsets == 0, 1e-200, offsets)
        return terms / terms.sum(axis=0)

    @cached_property
    def error_weights(self) -> Array:
        """Their sum with the values is the change at mid-cell from leaving out one end node."""
        offsets = np.abs(0.5 - self.places)
        return self.weights * (offsets.prod(axis=0) / np.minimum(offsets[0], offsets[-1]))

    def integrals(
        self, heights: Array, cell: Array | slice, upto: Array | float, power: float = 0
    ) -> Array:
        """∫ xᵖᵒʷᵉʳ · (interpolated heights) dlog x over the first share `upto` of each cell."""
        bulk, width = self.bulk[cell], self.width[cell]
        place = (1 + GAUSS_POINTS[:, None]) / 2 * upto
        theta = self.left[cell] + place * width
        terms = self.weights[:, None, cell] / (place - self.places[:, None, cell])
        values = (terms * heights[:, None, cell]).sum(axis=0) / terms.sum(axis=0) * np.sin(theta)
        if power:
            values *= self.bulks.position(bulk, theta) ** power
        return GAUSS_WEIGHTS @ values * (self.bulks.length[bulk] * width * upto / 4)


_DIAGONAL = np.arange(ORDER)


def _reflected(bulks: Bulks) -> tuple[Array, Array, Array, Array]:
    """Each bulk's rows on [−π, 2π]: their index, θ, whether to conjugate, and the originals."""
    rows = np.arange(len(bulks.theta))
    first, last = bulks.first[bulks.index], bulks.last[bulks.index]
    count, mirrored = last - first + 1, 3 * first + last - rows
    home = 2 * first + count + rows
    places = np.concatenate([mirrored, home, mirrored + 2 * count])
    row, theta, conjugate = (
        np.empty(len(places), int),
        np.empty(len(places)),
        np.ones(len(places), bool),
    )
    row[places] = np.concatenate([rows, rows, rows])
    theta[places] = np.concatenate([-bulks.theta, bulks.theta, 2 * np.pi - bulks.theta])
    # A hard edge's lowest node is no edge: there the solution is even in θ.
    conjugate[home], conjugate[mirrored] = False, ~bulks.hard[bulks.index]
    return row, theta, conjugate, home
