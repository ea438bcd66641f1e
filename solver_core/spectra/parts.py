"""Each population's part of the density, and its true variance along a sample eigenvector u.

With σ_k = c_k e_k and ψ_k = z τ(Λ_k R), which is z e_k for a population that has rows:

    f(x) = Σ f_k(x)      f_k(x) = Im σ_k / (πx)      uᴴ Λ_k u = Im ψ_k / Σ Im σ_j

Both are as smooth as e, so they are interpolated between the nodes of the solve. As z → 0, −ψ_k
tends to the atom times the mean of uᴴ Λ_k u over the null space.
"""

from collections.abc import Sequence
from functools import partial
from typing import cast

import numpy as np

from ..checks import Array
from ..compute.backend import CPU
from ..edge_newton.curve import BulkCurve
from ..edge_newton.resolve import resolving
from ..equations import Equations
from ..equations.solution import Curve
from ..model.mixture import Mixture, arrays_of, panels_of
from ..model.quadrature import Quadrature
from ..model.structure import Problem
from .averages import integral
from .pointwise import PointSolution, solution_at

#: The limit z → 0 is taken from this share of the lowest edge. The error is its square.
NEAR_ZERO = 1e-6


class Parts:
    """Im σ_k and Im ψ_k along the curve of one group of populations."""

    def __init__(self, mixture: Mixture, problem: Problem, curve: Curve) -> None:
        columns = partial(_columns, mixture, Equations([problem], CPU))
        if isinstance(curve, BulkCurve):
            curve, self._values = resolving(curve, problem, columns)
        else:
            self._values = columns(curve.nodes, curve.e)
        self.problem, self.curve = problem, curve

    def __call__(self, x: Array) -> Array:
        """(n, 2K): Im σ_k and then Im ψ_k. All are 0 outside the bulks."""
        # Where a population's part is tiny, rounding can make it negative.
        return np.maximum(self.curve.imaginary_parts(self._values, x), 0)

    def bulk_trace(self, k: int) -> float:
        """∫ uᴴ Λ_k u f(x) dx over this group's bulks."""

        def variance(x: Array) -> Array:
            sigma, psi = np.hsplit(self(x.ravel()), 2)
            return (psi[:, k] / sigma.sum(axis=1)).reshape(x.shape)

        return integral(variance, self.curve, self.curve.support).real

    def null_traces(self) -> Array:
        """The limit of −ψ_k for the group's members. The curve must be Edge-Newton's."""
        power = cast(BulkCurve, self.curve).power
        # Nearer to a hard edge than its lowest node, rounding dominates.
        z = -self.curve.nodes[0] * (1 if power else NEAR_ZERO) * np.array([1.0, 2.0])
        near, far = -z[:, None] * solution_at(self.problem, self.curve, z, exact=True).e.real
        # Richardson's extrapolation: ψ approaches its limit as |z|^power, or else linearly.
        return near + (near - far) / (2 ** (power or 1) - 1)


def null_traces(mixture: Mixture, groups: Sequence[Parts]) -> Array:
    """τ(Λ_k P) for all K populations, where P projects on the sample's null space."""
    traces = np.zeros(len(mixture.weights))
    for group in groups:
        traces[group.problem.block.members] = group.null_traces()
    # A population with no rows has no e_k. It gets what the bulks leave of its trace.
    for k in np.flatnonzero(mixture.weights == 0).tolist():
        whole = _traces(mixture, -np.ones(1), np.zeros((1, len(traces))), np.array([k]))
        traces[k] = whole[0, 0].real - sum(group.bulk_trace(k) for group in groups)
    return np.maximum(traces, 0)


def _columns(mixture: Mixture, equations: Equations, x: Array, e: Array) -> Array:
    """σ_k and then ψ_k for all K populations (n, 2K), from one group's solutions e at x."""
    members = equations.problems[0].block.members
    response = equations.coupling.response(np.zeros(len(x), int), e)
    c, sigma, psi = np.zeros((3, len(x), len(mixture.weights)), complex)
    c[:, members], psi[:, members] = response.c, e
    # Im(c_k e_k) would cancel if it were taken from the product.
    sigma[:, members] = (response.c * e).real + 1j * response.density_weight * e.imag
    if (absent := np.flatnonzero(mixture.weights == 0)).size:
        psi[:, absent] = _traces(mixture, x, c, absent)
    return np.hstack([sigma, x[:, None] * psi])


def coefficients(mixture: Mixture, solutions: Sequence[PointSolution]) -> Array:
    """c_k = α_k ⟨s/d_k⟩, n×K. It is 0 for a population that is zero or has no weight."""
    c = np.zeros((len(solutions[0].z), len(mixture.weights)), complex)
    for solution in solutions:
        c[:, solution.members] = solution.equations.coupling.c(solution.owner, solution.e)
    return c


def _traces(mixture: Mixture, x: Array, c: Array, wanted: Array) -> Array:
    """τ(Λ_k R) for populations that have no rows, and so no unknown in the equations."""
    terms, shares, panels = stacked(mixture), mixture.multiplicities, panels_of(mixture)
    quadrature = Quadrature([panels]) if panels else None
    traces = np.empty((len(x), len(wanted)), complex)
    for row, (point, c_at_point) in enumerate(zip(x, c, strict=True)):
        if quadrature:
            (terms,), (shares,) = quadrature.rule(np.zeros(1, int), c_at_point[None], point[None])
        total = np.tensordot(c_at_point, terms, 1)
        if terms.ndim == 2:
            traces[row] = np.average(terms[wanted] / (total - point), 1, shares)
        else:
            resolvent = np.linalg.inv(total - point * np.eye(len(total)))
            traces[row] = np.einsum("kab,ba->k", terms[wanted], resolvent) / len(total)
    return traces


def stacked(mixture: Mixture) -> Array:
    """The populations as they were given: K×M if all are diagonals, and else K×M×M."""
    arrays = arrays_of(mixture)
    dense = any(array.ndim == 2 for array in arrays)
    return np.array([np.diag(array) if dense and array.ndim == 1 else array for array in arrays])
