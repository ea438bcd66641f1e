"""The Undo and Redo buttons, with their keys."""

import panel as pn

from ...work.state import Store
from ..components.browser import Browser
from ..controls.widgets import button, tip


def history_buttons(store: Store, browser: Browser) -> list[pn.widgets.Button]:
    browser.handlers |= {"Undo": store.undo, "Redo": store.redo}
    undo, redo = (
        button(
            name,
            action,
            f"round {name.lower()}",
            styles=tip(f"{name} a change of the model or the table ({keys})"),
        )
        for name, action, keys in (
            ("Undo", store.undo, "Ctrl+Z or ⌘Z"),
            ("Redo", store.redo, "Ctrl+Y or ⇧⌘Z"),
        )
    )

    def show(*_: object) -> None:
        undo.disabled, redo.disabled = not store.history.past, not store.history.future

    store.param.watch(show, "loaded")
    store.follow(show)
    return [undo, redo]
