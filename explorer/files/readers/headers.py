"""Tell a grid's titles and column names from its data."""

import re
from collections import Counter

import numpy as np

from .frame import INDEX_NAME, LABEL_NAME, is_counting, values_of
from .numerals import is_missing, is_number

LONGEST_PREAMBLE = 50


def first_data_row(rows: list[list[str]]) -> int:
    sample = rows[len(rows) // 2 :][:50]
    width = Counter(map(len, sample)).most_common(1)[0][0]
    numbers = Counter(j for row in sample for j, cell in enumerate(row) if is_number(cell))
    words = Counter(j for row in sample for j, cell in enumerate(row) if _is_word(cell))
    start, headed = None, False
    for i, row in enumerate(rows[:LONGEST_PREAMBLE]):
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


def header_among(head: list[list[str]], body: list[list[str]]) -> list[str] | None:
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


def is_numbered_header(body: list[list[str]]) -> bool:
    """Whether the first row is names that are numbers, as pandas writes by default."""
    if len(body) < 2:
        return False
    first, below = body[0], body[1:50]
    corner = [row[0] for row in below]
    if not first[0] and all(corner) and len(first) > 1 and all(first[1:]):
        return not any(map(is_number, corner)) or is_counting(values_of([corner], ".")[0])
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
    top, rest = np.split(values_of(rows, ".").real, [1])
    ordered = abs(np.sign(np.diff(top)).sum()) == len(kept) - 1
    far = np.abs(top - rest.mean(axis=0)) > 10 * np.ptp(rest, axis=0)
    return bool(ordered and far.all() and np.ptp(rest, axis=0).all())


def fitted(header: list[str], body: list[list[str]], lines: list[int], side: str) -> list[str]:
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
