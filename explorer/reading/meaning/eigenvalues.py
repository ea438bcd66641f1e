"""Lists of eigenvalues: which column holds them, which their multiplicities, and their draws."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...scenario.limits import MAX_DIAGONAL_SIZE
from ...scenario.matrix import Array
from ..frame import Frame, is_monotonic, is_whole
from ..layout import Arrays, Block
from ..words import INDEX_NAME, all_quoted, has_word, quoted, words_of

#: Columns whose mean plus median differ by more than this factor are not draws of one model.
MOST_DRAW_RATIO = 1.3
EIGENVALUE = r"eig(en)?(val(ue)?|wert)?[se]?|evals?|lambdas?|lam|λ|ev|latent"
_COUNT = r"mult\w*|counts?|freq\w*|prob\w*|degeneracy"
#: These may also name a measured variable, so they count only beside eigenvalues.
_SHARE = r"weights?|shares?|mass(es)?|w|times"
_OF_VARIANCE = r"%|percent\w*|pct|prop\w*|ratio|cum\w*|accounted|fraction|difference"
_DEVIATION = r"sd|sdev|std|deviations?"
#: Names for the eigenvalues that count only beside a column of shares.
_POSITION = frozenset({"x", "t", "atom", "atoms", "variance"})


class Draws(NamedTuple):
    #: Observed eigenvalues, with a row for each draw.
    values: Array
    notes: list[str]


def as_draws(found: Block | Arrays) -> Draws:
    notes = list(found.notes)
    if isinstance(found, Arrays):
        frame = _one_array(found.by_name, notes)
    else:
        frame = bare_numbers(found.frame, notes)
    return Draws(np.atleast_2d(_observed(frame, notes)), notes)


def _one_array(arrays: dict[str, Array], notes: list[str]) -> Frame:
    names = [name for name in arrays if _names_eigenvalues(name)] or list(arrays)
    if len(names) > 1:
        shown = all_quoted(names, 5)
        raise ValueError(f"The file has several arrays ({shown}); save the eigenvalues alone")
    if len(arrays) > 1:
        notes.append(f"Of {len(arrays)} arrays, only {quoted(names[0])} was read.")
    array = arrays[names[0]].squeeze()
    if array.ndim > 2:
        raise ValueError(f"The array is {'×'.join(map(str, array.shape))}, not a list")
    _check_count(array.size)
    return Frame.of_array(array if array.ndim == 2 else array.reshape(-1, 1))


def _observed(frame: Frame, notes: list[str]) -> Array:
    rows, columns = frame.values.shape
    if listed := as_list(frame, notes):
        values, *others = eigenvalues(listed, notes).T
        for counts in others:
            if not is_whole(counts) or not counts.any():
                raise ValueError("The multiplicities of observed eigenvalues must be whole counts")
            _check_count(counts.sum())
            notes.append(f"Repeated each eigenvalue as often as {quoted(listed.name(1))} says.")
            values = np.repeat(values, counts.astype(int))
        return np.asarray(values)
    if frame.counts_rows(0):
        notes.append("Left out the first column, which numbers the rows.")
        return _observed(frame.with_columns(range(1, columns)), notes)
    if rows == columns and np.allclose(frame.values, frame.values.conj().T, rtol=1e-2):
        raise ValueError("The file holds a symmetric matrix; give its eigenvalues as a list")
    _check_count(rows * columns)
    values = eigenvalues(frame, notes)
    # A draw runs along the sorted axis, or else the longer one. With a header, it is a column.
    rows_sorted, columns_sorted = (v.shape[1] > 2 and is_monotonic(v) for v in (values, values.T))
    in_rows = rows_sorted if rows_sorted != columns_sorted else columns > rows
    draws = values if in_rows and not frame.names else values.T
    middles = np.median(draws, axis=1) + draws.mean(axis=1)
    if (columns == 2 or frame.names) and middles.max() > MOST_DRAW_RATIO * middles.min():
        raise ValueError(
            f"The file has {columns} columns; keep only the eigenvalues, or head them 'eigenvalue'"
        )
    notes.append(f"Read {len(draws)} draws of {draws.shape[1]} eigenvalues each.")
    return draws


def _check_count(count: float) -> None:
    if count > MAX_DIAGONAL_SIZE:
        raise ValueError(f"The file has more eigenvalues than the limit of {MAX_DIAGONAL_SIZE:,}")


def eigenvalues(frame: Frame, notes: list[str]) -> Array:
    """Real values of 0 or more, allowing for the rounding of an eigensolver."""
    _check_count(len(frame.rows))
    values = frame.finite()
    noise = 1e-6 * np.abs(values).max(axis=0).astype(float)
    for bad, cause in ((abs(values.imag) > noise, "not real"), (values.real < -noise, "negative")):
        if bad.any():
            i, j = np.argwhere(bad)[0]
            raise ValueError(f"{frame.place(i, j)} holds {frame.text(i, j)}, which is {cause}")
    if values.imag.any():
        notes.append("Dropped imaginary parts that are only rounding.")
    if (lowest := values.real.min()) < 0:
        notes.append(f"Set slightly negative values, down to {lowest:.2g}, to 0.")
    return values.real.astype(float).clip(0)


def as_list(frame: Frame, notes: list[str]) -> Frame | None:
    """A column of eigenvalues and any of multiplicities, if the names or the shape say which."""
    (rows, columns), named = frame.values.shape, _named_columns(frame)
    if named and (rows > 1 or columns <= len(named) + 1 or _is_scree(frame)):
        notes += [f"Left out {quoted(frame.name(j))}." for j in range(columns) if j not in named]
        return frame.with_columns(named)
    if columns == 1:
        return frame
    return frame.transpose() if rows == 1 else None


def bare_numbers(frame: Frame, notes: list[str]) -> Frame:
    return _scree_column(frame, notes) or _unwrapped(_without_index(frame, notes), notes)


def _without_index(frame: Frame, notes: list[str]) -> Frame:
    """Drop the names or numbers of the rows, and a last column of remarks."""
    while (columns := len(frame.columns)) > 1:
        rows, name = len(frame.rows), frame.names[0] if frame.names else None
        named = name is not None and INDEX_NAME.fullmatch(name)
        surplus = columns == rows + 1 > 3 and frame.counts_rows(0)
        if not (named or surplus or (frame.is_text(0) and (rows > 1 or name is None))):
            break
        down, across = frame.texts(0), (frame.names or [])[1:]
        if down != across and sorted(down) == sorted(across):
            raise ValueError("The matrix names its rows and columns in different orders; sort them")
        notes.append(f"Left out column {frame.columns[0]}, which names or numbers the rows.")
        frame = frame.with_columns(range(1, columns))
    last = len(frame.columns) - 1
    if last and frame.names and len(frame.rows) > 1 and frame.is_text(last):
        notes.append(f"Left out {quoted(frame.name(last))}, which is text.")
        return frame.with_columns(range(last))
    return frame


def _unwrapped(frame: Frame, notes: list[str]) -> Frame:
    """One list over several lines, the last of them shorter, as Fortran prints it."""
    lengths, (rows, columns) = frame.lengths, frame.values.shape
    ragged = rows > 1 and columns > 2 and (lengths[:-1] == columns).all() and lengths[-1] < columns
    if frame.names or not ragged or rows == columns or frame.has_number.sum() < lengths.sum():
        return frame
    notes.append(f"Read the {rows} lines as one list of {lengths.sum()} numbers.")
    return Frame.of_array(frame.values[frame.has_number][:, None])


def _names_eigenvalues(name: str) -> bool:
    named = has_word(name, EIGENVALUE) or name.lower() in ("value", "values")
    return named and not has_word(name, f"{_OF_VARIANCE}|{_COUNT}|vec\\w*")


def names_multiplicities(name: str) -> bool:
    return has_word(name, f"{_COUNT}|{_SHARE}") and not has_word(name, "variance|cum\\w*")


def _named_columns(frame: Frame) -> list[int]:
    """The columns that the header calls eigenvalues and multiplicities."""
    names = frame.names or []
    shares = [j for j, name in enumerate(names) if names_multiplicities(name)]
    values = [j for j, name in enumerate(names) if _names_eigenvalues(name) and j not in shares]
    if len(names) == len(frame.rows) > 1:  # a matrix may have a variable called weight
        square = frame.values
        symmetric = np.allclose(square, square.conj().T, rtol=1e-2, equal_nan=True)
        if len(names) > 2 and (symmetric or np.isnan(square).mean() > 0.25 or len(values) != 1):
            return []
        if symmetric and not len(values) == len(shares) == 1:
            return []
    if len(names) == 2 and len(shares) == 1 and not values:
        other = names[1 - shares[0]]
        sure = has_word(names[shares[0]], _COUNT) or words_of(other) <= _POSITION
        return [1 - shares[0], shares[0]] if sure else []
    if len(values) != 1 or len(shares) > 1:
        return []
    if len(names) == 2 and values == [0] and not shares:
        whole = not frame.is_text(1) and is_whole(frame.values[:, 1])
        if whole and not has_word(names[1], f"{_OF_VARIANCE}|index|rank|component"):
            shares = [1]
    # A column proportional to the eigenvalues holds shares of variance, not multiplicities.
    return values + [j for j in shares if not _in_proportion(*frame.values[:, [j, *values]].real.T)]


def _scree_column(frame: Frame, notes: list[str]) -> Frame | None:
    """The variances in a PCA summary with no column named as eigenvalues."""
    if _named_columns(frame):
        return None
    if not _is_scree(frame) and len(frame.rows) <= 6 and frame.is_text(0):  # R puts them in a row
        frame = replace(frame.transpose().with_rows(slice(1, None)), names=frame.texts(0))
    for j, name in enumerate(frame.titles if _is_scree(frame) else ()):
        is_variance = has_word(name, f"{EIGENVALUE}|total|variances?|{_DEVIATION}")
        if is_variance and not has_word(name, _OF_VARIANCE):
            column = frame.with_columns([j])
            squares = "the squares of " * has_word(name, _DEVIATION)
            notes.append(f"Read a scree table, and took {squares}{quoted(name)}.")
            return replace(column, values=column.values**2) if squares else column
    return None


def _is_scree(frame: Frame) -> bool:
    return bool(frame.values.size) and any(has_word(n, _OF_VARIANCE) for n in frame.names or ())


def _in_proportion(shares: Array, values: Array) -> bool:
    if len(values) < 3 or np.ptp(values) == 0 or not shares.sum():
        return False
    error = np.abs(shares / shares.sum() - values / values.sum()).max()
    return bool(error < 0.02 * values.max() / values.sum())
