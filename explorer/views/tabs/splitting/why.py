"""Why: the function x(u), beside the density on its side. It rises only across the gaps."""

import panel as pn
from bokeh.models import Plot
from markupsafe import Markup

from ....plots.splitting import inverse_map
from ....results.inverse_map import InverseMap, obstacle
from ....work.controls import Controls
from ...charts.chart import Chart
from ...charts.key import key_of
from ...style import Text, arrange, look

EXPLANATION = Markup("""<p class="formula">
x(u) = u + γu Σ w<sub>i</sub>λ<sub>i</sub> / (u − λ<sub>i</sub>)</p>
The values that x passes while rising lie outside the bulks. Raise γ, and a rising stretch
flattens until its gap closes.""")


def why_view(controls: Controls) -> tuple[list[object], object]:
    store, drawn = controls.store, None
    about, key, reason = (
        Text("note", EXPLANATION),
        Text("legend listed"),
        Text("obstacle"),
    )
    charts = (
        Chart(borders=(70, 5), grid=False, adjust=_aligned),
        Chart("narrow", borders=(0, 8), grid=False, adjust=_bare),
    )
    layout = pn.Row(**look("plot", sizing_mode="stretch_both"))

    def show() -> None:
        nonlocal drawn
        if not store.shows("why"):
            return
        reason.show(sentence := obstacle(store.scenario))
        about.visible = key.visible = not sentence
        arrange(layout, *[reason] if sentence else charts)
        if not sentence and (found := store.result(InverseMap)) and found is not drawn:
            drawn, pictures = found, inverse_map(found)
            for chart, picture in zip(charts, pictures, strict=True):
                chart.show(picture)
            key.show(key_of(pictures[0].marks[::-1]))

    store.follow(show, InverseMap)
    return [about, key], layout


def _aligned(figure: Plot) -> None:
    """The two figures share their y axis, so their frames must be equally tall."""
    figure.min_border_bottom = 52


def _bare(side: Plot) -> None:
    _aligned(side)
    side.yaxis.visible, side.xaxis.major_label_text_alpha = False, 0
