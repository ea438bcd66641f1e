"""A map's regions as an image with labels, for the page and for the exported figure."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ..scenario import palette
from ..scenario.matrix import Array
from ..scenario.wording import counted
from .axes import Axis

#: About half the plot's pixels each way. The curves cover the steps between regions.
WIDTH, HEIGHT = 440, 200
#: The half-width and half-height, in those cells, that a number needs, and "2 bulks".
NUMBER_ROOM, WORDS_ROOM = (6, 5), (44, 11)


class Label(NamedTuple):
    x: float
    y: float
    text: str


class Regions(NamedTuple):
    #: Shape (HEIGHT, WIDTH), from the lower left. The cells are even on the map's axes.
    counts: Array
    labels: list[Label]


def regions(count: Callable[[Array, Array], Array], across: Axis, up: Axis) -> Regions:
    x, y = across.at((np.arange(WIDTH) + 0.5) / WIDTH), up.at((np.arange(HEIGHT) + 0.5) / HEIGHT)
    counts = count(x, y[:, None]).astype(np.uint16)
    labels = []
    for bulks in map(int, np.unique(counts)):
        # Eroding parts two regions that touch where curves cross.
        pieces, _ = ndimage.label(ndimage.binary_erosion(counts == bulks))
        for number, box in enumerate(ndimage.find_objects(pieces), 1):
            piece = pieces[box] == number
            for room, text in (WORDS_ROOM, counted(bulks, "bulk")), (NUMBER_ROOM, str(bulks)):
                if cell := _innermost(piece, room):
                    labels.append(Label(x[box[1]][cell[1]], y[box[0]][cell[0]], text))
                    break
    return Regions(counts, labels)


def shades(counts: Array) -> Array:
    """Indices into `palette.BULKS`. Its first colour is for one bulk, and the others repeat."""
    repeated = (counts.astype(int) - 2) % (len(palette.BULKS) - 1) + 1
    return np.where(counts > 1, repeated, 0).astype(np.uint8)


def outline(curves: list[Array]) -> Array:
    """The curves as one line of rows (x, y), with NaN between them."""
    return np.vstack([np.empty((0, 2)), *(np.vstack([c, [np.nan, np.nan]]) for c in curves)])


def _innermost(piece: Array, room: tuple[int, int]) -> tuple[int, int] | None:
    """The row and column that are farthest from the piece's border, if they have that room."""
    if piece.sum() < np.pi * room[0] * room[1]:
        return None
    depth = ndimage.distance_transform_edt(np.pad(piece, 1), 1 / np.array(room[::-1]))[1:-1, 1:-1]
    # In a stripe many cells are about as deep, so take the middle one of those.
    deepest = np.argwhere(depth >= max(0.9 * depth.max(), 1))
    if not len(deepest):
        return None
    row, column = deepest[np.square(deepest - deepest.mean(axis=0)).sum(axis=1).argmin()]
    return int(row), int(column)
