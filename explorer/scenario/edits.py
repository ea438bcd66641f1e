"""Changes that touch several settings at once, each as a dict for `Scenario.edited`."""

import re
from collections.abc import Sequence
from numbers import Real

import numpy as np

from . import limits
from .limits import PAGE
from .matrix import Matrix
from .means import Means
from .mixture import dense_size
from .sampling import exact_size
from .settings import Path, Pinned, Population, Scenario

Edits = dict[Path, object]


def reweighted(scenario: Scenario, index: int, weight: float) -> Edits:
    """Give one population the share `weight`, and rescale the others to fill the rest."""
    shares = with_share(scenario.shares, index, weight)
    return {("populations", k, "weight"): share for k, share in enumerate(shares)}


def with_share(amounts: Sequence[float], index: int, share: float) -> list[float]:
    """Shares that sum to 1, with `share` at `index`. The others keep their proportions."""
    if not (isinstance(share, Real) and 0 <= share <= 1):
        raise ValueError(f"{share} is not a share; give a number from 0 to 1")
    others = np.array(amounts, float)
    others[index] = 0
    if not others.any():
        others = np.where(np.arange(len(others)) == index, 0.0, 1.0)
    shares = others / (others.sum() or 1) * (1 - share)
    shares[index] = share if len(shares) > 1 else float(share > 0)
    return list(map(float, shares))


def added(scenario: Scenario, like: Population | None = None) -> Edits:
    """Append a copy of `like`, or a white population, with an equal share of the rows."""
    count = len(scenario.populations)
    if count >= (most := limits.current().populations):
        raise ValueError(f"One more population would be past the limit of K = {most}")
    unused = set(range(PAGE.populations)) - {p.colour for p in scenario.populations}
    colour = min(unused, default=count % PAGE.populations)
    taken = {population.name for population in scenario.populations}
    stem = like.name[:190] if like else "Population"
    names = [stem, *(f"{stem} {i}" for i in range(2, count + 3))]
    name = next(name for name in names if name not in taken)
    new = (like or Population()).model_copy(
        update={"name": name, "colour": colour, "weight": 1 / (count + 1)}
    )
    kept = [
        population.model_copy(update={"weight": share * count / (count + 1)})
        for population, share in zip(scenario.populations, scenario.shares, strict=True)
    ]
    return {("populations",): (*kept, new), **_without_classes(scenario)}


def removed(scenario: Scenario, index: int) -> Edits:
    rest = [population for k, population in enumerate(scenario.populations) if k != index]
    if not rest:
        raise ValueError("A mixture needs at least one population")
    if not any(population.weight for population in rest):
        rest = [population.model_copy(update={"weight": 1.0}) for population in rest]

    def moved(chosen: int | None) -> int | None:
        """What pointed at a population goes on pointing at it, or else at nothing."""
        return None if chosen is None or chosen == index else chosen - (chosen > index)

    def renamed(name: str | int | None) -> str | int | None:
        if not isinstance(name, str):
            return moved(name)
        if not (found := re.fullmatch(r"p(\d+)(\..*)", name)):
            return name
        return None if (k := moved(int(found[1]) - 1)) is None else f"p{k + 1}{found[2]}"

    view, positions = scenario.view, scenario.means.positions
    return {
        ("populations",): tuple(rest),
        ("spike", "population"): moved(scenario.spike.population),
        ("means", "positions"): (*positions[:index], *positions[index + 1 :]),
        **_without_classes(scenario),
        ("view", "unknown"): moved(view.unknown) or 0,
        **{("view", key): renamed(getattr(view, key)) for key in ("sweep", "map_x", "map_y")},
    }


def _without_classes(scenario: Scenario) -> Edits:
    """Other populations are no longer a table's classes."""
    return {("means",): Means()} if scenario.means.classes else {}


def with_eigenvalue(scenario: Scenario, index: int, entry: int, value: float) -> Edits:
    """Replace one entry of a list. It keeps its place, and so its multiplicity."""
    values = list(scenario.covariances[index].eigenvalues)
    values[entry] = value
    return {("populations", index, "covariance", "eigenvalues"): tuple(values)}


def scaled(scenario: Scenario, factor: float) -> Edits:
    """Multiply every covariance, and with them the spectrum."""
    specs = enumerate(scenario.covariances)
    scales: Edits = {("populations", k, "covariance", "scale"): s.scale * factor for k, s in specs}
    return scales | {("view", "zoom"): None, ("view", "probe"): None}


def pin_toggled(scenario: Scenario) -> Edits:
    return {("pinned",): None if scenario.pinned else Pinned.of(scenario)}


def with_family(scenario: Scenario, index: int, family: str) -> Edits:
    """Switch family, at a size that fits the other populations."""
    spec, path = scenario.populations[index].covariance, ("populations", index, "covariance")
    others = [p.covariance for k, p in enumerate(scenario.populations) if k != index]
    shared = dense_size(others)
    wanted = min(spec.size, PAGE.dense_size)
    edits: Edits = {(*path, "family"): family}
    if family in ("toeplitz", "corr"):
        edits[*path, "size"] = shared or exact_size(others, wanted) or wanted
    if family == "corr":
        edits[*path, "rho"] = abs(spec.rho)
    if family == "matrix" and spec.matrix is None:
        edits[*path, "matrix"] = Matrix(np.eye(shared or exact_size(others, 2) or 2))
    return edits


def resized(scenario: Scenario, index: int | None, size: int) -> Edits:
    """Set one population's M, or with None the M of all matrices. Those need one M anyway.

    A typed matrix follows if it can repeat each coordinate, which leaves its model as it is.
    """
    specs, edits = scenario.covariances, Edits()
    for k, spec in enumerate(specs):
        is_tied = spec.fixed_size and (index is None or specs[index].fixed_size)
        if k == index or is_tied or (index is None and spec.rotation):
            edits["populations", k, "covariance", "size"] = size
        if is_tied and spec.family == "matrix" and spec.matrix:
            copies, rest = divmod(size, len(spec.matrix))
            if not rest and size <= limits.current().dense_size:
                grown = np.kron(spec.matrix.array, np.eye(copies))
                edits["populations", k, "covariance", "matrix"] = Matrix(grown)
    return edits


def check_ends(before: Scenario, after: Scenario) -> None:
    """Refuse an entry that puts a lowest λ above the highest. Stored scenarios may have that."""
    for old, new in zip(before.covariances, after.covariances, strict=False):
        if new.low > new.high and (new.low, new.high) != (old.low, old.high):
            raise ValueError(f"The lowest λ, {new.low:g}, is above the highest, {new.high:g}")
