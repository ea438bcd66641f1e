"""The loadings and scores of a table's components, and the rows that stand far out."""

import numpy as np

from ...checks import Array
from ..observations import Observations, weighted_means

#: A row at k typical lengths moves the loadings by about k²/N. At this k, that is their sampling
#: error 1/√N in a table of a thousand rows. Student's rows with ν = 4 pass it once in a thousand.
OUTLYING_LENGTHS = 6
#: Each round leaves about a column's share of missing cells of the error in its loadings.
ROUNDS_WITH_GAPS = 20


def projected(
    table: Observations, filled: Array, deviations: Array, axes: Array
) -> tuple[Array, Array]:
    """The rows' coordinates along the components, and a mask of the outlying rows.

    `filled` is the table without gaps. `axes` are orthonormal once the columns are divided by the
    noise's `deviations`. Each is turned so that its largest entry is positive.
    """
    largest = np.take_along_axis(axes, np.abs(axes).argmax(axis=0)[None], axis=0)
    directions = (axes * (np.abs(largest) / largest)).conj().T * deviations
    spreads, is_outlying = _spreads(table.data), np.zeros(len(filled), bool)
    while True:  # a wild row moves the mean, which hides those that are less wild
        centred = within_classes(filled, table.member, is_outlying)
        squares = np.abs(centred - _regressed(centred, directions, spreads) @ directions) ** 2
        # Most rows of a sparse table are one and the same.
        typical = np.median(np.unique(np.abs(centred) ** 2 @ spreads**-2))
        is_far = squares @ spreads**-2 > OUTLYING_LENGTHS**2 * typical
        if not (is_far & ~is_outlying).any():
            break
        is_outlying |= is_far
    # The noise was learnt with little weight on large rows, but their scores count in full.
    deviations = np.maximum(deviations, np.sqrt(squares[~is_outlying].mean(axis=0)))
    return _regressed(centred, directions, deviations), is_outlying


def _regressed(rows: Array, directions: Array, deviations: Array) -> Array:
    """Each row's coefficients on the directions, by least squares in units of `deviations`."""
    return np.asarray(rows @ (np.linalg.pinv(directions / deviations) / deviations[:, None]))


def _spreads(data: Array) -> Array:
    """The interquartile range of each column's distinct values.

    Unlike the standard deviation, it is not raised by a glitch. Unlike the usual interquartile
    range, it is not 0 in a sparse column.
    """
    rising = np.sort(data, axis=0)
    ranks = np.cumsum(np.abs(np.diff(rising, axis=0, prepend=np.inf)) > 0, axis=0)
    low, high = (
        rising[np.argmax(ranks >= share * ranks[-1], axis=0), np.arange(data.shape[1])]
        for share in (0.25, 0.75)
    )
    return np.asarray(np.abs(high - low))


def factors(table: Observations, coordinates: Array, is_outlying: Array) -> tuple[Array, Array]:
    """The loadings and the scores. Score k is what coordinate k adds to those before it."""
    kept, freedom = ~is_outlying, table.degrees_of_freedom
    classes = np.equal.outer(table.member[kept], np.unique(table.member[kept]))
    basis, triangle = np.linalg.qr(np.hstack([classes, coordinates[kept]]))
    basis = (basis * np.where(triangle.diagonal().real < 0, -1, 1))[:, classes.shape[1] :]
    scores = np.zeros_like(coordinates)
    scores[kept, : basis.shape[1]] = basis * np.sqrt(freedom)
    centred = within_classes(table.data, table.member, is_outlying)
    missing, fitted = np.isnan(centred), np.zeros(())
    for _ in range(ROUNDS_WITH_GAPS if missing.any() else 1):
        loadings = np.where(missing, fitted, centred).T @ scores.conj() / freedom
        fitted = scores @ loadings.T
    return loadings, scores


def within_classes(data: Array, member: Array, is_ignored: Array | bool = False) -> Array:
    """Each row less the mean of those rows of its class that are not ignored."""
    weights = np.where(is_ignored, 1e-100, np.ones(len(data)))
    return np.asarray(data - weighted_means(data, member, weights)[member])
