"""A mark's look in the words of Bokeh, and of Matplotlib."""

from typing import Any

import holoviews as hv

from .marks import Mark

LINES = (hv.Curve, hv.Segments, hv.VLines, hv.HLines)
POINTS_PER_PIXEL = 0.5
MARKERS = {
    "circle": "o",
    "square": "s",
    "star": "*",
    "triangle": "^",
    "inverted_triangle": "v",
    "x": "X",
}
#: The opacity of the backing of text.
BACKING_ALPHA = 0.75


def bokeh_style(mark: Mark) -> dict[str, Any]:
    """Properties of a glyph, which HoloViews takes by the same names."""
    if mark.kind is hv.Labels:
        text = {"text_color": mark.colour, "text_font_size": f"{mark.size}px"}
        backing = {"background_fill_color": mark.backing, "background_fill_alpha": BACKING_ALPHA}
        placing = {"text_align": mark.align, "text_baseline": "middle"}
        return (
            text
            | placing
            | (backing | {"padding": (5, 1), "border_radius": 6} if mark.backing else {})
        )
    line = {"line_color": mark.colour, "line_alpha": mark.alpha, "line_width": mark.size}
    if mark.kind in LINES:
        return line | {"line_dash": mark.dash, "line_join": "round"}
    if mark.kind is hv.Scatter:
        line |= {
            "line_color": mark.backing or mark.colour,
            "line_width": 3 if mark.marker == "x" else 1,
        }
        shape = {"marker": mark.marker, "size": mark.size}
        return line | shape | {"fill_color": mark.colour, "fill_alpha": mark.alpha}
    return line | {"fill_color": mark.colour, "fill_alpha": mark.fill}


def hover_formats(mark: Mark) -> dict[str, str]:
    return {field.partition("{")[0]: "printf" for _, field in mark.hover if "{%" in field}


def matplotlib_style(mark: Mark) -> dict[str, Any]:
    from matplotlib.colors import to_rgba

    red, green, blue, opacity = to_rgba(mark.colour)
    colour, size = (red, green, blue, opacity * mark.alpha), POINTS_PER_PIXEL * mark.size
    if mark.kind is hv.Labels:
        return {"color": mark.colour, "size": 1.25 * size, "horizontalalignment": mark.align}
    if mark.kind in LINES:
        return {"color": colour, "linewidth": size, "linestyle": mark.dash}
    if mark.kind is hv.Scatter:
        shape = {"marker": MARKERS[mark.marker], "s": (1.2 * size) ** 2, "alpha": mark.alpha}
        edge = {"edgecolors": mark.backing} if mark.backing else {}
        return shape | edge | {"color": mark.colour, "linewidth": 0.5}
    face = red, green, blue, mark.fill
    unset = {"alpha": None, "color": None}  # HoloViews' defaults would override the others
    return {"facecolor": face, "edgecolor": colour, "linewidth": size} | unset
