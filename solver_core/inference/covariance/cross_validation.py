"""The true variance along a sample's eigenvectors, with no model of how its rows depend.

Each fold of rows is left out in turn, and its variance is measured along the eigenvectors of the
rest. The mean over the folds is made monotone.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression

from ...checks import Array, Progress
from ..observations import Observations
from .centred import Centred

#: More would flatter a recording that drifts: a short block is easier to predict than the future.
FOLDS = 5
#: A variance in the null space below this share of the least other one is a rounding error.
LEAST_NULL = 1e-4


class Fold(NamedTuple):
    seen: Array  # row numbers
    unseen: Array


def subject_folds(groups: Array) -> list[Fold]:
    """Whole subjects, dealt out in the order of their sizes."""
    fold = np.argsort(np.argsort(np.bincount(groups), kind="stable"))[groups] % FOLDS
    return [Fold(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in np.unique(fold)]


def block_folds(count: int, margin: int) -> list[Fold]:
    """Consecutive rows. The `margin` rows on either side of them are not seen either."""
    rows, margin = np.arange(count), min(margin, count // (2 * FOLDS))
    return [
        Fold(rows[(rows < block[0] - margin) | (rows > block[-1] + margin)], block)
        for block in np.array_split(rows, FOLDS)
    ]


def cross_validated(table: Centred, folds: list[Fold], progress: Progress) -> tuple[Array, float]:
    """The variances along the table's axes, and the mean variance in its null space."""
    rank, columns = table.axes.shape
    totals, degrees = np.zeros(columns), 0.0  # by falling eigenvalue
    for done, fold in enumerate(folds):
        progress(done / len(folds))
        unseen, fold_degrees = _residuals(table.observed, fold)
        totals += _sums_of_squares(table.observed.take(fold.seen), unseen, columns)
        degrees += fold_degrees
    rising = isotonic_regression(totals[::-1] / degrees).x
    along = np.maximum(rising[-rank:], table.squares[0] / table.rows)
    null = float(rising[:-rank].mean()) if rank < columns else 0.0
    return along, null if null > LEAST_NULL * along[0] else 0.0


def _residuals(observed: Observations, fold: Fold) -> tuple[Array, float]:
    """The weighted unseen rows less the seen rows' class means, and their degrees of freedom.

    The error of those means adds variance. With f the unseen rows' share of a class, shrinking the
    difference between the two means by √(1 − f) takes it out again.
    """
    unseen = observed.take(fold.unseen)
    roots = np.sqrt(unseen.weights)[:, None]
    if observed.assume_centered:
        return unseen.data * roots, float(unseen.weights.sum())
    residuals, degrees = unseen.centred.copy(), float(unseen.weights @ unseen.most_leverage)
    seen = observed.take(fold.seen)
    seen_means, unseen_means = seen.means(), unseen.means()
    seen_totals, totals = (np.bincount(part.member, part.weights) for part in (seen, unseen))
    seen_classes, classes = (np.unique(observed.member[rows]) for rows in fold)
    for _, j, k in zip(*np.intersect1d(seen_classes, classes, return_indices=True), strict=True):
        rows, share = unseen.member == k, totals[k] / (totals[k] + seen_totals[j])
        residuals[rows] += np.sqrt(1 - share) * (unseen_means[k] - seen_means[j])
        degrees += float(unseen.weights[rows] @ unseen.weights[rows]) / totals[k]
    return residuals * roots, degrees


def _sums_of_squares(seen: Observations, unseen: Array, columns: int) -> Array:
    """Those of `unseen` along the axes of `seen`, falling, and then evenly over the null space."""
    along, rest = np.zeros(0), unseen.copy()
    if seen.centred.any():
        table = Centred(seen)
        scores = unseen[:, table.varies] @ table.axes.conj().T
        rest[:, table.varies] -= scores @ table.axes
        along = (np.abs(scores) ** 2).sum(axis=0)[::-1]
    nullity = columns - len(along)
    return np.append(along, np.full(nullity, np.linalg.norm(rest) ** 2 / max(nullity, 1)))
