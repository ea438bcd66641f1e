"""All that is known about a batch of problems: checked points, sorted by problem and by x.

No point is thrown away. What remains to be done is read off neighbouring rows.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from ..checks import Array
from ..equations import Equations
from .points import find_roots

# The order breaks ties in x. HARD is the lowest node of a bulk that reaches down to zero.
UPPER, GAP, LOWER, HARD, BULK = range(5)
BULK_TO_THE_RIGHT = np.array([False, False, True, True, True])
BULK_TO_THE_LEFT = np.array([True, False, False, False, True])


@dataclass
class Nodes:
    """The columns that a finished curve keeps."""

    x: Array
    kind: Array
    e: Array
    sigma: Array
    mass_above: Array  # 1 − F(x), except in a bulk

    def __len__(self) -> int:
        return len(self.x)

    def __getitem__(self, rows: Array | slice) -> Self:
        return type(self)(*[column[rows] for column in vars(self).values()])


@dataclass
class Table(Nodes):
    owner: Array
    noise: Array  # the rounding error of σ
    slope: Array  # dlog lever / dlog x, in a bulk
    rise: Array  # dlog(x f) / dlog x, in a bulk
    hint_below: Array  # where the next bulks may be, except in a bulk
    hint_above: Array
    misses: Array  # failed attempts to add a point between this row and the next
    effort: Array  # on a bulk's first row: how often its tolerance was tightened
    integral: Array  # on a bulk's first row: NaN until the bulk is finished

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
        misses, effort = np.zeros((2, len(x)), int)
        rise, mass, below, above, integral = np.full((5, len(x)), np.nan)
        e = e.astype(complex)
        sigma, gradient = equations.coupling.sigma(owner, e)
        if slope is None:
            slope = np.zeros_like(e)
        else:
            change = (gradient * equations.coupling.lever(owner, e) * slope).sum(axis=1).imag
            rise = np.where(kind == BULK, change / sigma.imag, np.nan)
        return cls(
            x,
            kind,
            e,
            sigma,
            mass,
            owner,
            noise,
            slope,
            rise,
            below,
            above,
            misses,
            effort,
            integral,
        )

    def nodes(self) -> Nodes:
        return Nodes(self.x, self.kind.astype(np.int8), self.e, self.sigma, self.mass_above)

    def joined(self, *others: "Table") -> "Table":
        columns = zip(*(vars(table).values() for table in (self, *others)), strict=True)
        table = Table(*map(np.concatenate, columns))
        order = np.lexsort((table.kind, table.x, table.owner))
        owner, x, kind = table.owner[order], table.x[order], table.kind[order]
        repeated = (x[1:] == x[:-1]) & (owner[1:] == owner[:-1]) & (kind[1:] == kind[:-1])
        return table[order[np.append(True, ~repeated)] if repeated.any() else order]

    def count(self, equations: Equations) -> "Table":
        """Fill in the mass above each real point."""
        rows = np.flatnonzero(self.kind != BULK)
        if rows.size:
            counted = equations.count(self.owner[rows], self.x[rows], self.e[rows].real)
            self.mass_above[rows], self.hint_below[rows], self.hint_above[rows] = counted
        return self


def ends(equations: Equations) -> Table:
    """The rows that need no solving: x = 0, and a point above each problem's ceiling."""
    count = len(equations.problems)
    owner = np.repeat(np.arange(count), 2)
    x = np.outer(equations.ceilings, [0, 1.3]).ravel()
    e = equations.far_field(owner, np.repeat(x[1::2], 2))
    table = Table.of(equations, owner, x, np.full(2 * count, GAP), e, np.zeros(2 * count))
    table.mass_above[:] = np.outer([p.rank.mass for p in equations.problems], [1, 0]).ravel()
    return table


def solved_at(
    equations: Equations,
    owner: Array,
    x: Array,
    tolerance: float | Array,
    guess: Array | None = None,
    distance: Array | None = None,
) -> tuple[Table, Array]:
    """Rows for those of the points x that could be solved, and which those are."""
    roots = find_roots(equations, owner, x, tolerance, guess, distance)
    kind = np.where(roots.real, GAP, BULK)
    table = Table.of(equations, owner, x, kind, roots.e, roots.noise, roots.slope)
    return (table if roots.found.all() else table[roots.found]).count(equations), roots.found


def between(equations: Equations, table: Table, left: Array, share: Array) -> Array:
    """A rough guess of e, a `share` of the way from each row `left` to the next."""
    owner, share = table.owner[left], share[:, None]
    low, high = table.e[left], table.e[left + 1]
    pole = equations.coupling.pole(owner, low)
    near, far = low - pole, high - pole
    # Over decades of x, the lever follows powers of x.
    powers = np.exp(np.log(near) * (1 - share) + np.log(far) * share)
    far_apart = np.abs(np.log(np.abs(far / near))) > 1
    guess = np.where(far_apart, pole + powers, low + share * (high - low))
    # From a real guess Newton could never leave the real line. Assume a semicircle instead.
    arc = np.sqrt(share * (1 - share)) * np.minimum(
        np.abs(high - low), 2 * np.abs(guess - low) / share
    )
    both_real = ((table.kind[left] != BULK) & (table.kind[left + 1] != BULK))[:, None]
    return np.where(both_real, guess.real + 1j * arc, guess)
