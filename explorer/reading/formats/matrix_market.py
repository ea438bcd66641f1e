"""Matrix Market, as an array or as coordinates. SciPy trusts the file, so it is checked first."""

import io
import re

import numpy as np

from ..sizes import check_extent
from ..words import quoted
from .cells import File, Parsed
from .npy import dense

#: Loose, since coordinates that are read as plain text look like a table of three columns.
BANNER = re.compile(rb"\s*.{0,8}%Matrix ?Market[ \t]*(.*)", re.I)
_COMMENT = re.compile(rb"%.*")
_NUMBERS = re.compile(rb"(?:\s*+[-+]?(?:(?:\d++\.?\d*+|\.\d++)(?:e[-+]?\d++)?|nan|inf)(?!\S))*+\s*")
#: How many numbers make one value, for the fields in which that is not one.
_PARTS = {"pattern": 0, "complex": 2}


def read_matrix_market(file: File, notes: list[str]) -> Parsed:
    import scipy.io

    data = _as_scipy_needs(file.data.replace("\xa0".encode(), b" ").lstrip())
    try:
        rows, columns, entries, form, field, symmetry = scipy.io.mminfo(io.BytesIO(data))
    except (ValueError, OverflowError):
        raise ValueError(
            "The Matrix Market file must start with a line such as '%%MatrixMarket matrix "
            "coordinate real general', and then give its size in whole numbers"
        ) from None
    check_extent(rows, columns)
    if not rows * columns:
        raise ValueError("The file holds no numbers")
    if symmetry != "general" and rows != columns:
        raise ValueError(f"The matrix is declared {symmetry}, but is {rows}×{columns}")
    is_sparse = form == "coordinate"
    if not is_sparse and symmetry != "general":
        entries = rows * (rows + (-1 if symmetry == "skew-symmetric" else 1)) // 2
    _check_entries(data, entries, 2 * is_sparse + _PARTS.get(field, 1))
    try:
        matrix = scipy.io.mmread(io.BytesIO(data), spmatrix=False)
    except ValueError as error:
        raise ValueError(f"The Matrix Market file cannot be read. {error}".rstrip(".")) from None
    if is_sparse and len(np.unique(matrix.row * np.int64(columns) + matrix.col)) < matrix.nnz:
        if symmetry != "general":
            raise ValueError(f"An entry is given twice; a {symmetry} file lists only one triangle")
        notes.append("Entries that are given twice were added up.")
    return Parsed({"": dense(matrix)}, notes)


def _as_scipy_needs(data: bytes) -> bytes:
    """With the same lines. SciPy would read 1.5D+02 as 1.5, and so also 1.5x and 1.5,2."""
    kind = re.sub(rb"\S*integer", b"real", BANNER.findall(data[:1000])[0].lower())
    body = _COMMENT.sub(b"", data).lower().replace(b"d", b"e")
    if (numbers := _NUMBERS.match(body)) and (end := numbers.end()) < len(body):
        line = body.count(b"\n", 0, end) + 1
        text = quoted(data.split(b"\n", line)[line - 1].decode().strip())
        raise ValueError(f"Row {line} holds {text}, which is not a Matrix Market entry")
    return b"%%MatrixMarket " + kind + b"\n" + body.partition(b"\n")[2].replace(b"+", b"") + b"\n"


def _check_entries(data: bytes, entries: int, numbers_each: int) -> None:
    """SciPy allocates what is declared, and fills a short triangle with zeros."""
    body = re.split(rb"\n\s*\d.*", data, maxsplit=1)[-1]
    is_space = np.frombuffer(body, np.uint8) <= ord(" ")
    found = int(np.count_nonzero(is_space[:-1] & ~is_space[1:]))
    if found != entries * numbers_each:
        raise ValueError(
            f"The Matrix Market file has {found:,} numbers below its size, "
            f"which calls for {entries * numbers_each:,}; save it again"
        )
