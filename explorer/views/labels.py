"""Text on a plot: how it looks on an image, and which labels have room."""

import numpy as np
from numpy.typing import ArrayLike

from ..matrix import Array

FONT = {"text_font": {"value": "Roboto, sans-serif"}, "text_font_size": "16px"}
ON_IMAGE = {
    "color": "white",
    "background_fill_color": "black",
    "background_fill_alpha": 0.6,
    "padding": 2,
    "x_offset": 11,
    "y_offset": -6,
    **FONT,
}


def along_axis(values: ArrayLike, limits: ArrayLike, log: bool) -> Array:
    """The places of the values along an axis, from 0 to 1."""
    scale = np.log if log else np.asarray
    low, high = scale(np.array(limits, float))
    return (scale(values) - low) / (high - low)


def uncrowded(places: Array, room: float) -> list[int]:
    """The rows of `places` that keep `room` apart along some axis. Earlier rows go first."""
    kept: list[int] = []
    for index, place in enumerate(places):
        if not (np.abs(places[kept] - place) < room).all(axis=1).any():
            kept.append(index)
    return kept
