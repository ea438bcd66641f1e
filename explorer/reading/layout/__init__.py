"""Step 2, cells or arrays → the block of values with its names."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Header
from ..formats.cells import Parsed
from ..frame import Frame
from ..words import all_quoted, quoted
from .headers import below_header
from .margins import without_margins
from .spellings import accounting_notes, error_notes, without_declared_codes
from .transposed import transposed_table


class Block(NamedTuple):
    frame: Frame
    notes: list[str]
    #: The columns that were separate lists beside an array. They describe its rows.
    beside: Sequence[int] = ()
    #: The columns of numbers that were a long table's keys.
    keys: Sequence[int] = ()
    #: Whether the format has a row for each variable.
    variables_in_rows: bool = False
    #: The columns whose numbers the format declares to be codes of classes.
    categorical: Sequence[int] = ()


class Arrays(NamedTuple):
    """Arrays of numbers, which need no layout."""

    by_name: dict[str, Array]
    notes: list[str]


def find_table(parsed: Parsed, transpose: bool, header: Header) -> Block:
    """A block with a row for each observation."""
    data, notes = parsed.data, list(parsed.notes)
    if not isinstance(data, Frame):
        return _table_among(data, transpose, notes)
    if data.names and not transpose:  # the format has named the columns
        return Block(data, notes, categorical=parsed.categorical)
    frame = data if data.names else without_margins(data, notes, has_observations=not transpose)
    if transpose:
        frame = transposed_table(frame, notes)
    frame = below_header(frame, notes, is_table=True, header=header)
    frame = without_declared_codes(frame, data, notes)
    notes += accounting_notes(frame) + error_notes(frame)
    return Block(frame, notes, variables_in_rows=parsed.variables_in_rows)


def find_numbers(parsed: Parsed) -> Block | Arrays:
    """The numbers of a file that should hold a matrix, a stack or a list."""
    data, notes = parsed.data, list(parsed.notes)
    if not isinstance(data, Frame):
        numeric = _numeric(data)
        if others := [name for name in data if name not in numeric]:
            notes.append(f"Left out {all_quoted(others, 10)}: text, or a single number.")
        return Arrays(numeric, notes)
    if data.names:
        return Block(data, notes)
    frame = without_margins(data, notes, has_observations=False)
    return Block(below_header(frame, notes, is_table=False, header="auto"), notes)


def _numeric(arrays: dict[str, Array]) -> dict[str, Array]:
    """The arrays of numbers. Single numbers count only when there is nothing else."""
    kept = {name: a for name, a in arrays.items() if a.dtype.kind in "biufc" and a.size}
    if not kept:
        raise ValueError("The file holds no array of numbers")
    return {name: a for name, a in kept.items() if a.size > 1} or kept


def _table_among(arrays: dict[str, Array], transpose: bool, notes: list[str]) -> Block:
    """The one 2-D array, with a further column for each list that has an entry for every row."""
    if len(arrays) == 1 and (record := next(iter(arrays.values()))).dtype.names:
        arrays = {name: record[name] for name in record.dtype.names}
    arrays = {name: a.squeeze() if a.ndim > 2 else a for name, a in arrays.items()}
    lists = {name: a.ravel() for name, a in arrays.items() if a.size == max(a.shape, default=0)}
    tables = {name: a for name, a in _numeric(arrays).items() if name not in lists and a.ndim}
    if len(tables) > 1:
        names = all_quoted(list(tables), 5)
        raise ValueError(f"The file has several tables ({names}); save one alone")
    array = next(iter(tables.values()), np.empty((max(map(len, lists.values()), default=0), 0)))
    if array.ndim != 2:
        raise ValueError(f"The array is {'×'.join(map(str, array.shape))}, not a table")
    frame = Frame.of_array(array).transpose() if transpose and tables else Frame.of_array(array)
    rows, width = frame.values.shape
    beside = {n: a for n, a in lists.items() if len(a) == rows and a.dtype.kind in "biufcUS"}
    notes += [f"Left out {quoted(n)}." for n in arrays if n not in tables and n not in beside]
    if not beside:
        return Block(frame, notes)
    titles = [*frame.titles, *(name or "column 1" for name in beside)]
    frame = frame.joined([Frame.of_array(a[:, None]) for a in beside.values()], titles)
    return Block(frame, notes, range(width, width + len(beside)) if width else ())
