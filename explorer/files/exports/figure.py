"""The main plot as a figure for a paper."""

import io
import threading
import warnings

from ...results.axes import Axes
from ...results.observed import seen
from ...results.sample import Sample
from ...results.spectrum import Solved
from ...scenario.settings import Scenario

FORMATS = ("svg", "png", "pdf")
#: The width of a paper's text, at 16:9.
INCHES = (6.4, 3.6)
# Matplotlib's fonts and settings belong to the process.
MATPLOTLIB_LOCK = threading.Lock()
# HoloViews gives each band a colour for its face as well as the one that we choose.
warnings.filterwarnings("ignore", message="Setting the 'color' property will override")


def figure(
    scenario: Scenario, solved: Solved, sample: Sample | None, kind: str, notes: list[str]
) -> bytes:
    """The scenario's curve with its overlays, on the axes of its view."""
    # These are slow to import, and rarely needed.
    from holoviews.plotting.mpl import MPLRenderer
    from matplotlib.figure import Figure

    from .legend import legend_above
    from .overlay import Drawing

    judged = seen(scenario, solved) if scenario.observed else None
    marks = [judged.values.max()] if judged else []
    drawing = Drawing(solved.spectrum, Axes.of(scenario.view), "matplotlib", marks)
    drawing.bulks()
    if sample:
        drawing.sample(sample.eigenvalues, "Monte Carlo")
    if scenario.is_filled:
        drawing.parts(scenario.populations)
    if judged:
        drawing.observed(judged)
    drawing.curve(f"Limit at γ = {scenario.gamma:.4g}")
    drawing.populations(scenario.populations)
    drawing.atom()
    with MATPLOTLIB_LOCK:
        sheet = Figure(figsize=INCHES, layout="constrained")
        plot = sheet.subplots()
        overlay = drawing.overlay(aspect="auto", show_legend=True, title="")
        MPLRenderer.instance().get_plot(overlay, fig=sheet, axis=plot)
        legend_above(sheet, plot, notes)
        file = io.BytesIO()
        sheet.savefig(file, format=kind, dpi=300)
    return file.getvalue()
