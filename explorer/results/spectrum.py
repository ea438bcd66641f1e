"""A scenario's spectrum."""

import copy
import time
from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core import EdgeNewton, Mixture, Spectrum, solve

from ..scenario.matrix import Array
from ..scenario.mixture import dense_size, mixture_of
from ..scenario.settings import Scenario
from ..scenario.solver import METHODS, Solver
from ..scenario.wording import counted
from .analysis import (
    GRACE_SECONDS,
    HOLD_SECONDS,
    Analysis,
    Load,
    Progress,
    Remark,
    Result,
    is_small,
)

#: Under a pixel on a plot of 1000 pixels' height.
PREVIEW_TOLERANCE = 1e-3
#: Up to this size a solve on matrices takes about a tenth of a second.
INSTANT_DENSE = 16
#: Beyond this size even a rough solve of new matrices takes over half a second.
SKETCHED_DENSE = 128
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
        """The scenario's own, which a preview's spectrum may only resemble."""
        return mixture_of(self.scenario) if self.preview else self.spectrum.mixture

    @cached_property
    def shares(self) -> Array:
        return shares_on_grid(self.spectrum)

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
    """Each population's distinct positive eigenvalues, thinned to what can be seen."""
    present = True if mixture.multiplicities is None else mixture.multiplicities > 0
    distinct = [np.unique(values[present & (values > 0)]) for values in mixture.eigenvalues]
    return [values[:: 1 + len(values) // MOST_RUG_MARKS] for values in distinct]


def is_quick(scenario: Scenario) -> bool:
    """Whether a solve surely takes no longer than making the page."""
    specs = scenario.covariances
    listed = all(spec.family == "eigenvalues" and not spec.rotation for spec in specs)
    listed = listed and scenario.rows.kind == "equal"
    return listed and sum(len(s.eigenvalues) for s in specs) <= 8 and scenario.solver == Solver()


def is_instant(scenario: Scenario) -> bool:
    """Whether the full solve is over before a preview would have been painted."""
    return is_small(scenario) and (dense_size(scenario.covariances) or 0) <= INSTANT_DENSE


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
        if not same and (dense_size(scenario.covariances) or 0) > SKETCHED_DENSE:
            mixture = _commuting(mixture)
    # One population's edges are explicit, which at full tolerance beats following the old ones.
    near = preview or (same and (len(mixture.weights) > 1 or mixture.row_variances is not None))
    started = time.perf_counter()
    spectrum = solve(
        mixture,
        method,
        start=start.spectrum if start and near else None,
        device=scenario.solver.device,
        progress=progress,
    )
    return Solved(scenario, spectrum, time.perf_counter() - started, preview)


def _commuting(mixture: Mixture) -> Mixture:
    """The populations' diagonals in the eigenvectors of their mean.

    That model needs no matrix, and its spectrum has the same mean and mean square.
    """
    matrices = [np.diag(p) if p.ndim == 1 else p for p in mixture.populations]
    _, basis = np.linalg.eigh(np.tensordot(mixture.weights, matrices, 1))
    diagonals = np.array([(basis.conj() * (m @ basis)).sum(axis=0).real for m in matrices])
    legible = diagonals > 1e-13 * diagonals.max(axis=1, keepdims=True)
    return mixture.replace(populations=list(diagonals * legible))


class Solve(Analysis[Solved]):
    """A preview first if a slider moves or the solve is slow, and then the full tolerance."""

    activity = "Solving"
    urgent = True

    @cached_property
    def current(self) -> Solved | None:
        latest = self.latest
        return latest if latest and latest.answers(self.scenario) else None

    @property
    def preview(self) -> bool:
        solver = self.scenario.solver
        if self.current or (
            solver.method == "edge-newton" and solver.tolerance >= PREVIEW_TOLERANCE
        ):
            return False
        if not is_instant(self.scenario):
            return True
        # In a busy class, drawing a tiny model twice costs more than its preview saves.
        wasteful = self.crowded and is_quick(self.scenario)
        return self.dragging and solver.method == "edge-newton" and not wasteful

    def wanted(self) -> bool:
        return not self.current or (self.current.preview and not self.playing)

    def inputs(self) -> object:
        if self.current:
            return self.current, self.dragging
        return self.scenario.solve_inputs, self.preview

    def load(self) -> Load:
        instant = is_small(self.scenario) and self.scenario.solver.method == "edge-newton"
        return Load.INSTANT if instant else Load.HEAVY

    def delay(self) -> float:
        return HOLD_SECONDS if self.dragging and self.current else 0

    def grace(self) -> float:
        return GRACE_SECONDS if self.dragging and not self.current else 0

    def shared_key(self) -> Hashable | None:
        return None if self.preview else self.scenario.solve_inputs

    def adopted(self, result: Solved) -> Solved:
        return _copied(result, "scenario", self.scenario)

    def compute(self, progress: Progress) -> Iterator[Solved]:
        solved = solve_scenario(self.scenario, progress, self.latest, self.preview)
        if self.scenario.is_filled:
            _ = solved.shares  # here, where it delays no other page
        yield solved

    def remark(self) -> Remark:
        if (solved := self.latest) is None:
            return Remark()
        esd, seconds = solved.spectrum, solved.seconds
        parts = [
            counted(len(esd.support), "bulk"),
            "provisional preview" if solved.preview else f"mass {solved.total_mass:.6f}",
            METHODS[solved.method],
            esd.device.upper(),
            f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s",
        ]
        return Remark(" · ".join(parts), warning=esd.message)


class AfterSolve(Analysis[Result]):
    """An analysis of the finished spectrum."""

    @cached_property
    def solved(self) -> Solved:
        """The latest spectrum, which is the scenario's own if this is `ready`."""
        return self.results.get(Solve)  # type: ignore[return-value]

    @property
    def ready(self) -> bool:
        return bool(self.solved and not self.solved.preview and self.solved.answers(self.scenario))

    def adopted(self, result: Result) -> Result:
        return _copied(result, "solved", self.solved)


def _copied(result: Result, name: str, value: object) -> Result:
    """Unlike `replace`, this keeps what the result has cached."""
    own = copy.copy(result)
    vars(own)[name] = value
    return own
