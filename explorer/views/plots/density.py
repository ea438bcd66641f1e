"""The top of the page: the main plot with its switches, kept in step with the store."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap

from ...results.axes import Axes
from ...scenario import palette
from ...scenario.settings import METHODS
from ...work.state import Store
from ..controls.fields import Form, Switch
from .charts import pane, put
from .density_plot import DensityPlot
from .key import Key

SWITCHES = ("cdf", "log_x", "log_y", "grid", "compare")
#: A click this near to a marked point, as a share of the axis, means that point.
SNAP = 0.01


class Density(pn.viewable.Viewer):
    """One figure lives as long as its axes do; an update only replaces data."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._key = store, Key()
        self._main, self._strip = pane(), pane(sizing_mode="stretch_width")
        self._plot: DensityPlot | None = None
        self._loaded = store.loaded
        self._drawn: dict[str, object] = {}
        self._bar = pn.Row(self._key, sizing_mode="stretch_width", height=30, margin=(0, 0, 0, 10))
        results = ["solved", "sample", "probed", "compared", "film"]
        store.param.watch(self._update, ["scenario", "loaded", *results])
        self._update()

    def __panel__(self) -> pn.Column:
        return pn.Column(self._bar, self._main, self._strip, sizing_mode="stretch_both")

    def add_switches(self) -> None:
        add = Form(self._store).add
        switches = [add(Switch(self._store, ("view", name), button=True)) for name in SWITCHES]
        self._bar.objects = [*switches, self._key]

    def _update(self, *_: object) -> None:
        store = self._store
        if store.solved is None:
            return
        # A newly loaded scenario's axes wait for the curve that they belong to.
        waiting = store.loaded != self._loaded and self._is_stale(store.solved)
        plot, axes = self._plot, Axes.of(store.scenario.view)
        if plot is None or (plot.axes != axes and not waiting):
            plot, self._drawn = DensityPlot(axes), {}
            for figure in (plot.figure, plot.strip):
                figure.on_event(Tap, self._set_probe)
        self._fill(plot)
        if not waiting:
            self._loaded = store.loaded
            plot.reset_zoom(store.loaded)
        comparing = store.scenario.view.compare and store.compared is not None
        self._plot = plot
        put(self._main, plot.figure)
        put(self._strip, plot.strip if comparing else None)

    def _fill(self, plot: DensityPlot) -> None:
        store = self._store
        view, solved = store.scenario.view, store.solved
        compared = store.compared if view.compare else None
        colours = tuple(population.colour for population in solved.scenario.populations)
        observed = store.scenario.observed
        self._draw(
            plot.draw_curve, solved.spectrum, store.film and tuple(store.film.spectra), observed
        )
        self._draw(plot.draw_observed, observed, solved.spectrum if observed else None)
        if self._changed("rug", solved.scenario.model[-1], colours):
            plot.draw_rug(solved.rug(), colours)
        self._draw(plot.draw_grid, solved.spectrum if view.grid else None)
        self._draw(
            plot.draw_probe,
            view.probe or (store.probed.x if store.probed and view.tab == "solver" else None),
        )
        self._draw(plot.draw_sample, store.sample)
        self._draw(plot.draw_comparison, compared)
        plot.fade(
            sample=store.sample is not None and self._is_stale(store.sample.solved),
            comparison=compared is not None and compared.solved is not solved,
        )
        entries = _key_entries(solved.scenario.solver.method, compared)
        if observed:
            entries.append((f"Observed, {plot.stray_count} outside", palette.FOURTH, "solid"))
        self._key.entries = entries

    def _is_stale(self, solved: Any) -> bool:
        return bool(solved.scenario.model != self._store.scenario.model)

    def _changed(self, layer: str, *inputs: object) -> bool:
        changed = self._drawn.get(layer) != inputs
        self._drawn[layer] = inputs
        return changed

    def _draw(self, method: Any, *inputs: object) -> None:
        """Call a drawing method if its inputs changed, so that nothing is sent twice."""
        if self._changed(method.__name__, *inputs):
            method(*inputs)

    def _set_probe(self, event: Tap) -> None:
        if self._plot and event.x is not None and event.x > 0:
            with pn.io.hold():
                self._store.set(("view", "probe"), self._snapped(self._plot, event.x))

    def _snapped(self, plot: DensityPlot, x: float) -> float:
        """The marked point beside x; where they crowd, one whose failure the trace will show."""
        marks, compared = plot.marked_points(), self._store.compared
        for points in (np.intersect1d(marks, compared.repeatable if compared else []), marks):
            distance = np.abs(plot.on_screen(points) - plot.on_screen(x))
            if distance.min(initial=1) < SNAP:
                return float(points[distance.argmin()])
        return float(f"{x:.5g}")


def _key_entries(method: str, compared: Any) -> list[tuple[str, str, str]]:
    if compared is None:
        return [
            ("Limit", palette.CURVE, "solid"),
            ("Monte Carlo", palette.SAMPLE, "bar"),
            ("Population λ", palette.POPULATIONS[0], "tick"),
        ]
    (other,) = METHODS.keys() - {method}
    return [
        (METHODS[method], palette.CURVE, "solid"),
        (METHODS[other], palette.THIRD, "dashed"),
        (f"{len(compared.spurious)} spurious", palette.ACCENT, "dot"),
        (f"{len(compared.paper.unconverged)} unconverged", palette.FOURTH, "square"),
    ]
