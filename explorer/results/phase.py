"""The support along γ or along one weight, filled in from coarse to fine."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from solver_core import EdgeNewton, Spectrum, critical_gammas, follow_gaps, sweep

from ..scenario.edits import Edits, reweighted
from ..scenario.matrix import Array
from ..scenario.mixture import dense_size, mixture_of
from ..scenario.settings import Scenario
from .analysis import Progress

GAMMA_SPAN = (0.01, 10.0)
ROWS = 49
#: Every so many rows are solved in each pass.
PASSES = (12, 4, 2, 1)
ROUGH = EdgeNewton(tolerance=1e-2)


class Along(NamedTuple):
    """A line through the scenario's parameters. Points on it share one diagram."""

    population: int | None  # None for γ
    span: tuple[float, float]
    fixed: tuple[object, ...]

    @classmethod
    def of(cls, scenario: Scenario) -> "Along":
        k, (gamma, shares, specs) = scenario.view.sweep, scenario.model
        if k is None or k >= len(shares) or len(shares) == 1:
            return cls.gamma(scenario)
        others = np.delete(shares, k)
        others = others / others.sum() if others.any() else np.full(len(others), 1 / len(others))
        return cls(k, (0.005, 0.995), (gamma, tuple(others.round(9)), specs))

    @classmethod
    def gamma(cls, scenario: Scenario) -> "Along":
        decade = math.log10(scenario.gamma)
        low, high = (
            min(GAMMA_SPAN[0], 10 ** math.floor(decade)),
            max(GAMMA_SPAN[1], 10 ** math.ceil(decade)),
        )
        return cls(None, (low, high), scenario.model[1:])

    def value(self, scenario: Scenario) -> float:
        return scenario.gamma if self.population is None else scenario.shares[self.population]

    def edits(self, scenario: Scenario, value: float) -> Edits:
        if self.population is None:
            return {("gamma",): value}
        return reweighted(scenario, self.population, value)

    def rows(self) -> Array:
        if self.population is None:
            return np.geomspace(*self.span, ROWS)
        reach = math.log(self.span[1] / self.span[0])
        return expit(np.linspace(-reach, reach, ROWS))

    def solve(self, scenario: Scenario, values: Array, **options: Any) -> list[Spectrum]:
        mixture = mixture_of(scenario)
        options["device"] = scenario.solver.device
        if self.population is None:
            return sweep(mixture, values, method=ROUGH, **options)
        return sweep(mixture, weights=values, population=self.population, method=ROUGH, **options)


@dataclass(frozen=True, eq=False)
class Phase:
    """`gaps` is empty until the last pass, which is `complete`."""

    along: Along
    values: Array
    spectra: list[Spectrum]
    gaps: list[Any]
    complete: bool = False

    def heights_of(self, gap: Any) -> Array:
        return (
            gap.gammas if self.along.population is None else gap.weights[:, self.along.population]
        )

    def cusps(self) -> Array:
        """Rows (x, swept value), in rising order of the value."""
        tips = [
            (gap.edges[end, 0], self.heights_of(gap)[end])
            for gap in self.gaps
            for end, is_tip in ((0, gap.opens), (-1, gap.closes))
            if is_tip
        ]
        return np.reshape(sorted(tips, key=lambda tip: tip[1]), (-1, 2))


def phases(scenario: Scenario, progress: Progress) -> Iterator[Phase]:
    along = Along.of(scenario)
    values = along.rows()
    solved: dict[int, Spectrum] = {}
    for stride in PASSES:
        for row in range(0, ROWS, stride):
            if row not in solved:
                (solved[row],) = along.solve(
                    scenario,
                    values[[row]],
                    start=solved.get(row - stride) if stride < PASSES[1] else None,
                    progress=lambda _: progress(0.8 * len(solved) / ROWS),
                )
        rows = sorted(row for row in solved if len(solved[row].support))
        spectra = [solved[row] for row in rows]
        if stride != PASSES[-2]:
            yield Phase(along, values[rows], spectra, [])
    gaps = follow_gaps(spectra, progress=lambda done: progress(0.8 + 0.2 * done))
    yield Phase(along, values[rows], spectra, gaps, complete=True)


class Critical(NamedTuple):
    along: Along
    gammas: tuple[float, ...]


def is_small(scenario: Scenario) -> bool:
    """Whether the critical γ are cheap enough to find without being asked for."""
    specs = [population.covariance for population in scenario.populations]
    size = dense_size(specs)
    return size <= 64 if size else max(spec.coordinates for spec in specs) <= 128


_KNOWN: dict[Along, Critical] = {}
MOST_KNOWN = 64


def critical(scenario: Scenario, progress: Progress) -> Critical:
    """The critical γ of the slider's range. A class shares its presets, so they are kept."""
    along = Along.gamma(scenario)
    found = _KNOWN.get(along)
    if found is None:
        gammas = critical_gammas(mixture_of(scenario), *along.span, progress=progress)
        found = _KNOWN[along] = Critical(along, tuple(gammas))
        for old in list(_KNOWN)[:-MOST_KNOWN]:
            _KNOWN.pop(old, None)
    return found


def known_gammas(
    scenario: Scenario, found: Critical | None, phase: Phase | None
) -> tuple[float, ...] | None:
    """The scenario's critical γ from whichever result has them, or None."""
    along = Along.gamma(scenario)
    if found and found.along == along:
        return found.gammas
    if phase and phase.complete and phase.along == along:
        return tuple(phase.cusps()[:, 1])
    return None
