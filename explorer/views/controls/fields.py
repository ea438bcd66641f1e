"""Widgets that each edit one setting of the scenario, and show why an input was refused."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...files.readers.typed import parse_number
from ...scenario.edits import Edits
from ...scenario.settings import Path, Scenario
from ...work.state import Store

#: Turns a field's new value into edits.
Apply = Callable[[Scenario, Any], Edits]

MARGIN = (7, 6)
WIDE = {"sizing_mode": "stretch_width", "margin": MARGIN}


def show_number(value: float | None) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, int) else f"{value:.7g}"


class Field(pn.viewable.Viewer):
    """Subclasses make `view` and `_show`, and call `_edit` when the user changes a widget."""

    view: pn.viewable.Viewable

    def __init__(
        self,
        store: Store,
        path: Path,
        apply: Apply | None = None,
        read: Callable[[Scenario], Any] | None = None,
    ) -> None:
        super().__init__()
        self.store, self.path = store, path
        self._apply = apply or (lambda _, value: {path: value})
        self._read = read or (lambda scenario: scenario.at(path))
        about = type(store.scenario.at(path[:-1])).model_fields[path[-1]]
        self.label, self.tooltip = about.title, about.description
        self._showing = False

    def __panel__(self) -> pn.viewable.Viewable:
        return self.view

    def refresh(self) -> None:
        self._showing = True
        try:
            self._show(self._read(self.store.scenario), self.store.errors.get(self.path, ""))
        finally:
            self._showing = False

    def _show(self, value: Any, error: str) -> None:
        raise NotImplementedError

    def _edit(self, value: Callable[[], Any], dragging: bool = False) -> None:
        if not self._showing:
            with pn.io.hold():
                self.store.edit(self.path, lambda now: self._apply(now, value()), dragging)
                self.refresh()


class Text(Field):
    """A typed value. Refused text stays in the box, above its message."""

    def __init__(
        self,
        store: Store,
        path: Path,
        parse: Callable[[str], Any] = parse_number,
        show: Callable[[Any], str] = show_number,
        apply: Apply | None = None,
        widget: type = pmui.TextInput,
        **options: Any,
    ) -> None:
        super().__init__(store, path, apply)
        self._format, self._shown = show, (None, "?")
        self.view = widget(
            label=self.label, description=self.tooltip, size="small", **WIDE | options
        )
        self.view.param.watch(lambda event: self._edit(lambda: parse(event.new)), "value")

    def _show(self, value: Any, error: str) -> None:
        if (value, error) != self._shown:
            self._shown = value, error
            self.view.param.update(error_state=bool(error), helper_text=error)
            if not error:
                self.view.value = self._format(value)


class Choice(Field):
    def __init__(
        self,
        store: Store,
        path: Path,
        options: Mapping[str, Any],
        apply: Apply | None = None,
        read: Callable[[Scenario], Any] | None = None,
        **layout: Any,
    ) -> None:
        super().__init__(store, path, apply, read)
        self.view = pmui.Select(
            label=self.label,
            description=self.tooltip,
            options=dict(options),
            size="small",
            **WIDE | layout,
        )
        self.view.param.watch(lambda event: self._edit(lambda: event.new), "value")

    def offer(self, options: Mapping[str, Any]) -> None:
        if list(options.items()) != list(self.view.options.items()):
            self._showing = True
            relabel(self.view, options)
            self.refresh()

    def _show(self, value: Any, error: str) -> None:
        self.view.param.update(error_state=bool(error), helper_text=error)
        if not error and value in self.view.values:
            self.view.value = value


class Switch(Field):
    """A checkbox, or with `button` a toggle that is small enough for a toolbar."""

    def __init__(self, store: Store, path: Path, button: bool = False) -> None:
        super().__init__(store, path)
        about = {"label": self.label, "description": self.tooltip, "size": "small"}
        if button:
            about["description"] = f"{self.label}. {self.tooltip}"  # also its spoken name
            self.view = pmui.Toggle(
                **about,
                variant="outlined",
                margin=(0, 2),
                sx=_TOGGLE_STYLE,
                stylesheets=[_ONE_LINE_TOOLTIP],
            )
        else:
            self.view = pmui.Checkbox(**about, margin=(0, 6))
        self.view.param.watch(lambda event: self._edit(lambda: event.new), "value")

    def _show(self, value: bool, error: str) -> None:
        self.view.value = value


class Form:
    """Fields that follow the store until they are dropped."""

    def __init__(self, store: Store) -> None:
        self._fields: list[Field] = []
        store.param.watch(self._refresh, ["scenario", "errors"], precedence=1)

    def add(self, field: Any) -> Any:
        self._fields.append(field)
        field.refresh()
        return field

    def clear(self, keep: int = 0) -> None:
        self._fields = self._fields[:keep]

    def _refresh(self, *_: object) -> None:
        for field in self._fields:
            field.refresh()


def relabel(select: pmui.Select, options: Mapping[str, Any], **others: Any) -> None:
    select.param.update(options=dict(options), **others)
    select.param.trigger("value")  # or the closed Select would keep showing the old label


def in_pairs(fields: list[Any]) -> list[pn.Row]:
    return [
        pn.Row(*fields[i : i + 2], sizing_mode="stretch_width") for i in range(0, len(fields), 2)
    ]


_TOGGLE_STYLE = {
    "padding": "1px 8px",
    "textTransform": "none",
    "fontSize": "0.9rem",
    "whiteSpace": "nowrap",
    "&:not(.Mui-selected)": {"color": "text.primary"},
}
_ONE_LINE_TOOLTIP = ".MuiTooltip-tooltip { white-space: nowrap; max-width: none !important; }"
