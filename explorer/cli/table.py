"""`--data`: a table under one of its models, and the files that only a table gives."""

import argparse
from pathlib import Path

from ..files.exports import cleaned, components
from ..scenario.settings import checked
from ..scenario.table import Options
from ..tables.models import Modelled, outcome_of
from ..tables.study import Study, TableFile
from .console import progress_bar
from .paths import read_file, suffix

OUTPUTS = ("cleaned", "eigenvalues_csv", "components", "scores")
#: The flags that go with --data. --sheet serves other files too.
FLAGS = (
    *Options.model_fields.keys() - {"sheet"},
    "model",
    "standardise",
    "no_time_series",
    *OUTPUTS,
)
OTHER_MODELS = (
    "That is --model classes. For the eigenvalues of this table itself, --model fitted finds their "
    "population, and --model noise counts the components."
)


def modelled(
    arguments: argparse.Namespace, row_variances: tuple[float, ...] | None, notes: list[str]
) -> Modelled | None:
    given = {key: value for key in sorted(FLAGS) if (value := getattr(arguments, key)) is not None}
    given = {key: value for key, value in given.items() if value is not False}
    if arguments.data is None:
        for key in given:
            raise ValueError(f"--{key.replace('_', '-')} is one of the options that go with --data")
        return None
    if arguments.cleaned and suffix(arguments.cleaned) not in cleaned.FORMATS:
        raise ValueError(f"--cleaned {arguments.cleaned} must end in .npy or .csv")
    reading = {key: given[key] for key in Options.model_fields if key in given}
    chosen = {
        "options": Options(sheet=arguments.sheet, **reading),
        "model": arguments.model or "classes",
        "standardise": arguments.standardise,
        "time_series": not arguments.no_time_series,
    }

    def model_of(data: bytes) -> Modelled:
        file = TableFile(Path(arguments.data).name, data)
        choices = file.choices.model_copy(update=chosen)
        with progress_bar("Counting" if arguments.model == "noise" else "Fitting") as progress:
            outcome = outcome_of(file, choices, checked({}), progress, row_variances)
        if outcome.modelled is None:
            raise ValueError(". ".join([outcome.problem, *map(str, outcome.questions)]))
        notes.extend(map(str, outcome.questions))
        return outcome.modelled

    result = read_file(arguments.data, model_of)
    answer = result.answer
    notes += [answer.headline, "" if arguments.model else OTHER_MODELS, *_aligned(answer.cells)]
    notes += [*answer.lines, f"{result.summary}. The curve has γ = {result.scenario.gamma:.4g}."]
    notes += result.notes
    return result


def _aligned(cells: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in cells]


def write_files(arguments: argparse.Namespace, study: Study, notes: list[str]) -> None:
    if arguments.components or arguments.scores:
        with progress_bar("Counting") as progress:
            study.detection(progress)
        notes += map(str, components.count_warnings(study))
    if arguments.components:
        Path(arguments.components).write_bytes(components.loadings_csv(study))
    if arguments.scores:
        Path(arguments.scores).write_bytes(components.scores_csv(study))
    listing = arguments.eigenvalues_csv
    if listing or arguments.cleaned:
        with progress_bar("Fitting") as progress:
            study.fit(progress)
        notes += map(str, cleaned.fit_warnings(study))
    if arguments.cleaned:
        path = Path(arguments.cleaned)
        if refusal := cleaned.too_wide(study):
            listing = listing or path.with_name(f"{path.stem}-eigenvalues.csv")
            notes.append(f"{refusal} Its eigenvalues are in {listing}.")
        else:
            path.write_bytes(cleaned.FORMATS[suffix(path.name)](study))
    if listing:
        Path(listing).write_bytes(cleaned.eigenvalues_csv(study))
