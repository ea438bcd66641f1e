"""From levels, such as prices, to their changes from one time to the next."""

import re
from dataclasses import replace

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Changes
from ..frame import Frame, is_monotonic
from ..words import quoted
from .roles import Roles

_FORMULAS = {"log": "log returns, log(x / previous x)", "difference": "differences, x − previous x"}
_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec".split()  # noqa: SIM905


def as_changes(frame: Frame, roles: Roles, kind: Changes, notes: list[str]) -> tuple[Frame, Roles]:
    """Each row minus the one before it in time. A change to or from a gap is a gap."""
    variables = frame.with_columns(roles.variables)
    levels = variables.finite(~roles.missing)
    if kind == "log":
        if (bad := (levels.real <= 0) | (levels.imag != 0)).any():
            i, j = divmod(int(bad.argmax()), bad.shape[1])
            raise ValueError(
                f"{variables.place(i, j)} holds {quoted(variables.text(i, j))}, which has no "
                "logarithm; empty that cell, leave the column out, or take differences "
                "(--changes difference)"
            )
        levels = np.log(levels)
    earlier, later, order = _steps(frame, roles)
    if len(later) < 2:
        raise ValueError("The table has fewer than two changes; a covariance needs two or more")
    notes.insert(0, f"Took {_FORMULAS[kind]}, {order}.")
    frame = frame.with_rows(later)
    values = frame.values.copy()
    values[:, roles.variables] = levels[later] - levels[earlier]
    missing = roles.missing[later] | roles.missing[earlier]
    gappy_rows = int(missing.any(axis=1).sum())
    return replace(frame, values=values), roles._replace(missing=missing, gappy_rows=gappy_rows)


def _steps(frame: Frame, roles: Roles) -> tuple[Array, Array, str]:
    """The rows at the start and at the end of each step in time, and their order in words."""
    rows = np.flatnonzero(~roles.missing.all(axis=1))  # a holiday is no time step
    times = None if roles.time is None else times_in(frame.with_rows(rows), roles.time)
    group, order = roles.subject, "in the file's order"
    if times is not None and roles.time is not None:
        order = f"in the order of {quoted(frame.name(roles.time))}"
        repeat = len(np.unique(times)) < len(times)
        if group is None and repeat:
            group = roles.label
        if group is None and repeat and not is_monotonic(times):
            raise ValueError(
                f"{quoted(frame.name(roles.time))} repeats its times, so the changes have no "
                "order; take the column that tells the series apart as the subject (--groups)"
            )
        if times[0] > times[-1]:  # so that rows of the same day are reversed too
            rows, times = rows[::-1], times[::-1]
        rows = rows[np.argsort(times, kind="stable")]
    if group is None:
        return rows[:-1], rows[1:], order
    series = np.unique(frame.keys(group), return_inverse=True)[1]
    rows = rows[np.argsort(series[rows], kind="stable")]
    same = np.diff(series[rows]) == 0
    return rows[:-1][same], rows[1:][same], f"{order}, within each {quoted(frame.name(group))}"


def times_in(frame: Frame, j: int) -> Array | None:
    """Numbers that sort as the times in column j do, or None if some cell is not a time."""
    if frame.has_number[:, j].all():
        return frame.values[:, j].real
    readings = _readings_as_dates(frame.texts(j))
    # 1/2/2020 is day first or month first. The right reading usually puts the rows in order.
    if ordered := [times for times in readings if is_monotonic(times)]:
        return ordered[0]
    if readings and not np.array_equal(readings[0], readings[-1]):
        raise ValueError(
            f"The dates in {quoted(frame.name(j))} are out of order, and could be day first or "
            "month first; write them as 2024-12-31"
        )
    return readings[0] if readings else None


def _readings_as_dates(texts: list[str]) -> list[Array]:
    """The rank of each date, under each order of day and month that fits all of them."""
    distinct, index = np.unique(texts, return_inverse=True)
    readings = []
    for day_first in False, True:
        keys = [_date_key(text, day_first) for text in distinct.tolist()]
        if None not in keys:
            ranks = {key: rank for rank, key in enumerate(sorted(filter(None, set(keys))))}
            readings.append(np.array([ranks[key] for key in keys if key])[index])
    return readings


def _date_key(text: str, day_first: bool) -> tuple[int, ...] | None:
    """Year, month, day and the time of day, as far as `text` has them."""
    text = text.lower()
    clock = re.search(r"(\d\d?):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)? ?([ap]m)?", text)
    time: tuple[int, ...] = ()
    if clock:
        hour, minute, second, fraction, half = clock.groups("")
        hours = int(hour) % 12 + 12 * (half == "pm") if half else int(hour)
        time = hours, int(minute), int(second or 0), int(fraction.ljust(9, "0"))
        text = text[: clock.start()]
    digits = re.findall(r"\d{1,8}", text)
    if not digits:
        return time or None
    year_first = len(digits[0]) >= 4
    year, *rest = map(int, digits if year_first else [digits[-1], *digits[:-1]])
    if year < 100:  # as POSIX reads two digits
        year += 1900 if year > 68 else 2000
    if named := [number for number, month in enumerate(_MONTHS, 1) if month in text]:
        rest = [named[0], *rest]
    elif day_first and not year_first:
        rest.reverse()
    return None if len(rest) > 1 and rest[0] > 12 else (year, *rest, *time)
