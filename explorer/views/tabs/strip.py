"""The tabs below the density. Each is built when it is first opened."""

from collections.abc import Callable
from functools import partial

import panel as pn

from ...work.controls import Controls
from ..charts.direct import DirectChart, adding_models
from ..style import look
from .bulks.edges import edges_view
from .bulks.statistic import statistic_view
from .data import DataTab
from .signal.clusters import clusters_view
from .signal.spike import spike_view
from .solver import solver_tab
from .splitting import splitting_tab
from .views import tab_of_views

TABS: dict[str, Callable[[Controls], object]] = {
    "solver": solver_tab,
    "splitting": splitting_tab,
    "signal": partial(tab_of_views, "signal", spike=spike_view, clusters=clusters_view),
    "bulks": partial(tab_of_views, "bulks", edges=edges_view, statistic=statistic_view),
    "data": DataTab,
}


class Tabs(pn.viewable.Viewer):
    """It fills no tab until `show` is called."""

    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self._controls, display, names = controls, controls.display, list(TABS)
        self._unbuilt = TABS | {"solver": partial(solver_tab, chart=DirectChart)}
        style = look("tabs", sizing_mode="stretch_both", active=names.index(display.tab))
        places = (
            (name.capitalize(), pn.Column(**look("page", sizing_mode="stretch_both")))
            for name in TABS
        )
        self._tabs = pn.Tabs(*places, **style)
        self._tabs.param.watch(lambda event: setattr(display, "tab", names[event.new]), "active")
        display.param.watch(self.show, "tab")

    def __panel__(self) -> pn.Tabs:
        return self._tabs

    def show(self, *_: object) -> None:
        name = self._controls.display.tab
        self._tabs.active = list(TABS).index(name)
        if build := self._unbuilt.pop(name, None):
            with adding_models():
                self._tabs[self._tabs.active].append(build(self._controls))
