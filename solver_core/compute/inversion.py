"""Inverses and eigenvalues of stacks of large matrices, on any device."""

from typing import Any

import numpy as np

from ..checks import EPS
from .backend import Backend, DeviceArray
from .products import times

#: Blocks are halved down to this size. Below it NumPy's overhead outweighs what halving saves.
SMALLEST_BLOCK = 32
#: CuPy sends any stack to routines meant for matrices up to this size. Above it they are many
#: times slower than a loop, and its batched Jacobi method may stop short without saying so.
LARGEST_STACKED = 32
#: An inverse with a larger residual is no inverse: a GPU gives no other sign of a singular matrix.
USELESS_RESIDUAL = 1e-3


def inverse(backend: Backend, matrices: DeviceArray, levels: DeviceArray) -> DeviceArray:
    """With pivoting. A singular matrix gives NaN and spares the others.

    `levels` (n×M) are the sizes of the diagonal entries before any cancellation.
    """
    xp = backend.xp
    inverses = _each(backend, pivoted_inverse, matrices)
    if backend.name == "cpu":
        return inverses
    residual, _ = _residual(xp, matrices, inverses, levels)
    return xp.where((residual < USELESS_RESIDUAL)[:, None, None], inverses, xp.nan)


def quick_inverse(
    backend: Backend, matrices: DeviceArray, levels: DeviceArray, symmetric: bool
) -> tuple[DeviceArray, DeviceArray]:
    """By blocks, in half the time. Also returns how many times pivoting's error each one has.

    Nothing is pivoted. That is safe where the imaginary part is definite, as in a bulk, but not
    in a gap, so the error is measured on one vector.
    """
    xp = backend.xp
    if matrices.shape[-1] <= 2 * SMALLEST_BLOCK and backend.name == "cpu":
        return pivoted_inverse(xp, matrices), np.ones(
            len(matrices)
        )  # the check would cost the gain
    inverses = _by_blocks(xp, matrices, symmetric)
    residual, size = _residual(xp, matrices, inverses, levels)
    return inverses, 1 + residual / (EPS * size)


def eigenvalues(backend: Backend, hermitian: DeviceArray) -> DeviceArray:
    return _each(backend, lambda xp, matrices: xp.linalg.eigvalsh(matrices), hermitian)


def _each(backend: Backend, routine: Any, stack: DeviceArray) -> DeviceArray:
    xp = backend.xp
    if backend.name == "cpu" or stack.shape[-1] <= LARGEST_STACKED:
        return routine(xp, stack)
    return xp.stack([routine(xp, stack[i, ...]) for i in range(stack.shape[0])])


def pivoted_inverse(xp: Any, matrices: DeviceArray) -> DeviceArray:
    try:
        return xp.linalg.inv(matrices)
    except np.linalg.LinAlgError:
        if matrices.ndim == 2:
            return xp.full_like(matrices, xp.nan)
        return xp.stack([pivoted_inverse(xp, matrices[i, ...]) for i in range(matrices.shape[0])])


def _by_blocks(xp: Any, matrices: DeviceArray, symmetric: bool) -> DeviceArray:
    """[[P, Q], [U, V]]⁻¹ from P⁻¹ and the inverse of the Schur complement V − U P⁻¹ Q."""
    size = matrices.shape[-1]
    if size <= SMALLEST_BLOCK:
        return pivoted_inverse(xp, matrices)
    top, bottom = slice(0, size // 2), slice(size // 2, size)
    corner = _by_blocks(xp, matrices[:, top, top], symmetric)
    right = corner @ matrices[:, top, bottom]
    left = right.mT if symmetric else matrices[:, bottom, top] @ corner
    complement = matrices[:, bottom, bottom] - matrices[:, bottom, top] @ right
    result = xp.empty_like(matrices)
    result[:, bottom, bottom] = far = _by_blocks(xp, complement, symmetric)
    result[:, top, bottom] = side = -(right @ far)
    result[:, bottom, top] = side.mT if symmetric else -(far @ left)
    result[:, top, top] = corner - side @ left
    return result


def _residual(
    xp: Any, matrices: DeviceArray, inverses: DeviceArray, levels: DeviceArray
) -> tuple[DeviceArray, DeviceArray]:
    """‖A x − v‖ and ‖x‖ for x = A⁻¹ v and ‖v‖ ≈ 1, with A scaled to levels of 1."""
    size = levels.shape[1]
    scale = xp.astype(xp.sqrt(levels), matrices.dtype)[:, :, None]
    index = xp.arange(size, dtype=xp.float64, device=levels.device)
    probe = scale * (xp.cos(index * index) * (2 / size) ** 0.5)[:, None]
    solution = times(xp, inverses, probe)
    parts = (times(xp, matrices, solution) - probe) / scale, solution * scale
    residual, length = (xp.linalg.vector_norm(part, axis=(1, 2)) for part in parts)
    return residual, length
