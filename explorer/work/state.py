"""One page's state: the scenario, what was computed from it, and what was typed wrongly."""

from collections.abc import Callable
from typing import Any, NamedTuple

import param

from ..scenario.edits import Edits
from ..scenario.settings import Path, Scenario

#: Turns the current scenario into edits, or raises ValueError.
Change = Callable[[Scenario], Edits]


class Chore(NamedTuple):
    name: str
    compute: Callable[[], Any]
    then: Callable[[Any], None]
    failed: str


class Store(param.Parameterized):
    """Widgets call `edit`; the engine fills in the results; views watch both."""

    scenario = param.ClassSelector(class_=Scenario)
    errors = param.Dict(default={}, doc="A message for each field whose input was refused.")
    dragging = param.Boolean(default=False, doc="Whether the last edit came from a held slider.")
    in_lesson = param.Boolean(default=False)
    playing = param.Boolean(default=False)
    loaded = param.Integer(default=0, doc="Counts whole new scenarios, which reset the zoom.")
    notice = param.String(default="", doc="A problem that belongs to no field.")
    progress = param.Dict(default={}, doc="The share that is done of each long job.")

    solved = param.Parameter(default=None)
    sample = param.Parameter(default=None)
    probed = param.Parameter(default=None)
    compared = param.Parameter(default=None)
    phase = param.Parameter(default=None)
    critical = param.Parameter(default=None)
    film = param.Parameter(default=None)
    chore = param.Parameter(default=None)

    def __init__(self, scenario: Scenario) -> None:
        super().__init__(scenario=scenario)
        self._refused: dict[Path, Change] = {}

    def load(self, scenario: Scenario) -> None:
        """Replace the whole scenario."""
        self._refused = {}
        self.param.update(
            scenario=scenario,
            errors={},
            notice="",
            dragging=False,
            loaded=self.loaded + 1,
        )

    def complain(self, message: str) -> None:
        self.notice = message

    def work(
        self, name: str, compute: Callable[[], Any], then: Callable[[Any], None], failed: str = ""
    ) -> None:
        """Have the engine run `compute` in the background, and give its result to `then`.

        A later chore of the same name replaces this one. `failed` opens the message of an error.
        """
        self.chore = Chore(name, compute, then, failed)

    def set(self, path: Path, value: object) -> bool:
        return self.edit(path, lambda _: {path: value})

    def edit(self, field: Path, change: Change, dragging: bool = False) -> bool:
        """Apply a field's change, or keep the scenario and mark the field.

        Two fields may be valid only together, like eigenvalues and their multiplicities.
        So changes that were refused are tried again with each later one.
        """
        refused = {path: other for path, other in self._refused.items() if path != field}
        errors = {path: text for path, text in self.errors.items() if path != field}
        for partner in [*refused, None]:
            try:
                edits = refused[partner](self.scenario) if partner else {}
                scenario = self.scenario.edited(edits | change(self.scenario))
            except ValueError as error:
                message = str(error)
                continue
            self._refused = {path: other for path, other in refused.items() if path != partner}
            errors = {path: text for path, text in errors.items() if path != partner}
            self.param.update(scenario=scenario, errors=errors, notice="", dragging=dragging)
            return True
        self._refused = refused | {field: change}
        self.errors = errors | {field: message}
        return False

    def act(self, change: Change) -> bool:
        """Apply a button's change, which has no field to mark."""
        try:
            scenario = self.scenario.edited(change(self.scenario))
        except ValueError as error:
            self.notice = str(error)
            return False
        self._refused = {}
        self.param.update(scenario=scenario, errors={}, notice="", dragging=False)
        return True

    def forget(self, prefix: Path) -> None:
        """Drop the refused input of fields that have left the page."""
        self._refused = {p: c for p, c in self._refused.items() if p[: len(prefix)] != prefix}
        self.errors = {path: text for path, text in self.errors.items() if path in self._refused}
