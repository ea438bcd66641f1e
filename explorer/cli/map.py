"""Map the number of bulks over two parameters of a mixture, as a figure or as CSV."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..files.exports.tables import as_csv
from ..reading import parse_number
from ..results.bulk_map import Chart, chart_of
from ..results.closed_form import has_closed_form
from ..results.family import ModelFamily
from ..scenario import limits
from ..scenario.parameters import Parameter, mapped, named, parameters
from ..scenario.settings import Scenario
from . import table
from .console import progress_bar, say
from .paths import suffix
from .solve import NOT_CONVERGED, begin, model_of


def run(arguments: argparse.Namespace) -> int:
    notes = begin(arguments)
    with limits.using(limits.LIBRARY):
        scenario, modelled = model_of(arguments, notes)
        if arguments.list:
            print(_listing(scenario))
            return 0
        scenario = _with_view(scenario, arguments)
        axes = zip(mapped(scenario), (arguments.x_range, arguments.y_range), strict=True)
        family = ModelFamily.of(scenario, *(_ranged(scenario, *axis) for axis in axes))
        if arguments.closed_form and not has_closed_form(family):
            raise ValueError(
                "--closed-form needs one population of two eigenvalues with equal rows, mapped "
                "over gamma and an eigenvalue or a multiplicity"
            )
        with progress_bar("Mapping") as progress:
            chart = chart_of(family, scenario, progress)
        if modelled:
            table.write_files(arguments, modelled.study, notes)
    if arguments.plot:
        from ..files.exports.figure import map_figure  # it is slow to import

        Path(arguments.plot).write_bytes(map_figure(chart, scenario, suffix(arguments.plot)))
    if arguments.csv:
        Path(arguments.csv).write_text(_csv(chart), "utf-8")
    if not (arguments.plot or arguments.csv):
        print(_csv(chart), end="")
    for note in dict.fromkeys(filter(None, [*notes, chart.remark])):
        say(note)
    return 0 if chart.converged else NOT_CONVERGED


def _listing(scenario: Scenario) -> str:
    return "\n".join(
        f"{p.name:<20}{p.label} = {p.value(scenario):.6g}, from {p.span[0]:g} to {p.span[1]:g}"
        for p in parameters(scenario)
    )


def _with_view(scenario: Scenario, arguments: argparse.Namespace) -> Scenario:
    """An axis that is not given is the saved scenario's, or else the page's default."""
    x, y = (name and named(scenario, name) for name in (arguments.x, arguments.y))
    if x and y and x.is_tied_to(y):
        raise ValueError(f"{x.name} and {y.name} cannot vary separately; choose another pair")
    view = {"map_x": arguments.x, "map_y": arguments.y, "map_formula": arguments.closed_form}
    if y and not x and y.is_tied_to(mapped(scenario)[0]):
        view["map_x"] = mapped(scenario)[1].name
    return scenario.edited({("view", key): value for key, value in view.items() if value})


def _ranged(scenario: Scenario, parameter: Parameter, ends: list[str] | None) -> Parameter:
    if ends is None:
        return parameter
    try:
        low, high = map(parse_number, ends)
        if low >= high:
            raise ValueError(f"{low:g} is not below {high:g}")
        for end in low, high:
            scenario.edited(parameter.edits(scenario, end))
    except ValueError as error:
        raise ValueError(f"The range of {parameter.name}: {error}") from None
    return replace(parameter, span=(low, high))


def _csv(chart: Chart) -> str:
    """A row for each point of each curve. The gap is open on the left of a curve's direction."""
    header = ["curve", *(parameter.name for parameter in chart.family.parameters)]
    curves = enumerate(chart.curves, 1)
    return as_csv(header, ([number, *point] for number, c in curves for point in c.tolist()))
