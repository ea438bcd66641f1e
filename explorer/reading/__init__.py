"""Covariances, data tables and observed eigenvalues, from files and from typed text.

A file is read in three steps. Each hands one plain object to the next, and imports no later step.

    formats/   bytes → `Parsed`: all the cells, or the arrays by name
    layout/    `Parsed` → `Block`: the values with their names, without titles and margins
    meaning/   `Block` → a table, covariances or eigenvalues

`read` calls the steps in order. `frame`, `numerals`, `words` and `sizes` serve all three.
A doubt with its remedies is a `Question`. A message gives a flag only in brackets, as in
(--sheet), where the page puts its control.
"""

from .formats.cells import SheetError, Sheets
from .formats.text import decoded
from .formats.typed import parse_list, parse_number
from .meaning.covariances import Read
from .meaning.labels import MOST_LOST
from .meaning.rows import RowFacts, Table
from .question import Question, Remedy
from .read import (
    parse_matrix,
    parse_table_file,
    read_covariances,
    read_draws,
    read_observed,
    read_table,
    sheets_in,
    standardised,
    understand,
)
from .sizes import check_table_width
from .words import quoted
