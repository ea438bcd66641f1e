"""The Share button."""

from urllib.parse import urlsplit

import panel as pn

from ...files.links import link_of
from ...work.state import Store
from ..controls.widgets import Action, button
from .dialog import Dialog

LOOPBACK = ("127.0.0.1", "localhost", "::1")
ONLY_HERE = " It works only on this computer. To serve a class, start esd-explorer with --address."


def share_button(store: Store, dialog: Dialog, save: Action) -> pn.widgets.Button:
    def show(note: str, query: str, *buttons: pn.widgets.Button) -> None:
        page = urlsplit(pn.state.location.href)
        link = page._replace(query=query, fragment="").geturl()
        dialog.show("Share", note + ONLY_HERE * (page.hostname in LOOPBACK), link, *buttons)

    def share_lesson() -> None:
        instead = button("Link to these settings instead", share_settings, "framed")
        show("This link opens the lesson at the start of this step.", store.lesson, instead)

    def share_settings() -> None:
        if query := link_of(store.scenario):
            return show("This link restores the whole scenario, with its seed.", query)
        note = (
            "The uploaded data do not fit in a link. Send the scenario file instead; it opens "
            "from the Data tab."
        )
        dialog.show("Share", note, "", button("Save the scenario file", save, "framed close"))

    return button("Share", lambda: share_lesson() if store.lesson else share_settings(), "link")
