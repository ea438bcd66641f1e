"""Find the block of data in a grid, below its title and header and above its footer."""

import re
from itertools import zip_longest

from .frame import Frame, values_of
from .grid import Grid
from .headers import LONGEST_PREAMBLE, first_data_row, fitted, header_among, is_numbered_header
from .numerals import is_missing, is_number, quoted

_FACTOR = re.compile(r"(1\.0+e[+-]\d{1,3}) ?\*")
_SUMMARY = re.compile(r"(grand )?totals?:?|sum:?|mean:?|average:?", re.I)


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
    start = first_data_row(rows)
    head, body = rows[:start], rows[start:]
    header = header_among(head, body)
    side = "column" if transposed else "row"
    for row, line in zip(head, lines, strict=False):
        if row is not header:
            notes.append(f"Left out {side} {line}, before the data: {_shown(row)}.")
        elif len(row) == 1 and re.search(r"\d", row[0]):
            notes.append(f"Took {side} {line}, {_shown(row)}, as a name.")
    lines = lines[start:]
    if header is None and is_numbered_header(body):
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
        header = fitted(header, body, lines, side)
        width = max(width, len(header))
        header = header + [""] * (width - len(header))
    cells = [row if len(row) == width else row + [""] * (width - len(row)) for row in body]
    columns += range(len(columns) + 1, width + 1)
    frame = Frame(
        values_of(cells, grid.mark) * factor, cells, header, lines, columns[:width], transposed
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
    for _ in range(LONGEST_PREAMBLE):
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


def _shown(row: list[str]) -> str:
    return quoted(" ".join(cell for cell in row[:20] if cell))
