"""Which populations each bulk is made of, and their true variances along its eigenvectors."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid

from solver_core import Spectrum

from ..scenario.matrix import Array
from .analysis import Inputs, Progress
from .spectrum import AfterSolve, Solved, shares_on_grid


@dataclass(frozen=True, eq=False)
class Composition:
    solved: Solved
    by_bulk: Array  # a row for each bulk, which sums to 1
    x: Array
    variances: Array  # a row for each x, with NaN between the bulks


class BulkComposition(AfterSolve[Composition]):
    def inputs(self) -> Inputs:
        return (self.solved,)

    def compute(self, progress: Progress) -> Iterator[Composition]:
        esd = self.solved.spectrum
        yield Composition(
            self.solved, by_bulk(esd, self.solved.bulks.support), esd.x, esd.variances(esd.x)
        )


def by_bulk(esd: Spectrum, support: Array) -> Array:
    """Each population's share of each bulk, to about four digits."""
    masses = cumulative_trapezoid(shares_on_grid(esd), esd.cdf(esd.x), axis=0, initial=0)
    ends = np.minimum(np.searchsorted(esd.x, support), len(esd.x) - 1)
    parts = masses[ends[:, 1]] - masses[ends[:, 0]]
    return np.asarray(parts / np.maximum(parts.sum(axis=1, keepdims=True), 1e-300))
