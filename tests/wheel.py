"""Build the wheel, install it in a new environment, and use it away from the checkout."""

import json
import os
import subprocess
import sys
import tempfile
import urllib.request
import venv
from pathlib import Path

from tests.browser.driver import ROOT, free_port, running

PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
ENVIRONMENT = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
CONTENTS = """
import json, pathlib, explorer
from explorer.files.lessons import lesson_titles, read_lesson
from explorer.scenario.presets import ASSETS, presets

package = pathlib.Path(explorer.__file__).parent
print(json.dumps({
    "package": str(package),
    "presets": len(presets()),
    "steps": [len(read_lesson(folder).steps) for folder in lesson_titles()],
    "table": (ASSETS / "samples" / "wine.csv").read_text("utf-8"),
    "scripts": sorted(path.name for path in (package / "views" / "scripts").iterdir()),
}))
"""


def output(command, folder):
    return subprocess.check_output(command, cwd=folder, env=ENVIRONMENT)


def commands(folder):
    return folder / "venv" / ("Scripts" if os.name == "nt" else "bin")


def install(folder):
    output([*PIP, "wheel", "--no-deps", "--wheel-dir", folder, ROOT], folder)
    (wheel,) = folder.glob("*.whl")
    venv.create(folder / "venv", symlinks=os.name != "nt")
    output([*PIP, "--python", folder / "venv", "install", "--no-compile", wheel], folder)


def check_solve(folder):
    command = [commands(folder) / "esd-explorer", "solve", "--preset", "corr", "--json"]
    support = json.loads(output(command, folder))["support"]
    assert len(support) == 3, support


def check_contents(folder):
    found = json.loads(output([commands(folder) / "python", "-c", CONTENTS], folder))
    assets, scripts = ROOT / "assets", ROOT / "explorer" / "views" / "scripts"
    assert Path(found["package"]).resolve().is_relative_to(folder), found["package"]
    assert found["presets"] == len(list(assets.glob("presets/*.json"))), found["presets"]
    assert len(found["steps"]) == len(list(assets.glob("lessons/*"))), found["steps"]
    assert found["table"] == (assets / "samples" / "wine.csv").read_text("utf-8")
    assert found["scripts"] == sorted(path.name for path in scripts.iterdir()), found["scripts"]


def check_page(folder):
    port = free_port()
    command = [commands(folder) / "esd-explorer", "--no-browser", "--port", str(port)]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with (
        running(command, port, cwd=folder, env=ENVIRONMENT, stdout=subprocess.DEVNULL),
        direct.open(f"http://127.0.0.1:{port}/explorer", timeout=60) as response,
    ):
        page = response.read().decode()
    assert "<title>ESD Explorer</title>" in page, page[:500]
    assert "data-root-id" in page, "the page has nothing to draw"


def main():
    with tempfile.TemporaryDirectory(prefix="esd-wheel-") as name:
        for step in (install, check_solve, check_contents, check_page):
            step(Path(name).resolve())
    print("The wheel installs, solves, holds its files and serves the page.")


if __name__ == "__main__":
    main()
