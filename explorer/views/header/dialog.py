"""What the frame's dialog holds: a text to copy."""

import panel as pn
from markupsafe import Markup

from ..components.browser import Browser
from ..controls.widgets import button
from ..style import Text, look


class Dialog(pn.viewable.Viewer):
    def __init__(self, browser: Browser) -> None:
        super().__init__()
        self._browser, self._layout = browser, pn.Column(**look())

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, title: str, note: str, copied: str, *buttons: pn.widgets.Button) -> None:
        parts = [Text("dialog-text", Markup("<h2>{}</h2><p>{}</p>").format(title, note))]
        if copied:
            rows = min(16, 4 + copied.count("\n"))
            style = look("field copied", rows=rows)
            parts.append(pn.widgets.TextAreaInput(label=title, value=copied, **style))
            copy = button("Copy", lambda: setattr(copy, "label", "Copied"), "framed copy-text")
            buttons = (copy, *buttons)
        close = button("Close", dict, "framed close")
        self._layout.objects = [*parts, pn.Row(*buttons, close, **look("buttons"))]
        self._browser.do("dialog", title)
