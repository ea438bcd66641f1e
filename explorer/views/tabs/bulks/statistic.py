"""Statistic: how much a sum over the eigenvalues varies from one matrix to the next."""

import numpy as np
import panel as pn

from ....plots.statistic import statistic
from ....results.statistic import Draws, FiniteModel, Law, StatisticLaw, in_words
from ....work.controls import Controls
from ...charts.chart import Chart, few_ticks
from ...charts.key import key_of
from ...controls.widgets import field, in_pairs, slider
from ...style import Text, arrange, look, paragraphs
from ..views import Parts


def statistic_view(controls: Controls) -> Parts:
    store, settings = controls.store, controls.statistic
    snr = slider(settings.param.snr, log=True, digits=3)
    power = slider(settings.param.power, digits=3)
    words, key, reason = Text("report"), Text("legend"), Text("obstacle")
    charts = [Chart(waiting=text, adjust=few_ticks(3, 4)) for text in ("Finding the law…", "")]
    side = pn.Column(in_pairs(controls.simulation, "size", "field"), words, **look("side"))
    layout = pn.Row(**look("charts stacking", sizing_mode="stretch_both"))

    def show() -> None:
        if not store.shows("statistic"):
            return
        scenario, law, drawn = store.scenario, store.result(StatisticLaw), store.result(Draws)
        snr.visible = scenario.statistic.function == "capacity"
        power.visible = scenario.statistic.function == "power"
        arrange(layout, side, *[reason] if isinstance(law, str) else charts)
        if not isinstance(law, Law):
            reason.show(paragraphs([law or ""]))
            words.show("")
            key.show("")
            return
        is_drawn = drawn and drawn.finite is law.finite and drawn.settings.field == law.field
        pictures = statistic(
            law, law.centred(drawn.eigenvalues) if drawn and is_drawn else np.empty(0)
        )
        is_current = law.finite.solved.answers(scenario) and law.settings == scenario.statistic
        for chart, picture in zip(charts, pictures, strict=True):
            chart.show(picture, stale=not is_current or law.field != scenario.simulation.field)
        key.show(key_of(mark for picture in pictures for mark in picture.marks))
        words.show(paragraphs(in_words(law)))

    store.follow(show, FiniteModel, StatisticLaw, Draws)
    return [field(settings.param.function, "long"), snr, power], [key, layout]
