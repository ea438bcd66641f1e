"""A model's result for a table, and the edits of a scenario that the models have in common."""

from dataclasses import dataclass, field

import numpy as np

from solver_core import Mixture

from ..reading import Question
from ..scenario.covariance import Covariance
from ..scenario.edits import Edits
from ..scenario.limits import PAGE
from ..scenario.matrix import Array
from ..scenario.means import Means
from ..scenario.settings import Origin, Population, Reading, Scenario, Simulation

#: The x axis is logarithmic if the largest eigenvalue is this many times the smallest,
LOG_AXIS_RANGE = 300
#: or this many times a typical one.
LOG_AXIS_OUTLIER = 4


@dataclass(frozen=True)
class Answer:
    edits: Edits
    #: The answer in one sentence.
    headline: str
    #: A small table, with its header first.
    cells: list[list[str]] = field(default_factory=list)
    #: Further sentences for the user.
    lines: list[str] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    #: What the command's JSON gains.
    findings: dict[str, object] = field(default_factory=dict)
    converged: bool = True


def new_populations(
    scenario: Scenario, names: list[str], specs: list[Covariance], weights: list[float]
) -> Edits:
    """Replace all the populations, and undo what an earlier table's model had set."""
    without_table: Edits = {
        ("table",): None,
        ("observed",): (),
        ("rows", "kind"): "equal",
        ("simulation", "draws"): Simulation().draws,
    }
    populations = tuple(
        Population(name=name[:200], colour=k % PAGE.populations, weight=weight, covariance=spec)
        for k, (name, spec, weight) in enumerate(zip(names, specs, weights, strict=True))
    )
    return (without_table if scenario.table else {}) | {
        ("populations",): populations,
        ("data",): None,
        ("means",): Means(),
        ("title",): "",
        ("note",): "",
        ("view", "probe"): None,
        ("view", "zoom"): None,
        ("view", "unknown"): 0,
    }


def gamma_and_rows(mixture: Mixture) -> Edits:
    if mixture.row_variances is None:
        return {("gamma",): mixture.gamma, ("rows", "kind"): "equal"}
    return {
        ("gamma",): mixture.gamma,
        ("rows", "kind"): "list",
        ("rows", "variances"): rounded(mixture.row_variances),
    }


def x_axis(eigenvalues: Array, typical: float | None = None) -> Edits:
    positive = eigenvalues[eigenvalues > 0]
    is_wide = positive.max() > LOG_AXIS_RANGE * positive.min()
    has_outlier = typical is not None and positive.max() > LOG_AXIS_OUTLIER * typical
    return {("view", "log_x"): bool(is_wide or has_outlier)}


def as_observed(eigenvalues: Array, origin: Origin) -> Edits:
    """Show the table's eigenvalues in place of a simulation's."""
    return {
        ("table",): origin,
        ("observed",): tuple(eigenvalues[eigenvalues > 0].tolist()),
        ("observed_as",): Reading(),
        ("view", "fill"): False,
        ("simulation", "draws"): 0,
    }


def as_list(mixture: Mixture, columns: int) -> Covariance:
    """Its one diagonal population, with the number of columns that each eigenvalue stands for."""
    eigenvalues, shares = np.asarray(mixture.populations[0]), mixture.multiplicities
    if shares is None or np.ptp(shares) < 0.5 / columns:
        return Covariance(eigenvalues=rounded(eigenvalues))
    return Covariance(eigenvalues=rounded(eigenvalues), multiplicities=rounded(shares * columns))


def short(value: float, digits: int = 4) -> str:
    """To so many digits, with an exponent only if it is very large or small."""
    return f"{float(f'{value:.{digits}g}'):,.9g}"


def rounded(values: Array) -> tuple[float, ...]:
    """To six digits. More would be noise, and would lengthen the link."""
    return tuple(float(f"{value:.6g}") for value in values)
