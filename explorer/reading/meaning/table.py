"""A block as a table of observations: made wide, its columns, the checks, and then its rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...scenario.table import Options
from ..frame import Frame
from ..layout import Block
from ..numerals import number
from ..question import Question
from ..sizes import SPARE, check_table_width
from ..words import listed, quoted
from .changes import as_changes
from .checks import Seen, questions_on
from .long import made_wide
from .orientation import other_orientation
from .roles import Column, assign_roles
from .rows import RowFacts, Table, usable_rows


class Understood(NamedTuple):
    """If there is no `table`, `problem` says why. The columns have their roles either way."""

    #: All the rows and columns, used or not.
    frame: Frame
    columns: list[Column]
    table: Table | None
    rows: RowFacts
    problem: str
    questions: list[Question]
    #: If the table is long, the columns that could give its values, and the one that did.
    value_columns: Sequence[str]
    value_column: str


def as_table(block: Block, options: Options) -> Understood:
    whole, choices, chosen, asked, problem = made_wide(block, options)
    block = _as_asked(whole, options)
    frame, table, rows = block.frame, None, RowFacts({})
    check_table_width(int(frame.has_number[0].sum()) - SPARE, len(frame.rows))
    roles = assign_roles(block, options)
    notes, questions = block.notes + roles.notes, list[Question]()
    try:
        check_table_width(len(roles.variables), len(frame.rows))
        seen = Seen(
            block, options, roles, frame.with_columns(roles.variables).finite(~roles.missing)
        )
        if (seen.values.real > 1e100).any() or (seen.values.real < -1e100).any():
            raise ValueError("The table has values above 1e100; scale it down")
        # Another layout makes every other question moot.
        questions = [*asked] or other_orientation(seen) or [*roles.questions, *questions_on(seen)]
        if len(frame.rows) < 2:
            raise ValueError("The table has one row; a covariance needs two or more")
        if not len(roles.variables):
            reasons = "; ".join(sorted({each.reason for each in roles.columns} - {""}))
            raise ValueError(f"The table has no column of numbers that vary ({reasons})")
        if options.changes != "none":
            frame, roles = as_changes(frame, roles, options.changes, notes)
        if not problem:
            table, rows = usable_rows(frame, roles, options.missing == "keep", notes)
    except ValueError as error:
        problem = problem or f"{block.notes[0]} {error}" if chosen else str(error)
    return Understood(whole.frame, roles.columns, table, rows, problem, questions, choices, chosen)


def _as_asked(block: Block, options: Options) -> Block:
    """Without the rows that the user left out, and with the user's missing-value codes emptied."""
    frame, notes = block.frame, list(block.notes)
    if options.drop_row:
        for row in np.setdiff1d(options.drop_row, frame.rows):
            raise ValueError(f"The table has no {frame.row_word} {row} to leave out")
        if not len((frame := frame.with_rows(~np.isin(frame.rows, options.drop_row))).rows):
            raise ValueError("Every row was left out")
        notes.append(
            f"Left out {frame.row_word} {', '.join(map(str, options.drop_row))}: as asked."
        )
    for code in options.missing_code:
        text, _, column = code.partition(":")
        if (value := number(text)) is None:
            raise ValueError(f"The missing-value code {quoted(text)} is not a number")
        frame = frame.without_value(value, [frame.column_named(column)] if column else [])
    if options.missing_code:
        notes.append(f"Took {listed([*options.missing_code])} as missing, as asked.")
    return block._replace(frame=frame, notes=notes)
