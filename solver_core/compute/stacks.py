"""Stacks of small matrices, one for each point, in NumPy."""

import numpy as np

from ..checks import Array
from .backend import CPU
from .inversion import unchecked_inverse


def inverses(matrices: Array) -> Array:
    """Invert a stack of K×K matrices. A singular one gives NaN; the others are not affected."""
    return 1 / matrices if matrices.shape[-1] == 1 else unchecked_inverse(CPU, matrices)


def apply(matrices: Array, vectors: Array) -> Array:
    """Each matrix (n, J, K) times its vector (n, K)."""
    return (matrices @ vectors[:, :, None])[:, :, 0]


def determinants(matrices: Array) -> Array:
    return matrices[..., 0, 0] if matrices.shape[-1] == 1 else np.asarray(np.linalg.det(matrices))
