"""A scenario's spectrum."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core import EdgeNewton, Mixture, Spectrum, solve

from ..scenario.matrix import Array
from ..scenario.mixture import dense_size, mixture_of
from ..scenario.settings import Population, Scenario
from .analysis import Analysis, Inputs, Progress, Result, Results
from .tail import Bulks, bulks_of, has_tail

#: An error of one pixel on a plot that is 1000 pixels high.
PREVIEW_TOLERANCE = 1e-3
#: Beyond this size even a rough solve of new matrices takes over half a second, so the preview
#: solves a commuting approximation.
LARGEST_EXACT_PREVIEW = 128
#: More marks would merge into a bar.
MOST_RUG_MARKS = 200


@dataclass(frozen=True, eq=False)
class Solved:
    scenario: Scenario
    spectrum: Spectrum
    seconds: float
    preview: bool = False

    @property
    def method(self) -> str:
        return "edge-newton" if self.preview else self.scenario.solver.method

    def answers(self, scenario: Scenario) -> bool:
        return self.scenario.solve_inputs == scenario.solve_inputs

    @property
    def mixture(self) -> Mixture:
        """The scenario's mixture. A preview may have solved an approximation of it."""
        return mixture_of(self.scenario) if self.preview else self.spectrum.mixture

    @cached_property
    def shares(self) -> Array:
        return shares_on_grid(self.spectrum)

    @cached_property
    def bulks(self) -> Bulks:
        """Those that the page states. With Student rows they are not the spectrum's."""
        return bulks_of(self.spectrum, has_tail(self.scenario))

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


def populations_of(scenario: Scenario, solved: Solved) -> tuple[Population, ...]:
    """Those that were solved, with their latest names: a new name needs no solve."""
    now, then = scenario.populations, solved.scenario.populations
    return now if len(now) == len(then) else then


def shares_on_grid(esd: Spectrum) -> Array:
    """Each population's share of the density at `esd.x`. An edge has that of its neighbour."""
    inside = esd.density > 0
    if not inside.any():
        return np.zeros((len(esd.x), len(esd.mixture.weights)))
    x = esd.x[inside]
    shares = np.nan_to_num(esd.parts(x) / esd.density[inside, None])
    nearest = np.rint(np.interp(np.arange(len(esd.x)), np.flatnonzero(inside), np.arange(len(x))))
    return np.asarray(shares[nearest.astype(int)])


def rug(mixture: Mixture) -> list[Array]:
    """Each population's distinct positive eigenvalues, thinned for the eye. A law has none."""
    present = True if mixture.multiplicities is None else mixture.multiplicities > 0
    distinct = [np.unique(values[present & (values > 0)]) for values in mixture.eigenvalues]
    laws = bands(mixture)
    return [
        values[: 0 if k in laws else None : 1 + len(values) // MOST_RUG_MARKS]
        for k, values in enumerate(distinct)
    ]


def bands(mixture: Mixture) -> dict[int, Array]:
    """The ends of each law, by its population. A log axis needs the lower one positive."""
    supports = {
        k: population.support()
        for k, population in enumerate(mixture.populations)
        if not isinstance(population, np.ndarray)
    }
    return {k: np.array([low or 1e-12 * high, high]) for k, (low, high) in supports.items()}


def solve_scenario(
    scenario: Scenario,
    progress: Progress | None = None,
    start: Solved | None = None,
    preview: bool = False,
) -> Solved:
    """Solve at the scenario's settings, or for a `preview` at a rough tolerance."""
    mixture, method = mixture_of(scenario), scenario.solver.chosen()
    same = start is not None and start.scenario.covariances == scenario.covariances
    if preview:
        method = EdgeNewton(tolerance=PREVIEW_TOLERANCE)
        if not same and (dense_size(scenario.covariances) or 0) > LARGEST_EXACT_PREVIEW:
            mixture = _commuting(mixture)
    # One population's edges have a formula, which at full tolerance is faster than a warm start.
    warm = preview or (same and (len(mixture.weights) > 1 or mixture.row_variances is not None))
    started = time.perf_counter()
    spectrum = solve(
        mixture,
        method,
        start=start.spectrum if start and warm else None,
        device=scenario.solver.device,
        progress=progress,
    )
    return Solved(scenario, spectrum, time.perf_counter() - started, preview)


def final_solve(scenario: Scenario, results: Results) -> Solved:
    """The latest spectrum, unless it is a preview or belongs to other settings."""
    shown = Solve(scenario, results).current
    return shown if shown and not shown.preview else solve_scenario(scenario)


def _commuting(mixture: Mixture) -> Mixture:
    """The populations' diagonals in the eigenvectors of their mean.

    That model needs no matrix, and its spectrum has the same mean and mean square.
    """
    matrices = [np.diag(p) if p.ndim == 1 else p for p in map(np.asarray, mixture.populations)]
    _, basis = np.linalg.eigh(np.tensordot(mixture.weights, matrices, 1))
    diagonals = np.array([(basis.conj() * (m @ basis)).sum(axis=0).real for m in matrices])
    above_rounding = diagonals > 1e-13 * diagonals.max(axis=1, keepdims=True)
    return mixture.replace(populations=list(np.where(above_rounding, diagonals, 0)))


@dataclass(eq=False)
class Solve(Analysis[Solved]):
    #: Whether to solve at a rough tolerance.
    preview: bool = False

    @cached_property
    def current(self) -> Solved | None:
        """The latest spectrum, if it belongs to the scenario. It may be a preview."""
        latest = self.latest
        return latest if latest and latest.answers(self.scenario) else None

    def inputs(self) -> Inputs:
        return self.scenario.solve_inputs, self.preview

    def compute(self, progress: Progress) -> Iterator[Solved]:
        solved = solve_scenario(self.scenario, progress, self.latest, self.preview)
        # Cached in the worker, not in the server's thread.
        _ = solved.bulks, self.scenario.is_filled and solved.shares
        yield solved


class AfterSolve(Analysis[Result]):
    """An analysis that depends on the spectrum at full tolerance, so it runs only if `ready`."""

    @cached_property
    def solved(self) -> Solved:
        """The latest spectrum, which belongs to the scenario if this is `ready`."""
        return self.results.get(Solve)  # type: ignore[return-value]

    @property
    def ready(self) -> bool:
        return bool(self.solved and not self.solved.preview and self.solved.answers(self.scenario))
