"""Estimate a table's row variances s.

s_i is row i's leave-one-out Mahalanobis length under a regularised Tyler covariance. The variance
of log s is then reduced by as much as Gaussian rows of equal size would show.
"""

from dataclasses import replace

import numpy as np
import scipy.linalg

from ...checks import MAX_ROW_VARIANCES, Array
from ..observations import Observations
from .centred import Centred

ROUNDS = 4
#: So many columns give a row's variance to within 5%.
MOST_COLUMNS = 800
#: The ridge on the correlation matrix, in units of γ, the size of its sampling noise.
RIDGE = 0.3
#: Cells are clipped at this many times their row's mean modulus. One Gaussian cell in 15,000 is.
LARGEST_CELL = 5
#: The solver is given the means of so many equal groups.
MOST_VALUES = 200
#: A spread of the logarithms below this changes no eigenvalue visibly.
LEAST_SPREAD = 0.05


def row_sizes(table: Centred) -> Array:
    """Each row's variance before it was weighted, up to a common factor."""
    centred = table.data / np.sqrt(table.weights)[:, None]
    data = centred[:, :: 1 + (centred.shape[1] - 1) // MOST_COLUMNS]
    data = data / np.abs(data).max(axis=0)
    data /= np.sqrt(np.mean(np.abs(data) ** 2, axis=0))
    # One outlying cell, as in a sparse column, must not raise its row's variance.
    most = LARGEST_CELL * np.abs(data).mean(axis=1, keepdims=True)
    data *= np.minimum(1, most / np.maximum(np.abs(data), 1e-300))
    rows, columns = data.shape
    if columns > rows:
        data = np.linalg.qr(data.T).R.T  # the same inner products, in N coordinates
    sizes = np.ones(rows)
    for _ in range(ROUNDS):
        weighted = replace(table.observed, data=data, weights=1 / sizes)
        lengths, noise = _lengths(weighted, RIDGE * columns)
        logs = np.log(np.maximum(lengths, 1e-3 * lengths.mean()))
        spread = np.sqrt(max(logs.var() - noise * (1 + np.sqrt(2 / rows)), 0))
        if spread < LEAST_SPREAD:
            return np.ones(rows)
        sizes = np.exp((logs - logs.mean()) * spread / logs.std())
    # A row in an unusual direction has a large length, but must not explain a large eigenvalue.
    norms = (np.abs(centred / np.abs(centred).max()) ** 2).sum(axis=1)
    for _ in range(ROUNDS):
        sizes = np.minimum(sizes / sizes.mean(), norms.max() / norms.mean())
    return sizes


def for_solver(sizes: Array) -> Array | None:
    """Row variances with mean 1 and few distinct values, or None if they are equal."""
    rows, distinct = len(sizes), len(np.unique(sizes))
    if distinct == 1:
        return None
    if distinct <= MOST_VALUES and rows <= MAX_ROW_VARIANCES:
        return np.asarray(np.sort(sizes) / sizes.mean())
    totals = np.append(0, np.cumsum(np.sort(sizes) / sizes.mean()))
    borders = np.linspace(0, rows, min(rows, MOST_VALUES) + 1)
    return np.diff(np.interp(borders, np.arange(rows + 1), totals)) / np.diff(borders)


def _lengths(observed: Observations, ridge: float) -> tuple[Array, float]:
    """Each row's leave-one-out length, and the variance of log(length) for Gaussian rows."""
    weights, rows, dimensions = observed.weights, len(observed.data), observed.degrees_of_freedom
    if rows <= 2 * (rows - dimensions) + 2:
        return np.ones(rows), np.inf
    scaled = observed.centred * np.sqrt(weights)[:, None]
    values, vectors = scipy.linalg.eigh(scaled.conj().T @ scaled, driver="evd")
    values = np.maximum(values, 0)
    leverage = np.abs(scaled @ vectors) ** 2 @ (1 / (values + ridge))
    lengths = leverage / np.maximum(observed.most_leverage - leverage, 1e-12) / weights
    # For Gaussian rows, the hat matrix's diagonal has twice the variance of its other entries,
    # whose mean square follows from its eigenvalues.
    hat_values = values / (values + ridge)
    mean = hat_values.sum() / dimensions
    off_diagonal = (
        (hat_values @ hat_values - dimensions * mean**2) / dimensions / max(dimensions - 1, 1)
    )
    noise = (1 if scaled.dtype.kind == "c" else 2) * off_diagonal / (mean * (1 - mean)) ** 2
    return lengths, noise
