"""Count a table's components while learning its noise.

The noise is fitted beside r components, and eigenvalue r + 1 of the whitened table is tested. The
count is the least r at which it does not stand out. It is reliable if the rest is then spherical.
Enough components make any rest spherical, so each one beyond the count for correlated noise is
charged as one standard deviation of John's statistic, unless the last stands well clear.
"""

from typing import NamedTuple

import numpy as np

from ...checks import Array
from ...compute.progress import Reporter
from ..noise.correlated import autoregressive_tests, gap_count, guide_count, highest_count
from ..noise.law import WHITE
from ..noise.sphericity import EdgeTests, WhiteTests, testable_ranks, white_tests
from ..noise.whitening import Whitening
from .detection import Detection, as_guide, checked_for_relations, without_noise
from .level import CLEAR_WIDTHS, Level

#: In standard deviations of John's statistic.
MOST_NONSPHERICITY = 4
#: Fitting the noise again will not bring John's statistic down from here.
HOPELESS = 40
#: In a tall table, the last component taken from correlated noise is below this times the top edge.
CLEAR_RATIO = 1.25
#: While an eigenvalue of so many times the top edge is tested, the filter stays as it is.
STRONG = 4
#: The usual number of fits of the noise, for the progress.
STEPS = 6


class Counted(NamedTuple):
    detection: Detection
    whitening: Whitening  # its eigenvalues are the detection's


class Trial(NamedTuple):
    """The noise fitted beside some components, and the tests of the table that it whitens."""

    whitening: Whitening
    tests: WhiteTests

    @property
    def statistics(self) -> Array:
        return self.tests.largest.statistics(self.whitening.svd.eigenvalues)

    def is_clear(self, count: int) -> bool:
        """Whether the last of `count` components stands well clear of the rest."""
        values, tests = self.whitening.svd.eigenvalues, self.tests.largest
        if not 0 < count < len(tests.edge):
            return False
        edge, width = tests.edge[count - 1], tests.width[count - 1]
        # The lower half of a real table's spectrum has many small gaps.
        is_low = count > len(values) / 2 and values[count - 1] < STRONG * values[count]
        return (
            values[count - 1] > max(edge + CLEAR_WIDTHS * width, CLEAR_RATIO * edge) and not is_low
        )


def count_with_learnt_noise(
    data: Array, indicators: Array, level: Level, time_series: bool, report: Reporter
) -> Counted:
    """`data` has no column of zeros, and the span of `indicators` is removed from its columns."""
    found, whitening = _count(data, indicators, level, time_series, report.part(0, 5, 4))
    if found.reliable and whitening.serial_filter is not None:
        # Rows that were only sorted are serially correlated too.
        unordered = _count(data, indicators, level, False, report.part(4, 5)).detection
        if unordered.reliable and unordered.count != found.count:
            reason = f"If the rows are no time series, the count is {unordered.count}"
            found = as_guide(found, reason)
    svd = whitening.svd
    return Counted(checked_for_relations(found, svd.full_rank - svd.rank), whitening)


def _count(
    data: Array, indicators: Array, level: Level, time_series: bool, report: Reporter
) -> Counted:
    report(0)
    unfiltered = Whitening.of(data, indicators, time_series).fitted(0, fit_filter=False)
    if exact := _exact_rank(unfiltered):
        return exact

    # Components above a wide gap go first. They would distort the columns' variances, and the
    # filter would take up a slow one.
    report(1 / STEPS)
    fit = standardised = first = unfiltered.fitted(gap_count(unfiltered.svd))
    if first.gaps[0].size and (exact := _exact_rank(first)):
        return exact
    rank = max(highest_count(first.svd, level.point), first.rank)
    for step in (2, 3):
        if abs(rank - fit.rank) <= rank / 8:
            break
        report(step / STEPS)
        fit = fit.fitted(rank)
        standardised = fit.scaled_by(first.column_variances if first.rank else None)
        rank = max(highest_count(standardised.svd, level.point), first.rank)

    if trial := _white_noise(fit, rank, level, report.part(4, STEPS, 2)):
        whitening = trial.whitening
        found = _detection(whitening, whitening.rank, trial.tests.largest, level, True)
        return Counted(found, whitening)
    count, tests = (
        guide_count(standardised.svd, level.point),
        autoregressive_tests(standardised.svd),
    )
    return Counted(_detection(standardised, count, tests, level, False), standardised)


def _exact_rank(whitening: Whitening) -> Counted | None:
    """The count is the table's rank, if that is at most half of what its shape allows."""
    svd, (rows, columns) = whitening.svd, whitening.data.shape
    if 2 * svd.rank > svd.full_rank:
        return None
    rows, values = rows - whitening.indicators.shape[1], np.zeros(svd.full_rank)
    values[: svd.rank] = svd.eigenvalues * svd.rows / rows
    return Counted(without_noise(values, rows, columns), whitening)


def _white_noise(fit: Whitening, guide: int, level: Level, report: Reporter) -> Trial | None:
    """The trial at the reliable count, if there is one.

    The count is bracketed by trials. Each one's eigenvalues suggest the rank to try next.
    """
    low, high = -1, testable_ranks(fit.svd, level.beta)
    passed, is_clear = None, False
    while fit.rank < testable_ranks(fit.svd, level.beta):
        trial = Trial(fit, white_tests(fit.svd, fit.rank, level.beta))
        stands_out = trial.statistics > level.point
        if stands_out[fit.rank]:
            low, is_clear = fit.rank, trial.is_clear(fit.rank + 1)
        else:
            high, passed = fit.rank, trial
        if high - low == 1:
            break
        report(1 - 0.7 ** (1 + abs(fit.rank - guide)))
        rank = int(np.clip(np.append(stands_out, False).argmin(), low + 1, high - 1))
        if passed is None and not trial.is_clear(rank):
            rank = min(rank, guide + MOST_NONSPHERICITY)
            if rank <= low or trial.tests.john[: rank + 1].min() > HOPELESS:
                return None
        is_strong = fit.svd.eigenvalues[rank] > STRONG * trial.tests.largest.edge[fit.rank]
        fit = fit.fitted(rank, fit_filter=rank > fit.rank or not is_strong)
    if passed is None:
        return None
    charge = 0 if is_clear else max(high - guide, 0)
    return passed if passed.tests.john[high] + charge <= MOST_NONSPHERICITY else None


def _detection(
    whitening: Whitening, count: int, tests: EdgeTests, level: Level, reliable: bool
) -> Detection:
    svd = whitening.svd
    values, edge, width = svd.eigenvalues, tests.edge[count], tests.width[count]
    # A guide can come from another rule than this test, and its cutoff must still agree with it.
    highest = 0.99 * values[count - 1] + 0.01 * values[count] if count else np.inf
    cutoff = np.clip(edge + level.point * width, values[count], highest)
    return Detection(
        count=count,
        reliable=reliable,
        noise=_noise_in_words(whitening) if reliable else "correlated columns",
        scale=float(tests.mean[count] / (1 - count / svd.rows)),
        cutoff=float(cutoff),
        p_values=level.p_values((values[:count] - edge) / width),
        eigenvalues=values,
        rows=svd.rows,
        columns=svd.columns,
        _model=WHITE if reliable else None,
        message="" if reliable else "The rest is correlated",
    )


def _noise_in_words(whitening: Whitening) -> str:
    traits = {
        "heavy-tailed": whitening.has_heavy_rows,
        "serially correlated": whitening.serial_filter is not None,
    }
    found = ", ".join(trait for trait, holds in traits.items() if holds)
    return f"{found} rows" if found else "independent cells"
