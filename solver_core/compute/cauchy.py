"""Sums over many poles on the real axis, in a time that grows only as their logarithm.

The poles form a tree. A branch that is far from the point is replaced by the Gauss rule of its own
poles and weights.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Array

#: Points of each Gauss rule. At the distance below, the error falls 34-fold with each.
POINTS = 11
#: A branch is far from a point that is this many of its half-widths from its middle.
FAR = 3
#: A point is near to most branches of the first levels, so those are left out.
FIRST_BRANCHES, BRANCHES = 8, 5
#: Up to this many poles, taking them all is quicker than walking the tree.
MOST_DIRECT = 400


class Terms(NamedTuple):
    """Columns of poles and weights, each for one `point`."""

    point: Array
    poles: Array
    weights: Array


class _Level(NamedTuple):
    middle: Array
    reach: Array  # within which a point is near; 0 for a leaf, which is exact
    poles: Array
    weights: Array


class PoleTree:
    def __init__(self, rising: Array, weights: Array) -> None:
        count, branches, levels = len(rising), FIRST_BRANCHES, []
        self._direct = count <= MOST_DIRECT
        self._poles, self._weights = rising[:, None], weights[:, None]
        while not self._direct:
            bounds = np.arange(branches + 1) * count // branches
            if count <= POINTS * branches:
                levels.append(_leaves(rising, weights, bounds))
                self._middle, self._reach, self._poles, self._weights = (
                    np.concatenate(column, axis=-1) for column in zip(*levels, strict=True)
                )
                break
            levels.append(_branches(rising, weights, bounds))
            branches *= BRANCHES

    def terms(self, points: Array) -> Terms:
        """Poles and weights that stand for all, in sums of functions singular only at the point."""
        point = np.arange(len(points))
        if self._direct:
            return Terms(point, self._poles, self._weights)
        point, node = np.divmod(np.arange(len(points) * FIRST_BRANCHES), FIRST_BRANCHES)
        far_points, far_nodes = [], []
        while True:
            far = ~(np.abs(points[point] - self._middle[node]) < self._reach[node])
            far_points.append(point[far])
            far_nodes.append(node[far])
            if far.all():
                break
            # The levels lie end to end, like a heap.
            point = point[~far].repeat(BRANCHES)
            node = (FIRST_BRANCHES + BRANCHES * node[~far, None] + np.arange(BRANCHES)).ravel()
        node = np.concatenate(far_nodes)
        return Terms(
            np.concatenate(far_points), self._poles.take(node, 1), self._weights.take(node, 1)
        )


def _branches(rising: Array, weights: Array, bounds: Array) -> _Level:
    """Each Gauss rule comes from Lanczos's recurrence on the branch (Golub and Welsch)."""
    starts, sizes = bounds[:-1], np.diff(bounds)
    low, high = rising[starts], rising[bounds[1:] - 1]
    middle, half = (low + high) / 2, (high - low) / 2 + 1e-300
    places = (rising - middle.repeat(sizes)) / half.repeat(sizes)
    totals = np.add.reduceat(weights, starts)
    vector, previous = np.sqrt(weights / totals.repeat(sizes)), np.zeros(len(rising))
    jacobi = np.zeros((len(starts), POINTS + 1, POINTS))
    for step in range(POINTS):
        following = places * vector - previous
        jacobi[:, step, step] = np.add.reduceat(following * vector, starts)
        following -= jacobi[:, step, step].repeat(sizes) * vector
        jacobi[:, step + 1, step] = np.sqrt(np.add.reduceat(following**2, starts))
        length = jacobi[:, step + 1, step].repeat(sizes)
        vector, previous = following / (length + 1e-300), length * vector
    nodes, vectors = np.linalg.eigh(jacobi[:, :-1])
    return _Level(middle, FAR * half, middle + half * nodes.T, totals * vectors[:, 0].T ** 2)


def _leaves(rising: Array, weights: Array, bounds: Array) -> _Level:
    index = bounds[:-1] + np.arange(POINTS)[:, None]
    own = np.minimum(index, bounds[1:] - 1)
    nothing = np.zeros(len(bounds) - 1)
    return _Level(nothing, nothing, rising[own], weights[own] * (index == own))
