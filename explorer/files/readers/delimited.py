"""Text files. The first lines are split with care, and pandas does the rest."""

import io
import re
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from ...scenario import limits
from .cells import HEAD_ROWS, frame_of, head_size
from .console import printed_rows
from .encodings import decode
from .frame import Frame
from .numerals import Mark, decimal_marks, is_ambiguous, quoted
from .separators import ALIGNED, SPACES, separator_of, split
from .sizes import Kind, check_extent, check_rows, most_cells

#: The separator and the decimal mark are told from these.
SAMPLED_LINES = 2000
#: Forty characters for each number of the longest list.
_LONGEST_LINE = 40 * limits.MAX_DIAGONAL_SIZE


def read_text(data: bytes, kind: Kind, notes: list[str]) -> Frame:
    text, guessed = decode(data)
    if guessed:
        notes.append("The text is not Unicode, so it was read as Windows-1252.")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    text = text.rstrip("\n")
    check_extent(count := text.count("\n") + 1, 1)
    if printed := printed_rows(text, notes):
        rows, factor = printed
        check_extent(len(rows), max(map(len, rows)))
        frame = frame_of(rows, np.arange(1, len(rows) + 1), ".")
        return replace(frame, values=frame.values * factor)
    check_rows(count - text.count("\n\n") if kind != "table" else 0, kind)
    *lines, rest = text.split("\n", SAMPLED_LINES) + [""] * (count <= SAMPLED_LINES)
    lines = ["" if line.startswith("```") else line for line in lines]
    if max(map(len, lines)) > _LONGEST_LINE:
        raise ValueError(f"The file has a line past the limit of {_LONGEST_LINE:,} characters")
    if declared := re.fullmatch(r'"?sep=(.)"?[;,\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = separator_of(lines, kind, notes)
    longest = max(lines[:HEAD_ROWS], key=len)
    width = len(longest.split() if separator.isspace() else longest.split(separator))
    size = head_size(width) + sum(line[:1] in ("#", "%", "") for line in lines[:1000])
    if count > 2 * size:
        check_extent(count - text.count("\n\n") * (count * width > most_cells()), width)
    tail = "\n".join([*lines[size:], rest] if rest else lines[size:])
    head = _head(lines[:size], separator)
    sample = (
        [row for _, row in _head(lines[: 10 * size], separator)]
        if "," in text and (separator != "," or '"' in text)
        else []
    )
    mark = decimal_mark(sample, separator, notes) if sample else "."
    body = _parsed(tail, separator, mark, width) if tail else None
    if tail and body is None:
        head = _head([*lines[:size], *tail.split("\n")], separator)
    numbers = [number for number, _ in head]
    numbers += [] if body is None else range(size + 1, size + 1 + len(body))
    return frame_of([row for _, row in head], np.array(numbers, int), mark, body)


def _head(lines: list[str], separator: str) -> list[tuple[int, list[str]]]:
    found, widest = [], 0
    for number, row in split(lines, separator):
        if row:
            found.append((number, row))
            widest = max(widest, len(row))
            check_extent(len(found), widest)
    if separator == "\t":
        found = list(
            zip([n for n, _ in found], _without_padding([row for _, row in found]), strict=True)
        )
    return found


def _parsed(text: str, separator: str, mark: Mark, width: int) -> Any:
    """The lines as a DataFrame, or None if they need the care that the first lines get."""
    import pandas as pd

    spaced = separator in (ALIGNED, SPACES)
    if separator == ALIGNED or (spaced and re.search(r"\d[ij]\b|;|\d-\d", text[:100_000])):
        return None
    if separator == "\t" and len({line.count("\t") for line in text[:20_000].split("\n")[:-1]}) > 1:
        return None
    # Before version 3.1, pandas loses the last digits unless it is asked not to.
    is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    try:
        table = pd.read_csv(
            io.BytesIO(text.encode()),
            sep=r"\s+" if spaced else separator,
            header=None,
            decimal="," if mark == "," and separator != "," else ".",
            keep_default_na=False,
            na_values=["", "NA", "NaN", "nan"],
            skip_blank_lines=False,
            skipinitialspace=True,
            low_memory=False,
            dtype=object if mark == "," == separator else None,
            names=range(width),
            index_col=None,
            **({} if is_exact else {"float_precision": "round_trip"}),
        )
    except ValueError:  # a row is longer than the first ones, or a quotation mark stays open
        return None
    is_plain = isinstance(table.index, pd.RangeIndex) and len(table) == text.count("\n") + 1
    return table if is_plain and table.index.start == 0 else None


def decimal_mark(rows: list[list[str]], separator: str, notes: list[str]) -> Mark:
    marks = decimal_marks(chain.from_iterable(rows))
    if len(marks) == 2:
        return ""
    mark: Mark = marks.pop() if marks else ""
    other = "." if mark == "," else ","
    cells = chain.from_iterable(rows)
    if unclear := next((cell for cell in cells if other in cell and is_ambiguous(cell)), None):
        if mark:
            notes.append(f"The mark in numbers such as {quoted(unclear)} was read as thousands.")
        elif separator == ";":
            notes.append(f"The comma in numbers such as {quoted(unclear)} was read as decimal.")
            return ","
    return mark


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """Close up columns that were aligned with several tabs."""
    if len({len(row) for row in rows[1:]}) < 2 or not any("" in row for row in rows):
        return rows
    closed = [[cell for cell in row if cell] for row in rows]
    return closed if len({len(row) for row in closed}) == 1 else rows
