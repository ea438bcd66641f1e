"""How c depends on e. No other module knows.

    d_k = 1 + γ e_k      c_k = α_k / d_k

Steps are relative to the *lever*, e_k's distance from the pole of c_k: y_k = δe_k / lever_k.
So no quantity has a unit, and twelve decades of eigenvalues scale like one.
"""

from collections.abc import Sequence

import numpy as np

from ..checks import Array
from ..model.structure import Problem


class Coupling:
    """Each method takes every point's problem `owner` and its e, and gives K numbers a point."""

    def __init__(self, problems: Sequence[Problem]) -> None:
        self.weights = np.array([problem.weights for problem in problems])
        self.gamma = np.array([[problem.gamma] for problem in problems])

    def c(self, owner: Array, e: Array) -> Array:
        return self.weights[owner] / self._d(owner, e)

    def c_slope(self, owner: Array, e: Array) -> Array:
        """∂c_k/∂e_k."""
        return -self.weights[owner] * self.gamma[owner] / self._d(owner, e) ** 2

    def pole(self, owner: Array, e: Array) -> Array:
        return -1 / self.gamma[owner]

    def lever(self, owner: Array, e: Array) -> Array:
        return self._d(owner, e) / self.gamma[owner]

    def influence(self, owner: Array, e: Array) -> Array:
        """Im(c_k e_k) / Im e_k, which also bounds how fast c_k e_k changes with e_k."""
        d = self._d(owner, e)
        return self.weights[owner] / (d.real**2 + d.imag**2)

    def sigma(self, owner: Array, e: Array) -> Array:
        """σ = Σ c_k e_k, one number a point. On the real axis Im σ = π x f(x)."""
        influence, d = self.influence(owner, e), self._d(owner, e)
        return (influence * ((e * d.conj()).real + 1j * e.imag)).sum(axis=1)

    def sigma_gradient(self, owner: Array, e: Array) -> Array:
        """∂σ/∂e_k."""
        return self.weights[owner] / self._d(owner, e) ** 2

    def passed(self, owner: Array, e: Array) -> Array:
        """At real e, each population's rows with d_k < 0, as a share of the M eigenvalues."""
        return self.weights[owner] / self.gamma[owner] * (self._d(owner, e) < 0)

    def _d(self, owner: Array, e: Array) -> Array:
        return 1 + self.gamma[owner] * e
