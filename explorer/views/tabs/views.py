"""A tab with several views, each built when it is first opened."""

from collections.abc import Callable
from functools import cache

import panel as pn

from ...work.controls import Controls
from ..controls.widgets import segments
from ..style import arrange, look

#: A view's settings, and what goes below them.
Parts = tuple[list[object], list[object]]


def tab_of_views(tab: str, controls: Controls, **views: Callable[[Controls], Parts]) -> pn.Column:
    display, top = controls.display, pn.Row(**look("settings"))
    layout = pn.Column(**look("tab views", sizing_mode="stretch_both"))
    chooser, built = segments(display.param[tab]), cache(lambda name: views[name](controls))

    def show(*_: object) -> None:
        settings, below = built(getattr(display, tab))
        arrange(top, chooser, *settings)
        arrange(layout, top, *below)

    display.param.watch(show, tab)
    show()
    return layout
