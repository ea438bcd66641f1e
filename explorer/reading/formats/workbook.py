"""xlsx, xls and ods workbooks. calamine makes a sheet dense, so its size is checked first."""

import io
import posixpath
import re
import zipfile
from itertools import islice
from typing import TYPE_CHECKING, cast
from xml.etree import ElementTree

import numpy as np

from ..frame import Frame
from ..numerals import UNSAVED, is_ambiguous, is_number, plain
from ..sizes import Kind, check_extent, check_rows, most_cells
from ..words import all_quoted, quoted
from .cells import File, Parsed, SheetError, Sheets, frame_of, head_size, reporting_damage
from .delimited import decimal_mark
from .text import plain_lines, read_text

if TYPE_CHECKING:
    from python_calamine import CalamineSheet

Rows = list[list[object]]

ZIP_NAMES = "xlsx, ods, npz or zip"
#: A sheet is judged by this many rows and columns.
CORNER = 60
#: The fewest bytes of XML that a cell with a value takes.
SHORTEST_CELL = 15
_VALUE = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*><(?:\w+:)?(?:v|is|f)\b')
_ERROR = re.compile(rb'<c r="([A-Z]+)(\d+)"[^>]* t="e"[^>]*>(?:<f[^>]*>(?:[^<]*</f>)?)?<v>([^<]+)')
_UNSAVED = re.compile(
    rb'<c r="([A-Z]+)(\d+)"(?![^>]*t="str")[^>]*><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)


def read_workbook(file: File, notes: list[str], archive: zipfile.ZipFile | None = None) -> Parsed:
    """The wanted sheet, or else the first visible one that is more than a cover page."""
    import python_calamine as calamine

    is_xlsx = archive is not None and "content.xml" not in archive.namelist()
    if archive and not is_xlsx:  # calamine loads all of an ods file at once
        _check_ods(_xml(archive, "content.xml"))
    book = calamine.load_workbook(io.BytesIO(file.data))
    sheets = [s for s in book.sheets_metadata if s.typ == calamine.SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    visible = [s.name for s in sheets if s.visible == calamine.SheetVisibleEnum.Visible]
    best: Rows = []
    chosen, best_score = "", -1.0
    try:
        with reporting_damage(ZIP_NAMES if archive else "xls"):
            for name in [_sheet_named(file.sheet, names)] if file.sheet else visible or names:
                lost = _lost_cells(_sheet_xml(archive, name)) if archive and is_xlsx else {}
                rows = _rows(book.get_sheet_by_name(name), lost, file.kind)
                if (score := _score(rows)) > best_score:
                    chosen, best, best_score = name, rows, score
                if score == np.inf:
                    break
            if len(names) > 1:
                hint = "" if file.sheet else "; you can choose another (--sheet)"
                notes.append(f"Of {len(names)} sheets, only {quoted(chosen)} was read{hint}.")
            return Parsed(_frame(best, file.kind, notes), notes, Sheets(names, chosen))
    except ValueError as error:
        raise SheetError(str(error), Sheets(names, chosen)) from error


def _sheet_named(wanted: str, names: list[str]) -> str:
    wanted, numbered = wanted.strip(), {str(k): name for k, name in enumerate(names, 1)}
    known = numbered | {name.strip().casefold(): name for name in names} | {n: n for n in names}
    if found := known.get(wanted) or known.get(wanted.casefold()):
        return found
    shown = all_quoted(names, 20)
    raise ValueError(f"The workbook has no sheet {quoted(wanted)}; its sheets are {shown}")


def _rows(sheet: "CalamineSheet", lost: dict[tuple[int, int], str], kind: Kind) -> Rows:
    last_row, last_column = sheet.end or (0, 0)
    check_extent(last_row + 1, last_column + 1)
    check_rows(sheet.height, kind)
    rows = cast(Rows, sheet.to_python(skip_empty_area=False))
    for (i, j), text in lost.items():
        rows += [[] for _ in range(i + 1 - len(rows))]
        rows[i] += [""] * (j + 1 - len(rows[i]))
        rows[i][j] = text
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        for row in rows[top + 1 : bottom + 1]:
            if left < min(len(row), len(rows[top])):
                row[left] = rows[top][left]
    return rows


def _score(rows: Rows) -> float:
    """Infinite for what is surely data, and otherwise the count of its numbers."""
    filled = (row for row in rows[:5000] if any(cell != "" for cell in row))
    corner = [[_text(cell) for cell in row[:CORNER]] for row in islice(filled, CORNER)]
    numbers = np.array([sum(c == UNSAVED or is_number(c) for c in row) for row in corner], int)
    words = sum(bool(cell) for row in corner for cell in row) - numbers.sum()
    is_data = np.count_nonzero(numbers > 1) > 2 or numbers.sum() > words + 1
    return np.inf if is_data else float(numbers.sum())


def _frame(rows: Rows, kind: Kind, notes: list[str]) -> Frame:
    import pandas as pd

    width = max(map(len, rows), default=0)
    if width == 1 and any(mark in str(rows[-1][0]) for mark in ";,\t"):
        # A CSV file that was opened with the wrong separator has each line in one cell.
        text = "\n".join(str(row[0]) for row in rows).encode()
        return read_text(plain_lines(text, notes), kind, notes)
    size = head_size(width)
    texts = [[plain(cell) for cell in row if isinstance(cell, str)] for row in rows[:size]]
    mark = decimal_mark(texts, "", notes)
    head = [[_text(cell) for cell in row] for row in rows[:size]]
    return frame_of(head, np.arange(1, len(rows) + 1), mark, [pd.DataFrame(rows[size:])])


def _text(value: object) -> str:
    if isinstance(value, float):
        text = str(value).removesuffix(".0")
        # A fourth decimal keeps a true 1.234 from being taken for thousands.
        return text + "0" if is_ambiguous(text) else text
    return plain(str(value))


def _sheet_xml(archive: zipfile.ZipFile, name: str) -> bytes:
    """An xlsx sheet's XML, if its cells are within the limits."""
    if not (path := _sheet_path(archive, name)):
        return b""
    with archive.open(path) as stream:
        stated = re.search(rb'<dimension ref="(?:\w+:)?([A-Z]+)(\d+)"', stream.read(4096))
    if stated:
        height, width = int(stated[2]), _column_number(stated[1])
        # The stated extent includes empty formatted cells, so use it only if the XML could fill it.
        if archive.getinfo(path).file_size > SHORTEST_CELL * height * width:
            check_extent(height, width)
    xml = _xml(archive, path)
    last_row = re.findall(rb' r="[A-Z]+(\d+)"', xml[-20_000:])[-1:] or [b"1"]
    # Reading every cell's address is slow, so first search for one beyond the limits.
    digits = len(last_row[0])
    far_letter = ord("A") + min(max(10 * most_cells() // 10**digits // 26 - 1, 0), 25)
    far = rb' r="(?:[A-Z]{3}|[%c-Z][A-Z]|[A-Z]+\d{%d})' % (far_letter, digits + 1)
    if digits > 6 or re.search(far, xml):
        places = _VALUE.findall(xml)
        rows, columns = {row for _, row in places}, {column for column, _ in places}
        check_extent(max(map(int, rows), default=0), max(map(_column_number, columns), default=0))
    return xml


def _lost_cells(xml: bytes) -> dict[tuple[int, int], str]:
    """calamine reads errors and unsaved formulas as empty. Their text, by row and column from 0."""
    found = [(*at, UNSAVED.encode()) for at in _UNSAVED.findall(xml)] if b"<f" in xml else []
    found += _ERROR.findall(xml) if b't="e"' in xml else []
    lost = {
        (int(row) - 1, _column_number(column) - 1): text.decode() for column, row, text in found
    }
    if lost:
        check_extent(*(max(side) for side in zip(*lost, strict=True)))
    return lost


def _xml(archive: zipfile.ZipFile, path: str) -> bytes:
    with archive.open(path) as stream:  # a plain read would unpack past the declared size
        xml = stream.read(archive.getinfo(path).file_size)
    if b"<!ENTITY" in xml:
        raise ValueError("The workbook defines XML entities, which are unsafe to expand")
    return xml


def _sheet_path(archive: zipfile.ZipFile, name: str) -> str | None:
    if "xl/workbook.xml" not in archive.namelist():
        raise ValueError("The file is not an xlsx workbook; save it as xlsx or CSV")
    book, links = (
        ElementTree.fromstring(_xml(archive, path))
        for path in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
    )
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    for sheet in book.iterfind(".//{*}sheet"):
        if sheet.get("name") == name:
            key = next(value for key, value in sheet.items() if key.endswith("}id"))
            return posixpath.normpath(posixpath.join("/xl", targets[key])).lstrip("/")
    return None


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(reversed(letters)))


def _check_ods(xml: bytes) -> None:
    """Rows and cells may be marked as repeated. Only those up to the last value count."""

    def extent(text: bytes, tag: bytes, side: bytes) -> int:
        used = text[: max(text.rfind(b"office:value-type"), 0)]
        repeats = re.findall(rb'number-%s-repeated="(\d+)"' % side, used)
        return used.count(tag) + sum(int(count) - 1 for count in repeats)

    for table in xml.split(b"</table:table>"):
        rows = table.split(b"<table:table-row")[1:]
        width = max((extent(row, b"<table:table-cell", b"columns") for row in rows), default=0)
        check_extent(extent(table, b"<table:table-row", b"rows"), width)
