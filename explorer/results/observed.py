"""Observed eigenvalues: which of them stand out from the model, taken as noise."""

from dataclasses import dataclass
from statistics import median_low

import numpy as np

from solver_core import detect

from ..scenario.matrix import Array
from ..scenario.settings import Scenario
from ..tables.components import LEVEL
from ..tables.estimates import Detection
from .axes import Axes
from .histogram import empirical_cdf, histogram, one_by_one
from .spectrum import Solved

#: Eigenvalues below this share of the largest are rounded zeros.
ZERO = 1e-12
#: The mean and standard deviation of min(s, t)/max(s, t), for neighbouring spacings s and t in one
#: real sample. Eigenvalues of two samples do not repel each other, and the mean falls to 0.42.
SPACING_RATIO, SPACING_DEVIATION = 0.53, 0.3


@dataclass(frozen=True, eq=False)
class Seen:
    """What the plot shows of observed eigenvalues. `values` has a rising row for each draw."""

    solved: Solved
    values: Array
    columns: int
    #: Whether all but the leading eigenvalues were left out.
    leading_only: bool
    outstanding: Array
    cutoff: float | None
    label: str
    #: Whether the curve's γ implies another number of rows than the table has.
    stale: bool
    #: How many of the largest the curve leaves out.
    removed: int

    def _under_curve(self) -> Array:
        """Rising, with the zeros that were left out, and without the `removed` ones."""
        missing = len(self.values) * self.columns - self.values.size
        values = np.append(np.zeros(max(missing, 0)), np.sort(self.values, axis=None))
        return values[: len(values) - self.removed]

    def lines(self, axes: Axes) -> Array:
        """Each eigenvalue, if they are too few for a histogram. A CDF has a step for each."""
        if axes.cdf and not self.leading_only:
            return np.empty(0)
        values = one_by_one(self._under_curve(), self.solved.spectrum)
        return values[values < self.outstanding.min(initial=np.inf)]

    def steps(self, axes: Axes) -> tuple[Array, Array]:
        """Their histogram's outline or their CDF: each height holds from its x to the next."""
        if self.leading_only:
            return np.empty(0), np.empty(0)
        values = self._under_curve()
        if axes.cdf:
            return empirical_cdf(values)
        edges, heights = histogram(values, self.solved.spectrum, axes.log_x)
        if self.outstanding.size:  # these are drawn as markers, so the bars end below them
            rest = values[values < self.outstanding.min()].max(initial=0)
            edges = edges[: np.searchsorted(edges, rest, side="right") + 1]
            heights = heights[: len(edges) - 1]
        return np.append(edges[:1], edges), np.pad(heights, 1)[: 2 * len(edges)]


@dataclass(frozen=True, eq=False)
class Judged(Seen):
    """Observed eigenvalues with the result of their test: one detection for each draw."""

    rows: int
    detections: list[Detection]
    #: Whether the zeros of wide data were left out.
    without_zeros: bool
    #: Whether one list holds several draws, which makes the p-values invalid.
    pooled: bool
    #: Whether the values fit the model only when squared.
    like_singular_values: bool

    @property
    def count(self) -> int:
        return _typical_count(self.detections)

    @property
    def scale(self) -> float:
        """The noise's, as a multiple of the model's, to three digits."""
        return float(f"{np.median([found.scale for found in self.detections]):.3g}")

    @property
    def fits(self) -> bool:
        return all(_fits(found, self.leading_only) for found in self.detections)

    @property
    def is_test(self) -> bool:
        """Whether the p-values hold. If not, the count is a guide."""
        return self.fits and not self.pooled


def _fits(found: Detection, leading_only: bool) -> bool:
    """Many of a few leading eigenvalues may rightly stand out, so there only the misfit counts."""
    if leading_only:
        return bool(found.misfit <= 1.5 + np.log(len(found.eigenvalues)) / 2)
    return found.reliable


def _typical_count(detections: list[Detection]) -> int:
    return int(median_low(found.count for found in detections))


def seen(scenario: Scenario, solved: Solved) -> Seen:
    """A table's eigenvalues were tested when its model was made. Others are tested now."""
    if (table := scenario.table) is None:
        return judge(scenario, solved)
    values = np.sort(scenario.observed)
    label = f"Table, {table.rows:,} rows"
    if table.model == "noise":
        label += f", {table.components} above noise"
    stale = table.rows_at(solved.scenario.gamma) != table.rows
    outstanding = values[::-1][: table.components]
    return Seen(
        solved,
        values[None],
        table.columns,
        leading_only=False,
        outstanding=outstanding,
        cutoff=table.cutoff,
        label=label,
        stale=stale,
        removed=table.removed,
    )


def judge(scenario: Scenario, solved: Solved) -> Judged:
    esd, reading = solved.spectrum, scenario.observed_as
    given = np.reshape(scenario.observed, (reading.draws, -1))
    values = np.sort(given, axis=1)
    values = values**2 if reading.singular_values else values
    values = np.where(values > ZERO * values.max(axis=1, keepdims=True), values, 0)
    count, zeros = values.shape[1], np.count_nonzero(values[0] == 0)
    # An SVD of wide data gives no zeros, or one after centring.
    without_zeros = esd.atom * count >= 2 and zeros < esd.atom * count / 2 and zeros <= 1
    implied = round(count / (1 - esd.atom)) if without_zeros else count
    columns = max(reading.columns or implied, count)
    rows = max(1, round(columns / esd.mixture.gamma))
    values = values / rows if reading.singular_values else values
    pooled = count > (reading.columns or count) or _is_pooled(given[0])

    def tested(draw: Array) -> Detection:
        if np.count_nonzero(draw) > rows:
            raise ValueError(
                f"{np.count_nonzero(draw)} observed eigenvalues are not zero, but γ = "
                f"{esd.mixture.gamma:.4g} gives only N = {rows} rows. Check γ"
            )
        return detect(draw, rows, esd.mixture, columns=columns, level=LEVEL)

    detections = [tested(draw) for draw in values]
    leading_only = count < (1 - esd.atom) * columns - 1.5
    misfits = not (reading.singular_values or _fits(detections[0], leading_only))
    squares_fit = misfits and _fits(tested(values[0] ** 2), leading_only)
    return Judged(
        solved,
        values,
        columns,
        leading_only,
        outstanding=np.concatenate([found.eigenvalues[: found.count] for found in detections]),
        cutoff=detections[0].cutoff,
        label=f"Observed, {_typical_count(detections)} above noise",
        stale=False,
        removed=0,
        rows=rows,
        detections=detections,
        without_zeros=columns > count and not leading_only,
        pooled=pooled,
        like_singular_values=squares_fit,
    )


def _is_pooled(given: Array) -> bool:
    """Whether a list is sorted in equal runs, or lacks the repulsion between one draw's values."""
    for sign in (1, -1):
        ends = np.flatnonzero(sign * np.diff(given) < 0) + 1
        if (
            ends.size
            and ends[0] > 4
            and np.array_equal(ends, np.arange(ends[0], len(given), ends[0]))
        ):
            return True
    spacings = np.diff(np.sort(given[given > ZERO * given.max()]))
    if len(spacings) < 50 or not spacings.all():  # rounded values tie, and show no repulsion
        return False
    ratios = np.minimum(spacings[1:], spacings[:-1]) / np.maximum(spacings[1:], spacings[:-1])
    standard_error = SPACING_DEVIATION / len(ratios) ** 0.5
    return bool(ratios.mean() < min(SPACING_RATIO - 3 * standard_error, 0.48))
