"""The result of a map: its curves, and the number of bulks between them."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, numeric_array
from .family import MARGIN, Window

#: Where a curve stops, the next one or the border must be within this share of the window.
JOINT = 2e-3


@dataclass(frozen=True, eq=False)
class SplittingMap:
    """Where gaps close in the plane of two parameters.

    Attributes
    ----------
    curves : list of ndarray of shape (n, 2)
        Points (x, y) at which one gap closes. It is open on the left of the curve's direction. A
        closed curve ends on its first point.
    converged : bool
        False if a curve may be missing.
    x_range, y_range, log : tuple
        The arguments of `splitting_map`.
    """

    curves: list[Array]
    converged: bool
    _window: Window = field(repr=False)
    _chords: Array = field(repr=False)  # (n, 2, 2) the positions of their starts and ends
    _corner_count: int = field(repr=False)

    @property
    def x_range(self) -> tuple[float, float]:
        return float(self._window.low[0]), float(self._window.high[0])

    @property
    def y_range(self) -> tuple[float, float]:
        return float(self._window.low[1]), float(self._window.high[1])

    @property
    def log(self) -> tuple[bool, bool]:
        return bool(self._window.log[0]), bool(self._window.log[1])

    def count(self, x: ArrayLike, y: ArrayLike) -> Array:
        """The number of bulks, from the curves alone.

        Parameters
        ----------
        x, y : array_like
            Values within the map's ranges. They are broadcast together.

        Returns
        -------
        ndarray of int
            It may be wrong within about 1/2000 of the window from a curve.
        """
        window = self._window
        values = np.stack(np.broadcast_arrays(numeric_array("x", x), numeric_array("y", y)), -1)
        slack = 1e-9 * np.maximum(np.abs(window.low), np.abs(window.high))
        outside = (values < window.low - slack) | (values > window.high + slack)
        if outside.any():
            where = tuple(np.argwhere(outside)[0])
            axis = where[-1]
            raise ValueError(
                f"{'xy'[axis]} is {values[where]:g}; give values within the map's range, from "
                f"{window.low[axis]:g} to {window.high[axis]:g}"
            )
        positions = window.position(np.clip(values, window.low, window.high).reshape(-1, 2))
        counts = self._corner_count + gaps_gained(self._chords, positions)
        return np.maximum(counts, 1).reshape(values.shape[:-1])[()]

    def __repr__(self) -> str:
        return f"SplittingMap({len(self.curves)} curves, converged={self.converged})"


def gaps_gained(chords: Array, positions: Array) -> Array:
    """The net number of gaps that open from the lower left corner up, then right to a position."""
    x, y = np.clip(positions, MARGIN, 1 - MARGIN).T
    order = np.argsort(y)
    x, y, gained = x[order], y[order], np.zeros(len(y), int)
    # A chord is crossed only at the heights that it spans, which are a slice of the sorted ones.
    slices = np.sort(np.searchsorted(y, chords[:, :, 1]))
    for ((x0, y0), (x1, y1)), (first, last) in zip(chords.tolist(), slices.tolist(), strict=True):
        if first < last:
            crossing = x0 + (y[first:last] - y0) * ((x1 - x0) / (y1 - y0))
            crossed = (crossing >= MARGIN) & (crossing < x[first:last])
            gained[first:last] += crossed * (1 if y1 < y0 else -1)
        if (x0 < MARGIN) != (x1 < MARGIN):
            height = y0 + (MARGIN - x0) * (y1 - y0) / (x1 - x0)
            if height >= MARGIN:
                gained[np.searchsorted(y, height, side="right") :] += 1 if x1 > x0 else -1
    return gained[np.argsort(order)]


def crossings(chords: Array, start: Array, end: Array) -> tuple[int, int]:
    """How many gaps close, and how many open, on the straight way from `start` to `end`."""

    def is_left(origin: Array, towards: Array, point: Array) -> Array:
        along, offset = towards - origin, point - origin
        return along[..., 0] * offset[..., 1] > along[..., 1] * offset[..., 0]

    tails, heads = chords[:, 0], chords[:, 1]
    spans = is_left(start, end, tails) != is_left(start, end, heads)
    before, after = (is_left(tails[spans], heads[spans], point) for point in (start, end))
    return int(np.sum(before & ~after)), int(np.sum(after & ~before))


def distances_to(chords: Array, position: Array) -> Array:
    along, offset = chords[:, 1] - chords[:, 0], position - chords[:, 0]
    share = np.clip(np.nan_to_num((offset * along).sum(axis=1) / (along**2).sum(axis=1)), 0, 1)
    return np.hypot(*(offset - share[:, None] * along).T)
