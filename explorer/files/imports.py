"""What was read from a file, as edits of a scenario and as a report for the user."""

from pathlib import PurePath
from typing import Literal, NamedTuple

from ..reading import Read
from ..scenario.edits import Edits, added
from ..scenario.matrix import Array
from ..scenario.settings import Population, Reading, Scenario
from ..scenario.wording import counted
from ..tables.answer import new_populations

#: Where covariances go: in place of all the populations, beside them, or into one.
Target = Literal["all", "new"] | int
WITHOUT_OBSERVED: Edits = {("observed",): (), ("observed_as",): Reading()}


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
    opening = f"{len(specs)} populations, the first " if len(specs) > 1 else ""
    report = [f"{name}: {opening}{what[0]}.", *read.notes]
    if target == "all":
        return Imported(new_populations(scenario, names, specs, [1.0] * len(specs)), report)
    if target == "new":
        for population_name, spec in zip(names, specs, strict=True):
            population = Population(name=population_name, covariance=spec)
            scenario = scenario.edited(added(scenario, population))
        return Imported(
            {("populations",): scenario.populations, ("means",): scenario.means}, report
        )
    if len(specs) > 1:
        raise ValueError(f"It holds {len(specs)} covariances. Let them replace all the populations")
    return Imported({("populations", target, "covariance"): specs[0]}, report)


def from_observed(scenario: Scenario, name: str, draws: Array, notes: list[str]) -> Imported:
    edits: Edits = {
        ("observed",): tuple(draws.ravel().tolist()),
        ("observed_as",): Reading(draws=len(draws)),
        ("table",): None,
        # The eigenvalues of a table give way. Its classes can stay as the model.
        ("data",): None if scenario.table else scenario.data,
    }
    return Imported(edits, [f"{name}: {counted(draws.size, 'observed value')}.", *notes])
