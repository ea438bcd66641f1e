"""The density as HoloViews elements: one description for notebooks and for exported figures."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv
import numpy as np

from solver_core import Spectrum

from ...results.axes import Axes, Window
from ...results.histogram import empirical_cdf, histogram
from ...results.observed import Seen
from ...results.spectrum import rug, shares_on_grid
from ...scenario import palette
from ...scenario.matrix import Array
from ...scenario.settings import Population
from ...scenario.wording import printable

#: Matplotlib's words for Bokeh's options. Its lines are in points, about half as many as pixels.
_MATPLOTLIB = {
    "line_width": "linewidth",
    "text_color": "color",
    "fill_alpha": "alpha",
}
_BOKEH_ONLY = ("line_join", "tools", "line_alpha", "text_font_size")


class Drawing:
    """Collects the layers, with their look in one of HoloViews's two backends.

    Layers may be empty but are never left out once asked for, as a `DynamicMap` needs.
    """

    def __init__(
        self, esd: Spectrum, axes: Axes, backend: str, marks: Sequence[float] = ()
    ) -> None:
        self._esd, self._axes, self._backend = esd, axes, backend
        self._window: Window = axes.window([esd], marks)
        self._x = hv.Dimension("x", label="Eigenvalue x", range=self._window.across)
        self._y = hv.Dimension("y", label=axes.label, range=self._window.up)
        self._layers: list[hv.Element] = []

    def bulks(self) -> None:
        bands, window = self._window.bulks(self._esd), self._window
        spans = hv.VSpans((bands.left, bands.right))
        self._add(
            spans,
            color=palette.CURVE,
            fill_alpha=0.07,
            line_alpha=0.3,
        )
        heights = np.full(len(bands.label), window.level(0.96))
        masses = hv.Labels((bands.middle, heights, bands.label), [self._x, self._y], "mass")
        self._add(masses, text_color=palette.CURVE, text_font_size="10pt")

    def parts(self, populations: Sequence[Population]) -> None:
        levels = self._window.stack(self._esd, shares_on_grid(self._esd))
        for k, population in enumerate(populations):
            area = hv.Area((self._esd.x, levels[k], levels[k + 1]), self._x, [self._y, "top"])
            colour = palette.POPULATIONS[population.colour]
            self._add(area, color=colour, fill_alpha=0.5, line_alpha=0, line_width=0)

    def sample(self, eigenvalues: Array, label: str = "") -> None:
        """`eigenvalues` rise."""
        if self._axes.cdf:
            line = hv.Curve(empirical_cdf(eigenvalues), self._x, self._y, label=label)
            self._add(line, color=palette.SAMPLE, line_width=7, interpolation="steps-post")
            return
        edges, heights = histogram(eigenvalues, self._esd, self._axes.log_x)
        data = (edges, self._window.lifted(heights)) if len(heights) else []
        bars = hv.Histogram(data, kdims=self._x, vdims=self._y, label=label)
        self._add(bars, color=palette.SAMPLE, fill_alpha=0.5, line_width=0, line_alpha=0)

    def observed(self, judged: Seen) -> None:
        x, y = judged.steps(self._axes)
        line = hv.Curve((x, self._window.lifted(y)), self._x, self._y, label="Observed")
        self._add(line, color=palette.FOURTH, line_width=2, interpolation="steps-post")
        if len(x := judged.outstanding):
            places = x, np.full(len(x), self._window.level(0.1))
            marks = hv.Scatter(places, self._x, self._y, label="Above the noise")
            self._add(marks, color=palette.FOURTH, marker="d")

    def curve(self, label: str = "") -> None:
        line = hv.Curve(self._window.curve(self._esd), self._x, self._y, label=label)
        self._add(line, color=palette.CURVE, line_width=3, line_join="round", tools=["hover"])

    def populations(self, populations: Sequence[Population]) -> None:
        for population, values in zip(populations, rug(self._esd.mixture), strict=True):
            name = printable(population.name[:60])
            heights = np.full(len(values), self._window.level(0.025))
            marks = hv.Scatter((values, heights), self._x, self._y, label=f"λ of {name}")
            colour = palette.POPULATIONS[population.colour]
            self._add(marks, color=colour, marker="^")

    def atom(self) -> None:
        """A line at 0 with its label. A log axis has no 0, and the CDF shows the jump itself."""
        mark, top = self._window.atom(self._esd), self._window.level(0.88)
        x, text = (mark.x, f"  {mark.label}") if mark else (self._window.across[0], "")
        self._add(hv.Text(x, top, text, halign="left", fontsize=10), color=palette.ACCENT)
        if not (self._axes.log_x or self._axes.cdf):
            stem = hv.Segments([(0, self._window.floor, 0, top)] if mark else [])
            self._add(stem, color=palette.ACCENT, line_width=3)

    def overlay(self, **options: Any) -> hv.Overlay:
        return hv.Overlay(self._layers).opts(
            logx=self._axes.log_x,
            logy=self._axes.log_y,
            xlim=self._window.across,
            ylim=self._window.up,
            xlabel=self._x.label,
            ylabel=self._y.label,
            framewise=True,
            backend=self._backend,
            **options,
        )

    def _add(self, element: hv.Element, **look: Any) -> None:
        if self._backend == "matplotlib":
            look = {_MATPLOTLIB.get(k, k): v for k, v in look.items() if k not in _BOKEH_ONLY}
            if "linewidth" in look:
                look["linewidth"] /= 2
        self._layers.append(element.opts(backend=self._backend, framewise=True, **look))
