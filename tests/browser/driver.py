"""A server on this machine, and the page as a user works it."""

import os
import shutil
import socket
import subprocess
import sys
import sysconfig
import time
from collections import defaultdict
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

ROOT = Path(__file__).resolve().parents[2]
PATIENCE_SECONDS = float(os.environ.get("ESD_TEST_PATIENCE", 40))
expect.set_options(timeout=1000 * PATIENCE_SECONDS)

# Models that were replaced linger for a while, so take the newest.
FIND = """name => [...Bokeh.documents[0].all_models].findLast(model => model.name === name)"""
# A mark that is absent has no renderer, or a hidden one.
COLUMNS = """name => {
    const drawn = [...Bokeh.documents[0].all_models].findLast(m => m.data_source?.name === name)
    return drawn?.visible && Object.fromEntries(Object.entries(drawn.data_source.data).map(
        ([key, column]) => [key, /^(image|xs|ys)$/.test(key) ? [column.length] : [...column]]))
}"""
PLACE = f"""([name, x, y]) => {{
    const plot = ({FIND})(name), view = plot && Bokeh.index.find_one(plot)
    if (!view?.frame?.bbox.width) return null
    const box = view.canvas_view.el.getBoundingClientRect()
    return [box.left + view.frame.x_scale.compute(x), box.top + view.frame.y_scale.compute(y)]
}}"""
TWO_FRAMES = "() => new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)))"
# Our sliders span their tracks, with a thumb of 14 pixels. Other elements are the thumb itself.
THUMB = """slider => {
    const {left, top, width, height} = slider.getBoundingClientRect()
    const share = (slider.value - slider.min) / (slider.max - slider.min)
    return [left + (width > 50 ? 7 + share * (width - 14) : width / 2), top + height / 2]
}"""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(command, port, host="127.0.0.1", **options):
    """Run a server until the block ends."""
    process = subprocess.Popen(command, **{"cwd": ROOT} | options)
    try:
        for _ in range(600):
            with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
                if probe.connect_ex((host, port)) == 0 or process.poll() is not None:
                    break
            time.sleep(0.1)
        assert process.poll() is None, "the server did not start"
        yield process
    finally:
        process.terminate()
        process.wait(30)


def shipped_command(port, *options):
    command = shutil.which("esd-explorer", path=sysconfig.get_path("scripts"))
    return [command, "--no-browser", "--port", str(port), *options]


def panel_serve(port, *apps):
    address = ["--address", "127.0.0.1", "--port", str(port)]
    origin = ["--allow-websocket-origin", f"127.0.0.1:{port}"]
    return [sys.executable, "-m", "panel", "serve", *(apps or ["explorer"]), *address, *origin]


class Explorer:
    def __init__(self, page):
        self.page, self.faults = page, []
        page.set_default_timeout(1000 * PATIENCE_SECONDS)
        page.on("console", lambda note: note.type == "error" and self.faults.append(note.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on("request", self._check_request)
        self.status = page.get_by_role("status").locator("div").or_(page.locator("#status"))
        self.warning = page.locator(".warning")

    def _check_request(self, request):
        if not request.url.startswith(("http://127.0.0.1:", "http://[::1]:", "data:", "blob:")):
            self.faults.append(f"request to {request.url}")

    def open(self, url):
        self.page.goto(url)
        expect(self.status).to_contain_text("KS")
        expect(self.page.get_by_role("tablist")).to_be_visible()
        return self

    def box(self, label):
        return self.page.get_by_role("textbox", name=label).first

    def type(self, label, text):
        self.box(label).fill(str(text))
        self.box(label).blur()

    def choose(self, label, option):
        menu = self.page.get_by_role("combobox", name=label).first
        menu.select_option(menu.locator("option", has_text=option).first.get_attribute("value"))

    def thumb(self, label):
        return self.page.get_by_role("slider", name=label).first.evaluate(THUMB)

    def press(self, name, role="button"):
        self.page.get_by_role(role, name=name).first.click()

    def upload(self, button, path):
        with self.page.expect_file_chooser() as chooser:
            self.press(button)
        chooser.value.set_files(path)

    def export(self, item, folder):
        self.press("Export")
        with self.page.expect_download() as download:
            self.press(item, role="menuitem")
        path = folder / download.value.suggested_filename
        download.value.save_as(path)
        return path

    def data(self, name):
        columns = self.page.evaluate(COLUMNS, name) or {}
        return defaultdict(lambda: np.empty(0), {k: np.array(v) for k, v in columns.items()})

    def place(self, plot, x, y):
        return self.settled(lambda: self.page.evaluate(PLACE, [plot, x, y]))

    def settled(self, measure):
        """What `measure` gives, once it gives something that a paint no longer changes."""
        found = [None]

        def is_still():
            self.page.evaluate(TWO_FRAMES)
            found.append(measure())
            return found[-1] is not None and found[-1] == found[-2]

        self.until(is_still)
        return found[-1]

    def x_range(self, plot):
        return self.page.evaluate(f"n => (r => [r.start, r.end])(({FIND})(n).x_range)", plot)

    def tooltips(self):
        return self.page.evaluate(f"({FIND})('density').toolbar.tools.map(tool => tool.tooltips)")

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not condition():
            assert time.monotonic() < deadline, "the page never reached the expected state"
            self.page.wait_for_timeout(50)
