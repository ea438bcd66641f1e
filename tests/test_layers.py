"""Imports follow the one-way flow of the data."""

import ast
import re
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

import solver_core

ROOT = Path(__file__).parents[1]
#: Each part of a package may import only from itself and from earlier rows.
ORDER = {
    "solver_core": [
        "checks",
        "covariances rows",
        "compute",
        "model",
        "equations",
        "simulation mixandmix edge_newton",
        "spectra",
        "splitting",
        "diagnostics",
        "inference",
        "volumes",
        "__init__",
    ],
    "explorer": [
        "scenario",
        "reading",
        "tables",
        "results",
        "plots",
        "files",
        "work",
        "views",
        "server",
        "cli",
        "notebook",
        "main __init__",
    ],
}
WIDGETS = ("panel", "bokeh")
FORBIDDEN = {
    "solver_core": (*WIDGETS, "holoviews", "param", "explorer", "pandas", "matplotlib"),
    "explorer/scenario": (*WIDGETS, "holoviews", "param"),
    "explorer/reading": (*WIDGETS, "holoviews", "param"),
    "explorer/tables": (*WIDGETS, "holoviews", "param"),
    "explorer/results": (*WIDGETS, "holoviews", "param"),
    "explorer/plots": ("panel", "param"),
    "explorer/files": (*WIDGETS, "param"),
    "explorer/work": (*WIDGETS, "holoviews"),
    "explorer/views": ("explorer.work.engine", "explorer.scenario.mixture", "scipy"),
}


#: Private by their spelling, but documented by Python or by Panel.
DOCUMENTED = {
    "_asdict",
    "_replace",
    "_fields",
    "_make",
    "_exit",
    "_send_msg",
    "_esm",
    "_importmap",
    "_rename",
}
#: Set in the bodies of our own subclasses.
OURS = {"_names", "_watch", "_cleaning"}
#: BokehJS documents its models, and not its views or its modules.
INSIDE_BOKEHJS = r"Bokeh\.(?:index|require)|\bshadow_el\b|(?<=\.)(?:frame\b|_\w+)"


def imported(folder):
    """Each file below the folder, with each dotted name that it imports."""
    paths = [path.relative_to(ROOT) for path in (ROOT / folder).rglob("*.py")]
    assert paths
    for path in paths:
        for node in ast.walk(ast.parse((ROOT / path).read_text("utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                name = "." * node.level + (node.module or "")
                module = resolve_name(name, ".".join(path.parent.parts))
                yield from ((path, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("package", ORDER)
def test_each_folder_imports_only_from_those_before_it(package):
    rank = {part: row for row, parts in enumerate(ORDER[package]) for part in parts.split()}
    present = {path.relative_to(ROOT).parts[1] for path in (ROOT / package).rglob("*.py")}
    assert {name.removesuffix(".py") for name in present} == set(rank)
    for path, name in imported(package):
        home, (top, _, rest) = path.parts[1].removesuffix(".py"), name.partition(".")
        if top == package and (other := rest.partition(".")[0]) != home:
            assert rank[other] < rank[home], f"{path} imports {name}"


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_each_folder_keeps_clear_of_what_is_not_its_job(folder):
    banned = tuple(f"{name}." for name in FORBIDDEN[folder])
    assert [pair for pair in imported(folder) if f"{pair[1]}.".startswith(banned)] == []


def test_the_app_uses_only_the_librarys_public_names():
    used = {name for _, name in imported("explorer") if name.startswith("solver_core.")}
    assert used
    assert used <= {f"solver_core.{name}" for name in solver_core.__all__}


@pytest.mark.parametrize("package", ORDER)
def test_no_files_import_each_other(package):
    """Not through a third file either, nor inside a function."""
    files = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
        for path in (ROOT / package).rglob("*.py")
    }
    graph = TopologicalSorter()
    for path, name in imported(package):
        if target := files.get(name) or files.get(name.rpartition(".")[0]):
            graph.add(path, target.relative_to(ROOT))
    assert list(graph.static_order())  # it raises CycleError, which lists the files


def test_no_code_that_runs_in_threads_swaps_the_warning_filters():
    """`catch_warnings` changes them for the whole process. The command has one thread."""
    users = [
        path.relative_to(ROOT).as_posix()
        for package in ORDER
        for path in (ROOT / package).rglob("*.py")
        if "catch_warnings(" in path.read_text("utf-8")
    ]
    assert [path for path in users if not path.startswith("explorer/cli/")] == []


def private_names(path):
    """Those of libraries: used on another object, inherited, or set in a subclass's body."""
    used, defined = set(), set()
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        match node:
            case ast.Attribute(value=ast.Name(id="self"), ctx=ast.Store(), attr=name):
                defined.add(name)
            case ast.FunctionDef(name=name) | ast.AsyncFunctionDef(name=name):
                defined.add(name)
            case ast.ClassDef(bases=bases, body=body):
                targets = (
                    getattr(line, "targets", [getattr(line, "target", None)]) for line in body
                )
                own = {name.id for names in targets for name in names if isinstance(name, ast.Name)}
                is_plain = not bases or ast.unparse(bases[0]) in ("NamedTuple", "Settings")
                (defined if is_plain else used).update(own)
            case ast.Attribute(attr=name) | ast.alias(name=name):
                used.add(name)
            case ast.Call(
                func=ast.Name(id="getattr" | "hasattr" | "setattr"),
                args=[_, ast.Constant(value=name), *_],
            ):
                used.add(name)
    return {name for name in used if re.fullmatch("_[a-z_]*[a-z]", name)}, defined


def test_the_manual_lists_each_private_name_of_a_library_that_we_use():
    used, defined = (
        set().union(*sets)
        for sets in zip(
            *(private_names(path) for package in ORDER for path in (ROOT / package).rglob("*.py")),
            strict=True,
        )
    )
    for path in (ROOT / "explorer").rglob("*.js"):
        used |= set(re.findall(INSIDE_BOKEHJS, path.read_text("utf-8")))
    manual = (ROOT / "docs/code.md").read_text("utf-8").partition("## Private names")[2]
    listed = set(re.findall(r"`([\w.]+)`", "".join(re.findall(r"(?m)^\|[^|]*", manual))))
    assert used - defined - DOCUMENTED - OURS == listed
