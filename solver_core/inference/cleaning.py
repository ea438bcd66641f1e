"""From a table to its fitted population and its cleaned covariance."""

from dataclasses import replace
from functools import cached_property

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ..checks import EPS, MAX_DIAGONAL_SIZE, Array, frozen
from ..model.tables import labelled
from .fit import Fit, Progress, fitted, warned
from .row_sizes import row_sizes

#: Its matrix takes 200 MB.
MAX_CLEANED_SIZE = 5000
#: Down to this share of the largest, the eigenvalues of XᴴX keep six digits.
WELL_CONDITIONED = 1e-9


def fit_table(X: ArrayLike, labels: ArrayLike | None = None, *, progress: Progress = None) -> Fit:
    """`fit` for a table: it centres within the classes, and estimates the row variances.

    It needs no M×M matrix for wide data, and so takes up to 100,000 columns.

    Returns
    -------
    Fit
        Its `cleaned` values are the eigenvalues of `clean_covariance`.

    Examples
    --------
    >>> found = fit_table(np.random.default_rng(0).normal(size=(60, 5000)))
    >>> int(found.sample[-1] / 10) * 10, round(float(found.cleaned[-1]))
    (100, 1)
    """
    return warned(_Centred(X, labels, MAX_DIAGONAL_SIZE).fit(progress))


def clean_covariance(X: ArrayLike, labels: ArrayLike | None = None) -> Array:
    """The sample's eigenvectors, with the true variance along each in place of its eigenvalue.

    Rows are centred within their classes, and may differ in size. Columns are not standardised.
    A direction in which tall data never vary gets 1/N of the smallest other variance, or all of it
    if some columns are sparse.

    Returns
    -------
    ndarray
        M×M and positive definite, for M ≤ 5000.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(100, 200))
    >>> bool(np.linalg.cond(clean_covariance(X)) < 1.5)
    True
    """
    table = _Centred(X, labels, MAX_CLEANED_SIZE)
    cleaned, axes = warned(table.fit(None)).cleaned, table.axes()
    rank, columns = axes.shape
    null = cleaned[0] * (rank < columns)
    matrix = (axes.conj().T * (cleaned[-rank:] - null)) @ axes
    matrix[np.diag_indices(columns)] += null
    return np.asarray(matrix.conj() + matrix.T) / 2


class _Centred:
    def __init__(self, X: ArrayLike, labels: ArrayLike | None, most_columns: int) -> None:
        table = labelled(X, labels, most_columns)
        data = table.centred()
        self._varies = np.count_nonzero(data, axis=0) > 0
        if not self._varies.any():
            raise ValueError("X has no column that varies within its classes")
        if not 1e-90 < np.abs(data).max() < 1e90:
            raise ValueError("X varies by more than 1e90 or less than 1e-90; rescale it")
        self._data, self._member = data[:, self._varies], table.member
        self._rows = len(data) - len(table.counts)
        self._squares, self._vectors = self._decomposed()

    def fit(self, progress: Progress) -> Fit:
        values, columns = self._squares / self._rows, len(self._varies)
        sizes = row_sizes(self._data, self._member)
        found = fitted(values, self._rows, columns, sizes, progress)
        if not found.converged and sizes is not None:
            plain = fitted(values, self._rows, columns, None, progress)
            found = min(found, plain, key=lambda own: own.misfit)
        # Where single rows make up a column, the next row may well break a constant one too.
        squares = np.abs(self._data) ** 2
        is_sparse = (squares.max(axis=0) > 0.8 * squares.sum(axis=0)).any()
        unseen = found.cleaned[-len(values) :].min() / (1 if is_sparse else self._rows)
        cleaned = np.where(found.cleaned > 0, found.cleaned, unseen)
        return replace(found, cleaned=frozen(cleaned + self._overlooked(found)))

    def _overlooked(self, found: Fit) -> float:
        """The variance that the fit misses in its weakest directions, as with sparse columns.

        The mean of xᴴ(S + ρ)⁻¹x over the rows, each left out of S in turn, needs no model. It
        should equal Σ cleaned/(λ + ρ).
        """
        shares = np.abs(self._data @ self._axes.conj().T) ** 2
        free = 1 - 1 / np.bincount(self._member)[self._member]
        least, extra = found.cleaned[found.cleaned > 0].min(), 0.0

        def missed(ridge: float) -> float:
            leverage = shares @ (1 / (self._squares + self._rows * ridge))
            seen = self._rows * np.mean(leverage / np.maximum(free - leverage, 1e-12))
            seen /= 1 + 2 / self._rows  # the bias that even Gaussian rows give it
            weights = (found.cleaned > 0) / (found.sample + ridge)
            return float((seen - weights @ found.cleaned) / weights.sum())

        for _ in range(12):  # ρ is at the size of the weakest variance, which this changes
            extra = (extra + max(0, missed(least + extra), missed((least + extra) / 4))) / 2
        return extra

    @cached_property
    def _axes(self) -> Array:
        axes = self._vectors.conj().T
        if axes.shape[1] != self._data.shape[1]:  # those of the N×N matrix
            axes = axes @ self._data / np.sqrt(self._squares)[:, None]
        return axes

    def axes(self) -> Array:
        """The right singular vectors as rows, by rising singular value."""
        whole = np.zeros((len(self._axes), len(self._varies)), self._axes.dtype)
        whole[:, self._varies] = self._axes
        return whole

    def _decomposed(self) -> tuple[Array, Array]:
        """The squared singular values that are not zero, rising, and a column for each."""
        data = self._data
        most = min(self._rows, data.shape[1])
        gram = data @ data.conj().T if data.shape[1] > len(data) else data.conj().T @ data
        values, vectors = scipy.linalg.eigh(gram, driver="evd", overwrite_a=True)
        if values[-most] > WELL_CONDITIONED * values[-1]:
            return values[-most:], vectors[:, -most:]
        # The rank must not depend on the columns' units. Large columns first keeps small values.
        sizes = np.abs(data).max(axis=0)
        even = np.linalg.svdvals(data / sizes)[:most]
        rank = np.count_nonzero(even > 1e3 * EPS * max(data.shape) * even[0])
        order = np.argsort(-sizes)
        _, singular, axes = scipy.linalg.svd(data[:, order], False, lapack_driver="gesvd")
        rank = min(rank, np.count_nonzero(singular > 1e-40 * singular[0]))
        return singular[:rank][::-1] ** 2, axes[:rank][::-1, np.argsort(order)].conj().T
