"""Complete the support. A *bracket* is a pair of neighbouring rows with something between them:

- an edge, if one is in a bulk and the other is not;
- a bulk, if neither is in a bulk and their counts F differ;
- perhaps a gap, if the density dips between them. From a distance, a narrow gap at x₀ looks like
  the cusp f ∝ |x − x₀|^(1/3).

A bracket is identified by its left row.
"""

import numpy as np

from ..checks import EPS, Array
from ..compute.intervals import spread_out
from ..equations import Equations
from ..model.blocks import LawBlock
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
    guess_between,
    solve_at,
)

#: After this many rounds in which none of its points was solved, a bracket is limited by rounding.
MAX_FAILURES = 4
#: The narrowest bracket, relative to x: a hundred machine epsilons.
NARROWEST = 2e-14
#: An edge with a larger relative uncertainty is reported.
MAX_EDGE_ERROR = 1e-6
#: Of π x f(x) at a hard edge. With a law, the equations cannot be solved below a tenth of it.
LEAST_HEIGHT = 3e-6


def open_brackets(table: Table) -> Array:
    """The left rows of the brackets that still need work."""
    starts, ends = BULK_TO_THE_RIGHT[table.kind[:-1]], BULK_TO_THE_LEFT[table.kind[1:]]
    above = table.mass_above
    hidden_bulk = ~starts & (above[:-1] - above[1:] > 64 * EPS * above[:-1])
    from_left, from_right = _distances_to_cusp(table, slice(None, -1), slice(1, None))
    width = np.log(table.x[1:] / table.x[:-1])
    dip = (from_left > 0) & (from_right > 0) & (from_left + from_right < 1.5 * width)
    wanted = (starts != ends) | ((hidden_bulk | dip) & ~_at_rounding_limit(table))
    return np.flatnonzero(wanted & (table.owner[:-1] == table.owner[1:]))


def _distances_to_cusp(
    table: Table, left: Array | slice, right: Array | slice
) -> tuple[Array, Array]:
    """From each side, the distance in log x at which a cube root with that slope would be 0."""
    return -1 / (3 * table.exponent[left]), 1 / (3 * table.exponent[right])


def narrow(
    equations: Equations, table: Table, left: Array, tolerance: float, edge_error: Array
) -> Table:
    """One round of work on the brackets `left`.

    `edge_error` is updated in place. It holds each problem's largest reported uncertainty.
    """
    stuck = _at_rounding_limit(table)[left]
    if stuck.any():
        return table.merged(_approximate_edges(table, left[stuck], edge_error))
    has_edge = BULK_TO_THE_RIGHT[table.kind[left]] != BULK_TO_THE_LEFT[table.kind[left + 1]]
    is_hard = (table.x[left] == 0) & equations.hard_edges[table.owner[left]]
    added, unsolved = [], np.ones(len(left), bool)
    folds = np.flatnonzero(has_edge & ~is_hard)
    if folds.size:
        edges, found = _edges_inside(equations, table, left[folds], tolerance)
        added.append(edges)
        unsolved[folds[found]] = False
    if unsolved.any():
        added.append(_subdivide(equations, table, left[unsolved], has_edge[unsolved], tolerance))
    return table.merged(*added)


def _at_rounding_limit(table: Table) -> Array:
    too_narrow = table.x[1:] - table.x[:-1] < NARROWEST * table.x[1:]
    return too_narrow | (table.failures[:-1] >= MAX_FAILURES)


def _edges_inside(
    equations: Equations, table: Table, left: Array, tolerance: float
) -> tuple[Table, Array]:
    """The edges that Newton's method finds in the brackets, and which brackets gave one.

    It starts where the density on the bulk's side extrapolates to 0. If that is not in or near the
    bracket, it starts from the gap's side.
    """
    upper = BULK_TO_THE_RIGHT[table.kind[left]]
    inner, outer = left + ~upper, left + upper
    owner, bracket = table.owner[left], np.column_stack([table.x[left], table.x[left + 1]])
    width = np.log(np.maximum(table.x[outer] / table.x[inner], 1e-2))
    # Near an edge the density is a square root, which is 0 at half the distance of its tangent.
    share = -0.5 / table.exponent[inner] / width
    from_gap = ~((share > 0) & (share < 1.5)) & (table.kind[outer] == GAP) & (table.x[outer] > 0)
    shift = width * np.where(share > 0, np.minimum(share, 0.9), 0.5)
    pole_distance = equations.coupling.pole_distance(owner, table.e[inner])
    e = (table.e[inner] + pole_distance * table.slope[inner] * shift[:, None]).real
    x = np.where(from_gap, table.x[outer], table.x[inner] * np.exp(shift))
    e = np.where(from_gap[:, None], table.e[outer].real, e)
    edges, found = find_edges(equations, owner, x, e, bracket, tolerance)
    right_kind = edges.kind == np.where(upper, UPPER, LOWER)[found]
    found[found] = right_kind
    return edges[right_kind], found


def _subdivide(
    equations: Equations, table: Table, left: Array, has_edge: Array, tolerance: float
) -> Table:
    """Solve at points inside each bracket: evenly in log x, or around the bottom of a dip."""
    low, high = table.x[left], table.x[left + 1]
    bracket, share = spread_out(np.full(len(left), 1 if equations.costly else 3))
    share *= 1 - 0.17 * table.failures[left][bracket] / MAX_FAILURES  # never the same point twice
    from_left, from_right = _distances_to_cusp(table, left, left + 1)
    deepest = (from_left / (from_left + from_right))[bracket]
    dips = np.isfinite(deepest) & (table.failures[left] == 0)[bracket]
    share[dips] = np.clip(deepest + 0.2 * (share - 0.5), 0.02, 0.98)[dips]
    # A bracket that starts at 0 is endless in log x, so go down by a fixed factor.
    start = np.where(low > 0, low, high / (30 if equations.costly else 1e4))
    x = start[bracket] * (high / start)[bracket] ** share

    # A hidden bulk is often at an eigenvalue of Σ c_k Λ_k, as counted at either end.
    hints = np.stack([table.eigenvalue_above[left], table.eigenvalue_below[left + 1]])
    usable = ~has_edge & (low < hints) & (hints < high)
    usable[0] &= ~(usable[1] & np.isclose(hints[0], hints[1], 1e-3, 0))
    bracket, x = np.append(bracket, np.nonzero(usable)[1]), np.append(x, hints[usable])

    rows, width = left[bracket], np.log(high / start)[bracket]
    share = np.clip(np.log(x / start[bracket]) / width, 0.01, 0.99)
    guess = guess_between(equations, table, rows, share)
    lowest = np.flatnonzero(low[bracket] == 0)
    if lowest.size:
        guess[lowest] = _guess_below(equations, table, rows[lowest] + 1, x[lowest])
    added, found = solve_at(equations, table.owner[rows], x, tolerance, guess, np.minimum(width, 2))
    table.failures[left] += np.bincount(bracket, found, len(left)) == 0
    return added


def _guess_below(equations: Equations, table: Table, rows: Array, x: Array) -> Array:
    """Extrapolate e from `rows` down to x, with the pole distance as a power of x."""
    powers = np.clip(table.slope[rows].real, -1, 0)
    growth = (x / table.x[rows])[:, None] ** powers - 1
    e = table.e[rows] + equations.coupling.pole_distance(table.owner[rows], table.e[rows]) * growth
    return e.real + 1j * np.maximum(e.imag, 1e-2 * np.abs(e))


def _approximate_edges(table: Table, left: Array, edge_error: Array) -> Table:
    """For brackets that cannot be narrowed, take the end outside the bulk as the edge.

    If that end is x = 0, the other end is marked in `table` as a hard edge instead.
    """
    upper = BULK_TO_THE_RIGHT[table.kind[left]]
    width = 1 - table.x[left] / table.x[left + 1]
    np.maximum.at(edge_error, table.owner[left], np.where(width > MAX_EDGE_ERROR, width, 0))
    hard = (table.x[left] == 0) & (table.kind[left + 1] == BULK)
    table.kind[left[hard] + 1] = HARD
    table.mass_above[left[hard] + 1] = table.mass_above[left[hard]]
    left, upper = left[~hard], upper[~hard]
    edges = table[left + upper]
    edges.kind = np.where(upper, UPPER, LOWER)
    edges.noise = np.abs(table.sigma[left + 1] - table.sigma[left])
    edges.x = np.where(edges.x > 0, edges.x, table.x[left + 1] / 2)
    edges.integral[:] = np.nan
    return edges


def mark_hard_edges(equations: Equations, table: Table) -> None:
    """Mark a bulk's lowest node as HARD once x·f(x) has become a power x^(1/n), n = 2, 3, ...

    Going lower brings it closer to a power, but loses as many digits to rounding. The two errors
    are equal near 1e-7. The node must lie below every scale of the problem. A law that reaches 0
    has no least scale, so there it is enough that rounding is about to hide the density.
    """
    if not equations.hard_edges.any():
        return
    rows = np.flatnonzero(equations.hard_edges[table.owner] & (table.x == 0)) + 1
    rows = rows[table.kind[rows] == BULK]
    power, height = table.exponent[rows], table.sigma[rows].imag
    is_power = np.abs(1 / power - np.rint(1 / power)) < 1e-6
    problems = [equations.problems[k] for k in table.owner[rows]]
    is_low = table.x[rows] < 1e-3 * np.array([problem.smallest_scale for problem in problems])
    is_law = np.array([isinstance(problem.block, LawBlock) for problem in problems], bool)
    is_low |= is_law & (height < LEAST_HEIGHT)
    noisy = table.noise[rows] > 1e-8 * height
    rows = rows[is_low & (power > 0) & (is_power | noisy)]
    table.kind[rows], table.mass_above[rows] = HARD, table.mass_above[rows - 1]
