"""A grid of cells that can say where in the file each one is."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from ..scenario.matrix import Array
from .numerals import UNSAVED, both_spellings, is_ambiguous, is_missing, is_number, plain, sampling
from .words import casefolded, listed, quoted


@dataclass(frozen=True, eq=False)
class Frame:
    #: NaN where a cell holds no number.
    values: Array
    #: Whether a cell's text was kept, and that text. Numbers keep theirs only in the first rows.
    has_text: Array
    cells: Array
    #: The numbers that the rows and columns have in the file.
    rows: Array
    columns: Array
    names: list[str] | None = None
    transposed: bool = False

    @classmethod
    def of_array(cls, array: Array) -> Self:
        """An array of numbers, or of text that is kept as text."""
        rows, columns = (np.arange(1, size + 1) for size in array.shape)
        if array.dtype.kind in "US":
            cells = array.astype(str).astype(object)
            return cls(np.full(array.shape, np.nan), cells != "", cells, rows, columns)
        values = array if array.dtype.kind in "fc" else array.astype(float)
        has_text, cells = (np.broadcast_to(np.array(v), array.shape) for v in (False, None))
        return cls(values, has_text, cells, rows, columns)

    @property
    def row_word(self) -> str:
        """What the file calls one of this frame's rows."""
        return "column" if self.transposed else "row"

    @cached_property
    def has_number(self) -> Array:
        return ~np.isnan(self.values)

    @cached_property
    def lengths(self) -> Array:
        """The number of cells in each row, without the empty ones at its end."""
        filled = self.has_number | self.has_text
        return np.where(filled.any(axis=1), filled.shape[1] - filled[:, ::-1].argmax(axis=1), 0)

    @cached_property
    def after_blank(self) -> Array:
        """Whether a row is set apart from the one above it."""
        return np.diff(self.rows, prepend=self.rows[:1]) > 1

    def text(self, i: int, j: int) -> str:
        if self.has_text[i, j]:
            return plain(self.cells[i, j])
        return "" if np.isnan(self.values[i, j]) else f"{self.values[i, j]:.15g}"

    def row(self, i: int, most: int | None = None) -> list[str]:
        return [self.text(i, j) for j in range(self.lengths[i])[:most]]

    def texts(self, j: int) -> list[str]:
        if self.has_text[:, j].all():
            cells = self.cells[:, j].tolist()
            known = {cell: plain(cell) for cell in set(cells)}
            return [known[cell] for cell in cells]
        return [self.text(i, j) for i in range(len(self.rows))]

    def keys(self, j: int) -> list[str]:
        """Column j as text, in which 1 and 1.0 are the same."""
        if self.holds_integers(j) and self.has_number[:, j].all():
            return list(self.values[:, j].real.astype(int).astype(str).tolist())
        return self.texts(j)

    def holds_integers(self, j: int) -> bool:
        column = self.numbers_of(j)
        return not self.is_text(j) and is_whole(column) and bool(abs(column).max(initial=0) < 1e15)

    def numbers_of(self, j: int) -> Array:
        return self.values[self.has_number[:, j], j]

    def excerpt(self, i: int) -> str:
        """The start of row i, for a note."""
        return quoted(" ".join(filter(None, self.row(i, 20))))

    def line(self, i: int) -> str:
        return f"{self.row_word} {self.rows[i]}"

    def name(self, j: int) -> str:
        unnamed = f"{'row' if self.transposed else 'column'} {self.columns[j]}"
        return (self.names and self.names[j]) or unnamed

    @cached_property
    def titles(self) -> list[str]:
        """The columns' names, with their numbers added where two are alike."""
        names = [self.name(j) for j in range(len(self.columns))]
        counts = Counter(names)
        return [f"{name} ({j})" if counts[name] > 1 else name for j, name in enumerate(names, 1)]

    def column_named(self, wanted: str) -> int:
        """By its title, in any letter case if that is clear, or by its number in the file."""
        for spelt in str, casefolded:
            if (titles := [*map(spelt, self.titles)]).count(spelt(wanted)) == 1:
                return titles.index(spelt(wanted))
        if wanted.strip() in (numbers := [str(column) for column in self.columns]):
            return numbers.index(wanted.strip())
        shown = listed(self.titles, 20)
        raise ValueError(f"The table has no column {quoted(wanted)}; its columns are {shown}")

    def place(self, i: int, j: int) -> str:
        name = f" ({quoted(self.names[j])})" if self.names and self.names[j] else ""
        if self.transposed:
            return f"Row {self.columns[j]}{name}, column {self.rows[i]}"
        return f"Row {self.rows[i]}, column {self.columns[j]}{name}"

    def with_columns(self, kept: Sequence[int] | Array) -> Self:
        index = np.asarray(kept, int)
        if np.array_equal(index, np.arange(len(self.columns))):
            return self
        is_run = len(index) and (np.diff(index) == 1).all()  # a view then saves three copies
        part = slice(index[0], index[-1] + 1) if is_run else index
        values, has_text, cells = (a[:, part] for a in (self.values, self.has_text, self.cells))
        names = self.names and [self.names[j] for j in index]
        columns = self.columns[index]
        return type(self)(values, has_text, cells, self.rows, columns, names, self.transposed)

    def with_rows(self, rows: slice | Array) -> Self:
        if isinstance(rows, np.ndarray) and rows.dtype == bool and rows.all():
            return self
        values, has_text, cells = (a[rows] for a in (self.values, self.has_text, self.cells))
        return replace(self, values=values, has_text=has_text, cells=cells, rows=self.rows[rows])

    def without_value(self, value: complex, columns: Sequence[int]) -> Self:
        """Empty the cells that hold it, in these columns or else in all."""
        found = self.values == value
        found &= np.isin(np.arange(found.shape[1]), columns) if columns else True
        values = np.where(found, np.nan, self.values)
        return replace(self, values=values, has_text=self.has_text & ~found)

    def with_words_in_row(self, i: int, words: list[str]) -> Self:
        values, has_text, cells = self.values.copy(), self.has_text.copy(), self.cells.copy()
        cells[i] = words + [""] * (len(self.columns) - len(words))
        has_text[i] = cells[i] != ""
        values[i] = np.nan
        return replace(self, values=values, has_text=has_text, cells=cells)

    def with_names_as_row(self) -> Self:
        """The names become a first row of text."""
        names = np.array([self.name(j) for j in range(len(self.columns))], object)
        values = np.vstack([np.full(len(names), np.nan), self.values])
        has_text, cells = np.vstack([names != "", self.has_text]), np.vstack([names, self.cells])
        return type(self)(values, has_text, cells, np.r_[self.rows[0] - 1, self.rows], self.columns)

    def joined(self, others: Sequence[Self], names: list[str]) -> Self:
        """With the columns of `others` at its right, and all numbered anew."""
        parts = [(part.values, part.has_text, part.cells) for part in (self, *others)]
        values, has_text, cells = map(np.hstack, zip(*parts, strict=True))
        columns = np.arange(1, len(names) + 1)
        return type(self)(values, has_text, cells, self.rows, columns, names, self.transposed)

    def transpose(self) -> Self:
        """Rows for columns, without the names."""
        arrays = self.values.T, self.has_text.T, self.cells.T
        return type(self)(*arrays, self.columns, self.rows, None, not self.transposed)

    def is_text(self, j: int) -> bool:
        """Whether column j is mostly words. A few words among numbers are mistakes."""
        gaps = np.flatnonzero(self.has_text[:, j] & ~self.has_number[:, j])
        if not gaps.size:
            return False
        texts = (self.text(i, j) for i in gaps[sampling(len(gaps))].tolist())
        are_words = (not is_missing(text) and not is_ambiguous(text) for text in texts)
        if not (numbers := self.has_number[:, j].sum()):
            return any(are_words)
        return bool(np.mean(list(are_words)) * len(gaps) > numbers)

    def counts_rows(self, j: int) -> bool:
        return is_counting(self.values[:, j])

    def missing(self) -> Array:
        """Whether each cell is empty, or holds a word such as NA."""
        gaps = ~self.has_number
        spelt_out = gaps & self.has_text
        cells = self.cells[spelt_out].tolist()
        known = {cell: is_missing(plain(cell)) for cell in set(cells)}
        gaps[spelt_out] = [known[cell] for cell in cells]
        return gaps

    def finite(self, wanted: Array | bool = True) -> Array:
        """The values, if each wanted cell holds a finite number."""
        bad = ~np.isfinite(self.values) & wanted
        if bad.any():
            raise ValueError(self.fault(*divmod(int(bad.argmax()), bad.shape[1])))
        return self.values

    def fault(self, i: int, j: int) -> str:
        """Where a cell without a finite number is, and what is wrong with it."""
        text = self.text(i, j)
        if text == UNSAVED:
            cause = "holds a formula with no saved value; open the workbook and save it again"
        elif is_missing(text):
            cause = f"is missing ({quoted(text)})" if text else "is empty"
            cause += "; fill it in or remove it"
        elif is_ambiguous(text):
            cause = f"holds {quoted(text)}, which is ambiguous; write {both_spellings(text)}"
        else:
            expected = "a finite number" if is_number(text) else "a number"
            cause = f"holds {quoted(text)}, which is not {expected}"
        return f"{self.place(i, j)} {cause}"


def is_counting(values: Array) -> bool:
    """Whether the values are 0, 1, 2, … or 1, 2, 3, …"""
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())


def is_monotonic(values: Array) -> bool:
    """Along the last axis, with ties allowed."""
    steps = np.diff(values)
    return bool((steps >= 0).all() or (steps <= 0).all())


def is_whole(values: Array) -> bool:
    parts = values[:20].real, values.real  # the first few usually decide
    return all(np.isfinite(part).all() and not (part % 1).any() for part in parts)
