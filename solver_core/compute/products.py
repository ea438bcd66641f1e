"""Products of stacks of matrices, in real arithmetic where possible, and with the GIL released."""

from types import ModuleType

import numpy as np

from .backend import DeviceArray

#: NumPy keeps the GIL during a stacked call with at most this many outputs, however long it takes.
LOCKED_OUTPUTS = 500
#: With fewer entries in a matrix, the product is over too soon for the GIL to matter.
LONG_PRODUCT = 5000


def _as_pairs(xp: ModuleType, array: DeviceArray) -> DeviceArray:
    """A real array with a last axis twice as long: real and imaginary parts alternate."""
    if hasattr(array, "view"):  # NumPy and CuPy need no copy; the array API has no views
        return xp.ascontiguousarray(array).view(array.real.dtype)
    return xp.reshape(xp.stack([xp.real(array), xp.imag(array)], axis=-1), (*array.shape[:-1], -1))


def _as_complex(xp: ModuleType, pairs: DeviceArray) -> DeviceArray:
    dtype = xp.complex64 if pairs.dtype == xp.float32 else xp.complex128
    if hasattr(pairs, "view"):
        return xp.ascontiguousarray(pairs).view(dtype)
    return xp.astype(pairs[..., ::2], dtype) + 1j * xp.astype(pairs[..., 1::2], dtype)


def times(xp: ModuleType, left: DeviceArray, right: DeviceArray) -> DeviceArray:
    """left @ right for 3-D stacks. A real `left` is never converted to complex."""
    reals = xp.float64, xp.float32  # `isdtype` would take longer than a small product
    if left.dtype in reals and right.dtype not in reals:
        return _as_complex(xp, times(xp, left, _as_pairs(xp, right)))
    if (
        xp is np
        and left[0].size > LONG_PRODUCT
        and len(right) * left.shape[1] * right.shape[2] <= LOCKED_OUTPUTS
    ):
        # np.dot always releases the GIL. A `left` of one matrix is broadcast.
        return np.array([np.dot(left[k % len(left)], matrix) for k, matrix in enumerate(right)])
    return left @ right


def adjoint(xp: ModuleType, matrices: DeviceArray) -> DeviceArray:
    """The conjugate transpose. A real matrix is not copied."""
    return (matrices if matrices.dtype == xp.float64 else xp.conj(matrices)).mT
