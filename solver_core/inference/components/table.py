"""How many components a table has, and what they are, when nothing is known of its noise."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from ...checks import MAX_DIAGONAL_SIZE, Array, Progress, choice, flags
from ...compute.progress import Reporter
from ..observations import observations
from ..repeats import distinct_columns, distinct_rows
from .detection import Detection, warn_unless_reliable
from .factors import factors, projected, within_classes
from .independent import count_with_independent_cells
from .learnt import count_with_learnt_noise
from .level import Level


def detect_in_table(
    X: ArrayLike,
    labels: ArrayLike | None = None,
    *,
    level: float = 0.05,
    noise: str = "learn",
    row_variances: ArrayLike | None = None,
    time_series: bool = True,
    progress: Progress | None = None,
) -> Detection:
    """Count a table's components, whatever its columns' units, and say whether to believe it.

    Rows are centred within their classes. Constant columns are left out, and so are rows of zeros,
    unless the table is sparse enough to have them by chance. A row or a column that was entered
    twice counts once.

    Parameters
    ----------
    X : array_like of shape (N, M)
        Real or complex, with a row for each observation. A cell that is NaN, NA or masked is
        missing, and is fitted from the components. The gaps must not depend on the values.
    labels : array_like of shape (N,), optional
        Each row's class. By default there is one.
    level : float, default 0.05
        The accepted chance of counting one too many.
    noise : {"learn", "independent"}, default "learn"
        "learn" fits the columns' variances, the rows' sizes and their serial correlation to the
        residuals. If the columns are correlated too, the count is a guide. "independent" fits only
        the columns' variances, as in factor analysis, and takes the cells to be independent.
    row_variances : array_like, optional
        As in `Mixture`, if the rows' law is known. Only the columns' variances are then fitted.
    time_series : bool, default True
        Whether the rows may be a time series. With False, no serial correlation is learnt, and the
        count does not depend on the rows' order.
    progress : callable, optional
        Called with the share of the work that is done. It cancels by raising.

    Returns
    -------
    Detection
        As from `detect`, with `loadings`, `scores` and `outlying_rows`. Its eigenvalues are those
        of the whitened table, whose noise has a variance near 1 in each cell.

    Warns
    -----
    MisfitWarning
        If independent cells, or the given `row_variances`, do not fit.

    Examples
    --------
    >>> rng = np.random.default_rng(0)
    >>> X = rng.normal(size=(300, 2)) @ rng.normal(size=(2, 20)) + rng.normal(size=(300, 20))
    >>> found = detect_in_table(X * np.geomspace(1, 1e6, 20) / rng.chisquare(4, (300, 1)) ** 0.5)
    >>> found.count, found.reliable, found.noise
    (2, True, 'heavy-tailed rows')
    """
    learns = choice("noise", noise, ("learn", "independent")) == "learn" and row_variances is None
    flags(time_series=time_series)
    whole, report = (
        observations(X, labels, None, None, False, MAX_DIAGONAL_SIZE),
        Reporter(progress),
    )
    checked_level, rows = Level.for_table(level, whole.data), observed_rows(whole.data)
    table = whole.take(np.flatnonzero(rows))
    columns = table.varying_columns()
    units = np.nanmax(np.abs(table.centred[:, columns]), axis=0)
    table = table.with_columns(columns).divided_by(units)  # so that no square overflows
    originals, place = distinct_rows(table)
    distinct = table.take(originals)
    distinct = distinct.with_columns(distinct_columns(distinct))
    data, member = distinct.centred, distinct.member

    if learns or np.isnan(data).any():
        classes = np.eye(member.max() + 1)[member]
        found, whitening = count_with_learnt_noise(
            data,
            classes,
            checked_level,
            learns and time_series,
            report if learns else Reporter(None),
        )
        data, variances = whitening.data, whitening.column_variances
        axes = whitening.svd.axes(found.count)
    if not learns:
        found, variances, axes = count_with_independent_cells(
            within_classes(data, member), member, row_variances, checked_level, report
        )
        warn_unless_reliable(found, "With noise='learn', less is assumed of it.")

    projections, is_outlying = projected(distinct, data, np.sqrt(variances), axes)
    loadings, scores = (np.zeros((n, found.count), data.dtype) for n in whole.data.shape[::-1])
    loadings[columns], scores[rows] = factors(table, projections[place], is_outlying[place])
    loadings[columns] *= units[:, None]
    outlying_rows = np.flatnonzero(rows)[is_outlying[place]]
    report(1)
    return replace(found, loadings=loadings, scores=scores, outlying_rows=outlying_rows)


def observed_rows(data: Array) -> Array:
    """A mask that leaves out rows of zeros, unless independent cells would give one by chance."""
    is_zero = ~(np.abs(data) > 0)  # or missing
    observed = ~is_zero.all(axis=1)
    if observed.all() or not observed.any():
        return np.ones(len(data), bool)
    return observed | (len(data) * np.prod(is_zero[observed].mean(axis=0)) >= 1)
