"""Each column's role in a table: a variable, the label, the subject, or left out."""

from typing import NamedTuple

import numpy as np

from ...scenario.matrix import Array
from ...scenario.table import Options
from ..layout import Block
from ..question import Question
from ..words import LABEL_NAME, listed, quoted
from .columns import TIME_AXIS, TIMES, holds_times, kind_of, suspects
from .labels import could_label, guess_label
from .subjects import is_repeated_id


class Column(NamedTuple):
    name: str
    role: str
    #: Why it is left out.
    reason: str = ""


class Roles(NamedTuple):
    columns: list[Column]
    label: int | None
    subject: int | None
    #: The name of a column that could be the subject, if none is.
    repeated_id: str
    #: The first column of dates or times.
    time: int | None
    variables: Array
    #: The columns that could be the label.
    candidates: list[int]
    #: For each row and variable, whether the cell is missing.
    missing: Array
    #: How many rows have a gap, in columns that are at least half full.
    gappy_rows: int
    notes: list[str]
    questions: list[Question]


def assign_roles(block: Block, options: Options) -> Roles:
    frame, names, notes = block.frame, block.frame.titles, []
    dropped, kept = ({*map(frame.column_named, given)} for given in (options.drop, options.keep))
    label, subject = (frame.column_named(n) if n else None for n in (options.label, options.groups))
    if label is not None and label == subject:
        raise ValueError(f"{quoted(names[label])} cannot be both the label and the subject")

    kinds = {j: kind_of(frame, j) for j in suspects(frame)}
    candidates = [j for j in kinds if j != subject and could_label(frame, j, kinds[j])]
    ids = (
        names[j] for j in kinds if subject is None and j not in kept and is_repeated_id(frame, j)
    )
    repeated_id, questions = next(ids, ""), list[Question]()
    kinds |= {j: "it holds labels" for j in candidates if LABEL_NAME.fullmatch(frame.name(j))}
    kinds |= dict.fromkeys(block.beside, "stored beside the table")
    kinds |= dict.fromkeys(block.categorical, "declared as classes")
    for j in block.keys:
        kinds[j] = TIME_AXIS if holds_times(frame, j) else "a key of the long table"
    if options.label is None:
        label, questions = guess_label(block, sorted({*candidates} - dropped - kept))
        notes += [] if label is None else [f"Took {quoted(names[label])} as the label column."]

    reasons = {j: kind for j, kind in kinds.items() if kind and j not in kept}
    reasons |= dict.fromkeys(dropped, "as asked")
    variables = np.setdiff1d(np.arange(len(names)), [*reasons, *({label, subject} - {None})])
    missing = frame.with_columns(variables).missing()
    may_go = ~np.isin(variables, list(kept))
    empty, reason = may_go & (missing.mean(axis=0) > 0.5), "most of its cells are empty"
    gappy_rows = int(missing[:, ~empty].any(axis=1).sum())
    if options.missing == "drop":
        empty, reason = may_go & _too_empty(missing), "its empty cells would cost most rows"
    reasons |= dict.fromkeys(variables[empty].tolist(), reason)

    roles = dict.fromkeys(reasons, "left out") | {label: "label", subject: "subject"}
    reasons = {j: reasons[j] for j in sorted(reasons) if j not in (label, subject)}
    for reason in dict.fromkeys(reasons.values()):
        notes.append(
            f"Left out {listed([names[j] for j in reasons if reasons[j] == reason])}: {reason}."
        )
    return Roles(
        [
            Column(name, roles.get(j, "variable"), reasons.get(j, ""))
            for j, name in enumerate(names)
        ],
        label,
        subject,
        repeated_id,
        min((j for j, kind in kinds.items() if kind in TIMES), default=None),
        variables[~empty],
        candidates,
        missing[:, ~empty],
        gappy_rows,
        notes,
        questions,
    )


def _too_empty(missing: Array) -> Array:
    """The columns to drop: those over half empty, and more if half the rows are then complete."""
    shares = missing.mean(axis=0)
    ranks, fewest = np.argsort(np.argsort(-shares, kind="stable")), int(np.sum(shares > 0.5))
    most = min(int(np.sum(shares > 0.2)), max(len(shares) // 4, 1), fewest + 50)
    for count in range(fewest, most + 1):
        if missing[:, ranks >= count].any(axis=1).mean() <= 0.5:
            return np.asarray(ranks < count)
    return np.asarray(ranks < fewest)
