"""The readers. Each takes a file through the three steps: formats, layout and meaning."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple, get_args

import numpy as np

from ..scenario.matrix import Array, Matrix
from ..scenario.table import Changes, Header, Options
from .formats import parse_file
from .formats.cells import File, Parsed, SheetError, Sheets
from .formats.typed import matrix_rows
from .layout import find_numbers, find_table
from .meaning.covariances import Read, as_covariances
from .meaning.eigenvalues import Draws, as_draws
from .meaning.repair import square_from_rows
from .meaning.rows import Table
from .meaning.table import Understood, as_table
from .sizes import check_table_width
from .words import listed


class Observed(NamedTuple):
    values: tuple[float, ...]
    notes: list[str]


def read_covariances(name: str, data: bytes, *, sheet: str | None = None) -> Read:
    """Read a matrix, a list of eigenvalues with optional multiplicities, or a stack of matrices.

    Parameters
    ----------
    name : str
        The file's name. The content decides the format, except for a version 4 .mat file.
    data : bytes
        The file's content.
    sheet : str, optional
        A workbook's sheet, by name or by number from 1. By default, the first that holds data.

    Returns
    -------
    Read
        `covariances`, one for each population, and `notes` on what was left out or repaired.

    Examples
    --------
    >>> read_covariances("atoms.txt", b"1\\n8\\n").covariances[0].eigenvalues
    (1.0, 8.0)
    """
    with _only_value_errors():
        return as_covariances(find_numbers(parse_file(File(name, data, "covariances", sheet))))


def read_table(
    name: str,
    data: bytes,
    *,
    label: str | None = None,
    transpose: bool = False,
    standardise: bool = False,
    drop: Sequence[str] = (),
    keep: Sequence[str] = (),
    header: Header = "auto",
    sheet: str | None = None,
    changes: Changes = "none",
    values: str | None = None,
) -> Table:
    """Read N observations of M variables, with an optional column of class labels.

    Parameters
    ----------
    name, data, sheet
        As in `read_covariances`.
    label : str, optional
        The label column, by name or by number from 1; "" for none. By default, the obvious one.
    transpose : bool, default False
        Whether the file has the observations in columns.
    standardise : bool, default False
        Whether to give each variable mean 0 and variance 1.
    drop, keep : sequence of str
        Columns to leave out, and columns that are variables even if they look like dates or IDs.
    header : {"auto", "yes", "no"}, default "auto"
        Whether the first row names the columns.
    changes : {"none", "log", "difference"}, default "none"
        Whether to replace levels, such as prices, by their log returns or their differences.
    values : str, optional
        The column of values of a long table, which is made wide; "" reads it as it stands.

    Returns
    -------
    Table
        `values` (N×M), `labels` (N, or None), the M names `columns`, the `candidates` for the
        label column, and `notes` on what was left out or guessed.

    Examples
    --------
    >>> table = read_table("t.csv", b"a,b\\n1.5,2\\n2.5,7\\n0.5,3\\n")
    >>> table.values.shape, table.columns
    ((3, 2), ['a', 'b'])
    """
    for key, value, choices in ("header", header, Header), ("changes", changes, Changes):
        if value not in get_args(choices):
            raise ValueError(f"{key} is {value!r}; choose from {listed([*get_args(choices)])}")
    roles = {"label": label, "drop": drop, "keep": keep}
    layout = {"sheet": sheet, "transpose": bool(transpose), "header": header, "values": values}
    options = Options.model_validate(roles | layout | {"changes": changes})
    found = understand(parse_table_file(name, data, options), options)
    if (table := found.table) is None:
        raise ValueError(". ".join([found.problem, *map(str, found.questions)]))
    table = table._replace(notes=[*map(str, found.questions), *table.notes])
    return table._replace(values=standardised(table.values)) if standardise else table


def standardised(values: Array) -> Array:
    """Each column with mean 0 and variance 1."""
    values = values - values.mean(axis=0)
    sizes = np.abs(values).max(axis=0)  # so that tiny units do not underflow
    values = values / np.where(sizes > 0, sizes, 1)
    return values / np.where(sizes > 0, values.std(axis=0, ddof=1), 1)


def parse_table_file(name: str, data: bytes, options: Options) -> Parsed:
    """The first step alone, so that a workbook's sheets are known even if `understand` fails.

    A table that has too many columns is refused before they are all parsed.
    """
    file = File(name, data, "table", options.sheet)
    with _only_value_errors():
        parsed = parse_file(file._replace(may_abridge=not options.transpose))
        if not parsed.unread_columns:
            return parsed
        # The unread columns count as variables, but for as many as the options set aside.
        outer = understand(parsed, Options(header=options.header))
        count = sum(column.role == "variable" for column in outer.columns) + parsed.unread_columns
        set_aside = len(options.drop) + bool(options.label) + bool(options.groups)
        check_table_width(count - set_aside, len(outer.frame.rows))
        return parse_file(file)


def understand(parsed: Parsed, options: Options) -> Understood:
    with _only_value_errors():
        return as_table(find_table(parsed, options.transpose, options.header), options)


def sheets_in(name: str, data: bytes, sheet: str | None) -> Sheets:
    """Those of a workbook, and the one that a reader of covariances or eigenvalues takes."""
    try:
        is_packed = data.startswith((b"PK", b"\xd0\xcf"))
        return parse_file(File(name, data, "covariances", sheet)).sheets if is_packed else Sheets()
    except ValueError as error:
        return error.sheets if isinstance(error, SheetError) else Sheets()


def read_observed(name: str, data: bytes) -> Observed:
    """Read one list of observed eigenvalues, or several draws side by side.

    Parameters
    ----------
    name, data
        As in `read_covariances`.

    Returns
    -------
    Observed
        `values`, draw after draw in one tuple, and `notes` on what was left out or repaired.

    Examples
    --------
    >>> read_observed("seen.txt", b"0.5\\n1.25\\n3\\n").values
    (0.5, 1.25, 3.0)
    """
    draws, notes = read_draws(name, data)
    return Observed(tuple(draws.ravel().tolist()), notes)


def read_draws(name: str, data: bytes, sheet: str | None = None) -> Draws:
    with _only_value_errors():
        return as_draws(find_numbers(parse_file(File(name, data, "observed", sheet))))


def parse_matrix(text: str) -> Matrix:
    return Matrix(square_from_rows(matrix_rows(text)))


@contextmanager
def _only_value_errors() -> Iterator[None]:
    try:
        with np.errstate(all="ignore"):  # missing cells are NaN until they are reported
            yield
    except Exception as error:
        if type(error) in (ValueError, SheetError):
            raise
        raise ValueError("The file's layout is not one that can be read; save it as CSV") from error
