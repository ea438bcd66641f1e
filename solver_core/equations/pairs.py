"""The resolvents at several points, and the traces that involve two of them.

R = (Σ c_k Λ_k − zI)⁻¹        T_jk(z₁, z₂) = τ(Λ_j R(z₁) Λ_k R(z₂))
J_jk(z₁, z₂) = T_jk γ α_k ⟨s²/(d_k(z₁) d_k(z₂))⟩
"""

from typing import NamedTuple, Self

import numpy as np

from ..checks import Array
from ..model.blocks import Block, DenseBlock, LawBlock
from ..model.panels import Panels
from ..model.quadrature import Quadrature
from ..model.row_law import RowLaw


class RowFactors(NamedTuple):
    """1/d_k(s) = 1/(1 + γ s e_k) at n points, for each of the S row variances s."""

    values: Array  # (n, K, S)
    s: Array  # (S,)
    shares: Array  # (S,)

    @classmethod
    def of(cls, gamma: float, law: RowLaw | None, e: Array) -> Self:
        s, shares = np.ones(1), np.ones(1)
        if law:
            s, shares = np.append(law.values, 0), np.append(law.shares, 1 - law.nonzero_share)
        return cls(1 / (1 + gamma * s * e[:, :, None]), s, shares)

    def mean(self, power: int, of: int = 1) -> Array:
        """⟨s^power / d_k^of⟩, (n, K)."""
        return np.asarray(self.values**of @ (self.s**power * self.shares))

    def pair_mean(self, power: int, other: Array) -> Array:
        """⟨s^power / (d_k(z₁) d_k(z₂))⟩ with `other` (m, K, S) as the second factors: (n, m, K)."""
        weighted = (self.values * (self.s**power * self.shares)).swapaxes(0, 1)
        return np.moveaxis(weighted @ other.transpose(1, 2, 0), 0, 2)


class Terms(NamedTuple):
    """K covariances as diagonals (K, M) or as matrices (K, M, M). τ(A) is Σ shares_i A_ii."""

    values: Array
    shares: Array

    @classmethod
    def of_law(cls, panels: Panels, c: Array, z: Array) -> Self:
        """At the nodes of one quadrature rule that serves all of the points."""
        panel = np.arange(len(panels.shares))
        rule = Quadrature([panels]).subdivided(
            0 * panel, panel, c[None], np.tile(z, (len(panel), 1))
        )
        return cls(rule.values[0], rule.weights[0])

    @classmethod
    def of_block(cls, block: Block, c: Array, z: Array) -> Self:
        if isinstance(block, LawBlock):
            return cls.of_law(block.panels, c, z)
        return cls(block.matrices if isinstance(block, DenseBlock) else block.values, block.shares)

    @property
    def is_dense(self) -> bool:
        return self.values.ndim == 3

    def with_identity(self) -> Self:
        identity = np.eye(len(self.shares)) if self.is_dense else np.ones(len(self.shares))
        return self._replace(values=np.concatenate([self.values, identity[None]]))

    def resolvents(self, c: Array, z: Array) -> Array:
        """R at n points, as diagonals or matrices. Terms beyond those of c (n, K) are left out."""
        values = self.values[: c.shape[1]]
        if not self.is_dense:
            return np.asarray(1 / (c @ values - z[:, None]))
        return np.linalg.inv(
            np.tensordot(c, values, 1) - z[:, None, None] * np.eye(values.shape[1])
        )

    def products(self, resolvents: Array) -> Array:
        """Λ_k R for each point and term."""
        return np.asarray(
            (np.matmul if self.is_dense else np.multiply)(self.values, resolvents[:, None])
        )

    def traces(self, products: Array) -> Array:
        """τ(Λ_k R), (n, K)."""
        return np.asarray((products.diagonal(0, 2, 3) if self.is_dense else products) @ self.shares)

    def pair_traces(self, first: Array, second: Array) -> Array:
        """T from the `products` at n and at m points, (..., n, m, K, K). Leading axes broadcast."""
        second = second.mT * self.shares[0] if self.is_dense else second * self.shares
        axes = self.values.ndim
        left, right = (
            p.reshape(*p.shape[: -axes - 1], -1, self.values[0].size) for p in (first, second)
        )
        traces, count = left @ right.mT, len(self.values)
        shape = *traces.shape[:-2], first.shape[-axes - 1], count, second.shape[-axes - 1], count
        return np.asarray(traces.reshape(shape).swapaxes(-3, -2))
