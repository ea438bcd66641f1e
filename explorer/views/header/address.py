"""Keeps the scenario in the address bar, so that a reload brings it back."""

from collections.abc import Mapping
from urllib.parse import parse_qsl, urlencode

import panel as pn

from ...files.links import address_of, edits_of, scenario_at
from ...scenario.limits import PAGE
from ...work.state import Store
from ..components.browser import Browser
from .lessons import Lessons

SCENARIO_KEYS = ("s", "kept", "preset", "gamma", "file")


class AddressBar:
    """Each step of a lesson is an entry in the browser's history."""

    def __init__(
        self, store: Store, browser: Browser, query: Mapping[str, str], lessons: Lessons
    ) -> None:
        self._lessons, self._edits, self._is_travelling = lessons, "", False
        self._store, self._browser, self._query = store, browser, query
        self._addressed, self._kept = store.scenario, ""
        self._scenario_query = urlencode({key: query[key] for key in SCENARIO_KEYS if key in query})
        # Changes that are made before the page has loaded would not reach it.
        browser.handlers |= {"ready": lambda: pn.state.onload(self._start), "kept": self._receive}
        browser.handlers["went"] = self._go
        self._received = bytearray()

    def _go(self, search: str) -> None:
        """The browser went back or forward, and so has this entry already."""
        query = dict(parse_qsl(str(search).lstrip("?")))
        self._is_travelling = True
        self._lessons.go_to(query)
        self._is_travelling = False

    def _start(self) -> None:
        self._store.param.watch(self._follow, ["scenario", "dragging"])
        self._store.param.watch(self._turn, "lesson")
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
            "opening",
            lambda: scenario_at(query, kept),
            self._lessons.load_outside_lesson,
            "The link was not opened",
        )

    def _follow(self, *_: object) -> None:
        store = self._store
        # During a lesson the address holds the step and the scenario from before the lesson.
        scenario = store.scenario
        if store.dragging:
            return
        if store.lesson:
            self._edits = edits_of(scenario, self._scenario_query) * (
                scenario != self._lessons.step
            )
            self._show()
        elif scenario is not self._addressed:
            self._addressed = scenario
            store.work("address", lambda: address_of(scenario), self._set_address)

    def _turn(self, _: object) -> None:
        self._edits = ""
        self._show("address" if self._is_travelling else "entry")

    def _set_address(self, address: tuple[str, tuple[str, str] | None]) -> None:
        self._scenario_query, kept = address
        if kept and kept[0] != self._kept:
            self._kept = kept[0]
            self._browser.do("keep", *kept)
        self._show()

    def _show(self, action: str = "address") -> None:
        parts = self._scenario_query, self._store.lesson, self._edits
        self._browser.do(action, "&".join(filter(None, parts)))
