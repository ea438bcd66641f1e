"""Who makes each eigenvalue: each population's part of the density, and its true variance there."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..model.mixture import Mixture
from .pointwise import PointSolution


class Makeup(NamedTuple):
    """A row for each x, and a column for each population. All are 0 outside the bulks."""

    heights: Array  # π x times the part of the density
    lifts: Array  # Im e_k

    @classmethod
    def of(cls, count: int, solutions: Sequence[PointSolution]) -> "Makeup":
        heights, lifts = np.zeros((2, len(solutions[0].z), count))
        for solution in solutions:
            members, e = solution.members, solution.e
            # A population that is almost absent here may have a lift of −1e-17.
            lifts[:, members] = np.maximum(e.imag, 0)
            influence = solution.equations.coupling.response(solution.owner, e).influence
            heights[:, members] = influence * lifts[:, members]
        return cls(heights, lifts)

    @property
    def shares(self) -> Array:
        return self.heights / self.heights.sum(axis=1, keepdims=True)


def true_variances(mixture: Mixture, x: Array, solutions: Sequence[PointSolution]) -> Array:
    """uᴴ Λ_k u = Im e_k / (π f), for the sample eigenvector u at x."""
    heights, lifts = Makeup.of(len(mixture.weights), solutions)
    if (absent := np.flatnonzero(mixture.weights == 0)).size:
        lifts[:, absent] = _traces(mixture, x, coefficients(mixture, solutions), absent).imag
    return lifts * (x / heights.sum(axis=1))[:, None]


def coefficients(mixture: Mixture, solutions: Sequence[PointSolution]) -> Array:
    """c for every population, and 0 for one that takes no part."""
    c = np.zeros((len(solutions[0].z), len(mixture.weights)), complex)
    for solution in solutions:
        c[:, solution.members] = solution.equations.coupling.c(solution.owner, solution.e)
    return c


def _traces(mixture: Mixture, x: Array, c: Array, wanted: Array) -> Array:
    """τ(Λ_k R) for populations that have no rows, and so no unknown in the equations."""
    terms = stacked(mixture)
    traces = np.empty((len(x), len(wanted)), complex)
    for row, (point, own) in enumerate(zip(x, c, strict=True)):
        total = np.tensordot(own, terms, 1)
        if terms.ndim == 2:
            traces[row] = np.average(terms[wanted] / (total - point), 1, mixture.multiplicities)
        else:
            resolvent = np.linalg.inv(total - point * np.eye(len(total)))
            traces[row] = np.einsum("kab,ba->k", terms[wanted], resolvent) / len(total)
    return traces


def stacked(mixture: Mixture) -> Array:
    """The populations as they were given: K×M if all are diagonals, and else K×M×M."""
    dense = any(population.ndim == 2 for population in mixture.populations)
    return np.array([np.diag(p) if dense and p.ndim == 1 else p for p in mixture.populations])
