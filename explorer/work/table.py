"""The table that a user has brought, and the choices about how it is read and modelled."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from threading import Event
from typing import Any, NamedTuple

from ..reading import Options
from ..scenario.edits import Edits
from ..scenario.presets import ASSETS, SAMPLES
from ..scenario.settings import Scenario
from ..tables.models import Modelled, TableModel, apply_model
from ..tables.source import Contents
from ..tables.study import Progress, TableFile
from .history import Source
from .state import Store

#: About what a table's cell holds in memory: as text in the file, as read, and as a number.
BYTES_PER_CELL = 100
#: The name of the task that reads a file. A new file stops the work on the last one.
TASK = "reading"
NO_ROLES: dict[str, Any] = {"label": None, "groups": None, "drop": (), "keep": ()}


@dataclass(frozen=True)
class Choices:
    file: TableFile
    sample: str | None = None
    options: Options = field(default_factory=Options)
    model: TableModel = "fitted"
    standardise: bool = False
    time_series: bool = True

    @classmethod
    def of_sample(cls, sample: str, model: TableModel = "fitted") -> "Choices":
        path = ASSETS / "samples" / f"{sample}.csv"
        return cls(TableFile(path.name, path.read_bytes()), sample, model=model)

    def with_role(self, column: str, role: str, label: str) -> "Choices":
        """`label` is the column that is the label now, or "" for none."""
        drop = tuple(name for name in self.options.drop if name != column)
        keep = tuple(name for name in self.options.keep if name != column)
        label = "" if label == column else label
        groups = None if self.options.groups == column else self.options.groups
        if role == "left out":
            drop += (column,)
        elif role == "variable":
            keep += (column,)
        elif role == "subject":
            groups = column
        else:
            label = column
        options = replace(self.options, label=label, drop=drop, keep=keep, groups=groups)
        return replace(self, options=options)

    def with_option(self, name: str, value: Any) -> "Choices":
        if name in ("model", "standardise", "time_series"):
            return replace(self, **{name: value})
        # Another layout has other columns, so their roles start afresh.
        options = (
            self.options if name in ("missing", "changes") else replace(self.options, **NO_ROLES)
        )
        if name in ("header", "sheet", "transpose"):
            options = replace(options, values=None)
        return replace(self, options=replace(options, **{name: value}))


class Outcome(NamedTuple):
    """What was read, and either the model or the `problem` that prevented it."""

    choices: Choices
    contents: Contents
    modelled: Modelled | None = None
    problem: str = ""

    def describes(self, scenario: Scenario) -> bool:
        """Whether the scenario came from this table, under this model."""
        if self.modelled is None:
            return False
        made, origin = self.modelled.scenario, scenario.table
        if made.table and origin and origin.sample:  # a stored one may be of an earlier release
            return (made.table.sample, made.table.model) == (origin.sample, origin.model)
        return made.table == origin and bool(origin or made.covariances == scenario.covariances)


def study_table(
    store: Store, choices: Choices, then: Callable[[Outcome], None], load: bool = True
) -> Callable[[], None]:
    """Read and model it in the background, and return a function that cancels this.

    If it fails or is cancelled, the scenario stays as it is.
    """
    scenario, cancelled = store.scenario, Event()

    def finish(outcome: Outcome) -> None:
        if cancelled.is_set():
            return
        then(outcome)
        if modelled := outcome.modelled:
            size = BYTES_PER_CELL * modelled.study.table.values.size
            source = Source(outcome, modelled.study, size)
            if load:
                now = store.scenario
                kept: Edits = {("view", "tab"): now.view.tab, ("pinned",): now.pinned}
                store.load(modelled.scenario.edited(kept), source)
            else:
                store.source = source

    def cancel() -> None:
        cancelled.set()
        store.work(TASK, lambda: None, lambda _: None)

    store.long_work(TASK, partial(outcome_of, choices, scenario), finish)
    return cancel


def outcome_of(choices: Choices, scenario: Scenario, progress: Progress = None) -> Outcome:
    contents = choices.file.contents(choices.options)
    try:
        study = choices.file.study(choices.options, choices.standardise, choices.time_series)
        modelled = apply_model(study, choices.model, scenario, progress)
    except ValueError as error:
        return Outcome(choices, contents, problem=f"{choices.file.name} was not used. {error}")
    if choices.sample:
        scenario = modelled.scenario
        if scenario.table and choices == Choices(choices.file, choices.sample, model=choices.model):
            scenario = scenario.edited({("table", "sample"): choices.sample})
        notes = [*modelled.notes, SAMPLES[choices.sample]]
        modelled = modelled._replace(scenario=scenario, notes=notes)
    return Outcome(choices, contents, modelled)
