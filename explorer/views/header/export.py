"""The Export menu."""

import io
from collections.abc import Callable
from functools import cached_property, partial

import panel as pn

from ...files.exports import cleaned, components, script, tables
from ...files.stored import to_json
from ...results.bulk_map import BulkMap
from ...results.film import film
from ...results.spectrum import final_solve
from ...results.tail import has_tail, tail_note
from ...scenario.settings import Scenario
from ...work.state import Store
from ..controls.widgets import Menu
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
NUMBERS = {
    "Curve as CSV": "curve.csv",
    "Curve as JSON": "curve.json",
    "Parts as CSV": "parts.csv",
    "Bulks as CSV": "bulks.csv",
    "Bulks as JSON": "bulks.json",
}
FROM_COUNT = {"Components as CSV": "components.csv", "Scores as CSV": "scores.csv"}
FROM_FIT = {
    "Eigenvalues as CSV": "eigenvalues.csv",
    "Cleaned covariance as CSV": "cleaned.csv",
    "Cleaned covariance as .npy": "cleaned.npy",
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
        own = FROM_COUNT | FROM_FIT if self._store.study else {}
        groups = own, (MAP if self._store.shows("map") else {}) | PICTURES, NUMBERS, SCENARIO
        self._menu.offer(
            *(
                {label: partial(self._export, name) for label, name in group.items()}
                for group in groups
            )
        )

    @cached_property
    def _download(self) -> pn.widgets.FileDownload:
        download = pn.widgets.FileDownload(label="0", visible=False)
        # Only a click starts a download, so a new label makes the browser count one.
        download.jscallback(label="cb_obj.clicks++")
        self._layout.append(download)
        return download

    def _export(self, name: str) -> None:
        scenario = self._store.scenario
        notes = [tail_note(scenario)] * (name.startswith("bulks") and has_tail(scenario))
        if name.startswith("cleaned") and (refusal := cleaned.too_wide(self._store.study)):
            name, notes = "eigenvalues.csv", [f"{refusal} These are its eigenvalues."]

        download = self._download

        def deliver(data: bytes) -> None:
            download.param.update(
                file=io.BytesIO(data), filename=name, label=str(int(download.label) + 1)
            )
            self._store.complain(" ".join(notes))

        if name:
            make = self._maker(name, scenario, notes)
            self._store.work(f"export {name}", make, deliver, "Not exported")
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
        study, kind = self._store.study, name.rpartition(".")[2]

        def picture() -> bytes:
            from ...files.exports import animation, figure, handout  # they are slow to import

            if name in MAP.values():
                if not (chart and chart.regions):
                    raise ValueError("The map is still being drawn; try again when it is shaded")
                notes.append(chart.remark)
                return figure.map_figure(chart, scenario, kind)
            if kind == "html":
                return handout.html(film(scenario, "gamma"))
            if kind == "gif":
                return animation.gif(film(scenario))
            return figure.figure(scenario, shown, kind, notes)

        def from_fit() -> bytes:
            notes.extend(cleaned.fit_notes(study))
            if name == "eigenvalues.csv":
                return cleaned.eigenvalues_csv(study)
            return cleaned.covariance_file(study, kind)

        def from_count() -> bytes:
            notes.extend(components.count_notes(study))
            write = components.scores_csv if name == "scores.csv" else components.loadings_csv
            return write(study)

        makers: dict[str, Callable[[], bytes]] = {
            **dict.fromkeys((MAP | PICTURES).values(), picture),
            **dict.fromkeys(FROM_FIT.values(), from_fit),
            **dict.fromkeys(FROM_COUNT.values(), from_count),
            script.SCENARIO_FILE: lambda: to_json(scenario).encode(),
        }
        return makers.get(
            name, lambda: TABLES[name](final_solve(scenario, shown).spectrum).encode()
        )
