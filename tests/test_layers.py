"""Imports follow the one-way flow of the data."""

import ast
from importlib.util import resolve_name
from pathlib import Path

import pytest

import solver_core

ROOT = Path(__file__).parents[1]
PAGE = ("panel", "panel_material_ui", "bokeh", "holoviews", "explorer.views", "explorer.page")
STATE = (*PAGE, "param", "explorer.state", "explorer.engine")
FORBIDDEN = {
    "solver_core/**/*.py": (*STATE, "explorer", "pandas", "matplotlib"),
    "explorer/scenario.py": (*STATE, "explorer.model", "explorer.results", "explorer.files"),
    "explorer/model.py": (*STATE, "explorer.results", "explorer.files"),
    "explorer/results/*.py": (*STATE, "explorer.files"),
    "explorer/files/*.py": STATE,
    "explorer/state.py": (*PAGE, "explorer.engine", "explorer.results"),
    "explorer/engine.py": PAGE,
    "explorer/views/*.py": ("explorer.engine", "explorer.page", "explorer.model", "scipy"),
}


def imported(pattern):
    paths = list(ROOT.glob(pattern))
    assert paths
    for path in paths:
        package = ".".join(path.relative_to(ROOT).parent.parts)
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path.name, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package)
                yield from ((path.name, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("pattern", FORBIDDEN)
def test_nothing_is_imported_from_further_on(pattern):
    banned = tuple(f"{name}." for name in FORBIDDEN[pattern])
    assert [pair for pair in imported(pattern) if f"{pair[1]}.".startswith(banned)] == []


def test_the_app_uses_only_the_librarys_public_names():
    used = {name for _, name in imported("explorer/**/*.py") if name.startswith("solver_core.")}
    assert used
    assert used <= {f"solver_core.{name}" for name in solver_core.__all__}
