"""The one stylesheet. A component takes its look from the classes that it is given."""

import html
from base64 import b64encode
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import panel as pn
import param
from markupsafe import Markup, escape
from panel.viewable import Viewable

#: Phones, upright or sideways. `style.css` writes these as (--phone) and (--sideways).
SIDEWAYS = "((max-height: 500px) and (min-width: 560px))"
PHONE = f"((max-width: 700px) or {SIDEWAYS})"


@cache
def _stylesheet() -> str:
    """As an address, of which Panel sends one copy for the whole page. This one needs no route."""
    css = Path(__file__).with_suffix(".css").read_text("utf-8")
    css = css.replace("(--phone)", PHONE).replace("(--sideways)", SIDEWAYS)
    return f"data:text/css;charset=utf-8;base64,{b64encode(css.encode()).decode()}#style.css"


def look(classes: str = "", **params: Any) -> dict[str, Any]:
    """Arguments for any component."""
    own = {"css_classes": classes.split(), "stylesheets": [_stylesheet()]}
    return own | {"margin": 0, "sizing_mode": "stretch_width"} | params


class Text(pn.pane.HTML):
    """What it shows is escaped unless it is `Markup`."""

    escaped = param.String(default=None, doc="The last HTML shown, as the browser is sent it.")

    _rename = {"escaped": "text"}  # noqa: RUF012
    priority = False  # `pn.panel` must never pick it for a user's strings

    def __init__(self, classes: str = "", content: str = "", **params: Any) -> None:
        # With the frame's design from the start, an update does not replace its stylesheets.
        params = look(classes, disable_math=True, design=pn.theme.Native, **params)
        super().__init__(str(escape(content)), **params)

    def show(self, content: str) -> None:
        # A new `object` would send the stylesheets again, in a notebook as addresses on a CDN.
        with param.discard_events(self):
            self.object = str(escape(content))
        self.escaped = html.escape(self.object)


def paragraphs(lines: Iterable[str]) -> Markup:
    return Markup().join(Markup("<p>{}</p>").format(line) for line in lines if line)


def arrange(layout: pn.layout.ListLike, *parts: object) -> None:
    """Show those of the parts that are not None or False. An unchanged layout is left alone."""
    objects: list[Viewable] = [pn.panel(p) for p in parts if p is not None and p is not False]
    if objects != layout.objects:
        layout.objects = objects
