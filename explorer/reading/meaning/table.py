"""A table of observations: its usable rows, with their classes and names."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...scenario import limits
from ...scenario.matrix import Array
from ...scenario.wording import counted
from ..advice import Advice
from ..frame import Frame, is_whole
from ..layout import Block
from ..numerals import is_missing
from ..sizes import SPARE
from ..words import all_quoted, casefolded, quoted
from .changes import as_changes
from .columns import Column, Options, Roles, assign_roles
from .long import made_wide
from .subjects import cell_texts, holds_integers
from .traps import Seen, first_trap

_MISSING_CODE = re.compile(r"-?99+(\.9+|\.25)?|-(88+|77+|1000+)|-?1e\+\d\d|-3276[78]")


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


class Understood(NamedTuple):
    """If there is no `table`, `problem` says why. The columns have their roles either way."""

    frame: Frame
    columns: list[Column]
    label: int | None
    #: Goes before a numeric label, as in "cultivar 1".
    class_prefix: str
    table: Table | None = None
    rows: RowFacts = RowFacts({})
    problem: str = ""
    #: What was noticed that may make the answer meaningless.
    advice: Sequence[Advice] = ()
    #: If the table is long, the columns that could give its values, and the one that did.
    value_columns: Sequence[str] = ()
    value_column: str = ""


def as_table(block: Block, options: Options) -> Understood:
    if len(block.frame.rows) < 2:
        raise ValueError("The table has one row; a covariance needs two or more")
    block, choices, chosen, advice, problem = made_wide(block, options)
    understood = _as_wide_table(block, options)
    if problem:
        understood = understood._replace(table=None, problem=problem)
    elif chosen and understood.problem:
        understood = understood._replace(problem=f"{block.notes[0]} {understood.problem}")
    return understood._replace(
        advice=advice or understood.advice, value_columns=choices, value_column=chosen
    )


def _as_wide_table(block: Block, options: Options) -> Understood:
    frame = block.frame
    check_table_width(int(frame.has_number[0].sum()) - SPARE, len(frame.rows))
    roles, prefix = assign_roles(block, options), ""
    if roles.label is not None and holds_integers(frame, roles.label):
        prefix = f"{(frame.names and frame.names[roles.label][:40]) or 'class'} "
    understood = Understood(frame, roles.columns, roles.label, prefix)
    notes = block.notes + roles.notes
    try:
        values = _checked_values(frame, roles, notes)
        understood = understood._replace(advice=first_trap(Seen(block, options, roles, values)))
        if options.changes != "none":
            frame, roles = as_changes(frame, roles, options.changes, notes)
            values = frame.with_columns(roles.variables).values
        table, used = _usable_rows(frame, roles, values, options, notes)
    except ValueError as error:
        return understood._replace(problem=". ".join([str(error), *map(str, understood.advice)]))
    return understood._replace(table=table, rows=_row_facts(frame, roles, table, used))


def _checked_values(frame: Frame, roles: Roles, notes: list[str]) -> Array:
    """The variables' values in all rows, with NaN in the gaps."""
    names = [roles.columns[j].name for j in roles.variables]
    if not names:
        reasons = sorted({column.reason for column in roles.columns if column.reason})
        raise ValueError(f"The table has no column of numbers that vary ({'; '.join(reasons)})")
    check_table_width(len(names), len(frame.rows))
    values = frame.with_columns(roles.variables).finite(~roles.missing)
    if (np.abs(values.real) > 1e100).any():
        raise ValueError("The table has values above 1e100; scale it down")
    notes[:0] = _missing_code_notes(values, names)
    return values


def _usable_rows(
    frame: Frame, roles: Roles, values: Array, options: Options, notes: list[str]
) -> tuple[Table, Array]:
    """The table, with NaN in any gaps that are kept, and the mask of the rows that it has."""
    columns, label = roles.columns, roles.label
    names = [columns[j].name for j in roles.variables]
    labels = None if label is None else _labels(frame, label, notes)
    keeps_gaps = options.missing == "keep"
    used = ~np.asarray(roles.missing.all(axis=1) if keeps_gaps else roles.missing.any(axis=1))
    if labels is not None:
        used &= labels != ""
    if not used.all():
        notes.insert(0, _dropped_rows_note(frame, used, keeps_gaps))
        values, frame = values[used], frame.with_rows(used)
    is_complex = values.dtype.kind == "c" and values.imag.any()
    values = values.astype(complex) if is_complex else np.array(values.real, float)
    classes, candidates = None, roles.candidates
    if labels is not None and label is not None:
        classes, candidates = (
            _in_one_case(labels[used].tolist(), notes),
            sorted({*candidates, label}),
        )
        _check_classes(frame, roles, label, classes)
    return Table(values, classes, names, [columns[j].name for j in candidates], notes), used


def _row_facts(frame: Frame, roles: Roles, table: Table, used: Array) -> RowFacts:
    columns, subjects = roles.columns, None
    names = _row_names(frame.with_rows(used), columns)
    if roles.subject is not None:
        given = _labels(frame, roles.subject, table.notes)[used]
        names[columns[roles.subject].name] = given.tolist()
        numbers = np.unique(given, return_inverse=True)[1]
        # A row with no subject is a subject of its own.
        subjects = np.where(given == "", len(given) + np.arange(len(given)), numbers)
    if roles.label is not None and table.labels is not None:
        names[columns[roles.label].name] = table.labels
    repeated_id = "" if roles.repeated_id is None else columns[roles.repeated_id].name
    return RowFacts(names, subjects, repeated_id, roles.gappy_rows / len(used))


def _row_names(frame: Frame, columns: list[Column]) -> dict[str, list[str]]:
    """The first left-out column that names each row, or else the rows' numbers in the file."""
    for j, (name, role, reason) in enumerate(columns):
        if role == "left out" and (
            frame.is_text(j) or is_whole(frame.numbers_of(j)) or reason != "as asked"
        ):
            first = cell_texts(frame.with_rows(slice(50)), j)  # these usually decide
            if len({*first}) == len(first) and len({*(texts := cell_texts(frame, j))}) == len(
                texts
            ):
                return {name: texts}
    return {f"{frame.row_word} in the file": frame.rows.astype(str).tolist()}


def standardised(values: Array) -> tuple[Array, Array]:
    """Each column with mean 0 and variance 1, and the deviations that it was divided by."""
    values = values - values.mean(axis=0)
    sizes = np.abs(values).max(axis=0)  # so that tiny units do not underflow
    sizes[sizes == 0] = 1
    deviations = (values / sizes).std(axis=0, ddof=1)
    deviations = sizes * np.where(deviations > 0, deviations, 1)
    return values / deviations, deviations


def check_table_width(width: int, rows: int) -> None:
    if width > (most := limits.current().table_columns):
        advice = "; if they are the observations, use --transpose" if rows <= most else ""
        if most < limits.MAX_DIAGONAL_SIZE:
            advice += f". The fitted and noise models (--model) take {limits.MAX_DIAGONAL_SIZE:,}"
        raise ValueError(f"The table has more columns than the limit of M = {most}{advice}")


def _dropped_rows_note(frame: Frame, used: Array, keeps_gaps: bool) -> str:
    lines = frame.rows[~used]
    count = f"{len(lines):,} of {counted(len(used), frame.row_word)}"
    if used.sum() < 2:
        remedy = "" if keeps_gaps else ", or keep them (--missing keep)"
        raise ValueError(f"{count} have missing cells, which leaves too few; fill them in{remedy}")
    more = ", …" if len(lines) > 5 else ""
    return f"Dropped {count} for missing cells: {', '.join(map(str, lines[:5]))}{more}."


def _missing_code_notes(values: Array, names: list[str]) -> list[str]:
    """A missing-value code is a number such as -999, far from the column's other values."""
    found: dict[str, list[str]] = {}
    for extremes in (np.fmin.reduce(values.real), np.fmax.reduce(values.real)):
        for j in np.flatnonzero(np.abs(extremes) >= 77):
            if _MISSING_CODE.fullmatch(code := f"{extremes[j]:.10g}"):
                others = values[:, j].real[np.abs(values[:, j] - extremes[j]) > 0]
                distance = np.abs(others - extremes[j]).min(initial=np.inf)
                if others.size and (distance > np.ptp(others) or extremes[j] < 0 <= others.min()):
                    found.setdefault(code, []).append(names[j])
    return [
        f"{code} in {all_quoted(columns, 5)} looks like a code for a missing value, but was kept "
        "as a number. If it is one, empty those cells."
        for code, columns in found.items()
    ]


def _labels(frame: Frame, j: int, notes: list[str]) -> Array:
    """Each row's label, and "" where it has none."""
    texts = cell_texts(frame, j)
    known = {text: _label(text) for text in set(texts)}
    labels = np.array([known[text] for text in texts], object)
    given = np.flatnonzero(labels != "")
    # Merged cells that were saved as text have the label only in each class's first row.
    if (
        1 < len(given) <= len(labels) / 2
        and given[0] == 0
        and len(set(labels[given])) == len(given)
    ):
        notes.append(
            f"Filled each label of {quoted(frame.name(j))} down over the empty cells below it."
        )
        return labels[given[np.searchsorted(given, np.arange(len(labels)), side="right") - 1]]
    return labels


def _label(text: str) -> str:
    if is_missing(text) and text.lower() not in ("none", "-"):
        return ""
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _in_one_case(labels: list[str], notes: list[str]) -> list[str]:
    """South and SOUTH are one class, in its commonest spelling. Genotypes Aa and aa are two."""
    spellings: dict[str, list[str]] = {}
    for label, _ in Counter(labels).most_common():
        spellings.setdefault(casefolded(label), []).append(label)
    usual: dict[str, str] = {}
    for folded, (first, *others) in spellings.items():
        if not others:
            continue
        if len(spellings) == 1 or re.fullmatch(r"(?:(\w)[/|]?\1)+", folded):
            notes.append(f"Kept {all_quoted([first, *others], 5)} apart, though only case differs.")
        else:
            usual |= dict.fromkeys(others, first)
    if not usual:
        return labels
    pairs = [f"{quoted(other)} as {quoted(first)}" for other, first in usual.items()]
    notes.append(f"Read the class {', '.join(pairs[:5])}: only the letter case differs.")
    return [usual.get(label, label) for label in labels]


def _check_classes(frame: Frame, roles: Roles, j: int, labels: list[str]) -> None:
    counts = Counter(labels)
    hint = ". If the column names subjects, give it to --groups" if j == roles.repeated_id else ""
    if len(counts) > (most := limits.current().populations):
        raise ValueError(
            f"{quoted(frame.name(j))} has {len(counts)} classes; the limit is K = {most}, "
            f"so choose another label column, or none{hint}"
        )
    for label, count in counts.items():
        if count == 1:
            raise ValueError(
                f"{frame.place(labels.index(label), j)} is the only one in the class "
                f"{quoted(label)}; a covariance needs two or more rows{hint}"
            )
