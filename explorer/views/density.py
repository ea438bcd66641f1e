"""The main plot: the density with its bulks, the atom, the histogram and the probe."""

from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import CustomJS, DataRange1d, HoverTool, LinearScale, Range1d
from bokeh.plotting import figure

from .. import palette
from ..results.sample import histogram
from ..results.spectrum import Solved
from ..state import Store
from .charts import FADED, FONT, chart, clear, pane, source
from .fields import Form, Switch
from .key import Key

MOST_BULK_LABELS = 11
RUG_HEIGHT = 0.05
#: Marks that keep their height in the frame, from 0 to 1, whatever the y axis.
FRAME = {"y_range_name": "frame"}


class Density(pn.viewable.Viewer):
    """One figure that lives as long as its axes do; an update only replaces data."""

    def __init__(self, store: Store) -> None:
        super().__init__()
        self._store, self._pane = store, pane()
        self._axes: tuple[bool, bool] | None = None
        self._loaded = store.loaded
        self._drawn: dict[str, object] = {}
        store.param.watch(self._update, ["scenario", "solved", "sample", "probed", "loaded"])
        self._update()

    def __panel__(self) -> pn.Column:
        add = Form(self._store).add
        names = ("log_x", "log_y", "grid")
        switches = [add(Switch(self._store, ("view", name), button=True)) for name in names]
        key = Key(
            entries=[
                ("Limit", palette.CURVE, "solid"),
                ("Monte Carlo", palette.SAMPLE, "bar"),
                ("Population λ", palette.POPULATIONS[0], "tick"),
            ]
        )
        bar = pn.Row(*switches, key, sizing_mode="stretch_width", margin=(0, 10))
        return pn.Column(bar, self._pane, sizing_mode="stretch_both")

    def _update(self, *_: object) -> None:
        store = self._store
        view, solved = store.scenario.view, store.solved
        if solved is None:
            return
        # A newly loaded scenario's axes wait for the curve that they belong to.
        waiting = store.loaded != self._loaded and solved.scenario.model != store.scenario.model
        axes = self._axes if waiting and self._axes else (view.log_x, view.log_y)
        rebuilt = axes != self._axes
        if rebuilt:
            self._axes, self._drawn = axes, {}
            self._plot = self._build(*axes)
        colours = tuple(population.colour for population in solved.scenario.populations)
        self._draw(self._draw_curve, solved)
        self._draw(self._draw_rug, solved.scenario.model[-1], colours)
        self._draw(self._draw_grid, solved if view.grid else None)
        self._draw(self._draw_probe, view.probe or getattr(store.probed, "x", None))
        self._draw(self._draw_sample, store.sample)
        stale = store.sample and store.sample.solved.scenario.model != store.scenario.model
        self._bars.glyph.fill_alpha = 0.5 * (FADED if stale else 1)
        if rebuilt:
            self._pane.object = self._plot
        if not waiting:
            self._loaded = store.loaded
            self._plot.tags = [store.loaded]

    def _draw(self, method: Any, *inputs: object) -> None:
        """Call a drawing method if its inputs changed, so that nothing is sent twice."""
        if self._drawn.get(method.__name__) != inputs:
            self._drawn[method.__name__] = inputs
            method(*inputs)

    def _build(self, log_x: bool, log_y: bool) -> figure:
        self._log_x, self._log_y = log_x, log_y
        self._curve = source("curve", "x", "y", "density")
        self._limits = source("limits", "x", "y")
        self._bulks = source("bulks", "left", "right", "middle", "label")
        self._atom = source("atom", "x", "label")
        self._sample = source("histogram", "left", "right", "top", "bottom")
        self._rug = source("rug", "x", "bottom", "top", "colour")
        self._grid = source("grid", "x", "y")
        self._probe = source("probe", "x")
        plot = chart(
            "density",
            "Eigenvalue x",
            "x · density" if log_x else "Density f(x)",
            x_axis_type="log" if log_x else "linear",
            y_axis_type="log" if log_y else "linear",
            # These follow the data until the user zooms, and again after a reset.
            x_range=DataRange1d(range_padding=0),
            y_range=DataRange1d(range_padding=0),
        )
        plot.extra_y_ranges = {"frame": Range1d(0, 1, bounds=(0, 1), min_interval=1)}
        plot.extra_y_scales = {"frame": LinearScale()}
        limits = plot.scatter("x", "y", source=self._limits, alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [limits]
        self._add_glyphs(plot)
        plot.tags = [self._store.loaded]
        plot.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
        plot.on_event(Tap, self._set_probe)
        return plot

    def _add_glyphs(self, plot: figure) -> None:
        text = {"text_font": FONT, "text_font_size": "15px", "text_baseline": "top", **FRAME}
        plot.quad(
            "left",
            "right",
            1,
            0,
            source=self._bulks,
            color=palette.CURVE,
            fill_alpha=0.07,
            line_alpha=0,
            **FRAME,
        )
        plot.text(
            "middle",
            0.985,
            "label",
            source=self._bulks,
            color=palette.CURVE,
            text_align="center",
            **text,
        )
        self._bars = plot.quad(
            "left",
            "right",
            "top",
            "bottom",
            source=self._sample,
            color=palette.SAMPLE,
            fill_alpha=0.5,
            line_alpha=0,
        )
        curve = plot.line(
            "x", "y", source=self._curve, color=palette.CURVE, line_width=3, line_join="round"
        )
        plot.scatter("x", "y", source=self._grid, color=palette.ACCENT, size=5)
        plot.segment(
            "x", "bottom", "x", "top", source=self._rug, color="colour", line_width=3, **FRAME
        )
        plot.segment(
            "x",
            0,
            "x",
            0.92,
            source=self._probe,
            **FRAME,
            color=palette.INK,
            line_dash="dashed",
            line_width=2,
        )
        if not self._log_x:
            plot.segment(
                "x",
                RUG_HEIGHT,
                "x",
                0.88,
                source=self._atom,
                color=palette.ACCENT,
                line_width=3,
                **FRAME,
            )
            plot.scatter(
                "x",
                0.88,
                source=self._atom,
                color=palette.ACCENT,
                size=13,
                marker="triangle",
                **FRAME,
            )
        plot.text("x", 0.9, "label", source=self._atom, color=palette.ACCENT, x_offset=10, **text)
        readout = [("x", "@x{%.6g}"), ("f(x)", "@density{%.4g}")]
        formats = {"@x": "printf", "@density": "printf"}
        plot.add_tools(
            HoverTool(
                renderers=[curve], tooltips=readout, formatters=formats, mode="vline", visible=False
            )
        )

    def _draw_curve(self, solved: Solved) -> None:
        esd = solved.spectrum
        x, height = solved.curve(self._log_x)
        across, up = solved.x_limits(self._log_x), solved.y_limits(self._log_x, self._log_y)
        self._floor = up[0] / 10 if self._log_y else 0.0
        self._curve.data = {"x": x, "y": np.maximum(height, self._floor), "density": esd.density}
        self._limits.data = {"x": across, "y": up}
        left, right = np.maximum(esd.support, across[0]).T
        middle = np.sqrt(left * right) if self._log_x else (left + right) / 2
        places = np.log(np.append(middle, across)) if self._log_x else np.append(middle, across)
        labels = _spaced_labels(esd.masses, (places[:-2] - places[-2]) / (places[-1] - places[-2]))
        self._bulks.data = {"left": left, "right": right, "middle": middle, "label": labels}
        if esd.atom:
            arrow = "← " if self._log_x else ""
            label = f"{arrow}atom at 0: {percent(esd.atom)}"
            self._atom.data = {"x": [across[0] if self._log_x else 0], "label": [label]}
        else:
            clear(self._atom)

    def _draw_rug(self, _: object, colours: tuple[int, ...]) -> None:
        marks = self._store.solved.rug()
        row = np.repeat(np.arange(len(marks)), [len(values) for values in marks])
        self._rug.data = {
            "x": np.concatenate(marks),
            "bottom": RUG_HEIGHT * (1 - (row + 1) / len(marks)),
            "top": RUG_HEIGHT * (1 - row / len(marks)),
            "colour": [palette.POPULATIONS[colours[k]] for k in row],
        }

    def _draw_grid(self, solved: Solved | None) -> None:
        if solved is None:
            return clear(self._grid)
        nodes = solved.spectrum.nodes
        heights = np.interp(nodes, *solved.curve(self._log_x))
        self._grid.data = {"x": nodes, "y": np.maximum(heights, self._floor)}

    def _draw_probe(self, x: float | None) -> None:
        self._probe.data = {"x": [x] if x else []}

    def _draw_sample(self, sample: Any) -> None:
        if sample is None:
            return clear(self._sample)
        edges, heights = histogram(sample.eigenvalues, sample.solved.spectrum, self._log_x)
        filled = heights > 0
        self._sample.data = {
            "left": edges[:-1][filled],
            "right": edges[1:][filled],
            "top": heights[filled],
            "bottom": np.minimum(heights[filled], self._floor),
        }

    def _set_probe(self, event: Tap) -> None:
        if event.x is not None and event.x > 0:
            with pn.io.hold():
                self._store.set(("view", "probe"), float(f"{event.x:.5g}"))


def percent(mass: float) -> str:
    return f"{100 * mass:.4g}%" if mass > 0.99 else f"{100 * mass:.3g}%"


def _spaced_labels(masses: Any, places: Any) -> list[str]:
    """The masses as text, heaviest first, leaving out those that would overlap."""
    labels = [""] * len(masses)
    taken: list[float] = []
    for index in np.argsort(-masses, kind="stable")[: 10 * MOST_BULK_LABELS]:
        if all(abs(places[index] - other) > 1 / MOST_BULK_LABELS for other in taken):
            labels[index] = percent(masses[index])
            taken.append(places[index])
    return labels
