"""A table of observations: its labels, and the columns that are measurements."""

import re
import unicodedata
from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...scenario import limits
from ...scenario.matrix import Array
from .covariances import numeric
from .frame import INDEX_NAME, LABEL_NAME, Frame
from .numerals import is_missing, quoted


class Table(NamedTuple):
    values: Array
    labels: list[str] | None
    #: The names of the columns in `values`.
    columns: list[str]
    #: The columns that could be the label.
    candidates: list[str]
    notes: list[str]


def frame_of_arrays(arrays: dict[str, Array], notes: list[str], transpose: bool) -> Frame:
    """The one table among `arrays`, with each list that has an entry for every row beside it."""
    if len(arrays) == 1 and (record := next(iter(arrays.values()))).dtype.names:
        arrays = {name: record[name] for name in record.dtype.names}
    arrays = {name: a.squeeze() if a.ndim > 2 else a for name, a in arrays.items()}
    lists = {name: a.ravel() for name, a in arrays.items() if a.size == max(a.shape, default=0)}
    tables = {name: a for name, a in numeric(arrays, []).items() if name not in lists and a.ndim}
    if len(tables) > 1:
        names = ", ".join(map(quoted, list(tables)[:5]))
        raise ValueError(f"The file has several tables ({names}); save one alone")
    if tables:
        array = next(iter(tables.values()))
        if array.ndim != 2:
            raise ValueError(f"The array is {'×'.join(map(str, array.shape))}, not a table")
    else:
        array = np.empty((max(map(len, lists.values()), default=0), 0))
    frame = Frame.of_array(array, transpose and bool(tables))
    rows, width = frame.values.shape
    _check_width(width - 1)
    beside = {n: a for n, a in lists.items() if len(a) == rows and a.dtype.kind in "biufcUS"}
    notes += [f"Left out {quoted(n)}." for n in arrays if n not in tables and n not in beside]
    if not beside:
        return frame
    extra = [np.full(rows, np.nan) if a.dtype.kind in "US" else a for a in beside.values()]
    words = [[str(v).strip() for v in a.astype(str)] for a in beside.values()]
    return replace(
        frame,
        values=np.column_stack([frame.values, *extra]),
        words=dict(enumerate(words, width)),
        names=[frame.name(j) for j in range(width)] + [name or "column 1" for name in beside],
        columns=list(range(1, width + len(beside) + 1)),
    )


def tabled(frame: Frame, label: str | None, standardise: bool, notes: list[str]) -> Table:
    rows, width = frame.values.shape
    if rows < 2:
        raise ValueError("The table has one row; a covariance needs two or more")
    _check_width(int(np.isfinite(frame.values[0]).sum()) - 16)
    names = _distinct([frame.name(j) for j in range(width)])
    text = [j for j in range(width) if frame.is_text(j)]
    # Lists stored beside a table are about its rows, and are not more measurements.
    beside = list(frame.words) if len(frame.words) < width else []
    candidates = [j for j in range(width) if _could_label(frame, j, j in text)]
    if label is None:
        chosen = _obvious(names, candidates, text, beside)
        if chosen is not None:
            notes.append(f"Took {quoted(names[chosen])} as the label column.")
    else:
        chosen = _named(frame, names, label) if label else None
    left_out: dict[str, list[str]] = {}
    used = []
    for j in range(width):
        if j == chosen:
            continue
        if reason := _unused(frame, j, j in text, j in beside):
            left_out.setdefault(reason, []).append(quoted(names[j]))
        else:
            used.append(j)
    for reason, group in left_out.items():
        more = f" and {len(group) - 10} more" if len(group) > 10 else ""
        notes.append(f"Left out {', '.join(group[:10])}{more}: {reason}.")
    if not used:
        raise ValueError("The table has no column of numbers that vary")
    _check_width(len(used))
    values = frame.finite(np.isin(np.arange(width), used))[:, used]
    values = values.astype(complex) if values.imag.any() else values.real.astype(float)
    if np.abs(values).max() > 1e100:
        raise ValueError("The table has values above 1e100; scale it down")
    labels = None if chosen is None else _labels(frame, chosen, notes)
    if standardise:
        values = values - values.mean(axis=0)
        values /= np.abs(values).max(axis=0)  # so that tiny units do not underflow
        values /= values.std(axis=0, ddof=1)
    if chosen is not None and chosen not in candidates:
        candidates = sorted([*candidates, chosen])
    return Table(values, labels, [names[j] for j in used], [names[j] for j in candidates], notes)


def _check_width(width: int) -> None:
    if width > (most := limits.current().dense_size):
        raise ValueError(
            f"The table has more columns than the limit of M = {most}; "
            "if they are the observations, transpose it"
        )


def _distinct(names: list[str]) -> list[str]:
    counts = Counter(names)
    return [f"{name} ({j})" if counts[name] > 1 else name for j, name in enumerate(names, 1)]


def _could_label(frame: Frame, j: int, text: bool) -> bool:
    rows = len(frame.rows)
    if LABEL_NAME.fullmatch(frame.name(j)) and text:
        return True
    if text:
        return 1 < len(set(frame.texts(j))) <= max(rows // 2, min(rows - 1, 3))
    column = frame.values[:, j]
    column = column[np.isfinite(column)]
    if (column.real % 1).any():
        return False
    return 1 < len(np.unique(column)) <= min(rows // 2, limits.current().populations)


def _obvious(
    names: list[str], candidates: list[int], text: list[int], beside: list[int]
) -> int | None:
    for group in (
        [j for j in candidates if LABEL_NAME.fullmatch(names[j])],
        [j for j in candidates if j in text],
        [j for j in candidates if j in beside],
    ):
        if group:
            return group[0] if len(group) == 1 else None
    return None


def _named(frame: Frame, names: list[str], label: str) -> int:
    if label in names:
        return names.index(label)
    alike = [j for j, name in enumerate(names) if _folded(name) == _folded(label)]
    if len(alike) == 1:
        return alike[0]
    if label.strip() in (numbers := [str(column) for column in frame.columns]):
        return numbers.index(label.strip())
    shown = ", ".join(map(quoted, names[:20])) + ", …" * (len(names) > 20)
    raise ValueError(f"The table has no column {quoted(label)}; its columns are {shown}")


def _unused(frame: Frame, j: int, text: bool, beside: bool) -> str | None:
    """Why column j is not a measurement, if it is not."""
    column, name = frame.values[:, j], frame.names[j] if frame.names else None
    if text:
        marked = r"[$€£]? ?[-+]?[$€£]?\d[\d.,]* ?[%$€£]?"
        if all(re.fullmatch(marked, cell) for cell in frame.texts(j)[:50]):
            return "numbers with a unit or in an unknown form"
        return "text"
    if beside:
        return "stored beside the table"
    if name is not None and INDEX_NAME.fullmatch(name) and (name or j == 0):
        whole = not (column.real % 1 > 0).any()
        if whole or not name:
            return "an index"
    if j == 0 and len(column) > 4 and frame.counts_rows(0):
        return "it numbers the rows"
    if name and LABEL_NAME.fullmatch(name) and _could_label(frame, j, False):
        return "it holds labels"
    return "constant" if np.isfinite(column[0]) and (column == column[0]).all() else None


def _labels(frame: Frame, j: int, notes: list[str]) -> list[str]:
    labels = [unicodedata.normalize("NFC", " ".join(text.split())) for text in frame.texts(j)]
    column = frame.values[:, j]
    if np.isfinite(column).all() and not (column.real % 1).any() and abs(column).max() < 1e15:
        labels = [str(int(value)) for value in column.real]  # 1 and 1.0 are one class
    for i, label in enumerate(labels):
        if is_missing(label) and label.lower() not in ("none", "-"):
            raise ValueError(f"{frame.place(i, j)} has no label; fill it in or remove it")
    counts = Counter(labels)
    if len(counts) > (most := limits.current().populations):
        raise ValueError(
            f"{quoted(frame.name(j))} has {len(counts)} classes; the limit is K = {most}, "
            "so choose another label column, or none"
        )
    for label, count in counts.items():
        if count == 1:
            raise ValueError(
                f"{frame.place(labels.index(label), j)} is the only one in the class "
                f"{quoted(label)}; a covariance needs two or more rows"
            )
    if len(set(map(_folded, counts))) < len(counts):
        notes.append("Some labels differ only in upper and lower case; they are separate classes.")
    return labels


def _folded(text: str) -> str:
    return unicodedata.normalize("NFC", text).strip().casefold()
