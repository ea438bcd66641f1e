"""Raise the cleaned variances where the model is too optimistic: sparse and heavy-tailed columns.

In the likelihood, too small a variance costs far more than too large a one. For Gaussian rows,
also of unequal size, these corrections vanish as the table grows.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from .centred import Centred

#: A sample kurtosis up to this is taken as chance. A Gaussian column has 3.
USUAL_KURTOSIS = 5
#: If rescaling the rows to equal length shrinks the excess kurtosis by more than this factor, the
#: row variances explain it, and the fit has allowed for it.
EXPLAINED_BY_ROWS = 10
#: The columns' variances are pooled only if their mean squared relative error exceeds this.
LEAST_ERROR = 0.005
#: The rule of three: what never happened in N rows may happen in about 3 of N more.
UNSEEN_ROWS = 3


class Variances(NamedTuple):
    along: Array  # each of the sample's eigenvectors with a non-zero eigenvalue
    null: float  # in the null space
    constant: float  # in a constant column


class _ColumnShrinkage(NamedTuple):
    """Along column j, a variance v becomes (1 − intensity_j) v + added_j."""

    intensity: Array
    added: Array
    pooled: float  # the variance that the columns have in common, or 0 if they have none


def safeguarded(table: Centred, cleaned: Array, null: float) -> Variances:
    """`cleaned` and `null` are the fit's variances along the table's axes and off them."""
    intensity, added, pooled = _column_shrinkage(table)
    overlaps = np.abs(table.axes) ** 2
    along = cleaned * (1 - overlaps @ intensity) + overlaps @ added
    null_overlaps, safe_null = np.maximum(1 - overlaps.sum(axis=0), 0), null
    if len(cleaned) < len(null_overlaps):
        safe_null += float(np.average(added - null * intensity, weights=null_overlaps))
    extra = _missing_variance(table, along, safe_null if null else 0)
    extra += UNSEEN_ROWS * cleaned.min() / table.rows
    mean = table.squares.sum() / table.rows / table.data.shape[1]
    factor = mean / (mean + extra)  # keeps the trace
    constant = max(pooled, null, cleaned.min())
    return Variances(*(factor * (value + extra) for value in (along, safe_null, constant)))


def _column_shrinkage(table: Centred) -> _ColumnShrinkage:
    variances = (np.abs(table.data) ** 2).sum(axis=0) / table.rows
    variances = np.maximum(variances, 1e-300)
    cells = np.abs(table.data) / np.sqrt(variances)
    error = _variance_error(cells)
    median = float(np.median(variances))
    scatter = (1.48 * np.median(np.abs(np.log(variances) - np.log(median)))) ** 2
    # The columns share a scale if sampling error explains how much their variances differ.
    pooled = median if error.mean() > LEAST_ERROR + scatter / 3 else 0.0
    if error.any():
        equal_rows = cells / np.maximum(cells.mean(axis=1, keepdims=True), 1e-30)
        error *= min(1, EXPLAINED_BY_ROWS * _variance_error(equal_rows).max() / error.max())
    intensity = np.minimum(2 * error**2, 1)
    added = intensity * np.maximum(pooled, variances) + np.maximum(pooled - 2 * variances, 0)
    return _ColumnShrinkage(intensity, added, pooled)


def _variance_error(cells: Array) -> Array:
    """(kurtosis − USUAL_KURTOSIS)/N for each column, or 0 if that is negative.

    It is the excess squared relative error of the variance, and near 1 if one cell dominates.
    """
    squares = cells**2
    squares /= np.maximum(squares.sum(axis=0), 1e-300)
    return np.asarray(np.maximum((squares**2).sum(axis=0) - USUAL_KURTOSIS / len(cells), 0))


def _missing_variance(table: Centred, along: Array, null: float) -> float:
    """The variance to add in every direction, so that the estimate agrees with leave-one-out.

    The mean of xᴴ(S + ρ)⁻¹x over the rows x, each left out of S in turn, needs no model. It should
    equal Σ variance/(λ + ρ). With a small ridge ρ, that tests the weakest directions.
    """
    rows, scores = table.rows, np.abs(table.scores) ** 2
    if len(scores) < 2:
        return 0.0
    nullity = table.data.shape[1] - len(along) if null else 0

    def shortfall(ridge: float) -> float:
        weights = 1 / (table.squares / rows + ridge)
        leverage = scores @ weights / rows
        lengths = np.sort(leverage / np.maximum(table.most_leverage - leverage, 1e-12))
        # One outlying row may be chance, so only its excess over the sum of the others counts.
        lengths[-1] = max(lengths[-2], lengths[-1] - lengths[:-1].sum())
        observed = rows * lengths.mean() / (1 + 2 / rows)  # unbiased for Gaussian rows
        expected = weights @ along + nullity * null / ridge
        return float((observed - expected) / (weights.sum() + nullity / ridge))

    least, extra = min(along.min(), null or np.inf), 0.0
    for _ in range(12):  # a fixed point: ρ is the smallest variance, which `extra` raises
        extra = (extra + max(0, shortfall(least + extra), shortfall((least + extra) / 8))) / 2
    return extra
