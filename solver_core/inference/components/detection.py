"""The result of counting components."""

import warnings
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ...checks import EPS, Array, MisfitWarning
from ...model.mixture import Mixture, arrays_of, panels_of
from ...spectra.solve import solve
from ...spectra.spectrum import Spectrum
from ..covariance.fit import fit_positive
from ..eigenvalues import ROUNDING_JUMP
from ..noise.law import WHITE, Components, NoiseLaw, noise_law

NO_NOISE = "no noise"
#: So few directions cannot hold both components and a bulk of noise.
MOST_CERTAIN_RANK = 5
#: Below most of the eigenvalues, a fall by this factor may lead to a table's coarse rounding.
LOW_JUMP = 100


@dataclass(frozen=True, eq=False)
class Detection:
    """What stands out from the noise.

    Attributes
    ----------
    count
        The number of components.
    reliable
        Whether the noise model fits the rest, so that the count is a test at its level. If not,
        the count and the p-values are only a guide.
    message
        Why the count is only a guide, or "" if it is reliable.
    noise
        That model: "white noise" or "the given model" from `detect`; "independent cells",
        "heavy-tailed rows", "serially correlated rows", "heavy-tailed, serially correlated rows"
        or "correlated columns" from a table; or "no noise".
    scale
        The factor by which the noise model's covariances fit the rest.
    cutoff
        The eigenvalue that one more component would have to pass.
    p_values, strengths, overlaps
        For each component, largest first: the chance that noise alone reaches it, the variance ℓ
        that it adds, and its eigenvector's squared overlap with the true direction.
    misfit
        The largest gap, in eigenvalues, between the rest and the model. Noise of the model's kind
        leaves 1 to 3.
    eigenvalues
        Those that were tested, falling.
    rows, columns
        Their N, less one for each mean that was subtracted, and their M.
    spectrum
        That of the noise model at this scale and shape. For "correlated columns", the model is
        the population that `fit` finds for the rest.
    loadings, scores
        From `detect_in_table` alone: M×count and N×count. The scores are uncorrelated, with mean 0
        and variance 1 within the classes. A loading is the covariance of a column with a score, so
        over the column's standard deviation it is their correlation. `scores @ loadings.T` is the
        least squares fit to the centred table. A row or a column that was left out has zeros.
    outlying_rows
        From `detect_in_table` alone: the indices of the rows that lie further from the components
        than 6 times a typical row's length, with the columns on one scale. Such a row would take
        a component for itself, so its scores are 0.
    """

    count: int
    reliable: bool
    noise: str
    scale: float
    cutoff: float
    p_values: Array
    eigenvalues: Array = field(repr=False)
    rows: int = field(repr=False)
    columns: int = field(repr=False)
    _model: Mixture | None = field(repr=False)  # None is fitted on first use
    loadings: Array | None = field(default=None, repr=False)
    scores: Array | None = field(default=None, repr=False)
    outlying_rows: Array | None = field(default=None, repr=False)
    message: str = field(default="", repr=False)

    @property
    def strengths(self) -> Array:
        return self._components.strengths

    @property
    def overlaps(self) -> Array:
        return self._components.overlaps

    @cached_property
    def misfit(self) -> float:
        if self.noise == NO_NOISE:
            return 0.0
        return self._law.misfit(self.eigenvalues[self.count :][: self._law.positive] / self._unit)

    @cached_property
    def spectrum(self) -> Spectrum:
        model = noise_law(self._mixture, self.columns, self.rows).spectrum.mixture
        if panels_of(model):  # a law cannot be multiplied, but its rows can
            rows = np.ones(1) if model.row_variances is None else model.row_variances
            return solve(model.replace(row_variances=self.scale * rows))
        return solve(model.replace(populations=[self.scale * each for each in arrays_of(model)]))

    @property
    def shrinkage(self) -> Array:
        """The factor on each component's singular value that gives the least squared error."""
        return self._components.singular_values / np.sqrt(self.eigenvalues[: self.count])

    @property
    def _unit(self) -> float:
        """The rest has `count` rows less than its divisor N."""
        return self.scale * (1 - self.count / self.rows)

    @cached_property
    def _mixture(self) -> Mixture:
        if self._model is not None:
            return self._model
        rest = self.eigenvalues[self.count :] / self._unit
        shape = self.rows - self.count, self.columns - self.count
        return fit_positive(rest[::-1], *shape, None, None).mixture

    @cached_property
    def _law(self) -> NoiseLaw:
        return noise_law(self._mixture, self.columns - self.count, self.rows - self.count)

    @cached_property
    def _components(self) -> Components:
        if not self.count:
            return Components(*np.empty((3, 0)))
        return self._law.components(self.eigenvalues[: self.count], self._unit)


def without_noise(falling: Array, rows: int, columns: int) -> Detection:
    """The count is the rank, and the scale and the cutoff are those of rounding error."""
    count, cutoff = int(np.count_nonzero(falling)), float(falling[0] * EPS**2)
    found = Detection(
        count, True, NO_NOISE, cutoff, cutoff, np.zeros(count), falling, rows, columns, WHITE
    )
    return checked_for_relations(found, 0)


def as_guide(found: Detection, reason: str) -> Detection:
    return replace(found, reliable=False, message=reason)


def checked_for_relations(found: Detection, relations: int) -> Detection:
    """Exact linear relations between rows or columns can make noise look like components.

    `relations` is the number of eigenvalues that are zero where the noise model has none.
    """
    count, values = found.count, np.append(found.eigenvalues, 0)
    if not (count and found.reliable):
        return found
    ranks = np.arange(MOST_CERTAIN_RANK + 1, count + 1)
    jumps = np.where(2 * ranks >= len(found.eigenvalues), LOW_JUMP, ROUNDING_JUMP)
    if (values[ranks - 1] > jumps * values[ranks]).any():
        return as_guide(
            found, "The table has a low rank, but so has interpolated or projected noise"
        )
    if relations and found.noise != NO_NOISE:
        return as_guide(found, "Some rows or columns follow from others and share their noise")
    return found


def warn_unless_reliable(found: Detection, remedy: str = "") -> None:
    if not found.reliable:
        warnings.warn(
            f"{found.message}, so the count of {found.count} is only a guide. {remedy}".strip(),
            MisfitWarning,
            stacklevel=3,
        )
