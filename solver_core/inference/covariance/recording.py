"""Rows that follow each other in time: recognise them, and filter them into independent ones."""

from dataclasses import replace

import numpy as np
import scipy.fft

from ...checks import Array
from ..noise.serial import HIGHEST_ORDER, lag_products, prediction_error_filter
from ..observations import Observations
from .centred import Centred

#: Fewer rows cannot show that they are serial, and more are not needed to.
LEAST_ROWS, MOST_ROWS = 16, 10_000
#: A sign test must be passed by so many standard deviations.
SIGN_SCORE = 3.5
#: In sorted classes of n rows, the borders give lag l a mean vote of up to (l − 1)/n.
SMALLEST_CLASS = 8
#: The borders move only some of the axes, so less is asked of their mean vote.
LEAST_VOTE = 0.08
#: The filter is fitted so many times, each time with the columns whitened by the last result.
ROUNDS = 3
#: Slow and fast parts of the rows differ in covariance if they do by so many standard deviations.
#: The score of single columns has the longer tail.
SHAPE_SCORE, COLUMN_SCORE = 4, 6
#: The mean of a recording is taken to have at most this share of its variance.
MOST_IN_MEAN = 0.6


class Recording:
    """Rows for which Σ_l `coefficients`[l] x_(i−l) is independent of the rows before."""

    def __init__(self, table: Centred, coefficients: Array) -> None:
        self.table, self.coefficients, self.order = table, coefficients, len(coefficients) - 1

    def filtered(self) -> Observations:
        """The innovations, on the scale of the rows."""
        observed, rows = self.table.observed, np.arange(self.order, len(self.table.data))
        centred = observed.centred
        innovations = sum(a * centred[rows - lag] for lag, a in enumerate(self.coefficients))
        filtered = replace(observed.take(rows), data=np.asarray(innovations))
        before, after = observed.deviations, filtered.deviations
        gain = np.mean((before[after > 0] / after[after > 0]) ** 2) / (1 - self._share_in_mean())
        scale = np.sqrt(gain)
        rounding = observed.rounding * scale * np.linalg.norm(self.coefficients)
        return replace(filtered, data=filtered.data * scale, rounding=rounding)

    def power(self, frequencies: Array) -> Array:
        """The power spectrum, up to a factor, at these frequencies in radians a row."""
        response = np.polyval(self.coefficients[::-1], np.exp(-1j * frequencies))
        return np.asarray(1 / np.maximum(np.abs(response) ** 2, len(self.table.data) ** -2.0))

    def correlations(self) -> Array:
        """The autocorrelation at the lags 0 to N − 1."""
        count = len(self.table.data)
        padded = 8 * count
        covariances = scipy.fft.ifft(self.power(2 * np.pi * np.arange(padded) / padded))[:count]
        return np.asarray(covariances / covariances[0])

    def is_separable(self) -> bool:
        """Whether all directions share the filter, so that filtering keeps the covariance.

        If so, the innovations' slow and fast Fourier components have one covariance. That is tested
        column by column, on whole rows for the strong directions, and whitened for the weak ones.
        """
        filtered = _standardised(self.filtered())
        count, squares = len(filtered.data), filtered.squares
        span = 2 * np.pi if filtered.data.dtype.kind == "c" else np.pi
        contrast = np.log(self.power(span * np.arange(1, count) / count))
        contrast -= contrast.mean()
        contrast /= np.linalg.norm(contrast) + 1e-300
        independent_columns = squares.sum() ** 2 / (squares @ squares)
        excess = _column_contrast(filtered.data, contrast) - 1
        return excess * np.sqrt(independent_columns / 2) < COLUMN_SCORE and all(
            _covariance_contrast(scores, contrast) < SHAPE_SCORE
            for scores in (filtered.scores, filtered.scores * _whitening(filtered))
        )

    def _share_in_mean(self) -> float:
        """The share of the variance that centring removed, beyond that of independent rows."""
        if self.table.observed.assume_centered:
            return 0.0
        count = len(self.table.data)
        share = 2 * (1 - np.arange(1, count) / count) @ self.correlations()[1:].real / (count - 1)
        return min(float(share), MOST_IN_MEAN)


def recording(table: Centred) -> Recording | None:
    """The autoregressive model of the rows, or None if they are independent."""
    rows = table.scores[:MOST_ROWS] / np.sqrt(table.weights[:MOST_ROWS, None])
    if len(rows) < LEAST_ROWS or rows.shape[1] == 1 or not _order_matters(rows * _whitening(table)):
        return None
    deviations = table.observed.deviations
    scales = np.where(deviations > 0, deviations, 1)
    series = standardised = table.observed.centred / scales
    found = None
    for _ in range(ROUNDS):
        if found:
            filtered = Centred(found.filtered().divided_by(scales))
            series = standardised @ filtered.axes.conj().T
            series *= _whitening(filtered)
        band = prediction_error_filter(lag_products(series), np.ones(len(series)), rows.shape[1])
        if band is None:
            return None
        found = Recording(table, np.array([band.diagonal(lag)[-1] for lag in band.offsets]))
    return found


def _order_matters(rows: Array) -> bool:
    """Sign tests: is a row nearer to the one before it than to one l rows earlier, or further?

    Rows that were sorted by class or by a column are correlated too, but alike at all short lags.
    Whole rows show a faint correlation that all directions share. Single axes show a strong one in
    only some directions, which the others would drown.
    """
    products, later = lag_products(_unit_rows(rows)), np.arange(HIGHEST_ORDER, len(rows))
    chance = SIGN_SCORE / np.sqrt(len(later))
    for lag in range(2, HIGHEST_ORDER + 1):
        cosines = products[1, later], products[lag, later], products[lag - 1, later - 1]
        if _is_due_to_borders(np.log(np.maximum(1 - np.real(cosines), 1e-12))):
            return False
        votes = np.sign((cosines[0] - cosines[1]).round(12))
        if abs(votes.mean()) > max(chance, (lag - 1) / SMALLEST_CLASS):
            return True
    steps, strides = (np.abs(rows[later] - rows[later - lag]) for lag in (1, HIGHEST_ORDER))
    votes = np.sign(strides - steps).mean(axis=1)
    return bool(votes.mean() > max(chance * max(votes.std(), rows.shape[1] ** -0.5), LEAST_VOTE))


def _is_due_to_borders(distances: Array) -> bool:
    """Whether distances grow with the lag, but only across the borders of sorted classes.

    A column has the log distances within three rows: at lag 1, at the longer lag, and the third.
    The rows of the closest triples are of one class.
    """
    differences, widths = distances[1] - distances[0], distances.max(axis=0)
    mean, inside = differences.mean(), differences[widths <= np.quantile(widths, 1 / 3)].mean()
    return bool(mean > 2 * differences.std() / np.sqrt(len(differences)) and inside < mean / 4)


def _fourier(rows: Array) -> Array:
    """The components z_k of rows rescaled to equal length, without that of frequency 0."""
    transform = scipy.fft.fft if rows.dtype.kind == "c" else scipy.fft.dct
    return np.asarray(transform(_unit_rows(rows), axis=0, norm="ortho")[1:])


def _column_contrast(rows: Array, c: Array) -> float:
    """The variance over the columns j of Σ_k c_k |z_kj|², in units of that for white noise."""
    power = np.abs(_fourier(rows)) ** 2
    contrasts = c @ power / np.maximum(power.mean(axis=0), 1e-300)
    return float(contrasts.var() / (1 if rows.dtype.kind == "c" else 2))


def _covariance_contrast(rows: Array, c: Array) -> float:
    """Σ_(k≠l) c_k c_l |z_kᴴ z_l|², in standard deviations from its value for white noise."""
    z = _unit_rows(_fourier(rows))
    mean = (np.linalg.norm(z.conj().T @ z) ** 2 - len(z)) / (len(z) * (len(z) - 1))
    total = np.linalg.norm((z.conj().T * c) @ z) ** 2 - (1 - mean)
    return float(total / (2 * max(mean, 1e-12)))


def _standardised(observed: Observations) -> Centred:
    deviations = observed.deviations
    return Centred(observed.divided_by(np.where(deviations > 0, deviations, 1)))


def _whitening(table: Centred) -> Array:
    """A factor for each axis. Without the ridge, the rows of a wide table would be orthogonal."""
    return np.asarray((table.squares + np.median(table.squares)) ** -0.5)


def _unit_rows(rows: Array) -> Array:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=1, keepdims=True), 1e-300))
