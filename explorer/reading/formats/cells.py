"""The input and output types of every format, and how parsed cells become a `Frame`."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ...scenario.matrix import Array
from ..frame import Frame
from ..numerals import Mark, numbers_in, plain
from ..sizes import Kind

if TYPE_CHECKING:
    import pandas as pd

#: The first rows are kept as text, to find the header in: at most this many rows and cells.
HEAD_ROWS, HEAD_CELLS = 120, 3000


class File(NamedTuple):
    name: str
    data: bytes
    kind: Kind
    #: The sheet to read, by name or number, if this is a workbook.
    sheet: str | None = None
    #: Whether the outer columns will do, if the file is text with more columns than any limit.
    may_abridge: bool = False


class Sheets(NamedTuple):
    names: Sequence[str] = ()
    chosen: str = ""


class Parsed(NamedTuple):
    #: All of the file's cells, or its arrays by name.
    data: Frame | dict[str, Array]
    notes: list[str]
    sheets: Sheets = Sheets()
    #: Whether the format has a row for each variable, as those for gene expression do.
    variables_in_rows: bool = False
    #: The columns whose numbers the file declares to be codes of classes.
    categorical: Sequence[int] = ()
    #: The number of inner columns that were not read, if the file was abridged.
    unread_columns: int = 0


class SheetError(ValueError):
    """A workbook's sheet cannot be read, but another of its `sheets` may be."""

    def __init__(self, message: str, sheets: Sheets) -> None:
        super().__init__(message)
        self.sheets = sheets


@contextmanager
def reporting_damage(format_name: str) -> Iterator[None]:
    """Replace a library's error by one in words meant for a user. Our refusals pass through."""
    try:
        yield
    except (KeyboardInterrupt, SystemExit, SheetError):
        raise
    except BaseException as error:  # calamine's panics are no Exception
        *_, (origin, _) = traceback.walk_tb(error.__traceback__)
        is_ours = origin.f_globals.get("__name__", "").startswith("explorer.reading.")
        if type(error) is ValueError and is_ours:
            raise
        password = ", or has a password" if format_name == "xls" else ""
        raise ValueError(
            f"The {format_name} file is damaged or cut short{password}; save it again"
        ) from error


def head_size(width: int) -> int:
    """At least a title, a header and a few rows."""
    return min(max(HEAD_CELLS // max(width, 1), 4), HEAD_ROWS)


def frame_of(
    head: Sequence[Sequence[str]], lines: Array, mark: Mark, rest: Sequence["pd.DataFrame"] = ()
) -> Frame:
    """The rows of text in `head`, above the chunks in `rest`. `lines` numbers all these rows."""
    width = max([0, *map(len, head), *(chunk.shape[1] for chunk in rest)])
    shape = len(lines), width
    # Column-major, as pandas has them.
    values, has_text = np.full(shape, np.nan, order="F"), np.zeros(shape, bool, order="F")
    cells = np.empty(shape, object, order="F")

    def fill(place: tuple[slice, slice | int], texts: Array) -> None:
        nonlocal values
        numbers = numbers_in(texts, mark)
        values = values.astype(np.result_type(values, numbers), copy=False)
        values[place], cells[place], has_text[place] = numbers, texts, texts != ""

    rows = slice(len(head))
    if head:
        padded = [[*row, *[""] * (width - len(row))] for row in head]
        fill((rows, slice(None)), np.array(padded, object))
    for chunk in filter(len, rest):
        rows = slice(rows.stop, rows.stop + len(chunk))
        numeric = np.array([dtype.kind in "iuf" for dtype in chunk.dtypes])
        for run in np.split(np.arange(len(numeric)), np.flatnonzero(np.diff(numeric)) + 1):
            if numeric[run[0]]:  # a slice saves pandas a copy
                columns = slice(run[0], run[-1] + 1)
                values[rows, columns] = chunk.iloc[:, columns].to_numpy(float, na_value=np.nan)
        for j in np.flatnonzero(~numeric).tolist():
            numbers, texts = _numbers_and_texts(chunk.iloc[:, j])
            fill((rows, j), texts)
            np.copyto(values[rows, j], numbers, where=~np.isnan(numbers))
    frame = Frame(values, has_text, cells, np.asarray(lines), np.arange(1, width + 1))
    return frame.with_rows(frame.lengths > 0) if width else frame


def _numbers_and_texts(column: "pd.Series") -> tuple[Array, Array]:
    """A mixed column's numbers and its text. Dates and truth values are text."""
    if column.dtype != object and column.dtype.kind not in "bMm":  # all text, and mostly repeats
        codes, distinct = column.factorize()
        return np.full(len(codes), np.nan), np.array([*distinct.tolist(), ""], object)[codes]
    items = column.astype(object).to_numpy(object, na_value="")
    numbers, texts = np.full(len(items), np.nan), items
    if set(map(type, items)) != {str}:
        numeric = np.array([type(item) in (float, int) for item in items])
        numbers[numeric] = items[numeric]
        texts = np.full(len(items), "", object)
        texts[~numeric] = [plain(str(item)) for item in items[~numeric]]
    return numbers, texts
