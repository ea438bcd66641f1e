"""From a Mixture to the settings that describe it."""

from typing import Any

import numpy as np

from solver_core import Mixture

from .covariance import Covariance
from .edits import Edits
from .laws import law_of
from .limits import PAGE
from .matrix import Matrix
from .settings import Scenario

#: A law is taken for one of the page's families if these quantiles agree.
PROBES = np.array([0.01, 0.2, 0.5, 0.8, 0.99])


def describing(scenario: Scenario, mixture: Mixture) -> Edits:
    """Edits that give the scenario this model. Populations keep their names and colours."""
    shares = () if mixture.multiplicities is None else tuple(mixture.multiplicities.tolist())
    known = scenario.populations if len(scenario.populations) == len(mixture.weights) else None
    populations = [
        (
            dict(known[k])
            if known
            else {"name": f"Population {k + 1}", "colour": k % PAGE.populations}
        )
        | {"weight": float(mixture.weights[k]), "covariance": _covariance(k, population, shares)}
        for k, population in enumerate(mixture.populations)
    ]
    made_elsewhere: Edits = {("means", "classes"): None, ("data",): None}
    variances = mixture.row_variances
    rows = {} if variances is None else {"kind": "list", "variances": tuple(variances.tolist())}
    return {
        ("gamma",): mixture.gamma,
        ("populations",): populations,
        ("rows",): rows,
    } | made_elsewhere


def _covariance(index: int, population: Any, shares: tuple[float, ...]) -> dict[str, object]:
    if not isinstance(population, np.ndarray):
        return _law(index, population)
    if population.ndim == 2:
        return {"family": "matrix", "matrix": Matrix(population)}
    is_even = len(set(shares)) < 2
    return {"eigenvalues": tuple(population.tolist()), "multiplicities": () if is_even else shares}


def _law(index: int, law: Any) -> dict[str, object]:
    low, high = map(float, law.support())
    quantiles = (law.ppf if hasattr(law, "ppf") else law.icdf)(PROBES)
    families: list[dict[str, Any]] = [{"family": "uniform"}]
    if low > 0 and hasattr(law, "pdf"):
        slope = np.log(law.pdf(quantiles[1]) / law.pdf(quantiles[3]))
        tail = round(float(slope / np.log(quantiles[3] / quantiles[1]) - 1), 10)
        families += [{"family": "log-uniform"}, {"family": "pareto", "tail": tail}]
    rho = (high**0.5 - low**0.5) / (high**0.5 + low**0.5)
    families.append({"family": "toeplitz-limit", "rho": rho, "scale": (low * high) ** 0.5})
    for family in families:
        settings = {"low": low, "high": high} | family
        try:
            known = law_of(Covariance.model_validate(settings))
        except ValueError:  # it is past that family's limits
            continue
        if known and np.allclose(known.frozen().ppf(PROBES), quantiles, rtol=1e-8, atol=0):
            return settings
    raise ValueError(
        f"populations[{index}] is a law that the page has no family for. It has the uniform, "
        "log-uniform, truncated Pareto and Toeplitz laws. Give a list of its quantiles instead"
    )
