"""A scenario's spectrum."""

import time
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core import EdgeNewton, Spectrum, solve

from ..scenario.matrix import Array
from ..scenario.mixture import mixture_of
from ..scenario.settings import Scenario, Solver
from .analysis import Progress

PREVIEW_TOLERANCE = 1e-3
MOST_RUG_MARKS = 200


@dataclass(frozen=True, eq=False)
class Solved:
    scenario: Scenario
    spectrum: Spectrum
    seconds: float
    preview: bool = False

    def answers(self, scenario: Scenario) -> bool:
        return self.scenario.question == scenario.question

    @cached_property
    def total_mass(self) -> float:
        return float(self.spectrum.moment(0))

    @cached_property
    def typical_x(self) -> float:
        """A point well inside a bulk."""
        esd = self.spectrum
        if not len(esd.support):
            return float(max(values.max() for values in esd.mixture.eigenvalues))
        # Past the median, which is often an edge.
        return float(esd.ppf(esd.atom + 0.6 * esd.masses.sum()))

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


def solve_scenario(
    scenario: Scenario,
    progress: Progress | None = None,
    start: Solved | None = None,
    preview: bool = False,
) -> Solved:
    """Solve at the scenario's settings, or for a `preview` at a rough tolerance."""
    mixture, method = mixture_of(scenario), scenario.solver.chosen()
    preview = preview and isinstance(method, EdgeNewton) and method.tolerance < PREVIEW_TOLERANCE
    # One population's edges are explicit, which at full tolerance beats following the old ones.
    near = start and start.scenario.model[-1] == scenario.model[-1] and len(mixture.weights) > 1
    started = time.perf_counter()
    spectrum = solve(
        mixture,
        EdgeNewton(tolerance=PREVIEW_TOLERANCE) if preview else method,
        start=start.spectrum if start and (near or preview) else None,
        device=scenario.solver.device,
        progress=progress,
    )
    return Solved(scenario, spectrum, time.perf_counter() - started, preview)
