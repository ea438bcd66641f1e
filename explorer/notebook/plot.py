"""A spectrum as a HoloViews plot."""

import holoviews as hv
import numpy as np

from solver_core import Spectrum

from ..results.axes import Axes
from ..scenario import palette
from ..scenario.wording import percent


def plot(
    spectrum: Spectrum, *, log_x: bool = False, log_y: bool = False, cdf: bool = False
) -> hv.Overlay:
    """The density or the CDF, with the bulks shaded and the atom marked.

    With `log_x` the density is drawn as x·f(x), so that area is still mass.
    """
    if not isinstance(spectrum, Spectrum):
        raise TypeError(f"plot needs the Spectrum from solve(...), not {type(spectrum).__name__}")
    if not hv.extension._loaded:
        # The scripts go into the notebook itself, which then draws without a network.
        hv.extension("bokeh", inline=True, logo=False)
    axes = Axes(log_x, log_y, cdf)
    across, up = axes.limits([spectrum])
    x = axes.points(spectrum, across)
    if log_x:
        x = x[x > 0]
    # A log axis has no zero, so zeros go just below the frame.
    heights = np.maximum(axes.heights(spectrum, x), up[0] / 10 if log_y else 0)
    dimensions = hv.Dimension("x", label="Eigenvalue x"), hv.Dimension("y", label=axes.label)
    layers = [
        hv.VSpans(tuple(np.maximum(spectrum.support, across[0]).T)).opts(
            color=palette.CURVE, fill_alpha=0.07, line_alpha=0.3, backend="bokeh"
        ),
        hv.Curve((x, heights), *dimensions).opts(
            color=palette.CURVE, line_width=3, line_join="round", tools=["hover"], backend="bokeh"
        ),
    ]
    if spectrum.atom:
        layers += _atom(spectrum.atom, axes, across[0], up)
    return hv.Overlay(layers).opts(
        logx=log_x,
        logy=log_y,
        xlim=across,
        ylim=up,
        xlabel=dimensions[0].label,
        ylabel=axes.label,
        width=700,
        height=350,
        backend="bokeh",
    )


def _atom(mass: float, axes: Axes, left: float, up: tuple[float, float]) -> list[hv.Element]:
    """A line at 0 with its label. A log axis has no 0, and the CDF shows the jump itself."""
    top = (np.geomspace if axes.log_y else np.linspace)(*up, 11)[-2]
    label = f"  {'← ' * axes.log_x}atom at 0: {percent(mass)}"
    text = hv.Text(left if axes.log_x else 0, top, label, halign="left")
    marks = [text.opts(color=palette.ACCENT, backend="bokeh")]
    if not (axes.log_x or axes.cdf):
        line = hv.Segments([(0, max(up[0], 0), 0, top)])
        marks.append(line.opts(color=palette.ACCENT, line_width=3, backend="bokeh"))
    return marks
