"""The values within a slider's range at which the number of bulks changes."""

from collections.abc import Iterator
from typing import NamedTuple

from ..scenario.parameters import GAMMA, Parameter, named, swept
from ..scenario.settings import Scenario
from .analysis import Inputs, Progress, Results
from .family import ModelFamily, OverFamily
from .phase import PhaseDiagram
from .tail import has_tail


class Critical(NamedTuple):
    family: ModelFamily
    values: tuple[float, ...]


class _Search(OverFamily[Critical]):
    def compute(self, progress: Progress) -> Iterator[Critical]:
        yield Critical(self.family, self.family.critical(self.scenario, progress))


class CriticalRatios(_Search):
    """Those of γ, whatever is swept."""

    def parameters(self) -> tuple[Parameter, ...]:
        return (named(self.scenario, GAMMA),)


class CriticalValues(_Search):
    """Those of the swept parameter, unless it is γ."""

    def inputs(self) -> Inputs | None:
        return None if swept(self.scenario).name == GAMMA else super().inputs()


def known_critical(scenario: Scenario, results: Results, name: str) -> tuple[float, ...] | None:
    """The named parameter's, once found. For a large model they come from the phase diagram."""
    if has_tail(scenario):  # they would be those of the list that stands in for the law
        return ()
    is_swept = name == swept(scenario).name
    if name != GAMMA and not is_swept:
        return None
    if found := (CriticalRatios if name == GAMMA else CriticalValues)(scenario, results).current:
        return found.values
    phase = PhaseDiagram(scenario, results).current if is_swept else None
    return phase.critical if phase else None
