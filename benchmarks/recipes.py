"""Run the manual's recipes, and save their figures."""

import re
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib.pyplot as plt

from explorer.cli import main

DOCS = Path(__file__).resolve().parents[1] / "docs"
RECIPES = re.findall(r"```python\n(.*?)```", (DOCS / "recipes.md").read_text("utf-8"), re.DOTALL)


def run(number: int, figure: Path) -> dict[str, Any]:
    """The variables that a recipe leaves."""
    names: dict[str, Any] = {}
    plt.switch_backend("agg")
    plt.figure(figsize=(5.4, 3.2), layout="constrained")
    with TemporaryDirectory() as folder, chdir(folder):
        exec(RECIPES[number - 1], names)
        if plt.gcf().axes:
            plt.savefig(figure, dpi=120)
        else:
            main(["denoise", "phantom.npy", "clean.npy", "--plot", str(figure), "--force"])
    plt.close("all")
    return names


if __name__ == "__main__":
    for k in range(1, len(RECIPES) + 1):
        run(k, DOCS / "figures" / f"recipe-{k}.png")
