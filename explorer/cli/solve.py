"""Solve one mixture, print its bulks, and write the files that were asked for."""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TypeVar
from urllib.parse import parse_qsl, urlsplit

from tqdm import tqdm

from solver_core import ConvergenceWarning

from ..files import imports
from ..files.exports import script, tables
from ..files.exports.figure import FORMATS, figure
from ..files.links import link_of, scenario_at
from ..files.readers.read import read_covariances, read_draws, read_observed, understand
from ..files.readers.tables import Options
from ..files.readers.typed import parse_list, parse_number
from ..files.readers.workbook import Sheets
from ..files.stored import from_json, to_json
from ..results.observed import judge
from ..results.spectrum import Solved, solve_scenario
from ..results.verdict import as_data, verdict
from ..scenario import limits
from ..scenario.edits import Edits
from ..scenario.presets import preset
from ..scenario.rows import KINDS
from ..scenario.settings import Scenario, checked
from . import say

Content = TypeVar("Content")
TABLE_FLAGS = ("label", "drop", "keep", "header", "transpose", "standardise")
NOT_CONVERGED = 1
LOCAL_PAGE = "http://127.0.0.1:5006/explorer"


def run(arguments: argparse.Namespace) -> int:
    if arguments.plot and _suffix(arguments.plot) not in FORMATS:
        raise ValueError(f"--plot {arguments.plot} must end in .svg, .png or .pdf")
    # Notes wait for success, so that bad input gives one line and no more.
    notes: list[str] = []
    with limits.using(limits.LIBRARY), warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        warnings.filterwarnings("ignore", "The top bulk has too few")  # the verdict says so
        scenario = _with_settings(_source(arguments, notes), arguments, notes)
        link = _link(scenario) if arguments.link else None
        if arguments.python and not arguments.save and script.needs_file(scenario):
            raise ValueError(
                "The matrices are too large for a script; add --save FILE for it to read"
            )
        # With disable=None there is a bar only on a terminal.
        with tqdm(
            total=1,
            delay=0.5,
            leave=False,
            disable=None,
            bar_format="Solving {l_bar}{bar}| {elapsed}",
        ) as bar:
            solved = solve_scenario(scenario, lambda done: bar.update(done - bar.n))
        judged = judge(scenario, solved) if scenario.observed else None
        _write_files(arguments, solved, notes)
    esd = solved.spectrum
    notes += verdict(judged) if judged else []
    for note in filter(None, [*notes, esd.message]):
        say(note)
    found = as_data(judged) if judged else None
    print(tables.bulks_json(esd, found).rstrip() if arguments.json else link or format(esd, "all"))
    return 0 if esd.converged else NOT_CONVERGED


def _read(path: str, reader: Callable[[bytes], Content]) -> Content:
    most = limits.current().file_bytes
    try:
        if Path(path).stat().st_size > most:
            raise ValueError(f"it is larger than the limit of {most / 1e6:.0f} MB")
        with open(path, "rb") as file:
            return reader(file.read(most))
    except ValueError as error:
        raise ValueError(f"{path}: {error}") from None


def _source(arguments: argparse.Namespace, notes: list[str]) -> Scenario:
    given = {
        key: value for key in TABLE_FLAGS if (value := getattr(arguments, key)) not in (None, False)
    }
    if given and not arguments.data:
        raise ValueError(f"--{next(iter(given))} is one of the options that go with --data")
    if arguments.preset is not None:
        return preset(arguments.preset)
    if arguments.scenario is not None:
        if arguments.scenario.startswith(("http://", "https://")):
            return scenario_at(dict(parse_qsl(urlsplit(arguments.scenario).query)))
        return _read(arguments.scenario, from_json)
    scenario = checked({})
    if arguments.data is not None:
        name = Path(arguments.data).name
        options = Options(**given, sheet=arguments.sheet)

        def imported_from(data: bytes) -> imports.Imported:
            understood = understand(name, data, options, Sheets(options.sheet))
            return imports.from_table(name, understood.table(), understood.class_prefix)

        imported = _read(arguments.data, imported_from)
        notes += imported.report
        return scenario.edited(imported.edits)
    for number, path in enumerate(arguments.covariance):
        name = Path(path).name
        read = _read(path, partial(read_covariances, name, sheet=arguments.sheet))
        imported = imports.from_covariances(scenario, name, read, "new" if number else "all")
        scenario = scenario.edited(imported.edits)
        notes += [f"{name}: {note}" for note in read.notes]
    if arguments.gamma is None:
        raise ValueError("--covariance needs --gamma, the ratio M/N of columns to rows")
    return scenario


def _with_settings(scenario: Scenario, arguments: argparse.Namespace, notes: list[str]) -> Scenario:
    def weights(words: list[str]) -> Edits:
        values, count = parse_list(" ".join(words)), len(scenario.populations)
        if len(values) != count:
            raise ValueError(f"there are {len(values)} for {count} populations; give one for each")
        return {("populations", k, "weight"): value for k, value in enumerate(values)}

    def row_variances(text: str) -> Edits:
        kind, *words = text.split(":")
        if kind not in KINDS or kind == "list":
            if not Path(text).exists():
                raise ValueError(f"{text!r} is neither a file nor a law such as student:4")
            read = _read(text, partial(read_observed, Path(text).name))
            notes.extend(read.notes)
            return {("rows", "kind"): "list", ("rows", "variances"): read.values}
        names = [KINDS[kind].setting, "size"] * (kind != "equal")
        if len(words) > len(names):
            raise ValueError(f"{text!r} has too many numbers")
        numbers = zip(names, map(parse_number, words), strict=False)
        return {("rows", "kind"): kind} | {("rows", name): value for name, value in numbers}

    def observed(path: str) -> Edits:
        sheet = None if arguments.data or arguments.covariance else arguments.sheet
        draws, own = _read(path, partial(read_draws, Path(path).name, sheet=sheet))
        notes.extend(own)
        return imports.from_observed(path, draws, own).edits

    def reading(name: str, value: object) -> Edits:
        if not scenario.observed:
            raise ValueError("it goes with --observed")
        return {("observed_as", name): value}

    changes: dict[str, Callable[..., Edits]] = {
        "gamma": lambda text: {("gamma",): parse_number(text)},
        "weights": weights,
        "row_variances": row_variances,
        "method": lambda name: {("solver", "method"): name},
        "device": lambda name: {("solver", "device"): name},
        "observed": observed,
        "columns": lambda text: reading("columns", parse_number(text)),
        "singular_values": partial(reading, "singular_values"),
    }
    for flag, change in changes.items():
        if (value := getattr(arguments, flag)) is not None:
            try:
                scenario = scenario.edited(change(value))
            except ValueError as error:
                raise ValueError(f"--{flag.replace('_', '-')}: {error}") from None
    return scenario


def _link(scenario: Scenario) -> str:
    query = link_of(scenario)
    if query is None:
        raise ValueError("The data do not fit in a link; use --save and send the file")
    return f"{LOCAL_PAGE}?{query}"


def _write_files(arguments: argparse.Namespace, solved: Solved, notes: list[str]) -> None:
    scenario, esd = solved.scenario, solved.spectrum
    texts: dict[str, Callable[[], str]] = {
        "csv": lambda: tables.curve_csv(esd),
        "curve_json": lambda: tables.curve_json(esd),
        "parts_csv": lambda: tables.parts_csv(esd),
        "bulks_csv": lambda: tables.bulks_csv(esd),
        "save": lambda: to_json(scenario),
        "python": lambda: script.script(scenario, arguments.save or script.SCENARIO_FILE),
    }
    for flag, make in texts.items():
        if path := getattr(arguments, flag):
            Path(path).write_text(make(), "utf-8")
    if arguments.plot:
        drawn = figure(scenario, solved, None, _suffix(arguments.plot), notes)
        Path(arguments.plot).write_bytes(drawn)


def _suffix(path: str) -> str:
    return Path(path).suffix.lower().lstrip(".")
