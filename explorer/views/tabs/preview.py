"""What was read of a table: the options, each column's role, and the first rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import get_args

import panel as pn
import param
from markupsafe import Markup

from ...scenario.table import ROLES, Choices, Options
from ...tables.models import Outcome
from ...work.choice import Choice
from ...work.table import TableWork
from ..controls.widgets import button, switch
from ..style import Text, arrange, look

SETTINGS = Options.model_fields | Choices.model_fields
SWITCHES = ("standardise", "time_series", "transpose")
CELL = Markup('<div class="{}" title="{}">{}</div>')


class Preview(pn.viewable.Viewer):
    standardise, time_series, transpose = (
        param.Boolean(label=SETTINGS[name].title, doc=SETTINGS[name].description)
        for name in SWITCHES
    )

    def __init__(self, work: TableWork) -> None:
        super().__init__()
        self._work = work
        self._outcome: Outcome | None = None
        self._shown: dict[str, bool] = {}
        self._switches = [switch(self.param[name]) for name in SWITCHES]
        self._reset = button("Start afresh", self._start_afresh)
        self._menus: dict[object, tuple[Choice, pn.widgets.Select]] = {}
        self._offers: dict[object, tuple[Sequence[str], str]] = {}
        self._options, self._roles = pn.Row(**look("settings")), pn.Row(**look("roles"))
        self._cells = Text("cells")
        rows = pn.Column(self._roles, self._cells, **look("rows"))
        self._layout = pn.Column(self._options, rows, **look("preview"))
        self.param.watch(self._switch, list(SWITCHES))

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, outcome: Outcome) -> None:
        if self._work.pending and self._outcome:
            return  # the widgets already hold what was chosen
        self._outcome, contents = outcome, outcome.contents
        chosen = dict(outcome.choices) | dict(outcome.choices.options)
        chosen |= {"values": contents.value_column, "sheet": contents.sheets.chosen}
        self._shown = {name: chosen[name] for name in SWITCHES}
        self.param.update(self._shown)
        # The model's own buttons belong to the table that is in use.
        names = *["model"] * bool(outcome.problem), "header", "missing", "changes"
        offers = {name: get_args(SETTINGS[name].annotation) for name in names}
        offers |= {"values": ("", *contents.value_columns), "sheet": (*contents.sheets.names[:40],)}
        menus = [
            self._menu(name, SETTINGS[name].title, words, chosen[name], partial(self._choose, name))
            for name, words in offers.items()
            if len(words) > 1
        ]
        arrange(self._options, *menus, *self._switches, self._reset)
        roles = [
            self._menu((k, c.name), c.name, [*ROLES], c.role, partial(self._give_role, c.name))
            for k, c in enumerate(contents.columns)
        ]
        arrange(self._roles, *roles)
        columns = [
            CELL.format(
                c.role,
                c.name,
                Markup("<small>{}</small>").format(c.reason)
                + Markup().join(CELL.format("", x, x) for x in c.cells),
            )
            for c in contents.columns
        ]
        hidden = contents.shape[1] - len(columns)
        self._cells.show(Markup().join([*columns, f"{hidden:,} more" * bool(hidden)]))

    def _menu(
        self,
        key: object,
        label: str | None,
        words: Sequence[str],
        chosen: str,
        choose: Callable[[str], None],
    ) -> pn.widgets.Select:
        """It is kept, so that it keeps the focus."""

        def offer() -> tuple[dict[str, str], str]:
            return {word or "none": word for word in self._offers[key][0]}, self._offers[key][1]

        def pick(word: str) -> None:
            self._offers[key] = self._offers[key][0], word
            choose(word)

        self._offers[key] = words, chosen
        if key not in self._menus:
            choice, style = Choice(offer, pick), look("field medium", label=label)
            self._menus[key] = choice, pn.widgets.Select.from_param(choice.param.value, **style)
        self._menus[key][0].refresh()
        return self._menus[key][1]

    def _choose(self, option: str, value: object) -> None:
        if self._outcome:
            self._work.choose(option, value, self._outcome.file)

    def _give_role(self, column: str, role: str) -> None:
        self._choose(ROLES[role], (column,) if role in ("variable", "left out") else column)

    def _start_afresh(self) -> None:
        if outcome := self._outcome:
            self._work.study(outcome.file, outcome.file.choices)

    def _switch(self, *events: param.parameterized.Event) -> None:
        for event in events:
            if event.new != self._shown[event.name]:
                self._shown[event.name] = event.new
                self._choose(event.name, event.new)
