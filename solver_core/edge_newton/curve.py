"""The finished density of one problem.

In a bulk, x·f(x) = Im σ/π is interpolated in the angle θ of `mesh`. Below the lowest node x₀ of a
bulk with a hard edge, x·f(x) = x₀ f(x₀) (x/x₀)^power.
"""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..checks import EPS, Array
from ..compute.intervals import spread_out
from .bulks import LOCAL_SCALE
from .mesh import Bulks, Scheme, Stencils, angle_of
from .table import LOWER, UPPER, Nodes

#: Points that are interpolated at once, so that their stencils fit in the cache.
CHUNK = 4096
#: The same for points times columns of values.
CHUNK_VALUES = 8 * CHUNK
#: For the whole curve: one for every two or three pixels of a plot.
PLOTTED_POINTS = 400
#: For each bulk: enough for a semicircle to look round.
FEWEST_PLOTTED = 24


class BulkCurve:
    """A `Curve` from the nodes in `table`. `power` is 0 unless there is a hard edge."""

    def __init__(
        self,
        table: Nodes,
        support: Array,
        masses: Array,
        power: float,
        tolerance: float,
        scheme: Scheme,
    ) -> None:
        self.tolerance, self.scheme = tolerance, scheme
        self.table, self.support, self.masses, self.power = table, support, masses, power

    def __getstate__(self) -> dict[str, object]:
        """Leave the cached stencils out of a pickle."""
        return {
            name: vars(self)[name]
            for name in ("table", "support", "masses", "power", "tolerance", "scheme")
        }

    def with_table(self, table: Nodes) -> "BulkCurve":
        return BulkCurve(table, self.support, self.masses, self.power, self.tolerance, self.scheme)

    @property
    def nodes(self) -> Array:
        return self.table.x

    @property
    def e(self) -> Array:
        return self.table.e

    @property
    def edges(self) -> Nodes:
        """The rows that are folds: a hard edge is not one."""
        return self.table[(self.table.kind == LOWER) | (self.table.kind == UPPER)]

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
        per_bulk = max(PLOTTED_POINTS / max(len(bulks.low), 2), FEWEST_PLOTTED)
        # A bulk may span many decades, so the steps in log x are limited too.
        log_width = np.log(self.nodes[cells + 1] / self.nodes[cells])
        counts = np.maximum(width * per_bulk / np.pi, log_width / 0.04).astype(int)
        which, share = spread_out(counts)
        inner = bulks.position(
            bulks.index[cells[which]], theta[cells[which]] + share * width[which]
        )
        return np.concatenate([self.nodes, inner])

    def pdf(self, x: Array) -> Array:
        density = np.zeros(len(x))
        for rows, cell, share in self._locate(x):
            terms = self._stencils.basis(cell, share) * self._stencils.heights[:, cell]
            heights = terms.sum(axis=0).real
            density[rows] = np.maximum(heights, 0) / x[rows]
        if self.power:
            tail = (x >= 0) & (x <= self.nodes[0])
            with np.errstate(divide="ignore"):
                decay = (x[tail] / self.nodes[0]) ** (self.power - 1)
            density[tail] = self._tail_mass * self.power / self.nodes[0] * decay
        return density

    def cdf(self, x: Array) -> Array:
        mass_below = np.append(0, np.cumsum(self.masses))
        mass = mass_below[np.searchsorted(self.bulks.high, x, side="right")]
        for rows, cell, share in self._locate(x):
            bulk = self._stencils.bulk[cell]
            in_cell = self._stencils.integrals(cell, share)
            in_bulk = self._mass_before_cell[cell] + np.clip(in_cell, 0, self._cell_masses[cell])
            mass[rows] = mass_below[bulk] + self._normalisation[bulk] * in_bulk
        if self.power:
            tail = (x >= 0) & (x <= self.nodes[0])
            mass[tail] = (
                self._normalisation[0] * self._tail_mass * (x[tail] / self.nodes[0]) ** self.power
            )
        return mass

    def interpolated(self, x: Array) -> Array:
        """e at each x strictly inside a bulk, and NaN elsewhere."""
        e = np.full((len(x), self.table.e.shape[1]), np.nan, complex)
        for rows, cell, share in self._locate(x):
            e[rows] = self._stencils.interpolate(self.table.e, cell, share)
        return e

    def unknowns(self, x: Array) -> tuple[Array, Array]:
        e, accurate = self.interpolated(x), np.zeros(len(x), bool)
        for rows, cell, _ in self._locate(x):
            accurate[rows] = self._resolves_e[cell]
        if len(self.table):
            nearest = np.minimum(np.searchsorted(self.nodes, x), len(self.table) - 1)
            on_edge = (self.nodes[nearest] == x) & np.isin(self.table.kind[nearest], (LOWER, UPPER))
            e[on_edge], accurate[on_edge] = self.table.e[nearest[on_edge]], True
        return e, accurate

    @cached_property
    def _resolves_e(self) -> Array:
        """For each cell, whether its nodes, chosen for the density, also resolve every Im e_k."""
        return self.relative_errors(self.table.e) <= LOCAL_SCALE * self.tolerance

    def relative_errors(self, values: Array) -> Array:
        """For each cell, the largest among the interpolated imaginary parts of `values`."""
        stencils = self._stencils
        values = stencils.gather(values)
        middle = values[stencils.middle]
        change = np.einsum("nc,nck->ck", stencils.error_weights, values - middle.real)
        error = np.abs(change) if self.scheme.rational else np.abs(change.imag)
        local = np.maximum(values[stencils.middle - 1].imag, middle.imag)
        error -= 8 * EPS * np.abs(middle)
        return (error / np.maximum(local, 1e-300)).max(axis=1)

    def imaginary_parts(self, values: Array, x: Array) -> Array:
        parts, stencils = np.zeros((len(x), values.shape[1])), self._stencils
        if self.support[0, 0] == 0:
            # No node is as low as the edge, so the lowest point that has a density stands in.
            x = np.where(x >= 0, np.maximum(x, self.nodes[0] * (1 + 1e-9)), x)
        for rows, cell, share in self._locate(x, CHUNK_VALUES // values.shape[1]):
            # Beside an edge the real part would swamp the imaginary one in rounding error.
            local = stencils.gather(values, cell)
            local -= local[stencils.middle].real.copy()
            parts[rows] = np.einsum("nc,nck->ck", stencils.basis(cell, share), local).imag
        return parts

    def moment(self, k: float) -> float:
        if not len(self.masses):
            return 0.0
        total = self._stencils.integrals(slice(None), 1, k).sum()
        if self.power:
            total += self._tail_mass * self.nodes[0] ** k * self.power / (self.power + k)
        return float(total)

    @cached_property
    def _stencils(self) -> Stencils:
        return Stencils(self.bulks, self.bulks.cells, self.scheme)

    @cached_property
    def _tail_mass(self) -> float:
        return float(self.table.sigma[0].imag / np.pi / self.power) if self.power else 0.0

    @cached_property
    def _cell_masses(self) -> Array:
        return np.maximum(self._stencils.integrals(slice(None), 1), 0)

    @cached_property
    def _mass_before_cell(self) -> Array:
        """The integral from the bulk's lower edge to each cell."""
        bulk = self._stencils.bulk
        pieces = np.split(self._cell_masses, np.flatnonzero(np.diff(bulk)) + 1)
        before = np.concatenate([np.append(0, np.cumsum(piece[:-1])) for piece in pieces])
        return before + self._tail_mass * (bulk == 0)

    @cached_property
    def _normalisation(self) -> Array:
        """Each bulk's exact mass over its integral. It makes the CDF exact in the gaps."""
        integrals = np.bincount(self._stencils.bulk, self._cell_masses)
        integrals[0] += self._tail_mass
        return self.masses / integrals

    def _locate(self, x: Array, size: int = CHUNK) -> Iterator[tuple[Array, Array, Array]]:
        """In chunks, the x strictly inside a bulk: their indices, cells and places in the cell."""
        bulks = self.bulks
        if not len(bulks.low):
            return
        row = np.maximum(np.searchsorted(self.nodes, x, side="right") - 1, 0)
        bulk = bulks.index[row]
        low, high = bulks.low[bulk], bulks.high[bulk]
        inside = np.flatnonzero((low < x) & (x < high))
        for start in range(0, len(inside), size):
            chunk = inside[start : start + size]
            cell = row[chunk] - bulk[chunk]  # each earlier bulk has one more row than cells
            theta = angle_of(x[chunk], low[chunk], high[chunk])
            share = (theta - self._stencils.left[cell]) / self._stencils.width[cell]
            yield chunk, cell, np.clip(share, 1e-100, 1)
