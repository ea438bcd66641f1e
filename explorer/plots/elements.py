"""A picture as a HoloViews overlay, styled for each backend that is loaded."""

from functools import partial
from importlib import import_module
from typing import Any

import holoviews as hv
import numpy as np

from . import ticks
from .marks import Mark, Picture
from .styles import BACKING_ALPHA, bokeh_style, hover_formats, matplotlib_style

#: The width of a paper's text, at 16:9.
INCHES = (6.4, 3.6)
BACKENDS = {"bokeh": "holoviews.plotting.bokeh", "matplotlib": "holoviews.plotting.mpl"}
#: How many of a mark's columns are key dimensions. The others have two.
KEY_DIMENSIONS = {hv.Curve: 1, hv.Scatter: 1, hv.VLines: 1, hv.HLines: 1}
KEY_DIMENSIONS |= {hv.Segments: 4, hv.Rectangles: 4}


def element(mark: Mark, *backends: str, legend: bool = False) -> hv.Element:
    names, label = list(mark.data), mark.label if legend else ""
    keys = KEY_DIMENSIONS.get(mark.kind, 2)
    about = {"kdims": names[:keys], "vdims": names[keys:], "group": mark.name, "label": label}
    if mark.kind is hv.Image:
        (left, right), (bottom, top), values = mark.data.values()
        made = hv.Image(values[::-1], bounds=(left, bottom, right, top), rtol=1, **about)
    else:
        made = mark.kind([mark.data] if mark.kind is hv.Polygons else dict(mark.data), **about)
    import_module(BACKENDS["bokeh"])  # the first that is loaded becomes HoloViews' default
    for backend in backends:
        import_module(BACKENDS[backend])
        options = _for_bokeh(mark) if backend == "bokeh" else _for_matplotlib(mark)
        if shades := mark.shades:
            options |= {"cmap": list(shades.colours), "clim": shades.limits, "alpha": mark.alpha}
            options |= {"colorbar": shades.title is not None, "clabel": shades.title or ""}
            options |= {"cnorm": "log" if shades.log else "linear"}
        made.opts(backend=backend, framewise=True, show_legend=bool(label), **options)
    return made


def overlay(picture: Picture, *backends: str, legend: bool = False) -> hv.Overlay:
    """It stands alone: its axes are labelled, and hold the picture's limits."""
    made = hv.Overlay([element(mark, *backends, legend=legend) for mark in picture.marks])
    (xlabel, xlim, logx), (ylabel, ylim, logy) = picture.across, picture.up
    axes = {"xlabel": xlabel, "xlim": xlim, "logx": logx, "ylabel": ylabel, "ylim": ylim}
    axes |= {"logy": logy, "title": picture.title, "show_legend": legend, "framewise": True}
    for backend in backends:
        if backend == "bokeh":
            own = {"width": 700, "height": 350, "legend_position": "right"}
            own |= {"width": 520, "height": 440, "data_aspect": 1} if picture.equal_scales else {}
            own |= {"hooks": [lambda plot, _: ticks.label_bokeh_axes(plot.state)]}
        else:
            own = {"aspect": "auto", "fig_inches": INCHES}
            own |= {"aspect": "equal", "fig_inches": 4.5} if picture.equal_scales else {}
            own |= {"hooks": [partial(_finish_matplotlib, picture)]}
        made.opts(backend=backend, **axes, **own)
    return made


def _for_bokeh(mark: Mark) -> dict[str, Any]:
    def name(plot: Any, _: object) -> None:
        plot.handles["source"].name = mark.name
        if mark.kind is hv.Labels:
            plot.handles["glyph"].padding = padding  # HoloViews would take it for the axes'

    style = bokeh_style(mark)
    padding = style.pop("padding", 0)
    if mark.kind is hv.Image:
        return {"hooks": [name], "colorbar_opts": dict(ticks.COLOUR_BAR)}  # it is altered
    options = style | {"hooks": [name]}
    if mark.hover:
        options |= {"hover_tooltips": list(mark.hover), "hover_formatters": hover_formats(mark)}
        options |= {"hover_mode": "vline" if mark.kind is hv.Curve else "mouse"}
    return options


def _for_matplotlib(mark: Mark) -> dict[str, Any]:
    def back(plot: Any, _: object) -> None:
        for text in plot.handles["artist"]:
            text.set_bbox({"color": mark.backing, "alpha": BACKING_ALPHA, "boxstyle": "round"})

    if mark.kind is hv.Image:
        return {"aspect": "auto"}
    return matplotlib_style(mark) | {
        "hooks": [back] * (mark.kind is hv.Labels and bool(mark.backing))
    }


def _finish_matplotlib(picture: Picture, plot: Any, _: object) -> None:
    axes = plot.handles["axis"]
    ticks.label_matplotlib_axes(axes)
    for axis in axes.xaxis, axes.yaxis:
        axis.label.set_parse_math(False)  # a population's name may hold dollar signs
    # An image's cells are even along a log axis, and Matplotlib would take them as linear.
    for image in axes.images:
        ends = np.reshape(image.get_extent(), (2, 2))
        logs = picture.across.log, picture.up.log
        image.set_transform(axes.transLimits + axes.transAxes)
        image.set_extent(
            np.ravel([np.log10(e) if log else e for e, log in zip(ends, logs, strict=True)])
        )
