"""Add nodes to a finished curve, for functions of e that need more of them than the density.

A rare population hardly shows in the density, so its own e_k may have features between the nodes.
"""

from collections.abc import Callable

import numpy as np

from ..checks import Array
from ..compute.backend import CPU
from ..equations import Equations
from ..model.structure import Problem
from .bulks import LOCAL_SCALE, NARROWEST_CELL
from .curve import BulkCurve
from .table import BULK, solve_at

#: Each halves the worst cells, so that a feature a millionth as wide as a cell is reached.
MAX_ROUNDS = 20
#: As a share of the curve's nodes: those added in one round, and in all. Rounding error, which no
#: node reduces, then costs about as much as the solve.
MOST_IN_A_ROUND, MOST_ADDED = 0.25, 2
#: Newton's, as a share of the density: as far as rounding allows.
TOLERANCE = 1e-14


def resolving(
    curve: BulkCurve, problem: Problem, function: Callable[[Array, Array], Array]
) -> tuple[BulkCurve, Array]:
    """A curve that resolves the imaginary parts of `function(x, e)`, and its values at the nodes.

    The function returns complex values (n, columns) that are real wherever e is.
    """
    equations, values = Equations([problem], CPU), function(curve.nodes, curve.table.e)
    at_once, most = int(MOST_IN_A_ROUND * len(values)) + 1, (1 + MOST_ADDED) * len(values)
    is_exact = curve.table.kind != BULK
    for _ in range(MAX_ROUNDS):
        bulks, errors = curve.bulks, curve.relative_errors(values)
        low, high = curve.nodes[bulks.cells], curve.nodes[bulks.cells + 1]
        wanted = (errors > LOCAL_SCALE * curve.tolerance) & (high - low > NARROWEST_CELL * high)
        left = bulks.cells[wanted][np.argsort(-errors[wanted])[:at_once]]
        if not left.size or len(values) >= most:
            break
        # A node is only as accurate as the density needed, so the cells' ends are solved again.
        ends = np.setdiff1d(np.append(left, left + 1), np.flatnonzero(is_exact))
        middles = bulks.position(bulks.index[left], (bulks.theta[left] + bulks.theta[left + 1]) / 2)
        x = np.append(curve.nodes[ends], middles)
        added, _ = solve_at(equations, np.zeros(len(x), int), x, TOLERANCE, curve.interpolated(x))
        added = added[added.kind == BULK]
        if not len(added):
            break
        is_replaced = np.isin(curve.nodes, added.x)
        kept = np.argsort(np.append(added.x, curve.nodes), kind="stable")
        kept = kept[np.append(np.ones(len(added), bool), ~is_replaced)[kept]]
        curve = curve.with_table(added.nodes().joined(curve.table)[kept])
        values = np.vstack([function(added.x, added.e), values])[kept]
        is_exact = np.append(np.ones(len(added), bool), is_exact)[kept]
    return curve, values
