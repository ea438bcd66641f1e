"""The continuous laws that a population can be, and the law that stands for a fine comb."""

from typing import NamedTuple, Protocol

import numpy as np

from solver_core import covariances

from .covariance import WIDEST_LAW, Covariance
from .matrix import Array

#: A law whose ends are closer than this share is taken as one eigenvalue.
NARROWEST = 1e-9


class Distribution(Protocol):
    def support(self) -> tuple[float, float]: ...
    def ppf(self, p: Array) -> Array: ...


class Law(NamedTuple):
    """A call that makes the distribution. As a string it is that call's code."""

    function: str
    arguments: tuple[float, ...]

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(repr, self.arguments))})"

    def frozen(self) -> Distribution:
        from scipy import stats  # it is slow to import

        module, name = self.function.split(".")
        make = getattr(stats if module == "stats" else covariances, name)
        distribution: Distribution = make(*self.arguments)
        return distribution


def support_of(spec: Covariance) -> tuple[float, float]:
    """A law's ends. A sweep may take one past the other."""
    low, high = sorted([spec.low, spec.high])
    if spec.family == "toeplitz-limit":
        low = (1 - abs(spec.rho)) / (1 + abs(spec.rho))
        high = 1 / low
    return spec.scale * low, spec.scale * high


def law_of(spec: Covariance) -> Law | None:
    """None unless the population is a law of some width."""
    low, high = support_of(spec) if spec.is_law else (0, 0)
    if high - low <= NARROWEST * high:
        return None
    match spec.family:
        case "uniform":
            return Law("stats.uniform", (low, high - low))
        case "log-uniform":
            return Law("stats.loguniform", (low, high))
        case "pareto":
            return Law("stats.truncpareto", (spec.tail, high / low, 0, low))
    return Law("covariances.toeplitz_limit", (spec.rho, spec.scale))


def limit_of(spec: Covariance) -> dict[str, object]:
    """The settings of the law that a comb tends to as its teeth multiply, or {} if none."""
    low, high = spec.low, spec.high
    limit: dict[str, object] = {"family": "uniform"}
    if spec.family == "eigenvalues" and len(spec.eigenvalues) > 2:
        values = np.sort(spec.eigenvalues)
        low, high, steps = float(values[0]), float(values[-1]), np.diff(values)
        if np.ptp(steps) > 0.1 * steps.mean() or len(set(spec.multiplicities)) > 1:
            return {}
    elif spec.family == "geometric":
        low, high, limit = spec.ratio ** (spec.size - 1), 1, {"family": "log-uniform"}
    elif spec.family == "power-law" and spec.decay >= 0.1:
        low, high, limit = spec.size**-spec.decay, 1, {"family": "pareto", "tail": 1 / spec.decay}
    elif spec.family != "comb":
        return {}
    is_valid = limit["family"] == "uniform" or high <= WIDEST_LAW * low
    return limit | {"low": low, "high": high} if is_valid else {}
