"""A table under one of its three models: the scenario, and the report for the user."""

from dataclasses import dataclass, replace

import numpy as np

from ..reading import MOST_LOST, Question, Table, quoted
from ..scenario.presets import SAMPLES
from ..scenario.settings import Scenario
from ..scenario.table import Choices
from ..scenario.wording import counted, percent
from . import classes, fitted, noise
from .answer import Answer
from .means import class_means
from .source import Contents
from .study import Progress, Study, TableFile

MODELS = {"fitted": fitted.answer, "noise": noise.answer, "classes": classes.answer}


@dataclass(frozen=True)
class Modelled:
    study: Study
    scenario: Scenario
    answer: Answer
    #: The file's name, how much of it was used, and the label.
    summary: str
    notes: list[str]

    def describes(self, scenario: Scenario) -> bool:
        """Whether the model is still this one, at any γ. Another machine's fit differs a little."""
        own = self.scenario
        if own.model[1:] == scenario.model[1:]:
            return True
        ours, theirs = _listed_numbers(own), _listed_numbers(scenario)
        return 0 < len(ours) == len(theirs) and np.allclose(ours, theirs, rtol=1e-3, atol=0)


def _listed_numbers(scenario: Scenario) -> list[float]:
    """Those of a model like a fitted one: one list, and equal or listed rows. Otherwise none."""
    (spec, *others), rows = scenario.covariances, scenario.rows
    if others or spec.family != "eigenvalues" or rows.kind not in ("equal", "list"):
        return []
    variances = rows.variances if rows.kind == "list" else ()
    return [spec.scale, *spec.eigenvalues, *spec.multiplicities, *variances]


@dataclass(frozen=True, eq=False)
class Outcome:
    """What was read, and either the model or the `problem` that prevented it."""

    file: TableFile
    choices: Choices
    contents: Contents
    modelled: Modelled | None = None
    problem: str = ""

    @property
    def is_mendable(self) -> bool:
        """Whether other choices may give a table."""
        return bool(self.contents.columns or self.contents.sheets.names)

    @property
    def questions(self) -> list[Question]:
        return self.contents.questions + (self.modelled.answer.questions if self.modelled else [])


def outcome_of(
    file: TableFile,
    choices: Choices,
    scenario: Scenario,
    progress: Progress = None,
    row_variances: tuple[float, ...] | None = None,
) -> Outcome:
    """The table's model replaces that of `scenario`, whose other settings stay."""
    contents = file.contents(choices.options)
    try:
        study = replace(file.study(choices), row_variances=row_variances)
        answer = MODELS[choices.model](study, scenario, progress)
        scenario = scenario.edited(answer.edits | {("data",): choices})
        if choices.model != "noise":  # its eigenvalues are those of the whitened table
            scenario = scenario.edited({("means",): class_means(study, scenario.gamma)})
    except ValueError as error:
        return Outcome(file, choices, contents, problem=str(error))
    is_classes, share = choices.model == "classes", study.rows.gappy_share
    table, notes = study.complete if is_classes else study.table, study.table.notes
    names = [quoted(name) for name in table.columns[:1] + table.columns[1:][-1:]]
    notes = [*notes, f"The variables run from {' to '.join(names)}."] if names[1:] else notes
    if is_classes and (share > MOST_LOST or table is not study.table):
        gaps = f"{percent(share)} of the rows have gaps. This model uses only complete rows"
        answer = replace(answer, lines=[*answer.lines, f"{gaps}; the others can keep all."])
    if table.labels is not None and not is_classes:
        notes = [*notes, _classes(study.class_sizes(table))]
    notes = [*notes, SAMPLES[choices.sample]] if choices.sample else notes
    modelled = Modelled(study, scenario, answer, _summary(choices.name, table, contents), notes)
    return Outcome(file, choices, contents, modelled)


def _summary(name: str, table: Table, contents: Contents) -> str:
    (rows, columns), (all_rows, all_columns) = table.values.shape, contents.shape
    label = f"label {quoted(contents.label)}" if contents.label else "no label"
    return (
        f"{name}: {counted(rows, 'row')} and {counted(columns, 'column')} used, out of "
        f"{all_rows:,} and {all_columns:,}; {label}"
    )


def _classes(sizes: dict[str, int]) -> str:
    listed = ", ".join(f"{name} ({size})" for name, size in sizes.items())
    return f"{counted(len(sizes), 'class', 'classes')}, each centred on its mean: {listed}."
