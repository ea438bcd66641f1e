"""A table's file, read as far as it can be."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ..reading import Question, RowFacts, SheetError, Sheets, Table, parse_table_file, understand
from ..scenario import limits
from ..scenario.table import Options

#: The preview has this many rows, and this many variables beside the other columns.
SHOWN_ROWS, SHOWN_COLUMNS = 3, 80


class ColumnPreview(NamedTuple):
    name: str
    role: str
    reason: str
    cells: list[str]


@dataclass
class Contents:
    """If there is no `table`, `problem` says why, and the rest may still show how to mend it."""

    table: Table | None = None
    problem: str = ""
    sheets: Sheets = field(default_factory=Sheets)
    #: The file's rows and columns, used or not.
    shape: tuple[int, int] = (0, 0)
    columns: list[ColumnPreview] = field(default_factory=list)
    #: The name of the label column, or "" for none.
    label: str = ""
    rows: RowFacts = field(default_factory=lambda: RowFacts({}))
    #: If the table is long, the columns that could give its values, and the one that did.
    value_columns: list[str] = field(default_factory=list)
    value_column: str = ""
    questions: list[Question] = field(default_factory=list)


def read_contents(name: str, data: bytes, options: Options) -> Contents:
    """Read under the widest limits of any model, so that one reading serves them all."""
    widest = limits.current()._replace(
        table_columns=limits.MAX_DIAGONAL_SIZE, populations=limits.LIBRARY.populations
    )
    sheets = Sheets()
    try:
        with limits.using(widest):
            parsed = parse_table_file(name, data, options)
            sheets = parsed.sheets
            found = understand(parsed, options)
    except ValueError as error:
        sheets = error.sheets if isinstance(error, SheetError) else sheets
        return Contents(problem=str(error), sheets=sheets)
    columns, frame = found.columns, found.frame
    others = [j for j, column in enumerate(columns) if column.role != "variable"]
    last = len(columns) - 1  # it is often a class code
    shown = sorted({*range(last)[:SHOWN_COLUMNS], *others[:SHOWN_COLUMNS], last})
    rows = range(min(SHOWN_ROWS, len(frame.rows)))
    return Contents(
        found.table,
        found.problem,
        sheets,
        (len(frame.rows), len(columns)),
        [ColumnPreview(*columns[j], [frame.text(i, j)[:40] for i in rows]) for j in shown],
        next((columns[j].name for j in others if columns[j].role == "label"), ""),
        found.rows,
        list(found.value_columns),
        found.value_column,
        found.questions,
    )
