"""The param objects behind the page's controls."""

from collections.abc import Callable
from typing import Any

import param

from ..results.clusters import Clusters, groups_of
from ..scenario import edits
from ..scenario.covariance import Covariance
from ..scenario.edits import Edits
from ..scenario.means import Means
from ..scenario.parameters import Parameter, sweeping
from ..scenario.rows import Rows
from ..scenario.settings import (
    Path,
    Population,
    Reading,
    Scenario,
    Simulation,
    Spike,
    Statistic,
    View,
)
from ..scenario.solver import Solver
from .mirror import Mirror, mirror_of, mirroring
from .state import Store
from .weights import weight_edits


@mirroring(View)
class DisplayControls(Mirror):
    def _edits(self, scenario: Scenario, name: str, value: object) -> Edits:
        if name == "sweep":
            return sweeping(scenario, value)
        unzoomed: Edits = {("view", "zoom"): None} if name in ("cdf", "log_x", "log_y") else {}
        return super()._edits(scenario, name, value) | unzoomed


class ParameterControl(Mirror):
    """The value of the model's parameter that one of the view's settings chooses."""

    value = param.Number()
    _names = ("value",)
    _watch = param.depends("value", watch=True)(lambda self: self._edit())

    def __init__(self, store: Store, setting: str, chosen: Callable[[Scenario], Parameter]) -> None:
        self.chosen = chosen
        super().__init__(store, ("view", setting))
        store.follow(lambda: self.copy_from(store.scenario))

    def _values(self, scenario: Scenario, path: Path) -> dict[str, object]:
        return {"value": self.chosen(scenario).value(scenario)}

    def _edits(self, scenario: Scenario, name: str, value: Any) -> Edits:
        return self.chosen(scenario).edits(scenario, value)


@mirroring(Covariance)
class CovarianceControls(Mirror):
    def _edits(self, scenario: Scenario, name: str, value: Any) -> Edits:
        index = _index(self.path, scenario)
        if name == "family":
            return edits.with_family(scenario, index, value)
        if name == "size":
            return edits.resized(scenario, index, value)
        return super()._edits(scenario, name, value)


@mirroring(Population)
class PopulationControls(Mirror):
    """`weight` is the share of the rows. The others give way, as `weight_edits` says."""

    def __init__(self, store: Store, path: Path, raises: bool) -> None:
        super().__init__(store, path, raises)
        self.covariance = CovarianceControls(store, (*path, "covariance"), raises)

    def copy_from(self, scenario: Scenario) -> None:
        super().copy_from(scenario)
        self.covariance.copy_from(scenario)

    def _values(self, scenario: Scenario, path: Path) -> dict[str, object]:
        return super()._values(scenario, path) | {"weight": scenario.shares[int(path[1])]}

    def _edits(self, scenario: Scenario, name: str, value: Any) -> Edits:
        index = _index(self.path, scenario)
        if name == "weight":
            return weight_edits(self.store, scenario, index, value)
        return super()._edits(scenario, name, value)


@mirroring(Means)
class MeansControls(Mirror):
    """Typed means, and a table's, start at their own distance."""

    def _edits(self, scenario: Scenario, name: str, value: Any) -> Edits:
        changes, count = super()._edits(scenario, name, value), len(groups_of(scenario))
        if name == "positions" and len(value) != count:
            raise ValueError(
                f"There are {len(value)} points; give one for each of {count} means, with ; between"
            )
        if value == "typed" and (shown := self.store.result(Clusters)):
            changes["means", "positions"] = shown.typed_positions
        if name == "positions" or value in ("typed", "table"):
            changes["means", "distance"] = None
        return changes


#: Each part of the controls, with its place in the scenario.
PARTS: dict[str, tuple[type[Mirror], str]] = {
    "rows": (mirror_of(Rows), "rows"),
    "solver": (mirror_of(Solver), "solver"),
    "simulation": (mirror_of(Simulation), "simulation"),
    "spike": (mirror_of(Spike), "spike"),
    "means": (MeansControls, "means"),
    "statistic": (mirror_of(Statistic), "statistic"),
    "reading": (mirror_of(Reading), "observed_as"),
    "display": (DisplayControls, "view"),
}


@mirroring(Scenario)
class Controls(Mirror):
    populations = param.List(constant=True, item_type=PopulationControls)
    rows, solver, simulation, spike, means, statistic, reading, display = (
        param.ClassSelector(class_=kind, constant=True) for kind, _ in PARTS.values()
    )

    def __init__(self, store: Store, raises: bool = False) -> None:
        super().__init__(store, (), raises)
        with param.edit_constant(self):
            self.param.update(
                {name: kind(store, (key,), raises) for name, (kind, key) in PARTS.items()}
            )
        # A removed population's object is kept, so that its watchers still work after an Undo.
        self._by_index: list[PopulationControls] = []
        store.follow(lambda: self.copy_from(store.scenario))

    def copy_from(self, scenario: Scenario) -> None:
        count = len(scenario.populations)
        for index in range(len(self._by_index), count):
            self._by_index.append(
                PopulationControls(self.store, ("populations", index), self._raises)
            )
        for part in (*self._by_index[:count], *(getattr(self, name) for name in PARTS)):
            part.copy_from(scenario)
        super().copy_from(scenario)
        if len(self.populations) != count:
            with param.edit_constant(self):
                self.populations = self._by_index[:count]


def _index(path: Path, scenario: Scenario) -> int:
    index = int(path[1])
    if index >= len(scenario.populations):
        raise ValueError(f"Population {index + 1} has been removed")
    return index
