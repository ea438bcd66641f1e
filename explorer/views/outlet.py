"""Ways out of the page: the address bar, Share, and the Export menu."""

from collections.abc import Callable, Mapping
from typing import Any

import panel_material_ui as pmui

from ..files.exports import script
from ..files.exports import tables as export
from ..files.exports.figure import figure
from ..files.links import address_of, link_of, scenario_at
from ..files.stored import to_json
from ..results.spectrum import solve_scenario
from ..scenario.settings import Scenario
from ..work.state import Store
from .browser import Browser

TABLES = {
    "curve.csv": export.curve_csv,
    "curve.json": export.curve_json,
    "bulks.csv": export.bulks_csv,
    "bulks.json": export.bulks_json,
}
MENU = {
    "Figure as SVG": "spectrum.svg",
    "Figure as PNG": "spectrum.png",
    "Curve as CSV": "curve.csv",
    "Curve as JSON": "curve.json",
    "Bulks as CSV": "bulks.csv",
    "Bulks as JSON": "bulks.json",
    "Save scenario": script.SCENARIO_FILE,
    "Copy as Python": "",
}
STYLE: dict[str, Any] = {"variant": "text", "margin": (0, 4), "sx": {"color": "white"}}


class Outlet:
    def __init__(self, store: Store, query: Mapping[str, str]) -> None:
        self._store, self._query = store, query
        self._browser = Browser(self._hear, self._restore, store.complain)
        self._addressed, self._kept = store.scenario, ""

    def widgets(self) -> list[Any]:
        items = [{"label": label} for label in MENU]
        menu = pmui.MenuButton(
            label="Export",
            icon="download",
            items=items,
            on_click=lambda item: self._export(MENU[item["label"]]),
            **STYLE,
        )
        share = pmui.Button(label="Share", icon="link", on_click=self._share, **STYLE)
        return [share, menu, self._browser]

    def _hear(self, event: str) -> None:
        if event == "save":
            self._export(script.SCENARIO_FILE)
        elif event == "ready":
            self._store.param.watch(self._follow, ["scenario", "dragging"])
            if "kept" in self._query:
                self._browser.do("recall", key=self._query["kept"])
            self._follow()

    def _restore(self, key: str, kept: bytes) -> None:
        self._kept = key if kept else ""
        query = self._query
        self._store.work(
            "opening", lambda: scenario_at(query, kept), self._store.load, "The link was not opened"
        )

    def _follow(self, *_: object) -> None:
        """Keep the scenario in the address, so that a reload brings it back."""
        store = self._store
        # In a lesson the address keeps the reader's own scenario.
        if not (store.dragging or store.in_lesson or store.scenario is self._addressed):
            scenario = self._addressed = store.scenario
            store.work("address", lambda: address_of(scenario), self._set_address)

    def _set_address(self, address: tuple[str, tuple[str, str] | None]) -> None:
        query, kept = address
        if kept and kept[0] != self._kept:
            self._kept = kept[0]
            self._browser.do("keep", key=kept[0], text=kept[1])
        self._browser.do("address", query=query)

    def _share(self, _: object) -> None:
        query = link_of(self._store.scenario)
        note = (
            "This link restores the whole scenario, with its seed."
            if query
            else "The uploaded data do not fit in a link. Send the scenario file instead; it "
            "opens from the Data tab."
        )
        self._browser.do("show", title="Share", note=note, query=query or "", text="")

    def _export(self, name: str) -> None:
        scenario = self._store.scenario
        if name:
            self._store.work(
                f"export {name}",
                self._maker(name, scenario),
                lambda data: self._browser.download(name, data),
                "Not exported",
            )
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
        self._browser.do("show", title="Python", note=note, query="", text=code)

    def _maker(self, name: str, scenario: Scenario) -> Callable[[], bytes]:
        shown, sample = self._store.solved, self._store.sample

        def make() -> bytes:
            if name == script.SCENARIO_FILE:
                return to_json(scenario).encode()
            # Never export a preview, or a curve that the settings have left behind.
            solved = (
                shown
                if shown and shown.answers(scenario) and not shown.preview
                else solve_scenario(scenario)
            )
            if name in TABLES:
                return TABLES[name](solved.spectrum).encode()
            drawn = sample if sample and sample.solved is solved else None
            return figure(scenario, solved, drawn, name.rpartition(".")[2])

        return make
