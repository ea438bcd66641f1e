"""Sweep: the density along one parameter, with the cusps where gaps close."""

from functools import lru_cache

import panel as pn
from bokeh.events import Tap

from ....plots.splitting import present, sweep
from ....results.phase import PhaseDiagram
from ....scenario.edits import Edits
from ....scenario.parameters import swept
from ....work.controls import Controls
from ...charts.chart import Chart
from ...charts.key import key_of
from ...controls.parameter import parameter_controls
from ...controls.widgets import switch
from ...style import Text, look


def sweep_view(controls: Controls) -> tuple[list[object], object]:
    store, display = controls.store, controls.display
    key, diagram = Text("legend listed"), lru_cache(1)(sweep)

    def move(event: Tap) -> None:
        analysis = PhaseDiagram(store.scenario, store.results)
        (parameter,) = analysis.family.parameters
        if analysis.current and event.x is not None and parameter.clipped(event.y) == event.y:
            probe: Edits = {("view", "probe"): float(f"{event.x:.5g}")} if event.x > 0 else {}
            store.act(lambda now: parameter.edits(now, parameter.rounded(event.y)) | probe)

    def show() -> None:
        scenario, analysis = store.scenario, PhaseDiagram(store.scenario, store.results)
        if not store.shows("sweep") or (phase := analysis.latest) is None:
            return
        view, parameter = scenario.view, phase.parameter
        picture = diagram(phase, view.sweep_log_x, view.sweep_log_y and parameter.span[0] > 0)
        if analysis.current:  # a population may have a new name
            picture = picture._replace(up=picture.up._replace(label=swept(scenario).label))
        marks = [*picture.marks, present([parameter.value(scenario)] if analysis.current else [])]
        chart.show(picture._replace(marks=marks), stale=not analysis.current)
        key.show(key_of(marks))

    chart = Chart("plot", waiting="Sweeping…", borders=(70, 5), zoom=True, events={Tap: move})
    store.follow(show, PhaseDiagram)
    scales = pn.Row(
        switch(display.param.sweep_log_x), switch(display.param.sweep_log_y), **look("buttons")
    )
    return [*parameter_controls(controls, "sweep", PhaseDiagram, 0), scales, key], chart
