"""One table, with each estimate from it computed on first use and then kept."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Self

import numpy as np

from solver_core import detect_in_table, fit_table

from ..reading import Question, RowFacts, Table
from ..scenario.matrix import Array
from ..scenario.presets import ASSETS
from ..scenario.table import Choices, Options, Sample
from .components import LEVEL
from .estimates import Detection, Fit
from .source import Contents, read_contents

#: Takes the share of the work that is done, and raises to cancel the rest.
Progress = Callable[[float], object] | None


@dataclass
class _Computed:
    """Python 3.11's `cached_property` has one lock for all instances, so pages would queue."""

    #: By `row_variances` and `time_series`.
    detections: dict[tuple[object, bool], Detection] = field(default_factory=dict)
    #: By `standardise` and `time_series`.
    fits: dict[tuple[bool, bool], Fit] = field(default_factory=dict)


@dataclass(frozen=True, eq=False)
class Study:
    """Studies of one reading of a file share what was computed."""

    choices: Choices
    table: Table
    rows: RowFacts
    #: Those that came up in reading, and so hold under every model.
    questions: list[Question]
    #: The count takes these as known, and otherwise learns the noise.
    row_variances: tuple[float, ...] | None = None
    _computed: _Computed = field(default_factory=_Computed, repr=False)

    @property
    def complete(self) -> Table:
        """The rows without gaps. The Classes model can use no others."""
        table, kept = self.table, ~np.isnan(self.table.values).any(axis=1)
        if kept.all():
            return table
        labels = table.labels and np.array(table.labels)[kept].tolist()
        complete = table._replace(values=table.values[kept], labels=labels)
        if min(self.class_sizes(complete).values(), default=0) < 2:
            raise ValueError(
                f"{kept.sum():,} of {len(table.values):,} rows have no gap, and each class needs "
                "two. The fitted and noise models can use rows with gaps"
            )
        return complete

    def class_sizes(self, table: Table) -> dict[str, int]:
        if table.labels is None:
            return {"All rows": len(table.values)}
        names, counts = np.unique(table.labels, return_counts=True)
        return {f"{self.rows.class_prefix}{n}": int(c) for n, c in zip(names, counts, strict=True)}

    def detection(self, progress: Progress = None) -> Detection:
        """It does not depend on the columns' units, and so not on `standardise`."""
        detections, key = self._computed.detections, (self.row_variances, self.choices.time_series)
        if key not in detections:
            detections[key] = detect_in_table(
                self.table.values,
                self.table.labels,
                level=LEVEL,
                row_variances=self.row_variances,
                time_series=self.choices.time_series,
                progress=progress,
            )
        return detections[key]

    def fit(self, progress: Progress = None) -> Fit:
        fits, key = self._computed.fits, (self.choices.standardise, self.choices.time_series)
        if key not in fits:
            fits[key] = fit_table(
                self.table.values,
                self.table.labels,
                standardize=self.choices.standardise,
                groups=self.rows.subjects,
                time_series=self.choices.time_series,
                progress=progress,
            )
        return fits[key]


def within_classes(table: Table) -> tuple[Array, Array]:
    """The cells less their class's mean, over their column's standard deviation; and that.

    A missing cell stays NaN, and a constant column is 0.
    """
    member = np.unique(table.labels or np.zeros(len(table.values)), return_inverse=True)[1]
    units = np.fmax.reduce(np.abs(table.values))  # so that tiny units do not underflow
    cells, freedom = table.values / np.where(units > 0, units, 1), np.zeros(len(units))
    for k in range(member.max() + 1):
        values = cells[member == k]
        values -= np.fmax.reduce(values.real)  # a constant column is then exactly 0
        counts = np.maximum((~np.isnan(values)).sum(axis=0), 1)
        cells[member == k] = values - np.nansum(values, axis=0) / counts
        freedom += counts - 1
    deviations = np.sqrt(np.nansum(np.abs(cells) ** 2, axis=0) / np.maximum(freedom, 1))
    return cells / np.where(deviations > 0, deviations, 1), units * deviations


class TableFile:
    """A file that is read again only when the options for reading it change."""

    def __init__(self, name: str, data: bytes, sample: Sample | None = None) -> None:
        self.name, self.data = name, data
        digest = "" if sample else hashlib.blake2b(data, digest_size=8).hexdigest()
        #: Before the user has made any.
        self.choices = Choices(name=name[:255], digest=digest, sample=sample)
        self._latest: tuple[Options, Contents, _Computed] | None = None

    @classmethod
    def of_sample(cls, sample: Sample) -> Self:
        path = ASSETS / "samples" / f"{sample}.csv"
        return cls(path.name, path.read_bytes(), sample)

    def is_meant_by(self, choices: Choices) -> bool:
        return (choices.digest, choices.sample) == (self.choices.digest, self.choices.sample)

    def contents(self, options: Options) -> Contents:
        return self._read(options)[0]

    def study(self, choices: Choices) -> Study:
        """Raises ValueError if these choices give no table."""
        found, computed = self._read(choices.options)
        if found.table is None:
            raise ValueError(found.problem)
        return Study(choices, found.table, found.rows, found.questions, _computed=computed)

    def _read(self, options: Options) -> tuple[Contents, _Computed]:
        latest = self._latest
        if latest is None or latest[0] != options:
            contents = read_contents(self.name, self.data, options)
            latest = self._latest = options, contents, _Computed()
        return latest[1:]
