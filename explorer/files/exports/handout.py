"""A run through γ as one HTML file that works offline. Its marks are drawn as SVG."""

from pathlib import Path
from typing import Any

import holoviews as hv
import numpy as np
from jinja2 import Environment
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from ...plots.main import backdrop, spectrum_marks
from ...plots.marks import Mark
from ...results.axes import Axis, Window
from ...results.film import Film
from ...results.spacing import along_axis
from ...results.ticks import log_ticks
from ...scenario import palette
from ...scenario.matrix import Array
from ...scenario.wording import percent

#: Coordinates are whole numbers from 0 to this, on both axes.
SIDE = 4000
#: The most that one mark keeps. It is about one point for each pixel.
MOST_POINTS, MOST_BULKS = 1200, 400
SIGNS = {"x": Markup("&#10005;"), "triangle": Markup("&#9650;")}


def html(film: Film) -> bytes:
    scenario, window, fixed = film.scenario, film.window, backdrop(film)
    populations = zip(scenario.populations, scenario.shares, strict=True)
    key = [(f"{p.name} ({percent(s)})", palette.POPULATIONS[p.colour]) for p, s in populations]
    stills = [
        (still, [_shape(mark, window) for mark in spectrum_marks(window, still.spectrum)])
        for still in film.stills
    ]
    template, script = (Path(__file__).with_suffix(s).read_text("utf-8") for s in (".html", ".js"))
    page = (
        Environment(autoescape=True, trim_blocks=True)
        .from_string(template)
        .render(
            title=scenario.title or "Eigenvalues of a sample covariance",
            key=key + [(mark.label, mark.colour) for mark in fixed if mark.label],
            label=window.axes.label,
            across=_ticks(window.x_axis),
            up=_ticks(window.y_axis),
            fixed=[_shape(mark, window) for mark in fixed],
            stills=stills,
            start=film.start,
            script=script,
        )
    )
    return page.encode()


def _places(values: Any, axis: Axis) -> Array:
    shares = np.nan_to_num(along_axis(values, axis.span, axis.log))
    return np.rint(SIDE * np.clip(shares, -1, 3)).astype(int)


def _shape(mark: Mark, window: Window) -> dict[str, Any]:
    """The mark with an SVG `path`, or with `texts` that are each at a place."""
    first, second, *rest = mark.data.values()
    x = _places(first, window.x_axis)
    if mark.kind is hv.VSpans:
        right = _places(second, window.x_axis)
        widest = np.argsort(x - right)[:MOST_BULKS]
        return {
            "mark": mark,
            "path": "".join(f"M{x[k]} 0H{right[k]}V{SIDE}H{x[k]}Z" for k in widest),
        }
    y = _places(second, window.y_axis)
    if mark.kind is hv.Segments:
        ends = zip(x, y, _places(rest[1], window.y_axis), strict=True)
        return {"mark": mark, "path": "".join("M{} {}V{}".format(*each) for each in ends)}
    if mark.kind is hv.Curve:
        return {"mark": mark, "path": "M" * bool(len(x)) + " ".join(map(str, _thinned(x, y)))}
    texts = rest[0] if mark.kind is hv.Labels else [SIGNS[mark.marker]] * len(x)
    return {"mark": mark, "texts": list(zip(x, y, texts, strict=True))}


def _thinned(x: Array, y: Array) -> Array:
    """x₁ y₁ x₂ y₂ …. Of a long curve, each piece's lowest and highest point is kept."""
    points = np.column_stack([x, y])
    if len(points) > MOST_POINTS:
        pieces = np.array_split(points, MOST_POINTS // 2)
        points = np.vstack([p[np.sort([p[:, 1].argmin(), p[:, 1].argmax()])] for p in pieces])
    return points.ravel()


def _ticks(axis: Axis) -> list[tuple[int, str]]:
    low, high = axis.span
    if axis.log:
        values = log_ticks(low, high, room=1 / 8)
    else:
        values = np.asarray(MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high))
        values = values[(low <= values) & (values <= high)]
    return list(zip(_places(values, axis), (f"{v:.6g}" for v in values), strict=True))
