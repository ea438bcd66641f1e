"""What a spectrum looks like on a choice of axes, and the limits that show it well."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from solver_core import Spectrum

from ..scenario.matrix import Array
from ..scenario.parameters import Parameter
from ..scenario.settings import View, Zoom
from ..scenario.wording import percent
from .spacing import along_axis, uncrowded
from .tail import Bulks

Limits = tuple[float, float]
#: This many labels such as 12.3% fit side by side on a projector.
MOST_BULK_LABELS = 11


class Axis(NamedTuple):
    label: str
    span: Limits
    log: bool = False

    @classmethod
    def of(cls, parameter: Parameter) -> "Axis":
        return cls(parameter.label, parameter.span, parameter.log)

    @classmethod
    def around(cls, label: str, values: Array, log: bool = False) -> "Axis":
        """One that holds the finite values, with a margin."""
        values = values[np.isfinite(values) & (values > 0 if log else True)]
        low, high = (float(values.min()), float(values.max())) if values.size else (1, 1)
        if high - low <= 1e-12 * abs(high):
            low, high = sorted([low / 2, 2 * high]) if high else (-1, 1)
        tight = cls(label, (low, high), log)
        return cls(label, (tight.at(-0.05), tight.at(1.05)), log)

    def at(self, share: Any) -> Any:
        """The value at a share of the way along it."""
        low, high = self.span
        return low * (high / low) ** share if self.log else low + (high - low) * share


class Axes(NamedTuple):
    log_x: bool = False
    log_y: bool = False
    cdf: bool = False

    @classmethod
    def of(cls, view: View) -> "Axes":
        return cls(view.log_x, view.log_y, view.cdf)

    @property
    def label(self) -> str:
        if self.cdf:
            return "CDF F(x)"
        return "x · density" if self.log_x else "Density f(x)"

    def heights(self, esd: Spectrum, x: Array) -> Array:
        """On a log axis the density is drawn as x·f(x), so that area is still mass."""
        if self.cdf:
            return esd.cdf(x)
        density = esd.density if x is esd.x else esd.pdf(x)
        return density * x if self.log_x else density

    def window(self, spectra: Sequence[Spectrum], marks: Sequence[float] = ()) -> "Window":
        """An x range that holds all the spectra, and the median of their y ranges."""
        across = np.array([self.x_limits(esd) for esd in spectra])
        up = sorted((self.y_limits(esd) for esd in spectra), key=lambda pair: pair[1])
        # Outliers are shown, unless they would squeeze the bulks out of sight.
        largest = (1.15 if self.log_x else 1.04) * max(marks, default=0)
        right = max(across.max(), largest if self.log_x else min(largest, 4 * across.max()))
        return Window(self, (across.min(), right), up[len(up) // 2])

    def x_limits(self, esd: Spectrum) -> Limits:
        if not len(esd.x):
            return 0.1, 1.0
        # If the solve missed a bulk, show its whole grid, so that the histogram reveals the bulk.
        found = esd.support if esd.converged and len(esd.support) else esd.x
        low, high = found.min(), found.max()
        if self.log_x:
            if low == 0 or (low < 1e-12 * high and len(esd.support) == 1):
                height = esd.x * esd.density
                low = esd.x[np.argmax(height > height.max() / 300)]
            pad = (high / low) ** 0.04
            return low / pad, high * pad
        low = 0.0 if esd.atom or low < 0.3 * high else low
        return low - 0.03 * (high - low), high + 0.03 * (high - low)

    def y_limits(self, esd: Spectrum) -> Limits:
        if self.cdf or not len(esd.support):
            return (1e-4, 3.0) if self.log_y else (-0.07, 1.2)
        x, height = esd.x, self.heights(esd, esd.x)
        peak = float(height.max())
        if not self.log_x and x[height.argmax()] < 0.01 * x[-1]:
            # A narrow peak near 0 runs off the top, so that it does not flatten the rest.
            order = np.argsort(height)
            mass = np.cumsum((height * np.gradient(x))[order])
            peak = min(peak, 2 * height[order][np.searchsorted(mass, 0.75 * mass[-1])] or peak)
        if not self.log_y:
            return -0.07 * peak, 1.25 * peak
        faintest = np.maximum.reduceat(height, np.searchsorted(x, esd.support[:, 0])).min()
        return max(min(faintest / 30, peak / 1e3), peak * 1e-18), 5 * peak


class Bands(NamedTuple):
    left: Array
    right: Array
    middle: Array
    label: list[str]


class AtomMark(NamedTuple):
    x: float
    label: str


class Window(NamedTuple):
    """Axes with their limits, and the shapes that a spectrum has within them."""

    axes: Axes
    across: Limits
    up: Limits

    @property
    def x_axis(self) -> Axis:
        return Axis("Eigenvalue x", self.across, self.axes.log_x)

    @property
    def y_axis(self) -> Axis:
        return Axis(self.axes.label, self.up, self.axes.log_y)

    def zoomed(self, zoom: Zoom | None) -> "Window":
        """A zoom that these axes cannot show is ignored."""
        if zoom is None:
            return self
        logs = self.axes.log_x, self.axes.log_y
        fits = (
            low < high and (low > 0 or not log) for (low, high), log in zip(zoom, logs, strict=True)
        )
        return Window(self.axes, *zoom) if all(fits) else self

    @property
    def floor(self) -> float:
        """A log axis has no zero, so zeros go just below the frame."""
        return self.up[0] / 10 if self.axes.log_y else 0.0

    def above_floor(self, heights: Array) -> Array:
        return np.maximum(heights, self.floor)

    def heights(self, esd: Spectrum, x: Array) -> Array:
        return self.above_floor(self.axes.heights(esd, x))

    def level(self, share: float) -> float:
        """The height at a share of the frame."""
        return float(self.y_axis.at(share))

    def curve(self, esd: Spectrum) -> tuple[Array, Array]:
        """A CDF runs across the whole frame, and jumps at 0."""
        x = esd.x
        if self.axes.cdf:
            x = np.unique(np.concatenate([x, self.across, [] if self.axes.log_x else [-1e-300, 0]]))
        return x, self.heights(esd, x)

    def stack(self, esd: Spectrum, shares: Array) -> Array:
        """The K + 1 borders between the populations' parts, from 0 up to the curve at `esd.x`."""
        levels = np.cumsum(np.pad(shares, ((0, 0), (1, 0))), axis=1).T
        return self.above_floor(levels * self.axes.heights(esd, esd.x))

    def bulks(self, esd: Spectrum | Bulks) -> Bands:
        """Each bulk is labelled with its mass. Where labels overlap, the larger mass stays."""
        left, right = np.maximum(esd.support, self.across[0]).T
        end = np.minimum(right, self.across[1])
        right = np.where(np.isinf(right), np.maximum(self.x_axis.at(3), left), right)
        middle = np.sqrt(left) * np.sqrt(end) if self.axes.log_x else (left + end) / 2
        order = np.argsort(-esd.masses.round(9), kind="stable")
        order = order[(left <= end)[order] & (right > self.across[0])[order]][
            : 10 * MOST_BULK_LABELS
        ]
        places = along_axis(middle[order, None], self.across, self.axes.log_x)
        shown = set(order[uncrowded(places, 1 / MOST_BULK_LABELS)])
        labels = [percent(mass) if k in shown else "" for k, mass in enumerate(esd.masses)]
        return Bands(left, right, middle, labels)

    def atom(self, esd: Spectrum) -> AtomMark | None:
        """A log axis has no 0, so there the label stands at the left end."""
        if not esd.atom:
            return None
        label = f"atom at 0: {percent(esd.atom)}"
        return AtomMark(self.across[0], f"← {label}") if self.axes.log_x else AtomMark(0, label)
