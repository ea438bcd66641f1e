"""`--data`: a table under one of its models, and the files that only a table gives."""

import argparse
from dataclasses import replace
from pathlib import Path

from ..files.exports import cleaned, components
from ..reading import Options
from ..scenario.settings import checked
from ..tables.models import Modelled, apply_model
from ..tables.study import Study, TableFile
from .console import progress_bar
from .paths import read_file, suffix

READING_FLAGS = (
    "label",
    "drop",
    "keep",
    "header",
    "transpose",
    "groups",
    "missing",
    "changes",
    "values",
)
OTHER_FLAGS = (
    "standardise",
    "no_time_series",
    "model",
    "cleaned",
    "eigenvalues_csv",
    "components",
    "scores",
)
OTHER_MODELS = (
    "That is --model classes. For the eigenvalues of this table itself, --model fitted finds their "
    "population, and --model noise counts the components."
)


def modelled(
    arguments: argparse.Namespace, row_variances: tuple[float, ...] | None, notes: list[str]
) -> Modelled | None:
    flags = {key: getattr(arguments, key) for key in (*READING_FLAGS, *OTHER_FLAGS)}
    given = {key: value for key, value in flags.items() if value not in (None, False)}
    if arguments.data is None:
        for key in given:
            raise ValueError(f"--{key.replace('_', '-')} is one of the options that go with --data")
        return None
    if arguments.cleaned and suffix(arguments.cleaned) not in cleaned.FORMATS:
        raise ValueError(f"--cleaned {arguments.cleaned} must end in .npy or .csv")
    reading = {key: given[key] for key in READING_FLAGS if key in given}
    options = Options(sheet=arguments.sheet, **reading)

    def model_of(data: bytes) -> Modelled:
        file = TableFile(Path(arguments.data).name, data)
        study = file.study(options, arguments.standardise, not arguments.no_time_series)
        study = replace(study, row_variances=row_variances)
        with progress_bar("Counting" if arguments.model == "noise" else "Fitting") as progress:
            return apply_model(study, arguments.model or "classes", checked({}), progress)

    result = read_file(arguments.data, model_of)
    answer = result.answer
    notes += map(str, result.study.warnings)
    notes += [answer.headline, "" if arguments.model else OTHER_MODELS, *_aligned(answer.cells)]
    notes += [*answer.lines, *map(str, answer.advice)]
    notes += [f"{result.shape}. The curve has γ = {result.scenario.gamma:.4g}.", *result.notes]
    return result


def _aligned(cells: list[list[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return [f"  {'  '.join(map(str.ljust, row, widths))}".rstrip() for row in cells]


def write_files(arguments: argparse.Namespace, study: Study, notes: list[str]) -> None:
    if arguments.components or arguments.scores:
        with progress_bar("Counting") as progress:
            study.detection(progress)
        notes += components.count_notes(study)
    if arguments.components:
        Path(arguments.components).write_bytes(components.loadings_csv(study))
    if arguments.scores:
        Path(arguments.scores).write_bytes(components.scores_csv(study))
    listing = arguments.eigenvalues_csv
    if listing or arguments.cleaned:
        with progress_bar("Fitting") as progress:
            study.fit(progress)
        notes += cleaned.fit_notes(study)
    if arguments.cleaned:
        path = Path(arguments.cleaned)
        if refusal := cleaned.too_wide(study):
            listing = listing or path.with_name(f"{path.stem}-eigenvalues.csv")
            notes.append(f"{refusal} Its eigenvalues are in {listing}.")
        else:
            path.write_bytes(cleaned.covariance_file(study, suffix(path.name)))
    if listing:
        Path(listing).write_bytes(cleaned.eigenvalues_csv(study))
