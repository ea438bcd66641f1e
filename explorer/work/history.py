"""The changes of the model that can be undone and redone.

A drag is one step: make its edits between `store.hold(True)` and `store.hold(False)`.
 Play's frames go through `store.show_frame`.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from ..reading import Sheets
from ..scenario.edits import Edits
from ..scenario.settings import Path, Scenario, View
from ..tables.models import Outcome

#: Changing one of these can be undone. Changing only the view, solver or simulation cannot.
MODEL: tuple[Path, ...] = (
    *((name,) for name in ("gamma", "populations", "rows", "spike", "means")),
    *((name,) for name in ("title", "note", "observed", "observed_as", "table", "data")),
)
#: These are put back only if the step changed them, as a preset does. The open tab never is.
OTHERS: tuple[Path, ...] = (
    *((name,) for name in Scenario.model_fields if name != "view" and (name,) not in MODEL),
    *(("view", name) for name in View.model_fields if name != "tab"),
)
#: Beyond either limit the oldest steps are dropped. The newest one always stays.
MOST_STEPS, MOST_BYTES = 200, 100_000_000
#: A float in a tuple: the object and the pointer to it.
BYTES_PER_NUMBER = 32
#: A table's cell as a number, and in what is computed from it.
BYTES_PER_CELL = 40


class Report(NamedTuple):
    """What the Data tab says of a file that is no table, for as long as that `holds`."""

    lines: list[str]
    holds: Callable[[Scenario], bool]
    #: A workbook's sheets, and a function that reads another.
    sheets: Sheets = Sheets()
    read_sheet: Callable[[str], None] | None = None
    size: int = 0


class Source(NamedTuple):
    """What the user's files gave besides the scenario."""

    #: The last table that was used. The model may since have been replaced.
    table: Outcome | None = None
    report: Report | None = None

    @property
    def sizes(self) -> dict[int, int]:
        """About how many bytes each part holds, by its id."""
        sizes = {id(self.report): self.report.size} if self.report else {}
        if table := self.table:
            sizes[id(table.file)] = len(table.file.data)
            sizes[id(table.contents)] = BYTES_PER_CELL * math.prod(table.contents.shape)
        return sizes


class Step(NamedTuple):
    """The settings to put back. A step that replaced the whole scenario also has `source`."""

    edits: Edits
    source: Source | None
    #: The bytes of each large object that it keeps alive, by the object's id.
    sizes: dict[int, int]

    @classmethod
    def back_to(cls, scenario: Scenario, paths: list[Path], source: Source | None) -> "Step":
        edits = {path: scenario.at(path) for path in paths}
        sizes = source.sizes if source else {}
        return cls(edits, source, sizes | _sizes(scenario))


class History:
    """The last step of `past` is the next to undo, and the last of `future` the next to redo."""

    def __init__(self) -> None:
        self.past: list[Step] = []
        self.future: list[Step] = []
        self._gesture: object = None

    def record(
        self,
        before: Scenario,
        after: Scenario,
        gesture: object = None,
        source: Source | None = None,
    ) -> None:
        """Changes in a row with the same `gesture`, such as the moves of one drag, are one step.

        `source` is given if the whole scenario was replaced, and belongs to `before`.
        """
        if not _changed(before, after, MODEL + OTHERS if source else MODEL):
            return
        step = Step.back_to(before, [*MODEL, *_changed(before, after, OTHERS)], source)
        if gesture is not None and gesture is self._gesture:
            first = self.past.pop()
            step = first._replace(edits=step.edits | first.edits)
        self.future, self._gesture = [], None
        # A drag that has come back to its start leaves nothing to undo.
        if any(after.at(path) != value for path, value in step.edits.items()):
            self.past.append(step)
            self._gesture = gesture
        while len(self.past) > 1 and (len(self.past) > MOST_STEPS or self.size > MOST_BYTES):
            del self.past[0]

    def travel(
        self, scenario: Scenario, source: Source, back: bool
    ) -> tuple[Scenario, Source | None]:
        """Take one step from the present state. On a ValueError the history stays as it is."""
        ahead, behind = (self.past, self.future) if back else (self.future, self.past)
        step = ahead[-1]
        reached = scenario.edited(step.edits)
        behind.append(Step.back_to(scenario, list(step.edits), step.source and source))
        ahead.pop()
        self._gesture = None
        return reached, step.source

    @property
    def size(self) -> int:
        """In bytes. What several steps share counts once."""
        steps = self.past + self.future
        return sum({key: size for step in steps for key, size in step.sizes.items()}.values())


def _changed(before: Scenario, after: Scenario, paths: tuple[Path, ...]) -> list[Path]:
    return [path for path in paths if before.at(path) != after.at(path)]


def _sizes(scenario: Scenario) -> dict[int, int]:
    specs = scenario.covariances
    lists = [scenario.observed, scenario.rows.variances]
    lists += [values for spec in specs for values in (spec.eigenvalues, spec.multiplicities)]
    sizes = {id(values): BYTES_PER_NUMBER * len(values) for values in lists}
    sizes |= {id(spec.matrix): spec.matrix.array.nbytes for spec in specs if spec.matrix}
    return sizes | (_sizes(scenario.pinned.scenario) if scenario.pinned else {})
