"""A setting's slider, with its value typed beside it."""

import math
from collections.abc import Callable
from typing import Any

import panel as pn
import panel_material_ui as pmui

from ...files.readers.typed import parse_number
from ...scenario import palette
from ...scenario.settings import Path, Scenario
from ...work.state import Store
from ..plots.charts import powers_of_ten
from .fields import Apply, Field


class Slider(Field):
    """A log slider grows to hold a typed value."""

    def __init__(
        self,
        store: Store,
        path: Path,
        span: tuple[float, float],
        *,
        log: bool = False,
        apply: Apply | None = None,
        read: Callable[[Scenario], Any] | None = None,
        digits: int = 6,
    ) -> None:
        super().__init__(store, path, apply, read)
        self._span, self._log, self._digits = span, log, digits
        self.slider = pmui.FloatSlider(
            description=self.tooltip,
            start=self.position(span[0]),
            end=self.position(span[1]),
            value=self.position(span[0]),
            step=0.01,
            show_value=False,
            size="small",
            sizing_mode="stretch_width",
            margin=(0, 8, 0, 6),
        )
        if log:  # for the tooltip and for screen readers
            self.slider.format = powers_of_ten(3)
        # Panel would wait 50 ms for further moves, but the engine already skips stale ones.
        self.slider._debounce = 5
        self.box = pmui.TextInput(size="small", width=98, margin=(4, 6, 0, 0), sx=_BOX_STYLE)
        self.view = pn.Row(self.slider, self.box, sizing_mode="stretch_width", margin=(2, 0))
        self.dress(self.label)
        self.slider.param.watch(lambda event: self._slide(event.new), "value")
        self.slider.param.watch(lambda _: self._release(), "value_throttled")
        self.box.param.watch(lambda event: self._edit(lambda: parse_number(event.new)), "value")

    def dress(self, label: str, colour: str | None = None) -> None:
        tint = {"& .MuiSlider-thumb": {"color": colour}} if colour else {}
        self.slider.param.update(label=label, bar_color=colour, sx=_SLIDER_STYLE | tint)
        self.box.label = f"{label}, typed"

    def position(self, value: float) -> float:
        return math.log10(max(value, 1e-300)) if self._log else value

    def _value(self, position: float) -> float:
        return float(f"{10**position:.3g}") if self._log else round(position, 6)

    def _slide(self, position: float) -> None:
        self._edit(lambda: self._value(position), dragging=True)

    def _release(self) -> None:
        if not self._showing:
            self.store.dragging = False

    def _show(self, value: float, error: str) -> None:
        self.box.param.update(error_state=bool(error), helper_text=error)
        if error:
            return
        self.box.value = f"{value:.{self._digits}g}"
        # Writing a dragged value back would pull the thumb to where it was a moment ago.
        if not math.isclose(self._value(self.slider.value), value):
            held = value or self._span[0]
            self.slider.param.update(
                start=self.position(min(self._span[0], held)),
                end=self.position(max(self._span[1], held)),
                value=self.position(held),
            )


_SLIDER_STYLE = {
    "& .MuiFormLabel-root": {
        "color": "text.primary",
        "fontSize": "0.92rem",
        "overflow": "hidden",
        "textOverflow": "ellipsis",
        "whiteSpace": "nowrap",
    },
    "& .MuiSlider-root": {"padding": "10px 0"},
    "& .MuiSlider-mark": {
        "height": "16px",
        "width": "2px",
        "opacity": 1,
        "backgroundColor": palette.ACCENT,
    },
}
# The label stays for screen readers; the slider beside the box shows it.
_BOX_STYLE = {
    "& label": {"opacity": 0, "pointerEvents": "none"},
    "& legend": {"maxWidth": 0},
    "& input": {"padding": "7px 8px", "fontSize": "0.92rem"},
    "& .MuiFormHelperText-root": {"width": "280px", "marginLeft": "-190px", "textAlign": "right"},
}
