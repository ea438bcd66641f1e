"""The Splitting tab: three views, each built when it is first opened."""

from functools import cache

import panel as pn

from ....work.controls import Controls
from ...controls.widgets import segments
from ...style import arrange, look
from .map import map_view
from .sweep import sweep_view
from .why import why_view

#: Each gives its settings and its plot.
VIEWS = {"sweep": sweep_view, "map": map_view, "why": why_view}


def splitting_tab(controls: Controls) -> pn.Row:
    display, side = controls.display, pn.Column(**look("side"))
    layout = pn.Row(**look("tab splitting stacking", sizing_mode="stretch_both"))
    chooser, built = (
        segments(display.param.splitting, "apart"),
        cache(lambda name: VIEWS[name](controls)),
    )

    def show(*_: object) -> None:
        settings, plot = built(display.splitting)
        arrange(side, chooser, *settings)
        arrange(layout, side, plot)

    display.param.watch(show, "splitting")
    show()
    return layout
