"""Inverses and decompositions of stacks of matrices, on any device.

Every LAPACK-like call on a device goes through this module, because CuPy sends any stack to
batched routines that are meant for small matrices.
"""

from collections.abc import Callable
from types import ModuleType

import numpy as np

from ..checks import EPS
from .backend import Backend, DeviceArray
from .products import times

#: Block inversion halves down to this size. Below it, NumPy's overhead outweighs the saving.
SMALLEST_BLOCK = 32
#: Larger matrices go to a GPU one by one. CuPy's batched routines would be many times slower, and
#: its batched Jacobi eigensolver does not report when it fails to converge.
LARGEST_STACKED = 32
#: A larger residual marks a singular matrix, of which a GPU gives no other sign.
SINGULAR_RESIDUAL = 1e-3


def eigenvalues(backend: Backend, hermitian: DeviceArray) -> DeviceArray:
    """Each matrix's eigenvalues, in increasing order."""
    return _for_each(backend, backend.xp.linalg.eigvalsh, hermitian)


def eigenpairs(backend: Backend, hermitian: DeviceArray) -> tuple[DeviceArray, DeviceArray]:
    """Each matrix's eigenvalues in increasing order, and unit eigenvectors in the columns."""
    xp = backend.xp
    if _can_batch(backend, hermitian):
        values, vectors = xp.linalg.eigh(hermitian)
    else:
        pairs = [xp.linalg.eigh(hermitian[i, ...]) for i in range(hermitian.shape[0])]
        values, vectors = (xp.stack(column) for column in zip(*pairs, strict=True))
    return values, vectors


def orthonormal_factor(backend: Backend, matrices: DeviceArray) -> DeviceArray:
    """Q of each matrix's reduced QR decomposition."""
    return _for_each(backend, lambda stack: backend.xp.linalg.qr(stack)[0], matrices)


def unchecked_inverse(backend: Backend, matrices: DeviceArray) -> DeviceArray:
    """By LU with pivoting. A singular matrix gives NaN on the CPU, and any numbers on a GPU."""
    xp = backend.xp

    def invert(stack: DeviceArray) -> DeviceArray:
        try:
            return xp.linalg.inv(stack)
        except np.linalg.LinAlgError:
            if stack.ndim == 2:
                return xp.full_like(stack, xp.nan)
            return xp.stack([invert(stack[i, ...]) for i in range(stack.shape[0])])

    return _for_each(backend, invert, matrices)


def inverse(backend: Backend, matrices: DeviceArray, scales: DeviceArray) -> DeviceArray:
    """By LU with pivoting. A singular matrix gives NaN, and the others are not affected.

    `scales` (n, M) are the magnitudes of the diagonal entries before any cancellation.
    """
    xp = backend.xp
    inverses = unchecked_inverse(backend, matrices)
    if backend.name == "cpu":
        return inverses
    residual, _ = _residual(xp, matrices, inverses, scales)
    return xp.where((residual < SINGULAR_RESIDUAL)[:, None, None], inverses, xp.nan)


def block_inverse(
    backend: Backend, matrices: DeviceArray, scales: DeviceArray, symmetric: bool
) -> tuple[DeviceArray, DeviceArray]:
    """Invert in about half the time of `inverse`, and return the factor (n,) by which errors grow.

    There is no pivoting between blocks. That is stable if the imaginary part is definite, as in a
    bulk, but not in a gap. So the residual is measured on one vector.
    """
    if matrices.shape[-1] <= 2 * SMALLEST_BLOCK and backend.name == "cpu":
        # At this size, measuring the residual would cost as much as the blocks save.
        return unchecked_inverse(backend, matrices), np.ones(len(matrices))
    inverses = _by_blocks(backend, matrices, symmetric)
    residual, solution_norm = _residual(backend.xp, matrices, inverses, scales)
    return inverses, 1 + residual / (EPS * solution_norm)


def _can_batch(backend: Backend, stack: DeviceArray) -> bool:
    return backend.name == "cpu" or max(stack.shape[-2:]) <= LARGEST_STACKED


def _for_each(
    backend: Backend, routine: Callable[[DeviceArray], DeviceArray], stack: DeviceArray
) -> DeviceArray:
    if _can_batch(backend, stack):
        return routine(stack)
    return backend.xp.stack([routine(stack[i, ...]) for i in range(stack.shape[0])])


def _by_blocks(backend: Backend, matrices: DeviceArray, symmetric: bool) -> DeviceArray:
    """[[P, Q], [U, V]]⁻¹ from P⁻¹ and the inverse of the Schur complement S = V − U P⁻¹ Q."""
    size = matrices.shape[-1]
    if size <= SMALLEST_BLOCK:
        return unchecked_inverse(backend, matrices)
    top, bottom = slice(0, size // 2), slice(size // 2, size)
    p_inverse = _by_blocks(backend, matrices[:, top, top], symmetric)
    right = p_inverse @ matrices[:, top, bottom]
    left = right.mT if symmetric else matrices[:, bottom, top] @ p_inverse
    complement = matrices[:, bottom, bottom] - matrices[:, bottom, top] @ right
    result = backend.xp.empty_like(matrices)
    result[:, bottom, bottom] = s_inverse = _by_blocks(backend, complement, symmetric)
    result[:, top, bottom] = top_right = -(right @ s_inverse)
    result[:, bottom, top] = top_right.mT if symmetric else -(s_inverse @ left)
    result[:, top, top] = p_inverse - top_right @ left
    return result


def _residual(
    xp: ModuleType, matrices: DeviceArray, inverses: DeviceArray, scales: DeviceArray
) -> tuple[DeviceArray, DeviceArray]:
    """‖A x − v‖ and ‖x‖ for x = A⁻¹ v and a fixed v of norm about 1, with A equilibrated."""
    size = scales.shape[1]
    scale = xp.astype(xp.sqrt(scales), matrices.dtype)[:, :, None]
    index = xp.arange(size, dtype=xp.float64, device=scales.device)
    probe = scale * (xp.cos(index * index) * (2 / size) ** 0.5)[:, None]
    solution = times(xp, inverses, probe)
    residual = (times(xp, matrices, solution) - probe) / scale
    norm = xp.linalg.vector_norm
    return norm(residual, axis=(1, 2)), norm(solution * scale, axis=(1, 2))
