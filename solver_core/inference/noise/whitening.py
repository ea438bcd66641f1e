"""Learn a table's noise from its residuals, and whiten the table by it.

The model is X = Z B + (rank r) + noise, where Z has the class indicators. After one autoregressive
filter F along the rows, the noise in cell (i, j) has the variance s_i σ_j². With U and V the
singular vectors that are removed, a residual cell keeps the share (1 − ‖U_i‖²)(1 − ‖V_j‖²) of it.
Each round takes one step of alternating least squares for U and V, and then fits F, s and σ.
A missing cell takes its fitted value in each round, as in the EM algorithm, so its residual is 0.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import dia_array

from ...checks import EPS, Array
from .serial import lag_products, prediction_error_filter
from .singular import Singular

MOST_ROUNDS = 9
#: Each round leaves about the share of missing cells of the error in their values.
MOST_ROUNDS_WITH_GAPS = 40
#: The rounds end once the variances change by less than this share of their sampling error.
TOLERANCE = 0.3
#: No column's share of noise in its variance is taken below this fraction of the median share.
LEAST_SHARE = 0.01
#: Keeps 1 − leverage positive for a row or a column that the components fit exactly.
LEAST_KEPT = 1e-6


class Regression(NamedTuple):
    """The weighted least squares fit of X to Z and the scores X V/σ."""

    regressors: Array  # N×(K + r), orthonormal once their rows are whitened
    loadings: Array  # r×M, of the scores, in units of σ
    residuals: Array  # N×M, in units of σ
    kept: Array  # 1 − each row's leverage


@dataclass(frozen=True, eq=False)
class Whitening:
    data: Array  # X, with its gaps filled
    gaps: tuple[Array, ...]  # the row and the column of each missing cell
    indicators: Array  # Z, N×K
    time_series: bool  # whether F may be fitted
    axes: Array  # V, M×r
    column_variances: Array  # σ²
    row_variances: Array  # s
    serial_filter: dia_array | None = None  # F
    #: The variance of the rows' sizes, over that of rows with independent cells.
    dispersion: float = 1.0

    @classmethod
    def of(cls, data: Array, indicators: Array, time_series: bool) -> "Whitening":
        """With columns of one variance, and nothing else learnt yet. NaN is a missing cell."""
        gaps, data = np.nonzero(np.isnan(data)), np.nan_to_num(data)
        variances, no_axes = np.mean(_squares(data), axis=0), np.empty((data.shape[1], 0))
        return cls(data, gaps, indicators, time_series, no_axes, variances, np.ones(len(data)))

    @property
    def rank(self) -> int:
        return self.axes.shape[1]

    @property
    def has_heavy_rows(self) -> bool:
        """Whether the rows differ in size by more than chance, and by enough to matter."""
        rows, columns = self.data.shape
        cells = columns - np.bincount(self.gaps[0], minlength=rows)
        beyond_chance = self.dispersion > 1.3 + 4 * np.sqrt(2 / rows)
        return bool(beyond_chance and np.std(np.log(self.row_variances / cells)) > 0.15)

    @cached_property
    def svd(self) -> Singular:
        """Of the whitened table."""
        rows = len(self.data) - self.indicators.shape[1]
        return Singular(self._centred * self.column_variances**-0.5, rows)

    def scaled_by(self, variances: Array | None) -> "Whitening":
        """With the same rows and other column variances. None is each column's whole variance."""
        if variances is None:
            rows = len(self.data) - self.indicators.shape[1]
            variances = _squares(self._centred).sum(axis=0) / rows
        return replace(self, axes=self.axes[:, :0], column_variances=variances)

    def fitted(self, rank: int, *, fit_filter: bool = True) -> "Whitening":
        """The noise beside `rank` components, starting from this whitening."""
        rows, columns = self.data.shape
        state = replace(self, axes=self.svd.axes(rank) if rank else self.axes[:, :0])
        i, j = self.gaps
        for _ in range(MOST_ROUNDS_WITH_GAPS if i.size else MOST_ROUNDS):
            state, before = state._round(fit_filter and self.time_series), state
            change = rows / 2 * np.var(np.log(state.column_variances / before.column_variances))
            change += columns / 2 * np.var(np.log(state.row_variances / before.row_variances))
            moves = _squares(state.data[i, j] - before.data[i, j]) / state.column_variances[j]
            change += moves @ (1 / state.row_variances[i]) / np.sqrt(rows * columns)
            if change < TOLERANCE**2:
                break
        return state

    @cached_property
    def _centred(self) -> Array:
        table = self._rows_whitened(self.data)
        basis = np.linalg.qr(self._rows_whitened(self.indicators)).Q
        table -= basis @ (basis.conj().T @ table)
        return table

    def _rows_whitened(self, matrix: Array) -> Array:
        return _filtered(self.serial_filter, matrix) * (self.row_variances**-0.5)[:, None]

    def _round(self, fit_filter: bool) -> "Whitening":
        fit, data = self._regression(), self.data
        if self.gaps[0].size:
            data = data.copy()
            data[self.gaps] -= fit.residuals[self.gaps] * self.column_variances[self.gaps[1]] ** 0.5
            fit.residuals[self.gaps] = 0
        serial_filter = self._next_filter(fit) if fit_filter else self.serial_filter
        squares = _squares(_filtered(serial_filter, fit.residuals))
        row_variances, dispersion = _row_variances(squares, fit.kept, self.rank)

        axes = np.linalg.qr(fit.loadings.conj().T).Q
        squares *= (1 / row_variances)[:, None]
        noise = np.ones(len(squares)) @ squares / fit.kept.sum()
        whole = noise + _squares(fit.loadings).sum(axis=0) / fit.kept.sum()
        noise /= _kept(axes)
        noise = np.maximum(noise, (LEAST_SHARE * np.median(noise / whole) + EPS**2) * whole)
        # Two cells above (N M)^(1/4) deviations in one row would make a component by themselves.
        noise = np.maximum(noise, squares.max(axis=0) / np.sqrt(squares.size))
        return replace(
            self,
            data=data,
            axes=np.linalg.qr(axes / np.sqrt(noise)[:, None]).Q,
            column_variances=self.column_variances * noise,
            row_variances=row_variances,
            serial_filter=serial_filter,
            dispersion=dispersion,
        )

    def _regression(self) -> Regression:
        scaled = self.data * self.column_variances**-0.5
        regressors = np.hstack([self.indicators, scaled @ self.axes])
        left, triangle = np.linalg.qr(self._rows_whitened(regressors))
        regressors = regressors @ np.linalg.inv(triangle)
        # Whitening is applied to the thin matrix, as its adjoint, and never to the whole table.
        dual = left * (self.row_variances**-0.5)[:, None]
        if self.serial_filter is not None:
            dual = self.serial_filter.conj().T @ dual
        loadings = dual.conj().T @ scaled
        scaled -= regressors @ loadings
        return Regression(regressors, loadings[self.indicators.shape[1] :], scaled, _kept(left))

    def _next_filter(self, fit: Regression) -> dia_array | None:
        """The regression also removed some noise, whose expected lag products are put back."""
        weights, innovations = 1 / self.row_variances, _filtered(self.serial_filter, fit.residuals)
        row_noise = np.vecdot(innovations, innovations).real @ weights / fit.kept.sum()
        products = lag_products(fit.residuals) + row_noise * lag_products(fit.regressors)
        return prediction_error_filter(products, weights, self.data.shape[1] - self.rank)


def _row_variances(squares: Array, kept: Array, rank: int) -> tuple[Array, float]:
    """s, near 1 for a typical row, and the dispersion.

    Each row's size is averaged with a small row's, the more so the less the rows truly differ.
    That keeps a row with small residuals from getting a large weight by chance.
    """
    rows, columns = squares.shape
    sizes = squares @ np.ones(columns) / kept
    quartile, median = np.quantile(sizes[sizes > 0], [0.25, 0.5])
    # Capped, so that a few wild cells do not decide it.
    capped = np.minimum(squares, 3 * median / columns)
    means = np.ones(rows) @ capped / rows
    if_independent = max(np.vdot(capped, capped) / rows - means @ means, 1e-12 * median**2)
    dispersion = float(np.var(capped @ np.ones(columns)) / if_independent * (1 - rank / columns))
    # The second term keeps the wildest row's leverage below half the threshold of a spike.
    prior = 1 / max(dispersion - 1, 2 * np.sqrt(columns / rows))
    return (sizes + prior * quartile) / ((1 + prior) * median), dispersion


def _filtered(serial_filter: dia_array | None, matrix: Array) -> Array:
    return matrix if serial_filter is None else serial_filter @ matrix


def _squares(matrix: Array) -> Array:
    return (matrix * matrix.conj()).real


def _kept(orthonormal: Array) -> Array:
    return np.maximum(1 - np.vecdot(orthonormal, orthonormal).real, LEAST_KEPT)
