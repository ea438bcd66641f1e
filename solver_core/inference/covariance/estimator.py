"""`clean_covariance` as a scikit-learn estimator."""

from collections.abc import Iterator
from typing import Self

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ...checks import Array, flags
from ...compute.progress import Reporter
from ..observations import checked_weights, observations
from .cleaning import MAX_CLEANED_SIZE, Cleaning
from .fit import warn_unless_converged

try:
    from sklearn.covariance import EmpiricalCovariance
    from sklearn.utils import Tags
    from sklearn.utils.validation import check_is_fitted, validate_data
except ImportError as error:
    raise ImportError(
        "FittedCovariance needs scikit-learn 1.6 or later: install esd-explorer[sklearn]"
    ) from error


class FittedCovariance(EmpiricalCovariance):
    """The cleaned covariance, in place of `LedoitWolf` or `OAS`. NaN is a missing cell.

    Parameters
    ----------
    store_precision
        Whether to keep the inverse too.
    assume_centered, standardize, time_series
        As in `clean_covariance`.

    Attributes
    ----------
    location_, covariance_, precision_
        The mean, the cleaned covariance, and its inverse or None.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(40, 60))
    >>> FittedCovariance().fit(X).covariance_.shape
    (60, 60)
    """

    def __init__(
        self,
        *,
        store_precision: bool = True,
        assume_centered: bool = False,
        standardize: bool = False,
        time_series: bool = True,
    ) -> None:
        super().__init__(store_precision=store_precision, assume_centered=assume_centered)
        self.standardize = standardize
        self.time_series = time_series

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = True
        return tags

    def fit(
        self,
        X: ArrayLike,
        y: object = None,
        sample_weight: ArrayLike | None = None,
        groups: ArrayLike | None = None,
    ) -> Self:
        """Estimate the mean and the covariance.

        Parameters
        ----------
        X
            N×M, with a row for each observation.
        y
            Ignored, as by every covariance estimator.
        sample_weight, groups
            As in `clean_covariance`, but paired with the rows by position.

        Returns
        -------
        FittedCovariance
            The estimator itself.
        """
        flags(**self.get_params())
        data = self._validated(X, reset=True)
        table = X if hasattr(X, "iloc") else data  # a DataFrame has names for the messages
        groups, sample_weight = (_unindexed(values) for values in (groups, sample_weight))
        if len(data) == 1 and not self.assume_centered:  # as a class may be in cross-validation
            table, groups, sample_weight = np.repeat(data, 2, axis=0), None, None
        given = observations(
            table, None, groups, sample_weight, self.assume_centered, MAX_CLEANED_SIZE
        )
        if np.nan_to_num(given.centred).any():
            cleaning = Cleaning(given, self.standardize, self.time_series, Reporter(None))
            if cleaning.last.is_fitted:
                warn_unless_converged(cleaning.last.fit(Reporter(None)))
            cleaning.warn_of_scales(table)
            self.location_, self.covariance_ = cleaning.means[0], cleaning.matrix()
        else:
            self.location_, self.covariance_ = given.means()[0], np.zeros((data.shape[1],) * 2)
        self.precision_ = _inverse(self.covariance_) if self.store_precision else None
        return self

    def get_precision(self) -> Array:
        """The inverse of `covariance_`."""
        check_is_fitted(self)
        return _inverse(self.covariance_) if self.precision_ is None else self.precision_

    def mahalanobis(self, X: ArrayLike) -> Array:
        """Each row's squared distance from the mean, over the cells that have a value."""
        residuals = self._residuals(X)
        distances = np.zeros(len(residuals))
        for rows, squares, _ in self._by_pattern(residuals):
            distances[rows] = squares
        return distances

    def score(
        self, X_test: ArrayLike, y: object = None, sample_weight: ArrayLike | None = None
    ) -> float:
        """The mean Gaussian log-likelihood of a row, over the cells that have a value."""
        residuals = self._residuals(X_test)
        losses = np.count_nonzero(~np.isnan(residuals), axis=1) * np.log(2 * np.pi)
        for rows, squares, precision in self._by_pattern(residuals):
            losses[rows] += squares - np.linalg.slogdet(precision).logabsdet
        weights = checked_weights(_unindexed(sample_weight), residuals, len(losses))
        return float(-np.average(losses, weights=weights) / 2)

    def _validated(self, X: ArrayLike, reset: bool) -> Array:
        if np.ma.isMaskedArray(X):
            X = np.ma.filled(np.ma.asarray(X, float), np.nan)
        return validate_data(self, X, dtype=np.float64, ensure_all_finite="allow-nan", reset=reset)

    def _residuals(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        return self._validated(X, reset=False) - self.location_

    def _by_pattern(self, residuals: Array) -> Iterator[tuple[Array, Array, Array]]:
        """For each pattern of gaps: its rows, their squared distances, and its cells' precision."""
        patterns, pattern = np.unique(~np.isnan(residuals), axis=0, return_inverse=True)
        for k, present in enumerate(patterns):
            rows, block = pattern.ravel() == k, np.ix_(present, present)
            precision = self.get_precision() if present.all() else _inverse(self.covariance_[block])
            cells = residuals[np.ix_(rows, present)]
            yield rows, np.vecdot(cells @ precision, cells), precision


def _unindexed(values: ArrayLike | None) -> ArrayLike | None:
    """Unlike pandas, scikit-learn pairs a Series with the rows by position."""
    return np.asarray(values) if hasattr(values, "to_numpy") else values


def _inverse(covariance: Array) -> Array:
    """By way of the correlations, or a column in small units would be taken for rounding error."""
    deviations = np.sqrt(covariance.diagonal())
    if not deviations.any():
        return np.zeros_like(covariance)
    scales = np.outer(deviations, deviations)
    return np.asarray(scipy.linalg.pinvh(covariance / scales) / scales)
