"""The Lessons menu, and the open lesson's text beside the live plots."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from pathlib import Path
from urllib.parse import urlencode

import panel as pn
from markupsafe import Markup

from ...files.lessons import LESSONS, Lesson, lesson_titles, linked_step, read_lesson
from ...files.links import scenario_at
from ...scenario.settings import Scenario
from ...work.history import History, Source
from ...work.state import Store
from ..controls.widgets import Menu, button
from ..style import Text, look

STEP = Markup('<div class="text" tabindex="0"><small>{}</small><h2>{}</h2>{}</div>')


class Lessons:
    """`beside` and `above` are the two places for the text; the window's width picks one."""

    def __init__(self, store: Store, roots: Sequence[Path] = (LESSONS,)) -> None:
        self._store, self._roots = store, roots
        self._lesson: Lesson | None = None
        #: What to go back to after a lesson.
        self._before = store.scenario, store.history, store.source
        self._index = 0
        self.beside, self.above = (
            pn.Column(**look(place, visible=False)) for place in ("beside", "above")
        )
        self.menu = Menu("Lessons", "book right")
        titles = enumerate(lesson_titles(roots).items(), 1)
        self.menu.offer(
            {f"{k} · {title}": partial(self.open, folder) for k, (folder, title) in titles}
        )

    @cached_property
    def _card(self) -> pn.Column:
        back, onward, leave = (
            button(word, partial(self.press, word.lower()), f"framed {word.lower()}")
            for word in ("Back", "Next", "Leave")
        )
        steps = pn.Row(back, Text("place", sizing_mode=None), onward, leave, **look("steps"))
        return pn.Column(steps, Text("lesson-text headline"), **look("lesson"))

    @property
    def step(self) -> Scenario | None:
        """The open step's own scenario."""
        return self._lesson.steps[self._index].scenario if self._lesson else None

    def open(self, folder: Path) -> None:
        try:
            lesson = read_lesson(folder)
        except ValueError as error:
            self._store.notice = str(error)
            return
        self.start(lesson, 0)

    def start(self, lesson: Lesson, index: int) -> None:
        if self._lesson is None:
            self._before = self._store.scenario, self._store.history, self._store.source
        self._show(lesson, index)

    def go_to(self, query: Mapping[str, str]) -> None:
        """Show the step that an address names, with the reader's edits. Without one, leave."""
        if "lesson" not in query:
            return self.press("leave")
        try:
            self.start(*linked_step(query, self._roots))
            if "edits" in query:
                self._store.load(scenario_at({"s": query["edits"]}))
        except ValueError as error:
            self._store.complain(f"The lesson was not opened. {error}")

    def load_outside_lesson(self, scenario: Scenario) -> None:
        """Load the reader's scenario now, or when the open lesson is left."""
        self._before = scenario, History(), Source()
        if self._lesson is None:
            self._store.start_from(*self._before)

    def press(self, button: str) -> None:
        if self._lesson is None:
            return  # the second half of a double click on Leave
        index = max(0, self._index + (1 if button == "next" else -1))
        if button == "leave" or index == len(self._lesson.steps):
            self._leave()
        else:
            self._show(self._lesson, index)

    def _show(self, lesson: Lesson, index: int) -> None:
        self._lesson, self._index, step = lesson, index, lesson.steps[index]
        (back, place, onward, _), words = self._card
        with pn.io.hold():
            back.disabled = not index
            place.show(f"{index + 1} of {len(lesson.steps)}")
            onward.label = "Finish" if step is lesson.steps[-1] else "Next"
            words.show(STEP.format(lesson.title, step.heading, Markup(step.html)))
            for side in self.beside, self.above:
                side.param.update(objects=[self._card], visible=True)
            self._store.lesson = urlencode({"lesson": lesson.name, "step": index + 1})
            self._store.start_from(step.scenario, History(), self._store.source)

    def _leave(self) -> None:
        self._lesson = None
        with pn.io.hold():
            for side in self.beside, self.above:  # even empty, it would take some room
                side.param.update(objects=[], visible=False)
            self._store.lesson = ""
            self._store.start_from(*self._before)
