"""Populations that do not commute: one inversion a point, and K products for the Jacobian."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..compute.allocator import recycle_large_blocks
from ..compute.backend import Backend, DeviceArray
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
        self.item_bytes = 48 * (populations + 1) * self.size**2
        self.heavy = self.size >= HEAVY_SIZE

    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        terms, (factors, _) = self._of(self.terms, owner), self._factors(owner, coefficients)
        resolvent = self._inverse(self._sum(terms, factors))
        row = xp.reshape(resolvent.mT, (-1, 1, self.size**2))
        traces = self._times(row, self._flat(terms).mT)[:, 0, :]
        return (factors * traces * self._of(self.unit, owner),)

    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        terms, (factors, _) = self._of(self.terms, owner), self._factors(owner, coefficients)
        variances, unit = self._of(self.variances, owner), self._of(self.unit, owner)
        return self._expand(terms, variances, factors, unit, scale)

    def careful_second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        """`second_order` at about four times the cost, with the square root of its error."""
        terms, phases = self._whitened(owner, coefficients)
        variances = self.xp.abs(self.xp.linalg.diagonal(terms))
        return self._expand(terms, variances, phases, self._of(self.unit, owner), scale)

    def count(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        factors, divisor = self._factors(owner, coefficients)
        values = xp.linalg.eigvalsh(self._sum(self._of(self.terms, owner), factors))
        nearest = self._nearest_to_zero(values * divisor)
        diagonal = xp.abs(factors)[:, None, :] @ self._of(self.variances, owner)
        if xp.any(xp.abs(values) < rounding(self.size) * xp.max(diagonal, axis=2)):
            # Whitening keeps the signs (Sylvester's law of inertia) and makes them legible.
            values = xp.linalg.eigvalsh(self._sum(*self._whitened(owner, coefficients)))
        positive = xp.sum(xp.astype(values > 0, xp.float64), axis=1)
        return (positive * self._of(self.unit, owner)[:, 0], *nearest)

    def _factors(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """The coefficients of the stored terms in A/|z|, and that |z|."""
        divisor = self.xp.abs(coefficients[:, -1:])
        return coefficients * self._of(self.sizes, owner) / divisor, divisor

    def _expand(
        self,
        terms: DeviceArray,
        variances: DeviceArray,
        factors: DeviceArray,
        unit: DeviceArray,
        scale: DeviceArray | None,
    ) -> Results:
        xp = self.xp
        resolvent = self._inverse(self._sum(terms, factors))
        count = terms.shape[1] - 1
        stacked = xp.reshape(terms[:, :-1, ...], (terms.shape[0], 1, -1, self.size))
        split = self.real and resolvent.dtype != xp.float64
        # Real terms times a complex resolvent take half the work as two real products.
        right = (
            xp.stack([xp.real(resolvent), xp.imag(resolvent)], axis=1)
            if split
            else resolvent[:, None, ...]
        )
        products = xp.reshape(stacked @ right, (resolvent.shape[0], -1, self.size, self.size))
        transposed = self._flat(products.mT)
        traces, pairs = xp.linalg.trace(products), self._flat(products) @ transposed.mT
        if split:
            traces = traces[:, :count] + 1j * traces[:, count:]
            pairs = pairs[:, :count, :] + 1j * pairs[:, count:, :]
            pairs = pairs[:, :, :count] + 1j * pairs[:, :, count:]
        own = factors[:, :-1]
        traces, pairs = traces * own, pairs * own[:, :, None] * own[:, None, :]
        # The P_k sum to I, which gives the last term's products for nothing.
        last = xp.sum(terms[:, -1, ...] * resolvent.mT, axis=(1, 2)) * factors[:, -1]
        traces = xp.concat([traces, last[:, None]], axis=1)
        pairs = xp.concat(
            [pairs, traces[:, None, :-1] - xp.sum(pairs, axis=1, keepdims=True)], axis=1
        )
        pairs = xp.concat(
            [pairs, traces[:, :, None] - xp.sum(pairs, axis=2, keepdims=True)], axis=2
        )
        first, second = traces * unit, pairs * unit[:, :, None]
        reach = xp.sqrt(xp.abs(xp.linalg.diagonal(pairs)))
        noise = self._noise(resolvent, xp.abs(factors)[:, :, None] * variances) * unit
        if scale is None:
            return first, second, reach, noise
        first, second = self._real(first), self._real(second)
        radius, mode = self._top_mode(second, scale)
        blend = self._sum(products, scale * mode * own)
        third = (
            self._real((transposed @ self._flat(blend @ blend)[:, :, None])[:, :, 0] * own) * unit
        )
        third = xp.concat([third, (radius - xp.sum(third, axis=1))[:, None]], axis=1)
        return first, second, reach, noise, radius, mode, third

    def _noise(self, resolvent: DeviceArray, diagonals: DeviceArray) -> DeviceArray:
        """Entry (i, j) of A is off by about ε·sqrt(a_i a_j), where a sums the terms' diagonals."""
        xp = self.xp
        level = xp.sum(diagonals, axis=1, keepdims=True)
        squares = xp.abs(resolvent) ** 2
        amplified = level.mT * (squares @ level.mT) + 1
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
    def _roots(self) -> DeviceArray:
        roots = np.zeros(self.terms.shape, float if self.real else complex)
        roots[:, -1] = np.eye(self.size)
        for stack, block in zip(roots, self.blocks, strict=True):
            for root, factor in zip(stack, block.factors, strict=False):
                root[: len(factor.values)] = factor.root.conj().T
        return self.backend.put(roots)

    def _sum(self, terms: DeviceArray, factors: DeviceArray) -> DeviceArray:
        total = self._times(factors[:, None, :], self._flat(terms))
        return self.xp.reshape(total, (-1, self.size, self.size))

    def _times(self, row: DeviceArray, matrix: DeviceArray) -> DeviceArray:
        """A product that does not make a complex copy of a real matrix."""
        xp = self.xp
        if matrix.dtype != xp.float64 or row.dtype == xp.float64:
            return row @ matrix
        parts = xp.concat([xp.real(row), xp.imag(row)], axis=1) @ matrix
        product = 1j * parts[:, 1:, :]
        product += parts[:, :1, :]
        return product

    def _inverse(self, matrices: DeviceArray) -> DeviceArray:
        """Invert each matrix. A singular one gives NaN, as on CuPy, and spares the others."""
        xp = self.xp
        try:
            return xp.linalg.inv(matrices)
        except np.linalg.LinAlgError:
            if matrices.shape[0] == 1:
                return xp.full_like(matrices, xp.nan)
            return xp.concat(
                [self._inverse(matrices[i : i + 1, ...]) for i in range(matrices.shape[0])]
            )

    def _flat(self, matrices: DeviceArray) -> DeviceArray:
        return self.xp.reshape(matrices, (*matrices.shape[:-2], -1))

    def _real(self, array: DeviceArray) -> DeviceArray:
        """At a real point, complex Hermitian terms leave only rounding in the imaginary parts."""
        return array if self.real else self.xp.real(array)
