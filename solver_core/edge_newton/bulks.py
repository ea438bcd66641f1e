"""Fill the bulks with nodes until two orders of interpolation agree and each mass is met."""

import numpy as np

from ..checks import Array
from ..compute.intervals import spread_out
from ..equations import Equations
from .mesh import ORDER, WIDEST_CELL, Bulks, Stencils
from .table import BULK, HARD, LOWER, UPPER, Table, between, solved_at

#: The bound on a node's own error, as a share of the tolerance. The true error is far smaller.
NODE_SHARE = 0.9
#: Where the density is far below its peak, the error is measured against this multiple of it.
#: That keeps tails accurate, and follows a dip down until it ends or shows a gap.
LOCAL_SCALE = 30
#: In log x. Over a longer cell, e could have a feature that neither end feels.
LONGEST_CELL = 2.0
#: As a share of x: some hundred roundings.
NARROWEST_CELL = 1e-13
#: A cell in which so many nodes failed is limited by rounding, and is left alone.
MAX_MISSES = 2
#: How often a bulk's tolerance is cut tenfold while its integral misses its mass.
MAX_EFFORT = 3
#: Masses are differences of sums near 1, so they carry some dozens of roundings.
MASS_ROUNDING = 1e-14


def rows_of_bulks(table: Table, chosen: Array) -> Array:
    """All rows of the closed bulks whose first row is `chosen`."""
    opening = (table.kind == LOWER) | (table.kind == HARD)
    marks = np.flatnonzero(table.kind != BULK)
    closed = (opening & chosen)[marks[:-1]] & (table.kind[marks[1:]] == UPPER)
    steps = np.zeros(len(table) + 1, int)
    steps[marks[:-1][closed]] = 1
    steps[marks[1:][closed] + 1] -= 1
    return np.flatnonzero(np.cumsum(steps))


def refine(equations: Equations, table: Table, rows: Array, tolerance: float) -> Table:
    """One round of work on the bulks in `rows`. A finished bulk gets its integral."""
    part = table[rows]
    bulks = Bulks(part)
    cells = bulks.cells
    width = bulks.theta[cells + 1] - bulks.theta[cells]
    stretch = np.log(part.x[cells + 1] / part.x[cells])
    coarse = (width > WIDEST_CELL) | ((stretch > LONGEST_CELL) & (part.misses[cells] < MAX_MISSES))
    sparse = np.bincount(bulks.index[cells], coarse) > 0
    # A bulk in which no node can be solved cannot be interpolated at all.
    hopeless = np.bincount(bulks.index[cells], coarse & (part.misses[cells] > 2 * MAX_MISSES)) > 0
    table.integral[rows[bulks.first[hopeless]]] = 0

    plans = []
    wanted = np.maximum(width / WIDEST_CELL * 1.1, stretch / LONGEST_CELL)[coarse]
    if coarse.any():
        which, share = spread_out(np.maximum(wanted.astype(int), 1))
        left = cells[coarse][which]
        share = _jittered(share, part.misses[left])
        plans.append((left, share, between(equations, part, left, share), np.ones(len(left))))
    if not sparse.all():
        ready = cells[~sparse[bulks.index[cells]]]
        plans.append(_plan(equations, table, rows, part, Stencils(bulks, ready), ready, tolerance))

    left, share, guess, slack = (np.concatenate(column) for column in zip(*plans, strict=True))
    if not left.size:
        return table
    theta = bulks.theta[left] + share * (bulks.theta[left + 1] - bulks.theta[left])
    x = bulks.position(bulks.index[left], theta)
    accuracy = NODE_SHARE * tolerance * slack * 0.1 ** part.effort[bulks.first[bulks.index[left]]]
    distance = np.minimum(np.log(part.x[left + 1] / part.x[left]), 2)
    added, found = solved_at(equations, part.owner[left], x, accuracy, guess, distance)
    inside = (part.x[left] < x) & (x < part.x[left + 1])
    if not (found & inside).all():
        table.misses[rows[np.setdiff1d(left, left[found & inside])]] += 1
        added = added[inside[found]]
    return table.joined(added)


def _plan(
    equations: Equations,
    table: Table,
    rows: Array,
    part: Table,
    stencils: Stencils,
    cells: Array,
    tolerance: float,
) -> tuple[Array, Array, Array, Array]:
    """New nodes for the cells that need them: left row, share of the cell, guess and slack."""
    bulks, bulk = stencils.bulks, stencils.bulk
    sigma, height = stencils.gather(part.sigma), part.sigma.imag
    # Re σ takes part because it feels a hidden gap or a faint bulk from farther away.
    error = np.abs((stencils.error_weights * (sigma - sigma[ORDER // 2])).sum(axis=0))
    noise = (np.abs(stencils.error_weights) * part.noise[stencils.rows]).sum(axis=0)
    local = np.maximum(height[cells], height[cells + 1])
    scale = np.minimum(bulks.peaks(height)[bulk], LOCAL_SCALE * local)
    allowed = tolerance * 0.1 ** part.effort[bulks.first[bulk]] * scale + 8 * noise
    divisible = part.x[cells + 1] - part.x[cells] > NARROWEST_CELL * part.x[cells]
    rough = (error > allowed) & divisible & (part.misses[cells] < MAX_MISSES)

    smooth = np.flatnonzero((np.bincount(bulk, rough) == 0)[bulk])
    if smooth.size:
        integrals = np.bincount(bulk[smooth], stencils.integrals(sigma.imag / np.pi, smooth, 1))
        done = np.unique(bulk[smooth])
        _check_masses(
            table,
            rows[bulks.first[done]],
            integrals[done],
            bulks.masses[done],
            tolerance,
        )

    rough = np.flatnonzero(rough)
    # Each halving gains about 2^−ORDER. Cheap problems take several at once, to save rounds.
    parts = 1.35 * (error[rough] / allowed[rough]) ** (1 / (ORDER - 2))
    counts = np.ones(len(rough), int) if equations.costly else np.clip(parts.astype(int), 1, 5)
    which, share = spread_out(counts)
    cell = rough[which]
    left, share = cells[cell], _jittered(share, part.misses[cells[cell]])
    guess = np.einsum("nc,nck->ck", stencils.basis(cell, share), stencils.gather(part.e, cell))
    wild = np.flatnonzero((error[cell] > 0.2 * local[cell]) | (guess.imag < 0).all(axis=1))
    if wild.size:
        guess[wild] = between(equations, part, left[wild], share[wild])
    return left, share, guess, np.maximum(scale[cell] / local[cell], 1)


def _check_masses(
    table: Table,
    first: Array,
    integrals: Array,
    masses: Array,
    tolerance: float,
) -> None:
    """Finish the bulks whose integral meets the counted mass, and tighten the others."""
    hard = np.flatnonzero(table.kind[first] == HARD)
    if hard.size:
        powers = tail_power(table.rise[first[hard]])
        integrals[hard] += table.sigma[first[hard]].imag / np.pi / powers
    met = np.abs(integrals - masses) <= tolerance * masses + MASS_ROUNDING
    finished = met | (table.effort[first] >= MAX_EFFORT)
    table.integral[first[finished]] = integrals[finished]
    table.effort[first[~finished]] += 1


def tail_power(slope: Array) -> Array:
    """The power of x in x·f(x) at a hard edge, which is 1/n."""
    return 1 / np.clip(np.rint(1 / slope), 2, 1000)


def _jittered(share: Array, misses: Array) -> Array:
    """After a miss, try somewhere else."""
    return share * (1 - 0.13 * misses)
