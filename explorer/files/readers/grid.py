"""The cells of a text file or a worksheet, with their places in the file."""

from typing import Literal, NamedTuple

from ...scenario import limits
from .numerals import Mark

#: What a file is expected to hold.
Kind = Literal["covariances", "table", "observed"]

# Titles, names and text columns come on top of the M rows or columns that are used.
SPARE = 64


class Grid(NamedTuple):
    rows: list[list[str]]
    #: The file's own number for each row.
    lines: list[int]
    mark: Mark
    notes: list[str]


def check_extent(rows: int, columns: int) -> None:
    """Refuse what is too large to be a matrix, a list or a table, whichever way round."""
    most = limits.current()
    if min(rows, columns) > most.dense_size + SPARE:
        raise ValueError(f"The file has {columns} columns; the limit is M = {most.dense_size}")
    if rows * columns > (cells := most.file_bytes // 8):
        raise ValueError(f"The file has more cells than the limit of {cells:,}")


def check_rows(rows: int, kind: Kind) -> None:
    if kind != "table" and rows > limits.MAX_DIAGONAL_SIZE + SPARE:
        raise ValueError(f"The file has more rows than the limit of {limits.MAX_DIAGONAL_SIZE:,}")


def check_bytes(size: int, verb: str = "unpacks to") -> None:
    if size > (most := limits.current().file_bytes):
        raise ValueError(f"The file {verb} more than the limit of {most / 1e6:g} MB")
