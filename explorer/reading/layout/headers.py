"""Tell the titles and the column names from the data below them."""

import math
import re
from collections import Counter
from dataclasses import replace
from itertools import combinations

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Header
from ..frame import Frame, is_counting, is_whole
from ..numerals import UNSAVED, is_missing, is_number
from ..words import INDEX_NAME, LABEL_NAME, YEARS, has_word, quoted
from .margins import LONGEST_MARGIN

#: A wide table's layout is judged by this many of its first columns, and as many of its last.
JUDGED_COLUMNS = 60
#: A first row of numbers is a header if an observation has less chance than this to look so.
HEADER_CHANCE = 1e-4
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
    top = judged.with_rows(slice(start, start + 50))
    if header == "yes" or _starts_with_names(top, count - start, is_table):
        undo = ", unless the table has no header (--header no)" * (is_table and header == "auto")
        notes.append(f"Took {frame.line(start)}, {frame.excerpt(start)}, as names{undo}.")
        return start + 1, start
    return start, None


def _is_subheading(frame: Frame, i: int) -> bool:
    """Whether row i, the first below the header, still describes the columns."""
    width = min(len(frame.columns), JUDGED_COLUMNS)
    top = frame.with_rows(slice(i, i + 20)).with_columns(range(width))
    numeric = top.has_number[1:].mean(axis=0) > 0.5
    if top.lengths[0] == 1 and numeric.sum() > 1 and has_word(top.text(0, 0), _CORNER):
        return True  # pandas writes the name of the index, such as Date, on a line of its own
    numbers = top.values[0, numeric & top.has_number[0]].real
    words = list(filter(_is_word, (top.text(0, j) for j in np.flatnonzero(numeric).tolist())))
    is_wordy = len(words) >= min(max(len(numbers), 1), 2) or any(map(_UNIT.fullmatch, words))
    if is_wordy and (numbers == 1).all():  # units, where 1 is that of a ratio
        return True
    is_small = numbers.size and is_whole(numbers) and abs(numbers).max() <= 9
    return bool(is_small) and _are_codes(top, top.values[:, numeric].real)


def _are_codes(top: Frame, values: Array) -> bool:
    """Whether the small whole numbers in the first row are codes. Any two signs will do."""
    heading, *below = top.texts(0)
    among_dates = not any(map(str.isdigit, heading)) and all(
        re.search(r"\d{4}|\d/\d", cell) for cell in below[2:] or below
    )
    is_named = has_word(heading, _CODES) and heading not in below
    codes, rest = values[0], values[1:]
    are_varied = len(codes) > 3 and len(rest) > 9 and codes.max() > codes.min() > 0
    are_far = np.mean(np.abs(codes - rest.mean(axis=0)) > 3 * np.ptp(rest, axis=0)) > 0.5
    above_decimals = (rest[1:] % 1 > 0).any(axis=1).mean() > 0.9
    return sum([among_dates, is_named or (are_varied and are_far), above_decimals]) > 1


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
        # A row with both words and numbers may also be a header, such as "name, 2020".
        is_plainly_data = (
            seen_header or len(found) > text or is_number(row[0]) or "." in "".join(found)
        )
        if start is None and i and not found and "-" in row:
            continue  # a row of units, with a dash where there is none
        if start is not None:
            # Lines such as "Year: 2024" looked like data, but a header follows them.
            if not found and text > 1 and len(row) >= width > max(map(len, rows[:i])):
                start, seen_header = None, True
        elif (inside and not text) or (found and len(row) == width and is_plainly_data):
            start = i
        else:
            seen_header = seen_header or (len(row) == width and text > 1 and not found)
        if start is not None and is_number(row[0]):
            break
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
    if full := [i for i, row in enumerate(head) if len(row) == width and row.count("") <= 1]:
        return full[0] if len(head) - full[0] <= 2 else full[-1]
    # A title that was split at its spaces rarely has about as many cells as the data.
    near = abs(len(head[-1]) - len(first)) <= 1 or len(head[-1]) >= 8
    return last if near and sum(map(bool, head[-1])) > 1 else None


def _starts_with_names(top: Frame, count: int, is_table: bool) -> bool:
    """Whether `top`, the first of `count` rows, starts with numbers that name the columns."""
    if count < 2:
        return False
    first, below = top.row(0), top.with_rows(slice(1, None))
    has_corner = not first[0] and all(first[1:]) and all(below.texts(0))
    if has_corner and (below.is_text(0) or below.counts_rows(0)):
        return True
    words = {cell: below.texts(j) for j, cell in enumerate(first) if _is_word(cell)}
    numbers = top.with_columns(np.flatnonzero(top.has_number[0]))
    names = numbers.values[0].real
    if len(names) < 2 or any(word in column for word, column in words.items()):
        return False
    if any(LABEL_NAME.fullmatch(word) or INDEX_NAME.fullmatch(word) for word in words):
        return True
    if is_counting(names):  # from 0, as pandas names them by default
        is_above_square = count == len(first) + 1 > 3 and (names[0] == 0 or not is_table)
        is_unlike_data = len(names) > 4 or _have_decimals(numbers)[1:, -1].mean() > 0.5
        if is_above_square or (names[0] == 0 and is_unlike_data):
            return True
    if count < 4 or len(set(names)) < len(names):
        return False
    if is_table and any(_heads_row_names(word, column) for word, column in words.items()):
        return True
    # A square matrix needs its first row, and a list of eigenvalues may start with anything.
    is_axis = count != len(names) > 2 and (count == len(names) + 1 or is_whole(names))
    return bool(is_table or (is_axis and _are_ordered(names))) and _is_unlikely_as_data(numbers)


def _heads_row_names(word: str, column: list[str]) -> bool:
    """As "Sample" does, and "Sample A" above "Sample B" does not."""
    is_typical = has_word(word, _CORNER) and not any(map(str.isdigit, word))
    return is_typical and not any(has_word(cell, _CORNER) for cell in column)


def _is_unlikely_as_data(numbers: Frame) -> bool:
    """Whether the first row has more traits of names than an observation would by chance.

    The chance of a trait is its share of the other rows, but at least that in a random row.
    """
    row, rest, decimals = numbers.values[0].real, numbers.values[1:].real, _have_decimals(numbers)
    traits = (
        (_are_ordered, 2 / math.factorial(len(row))),
        (_are_evenly_spaced, 0.05 ** (len(row) - 2)),
        (_are_years, 0.002),
    )
    chance = math.prod(max(has(rest).mean(), least) for has, least in traits if has(row))
    low, high = np.fmin.reduce(rest), np.fmax.reduce(rest)
    beyond = np.maximum(low - row, row - high) / (high - low)
    if not decimals[0].any() and (_are_ordered(row) or np.mean(beyond > 0) >= 0.5):
        chance *= np.prod((np.sum(~decimals[1:], axis=0) + 0.5) / (len(rest) + 1))
    # Columns may rise and fall together, so a row outside all their ranges needs a trait too.
    is_outside = np.mean(beyond > 0) > 0.9 and chance <= 0.05
    is_far = (beyond > 9).all() and len(row) > 2
    return bool(chance < HEADER_CHANCE or (_are_ordered(row) and (is_outside or is_far)))


def _have_decimals(numbers: Frame) -> Array:
    """For each cell. A program that writes 5.0 in the data still writes 5 in the header."""
    return np.char.endswith(numbers.cells.astype(str), ".0") | (numbers.values.real % 1 > 0)


def _are_ordered(rows: Array) -> Array:
    return np.asarray(abs(np.sign(np.diff(rows)).sum(axis=-1)) == rows.shape[-1] - 1)


def _are_evenly_spaced(rows: Array) -> Array:
    steps = np.diff(rows)
    return np.asarray(np.ptp(steps, axis=-1) < 0.02 * abs(steps[..., 0]))


def _are_years(rows: Array) -> Array:
    are_in_range = (rows % 1 == 0) & (YEARS[0] <= rows) & (rows <= YEARS[1])
    return np.asarray(are_in_range.all(axis=-1) & _are_ordered(rows))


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
