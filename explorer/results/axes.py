"""What a spectrum looks like on a choice of axes, and the limits that show it well."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver_core import Spectrum

from ..scenario.matrix import Array
from ..scenario.settings import View

Limits = tuple[float, float]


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

    def points(self, esd: Spectrum, across: Limits) -> Array:
        """Where to draw the curve. A CDF runs across the whole frame, and jumps at 0."""
        if not self.cdf:
            return esd.x
        return np.unique(np.concatenate([esd.x, across, [] if self.log_x else [-1e-300, 0]]))

    def limits(
        self, spectra: Sequence[Spectrum], observed: Sequence[float] = ()
    ) -> tuple[Limits, Limits]:
        """Wide enough for all the spectra, and as high as the middle one needs."""
        across = np.array([self.x_limits(esd) for esd in spectra])
        up = sorted((self.y_limits(esd) for esd in spectra), key=lambda pair: pair[1])
        # Observed outliers are shown, unless they would squeeze the bulks out of sight.
        largest = 1.04 * max(observed, default=0)
        right = max(across.max(), largest if self.log_x else min(largest, 4 * across.max()))
        return (across.min(), right), up[len(up) // 2]

    def x_limits(self, esd: Spectrum) -> Limits:
        if not len(esd.x):
            return 0.1, 1.0
        # A solve that lost mass shows its whole grid, where the histogram finds what is missing.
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
            # A spike at 0 runs off the top, so that it does not flatten the rest.
            order = np.argsort(height)
            mass = np.cumsum((height * np.gradient(x))[order])
            peak = min(peak, 2 * height[order][np.searchsorted(mass, 0.75 * mass[-1])] or peak)
        if not self.log_y:
            return -0.07 * peak, 1.25 * peak
        faintest = np.maximum.reduceat(height, np.searchsorted(x, esd.support[:, 0])).min()
        return max(min(faintest / 30, peak / 1e3), peak * 1e-18), 5 * peak
