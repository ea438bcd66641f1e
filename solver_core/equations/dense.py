"""Populations that do not commute: one inversion a point, and K products for the Jacobian."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..compute.allocator import recycle_large_blocks
from ..compute.backend import Backend, DeviceArray
from ..compute.inversion import eigenvalues, inverse, pivoted_inverse, quick_inverse
from ..compute.products import times
from ..model.blocks import DenseBlock
from ..model.population import rounding
from .kernel import Kernel, Results

#: From here one point's arithmetic outweighs NumPy's overhead for a whole round.
HEAVY_SIZE = 24


class DenseKernel(Kernel):
    def __init__(self, blocks: Sequence[DenseBlock], backend: Backend) -> None:
        super().__init__(backend)
        recycle_large_blocks()
        self.blocks, self.backend = blocks, backend
        populations, self.size, _ = blocks[0].matrices.shape
        self.real = blocks[0].matrices.dtype.kind == "f"
        terms = np.empty(
            (len(blocks), populations + 1, self.size, self.size), blocks[0].matrices.dtype
        )
        # Each term is divided by its mean variance, so that no unit can overflow.
        sizes = np.array([[*(block.traces / block.share), 1] for block in blocks])
        terms[:, -1] = np.eye(self.size)
        for stack, block, own in zip(terms, blocks, sizes, strict=True):
            np.divide(block.matrices, own[:-1, None, None], out=stack[:-1])
        self.terms, self.sizes = backend.put(terms), backend.put(sizes)
        self.variances = backend.put(terms.diagonal(axis1=2, axis2=3).real.copy())
        self.unit = backend.put(np.array([[block.unit] for block in blocks]))
        self.item_bytes = 16 * (populations + 2) * self.size**2
        self.heavy = self.size >= HEAVY_SIZE

    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        terms, (factors, _) = self._of(self.terms, owner), self._factors(owner, coefficients)
        levels = self.xp.sum(self._diagonals(owner, factors), axis=1)
        resolvent = inverse(self.backend, self._sum(terms, factors), levels)
        return (self._traces(terms, resolvent) * factors * self._of(self.unit, owner),)

    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        terms, (factors, _) = self._of(self.terms, owner), self._factors(owner, coefficients)
        diagonals, unit = self._diagonals(owner, factors), self._of(self.unit, owner)
        return self._expand(terms, diagonals, factors, unit, scale)

    def rough_third_order(
        self,
        owner: DeviceArray,
        coefficients: DeviceArray,
        held: DeviceArray,
        stiffness: DeviceArray,
    ) -> Results:
        """`second_order` at half the cost, and third_k = τ(W² P_k) along Newton's step.

        That step u solves (stiffness − second) u = first − held, and W = Σ u_k P_k. Only `first`
        has double precision: Newton needs few digits of the rest. The last result is how many
        times its usual rounding error `first` has.
        """
        xp = self.xp
        terms, (factors, _) = self._of(self.terms, owner), self._factors(owner, coefficients)
        diagonals, unit = self._diagonals(owner, factors), self._of(self.unit, owner)
        resolvent, growth = quick_inverse(
            self.backend, self._sum(terms, factors), xp.sum(diagonals, axis=1), self.real
        )
        first = self._traces(terms, resolvent) * factors * unit
        # The P_k sum to I, and the identity's is R itself. So the last population needs no product.
        last, single = held.shape[1] - 1, xp.astype(resolvent, xp.complex64)
        products = self._products(self._of(self._single_terms, owner), single)
        products = xp.concat([products, single[:, None, ...]], axis=1)
        turned, known = (
            self._flat(products.mT),
            xp.concat([factors[:, :last], factors[:, -1:]], axis=1),
        )
        pairs = xp.astype(times(xp, self._flat(products), turned.mT), xp.complex128)
        second = self._completed(
            pairs * known[:, :, None] * (known * unit)[:, None, :], first, last
        )

        system = stiffness[:, :, None] * self._unknowns_eye - second[:, :-1, :-1]
        step = pivoted_inverse(xp, system) @ (first[:, :-1] - held)[:, :, None]
        own = step[:, last, :]
        shares = xp.concat([step[:, :last, 0] - own, -own], axis=1) * known
        blend = self._sum(products, xp.astype(shares, xp.complex64))
        blend += xp.astype(own[:, :, None], xp.complex64) * self._single_eye
        third = (times(xp, turned, self._flat(blend @ blend)[:, :, None]))[:, :, 0] * known * unit
        whole = (step.mT @ second[:, :-1, :-1] @ step)[:, :, 0]
        third = xp.concat([third[:, :last], whole - xp.sum(third, axis=1, keepdims=True)], axis=1)
        reach = xp.sqrt(xp.abs(xp.linalg.diagonal(second)) / unit)
        return first, second, reach, self._noise(resolvent, diagonals) * unit, third, growth

    def careful_second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        """`second_order` at about four times the cost, with the square root of its error."""
        terms, phases = self._whitened(owner, coefficients)
        diagonals = self.xp.abs(self.xp.linalg.diagonal(terms))
        return self._expand(terms, diagonals, phases, self._of(self.unit, owner), scale)

    def count(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        factors, divisor = self._factors(owner, coefficients)
        values = eigenvalues(self.backend, self._sum(self._of(self.terms, owner), factors))
        nearest = self._nearest_to_zero(values * divisor)
        largest = xp.max(xp.sum(self._diagonals(owner, factors), axis=1), axis=1, keepdims=True)
        if xp.any(xp.abs(values) < rounding(self.size) * largest):
            # Whitening keeps the signs (Sylvester's law of inertia) and makes them legible.
            values = eigenvalues(self.backend, self._sum(*self._whitened(owner, coefficients)))
        positive = xp.sum(xp.astype(values > 0, xp.float64), axis=1)
        return (positive * self._of(self.unit, owner)[:, 0], *nearest)

    def _factors(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """The coefficients of the stored terms, divided by the largest, and that divisor."""
        factors = coefficients * self._of(self.sizes, owner)
        divisor = self.xp.max(self.xp.abs(factors), axis=1, keepdims=True)
        return factors / divisor, divisor

    def _diagonals(self, owner: DeviceArray, factors: DeviceArray) -> DeviceArray:
        """The size of each term's diagonal entries."""
        return self.xp.abs(factors)[:, :, None] * self._of(self.variances, owner)

    def _expand(
        self,
        terms: DeviceArray,
        diagonals: DeviceArray,
        factors: DeviceArray,
        unit: DeviceArray,
        scale: DeviceArray | None,
    ) -> Results:
        xp = self.xp
        resolvent = inverse(self.backend, self._sum(terms, factors), xp.sum(diagonals, axis=1))
        products = self._products(terms[:, :-1, ...], resolvent)
        turned, own = self._flat(products.mT), factors[:, :-1]
        traces = self._traces(terms, resolvent) * factors
        pairs = (times(xp, self._flat(products), turned.mT)) * own[:, :, None] * own[:, None, :]
        pairs = self._completed(pairs, traces, at=own.shape[1])
        first, second = traces * unit, pairs * unit[:, :, None]
        reach = xp.sqrt(xp.abs(xp.linalg.diagonal(pairs)))
        noise = self._noise(resolvent, diagonals) * unit
        if scale is None:
            return first, second, reach, noise
        first, second = self._real(first), self._real(second)
        radius, mode = self._top_mode(second, scale)
        blend = self._sum(products, scale * mode * own)
        third = (
            self._real((times(xp, turned, self._flat(blend @ blend)[:, :, None]))[:, :, 0] * own)
            * unit
        )
        third = xp.concat([third, (radius - xp.sum(third, axis=1))[:, None]], axis=1)
        return first, second, reach, noise, radius, mode, third

    def _traces(self, terms: DeviceArray, resolvent: DeviceArray) -> DeviceArray:
        # A real term is symmetric, so then no transpose is needed.
        column = self._flat(resolvent if self.real else resolvent.mT)[:, :, None]
        return times(self.xp, self._flat(terms), column)[:, :, 0]

    def _products(self, terms: DeviceArray, resolvent: DeviceArray) -> DeviceArray:
        stacked = self.xp.reshape(terms, (terms.shape[0], -1, self.size))
        shape = resolvent.shape[0], -1, self.size, self.size
        return self.xp.reshape(times(self.xp, stacked, resolvent), shape)

    def _completed(self, pairs: DeviceArray, traces: DeviceArray, at: int) -> DeviceArray:
        """Insert the row and column of the term `at`, knowing that Σ_k tr(P_j P_k) = tr P_j."""
        xp = self.xp

        def with_row(rows: DeviceArray, totals: DeviceArray) -> DeviceArray:
            missing = totals[:, None, :] - xp.sum(rows, axis=1, keepdims=True)
            after = [rows[:, at:, :]] if at < rows.shape[1] else []
            return xp.concat([rows[:, :at, :], missing, *after], axis=1)

        others = [traces[:, :at], *([traces[:, at + 1 :]] if at < pairs.shape[1] else [])]
        return with_row(with_row(pairs, xp.concat(others, axis=1)).mT, traces)

    def _noise(self, resolvent: DeviceArray, diagonals: DeviceArray) -> DeviceArray:
        """Entry (i, j) of A is off by about ε·sqrt(a_i a_j), where a sums the terms' diagonals."""
        xp = self.xp
        level = xp.sum(diagonals, axis=1, keepdims=True)
        squares = xp.abs(resolvent) ** 2
        amplified = level.mT * times(xp, squares, level.mT) + 1
        return ((diagonals / level) @ amplified)[:, :, 0]

    def _whitened(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """The terms in the basis where their absolute values sum to I, and their phases.

        It comes from the QR factors of the stacked square roots, so A itself is never formed.
        """
        xp = self.xp
        sizes = xp.abs(coefficients)
        roots = self._of(self._roots, owner) * xp.sqrt(self._finite(sizes))[:, :, None, None]
        q, _ = xp.linalg.qr(xp.reshape(roots, (roots.shape[0], -1, self.size)))
        q = xp.reshape(q, roots.shape)
        return (q if self.real else xp.conj(q)).mT @ q, coefficients / sizes

    @cached_property
    def _single_terms(self) -> DeviceArray:
        kind = self.xp.float32 if self.real else self.xp.complex64
        return self.xp.astype(self.terms[:, :-2, ...], kind)

    @cached_property
    def _single_eye(self) -> DeviceArray:
        return self.xp.eye(self.size, dtype=self.xp.float32, device=self.device)

    @cached_property
    def _unknowns_eye(self) -> DeviceArray:
        return self.xp.eye(self.terms.shape[1] - 1, device=self.device)

    @cached_property
    def _roots(self) -> DeviceArray:
        roots = np.zeros(self.terms.shape, float if self.real else complex)
        roots[:, -1] = np.eye(self.size)
        for stack, block in zip(roots, self.blocks, strict=True):
            for place, root in zip(stack, block.roots, strict=False):
                place[: root.shape[1]] = root.conj().T
        return self.backend.put(roots)

    def _sum(self, terms: DeviceArray, factors: DeviceArray) -> DeviceArray:
        total = times(self.xp, self._flat(terms).mT, factors[:, :, None])
        return self.xp.reshape(total, (-1, self.size, self.size))

    def _flat(self, matrices: DeviceArray) -> DeviceArray:
        return self.xp.reshape(matrices, (*matrices.shape[:-2], -1))

    def _real(self, array: DeviceArray) -> DeviceArray:
        """At a real point, complex Hermitian terms leave only rounding in the imaginary parts."""
        return array if self.real else self.xp.real(array)
