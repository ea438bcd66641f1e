"""One population covariance: its checks, its eigenvalues and its range."""

from dataclasses import dataclass

import numpy as np

from ..checks import EPS, MAX_DENSE_SIZE, MAX_DIAGONAL_SIZE, Array, frozen, numeric_array

#: Directions closer than this angle count as one. The error that this makes is its square.
SMALLEST_ANGLE = 1e-7
#: Within these, the squares and products of a solve neither overflow nor underflow.
MAGNITUDES = (1e-200, 1e200)


@dataclass(frozen=True)
class Factor:
    """Λ = basis · diag(values) · basisᴴ, with the positive eigenvalues only.

    `doubt` is the angle by which rounding may have turned each eigenvector.
    """

    basis: Array
    values: Array
    doubt: Array

    @property
    def root(self) -> Array:
        """B with Λ = B Bᴴ."""
        return self.basis * np.sqrt(self.values)


def rounding(size: int) -> float:
    """The share of the largest eigenvalue below which another may be rounding noise."""
    return 8 * EPS * float(np.sqrt(size))


def checked(name: str, value: object) -> tuple[Array, Factor | None]:
    """Return a read-only copy of a population and, for a matrix, its factor."""
    _check_size(name, value)
    array = numeric_array(name, value)
    _check_shape(name, array)
    single = array.dtype in (np.float16, np.float32, np.complex64)
    if array.dtype.kind == "c" and not array.imag.any():
        array = array.real
    array = array.astype(complex if array.dtype.kind == "c" else float)
    largest = np.abs(array).max()
    if largest and not MAGNITUDES[0] <= largest <= MAGNITUDES[1]:
        raise ValueError(f"{name} has entries of size {largest:g}; change its unit")
    if array.ndim == 1:
        return frozen(_diagonal(name, array, 1e-6 if single else 5e-13)), None
    slack = 1e-5 if single else 1e-11
    matrix = _hermitian(name, array, 10 * slack)
    return frozen(matrix), _factorise(name, matrix, slack)


def diagonal_factor(values: Array) -> Factor:
    """The factor of diag(values), which is exact."""
    kept = np.flatnonzero(values > 0)
    return Factor(np.eye(len(values))[:, kept], values[kept], np.full(len(kept), SMALLEST_ANGLE))


def _check_size(name: str, value: object) -> None:
    """Refuse a large array by its shape, before reading it."""
    shape: tuple[int, ...] = getattr(value, "shape", ())
    if len(shape) == 2 and min(shape) > MAX_DENSE_SIZE:
        raise ValueError(
            f"{name} is {shape[0]}×{shape[1]}; the limit for a matrix is M = {MAX_DENSE_SIZE}"
        )
    if len(shape) == 1 and shape[0] > MAX_DIAGONAL_SIZE:
        raise ValueError(
            f"{name} has {shape[0]} eigenvalues; the limit is M = {MAX_DIAGONAL_SIZE}. "
            "Merge equal ones into multiplicities"
        )


def _check_shape(name: str, array: Array) -> None:
    if array.ndim == 0:
        raise ValueError(
            f"{name} is the single number {array}; give each population as a list of "
            "eigenvalues or a matrix, as in Mixture([[1, 8]], gamma=0.5)"
        )
    if array.size == 0:
        raise ValueError(f"{name} is empty; give at least one eigenvalue")
    if array.ndim > 2 or array.shape[0] != array.shape[-1]:
        raise ValueError(f"{name} has shape {array.shape}; give a diagonal or a square matrix")
    _check_size(name, array)


def _diagonal(name: str, values: Array, slack: float) -> Array:
    if values.dtype.kind == "c":
        if np.abs(values.imag).max() > slack * np.abs(values).max():
            raise ValueError(f"{name} has a complex eigenvalue; a covariance has real ones")
        values = values.real
    lowest = values.min()
    if lowest < -slack * values.max() or (lowest < 0 and values.max() <= 0):
        raise ValueError(f"{name} has the negative eigenvalue {lowest:g}; give 0 or more")
    # A slightly negative eigenvalue shows how large the rounding noise is.
    return np.where(values > max(-4 * lowest, 0), values, 0.0)


def _hermitian(name: str, matrix: Array, slack: float) -> Array:
    asymmetry = np.abs(matrix - matrix.conj().T)
    if asymmetry.max() > slack * np.abs(matrix).max():
        i, j = np.unravel_index(asymmetry.argmax(), matrix.shape)
        raise ValueError(
            f"{name} is not Hermitian (symmetric): row {i + 1}, column {j + 1} holds "
            f"{matrix[i, j]:g} but row {j + 1}, column {i + 1} holds {matrix[j, i]:g}. "
            "Make them agree"
        )
    return (matrix + matrix.conj().T) / 2


def _factorise(name: str, matrix: Array, slack: float) -> Factor:
    variances = matrix.diagonal().real
    if np.count_nonzero(matrix) == np.count_nonzero(variances):
        return diagonal_factor(_diagonal(name, variances, slack))
    graded = _graded_factor(matrix, variances)
    if graded is not None:
        return graded
    values, basis = np.linalg.eigh(matrix)
    if values[0] < -slack * values[-1]:
        raise ValueError(
            f"{name} is not positive semidefinite: it has the negative eigenvalue "
            f"{values[0]:.3g}. Check its entries, or clip its eigenvalues at 0"
        )
    noise = _noise(values)
    kept = values > noise
    return Factor(basis[:, kept], values[kept], np.clip(noise / values[kept], SMALLEST_ANGLE, 0.5))


def _graded_factor(matrix: Array, variances: Array) -> Factor | None:
    """Factor through the correlation matrix when the variables have very different units.

    A direct eigendecomposition would bury the small eigenvalues in the rounding of the large.
    """
    live = variances > 1e-24 * variances.max()
    if variances.min() < 0 or variances[live].min() > 1e-3 * variances.max():
        return None
    deviations = np.sqrt(variances[live])
    scale = np.sqrt(variances.max())
    if np.abs(matrix[~live]).max(initial=0) > 1e-11 * scale**2:
        return None
    values, basis = np.linalg.eigh(matrix[np.ix_(live, live)] / deviations / deviations[:, None])
    if values[0] < -100 * rounding(len(values)) * values[-1]:
        return None
    noise = _noise(values)
    kept = values > noise
    root = np.zeros((len(matrix), kept.sum()), matrix.dtype)
    root[live] = deviations[:, None] * basis[:, kept] * np.sqrt(values[kept])
    basis, singular, _ = np.linalg.svd(root, full_matrices=False)
    ratio = singular[0] / singular
    doubt = noise / values[-1] * ratio * np.minimum(ratio, np.sqrt(values[-1] / values[kept][0]))
    return Factor(basis, singular**2, np.clip(doubt, SMALLEST_ANGLE, 0.5))


def _noise(ascending: Array) -> float:
    return float(max(rounding(len(ascending)) * ascending[-1], -4 * ascending[0]))
