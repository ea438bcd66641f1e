"""The covariance of each class in a table of observations."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import MAX_DENSE_SIZE, MAX_POPULATIONS, Array, numeric_array


def class_covariances(X: ArrayLike, labels: ArrayLike | None) -> tuple[list[Array], list[int]]:
    """The centred, unbiased covariances XᴴX/(n − 1), and each class's number of rows n."""
    shape: tuple[int, ...] = getattr(X, "shape", ())
    data = None if len(shape) == 2 and shape[1] > MAX_DENSE_SIZE else numeric_array("X", X)
    if data is None or (data.ndim == 2 and data.shape[1] > MAX_DENSE_SIZE):
        raise ValueError(f"X has {np.shape(X)[1]} columns; the limit is M = {MAX_DENSE_SIZE}")
    if data.ndim != 2 or not data.size:
        raise ValueError(f"X has shape {data.shape}; give a table with a row for each observation")
    data = data.astype(complex if data.dtype.kind == "c" else float, copy=False)
    names, member = _classes(labels, len(data))
    covariances, counts = [], np.bincount(member).tolist()
    for k, name in enumerate(names):
        if counts[k] < 2:
            row = int(np.argmax(member == k)) + 1
            raise ValueError(
                f"the class {name!r} of labels has one row only (row {row}); "
                "a covariance needs two or more"
                if labels is not None
                else "X has one row; a covariance needs two or more"
            )
        rows = data[member == k]
        rows = rows - rows[0]  # makes a constant column exactly zero, which its mean may not
        rows -= rows.mean(axis=0)
        covariances.append(rows.conj().T @ rows / (len(rows) - 1))
    return covariances, counts


def _classes(labels: ArrayLike | None, count: int) -> tuple[list[object], Array]:
    if labels is None:
        return [None], np.zeros(count, int)
    labels = np.asarray(labels)
    if labels.shape != (count,):
        raise ValueError(f"labels has shape {labels.shape}; give one for each row of X ({count})")
    missing = [
        row
        for row, label in enumerate(labels.tolist())
        if label is None or str(label) in ("nan", "<NA>")
    ]
    if missing:
        raise ValueError(f"labels has no value in row {missing[0] + 1}; label that row or drop it")
    try:
        names, member = np.unique(labels, return_inverse=True)
    except TypeError:
        raise ValueError("labels mixes text and numbers; give labels of one kind") from None
    if len(names) > MAX_POPULATIONS:
        raise ValueError(f"labels has {len(names)} classes; the limit is K = {MAX_POPULATIONS}")
    return names.tolist(), member
