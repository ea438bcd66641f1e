"""What the Bokeh figures have in common."""

import html
from typing import Any

import panel as pn
from bokeh.models import ColumnDataSource, CustomJSTickFormatter
from bokeh.plotting import figure

FADED = 0.3
FONT = {"value": "Roboto, sans-serif"}


def chart(name: str, x_label: str, y_label: str, **options: Any) -> figure:
    """A figure that fills its place. Its margins are fixed, so new ticks do not move it."""
    defaults = {
        "tools": "xpan,box_zoom,xwheel_zoom,reset",
        "active_drag": "box_zoom",
        "min_border_left": 78,
        "min_border_top": 8,
    }
    plot = figure(
        name=name,
        x_axis_label=x_label,
        y_axis_label=y_label,
        sizing_mode="stretch_both",
        **defaults | options,
    )
    plot.toolbar.logo = None
    plot.xaxis.major_tick_out = plot.xaxis.major_label_standoff = 3
    plot.xgrid.visible = False
    plot.axis.formatter = CustomJSTickFormatter(code=_TICK)
    return plot


def pane(plot: figure | None = None, sizing_mode: str = "stretch_both") -> pn.pane.Bokeh:
    # The theme sizes the axes' text relative to this.
    large = ":host { --base-font-size: 15px; font-size: 15px; }"
    return pn.pane.Bokeh(plot, sizing_mode=sizing_mode, margin=(0, 4), stylesheets=[large])


def source(name: str, *columns: str) -> ColumnDataSource:
    """An empty source. Data only ever go to the browser."""
    return ColumnDataSource({column: [] for column in columns}, name=name, syncable=False)


def clear(data: ColumnDataSource) -> None:
    if any(len(column) for column in data.data.values()):
        data.data = {column: [] for column in data.data}


class Key(pn.pane.HTML):
    """A legend outside the figure, where it hides no data."""

    def __init__(self) -> None:
        super().__init__(sizing_mode="stretch_width", margin=(2, 12), stylesheets=[_KEY_STYLE])

    def show(self, entries: dict[str, tuple[str, str]]) -> None:
        """Each label has a colour, and a CSS line style or "bar", "tick" or "dot"."""
        self.object = "".join(
            f'<span><i class="{kind}" style="color:{colour}"></i>{html.escape(label)}</span>'
            for label, (colour, kind) in entries.items()
        )


_KEY_STYLE = """
div { display: flex; flex-wrap: wrap; justify-content: flex-end; column-gap: 14px; }
span { font: 0.92rem/24px Roboto, sans-serif; white-space: nowrap; }
i { display: inline-block; width: 18px; margin-right: 5px; vertical-align: middle;
    border-top: 3px solid; }
.dashed { border-top-style: dashed; }
.dotted { border-top-style: dotted; }
.bar { width: 13px; border-top-width: 13px; opacity: 0.6; }
.tick { width: 3px; border-top-width: 12px; }
.dot { width: 0; border: 5px solid; border-radius: 50%; }
"""

_TICK = """
const size = Math.abs(tick)
if (size === 0) return "0"
const rounded = Number(tick.toPrecision(12))
const text = size >= 1e-3 && size < 1e6 ? String(rounded) : rounded.toExponential()
return text.replace("e+", "e").replaceAll("-", "−")
"""
