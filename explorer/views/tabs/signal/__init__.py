"""The Signal tab: two views, each built when it is first opened."""

from functools import cache

import panel as pn

from ....work.controls import Controls
from ...controls.widgets import segments
from ...style import arrange, look
from .clusters import clusters_view
from .spike import spike_view

#: Each gives its settings, and what goes below them.
VIEWS = {"spike": spike_view, "clusters": clusters_view}


def signal_tab(controls: Controls) -> pn.Column:
    display, top = controls.display, pn.Row(**look("settings"))
    layout = pn.Column(**look("tab signal", sizing_mode="stretch_both"))
    chooser, built = segments(display.param.signal), cache(lambda name: VIEWS[name](controls))

    def show(*_: object) -> None:
        settings, below = built(display.signal)
        arrange(top, chooser, *settings)
        arrange(layout, top, *below)

    display.param.watch(show, "signal")
    show()
    return layout
