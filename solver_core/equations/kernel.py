"""What the diagonal and the dense kernels have in common.

A kernel sees the matrix A = Σ c_k Λ_k − zI as K + 1 terms, the last of them the identity with
coefficient −z. With P_k = (coefficient k) Λ_k A⁻¹, everything that it returns has no unit:

    first_k = τ(P_k)        second_jk = τ(P_j P_k)
    reach_k ≈ ‖P_k‖         noise_k ≈ the rounding error of first_k, in units of ε

Arguments and results are device arrays with a row for each point. `owner` says which of the
batch's problems a point belongs to.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from ..compute.backend import Backend, DeviceArray

Results = tuple[DeviceArray, ...]


class Expansion(NamedTuple):
    """What `second_order` returns. The last three are there only for a fold."""

    first: DeviceArray
    second: DeviceArray
    reach: DeviceArray
    noise: DeviceArray
    radius: DeviceArray = None
    mode: DeviceArray = None
    third: DeviceArray = None


class Kernel(ABC):
    """The array work for a batch of blocks of one shape."""

    def __init__(self, backend: Backend) -> None:
        self.xp = backend.xp
        self.device = backend.device

    #: Memory that one point needs, and whether it is worth a thread.
    item_bytes: int
    heavy: bool

    @abstractmethod
    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """Return (first,)."""

    @abstractmethod
    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Results:
        """Return the fields of an `Expansion`.

        With `scale`, at real points, add the top eigenvalue ρ and eigenvector v of
        scale·second·scale, and third_k = τ(W² P_k) for W = Σ scale_k v_k P_k.
        """

    @abstractmethod
    def count(self, owner: DeviceArray, coefficients: DeviceArray) -> Results:
        """The share of A's eigenvalues that are positive, and the two nearest to zero."""

    def _of(self, stack: DeviceArray, owner: DeviceArray) -> DeviceArray:
        """Each point's entry of `stack`; a lone problem's is broadcast, not copied."""
        return stack if stack.shape[0] == 1 else self.xp.take(stack, owner, axis=0)

    def _top_mode(self, second: DeviceArray, scale: DeviceArray) -> Results:
        xp = self.xp
        symmetric = scale[:, :, None] * second[:, :-1, :-1] * scale[:, None, :]
        values, vectors = xp.linalg.eigh(self._finite(symmetric))
        return values[:, -1], vectors[:, :, -1]

    def _nearest_to_zero(self, values: DeviceArray) -> Results:
        xp = self.xp
        return (
            xp.max(xp.where(values < 0, values, -xp.inf), axis=1),
            xp.min(xp.where(values > 0, values, xp.inf), axis=1),
        )

    def _finite(self, array: DeviceArray) -> DeviceArray:
        """LAPACK would reject a whole batch for one point that has run away."""
        return self.xp.where(self.xp.isfinite(array), array, self.xp.zeros_like(array))
