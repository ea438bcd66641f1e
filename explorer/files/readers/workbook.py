"""The cells of an xlsx workbook."""

import io
from typing import Any

from .delimited import decimal_mark, read_text
from .grid import Grid, Kind, check_extent, check_rows
from .numerals import is_ambiguous, is_number, plain, quoted

LAST_ROW = 1_048_576


def read_workbook(data: bytes, kind: Kind) -> Grid:
    """The first visible sheet that holds more numbers than a cover page does."""
    import openpyxl

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    try:
        sheets = [s for s in book.worksheets if s.sheet_state == "visible"] or book.worksheets
        grid, title = Grid([], [], ".", []), ""
        for sheet in sheets:
            cells = _cells(sheet, kind)
            numbers = sum(is_number(cell) for row in cells.rows[:50] for cell in row[:50])
            if numbers > 1 or not grid.rows:
                grid, title = cells, sheet.title
            if numbers > 1:
                break
        if len(book.worksheets) > 1:
            grid.notes.append(f"Of {len(book.worksheets)} sheets, only {quoted(title)} was read.")
        return grid
    finally:
        book.close()


def _cells(sheet: Any, kind: Kind) -> Grid:
    if sheet.max_row and sheet.max_column and sheet.max_row < LAST_ROW:
        check_extent(sheet.max_row, min(sheet.max_column, len(_first_filled(sheet))))
    sheet.reset_dimensions()  # some programs declare too few cells
    rows, lines, texts, widest = [], [], [], 0
    visited = 0
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        visited += len(values)
        check_extent(visited, 1)  # one formatted cell far to the right pads its whole row
        if line > LAST_ROW:
            raise ValueError("The sheet has more rows than a workbook can hold")
        row = [_text(value) for value in values]
        while row and not row[-1]:
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
            texts.append([plain(value) for value in values if isinstance(value, str)])
            widest = max(widest, len(row))
            check_extent(len(rows), widest)
            check_rows(len(rows), kind)
    if widest == 1 and all(texts) and any(mark in rows[-1][0] for mark in ";,\t"):
        # A CSV file that was opened with the wrong separator has each line in one cell.
        text = dict(zip(lines, (row[0] for row in rows), strict=True))
        joined = "\n".join(text.get(line, "") for line in range(1, lines[-1] + 1))
        return read_text(joined.encode(), kind)
    notes: list[str] = []
    return Grid(rows, lines, decimal_mark(texts, "", notes), notes)


def _first_filled(sheet: Any) -> list[object]:
    """The values in the fullest of the first rows; formatting alone widens a sheet too."""
    rows = sheet.iter_rows(max_row=5, values_only=True)
    return max(([v for v in row if v is not None] for row in rows), key=len, default=[])


def _text(value: object) -> str:
    text = "" if value is None else plain(str(value))
    # A fourth decimal keeps a true 1.234 from being taken for thousands.
    return text + "0" if isinstance(value, float) and is_ambiguous(text) else text
