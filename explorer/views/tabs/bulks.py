"""The Bulks tab: the numbers behind the curve."""

from collections.abc import Iterable

import panel as pn

from ...results.spectrum import Solve, Solved
from ...work.controls import Controls

#: A longer table is slow to draw. The export has them all.
MOST_ROWS = 500
STYLE = """
div.tables { display: flex; gap: 48px; overflow-x: auto; white-space: nowrap;
             align-items: flex-start; }
table { border-collapse: collapse; font: 1rem Roboto, sans-serif;
        font-variant-numeric: tabular-nums; }
th, td { padding: 4px 14px; text-align: right; border-bottom: 1px solid #8884; }
th:first-child, td:first-child { text-align: left; }
table:first-child td + td { min-width: 7.4em; }
@media (max-width: 1200px) {
    div.tables { gap: 20px; }
    table { font-size: 15px; }
    th, td { padding: 4px 6px; }
}
"""


class BulksTab(pn.viewable.Viewer):
    def __init__(self, controls: Controls) -> None:
        super().__init__()
        self._store = controls.store
        self._shown: Solved | None = None
        self._tables = pn.pane.HTML(
            sizing_mode="stretch_width", margin=(10, 16), stylesheets=[STYLE]
        )
        self._store.follow(self._show, Solve)

    def __panel__(self) -> pn.Column:
        return pn.Column(self._tables, scroll="y-auto", sizing_mode="stretch_both")

    def _show(self) -> None:
        solved = self._store.result(Solve)
        if self._store.scenario.view.tab == "bulks" and solved and solved is not self._shown:
            self._shown = solved
            self._tables.object = f'<div class="tables">{_bulks(solved)}{_totals(solved)}</div>'


def _bulks(solved: Solved) -> str:
    esd = solved.spectrum
    # MIXANDMIX knows an edge only to within its grid.
    digits = 10 if solved.scenario.solver.method == "edge-newton" and not solved.preview else 4
    rows = [
        [str(number + 1), *(f"{value:.{digits}g}" for value in (*edges, mass))]
        for number, (edges, mass) in enumerate(
            zip(esd.support[:MOST_ROWS], esd.masses, strict=False)
        )
    ]
    if len(esd.support) > MOST_ROWS:
        rows.append([f"and {len(esd.support) - MOST_ROWS} more", "", "", ""])
    return _table(["Bulk", "Lower edge", "Upper edge", "Mass"], rows)


def _totals(solved: Solved) -> str:
    esd = solved.spectrum
    rows = [
        ["Atom at 0", f"{esd.atom:.10g}"],
        ["Mean", f"{esd.moment(1):.8g}"],
        ["Mean square", f"{esd.moment(2):.8g}"],
        ["Mass error", f"{esd.mass_error:.1e}"],
        ["Evaluations", f"{esd.evaluations:,}"],
    ]
    return _table(["Whole spectrum", ""], rows)


def _table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    def line(tag: str, cells: Iterable[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"

    return "<table>" + line("th", header) + "".join(line("td", row) for row in rows) + "</table>"
