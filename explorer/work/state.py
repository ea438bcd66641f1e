"""One page's state: the scenario, what was computed from it, and what was typed wrongly."""

from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import param

from ..results.analysis import Analysis, Kind, Progress, Result
from ..results.many_bulks import too_many_bulks
from ..results.scores import HeldTable
from ..results.spectrum import Solve
from ..scenario.edits import Edits, check_ends
from ..scenario.settings import Path, Scenario
from ..tables.models import Outcome
from .history import History, Source

#: Turns the current scenario into edits, or raises ValueError.
Change = Callable[[Scenario], Edits]


class Task(NamedTuple):
    """Background work that is done once, such as reading a file. See `Store.work`."""

    name: str
    compute: Callable[[Progress], Any]
    then: Callable[[Any], None]
    failed: str


class Store(param.Parameterized):
    """The controls edit the scenario, the engine publishes results, and views follow both."""

    scenario = param.ClassSelector(class_=Scenario)
    errors = param.Dict(default={}, doc="A message for each field whose input was refused.")
    dragging = param.Boolean(default=False, doc="Whether the last edit came from a held slider.")
    editing = param.Integer(default=0, doc="The population whose settings are on show.")
    lesson = param.String(default="", doc="The query for the open step of a lesson, if any.")
    playing = param.Boolean(default=False)
    loaded = param.Integer(default=0, doc="Counts whole new scenarios, which reset the zoom.")
    notice = param.String(default="", doc="A problem that belongs to no field.")
    progress = param.Dict(default={}, doc="The share that is done of each long analysis.")
    analyses = param.List(default=[Solve], doc="Those that some view follows. Only these run.")
    failed = param.Boolean(default=False, doc="Whether the last solve gave no spectrum.")
    task = param.Parameter(default=None)
    lent = param.List(
        default=None, doc="Tabs that stand in a user's own app, and so are always open."
    )
    source = param.ClassSelector(class_=Source, default=Source(), instantiate=False)

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario=scenario)
        self.results: dict[Kind, Any] = {}
        self._followers: list[tuple[Callable[[], None], tuple[Kind, ...]]] = []
        self._refused: dict[Path, Change] = {}
        self.history = History()
        #: Whether the edit that is being made is part of a drag.
        self.held = False
        self._drag = object()
        #: By population, oldest first. See `weights.py`.
        self.typed_weights: dict[int, float] = {}
        self.param.watch(
            lambda *_: self.results.update({HeldTable: self.table}), ["scenario", "source"]
        )

    @property
    def table(self) -> Outcome | None:
        """The table that the scenario was made from, if it is here."""
        held, wanted = self.source.table, self.scenario.choices
        return held if held and wanted and wanted.give_answer_of(held.choices) else None

    @property
    def tabs(self) -> list[str]:
        return [self.scenario.view.tab] if self.lent is None else self.lent

    @property
    def is_unsolved(self) -> bool:
        """Whether the spectrum on show belongs to other settings, and no new one is coming."""
        is_lost = self.failed and not Solve(self.scenario, self.results).current
        return is_lost or bool(too_many_bulks(self.scenario))

    def follow(self, show: Callable[[], None], *analyses: Kind) -> None:
        """Call `show` now, and whenever the scenario or one of these results changes."""
        self._followers.append((show, analyses))
        self.param.watch(lambda *_: show(), ["scenario", "lent", "failed"])
        show()
        self.analyses = list(dict.fromkeys([*self.analyses, *analyses]))

    def shows(self, part: str) -> bool:
        """Whether a tab, or a view in one, is open."""
        return part in self.scenario.view.parts(self.tabs)

    def analysis(self, kind: type[Analysis[Result]]) -> Analysis[Result]:
        return kind(self.scenario, self.results)

    def result(self, analysis: type[Analysis[Result]]) -> Result | None:
        """What to draw for an analysis. It may belong to an earlier scenario."""
        return self.analysis(analysis).latest

    def publish(self, analysis: type[Analysis[Result]], result: Result | None) -> None:
        self.results[analysis] = result
        self.failed = self.failed and analysis is not Solve
        for show, followed in self._followers:
            if analysis in followed:
                show()

    def load(self, scenario: Scenario, source: Source | None = None) -> None:
        """Replace the whole scenario, as a step that can be undone. A file gives its `source`."""
        self.history.record(self.scenario, scenario, source=self.source)
        self._jump(scenario, source or self.source)

    def start_from(self, scenario: Scenario, history: History, source: Source) -> None:
        """Replace all of the user's work, so that Undo does not lead back."""
        self.history = history
        self._jump(scenario, source)

    def undo(self) -> None:
        if self.history.past:
            self._travel(back=True)

    def undo_table(self) -> None:
        """Go back to the model from before the table's file was opened."""
        file = self.table and self.table.file
        for _ in list(self.history.past):
            if self.table and self.table.file is file:
                self.undo()

    def redo(self) -> None:
        if self.history.future:
            self._travel(back=False)

    def show_frame(self, scenario: Scenario, run: object) -> None:
        """One frame of Play. All those of the same `run` are one step to undo."""
        self.history.record(self.scenario, scenario, run)
        self.param.update(scenario=scenario, dragging=True)

    def edit(self, field: Path, change: Change) -> None:
        """Apply one field's change, or raise ValueError and change nothing.

        Two fields may be valid only together, like eigenvalues and their multiplicities.
        So changes that were refused are tried again with each later one.
        """
        others = [path for path in self._refused if path != field]
        for other in [*others, None]:
            try:
                edits = self._refused[other](self.scenario) if other else {}
                scenario = self.scenario.edited(edits | change(self.scenario))
                check_ends(self.scenario, scenario)
            except ValueError:
                if other is None:
                    raise
                continue
            return self._accept(scenario, self._drop_refused({field, other}))

    def hold(self, held: bool) -> None:
        """While something is held, edits are part of a drag, which is one step to undo."""
        self.held = held
        self.dragging = self.dragging and held

    def refuse(self, field: Path, message: str, change: Change | None = None) -> None:
        """Mark a field, and keep its change in case a later one makes it valid."""
        errors = self._drop_refused({field})
        if change:
            self._refused[field] = change
        self.errors = errors | {field: message}

    def forget(self, prefix: Path) -> None:
        """Drop the refused input of the fields at or below a path."""
        self.errors = self._drop_refused({p for p in self.errors if p[: len(prefix)] == prefix})

    def act(self, change: Change) -> bool:
        """Apply a button's change. A refusal goes to the status line, and returns False."""
        try:
            scenario = self.scenario.edited(change(self.scenario))
        except ValueError as error:
            self.notice = str(error)
            return False
        self._refused = {}
        self._accept(scenario, {})
        return True

    def complain(self, message: str) -> None:
        self.notice = message

    def work(
        self,
        name: str,
        compute: Callable[[], Result],
        then: Callable[[Result], None],
        failed: str = "",
    ) -> None:
        """Have the engine run `compute` in the background, and give its result to `then`.

        A later task of the same name replaces this one. `failed` opens the message of an error.
        """
        self.task = Task(name, lambda _: compute(), then, failed)

    def long_work(
        self, name: str, compute: Callable[[Progress], Result], then: Callable[[Result], None]
    ) -> None:
        """As `work`, but it reports to `progress[name]`, and stops there when it is replaced."""
        self.task = Task(name, compute, then, "")

    def _accept(self, scenario: Scenario, errors: dict[Path, str]) -> None:
        if not self.dragging:
            self._drag = object()
        self.history.record(self.scenario, scenario, self._drag if self.held else None)
        self.param.update(scenario=scenario, errors=errors, notice="", dragging=self.held)

    def _travel(self, back: bool) -> None:
        try:
            self._jump(*self.history.travel(self.scenario, self.source, back))
        except ValueError as error:  # the solver's present settings may not suit that model
            self.notice = f"Not {'undone' if back else 'redone'}. {error}"

    def _jump(self, scenario: Scenario, source: Source | None) -> None:
        """Drop all input that is under way. With a `source`, the scenario is a whole new one."""
        self._refused = {}
        whole = {"source": source, "loaded": self.loaded + 1} if source else {}
        # `whole` comes first, so that a view learns of the source before it sees the scenario.
        self.param.update(
            **whole, scenario=scenario, errors={}, notice="", dragging=False, playing=False
        )

    def _drop_refused(self, fields: Collection[Path | None]) -> dict[Path, str]:
        """Forget the fields' refused changes, and return the errors that remain."""
        self._refused = {path: c for path, c in self._refused.items() if path not in fields}
        return {path: text for path, text in self.errors.items() if path not in fields}
