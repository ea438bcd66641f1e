"""A run through one parameter on fixed axes, for a page or an animation that needs no server."""

from typing import NamedTuple

import numpy as np

from solver_core import Spectrum

from ..scenario import limits
from ..scenario.mixture import dense_size
from ..scenario.parameters import GAMMA, named, swept
from ..scenario.settings import Scenario
from ..scenario.wording import counted
from .axes import Axes, Window
from .family import ModelFamily
from .observed import Seen, seen
from .pinned import solve_pinned
from .playback import around
from .spectrum import solve_scenario

#: The most frames at a critical value. The offline page then stays far below 5 MB.
MOST_CRITICAL = 100
#: At γ = 1 the lowest bulk reaches 0, so a log axis leaves out this share of the eigenvalues.
LEFT_OUT = 0.002


class Still(NamedTuple):
    spectrum: Spectrum
    #: Such as "γ = 0.5".
    caption: str
    is_critical: bool

    @property
    def status(self) -> str:
        parts = [counted(len(self.spectrum.support), "bulk"), self.caption]
        if self.is_critical:
            parts.append("critical")
        if not self.spectrum.converged:
            parts.append("not converged")
        return " · ".join(parts)


class Film(NamedTuple):
    scenario: Scenario
    stills: list[Still]
    window: Window
    #: The index of the still at the scenario's value.
    start: int
    pinned: Spectrum | None
    #: The user's eigenvalues, as the page shows them at the scenario's value.
    seen: Seen | None


def film(scenario: Scenario, name: str | None = None) -> Film:
    """The run through the named parameter, or else through the swept one."""
    if (dense_size(scenario.covariances) or 0) > (most := limits.current().film_size):
        raise ValueError(
            f"The limit for such a run is M = {most} here. Save the scenario, and give it to "
            "esd-explorer solve with --html or --gif"
        )
    parameter = named(scenario, name) if name else swept(scenario)
    family, now = ModelFamily.of(scenario, parameter), parameter.clipped(parameter.value(scenario))
    critical = family.critical(scenario, _ignore)
    even = around(parameter, (*critical, now) if critical else (), now)
    critical = critical[:: 1 + (len(critical) - 1) // MOST_CRITICAL or 1]
    values = np.unique([*even, *critical, now])
    words = "γ" if parameter.name == GAMMA else parameter.label
    stills: list[Still] = []
    for value in values:
        esd = family.solve(scenario, value, _ignore, stills[-1].spectrum if stills else None)
        stills.append(Still(esd, f"{words} = {value:.4g}", value in critical))
    spectra, pinned = [still.spectrum for still in stills], solve_pinned(scenario)
    observed = seen(scenario, solve_scenario(scenario)) if scenario.observed else None
    marks = [observed.values.max()] if observed else []
    window = _window(Axes.of(scenario.view), [*spectra, pinned] if pinned else spectra, marks)
    start = int(np.searchsorted(values, now))
    return Film(scenario, stills, window.zoomed(scenario.view.zoom), start, pinned, observed)


def _window(axes: Axes, spectra: list[Spectrum], marks: list[float]) -> Window:
    """Limits that hold every spectrum. Those near γ = 1 reach furthest left, and highest."""
    left, right = axes.window(spectra, marks).across
    up = np.array([axes.y_limits(esd) for esd in spectra])
    if axes.log_x:
        lowest = min(float(esd.ppf(esd.atom + LEFT_OUT * (1 - esd.atom))) for esd in spectra)
        left = max(left, lowest / 2)
    return Window(axes, (left, right), (up.min(), up.max()))


def _ignore(_: float) -> None:
    pass
