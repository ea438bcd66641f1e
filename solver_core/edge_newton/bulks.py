"""Add nodes to the bulks until the density is resolved.

A *cell* lies between two neighbouring nodes. It is split while leaving one node out of its stencil
changes the interpolated σ by more than tolerance · (the bulk's largest Im σ). A bulk is finished
when no cell needs that, and ∫ f dx over it matches its counted mass.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.intervals import spread_out
from ..equations import Equations
from .mesh import WIDEST_CELL, Bulks, Scheme, Stencils
from .table import BULK, HARD, LOWER, UPPER, Table, guess_between, solve_at

#: The share of the tolerance that a node's error bound may take. The true error is far smaller.
NODE_SHARE = 0.9
#: Where the density is far below its peak, the error is relative to this multiple of the local
#: value. That keeps tails accurate, and refines a dip until it has a minimum or shows a gap.
LOCAL_SCALE = 30
#: In log x. Inside a longer cell, e could have a feature that shows at neither end.
LONGEST_CELL = 2.0
#: Relative to x: a few hundred machine epsilons.
NARROWEST_CELL = 1e-13
#: In cells. A bulk with more is taken to have ripples, one for each eigenvalue of a long list.
LONG_BULK = 500
#: A cell in which this many nodes failed is limited by rounding, and is not split again.
MAX_FAILURES = 2
#: How often a bulk's tolerance may be divided by ten while its integral misses its mass.
MAX_TIGHTENINGS = 3
#: Masses are differences of sums near 1, so their error is some dozens of machine epsilons.
MASS_ROUNDING = 1e-14


class _NewNodes(NamedTuple):
    left: Array  # (n,) the row on the left of each
    share: Array  # (n,) its place in that cell, as a share of the width in θ
    guess: Array  # (n, K) of e
    slack: Array  # (n,) the factor by which its relative error may exceed the tolerance


def rows_of_bulks(table: Table, chosen: Array) -> Array:
    """All rows of the bulks that have both edges, and whose first row is `chosen`."""
    opening = (table.kind == LOWER) | (table.kind == HARD)
    marks = np.flatnonzero(table.kind != BULK)
    closed = (opening & chosen)[marks[:-1]] & (table.kind[marks[1:]] == UPPER)
    steps = np.zeros(len(table) + 1, int)
    steps[marks[:-1][closed]] = 1
    steps[marks[1:][closed] + 1] -= 1
    return np.flatnonzero(np.cumsum(steps))


def refine(
    equations: Equations, table: Table, rows: Array, scheme: Scheme, tolerance: float
) -> Table:
    """One round of work on the bulks in `rows`. A finished bulk gets its integral."""
    part = table[rows]
    bulks = Bulks(part)
    cells, failures = bulks.cells, part.failures[bulks.cells]
    width = bulks.theta[cells + 1] - bulks.theta[cells]
    log_width = np.log(part.x[cells + 1] / part.x[cells])
    # A bulk is interpolated only when none of its cells is too wide.
    too_wide = (width > WIDEST_CELL) | ((log_width > LONGEST_CELL) & (failures < MAX_FAILURES))
    ready = np.bincount(bulks.index[cells], too_wide) == 0
    # If no node can be solved in such a cell, the bulk is dropped. Its mass is reported as missing.
    dropped = np.bincount(bulks.index[cells], too_wide & (failures > 2 * MAX_FAILURES)) > 0
    table.integral[rows[bulks.first[dropped]]] = 0

    new = []
    if too_wide.any():
        counts = np.maximum(width / WIDEST_CELL * 1.1, log_width / LONGEST_CELL)[too_wide]
        which, share = spread_out(np.maximum(counts.astype(int), 1))
        left = cells[too_wide][which]
        share = _avoid_failures(share, part.failures[left])
        guess = guess_between(equations, part, left, share)
        new.append(_NewNodes(left, share, guess, np.ones(len(left))))
    if ready.any():
        stencils = Stencils(bulks, cells[ready[bulks.index[cells]]], scheme)
        new.append(_split_or_finish(equations, table, rows, part, stencils, tolerance))

    left, share, guess, slack = (np.concatenate(column) for column in zip(*new, strict=True))
    if not left.size:
        return table
    bulk = bulks.index[left]
    theta = bulks.theta[left] + share * (bulks.theta[left + 1] - bulks.theta[left])
    x = bulks.position(bulk, theta)
    accuracy = NODE_SHARE * tolerance * slack * 0.1 ** part.tightenings[bulks.first[bulk]]
    distance = np.minimum(np.log(part.x[left + 1] / part.x[left]), 2)
    added, found = solve_at(equations, part.owner[left], x, accuracy, guess, distance)
    inside = (part.x[left] < x) & (x < part.x[left + 1])
    if not (found & inside).all():
        table.failures[rows[np.setdiff1d(left, left[found & inside])]] += 1
        added = added[inside[found]]
    return table.merged(added)


def _split_or_finish(
    equations: Equations,
    table: Table,
    rows: Array,
    part: Table,
    stencils: Stencils,
    tolerance: float,
) -> _NewNodes:
    """New nodes for the unresolved cells of `part` = `table[rows]`.

    Bulks that have no such cell get their mass checked, and the outcome goes into `table`.
    """
    bulks, bulk, cells = stencils.bulks, stencils.bulk, stencils.cells
    sigma, height = stencils.gather(part.sigma), part.sigma.imag
    # The error includes Re σ, which shows a hidden gap or a faint bulk from farther away.
    error = np.abs((stencils.error_weights * (sigma - sigma[stencils.middle])).sum(axis=0))
    noise = (np.abs(stencils.error_weights) * part.noise[stencils.rows]).sum(axis=0)
    local = np.maximum(height[cells], height[cells + 1])
    least_scale = equations.resolutions[part.owner[cells]] / tolerance
    scale = np.minimum(bulks.peaks(height)[bulk], LOCAL_SCALE * local + least_scale)
    allowed = tolerance * 0.1 ** part.tightenings[bulks.first[bulk]] * scale + 8 * noise
    divisible = part.x[cells + 1] - part.x[cells] > NARROWEST_CELL * part.x[cells]
    split = (error > allowed) & divisible & (part.failures[cells] < MAX_FAILURES)

    resolved = np.flatnonzero((np.bincount(bulk, split) == 0)[bulk])
    if resolved.size:
        integrals = np.bincount(bulk[resolved], stencils.integrals(resolved, 1))
        done = np.unique(bulk[resolved])
        first = rows[bulks.first[done]]
        _check_masses(table, first, integrals[done], bulks.masses[done], tolerance)

    split = np.flatnonzero(split)
    # The error falls roughly as width^order. Cheap problems add several nodes, to save rounds.
    parts = 1.35 * (error[split] / allowed[split]) ** (1 / (stencils.scheme.order - 2))
    counts = np.ones(len(split), int) if equations.costly else np.clip(parts.astype(int), 1, 5)
    which, share = spread_out(counts)
    cell = split[which]
    # Evenly spaced nodes may all meet a long list's ripples at one phase, and so hide them.
    is_long = (bulks.last - bulks.first > LONG_BULK)[bulk[cell]]
    share += is_long * np.sin(cell**2.0) / (6 * counts[which] + 6)
    left, share = cells[cell], _avoid_failures(share, part.failures[cells[cell]])
    guess = stencils.interpolate(part.e, cell, share)
    poor = np.flatnonzero((error[cell] > 0.2 * local[cell]) | (guess.imag < 0).all(axis=1))
    if poor.size:
        guess[poor] = guess_between(equations, part, left[poor], share[poor])
    return _NewNodes(left, share, guess, np.clip(scale[cell] / local[cell], 1, LOCAL_SCALE))


def _check_masses(
    table: Table, first: Array, integrals: Array, masses: Array, tolerance: float
) -> None:
    """Finish the bulks whose integral matches the counted mass, and tighten the others."""
    hard = np.flatnonzero(table.kind[first] == HARD)
    if hard.size:
        powers = tail_power(table.exponent[first[hard]])
        integrals[hard] += table.sigma[first[hard]].imag / np.pi / powers
    matches = np.abs(integrals - masses) <= tolerance * masses + MASS_ROUNDING
    finished = matches | (table.tightenings[first] >= MAX_TIGHTENINGS)
    table.integral[first[finished]] = integrals[finished]
    table.tightenings[first[~finished]] += 1


def tail_power(exponent: Array) -> Array:
    """At a hard edge x·f(x) ∝ x^(1/n), so a measured exponent that is near some 1/n is rounded.

    A law that reaches 0 can give any power up to 1/2, or one that drifts with log x.
    """
    n = np.clip(1 / exponent, 2, 1000)
    return 1 / np.where(np.abs(n - np.rint(n)) < 1e-3, np.rint(n), n)


def _avoid_failures(share: Array, failures: Array) -> Array:
    """Move the new nodes of a cell after each failure, so that no point is tried twice."""
    return share * (1 - 0.13 * failures)
