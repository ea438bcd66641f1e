"""The manual's notebook in a real JupyterLab, and its app under `panel serve`."""

import json
import os
import re
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.driver import ROOT, Explorer, free_port, panel_serve, running

MANUAL = re.findall(
    r"```python\n(.*?)```", (ROOT / "docs/notebooks.md").read_text("utf-8"), re.DOTALL
)
# The manual's first example is two cells.
CELLS = [*re.split(r"(?<=end the cell here)\n", MANUAL[0]), "print('gamma is', controls.gamma)"]
CELLS += ["controls.gamma = 0.01", "controls.widgets", "explorer.plot(controls.spectrum)"]


BARS = """() => Bokeh.documents.flatMap(document => [...document.all_models]).filter(
    model => model.visible && model.data_source?.name == "histogram" && model.data_source.length
).length"""


def notebook():
    empty = {"cell_type": "code", "metadata": {}, "outputs": [], "execution_count": None}
    kernel = {"name": "python3", "display_name": "Python 3"}
    cells = [empty | {"source": source} for source in CELLS]
    return {"cells": cells, "metadata": {"kernelspec": kernel}, "nbformat": 4, "nbformat_minor": 4}


def jupyter_lab(port, folder):
    return [
        *(sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", f"--port={port}"),
        *("--ip=127.0.0.1", "--IdentityProvider.token=test", f"--ServerApp.root_dir={folder}"),
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
    ]


def test_python_and_the_sliders_move_each_other_and_the_plot(browser, tmp_path):
    (tmp_path / "class.ipynb").write_text(json.dumps(notebook()))
    port = free_port()
    folders = ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | {name: str(tmp_path / name) for name in folders}
    with running(jupyter_lab(port, tmp_path), port, env=environment, stderr=subprocess.DEVNULL):
        app = Explorer(browser.new_page(viewport={"width": 1440, "height": 2000}))
        page = app.page
        page.route("https://**", lambda route: route.abort())
        page.goto(f"http://127.0.0.1:{port}/lab/tree/class.ipynb?token=test")
        expect(page.get_by_text("| Idle")).to_be_visible()

        def run(cell):
            page.locator(".jp-CodeCell .cm-content").nth(cell).click()
            page.keyboard.press("Control+Enter")

        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.locator(".lm-Menu").get_by_text("Run All Cells", exact=True).click()
        box, status = app.box("Aspect ratio"), page.locator(".status-line div")
        expect(box).to_have_value("0.01")
        expect(app.box("Loud: weight")).to_have_value("0.2")
        expect(status).to_contain_text(re.compile(r"^1 bulk.* m?s$"))  # and no draws
        assert page.evaluate(BARS) == 0
        expect(page.get_by_text("gamma is 0.95")).to_be_visible()

        page.get_by_role("slider", name="Aspect ratio").first.press("End")
        expect(box).to_have_value("10")
        run(2)
        expect(page.get_by_text("gamma is 10")).to_be_visible()
        run(3)
        expect(box).to_have_value("0.01")
        box.fill("-1")
        box.press("Enter")
        expect(page.get_by_text("below the limit").first).to_be_visible()
        app.press("Monte Carlo")
        app.type("Draws", 3)
        expect(status).to_contain_text("3 draws")
        app.until(lambda: page.evaluate(BARS))
        page.close()
    assert {fault for fault in app.faults if fault.startswith("request")} == set()


def test_the_manuals_app_is_made_of_the_pages_parts(browser, tmp_path):
    (file := tmp_path / "mine.py").write_text(MANUAL[1], "utf-8")
    assert len(MANUAL[1].splitlines()) <= 15
    with running(panel_serve(port := free_port(), str(file)), port):
        app = Explorer(browser.new_page(viewport={"width": 1440, "height": 900}))
        app.page.goto(f"http://127.0.0.1:{port}/mine")
        expect(app.status).to_contain_text(re.compile("^2 bulks.*5 draws"))
        expect(app.page.get_by_text("Top edge: 18.27")).to_be_visible()
        app.until(lambda: list(app.data("cusps")["label"]) == ["0.784"])
        app.page.locator(".noUi-handle").press("Home")
        expect(app.box("Aspect ratio γ = M/N, typed")).to_have_value("5")
        expect(app.status).to_contain_text("1 bulk ")
        app.until(lambda: app.data("now")["y"].tolist() == [5])
        app.type("Eigenvalues", "1, -8")
        expect(app.page.get_by_text("-8 is negative")).to_be_visible()
        app.type("Eigenvalues", "1")
        expect(app.page.get_by_text(f"Top edge: {(1 + 5**0.5) ** 2:.2f}")).to_be_visible()
        app.press("Log x")
        app.until(lambda: app.x_range("density")[0] > 0)
        app.page.close()
    assert app.faults == []
