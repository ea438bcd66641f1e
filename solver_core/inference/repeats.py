"""Find the rows and the columns that were entered more than once. A copy is no new evidence."""

from dataclasses import replace

import numpy as np
from scipy.sparse.csgraph import connected_components

from ..checks import Array
from .observations import Observations

#: Two rows are copies if their difference has under this share of a typical direction's variance.
NEAR_ROWS = 0.1
#: Two measurements of one quantity come that near, so for columns only rounding is allowed for.
NEAR_COLUMNS = 0.01
#: Shorter rows or columns come that near by chance.
LEAST_LENGTH = 20
#: So do sparse rows, whose effective number of cells (Σ x²)²/Σ x⁴ is below this.
LEAST_CELLS = 4
#: Near copies are sought among so many vectors, or twice their length if that is more. Beyond,
#: a copy moves no eigenvalue out of the bulk.
MOST_VECTORS = 500
#: What occurs more often than this may be a common value, such as a row of zeros.
MOST_COPIES = 3


def merged(observed: Observations) -> Observations:
    """Copies become one row, with the sum of their weights. The sample covariance stays."""
    kept, place = distinct_rows(observed)
    if len(kept) == len(place):
        return observed
    return replace(observed.take(kept), weights=np.bincount(place, observed.weights))


def distinct_rows(observed: Observations) -> tuple[Array, Array]:
    """The rows that repeat no earlier one, and each row's place among those."""
    kept, place = np.unique(_exact_originals(observed), return_inverse=True)
    rest = observed.take(kept) if len(kept) < len(place) else observed
    near, near_place = np.unique(_near_originals(rest), return_inverse=True)
    return kept[near], near_place[place]


def distinct_columns(observed: Observations) -> Array:
    """The columns that vary, less those that repeat an earlier one, in any units."""
    columns = np.flatnonzero(observed.deviations)
    if not _is_searched(len(columns), len(observed.data)):
        return columns
    # With rows of one length, a wild row does not make all the columns parallel.
    cells = _standardised(observed)
    cells /= np.sqrt(np.nanmean(np.abs(cells) ** 2, axis=1, keepdims=True) + 1e-100)
    products, squares = _products(cells.T)
    distances = 1 - np.abs(products) / np.sqrt(squares * squares.T)
    return columns[np.unique(_firsts(_are_near(distances, products, len(cells), NEAR_COLUMNS)))]


def _exact_originals(observed: Observations) -> Array:
    """For each row, the first that equals it in the same class.

    Discrete rows recur by chance, and then half of a row recurs far more often. So a row counts as
    copied only if no different row has the same even columns, or the same odd ones.
    """
    data, itself = observed.data, np.arange(len(observed.data))
    if len(np.unique(data[:, 0])) == len(data):
        return itself
    firsts, place, counts = _equal_rows(np.column_stack([data, observed.member]))
    if len(firsts) == len(data) or data.shape[1] < 3:
        return itself
    distinct = data[firsts]
    is_copied = (counts <= MOST_COPIES) | (distinct != distinct[:, :1]).any(axis=1)
    for half in distinct[:, ::2], distinct[:, 1::2]:
        _, kind, sharing = _equal_rows(half)
        is_copied &= sharing[kind] == 1
    return np.where(is_copied[place], firsts[place], itself)


def _equal_rows(cells: Array) -> tuple[Array, Array, Array]:
    """The first row of each kind, each row's kind, and each kind's number of rows."""
    cells = np.ascontiguousarray(cells + 0.0)  # which makes −0 into 0
    as_bytes = cells.view(f"V{cells[0].nbytes}").ravel()
    return np.unique(as_bytes, True, True, True)[1:]


def _near_originals(observed: Observations) -> Array:
    """For each row, the first that equals it in the same class but for rounding or a few cells."""
    rows, columns = len(observed.data), int(np.count_nonzero(observed.deviations))
    if not _is_searched(rows, columns):
        return np.arange(rows)
    cells = _standardised(observed)
    products, squares = _products(cells)
    # ‖x − y‖² / (‖x‖² + ‖y‖²) is about 1 for independent rows. The divisor is at most that of
    # typical rows, or one wild cell in common would make two rows alike.
    sums = squares + squares.T
    distances = (sums - 2 * products.real) / np.minimum(sums, np.median(sums))
    near = _are_near(distances, products, columns, NEAR_ROWS)
    near &= np.equal.outer(observed.member, observed.member)
    near &= np.not_equal.outer(observed.groups, observed.groups)  # a subject's rows may be alike
    if near.any():
        sizes = np.nan_to_num(np.abs(cells - np.nanmedian(cells.real, axis=0))) ** 2
        near &= sizes.sum(axis=1) ** 2 > LEAST_CELLS * np.vecdot(sizes, sizes)
    return _firsts(near)


def _is_searched(count: int, length: int) -> bool:
    return length >= LEAST_LENGTH and MOST_COPIES < count <= max(2 * length, MOST_VECTORS)


def _standardised(observed: Observations) -> Array:
    deviations = observed.deviations
    return np.asarray(observed.centred[:, deviations > 0] / deviations[deviations > 0])


def _products(vectors: Array) -> tuple[Array, Array]:
    """⟨x_i, x_j⟩ and ‖x_i‖², over the cells that both rows have."""
    present, vectors = ~np.isnan(vectors), np.nan_to_num(vectors)
    products, cells = vectors @ vectors.conj().T, np.abs(vectors) ** 2
    squares = cells.sum(axis=1, keepdims=True)
    if not present.all():
        shared = present.astype(float) @ present.T
        squares = np.where(shared >= LEAST_LENGTH, cells @ present.T, squares)
    return products, np.maximum(squares, 1e-100)


def _are_near(distances: Array, products: Array, length: int, share: float) -> Array:
    """For each pair of vectors, whether their distance is below `share` of a typical one."""
    count, distances = len(distances), np.maximum(distances, 1e-12)
    if np.count_nonzero(distances < share) <= count:
        return np.eye(count, dtype=bool)
    # In a smooth recording, a row is near its neighbours, but to the next ones too.
    beyond = np.partition(distances, MOST_COPIES, axis=1)[:, MOST_COPIES]
    # Vectors that a few strong components dominate are all near each other, but are no copies.
    sizes = np.sqrt(np.maximum(products.diagonal().real, 1e-100))
    values = np.linalg.eigvalsh(products / np.outer(sizes, sizes))[-length:]
    typical = min(np.quantile(values, 0.6) / values.mean(), 1)
    return np.asarray(distances < share * np.minimum(np.minimum.outer(beyond, beyond), typical))


def _firsts(near: Array) -> Array:
    """For each vector, the first of those that a chain of near pairs joins it to."""
    _, cluster = connected_components(near, directed=False)
    return np.asarray(np.unique(cluster, return_index=True)[1][cluster])
