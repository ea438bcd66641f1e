"""The solved points of a batch of problems, sorted by problem and then by x.

No point is discarded. The work that remains is found by comparing neighbouring rows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..checks import Array
from ..equations import Equations
from .points import find_roots

# The kinds of point: a bulk's upper edge, in a gap, a lower edge, the lowest node of a bulk that
# starts at 0 (a hard edge), and in a bulk. Rows with equal x are sorted in this order.
UPPER, GAP, LOWER, HARD, BULK = range(5)
# Indexed by kind.
BULK_TO_THE_RIGHT = np.array([False, False, True, True, True])
BULK_TO_THE_LEFT = np.array([True, False, False, False, True])
#: The table ends at this multiple of the bound on the top edge.
TOP_MARGIN = 1.3


@dataclass
class Nodes:
    """The columns that a finished curve keeps. e is (n, K), and the others are (n,)."""

    x: Array
    kind: Array
    e: Array
    sigma: Array  # σ = Σ c_k e_k, with Im σ = π x f(x)
    mass_above: Array  # 1 − F(x); NaN in a bulk

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Array | slice) -> Self:
        return type(self)(*[column[rows] for column in vars(self).values()])

    def joined(self, *others: Self) -> Self:
        columns = zip(*(vars(table).values() for table in (self, *others)), strict=True)
        return type(self)(*map(np.concatenate, columns))


@dataclass
class Table(Nodes):
    """With the columns that the solver needs as it works."""

    owner: Array  # the index of the point's problem
    noise: Array  # the rounding error of σ
    slope: Array  # (n, K) dy/dlog x, in a bulk
    exponent: Array  # dlog(x f)/dlog x, in a bulk
    eigenvalue_below: Array  # as in `Count`, outside the bulks
    eigenvalue_above: Array
    failures: Array  # attempts to add a point between this row and the next that gave none
    tightenings: Array  # on a bulk's first row: how often its tolerance was divided by ten
    integral: Array  # on a bulk's first row: that of its density; NaN until the bulk is finished

    @classmethod
    def of(
        cls,
        equations: Equations,
        owner: Array,
        x: Array,
        kind: Array,
        e: Array,
        noise: Array,
        slope: Array | None = None,
    ) -> "Table":
        """Rows for solved points, not yet counted."""
        failures, tightenings = np.zeros((2, len(x)), int)
        exponent, mass_above, below, above, integral = np.full((5, len(x)), np.nan)
        e = e.astype(complex)
        sigma, gradient = equations.coupling.sigma(owner, e)
        if slope is None:
            slope = np.zeros_like(e)
        else:
            change = (gradient * equations.coupling.pole_distance(owner, e) * slope).sum(axis=1)
            exponent = np.where(kind == BULK, change.imag / sigma.imag, np.nan)
        kept = x, kind, e, sigma, mass_above
        return cls(
            *kept, owner, noise, slope, exponent, below, above, failures, tightenings, integral
        )

    def nodes(self) -> Nodes:
        return Nodes(self.x, self.kind.astype(np.int8), self.e, self.sigma, self.mass_above)

    def merged(self, *others: "Table") -> "Table":
        """All the rows, sorted and without duplicates."""
        table = self.joined(*others)
        order = np.lexsort((table.kind, table.x, table.owner))
        owner, x, kind = table.owner[order], table.x[order], table.kind[order]
        repeated = (x[1:] == x[:-1]) & (owner[1:] == owner[:-1]) & (kind[1:] == kind[:-1])
        return table[order[np.append(True, ~repeated)] if repeated.any() else order]

    def with_counts(self, equations: Equations) -> Self:
        """Fill in the count at each point outside the bulks, in place."""
        rows = np.flatnonzero(self.kind != BULK)
        if rows.size:
            count = equations.count(self.owner[rows], self.x[rows], self.e[rows].real)
            self.mass_above[rows], self.eigenvalue_below[rows], self.eigenvalue_above[rows] = count
        return self


def end_rows(equations: Equations) -> Table:
    """Each problem's two rows that need no solving: x = 0, and a point above its spectrum."""
    count = len(equations.problems)
    owner = np.repeat(np.arange(count), 2)
    x = np.outer(equations.upper_bounds, [0, TOP_MARGIN]).ravel()
    e = equations.far_field(owner, np.repeat(x[1::2], 2))
    table = Table.of(equations, owner, x, np.full(2 * count, GAP), e, np.zeros(2 * count))
    table.mass_above[:] = np.outer([p.rank.mass for p in equations.problems], [1, 0]).ravel()
    return table


def solve_at(
    equations: Equations,
    owner: Array,
    x: Array,
    tolerance: float | Array,
    guess: Array | None = None,
    distance: Array | None = None,
) -> tuple[Table, Array]:
    """`find_roots` at real x. Returns rows for the points that were solved, and which those are."""
    roots = find_roots(equations, owner, x, tolerance, guess, distance)
    kind = np.where(roots.real, GAP, BULK)
    table = Table.of(equations, owner, x, kind, roots.e, roots.noise, roots.slope)
    return (table if roots.found.all() else table[roots.found]).with_counts(equations), roots.found


def guess_between(equations: Equations, table: Table, left: Array, share: Array) -> Array:
    """A guess of e, a `share` of the way from each row `left` to the next."""
    owner, share = table.owner[left], share[:, None]
    low, high = table.e[left], table.e[left + 1]
    pole = equations.coupling.pole(owner, low)
    start, end = low - pole, high - pole
    # Over decades of x the pole distance is close to a power of x, so interpolate its logarithm.
    geometric = np.exp(np.log(start) * (1 - share) + np.log(end) * share)
    far_apart = np.abs(np.log(np.abs(end / start))) > 1
    guess = np.where(far_apart, pole + geometric, low + share * (high - low))
    # From a real guess Newton's method could never leave the real line, so assume a semicircle.
    diameter = np.minimum(np.abs(high - low), 2 * np.abs(guess - low) / share)
    semicircle = guess.real + 1j * (np.sqrt(share * (1 - share)) * diameter)
    both_real = (table.kind[left] != BULK) & (table.kind[left + 1] != BULK)
    return np.where(both_real[:, None], semicircle, guess)
