"""The cleaned covariance of a table with no gap or constant column. Its rows decide the method.

| Rows | The variances along the eigenvectors come from |
|---|---|
| Independent | The fit |
| Serial, alike in all directions | The fit, to the filtered rows |
| Serial otherwise | Leaving out blocks of rows |
| Repeats of subjects | Leaving out subjects |
"""

from dataclasses import dataclass, replace

import numpy as np

from ...checks import Array, frozen
from ...compute.progress import Reporter
from ..observations import Observations
from .centred import Centred
from .cross_validation import Fold, block_folds, cross_validated, subject_folds
from .fit import Fit, fit_positive
from .recording import Recording, recording
from .row_variances import for_solver, row_sizes
from .safeguards import Variances, safeguarded
from .subjects import balanced

#: Rows that are less correlated than this count as independent when a block is left out.
FAINT_CORRELATION = 0.3
GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


@dataclass(frozen=True, eq=False)
class Covariance:
    """An M×M matrix, held as its eigenvectors and eigenvalues so that M may be large."""

    axes: Array
    variances: Variances

    def eigenvalues(self) -> Array:
        """Those of the null space, then of the axes."""
        (rank, columns), (along, null, _) = self.axes.shape, self.variances
        return np.append(np.full(columns - rank, null), along)

    def diagonal(self) -> Array:
        overlaps = np.abs(self.axes) ** 2
        in_null = np.abs(1 - overlaps.sum(axis=0))
        return np.asarray(self.variances.along @ overlaps + self._null * in_null)

    def power(self, exponent: float) -> Array:
        """The matrix to this power."""
        null = self._null and self._null**exponent
        block = (self.axes.conj().T * (self.variances.along**exponent - null)) @ self.axes
        return np.asarray(block + null * np.eye(len(block)))

    def matrix(self) -> Array:
        """As from `np.cov`, which for complex rows is the conjugate of XᴴX/N."""
        matrix = self.power(1)
        return np.asarray((matrix.conj() + matrix.T) / 2)

    @property
    def _null(self) -> float:
        rank, columns = self.axes.shape
        return self.variances.null if rank < columns else 0.0


class Estimate:
    """`covariance` is the result. `is_fitted` says whether it rests on `fit()`."""

    def __init__(self, observed: Observations, time_series: bool, progress: Reporter) -> None:
        self.serial_order = 0
        self._fit: Fit | None = None
        folds: list[Fold] = []
        if observed.groups.max() + 1 < len(observed.groups):
            observed, self._row_variances = balanced(observed)
            self._table, folds = Centred(observed), subject_folds(observed.groups)
        else:
            self._table = Centred(observed)
            if time_series and (serial := recording(self._table)):
                self.serial_order = serial.order
                folds = self._allow_for(serial)
        table, self.is_fitted = self._table, not folds
        if folds:
            along, null = cross_validated(table, folds, progress)
        else:
            self._row_variances = row_sizes(table)
            self._fit = self._fitted(progress)
            cleaned, rank = self._fit.cleaned, len(table.squares)
            along, null = cleaned[-rank:], cleaned[0] if rank < len(cleaned) else 0
        self.covariance = Covariance(table.axes, safeguarded(table, along, null))

    def fit(self, progress: Reporter) -> Fit:
        """The fitted population, with the eigenvalues of `covariance` as its `cleaned`."""
        found = self._fit or self._fitted(progress)
        return replace(found, cleaned=frozen(self.covariance.eigenvalues()))

    def _allow_for(self, serial: Recording) -> list[Fold]:
        """Filter the rows if that keeps their covariance. If not, return blocks to leave out."""
        if serial.is_separable():
            self._table = Centred(serial.filtered())
            return []
        count = len(self._table.data)
        # The frequencies are evenly spread within any stretch of rows, whose weights may drift.
        self._row_variances = serial.power(GOLDEN_ANGLE * np.arange(1, count + 1))
        correlated = np.flatnonzero(np.abs(serial.correlations()) > FAINT_CORRELATION)
        return block_folds(count, int(correlated[-1]))

    def _fitted(self, progress: Reporter) -> Fit:
        table = self._table
        values, columns = table.squares / table.rows, table.data.shape[1]
        variances = for_solver(self._row_variances * table.weights)
        found = fit_positive(values, table.rows, columns, variances, progress)
        if not found.converged and variances is not None:
            equal_rows = fit_positive(values, table.rows, columns, None, progress)
            found = min(found, equal_rows, key=lambda result: result.misfit)
        return found
