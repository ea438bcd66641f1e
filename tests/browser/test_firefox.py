"""A short run in Firefox, over WebDriver BiDi."""

import itertools
import json
import shutil
import subprocess
import time
from contextlib import closing

import pytest
from websocket import create_connection

from tests.browser.driver import COLUMNS, PATIENCE_SECONDS, PLACE, THUMB, free_port, running

FIREFOX = shutil.which("firefox-esr") or shutil.which("firefox")
ELEMENT = """(function find(selector, text = "", root = document) {
    for (const element of root.querySelectorAll("*")) {
        if (element.matches(selector) && element.textContent.includes(text)) return element
        const inner = element.shadowRoot && find(selector, text, element.shadowRoot)
        if (inner) return inner
    }
})"""
CENTRE = """element => {
    const box = element?.getBoundingClientRect()
    return box?.width ? [box.x + box.width / 2, box.y + box.height / 2] : null
}"""


class Firefox:
    def __init__(self, socket):
        self._socket, self._ids, self.errors = socket, itertools.count(1), []
        self.send("session.new", capabilities={})
        self.send("session.subscribe", events=["log.entryAdded"])
        self.tab = {"context": self.send("browsingContext.create", type="tab")["context"]}

    def send(self, method, **params):
        self._socket.send(json.dumps({"id": next(self._ids), "method": method, "params": params}))
        while (answer := json.loads(self._socket.recv()))["type"] == "event":
            if answer["params"]["level"] == "error":
                self.errors.append(answer["params"]["text"])
        assert answer["type"] == "success", answer
        return answer["result"]

    def until(self, script, condition=bool):
        """The script's value, once it meets the condition and a second look gives the same."""
        deadline, last = time.monotonic() + PATIENCE_SECONDS, None
        while time.monotonic() < deadline:
            expression = f"JSON.stringify(({script}) ?? null)"
            result = self.send(
                "script.evaluate", expression=expression, target=self.tab, awaitPromise=False
            )
            value = json.loads(result["result"]["value"]) if "result" in result else None
            if value and value == last and condition(value):
                return value
            last = value
            time.sleep(0.1)
        raise AssertionError(f"it stayed at {last}")

    def drag(self, *places):
        first, *others = (
            {"type": "pointerMove", "x": round(x), "y": round(y), "duration": 100}
            for x, y in places
        )
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [first, down, *others, up]}
        self.send("input.performActions", actions=[mouse], **self.tab)

    def click(self, selector, text=""):
        self.drag(self.until(f"({CENTRE})({ELEMENT}({selector!r}, {text!r}))"))

    def shows(self, selector, text):
        self.until(f"!!{ELEMENT}({selector!r}, {text!r})")


@pytest.fixture
def firefox(tmp_path):
    port, quiet = free_port(), {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    command = [FIREFOX, "--headless", "--profile", tmp_path, "--remote-debugging-port", str(port)]
    with running(command, port, **quiet):
        options = {
            "timeout": PATIENCE_SECONDS,
            "suppress_origin": True,
            "http_no_proxy": ["127.0.0.1"],
        }
        with closing(create_connection(f"ws://127.0.0.1:{port}/session", **options)) as socket:
            yield Firefox(socket)


@pytest.mark.skipif(not FIREFOX, reason="Firefox is not installed")
def test_a_slider_a_tick_a_tab_and_a_menu_work(firefox, address):
    size = {"width": 1440, "height": 900}
    firefox.send("browsingContext.setViewport", viewport=size, **firefox.tab)
    firefox.send("browsingContext.navigate", url=f"{address}?preset=two-deltas", **firefox.tab)
    firefox.shows("div", "5 draws")
    x, y = firefox.until(f"({THUMB})({ELEMENT}('[type=range]'))")
    firefox.drag((x, y), (x + 40, y))
    firefox.shows("div", "1 bulk · mass")

    start = firefox.until(f"""({CENTRE})({ELEMENT}('[aria-label^="Eigenvalue 2"]'))""")
    end = firefox.until(f"({PLACE})(['density', 4, 0])")
    firefox.drag(start, (end[0], start[1]))
    firefox.until(f"({COLUMNS})('rug 0').x", lambda ticks: ticks == pytest.approx([1, 4], abs=0.1))

    firefox.click("[role=tab]", "Splitting")
    firefox.until(f"({COLUMNS})('cusps').x")
    firefox.click("button", "Lessons")
    firefox.click("[role=menuitem]", "When a gap closes")
    firefox.shows("div", "1 of ")
    assert firefox.errors == []
