"""What the components share: their ES modules, and one way to report a drag."""

from pathlib import Path
from urllib.parse import quote

import param
from panel.custom import JSComponent
from panel.widgets import WidgetBase

SCRIPTS = Path(__file__).parents[1] / "scripts"


def script(name: str) -> str:
    return (SCRIPTS / f"{name}.js").read_text("utf-8")


def importing(*names: str) -> dict[str, dict[str, str]]:
    """An import map that gives each script as "esd/name". It needs no route on the server."""
    return {"imports": {f"esd/{n}": f"data:text/javascript,{quote(script(n))}" for n in names}}


class Dragged(JSComponent, WidgetBase):
    """`held` is True from the press to the release, and `value` changes in between."""

    value = param.Parameter()
    held = param.Boolean(default=False, doc="Whether a pointer or a key is holding it.")

    # Panel would wait 50 ms for further moves. The name is private; without it a drag is slower.
    _debounce = 5
