"""The main figure on one choice of axes, with a method to draw each of its layers."""

from collections.abc import Sequence

import numpy as np
from bokeh.models import CustomJS, DataRange1d, HoverTool, LinearScale, Range1d
from numpy.typing import ArrayLike

from solver_core import Spectrum

from ...results.axes import Axes
from ...results.comparison import Compared
from ...results.observed import cleaned, observed_histogram, outside
from ...results.sample import Sample, empirical_cdf, histogram
from ...scenario import palette
from ...scenario.matrix import Array
from ...scenario.wording import percent
from .charts import FADED, chart, clear, source
from .labels import FONT, along_axis, uncrowded

MOST_BULK_LABELS = 11
RUG_HEIGHT = 0.05
#: For marks that keep their height in the frame, from 0 to 1, whatever the y axis.
FRAME = {"y_range_name": "frame"}
TEXT = {"text_baseline": "top", **FONT, **FRAME}


class DensityPlot:
    def __init__(self, axes: Axes) -> None:
        self.axes, self._floor = axes, 0.0
        #: How many of the observed eigenvalues that were last drawn lie outside the support.
        self.stray_count = 0
        x_type = "log" if axes.log_x else "linear"
        plot = self.figure = chart(
            "density",
            "Eigenvalue x",
            axes.label,
            x_axis_type=x_type,
            y_axis_type="log" if axes.log_y else "linear",
            # These follow the limits until the user zooms, and again after a reset.
            x_range=DataRange1d(range_padding=0),
            y_range=DataRange1d(range_padding=0),
        )
        plot.extra_y_ranges = {"frame": Range1d(0, 1, bounds=(0, 1), min_interval=1)}
        plot.extra_y_scales = {"frame": LinearScale()}
        plot.js_on_change("tags", CustomJS(code="cb_obj.reset.emit()"))
        self._limits = source("limits", "x", "y")
        limits = plot.scatter("x", "y", source=self._limits, alpha=0)
        plot.x_range.renderers = plot.y_range.renderers = [limits]
        self.strip = chart(
            "difference",
            "",
            "Error",
            bare=True,
            x_axis_type=x_type,
            x_range=plot.x_range,
            min_border_right=30,
        )
        self.strip.update(sizing_mode="stretch_width", height=80)
        self.strip.xaxis.visible = False
        self.strip.yaxis.ticker.desired_num_ticks = 2
        self._add_background()
        self._add_curves()
        self._add_marks()

    def _add_background(self) -> None:
        plot = self.figure
        self._bulks = source("bulks", "left", "right", "middle", "label")
        shade = {"color": palette.CURVE, "source": self._bulks}
        plot.quad("left", "right", 1, 0, fill_alpha=0.07, line_alpha=0.3, **shade, **FRAME)
        plot.text("middle", 0.985, "label", text_align="center", **shade, **TEXT)
        if self.axes.cdf:
            self._sample = source("empirical", "x", "y")
            drawn = plot.step(
                "x", "y", source=self._sample, color=palette.SAMPLE, line_width=7, mode="after"
            )
        else:
            self._sample = source("histogram", "left", "right", "top", "bottom")
            drawn = plot.quad(
                "left",
                "right",
                "top",
                "bottom",
                source=self._sample,
                color=palette.SAMPLE,
                line_alpha=0,
            )
        self._sample_glyph = drawn.glyph
        self._observed, self._strays = source("observed", "x", "y"), source("strays", "x")
        plot.step("x", "y", source=self._observed, color=palette.FOURTH, line_width=2, mode="after")
        plot.scatter(
            "x",
            2 * RUG_HEIGHT,
            source=self._strays,
            color=palette.FOURTH,
            marker="x",
            size=11,
            line_width=3,
            **FRAME,
        )

    def _add_curves(self) -> None:
        plot = self.figure
        self._curve = source("curve", "x", "y", "value")
        self._other = source("other curve", "x", "y", "difference")
        curve = plot.line(
            "x", "y", source=self._curve, color=palette.CURVE, line_width=3, line_join="round"
        )
        other = {"source": self._other, "color": palette.THIRD, "line_width": 2}
        self._other_glyphs = [
            plot.line("x", "y", line_dash="dashed", **other).glyph,
            self.strip.line("x", "difference", **other).glyph,
        ]
        readout = [("x", "@x{%.6g}"), ("F(x)" if self.axes.cdf else "f(x)", "@value{%.4g}")]
        formats = {"@x": "printf", "@value": "printf"}
        plot.add_tools(
            HoverTool(
                renderers=[curve], tooltips=readout, formatters=formats, mode="vline", visible=False
            )
        )

    def _add_marks(self) -> None:
        plot = self.figure
        self._grid, self._probe = source("grid", "x", "y"), source("probe", "x")
        self._rug = source("rug", "x", "bottom", "top", "colour")
        self._faults = source("faults", "x", "y", "colour", "marker")
        self._atom = source("atom", "x", "label")
        plot.scatter("x", "y", source=self._grid, color=palette.INK, size=6)
        plot.segment(
            "x", "bottom", "x", "top", source=self._rug, color="colour", line_width=3, **FRAME
        )
        faults = plot.scatter(
            "x", "y", source=self._faults, color="colour", marker="marker", size=8
        )
        self._other_glyphs.append(faults.glyph)
        plot.segment(
            "x",
            0,
            "x",
            0.92,
            source=self._probe,
            color=palette.INK,
            line_dash="dashed",
            line_width=2,
            **FRAME,
        )
        atom = {"source": self._atom, "color": palette.ACCENT}
        if not (self.axes.log_x or self.axes.cdf):
            plot.segment("x", RUG_HEIGHT, "x", 0.88, line_width=3, **atom, **FRAME)
            plot.scatter("x", 0.88, size=13, marker="triangle", **atom, **FRAME)
        plot.text("x", 0.9, "label", x_offset=10, **atom, **TEXT)

    def reset_zoom(self, token: int) -> None:
        """Return to the fitted limits, once for each new token."""
        self.figure.tags = [token]

    def on_screen(self, x: ArrayLike) -> Array:
        """The place of x along the axis as it is zoomed now, from 0 to 1."""
        return along_axis(x, (self.figure.x_range.start, self.figure.x_range.end), self.axes.log_x)

    def marked_points(self) -> Array:
        return np.asarray(self._faults.data["x"], float)

    def fade(self, sample: bool, comparison: bool) -> None:
        """Dim the overlays that belong to earlier parameters."""
        shade = "line_alpha" if self.axes.cdf else "fill_alpha"
        setattr(self._sample_glyph, shade, 0.5 * (FADED if sample else 1))
        for glyph in self._other_glyphs:
            glyph.line_alpha = FADED if comparison else 1
        self._other_glyphs[-1].fill_alpha = FADED if comparison else 1

    def draw_curve(
        self, esd: Spectrum, held: Sequence[Spectrum] | None, observed: Sequence[float]
    ) -> None:
        """With `held` spectra, the axes fit those and so stay still."""
        axes = self.axes
        across, up = axes.limits(held or [esd], observed)
        self._floor = up[0] / 10 if axes.log_y else 0.0
        self._limits.data = {"x": across, "y": up}
        x = axes.points(esd, across)
        heights = axes.heights(esd, x)
        self._curve.data = {
            "x": x,
            "y": self._lifted(heights),
            "value": heights if axes.cdf else esd.density,
        }
        left, right = np.maximum(esd.support, across[0]).T
        middle = np.sqrt(left) * np.sqrt(right) if axes.log_x else (left + right) / 2
        labels = _spaced_labels(esd.masses, along_axis(middle, across, axes.log_x))
        self._bulks.data = {"left": left, "right": right, "middle": middle, "label": labels}
        if esd.atom:
            label = f"{'← ' * axes.log_x}atom at 0: {percent(esd.atom)}"
            self._atom.data = {"x": [across[0] if axes.log_x else 0], "label": [label]}
        else:
            clear(self._atom)

    def draw_rug(self, marks: list[Array], colours: tuple[int, ...]) -> None:
        row = np.repeat(np.arange(len(marks)), [len(values) for values in marks])
        self._rug.data = {
            "x": np.concatenate(marks),
            "bottom": RUG_HEIGHT * (1 - (row + 1) / len(marks)),
            "top": RUG_HEIGHT * (1 - row / len(marks)),
            "colour": [palette.POPULATIONS[colours[k]] for k in row],
        }

    def draw_grid(self, esd: Spectrum | None) -> None:
        if esd is None:
            return clear(self._grid)
        self._grid.data = {"x": esd.nodes, "y": self._lifted(self.axes.heights(esd, esd.nodes))}

    def draw_probe(self, x: float | None) -> None:
        self._probe.data = {"x": [x] if x else []}

    def draw_sample(self, sample: Sample | None) -> None:
        if sample is None:
            return clear(self._sample)
        if self.axes.cdf:
            x, shares = empirical_cdf(sample.eigenvalues)
            self._sample.data = {"x": x, "y": shares}
            return
        edges, heights = histogram(sample.eigenvalues, sample.solved.spectrum, self.axes.log_x)
        filled = heights > 0
        self._sample.data = {
            "left": edges[:-1][filled],
            "right": edges[1:][filled],
            "top": heights[filled],
            "bottom": np.minimum(heights[filled], self._floor),
        }

    def draw_observed(self, observed: Sequence[float], esd: Spectrum | None) -> None:
        if esd is None:
            clear(self._strays)
            return clear(self._observed)
        if self.axes.cdf:
            x, y = empirical_cdf(cleaned(observed))
        else:
            edges, heights = observed_histogram(observed, esd, self.axes.log_x)
            x, y = np.append(edges[:1], edges), np.pad(heights, 1)[: 2 * len(edges)]
        self._observed.data = {"x": x, "y": self._lifted(y)}
        strays = outside(observed, esd)
        self.stray_count = len(strays)
        self._strays.data = {"x": strays[:: 1 + len(strays) // 500]}

    def draw_comparison(self, compared: Compared | None) -> None:
        if compared is None:
            clear(self._faults)
            return clear(self._other)
        heights, paper = self.axes.heights, compared.paper
        x = np.union1d(paper.x, compared.exact.x)
        difference = heights(paper, x) - heights(compared.exact, x)
        self._other.data = {
            "x": x,
            "y": self._lifted(heights(compared.other, x)),
            "difference": difference,
        }
        x = np.concatenate([compared.spurious, paper.unconverged])
        spurious = np.arange(len(x)) < len(compared.spurious)
        self._faults.data = {
            "x": x,
            "y": np.maximum(heights(paper, x), 15 * self._floor),
            "colour": np.where(spurious, palette.ACCENT, palette.FOURTH).tolist(),
            "marker": np.where(spurious, "circle", "square").tolist(),
        }

    def _lifted(self, heights: Array) -> Array:
        """A log axis has no zero, so zeros go just below the frame."""
        return np.maximum(heights, self._floor)


def _spaced_labels(masses: Array, places: Array) -> list[str]:
    """The masses as text, heaviest first, leaving out those that would overlap."""
    order = np.argsort(-masses.round(9), kind="stable")[: 10 * MOST_BULK_LABELS]
    shown = set(order[uncrowded(places[order, None], 1 / MOST_BULK_LABELS)])
    return [percent(mass) if index in shown else "" for index, mass in enumerate(masses)]
