"""Both methods on one mixture, and the grid points at which MIXANDMIX went wrong."""

from dataclasses import dataclass

import numpy as np

from solver_core import Spectrum, solve

from ..jobs import Progress
from ..matrix import Array
from ..scenario import Solver
from .spectrum import Solved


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


def compare(solved: Solved, settings: Solver, progress: Progress) -> Compared:
    mixture = solved.spectrum.mixture
    if settings.method == "mixandmix":
        exact, paper = (
            solve(mixture, settings.edge_newton(), device=settings.device, progress=progress),
            solved.spectrum,
        )
    else:
        exact, paper = (
            solved.spectrum,
            solve(mixture, settings.mixandmix(), device=settings.device, progress=progress),
        )
    x = np.setdiff1d(paper.nodes, paper.unconverged)
    truth = x * exact.pdf(x)
    # Beside an edge, a point may read zero just because its density is within the accuracy.
    visible = truth > 30 * settings.epsilon * (exact.x * exact.density).max(initial=0)
    return Compared(solved, exact, paper, x[visible & (x * paper.pdf(x) < truth / 2)])
