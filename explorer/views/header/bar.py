"""The right half of the header."""

import panel as pn

from ...work.state import Store
from ..components.browser import Browser
from ..style import look
from .dialog import Dialog
from .export import Export
from .history import history_buttons
from .lessons import Lessons
from .share import share_button


def header_bar(store: Store, lessons: Lessons, browser: Browser, dialog: Dialog) -> pn.Row:
    export = Export(store, dialog)
    share = share_button(store, dialog, export.save_scenario)
    parts = *history_buttons(store, browser), lessons.menu, share, export
    return pn.Row(*parts, **look("bar", sizing_mode=None))
