"""The main plot as a figure for a paper."""

import io
import threading
from typing import Any

import numpy as np

from ...results.axes import Axes
from ...results.observed import observed_histogram
from ...results.sample import Sample, empirical_cdf, histogram
from ...results.spectrum import Solved
from ...scenario import palette
from ...scenario.matrix import Array
from ...scenario.settings import Scenario
from ...scenario.wording import percent

FORMATS = ("svg", "png", "pdf")
INCHES = (6.4, 3.6)
# Matplotlib's fonts and settings belong to the process.
_LOCK = threading.Lock()


def figure(scenario: Scenario, solved: Solved, sample: Sample | None, kind: str) -> bytes:
    """The scenario's curve with its overlays, on the axes of its view."""
    from matplotlib.figure import Figure  # slow to import, and rarely needed

    with _LOCK:
        sheet = Figure(figsize=INCHES, layout="constrained")
        plot = sheet.subplots()
        entries = _draw(plot, scenario, solved, sample)
        handles, labels = zip(*entries, strict=True)
        legend = sheet.legend(
            handles,
            labels,
            loc="outside upper center",
            ncols=min(len(labels), 4),
            frameon=False,
            fontsize=9,
        )
        for text in legend.get_texts():
            text.set_parse_math(False)  # a name may hold dollar signs
        file = io.BytesIO()
        sheet.savefig(file, format=kind, dpi=300)
    return file.getvalue()


def _draw(
    plot: Any, scenario: Scenario, solved: Solved, sample: Sample | None
) -> list[tuple[Any, str]]:
    esd, axes = solved.spectrum, Axes.of(scenario.view)
    across, up = axes.limits([esd], scenario.observed)
    plot.set(xscale="log" if axes.log_x else "linear", yscale="log" if axes.log_y else "linear")
    plot.set(xlabel="Eigenvalue x", ylabel=axes.label, xlim=across, ylim=up)
    plot.spines[["top", "right"]].set_visible(False)
    x = axes.points(esd, across)
    (line,) = plot.plot(x, axes.heights(esd, x), color=palette.HEADER, linewidth=1.6, zorder=3)
    entries = [(line, f"Limit at γ = {scenario.gamma:.4g}")]
    if sample:
        bars = histogram(sample.eigenvalues, esd, axes.log_x)
        entries.append(
            (_overlay(plot, axes, sample.eigenvalues, bars, palette.SAMPLE, True), "Monte Carlo")
        )
    if scenario.observed:
        bars = observed_histogram(scenario.observed, esd, axes.log_x)
        entries.append(
            (
                _overlay(plot, axes, np.sort(scenario.observed), bars, palette.FOURTH, False),
                "Observed",
            )
        )
    frame = plot.get_xaxis_transform()
    if esd.atom and not axes.cdf:
        place = np.nan if axes.log_x else 0
        (stem,) = plot.plot(
            [place] * 2, [0.05, 0.95], "-^", markevery=[1], color=palette.ACCENT, transform=frame
        )
        entries.append((stem, f"Atom at 0: {percent(esd.atom)}"))
    for population, values in zip(scenario.populations, solved.rug(), strict=True):
        colour = palette.POPULATIONS[population.colour]
        (rug,) = plot.plot(values, np.full(len(values), 0.022), "|", color=colour, transform=frame)
        name = "".join(letter if letter.isprintable() else " " for letter in population.name[:30])
        entries.append((rug, f"λ of {name}"))
    return entries[:16]


def _overlay(
    plot: Any, axes: Axes, ascending: Array, bars: tuple[Array, Array], colour: str, fill: bool
) -> Any:
    edges, heights = bars
    if axes.cdf or not len(heights):
        return plot.step(
            *empirical_cdf(ascending), where="post", color=colour, linewidth=3.5 if fill else 1
        )[0]
    return plot.stairs(heights, edges, fill=fill, color=colour, alpha=0.55 if fill else 1)
