"""The space that several populations span, decided once and whatever the variables' units."""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..checks import Array
from .graded import MILD, graded_svd
from .population import CLEAR_GAP, Factor, legible_rank

#: Pairs of populations are compared among at most this many.
MOST_COMPARED = 12
#: Variables whose deviations are within this factor count as having one unit.
ALIKE = 10


class Span(NamedTuple):
    """An orthonormal `basis` (M×m) of eigenvectors of the populations' sum, and its eigenvalues.

    In that basis population k is B Bᴴ with B = `roots[k]`, and small entries keep their digits.
    """

    basis: Array
    levels: Array
    roots: list[Array]


class _Stack:
    """The populations' roots above each other, in units in which all their rounding is alike."""

    def __init__(self, factors: Sequence[Factor]) -> None:
        profiles = np.array([factor.profile for factor in factors])
        used = profiles > 0
        logs = np.log(profiles, where=used, out=np.zeros(profiles.shape))
        typical = np.exp(logs.sum(axis=0) / np.maximum(used.sum(axis=0), 1))
        sizes = (profiles / typical).max(axis=1)
        self.factors, self.units = factors, np.sqrt((profiles / sizes[:, None]).max(axis=0))
        self.units[self.units == 0] = 1
        self.scales = np.sqrt(sizes)
        pairs = zip(factors, self.scales, strict=True)
        self.rows = np.vstack([f.root.conj().T / scale for f, scale in pairs]) / self.units
        self.noise = sum(factor.noise for factor in factors)

    @cached_property
    def eigenvalues(self) -> Array:
        return np.linalg.svdvals(self.rows) ** 2

    @cached_property
    def rank(self) -> int:
        own = max(factor.rank for factor in self.factors)
        return max(own, legible_rank(self.eigenvalues, self.noise))

    @property
    def faintest_kept(self) -> float:
        return float(min(self.eigenvalues[self.rank - 1], *(f.faintest for f in self.factors)))

    @property
    def loudest_dropped(self) -> float:
        return float(self.eigenvalues[self.rank :].max(initial=0))


def joint_rank(factors: Sequence[Factor]) -> int:
    size = len(factors[0].root)
    if len(factors) == 1 or any(factor.rank == size for factor in factors):
        return max(factor.rank for factor in factors)
    return _Stack(factors).rank


def shared_span(factors: Sequence[Factor]) -> Span:
    """Directions in which every population is within its rounding of zero are left out."""
    # The eigenvectors of a generic combination diagonalise every matrix that commutes with it.
    mixing = np.random.default_rng(0).uniform(1, 2, len(factors))
    weights = np.sqrt(mixing / [factor.values.max() for factor in factors])
    size, rank = len(factors[0].root), joint_rank(factors)
    roots = [factor.root for factor in factors]
    if rank == size:
        total = sum(w**2 * root @ root.conj().T for w, root in zip(weights, roots, strict=True))
        levels, basis = np.linalg.eigh(total)
        if levels[0] * MILD**2 > levels[-1]:
            basis = basis[:, ::-1]
            return Span(basis, levels[::-1], [basis.conj().T @ root for root in roots])
    stack = _Stack(factors)
    ranks = [factor.rank for factor in factors]
    # The range is cut out in the stack's units, and only then given its own. Where those are
    # alike, a cut at right angles is better: it changes the moments only to second order.
    units = stack.units if stack.units.max() > ALIKE * stack.units.min() else np.ones(size)
    even = stack.rows * (stack.units / units)
    rows = even * np.repeat(stack.scales * weights, ranks)[:, None]
    kept = np.linalg.svd(even, full_matrices=False).Vh[:rank] if rank < size else np.eye(size)
    q, r = np.linalg.qr(rows @ kept.conj().T)
    left, values, right = graded_svd(r @ kept * units)
    turned = np.split(q @ left * values, np.cumsum(ranks)[:-1])
    roots = [part.conj().T / weight for part, weight in zip(turned, weights, strict=True)]
    return Span(right.conj().T, values**2, roots)


def blurred(factors: Sequence[Factor], rank: int) -> list[int]:
    """The populations whose ranges overlap in a way that rounding leaves undecided.

    Smooth kernels are like that: their eigenvalues run down into rounding with no gap. What a
    group's rank leaves out then lies among eigenvalues that count.
    """
    short = sorted(
        (k for k, f in enumerate(factors) if f.rank < rank), key=lambda k: factors[k].rank
    )
    if len(short) < 2:
        return []
    whole = _Stack(factors)
    if whole.faintest_kept > CLEAR_GAP * whole.noise:
        return []
    few = short[:MOST_COMPARED]
    groups = [[j, k] for i, j in enumerate(few) for k in few[:i]]
    groups += [short[:count] for count in {*range(3, len(few)), len(short)} if count > 2]
    unclear: set[int] = set()
    for group in groups:
        stack = _Stack([factors[k] for k in group])
        faintest = min(stack.faintest_kept, whole.faintest_kept)
        if stack.rank < rank and CLEAR_GAP * stack.loudest_dropped > faintest:
            unclear.update(group)
    return sorted(unclear)


def filled(root: Array, factor: Factor, basis: Array) -> Array:
    """The root with the population's own rounding added, which gives it full rank on the span."""
    extra = basis.conj().T * np.sqrt(factor.noise * factor.profile)
    return np.linalg.qr(np.hstack([root, extra]).conj().T).R.conj().T
