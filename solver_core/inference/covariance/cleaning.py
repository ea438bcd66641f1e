"""From a table to its fitted population and its cleaned covariance."""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ...checks import EPS, MAX_DIAGONAL_SIZE, Array, Progress, ScaleWarning, flags, frozen
from ...compute.progress import Reporter
from ...model.tables import column_name
from ..observations import Observations, observations, with_rounding
from ..repeats import merged
from .estimate import Covariance
from .fit import Fit, warn_unless_converged
from .missing import completions

#: A matrix of this size takes 200 MB.
MAX_CLEANED_SIZE = 5000
#: Standardising is advised if the columns' standard deviations span more than WIDEST_SPAN, or if
#: cleaning multiplies one of them by more than MOST_INFLATION.
WIDEST_SPAN, MOST_INFLATION = 100, 3
#: With fewer rows, standard deviations differ that much by chance.
LEAST_ROWS = 10


class Cleaning:
    """All steps in order: merge repeated rows, standardise, fill in the gaps, and clean.

    Constant columns take no part. Each gets its variance at the end.
    """

    def __init__(
        self, given: Observations, standardize: bool, time_series: bool, progress: Reporter
    ) -> None:
        self._varies = given.varying_columns()
        if not 1e-90 < np.nanmax(np.abs(given.centred)) < 1e90:
            raise ValueError("X varies by more than 1e90 or less than 1e-90; rescale it")
        observed = merged(with_rounding(given.with_columns(self._varies)))
        self.repeated_rows = len(given.data) - len(observed.data)
        self._standardize, self._deviations = standardize, observed.deviations
        self._scales = np.where(standardize & (self._deviations > 0), self._deviations, 1)
        self._covariances: list[Covariance] = []
        all_means, self.serial_order = [], 0
        observed = observed.divided_by(self._scales) if standardize else observed
        for means, estimate in completions(observed, time_series, progress):
            all_means.append(means)
            self.serial_order = max(self.serial_order, estimate.serial_order)
            self._covariances.append(estimate.covariance)
        self.last, self._rows = estimate, observed.degrees_of_freedom
        self.means = given.means()
        self.means[:, self._varies] = np.mean(all_means, axis=0) * self._scales

    def matrix(self) -> Array:
        if (columns := len(self._varies)) > MAX_CLEANED_SIZE:
            raise ValueError(f"X has {columns} columns; the limit is M = {MAX_CLEANED_SIZE}")
        block = np.asarray(sum(each.matrix() for each in self._covariances)) / len(
            self._covariances
        )
        block[np.diag_indices_from(block)] *= 1 + 4 * columns * EPS  # definite despite rounding
        matrix = np.diag(np.full(columns, self._constant, self.means.dtype))
        matrix[np.ix_(self._varies, self._varies)] = block * np.outer(self._scales, self._scales)
        return matrix

    def fit(self, progress: Reporter) -> Fit:
        """That of the last estimate, with an eigenvalue of 0 for each constant column."""
        found, zeros = self.last.fit(progress), (int(np.count_nonzero(~self._varies)), 0)
        if not any(zeros):
            return found
        eigenvalues = frozen(np.pad(found.eigenvalues, zeros))
        distinct, counts = np.unique(eigenvalues, return_counts=True)
        gamma = found.mixture.gamma * len(eigenvalues) / len(found.eigenvalues)
        return replace(
            found,
            mixture=found.mixture.replace(
                populations=[distinct], multiplicities=counts, gamma=gamma
            ),
            eigenvalues=eigenvalues,
            sample=frozen(np.pad(found.sample, zeros)),
            cleaned=frozen(np.pad(found.cleaned, zeros, constant_values=self._constant)),
        )

    @property
    def _constant(self) -> float:
        return float(np.mean([each.variances.constant for each in self._covariances]))

    def warn_of_scales(self, X: ArrayLike) -> None:
        columns = np.flatnonzero(self._deviations)
        if self._standardize or self._rows < LEAST_ROWS or not columns.size:
            return
        deviations = self._deviations[columns]
        inflation = np.sqrt(self.last.covariance.diagonal()[columns]) / deviations
        if deviations.max() > WIDEST_SPAN * deviations.min() or inflation.max() > MOST_INFLATION:
            columns = np.flatnonzero(self._varies)[columns]
            least, most = (
                column_name(X, columns[k]) for k in (deviations.argmin(), deviations.argmax())
            )
            warnings.warn(
                f"The standard deviation of {most} is {deviations.max() / deviations.min():.3g} "
                f"times that of {least}. Cleaning moves variance from large columns to small ones; "
                "pass standardize=True to prevent that.",
                ScaleWarning,
                stacklevel=3,
            )


@dataclass(frozen=True, eq=False)
class TableFit(Fit):
    """A `Fit` of the table as it was cleaned: weighted, standardised, filtered or completed.

    Attributes
    ----------
    covariance
        The cleaned M×M matrix, in the table's units. It is built on first use.
    serial_order
        The order of the autoregressive model that the rows follow, or 0 if they are not serial.
    missing_cells
        How many cells had no value.
    repeated_rows
        How many rows were copies of earlier ones.
    """

    serial_order: int
    missing_cells: int
    repeated_rows: int
    _cleaning: Cleaning = field(repr=False)

    @cached_property
    def covariance(self) -> Array:
        return self._cleaning.matrix()


def fit_table(
    X: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    standardize: bool = False,
    groups: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    assume_centered: bool = False,
    time_series: bool = True,
    progress: Progress | None = None,
) -> TableFit:
    """`fit` for a table: it centres within the classes, and learns how the rows differ and depend.

    Parameters
    ----------
    X
        N×M, with a row for each observation. Wide data need no M×M matrix, so M ≤ 100,000.
    labels, standardize, groups, sample_weight, assume_centered, time_series
        As in `clean_covariance`.
    progress
        Called with the share of the work that is done. It cancels by raising.

    Returns
    -------
    TableFit
        As from `fit`, with `serial_order`, `missing_cells` and `repeated_rows`. Its `covariance` is
        what `clean_covariance` returns. `cleaned` has that matrix's eigenvalues, except that with
        `standardize` the fit is of the standardised columns, and with missing cells of one
        completed table.

    Warns
    -----
    ConvergenceWarning, ScaleWarning
        As `fit` and `clean_covariance` do.

    Examples
    --------
    >>> found = fit_table(np.random.default_rng(0).normal(size=(60, 5000)))
    >>> int(found.sample[-1] / 10) * 10, round(float(found.cleaned[-1])), found.serial_order
    (100, 1, 0)
    """
    flags(standardize=standardize, assume_centered=assume_centered, time_series=time_series)
    given = observations(X, labels, groups, sample_weight, assume_centered, MAX_DIAGONAL_SIZE)
    report = Reporter(progress)
    cleaning = Cleaning(given, standardize, time_series, report.part(0, 10, 9))
    found = cleaning.fit(report.part(9, 10))
    report(1)
    warn_unless_converged(found)
    cleaning.warn_of_scales(X)
    return TableFit(
        **vars(found),
        serial_order=cleaning.serial_order,
        missing_cells=int(np.isnan(given.data).sum()),
        repeated_rows=cleaning.repeated_rows,
        _cleaning=cleaning,
    )


def clean_covariance(
    X: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    standardize: bool = False,
    groups: ArrayLike | None = None,
    sample_weight: ArrayLike | None = None,
    assume_centered: bool = False,
    time_series: bool = True,
) -> Array:
    """The sample's eigenvectors, with the true variance along each in place of its eigenvalue.

    Rows may differ in size, follow each other in time, or have been entered twice: all that is
    found and allowed for. A variance that rests on a few cells is raised, and so is that of a
    constant column or of an exact relation between columns, since the next row may break it.

    Parameters
    ----------
    X
        N×M with M ≤ 5000, real or complex, with a row for each observation. A cell that is NaN, NA
        or masked is missing. Such cells are drawn from a fixed seed, so the result is repeatable.
    labels
        Each row's class. Rows are centred within their classes. By default there is one.
    standardize
        Whether to divide each column by its standard deviation, clean, and multiply back. The
        result then does not depend on the columns' units.
    groups
        Each row's subject, if rows are repeated measurements. A subject's rows may depend on each
        other in any way. The result is the covariance of a row from a new subject.
    sample_weight
        Each row's weight in the mean and the covariance; only the ratios matter. A weight of 0
        drops the row, and one of 2 is the same as entering it twice. Neither a weight nor a copy
        is new evidence, so unequal weights lead to more shrinkage. Only rows of a few discrete
        values, which recur by chance, count each time.
    assume_centered
        Whether the mean is known to be zero, so that nothing is subtracted.
    time_series
        Whether the rows may be a time series. With False, no serial correlation is sought.

    Returns
    -------
    ndarray
        M×M and positive definite, in the units of X.

    Warns
    -----
    ScaleWarning
        If the columns' variances differ so much that `standardize` is advisable.
    ConvergenceWarning
        If the result rests on a fit that does not explain the sample's eigenvalues.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(100, 200))
    >>> bool(np.linalg.cond(clean_covariance(X)) < 1.5)
    True
    """
    flags(standardize=standardize, assume_centered=assume_centered, time_series=time_series)
    given = observations(X, labels, groups, sample_weight, assume_centered, MAX_CLEANED_SIZE)
    cleaning = Cleaning(given, standardize, time_series, Reporter(None))
    if cleaning.last.is_fitted:
        warn_unless_converged(cleaning.last.fit(Reporter(None)))
    cleaning.warn_of_scales(X)
    return cleaning.matrix()
