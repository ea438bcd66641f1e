"""Small array routines that work on a whole batch of points."""

import numpy as np

from ..checks import Array


def inverses(matrices: Array) -> Array:
    """Invert a stack of K×K matrices. A singular one gives NaN and spares the others."""
    if matrices.shape[-1] == 1:
        return 1 / matrices
    try:
        return np.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        singular = ~(np.abs(np.linalg.slogdet(matrices).sign) > 0)[:, None, None]
        safe = np.where(singular, np.eye(matrices.shape[-1]), matrices)
        return np.where(singular, np.nan, np.linalg.inv(safe))


def apply(matrices: Array, vectors: Array) -> Array:
    return (matrices @ vectors[:, :, None])[:, :, 0]


def enumerated(counts: Array) -> tuple[Array, Array]:
    """Each interval's index `counts` times, with the numbers 1, 2, ... beside it."""
    interval = np.repeat(np.arange(len(counts)), counts)
    return interval, np.arange(1, len(interval) + 1) - (np.cumsum(counts) - counts)[interval]


def spread_out(counts: Array) -> tuple[Array, Array]:
    """For `counts[i]` even points inside each interval i: the interval, and the share of it."""
    interval, place = enumerated(counts)
    return interval, place / (counts[interval] + 1)
