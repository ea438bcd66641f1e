"""A table under one of its three models: the scenario, and the report for the user."""

from dataclasses import replace
from typing import Literal, NamedTuple

from ..reading import Table
from ..scenario.settings import Scenario
from ..scenario.wording import counted, percent
from . import classes, fitted, noise
from .advice import MOST_DROPPED
from .answer import Answer
from .study import Progress, Study

TableModel = Literal["fitted", "noise", "classes"]
#: Each model's question, and the function that answers it.
MODELS = {
    "fitted": (fitted.QUESTION, fitted.answer),
    "noise": (noise.QUESTION, noise.answer),
    "classes": (classes.QUESTION, classes.answer),
}


class Modelled(NamedTuple):
    study: Study
    scenario: Scenario
    answer: Answer
    #: What was read: its size, and then the reader's notes and its classes.
    shape: str
    notes: list[str]


def apply_model(
    study: Study, model: TableModel, scenario: Scenario, progress: Progress = None
) -> Modelled:
    """The table's model replaces that of `scenario`, whose other settings stay."""
    answer = MODELS[model][1](study, scenario, progress)
    table, notes = study.complete if model == "classes" else study.table, study.table.notes
    share = study.rows.gappy_share
    if model == "classes" and (share > MOST_DROPPED or table is not study.table):
        gaps = f"{percent(share)} of the rows have gaps. This model uses only complete rows"
        answer = replace(answer, lines=[*answer.lines, f"{gaps}; the others can keep all."])
    if table.labels is not None and model != "classes":
        notes = [*notes, _classes(study.class_sizes(table))]
    return Modelled(study, scenario.edited(answer.edits), answer, _shape(study.name, table), notes)


def _shape(name: str, table: Table) -> str:
    (rows, columns), names = table.values.shape, table.columns
    shown = names if columns < 4 else [names[0], "…", names[-1]]
    return (
        f"{name}: {counted(rows, 'row')} and {counted(columns, 'column')} "
        f"({', '.join(column[:30] for column in shown)})"
    )


def _classes(sizes: dict[str, int]) -> str:
    listed = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    return f"{counted(len(sizes), 'class', 'classes')}, each centred on its mean: {listed}."
