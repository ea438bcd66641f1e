"""A noise model's limiting spectrum for one N and M, and what the tests need of it."""

import math
import threading
from functools import cached_property
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from scipy.interpolate import CubicSpline

from ...checks import GAMMA_RANGE, Array
from ...compute.threads import serial_blas
from ...edge_newton.settings import EdgeNewton
from ...model.mixture import Mixture, fingerprint
from ...spectra.solve import solve
from ...spectra.spectrum import Spectrum, cdf_on_grid, top_edge_of, with_spike

WHITE = Mixture([[1]], gamma=1)
#: Far finer than the scatter of any sample's eigenvalues.
METHOD = EdgeNewton(tolerance=1e-6)
#: Each count of components needs another law, of some tens of kB.
MOST_KEPT = 256
#: Knots above the top edge. The outliers' strengths are then right to about five digits.
KNOTS = 40


class Components(NamedTuple):
    """What the outliers imply, with one entry for each."""

    strengths: Array  # the variance ℓ that the spike adds
    overlaps: Array  # squared, between the eigenvector and the spike
    singular_values: Array  # of X/√N, shrunk for the least squared error


class NoiseLaw:
    def __init__(self, esd: Spectrum, columns: int) -> None:
        self.spectrum, self.columns, self.edge = esd, columns, top_edge_of(esd)
        self.width = self.edge.width(columns)
        #: How many eigenvalues are not zero.
        self.positive = max(1, round(columns * (1 - esd.atom)))
        self._above = columns * (1 - cdf_on_grid(esd))
        places = np.arange(self.positive) + 0.5
        quantiles = np.interp(places, self._above[::-1], esd.x[::-1])
        #: The sums of the logarithms of the 0, 1, 2, ... largest eigenvalues that it expects.
        self.log_sums = np.append(0, np.cumsum(np.log(quantiles))).tolist()

    def misfit(self, falling: Array) -> float:
        """The largest gap, in eigenvalues, between these largest ones and the model."""
        return float(np.abs(self._gaps(falling)).max(initial=0))

    def spread_misfit(self, falling: Array) -> float:
        """The amplitude of one period of a sine in those gaps: how far the spreads differ."""
        angles = 2 * np.pi * (np.arange(len(falling)) + 0.5) / self.positive
        return float(abs(2 * np.sin(angles) @ self._gaps(falling) / self.positive))

    def _gaps(self, falling: Array) -> Array:
        return np.interp(falling, self.spectrum.x, self._above) - np.arange(len(falling)) - 0.5

    def components(self, x: Array, unit: float) -> Components:
        """For the eigenvalues x of a sample whose noise is this law's times `unit`."""
        x = np.maximum(x / unit, self.edge.x)
        strength, overlap, shrinkage = self._above_the_edge(np.sqrt(1 - self.edge.x / x)).T
        overlap, shrinkage = np.clip([overlap, shrinkage], 0, 1)  # the spline may overshoot
        return Components(strength * x * unit, overlap, shrinkage * np.sqrt(x * unit))

    def shrinkage(self, w: Array) -> Array:
        """The best factor on a singular value, at w = √(1 − edge/x)."""
        return np.asarray(self._above_the_edge(w)[:, 2].clip(0, 1))

    @cached_property
    def _above_the_edge(self) -> CubicSpline:
        """ℓ/x, the overlap, and the best singular value over √x, against w = √(1 − edge/x).

        With D(x) = −L(x) r(x) at ℓ = 1, an outlier at x has ℓ = 1/D and the overlap r/(ℓ D′).
        Its best singular value is −D/(√x D′) (Nadakuditi). All three are smooth in w.
        """
        w = np.sin(np.linspace(0, math.pi / 2, KNOTS)) ** 2
        x = self.edge.x / (1 - w[:-1] ** 2)
        spiked = with_spike(self.spectrum)
        with serial_blas(), np.errstate(all="ignore"):
            (r, load), (r_slope, load_slope) = spiked.factors_and_slopes(x)
            slope = load_slope * r + load * r_slope
            knots = np.column_stack(
                [-1 / (load * r * x), load * r**2 / slope, -load * r / (x * slope)]
            )
        knots[0, 1:] = 0
        return CubicSpline(w, np.vstack([knots, np.ones(3)]))


@cached(
    LRUCache(MOST_KEPT),
    key=lambda noise, columns, rows: (fingerprint(noise), columns, rows),
    lock=threading.Lock(),
)
def noise_law(noise: Mixture, columns: int, rows: int) -> NoiseLaw:
    gamma = min(max(columns / rows, GAMMA_RANGE[0]), GAMMA_RANGE[1])
    return NoiseLaw(solve(noise.replace(gamma=gamma), METHOD), columns)


def checked_noise(noise: object) -> Mixture:
    if not (noise is None or isinstance(noise, Mixture)):
        raise ValueError(f"noise is a {type(noise).__name__}; give a Mixture, or None for white")
    return noise or WHITE
