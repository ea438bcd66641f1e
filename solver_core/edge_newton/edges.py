"""An edge is a fold: e is real, h = 0, and J has spectral radius exactly 1."""

import numpy as np

from ..checks import Array
from ..compute.stacks import apply, inverses
from ..equations import Equations
from ..equations.system import Linearisation
from .newton import nonlinearity
from .table import LOWER, UPPER, Table

#: Newton needs about five steps from a fair start. One that needs many more is better bisected.
MAX_STEPS = 14
#: The longest step, in units of the distance over which h is linear. Below 1 it crosses no pole.
STRIDE = 0.7


def find_edges(
    equations: Equations, owner: Array, x: Array, e: Array, bracket: Array, tolerance: float
) -> tuple[Table, Array]:
    """Newton's method on the K + 1 real equations in (e, x), from the given starts.

    Returns the edges that lie strictly inside their `bracket` (n×2), and which starts gave one.
    """
    found, kind, noise = np.zeros(len(x), bool), np.zeros(len(x), int), np.zeros(len(x))
    x, e = x.copy(), e.copy()
    rows, strikes = np.arange(len(x)), np.zeros(len(x), int)
    last_bend = np.full(len(x), np.inf)
    # The error left after a step is about the square of its bend.
    short = min(0.03 * np.sqrt(tolerance), 1e-3)
    for _ in range(MAX_STEPS):
        who = owner[rows]
        lever = equations.coupling.lever(who, e[rows])
        step, rounding, linear, side = _fold_step(equations, who, x[rows], e[rows])
        bend = _bend(linear.reach, np.abs(step))
        step *= np.minimum(1, STRIDE / np.maximum(bend, np.abs(step[:, -1])))[:, None]
        e[rows] += lever * step[:, :-1]
        x[rows] *= 1 + step[:, -1]

        stalled = (np.abs(step) <= 8 * rounding).all(axis=1) & (bend < 0.01)
        # Near a cusp the fold is almost double. Only a fast decline shows a real one.
        done = stalled | (
            (bend < short) & (bend**3 < short**2 * last_bend**2) & (bend < 0.1 * last_bend)
        )
        done &= stalled | np.isfinite(last_bend)
        inside = (bracket[rows, 0] < x[rows]) & (x[rows] < bracket[rows, 1])
        found[rows], kind[rows] = done & inside, np.where(side > 0, UPPER, LOWER)
        noise[rows] = (linear.influence * rounding[:, :-1]).sum(axis=1)
        strikes += (~inside).astype(int) + (bend > last_bend)
        running = ~done & (strikes < 4) & np.isfinite(bend)
        rows, strikes, last_bend = rows[running], strikes[running], bend[running]
        if not rows.size:
            break
    edges = Table.of(equations, owner[found], x[found], kind[found], e[found], noise[found])
    return edges.count(equations), found


def _fold_step(
    equations: Equations, owner: Array, x: Array, e: Array
) -> tuple[Array, Array, Linearisation, Array]:
    """The step in (y, log x), its rounding error, the linearisation, and the gap's side."""
    linear, fold = equations.fold(owner, x, e)
    count, size = e.shape
    system = np.empty((count, size + 1, size + 1))
    system[:, :-1, :-1] = np.eye(size) - linear.jacobian
    system[:, :-1, -1] = linear.drift
    system[:, -1, :-1], system[:, -1, -1] = fold.by_step, fold.by_position
    # Solve ρ^(−1/2) = 1, which is linear near a pole of g, where ρ itself is not.
    wanted = 2 * fold.radius * (1 - np.sqrt(fold.radius))
    inverse = inverses(system)
    step = apply(inverse, np.column_stack([linear.residual, wanted]))
    radius_noise = 8 * np.finfo(float).eps * (1 + linear.reach.sum(axis=1))
    rounding = apply(np.abs(inverse), np.column_stack([linear.noise, radius_noise]))
    # Along J's eigenvector, x has a minimum (an upper edge) or a maximum (a lower one).
    side = (fold.by_step * fold.mode).sum(axis=1) * fold.pull
    return step, rounding, linear, side


def _bend(reach: Array, size: Array) -> Array:
    return np.maximum(nonlinearity(reach, size[:, :-1]), reach[:, -1] * size[:, -1])
