"""A plot as plain data: HoloViews' element types with their columns and their look."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, NamedTuple

import holoviews as hv
import numpy as np

from ..results.axes import Axis, Limits
from ..scenario import palette

#: The opacity of what belongs to earlier parameters: faint, but still to be seen.
FADED = 0.3
Dash = Literal["solid", "dashed", "dotted"]


class Shades(NamedTuple):
    """An image's colours, from the low to the high limit. With a `title` they get a colour bar."""

    colours: Sequence[str]
    limits: Limits
    title: str | None = None
    log: bool = False


@dataclass(eq=False)
class Mark:
    """One element. `data` has its dimensions in HoloViews' order, and then any for the hover.

    An image has `x` and `y`, its two ends each way, and `z`, with a row for each y.
    """

    kind: type[hv.Element]
    name: str
    data: Mapping[str, Any]
    colour: str = palette.INK
    #: Its entry in the legend.
    label: str = ""
    _: KW_ONLY
    #: In pixels: a line's width, a marker's diameter, or the height of text.
    size: float = 2
    #: The opacity of lines, outlines, markers and images.
    alpha: float = 1
    #: The opacity inside an outline.
    fill: float = 0
    dash: Dash = "solid"
    marker: str = "circle"
    #: The colour around a marker, or behind text.
    backing: str | None = None
    align: Literal["left", "center", "right"] = "center"
    shades: Shades | None = None
    #: Pairs of a word and a Bokeh field, such as ("x", "@x").
    hover: Sequence[tuple[str, str]] = ()

    @property
    def look(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "data"}

    def has_data_of(self, other: "Mark") -> bool:
        pairs = zip(self.data.values(), other.data.values(), strict=True)
        return self.data.keys() == other.data.keys() and all(_are_equal(*pair) for pair in pairs)


class Picture(NamedTuple):
    """The marks go from the back to the front."""

    name: str
    across: Axis
    up: Axis
    marks: Sequence[Mark]
    title: str = ""
    #: Whether a unit is as long across as up, as in the complex plane.
    equal_scales: bool = False


def _are_equal(one: Any, other: Any) -> bool:
    return one is other or np.array_equal(one, other, equal_nan=np.asarray(one).dtype.kind == "f")


def points(x: Any, y: Any, **columns: Any) -> dict[str, Any]:
    """Columns for points, of which `y` may be one number."""
    x = np.asarray(x, float)
    return {"x": x, "y": np.broadcast_to(np.asarray(y, float), x.shape).copy(), **columns}


def stems(x: Any, bottom: float, top: float) -> dict[str, Any]:
    """Columns for upright segments."""
    return points(x, bottom) | {"x_end": np.asarray(x, float), "top": np.full(len(x), top)}


def bars(edges: Any, heights: Any, floor: float = 0) -> dict[str, Any]:
    """Columns for the rectangles of a histogram."""
    filled = np.flatnonzero(heights)
    left, right, top = edges[filled], edges[filled + 1], heights[filled]
    return {"left": left, "bottom": np.minimum(top, floor), "right": right, "top": top}


def steps(x: Any, y: Any) -> dict[str, Any]:
    """Columns for a line in which each height holds from its x to the next."""
    return points(np.repeat(x, 2)[1:], np.repeat(y, 2)[:-1])
