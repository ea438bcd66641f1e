"""The loop of Edge-Newton. Each round solves one batch of points for all problems.

A problem's brackets are narrowed until its support is known. Then its bulks are refined. A new
node may show a gap, which opens brackets again.
"""

from typing import cast

import numpy as np

from ..checks import Array
from ..compute.backend import CPU
from ..compute.progress import Reporter
from ..equations import Equations
from ..equations.solution import Solution
from ..model.blocks import LawBlock
from ..model.structure import Problem
from .brackets import mark_hard_edges, narrow, open_brackets
from .bulks import MASS_ROUNDING, NARROWEST_CELL, NODE_SHARE, refine, rows_of_bulks, tail_power
from .curve import BulkCurve
from .mesh import Bulks, Scheme, scheme_for
from .settings import EdgeNewton
from .survey import cold_survey, commuting_approximation, warm_survey
from .table import Table, end_rows
from .trouble import MASS_ALLOWANCE, trouble

#: Most problems take under twenty rounds. One that needs this many will not converge.
MAX_ROUNDS = 300
#: For one problem. Its table then takes about 100 MB.
MAX_POINTS = 500_000
#: That of a commuting approximation. A looser one would leave narrow gaps to the costly problem.
START_TOLERANCE = 1e-3


def solve_bulks(
    equations: Equations, settings: EdgeNewton, reporter: Reporter, start: BulkCurve | None = None
) -> list[Solution]:
    """Solve every problem of the batch. A batch of one may `start` from a similar curve."""
    tolerance, count = settings.tolerance, len(equations.problems)
    accuracy = NODE_SHARE * tolerance
    starts = [start] if start else _approximate_curves(equations)
    survey = warm_survey(equations, starts, accuracy) if starts else None
    table = end_rows(equations).merged(
        cold_survey(equations, accuracy) if survey is None else survey
    )
    scheme, edge_error = scheme_for(equations, len(table)), np.zeros(count)
    for round_ in range(MAX_ROUNDS):
        reporter(1 - 0.85 ** (round_ + 1))
        mark_hard_edges(equations, table)
        working = np.bincount(table.owner) < MAX_POINTS
        brackets = open_brackets(table)
        brackets = brackets[working[table.owner[brackets]]]
        if brackets.size:
            # A problem's bulks wait until all its edges are known.
            working[table.owner[brackets]] = False
            table = narrow(equations, table, brackets, accuracy, edge_error)
        rows = rows_of_bulks(table, np.isnan(table.integral) & working[table.owner])
        if rows.size:
            table = refine(equations, table, rows, scheme, tolerance)
            # Once a long list has its `PoleTree`, nodes are cheap and the polynomial is faster.
            # Every bulk is then checked again with it.
            if (cheaper := scheme_for(equations, 0)) != scheme:
                scheme, table.integral[:] = cheaper, np.nan
        elif not brackets.size:
            break
    return _solutions(equations, table, scheme, edge_error, tolerance)


def _approximate_curves(equations: Equations) -> list[BulkCurve]:
    """The solutions of the commuting approximations, if every problem has one."""
    problems = []
    for problem in equations.problems:
        approximation = commuting_approximation(problem)
        if approximation is None:
            return []
        problems.append(approximation)
    approximate = Equations(problems, CPU)
    approximate.tick = equations.tick
    solutions = solve_bulks(approximate, EdgeNewton(tolerance=START_TOLERANCE), Reporter(None))
    return [cast(BulkCurve, solution.curve) for solution in solutions]


def _solutions(
    equations: Equations, table: Table, scheme: Scheme, edge_error: Array, tolerance: float
) -> list[Solution]:
    """Split the table by problem, and check each bulk's integral against its counted mass."""
    table = table[rows_of_bulks(table, table.integral > 0)]
    # At a cusp, rounding can leave a spurious bulk with neither width nor mass.
    found = Bulks(table)
    spurious = found.first[found.high - found.low < NARROWEST_CELL * found.high]
    if spurious.size:
        table = table[rows_of_bulks(table, ~np.isin(np.arange(len(table)), spurious))]
    bulks, count = Bulks(table), len(equations.problems)
    owner = table.owner[bulks.first]
    support = np.column_stack([np.where(bulks.hard, 0, bulks.low), bulks.high])
    misfit = np.abs(table.integral[bulks.first] - bulks.masses)
    wrong = misfit > MASS_ALLOWANCE * (tolerance * bulks.masses + MASS_ROUNDING)
    expected = np.array([problem.rank.mass for problem in equations.problems])
    lost = np.abs(expected - np.bincount(owner, bulks.masses, count))
    errors = lost + np.bincount(owner, misfit, count)
    failed = (np.bincount(owner, wrong, count) > 0) | (lost > 1e-12 * expected)
    missed, powers = np.where(failed, errors, 0), np.zeros(count)
    powers[owner[bulks.hard]] = tail_power(table.exponent[bulks.first[bulks.hard]])
    first_row = np.searchsorted(table.owner, np.arange(count + 1))
    first_bulk = np.searchsorted(owner, np.arange(count + 1))
    nodes = table.nodes()
    for problem, lowest in zip(equations.problems, first_bulk, strict=False):
        if lowest < len(support) and support[lowest, 0] < _stand_in_for_zero(problem):
            support[lowest, 0] = 0
    return [
        Solution(
            BulkCurve(
                nodes[first_row[k] : first_row[k + 1]],
                support[first_bulk[k] : first_bulk[k + 1]],
                bulks.masses[first_bulk[k] : first_bulk[k + 1]],
                powers[k],
                tolerance,
                scheme,
            ),
            float(errors[k]),
            int(equations.evaluations[k]),
            trouble(equations.problems[k], missed[k], edge_error[k], tolerance),
        )
        for k in range(count)
    ]


def _stand_in_for_zero(problem: Problem) -> float:
    """A law that reaches 0 is cut off here. An edge that is lower still is truly at 0.

    That does not hold with fewer rows than columns: a gap then parts the bulk from the atom.
    """
    block = problem.block
    is_cut = isinstance(block, LawBlock) and block.reaches_zero
    is_cut = is_cut and problem.live_weights.sum() >= problem.gamma
    return float(problem.mean_eigenvalues.min()) if is_cut else 0.0
