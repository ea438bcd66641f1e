"""Count the eigenvalues that are signal, by sequential Tracy-Widom tests.

For r = 0, 1, …, the r largest eigenvalues are removed. The rest, times N/(N − r), are taken as
noise with N − r rows and M − r columns. The count is the first r at which their largest is below
b + (κ (M − r))^(−2/3) · TW, where b is the top edge and TW the Tracy-Widom quantile at 1 − level.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...checks import EPS, Array, number
from ...model.mixture import Mixture
from ..eigenvalues import checked_eigenvalues, numerical_rank
from ..noise.law import WHITE, NoiseLaw, checked_noise, noise_law
from .detection import NO_NOISE, Detection, as_guide, checked_for_relations, warn_unless_reliable
from .level import CLEAR_WIDTHS, Level

#: A scale cannot be fitted to fewer eigenvalues, the one under test included.
FEWEST_FOR_A_SCALE = 3
#: In eigenvalues. The right model leaves a standard deviation of 0.4, whatever the shape.
MOST_SPREAD_MISFIT = 1.4
#: A component near the edge may be noise that is wider than the model, and hides this much of that.
SPREAD_PER_COMPONENT = 0.1
#: An eigensolver leaves zeros below this share of the largest eigenvalue.
ROUNDING = 8 * EPS


def detect(
    eigenvalues: ArrayLike,
    rows: int,
    noise: Mixture | None = None,
    *,
    columns: int | None = None,
    level: float = 0.05,
    field: str = "real",
    scale: float | None = None,
) -> Detection:
    """Count the components that stand out from noise of a known kind.

    The largest eigenvalues are removed one by one, until the next is within the Tracy-Widom law
    of the rest. Further calls on the same shape and model reuse the noise's spectra.

    Parameters
    ----------
    eigenvalues
        Those of XᴴX/`rows`, in any order.
    rows
        N, or N − 1 after centring.
    noise
        A Mixture with the noise's covariances and row variances. Its γ is ignored. None is white
        noise.
    columns
        M, if the zeros are left out. If only the leading eigenvalues are given, the scale rests
        on the lower half of those being noise, and the count is a lower bound.
    level
        The accepted chance of counting one too many.
    field
        Whether X is "real" or "complex".
    scale
        The factor on the noise's covariances. By default it is fitted to the middle half of the
        eigenvalues that are not zero.

    Returns
    -------
    Detection

    Warns
    -----
    MisfitWarning
        If the model does not fit the rest, or if zeros among the eigenvalues leave the count in
        doubt. The result then has `reliable=False`.
    FiniteSizeWarning
        If the noise's top bulk has too few eigenvalues for the Tracy-Widom law.

    Examples
    --------
    >>> X = np.random.default_rng(0).normal(size=(200, 50))
    >>> X[:, :2] *= 3
    >>> detect(np.linalg.eigvalsh(X.T @ X / 200), 200).count
    2
    """
    scale = scale if scale is None else number("scale", scale, 1e-200, 1e200)
    sample = checked_eigenvalues(eigenvalues, rows, columns)
    found = SequentialTest(*sample, checked_noise(noise), Level.of(level, field), scale).detection()
    warn_unless_reliable(found, "Check `rows` and `noise`, or give the table to detect_in_table.")
    return found


class Step(NamedTuple):
    """The test of the largest eigenvalue that is left after some are removed."""

    removed: int
    law: NoiseLaw
    scale: float
    unit: float  # an eigenvalue in the law's terms is the sample's divided by this
    statistic: float  # in units of the Tracy-Widom law
    stands_out: bool


class SequentialTest:
    def __init__(
        self,
        falling: Array,
        rows: int,
        columns: int,
        noise: Mixture,
        level: Level,
        scale: float | None = None,
    ) -> None:
        self._rows, self._columns, self._noise, self._given = rows, columns, noise, falling
        self._level, self._scale = level, scale
        # In data with no noise the rest is rounding error, which must not be counted.
        self._values = np.maximum(falling, ROUNDING * falling[0]) if falling[-1] <= 0 else falling
        self._log_sums = np.append(0, np.cumsum(np.log(self._values)))

    def detection(self) -> Detection:
        """Test until an eigenvalue does not stand out."""
        passed: list[float] = []
        while (step := self.after(len(passed))).stands_out:
            passed.append(step.statistic)
        words = "white noise" if self._noise is WHITE else "the given model"
        return self.result(step, words, np.array(passed))

    def after(self, count: int) -> Step:
        """Test the largest eigenvalue that is left after `count` are removed."""
        law = noise_law(self._noise, self._columns - count, self._rows - count)
        known, shrink = min(len(self._values) - count, law.positive), 1 - count / self._rows
        scale = self._scale or self._fitted_unit(law, count, known) / shrink
        statistic = (self._values[count] / (scale * shrink) - law.edge.x) / law.width
        enough = known > (1 if self._scale else FEWEST_FOR_A_SCALE - 1)
        return Step(
            count, law, scale, scale * shrink, statistic, enough and statistic > self._level.point
        )

    def result(self, last: Step, words: str, statistics: Array | None = None) -> Detection:
        """Without `statistics`, the p-values come from the last step's noise."""
        count, law, unit = last.removed, last.law, last.unit
        law.edge.warn_if_thin(law.columns)
        if statistics is None:
            statistics = (self._values[:count] / unit - law.edge.x) / law.width
        is_noiseless = bool(self._given[count] <= ROUNDING * self._given[0])
        found = Detection(
            count=count,
            reliable=True,
            noise=NO_NOISE if is_noiseless else words,
            scale=float(last.scale),
            cutoff=float(unit * (law.edge.x + self._level.point * law.width)),
            p_values=self._level.p_values(statistics),
            eigenvalues=self._given,
            rows=self._rows,
            columns=self._columns,
            _model=self._noise,
        )
        if not (is_noiseless or self._fits(last, statistics)):
            return as_guide(found, "The rest does not fit the noise model")
        expected = self._values[: count + law.positive]
        relations = 0 if is_noiseless else len(expected) - numerical_rank(expected)
        # Centring gives a wide table one zero. So does a copied row, which doubles an eigenvalue.
        if self._columns >= self._rows and self._values[count - 1] > 2 * found.cutoff:
            relations = max(relations - 1, 0)
        return checked_for_relations(found, relations)

    def _fits(self, last: Step, statistics: Array) -> bool:
        """Under a wrong model, the count grows until the eigenvalues that are left nearly fit."""
        count, law = last.removed, last.law
        rest = self._values[count:][: law.positive] / last.unit
        marginal = np.count_nonzero(statistics < CLEAR_WIDTHS)
        if (marginal or len(rest) < FEWEST_FOR_A_SCALE) and count > max(law.positive / 2, 5):
            return False
        # By interlacing, each component can leave an eigenvalue of the noise between two bulks.
        slack = count / 2 if len(law.spectrum.support) > 1 else 0
        most_misfit = 1.5 + math.log(len(self._values)) / 2 + slack
        most_spread = MOST_SPREAD_MISFIT - SPREAD_PER_COMPONENT * marginal + slack
        return bool(law.misfit(rest) <= most_misfit and law.spread_misfit(rest) <= most_spread)

    def _fitted_unit(self, law: NoiseLaw, count: int, known: int) -> float:
        """The geometric mean ratio to the model's quantiles, over the middle half."""
        start, end = (
            min(law.positive // 4, known // 2),
            min(law.positive - law.positive // 4, known),
        )
        seen = self._log_sums[count + end] - self._log_sums[count + start]
        return math.exp((seen - law.log_sums[end] + law.log_sums[start]) / (end - start))
