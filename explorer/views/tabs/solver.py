"""The Solver tab: the residual landscape, and the convergence traces at the probe."""

from contextlib import nullcontext
from functools import lru_cache, partial

import panel as pn

from ...plots.marks import Picture
from ...plots.solver import landscape, traces
from ...results.probe import Probe, Probed
from ...work.controls import Controls
from ..charts.chart import Chart, few_ticks
from ..charts.direct import adding_models
from ..charts.key import key_of
from ..controls.populations import numbered_names
from ..controls.widgets import entry, optional_number, select, slider
from ..style import Text, look


def solver_tab(controls: Controls, chart: type[Chart] = Chart) -> pn.Row:
    store, display, key = controls.store, controls.display, Text("legend runs")
    about, choose = display.param.unknown, partial(setattr, display, "unknown")
    unknown = select(
        store,
        about.label,
        about.doc,
        lambda: (numbered_names(store.scenario), display.unknown),
        choose,
        "medium",
    )
    settings = (
        entry(display.param.probe, optional_number, classes="short"),
        unknown,
        slider(display.param.height, log=True),
    )
    charts = [chart("landscape", borders=(64, 5), grid=False, adjust=few_ticks(4, 4))]
    charts += [chart(borders=(56, 12), adjust=few_ticks(3, whole=True)) for _ in range(2)]

    @lru_cache(1)
    def pictures(probed: Probed) -> list[Picture]:
        return [landscape(probed.relief, probed.runs), *traces(probed.runs)]

    def show() -> None:
        unknown.visible = len(store.scenario.populations) > 1
        if (probed := store.result(Probe)) is None:
            return
        settings[0].box.placeholder = f"{probed.x:.4g}"
        with nullcontext() if charts[0].picture else adding_models():
            for place, picture in zip(charts, pictures(probed), strict=True):
                place.show(picture, stale=probed.solved.scenario.model != store.scenario.model)
            key.show(key_of(picture.marks[::-1]))

    store.follow(show, Probe)
    style = look("tab solver", sizing_mode="stretch_both")
    return pn.Row(pn.Row(*settings, **look("settings")), *charts, key, **style)
