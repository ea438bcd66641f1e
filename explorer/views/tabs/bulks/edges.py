"""Edges: the numbers behind the curve, and the true variances along its eigenvectors."""

from collections.abc import Sequence
from functools import lru_cache

import panel as pn

from ....plots.signal import variances
from ....results.makeup import BulkComposition, Composition
from ....results.spectrum import Solve, Solved, populations_of
from ....results.tail import has_tail
from ....scenario import palette
from ....scenario.matrix import Array
from ....scenario.settings import Population
from ....scenario.wording import percent
from ....work.controls import Controls
from ...charts.chart import Chart
from ...charts.key import key_of
from ...style import Text, look
from ...table import Markup, swatch, table
from ..views import Parts

#: A longer table is slow to draw. The export has them all.
MOST_ROWS = 500


def edges_view(controls: Controls) -> Parts:
    store, chart = controls.store, Chart(borders=(84, 16))
    tables, key, draw = Text("tables"), Text("legend"), lru_cache(1)(variances)

    def show() -> None:
        solved, composition = store.result(Solve), store.result(BulkComposition)
        if not store.shows("edges") or solved is None:
            return
        current = composition if composition and composition.solved is solved else None
        tables.show(
            _bulks(solved, current, populations_of(store.scenario, solved)) + _totals(solved)
        )
        tables.styles = {"opacity": "0.4" if store.is_unsolved else "1"}
        if composition:
            picture = draw(composition, store.scenario.view.log_x)
            chart.show(picture, stale=current is None or store.is_unsolved)
            key.show(key_of(picture.marks[::-1]))

    store.follow(show, Solve, BulkComposition)
    plot = pn.Column(key, chart, **look("plot", sizing_mode="stretch_both"))
    return [], [pn.Row(tables, plot, **look("charts stacking", sizing_mode="stretch_both"))]


def _bulks(solved: Solved, composition: Composition | None, named: Sequence[Population]) -> str:
    esd, mixed = solved.bulks, len(solved.scenario.populations) > 1
    # MIXANDMIX knows an edge only to within its grid.
    digits = 10 if solved.method == "edge-newton" and not solved.preview else 4
    digits = 3 if has_tail(solved.scenario) else digits
    rows = [
        [
            str(k + 1),
            *(f"{edge:.{digits}g}".replace("inf", "∞") for edge in edges),
            f"{esd.masses[k]:.{min(digits, 6)}g}",
        ]
        + ([_shares_of_bulk(composition.by_bulk[k], named) if composition else ""] if mixed else [])
        for k, edges in enumerate(esd.support[:MOST_ROWS])
    ]
    if len(esd.support) > MOST_ROWS:
        rows.append([f"and {len(esd.support) - MOST_ROWS} more"])
    header = ["Bulk", "Lower edge", "Upper edge", "Mass"]
    return table([*header, "Made of"] if mixed else header, rows, "wide")


def _shares_of_bulk(parts: Array, named: Sequence[Population]) -> Markup:
    shares = zip(named, parts.round(3), strict=True)
    return Markup(" ").join(
        Markup("<span>{}{}</span>").format(
            swatch(palette.POPULATIONS[p.colour], p.name), percent(share)
        )
        for p, share in shares
        if share
    )


def _totals(solved: Solved) -> str:
    esd = solved.spectrum
    rows = [
        ["Atom at 0", f"{esd.atom:.10g}"],
        ["Mean", f"{esd.moment(1):.8g}"],
        ["Mean square", f"{esd.moment(2):.8g}"],
        ["Mass error", f"{esd.mass_error:.1e}"],
        ["Evaluations", f"{esd.evaluations:,}"],
    ]
    return table(["Whole spectrum", ""], rows)
