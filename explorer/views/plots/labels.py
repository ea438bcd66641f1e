"""Text on a plot: how it looks on an image, and which labels have room."""

import numpy as np
from numpy.typing import ArrayLike

from ...scenario.matrix import Array

FONT = {"text_font": {"value": "Roboto, sans-serif"}, "text_font_size": "16px"}
#: Its source needs the columns PLACING, which `inside_frame` fills.
ON_IMAGE = {
    "color": "white",
    "background_fill_color": "black",
    "background_fill_alpha": 0.75,
    "padding": 2,
    "anchor": {"field": "anchor"},
    "x_offset": "x_offset",
    **FONT,
}
PLACING = ("anchor", "x_offset")


def along_axis(values: ArrayLike, limits: ArrayLike, log: bool) -> Array:
    """The places of the values along an axis, from 0 to 1."""
    scale = np.log if log else np.asarray
    low, high = scale(np.array(limits, float))
    return (scale(values) - low) / (high - low)


def inside_frame(places: Array, right: float) -> dict[str, list[object]]:
    """Put each label above and right of its mark, unless that is near the top or past `right`."""
    sides = ["right" if x > right else "left" for x in places[:, 0]]
    levels = ["top" if y > 0.92 else "center" if y > 0.75 else "bottom" for y in places[:, 1]]
    return {
        "anchor": [f"{level}_{side}" for level, side in zip(levels, sides, strict=True)],
        "x_offset": [-12 if side == "right" else 12 for side in sides],
    }


def uncrowded(places: Array, room: float) -> list[int]:
    """The rows of `places` that keep `room` apart along some axis. Earlier rows go first."""
    kept: list[int] = []
    for index, place in enumerate(places):
        if not (np.abs(places[kept] - place) < room).all(axis=1).any():
            kept.append(index)
    return kept
