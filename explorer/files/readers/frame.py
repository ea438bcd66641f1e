"""A block of data with its names, which can say where in the file a cell is."""

import re
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from ...scenario.matrix import Array
from .numerals import Mark, is_ambiguous, is_missing, is_number, number, quoted

INDEX_NAME = re.compile(r"|#|unnamed: ?\d+|index|idx|id|row ?(names?)?|no\.?|nr\.?|obs", re.I)
LABEL_NAME = re.compile(
    r"(class[ _]?)?labels?|class(es)?|targets?|groups?|species|category|cluster|population", re.I
)


@dataclass(frozen=True)
class Frame:
    #: NaN where a cell holds no number.
    values: Array
    #: The cells as written; an array has none.
    cells: list[list[str]] | None
    names: list[str] | None
    #: The file's own numbers for the rows and columns.
    rows: list[int]
    columns: list[int]
    transposed: bool = False
    #: The text of the lists that were stored beside an array, by column.
    words: dict[int, list[str]] = field(default_factory=dict)

    @classmethod
    def of_array(cls, array: Array, transposed: bool = False) -> Self:
        array = array.T if transposed else array
        rows, columns = (list(range(1, size + 1)) for size in array.shape)
        values = array if array.dtype.kind in "fc" else array.astype(float)
        return cls(values, None, None, rows, columns, transposed)

    def text(self, i: int, j: int) -> str:
        if j in self.words:
            return self.words[j][i]
        return f"{self.values[i, j]:.15g}" if self.cells is None else self.cells[i][j]

    def texts(self, j: int) -> list[str]:
        return [self.text(i, j) for i in range(len(self.rows))]

    def name(self, j: int) -> str:
        unnamed = f"{'row' if self.transposed else 'column'} {self.columns[j]}"
        return (self.names and self.names[j]) or unnamed

    def place(self, i: int, j: int) -> str:
        name = f" ({quoted(self.names[j])})" if self.names and self.names[j] else ""
        if self.transposed:
            return f"Row {self.columns[j]}{name}, column {self.rows[i]}"
        return f"Row {self.rows[i]}, column {self.columns[j]}{name}"

    def only(self, kept: list[int]) -> Self:
        return replace(
            self,
            values=self.values[:, kept],
            cells=self.cells and [[row[j] for j in kept] for row in self.cells],
            names=self.names and [self.names[j] for j in kept],
            columns=[self.columns[j] for j in kept],
        )

    def is_text(self, j: int) -> bool:
        """Whether column j is mostly words. A few words among numbers are mistakes."""
        gaps = np.flatnonzero(np.isnan(self.values[:, j]))
        texts = (self.text(i, j) for i in gaps.tolist())
        words = sum(not is_missing(text) and not is_ambiguous(text) for text in texts)
        return words > len(self.rows) - len(gaps)

    def counts_rows(self, j: int) -> bool:
        return is_counting(self.values[:, j])

    def finite(self, wanted: Array | bool = True) -> Array:
        """The values, if each wanted cell holds a finite number."""
        bad = ~np.isfinite(self.values) & wanted
        if not bad.any():
            return self.values
        i, j = divmod(int(bad.argmax()), bad.shape[1])
        text = self.text(i, j)
        if is_missing(text):
            cause = f"is missing ({quoted(text)})" if text else "is empty"
            cause += "; fill it in or remove it"
        elif is_ambiguous(text):
            cause = (
                f"holds {quoted(text)}, which is ambiguous; "
                f"write {text.replace(',', '.')} or {text.replace(',', '')}"
            )
        else:
            cause = f"holds {quoted(text)}, which is not a {'finite ' * is_number(text)}number"
        raise ValueError(f"{self.place(i, j)} {cause}")


def values_of(cells: list[list[str]], mark: Mark) -> Array:
    columns = []
    for column in zip(*cells, strict=True):
        joined = "".join(column)
        if "_" not in joined and not (mark == "," and "." in joined):
            try:
                pointed = [cell.replace(",", ".") for cell in column] if mark == "," else column
                columns.append(np.array(list(map(float, pointed))))
                continue
            except ValueError:
                pass
        known = {cell: number(cell, mark) for cell in set(column)}
        columns.append(np.array([np.nan if known[c] is None else known[c] for c in column]))
    return np.column_stack(columns)


def is_counting(values: Array) -> bool:
    return bool(values[0] in (0, 1) and (np.diff(values) == 1).all())
