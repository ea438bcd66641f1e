"""What was read of a table: the options, each column's role, and the first rows."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, get_args

import panel as pn
import param
from markupsafe import Markup

from ...reading import Changes, Header, Role
from ...work.choice import Choice
from ...work.table import Outcome
from ..controls.widgets import switch
from ..style import Text, arrange, look, paragraphs

ROLES = get_args(Role)
SWITCHES = ("standardise", "time_series", "transpose")
CELL = Markup('<div class="{}" title="{}">{}</div>')


class Preview(pn.viewable.Viewer):
    """A change calls `choose(option, value)`. A role is an option, whose value lists columns."""

    standardise = param.Boolean(doc="Gives each column unit variance before the fit.")
    time_series = param.Boolean(
        label="May be a time series", doc="Whether the rows' order may matter."
    )
    transpose = param.Boolean(doc="For a file with a row for each variable.")

    def __init__(self, choose: Callable[[str, Any], None]) -> None:
        super().__init__()
        self._choose = choose
        self._shown: dict[str, bool] = {}
        self._switches = [switch(self.param[name]) for name in SWITCHES]
        self._menus: dict[object, tuple[Choice, pn.widgets.Select]] = {}
        self._offers: dict[object, tuple[Sequence[str], str]] = {}
        self._options, self._roles = pn.Row(**look("settings")), pn.Row(**look("roles"))
        self._cells, self._notes = Text("cells"), Text("report")
        rows = pn.Column(self._roles, self._cells, **look("rows"))
        self._layout = pn.Column(self._options, rows, self._notes, **look("preview"))
        self.param.watch(self._switch, list(SWITCHES))

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, outcome: Outcome) -> None:
        choices, contents, options = outcome.choices, outcome.contents, outcome.choices.options
        self._shown = dict(
            zip(
                SWITCHES, (choices.standardise, choices.time_series, options.transpose), strict=True
            )
        )
        self.param.update(self._shown)
        menus = [
            self._menu(option, label, words, chosen, partial(self._choose, option), "medium")
            for option, label, words, chosen in (
                ("header", "Header", get_args(Header), options.header),
                ("missing", "Rows with gaps", ("drop", "keep"), options.missing),
                ("changes", "Changes", get_args(Changes), options.changes),
                ("values", "Make wide by", ["", *contents.value_columns], contents.value_column),
                ("sheet", "Sheet", contents.sheets[:40], contents.sheet),
            )
            if len(words) > 1
        ]
        arrange(self._options, *menus, *self._switches)
        roles = [
            self._menu((k, c.name), c.name, ROLES, c.role, partial(self._give_role, c.name))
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
        cells = Markup().join([*columns, f"{contents.hidden} more" * bool(contents.hidden)])
        self._cells.show(cells)
        notes = outcome.modelled.notes if outcome.modelled else []
        self._notes.show(paragraphs(notes))

    def _menu(
        self,
        key: object,
        label: str,
        words: Sequence[str],
        chosen: str,
        choose: Callable[[str], None],
        classes: str = "",
    ) -> pn.widgets.Select:
        """It is kept, so that it keeps the focus."""

        def offer() -> tuple[dict[str, str], str]:
            return {word or "none": word for word in self._offers[key][0]}, self._offers[key][1]

        def pick(word: str) -> None:
            self._offers[key] = self._offers[key][0], word
            choose(word)

        self._offers[key] = words, chosen
        if key not in self._menus:
            choice, style = Choice(offer, pick), look(f"field {classes}", label=label)
            self._menus[key] = choice, pn.widgets.Select.from_param(choice.param.value, **style)
        self._menus[key][0].refresh()
        return self._menus[key][1]

    def _give_role(self, column: str, role: str) -> None:
        self._choose(role, [column])

    def _switch(self, *events: param.parameterized.Event) -> None:
        for event in events:
            if event.new != self._shown[event.name]:
                self._shown[event.name] = event.new
                self._choose(event.name, event.new)
