"""Commuting populations: O(KM) work and no matrix to invert."""

from collections.abc import Sequence

import numpy as np

from ..compute.allocator import recycle_large_blocks
from ..compute.backend import Backend, DeviceArray
from ..model.blocks import DiagonalBlock
from .kernel import Kernel, Results

#: From here one point's arithmetic outweighs NumPy's overhead for a whole round.
HEAVY_ENTRIES = 2000


class DiagonalKernel(Kernel):
    def __init__(self, blocks: Sequence[DiagonalBlock], backend: Backend) -> None:
        super().__init__(backend)
        populations, size = blocks[0].values.shape
        terms = np.ones((len(blocks), populations + 1, size))
        terms[:, :-1] = [block.values for block in blocks]
        self.terms = backend.put(terms)
        self.shares = backend.put(np.array([block.shares[None] for block in blocks]))
        self.item_bytes = 192 * (populations + 1) * (size + populations)
        self.heavy = populations * size > HEAVY_ENTRIES
        if self.heavy:
            recycle_large_blocks()

    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        terms = coefficients[:, :, None] * self._of(self.terms, owner)
        weighted = self._of(self.shares, owner) / xp.sum(terms, axis=1, keepdims=True)
        return ((terms @ weighted.mT)[:, :, 0],)

    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        xp = self.xp
        shares = self._of(self.shares, owner)
        products = coefficients[:, :, None] * self._of(self.terms, owner)
        products *= 1 / xp.sum(products, axis=1, keepdims=True)
        weighted = products * shares
        first, second = xp.sum(weighted, axis=2), weighted @ products.mT
        sizes = xp.abs(products)
        cancellation = xp.sum(sizes, axis=1, keepdims=True)
        noise = (sizes @ (cancellation * shares).mT)[:, :, 0]
        results = (first, second, xp.max(sizes, axis=2), noise)
        if scale is None:
            return results
        radius, mode = self._top_mode(second, scale)
        blend = (scale * mode)[:, None, :] @ products[:, :-1, :]
        return (*results, radius, mode, (weighted @ (blend * blend).mT)[:, :, 0])

    def count(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        xp = self.xp
        values = (coefficients[:, None, :] @ self._of(self.terms, owner))[:, 0, :]
        positive = xp.where(values > 0, self._of(self.shares, owner)[:, 0, :], 0.0)
        return (xp.sum(positive, axis=1), *self._nearest_to_zero(values))
