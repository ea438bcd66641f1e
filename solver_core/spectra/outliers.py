"""The eigenvalues that a spike pushes out of the bulks.

A spike adds the variance ℓ_k along a unit vector v to population k. Outside the support let

    r = vᴴ R v      L = Σ ℓ_k α_k ⟨1/d_k⟩      φ = 1 + L r

An outlier is a root of φ, and its eigenvector has the squared overlap −r/φ′ with v. Both √x·r and
−L/√x rise through a gap, and φ is 1 less their product. So a gap has at most one root where both
are negative, and one where both are positive.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from ..checks import Array, numeric_array
from ..model.mixture import Mixture
from .parts import stacked
from .pointwise import PointSolver

#: Towards 0 the search ends at this share of the lowest edge, where rounding takes over.
LOWEST = 1e-14


@dataclass(frozen=True)
class Outliers:
    """`x` rises. `overlap` is each eigenvector's squared overlap with the spike."""

    x: Array
    overlap: Array


class Factors(NamedTuple):
    r: Array
    load: Array  # L

    def excess(self, side: Array) -> Array:
        """−φ where r and −L both have the sign `side`, and −1 elsewhere."""
        return np.maximum(side * self.r, 0) * np.maximum(-side * self.load, 0) - 1


class Spiked:
    """A spectrum with a spike. `strengths` has an ℓ for each population."""

    def __init__(
        self,
        mixture: Mixture,
        solve_at: PointSolver,
        strengths: Array,
        direction: Array | None = None,
    ) -> None:
        self._mixture, self._solve_at = mixture, solve_at
        self._strengths, self._direction = strengths, direction

    def outliers(self, support: Array, atom: float) -> Outliers:
        # The spike's own norm bounds how far above the top edge it can push.
        highest = (
            1.01 * (support[-1, 1] ** 0.5 + (self._strengths @ self._mixture.weights) ** 0.5) ** 2
        )
        low, high = support[:, 1], np.append(support[1:, 0], highest)
        if atom and support[0, 0] > 0:
            low, high = np.append(LOWEST * support[0, 0], low), np.append(support[0, 0], high)
        # Each root is sought from the edge that it comes out of.
        edge, far, side = (
            np.append(low, high[:-1]),
            np.append(high, low[:-1]),
            np.ones(2 * len(low) - 1),
        )
        side[: len(low)] = -1
        wanted = self.factors(edge).excess(side) > 0
        edge, far, side = edge[wanted], far[wanted], side[wanted]
        if not edge.size:
            return Outliers(np.empty(0), np.empty(0))

        def place(t: Array, edge: Array, far: Array) -> Array:
            """e is smooth in t, though a square root in x."""
            return np.where(t < 1, edge * (far / edge) ** (t * t), far)

        def mismatch(t: Array, edge: Array, far: Array, side: Array) -> Array:
            excess = self.factors(place(t, edge, far)).excess(side)
            return np.asarray(excess / (excess + 2))  # bounded, since r has a pole at 0

        found = elementwise.find_root(
            mismatch,
            (0.0, 1.0),
            args=(edge, far, side),
            tolerances={"xatol": 1e-13, "fatol": 1e-14},
        )
        x = np.sort(place(found.x, edge, far)[found.success])
        return Outliers(x, self.overlaps(x))

    def overlaps(self, x: Array) -> Array:
        (r, load), (r_slope, load_slope) = self.factors_and_slopes(x)
        return np.clip(np.nan_to_num(-r / (load_slope * r + load * r_slope)), 0, 1)

    def factors(self, x: Array) -> Factors:
        return self.factors_and_slopes(x, slopes=False)[0]

    def factors_and_slopes(self, x: Array, slopes: bool = True) -> tuple[Factors, Factors]:
        weights = self._mixture.weights
        # Rows that are zero have d = 1, and feel the spike in full.
        exposure = np.tile(weights, (len(x), 1))
        exposure_slope, c, c_slope = np.zeros((3, *exposure.shape))
        sigma, sigma_slope = np.zeros((2, len(x)))
        for solution in self._solve_at(x):
            equations, owner, members = solution.equations, solution.owner, solution.members
            coupling, problem, e = equations.coupling, equations.problems[0], solution.e.real
            response = coupling.response(owner, e)
            step = equations.log_slope(owner, x, e) / x[:, None] if slopes else np.zeros(e.shape)
            own, own_slope = coupling.exposure(owner, e)
            exposure[:, members] = own + (problem.weights - problem.live_weights)
            exposure_slope[:, members] = own_slope * response.lever * step
            c[:, members], c_slope[:, members] = response.c, -response.c * response.gain * step
            sigma += (response.c * e).sum(axis=1)
            sigma_slope -= exposure_slope[:, members].sum(axis=1) / problem.gamma
        if self._direction is None:
            r = (sigma - 1) / x
            r_slope = (sigma_slope - r) / x
        else:
            r, r_slope = _along(self._direction, stacked(self._mixture), x, c, c_slope)
        return Factors(r, exposure @ self._strengths), Factors(
            r_slope, exposure_slope @ self._strengths
        )


def _along(direction: Array, terms: Array, x: Array, c: Array, c_slope: Array) -> Array:
    """vᴴ R v and its derivative in x."""
    values = np.empty((2, len(x)))
    for k, point in enumerate(x):
        total, change = np.tensordot([c[k], c_slope[k]], terms, 1)
        if terms.ndim == 2:
            image = direction / (total - point)
            moved = change * image
        else:
            image = np.linalg.solve(total - point * np.eye(len(total)), direction)
            moved = change @ image
        values[:, k] = np.vdot(direction, image).real, np.vdot(image, image - moved).real
    return values


def checked_direction(mixture: Mixture, direction: ArrayLike | None) -> Array | None:
    if direction is None:
        return None
    vector, size = numeric_array("direction", direction), len(mixture.populations[0])
    if vector.shape != (size,):
        raise ValueError(
            f"direction has shape {vector.shape}; give one number for each of M = {size}"
        )
    if not vector.any():
        raise ValueError("direction is all zero; give a vector with a length")
    if mixture.multiplicities is not None and vector[mixture.multiplicities == 0].any():
        raise ValueError("direction uses a coordinate of multiplicity 0; make it 0 there")
    vector = vector / np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))
