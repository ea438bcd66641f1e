"""The work on a user's table. The store keeps the last answer, and this what is not yet one."""

from functools import partial
from typing import Any

import param

from ..scenario.edits import Edits
from ..scenario.table import Choices
from ..tables.models import Outcome, outcome_of
from ..tables.study import Progress, TableFile
from .history import Source
from .state import Store

#: The name of the task that reads a file. A new file stops the work on the last one.
TASK = "reading"


class TableWork(param.Parameterized):
    """A file or a choice that fails or is cancelled leaves the store as it is."""

    pending = param.Tuple(default=None, length=2, doc="The file and the choices under way.")
    refused = param.ClassSelector(class_=Outcome, instantiate=False)

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        store.param.watch(self.cancel, "loaded")

    def open(self, file: TableFile) -> None:
        """A file that the scenario asks for gets the choices that it had."""
        store = self._store
        wanted = None if store.table else store.scenario.choices
        if wanted and file.is_meant_by(wanted):
            self.study(file, wanted, keeps_model=True)
        elif wanted and wanted.name in (file.name, ""):  # the file has been changed since
            known = {key: getattr(file.choices, key) for key in ("name", "digest", "sample")}
            self.study(file, wanted.model_copy(update=known), otherwise=file.choices)
        else:
            self.study(file, file.choices)

    def choose(self, option: str, value: Any, file: TableFile | None = None) -> None:
        """For a file that is on show: by default the one under way, or else the one in use."""
        store, refused, held = self._store, self.refused, self._store.source.table
        # A choice builds on the latest, so that a quick second click does not undo the first.
        known: list[Any] = [
            self.pending,
            refused and file and (refused.file, refused.choices),
            held and (held.file, store.scenario.choices if store.table else held.choices),
        ]
        for shown, choices in filter(None, known):
            if file in (None, shown):
                return self.study(shown, choices.changed(option, value))

    def study(
        self,
        file: TableFile,
        choices: Choices,
        keeps_model: bool = False,
        otherwise: Choices | None = None,
    ) -> None:
        store, scenario, request = self._store, self._store.scenario, (file, choices)

        def compute(progress: Progress) -> Outcome:
            outcome = outcome_of(file, choices, scenario, progress)
            if otherwise and outcome.problem:
                return outcome_of(file, otherwise, scenario, progress)
            return outcome

        def finish(outcome: Outcome) -> None:
            if self.pending is not request:
                return
            if outcome.modelled and keeps_model:
                store.source = Source(outcome)
            elif outcome.modelled:
                now = store.scenario
                kept: Edits = {("view", "tab"): now.view.tab, ("pinned",): now.pinned}
                store.load(outcome.modelled.scenario.edited(kept), Source(outcome))
            self.param.update(pending=None, refused=None if outcome.modelled else outcome)

        self.pending = request
        store.long_work(TASK, compute, finish)

    def cancel(self, *_: object) -> None:
        if self.pending:
            self._store.work(TASK, lambda: None, lambda _: None)
        self.param.update(pending=None, refused=None)


def file_at_hand(store: Store, wanted: Choices) -> TableFile | None:
    if (held := store.source.table) and held.file.is_meant_by(wanted):
        return held.file
    return TableFile.of_sample(wanted.sample) if wanted.sample else None


def restore_table(store: Store, wanted: Choices) -> None:
    """Compute the answer behind a lesson, a link or a saved scenario again, if its file is here."""

    def finish(outcome: Outcome) -> None:
        if store.scenario.choices != wanted:
            return
        if outcome.modelled:
            store.source = store.source._replace(table=outcome)
        else:
            store.complain(f"{wanted.name} cannot be read as it was. {outcome.problem}")

    if file := file_at_hand(store, wanted):
        store.long_work("restoring", partial(outcome_of, file, wanted, store.scenario), finish)
