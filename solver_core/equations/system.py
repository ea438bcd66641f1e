"""The equations h = g(e) − e = 0 for a batch of problems of one shape.

    d_k = 1 + γ e_k      c_k = α_k / d_k      R = (Σ c_k Λ_k − zI)⁻¹      g_j = τ(Λ_j R)

Steps are relative, y_k = δd_k / d_k, so that no quantity has a unit and twelve decades of
eigenvalues scale like one. The large arrays stay in the kernel; these are K numbers a point.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from ..checks import EPS, Array
from ..compute.backend import Backend
from ..model.blocks import DenseBlock, DiagonalBlock
from ..model.structure import Problem
from .dense import DenseKernel
from .diagonal import DiagonalKernel
from .kernel import Kernel, Results

# Beyond this amplification of rounding, a dense point is evaluated again in a whitened basis.
ILL_CONDITIONED = 1e4


class Linearisation(NamedTuple):
    """To first order, (I − jacobian) y = residual − drift · δlog z."""

    residual: Array  # γ h / d
    jacobian: Array  # J, in the variables y
    drift: Array
    reach: Array  # how strongly each of log c_1, ..., log c_K, log z changes R
    noise: Array  # the rounding error of the residual


class Fold(NamedTuple):
    """J's spectral radius at a real point, with its derivatives in y and in log x."""

    radius: Array
    by_step: Array
    by_position: Array
    mode: Array  # J's eigenvector
    pull: Array  # the drift along that eigenvector


class Count(NamedTuple):
    """At a point in a gap: the mass above it, and where the next bulks may be."""

    mass_above: Array
    below: Array
    above: Array


class Equations:
    """Each method takes, for every point, its problem's index `owner`, its z and its e."""

    def __init__(self, problems: Sequence[Problem], backend: Backend) -> None:
        self.problems, self.backend = problems, backend
        self.weights = np.array([problem.weights for problem in problems])
        self.gamma = np.array([[problem.gamma] for problem in problems])
        self.traces = np.array([problem.block.traces for problem in problems])
        self.evaluations = np.zeros(len(problems), int)
        #: Called between chunks of work. It cancels by raising.
        self.tick: Callable[[], object] | None = None
        blocks = [problem.block for problem in problems]
        self.kernel: Kernel = (
            DenseKernel(cast(list[DenseBlock], blocks), backend)
            if isinstance(blocks[0], DenseBlock)
            else DiagonalKernel(cast(list[DiagonalBlock], blocks), backend)
        )
        #: Whether evaluations cost more than the rounds that they come in.
        self.costly = self.kernel.heavy

    @cached_property
    def ceilings(self) -> Array:
        return np.array([problem.ceiling for problem in self.problems])

    @cached_property
    def hard_edges(self) -> Array:
        return np.array([problem.rank.hard_edge for problem in self.problems])

    def far_field(self, owner: Array, z: Array) -> Array:
        """e_k = −τ(Λ_k)/z, the solution far from the spectrum."""
        return -self.traces[owner] / z[:, None]

    def d(self, owner: Array, e: Array) -> Array:
        return 1 + self.gamma[owner] * e

    def sigma(self, owner: Array, e: Array) -> Array:
        """σ = Σ c_k e_k. On the real axis Im σ = π x f(x)."""
        weights, d = self.weights[owner], self.d(owner, e)
        shares = weights / (d.real**2 + d.imag**2)
        return (shares * (e * d.conj()).real).sum(axis=1) + 1j * (shares * e.imag).sum(axis=1)

    def g(self, owner: Array, z: Array, e: Array) -> Array:
        coefficients = self._coefficients(owner, z, e)
        (first,) = self._run(self.kernel.first_order, owner, coefficients)
        return first[:, :-1] / coefficients[:, :-1]

    def stieltjes(self, owner: Array, z: Array, e: Array) -> Array:
        """τ(R) over the space that the populations span."""
        return -self._second_order(owner, self._coefficients(owner, z, e))[0][:, -1] / z

    def linearise(self, owner: Array, z: Array, e: Array) -> Linearisation:
        coefficients = self._coefficients(owner, z, e)
        return self._linearisation(owner, coefficients, e, self._second_order(owner, coefficients))

    def fold(self, owner: Array, x: Array, e: Array) -> tuple[Linearisation, Fold]:
        """Linearise the equations and J's spectral radius at real (x, e)."""
        coefficients = self._coefficients(owner, x, e)
        scale = np.sqrt(self.gamma[owner] / self.weights[owner])
        results = self._second_order(owner, coefficients, scale)
        linear = self._linearisation(owner, coefficients, e, results)
        radius, mode, third = results[4:]
        by_step = 2 * (third[:, :-1] - radius[:, None] * mode**2)
        pull = (mode * linear.drift / scale).sum(axis=1)
        return linear, Fold(radius, by_step, -2 * third[:, -1], scale * mode, pull)

    def count(self, owner: Array, x: Array, e: Array) -> Count:
        """1 − F(x) = (share of the eigenvalues of Σ c_k Λ_k above x) + Σ_{d_k < 0} α_k/γ."""
        coefficients = self._coefficients(owner, x, e)
        positive, below, above = self._run(self.kernel.count, owner, coefficients)
        passed = (self.weights[owner] * (coefficients[:, :-1] < 0)).sum(axis=1)
        return Count(positive + passed / self.gamma[owner, 0], x + below, x + above)

    def _coefficients(self, owner: Array, z: Array, e: Array) -> Array:
        return np.concatenate([self.weights[owner] / self.d(owner, e), -z[:, None]], axis=1)

    def _second_order(self, owner: Array, *arguments: Array) -> list[Array]:
        kernel = self.kernel
        results = self._run(kernel.second_order, owner, *arguments)
        if isinstance(kernel, DenseKernel):
            # A nearly singular A amplifies rounding in any basis; only the excess can be helped.
            excess = results[3].sum(axis=1) / (1 + np.abs(results[1][:, -1, -1]))
            poor = np.flatnonzero(~(excess < ILL_CONDITIONED))
            if poor.size:
                again = (argument[poor] for argument in arguments)
                better = self._run(kernel.careful_second_order, owner[poor], *again)
                for result, replacement in zip(results, better, strict=True):
                    result[poor] = replacement
        return results

    def _linearisation(
        self, owner: Array, coefficients: Array, e: Array, results: list[Array]
    ) -> Linearisation:
        first, second, reach, noise = results[:4]
        if coefficients.dtype.kind == "f":
            first, second = first.real, second.real
        ratio = self.gamma[owner] / self.weights[owner]
        held = coefficients[:, :-1] * e
        rows = ratio[:, :, None] * second[:, :-1]
        return Linearisation(
            ratio * (first[:, :-1] - held),
            rows[:, :, :-1],
            rows[:, :, -1],
            reach,
            EPS * ratio * (noise[:, :-1] + np.abs(held)),
        )

    def spend(self, owner: Array) -> None:
        """Count an evaluation for each point, and give the caller a chance to cancel."""
        if self.tick:
            self.tick()
        self.evaluations += np.bincount(owner, minlength=len(self.evaluations))

    def _run(self, work: Callable[..., Results], owner: Array, *arguments: Array) -> list[Array]:
        self.spend(owner)
        kernel = self.kernel
        return self.backend.run(
            work, (owner, *arguments), kernel.item_bytes, kernel.heavy, self.tick
        )
