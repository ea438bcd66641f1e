"""The limits on a file, checked before the work that they guard."""

from typing import Literal

from ..scenario import limits

#: What a file is expected to hold.
Kind = Literal["covariances", "table", "observed"]

#: Rows or columns allowed beyond the limit on M, for titles, names and text.
SPARE = 64


def most_cells() -> int:
    """As many as a file of 8-byte numbers could hold."""
    return limits.current().file_bytes // 8


def check_extent(rows: int, columns: int) -> None:
    """Refuse what is too large to be a matrix, a list or a table, even if transposed."""
    if min(rows, columns) > (most := limits.current().table_columns) + SPARE:
        raise ValueError(f"The file has {columns} columns; the limit is M = {most}")
    if rows * columns > most_cells():
        raise ValueError(f"The file has more cells than the limit of {most_cells():,}")


def check_rows(rows: int, kind: Kind) -> None:
    if kind != "table" and rows > limits.MAX_DIAGONAL_SIZE + SPARE:
        raise ValueError(f"The file has more rows than the limit of {limits.MAX_DIAGONAL_SIZE:,}")


def check_bytes(size: int, verb: str = "unpacks to", times: int = 1) -> None:
    if size > (most := times * limits.current().file_bytes):
        raise ValueError(f"The file {verb} more than the limit of {most / 1e6:g} MB")


def check_table_width(width: int, rows: int) -> None:
    if width > (most := limits.current().table_columns):
        advice = "; if they are the observations, transpose it (--transpose)" * (rows <= most)
        if most < limits.MAX_DIAGONAL_SIZE:
            advice += f". The fitted and noise models (--model) take {limits.MAX_DIAGONAL_SIZE:,}"
        raise ValueError(f"The table has more columns than the limit of M = {most}{advice}")
