"""A sample's eigenvalues, as a user gives them."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, numeric_array, whole_number

#: An eigensolver in single precision leaves zeros this far below 0, as a share of the largest.
NEGATIVE_SLACK = 1e-5
#: A fall by this factor from one eigenvalue to the next leads to rounding error: that of single
#: precision, or of a few decimals.
ROUNDING_JUMP = 1e6


def numerical_rank(falling: Array) -> int:
    """How many eigenvalues come before the zeros, or before rounding error in the lower half."""
    half = (len(falling) + 1) // 2
    jumps = np.flatnonzero(falling[half:] * ROUNDING_JUMP < falling[half - 1 : -1]) + half
    return int(jumps.min(initial=np.count_nonzero(falling > 0)))


def checked_eigenvalues(
    eigenvalues: ArrayLike, rows: int, columns: int | None
) -> tuple[Array, int, int]:
    """The eigenvalues falling and at least 0, then N and M."""
    values = numeric_array("eigenvalues", eigenvalues)
    if values.ndim != 1 or not values.size or values.dtype.kind == "c":
        raise ValueError(f"eigenvalues has shape {values.shape}; give one list of real numbers")
    rows = whole_number("rows", rows, 1)
    columns = len(values) if columns is None else whole_number("columns", columns, len(values))
    values = np.sort(values.astype(float))[::-1]
    if values[-1] < -NEGATIVE_SLACK * abs(values[0]):
        raise ValueError(f"eigenvalues include the negative value {values[-1]:g}; give 0 or more")
    if values[0] <= 0:
        raise ValueError("eigenvalues are all zero; give those of data that vary")
    if rows < len(values) and values[rows] > NEGATIVE_SLACK * values[0]:
        raise ValueError(
            f"rows is {rows}, but more eigenvalues than that are not zero; give the number of "
            "observations N"
        )
    return np.maximum(values, 0), rows, columns
