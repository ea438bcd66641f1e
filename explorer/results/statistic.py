"""A sum over the eigenvalues, Σ f(λ) − M ∫ f dF: its law, its simulated draws, and the user's."""

import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from solver_core import Spectrum, rounded_mixture, simulate, solve

from ..scenario.matrix import Array
from ..scenario.mixture import dense_size
from ..scenario.settings import Scenario, Simulation, Statistic
from .analysis import Analysis, Inputs, Progress
from .detection import Verdict
from .observed import Judged, Seen
from .sample import FRAME_SECONDS
from .spectrum import AfterSolve, Solved
from .tail import has_tail

#: So many draws give the width to 5%. They are fewer if M³ times their number is past WORK.
DRAWS, WORK = 200, 1e10


@dataclass(frozen=True, eq=False)
class Finite:
    """The spectrum of the model in whole rows and columns."""

    solved: Solved
    spectrum: Spectrum
    size: int


class FiniteModel(AfterSolve[Finite]):
    def inputs(self) -> Inputs:
        return self.solved, self.scenario.simulation.size

    def compute(self, progress: Progress) -> Iterator[Finite]:
        esd, block = self.solved.spectrum, dense_size(self.scenario.covariances) or 1
        size = block * max(1, round(self.scenario.simulation.size / block))
        mixture = rounded_mixture(esd.mixture, size)
        yield Finite(self.solved, solve(mixture, start=esd, progress=progress), size)


class Drawn(NamedTuple):
    finite: Finite
    settings: Simulation
    eigenvalues: Array  # a row for each draw


class Draws(Analysis[Drawn]):
    def inputs(self) -> Inputs | None:
        finite, settings = self.results.get(FiniteModel), self.scenario.simulation
        is_current = finite and finite.solved.answers(self.scenario)
        return (finite, settings) if is_current and settings.draws else None

    def compute(self, progress: Progress) -> Iterator[Drawn]:
        finite, settings = self.results[FiniteModel], self.scenario.simulation
        count = max(settings.draws, int(min(DRAWS, WORK / finite.size**3)))
        rng, shown = np.random.default_rng(settings.seed), time.monotonic()
        draws: list[Array] = []
        while len(draws) < count:
            progress(len(draws) / count)
            options = {"size": finite.size, "field": settings.field, "rng": rng}
            draws.extend(
                simulate(finite.spectrum.mixture, draws=min(2, count - len(draws)), **options)
            )
            if len(draws) == count or time.monotonic() - shown > 5 * FRAME_SECONDS:
                yield Drawn(finite, settings, np.array(draws))
                shown = time.monotonic()


@dataclass(frozen=True, eq=False)
class Law:
    finite: Finite
    settings: Statistic
    field: str
    #: M ∫ f dF, which is subtracted from every sum below.
    limit: float
    mean: float
    deviation: float
    #: The standard deviation if the eigenvalues were independent.
    independent: float
    #: The user's, for each of their draws.
    observed: Array
    remarks: list[str]

    def centred(self, eigenvalues: Array) -> Array:
        return np.asarray(function_of(self.settings)(eigenvalues).sum(axis=1) - self.limit)

    @property
    def p_value(self) -> float:
        """Two-sided, for the mean of the user's draws."""
        z = (self.observed.mean() - self.mean) / self.deviation * len(self.observed) ** 0.5
        return float(2 * ndtr(-abs(z)))


class StatisticLaw(Analysis[Law | str]):
    """The result is a reason where there is no law."""

    def inputs(self) -> Inputs | None:
        scenario, finite = self.scenario, self.results.get(FiniteModel)
        seen = Verdict(scenario, self.results).latest
        return finite and (
            finite,
            scenario.statistic,
            scenario.simulation.field,
            seen,
            scenario.observed_as,
        )

    def compute(self, progress: Progress) -> Iterator[Law | str]:
        yield law_of(
            self.results[FiniteModel], self.scenario, Verdict(self.scenario, self.results).latest
        )


def function_of(settings: Statistic) -> Callable[[Array], Array]:
    if settings.function == "capacity":
        return lambda x: np.log1p(settings.snr * x) / np.log(2)
    return np.log if settings.function == "log" else lambda x: x**settings.power


def law_of(finite: Finite, scenario: Scenario, seen: Seen | None = None) -> Law | str:
    esd, settings, field = finite.spectrum, scenario.statistic, scenario.simulation.field
    f, reaches_zero = function_of(settings), esd.atom > 0 or esd.support[0, 0] == 0
    if reaches_zero and (
        settings.function == "log" or (settings.function == "power" and settings.power < 0)
    ):
        return "The eigenvalues reach 0, where this f is infinite. Lower γ, or choose Capacity."
    if settings.function == "power" and settings.power == 0:
        return "With the power 0 the sum is always M."
    law, average = esd.statistic(f, finite.size, field=field), esd.expect(f).real
    independent = (finite.size * esd.expect(lambda x: (f(x) - average) ** 2).real) ** 0.5
    observed, remarks = _observed(finite, scenario, seen)
    if has_tail(scenario) or (
        esd.mixture.row_variances is not None and len(esd.mixture.weights) > 1
    ):
        remarks.append("Only a guide: the law takes the rows' variances as a fixed list.")
    limit = finite.size * average
    return Law(
        finite,
        settings,
        field,
        limit,
        law.mean() - limit,
        law.std(),
        independent,
        observed,
        remarks,
    )


def _observed(finite: Finite, scenario: Scenario, seen: Seen | None) -> tuple[Array, list[str]]:
    """The user's sums, centred at their own M and N; or why there are none."""
    if seen is None or seen.solved is not finite.solved:
        return np.empty(0), []
    if not isinstance(seen, Judged) or scenario.observed_as.scaled:
        return np.empty(0), ["The model was fitted to your values, so they cannot test it."]
    if seen.leading_only or seen.pooled:
        return np.empty(0), ["Your value needs all the eigenvalues of each matrix, in a row."]
    own = solve(rounded_mixture(finite.solved.spectrum.mixture, seen.columns))
    f = function_of(scenario.statistic)
    with np.errstate(divide="ignore"):
        sums = f(np.pad(seen.values, [(0, 0), (seen.columns - seen.values.shape[1], 0)])).sum(
            axis=1
        )
    if not np.isfinite(sums).all():
        return np.empty(0), ["Your eigenvalues include 0, where this f is infinite."]
    return sums - seen.columns * own.expect(f), []


def in_words(law: Law) -> list[str]:
    mean = f"{law.limit + law.mean:.6g}".replace("-", "−")
    lines = [
        f"At M = {law.finite.size:,} the sum is {mean} ±\xa0{law.deviation:.3g}.",
        f"Independent eigenvalues would give ±\xa0{law.independent:.3g}.",
    ]
    if len(law.observed):
        p_value = f"= {law.p_value:.2g}" if law.p_value > 1e-6 else "< 1e-6"
        lines.append(f"Your value has p {p_value}, if the cells are {law.field} and Gaussian.")
    return lines + law.remarks
