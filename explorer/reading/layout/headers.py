"""Tell the titles and the column names from the data below them."""

import re
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Header
from ..frame import Frame, is_counting, is_whole
from ..numerals import UNSAVED, is_missing, is_number, numbers_in
from ..words import INDEX_NAME, LABEL_NAME, YEARS, has_word, quoted
from .margins import LONGEST_MARGIN

#: A wide table's layout is judged by this many of its first columns, and as many of its last.
JUDGED_COLUMNS = 60
#: Typical headings of a column of row names.
_CORNER = (
    "date|time|year|day|gene|probe|id|name|country|region|state|sample|subject|ticker|wavelength"
    "|datetime|wavenumber|entrez(id)?|geneid"
)
_CODES = "transform(ation)?s?|t?codes?|factors?|units?|decimals"
_UNIT = re.compile(
    r"[(\[].*[)\]]|.*[%°].*|\w{1,4}/\w{1,3}|[mkcµn]?(m|g|s|V|A|W|Pa|Hz|L)|deg ?[CF]?|-"
)


def below_header(frame: Frame, notes: list[str], *, is_table: bool, header: Header) -> Frame:
    """The rows of data, with the header's names and without the empty columns."""
    start, heading = _start_and_header(frame, is_table, header, notes)
    name_rows = [] if heading is None else [heading]
    if is_table and heading is not None:
        while start + 2 < len(frame.rows) and _is_subheading(frame, start):
            start += 1
        name_rows = _rows_of_names(frame, heading, start)
    notes += [
        f"Left out {frame.line(i)}, before the data: {frame.excerpt(i)}."
        for i in range(start)
        if i not in name_rows
    ]
    body = frame.with_rows(slice(start, None))
    if not len(body.rows):
        raise ValueError("The file has a header, but no rows of numbers below it")
    if heading is not None:
        body = _without_repeats(body, frame.row(heading), notes)
        names = _name_for_each_column(_joined_names(frame, name_rows, start), body)
        body = replace(body, names=(names + [""] * len(body.columns))[: len(body.columns)])
    filled = (body.has_number | body.has_text).any(axis=0)
    for j in np.flatnonzero(~filled)[:20]:
        if body.names and body.names[j]:
            notes.append(f"Left out {quoted(body.names[j])}, which is empty.")
    return body.with_columns(np.flatnonzero(filled))


def _start_and_header(
    frame: Frame, is_table: bool, header: Header, notes: list[str]
) -> tuple[int, int | None]:
    """The first row of data, and the row of names if there is one."""
    count, width = frame.values.shape
    judged = frame
    if width > 2 * JUDGED_COLUMNS:
        judged = frame.with_columns(np.r_[:JUDGED_COLUMNS, width - JUDGED_COLUMNS : width])

    def rows(start: int, most: int) -> list[list[str]]:
        return [judged.row(i) for i in range(start, min(start + most, count))]

    # The data start no later than the fifth long row of numbers.
    long = np.flatnonzero(judged.has_number[:LONGEST_MARGIN].sum(axis=1) > 20)
    first = rows(0, long[4] + 1 if len(long) > 4 else LONGEST_MARGIN)
    start = _first_data_row(first, rows(count // 2, 50 if width < 20 else 9))
    if header == "no":
        return start, None
    heading = _header_among(rows(0, start), judged.with_rows(slice(start, None)))
    if heading is not None:
        if frame.lengths[heading] == 1 and any(map(str.isdigit, frame.text(heading, 0))):
            notes.append(f"Took {frame.line(heading)}, {frame.excerpt(heading)}, as a name.")
        return start, heading
    if header == "yes" or _is_header_of_numbers(rows(start, 50), count - start, is_table):
        undo = (
            ", unless the table has no header (--header no)"
            if is_table and header == "auto"
            else ""
        )
        notes.append(f"Took {frame.line(start)}, {frame.excerpt(start)}, as names{undo}.")
        return start + 1, start
    return start, None


def _is_subheading(frame: Frame, i: int) -> bool:
    """Whether row i, the first below the header, still describes the columns."""
    width = min(len(frame.columns), JUDGED_COLUMNS)
    top = frame.with_rows(slice(i, i + 20)).with_columns(range(width))
    numeric = top.has_number[1:].mean(axis=0) > 0.5
    return bool(numeric.any()) and any(rule(top, numeric) for rule in SUBHEADINGS)


def _is_units(top: Frame, numeric: Array) -> bool:
    """Words above the numbers. A unit of 1, for a ratio, is the only number among them."""
    words = list(filter(_is_word, (top.text(0, j) for j in np.flatnonzero(numeric).tolist())))
    numbers = top.values[0, numeric & top.has_number[0]]
    is_wordy = len(words) >= min(max(len(numbers), 1), 2) or any(map(_UNIT.fullmatch, words))
    return is_wordy and bool((numbers == 1).all())


def _is_name_of_index(top: Frame, numeric: Array) -> bool:
    """pandas writes the name of the index, such as Date, on a line of its own."""
    return bool(top.lengths[0] == 1 and numeric.sum() > 1 and has_word(top.text(0, 0), _CORNER))


def _is_codes(top: Frame, numeric: Array) -> bool:
    """Small whole numbers, headed by a word such as "Transform:" or by none among dates."""
    codes, heading = top.values[0, numeric & top.has_number[0]].real, top.text(0, 0)
    if not codes.size or top.has_number[0, 0] or not is_whole(codes) or abs(codes).max() > 9:
        return False
    below = [top.text(i, 0) for i in range(1, len(top.rows))]
    among_dates = all(re.search(r"\d{4}|\d/\d", cell) for cell in below[2:])
    if has_word(heading, _CODES) and heading not in below:
        return among_dates or not is_whole(top.values[-1, numeric])
    is_odd = among_dates and not any(map(str.isdigit, heading))
    return is_odd and not any(is_whole(row[~np.isnan(row)]) for row in top.values[2:, numeric])


def _is_bare_codes(top: Frame, numeric: Array) -> bool:
    """Several different codes from 1 to 7, far from the decimals below them."""
    codes, below = top.values[0, numeric].real, top.values[1:, numeric].real
    if len(codes) < 4 or len(below) < 10 or len(set(codes)) < 2 or set(codes) - {*range(1, 8)}:
        return False
    far = np.abs(codes - below.mean(axis=0)) > 3 * np.ptp(below, axis=0)
    return bool(far.mean() > 0.5) and not any(map(is_whole, below))


#: Each sees the first rows below the header, and which of their columns hold numbers.
SUBHEADINGS = (_is_units, _is_name_of_index, _is_codes, _is_bare_codes)


def _rows_of_names(frame: Frame, heading: int, start: int) -> list[int]:
    """The header's row. If its names repeat, as Close does above each ticker, another or two."""

    def are_distinct(*rows: int) -> bool:
        names = list(zip(*(_filled(frame, i)[1:width] for i in rows), strict=True))
        return len(set(names)) == len(names)

    if start == 1:
        return [heading]
    width = frame.lengths[heading]
    full = [i for i in range(max(start - 4, 0), start) if width / 2 < frame.lengths[i] <= width]
    rows = [i for i in full if not frame.has_number[i].any() and not _has_units(frame.row(i))]
    if heading in rows and are_distinct(heading):
        return [heading]
    choices = [*combinations(rows, 1), *combinations(rows, 2)]
    choices = [choice for choice in choices if frame.lengths[choice[-1]] == width]
    return list(next((choice for choice in choices if are_distinct(*choice)), [heading]))


def _has_units(row: list[str]) -> bool:
    return sum(bool(_UNIT.fullmatch(cell)) for cell in row[1:50]) > len(row[1:50]) / 2


def _filled(frame: Frame, i: int) -> list[str]:
    """A merged cell is saved as its text, and then empty cells."""
    row = [frame.text(i, j) for j in range(len(frame.columns))]
    last = np.maximum.accumulate([j if cell else 0 for j, cell in enumerate(row)])
    return [row[j] for j in last]


def _joined_names(frame: Frame, rows: list[int], start: int) -> list[str]:
    names = frame.row(rows[-1])
    for i in rows[:-1]:
        names = [f"{a} {b}".strip() for a, b in zip(_filled(frame, i), names, strict=False)]
    index = frame.row(start - 1)  # its name may have a line of its own
    if start - 1 > rows[-1] and len(index) == 1 and re.fullmatch(_CORNER, index[0], re.I):
        names[0] = index[0]
    return names


def _first_data_row(rows: list[list[str]], sample: list[list[str]]) -> int:
    """The first of `rows` that has numbers where a `sample` of the middle rows has them."""
    width = Counter(map(len, sample)).most_common(1)[0][0]
    cells = [(j, cell, is_number(cell)) for row in sample for j, cell in enumerate(row)]
    numbers = Counter(j for j, _, is_numeric in cells if is_numeric)
    words = Counter(j for j, cell, is_numeric in cells if not is_numeric and _is_word(cell))
    start, seen_header = None, False
    for i, row in enumerate(rows):
        # A cell beyond those of the sample may be a remark.
        inside = [x for j, x in enumerate(row) if x and numbers[j] >= max(words[j], j >= width)]
        found = [cell for cell in inside if is_number(cell)]
        text = sum(map(_is_word, inside))
        if start is None and i and not found and "-" in row:
            continue  # a row of units, with a dash where there is none
        if start is not None:
            # Lines such as "Year: 2024" looked like data, but a header follows them.
            if not found and text > 1 and len(row) >= width > max(map(len, rows[:i])):
                start, seen_header = None, True
            elif is_number(row[0]):
                break
        elif (inside and not text) or (
            found
            and len(row) == width
            and (seen_header or len(found) > text or is_number(row[0]) or "." in "".join(found))
        ):
            start = i
            if is_number(row[0]):
                break
        else:
            seen_header = seen_header or (len(row) == width and text > 1 and not found)
    if start is None:
        raise ValueError("The file has no rows of numbers near its start")
    return start


def _is_word(cell: str) -> bool:
    """Whether `cell` is text, and not a missing or mistyped number."""
    garbled = re.fullmatch(r"[-+]?\d[\d.,]*[a-zA-Z]?[\d.,]+", cell)
    return not (is_missing(cell) or is_number(cell) or garbled or cell == UNSAVED)


def _header_among(head: list[list[str]], body: Frame) -> int | None:
    """Which of the rows above the data names its columns."""
    if not head:
        return None
    first, width, last = body.row(0), body.lengths[:1000].max(), len(head) - 1
    if sum(map(bool, first)) == 1 and body.lengths[-1] == len(first):
        return last if len(head[-1]) == width else None
    full = [
        i for i, row in enumerate(head) if len(row) == width and sum(map(bool, row)) >= width - 1
    ]
    if full:
        return full[0] if len(head) - full[0] <= 2 else full[-1]
    # A title that was split at its spaces rarely has about as many cells as the data.
    near = abs(len(head[-1]) - len(first)) <= 1 or len(head[-1]) >= 8
    return last if near and sum(map(bool, head[-1])) > 1 else None


def _is_header_of_numbers(body: list[list[str]], count: int, is_table: bool) -> bool:
    """Whether `body`, the first of `count` rows, starts with names such as years or times."""
    return count > 1 and (
        _is_numbered(body, count) or (is_table and _differs_from_rows_below(body))
    )


def _is_numbered(body: list[list[str]], count: int) -> bool:
    """Whether the first row is names that are numbers, as pandas writes by default."""
    first, below = body[0], body[1:50]
    corner = [row[0] for row in below]
    if not first[0] and all(corner) and len(first) > 1 and all(first[1:]):
        return not any(map(is_number, corner)) or is_counting(_values([corner])[0])
    digits = [cell for cell in first if is_number(cell)]
    if len(digits) == len(first) == count and first[0] != "0":
        return False  # a square matrix needs its first row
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
    return not whole or (digits[0] == "0" and (len(digits) > 4 or count == len(first) + 1))


def _is_axis(first: list[str], below: list[list[str]]) -> bool:
    """Whether `first` is in order and far from every column below, as wavelengths or years are."""
    kept = [j for j, cell in enumerate(first[:50]) if is_number(cell)]
    rows = [[row[j] for j in kept] for row in (first, *below) if len(row) == len(first)]
    if len(kept) < 3 or len(rows) < 4:
        return False
    top, rest = np.split(_values(rows), [1])
    ordered = abs(np.sign(np.diff(top)).sum()) == len(kept) - 1
    far = np.abs(top - rest.mean(axis=0)) > 10 * np.ptp(rest, axis=0)
    return bool(ordered and far.all() and np.ptp(rest, axis=0).all())


def _differs_from_rows_below(body: list[list[str]]) -> bool:
    """Whether the first row is ordered, evenly spaced or whole, and the rows below are not."""
    first = body[0]
    kept = [j for j, cell in enumerate(first) if is_number(cell)]
    rows = [[row[j] for j in kept] for row in body if len(row) == len(first)]
    words = [(j, cell) for j, cell in enumerate(first) if _is_word(cell)]
    if (
        len(kept) < 2
        or len(rows) < 4
        or any(row[j : j + 1] == [cell] for row in body[1:] for j, cell in words)
    ):
        return False
    top, rest = _values(rows[:1])[0], _values(rows[1:])
    if len(set(top)) < len(top):
        return False
    if any(has_word(cell, _CORNER) and not any(map(str.isdigit, cell)) for _, cell in words):
        return not any(
            has_word(row[words[0][0]], _CORNER) for row in body[1:] if len(row) == len(first)
        )
    steps, below = np.diff(top), np.diff(rest, axis=1)
    monotonic = (steps > 0).all() or (steps < 0).all()
    rare = np.mean((below * steps[0] > 0).all(axis=1)) < 0.3
    even = (
        len(top) > 2
        and np.ptp(steps) <= 0.02 * abs(steps[0])
        and np.mean(np.ptp(below, axis=1) <= 0.02 * abs(steps[0])) < 0.1
    )
    whole = not (top % 1).any()
    outside = np.mean((top < np.fmin.reduce(rest)) | (top > np.fmax.reduce(rest)))
    # The chance of a row of whole numbers, from their share in each column below.
    by_chance = np.prod((np.sum(rest % 1 == 0, axis=0) + 0.5) / (len(rest) + 1))
    years = whole and monotonic and YEARS[0] <= top.min() and top.max() <= YEARS[1]
    return bool(
        (years and (even or outside > 0.9))
        or (even and (len(top) > 4 or outside > 0.9))
        or (whole and by_chance < 1e-4 and (outside >= 0.5 or (monotonic and rare)))
        or (monotonic and rare and len(top) > 7)
    )


def _values(rows: list[list[str]]) -> Array:
    return numbers_in(np.array(rows, object), ".").real


def _without_repeats(body: Frame, names: list[str], notes: list[str]) -> Frame:
    j = len(names) - 1
    suspects = np.flatnonzero(body.has_text[:, j] & (body.lengths == len(names)))
    suspects = suspects[body.cells[suspects, j] == names[j]]
    repeats = [i for i in suspects if body.row(i) == names]
    if not repeats:
        return body
    notes.append(f"Left out the header where it repeats, in {body.line(repeats[0])}.")
    return body.with_rows(~np.isin(np.arange(len(body.rows)), repeats))


def _name_for_each_column(names: list[str], body: Frame) -> list[str]:
    """R leaves out the name above its row names."""
    longer: Array = np.flatnonzero(body.lengths > len(names))
    if not longer.size:
        return names
    if body.lengths.max() == len(names) + 1 and len(set(first := body.texts(0))) == len(first):
        named = not body.has_number[:, 0].any()
        if named or (len(longer) == len(first) and all(map(str.isdecimal, first))):
            return ["", *names]
    raise ValueError(
        f"{body.line(longer[0]).capitalize()} has {body.lengths[longer[0]]} cells but "
        f"the header has {len(names)}; put quotation marks around any cell that holds the separator"
    )
