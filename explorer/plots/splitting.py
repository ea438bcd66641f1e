"""Where the support splits: along one parameter, over two, and by the function x(u)."""

from collections.abc import Sequence

import holoviews as hv
import numpy as np
from bokeh.palettes import Viridis256

from ..results import phase_picture
from ..results.axes import Axes, Axis
from ..results.inverse_map import Branches
from ..results.map_picture import Label, Regions, outline, shades
from ..results.phase import Sweep
from ..results.spacing import along_axis, uncrowded
from ..scenario import palette
from ..scenario.matrix import Array
from .density import TEXT_SIZE
from .marks import Mark, Picture, Shades, points

#: Labels of cusps keep this far apart, as shares of the picture's width and height.
LABEL_ROOM = 0.13
#: Thick edges would hide the bulks between more gaps than this.
FEW_GAPS = 8
#: With more, the falling branches would hide the rest.
FEW_POLES = 15


def sweep(phase: Sweep, log_x: bool, log_y: bool) -> Picture:
    """The density along one parameter, with the cusps where gaps close."""
    drawn = phase_picture.picture(phase, log_x, log_y)
    across = Axis("Eigenvalue x", drawn.across, log_x)
    up = Axis(phase.parameter.label, drawn.up, log_y)
    (low, high), title = drawn.shades, "x · density" if log_x else "Density"
    colours = Shades(Viridis256[::-1], (10**low, 10**high), title, log=True)
    image = {"x": across.span, "y": up.span, "z": 10**drawn.image}
    x, y = phase.cusps()[::-1].T
    words = np.array([f"{value:.4g}" for value in y], str)
    places = np.c_[along_axis(x, across.span, log_x), along_axis(y, up.span, log_y)]
    # Where cusps crowd, only some are labelled. A label keeps beside its cusp, within the frame.
    kept = uncrowded(places, LABEL_ROOM)
    right, height = places[kept].T
    labels = points(
        across.at(right + np.where(right > 0.7, -0.08, 0.08)),
        up.at(np.clip(height + 0.05, 0, 0.94)),
        label=words[kept],
    )
    cusps = points(x, y, label=words), palette.ACCENT, "Cusp"
    marks = [
        Mark(hv.Image, "phase", image, shades=colours),
        Mark(hv.Curve, "edges", points(*drawn.edges), size=2 if len(phase.gaps) <= FEW_GAPS else 1),
        Mark(hv.Scatter, "cusps", *cusps, size=10, backing="white", hover=[("Cusp at", "@label")]),
        Mark(hv.Labels, "cusp labels", labels, "white", size=TEXT_SIZE, backing="black"),
    ]
    return Picture("phase plot", across, up, marks)


def bulk_map(across: Axis, up: Axis, curves: list[Array], regions: Regions | None) -> Picture:
    """The number of bulks over two parameters. `regions` is None until all curves are found."""
    waiting = [Label(across.at(0.5), up.at(0.1), "Looking for curves…")]
    counts, labels = regions or (np.ones((2, 2)), waiting)
    x, y, text = np.array(labels, object).reshape(-1, 3).T
    image = {"x": across.span, "y": up.span, "z": shades(counts)}
    colours = Shades(palette.BULKS, (-0.5, len(palette.BULKS) - 0.5))
    words = points(x, y, text=list(text)), "#1B2733"
    marks = [
        Mark(
            hv.Image,
            "map regions",
            image,
            shades=colours,
            alpha=palette.BULKS_ALPHA * bool(regions),
        ),
        Mark(
            hv.Curve,
            "map curves",
            points(*outline(curves).T),
            palette.CURVE,
            "A gap closes",
            size=2.5,
        ),
        Mark(hv.Labels, "map labels", *words, size=TEXT_SIZE, backing="white"),
    ]
    return Picture("map", across, up, marks)


def formula(line: Array) -> Mark:
    """The closed form of a map's boundary, as rows (x, y)."""
    label = "Closed form" * bool(len(line))
    return Mark(
        hv.Curve, "map formula", points(*line.T), palette.ACCENT, label, size=4, dash="dashed"
    )


def model(x: float, y: float) -> Mark:
    return Mark(
        hv.Scatter, "model", points([x], y), palette.ACCENT, "The model", size=15, backing="white"
    )


def present(values: Sequence[float]) -> Mark:
    """The line across a sweep at the model's value."""
    label = "Now; click to move"
    return Mark(
        hv.HLines, "now", {"y": np.array(values)}, palette.FOURTH, label, size=3, dash="dashed"
    )


def inverse_map(found: Branches) -> list[Picture]:
    """x(u), which rises only across the gaps, and the density on its side."""
    esd, axes = found.solved.spectrum, Axes(log_x=found.log)
    is_crowded = len(found.poles) > FEW_POLES
    alpha, (low, high) = 0.2 if is_crowded else 1, np.maximum(esd.support, found.up[0]).T
    shade = {"low": low, "high": high}, palette.CURVE, "Bulk"
    bulks = Mark(hv.HSpans, "why bulks", *shade, size=1, alpha=0.3, fill=0.13)
    rising = points(found.u, found.rising), palette.ACCENT, "Rising: no eigenvalues"
    turns = points(*found.turns.T), palette.ACCENT, "Turning point: an edge"
    marks = [
        bulks,
        Mark(
            hv.VLines,
            "why poles",
            {"x": found.poles},
            label="Pole at λ",
            size=1,
            dash="dotted",
            alpha=alpha,
        ),
        Mark(
            hv.Curve, "why curve", points(found.u, found.x), label="Falling", size=1.5, alpha=alpha
        ),
        Mark(hv.Curve, "why rising", *rising, size=4),
        Mark(hv.Scatter, "why turns", *turns, size=5 if is_crowded else 10, backing="white"),
    ]
    outline = points(np.pad(axes.heights(esd, esd.x), 1), np.pad(esd.x, 1, "edge"))
    side = [bulks, Mark(hv.Polygons, "why density", outline, palette.CURVE, fill=0.3)]
    up = Axis("Eigenvalue x(u)", found.up, found.log)
    return [
        Picture("why", Axis("u", found.across, found.log), up, marks),
        Picture("why side", Axis(axes.label, (0, found.peak)), up, side),
    ]
