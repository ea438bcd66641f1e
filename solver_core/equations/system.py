"""The equations h = g(e) − e = 0 for a batch of problems of one shape.

    R = (Σ c_k Λ_k − zI)⁻¹      g_j = τ(Λ_j R)

`coupling` has c(e), and the relative steps y. The large arrays stay in the kernel; these are
K numbers a point.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple, cast

import numpy as np

from ..checks import EPS, Array
from ..compute.backend import Backend
from ..compute.stacks import apply, inverses
from ..model.blocks import DenseBlock, DiagonalBlock
from ..model.structure import Problem
from .coupling import Response, coupling_of
from .dense import DenseKernel
from .diagonal import DiagonalKernel
from .kernel import Expansion, Kernel, Results

#: Beyond this amplification of rounding, a dense point is evaluated again in a whitened basis.
#: That leaves twelve digits, four more than the default tolerance needs.
ILL_CONDITIONED = 1e4
#: A few roundings of single precision, for the products and their sums.
SINGLE_ROUNDING = 5e-7


class Linearisation(NamedTuple):
    """To first order, (I − jacobian) y = residual − drift · δlog z."""

    residual: Array  # h / lever
    jacobian: Array  # J, in the variables y
    drift: Array
    reach: Array  # how strongly each of y_1, ..., y_K and log z changes R
    noise: Array  # the rounding error of the residual
    blur: Array  # the error of each row of the Jacobian, if it was taken roughly
    bow: Array  # g's second-order term in c along Newton's step, where that is known
    curl: Array  # and c's own in y
    influence: Array  # of each y_k on σ


class Fold(NamedTuple):
    """J's spectral radius at a real point, with its derivatives in y and in log x."""

    radius: Array
    by_step: Array
    by_position: Array
    mode: Array  # J's eigenvector
    left: Array  # and its left one
    pull: Array  # the drift along those


class Count(NamedTuple):
    """At a point in a gap: the mass above it, and where the next bulks may be."""

    mass_above: Array
    below: Array
    above: Array


class Equations:
    """Each method takes, for every point, its problem's index `owner`, its z and its e."""

    def __init__(self, problems: Sequence[Problem], backend: Backend) -> None:
        self.problems, self.backend = problems, backend
        self.coupling = coupling_of(problems)
        self.unknowns = len(problems[0].weights)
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
        #: Whether `linearise_roughly` saves anything.
        self.can_be_rough = self.costly and isinstance(self.kernel, DenseKernel)

    @cached_property
    def ceilings(self) -> Array:
        return np.array([problem.ceiling for problem in self.problems])

    @cached_property
    def hard_edges(self) -> Array:
        return np.array([problem.rank.hard_edge for problem in self.problems])

    def far_field(self, owner: Array, z: Array) -> Array:
        """e_k = −τ(Λ_k)/z, the solution far from the spectrum."""
        return -self.traces[owner] / z[:, None]

    def g(self, owner: Array, z: Array, e: Array) -> Array:
        coefficients = _with_z(self.coupling.c(owner, e), z)
        (first,) = self._run(self.kernel.first_order, owner, coefficients)
        return first[:, :-1] / coefficients[:, :-1]

    def stieltjes(self, owner: Array, z: Array, e: Array) -> Array:
        """τ(R) over the space that the populations span."""
        return -self._second_order(owner, _with_z(self.coupling.c(owner, e), z)).first[:, -1] / z

    def linearise(self, owner: Array, z: Array, e: Array) -> Linearisation:
        response = self.coupling.response(owner, e)
        expansion = self._second_order(owner, _with_z(response.c, z))
        return _linearisation(response, e, expansion)

    def linearise_roughly(self, owner: Array, z: Array, e: Array, rough: Array) -> Linearisation:
        """Where `rough` allows, at half the cost and with the larger errors that it reports."""
        kernel = self.kernel
        if not (rough.any() and isinstance(kernel, DenseKernel)):
            return self.linearise(owner, z, e)
        if not rough.all():
            halves = [
                self.linearise_roughly(owner[rows], z[rows], e[rows], rough[rows])
                for rows in (rough, ~rough)
            ]
            order = np.argsort(np.argsort(~rough, kind="stable"))
            return Linearisation(
                *(np.concatenate(pair)[order] for pair in zip(*halves, strict=True))
            )
        response = self.coupling.response(owner, e)
        stiffness = response.c * response.lever / response.gain
        first, second, reach, noise, third, growth = self._run(
            kernel.rough_third_order, owner, _with_z(response.c, z), response.c * e, stiffness
        )
        linear = _linearisation(
            response, e, Expansion(first, second, reach, noise * growth[:, None])
        )
        blur = SINGLE_ROUNDING * noise.sum(axis=1, keepdims=True) / np.abs(stiffness)
        return linear._replace(blur=blur, bow=third / (response.c * response.lever))

    def log_slope(self, owner: Array, z: Array, e: Array) -> Array:
        """At a solution, dy/dlog z."""
        linear = self.linearise(owner, z, e)
        return -apply(inverses(np.eye(self.unknowns) - linear.jacobian), linear.drift)

    def fold(self, owner: Array, x: Array, e: Array) -> tuple[Linearisation, Fold]:
        """Linearise the equations and J's spectral radius at real (x, e)."""
        response = self.coupling.response(owner, e)
        ratio = 1 / (response.c * response.lever)
        scale = np.sqrt(ratio * response.gain)
        expansion = self._second_order(owner, _with_z(response.c, x), scale)
        linear = _linearisation(response, e, expansion)
        radius, mode, third = expansion.radius, expansion.mode, expansion.third
        by_step = 2 * (response.gain * third[:, :-1] - response.curl * radius[:, None] * mode**2)
        right, left = mode * ratio / scale, mode * scale / ratio
        pull = (left * linear.drift).sum(axis=1)
        return linear, Fold(radius, by_step, -2 * third[:, -1], right, left, pull)

    def count(self, owner: Array, x: Array, e: Array) -> Count:
        """1 − F(x) = (share of the eigenvalues of Σ c_k Λ_k above x) + (rows with d_k < 0)/M."""
        coefficients = _with_z(self.coupling.c(owner, e), x)
        positive, below, above = self._run(self.kernel.count, owner, coefficients)
        return Count(positive + self.coupling.passed_mass(owner, e), x + below, x + above)

    def _second_order(self, owner: Array, *arguments: Array) -> Expansion:
        kernel = self.kernel
        expansion = Expansion(*self._run(kernel.second_order, owner, *arguments))
        if isinstance(kernel, DenseKernel):
            # A nearly singular A amplifies rounding in any basis; only the excess can be helped.
            excess = expansion.noise.sum(axis=1) / (1 + np.abs(expansion.second[:, -1, -1]))
            poor = np.flatnonzero(~(excess < ILL_CONDITIONED))
            if poor.size:
                again = (argument[poor] for argument in arguments)
                better = self._run(kernel.careful_second_order, owner[poor], *again)
                for result, replacement in zip(expansion, better, strict=False):
                    result[poor] = replacement
        return expansion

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


def _with_z(c: Array, z: Array) -> Array:
    """The coefficients of a kernel's K + 1 terms."""
    return np.concatenate([c, -z[:, None]], axis=1)


def _linearisation(response: Response, e: Array, expansion: Expansion) -> Linearisation:
    first, second, reach = expansion.first, expansion.second, expansion.reach
    if e.dtype.kind == "f":
        first, second = first.real, second.real
    ratio, held = 1 / (response.c * response.lever), response.c * e
    rows = ratio[:, :, None] * second[:, :-1]
    jacobian, noise = rows[:, :, :-1], np.abs(ratio) * (expansion.noise[:, :-1] + np.abs(held))
    if isinstance(response.gain, np.ndarray):
        noise += apply(np.abs(jacobian), np.asarray(response.cancellation))
        jacobian = jacobian * response.gain[:, None, :]
        reach[:, :-1] *= np.abs(response.gain)
    nothing = np.zeros(e.shape)
    return Linearisation(
        residual=ratio * (first[:, :-1] - held),
        jacobian=jacobian,
        drift=rows[:, :, -1],
        reach=reach,
        noise=EPS * noise,
        blur=nothing,
        bow=nothing + np.nan,
        curl=nothing + response.curl,
        influence=response.influence * np.abs(response.lever),
    )
