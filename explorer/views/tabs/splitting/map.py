"""Map: the number of bulks over two parameters, with a marker for the present model."""

from collections.abc import Sequence
from dataclasses import replace

from bokeh.events import Tap

from ....plots.splitting import bulk_map, formula, model
from ....results.axes import Axis
from ....results.bulk_map import BulkMap
from ....results.closed_form import has_closed_form, shown_formula
from ....scenario.parameters import mapped
from ....work.controls import Controls
from ...charts.chart import Chart
from ...charts.key import key_of
from ...components.handles import Marker
from ...controls.parameter import parameter_controls
from ...controls.widgets import switch
from ...style import Text, look


def map_view(controls: Controls) -> tuple[list[object], object]:
    store, marker = controls.store, Marker(**look("over marker"))
    remark, key = Text("note caution"), Text("legend listed")
    closed_form, drawn = switch(controls.display.param.map_formula), None
    placed: list[float] = []

    def move(place: Sequence[float]) -> None:
        family = BulkMap(store.scenario, store.results).family
        values = [p.rounded(value) for p, value in zip(family.parameters, place, strict=True)]
        store.act(lambda now: family.edits(now, *values))

    def drag(_: object) -> None:
        if marker.value is not placed:
            move(marker.value)

    def hold(_: object) -> None:
        store.hold(marker.held)
        show()

    def show() -> None:
        nonlocal drawn, placed
        if not store.shows("map"):
            return
        scenario, analysis = store.scenario, BulkMap(store.scenario, store.results)
        family, current = analysis.family, analysis.current
        # An earlier map stays, faded, for as long as it has the same axes.
        drawn = current or (
            drawn if drawn and drawn.family.parameters == family.parameters else None
        )
        pairs = zip(mapped(scenario), family.parameters, strict=True)
        across, up = (Axis(mine.label, drawn.span, drawn.log) for mine, drawn in pairs)
        picture = bulk_map(across, up, *(drawn.curves, drawn.regions) if drawn else ([], None))
        line = formula(shown_formula(family, scenario))
        if not (marker.held and current):
            chart.show(picture._replace(marks=[*picture.marks, line]), stale=drawn is not current)
        closed_form.visible = has_closed_form(family)
        named = zip((across, up), family.parameters, strict=True)
        outside = [
            f"{a.label} is {p.value(scenario):g}"
            for a, p in named
            if p.clipped(p.value(scenario)) != p.value(scenario)
        ]
        marker.css_classes = ["over", "marker", *["outside"] * bool(outside)]
        said = f"The model is off the map: {' and '.join(outside)}." if outside else ""
        remark.show(said or (current.remark if current else ""))
        key.show(key_of([replace(model(0, 0), label="Now; drag it"), line]))
        if not marker.held:
            placed = [p.clipped(p.value(scenario)) for p in family.parameters]
            marker.param.update(
                value=placed, across=[*across.span, across.log], up=[*up.span, up.log]
            )

    chart = Chart(
        "plot",
        borders=(70, 24),
        grid=False,
        events={Tap: lambda tap: move((tap.x, tap.y))},
        overlay=marker,
    )
    store.follow(show, BulkMap)
    marker.param.watch(drag, "value")
    marker.param.watch(hold, "held")
    axes = (
        parameter_controls(controls, name, BulkMap, k) for k, name in enumerate(("map_x", "map_y"))
    )
    return [*(part for parts in axes for part in parts), closed_form, remark, key], chart
