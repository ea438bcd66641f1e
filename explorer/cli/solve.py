"""Solve one mixture, print its bulks, and write the files that were asked for."""

import argparse
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

from solver_core import ConvergenceWarning, FiniteSizeWarning, MisfitWarning, ScaleWarning

from ..files import imports
from ..files.exports import script, tables
from ..files.links import link_of, scenario_at
from ..files.stored import from_json, to_json
from ..reading import parse_list, parse_number, read_covariances, read_draws, read_observed
from ..results.film import film
from ..results.observed import judge
from ..results.spectrum import Solve, Solved, solve_scenario
from ..results.verdict import as_data, verdict
from ..scenario import limits
from ..scenario.edits import Edits
from ..scenario.mixture import mixture_of
from ..scenario.parameters import GAMMA, named, sweeping
from ..scenario.presets import preset
from ..scenario.rows import KINDS
from ..scenario.settings import Scenario, checked
from ..tables.models import Modelled
from . import table
from .console import progress_bar, say
from .paths import read_file, suffix

NOT_CONVERGED = 1
FORMATS = ("svg", "png", "pdf")
LOCAL_PAGE = "http://127.0.0.1:5006/explorer"


def begin(arguments: argparse.Namespace) -> list[str]:
    """Refuse a figure's unknown format before any work, and return the list for the notes."""
    if arguments.plot and suffix(arguments.plot) not in FORMATS:
        raise ValueError(f"--plot {arguments.plot} must end in .svg, .png or .pdf")
    # Notes wait for success, so that bad input gives one line and no more.
    notes: list[str] = []
    # The notes say the same as these warnings, and the command has the process to itself.
    for category in (ConvergenceWarning, FiniteSizeWarning, MisfitWarning, ScaleWarning):
        warnings.filterwarnings("ignore", category=category)
    return notes


def model_of(arguments: argparse.Namespace, notes: list[str]) -> tuple[Scenario, Modelled | None]:
    """The scenario that the arguments describe, and with --data the table's model."""
    modelled = table.modelled(arguments, _known_rows(arguments), notes)
    scenario = modelled.scenario if modelled else _source(arguments, notes)
    return _with_settings(scenario, arguments, notes), modelled


def run(arguments: argparse.Namespace) -> int:
    notes = begin(arguments)
    with limits.using(limits.LIBRARY):
        scenario, modelled = model_of(arguments, notes)
        link = link_to(scenario) if arguments.link else None
        if arguments.python and not arguments.save and script.needs_file(scenario):
            raise ValueError(
                "The matrices are too large for a script; add --save FILE for it to read"
            )
        with progress_bar("Solving") as progress:
            solved = solve_scenario(scenario, progress)
        judged = judge(scenario, solved) if scenario.observed and not scenario.table else None
        _write_files(arguments, solved, notes)
        if modelled:
            table.write_files(arguments, modelled.study, notes)
    esd = solved.spectrum
    notes += verdict(judged) if judged else []
    for note in dict.fromkeys(filter(None, [*notes, esd.message])):
        say(note)
    found = (modelled.answer.findings if modelled else {}) | (as_data(judged) if judged else {})
    print(tables.bulks_json(esd, found).rstrip() if arguments.json else link or format(esd, "all"))
    return 0 if esd.converged and (modelled is None or modelled.answer.converged) else NOT_CONVERGED


def _source(arguments: argparse.Namespace, notes: list[str]) -> Scenario:
    if arguments.preset is not None:
        return preset(arguments.preset)
    if arguments.scenario is not None:
        if arguments.scenario.startswith(("http://", "https://")):
            return scenario_at(dict(parse_qsl(urlsplit(arguments.scenario).query)))
        return read_file(arguments.scenario, from_json)
    scenario = checked({})
    for number, path in enumerate(arguments.covariance):
        name = Path(path).name
        read = read_file(path, partial(read_covariances, name, sheet=arguments.sheet))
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

    def observed(path: str) -> Edits:
        sheet = None if arguments.data or arguments.covariance else arguments.sheet
        draws, reading_notes = read_file(path, partial(read_draws, Path(path).name, sheet=sheet))
        notes.extend(reading_notes)
        return imports.from_observed(scenario, path, draws, reading_notes).edits

    def reading(name: str, value: object) -> Edits:
        if not scenario.observed or scenario.table:
            raise ValueError("it goes with --observed")
        return {("observed_as", name): value}

    changes: dict[str, Callable[..., Edits]] = {
        "gamma": lambda text: {("gamma",): parse_number(text)},
        "weights": weights,
        "row_variances": partial(_row_variances, notes=notes),
        "method": lambda name: {("solver", "method"): name},
        "device": lambda name: {("solver", "device"): name},
        "sweep": lambda name: sweeping(scenario, named(scenario, name).name),
        "observed": observed,
        "columns": lambda text: reading("columns", parse_number(text)),
        "singular_values": partial(reading, "singular_values"),
    }
    for flag, change in changes.items():
        if (value := getattr(arguments, flag, None)) is not None:
            try:
                scenario = scenario.edited(change(value))
            except ValueError as error:
                raise ValueError(f"--{flag.replace('_', '-')}: {error}") from None
    return scenario


def _row_variances(text: str, notes: list[str]) -> Edits:
    kind, *words = text.split(":")
    if kind not in KINDS or kind == "list":
        if not Path(text).exists():
            raise ValueError(f"{text!r} is neither a file nor a law such as student:4")
        read = read_file(text, partial(read_observed, Path(text).name))
        notes.extend(read.notes)
        return {("rows", "kind"): "list", ("rows", "variances"): read.values}
    names = [] if kind == "equal" else [KINDS[kind].setting, "size"]
    if len(words) > len(names):
        raise ValueError(f"{text!r} has too many numbers")
    numbers = zip(names, map(parse_number, words), strict=False)
    return {("rows", "kind"): kind} | {("rows", name): value for name, value in numbers}


def _known_rows(arguments: argparse.Namespace) -> tuple[float, ...] | None:
    """The row variances that a table's count is to take as given."""
    if arguments.data is None or arguments.row_variances is None:
        return None
    try:
        scenario = checked({}).edited(_row_variances(arguments.row_variances, notes=[]))
    except ValueError as error:
        raise ValueError(f"--row-variances: {error}") from None
    variances = mixture_of(scenario).row_variances
    return (1.0,) if variances is None else tuple(variances.tolist())


def link_to(scenario: Scenario) -> str:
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
    if not (arguments.html or arguments.gif or arguments.plot):
        return
    from ..files.exports import animation, figure, handout  # they are slow to import

    if arguments.html:
        Path(arguments.html).write_bytes(handout.html(film(scenario, GAMMA)))
    if arguments.gif:
        Path(arguments.gif).write_bytes(animation.gif(film(scenario)))
    if arguments.plot:
        drawn = figure.figure(scenario, {Solve: solved}, suffix(arguments.plot), notes)
        Path(arguments.plot).write_bytes(drawn)
