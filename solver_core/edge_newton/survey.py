"""The first points: spread over the spectrum, or carried over from a neighbouring solution."""

import numpy as np

from ..checks import Array
from ..equations import Equations
from ..model.structure import Problem
from .curve import BulkCurve
from .edges import find_edges
from .single import explicit_edges
from .table import BULK, HARD, Table, solved_at

#: The fewest even angles that leave no cell wider than the mesh allows.
NODES_CARRIED = 7
#: Any further narrow bulks are found by their counts, in later rounds.
MOST_LONE = 200


def cold_survey(equations: Equations, tolerance: float) -> Table:
    """Even points in log x, and some eigenvalues of Λ̄, near which narrow bulks lie."""
    if equations.unknowns == 1 and not equations.problems[0].rows:
        return explicit_edges(equations)
    points = [_first_points(problem, equations.costly) for problem in equations.problems]
    owner = np.repeat(np.arange(len(points)), [len(x) for x in points])
    return solved_at(equations, owner, np.concatenate(points), tolerance)[0]


def _first_points(problem: Problem, costly: bool) -> Array:
    levels = np.sort(problem.mean_eigenvalues)
    ratio = problem.gamma * problem.block.share / problem.live_weights.sum()
    high = 1.02 * problem.ceiling
    low = min(0.9 * max((1 - ratio**0.5) ** 2, 1e-3) * levels[0], high / 1.1)
    even = low * (high / low) ** (_COSTLY_SPREAD if costly else _CHEAP_SPREAD)
    # An eigenvalue has a bulk of its own when its neighbours are farther than it disperses.
    apart = np.diff(np.log(levels)) ** 2 > 4 * problem.gamma * problem.block.shares.min()
    lone = np.append(True, apart) & np.append(apart, True)
    lone[-1] = apart[-1:].all()
    own = levels[lone] + problem.gamma * problem.block.traces @ problem.weights * (
        levels[lone] == levels[-1]
    )
    own = np.append(own[-MOST_LONE:], _lone_rows(problem))
    return np.append(even, own[own < high])


def _lone_rows(problem: Problem) -> Array:
    """Rows of an outstanding variance s have a bulk of their own, near γ s τ(Λ_k) past the mean."""
    if problem.rows is None:
        return np.empty(0)
    values, shares, block = problem.rows.values, problem.rows.shares, problem.block
    k = block.traces.argmax()
    # A gap needs a spacing of several times the bulks' width, so a dip is tried too.
    apart = np.diff(np.log(values)) ** 2 > 4 * shares[:-1] * problem.weights[k] / problem.gamma
    lone = np.flatnonzero(apart)[:MOST_LONE]
    between = np.sqrt(values[lone] * values[lone + 1])
    mean = problem.rows.mean * problem.weights @ block.traces / block.share
    return problem.gamma * block.traces[k] * np.append(values[lone], between) + mean


# Where points are dear, few are tried. Where rounds are, many.
_COSTLY_SPREAD, _CHEAP_SPREAD = np.linspace(0, 1, 6), np.linspace(0, 1, 20)


def warm_survey(equations: Equations, start: BulkCurve, tolerance: float) -> Table | None:
    """Follow the old edges, and move some old nodes with them. None if no edge can be followed."""
    old = start.table
    rows = np.flatnonzero((old.kind != BULK) & (old.kind != HARD))
    anywhere = np.tile([0, equations.ceilings[0] * 1.3], (len(rows), 1))
    owner = np.zeros(len(old), int)
    edges, found = find_edges(
        equations, owner[rows], old.x[rows], old.e[rows].real, anywhere, tolerance
    )
    if not found.any():
        return None
    rows, nodes = rows[found], _carried_nodes(start)
    places, anchors = np.log(old.x[nodes]), np.log(old.x[rows])
    x = old.x[nodes] * np.interp(places, anchors, edges.x / old.x[rows])
    moves = (edges.e - old.e[rows]).real
    shift = np.column_stack([np.interp(places, anchors, column) for column in moves.T])
    # Where e spans decades, the shift of a distant edge says nothing.
    shift = np.where(0.3 * np.abs(old.e[nodes]) > np.abs(shift), shift, 0)
    below = x < equations.ceilings[0]
    edges = edges.joined()
    twin = (edges.kind[1:] == edges.kind[:-1]) & np.isclose(
        edges.mass_above[1:], edges.mass_above[:-1], 1e-13, 0
    )
    edges = edges[np.append(True, ~twin)]
    if not below.any():
        return edges
    x, guess = x[below], (old.e[nodes] + shift)[below]
    return edges.joined(
        solved_at(equations, owner[: len(x)], x, tolerance, guess, np.full(len(x), 0.1))[0]
    )


def _carried_nodes(start: BulkCurve) -> Array:
    """In each old bulk, the nodes nearest to a few even angles."""
    old, bulks = start.table, start.bulks
    keys = bulks.index + bulks.theta / 4
    angles = np.pi * np.arange(1, NODES_CARRIED + 1) / (NODES_CARRIED + 1)
    wanted = (np.arange(len(bulks.low))[:, None] + angles / 4).ravel()
    nearest = np.unique(np.rint(np.interp(wanted, keys, np.arange(len(old)))).astype(int))
    return nearest[old.kind[nearest] == BULK]
