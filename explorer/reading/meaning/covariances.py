"""Covariances: a matrix, a stack of them, or eigenvalues with their multiplicities."""

import re
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ...scenario import limits
from ...scenario.covariance import Covariance
from ...scenario.limits import MAX_DIAGONAL_SIZE
from ...scenario.matrix import Array
from ..frame import Frame, is_whole
from ..layout import Arrays, Block
from ..numerals import is_missing
from ..words import all_quoted, quoted
from .eigenvalues import as_list, bare_numbers, eigenvalues, names_multiplicities
from .repair import repaired, square_from_rows

_TABLE_HINT = "load observations as a data table (--data)"
_PAIRS_HINT = "For two eigenvalues with multiplicities, add the header eigenvalue,multiplicity"


class Read(NamedTuple):
    covariances: list[Covariance]
    notes: list[str]


def as_covariances(found: Block | Arrays) -> Read:
    notes = list(found.notes)
    if isinstance(found, Arrays):
        return Read(_from_arrays(found.by_name, notes), notes)
    return Read([_from_frame(found.frame, notes)], notes)


def _from_arrays(arrays: dict[str, Array], notes: list[str]) -> list[Covariance]:
    if (composed := _from_eigenvectors(arrays)) is not None:
        notes.append("Read the arrays as eigenvalues and their eigenvectors.")
        arrays = {"": composed}
    vectors = {name: a.ravel() for name, a in arrays.items() if a.size == max(a.shape, default=1)}
    shares = [name for name in vectors if names_multiplicities(name)]
    values = [name for name in vectors if name not in shares]
    if len(arrays) == 2 and len(shares) == len(values) == 1:
        pair = vectors[values[0]], vectors[shares[0]]
        if len(pair[0]) != len(pair[1]):
            raise ValueError(f"{quoted(values[0])} and {quoted(shares[0])} differ in length")
        notes.append(f"Took {quoted(shares[0])} as the multiplicities.")
        return [_diagonal(Frame.of_array(np.column_stack(pair)), notes)]
    # Beside matrices, a vector is more likely their weights than another population.
    kept = [name for name in arrays if name not in vectors] or values or shares
    notes += [f"Left out the list {quoted(name)}." for name in arrays if name not in kept]
    blocks = []
    for name in kept:
        stack = _unstacked(arrays[name], notes)
        for k, block in enumerate(stack, 1):
            title = f"{quoted(name)}, " * (len(kept) > 1) + f"matrix {k}, " * (len(stack) > 1)
            blocks.append((title, block))
    _check_count(len(blocks))
    if len(kept) > 1:
        notes.append(f"Read in this order: {all_quoted(kept)}.")
    covariances = []
    for title, block in blocks:
        block_notes: list[str] = []
        try:
            covariances.append(_from_frame(Frame.of_array(block), block_notes, len(blocks) > 1))
        except ValueError as error:
            raise ValueError(_with_title(title, str(error))) from None
        notes += [_with_title(title, note) for note in block_notes]
    return covariances


def _from_frame(frame: Frame, notes: list[str], in_stack: bool = False) -> Covariance:
    frame = bare_numbers(frame, notes)
    if listed := as_list(frame, notes):
        return _diagonal(listed, notes)
    rows, columns = frame.values.shape
    if rows == columns:
        return _matrix(frame, notes) if rows > 2 or in_stack else _two_by_two(frame, notes)
    if columns == 2:
        return _two_columns(frame, notes)
    raise ValueError(
        f"The file has {rows} rows and {columns} columns of numbers, which is neither a square "
        f"matrix nor a list of eigenvalues; {_TABLE_HINT}"
    )


def _two_by_two(frame: Frame, notes: list[str]) -> Covariance:
    try:
        covariance = _matrix(frame, notes)
    except ValueError as error:
        raise ValueError(f"{error}. {_PAIRS_HINT}") from None
    if not frame.names:
        notes.append(f"Read as a 2×2 matrix. {_PAIRS_HINT}.")
    return covariance


def _two_columns(frame: Frame, notes: list[str]) -> Covariance:
    first, second = frame.finite().real.T
    if abs(second.sum() - 1) > 0.01:  # shares would sum to 1
        if frame.counts_rows(0) and not is_whole(second):
            notes.append("Left out the first column, which numbers the rows.")
            return _diagonal(frame.with_columns([1]), notes)
        unsorted = np.ptp(np.sign(np.diff(first))) == 2
        if len(first) > 5 and unsorted and (frame.names or not is_whole(second)):
            raise ValueError(
                f"The two columns look like a table of observations; {_TABLE_HINT}, or head them "
                "eigenvalue,multiplicity"
            )
    notes.append("Read the two columns as eigenvalues and their multiplicities.")
    return _diagonal(frame, notes)


def _diagonal(frame: Frame, notes: list[str]) -> Covariance:
    values = eigenvalues(frame, notes)
    shares = values[:, 1].tolist() if values.shape[1] == 2 else []
    if shares and not any(shares):
        raise ValueError("The multiplicities are all zero; make one positive")
    return Covariance(eigenvalues=tuple(values[:, 0].tolist()), multiplicities=tuple(shares))


def _matrix(frame: Frame, notes: list[str]) -> Covariance:
    size = len(frame.rows)
    _check_size(size)
    entries, gaps = frame.values, np.isnan(frame.values)
    lower = np.tri(size, dtype=bool)
    # The last is an upper triangle whose rows all start in the first column.
    for half in (lower, lower.T, lower[::-1]):
        if gaps[~half].all() and all(is_missing(frame.text(*at)) for at in np.argwhere(~half)):
            frame.finite(half)
            entries = square_from_rows([row[kept] for row, kept in zip(entries, half, strict=True)])
            notes.append("The file holds one triangle, which was mirrored.")
            break
    else:
        frame.finite()
    if np.abs(entries).max() > 1e150:
        raise ValueError("The matrix has entries above 1e150; scale it down")
    try:
        return Covariance(family="matrix", matrix=repaired(entries, notes))
    except ValueError as error:
        message = re.sub(
            r"row (\d+), column (\d+)",
            lambda at: f"row {frame.rows[int(at[1]) - 1]}, column {frame.columns[int(at[2]) - 1]}",
            str(error),
        )
        asymmetric = _asymmetry(entries).mean() > 0.1 * np.abs(entries).std()
        hint = f". Or {_TABLE_HINT}" if asymmetric and size > 3 else ""
        raise ValueError(message + hint) from None


def _from_eigenvectors(arrays: dict[str, Array]) -> Array | None:
    """V diag(w) Vᴴ from a saved `eigh`, or from MATLAB's [V, D]. Only w if V is incomplete."""
    for values, vectors in permutations(arrays.values(), 2) if len(arrays) == 2 else ():
        are_alike = values.ndim == 2 and values.shape == vectors.shape
        is_diagonal = are_alike and np.count_nonzero(values) == np.count_nonzero(values.diagonal())
        if is_diagonal and not np.allclose(vectors, vectors.conj().T):
            values = values.diagonal()
        values = values.squeeze()
        if values.ndim == 1 and vectors.ndim == 2 and vectors.shape[1] == len(values):
            some = vectors[:, :50]
            is_identity = np.array_equal(some, np.eye(*some.shape))
            is_orthonormal = np.allclose(some.conj().T @ some, np.eye(some.shape[1]), atol=1e-4)
            if is_orthonormal and not is_identity:
                whole = len(values) == len(vectors) <= limits.current().dense_size
                return np.asarray(vectors * values @ vectors.conj().T if whole else values)
    return None


def _unstacked(array: Array, notes: list[str]) -> list[Array]:
    shape, array = "×".join(map(str, array.shape)), array.squeeze()
    if array.ndim < 3:
        if array.size > 2 * MAX_DIAGONAL_SIZE and array.shape[0] != array.shape[-1]:
            raise ValueError(
                f"The array is {shape}; the limit is {MAX_DIAGONAL_SIZE:,} eigenvalues"
            )
        return [array if array.ndim == 2 else array.reshape(-1, 1)]
    stacks = {"K×M×M": array, "M×M×K": np.moveaxis(array, 2, 0)}
    fitting = [form for form, stack in stacks.items() if stack.shape[1:] == (stack.shape[1],) * 2]
    if not fitting:
        raise ValueError(f"The array is {shape}; a stack is K×M×M, M×M×K or M×M×1×K")
    _check_count(len(stacks[fitting[0]]))
    _check_size(array.shape[1])
    if len(fitting) > 1:
        fitting.sort(key=lambda form: _asymmetry(stacks[form].astype(complex)).max())
        notes.append(f"The array is {shape}; it was read as {fitting[0]}.")
    return list(stacks[fitting[0]])


def _asymmetry(matrices: Array) -> Array:
    return np.asarray(np.abs(matrices - matrices.conj().swapaxes(-1, -2)))


def _check_count(count: int) -> None:
    if count > (most := limits.current().populations):
        raise ValueError(f"The file has {count} covariances; the limit is K = {most}")


def _check_size(size: int) -> None:
    if size > (most := limits.current().dense_size):
        raise ValueError(f"The matrix has {size} rows; the limit is M = {most}")


def _with_title(title: str, sentence: str) -> str:
    return f"In {title}{sentence[0].lower()}{sentence[1:]}" if title else sentence
