"""A table's fitted eigenvalues and its cleaned covariance, as files."""

import io

import numpy as np

from ...reading import Question
from ...scenario import limits
from ...tables.fitted import questions
from ...tables.study import Study
from .tables import as_text, csv_file, numerals


def too_wide(study: Study) -> str:
    """Why the matrix is not written, or nothing."""
    count, most = len(study.table.columns), limits.current().cleaned_size
    if count <= most:
        return ""
    return f"The cleaned covariance is written for up to {most:,} columns, and this has {count:,}."


def fit_warnings(study: Study) -> list[str | Question]:
    """These files come from the fit, even under a model whose report does not mention it."""
    failed = "The fit did not converge, so do not trust the cleaned covariance or eigenvalues."
    return [*[failed] * (not study.fit().converged), *study.questions, *questions(study)]


def eigenvalues_csv(study: Study, warning: str = "") -> bytes:
    """Largest first. They are those of the standardised table, if it was standardised."""
    found = study.fit()
    rows = np.column_stack([found.sample, found.cleaned, found.eigenvalues])[::-1].tolist()
    return csv_file(["sample", "cleaned", "population"], rows, warning)


def covariance_csv(study: Study, warning: str = "") -> bytes:
    names, matrix = [as_text(name) for name in study.table.columns], study.fit().covariance
    rows = ([name, *numerals(row)] for name, row in zip(names, matrix, strict=True))
    return csv_file(["", *names], rows, warning)


def covariance_npy(study: Study, warning: str = "") -> bytes:
    """The format has no room for the warning."""
    np.save(file := io.BytesIO(), study.fit().covariance)
    return file.getvalue()


FORMATS = {"csv": covariance_csv, "npy": covariance_npy}
