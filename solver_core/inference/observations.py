"""A table's rows, with what the caller has said about them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csr_array

from ..checks import Array, proportions
from ..model.tables import aligned, categories, column_name, labelled, row_name, table_of

#: A row with less than this share of the largest weight changes nothing, and is left out.
LEAST_WEIGHT = 1e-9
SINGLE_EPS = float(np.finfo(np.float32).eps)


@dataclass(frozen=True, eq=False)
class Observations:
    data: Array  # N×M, with NaN in a missing cell
    member: Array  # each row's class, from 0 with none skipped
    groups: Array  # each row's subject, likewise
    weights: Array  # positive, and on any scale
    rounding: Array  # a bound on each column's error, or 0 unless `with_rounding` found one
    assume_centered: bool

    @property
    def degrees_of_freedom(self) -> int:
        return len(self.data) - (0 if self.assume_centered else int(self.member.max()) + 1)

    @property
    def most_leverage(self) -> Array:
        """1 less each row's share in the mean of its class."""
        if self.assume_centered:
            return np.ones(len(self.data))
        return 1 - self.weights / np.bincount(self.member, self.weights)[self.member]

    def take(self, rows: Array) -> Self:
        member, groups = (
            np.unique(numbers[rows], return_inverse=True)[1]
            for numbers in (self.member, self.groups)
        )
        return replace(
            self, data=self.data[rows], member=member, groups=groups, weights=self.weights[rows]
        )

    def means(self) -> Array:
        """K×M: each class's weighted mean over the cells that have a value."""
        if self.assume_centered:
            return np.zeros((self.member.max() + 1, self.data.shape[1]))
        return weighted_means(self.data, self.member, self.weights)

    @cached_property
    def centred(self) -> Array:
        return self.data - self.means()[self.member]

    @cached_property
    def deviations(self) -> Array:
        """Each column's standard deviation within the classes, or 0 if it is constant."""
        squares = np.abs(self.centred) ** 2
        degrees = (self.weights * self.most_leverage) @ ~np.isnan(squares)
        return np.sqrt(self.weights @ np.fmax(squares, 0) / np.maximum(degrees, 1e-300))

    def varying_columns(self) -> Array:
        """A mask of the columns that are not constant within the classes. There must be one."""
        varies = (np.abs(self.centred) > 0).any(axis=0)
        if not varies.any():
            raise ValueError("X has no column that varies within its classes")
        return np.asarray(varies)

    def with_columns(self, columns: Array) -> Self:
        return replace(self, data=self.data[:, columns], rounding=self.rounding[columns])

    def divided_by(self, scales: Array) -> Self:
        return replace(self, data=self.data / scales, rounding=self.rounding / scales)


def weighted_means(data: Array, member: Array, weights: Array) -> Array:
    """A row for each value of `member`. With no value in a column, it gets the column's first."""
    count, present = len(data), ~np.isnan(data)
    sums = csr_array((weights, (member, np.arange(count))))
    # Offsets from one of the cells make a constant column's mean exact.
    origins = data[np.unique(member, return_index=True)[1]]
    if present.all():
        return np.asarray(origins + sums @ (data - origins[member]) / sums.sum(axis=1)[:, None])
    first = data[present.argmax(axis=0), np.arange(data.shape[1])]
    for k, rows in enumerate(np.split(sums.indices, sums.indptr[1:-1])):
        origins[k] = data[rows[present[rows].argmax(axis=0)], np.arange(data.shape[1])]
    origins = np.where(np.isnan(origins), first, origins)
    offsets = sums @ np.where(present, data - origins[member], 0)
    return np.asarray(origins + offsets / np.maximum(sums @ present, 1e-300))


def observations(
    X: ArrayLike,
    labels: ArrayLike | None,
    groups: ArrayLike | None,
    sample_weight: ArrayLike | None,
    assume_centered: bool,
    most_columns: int,
) -> Observations:
    """The validated arguments, without the rows that have no weight."""
    if assume_centered and labels is None:  # one row is then enough
        data = table_of(X, most_columns, allow_missing=True)
        member = np.zeros(len(data), int)
    else:
        data, member, _ = labelled(X, labels, most_columns, allow_missing=True)
    count = len(data)
    subjects = np.arange(count) if groups is None else categories("groups", groups, X, count)[1]
    weights = checked_weights(sample_weight, X, count)
    kept = np.flatnonzero(weights > LEAST_WEIGHT)
    exact = np.zeros(data.shape[1])
    found = Observations(data, member, subjects, weights, exact, assume_centered).take(kept)
    if not found.degrees_of_freedom:
        raise ValueError("sample_weight leaves one row to a class; a covariance needs two or more")
    missing = np.isnan(found.data)
    if (empty := missing.all(axis=0)).any():
        raise ValueError(f"{column_name(X, int(empty.argmax()))} of X has no value; drop it")
    if (empty := missing.all(axis=1)).any():
        raise ValueError(f"{row_name(X, kept[empty.argmax()])} of X has no value; drop it")
    if len(kept) > 1 and not found.groups.any():
        raise ValueError("groups has one subject only; give two or more, or leave groups out")
    return found


def checked_weights(sample_weight: ArrayLike | None, X: ArrayLike, count: int) -> Array:
    """One weight for each row, the largest being 1."""
    if sample_weight is None:
        return np.ones(count)
    given = aligned("sample_weight", sample_weight, X)
    shares = proportions("sample_weight", given, count, "row of X")
    return np.asarray(shares / shares.max())


def with_rounding(observed: Observations) -> Observations:
    """Single precision is recognised by the values, since they may have been converted since."""
    data = observed.data
    with np.errstate(over="ignore"):
        single = data.astype(np.complex64 if data.dtype.kind == "c" else np.float32)
    if not (is_single := ((single == data) | np.isnan(data)).all(axis=0)).any():
        return observed
    has_fractions = (np.abs(data - data.round()) > 0).any(axis=0)
    # Storing a cell errs by its size times eps. Computing it from larger numbers errs by more.
    errors = SINGLE_EPS * (2 * np.nanmean(np.abs(data), axis=0) + 100 * observed.deviations)
    return replace(observed, rounding=np.where(is_single & has_fractions, errors, 0))
