"""Clusters: the PCA plot of populations with means, under the predicted ellipses."""

from functools import partial

import panel as pn

from ....plots.clusters import clusters, legend
from ....reading import parse_list
from ....results.clusters import Clusters, groups_of, in_words
from ....results.scores import Scores
from ....scenario.means import ARRANGEMENTS, Positions
from ....work.choice import Choice, Offer
from ....work.controls import Controls
from ...charts.chart import Chart, few_ticks
from ...charts.key import key_of
from ...controls.widgets import entry, select, slider, switch
from ...style import Text, arrange, look, paragraphs
from ..views import Parts

ONE_POPULATION = (
    "Clusters needs two or more populations. Add one, or bring a table with a label column of up "
    "to 12 classes and choose Fitted or Classes."
)
#: A table's rows, as a multiple of its own.
MORE_ROWS = {"¼ of the rows": 0.25, "Its rows": 1.0, "4 times": 4.0}


def clusters_view(controls: Controls) -> Parts:
    store, means = controls.store, controls.means
    distance, new_rows = (
        slider(means.param.distance, log=True, digits=4),
        switch(means.param.new_rows),
    )
    typed = entry(means.param.positions, _parse_positions, format=_show_positions)
    words, key, reason = Text("report"), Text("legend listed"), Text("obstacle", ONE_POPULATION)
    chart = Chart("plot", waiting="Finding the components…", adjust=few_ticks(up=4))

    def arrangements() -> Offer:
        has_table = store.scenario.means.classes is not None
        offered = {
            text: name for name, text in ARRANGEMENTS.items() if has_table or name != "table"
        }
        return offered, means.arrangement

    def multiples() -> Offer:
        classes, gamma = store.scenario.means.classes, store.scenario.gamma
        now = float(f"{classes.gamma / gamma:.4g}") if classes else 1.0
        return MORE_ROWS | ({} if now in MORE_ROWS.values() else {f"{now:.3g} times": now}), now

    def multiply(factor: float) -> None:
        if classes := store.scenario.means.classes:
            store.act(lambda _: {("gamma",): classes.gamma / factor})

    about, multiple = means.param.arrangement, Choice(multiples, multiply)
    choose = partial(setattr, means, "arrangement")
    arrangement = select(store, about.label, about.doc, arrangements, choose, "long")
    rows = pn.widgets.RadioButtonGroup.from_param(
        multiple.param.value, **look("segments apart", sizing_mode=None, description=None)
    )
    side = pn.Column(**look("side"))
    layout = pn.Row(**look("charts stacking", sizing_mode="stretch_both"))

    def show() -> None:
        if not store.shows("clusters"):
            return
        scenario, separated, scored = store.scenario, store.result(Clusters), store.result(Scores)
        groups, settings = groups_of(scenario), scenario.means
        distance.visible = new_rows.visible = len(groups) > 1
        arrangement.visible = len(groups) > 2 or settings.arrangement != "equal"
        multiple.refresh()
        is_typed = settings.arrangement == "typed"
        arrange(side, rows if settings.classes else None, words, key, is_typed and typed)
        arrange(layout, *[side, chart] if len(groups) > 1 else [reason])
        if separated is None or len(separated.mixture.weights) != len(groups):
            return
        (start, end), marks = separated.span, separated.thresholds
        distance.param.update(start=start, end=end, marks=marks, fallback=separated.opening)
        scored = scored if scored and len(scored.own) == len(groups) else None
        is_behind = bool(scored and scored.separated is not separated)
        picture = clusters(separated.found, groups, settings.new_rows, scored, is_behind)
        chart.show(picture, stale=store.is_unsolved)
        key.show(key_of(legend(picture, settings.new_rows)))
        words.show(paragraphs([*in_words(separated), f"{scored.label}." if scored else ""]))

    store.follow(show, Clusters, Scores)
    return [distance, arrangement, new_rows], [layout]


def _parse_positions(text: str) -> Positions:
    return tuple(parse_list(line) for line in text.split(";") if line.strip())


def _show_positions(positions: Positions) -> str:
    return "; ".join(" ".join(f"{x:.7g}" for x in row) for row in positions)
