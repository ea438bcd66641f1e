"""Why a column is no variable. A name alone never decides: a gas called NO is data."""

import re

import numpy as np

from ...scenario.matrix import Array
from ..frame import Frame, is_monotonic, is_whole
from ..numerals import UNSAVED, is_missing, sampling
from ..words import ID_WORD, INDEX_NAME, YEARS, has_word

_TIME = (
    "date|datum|fecha|day|time|timestamp|datetime|period|t|epoch|week|month|quarter"
    "|years?|yr|yyyy|jahr|année|annee|año|ano|anno|season"
)
_SECONDS = "s|secs?|seconds?|ms|millis|milliseconds?|minutes?|hours?|elapsed|unix|ts|utc|zeit"
_NUMBERING = "no|nr|num|number|index|row|obs|code|key|sample|subject|patient|case|record|serial"
_SPECTRAL = "wavelengths?|wavenumbers?|wave|wl|nm|raman|ppm|mz|freq|frequency|hz|theta|kev|ev"
_SPECTRAL_UNIT = re.compile(r"\bm/z\b|cm\^?[-\u207b][1\xb9]|1/cm", re.I)
_MONTH = "(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*"
_DATE_TEXT = re.compile(
    r"\d{4}[-/.]\d\d?([-/.]\d\d?)?\b.*|\d\d?[-/. ](\d\d?|[A-Za-z]{3})[-/. ]\d{2,4}\b.*|\d\d?:\d\d.*"
    rf"|\d{{4}}([- :]?[QMqm]\d\d?|-\d\d-\d\dT.*|[- ]{_MONTH})|{_MONTH}[- ]\d[\d, ]+"
)
_WITH_UNIT = re.compile(r"[$€£]? ?[-+]?[$€£]?\d[\d.,]* ?[%$€£]?")
#: With fewer rows, any pattern may be chance.
FEWEST_ROWS = 5
#: Only so many columns at each end of a wide table may be dates or IDs.
JUDGED_AT_EACH_END = 250
#: The kinds that other rules ask about.
SPECTRAL_AXIS, TIME_AXIS = "the axis of a spectrum", "a time axis"
TIMES = ("dates", "years", TIME_AXIS)


def suspects(frame: Frame) -> list[int]:
    """All columns but those whose first rows already show an ordinary variable."""
    top, is_full = frame.values[:40].real, frame.has_number.all(axis=0)
    steps = np.diff(top, axis=0)
    ordinary = (top % 1 > 0).any(axis=0) & (steps < 0).any(axis=0) & is_full
    # In the middle of a wide table, any pattern in whole numbers is likely to be chance.
    inner = slice(JUDGED_AT_EACH_END, -JUDGED_AT_EACH_END)
    ordinary[inner] |= ((steps != 0).any(axis=0) & is_full)[inner]
    ordinary[0] = False
    ordinary[1:2] &= ~(steps[:, 1:2] <= 0).all(axis=0)  # a falling axis, after an index
    return list(np.flatnonzero(~ordinary).tolist())


def kind_of(frame: Frame, j: int) -> str:
    """Why column j is surely no variable, or "". What is doubtful is left to `checks`."""
    if frame.is_text(j):
        return _kind_of_text(frame, j)
    column, name = frame.numbers_of(j), frame.names[j] if frame.names else ""
    if not column.size:
        return "empty"
    if (column == column[0]).all() and np.isfinite(column[0]):
        return "constant"
    if column.imag.any():
        return ""
    if frame.names and not name and j == 0:
        return "an index"
    column = column.real
    kind = _kind_of_whole_numbers(column, name) if is_whole(column) else ""
    steps = np.diff(column)
    # A coarse clock may repeat a time.
    is_ordered = is_monotonic(column) and np.mean(steps != 0) > 0.5
    if kind == "dates" or len(column) < FEWEST_ROWS or not is_ordered:
        return kind
    is_first = len(frame.columns) > j + 1 and (j == 0 or (j == 1 and frame.counts_rows(0)))
    # A sorted table of counts may also start with a "frequency", but its steps are uneven.
    is_spectral = has_word(name, _SPECTRAL) or _SPECTRAL_UNIT.search(name)
    if is_first and is_spectral and has_even_steps(np.log1p(abs(column))):
        return SPECTRAL_AXIS
    if kind or not is_first:
        return kind or TIME_AXIS * (has_word(name, _TIME) and bool((steps > 0).all()))
    # Seconds since 1970, or ms, µs or ns, between 2001 and 2039.
    is_epoch = any(_within(column / 1000**k, 10**9, 22 * 10**8) for k in range(4))
    if is_epoch or has_word(name, f"{_TIME}|{_SECONDS}"):
        return TIME_AXIS
    is_unnamed = len(name) < 2 or bool(INDEX_NAME.fullmatch(name))
    return "an axis, in even steps" * (is_unnamed and len(column) >= 20 and has_even_steps(column))


def _kind_of_whole_numbers(column: Array, name: str) -> str:
    steps, is_long, is_time = np.diff(column), len(column) >= FEWEST_ROWS, has_word(name, _TIME)
    is_stamp = has_word(name, "date|datum|timestamp|datetime") and column.min() > 10_000
    if is_stamp or ((is_long or is_time) and _are_dates(column)):
        return "dates"
    # Rising or falling, perhaps restarting in each of a few groups.
    is_sorted = min(np.mean(steps > 0), np.mean(steps < 0)) <= 0.15 * np.mean(steps != 0)
    is_series = is_long and is_sorted and np.median(np.abs(steps)) <= 5
    if _within(column, *YEARS) and (is_time or is_series):
        return "years"
    if name.lower() in ("month", "mo", "day") and _within(column, 1, 31) and is_sorted:
        return "part of a date"
    if is_long and max(np.mean(steps == 1), np.mean(steps == -1)) >= 0.8:
        return "it numbers the rows"
    are_distinct, rises = len(np.unique(column)) >= 0.9 * len(column), (steps >= 0).all()
    if has_word(name, ID_WORD):
        return "an ID" * bool(are_distinct or rises or column.min() >= 1000)
    is_large = column.min() >= 10_000 and name.lower().rstrip(".") not in ("no", "index", "number")
    return "an ID" * bool(has_word(name, _NUMBERING) and are_distinct and (rises or is_large))


def _are_dates(column: Array) -> bool:
    """YYYYMM, or YYYYMMDD with an optional hhmm or hhmmss."""
    days = (column // digits for digits in (1, 10**4, 10**6))
    months = [column, *(day // 100 for day in days if _within(day % 100, 1, 31))]
    return any(_within(month // 100, *YEARS) and _within(month % 100, 1, 12) for month in months)


def has_even_steps(column: Array) -> bool:
    """Each step is near the one before, despite jitter. In a sorted sample half differ 3-fold."""
    steps = np.abs(np.diff(column))
    return bool(np.median(np.abs(np.diff(steps)) - 0.2 * (steps[1:] + steps[:-1])) < 0)


def holds_times(frame: Frame, j: int) -> bool:
    """Whether column j is dates, or has the name of a time. It need not be in order."""
    if frame.is_text(j):
        return has_word(frame.name(j), _TIME) or _kind_of_text(frame, j) == "dates"
    column = frame.numbers_of(j).real
    return has_word(frame.name(j), _TIME) or bool(column.size and _are_dates(column))


def _within(values: Array, low: int, high: int) -> bool:
    return bool(low <= values.min() and values.max() <= high)


def _kind_of_text(frame: Frame, j: int) -> str:
    rows = np.flatnonzero(frame.has_text[:, j])
    sample = [cell for i in rows[sampling(len(rows))] if not is_missing(cell := frame.text(i, j))]
    if UNSAVED in sample:
        return "formulas with no saved value; open the workbook and save it again"
    if all(map(_DATE_TEXT.fullmatch, sample)):
        return "dates"
    has_units = all(map(_WITH_UNIT.fullmatch, sample))
    return "numbers with a unit or in an unknown form" if has_units else "text"
