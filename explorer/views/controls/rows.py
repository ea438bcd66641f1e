"""The Rows section."""

from functools import cache

import panel as pn

from ...reading import read_observed
from ...reading.read import Observed
from ...scenario.rows import KINDS
from ...work.controls import Controls
from ..style import arrange, look
from .lists import long_entry
from .widgets import field, marked_slider, upload


def rows_editor(controls: Controls) -> pn.Column:
    store, rows, settings = controls.store, controls.rows, pn.Column(**look())
    kinds, size = field(rows.param.kind), field(rows.param.size)

    def use(read: Observed) -> None:
        if store.act(lambda _: {("rows", "variances"): read.values}):
            store.notice = " ".join(read.notes)

    def receive(name: str, data: bytes) -> None:
        store.work("rows", lambda: read_observed(name, data), use, f"{name} was not used")

    @cache
    def widgets_of(kind: str) -> list[pn.viewable.Viewable]:
        if kind == "list":
            file = upload(
                store, "Upload a list…", "A file with one variance on each line.", receive
            )
            return [long_entry(rows.param.variances), file]
        name = KINDS[kind].setting
        return [marked_slider(rows.param[name], log=name != "rho"), size] if name else []

    store.follow(lambda: arrange(settings, kinds, *widgets_of(rows.kind)))
    return settings
