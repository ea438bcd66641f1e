"""Find the block of data in a grid, below its title and header and beside its index."""

import re
from collections import Counter
from dataclasses import dataclass, field, replace
from itertools import zip_longest
from typing import Self

import numpy as np

from ..matrix import Array
from .grid import Grid
from .numerals import Mark, is_ambiguous, is_missing, is_number, number, quoted

INDEX_NAME = re.compile(r"|#|unnamed: ?\d+|index|idx|id|row ?(names?)?|no\.?|nr\.?|obs", re.I)
LABEL_NAME = re.compile(
    r"(class[ _]?)?labels?|class(es)?|targets?|groups?|species|category|cluster|population", re.I
)
_FACTOR = re.compile(r"(1\.0+e[+-]\d{1,3}) ?\*")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.I)
_LONGEST_PREAMBLE = 50


@dataclass(frozen=True)
class Frame:
    #: NaN where a cell holds no number.
    values: Array
    #: The cells as written; an array has none.
    cells: list[list[str]] | None
    names: list[str] | None
    #: The file's own numbers for the rows and columns.
    rows: list[int]
    columns: list[int]
    transposed: bool = False
    #: The text of the lists that were stored beside an array, by column.
    words: dict[int, list[str]] = field(default_factory=dict)

    @classmethod
    def of_array(cls, array: Array, transposed: bool = False) -> Self:
        array = array.T if transposed else array
        rows, columns = (list(range(1, size + 1)) for size in array.shape)
        values = array if array.dtype.kind in "fc" else array.astype(float)
        return cls(values, None, None, rows, columns, transposed)

    def text(self, i: int, j: int) -> str:
        if j in self.words:
            return self.words[j][i]
        return f"{self.values[i, j]:.15g}" if self.cells is None else self.cells[i][j]

    def texts(self, j: int) -> list[str]:
        return [self.text(i, j) for i in range(len(self.rows))]

    def name(self, j: int) -> str:
        unnamed = f"{'row' if self.transposed else 'column'} {self.columns[j]}"
        return (self.names and self.names[j]) or unnamed

    def place(self, i: int, j: int) -> str:
        name = f" ({quoted(self.names[j])})" if self.names and self.names[j] else ""
        if self.transposed:
            return f"Row {self.columns[j]}{name}, column {self.rows[i]}"
        return f"Row {self.rows[i]}, column {self.columns[j]}{name}"

    def only(self, kept: list[int]) -> Self:
        return replace(
            self,
            values=self.values[:, kept],
            cells=self.cells and [[row[j] for j in kept] for row in self.cells],
            names=self.names and [self.names[j] for j in kept],
            columns=[self.columns[j] for j in kept],
        )

    def is_text(self, j: int) -> bool:
        """Whether column j is mostly words. A few words among numbers are mistakes."""
        gaps = np.flatnonzero(np.isnan(self.values[:, j]))
        texts = (self.text(i, j) for i in gaps.tolist())
        words = sum(not is_missing(text) and not is_ambiguous(text) for text in texts)
        return words > len(self.rows) - len(gaps)

    def counts_rows(self, j: int) -> bool:
        return _counts(self.values[:, j])

    def finite(self, wanted: Array | bool = True) -> Array:
        """The values, if each wanted cell holds a finite number."""
        bad = ~np.isfinite(self.values) & wanted
        if not bad.any():
            return self.values
        i, j = divmod(int(bad.argmax()), bad.shape[1])
        text = self.text(i, j)
        if is_missing(text):
            cause = f"is missing ({quoted(text)})" if text else "is empty"
            cause += "; fill it in or remove it"
        elif is_ambiguous(text):
            cause = (
                f"holds {quoted(text)}, which is ambiguous; "
                f"write {text.replace(',', '.')} or {text.replace(',', '')}"
            )
        else:
            cause = f"holds {quoted(text)}, which is not a {'finite ' * is_number(text)}number"
        raise ValueError(f"{self.place(i, j)} {cause}")


def framed(grid: Grid, notes: list[str], transposed: bool = False) -> Frame:
    notes += grid.notes
    rows, lines = _without_margins(grid, notes)
    factor = 1.0
    for i, row in enumerate(rows[:3]):
        if printed := _FACTOR.fullmatch(" ".join(row)):  # MATLAB prints it above the entries
            notes.append(f"Multiplied by the factor {printed[1]} in row {lines[i]}.")
            factor, rows, lines = float(printed[1]), rows[i + 1 :], lines[i + 1 :]
    columns = list(range(1, max(map(len, rows)) + 1))
    if transposed:
        rows, lines, columns = _transposed(rows, lines, notes)
    start = _first_data_row(rows)
    head, body = rows[:start], rows[start:]
    header = _header(head, body)
    side = "column" if transposed else "row"
    for row, line in zip(head, lines, strict=False):
        if row is not header:
            notes.append(f"Left out {side} {line}, before the data: {_shown(row)}.")
        elif len(row) == 1 and re.search(r"\d", row[0]):
            notes.append(f"Took {side} {line}, {_shown(row)}, as a name.")
    lines = lines[start:]
    if header is None and _is_numbered_header(body):
        notes.append(f"Took {side} {lines[0]}, {_shown(body[0])}, as names.")
        header, body, lines = body[0], body[1:], lines[1:]
    if header in body:
        notes.append(
            f"Left out the header where it repeats, in {side} {lines[body.index(header)]}."
        )
        lines = [line for line, row in zip(lines, body, strict=True) if row != header]
        body = [row for row in body if row != header]
    width = max(map(len, body))
    if header is not None:
        header = _fitted(header, body, lines, side)
        width = max(width, len(header))
        header = header + [""] * (width - len(header))
    cells = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    columns += range(len(columns) + 1, width + 1)
    frame = Frame(
        _values(cells, grid.mark) * factor, cells, header, lines, columns[:width], transposed
    )
    filled = [j for j in range(width) if any(row[j] for row in cells)]
    for j in range(width):
        if header and header[j] and j not in filled:
            notes.append(f"Left out {quoted(header[j])}, which is empty.")
    return frame if len(filled) == width else frame.only(filled)


def _without_margins(grid: Grid, notes: list[str]) -> tuple[list[list[str]], list[int]]:
    """Drop comments and what follows the data. A last leading comment may be the header."""
    rows: list[list[str]] = []
    lines: list[int] = []
    comments, last = [], None
    for row, line in zip(grid.rows, grid.lines, strict=True):
        if row[0][:1] in ("#", "%") and _is_comment(row):
            comments.append(line)
            last = last if rows else (row, line)
        else:
            rows.append(row)
            lines.append(line)
    if not any(is_number(cell) for row in rows for cell in row):
        raise ValueError("The file holds no numbers")
    if last:
        first = last[0][0].lstrip("#% ")
        names = [first] * bool(first or len(last[0]) == len(rows[0])) + last[0][1:]
        plain_start = any(map(is_number, rows[0])) and not any(map(is_number, names))
        if plain_start and len(names) == len(rows[0]):
            rows.insert(0, names)
            lines.insert(0, comments.pop(comments.index(last[1])))
    if comments:
        notes.append(f"Left out {len(comments)} comment line(s), from row {comments[0]}.")
    for _ in range(_LONGEST_PREAMBLE):
        if not _is_footer(rows):
            break
        notes.append(f"Left out row {lines.pop()}, after the data: {_shown(rows.pop())}.")
    return rows, lines


def _is_comment(row: list[str]) -> bool:
    if row[0] in ("#", "%") or row[0][1] in " #%":
        return True
    return not any(map(is_number, row)) and not re.match(r"#[A-Z/0]+[!?A]$", row[0])


def _is_footer(rows: list[list[str]]) -> bool:
    last = [cell for cell in rows[-1] if cell]
    if len(rows) < 3 or is_number(last[0]) or is_missing(last[0]):
        return False
    above = [row for row in rows[-2000:-1] if any(map(is_number, row))]
    if not above or any(last[0] in row for row in rows[:-1]):
        return False
    if _SUMMARY.fullmatch(last[0]):
        return True
    if len(above[-1]) == 1:  # in a list, one odd word is a mistake and not a remark
        return len(" ".join(last).split()) > 1 and not last[0][0].isdigit()
    numbers = sum(map(is_number, last))
    return not numbers and (len(last) == 1 or len(rows[-1]) != len(above[-1]))


def _transposed(
    rows: list[list[str]], lines: list[int], notes: list[str]
) -> tuple[list[list[str]], list[int], list[int]]:
    width = len(rows[-1])
    start = next(i for i, row in enumerate(rows) if len(row) >= width - 1 or is_number(row[-1]))
    if start:
        notes.append(f"Left out row {lines[0]}, before the data: {_shown(rows[0])}.")
    rows, lines = rows[start:], lines[start:]
    if len(rows[0]) == width - 1 and not is_number(rows[-1][0]) and not is_number(rows[0][-1]):
        rows[0] = ["", *rows[0]]
    turned = {j: list(row) for j, row in enumerate(zip_longest(*rows, fillvalue=""), 1) if any(row)}
    return list(turned.values()), list(turned), lines


def _first_data_row(rows: list[list[str]]) -> int:
    sample = rows[len(rows) // 2 :][:50]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    numbers = Counter(j for row in sample for j, cell in enumerate(row) if is_number(cell))
    words = Counter(j for row in sample for j, cell in enumerate(row) if _is_word(cell))
    start, headed = None, False
    for i, row in enumerate(rows[:_LONGEST_PREAMBLE]):
        inside = [cell for j, cell in enumerate(row) if numbers[j] >= words[j] and cell]
        found = [cell for cell in inside if is_number(cell)]
        text = sum(map(_is_word, inside))
        if start is None and i and not found and "-" in row:
            continue  # the units, with a dash for none
        if start is not None:
            # Lines such as "Year: 2024" passed for data, but a header follows them.
            if not found and text > 1 and len(row) >= width > max(map(len, rows[:i])):
                start, headed = None, True
            elif is_number(row[0]):
                break
        elif (inside and not text) or (
            found
            and len(row) == width
            and (headed or len(found) > text or is_number(row[0]) or "." in "".join(found))
        ):
            start = i
            if is_number(row[0]):
                break
        else:
            headed = headed or (len(row) == width and text > 1 and not found)
    if start is None:
        raise ValueError("The file has no rows of numbers near its start")
    return start


def _is_word(cell: str) -> bool:
    """Whether `cell` is text, and not a missing or mistyped number."""
    garbled = re.fullmatch(r"[-+]?\d[\d.,]*[a-zA-Z]?[\d.,]+|#[A-Z/0]+[!?]", cell)
    return not (is_missing(cell) or is_number(cell) or garbled)


def _header(head: list[list[str]], body: list[list[str]]) -> list[str] | None:
    width = max(map(len, body[:1000]))
    if sum(map(bool, body[0])) == 1 and len(body[-1]) == len(body[0]):
        return head[-1] if head and len(head[-1]) == width else None
    full = [row for row in head if len(row) == width and sum(map(bool, row)) >= width - 1]
    if full:
        return full[0] if len(head) - head.index(full[0]) <= 2 else full[-1]
    if not head or sum(map(bool, head[-1])) < 2:
        return None
    # Split at its spaces, a title has any number of cells.
    near = abs(len(head[-1]) - len(body[0])) <= 1 or len(head[-1]) >= 8
    return head[-1] if near else None


def _is_numbered_header(body: list[list[str]]) -> bool:
    """Whether the first row is names that are numbers, as pandas writes by default."""
    if len(body) < 2:
        return False
    first, below = body[0], body[1:50]
    corner = [row[0] for row in below]
    if not first[0] and all(corner) and len(first) > 1 and all(first[1:]):
        return not any(map(is_number, corner)) or _counts(_values([corner], ".")[0])
    digits = [cell for cell in first if is_number(cell)]
    if len(digits) == len(first) == len(body) and first[0] != "0":
        return False  # a square of numbers is whole as it is
    if len(digits) > 1 and (_is_axis(first, below) or any(map(LABEL_NAME.fullmatch, first))):
        return not any(cell in row for row in below for cell in first if _is_word(cell))
    if len(digits) < 2 or not all(cell.isdecimal() and len(cell) < 9 for cell in digits):
        return False
    steps = set(np.diff([int(cell) for cell in digits]).tolist())
    if first[0] and INDEX_NAME.fullmatch(first[0]):
        return True
    whole = all(cell.isdecimal() for row in below for cell in row if is_number(cell))
    if steps != {1}:
        return len(steps) == 1 and min(steps) > 0 and len(digits) > 3 and not whole
    if digits[0] != "0" and len(digits) == len(first) == 3:
        return False
    if len(digits) == 2:
        return digits[0] == "0" and all(not row[-1].isdecimal() for row in below)
    return not whole or (digits[0] == "0" and (len(digits) > 4 or len(body) == len(first) + 1))


def _is_axis(first: list[str], below: list[list[str]]) -> bool:
    """Whether `first` is in order and far from every column below, as wavelengths or years are."""
    kept = [j for j, cell in enumerate(first[:50]) if is_number(cell)]
    rows = [[row[j] for j in kept] for row in (first, *below) if len(row) == len(first)]
    if len(kept) < 3 or len(rows) < 4:
        return False
    top, rest = np.split(_values(rows, ".").real, [1])
    ordered = abs(np.sign(np.diff(top)).sum()) == len(kept) - 1
    far = np.abs(top - rest.mean(axis=0)) > 10 * np.ptp(rest, axis=0)
    return bool(ordered and far.all() and np.ptp(rest, axis=0).all())


def _fitted(header: list[str], body: list[list[str]], lines: list[int], side: str) -> list[str]:
    """The header with a name for each column. R leaves out the one above its row names."""
    longer = [i for i, row in enumerate(body) if len(row) > len(header)]
    if not longer:
        return header
    first = [row[0] for row in body]
    if max(map(len, body)) == len(header) + 1 and len(set(first)) == len(first):
        named = not any(map(is_number, first))
        if named or (len(longer) == len(body) and all(map(str.isdecimal, first))):
            return ["", *header]
    raise ValueError(
        f"{side.capitalize()} {lines[longer[0]]} has {len(body[longer[0]])} cells but the header "
        f"has {len(header)}; put quotation marks around any cell that holds the separator"
    )


def _values(cells: list[list[str]], mark: Mark) -> Array:
    columns = []
    for column in zip(*cells, strict=True):
        joined = "".join(column)
        if "_" not in joined and not (mark == "," and "." in joined):
            try:
                pointed = [cell.replace(",", ".") for cell in column] if mark == "," else column
                columns.append(np.array(list(map(float, pointed))))
                continue
            except ValueError:
                pass
        known = {cell: number(cell, mark) for cell in set(column)}
        columns.append(np.array([np.nan if known[c] is None else known[c] for c in column]))
    return np.column_stack(columns)


def _counts(values: Array) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def _shown(row: list[str]) -> str:
    return quoted(" ".join(cell for cell in row[:20] if cell))
