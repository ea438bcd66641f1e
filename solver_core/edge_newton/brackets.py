"""Close the support: find the edge beside a gap, the bulk between two, and the gap in a dip."""

import numpy as np

from ..checks import EPS, Array
from ..compute.intervals import spread_out
from ..equations import Equations
from .edges import find_edges
from .table import (
    BULK,
    BULK_TO_THE_LEFT,
    BULK_TO_THE_RIGHT,
    GAP,
    HARD,
    LOWER,
    UPPER,
    Table,
    between,
    solved_at,
)

#: After so many rounds in which no point of a bracket was solved, rounding is the cause.
MAX_MISSES = 4
#: A hundred roundings of x.
NARROWEST = 2e-14
#: An edge that is only known to within a wider bracket than this is reported.
DOUBTFUL_EDGE = 1e-6


def open_brackets(table: Table) -> Array:
    """The rows after which an edge or a bulk is still to be found."""
    starts, ends = BULK_TO_THE_RIGHT[table.kind[:-1]], BULK_TO_THE_LEFT[table.kind[1:]]
    above = table.mass_above
    # Two gap points with different counts have a bulk between them, however faint.
    hidden = ~starts & (above[:-1] - above[1:] > 64 * EPS * above[:-1])
    falling, rising = _distances_to_zero(table, slice(None, -1), slice(1, None))
    dip = (
        (falling > 0) & (rising > 0) & (falling + rising < 1.5 * np.log(table.x[1:] / table.x[:-1]))
    )
    wanted = (starts != ends) | ((hidden | dip) & ~_exhausted(table))
    return np.flatnonzero(wanted & (table.owner[:-1] == table.owner[1:]))


def _distances_to_zero(
    table: Table, left: Array | slice, right: Array | slice
) -> tuple[Array, Array]:
    """How far in log x the density would fall on from each side, were it a cube root.

    A narrow gap looks like that from afar, so where the two meet there may be one.
    """
    return -1 / (3 * table.rise[left]), 1 / (3 * table.rise[right])


def narrow(
    equations: Equations, table: Table, left: Array, tolerance: float, doubt: Array
) -> Table:
    """One round of work on every open bracket. `doubt` collects each problem's worst edge."""
    one_sided = BULK_TO_THE_RIGHT[table.kind[left]] != BULK_TO_THE_LEFT[table.kind[left + 1]]
    stuck = _exhausted(table)[left]
    if stuck.any():
        return table.joined(_give_up(table, left[stuck], doubt))
    added, unsolved = [], np.ones(len(left), bool)
    hopeful = np.flatnonzero(one_sided & ~_bottomless(equations, table, left))
    if hopeful.size:
        edges, found = _fold(equations, table, left[hopeful], tolerance)
        added.append(edges)
        unsolved[hopeful[found]] = False
    if unsolved.any():
        added.append(_probe(equations, table, left[unsolved], one_sided[unsolved], tolerance))
    return table.joined(*added)


def _exhausted(table: Table) -> Array:
    return (table.misses[:-1] >= MAX_MISSES) | (
        table.x[1:] - table.x[:-1] < NARROWEST * table.x[1:]
    )


def _bottomless(equations: Equations, table: Table, left: Array) -> Array:
    return (table.x[left] == 0) & equations.hard_edges[table.owner[left]]


def _fold(equations: Equations, table: Table, left: Array, tolerance: float) -> tuple[Table, Array]:
    """Start from the bulk's side if its square root points into the bracket, else from the gap."""
    upper = BULK_TO_THE_RIGHT[table.kind[left]]
    inner, outer = left + ~upper, left + upper
    owner, bracket = table.owner[left], np.column_stack([table.x[left], table.x[left + 1]])
    room = np.log(np.maximum(table.x[outer] / table.x[inner], 1e-2))
    # Near an edge the density is a square root, so it ends twice as near as its tangent.
    share = -0.5 / table.rise[inner] / room
    from_gap = ~((share > 0) & (share < 1.5)) & (table.kind[outer] == GAP) & (table.x[outer] > 0)
    shift = room * np.where(share > 0, np.minimum(share, 0.9), 0.5)
    lever = equations.coupling.lever(owner, table.e[inner])
    e = (table.e[inner] + lever * table.slope[inner] * shift[:, None]).real
    x = np.where(from_gap, table.x[outer], table.x[inner] * np.exp(shift))
    e = np.where(from_gap[:, None], table.e[outer].real, e)
    edges, found = find_edges(equations, owner, x, e, bracket, tolerance)
    facing = edges.kind == np.where(upper, UPPER, LOWER)[found]
    found[found] = facing
    return edges[facing], found


def _probe(
    equations: Equations, table: Table, left: Array, one_sided: Array, tolerance: float
) -> Table:
    """Cut each bracket, and between two gaps also try where the counted eigenvalues point."""
    low, high = table.x[left], table.x[left + 1]
    cuts = 1 if equations.costly else 3
    bracket, share = spread_out(np.full(len(left), cuts))
    share *= 1 - 0.17 * table.misses[left][bracket] / MAX_MISSES
    falling, rising = _distances_to_zero(table, left, left + 1)
    deepest = (falling / (falling + rising))[bracket]
    dips = np.isfinite(deepest) & (table.misses[left] == 0)[bracket]
    share[dips] = np.clip(deepest + 0.2 * (share - 0.5), 0.02, 0.98)[dips]
    # Below the lowest point there is no other end, so go down by a fixed factor.
    floor = np.where(low > 0, low, high / (30 if equations.costly else 1e4))
    x = floor[bracket] * (high / floor)[bracket] ** share
    hints = np.concatenate([table.hint_above[left], table.hint_below[left + 1]])
    hinted = np.tile(np.arange(len(left)), 2)
    usable = ~one_sided[hinted] & (low[hinted] < hints) & (hints < high[hinted])
    # When both ends point at one bulk, one try is enough.
    usable[: len(left)] &= ~(
        usable[len(left) :] & np.isclose(hints[: len(left)], hints[len(left) :], 1e-3, 0)
    )
    bracket, x = np.append(bracket, hinted[usable]), np.append(x, hints[usable])

    rows, span = left[bracket], np.log(high / floor)[bracket]
    guess = between(equations, table, rows, np.clip(np.log(x / floor[bracket]) / span, 0.01, 0.99))
    lowest = np.flatnonzero(low[bracket] == 0)
    if lowest.size:
        guess[lowest] = _extrapolated(equations, table, rows[lowest] + 1, x[lowest])
    added, found = solved_at(equations, table.owner[rows], x, tolerance, guess, np.minimum(span, 2))
    table.misses[left] += np.bincount(bracket, found, len(left)) == 0
    return added


def _extrapolated(equations: Equations, table: Table, rows: Array, x: Array) -> Array:
    owner = table.owner[rows]
    powers = np.clip(table.slope[rows].real, -1, 0)
    growth = (x / table.x[rows])[:, None] ** powers - 1
    e = table.e[rows] + equations.coupling.lever(owner, table.e[rows]) * growth
    return e.real + 1j * np.maximum(e.imag, 1e-2 * np.abs(e))


def _give_up(table: Table, left: Array, doubt: Array) -> Table:
    """Put an edge on the gap's end of brackets that rounding lets us narrow no further."""
    upper = BULK_TO_THE_RIGHT[table.kind[left]]
    width = 1 - table.x[left] / table.x[left + 1]
    np.maximum.at(doubt, table.owner[left], np.where(width > DOUBTFUL_EDGE, width, 0))
    to_zero = (table.x[left] == 0) & (table.kind[left + 1] == BULK)
    table.kind[left[to_zero] + 1] = HARD
    table.mass_above[left[to_zero] + 1] = table.mass_above[left[to_zero]]
    edges = table[(left + upper)[~to_zero]]
    edges.kind = np.where(upper, UPPER, LOWER)[~to_zero]
    edges.noise = np.abs(table.sigma[left + 1] - table.sigma[left])[~to_zero]
    edges.x = np.where(edges.x > 0, edges.x, table.x[left + 1][~to_zero] / 2)
    edges.integral[:] = np.nan
    return edges


def mark_tails(equations: Equations, table: Table) -> Table:
    """At a hard edge, stop going down where x·f(x) has become a power x^(1/n), n = 2, 3, ...

    The equations lose a digit for each one that the power gains, so they meet near 1e-7.
    """
    if not equations.hard_edges.any():
        return table
    rows = np.flatnonzero(equations.hard_edges[table.owner] & (table.x == 0)) + 1
    rows = rows[table.kind[rows] == BULK]
    power, height = table.rise[rows], table.sigma[rows].imag
    pure = np.abs(1 / power - np.rint(1 / power)) < 1e-6
    deep = table.x[rows] < 1e-3 * np.array([equations.problems[k].floor for k in table.owner[rows]])
    noisy = table.noise[rows] > 1e-8 * height
    rows = rows[deep & (power > 0) & (pure | noisy)]
    table.kind[rows], table.mass_above[rows] = HARD, table.mass_above[rows - 1]
    return table
