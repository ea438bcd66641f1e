"""A table's singular values and vectors, by the cheaper of two routes."""

import numpy as np

from ...checks import EPS, Array
from ..eigenvalues import numerical_rank

#: The Gram matrix gives eigenvalues above this share of the largest to six digits.
GRAM_RANGE = 1e-9


class Singular:
    """Of an N×M table Y whose rows have so many degrees of freedom.

    Attributes
    ----------
    eigenvalues
        Those of YᴴY/`rows` that are above rounding error, falling.
    rank, full_rank
        Their number, and what it is at most.
    rows, columns
        The shape of a table of full rank with these eigenvalues.
    short, vectors
        Y or Yᴴ, whichever has fewer columns, and the right singular vectors of that.
    """

    def __init__(self, table: Array, rows: int) -> None:
        columns = table.shape[1]
        self.is_wide = len(table) < columns
        self.short = short = table.conj().T if self.is_wide else table
        squares, vectors = np.linalg.eigh(short.conj().T @ short)
        squares, self.vectors = squares[::-1][:rows], vectors[:, ::-1]
        if squares[-1] < GRAM_RANGE * squares[0]:
            _, values, adjoint = np.linalg.svd(np.linalg.qr(short, mode="r"))
            values[values < values[0] * len(short) * EPS] = 0
            squares, self.vectors = values[:rows] ** 2, adjoint.conj().T
        self.rank, self.full_rank = numerical_rank(squares), len(squares)
        # A row or column that depends on the others is no degree of freedom.
        self.rows: int = self.rank if columns > rows else rows
        self.columns: int = columns if columns > rows else self.rank
        self.eigenvalues: Array = squares[: self.rank] / self.rows

    def axes(self, count: int) -> Array:
        """The first right singular vectors of Y, M×`count`."""
        leading = self.vectors[:, :count]
        return np.linalg.qr(self.short @ leading).Q if self.is_wide else leading
