"""The rows that can be used, with their classes and names."""

from collections import Counter
from typing import NamedTuple

import numpy as np

from ...scenario import limits
from ...scenario.matrix import Array
from ...scenario.wording import counted
from ..frame import Frame, is_whole
from ..words import listed, quoted
from .labels import labels_in
from .roles import Column, Roles


class Table(NamedTuple):
    values: Array
    labels: list[str] | None
    #: The names of the columns in `values`.
    columns: list[str]
    #: The columns that could be the label.
    candidates: list[str]
    notes: list[str]


class RowFacts(NamedTuple):
    """What is known of a table's rows besides their values and labels."""

    #: The columns that tell the rows apart, by name: their own names, subjects and labels.
    names: dict[str, list[str]]
    #: A number for each row's subject.
    subjects: Array | None = None
    #: The name of a column that could be the subject, if none is.
    repeated_id: str = ""
    #: The share of the file's rows that have a gap, whether or not they were dropped.
    gappy_share: float = 0.0
    #: Goes before a numeric label, as in "cultivar 1".
    class_prefix: str = ""


def usable_rows(
    frame: Frame, roles: Roles, keeps_gaps: bool, notes: list[str]
) -> tuple[Table, RowFacts]:
    """The table has NaN in any gaps that are kept."""
    titles, label, subject = frame.titles, roles.label, roles.subject
    used = ~np.asarray(roles.missing.all(axis=1) if keeps_gaps else roles.missing.any(axis=1))
    about = {j: labels_in(frame, j, notes) for j in (subject, label) if j is not None}
    if label is not None:
        used &= about[label] != ""
    if not used.all():
        notes.insert(0, _dropped_rows_note(frame, used, keeps_gaps))
    if label is not None:
        used &= _in_shared_classes(np.where(used, about[label], ""), titles[label], notes)

    frame, subjects, prefix = frame.with_rows(used), None, ""
    values = frame.with_columns(roles.variables).values
    is_complex = np.iscomplexobj(values) and values.imag.any()
    values = values.astype(complex) if is_complex else np.array(values.real, float)
    names = _row_names(frame, roles.columns) | {titles[j]: about[j][used].tolist() for j in about}
    if subject is not None:
        given = about[subject][used]
        numbers = np.unique(given, return_inverse=True)[1]
        # A row with no subject is a subject of its own.
        subjects = np.where(given == "", len(given) + np.arange(len(given)), numbers)
    if label is not None and frame.holds_integers(label):
        prefix = f"{(frame.names and frame.names[label][:40]) or 'class'} "
    candidates = [titles[j] for j in sorted({*roles.candidates, *about} - {subject})]
    labels = None if label is None else names[titles[label]]
    return (
        Table(values, labels, [titles[j] for j in roles.variables], candidates, notes),
        RowFacts(names, subjects, roles.repeated_id, roles.gappy_rows / len(used), prefix),
    )


def _dropped_rows_note(frame: Frame, used: Array, keeps_gaps: bool) -> str:
    lines = frame.rows[~used]
    count = f"{len(lines):,} of {counted(len(used), frame.row_word)}"
    if used.sum() < 2:
        remedy = "" if keeps_gaps else ", or keep them (--missing keep)"
        raise ValueError(f"{count} have missing cells, which leaves too few; fill them in{remedy}")
    more = ", …" if len(lines) > 5 else ""
    return f"Dropped {count} for missing cells: {', '.join(map(str, lines[:5]))}{more}."


def _in_shared_classes(labels: Array, name: str, notes: list[str]) -> Array:
    """A row that is alone in its class is 0 once centred, and so says nothing."""
    counts, most = Counter(filter(None, labels.tolist())), limits.current().populations
    alone = [label for label, count in counts.items() if count == 1]
    if not 0 < (shared := len(counts) - len(alone)) <= most:
        raise ValueError(
            f"{quoted(name)} has {shared} classes of two or more rows; the limit is K = {most}. "
            "Choose another label column (--label), or take this one as the subject (--groups)"
        )
    if alone:
        count = counted(len(alone), "row")
        notes.insert(0, f"Dropped {count} alone in a class of {quoted(name)}: {listed(alone, 5)}.")
    return np.array([counts[label] > 1 for label in labels.tolist()])


def _row_names(frame: Frame, columns: list[Column]) -> dict[str, list[str]]:
    """The first left-out column that names each row, or else the rows' numbers in the file."""
    top = frame.with_rows(slice(50))  # these rows usually decide
    for j, (name, role, reason) in enumerate(columns):
        may_name = role == "left out" and (
            reason != "as asked" or frame.is_text(j) or is_whole(frame.numbers_of(j))
        )
        if may_name and all(len({*part.keys(j)}) == len(part.rows) for part in (top, frame)):
            return {name: frame.keys(j)}
    return {f"{frame.row_word} in the file": frame.rows.astype(str).tolist()}
