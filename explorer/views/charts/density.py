"""The top of the page: the status, and the main plot with its switches."""

from dataclasses import replace
from typing import Any

import holoviews as hv
import numpy as np
import panel as pn
import param
from bokeh.events import RangesUpdate, Reset, Tap

from ...plots.density import RUG_HEIGHT
from ...plots.main import ANALYSES, MainPlot
from ...plots.marks import Mark
from ...results.axes import Axes, Window
from ...results.comparison import Comparison
from ...results.spacing import along_axis
from ...results.spectrum import Solve
from ...scenario import edits, palette
from ...scenario.settings import Scenario
from ...work.controls import Controls
from ..components.handles import Ticks
from ..controls.widgets import switch
from ..status import Status
from ..style import Text, arrange, look
from .chart import Chart, few_ticks
from .key import key_of

SWITCHES = ("cdf", "log_x", "log_y", "fill", "grid", "compare")
#: A click this near to a marked point, as a share of the axis, means that point: ten pixels.
SNAP = 0.01
#: More names do not fit in the key. The sliders have the same colours.
MOST_NAMED = 3


class Density(pn.viewable.Viewer):
    pinned = param.Boolean(
        label="Pin",
        doc="Keeps this curve as a faint line, to compare with. Press again to remove it.",
    )

    def __init__(self, controls: Controls, chart: type[Chart] = Chart) -> None:
        super().__init__()
        store = self._store = controls.store
        self._display, self._loaded = controls.display, store.loaded
        self._window: Window | None = None
        self._ticks = Ticks(**look("over ticks"))
        self._ticks.param.watch(self._drag, "value")
        self._ticks.param.watch(self._hold, "held")
        events = {Tap: self._set_probe, RangesUpdate: self._zoom, Reset: self._zoom}
        self._chart = chart(borders=(84, 5), zoom=True, events=events, overlay=self._ticks)
        self._new_strip = lambda: chart(
            "strip", borders=(84, 30), events={Tap: self._set_probe}, adjust=_bare
        )
        self._strip: Chart | None = None
        self._key = Text("legend")
        settings = [*(self._display.param[name] for name in SWITCHES), self.param.pinned]
        self._bar = pn.Row(*map(switch, settings), self._key, **look("switches"))
        self._status = Status(store)
        self._layout = pn.Column(
            self._status, self._bar, self._chart, **look("density", sizing_mode="stretch_both")
        )
        store.param.watch(self._update, "loaded")
        store.follow(self._update, *ANALYSES)

    def __panel__(self) -> pn.Column:
        return self._layout

    @param.depends("pinned", watch=True)
    def _pin(self) -> None:
        if self.pinned != bool(self._store.scenario.pinned):
            self._store.act(edits.pin_toggled)

    @pn.io.hold()
    def _update(self, *_: object) -> None:
        store, scenario, before = self._store, self._store.scenario, self._window
        self.pinned = bool(scenario.pinned)
        if (solved := store.result(Solve)) is None:
            return
        # A newly loaded scenario's axes wait for the curve that they belong to.
        if solved.scenario.model == scenario.model:
            self._loaded = store.loaded
        elif before and store.loaded != self._loaded and not store.is_unsolved:
            return
        main = MainPlot(scenario, store.results, store.tabs)
        window = main.fitted(Axes.of(scenario.view)).zoomed(scenario.view.zoom)
        if before and self._ticks.held:
            window = window._replace(across=before.across)
        self._window, picture = window, main.picture(window)
        self._chart.show(picture, stale=store.is_unsolved)
        self._key.show(key_of(_keyed(main, list(picture.marks))))
        if strip := main.strip(window):
            self._strip = self._strip or self._new_strip()
            self._strip.show(strip)
        arrange(self._layout, self._status, self._bar, self._chart, strip and self._strip)
        if not self._ticks.held:
            self._ticks.param.update(
                ticks=draggable(scenario), across=[*window.across, window.axes.log_x]
            )

    def _drag(self, event: param.parameterized.Event) -> None:
        store, tick = self._store, event.new
        values = {(t["population"], t["entry"]): t["value"] for t in draggable(store.scenario)}
        if (place := (tick["population"], tick["entry"])) in values:  # or the model was replaced
            store.editing = place[0]
            if tick["value"] != values[place]:
                store.act(lambda now: edits.with_eigenvalue(now, *place, tick["value"]))

    def _hold(self, event: param.parameterized.Event) -> None:
        self._store.hold(event.new)
        self._update()

    def _zoom(self, event: RangesUpdate | Reset) -> None:
        zoom = None if isinstance(event, Reset) else ((event.x0, event.x1), (event.y0, event.y1))
        self._store.edit(("view", "zoom"), lambda _: {("view", "zoom"): zoom})

    def _set_probe(self, event: Tap) -> None:
        """At x, or at a failed grid point near it."""
        if not (self._window and event.x and event.x > 0):
            return
        compared, axis = self._store.result(Comparison), self._window.x_axis
        x = float(f"{event.x:.5g}")
        if compared:
            places = along_axis(np.append(event.x, compared.faults), axis.span, axis.log)
            if (distance := np.abs(places[1:] - places[0])).min(initial=1) < SNAP:
                x = float(compared.faults[distance.argmin()])
        self._display.probe = x


def _bare(strip: Any) -> None:
    strip.xaxis.visible = False
    few_ticks(up=2)(strip)


def _keyed(main: MainPlot, marks: list[Mark]) -> list[Mark]:
    """The entries for which one line has room. The curve comes first."""
    parts = [mark for mark in marks if mark.name.startswith("part")]
    rows = [mark for mark in marks if mark.name.startswith(("rug", "band"))]
    others = sorted((mark for mark in marks if mark not in rows), key=lambda m: m.name != "curve")
    if main.compared:
        return [mark for mark in others if mark.label != "Monte Carlo"]
    if 0 < len(parts) <= MOST_NAMED:
        return others + [
            replace(m, label=p.name[:14]) for m, p in zip(parts, main.populations, strict=True)
        ]
    return [
        *others,
        *(replace(row, kind=hv.Segments, fill=0, label="Population λ") for row in rows),
    ]


def draggable(scenario: Scenario) -> list[dict[str, Any]]:
    """The ticks that can be moved."""
    populations = scenario.populations
    return [
        {
            "population": k,
            "entry": entry,
            "value": value,
            "scale": spec.scale,
            "height": RUG_HEIGHT * (1 - (k + 0.5) / len(populations)),
            "colour": palette.POPULATIONS[populations[k].colour],
            "label": f"Eigenvalue {entry + 1} of population {k + 1}",
        }
        for k, spec in enumerate(scenario.covariances)
        if spec.is_short_list
        for entry, value in enumerate(spec.eigenvalues)
        if value and (not spec.multiplicities or spec.multiplicities[entry])
    ]
