"""The main plot, the map and the clusters, as figures for a paper."""

import io
import threading

import holoviews as hv
import numpy as np
from matplotlib.axes import Axes as Plot
from matplotlib.figure import Figure

from ...plots.clusters import clusters, legend
from ...plots.elements import INCHES, overlay
from ...plots.main import MainPlot
from ...plots.marks import Mark, Picture, points
from ...plots.splitting import bulk_map, formula, model
from ...results.analysis import Kind, Results
from ...results.axes import Axes, Axis
from ...results.bulk_map import MAY_BE_INCOMPLETE, Chart
from ...results.closed_form import shown_formula
from ...results.clusters import Clusters, groups_of
from ...results.comparison import Comparison
from ...results.detection import Verdict
from ...results.pinned import PinnedCurve
from ...results.sample import MonteCarlo
from ...results.scores import Scores
from ...results.spectrum import Solve, final_solve
from ...scenario.settings import Scenario
from .legend import legend_above

#: Matplotlib's fonts and settings belong to the process.
MATPLOTLIB_LOCK = threading.Lock()


def figure(scenario: Scenario, shown: Results, kind: str, notes: list[str]) -> bytes:
    """What the page shows, but for the probe. Results that lag behind are computed or left out."""
    results = dict(shown)
    results[Solve] = solved = final_solve(scenario, shown)
    kinds: list[Kind] = [Verdict, PinnedCurve, Comparison]
    kinds += [Clusters] * ("clusters" in scenario.view.parts([scenario.view.tab]))
    for analysis in (each(scenario, results) for each in kinds):
        if analysis.inputs() is not None:
            *_, results[type(analysis)] = analysis.compute(lambda _: None)
    if not ((sample := results.get(MonteCarlo)) and sample.solved is solved):
        scenario = scenario.edited({("simulation", "draws"): 0})
    main = MainPlot(scenario, results, [scenario.view.tab])
    window = main.fitted(Axes.of(scenario.view)).zoomed(scenario.view.zoom)
    picture = main.picture(window, f"Limit at γ = {scenario.gamma:.4g}")
    picture = picture._replace(marks=[mark for mark in picture.marks if mark.name != "probe"])
    return _saved(picture, main.strip(window), kind, notes)


def map_figure(chart: Chart, scenario: Scenario, kind: str) -> bytes:
    """A finished map, with a dot at the scenario's values."""
    parameters = chart.family.parameters
    across, up = map(Axis.of, parameters)
    picture = bulk_map(across, up, chart.curves, chart.regions)
    now = model(*(parameter.value(scenario) for parameter in parameters))
    marks = [*picture.marks, formula(shown_formula(chart.family, scenario)), now]
    title = "" if chart.converged else MAY_BE_INCOMPLETE
    return _saved(picture._replace(marks=marks, title=title), None, kind, [])


def clusters_figure(scenario: Scenario, shown: Results, kind: str, notes: list[str]) -> bytes:
    """Computed again, since the page's may lag behind."""
    results = dict(shown)
    results[Solve] = final_solve(scenario, shown)
    for analysis in (each(scenario, results) for each in (Clusters, Scores)):
        results[type(analysis)] = analysis.inputs() and next(analysis.compute(lambda _: None))
    if not (separated := results[Clusters]):
        raise ValueError("Clusters needs two or more populations")
    new_rows, scored = scenario.means.new_rows, results[Scores]
    picture = clusters(separated.found, groups_of(scenario), new_rows, scored)
    marks = [*picture.marks, *legend(picture._replace(marks=[]), new_rows)]
    return _saved(picture._replace(marks=marks), None, kind, notes)


def draw(picture: Picture, plot: Plot) -> None:
    """Call this with MATPLOTLIB_LOCK held."""
    filled = [mark for mark in picture.marks if np.size(next(iter(mark.data.values())))]
    filled = filled or [Mark(hv.Curve, "nothing", points([], 0))]  # the axes are still drawn
    drawn = overlay(picture._replace(marks=filled), "matplotlib")
    drawn.opts(backend="matplotlib", fontsize={"labels": 10, "title": 9})
    hv.Store.renderers["matplotlib"].get_plot(drawn, fig=plot.figure, axis=plot)


def _saved(picture: Picture, strip: Picture | None, kind: str, notes: list[str]) -> bytes:
    with MATPLOTLIB_LOCK:
        sheet = Figure(figsize=INCHES, layout="constrained")
        heights = [4, 1] if strip else [1]
        plots = sheet.subplots(len(heights), height_ratios=heights, squeeze=False)[:, 0]
        for plot, each in zip(plots, (picture, strip or picture), strict=False):
            draw(each, plot)
            plot.label_outer()
        legend_above(sheet, picture.marks, notes)
        sheet.savefig(file := io.BytesIO(), format=kind, dpi=300)
    return file.getvalue()
