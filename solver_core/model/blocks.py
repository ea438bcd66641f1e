"""Populations reduced to the cheapest form that has the same spectrum.

A block holds some populations on the space that they span. Commuting populations become
diagonals with merged columns. The shared null space is left out, so `share` may be below 1.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..checks import Array
from .population import Factor, rounding


@dataclass(frozen=True, eq=False)
class DiagonalBlock:
    """Populations `members` as K×m `values`; each column has its share of the coordinates."""

    members: Array
    values: Array
    shares: Array

    @property
    def shape(self) -> tuple[object, ...]:
        """Blocks of one shape can be solved in one batch."""
        return ("diagonal", *self.values.shape)

    @property
    def share(self) -> float:
        return float(self.shares.sum())

    @property
    def traces(self) -> Array:
        return self.values @ self.shares

    @property
    def eigenvalues(self) -> list[Array]:
        return list(self.values)

    def mean_eigenvalues(self, weights: Array) -> Array:
        return weights @ self.values

    def nested_ranks(self, order: Array) -> Array:
        """The share of the space spanned by the first 1, 2, ... populations in `order`."""
        first = np.argmax(self.values[order] > 0, axis=0)
        return np.cumsum([self.shares[first == step].sum() for step in range(len(order))])

    def orthogonal_parts(self) -> list["Block"]:
        used = (self.values > 0).astype(float)
        if used.all():
            return [self]
        return [
            diagonal_block(self.members[part], self.values[part], self.shares)
            for part in _linked_sets(used @ used.T > 0)
        ]


@dataclass(frozen=True, eq=False)
class DenseBlock:
    """Populations `members` as K×m×m `matrices`; each dimension has the share `unit`."""

    members: Array
    matrices: Array
    factors: Sequence[Factor]
    unit: float

    @property
    def shape(self) -> tuple[object, ...]:
        return ("dense", *self.matrices.shape, self.matrices.dtype.kind)

    @property
    def shares(self) -> Array:
        return np.full(self.matrices.shape[-1], self.unit)

    @property
    def share(self) -> float:
        return float(self.matrices.shape[-1] * self.unit)

    @property
    def traces(self) -> Array:
        return np.array([factor.values.sum() for factor in self.factors]) * self.unit

    @property
    def eigenvalues(self) -> list[Array]:
        return [factor.values for factor in self.factors]

    def mean_eigenvalues(self, weights: Array) -> Array:
        values = np.linalg.eigvalsh(np.tensordot(weights, self.matrices, 1))
        floor = min(w * f.values.min() for w, f in zip(weights, self.factors, strict=True))
        return np.where(values > 0, values, floor)

    def nested_ranks(self, order: Array) -> Array:
        size = self.matrices.shape[-1]
        ranks = np.full(len(order), size)
        for step in range(len(order) - 1):
            ranks[step] = _span([self.factors[k] for k in order[: step + 1]]).shape[1]
            if ranks[step] == size:
                break
        return ranks * self.unit

    def orthogonal_parts(self) -> list["Block"]:
        parts = list(_linked_sets(self._overlaps))
        if len(parts) == 1:
            return [self]
        return [
            dense_block(self.members[part], [self.factors[k] for k in part], self.unit)
            for part in parts
        ]

    @cached_property
    def _overlaps(self) -> Array:
        size = self.matrices.shape[-1]

        def overlap(a: Factor, b: Factor) -> bool:
            if len(a.values) + len(b.values) > size:
                return True
            return bool((np.abs(a.basis.conj().T @ b.basis) > a.doubt[:, None] + b.doubt).any())

        return np.array([[overlap(a, b) for a in self.factors] for b in self.factors])


Block = DiagonalBlock | DenseBlock


def diagonal_block(members: Array, values: Array, shares: Array) -> DiagonalBlock:
    """Drop the null columns, and sort and merge the others."""
    kept = values.any(axis=0) & (shares > 0)
    values, shares = values[:, kept], shares[kept]
    order = np.lexsort(values[::-1])
    values, shares = values[:, order], shares[order]
    starts = np.flatnonzero(np.append(True, (values[:, 1:] != values[:, :-1]).any(axis=0)))
    return DiagonalBlock(members, values[:, starts], np.add.reduceat(shares, starts))


def dense_block(members: Array, factors: Sequence[Factor], unit: float) -> Block:
    """Reduce matrices to their shared range, and to diagonals if they commute."""
    if len(factors) == 1:
        values = _snapped(factors[0].values)
        return diagonal_block(members, values[None], np.full(len(values), unit))
    span = _span(factors)
    roots = [span.conj().T @ factor.root for factor in factors]
    sizes = [factor.values.max() for factor in factors]
    # The eigenvectors of a generic combination diagonalise every matrix that commutes with it.
    mixing = np.random.default_rng(0).uniform(1, 2, len(roots)) / sizes
    levels, basis = np.linalg.eigh(
        sum(weight * root @ root.conj().T for weight, root in zip(mixing, roots, strict=True))
    )
    turn = (span @ basis[:, ::-1]).conj().T
    turned = [Factor(turn @ factor.basis, factor.values, factor.doubt) for factor in factors]
    matrices = np.stack([factor.root @ factor.root.conj().T for factor in turned])
    scale = np.sqrt(np.abs(levels[::-1]))
    noise = 1e-11 * scale[:, None] * scale + rounding(len(span))
    if any(
        (np.triu(np.abs(m), 1) > size * noise).any()
        for m, size in zip(matrices, sizes, strict=True)
    ):
        return DenseBlock(members, matrices, turned, unit)
    values = np.stack([_eigenvalues_in_place(m, f) for m, f in zip(matrices, factors, strict=True)])
    return diagonal_block(members, values, np.full(len(scale), unit))


def _span(factors: Sequence[Factor]) -> Array:
    """An orthonormal basis of the directions in which some factor is surely not zero."""
    size = len(factors[0].basis)
    rank = max(len(factor.values) for factor in factors)
    if rank == size:
        return np.eye(size)
    directions = np.hstack([factor.basis / factor.doubt for factor in factors])
    basis, strength, _ = np.linalg.svd(directions, full_matrices=False)
    return basis[:, : max(rank, np.count_nonzero(strength > 1))]


def _eigenvalues_in_place(nearly_diagonal: Array, factor: Factor) -> Array:
    """The factor's own eigenvalues, exact zeros included, in the order of the diagonal."""
    values = np.zeros(len(nearly_diagonal))
    places = np.argsort(nearly_diagonal.diagonal().real)[-len(factor.values) :]
    values[places] = _snapped(factor.values)
    return values


def _snapped(values: Array) -> Array:
    """Sort eigenvalues, and make those equal that differ only by rounding."""
    values = np.sort(values)
    noise = np.minimum(rounding(len(values)) * values[-1], 1e-12 * values[1:])
    cluster = np.append(0, np.cumsum(np.diff(values) > noise))
    return (np.bincount(cluster, values) / np.bincount(cluster))[cluster]


def _linked_sets(links: Array) -> Iterator[Array]:
    count, labels = connected_components(links, directed=False)
    return (np.flatnonzero(labels == label) for label in range(count))
