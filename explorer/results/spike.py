"""A spike's outliers, how they move with its strength, and simulations of both."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from solver_core import Spectrum, simulate, simulate_spike

from ..scenario.matrix import Array
from ..scenario.mixture import dense_size
from ..scenario.settings import Scenario
from .analysis import Analysis, Inputs, Progress
from .spectrum import AfterSolve, Solve, Solved

#: The slider runs from the threshold divided by this to the threshold times this.
SPAN_FACTOR = 5
#: Until a strength is chosen, it is this many thresholds.
OPENING_STRENGTH = 2.5
#: How many strengths the curves have, at one root search each, and how many are simulated.
CURVE_POINTS, DRAWN_POINTS = 16, 9
#: A few hundred draws of this size take about a second.
LARGEST_SIZE = 100
#: The most draws at each strength, and the draws without a spike per Monte Carlo draw.
SPIKED_DRAWS, NOISE_DRAWS = 3, 40
#: Enough to narrow a bracket [t, 2t] to four digits.
BISECTIONS = 14


def pattern_of(scenario: Scenario) -> tuple[float, ...]:
    """1 for each population that has the spike."""
    chosen, count = scenario.spike.population, len(scenario.populations)
    everyone = chosen is None or chosen >= count
    return tuple(float(everyone or k == chosen) for k in range(count))


def top_outlier(esd: Spectrum, strengths: Array) -> tuple[float, float]:
    found = esd.outliers(strengths)
    return _top(esd, found.x, found.overlap)


def _top(esd: Spectrum, x: Array, overlap: Array) -> tuple[float, float]:
    """The largest eigenvalue and its overlap. Below the threshold it stays at the edge."""
    edge = esd.support[-1, 1]
    return (x[-1], overlap[-1]) if x.max(initial=0) > edge else (edge, 0.0)


def threshold_of(esd: Spectrum, pattern: Array) -> float:
    if pattern.all():
        return esd.threshold
    if not pattern @ esd.mixture.weights:
        raise ValueError("The spike's population has no rows; raise its weight")
    low = esd.threshold  # a spike in only some rows has a higher threshold
    while not top_outlier(esd, 2 * low * pattern)[1]:
        low *= 2
    high = 2 * low
    for _ in range(BISECTIONS):
        middle = (low * high) ** 0.5
        low, high = (low, middle) if top_outlier(esd, middle * pattern)[1] else (middle, high)
    return (low * high) ** 0.5


@dataclass(frozen=True, eq=False)
class Transition:
    """The top outlier against the strength. The simulated parts come later, and are empty first."""

    solved: Solved
    pattern: tuple[float, ...]
    threshold: float
    curve: Array  # rows of strength, x and overlap
    drawn: Array  # the same
    size: int = 0
    largest: Array | None = None  # of pure noise, for each draw
    law: Array | None = None  # rows of x and the Tracy-Widom density
    past_edge: float = 0  # that law's probability above the top edge

    @property
    def span(self) -> tuple[float, float]:
        return self.threshold / SPAN_FACTOR, self.threshold * SPAN_FACTOR

    @property
    def is_thin(self) -> bool:
        """Whether the top bulk has too few eigenvalues for the Tracy-Widom law."""
        return is_thin(self.solved.spectrum, self.size)


def is_thin(esd: Spectrum, columns: int) -> bool:
    """Whether the top bulk has so few eigenvalues that the library would warn."""
    return bool(round(esd.masses[-1] * columns, 6) < 10)


class SpikeCurves(AfterSolve[Transition]):
    """The top outlier's position and overlap at all strengths, whichever one is chosen."""

    def inputs(self) -> Inputs:
        return self.solved, pattern_of(self.scenario), self.scenario.simulation

    def compute(self, progress: Progress) -> Iterator[Transition]:
        esd, pattern = self.solved.spectrum, pattern_of(self.scenario)
        weights = np.array(pattern)
        threshold = threshold_of(esd, weights)
        curve: list[tuple[float, ...]] = []
        # The overlap rises steeply just past the threshold.
        for factor in [1 / SPAN_FACTOR, *SPAN_FACTOR ** (np.linspace(0, 1, CURVE_POINTS) ** 2)]:
            progress(len(curve) / CURVE_POINTS / 4)
            strength = threshold * factor
            curve.append((strength, *top_outlier(esd, (strength if factor > 1 else 0) * weights)))
        found = Transition(self.solved, pattern, threshold, np.array(curve), np.empty((0, 3)))
        yield found
        if self.scenario.simulation.draws:
            yield from self._simulated(found, progress)

    def _simulated(self, found: Transition, progress: Progress) -> Iterator[Transition]:
        esd, settings = self.solved.spectrum, self.scenario.simulation
        field, rng = settings.field, np.random.default_rng(settings.seed)
        # A simulation repeats a matrix along the diagonal, so its size is a multiple of M.
        block = dense_size(self.scenario.covariances) or 1
        drawn: list[Array] = []
        draws = min(settings.draws, SPIKED_DRAWS)
        for strength in np.geomspace(*found.span, DRAWN_POINTS):
            progress(0.25 + len(drawn) / DRAWN_POINTS / 4)
            spike = strength * np.array(found.pattern)
            top = simulate_spike(
                esd.mixture,
                spike,
                size=min(settings.size, 2 * LARGEST_SIZE),
                draws=draws,
                field=field,
                rng=rng,
            )
            drawn.append(np.column_stack([np.full(draws, strength), top.x, top.overlap]))
        yield (found := replace(found, drawn=np.concatenate(drawn)))
        wanted = max(min(settings.size, LARGEST_SIZE), int(esd.mixture.gamma) + 1)
        size, largest = block * max(1, round(wanted / block)), []
        for batch in range(settings.draws):
            progress(0.5 + batch / settings.draws / 2)
            largest.append(
                simulate(esd.mixture, size=size, draws=NOISE_DRAWS, field=field, rng=rng)[:, -1]
            )
        law = esd.largest(size, field=settings.field)
        x = np.linspace(law.ppf(1e-4), law.isf(1e-3), 100)
        found = replace(found, size=size, largest=np.concatenate(largest), law=np.c_[x, law.pdf(x)])
        yield replace(found, past_edge=float(law.sf(esd.support[-1, 1])))


@dataclass(frozen=True, eq=False)
class FoundOutliers:
    solved: Solved
    strength: float
    x: Array
    overlap: Array

    @property
    def top(self) -> tuple[float, float]:
        return _top(self.solved.spectrum, self.x, self.overlap)


class Outliers(Analysis[FoundOutliers]):
    """The outliers at the chosen strength. A preview gets them too, so they follow a drag."""

    def inputs(self) -> Inputs | None:
        solved = self.results.get(Solve)
        if not (solved and solved.scenario.is_like(self.scenario) and self._strength):
            return None
        return solved, self._strength, pattern_of(self.scenario)

    def compute(self, progress: Progress) -> Iterator[FoundOutliers]:
        solved, strength = self.results[Solve], self._strength
        found = solved.spectrum.outliers(strength * np.array(pattern_of(self.scenario)))
        yield FoundOutliers(solved, strength, found.x, found.overlap)

    @cached_property
    def _strength(self) -> float:
        curves = self.results.get(SpikeCurves)
        return self.scenario.spike.strength or (opening_strength(curves) if curves else 0)


def opening_strength(transition: Transition) -> float:
    return float(f"{OPENING_STRENGTH * transition.threshold:.3g}")
