"""Text files: find the encoding, the separator and the decimal mark."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import chain, islice

from ...scenario import limits
from .grid import Grid, Kind, check_extent, check_rows
from .numerals import Mark, decimal_marks, is_ambiguous, is_number, plain, quoted
from .typed import joined_complex, split_rows

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ALIGNED, _SPACES = "  ", " "
_LONGEST_LINE = 40 * limits.MAX_DIAGONAL_SIZE
_WORD = re.compile(r'"([^"]*)"|([^ \t]+)')
_CODE = re.compile(r"\s*(?:\w+ *(?:=|<-) *)?(?:[\w.]+\()?[\[{][\s\[{(]*[-+−]?[\d.]")


def decoded(data: bytes) -> str:
    """The text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark."""
    return _decode(data)[0]


def _decode(data: bytes) -> tuple[str, bool]:
    """The text, and whether its code page is a guess."""
    encoding = next((name for bom, name in _BOMS if data.startswith(bom)), "utf-8")
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text, guessed = data.decode(encoding), False
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("The file's Unicode text is damaged or cut short") from None
        data = data.removeprefix(codecs.BOM_UTF8)
        try:
            text, guessed = data.decode("cp1252"), True
        except UnicodeDecodeError:  # Latin-1 keeps every byte, so labels stay distinct
            text, guessed = data.decode("latin-1"), True
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if re.search(r"[\x00-\x08]", text):
        raise ValueError("The file is not text, nor in the format xlsx, npy, npz or .mat")
    return text, guessed


def read_text(data: bytes, kind: Kind) -> Grid:
    text, guessed = _decode(data)
    notes = ["The text is not Unicode, so it was read as Windows-1252."] if guessed else []
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    check_extent(text.count("\n"), 1)
    check_extent(1, max(text.count(separator) for separator in ",;\t"))
    if _CODE.match(text) and text.rstrip("; \n").endswith(("]", "}", ")")):
        most = max(limits.current().dense_size ** 2, limits.MAX_DIAGONAL_SIZE)
        if next(islice(re.finditer(r"[\d.]+|\]", text), 5 * most, None), None):
            raise ValueError(f"The file has more numbers than the limit of {most:,}")
        words = split_rows(text)
        check_extent(len(words), max(map(len, words)))
        return Grid(words, list(range(1, len(words) + 1)), ".", notes)
    lines = ["" if line.startswith("```") else line for line in text.split("\n")]
    check_rows(len(lines) - lines.count(""), kind)
    if max(map(len, lines)) > _LONGEST_LINE:
        raise ValueError(f"The file has a line past the limit of {_LONGEST_LINE:,} characters")
    if declared := re.fullmatch(r'"?sep=(.)"?[;,\s]*', lines[0], re.IGNORECASE):
        separator, lines[0] = declared[1], ""
    else:
        separator = _separator(lines, kind, notes)
    rows, numbers, widest = [], [], 0
    for number, row in _split(lines, separator):
        if row:
            rows.append(row)
            numbers.append(number)
            widest = max(widest, len(row))
            check_extent(len(rows), widest)
    if separator == "\t":
        rows = _without_padding(rows)
    commas = "," in text and (separator != "," or '"' in text)
    return Grid(rows, numbers, decimal_mark(rows, separator, notes) if commas else ".", notes)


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


def _split(lines: Iterable[str], separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and its cells, without the empty ones at its end."""
    if separator in (_ALIGNED, _SPACES):
        for number, line in enumerate(lines, 1):
            line = joined_complex(line.strip().rstrip(";"))
            if separator == _ALIGNED:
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


def _separator(lines: list[str], kind: Kind, notes: list[str]) -> str:
    filled = (line[:5000] for line in lines if line.strip() and line.lstrip()[0] not in "#%")
    sample = list(islice(filled, 60))
    if _is_decimal_column(lines, kind, notes):
        return ";"
    best, least = _SPACES, 2.0
    for separator in ("\t", ";", ",", "|", _ALIGNED, _SPACES):
        try:
            rows = [row for _, row in _split(sample, separator)]
        except ValueError:
            rows = [row for _, row in _split((s.replace('"', "") for s in sample), separator)]
        data = [row for row in rows if any(map(is_number, row))]
        present = sum(separator in line for line in sample)
        if not data or (separator != _SPACES and 2 * present < len(data)):
            continue
        if separator != _SPACES and not any(
            separator in line and any(map(is_number, row))
            for line, row in zip(sample, rows, strict=False)
        ):
            continue
        cells = [cell for row in rows[len(rows) // 2 :] for cell in row if cell]
        share = sum(map(_is_unsplit, cells)) / max(len(cells), 1)
        if separator == _ALIGNED and (share or not _is_aligned(rows, data)):
            continue
        if share < 0.2:
            return separator
        if share < least:
            best, least = separator, share
    return best


def _is_unsplit(cell: str) -> bool:
    """Whether `cell` is a number with more behind it, as a wrong separator leaves."""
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
    filled = [line.strip() for line in islice(lines, 2000) if line.strip()]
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
