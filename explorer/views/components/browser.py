"""Invisible components, for what only the browser can do."""

from collections.abc import Callable
from typing import Any

from panel.custom import JSComponent

from ...scenario.limits import PAGE
from ...work.state import Store
from ..style import look
from .module import importing, script


class Access(JSComponent):
    """Gives Bokeh's widgets around it the roles, names and keys that they lack.

    `handlers` has what to call for each message. "ready" is sent once it has been drawn.
    """

    _esm = 'export {render} from "esd/access"'
    _importmap = importing("access", "frame")

    def __init__(self, store: Store) -> None:
        super().__init__(**look("unseen", sizing_mode=None))
        self.handlers: dict[str, Callable[..., object]] = {
            "too large": lambda name, size: store.complain(too_large(str(name), float(size)))
        }

    def _handle_msg(self, data: list[Any]) -> None:
        if handler := self.handlers.get(data[0]):
            handler(*data[1:])


class Browser(Access):
    """The page's also has the address bar, storage, the dialog, and the keys for Undo and Redo."""

    _esm = script("browser")

    def do(self, action: str, *arguments: str) -> None:
        self._send_msg([action, *arguments])


def too_large(name: str, size: float) -> str:
    return f"{name[:200]} has {size / 1e6:.0f} MB; the limit is {PAGE.file_bytes / 1e6:.0f} MB"
