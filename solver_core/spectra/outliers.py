"""The outliers: eigenvalues outside the bulks that are due to a spike.

A spike adds the variance ℓ_k along a unit vector v to population k. Outside the support let

    r = vᴴ R v      L = Σ ℓ_k α_k ⟨1/d_k⟩      φ = 1 + L r

An outlier is a root of φ, and its eigenvector has the squared overlap −r/φ′ with v. Both √x·r and
−L/√x increase within a gap, and φ = 1 − (their product). So a gap has at most one root where both
are negative, and one where both are positive. For a generic v, r = m(x) = (Σ c_k e_k − 1)/x.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import elementwise

from ..checks import Array, numeric_array
from ..model.mixture import Mixture, arrays_of, panels_of, with_sampled_laws
from .parts import stacked
from .pointwise import PointSolver

#: Below the lowest edge, the search stops at this fraction of that edge. Lower, rounding dominates.
LOWEST = 1e-14


@dataclass(frozen=True)
class Outliers:
    """The rising eigenvalues `x`, and each eigenvector's squared `overlap` with the spike."""

    x: Array
    overlap: Array


class Factors(NamedTuple):
    """The two factors in φ = 1 + L r at each x, or their derivatives in x."""

    r: Array
    L: Array

    def minus_phi(self, sign: Array) -> Array:
        """−φ where r and −L both have this sign, and −1 elsewhere."""
        return np.maximum(sign * self.r, 0) * np.maximum(-sign * self.L, 0) - 1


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
        # By the triangle inequality for singular values, √x ≤ √(top edge) + √(Σ α_k ℓ_k).
        mean_strength = self._strengths @ self._mixture.weights
        highest = 1.01 * (support[-1, 1] ** 0.5 + mean_strength**0.5) ** 2
        low, high = support[:, 1], np.append(support[1:, 0], highest)
        if atom and support[0, 0] > 0:
            low, high = np.append(LOWEST * support[0, 0], low), np.append(support[0, 0], high)
        # An outlier separates from a gap's lower end where r and −L are negative, and from its
        # upper end where they are positive. The region above the top edge has only a lower end.
        edge, far = np.append(low, high[:-1]), np.append(high, low[:-1])
        sign = np.repeat([-1.0, 1.0], [len(low), len(low) - 1])
        has_root = self.factors(edge).minus_phi(sign) > 0
        edge, far, sign = edge[has_root], far[has_root], sign[has_root]
        if not edge.size:
            return Outliers(np.empty(0), np.empty(0))

        def position(t: Array, edge: Array, far: Array) -> Array:
            """x(t) on [0, 1]. It is quadratic at the edge, where e has a square root in x."""
            return np.where(t < 1, edge * (far / edge) ** (t * t), far)

        def mismatch(t: Array, edge: Array, far: Array, sign: Array) -> Array:
            minus_phi = self.factors(position(t, edge, far)).minus_phi(sign)
            return np.asarray(minus_phi / (minus_phi + 2))  # bounded, since r has a pole at 0

        found = elementwise.find_root(
            mismatch,
            (0.0, 1.0),
            args=(edge, far, sign),
            tolerances={"xatol": 1e-13, "fatol": 1e-14},
        )
        # If φ keeps its sign across a gap, the outlier has already passed into the next bulk.
        x = np.sort(position(found.x, edge, far)[found.success])
        return Outliers(x, self.overlaps(x) if x.size else x)

    def overlaps(self, x: Array) -> Array:
        (r, L), (r_slope, L_slope) = self.factors_and_slopes(x)
        return np.clip(np.nan_to_num(-r / (L_slope * r + L * r_slope)), 0, 1)

    def factors(self, x: Array) -> Factors:
        return self.factors_and_slopes(x, slopes=False)[0]

    def factors_and_slopes(self, x: Array, slopes: bool = True) -> tuple[Factors, Factors]:
        """(r, L) and (r′, L′) at each x. Without `slopes`, the second pair is not valid."""
        weights = self._mixture.weights
        # `weighted` is α_k ⟨1/d_k⟩. A row with s = 0 or Λ_k = 0 has d_k = 1.
        weighted = np.tile(weights, (len(x), 1))
        weighted_slope, c, c_slope = np.zeros((3, *weighted.shape))
        sigma, sigma_slope = np.zeros((2, len(x)))
        for solution in self._solve_at(x):
            equations, owner, members = solution.equations, solution.owner, solution.members
            coupling, problem, e = equations.coupling, equations.problems[0], solution.e.real
            response = coupling.response(owner, e)
            weight, weight_by_e = coupling.spike_weight(owner, e)
            weighted[:, members] = weight + (problem.weights - problem.live_weights)
            c[:, members] = response.c
            sigma += (response.c * e).sum(axis=1)
            if slopes:
                y_slope = equations.log_slope(owner, x, e) / x[:, None]
                e_slope = response.pole_distance * y_slope
                weighted_slope[:, members] = weight_by_e * e_slope
                c_slope[:, members] = -response.c * response.sensitivity * y_slope
                # At real e, `density_weight` equals ∂σ/∂e_k.
                sigma_slope += (response.density_weight * e_slope).sum(axis=1)
        if self._direction is None:
            r = (sigma - 1) / x
            r_slope = (sigma_slope - r) / x
        else:
            terms = stacked(of_size(self._mixture, len(self._direction)))
            r, r_slope = _resolvent_form(self._direction, terms, x, c, c_slope)
        L, L_slope = weighted @ self._strengths, weighted_slope @ self._strengths
        return Factors(r, L), Factors(r_slope, L_slope)


def _resolvent_form(direction: Array, terms: Array, x: Array, c: Array, c_slope: Array) -> Array:
    """r = vᴴ R v and r′ = (Rv)ᴴ (I − Σ c_k′ Λ_k) (Rv)."""
    values = np.empty((2, len(x)))
    for k, point in enumerate(x):
        total, total_slope = np.tensordot([c[k], c_slope[k]], terms, 1)
        if terms.ndim == 2:
            rv = direction / (total - point)
            slope_rv = total_slope * rv
        else:
            rv = np.linalg.solve(total - point * np.eye(len(total)), direction)
            slope_rv = total_slope @ rv
        values[:, k] = np.vdot(direction, rv).real, np.vdot(rv, rv - slope_rv).real
    return values


def of_size(mixture: Mixture, size: int) -> Mixture:
    """Laws have no M, so a direction of any length says at how many midpoints to sample them."""
    is_resized = panels_of(mixture) and size != len(arrays_of(mixture)[0])
    return with_sampled_laws(mixture, size) if is_resized else mixture


def checked_direction(mixture: Mixture, direction: ArrayLike | None) -> Array | None:
    """The unit vector v, or None for a generic direction."""
    if direction is None:
        return None
    vector = numeric_array("direction", direction)
    mixture = of_size(mixture, max(vector.size, 1))
    size = len(arrays_of(mixture)[0])
    if vector.shape != (size,):
        raise ValueError(
            f"direction has shape {vector.shape}; give one number for each of M = {size}"
        )
    if not vector.any():
        raise ValueError("direction is all zero; give a non-zero vector")
    if mixture.multiplicities is not None and vector[mixture.multiplicities == 0].any():
        raise ValueError("direction uses a coordinate of multiplicity 0; make it 0 there")
    vector = vector / np.abs(vector).max()
    return np.asarray(vector / np.linalg.norm(vector))
