"""The charts of the opening page, drawn straight in Bokeh. docs/code.md has the measurements."""

from contextlib import AbstractContextManager, nullcontext
from typing import Any

import holoviews as hv
import panel as pn
from bokeh import models
from bokeh.plotting import figure

from ...plots.marks import Mark, Picture
from ...plots.styles import bokeh_style, hover_formats
from ...plots.ticks import COLOUR_BAR
from ..style import look
from .chart import Chart

#: The glyph for each element, and the properties that its columns fill.
GLYPHS = {
    hv.Curve: (models.Line, "x y"),
    hv.Scatter: (models.Scatter, "x y"),
    hv.Polygons: (models.Patch, "x y"),
    hv.Labels: (models.Text, "x y text"),
    hv.Segments: (models.Segment, "x0 y0 x1 y1"),
    hv.Rectangles: (models.Quad, "left bottom right top"),
    hv.VSpans: (models.VStrip, "x0 x1"),
    hv.Image: (models.Image, "image x y dw dh"),
}


class DirectChart(Chart):
    """A glyph is added when its mark first appears, and hidden while that is absent."""

    def _structure(self, picture: Picture) -> object:
        return picture.across.log, picture.up.log

    def _build(self, picture: Picture) -> pn.viewable.Viewable:
        x, y = ("log" if axis.log else "linear" for axis in (picture.across, picture.up))
        self._drawn: dict[str, tuple[Mark | None, models.GlyphRenderer]] = {}
        self._figure = figure(
            x_axis_type=x,
            y_axis_type=y,
            x_range=(1, 2),
            y_range=(1, 2),
            tools=self._tools,
            title=picture.title or None,
            sizing_mode="stretch_both",
            **{"active_drag": "box_zoom"} if self._tools else {},
        )
        # Each Bokeh model costs every visitor time, so the glyphs share what they can.
        self._unselected = {
            "selected": models.Selection(),
            "selection_policy": models.UnionRenderers(),
        }
        self._every_row = models.AllIndices()
        self._figure.center = list(self._figure.ygrid) if self._grid else []
        self._update(picture)
        return pn.pane.Bokeh(self._figure, **look(sizing_mode="stretch_both"))

    @pn.io.hold()  # a widget's callback does not have the document's lock
    def _update(self, picture: Picture) -> None:
        plot, names = self._figure, [mark.name for mark in picture.marks]
        self._frame(plot, picture)
        plot.xaxis.axis_label, plot.yaxis.axis_label = picture.across.label, picture.up.label
        if plot.title:
            plot.title.text = picture.title
        for name, (_, renderer) in self._drawn.items():
            renderer.visible = name in names
        is_growing = not self._drawn.keys() >= set(names)
        with adding_models() if is_growing and plot.document else nullcontext():
            for mark in picture.marks:
                self._draw(mark)
            if is_growing:
                front = [self._drawn[name][1] for name in names]
                plot.renderers = [each for each in plot.renderers if each not in front] + front

    def _draw(self, mark: Mark) -> None:
        before, renderer = self._drawn.get(mark.name) or (None, self._added(mark))
        self._drawn[mark.name] = mark, renderer
        if not (before and before.has_data_of(mark)):
            renderer.data_source.data = _columns(mark)
        if before and before.look == mark.look:
            return
        if mark.shades:
            renderer.glyph.color_mapper.update(
                low=mark.shades.limits[0], high=mark.shades.limits[1]
            )
        elif before:
            renderer.glyph.update(**bokeh_style(mark))
        if mark.hover:
            self._hover.tooltips = list(mark.hover)

    def _added(self, mark: Mark) -> models.GlyphRenderer:
        kind, fields = GLYPHS[mark.kind]
        style: dict[str, Any] = bokeh_style(mark)
        if mark.shades:
            style = {"color_mapper": models.LinearColorMapper(mark.shades.colours)}
            ticker = models.BasicTicker(desired_num_ticks=4)
            self._figure.add_layout(models.ColorBar(ticker=ticker, **style, **COLOUR_BAR), "right")
        glyph = kind(**dict(zip(fields.split(), _columns(mark), strict=False)), **style)
        source = models.ColumnDataSource(name=mark.name, syncable=False, **self._unselected)
        view = models.CDSView(filter=self._every_row)
        renderer = models.GlyphRenderer(data_source=source, glyph=glyph, view=view)
        self._figure.renderers.append(renderer)
        if mark.hover:
            reading = {"formatters": hover_formats(mark), "mode": "vline", "visible": False}
            self._hover = models.HoverTool(renderers=[renderer], **reading)
            self._figure.add_tools(self._hover)
        return renderer


def _columns(mark: Mark) -> dict[str, Any]:
    if mark.kind is not hv.Image:
        return dict(mark.data)
    (left, right), (bottom, top), image = mark.data.values()
    return {
        "image": [image],
        "x": [left],
        "y": [bottom],
        "dw": [right - left],
        "dh": [top - bottom],
    }


def adding_models() -> AbstractContextManager[object]:
    """Bokeh walks the whole page for each model that joins it. Within this, it does so once."""
    return pn.state.curdoc.models.freeze() if pn.state.curdoc else nullcontext()
