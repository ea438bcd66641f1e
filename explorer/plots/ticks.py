"""Where axes are labelled, and how the numbers are written."""

from pathlib import Path
from typing import Any

from bokeh.models import CustomJSTicker, CustomJSTickFormatter, LogTicker, Plot

from ..results.ticks import MANTISSAS, log_ticks
from ..scenario import palette

LOG_TICKS, PLAIN_NUMBER = (
    Path(__file__).with_name(name).read_text("utf-8") for name in ("log_ticks.js", "number.js")
)
#: A colour bar ignores the page's theme, so its text is a grey that suits both light and dark.
COLOUR_BAR = {
    "width": 12,
    "padding": 6,
    "background_fill_alpha": 0,
    "bar_line_alpha": 0,
    "major_tick_line_alpha": 0,
    "major_label_text_color": palette.INK,
    "title_text_color": palette.INK,
}


def label_bokeh_axes(plot: Plot) -> None:
    """Bokeh takes equal steps along fewer than two decades, which leaves the low end bare."""
    for axes, side, pixels in (plot.xaxis, "inner_width", 50), (plot.yaxis, "inner_height", 24):
        for axis in axes:
            if isinstance(axis.ticker, LogTicker):
                args = {"plot": plot, "side": side, "pixels": pixels, "mantissas": MANTISSAS}
                axis.ticker = CustomJSTicker(major_code=LOG_TICKS, args=args)
            if not isinstance(axis.formatter, CustomJSTickFormatter):
                axis.formatter = CustomJSTickFormatter(code=PLAIN_NUMBER)


def label_matplotlib_axes(plot: Any) -> None:
    """Matplotlib labels only the powers of ten, of which a short axis has one or two."""
    for axis in plot.xaxis, plot.yaxis:
        if axis.get_scale() == "log":
            low, high = axis.get_view_interval()
            axis.set_ticks(log_ticks(low, high, room=1 / 10 if axis is plot.xaxis else 1 / 7))
            # Far from 1, powers of ten are shorter than plain numbers.
            axis.set_major_formatter("{x:.10g}" if low > 1e-4 and high < 1e6 else _scientific)
            axis.set_minor_formatter("")


def _scientific(value: float, _: object) -> str:
    digits, power = f"{value:.9e}".split("e")
    factor = "" if float(digits) == 1 else rf"{float(digits):.10g}\times"
    return f"${factor}10^{{{int(power)}}}$"
