"""The γ within the slider's range at which the number of bulks changes."""

from collections.abc import Iterator
from typing import NamedTuple

from solver_core import critical_gammas

from ..scenario.mixture import mixture_of
from .analysis import HOLD_SECONDS, Analysis, Load, Progress, is_small
from .phase import PhaseDiagram
from .swept import SweptParameter


class Critical(NamedTuple):
    swept: SweptParameter
    gammas: tuple[float, ...]


class CriticalRatios(Analysis[Critical]):
    def wanted(self) -> bool:
        return is_small(self.scenario)

    def inputs(self) -> SweptParameter:
        return SweptParameter.gamma(self.scenario)

    def shared_key(self) -> SweptParameter:
        return self.inputs()

    def load(self) -> Load:
        return Load.HEAVY

    def delay(self) -> float:
        return HOLD_SECONDS

    def compute(self, progress: Progress) -> Iterator[Critical]:
        swept = self.inputs()
        gammas = critical_gammas(mixture_of(self.scenario), *swept.span, progress=progress)
        yield Critical(swept, tuple(gammas))

    def shown(self) -> Critical | None:
        """This scenario's own, which for a large model only the phase diagram finds."""
        swept, phase = self.inputs(), self.results.get(PhaseDiagram)
        if self.latest and self.latest.swept == swept:
            return self.latest
        if phase and phase.complete and phase.swept == swept:
            return Critical(swept, tuple(phase.cusps()[:, 1]))
        return None
