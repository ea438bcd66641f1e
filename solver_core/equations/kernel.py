"""What the diagonal and the dense kernels have in common.

A kernel treats A = Σ c_k Λ_k − zI as a sum of K + 1 terms. The last is the identity, with the
coefficient −z. It works with the dimensionless matrices

    P_k = (term k) A⁻¹        which is c_k Λ_k R for k ≤ K, and −z R for k = K + 1

They sum to I. Arguments and results are device arrays with a row for each of n points. `owner`
(n,) is the index of each point's problem in the batch, and `coefficients` is (n, K + 1).
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..checks import Array
from ..compute.backend import Backend, DeviceArray, Results
from ..compute.inversion import eigenpairs


class Expansion(NamedTuple):
    """The traces from which g and its derivatives follow. The optional ones depend on the call."""

    first: DeviceArray  # (n, K + 1) τ(P_k)
    second: DeviceArray  # (n, K + 1, K + 1) τ(P_j P_k)
    norms: DeviceArray  # (n, K + 1) an estimate of ‖P_k‖
    noise: DeviceArray  # (n, K + 1) the rounding error of `first`, in machine epsilons
    third: DeviceArray = None  # (n, K + 1) or (n, K): τ(W² P_k), for a combination W of the P_k
    radius: DeviceArray = None  # (n,) the spectral radius of J
    perron: DeviceArray = None  # (n, K) the unit Perron vector of J's symmetric form
    error_growth: DeviceArray = None  # (n,) the factor by which the error exceeds `noise`


class Inertia(NamedTuple):
    """The signs of A's eigenvalues at a real point."""

    positive_share: DeviceArray  # (n,) of all M
    largest_negative: DeviceArray  # (n,) −∞ if there is none
    smallest_positive: DeviceArray  # (n,) ∞ if there is none


class Kernel(ABC):
    """The array work for a batch of blocks of one shape."""

    #: The working memory for one point.
    item_bytes: int
    #: Whether one point's arithmetic outweighs NumPy's overhead for a whole batch.
    heavy: bool

    def __init__(self, backend: Backend) -> None:
        self.backend, self.xp = backend, backend.xp

    def run(
        self,
        work: Callable[..., Results],
        arguments: Sequence[Array],
        tick: Callable[[], object] | None,
    ) -> Results:
        """Apply one of this kernel's methods to NumPy `arguments`, in chunks."""
        return self.backend.run(work, arguments, self.item_bytes, self.heavy, tick)

    @abstractmethod
    def first_order(self, owner: DeviceArray, coefficients: DeviceArray) -> tuple[DeviceArray]:
        """`Expansion.first` alone."""

    @abstractmethod
    def second_order(
        self, owner: DeviceArray, coefficients: DeviceArray, scale: DeviceArray | None = None
    ) -> Expansion:
        """The first four fields of an `Expansion`, or with `scale` also what an edge needs.

        At real points, `scale` (n, K) is such that J is similar to the symmetric matrix
        scale_j second_jk scale_k. Its top eigenpair is (`radius`, `perron`), and `third` is
        taken with W = Σ scale_k perron_k P_k.
        """

    @abstractmethod
    def inertia(self, owner: DeviceArray, coefficients: DeviceArray) -> Inertia:
        """For real coefficients."""

    def _per_point(self, stack: DeviceArray, owner: DeviceArray) -> DeviceArray:
        """The entry of `stack` for each point's problem. A single problem's is not copied."""
        return stack if stack.shape[0] == 1 else self.xp.take(stack, owner, axis=0)

    def _perron_pair(
        self, second: DeviceArray, scale: DeviceArray
    ) -> tuple[DeviceArray, DeviceArray]:
        symmetric = scale[:, :, None] * second[:, :-1, :-1] * scale[:, None, :]
        values, vectors = eigenpairs(self.backend, self._finite(symmetric))
        return values[:, -1], vectors[:, :, -1]

    def _inertia(self, positive_share: DeviceArray, eigenvalues: DeviceArray) -> Inertia:
        xp = self.xp
        return Inertia(
            positive_share,
            xp.max(xp.where(eigenvalues < 0, eigenvalues, -xp.inf), axis=1),
            xp.min(xp.where(eigenvalues > 0, eigenvalues, xp.inf), axis=1),
        )

    def _finite(self, array: DeviceArray) -> DeviceArray:
        """Replace NaN and ∞ by 0, or LAPACK would reject the batch for one diverged point."""
        return self.xp.where(self.xp.isfinite(array), array, self.xp.zeros_like(array))
