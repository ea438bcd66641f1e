"""The populations' means, as vectors or as their Gram matrix."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, numeric_array
from .mixture import Mixture, arrays_of, checked_mixture

#: The asymmetry and the negative eigenvalues that rounding explains, relative to the largest entry.
ROUNDING = 1e-9


class Means(NamedTuple):
    #: A row for each population. If `is_generic`, only their inner products count.
    vectors: Array
    is_generic: bool


def checked_means(mixture: Mixture, means: ArrayLike | None, gram: ArrayLike | None) -> Means:
    count = len(checked_mixture(mixture).weights)
    if (means is None) == (gram is None):
        raise ValueError("Give either means, with a row for each population, or their gram matrix")
    if means is None:
        return Means(_root(numeric_array("gram", gram) * 1.0, count), is_generic=True)
    vectors, size = numeric_array("means", means) * 1.0, len(arrays_of(mixture)[0])
    # Laws have no M, so the means' length says at how many midpoints to sample them.
    if not any(isinstance(each, np.ndarray) for each in mixture.populations) and vectors.ndim == 2:
        size = max(vectors.shape[1], 1)
    if vectors.shape != (count, size):
        raise ValueError(
            f"means has shape {vectors.shape}; give a row of M = {size} numbers for each of "
            f"K = {count} populations, or give gram = means @ means.T for generic directions"
        )
    if mixture.multiplicities is not None and vectors[:, mixture.multiplicities == 0].any():
        raise ValueError("means use a coordinate of multiplicity 0; make them 0 there")
    return Means(vectors.astype(np.result_type(vectors, float)), is_generic=False)


def _root(gram: Array, count: int) -> Array:
    """Rows μ_k with μ_jᴴ μ_k = G_jk. This root changes continuously with G."""
    if gram.shape != (count, count):
        raise ValueError(f"gram has shape {gram.shape}; give K×K inner products, for K = {count}")
    allowed = max(ROUNDING, 10 * np.finfo(gram.dtype).eps) * np.abs(gram).max()
    if np.abs(gram - gram.conj().T).max() > allowed:
        raise ValueError("gram is not Hermitian; give the means' inner products, means @ means.T")
    values, basis = np.linalg.eigh(gram.astype(np.result_type(gram, float)))
    if values[0] < -count * allowed:
        raise ValueError(
            f"gram has the eigenvalue {values[0]:.3g}, so it is not positive semi-definite; give "
            "the means' inner products, means @ means.T"
        )
    values = np.where(values > count * np.finfo(float).eps * values[-1], values, 0)
    return np.asarray((basis * np.sqrt(values) @ basis.conj().T).T)
