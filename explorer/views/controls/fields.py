"""Widgets for `from_param` that each edit one setting, and show why an input was refused."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, Self

import panel as pn
import panel_material_ui as pmui
import param
from panel.widgets import WidgetBase

from ...files.readers.typed import parse_number
from ...work.mirror import Mirror, Refused

MARGIN = (7, 6)
WIDE: dict[str, Any] = {"sizing_mode": "stretch_width", "margin": MARGIN}


def show_number(value: float | None) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, int) else f"{value:.7g}"


class Field(WidgetBase, pn.viewable.Viewer):
    """Subclasses make `view` and `_show`, and call `_enter` when the user changes it."""

    description = param.String()
    setting = param.Parameter(allow_refs=False, doc="The parameter that it was made from.")
    look = param.Dict(default={}, doc="Options for the Material widget.")

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self._owner: Mirror = self.setting.owner
        self._store, self._path = self._owner.store, (*self._owner.path, self.setting.name)
        self._showing, self._shown = False, object()
        self.view = self._build()
        self._store.param.watch(self._refresh, "errors")
        self._refresh()

    @classmethod
    def from_param(cls, parameter: param.Parameter, **params: Any) -> Self:
        return super().from_param(parameter, setting=parameter, **params)

    def __panel__(self) -> pn.viewable.Viewable:
        return self.view

    def _build(self) -> Any:
        raise NotImplementedError

    def _show(self, error: str) -> None:
        raise NotImplementedError

    def _about(self) -> dict[str, Any]:
        return {"label": self.label, "description": self.description, "size": "small"}

    @param.depends("value", watch=True)
    def _refresh(self, *_: object, force: bool = False) -> None:
        shown = self.value, self._store.errors.get(self._path, "")
        if (force or shown != self._shown) and not self._showing:
            self._shown, self._showing = shown, True
            try:
                self._show(shown[1])
            finally:
                self._showing = False

    def _enter(self, read: Callable[[], Any], dragging: bool = False) -> None:
        if self._showing:
            return
        store, change = self._store, None
        with pn.io.hold():
            self._showing = True  # a refused value is put back, and must not replace the text
            try:
                store.forget(self._path)
                value = read()
                change = self._owner.change(self.setting.name, value)
                with store.slider_held(dragging):
                    self.value = value  # from_param's link assigns it to the setting
            except ValueError as error:
                reason = error.reason if isinstance(error, Refused) else str(error)
                store.refuse(self._path, reason, change)
            finally:
                self._showing = False
            self._refresh(force=True)


class Text(Field):
    """A typed value. Refused text stays in the box, above its message."""

    parse = param.Callable(parse_number)
    format = param.Callable(show_number)
    widget = param.Parameter(pmui.TextInput)

    def _build(self) -> Any:
        box = self.widget(**self._about() | WIDE | self.look)
        box.param.watch(lambda event: self._enter(partial(self.parse, event.new)), "value")
        return box

    def _show(self, error: str) -> None:
        self.view.param.update(error_state=bool(error), helper_text=error)
        if not error:
            self.view.value = self.format(self.value)


class Choice(Field):
    """A value that is not among the options shows as the first."""

    options = param.Dict(default={})

    def offer(self, options: Mapping[str, Any]) -> None:
        if list(options.items()) != list(self.options.items()):
            self.options = dict(options)
            self._refresh(force=True)

    def _build(self) -> Any:
        select = pmui.Select(options=list(self.options), **self._about() | WIDE | self.look)
        select.param.watch(lambda event: self._enter(lambda: self.options[event.new]), "value")
        return select

    def _show(self, error: str) -> None:
        self.view.param.update(error_state=bool(error), helper_text=error)
        if not error:
            words = list(self.options)
            chosen = next((w for w in words if self.options[w] == self.value), words[0])
            self.view.param.update(options=words, value=chosen)


class Switch(Field):
    """A checkbox. It has no room for a message, so a refusal goes to the status line."""

    def _build(self) -> Any:
        widget = self._widget()
        widget.param.watch(lambda event: self._enter(lambda: event.new), "value")
        return widget

    def _widget(self) -> Any:
        return pmui.Checkbox(**self._about(), margin=(0, 6))

    def _show(self, error: str) -> None:
        self.view.value = self.value
        if error:
            self._store.forget(self._path)
            self._store.complain(error)


class Toggle(Switch):
    """A switch that is small enough for a toolbar."""

    def _widget(self) -> Any:
        spoken = {"description": f"{self.label}. {self.description}"}
        return pmui.Toggle(
            **self._about() | spoken | self.look,
            variant="outlined",
            margin=(0, 2),
            sx=_TOGGLE_STYLE,
            stylesheets=[_ONE_LINE_TOOLTIP],
        )


def field_for(setting: param.Parameter) -> Field:
    """The usual widget for a setting of its type."""
    if isinstance(setting, param.Selector):
        return Choice.from_param(setting)
    return (Switch if isinstance(setting, param.Boolean) else Text).from_param(setting)


def fields_for(owner: Mirror, *names: str) -> list[Field]:
    return [field_for(owner.param[name]) for name in names]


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
