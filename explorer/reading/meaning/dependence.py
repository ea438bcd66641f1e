"""Columns that follow from others: copies, totals, and other linear combinations."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from ...scenario.matrix import Array
from ..words import listed, quoted

#: Wider tables are searched for copies only, since the cost grows as M³.
MOST_COLUMNS = 200
#: With fewer rows than this beyond the number of columns, a relation may be chance.
SPARE_ROWS = 8
#: Rounding may leave this share of a column's standard deviation unexplained.
LARGEST_RESIDUAL = 0.03
#: The search ends after this many columns.
MOST_FOUND = 10


class Relation(NamedTuple):
    """x[column] = Σ weights·x[others] + a constant."""

    column: int
    others: list[int]
    weights: Array

    def in_words(self, names: list[str]) -> str:
        count = len(self.others)
        kinds = {"the mean of": 1 / count, "a constant minus the sum of": -1.0, "the sum of": 1.0}
        kinds = kinds if count > 1 else {"a copy of": 1.0, "a constant minus": -1.0}
        matching = (kind for kind, w in kinds.items() if np.allclose(self.weights, w, 0.02, 0))
        kind = next(matching, "a linear combination of" if count > 1 else "a rescaled copy of")
        return (
            f"{quoted(names[self.column])} is {kind} {listed([names[j] for j in self.others], 4)}"
        )


def relations_in(values: Array) -> list[Relation]:
    """Candidates come from a sample of the rows, and must then hold in all of them."""
    rows, width = values.shape
    sample = values[:: max(rows // (2 * min(width, MOST_COLUMNS) + 50), 1)]
    sample = sample[~np.isnan(sample).any(axis=1)]
    if values.dtype.kind == "c" or len(sample) < SPARE_ROWS:
        return []
    if width > min(MOST_COLUMNS, len(sample) - SPARE_ROWS):
        return _copies(values, sample[:50])
    return _combinations(values, sample)


def _copies(values: Array, sample: Array) -> list[Relation]:
    fingerprints = np.einsum("i,ij", np.sqrt(np.arange(len(sample)) + np.pi), sample)
    _, first, index = np.unique(fingerprints, return_index=True, return_inverse=True)
    return [
        Relation(j, [int(first[index[j]])], np.ones(1))
        for j in np.flatnonzero(first[index] != np.arange(len(index)))[:MOST_FOUND].tolist()
        # Columns of a few distinct values, such as rare counts, agree by chance.
        if len(np.unique(sample[:, j])) >= SPARE_ROWS
        and np.array_equal(values[:, j], values[:, first[index[j]]], equal_nan=True)
    ]


def _combinations(values: Array, sample: Array) -> list[Relation]:
    """Cholesky's Lⱼⱼ is the share of column j's deviation that the earlier columns leave."""
    centred = sample - sample.mean(axis=0)
    norms = np.linalg.norm(centred, axis=0)
    active = np.flatnonzero(norms > 0)
    scaled = centred[:, active] / norms[active]
    gram = scaled.T @ scaled + 1e-12 * np.eye(len(active))
    found: list[Relation] = []
    for _ in range(MOST_FOUND):
        factor = np.linalg.cholesky(gram)
        if not (small := np.flatnonzero(factor.diagonal() < LARGEST_RESIDUAL)).size:
            break
        k = small[0]
        shares = solve_triangular(factor[:k, :k].T, factor[k, :k])
        others = active[:k][np.abs(shares) > max(3 * factor[k, k], 1e-4)]
        if others.size and (relation := _verified(values[:, [*others, active[k]]])) is not None:
            found.append(_solved_for_total([*others.tolist(), int(active[k])], relation))
            k = int(np.flatnonzero(active == found[-1].column)[0])
        active, gram = np.delete(active, k), np.delete(np.delete(gram, k, 0), k, 1)
    return found


def _verified(columns: Array) -> Array | None:
    """The c with c·row constant and c[-1] = −1, if that holds but for the cells' rounding."""
    columns = columns[:: 1 + len(columns) // 20_000]
    columns = columns[~np.isnan(columns).any(axis=1)]
    centred = columns - columns.mean(axis=0)
    weights = np.linalg.lstsq(centred[:, :-1], centred[:, -1], rcond=None)[0]
    # Neighbours in a smooth curve predict each other that well too, but with unequal weights.
    relation = np.append(weights, -1)
    sizes = np.sort(np.abs(relation))
    is_plain = sizes[0] > 0.98 * sizes[-2]  # all but the largest, which is that of a mean
    residual, spread = np.abs(centred @ relation), centred[:, -1].std()
    rounding = np.abs(relation) @ [_last_digit(column) for column in columns.T] / 2
    allowed = max(1.5 * rounding if is_plain else 0, 1e-6 * spread)  # the weights are estimates
    holds = residual.max() <= allowed and residual.std() < LARGEST_RESIDUAL * spread
    return relation if holds else None


def _last_digit(column: Array) -> float:
    """The unit of the last decimal, such as 0.01."""
    units = 10.0 ** -np.arange(9)
    scaled = column[:200, None] / units
    return float(units[(np.abs(scaled - scaled.round()) < 1e-5).all(axis=0)].max(initial=0))


def _solved_for_total(columns: list[int], relation: Array) -> Relation:
    """A total may stand before its parts. It is the one term with the opposite sign."""
    positive = np.flatnonzero(relation > 0)
    k = int(positive[0]) if len(positive) == 1 and len(columns) > 2 else len(columns) - 1
    return Relation(
        columns[k], columns[:k] + columns[k + 1 :], -np.delete(relation, k) / relation[k]
    )
