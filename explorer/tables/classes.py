"""The Classes model: each class's sample covariance is taken as a true population."""

import numpy as np

from solver_core import Mixture

from ..reading import check_table_width, standardised
from ..scenario import limits
from ..scenario.covariance import Covariance
from ..scenario.matrix import Matrix
from ..scenario.settings import Scenario
from .answer import Answer, gamma_and_rows, new_populations, short, x_axis
from .questions import about_scales
from .study import Progress, Study


def answer(study: Study, scenario: Scenario, progress: Progress) -> Answer:
    table = study.complete
    sizes = study.class_sizes(table)
    _check_limits(len(table.values), len(table.columns), len(sizes))
    values = standardised(table.values) if study.choices.standardise else table.values
    mixture = Mixture.from_data(values, table.labels)
    matrices = map(np.asarray, mixture.populations)
    specs = [Covariance(family="matrix", matrix=Matrix(matrix)) for matrix in matrices]
    edits = new_populations(scenario, [*sizes], specs, mixture.weights.tolist())
    whose = "each class's" if len(sizes) > 1 else "the table's"
    cells = [
        [name, f"{size:,}", short(eigenvalues.sum()), short(eigenvalues.max())]
        for (name, size), eigenvalues in zip(sizes.items(), mixture.eigenvalues, strict=True)
    ]
    return Answer(
        edits | gamma_and_rows(mixture) | x_axis(np.concatenate(mixture.eigenvalues)),
        f"The curve is what a new sample would show if {whose} covariance were true.",
        [["Class", "Rows", "Total variance", "Largest eigenvalue"], *cells],
        questions=about_scales(study, is_cleaned=False),
    )


def _check_limits(rows: int, columns: int, classes: int) -> None:
    """Only this model needs an M×M matrix, and a population, for each class."""
    check_table_width(columns, rows)
    if classes > (most := limits.current().populations):
        raise ValueError(
            f"The label column has {classes} classes; the limit is K = {most}, "
            "so choose another label column, or none (--label)"
        )
