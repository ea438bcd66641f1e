"""Panel's widgets in the page's look, each made from a parameter."""

from collections.abc import Callable, Mapping
from functools import partial
from itertools import chain
from typing import Any

import panel as pn
import param

from ...reading import parse_number
from ...results.critical import CriticalRatios, CriticalValues, known_critical
from ...results.phase import PhaseDiagram
from ...scenario.limits import PAGE
from ...scenario.parameters import swept
from ...work.choice import Choice, Offer
from ...work.mirror import Mirror
from ...work.state import Store
from ..components.browser import too_large
from ..components.slider import Slider
from ..components.typed import Entry, Typed
from ..style import arrange, look

Action = Callable[[], object]
#: The analyses that give the marks of sliders.
CRITICAL = CriticalRatios, CriticalValues, PhaseDiagram


def optional_number(text: str) -> float | None:
    return parse_number(text) if text.strip() else None


def _typed(
    kind: type[Typed], setting: param.Parameter, parse: Callable[[str], Any], **params: Any
) -> Any:
    """The store knows what was refused, since a later edit may make it valid."""
    owner: Mirror = setting.owner
    widget = kind.from_param(setting, parse=partial(owner.read, setting.name, parse), **params)
    path = (*owner.path, setting.name)
    owner.store.param.watch(lambda e: setattr(widget, "error", e.new.get(path, "")), "errors")
    return widget


def entry(
    setting: param.Parameter, parse: Callable[[str], Any] = parse_number, **params: Any
) -> Entry:
    widget: Entry = _typed(Entry, setting, parse, **params)
    return widget


def slider(setting: param.Parameter, classes: str = "", **params: Any) -> Slider:
    widget: Slider = _typed(Slider, setting, parse_number, **look(f"slider {classes}", **params))
    widget.param.watch(lambda event: setting.owner.store.hold(event.new), "held")
    return widget


def marked_slider(setting: param.Parameter, **params: Any) -> Slider:
    """While its parameter is swept, it has a mark wherever the number of bulks changes."""
    widget, store = slider(setting, **params), setting.owner.store

    def mark() -> None:
        parameter = swept(store.scenario)
        is_swept = parameter.path == (*setting.owner.path, setting.name)
        widget.marks = critical_values(store, parameter.name) if is_swept else []

    store.follow(mark, *CRITICAL)
    return widget


def critical_values(store: Store, name: str) -> list[float]:
    return list(known_critical(store.scenario, store.results, name) or ())


def tip(words: str) -> dict[str, str]:
    """For the widgets that have no `description`. `access.js` makes it their title."""
    return {"--tip": f'"{words}"'}


def switch(setting: param.Parameter) -> pn.widgets.Toggle:
    style = look("switch", sizing_mode=None, styles=tip(setting.doc or ""))
    return pn.widgets.Toggle.from_param(setting, **style)


def segments(setting: param.Parameter, classes: str = "") -> pn.widgets.RadioButtonGroup:
    style = look(f"segments {classes}", sizing_mode=None, description=None)
    return pn.widgets.RadioButtonGroup.from_param(setting, **style)


def field(setting: param.Parameter, classes: str = "") -> pn.viewable.Viewable:
    """The usual widget for a setting of its type."""
    if isinstance(setting, param.Selector):
        return pn.widgets.Select.from_param(setting, **look(f"field {classes}"))
    if isinstance(setting, param.Boolean):
        return pn.widgets.Checkbox.from_param(setting, **look("check", styles=tip(setting.doc)))
    return entry(setting)


def fields(owner: Mirror, *names: str) -> list[pn.viewable.Viewable]:
    return [field(owner.param[name]) for name in names]


def in_pairs(owner: Mirror, *names: str) -> pn.Row:
    return pn.Row(*fields(owner, *names), **look("pairs"))


def select(
    store: Store,
    label: str,
    hint: str,
    offer: Callable[[], Offer],
    choose: Callable[[Any], object],
    classes: str = "",
) -> pn.widgets.Select:
    """For options that depend on the scenario."""
    choice = Choice(offer, choose)
    store.param.watch(choice.refresh, ["scenario", "editing"])
    about = look(f"field {classes}", label=label, description=hint or None)
    return pn.widgets.Select.from_param(choice.param.value, **about)


def button(label: str, action: Action, classes: str = "", **params: Any) -> pn.widgets.Button:
    """A class may name one of the stylesheet's icons."""
    style = look(f"button {classes}", sizing_mode=None, **params)
    return pn.widgets.Button(label=label, on_click=lambda _: action(), **style)


class Menu(pn.viewable.Viewer):
    """A MenuButton whose items are actions. Lines separate the groups."""

    def __init__(self, label: str, classes: str) -> None:
        super().__init__()
        self._actions: dict[str, Action | None] = {}
        self.widget = pn.widgets.MenuButton(
            label=label, **look(f"button menu {classes}", sizing_mode=None)
        )
        self.widget.on_click(lambda event: (self._actions.get(event.new) or dict)())

    def __panel__(self) -> pn.widgets.MenuButton:
        return self.widget

    def offer(self, *groups: Mapping[str, Action | None]) -> None:
        self._actions = {label: action for group in groups for label, action in group.items()}
        self.widget.items = [item for group in groups if group for item in (None, *group)][1:]


class Fold(param.Parameterized):
    """A heading that unfolds. `build` makes what lies below it, when it is first opened."""

    opened = param.Boolean()

    def __init__(self, label: str, build: Callable[[], object], opened: bool = False) -> None:
        super().__init__(opened=opened)
        self._build, self._body = build, None
        self._heading = pn.widgets.Toggle.from_param(self.param.opened, label=label, **look("fold"))

    def parts(self) -> list[object]:
        if self.opened and self._body is None:
            self._body = pn.panel(self._build())
        if self._body is not None:
            self._body.visible = self.opened
        return [self._heading, self._body]


def stack(*parts: object, classes: str = "") -> pn.Column:
    """A column, of whose parts some may be `Fold`s."""
    column = pn.Column(**look(classes))

    def show(*_: object) -> None:
        arrange(column, *chain(*(p.parts() if isinstance(p, Fold) else [p] for p in parts)))

    for part in parts:
        if isinstance(part, Fold):
            part.param.watch(show, "opened")
    show()
    return column


def upload(
    store: Store, label: str, hint: str, received: Callable[[str, bytes], object]
) -> pn.widgets.FileDropper:
    """It looks like a button, and also takes a file that is dropped on it."""
    limits = {"max_file_size": f"{PAGE.file_bytes}B", "chunk_size": 4_000_000, "previews": []}
    dropper = pn.widgets.FileDropper(label=label, **limits, **look("upload", styles=tip(hint)))

    def take(_: object) -> None:
        while dropper.value:
            name, content = dropper.value.popitem()
            data = content.encode() if isinstance(content, str) else content  # Panel decodes text
            if len(data) > PAGE.file_bytes:
                store.complain(too_large(name, len(data)))
            else:
                received(name[:200], data)

    dropper.param.watch(take, "value")
    return dropper
