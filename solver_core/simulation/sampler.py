"""Random data matrices of a mixture, in the basis of its block.

With Λ_k = B Bᴴ, a row of population k with the row variance s is √s w Bᴴ, where w is standard
Gaussian. A spike adds √ℓ_k w₀ vᴴ, with one more standard Gaussian number w₀.
"""

from collections.abc import Sequence
from types import ModuleType

import numpy as np

from ..checks import Array, choice
from ..compute.backend import Backend, DeviceArray
from ..compute.products import adjoint
from ..model.blocks import DenseBlock
from ..model.mixture import Mixture, arrays_of, checked_mixture
from .counts import Counts, apportion, checked_size, finite_problem, warn_of_rounding

Seed = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None


class Sampler:
    """The numbers are drawn on the host, so a seed means the same on every device."""

    def __init__(
        self, mixture: Mixture, size: int | None, field: str, rng: Seed, spike: Array | None = None
    ) -> None:
        self.size = size = checked_size(checked_mixture(mixture), size)
        problem = self._problem = finite_problem(mixture, size)
        block, arrays = problem.block, arrays_of(mixture)
        #: Dyson's index β: the real numbers in one entry.
        self._beta = 2 if choice("field", field, ("complex", "real")) == "complex" else 1
        if field == "real" and any(arrays[k].dtype.kind == "c" for k in block.members):
            raise ValueError("field is 'real' but a population is complex; use field='complex'")
        self.counts = counts = Counts.of(problem, mixture.weights, size)
        warn_of_rounding(mixture, size, stacklevel=4)
        #: For each population, its standard deviations or a matrix Bᴴ with Λ = B Bᴴ.
        if isinstance(block, DenseBlock):
            self._roots = [root.conj().T for root in block.roots]
            self._copies = size // len(arrays[0])
        else:
            self._roots = list(np.sqrt(np.repeat(block.values, counts.columns, axis=1)))
            self._copies = 1
        self._spanned = self._roots[0].shape[-1] * self._copies
        self._spike, self._all_rows = spike, apportion(mixture.weights, counts.total_rows)
        self._generator = np.random.default_rng(rng)
        self._first_state = self._generator.bit_generator.state

    def start(self, backend: Backend) -> None:
        """Put the roots on a device and rewind the generator, so that a retry draws the same."""
        self._generator.bit_generator.state = self._first_state
        self._backend = backend
        self._device_roots = [backend.put(root) for root in self._roots]

    def draw(self) -> list[DeviceArray]:
        """For each population, a matrix whose Gram matrix is distributed as that of its rows."""
        if self._spike is not None:
            return self._draw_with_spike(self._spike)
        return [
            self._coloured(np.multiply(*self._white(counts, root.shape[0] * self._copies)), root)
            for root, counts in zip(self._device_roots, self.counts.rows, strict=True)
            if counts.any() and root.shape[0]
        ]

    def _draw_with_spike(self, strengths: Array) -> list[DeviceArray]:
        """Only the spike has a part in the shared null space, so one column represents it all."""
        xp, put, spanned = self._backend.xp, self._backend.put, self._spanned
        signs = self._generator.choice([-1.0, 1.0], spanned)
        null = [np.sqrt(self.size - spanned)] * (self.size > spanned)
        #: The spike's direction v in the latest draw. It has the same overlap with every axis.
        self.direction = np.append(signs, null) / np.sqrt(self.size)
        parts, noiseless = [], self._all_rows.copy()
        groups = self._problem.block.members, self._device_roots, self.counts.rows
        for k, root, counts in zip(*groups, strict=True):
            if counts.any():
                noiseless[k] -= counts.sum()
                white, deviations = self._white(counts, root.shape[0] * self._copies + 1)
                noise = self._coloured(white[:, :-1] * deviations, root)
                noise = xp.concat(
                    [noise, put(np.zeros((len(white), len(null)), white.dtype))], axis=1
                )
                parts.append(noise + put(np.sqrt(strengths[k]) * white[:, -1:] * self.direction))
        if noiseless.any():
            # Rows without noise are multiples of v, so a single row has the same Gram matrix.
            squared_norms = self._generator.gamma(noiseless * self._beta / 2, 2 / self._beta)
            row = np.sqrt(squared_norms @ strengths) * self.direction[None]
            parts.append(put(row.astype(complex if self._beta == 2 else float)))
        return parts

    def _coloured(self, white: Array, root: DeviceArray) -> DeviceArray:
        xp, on_device = self._backend.xp, self._backend.put(white)
        if root.ndim == 1:
            return on_device * root
        return xp.reshape(xp.reshape(on_device, (-1, root.shape[0])) @ root, (len(white), -1))

    def _white(self, counts: Array, columns: int) -> tuple[Array, Array]:
        """Standard Gaussian rows, and each row's √s.

        Where more rows than columns share one s, the triangular factor of their QR decomposition
        is drawn instead (Bartlett). So the cost does not grow with N.
        """
        kept = np.minimum(counts, columns)
        noise = self._generator.standard_normal((kept.sum(), columns, self._beta))
        noise /= np.sqrt(self._beta)
        noise = (noise.view(complex) if self._beta == 2 else noise)[..., 0]
        tall = counts > columns
        for count, end in zip(counts[tall], np.cumsum(kept)[tall], strict=True):
            square = noise[end - columns : end]
            square[:] = np.triu(square, 1)
            freedom = self._beta * (count - np.arange(columns))
            np.fill_diagonal(square, np.sqrt(self._generator.chisquare(freedom) / self._beta))
        return noise, np.repeat(np.sqrt(self._problem.row_variances), kept)[:, None]


def gram(xp: ModuleType, parts: list[DeviceArray]) -> DeviceArray:
    """XᴴX, or XXᴴ if that is smaller, for the X whose rows are in `parts`."""
    if sum(part.shape[0] for part in parts) < parts[0].shape[1]:
        data = xp.concat(parts)
        return data @ adjoint(xp, data)
    total = adjoint(xp, parts[0]) @ parts[0]
    for part in parts[1:]:
        total += adjoint(xp, part) @ part
    return total
