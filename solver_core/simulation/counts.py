"""A mixture in whole rows and columns, and what that rounding loses."""

import warnings
from typing import NamedTuple

import numpy as np

from ..checks import MAX_ROW_VARIANCES, Array, FiniteSizeWarning, whole_number
from ..model.blocks import DiagonalBlock
from ..model.mixture import (
    Mixture,
    arrays_of,
    checked_mixture,
    panels_of,
    whole_problem,
    with_sampled_laws,
)
from ..model.structure import Problem

#: The default is the first at which rounding loses nothing. At 400 a draw takes under a tenth of a
#: second and is within 0.01 of the limit's CDF; at 4000 it takes most of a minute.
DEFAULT_SIZES = (400, 500, 600, 800, 1000, 1250, 1500, 2000, 2500, 3000, 4000)
#: At a large γ the default size grows until there are this many rows.
DEFAULT_FEWEST_ROWS = 20
#: 1.6 GB of complex numbers.
MAX_ENTRIES = 100_000_000
#: A value may get no row or column if another within this factor of it gets one.
NEAR = 1.5
#: Rounding may change the mean eigenvalue by this share, which is a few bars of a histogram.
MEAN_SHIFT = 0.1


class Counts(NamedTuple):
    """The numbers of rows and columns in a finite sample of a problem."""

    total_rows: int
    #: For each of the block's populations, how many rows have each positive variance.
    rows: Array
    #: For a diagonal block, how many columns have each of its values.
    columns: Array

    @classmethod
    def of(cls, problem: Problem, weights: Array, size: int) -> "Counts":
        total, block = round(size / problem.gamma), problem.block
        shares = problem.rows.shares if problem.rows else np.ones(1)
        rows = np.array([apportion(shares, n) for n in apportion(weights, total)[block.members]])
        diagonal = isinstance(block, DiagonalBlock)
        return cls(total, rows, apportion(block.shares, size) if diagonal else np.empty(0))


def apportion(shares: Array, total: int) -> Array:
    """Whole counts in proportion. Rounding the running sum spreads the remainders evenly."""
    return np.diff(np.rint(np.cumsum(shares) * total).astype(int), prepend=0)


def finite_problem(mixture: Mixture, size: int) -> Problem:
    """With each law sampled at `size` midpoints."""
    return whole_problem(with_sampled_laws(mixture, size) if panels_of(mixture) else mixture)


def warn_of_rounding(mixture: Mixture, size: int, stacklevel: int) -> None:
    if lost := _lost_in_rounding(mixture, size):
        warnings.warn(
            f"The simulation differs from the model: with {size} columns and "
            f"{round(size / mixture.gamma)} rows, {lost}. Raise size",
            FiniteSizeWarning,
            stacklevel=stacklevel,
        )


def _lost_in_rounding(mixture: Mixture, size: int) -> str:
    """How the finite sample departs from the model, in words, or "" if it does not."""
    problem = finite_problem(mixture, size)
    counts = Counts.of(problem, mixture.weights, size)
    block, traces = problem.block, problem.block.traces
    variances = problem.row_variances
    for k, weight, rows in zip(block.members, problem.weights, counts.rows, strict=True):
        if not rows.any():
            return f"populations[{k}], of weight {weight:.3g}, gets no row"
    if (missed := _unrepresented(variances, counts.rows.sum(axis=0))).size:
        return f"the row variance {missed.max():.4g} gets no row"
    if isinstance(block, DiagonalBlock):
        traces = block.values @ counts.columns / size
        for values in block.values:
            if (missed := _unrepresented(values, counts.columns)).size:
                return f"the eigenvalue {missed.max():.4g} gets no column"
    model = whole_problem(mixture)
    exact = model.weights @ model.block.traces * (problem.rows.mean if problem.rows else 1)
    mean = counts.rows @ variances @ traces / counts.total_rows / exact
    if abs(mean - 1) > MEAN_SHIFT:
        return f"whole rows and columns make the mean {mean:.2f} times the model's"
    return ""


def _unrepresented(values: Array, counts: Array) -> Array:
    kept, dropped = np.sort(values[counts > 0]), values[(counts == 0) & (values > 0)]
    return dropped[np.searchsorted(kept, dropped / NEAR) == np.searchsorted(kept, dropped * NEAR)]


def _default_size(mixture: Mixture) -> int:
    least = max(DEFAULT_SIZES[0], int(min(DEFAULT_FEWEST_ROWS * mixture.gamma, 4e6)))
    larger = {*DEFAULT_SIZES, len(arrays_of(mixture)[0])}
    for wanted in [least, *sorted(n for n in larger if least < n <= DEFAULT_SIZES[-1])]:
        if wanted > least and _entries(mixture, wanted) > MAX_ENTRIES:
            break
        size = checked_size(mixture, wanted)
        if not _lost_in_rounding(mixture, size):
            return size
    return checked_size(mixture, least)


def checked_size(mixture: Mixture, size: int | None) -> int:
    gamma = mixture.gamma
    if size is None:
        return _default_size(mixture)
    size = whole_number("size", size, 1)
    if any(array.ndim == 2 for array in arrays_of(mixture)):
        dimension = len(arrays_of(mixture)[0])
        size = dimension * max(1, round(size / dimension))
    if round(size / gamma) < 1:
        raise ValueError(f"size is {size}, which leaves no row at gamma = {gamma:g}; raise size")
    if _entries(mixture, size) > MAX_ENTRIES:
        raise ValueError(f"size is {size}, past the limit of {MAX_ENTRIES:,} entries; lower size")
    return size


def _entries(mixture: Mixture, size: int) -> float:
    """The size of the matrix that is drawn. Each row variance needs at most `size` rows."""
    return size * min(size / mixture.gamma, size * len(whole_problem(mixture).row_variances))


def rounded_mixture(mixture: Mixture, size: int) -> Mixture:
    """The model that `simulate` draws from: γ, weights and multiplicities in whole numbers.

    Rounding moves a sum over the eigenvalues by about as much as it fluctuates.

    Parameters
    ----------
    mixture : Mixture
        The model. Its row variances are rounded for all populations together, while a simulation
        rounds them for each.
    size : int
        The number of columns, as in `simulate`.

    Returns
    -------
    Mixture

    Examples
    --------
    >>> rounded_mixture(Mixture([[1], [8]], weights=[1, 2], gamma=0.51), 5).weights
    array([0.3, 0.7])
    """
    size = checked_size(checked_mixture(mixture), size)
    problem = finite_problem(mixture, size)
    counts, block = Counts.of(problem, mixture.weights, size), problem.block
    rows = apportion(mixture.weights, counts.total_rows)
    rounded = with_sampled_laws(mixture, size) if panels_of(mixture) else mixture
    rounded = rounded.replace(gamma=size / counts.total_rows, weights=rows)
    if problem.rows and counts.total_rows <= MAX_ROW_VARIANCES:
        taken = np.repeat(problem.row_variances, counts.rows.sum(axis=0))
        silent = rows[block.members].sum() - len(taken)
        rounded = rounded.replace(row_variances=np.pad(taken, (0, silent)))
    if not isinstance(block, DiagonalBlock):
        return rounded
    values = np.zeros((len(rows), len(counts.columns) + 1))
    values[block.members, :-1] = block.values
    columns = np.append(counts.columns, size - counts.columns.sum())
    return rounded.replace(
        populations=list(values[:, columns > 0]), multiplicities=columns[columns > 0]
    )
