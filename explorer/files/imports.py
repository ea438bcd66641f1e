"""What was read from a file, as edits of a scenario and as a report for the user."""

from pathlib import PurePath
from typing import Literal, NamedTuple

import numpy as np

from solver_core import Mixture

from ..scenario.covariance import Covariance
from ..scenario.edits import Edits, added
from ..scenario.limits import PAGE
from ..scenario.matrix import Array, Matrix
from ..scenario.settings import Population, Reading, Scenario
from ..scenario.wording import counted
from .readers.read import Read
from .readers.tables import Table

#: Where covariances go: in place of all the populations, beside them, or into one.
Target = Literal["all", "new"] | int
#: Eigenvalues that span more than this factor are shown on a log axis.
WIDE_RANGE = 300


class Imported(NamedTuple):
    edits: Edits
    report: list[str]


def from_covariances(scenario: Scenario, name: str, read: Read, target: Target) -> Imported:
    specs, stem = read.covariances, PurePath(name).stem[:180]
    names = [stem] if len(specs) == 1 else [f"{stem} {k + 1}" for k in range(len(specs))]
    what = [
        f"a {len(s.matrix)}×{len(s.matrix)} matrix"
        if s.matrix
        else counted(len(s.eigenvalues), "eigenvalue")
        for s in specs
    ]
    times = f"{len(specs)} populations, the first " * (len(specs) > 1)
    report = [f"{name}: {times}{what[0]}.", *read.notes]
    if target == "all":
        return Imported(_populations(names, specs, [1.0] * len(specs)), report)
    if target == "new":
        for own, spec in zip(names, specs, strict=True):
            scenario = scenario.edited(added(scenario, Population(name=own, covariance=spec)))
        return Imported({("populations",): scenario.populations}, report)
    if len(specs) > 1:
        raise ValueError(f"It holds {len(specs)} covariances. Let them replace all the populations")
    return Imported({("populations", target, "covariance"): specs[0]}, report)


def from_table(name: str, table: Table, prefix: str = "") -> Imported:
    mixture = Mixture.from_data(table.values, table.labels)
    rows, columns = table.values.shape
    labels, counts = np.unique(table.labels or ["All rows"] * rows, return_counts=True)
    classes = [f"{prefix}{label}" for label in labels]
    specs = [Covariance(family="matrix", matrix=Matrix(matrix)) for matrix in mixture.populations]
    edits = _populations([str(label)[:200] for label in classes], specs, mixture.weights.tolist())
    positive = np.concatenate([values[values > 0] for values in mixture.eigenvalues])
    edits |= {
        ("gamma",): mixture.gamma,
        ("rows", "kind"): "equal",
        ("view", "log_x"): bool(positive.max() > WIDE_RANGE * positive.min()),
    }
    sizes = ", ".join(f"{label} ({count})" for label, count in zip(classes, counts, strict=True))
    names = table.columns if columns < 4 else [table.columns[0], "…", table.columns[-1]]
    report = [
        f"{name}: {counted(rows, 'row')} and {counted(columns, 'column')} "
        f"({', '.join(own[:30] for own in names)}), "
        f"so γ = {columns}/{rows} = {mixture.gamma:.4g}.",
        f"{counted(len(classes), 'class', 'classes')}: {sizes}.",
        "Each class's sample covariance is taken as a true population. The curve is what a fresh "
        "sample from those populations would show, not a fit to this table's own eigenvalues.",
    ]
    return Imported(edits, [*report, *table.notes])


def from_observed(name: str, draws: Array, notes: list[str]) -> Imported:
    edits: Edits = {
        ("observed",): tuple(draws.ravel().tolist()),
        ("observed_as",): Reading(draws=len(draws)),
    }
    return Imported(edits, [f"{name}: {counted(draws.size, 'observed value')}.", *notes])


def _populations(names: list[str], specs: list[Covariance], weights: list[float]) -> Edits:
    populations = tuple(
        Population(name=name, colour=k % PAGE.populations, weight=weight, covariance=spec)
        for k, (name, spec, weight) in enumerate(zip(names, specs, weights, strict=True))
    )
    return {
        ("populations",): populations,
        ("title",): "",
        ("note",): "",
        ("view", "probe"): None,
        ("view", "unknown"): 0,
    }
