"""A setting's slider, with its value typed beside it."""

import math
from functools import partial
from typing import Any

import panel as pn
import panel_material_ui as pmui
import param

from ...files.readers.typed import parse_number
from ...scenario import palette
from ..plots.charts import powers_of_ten
from .fields import Field


class Slider(Field):
    """It covers the setting's soft bounds, and grows to hold a typed value."""

    start, end = param.Number(), param.Number()
    log = param.Boolean(default=False)
    digits = param.Integer(default=6)

    def _build(self) -> Any:
        self.slider, self.box = self._widgets(
            start=self.position(self.start),
            end=self.position(self.end),
            value=self.position(self.start),
            step=0.01,
            show_value=False,
            sizing_mode="stretch_width",
        )
        if self.log:  # for the tooltip and for screen readers
            self.slider.format = powers_of_ten(3)
        # Panel would wait 50 ms for further moves, but the engine already skips stale ones.
        self.slider._debounce = 5
        self.dress(self.label)
        self.slider.param.watch(self._slide, "value")
        self.slider.param.watch(self._release, "value_throttled")
        self.box.param.watch(lambda event: self._enter(partial(parse_number, event.new)), "value")
        return pn.Row(self.slider, self.box, sizing_mode="stretch_width", margin=(2, 0))

    def _widgets(self, **track: Any) -> tuple[Any, Any]:
        return (
            pmui.FloatSlider(
                description=self.description, size="small", margin=(0, 8, 0, 6), **track
            ),
            pmui.TextInput(size="small", width=98, margin=(4, 6, 0, 0), sx=_BOX_STYLE),
        )

    def dress(self, label: str, colour: str | None = None) -> None:
        tint = {"& .MuiSlider-thumb": {"color": colour}} if colour else {}
        self.slider.param.update(label=label, bar_color=colour, sx=_SLIDER_STYLE | tint)
        self.box.label = f"{label}, typed"

    def position(self, value: float) -> float:
        return math.log10(max(value, 1e-300)) if self.log else value

    def _value_at(self, position: float) -> float:
        return float(f"{10**position:.3g}") if self.log else round(position, 6)

    def _slide(self, event: Any) -> None:
        self._enter(partial(self._value_at, event.new), dragging=True)

    def _release(self, _: object) -> None:
        if not self._showing:
            self._store.dragging = False

    def _mark(self, error: str) -> None:
        self.box.param.update(error_state=bool(error), helper_text=error)

    def _show(self, error: str) -> None:
        self._mark(error)
        if error:
            return
        self.box.value = f"{self.value:.{self.digits}g}"
        # Writing a dragged value back would pull the thumb to where it was a moment ago.
        if not math.isclose(self._value_at(self.slider.value), self.value):
            held = self.value or self.start
            self.slider.param.update(
                start=self.position(min(self.start, held)),
                end=self.position(max(self.end, held)),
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
