"""The frame around the page's parts."""

from pathlib import Path

import panel as pn
from bokeh.document import Document
from jinja2 import Environment
from panel.viewable import Viewable

from ..scenario import palette
from ..views import style
from ..views.charts.direct import adding_models

TITLE = "ESD Explorer"
HTML = Environment().from_string(Path(__file__).with_suffix(".html").read_text("utf-8"))


class Frame(pn.Template):
    """`parts` are the roots that `frame.html` embeds."""

    def __init__(self, **parts: Viewable) -> None:
        super().__init__(HTML, items=parts)
        self.add_variable("heading", TITLE)
        self.add_variable("header_colour", palette.HEADER)
        self.add_variable("is_dark", pn.state.session_args.get("theme") == [b"dark"])
        self.add_variable("phone", style.PHONE)
        self.add_variable("sideways", style.SIDEWAYS)

    def __repr__(self) -> str:
        # Panel asks for this as each part is added, and would print every component again.
        return f"Frame({TITLE!r})"

    def server_doc(self, *arguments: object, **options: object) -> Document:
        with adding_models():
            return super().server_doc(*arguments, **options)
