"""The loop of Edge-Newton. Each round is one batch over all open brackets or rough cells."""

import numpy as np

from ..checks import Array
from ..compute.progress import Reporter
from ..equations import Equations
from ..equations.solution import Solution
from .brackets import mark_tails, narrow, open_brackets
from .bulks import MASS_ROUNDING, NARROWEST_CELL, NODE_SHARE, refine, rows_of_bulks, tail_power
from .curve import BulkCurve
from .mesh import Bulks
from .settings import EdgeNewton
from .survey import cold_survey, warm_survey
from .table import Table, ends

#: Far more than any problem that converges needs; most take under twenty.
MAX_ROUNDS = 300
#: For one problem. Its table then takes about 100 MB.
MAX_POINTS = 500_000
#: A bulk's integral may miss its mass by this many tolerances before that is reported.
MASS_ALLOWANCE = 10


def solve_bulks(
    equations: Equations, settings: EdgeNewton, reporter: Reporter, start: BulkCurve | None = None
) -> list[Solution]:
    """Solve every problem of the batch. `start` is a nearby solution of a lone problem."""
    tolerance, count = settings.tolerance, len(equations.problems)
    accuracy = NODE_SHARE * tolerance
    first = warm_survey(equations, start, accuracy) if start else None
    table = ends(equations).joined(cold_survey(equations, accuracy) if first is None else first)
    doubt = np.zeros(count)
    for round_ in range(MAX_ROUNDS):
        reporter(1 - 0.85 ** (round_ + 1))
        working = np.bincount(table.owner) < MAX_POINTS
        brackets = open_brackets(mark_tails(equations, table))
        brackets = brackets[working[table.owner[brackets]]]
        if brackets.size:
            # A problem's bulks wait until its support is closed.
            working[table.owner[brackets]] = False
            table = narrow(equations, table, brackets, accuracy, doubt)
        rows = rows_of_bulks(table, np.isnan(table.integral) & working[table.owner])
        if rows.size:
            table = refine(equations, table, rows, tolerance)
        elif not brackets.size:
            break
    return _solutions(equations, table, doubt, tolerance)


def _solutions(
    equations: Equations, table: Table, doubt: Array, tolerance: float
) -> list[Solution]:
    """Split the table by problem, and check each bulk's integral against its counted mass."""
    table = table[rows_of_bulks(table, table.integral > 0)]
    # At a cusp, rounding can leave a sliver between two gaps, with neither width nor mass.
    found = Bulks(table)
    slivers = found.first[found.high - found.low < NARROWEST_CELL * found.high]
    if slivers.size:
        table = table[rows_of_bulks(table, ~np.isin(np.arange(len(table)), slivers))]
    bulks, count = Bulks(table), len(equations.problems)
    owner = table.owner[bulks.first]
    support = np.column_stack([np.where(bulks.hard, 0, bulks.low), bulks.high])
    misfit = np.abs(table.integral[bulks.first] - bulks.masses)
    wrong = misfit > MASS_ALLOWANCE * (tolerance * bulks.masses + MASS_ROUNDING)
    expected = np.array([problem.rank.mass for problem in equations.problems])
    lost = np.abs(expected - np.bincount(owner, bulks.masses, count))
    errors = lost + np.bincount(owner, misfit, count)
    failed = (np.bincount(owner, wrong, count) > 0) | (lost > 1e-12 * expected)
    powers = np.zeros(count)
    powers[owner[bulks.hard]] = tail_power(table.rise[bulks.first[bulks.hard]])
    rows, own = (np.searchsorted(owners, np.arange(count + 1)) for owners in (table.owner, owner))
    nodes = table.nodes()
    return [
        Solution(
            BulkCurve(
                nodes[rows[k] : rows[k + 1]],
                support[own[k] : own[k + 1]],
                bulks.masses[own[k] : own[k + 1]],
                powers[k],
                tolerance,
            ),
            float(errors[k]),
            int(equations.evaluations[k]),
            _trouble(failed[k], errors[k], doubt[k], tolerance),
        )
        for k in range(count)
    ]


def _trouble(failed: bool, error: float, doubt: float, tolerance: float) -> str:
    remedy = (
        "Standardise the variables if their units differ widely, raise tolerance, or narrow "
        "the range of the eigenvalues, weights or multiplicities."
    )
    if failed:
        return (
            f"The density misses its mass by {error:.2g}, beyond tolerance {tolerance:g}. {remedy}"
        )
    if doubt:
        return f"Rounding hides an edge, which may be off by a share of {doubt:.1g}. {remedy}"
    return ""
