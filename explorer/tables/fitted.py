"""The Fitted model: the population whose limiting spectrum matches the table's eigenvalues."""

import numpy as np

from ..reading import Question
from ..scenario.settings import Origin, Scenario
from ..scenario.wording import counted
from .answer import (
    Answer,
    as_list,
    as_observed,
    gamma_and_rows,
    new_populations,
    short,
    x_axis,
)
from .estimates import Fit
from .questions import about_rows, about_scales, about_subjects
from .study import Progress, Study


def answer(study: Study, scenario: Scenario, progress: Progress) -> Answer:
    fit, (rows, columns) = study.fit(progress), study.table.values.shape
    mixture = fit.mixture
    spec = as_list(mixture, columns)
    centred = max(rows - round(columns / mixture.gamma), 0)
    origin = Origin(model="fitted", rows=rows, centred=centred, columns=columns)
    edits = (
        new_populations(scenario, ["Fitted"], [spec], [1.0])
        | gamma_and_rows(mixture)
        | x_axis(fit.sample, typical=float(np.median(fit.sample[fit.sample > 0])))
        | as_observed(fit.sample, origin)
    )
    findings = {
        "sample": fit.sample.tolist(),
        "cleaned": fit.cleaned.tolist(),
        "eigenvalues": fit.eigenvalues.tolist(),
        "misfit": fit.misfit,
        "converged": fit.converged,
        "serial_order": fit.serial_order,
    }
    return Answer(
        edits,
        _headline(fit),
        lines=_lines(study),
        questions=questions(study),
        findings={"fit": findings},
        converged=fit.converged,
    )


def questions(study: Study) -> list[Question]:
    """Those whose answers would give a better cleaned covariance."""
    rows = about_subjects(study) + about_rows(study, study.fit().serial_order > 0)
    return rows + about_scales(study, is_cleaned=True)


def _headline(fit: Fit) -> str:
    if not fit.converged:
        return "No population was found that explains these eigenvalues, so do not trust the fit."
    low, high = (short(x, 3) for x in fit.eigenvalues[[0, -1]])
    span = f"of {low}" if low == high else f"from {low} to {high}"
    return f"True eigenvalues {span} explain the table."


def _lines(study: Study) -> list[str]:
    fit, subjects = study.fit(), study.rows.subjects
    verdict = "as close as noise allows" if fit.converged else "more than noise explains"
    lines = [
        f"The misfit is {fit.misfit:.1f} eigenvalues, {verdict}. Cleaning takes the largest from "
        f"{short(fit.sample[-1])} to {short(fit.cleaned[-1])}."
    ]
    allowed = []
    if subjects is not None:
        allowed.append(f"repeated measurements of {len(np.unique(subjects)):,} subjects")
    if fit.serial_order:
        allowed.append(f"serially correlated rows (autoregressive order {fit.serial_order})")
    if not allowed and fit.mixture.row_variances is not None:
        allowed.append("rows that differ in size")
    if fit.missing_cells:
        allowed.append(counted(fit.missing_cells, "missing cell"))
    if fit.repeated_rows:
        allowed.append(f"{counted(fit.repeated_rows, 'row')} entered again")
    if allowed:
        lines.append(f"The fit allows for {', and for '.join(allowed)}.")
    if study.choices.standardise:
        lines.append("These are the eigenvalues of the standardised columns.")
    return lines
