"""Keeps the scenario in the address bar, so that a reload brings it back."""

from collections.abc import Callable, Mapping
from urllib.parse import urlencode

import panel as pn

from ...files.links import address_of, scenario_at
from ...scenario.limits import PAGE
from ...scenario.settings import Scenario
from ...work.state import Store
from ..components.browser import Browser

SCENARIO_KEYS = ("s", "kept", "preset", "gamma", "file")


class AddressBar:
    def __init__(
        self,
        store: Store,
        browser: Browser,
        query: Mapping[str, str],
        load: Callable[[Scenario], None],
    ) -> None:
        """`load` is given the scenario whose data the browser had kept."""
        self._load = load
        self._store, self._browser, self._query = store, browser, query
        self._addressed, self._kept = store.scenario, ""
        self._scenario_query = urlencode({key: query[key] for key in SCENARIO_KEYS if key in query})
        # Changes that are made before the page has loaded would not reach it.
        browser.handlers |= {"ready": lambda: pn.state.onload(self._start), "kept": self._receive}
        self._received = bytearray()

    def _start(self) -> None:
        self._store.param.watch(self._follow, ["scenario", "dragging"])
        self._store.param.watch(self._show, "lesson")
        if "kept" in self._query:
            self._browser.do("recall", self._query["kept"])
        self._follow()

    def _receive(self, piece: str, is_last: bool) -> None:
        if len(self._received) <= PAGE.file_bytes:  # beyond that it is cut short, and so refused
            self._received += piece.encode()
        if not is_last:
            return
        query, kept, self._received = self._query, bytes(self._received), bytearray()
        self._kept = query["kept"] if kept else ""
        self._store.work(
            "opening", lambda: scenario_at(query, kept), self._load, "The link was not opened"
        )

    def _follow(self, *_: object) -> None:
        store = self._store
        # During a lesson the address holds the step and the scenario from before the lesson.
        if not (store.dragging or store.lesson or store.scenario is self._addressed):
            scenario = self._addressed = store.scenario
            store.work("address", lambda: address_of(scenario), self._set_address)

    def _set_address(self, address: tuple[str, tuple[str, str] | None]) -> None:
        self._scenario_query, kept = address
        if kept and kept[0] != self._kept:
            self._kept = kept[0]
            self._browser.do("keep", *kept)
        self._show()

    def _show(self, *_: object) -> None:
        parts = self._scenario_query, self._store.lesson
        self._browser.do("address", "&".join(filter(None, parts)))
