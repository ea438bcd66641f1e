"""A table's scores on its own principal components. It is the user's, or a simulated one."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import orthogonal_procrustes

from solver_core import simulate_table

from ..scenario.matrix import Array
from ..scenario.mixture import dense_size
from ..scenario.settings import Simulation
from ..tables.means import leading_axes, modelled_rows
from ..tables.models import Outcome
from .analysis import Analysis, Inputs, Progress
from .clusters import Clusters, Separation

#: At a small γ, the simulation takes fewer columns to stay within this many rows.
MOST_ROWS = 3000
#: Nothing is simulated beyond this, which takes about a second.
MOST_CELLS = 10_000_000
#: Eigenvalues within this share of each other leave their eigenvectors free to turn.
NEAR = 0.05


class HeldTable(Analysis[Outcome]):
    """The store keeps the table that the scenario was made from under this key."""

    def inputs(self) -> None:
        return None

    def compute(self, progress: Progress) -> Iterator[Outcome]:
        return iter(())


@dataclass(frozen=True, eq=False)
class Scored:
    separated: Separation
    #: For each group, a row of scores for each of its rows, on two or more components.
    own: list[Array]
    new: list[Array]
    #: Where the rows come from.
    label: str


class Scores(Analysis[Scored]):
    def inputs(self) -> Inputs | None:
        separated, simulation = (
            Clusters(self.scenario, self.results).latest,
            self.scenario.simulation,
        )
        return (separated, self._table(separated), simulation) if separated else None

    def _table(self, separated: Separation) -> Outcome | None:
        """The user's, while the model has its rows and its means."""
        table, settings = self.results.get(HeldTable), separated.settings
        if not (table and settings.classes and separated.is_of_table and settings.distance is None):
            return None
        is_own = np.isclose(separated.mixture.gamma, settings.classes.gamma, rtol=1e-5, atol=0)
        return table if is_own and table.modelled.describes(self.scenario) else None

    def compute(self, progress: Progress) -> Iterator[Scored]:
        separated: Separation = self.results[Clusters]
        if (table := self._table(separated)) and table.modelled:
            rows, labels = modelled_rows(table.modelled.study)
            is_own = np.ones(len(rows), bool)
            yield _scored(
                separated, rows, labels, is_own, f"{table.file.name[:30]}, {len(rows):,} rows"
            )
        else:
            yield simulated(separated, self.scenario.simulation)


def simulated(separated: Separation, settings: Simulation) -> Scored:
    """Every second row of one table of twice the length is a new row."""
    mixture, means = separated.mixture, separated.means
    block = dense_size(separated.solved.scenario.covariances) or 1
    wanted = max(min(settings.size, MOST_ROWS * mixture.gamma), len(mixture.weights), 12)
    size = means["means"].shape[1] if "means" in means else block * int(np.ceil(wanted / block))
    count = size / mixture.gamma
    if count < 3 or 2 * count * size > MOST_CELLS:
        none = [np.empty((0, 2))] * len(mixture.weights)
        return Scored(
            separated, none, none, f"Too {'few' if count < 3 else 'many'} rows to simulate"
        )
    is_complex = any(np.iscomplexobj(np.asarray(each)) for each in mixture.populations)
    rows, labels = simulate_table(
        mixture.replace(gamma=mixture.gamma / 2),
        means.get("means"),
        gram=means.get("gram"),
        size=size,
        field="complex" if is_complex else "real",
        rng=settings.seed,
    )
    is_own = (np.arange(len(rows)) - np.searchsorted(labels, labels)) % 2 == 0
    label = f"Simulated, {is_own.sum():,} rows and {size:,} columns"
    return _scored(separated, rows, labels, is_own, label)


def _scored(separated: Separation, rows: Array, labels: Array, is_own: Array, label: str) -> Scored:
    """An eigenvector's sign is free, and so is the basis of equal eigenvalues. Both are chosen to
    match the prediction, or the first row where there is none."""
    found, rows = separated.found, rows - rows[is_own].mean(axis=0)
    count = len(found.x)
    scores = rows @ leading_axes(rows[is_own], max(count, 2))
    scores[:, count:] *= np.sign(scores[0, count:]).conj()
    for alike in np.split(
        np.arange(count), np.flatnonzero(found.x[1:] < (1 - NEAR) * found.x[:-1]) + 1
    ):
        if alike.size:
            predicted = found.centers[labels[is_own]][:, alike].astype(scores.dtype)
            scores[:, alike] = (
                scores[:, alike] @ orthogonal_procrustes(scores[is_own][:, alike], predicted)[0]
            )
    own, new = (
        [scores.real[kind & (labels == k)] for k in range(len(found.centers))]
        for kind in (is_own, ~is_own)
    )
    return Scored(separated, own, new, label)
