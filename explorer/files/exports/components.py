"""A table's components as files: the centred table is near scores × loadingsᵀ."""

from ...reading import Question
from ...scenario.matrix import Array
from ...tables.noise import headline, outlying, questions
from ...tables.study import Study
from .tables import as_text, csv_file, numerals


def loadings_csv(study: Study, warning: str = "") -> bytes:
    """A row for each of the table's columns, in its units."""
    return _named_rows({"column": study.table.columns}, study.detection().loadings, warning)


def scores_csv(study: Study, warning: str = "") -> bytes:
    """A row for each of the table's rows. The components are uncorrelated, with variance 1."""
    return _named_rows(study.rows.names, study.detection().scores, warning)


def count_warnings(study: Study) -> list[str | Question]:
    """These files come from the count, even under a model whose report does not mention it."""
    found = study.detection()
    doubt = [] if found.reliable and found.count else [headline(found)]
    return [*doubt, *outlying(study), *study.questions, *questions(study)]


def _named_rows(names: dict[str, list[str]], values: Array | None, warning: str) -> bytes:
    assert values is not None  # the count is of a table
    header = [*map(as_text, names), *(f"component_{k + 1}" for k in range(values.shape[1]))]
    rows = zip(values, *names.values(), strict=True)
    lines = ([*map(as_text, cells), *numerals(row)] for row, *cells in rows)
    return csv_file(header, lines, warning)
