"""Products of stacks of matrices, without wasted work and without Python's lock."""

from typing import Any

import numpy as np

from .backend import DeviceArray

#: NumPy holds Python's lock through a stacked call with no more outputs, however long it takes.
LOCKED_OUTPUTS = 500
#: A product of fewer entries is over before another thread could use the lock.
LONG_PRODUCT = 5000


def _as_pairs(xp: Any, array: DeviceArray) -> DeviceArray:
    """The last axis doubled: real and imaginary parts in turn."""
    if hasattr(array, "view"):  # NumPy and CuPy need no copy; the array API has no word for it
        return xp.ascontiguousarray(array).view(array.real.dtype)
    return xp.reshape(xp.stack([xp.real(array), xp.imag(array)], axis=-1), (*array.shape[:-1], -1))


def _as_complex(xp: Any, pairs: DeviceArray) -> DeviceArray:
    kind = xp.complex64 if pairs.dtype == xp.float32 else xp.complex128
    if hasattr(pairs, "view"):
        return xp.ascontiguousarray(pairs).view(kind)
    return xp.astype(pairs[..., ::2], kind) + 1j * xp.astype(pairs[..., 1::2], kind)


def times(xp: Any, left: DeviceArray, right: DeviceArray) -> DeviceArray:
    """left @ right for 3-D stacks. A real `left` takes a complex `right` as pairs of reals."""
    if xp.isdtype(left.dtype, "real floating") and xp.isdtype(right.dtype, "complex floating"):
        return _as_complex(xp, times(xp, left, _as_pairs(xp, right)))
    if (
        xp is np
        and left[0].size > LONG_PRODUCT
        and len(right) * left.shape[1] * right.shape[2] <= LOCKED_OUTPUTS
    ):
        return np.array([np.dot(left[k % len(left)], own) for k, own in enumerate(right)])
    return left @ right
