"""Delimited text. The first lines give the separator and decimal mark; pandas does the rest."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import accumulate, chain, islice
from typing import TYPE_CHECKING

import numpy as np

from ...scenario import limits
from ..frame import Frame
from ..numerals import Mark, decimal_marks, is_ambiguous, is_number, joined_complex, plain
from ..sizes import Kind, check_extent, check_rows, most_cells
from ..words import quoted
from .cells import HEAD_ROWS, frame_of, head_size

if TYPE_CHECKING:
    import pandas as pd

#: The separator and the decimal mark are inferred from this many lines.
SAMPLED_LINES = 2000
#: Forty characters for each number of the longest list.
_LONGEST_LINE = 40 * limits.MAX_DIAGONAL_SIZE
#: pandas parses this many cells at a time, or these rows if that is more.
CHUNK_CELLS, CHUNK_ROWS = 2**20, 512
#: ALIGNED splits at two or more spaces, so a name may contain one. SPACES splits at every space.
ALIGNED, SPACES = "  ", " "
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
#: Fortran's fixed widths leave no space before a minus sign.
_RUN_TOGETHER = re.compile(r"(?<=[EeDd][+-]\d\d)(?=-\d*\.\d)")


def read_delimited(data: bytes, line_count: int, kind: Kind, notes: list[str]) -> Frame:
    if kind != "table":
        check_rows(line_count - data.count(b"\n\n"), kind)
    # A large file is never copied: its first lines are decoded, and pandas reads on from there.
    first = list(islice(io.BytesIO(data), SAMPLED_LINES)) or [b""]
    lines = _lines(b"".join(first))
    if max(map(len, lines)) > _LONGEST_LINE:
        raise ValueError(f"The file has a line past the limit of {_LONGEST_LINE:,} characters")
    if declared := re.fullmatch(r'"?sep=(.)"?[;,\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = ";" if _is_decimal_column(lines, kind, notes) else _separator(lines)
    longest = max(lines[:HEAD_ROWS], key=len)
    width = len(longest.split() if separator.isspace() else longest.split(separator))
    size = head_size(width) + sum(line[:1] in ("#", "%", "") for line in lines[:1000])
    if line_count > 2 * size and line_count * width > most_cells():
        check_extent(line_count - data.count(b"\n\n"), width)
    has_commas = b"," in data and (separator != "," or b'"' in data)
    sample = list(_rows(lines[: 10 * size], separator).values()) if has_commas else []
    mark = decimal_mark(sample, separator, notes) if sample else "."
    head, chunks = _rows(lines[:size], separator), []
    if line_count > size:
        chunks = _chunks(data, sum(map(len, first[:size])), separator, mark, width)
        if sum(map(len, chunks)) != line_count - size:  # a quoted cell may span lines
            head, chunks = _rows([*lines[:size], *_lines(data)[size:]], separator), []
    line_numbers = [*head, *range(size + 1, line_count + 1)] if chunks else list(head)
    return frame_of(list(head.values()), np.array(line_numbers, int), mark, chunks)


def _lines(data: bytes) -> list[str]:
    lines = data.decode().removesuffix("\n").split("\n")
    return ["" if line.startswith("```") else line for line in lines]


def _rows(lines: list[str], separator: str) -> dict[int, list[str]]:
    """The rows that have cells, by line number."""
    rows, widest = {}, 0
    for line_number, row in _split(lines, separator):
        if row:
            rows[line_number], widest = row, max(widest, len(row))
            check_extent(len(rows), widest)
    if separator == "\t":
        return dict(zip(rows, _without_padding(list(rows.values())), strict=True))
    return rows


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and its cells, without the empty ones at its end."""
    if separator in (ALIGNED, SPACES):
        for number, line in enumerate(lines, 1):
            line = joined_complex(_RUN_TOGETHER.sub(" ", line).strip().rstrip(";"))
            if separator == ALIGNED:
                yield number, _trimmed(re.split(r"[ \t]{2,}|\t", line))
            else:
                yield number, _trimmed(a or b for a, b in _WORD.findall(line))
        return
    reader = csv.reader((line + "\n" for line in lines), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            if reader.line_num > start + 1 and any(cell.count(separator) > 1 for cell in row):
                raise ValueError(f"Row {start} opens a quotation mark that it does not close")
            yield start, _trimmed(row)
            start = reader.line_num + 1
    except csv.Error:
        raise ValueError(f"Row {start} has an endless cell, or an open quotation mark") from None


def _trimmed(cells: Iterable[str]) -> list[str]:
    row = [plain(cell) for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def _without_padding(rows: list[list[str]]) -> list[list[str]]:
    """Close up columns that were aligned with several tabs."""
    if len({len(row) for row in rows[1:]}) < 2 or not any("" in row for row in rows):
        return rows
    closed = [[cell for cell in row if cell] for row in rows]
    return closed if len({len(row) for row in closed}) == 1 else rows


def _chunks(
    data: bytes, start: int, separator: str, mark: Mark, width: int
) -> list["pd.DataFrame"]:
    """The lines from byte `start`, as pandas parses them. Empty if it would split them wrongly."""
    import pandas as pd

    text, stream = data[start : start + 100_000].decode(errors="ignore"), io.BytesIO(data)
    stream.seek(start)
    if (
        b"```" in data[-100:]
        or separator == ALIGNED
        or (separator == SPACES and re.search(r"\d[ij]\b|;|\d-\d", text))
        or (separator == "\t" and len({s.count("\t") for s in text[:20_000].split("\n")[:-1]}) > 1)
    ):
        return []
    # Before version 3.1, pandas loses the last digits unless it is asked not to.
    is_exact = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
    try:
        with pd.read_csv(
            stream,
            sep=r"\s+" if separator == SPACES else separator,
            header=None,
            decimal="," if mark == "," and separator != "," else ".",
            keep_default_na=False,
            na_values=["", "NA", "NaN", "nan"],
            skip_blank_lines=False,
            skipinitialspace=f"{separator} " in text or text.startswith(" "),  # a third slower
            dtype=object if mark == "," == separator else None,
            names=range(width),
            index_col=None,
            # If pandas joined the chunks, it would warn of a column that is text in only some.
            low_memory=False,
            chunksize=max(CHUNK_CELLS // max(width, 1), CHUNK_ROWS),
            **({} if is_exact else {"float_precision": "round_trip"}),
        ) as reader:
            chunks = list(reader)
    except ValueError:  # a row is longer than the first ones, or a quotation mark stays open
        return []
    # Of rows with more than `width` cells, pandas takes the first cells as an index.
    has_no_index = all(isinstance(chunk.index, pd.RangeIndex) for chunk in chunks)
    return chunks if chunks and has_no_index and chunks[0].index.start == 0 else []


def decimal_mark(rows: list[list[str]], separator: str, notes: list[str]) -> Mark:
    """The mark that the unambiguous numbers use. A note says how that decides 1,234."""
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


def _separator(lines: list[str]) -> str:
    """The first separator that leaves under 20% of the cells unsplit, or else the best one."""
    filled = (line[:5000] for line in lines if line.strip() and line.lstrip()[0] not in "#%")
    sample = list(islice(filled, 60))
    # A few long lines tell as much as many short ones.
    sizes = accumulate(map(len, sample))
    sample = sample[: max(sum(size < 10_000 for size in sizes), 12)]
    shares = {}
    for separator in ("\t", ";", ",", "|", ALIGNED, SPACES):
        try:
            rows = [row for _, row in _split(sample, separator)]
        except ValueError:
            rows = [row for _, row in _split((s.replace('"', "") for s in sample), separator)]
        data = [row for row in rows if any(map(is_number, row))]
        present = [row for line, row in zip(sample, rows, strict=False) if separator in line]
        splits_data = 2 * len(present) >= len(data) and any(row in data for row in present)
        if not data or not (splits_data or separator == SPACES):
            continue
        cells = [cell for row in rows[len(rows) // 2 :] for cell in row if cell]
        share = sum(map(_is_unsplit, cells)) / max(len(cells), 1)
        if separator == ALIGNED and (share or not _is_aligned(rows, data)):
            continue
        if share < 0.2:
            return separator
        shares[separator] = share
    return min(shares, key=shares.__getitem__, default=SPACES)


def _is_unsplit(cell: str) -> bool:
    """Whether `cell` holds several numbers, which shows that the separator is wrong."""
    parts = re.split(r"[ \t,;|]+", cell, maxsplit=2)
    return len(parts) > 1 and all(not p or is_number(p) for p in parts[:2]) and not is_number(cell)


def _is_aligned(rows: list[list[str]], data: list[list[str]]) -> bool:
    """Whether single spaces belong to names and labels, not between the columns."""
    width = len(data[-1])
    even = all(len(row) == width for row in data[1:])
    spaced = [cell for row in data for cell in row if " " in cell]
    if not even or any(is_number(cell.split()[0]) for cell in spaced):
        return False
    return bool(spaced) or any(len(row) == width and row not in data for row in rows)


def _is_decimal_column(lines: list[str], kind: Kind, notes: list[str]) -> bool:
    """Whether lines such as 1,5 are one column with decimal commas, not two of whole numbers."""
    filled = [line.strip() for line in lines if line.strip()]
    heads = [line for line in filled[:5] if not re.match(r"[-+−]?\d", line)]
    body = filled[len(heads) :]
    if not all(re.fullmatch(r"[-+−]?\d+(,\d+)?([eE][-+]?\d+)?", line) for line in body):
        return False
    pairs = sum("," in line for line in body)
    if not pairs or (heads and "," in heads[-1]):
        return False
    if any(re.search(r",0\d", line) for line in body):
        return True
    named = bool(heads) and not heads[-1].startswith(("#", "%")) and len(heads[-1].split()) == 1
    # A list with multiplicities gives each eigenvalue once.
    repeats = kind == "covariances" and len({line.split(",")[0] for line in body}) < len(body)
    single = kind == "observed" or named or (len(body) > 2 and (repeats or pairs < len(body)))
    notes.append(
        "The commas were read as decimal marks, in one column."
        if single
        else "The commas were read as separating two columns; if they are decimal marks, "
        "write points instead."
    )
    return single
