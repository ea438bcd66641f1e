"""The Export menu."""

import io
import re
from collections.abc import Callable
from functools import cached_property, partial

import panel as pn

from ...files.exports import cleaned, components, script, tables
from ...files.stored import to_json
from ...results.bulk_map import BulkMap
from ...results.clusters import groups_of, separation
from ...results.film import film
from ...results.spectrum import final_solve
from ...results.tail import has_tail, tail_note
from ...scenario.settings import Scenario
from ...work.state import Store
from ..controls.widgets import Action, Menu
from ..style import look
from .dialog import Dialog

TABLES = {
    "curve.csv": tables.curve_csv,
    "curve.json": tables.curve_json,
    "parts.csv": tables.parts_csv,
    "bulks.csv": tables.bulks_csv,
    "bulks.json": tables.bulks_json,
}
PICTURES = {
    "Figure as SVG": "spectrum.svg",
    "Figure as PNG": "spectrum.png",
    "Animation as GIF": "spectrum.gif",
    "Offline page with a γ slider": "spectrum.html",
}
MAP = {"Map as SVG": "map.svg", "Map as PNG": "map.png"}
CLUSTERS = {f"Clusters as {kind.upper()}": f"clusters.{kind}" for kind in ("svg", "png", "json")}
NUMBERS = {
    "Curve as CSV": "curve.csv",
    "Curve as JSON": "curve.json",
    "Parts as CSV": "parts.csv",
    "Bulks as CSV": "bulks.csv",
    "Bulks as JSON": "bulks.json",
}
#: Each file's name after the table's, its writer, and the warnings that go with it.
FROM_TABLE = {
    "Components as CSV": ("components.csv", components.loadings_csv, components.count_warnings),
    "Scores as CSV": ("scores.csv", components.scores_csv, components.count_warnings),
    "Eigenvalues as CSV": ("eigenvalues.csv", cleaned.eigenvalues_csv, cleaned.fit_warnings),
    "Cleaned covariance as CSV": ("cleaned.csv", cleaned.covariance_csv, cleaned.fit_warnings),
    "Cleaned covariance as .npy": ("cleaned.npy", cleaned.covariance_npy, cleaned.fit_warnings),
}
SCENARIO = {"Save scenario": script.SCENARIO_FILE, "Copy as Python": ""}


class Export(pn.viewable.Viewer):
    """Files are made in the background, and then saved by an unseen FileDownload."""

    def __init__(self, store: Store, dialog: Dialog) -> None:
        super().__init__()
        self._store, self._dialog, self._menu = store, dialog, Menu("Export", "download right")
        self._layout = pn.Row(self._menu, **look(sizing_mode=None))
        store.param.watch(self._offer, "source")
        store.follow(self._offer)

    def __panel__(self) -> pn.Row:
        return self._layout

    def save_scenario(self) -> None:
        self._export(script.SCENARIO_FILE)

    def _offer(self, *_: object) -> None:
        store, own = self._store, dict[str, Action]()
        if store.table:
            own = {label: partial(self._export_table, label) for label in FROM_TABLE}
        elif wanted := store.scenario.choices:
            label = f"Open {wanted.name[:40] or 'the table'} again for its exports"
            own = {label: partial(store.act, lambda _: {("view", "tab"): "data"})}
        shown = MAP if store.shows("map") else CLUSTERS if store.shows("clusters") else {}
        groups = shown | PICTURES, NUMBERS, SCENARIO
        self._menu.offer(
            own, *({key: partial(self._export, name) for key, name in g.items()} for g in groups)
        )

    @cached_property
    def _download(self) -> pn.widgets.FileDownload:
        download = pn.widgets.FileDownload(label="0", visible=False)
        # Only a click starts a download, so a new label makes the browser count one.
        download.jscallback(label="cb_obj.clicks++")
        self._layout.append(download)
        return download

    def _save(self, name: str, make: Callable[[], bytes], notes: list[str]) -> None:
        """`make` may add to the notes, which the status line then shows."""
        download, choices = self._download, self._store.scenario.choices
        stem = re.sub(r"[^\w-]+", "_", choices.name.rsplit(".", 1)[0])[:80] if choices else ""

        def deliver(data: bytes) -> None:
            download.param.update(
                file=io.BytesIO(data),
                filename=f"{stem}-{name}".lstrip("-"),
                label=str(int(download.label) + 1),
            )
            self._store.complain(" ".join(notes))

        self._store.work(f"export {name}", make, deliver, "Not exported")

    def _export_table(self, label: str) -> None:
        table, choices = self._store.table, self._store.scenario.choices
        if not (table and table.modelled and choices):
            return  # the menu was open when the model was replaced
        study, notes = table.modelled.study, list[str]()
        if label.startswith("Cleaned") and (refusal := cleaned.too_wide(study)):
            label, notes = "Eigenvalues as CSV", [f"{refusal} These are its eigenvalues."]
        name, write, warnings = FROM_TABLE[label]

        def make() -> bytes:
            for each in warnings(study):
                if isinstance(each, str) or each.key not in choices.dismissed:
                    notes.append(each if isinstance(each, str) else each.text)
            return write(study, " ".join(notes))

        self._save(name, make, notes)

    def _export(self, name: str) -> None:
        scenario = self._store.scenario
        notes = [tail_note(scenario)] * (name.startswith("bulks") and has_tail(scenario))
        if name:
            self._save(name, self._maker(name, scenario, notes), notes)
        else:
            self._store.work(
                "script",
                lambda: (script.script(scenario), script.needs_file(scenario)),
                self._show_script,
            )

    def _show_script(self, made: tuple[str, bool]) -> None:
        code, needs_file = made
        note = "This script solves the same mixture with the library."
        if needs_file:
            note += " It reads the file from Export, Save scenario."
        self._dialog.show("Python", note, code)

    def _maker(self, name: str, scenario: Scenario, notes: list[str]) -> Callable[[], bytes]:
        shown = dict(self._store.results)
        chart = BulkMap(scenario, shown).current if name in MAP.values() else None
        kind = name.rpartition(".")[2]

        def picture() -> bytes:
            from ...files.exports import animation, figure, handout  # they are slow to import

            if name in MAP.values():
                if not (chart and chart.regions):
                    raise ValueError("The map is still being drawn; try again when it is shaded")
                notes.append(chart.remark)
                return figure.map_figure(chart, scenario, kind)
            if name in CLUSTERS.values():
                return figure.clusters_figure(scenario, shown, kind, notes)
            if kind == "html":
                return handout.html(film(scenario, "gamma"))
            if kind == "gif":
                return animation.gif(film(scenario))
            return figure.figure(scenario, shown, kind, notes)

        def prediction() -> bytes:
            if len(names := [group.name for group in groups_of(scenario)]) < 2:
                raise ValueError("Clusters needs two or more populations")
            separated = separation(final_solve(scenario, shown), scenario.means)
            return tables.clusters_json(separated, names).encode()

        if name == "clusters.json":
            return prediction
        if name in TABLES:
            return lambda: TABLES[name](final_solve(scenario, shown).spectrum).encode()
        return (lambda: to_json(scenario).encode()) if name == script.SCENARIO_FILE else picture
