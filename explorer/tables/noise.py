"""The Noise model: the noise that is learnt from a table, and the components that stand out."""

import numpy as np

from solver_core import Mixture

from ..reading import Question, Table
from ..scenario.matrix import Array
from ..scenario.settings import Origin, Scenario
from ..scenario.wording import counted
from .answer import Answer, as_list, as_observed, gamma_and_rows, new_populations, short, x_axis
from .components import MOST_LISTED, details, p_value
from .estimates import Detection
from .questions import about_rows
from .study import Progress, Study, within_classes

NO_NOISE = "no noise"
#: The library's words for the noise, where a sentence needs others.
WORDS = {"independent cells": "independent noise", "the given model": "noise with the given rows"}
#: The most columns that are named for one component, and the most letters of each name.
MOST_NAMED, LONGEST_NAME = 3, 24


def answer(study: Study, scenario: Scenario, progress: Progress) -> Answer:
    found, table = study.detection(progress), study.table
    has_noise = found.noise != NO_NOISE
    mixture = _law_of_the_rest(found) if has_noise else _law_without_noise(found)
    origin = Origin(
        model="noise",
        rows=len(table.values),
        centred=len(table.values) - found.rows,
        columns=found.columns,
        components=found.count,
        cutoff=found.cutoff if has_noise else None,
        removed=found.count if has_noise else 0,
    )
    spec = as_list(mixture, found.columns - origin.removed)
    edits = (
        new_populations(scenario, ["Noise" if has_noise else "Components"], [spec], [1.0])
        | gamma_and_rows(mixture)
        | x_axis(found.eigenvalues, typical=origin.cutoff)
        | as_observed(found.eigenvalues, origin)
    )
    about_table = {"outlying_rows": _outlying_names(study)}
    findings = {"components": found.count, "detection": details(found) | about_table}
    cells, lines = _cells(found, table), _lines(study)
    return Answer(edits, headline(found), cells, lines, questions(study), findings)


def questions(study: Study) -> list[Question]:
    return about_rows(study, "serially" in study.detection().noise)


def headline(found: Detection) -> str:
    count = counted(found.count, "component") if found.count else "No component"
    verb = "stand" if found.count > 1 else "stands"
    if not found.reliable:
        opening = f"About {count}" if found.count else "No component stands out"
        return f"{opening}. {found.message}, so this is a guide."
    if found.noise == NO_NOISE:
        return f"The table is exactly {count}, with no noise."
    noise = WORDS.get(found.noise, found.noise.replace(" rows", " noise"))
    return f"{count} {verb} out from {noise}."


def _law_of_the_rest(found: Detection) -> Mixture:
    """After r components, the rest is noise with N − r rows and M − r columns, times (N − r)/N."""
    model, rows = found.spectrum.mixture, found.rows - found.count
    variances = model.weights @ np.array(model.populations) * rows / found.rows
    gamma = max((found.columns - found.count) / rows, 1e-6)
    return model.replace(populations=[variances], weights=[1], gamma=gamma)


def _law_without_noise(found: Detection) -> Mixture:
    """The components are the whole population, and the rest is an atom at 0."""
    return Mixture(
        [[*found.eigenvalues[: found.count], 0]],
        multiplicities=[*[1] * found.count, found.columns - found.count],
        gamma=max(found.columns / found.rows, 1e-6),
    )


def _cells(found: Detection, table: Table) -> list[list[str]]:
    if not found.count:
        return []
    weights = _correlations(found, table)
    cells = [["#", "Eigenvalue", "Test", "Most correlated columns"]] + [
        [str(k + 1), short(found.eigenvalues[k]), p_value(found.p_values[k]), _heaviest(w, table)]
        for k, w in enumerate(weights.T)
    ]
    is_tested = found.reliable and found.noise != NO_NOISE
    return cells if is_tested else [[*row[:2], row[3]] for row in cells]


def _correlations(found: Detection, table: Table) -> Array:
    """Of each column with the leading scores, over the cells that count and have a value."""
    assert found.scores is not None  # it comes from a table
    counts = found.scores.any(axis=1, keepdims=True)
    cells = within_classes(table._replace(values=np.where(counts, table.values, np.nan)))[0]
    scores = found.scores[:, :MOST_LISTED]
    squares = np.nansum(np.abs(cells) ** 2, axis=0)[:, None] * (
        ~np.isnan(cells.T) @ abs(scores) ** 2
    )
    return np.asarray(np.nan_to_num(cells.T) @ scores.conj() / np.sqrt(np.maximum(squares, 1e-300)))


def _heaviest(weights: Array, table: Table) -> str:
    weights = np.abs(weights) if np.iscomplexobj(weights) else weights
    named = []
    for j in np.argsort(-np.abs(weights), kind="stable")[:MOST_NAMED]:
        name = table.columns[j]
        name = name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"
        named.append(f"{name} {weights[j]:+.2f}")
    return ", ".join(named)


def outlying(study: Study) -> list[str]:
    """A sentence that names the rows that stand far out, if there are any."""
    if not (names := _outlying_names(study)):
        return []
    listed = ", ".join(name[:LONGEST_NAME] for name in names[:MOST_LISTED])
    more = ", …" if len(names) > MOST_LISTED else ""
    return [
        f"Far from the rest, and left out of the scores: {counted(len(names), 'row')} "
        f"({next(iter(study.rows.names))[:LONGEST_NAME]}: {listed}{more})."
    ]


def _outlying_names(study: Study) -> list[str]:
    rows = study.detection().outlying_rows
    assert rows is not None  # it comes from a table
    return [next(iter(study.rows.names.values()))[i] for i in rows]


def _lines(study: Study) -> list[str]:
    found, lines = study.detection(), []
    if found.count > MOST_LISTED:
        lines.append(f"The export has all {found.count:,} components (--components FILE).")
    if not found.count:
        lines.append(
            f"The largest eigenvalue is {found.eigenvalues[0]:.4g} in units of the noise, and a "
            f"component would have to pass {found.cutoff:.4g}."
        )
    lines += outlying(study)
    if missing := int(np.isnan(study.table.values).sum()):
        lines.append(f"The count allows for {counted(missing, 'missing cell')}.")
    if study.rows.subjects is not None:
        lines.append("The count ignores subjects: differences between them may be components.")
    return lines
