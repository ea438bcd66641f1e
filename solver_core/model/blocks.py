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
from .graded import graded_svd
from .panels import WEIGHTS, Panels, Tail, without_faint_tails
from .population import Factor, rounding
from .quadrature import OuterRule, outer_rule
from .span import Span, joint_rank, regularised_root, shared_span, with_ambiguous_rank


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
            for part in _components(used @ used.T > 0)
        ]


@dataclass(frozen=True, eq=False)
class LawBlock(DiagonalBlock):
    """Diagonal populations of which some are laws. The columns are the panels' Chebyshev points.

    They give ranges and moments. Near a pole they would act as atoms, so g needs a `Quadrature`.
    """

    panels: Panels
    #: Whether some coordinates are arbitrarily near 0 in every population.
    reaches_zero: bool
    #: Those that `resolvable` has spread evenly.
    tails: Sequence[Tail]

    @classmethod
    def of(
        cls, members: Array, panels: Panels, reaches_zero: bool, tails: Sequence[Tail] = ()
    ) -> "LawBlock":
        values = panels.values.swapaxes(0, 1).reshape(len(members), -1)
        return cls(
            members, values, np.outer(panels.shares, WEIGHTS).ravel(), panels, reaches_zero, tails
        )

    @property
    def moved(self) -> float:
        return sum(tail.moved for tail in self.tails)

    @property
    def shape(self) -> tuple[object, ...]:
        return ("law", len(self.members))

    @cached_property
    def outer_rule(self) -> OuterRule:
        return outer_rule(self.panels)

    def orthogonal_parts(self) -> list["Block"]:
        return [self]

    def resolvable(self, weights: Array, gamma: float) -> "LawBlock":
        panels, tails = without_faint_tails(self.panels, weights, gamma)
        return self.of(self.members, panels, self.reaches_zero, tails) if tails else self


@dataclass(frozen=True, eq=False)
class DenseBlock:
    """Populations `members` as K×m×m `matrices`; each dimension has the share `unit`.

    Each matrix is B Bᴴ for its B in `roots`. The `factors` are the populations as they were given.
    """

    members: Array
    matrices: Array
    roots: Sequence[Array]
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

    @cached_property
    def eigenvalues(self) -> list[Array]:
        """Each population's positive eigenvalues, with those that `regularised_root` added."""
        return [
            factor.values if root.shape[1] == factor.rank else graded_svd(root.conj().T)[1] ** 2
            for root, factor in zip(self.roots, self.factors, strict=True)
        ]

    def mean_eigenvalues(self, weights: Array) -> Array:
        values = np.linalg.eigvalsh(np.tensordot(weights, self.matrices, 1))
        lower_bound = min(w * v.min() for w, v in zip(weights, self.eigenvalues, strict=True))
        return np.where(values > 0, values, lower_bound)

    def nested_ranks(self, order: Array) -> Array:
        size = self.matrices.shape[-1]
        ranks = np.full(len(order), size)
        for step in range(len(order) - 1):
            if self.roots[order[step]].shape[1] == size:
                break
            ranks[step] = min(joint_rank([self.factors[k] for k in order[: step + 1]]), size)
            if ranks[step] == size:
                break
        return np.maximum.accumulate(ranks) * self.unit

    def orthogonal_parts(self) -> list["Block"]:
        parts = list(_components(self._overlaps))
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
            if a.rank + b.rank > size:
                return True
            cosines = np.abs(a.basis.conj().T @ b.basis)
            return bool((cosines > a.angle_errors[:, None] + b.angle_errors).any())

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
        values = _clustered(factors[0].values)
        return diagonal_block(members, values[None], np.full(len(values), unit))
    span = shared_span(factors)
    matrices = np.stack([root @ root.conj().T for root in span.roots])
    if all(_is_diagonal(*pair, span) for pair in zip(matrices, factors, strict=True)):
        pairs = zip(matrices, factors, strict=True)
        values = np.stack([_eigenvalues_in_place(*pair) for pair in pairs])
        return diagonal_block(members, values, np.full(len(span.eigenvalues), unit))
    roots = list(span.roots)
    for k in with_ambiguous_rank(factors, len(span.eigenvalues)):
        roots[k] = regularised_root(roots[k], factors[k], span.basis)
        matrices[k] = roots[k] @ roots[k].conj().T
    return DenseBlock(members, matrices, roots, factors, unit)


def _is_diagonal(matrix: Array, factor: Factor, span: Span) -> bool:
    """Whether it is diagonal, to within the rounding of the basis and of the population."""
    scale = np.sqrt(span.eigenvalues * factor.values.max())
    deviations = np.sqrt(factor.scales @ np.abs(span.basis) ** 2)
    allowed = 1e-11 * np.outer(scale, scale) + factor.noise * np.outer(deviations, deviations)
    return bool((np.triu(np.abs(matrix), 1) <= allowed).all())


def _eigenvalues_in_place(nearly_diagonal: Array, factor: Factor) -> Array:
    """The factor's eigenvalues, exact zeros included, in the order of the diagonal."""
    values = np.zeros(len(nearly_diagonal))
    places = np.argsort(nearly_diagonal.diagonal().real)[-len(factor.values) :]
    values[places] = _clustered(factor.values)
    return values


def _clustered(values: Array) -> Array:
    """Sort eigenvalues, and make those equal that differ only by rounding."""
    values = np.sort(values)
    noise = np.minimum(rounding(len(values)) * values[-1], 1e-12 * values[1:])
    cluster = np.append(0, np.cumsum(np.diff(values) > noise))
    return (np.bincount(cluster, values) / np.bincount(cluster))[cluster]


def _components(links: Array) -> Iterator[Array]:
    count, labels = connected_components(links, directed=False)
    return (np.flatnonzero(labels == label) for label in range(count))
