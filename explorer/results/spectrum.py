"""A scenario's spectrum, and the axes and marks that show it well."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core import Spectrum, solve

from ..jobs import Progress
from ..matrix import Array
from ..model import mixture_of
from ..scenario import Scenario, Solver

MOST_RUG_MARKS = 200


@dataclass(frozen=True, eq=False)
class Solved:
    scenario: Scenario
    spectrum: Spectrum
    seconds: float

    @cached_property
    def total_mass(self) -> float:
        return float(self.spectrum.atom + self.spectrum.masses.sum())

    @cached_property
    def typical_x(self) -> float:
        """A point well inside a bulk."""
        esd = self.spectrum
        if not len(esd.support):
            return float(esd.x[len(esd.x) // 2])
        # Past the median, which is often an edge.
        return float(esd.ppf(esd.atom + 0.6 * esd.masses.sum()))

    def curve(self, log_x: bool) -> tuple[Array, Array]:
        """Points and heights. On a log axis the height is x·f(x), so that area is mass."""
        x, density = self.spectrum.x, self.spectrum.density
        return x, density * x if log_x else density

    def x_limits(self, log_x: bool) -> tuple[float, float]:
        esd = self.spectrum
        # A solve that lost mass shows its whole grid, where the histogram finds what is missing.
        found = esd.support if esd.converged and len(esd.support) else esd.x
        low, high = found.min(), found.max()
        if log_x:
            x, height = self.curve(True)
            if low == 0 or (low < 1e-9 * high and len(esd.support) == 1):
                low = x[np.argmax(height > height.max() / 300)]
            pad = (high / low) ** 0.04
            return low / pad, high * pad
        low = 0.0 if esd.atom or low < 0.3 * high else low
        return low - 0.03 * (high - low), high + 0.03 * (high - low)

    def y_limits(self, log_x: bool, log_y: bool) -> tuple[float, float]:
        x, height = self.curve(log_x)
        peak = float(height.max()) or 1.0
        if not log_x and x[height.argmax()] < 0.01 * x[-1]:
            # A spike at 0 runs off the top, so that it does not flatten the rest.
            order = np.argsort(height)
            mass = np.cumsum((height * np.gradient(x))[order])
            peak = min(peak, 2 * height[order][np.searchsorted(mass, 0.75 * mass[-1])] or peak)
        if not log_y:
            return -0.07 * peak, 1.25 * peak
        starts = np.searchsorted(x, self.spectrum.support[:, 0])
        faintest = np.maximum.reduceat(height, starts).min() if len(starts) else peak
        return max(min(faintest / 30, peak / 1e3), peak * 1e-18), 5 * peak

    def rug(self) -> list[Array]:
        """Each population's distinct positive eigenvalues, thinned to what can be seen."""
        mixture = self.spectrum.mixture
        present = True if mixture.multiplicities is None else mixture.multiplicities > 0
        distinct = [np.unique(values[present & (values > 0)]) for values in mixture.eigenvalues]
        return [values[:: 1 + len(values) // MOST_RUG_MARKS] for values in distinct]


def is_quick(scenario: Scenario) -> bool:
    """Whether a solve surely takes no longer than making the page."""
    specs = [population.covariance for population in scenario.populations]
    listed = all(spec.family == "eigenvalues" and not spec.rotation for spec in specs)
    return listed and sum(len(s.eigenvalues) for s in specs) <= 8 and scenario.solver == Solver()


def solve_scenario(scenario: Scenario, progress: Progress | None = None) -> Solved:
    mixture = mixture_of(scenario)
    started = time.perf_counter()
    spectrum = solve(mixture, scenario.solver.mixandmix(), progress=progress)
    return Solved(scenario, spectrum, time.perf_counter() - started)
