"""Populations that do not commute: one inversion a point, and K products for the Jacobian."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..backend import Backend, DeviceArray
from ..blocks import DenseBlock
from ..population import rounding
from .kernel import Kernel, Results


class DenseKernel(Kernel):
    def __init__(self, blocks: Sequence[DenseBlock], backend: Backend) -> None:
        super().__init__(backend)
        self.blocks, self.backend = blocks, backend
        self.populations, self.size, _ = blocks[0].matrices.shape
        matrices = (
            np.stack([b.matrices for b in blocks]) if len(blocks) > 1 else blocks[0].matrices[None]
        )
        self.real = matrices.dtype.kind == "f"
        self.matrices = backend.put(matrices)
        variances = np.ones((len(blocks), self.populations + 1, self.size))
        variances[:, :-1] = matrices.diagonal(axis1=2, axis2=3).real
        self.variances = backend.put(variances)
        self.unit = backend.put(np.array([[block.unit] for block in blocks]))
        self.identity = backend.put(np.eye(self.size))
        self.item_bytes = 48 * (self.populations + 1) * self.size**2
        self.heavy = self.size >= 24

    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        matrices = self._of(self.matrices, owner)
        resolvent = self._inverse(self._combine(matrices, coefficients))
        column = xp.reshape(resolvent.mT, (-1, self.size**2, 1))
        traces = self._times(self._flat(matrices), column)[:, :, 0]
        traces = xp.concat([traces, xp.linalg.trace(resolvent)[:, None]], axis=1)
        return (coefficients * traces * self._of(self.unit, owner),)

    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        xp = self.xp
        matrices = self._of(self.matrices, owner)
        resolvent = self._inverse(self._combine(matrices, coefficients))
        stacked = xp.reshape(matrices, (matrices.shape[0], -1, self.size))
        products = xp.reshape(self._times(stacked, resolvent), (-1, *matrices.shape[1:]))
        products = xp.concat([products, resolvent[:, None, :, :]], axis=1)
        products *= coefficients[:, :, None, None]
        diagonals = xp.abs(coefficients)[:, :, None] * self._of(self.variances, owner)
        return self._contract(products, diagonals, resolvent, self._of(self.unit, owner), scale)

    def careful_second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        """`second_order` at about four times the cost, with the square root of its error."""
        xp = self.xp
        terms, signed = self._whitened(owner, coefficients)
        resolvent = self._inverse(xp.sum(signed, axis=1))
        diagonals = xp.abs(xp.linalg.diagonal(terms))
        products = signed @ resolvent[:, None, :, :]
        return self._contract(products, diagonals, resolvent, self._of(self.unit, owner), scale)

    def count(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        matrices = self._of(self.matrices, owner)
        values = xp.linalg.eigvalsh(self._combine(matrices, coefficients))
        nearest = self._nearest_to_zero(values)
        diagonal = xp.abs(coefficients)[:, None, :] @ self._of(self.variances, owner)
        if xp.any(xp.abs(values) < rounding(self.size) * xp.max(diagonal, axis=2)):
            # Whitening keeps the signs (Sylvester's law of inertia) and makes them legible.
            values = xp.linalg.eigvalsh(xp.sum(self._whitened(owner, coefficients)[1], axis=1))
        positive = xp.sum(xp.astype(values > 0, xp.float64), axis=1)
        return (positive * self._of(self.unit, owner)[:, 0], *nearest)

    def _contract(
        self,
        products: DeviceArray,
        diagonals: DeviceArray,
        resolvent: DeviceArray,
        unit: DeviceArray,
        scale: DeviceArray | None,
    ) -> Results:
        """Take the traces of the P_k. `diagonals` holds those of the terms' absolute values."""
        xp = self.xp
        transposed = self._flat(products.mT)
        first = xp.linalg.trace(products) * unit
        pairs = self._flat(products) @ transposed.mT
        second = pairs * unit[:, :, None]
        reach = xp.sqrt(xp.abs(xp.linalg.diagonal(pairs)))
        # Each entry of A is off by about ε·sqrt(a_i a_j), where a sums the terms' diagonals.
        level = xp.sqrt(xp.sum(diagonals, axis=1, keepdims=True))
        balanced = xp.abs(resolvent) * level * level.mT
        amplified = xp.sum(balanced * balanced, axis=2, keepdims=True) + 1
        noise = ((diagonals / level**2) @ amplified)[:, :, 0] * unit
        if scale is None:
            return first, second, reach, noise
        # Complex Hermitian populations leave rounding in the imaginary parts.
        first, second = self._real(first), self._real(second)
        radius, mode = self._top_mode(second, scale)
        blend = self._times((scale * mode)[:, None, :], self._flat(products[:, :-1, :, :]))
        blend = xp.reshape(blend, resolvent.shape)
        third = (transposed @ xp.reshape(blend @ blend, (-1, self.size**2, 1)))[:, :, 0]
        return first, second, reach, noise, radius, mode, self._real(third) * unit

    def _whitened(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """The terms in the basis where their absolute values sum to I, without and with phase.

        It comes from the QR factors of the stacked square roots, so A itself is never formed.
        """
        xp = self.xp
        sizes = xp.abs(coefficients)
        roots = self._of(self._roots, owner) * xp.sqrt(self._finite(sizes))[:, :, None, None]
        q, _ = xp.linalg.qr(xp.reshape(roots, (roots.shape[0], -1, self.size)))
        q = xp.reshape(q, roots.shape)
        terms = (q if self.real else xp.conj(q)).mT @ q
        return terms, terms * (coefficients / sizes)[:, :, None, None]

    @cached_property
    def _roots(self) -> DeviceArray:
        shape = (len(self.blocks), self.populations + 1, self.size, self.size)
        roots = np.zeros(shape, float if self.real else complex)
        roots[:, -1] = np.eye(self.size)
        for stack, block in zip(roots, self.blocks, strict=True):
            for root, factor in zip(stack, block.factors, strict=False):
                root[: len(factor.values)] = factor.root.conj().T
        return self.backend.put(roots)

    def _combine(self, matrices: DeviceArray, coefficients: DeviceArray) -> DeviceArray:
        """A = Σ c_k Λ_k − zI."""
        xp = self.xp
        total = self._times(self._flat(matrices).mT, coefficients[:, :-1, None])
        total = xp.reshape(total, (-1, self.size, self.size))
        return total + coefficients[:, -1:, None] * self.identity

    def _times(self, left: DeviceArray, right: DeviceArray) -> DeviceArray:
        """A product that takes half the work when `left` is real and `right` is complex."""
        xp = self.xp
        if left.dtype != xp.float64 or right.dtype == xp.float64:
            return left @ right
        width = right.shape[-1]
        parts = left @ xp.concat([xp.real(right), xp.imag(right)], axis=-1)
        return parts[..., :width] + 1j * parts[..., width:]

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
        return array if self.real else self.xp.real(array)
