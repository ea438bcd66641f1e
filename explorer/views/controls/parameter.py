"""A menu of the model's parameters, above a slider for the one that is chosen."""

from collections.abc import Callable
from functools import partial
from typing import Any

import panel as pn

from ...results.family import OverFamily
from ...scenario.parameters import Parameter, parameters
from ...scenario.settings import Scenario
from ...work.choice import Offer
from ...work.controls import Controls, ParameterControl
from .widgets import CRITICAL, critical_values, select, slider


def parameter_controls(
    controls: Controls, setting: str, analysis: type[OverFamily[Any]], axis: int
) -> list[pn.viewable.Viewable]:
    """For one axis of an analysis, which the view's `setting` names. The slider spans that axis."""
    store, about = controls.store, controls.display.param[setting]

    def chosen(scenario: Scenario) -> tuple[Parameter, ...]:
        return analysis(scenario, store.results).parameters()

    def offer() -> Offer:
        *earlier, parameter = chosen(store.scenario)[: axis + 1]
        free = (p for p in parameters(store.scenario) if not any(map(p.is_tied_to, earlier)))
        return {p.label: p.name for p in free}, parameter.name

    def show() -> None:
        parameter = chosen(store.scenario)[axis]
        drawn = analysis(store.scenario, store.results).family.parameters[axis]
        marks, (start, end) = critical_values(store, parameter.name), drawn.span
        track.param.update(label=parameter.label, start=start, end=end, log=drawn.log, marks=marks)

    control = ParameterControl(store, setting, lambda scenario: chosen(scenario)[axis])
    track = slider(control.param.value, "unlabelled", digits=4)
    store.follow(show, *CRITICAL, analysis)
    choose: Callable[[str], None] = partial(setattr, controls.display, setting)
    return [select(store, about.label, about.doc, offer, choose), track]
