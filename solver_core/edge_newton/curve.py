"""The density as local polynomials in each bulk's angle."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..checks import Array
from ..compute.intervals import spread_out
from .bulks import LOCAL_SCALE
from .mesh import ORDER, Bulks, Stencils, angle_of
from .table import LOWER, UPPER, Nodes

#: Points that are interpolated at once, so that their stencils fit in the cache.
CHUNK = 4096
#: For the whole curve: one for every two or three pixels of a plot.
PLOTTED_POINTS = 400
#: For each bulk: enough for a semicircle to look round.
FEWEST_PLOTTED = 24


class BulkCurve:
    """`table` holds one problem's bulks. Below a hard edge's lowest node x·f(x) is x^`power`."""

    def __init__(
        self, table: Nodes, support: Array, masses: Array, power: float, tolerance: float
    ) -> None:
        self.tolerance = tolerance
        self.table, self.support, self.masses, self.power = table, support, masses, power

    def __getstate__(self) -> dict[str, object]:
        return {
            name: vars(self)[name] for name in ("table", "support", "masses", "power", "tolerance")
        }

    @property
    def nodes(self) -> Array:
        return self.table.x

    @property
    def unconverged(self) -> Array:
        return np.empty(0)

    @cached_property
    def bulks(self) -> Bulks:
        return Bulks(self.table)

    def grid(self) -> Array:
        bulks = self.bulks
        cells, theta = bulks.cells, bulks.theta
        width = theta[cells + 1] - theta[cells]
        each = max(PLOTTED_POINTS / max(len(bulks.low), 2), FEWEST_PLOTTED)
        # A hard edge spends most of its angle on decades that a linear axis cannot show.
        stretch = np.log(self.nodes[cells + 1] / self.nodes[cells])
        which, share = spread_out(np.maximum(width * each / np.pi, stretch / 0.04).astype(int))
        inner = bulks.position(
            bulks.index[cells[which]], theta[cells[which]] + share * width[which]
        )
        return np.concatenate([self.nodes, inner])

    def pdf(self, x: Array) -> Array:
        density = np.zeros(len(x))
        self._inside(x, density, self._interpolated)
        if self.power:
            tail = (x >= 0) & (x <= self.nodes[0])
            with np.errstate(divide="ignore"):
                decay = (x[tail] / self.nodes[0]) ** (self.power - 1)
            density[tail] = self._tail_mass * self.power / self.nodes[0] * decay
        return density

    def cdf(self, x: Array) -> Array:
        passed = np.append(0, np.cumsum(self.masses))
        mass = passed[np.searchsorted(self.bulks.high, x, side="right")]
        self._inside(x, mass, lambda x, cell, share: self._cumulative(cell, share, passed))
        if self.power:
            tail = (x >= 0) & (x <= self.nodes[0])
            mass[tail] = self._scale[0] * self._tail_mass * (x[tail] / self.nodes[0]) ** self.power
        return mass

    def unknowns(self, x: Array) -> tuple[Array, Array]:
        e = np.full((len(x), self.table.e.shape[1]), np.nan, complex)
        accurate = np.zeros(len(x), bool)

        def interpolated(_: Array, cell: Array, share: Array) -> Array:
            values = self._stencils.gather(self.table.e, cell)
            return np.einsum("nc,nck->ck", self._stencils.basis(cell, share), values)

        self._inside(x, e, interpolated)
        self._inside(x, accurate, lambda _, cell, __: self._smooth_cells[cell])
        if len(self.table):
            nearest = np.minimum(np.searchsorted(self.nodes, x), len(self.table) - 1)
            on_edge = (self.nodes[nearest] == x) & np.isin(self.table.kind[nearest], (LOWER, UPPER))
            e[on_edge], accurate[on_edge] = self.table.e[nearest[on_edge]], True
        return e, accurate

    @cached_property
    def _smooth_cells(self) -> Array:
        """The nodes were placed for the density. These cells resolve each Im e_k as well."""
        lifts = self._stencils.gather(self.table.e).imag
        error = np.abs(np.einsum("nc,nck->ck", self._stencils.error_weights, lifts))
        local = np.maximum(lifts[ORDER // 2 - 1], lifts[ORDER // 2])
        return (error <= LOCAL_SCALE * self.tolerance * local).all(axis=1)

    def moment(self, k: float) -> float:
        if not len(self.masses):
            return 0.0
        total = self._stencils.integrals(self._heights, slice(None), 1, k).sum()
        if self.power:
            total += self._tail_mass * self.nodes[0] ** k * self.power / (self.power + k)
        return float(total)

    @cached_property
    def _stencils(self) -> Stencils:
        return Stencils(self.bulks, self.bulks.cells)

    @cached_property
    def _heights(self) -> Array:
        """x·f(x) at each stencil's nodes."""
        return self._stencils.gather(self.table.sigma).imag / np.pi

    @cached_property
    def _tail_mass(self) -> float:
        return float(self.table.sigma[0].imag / np.pi / self.power) if self.power else 0.0

    @cached_property
    def _cell_masses(self) -> Array:
        return np.maximum(self._stencils.integrals(self._heights, slice(None), 1), 0)

    @cached_property
    def _before(self) -> Array:
        """The integral from the bulk's lower edge to each cell."""
        bulk = self._stencils.bulk
        pieces = np.split(self._cell_masses, np.flatnonzero(np.diff(bulk)) + 1)
        before = np.concatenate([np.append(0, np.cumsum(piece[:-1])) for piece in pieces])
        return before + self._tail_mass * (bulk == 0)

    @cached_property
    def _scale(self) -> Array:
        """Brings each bulk's integral to its exact mass, so that the CDF is exact in the gaps."""
        integrals = np.bincount(self._stencils.bulk, self._cell_masses)
        integrals[0] += self._tail_mass
        return self.masses / integrals

    def _inside(
        self, x: Array, out: Array, function: Callable[[Array, Array, Array], Array]
    ) -> None:
        """Fill `out` with function(x, cell, share of the cell) where x is strictly in a bulk."""
        bulks = self.bulks
        if not len(bulks.low):
            return
        row = np.maximum(np.searchsorted(self.nodes, x, side="right") - 1, 0)
        bulk = bulks.index[row]
        inside = np.flatnonzero((bulks.low[bulk] < x) & (x < bulks.high[bulk]))
        for start in range(0, len(inside), CHUNK):
            chunk = inside[start : start + CHUNK]
            own, cell = bulk[chunk], row[chunk] - bulk[chunk]
            theta = angle_of(x[chunk], bulks.low[own], bulks.high[own])
            share = (theta - self._stencils.left[cell]) / self._stencils.width[cell]
            out[chunk] = function(x[chunk], cell, np.clip(share, 1e-100, 1))

    def _interpolated(self, x: Array, cell: Array, share: Array) -> Array:
        heights = (self._stencils.basis(cell, share) * self._heights[:, cell]).sum(axis=0)
        return np.maximum(heights, 0) / x

    def _cumulative(self, cell: Array, share: Array, passed: Array) -> Array:
        bulk = self._stencils.bulk[cell]
        part = np.clip(
            self._stencils.integrals(self._heights, cell, share), 0, self._cell_masses[cell]
        )
        return passed[bulk] + self._scale[bulk] * (self._before[cell] + part)
