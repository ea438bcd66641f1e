"""A slider with marks along its track, and its value typed beside it."""

from typing import Any

import param

from .module import Dragged, importing, script
from .typed import Typed


class Slider(Typed, Dragged):
    """A slider for a number, on a linear or a logarithmic track.

    The track widens to include a typed value.

    Examples
    --------
    >>> Slider(label="γ", value=0.5, start=0.01, end=10, log=True, marks=[0.784]).text
    '0.5'
    """

    value = param.Number(default=None, allow_None=True, doc="None shows as `fallback`.")
    fallback = param.Number(default=1)
    start, end = param.Number(default=0), param.Number(default=1)
    log = param.Boolean(default=False, doc="Whether the track is logarithmic.")
    marks = param.List(doc="The values that have a tick on the track.")
    colour = param.String(doc="Of the track, in CSS. By default it is the page's.")
    digits = param.Integer(default=6, doc="The significant digits in the box.")
    entries = param.Integer(doc="Counts the typed values, also those that changed nothing.")

    _esm = script("slider")
    _importmap = importing("drag")
    _rename = {"parse": None, "format": None}  # noqa: RUF012

    def __init__(self, **params: Any) -> None:
        super().__init__(**params)
        self.param.watch(lambda _: self._show(), "fallback")

    def _formatted(self) -> str:
        return f"{self.fallback if self.value is None else self.value:.{self.digits}g}"
