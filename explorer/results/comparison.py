"""Both methods on one mixture, and the grid points at which MIXANDMIX went wrong."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solver_core import Spectrum, solve

from ..scenario.matrix import Array
from ..scenario.solver import Solver
from ..scenario.wording import counted, percent
from .analysis import Inputs, Progress
from .spectrum import AfterSolve, Solved

#: Over all the bulks, for the mean error.
ERROR_POINTS = 10_000


@dataclass(frozen=True, eq=False)
class Compared:
    solved: Solved
    exact: Spectrum
    paper: Spectrum
    spurious: Array

    @property
    def other(self) -> Spectrum:
        """The curve of the method that is not the chosen one."""
        return self.paper if self.exact is self.solved.spectrum else self.exact

    @property
    def faults(self) -> Array:
        """The spurious points, then those that ran out of iterations."""
        return np.concatenate([self.spurious, self.paper.unconverged])

    @cached_property
    def figures(self) -> str:
        """MIXANDMIX's cost, and its mean absolute error over the bulks, each counting alike."""
        exact, paper, points = self.exact, self.paper, len(self.paper.nodes)
        low, high = exact.support.T
        x = np.linspace(low, high, max(ERROR_POINTS // max(len(low), 1), 20)).ravel()
        error = np.abs(paper.pdf(x) - exact.pdf(x)).mean() if x.size else 0
        steps = paper.evaluations / points
        cost = f"{points:,} points, {steps:.0f} steps each on average"
        return f"MIXANDMIX: {cost}, mean error {error:.2g}."

    @cached_property
    def diagnosis(self) -> str:
        """In words, where MIXANDMIX went wrong and why."""
        exact, paper = self.exact, self.paper
        missed = ~_holds_any(exact.support, paper.nodes)
        gaps = exact.support.ravel()[1:-1].reshape(-1, 2)
        skipped = int(np.count_nonzero(~_holds_any(gaps, paper.nodes)))
        faults = []
        if missed.any():
            faults.append(
                f"its grid has no point in {counted(missed.sum(), 'bulk')} with "
                f"{percent(exact.masses[missed].sum())} of the mass (raise the margin)"
            )
        if len(self.spurious):
            faults.append(f"{counted(len(self.spurious), 'point')} fell to zero (click a dot)")
        if len(paper.unconverged):
            faults.append(f"{counted(len(paper.unconverged), 'point')} ran out of iterations")
        if skipped:
            faults.append(f"its grid steps over {counted(skipped, 'gap')}")
        if faults:
            return f"But {'; '.join(faults)}."
        distance = np.abs(paper.cdf(exact.x) - exact.cdf(exact.x)).max(initial=0)
        return f"No point failed. The two CDFs differ by up to {distance:.1g}."


class Comparison(AfterSolve[Compared]):
    def inputs(self) -> Inputs | None:
        return (self.solved, self.scenario.solver) if self.scenario.view.compare else None

    def compute(self, progress: Progress) -> Iterator[Compared]:
        progress(0)
        yield compare(self.solved, self.scenario.solver, progress)


def compare(solved: Solved, settings: Solver, progress: Progress) -> Compared:
    mixture = solved.spectrum.mixture
    is_paper = settings.method == "mixandmix"
    method = settings.edge_newton() if is_paper else settings.mixandmix()
    other = solve(mixture, method, device=settings.device, progress=progress)
    exact, paper = (other, solved.spectrum) if is_paper else (solved.spectrum, other)
    x = np.setdiff1d(paper.nodes, paper.unconverged)
    truth = x * exact.pdf(x)
    # Beside an edge, a point may read zero just because its density is within the accuracy.
    visible = truth > 30 * settings.epsilon * (exact.x * exact.density).max(initial=0)
    spurious = x[visible & (x * paper.pdf(x) < truth / 2)]
    found = Compared(solved, exact, paper, spurious)
    _ = found.figures  # cached in the worker
    return found


def _holds_any(intervals: Array, ascending: Array) -> Array:
    return np.diff(np.searchsorted(ascending, intervals))[:, 0] > 0
