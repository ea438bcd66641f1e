"""A place on the page that shows one picture after another, by way of HoloViews."""

from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakKeyDictionary

import holoviews as hv
import panel as pn
from bokeh.events import Event
from bokeh.models import ColumnDataSource, CustomJS, DataRange1d, Plot, Scatter

from ...plots.elements import element
from ...plots.marks import Mark, Picture
from ...plots.ticks import label_bokeh_axes
from ..components.module import script
from ..style import PHONE, Text, arrange, look

ZOOM_TOOLS = ["xpan", "box_zoom", "reset", "xzoom_in", "xzoom_out"]
ON_PHONES = script("phone")


class Chart(pn.viewable.Viewer):
    """A figure lasts for as long as its scales and its set of marks do; only data are replaced.

    Its margins are fixed, so new ticks do not move it. It says `waiting` until its first picture.
    `events` maps Bokeh's event types to callbacks, and `overlay` lies over the figure.
    """

    def __init__(
        self,
        classes: str = "",
        *,
        borders: tuple[int, int] = (60, 14),
        grid: bool = True,
        waiting: str = "",
        zoom: bool = False,
        events: Mapping[type[Event], Callable[[Any], object]] | None = None,
        overlay: pn.viewable.Viewable | None = None,
        adjust: Callable[[Plot], object] = lambda _: None,
    ) -> None:
        super().__init__()
        self._borders, self._grid, self._adjust = borders, grid, adjust
        self._tools, self._events, self._overlay = ZOOM_TOOLS * zoom, events or {}, overlay
        self._layout = pn.Column(**look(f"chart {classes}", sizing_mode="stretch_both"))
        arrange(self._layout, Text("waiting", waiting) if waiting else None)
        self._built_for: object = None
        self._elements: dict[str, tuple[Mark, hv.Element]] = {}
        self._limits: WeakKeyDictionary[Plot, object] = WeakKeyDictionary()
        self.picture: Picture | None = None

    def __panel__(self) -> pn.Column:
        return self._layout

    def show(self, picture: Picture, stale: bool = False) -> None:
        """A `stale` picture belongs to earlier parameters, and is faded."""
        self._layout.styles = {"opacity": "0.5" if stale else "1"}
        if picture is self.picture:
            return
        self.picture = picture
        if (structure := self._structure(picture)) == self._built_for:
            self._update(picture)
        else:
            self._built_for = structure
            arrange(self._layout, self._build(picture), self._overlay)

    def _structure(self, picture: Picture) -> object:
        """Bokeh cannot swap in a log axis."""
        return picture.across.log, picture.up.log, [mark.name for mark in picture.marks]

    def _build(self, picture: Picture) -> pn.viewable.Viewable:
        self._pipe = hv.streams.Pipe(data=picture)
        plots = hv.DynamicMap(self._overlay_of, streams=[self._pipe])
        return pn.pane.HoloViews(
            plots, backend="bokeh", linked_axes=False, **look("figure", sizing_mode="stretch_both")
        )

    def _update(self, picture: Picture) -> None:
        self._pipe.send(picture)

    def _overlay_of(self, data: Picture) -> hv.Overlay:
        """HoloViews sends no data again for an element that it has drawn already."""
        for mark in data.marks:
            known, _ = self._elements.get(mark.name, (None, None))
            if not (known and known.look == mark.look and known.has_data_of(mark)):
                self._elements[mark.name] = (
                    mark,
                    element(mark, "bokeh").opts(backend="bokeh", default_tools=self._tools),
                )
        return hv.Overlay([self._elements[mark.name][1] for mark in data.marks]).opts(
            backend="bokeh",
            responsive=True,
            logx=data.across.log,
            logy=data.up.log,
            xlabel=data.across.label,
            ylabel=data.up.label,
            title=data.title,
            apply_ranges=False,
            shared_axes=False,
            show_legend=False,
            show_grid=self._grid,
            active_tools=self._tools[1:2],
            hooks=[lambda plot, _: self._frame(plot.state, data)],
        )

    def _frame(self, figure: Plot, picture: Picture) -> None:
        """Move the limits only when the picture's change, so that a zoom stays."""
        if figure.name != picture.name:
            self._prepare(figure, picture)
        limits = [picture.across.span, picture.up.span]
        if limits == self._limits.get(figure):
            return
        self._limits[figure] = limits
        if picture.equal_scales:
            figure.x_range.renderers[0].data_source.data = dict(zip("xy", limits, strict=True))
        else:
            for axis, (start, end) in zip((figure.x_range, figure.y_range), limits, strict=True):
                axis.update(start=start, end=end, reset_start=start, reset_end=end)

    def _prepare(self, figure: Plot, picture: Picture) -> None:
        left, right = self._borders
        figure.update(min_border_left=left, min_border_right=right, min_border_top=8)
        # HoloViews would take WebGL, which loses glyphs when several figures share a page.
        figure.output_backend = "canvas"
        figure.update(name=picture.name, toolbar_location="right" if self._tools else None)
        figure.toolbar.logo, figure.xgrid.visible, figure.ygrid.visible = None, False, self._grid
        figure.hover.visible = False  # it works without its button
        figure.xaxis.major_tick_out = figure.xaxis.major_label_standoff = 3
        figure.axis.axis_label_standoff = 2
        label_bokeh_axes(figure)
        if picture.equal_scales:  # Bokeh then widens one of the axes, which it must be free to do
            corners = ColumnDataSource({"x": [], "y": []}, name="corners")
            held = [figure.add_glyph(corners, Scatter(x="x", y="y", size=0, line_alpha=0))]
            figure.x_range, figure.y_range = (
                DataRange1d(range_padding=0, renderers=held) for _ in "xy"
            )
            figure.match_aspect = True
        for event, callback in self._events.items():
            figure.on_event(event, callback)
        figure.js_on_change("inner_height", CustomJS(code=ON_PHONES, args={"phone": PHONE}))
        self._adjust(figure)


def few_ticks(across: int = 6, up: int = 6, whole: bool = False) -> Callable[[Plot], None]:
    """An `adjust` for small figures. `whole` keeps the ticks across to whole numbers."""

    def adjust(figure: Plot) -> None:
        for axis, count in (figure.xaxis[0], across), (figure.yaxis[0], up):
            if hasattr(axis.ticker, "desired_num_ticks"):
                axis.ticker.update(
                    desired_num_ticks=count, min_interval=float(whole and axis in figure.below)
                )

    return adjust
