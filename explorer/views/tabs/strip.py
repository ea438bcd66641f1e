"""The tabs below the density. Each is built when it is first opened."""

from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...work.state import Store
from .bulks import BulksTab
from .data import DataTab
from .solver import SolverTab
from .splitting import SplittingTab

TABS = {
    "solver": ("Solver", SolverTab),
    "splitting": ("Splitting", SplittingTab),
    "bulks": ("Bulks", BulksTab),
    "data": ("Data", DataTab),
}
STYLE = {"& .MuiTabs-root, & .MuiTab-root": {"minHeight": "34px", "paddingBlock": 0}}


class Tabs(pn.viewable.Viewer):
    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store = store
        self._bodies = {name: pn.Column(sizing_mode="stretch_both") for name in TABS}
        self._tabs = pmui.Tabs(
            *((TABS[name][0], body) for name, body in self._bodies.items()),
            dynamic=False,  # with True, the tabs sometimes vanish
            sizing_mode="stretch_both",
            margin=0,
            sx=STYLE,
        )
        self._show()
        self._tabs.param.watch(self._open, "active")
        store.param.watch(self._show, "scenario")

    def __panel__(self) -> pmui.Tabs:
        return self._tabs

    def _open(self, event: Any) -> None:
        name = list(TABS)[event.new]
        if name != self._store.scenario.view.tab:
            with pn.io.hold():
                self._store.set(("view", "tab"), name)

    def _show(self, *_: object) -> None:
        name = self._store.scenario.view.tab
        if not self._bodies[name].objects:
            self._bodies[name].objects = [TABS[name][1](self._store)]
        self._tabs.active = list(TABS).index(name)
