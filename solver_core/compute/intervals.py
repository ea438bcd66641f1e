"""Many intervals, each cut into its own number of parts."""

import numpy as np

from ..checks import Array


def enumerated(counts: Array) -> tuple[Array, Array]:
    """Each interval's index `counts` times, with the numbers 1, 2, ... beside it."""
    interval = np.repeat(np.arange(len(counts)), counts)
    return interval, np.arange(1, len(interval) + 1) - (np.cumsum(counts) - counts)[interval]


def spread_out(counts: Array) -> tuple[Array, Array]:
    """For `counts[i]` even points inside each interval i: the interval, and the share of it."""
    interval, place = enumerated(counts)
    return interval, place / (counts[interval] + 1)
