"""Spike: an outlier's position and overlap against its strength, and the edge's law."""

from functools import lru_cache

import panel as pn

from ....plots.signal import largest, transition
from ....results.spike import Outliers, SpikeCurves, opening_strength, pattern_of
from ....work.choice import Offer
from ....work.controls import Controls
from ...charts.chart import Chart, few_ticks
from ...charts.key import key_of
from ...controls.populations import numbered_names
from ...controls.widgets import select, slider
from ...style import Text, look
from ..views import Parts


def spike_view(controls: Controls) -> Parts:
    store, spike, key = controls.store, controls.spike, Text("legend")
    strength = slider(spike.param.strength, log=True, digits=4)
    charts = [Chart(), Chart(waiting="Following the outlier…"), Chart(adjust=few_ticks(3))]
    against_strength, edge_law = lru_cache(1)(transition), lru_cache(1)(largest)

    def targets() -> Offer:
        names = numbered_names(store.scenario)
        return {"All populations": "all", **(names if len(names) > 1 else {})}, spike.population

    def choose(target: int | str) -> None:
        spike.population = None if target == "all" else target

    def show() -> None:
        scenario, found = store.scenario, store.result(SpikeCurves)
        if not store.shows("spike") or found is None:
            return
        (start, end), opening = found.span, opening_strength(found)
        strength.param.update(start=start, end=end, marks=[found.threshold], fallback=opening)
        pictures = against_strength(found, store.result(Outliers))
        pictures = [*pictures, *filter(None, [edge_law(found) or charts[2].picture])]
        stale = found.solved.scenario.model != scenario.model or found.pattern != pattern_of(
            scenario
        )
        for chart, picture in zip(charts, pictures, strict=False):
            chart.show(picture, stale or (chart is charts[2] and found.largest is None))
        key.show(key_of(mark for picture in pictures for mark in picture.marks))

    store.follow(show, SpikeCurves, Outliers)
    about = spike.param.population
    settings = [select(store, about.label, about.doc, targets, choose, "long"), strength]
    return settings, [key, pn.Row(*charts, **look("charts stacking", sizing_mode="stretch_both"))]
