"""How c depends on e. No other module knows.

    d_k(s) = 1 + γ s e_k      c_k = α_k ⟨s/d_k⟩

where ⟨·⟩ is the mean over the row variances s; without them s = 1. Steps are relative to the
*lever*, e_k's distance from the nearest pole of c_k: y_k = δe_k / lever_k. So no quantity has a
unit, and twelve decades of eigenvalues scale like one.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..model.row_law import RowLaw
from ..model.structure import Problem

#: Points whose sums are taken at once, so that their terms stay in the cache.
CHUNK = 128


class Response(NamedTuple):
    """To second order, δc/c = −gain · (y − curl · y²). With equal rows both are 1."""

    c: Array
    lever: Array
    gain: Array | float
    curl: Array | float
    #: Im(c_k e_k) / Im e_k, which also bounds how fast c_k e_k changes with e_k.
    influence: Array
    #: How many roundings c has beyond the first, where its terms cancel.
    cancellation: Array | float


class Coupling:
    """For equal rows. Each method takes every point's problem `owner` and its e."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.weights = np.array([problem.weights for problem in problems])
        self.gamma = np.array([[problem.gamma] for problem in problems])
        self._poles = -1 / self.gamma
        #: e times this has the size that it would have with equal rows.
        self.unit = 1.0

    def pole(self, owner: Array, e: Array) -> Array:
        return self._poles[owner]

    def lever(self, owner: Array, e: Array) -> Array:
        return e - self.pole(owner, e)

    def c(self, owner: Array, e: Array) -> Array:
        return self.weights[owner] / (self.gamma[owner] * self.lever(owner, e))

    def response(self, owner: Array, e: Array) -> Response:
        lever, weights = self.lever(owner, e), self.weights[owner]
        c = weights / (self.gamma[owner] * lever)
        return Response(c, lever, 1.0, 1.0, np.abs(c) ** 2 / weights, 0.0)

    def exposure(self, owner: Array, e: Array) -> tuple[Array, Array]:
        """α_k ⟨1/d_k⟩, through which a spike in population k acts, and its derivative in e_k."""
        c = self.c(owner, e)
        return c, -c / self.lever(owner, e)

    def passed(self, owner: Array, e: Array) -> Array:
        """At real e, the share of each population's rows that have d_k < 0."""
        return (self.lever(owner, e) < 0).astype(float)

    def passed_mass(self, owner: Array, e: Array) -> Array:
        """Those rows together, as a share of the M eigenvalues."""
        return (self.weights[owner] / self.gamma[owner] * self.passed(owner, e)).sum(axis=1)

    def sigma(self, owner: Array, e: Array) -> tuple[Array, Array]:
        """σ = Σ c_k e_k, and ∂σ/∂e_k. On the real axis Im σ = π x f(x)."""
        c, influence, gradient = self._for_sigma(owner, e)
        return ((c * e).real + 1j * influence * e.imag).sum(axis=1), gradient

    def _for_sigma(self, owner: Array, e: Array) -> tuple[Array, Array, Array]:
        c = self.c(owner, e)
        gradient = c**2 / self.weights[owner]
        return c, np.abs(gradient), gradient


class _Means(NamedTuple):
    """Over the row variances, with q = s/d = 1/(γe + 1/s)."""

    q: Array
    square: Array
    cube: Array
    size: Array  # ⟨|q|²⟩
    influence: Array  # ⟨s/|d|²⟩
    exposure: Array  # ⟨1/d⟩
    gradient: Array  # ⟨s/d²⟩


class RowCoupling(Coupling):
    """For rows that differ in size."""

    def __init__(self, problems: Sequence[Problem], law: RowLaw) -> None:
        super().__init__(problems)
        self._tree, self._reciprocals, self.unit = law.tree, 1 / law.values, law.mean
        self._borders = (self._reciprocals[1:] + self._reciprocals[:-1]) / 2
        self._cumulative = np.append(0, np.cumsum(law.shares))

    def pole(self, owner: Array, e: Array) -> Array:
        gamma = self.gamma[owner]
        return -self._reciprocals[np.searchsorted(self._borders, -gamma * e.real)] / gamma

    def c(self, owner: Array, e: Array) -> Array:
        return self.weights[owner] * self._means(owner, e).q

    def response(self, owner: Array, e: Array) -> Response:
        means, lever, weights = self._means(owner, e), self.lever(owner, e), self.weights[owner]
        stride = self.gamma[owner] * lever
        return Response(
            c=weights * means.q,
            lever=lever,
            gain=stride * means.square / means.q,
            curl=stride * means.cube / means.square,
            influence=weights * means.influence,
            cancellation=4 * np.sqrt(means.size) / np.abs(means.q),
        )

    def exposure(self, owner: Array, e: Array) -> tuple[Array, Array]:
        means, weights = self._means(owner, e), self.weights[owner]
        return weights * means.exposure, -weights * self.gamma[owner] * means.gradient

    def passed(self, owner: Array, e: Array) -> Array:
        return self._cumulative[np.searchsorted(self._reciprocals, -self.gamma[owner] * e)]

    def _for_sigma(self, owner: Array, e: Array) -> tuple[Array, Array, Array]:
        means, weights = self._means(owner, e), self.weights[owner]
        return weights * means.q, weights * means.influence, weights * means.gradient

    def _means(self, owner: Array, e: Array) -> _Means:
        """With q = (t + iy)·r for r = 1/(t² + y²), all follow from sums of real terms."""
        points = -(self.gamma[owner] * e).ravel()
        # In units of the distance to the nearest pole, no power of r can overflow.
        unit = np.abs(self.gamma[owner] * self.lever(owner, e)).ravel()
        chunks = [slice(k, k + CHUNK) for k in range(0, max(len(points), 1), CHUNK)]
        sums = np.concatenate([self._sums(points[rows], unit[rows]) for rows in chunks], axis=1)
        r, rt, r2, r2t, r3, r3t, pr, prt, pr2, pr2t = sums
        y = points.imag / unit
        iy, y2 = (1j * y if e.dtype.kind == "c" else y), y * y
        means = (
            (rt + iy * r) / unit,
            (r - 2 * y2 * r2 + 2 * iy * r2t) / unit**2,
            (r2t - 4 * y2 * r3t + iy * (3 * r2 - 4 * y2 * r3)) / unit**3,
            r / unit**2,
            pr / unit**2,
            (prt + iy * pr) / unit,
            (pr - 2 * y2 * pr2 + 2 * iy * pr2t) / unit**2,
        )
        return _Means(*(mean.reshape(e.shape) for mean in means))

    def _sums(self, points: Array, unit: Array) -> Array:
        point, poles, weights = self._tree.terms(points)
        t = (poles - points.real[point]) / unit[point]
        r = 1 / (t * t + ((points.imag / unit) ** 2)[point])
        first = weights * r
        second = first * r
        powers = first, second, second * r, first * poles, second * poles
        columns = np.array(
            [s for f in powers for s in (f.sum(axis=0), np.einsum("pn,pn->n", f, t))]
        )
        if len(point) == len(points):
            return columns
        return np.array([np.bincount(point, column, len(points)) for column in columns])


def coupling_of(problems: Sequence[Problem]) -> Coupling:
    """The problems of a batch share their row variances."""
    law = problems[0].rows
    return RowCoupling(problems, law) if law else Coupling(problems)
