"""Widgets whose value is typed as text, and which say why a text was refused."""

from typing import Any

import panel as pn
import param
from panel.widgets import WidgetBase

from ...reading import parse_number
from ..style import Text, arrange, look

#: In characters. A longer list comes as a file.
LONGEST_TEXT = 1_000_000


def show_number(value: float | None) -> str:
    if value is None:
        return ""
    return str(value) if isinstance(value, int) else f"{value:.7g}"


class Typed(param.Parameterized):
    """A `value` and its `text`. Text that is refused stays for as long as there is an `error`."""

    value = param.Parameter()
    text = param.String(doc="What the box holds.")
    error = param.String(doc="Why the text was refused.")
    description = param.String(doc="The tooltip.")
    parse = param.Callable(default=parse_number, doc="Gives a text's value, or raises ValueError.")
    format = param.Callable(default=show_number, doc="Gives a value's text.")

    def __init__(self, **params: Any) -> None:
        self._is_busy = False
        super().__init__(**params)
        self._show()

    def _formatted(self) -> str:
        return str(self.format(self.value))

    @param.depends("text", watch=True)
    def _enter(self) -> None:
        if self._is_busy:
            return
        self._is_busy, self.error = True, ""
        try:
            self.value = self.parse(self.text)
        except ValueError as error:
            self.error = str(error)
        finally:
            self._is_busy = False
        self._show()

    @param.depends("value", "error", watch=True)
    def _show(self) -> None:
        if not (self._is_busy or self.error):
            self._is_busy = True
            self.text = self._formatted()
            self._is_busy = False


class Entry(Typed, WidgetBase, pn.viewable.Viewer):
    """Panel's text box, for a value of any type."""

    remark = param.String(doc="Shown below the box until the value changes again.")

    def __init__(self, lines: int = 1, classes: str = "", **params: Any) -> None:
        super().__init__(**params)
        kind, size = (
            (pn.widgets.TextAreaInput, {"rows": lines}) if lines > 1 else (pn.widgets.TextInput, {})
        )
        about = {"label": self.label, "description": self.description, "max_length": LONGEST_TEXT}
        self.box = kind.from_param(self.param.text, **about, **look("field"), **size)
        self._layout = pn.Column(self.box, **look(f"entry {classes}"))

    def __panel__(self) -> pn.Column:
        return self._layout

    @param.depends("error", "remark", watch=True)
    def _show_error(self) -> None:
        said = self.error or self.remark
        self.box.css_classes = ["field", "refused"] if self.error else ["field"]
        arrange(
            self._layout,
            self.box,
            Text("reason" if self.error else "reading", said) if said else None,
        )
