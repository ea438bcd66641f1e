"""A mixture in whole rows and columns, and what that rounding loses."""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from .blocks import DiagonalBlock
from .structure import Problem

#: A value that is left out is missed if none that is kept lies within this factor of it.
NEAR = 1.5
#: Rounding may change the mean eigenvalue by this share, which is a few bars of a histogram.
MEAN_SHIFT = 0.1


class Counts(NamedTuple):
    """For a finite sample: N, the rows of each of the block's populations, and of a diagonal
    block the columns that each of its values takes."""

    total_rows: int
    rows: Array
    columns: Array

    @classmethod
    def of(cls, problem: Problem, weights: Array, size: int) -> "Counts":
        total, block = round(size / problem.gamma), problem.block
        columns = apportion(block.shares, size) if isinstance(block, DiagonalBlock) else np.empty(0)
        return cls(total, apportion(weights, total)[block.members], columns)


def apportion(shares: Array, total: int) -> Array:
    """Whole counts in proportion. Rounding the running sum spreads the remainders evenly."""
    return np.diff(np.rint(np.cumsum(shares) * total).astype(int), prepend=0)


def lost_in_rounding(problem: Problem, counts: Counts, size: int) -> str:
    """What makes the finite sample belong to another model, or "" if nothing does."""
    block, traces = problem.block, problem.block.traces
    if not counts.rows.all():
        k = counts.rows.argmin()
        return f"populations[{block.members[k]}], of weight {problem.weights[k]:.3g}, gets no row"
    if isinstance(block, DiagonalBlock):
        traces = block.values @ counts.columns / size
        for values in block.values:
            if (missed := _missed(values, counts.columns)).size:
                return f"the eigenvalue {missed.max():.4g} gets no column"
    mean = counts.rows @ traces / counts.total_rows / (problem.weights @ block.traces)
    if abs(mean - 1) > MEAN_SHIFT:
        return f"whole rows and columns make the mean {mean:.2f} times its own"
    return ""


def _missed(values: Array, counts: Array) -> Array:
    kept, dropped = np.sort(values[counts > 0]), values[(counts == 0) & (values > 0)]
    return dropped[np.searchsorted(kept, dropped / NEAR) == np.searchsorted(kept, dropped * NEAR)]
