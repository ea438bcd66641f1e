"""What PCA shows of populations with means: the predicted scores, and who is misassigned."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple, Protocol

import numpy as np
from scipy.special import ndtri

from solver_core import EdgeNewton, Mixture, Spectrum, solve

from ..scenario.matrix import Array
from ..scenario.means import Classes, Means, Positions, mean_distance
from ..scenario.mixture import dense_size
from ..scenario.settings import Scenario
from ..scenario.wording import counted
from .analysis import Analysis, Inputs, Progress
from .spectrum import LARGEST_EXACT_PREVIEW, PREVIEW_TOLERANCE, Solve, Solved

#: Until a distance is chosen, it is this many times the largest standard deviation.
OPENING_DISTANCE = 4
#: The slider runs from the opening distance divided by this to that times this.
SPAN_FACTOR = 8
#: So many normal scores, over all populations, give the misassigned share to about half a point.
DRAWN_SCORES = 12_000


class Components(Protocol):
    """From `Spectrum.principal_components`."""

    @property
    def x(self) -> Array: ...
    @property
    def centers(self) -> Array: ...
    @property
    def covariances(self) -> Array: ...
    @property
    def new_centers(self) -> Array: ...
    @property
    def new_covariances(self) -> Array: ...
    @property
    def thresholds(self) -> Array: ...


class Group(NamedTuple):
    name: str
    colour: int


def groups_of(scenario: Scenario) -> list[Group]:
    """The populations, or the classes of a table that share one."""
    if (classes := scenario.means.classes) and len(scenario.populations) == 1:
        return [Group(name, k) for k, name in enumerate(classes.names)]
    return [Group(p.name, p.colour) for p in scenario.populations]


@dataclass(frozen=True, eq=False)
class Separation:
    solved: Solved
    settings: Means
    #: With a population for each group.
    mixture: Mixture
    #: The library's argument `means` or `gram`.
    means: dict[str, Array]
    found: Components
    distance: float
    #: The distance if none is chosen.
    opening: float

    @property
    def thresholds(self) -> list[float]:
        """The distances at which the components appear."""
        finite = self.found.thresholds[np.isfinite(self.found.thresholds)]
        return [float(self.distance * factor) for factor in finite]

    @property
    def span(self) -> tuple[float, float]:
        return self.opening / SPAN_FACTOR, self.opening * SPAN_FACTOR

    @property
    def typed_positions(self) -> Positions:
        """The present means, each with as few coordinates as it needs."""
        positions = self.settings.arranged(len(self.mixture.weights))
        positions = np.linalg.qr((positions[1:] - positions[0]).T).R.T
        positions = np.pad(positions * np.where(positions.diagonal() < 0, -1, 1), ((1, 0), (0, 0)))
        positions *= self.distance / (mean_distance(positions) or 1)
        return tuple(tuple(float(f"{x:.3g}") + 0 for x in row) for row in positions)

    @cached_property
    def misassigned(self) -> tuple[float, float]:
        return misassigned(self.found, self.mixture.weights)

    @property
    def is_of_table(self) -> bool:
        return self.settings.arrangement == "table" and self.settings.classes is not None


class Clusters(Analysis[Separation]):
    """A preview gets them too, so the ellipses follow a drag."""

    def inputs(self) -> Inputs | None:
        scenario, solved = self.scenario, self.results.get(Solve)
        if not (solved and solved.scenario.is_like(scenario) and len(groups_of(scenario)) > 1):
            return None
        return solved, scenario.means.model_copy(update={"new_rows": False})

    def compute(self, progress: Progress) -> Iterator[Separation]:
        found = separation(self.results[Solve], self.scenario.means)
        _ = found.misassigned  # cached in the worker
        yield found


def separation(solved: Solved, settings: Means) -> Separation:
    esd = _spectrum_of_groups(solved, settings.classes)
    mixture = esd.mixture
    positions = settings.arranged(len(mixture.weights))
    opening = natural = mean_distance(positions)
    if settings.arrangement not in ("typed", "table") or not natural:
        unit = 1 if mixture.row_variances is None else mixture.row_variances.mean()
        largest = unit * max(values.max() for values in mixture.eigenvalues)
        opening = float(f"{OPENING_DISTANCE * largest**0.5:.2g}")
    distance = settings.distance or opening
    positions = (positions - positions.mean(axis=0)) * (distance / (natural or 1))
    is_aligned = settings.arrangement == "table" and positions.shape[1] == len(
        mixture.eigenvalues[0]
    )
    means = {"means": positions} if is_aligned else {"gram": positions @ positions.T}
    found = esd.principal_components(means.get("means"), gram=means.get("gram"))
    return Separation(solved, settings, mixture, means, found, distance, opening)


@lru_cache(2)
def _spectrum_of_groups(solved: Solved, classes: Classes | None) -> Spectrum:
    """The page's own spectrum, but that of a mixture in which each group is a population."""
    mixture, size = solved.mixture, dense_size(solved.scenario.covariances) or 0
    if classes and len(mixture.weights) == 1:
        (population,), shares = mixture.populations, mixture.multiplicities
        if isinstance(population, np.ndarray) and shares is not None:
            counts = shares * len(classes.positions[0])
            if np.allclose(counts, counts.round()):  # then each mean can have its coordinates
                population, shares = np.repeat(population, counts.round().astype(int)), None
        copies = [population] * len(classes.sizes)
        mixture = mixture.replace(populations=copies, weights=classes.sizes, multiplicities=shares)
    elif not (solved.preview and size > LARGEST_EXACT_PREVIEW):
        return solved.spectrum
    return solve(mixture, EdgeNewton(tolerance=PREVIEW_TOLERANCE))  # its edges are exact


def real_parts(centres: Array, covariances: Array) -> tuple[Array, Array]:
    """The law of the real parts of scores. Complex noise has half its variance there."""
    return centres.real, covariances.real / (2 if np.iscomplexobj(covariances) else 1)


def misassigned(found: Components, weights: Array) -> tuple[float, float]:
    """The shares of the table's own rows and of new ones, if each goes to the population that is
    most probable under the normal laws of the table's own scores."""
    if not (count := len(found.x)):
        return (float(1 - weights.max()),) * 2
    size, rng = DRAWN_SCORES // len(weights), np.random.default_rng(0)
    # A Latin hypercube, which on one component is the midpoint rule.
    normal = rng.permuted(np.tile(ndtri((np.arange(size) + 0.5) / size), (count, 1)), axis=1)
    ridge = 1e-12 * np.diag(found.x)  # for a population without noise
    own = real_parts(found.centers, found.covariances)
    factors, shares = np.linalg.cholesky(own[1] + ridge), []
    prior = np.log(np.maximum(weights, 1e-300)) - np.log(factors.diagonal(0, 1, 2)).sum(axis=1)
    for centres, spreads in own, real_parts(found.new_centers, found.new_covariances):
        scores = centres[:, :, None] + np.linalg.cholesky(spreads + ridge) @ normal
        lengths = [
            np.sum((inverse @ (scores - centre[:, None])) ** 2, axis=1)
            for inverse, centre in zip(np.linalg.inv(factors), own[0], strict=True)
        ]
        chosen = np.argmax(prior[:, None, None] - np.array(lengths) / 2, axis=0)
        shares.append(float(weights @ (chosen != np.arange(len(weights))[:, None]).mean(axis=1)))
    return shares[0], shares[1]


def in_words(separated: Separation) -> list[str]:
    """The count, how far the next threshold is, who is misassigned, and how far to trust it."""
    count, thresholds = len(separated.found.x), separated.thresholds
    first = f"{counted(count, 'component')}." if count else "No component."
    if count < len(thresholds):
        factor = thresholds[count] / separated.distance
        first += (
            f" The {'next' if count else 'first'} needs a distance of {thresholds[count]:.3g}, "
            f"{factor:.3g} times this one."
        )
    elif not count:
        first += " The means are equal."
    own, new = separated.misassigned
    lines = [first, f"Misassigned: {own:.1%} of the table's rows, and {new:.1%} of new rows."]
    if separated.is_of_table:
        lines.append(
            "The distances between the class means are corrected for their noise. The rest is a "
            "guide, since the covariances come from a sample."
        )
    elif count and separated.mixture.row_variances is not None:
        lines.append("The rows differ in size, so the normal law and these shares are a guide.")
    return lines
