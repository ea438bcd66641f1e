"""Beside a matrix, or when rotated, a list or a law is sampled at M midpoints."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .covariance import Covariance
from .limits import PAGE
from .mixture import dense_size, shares_of
from .settings import Scenario

#: At this size a law's bulk stays whole down to γ of about 1e-3.
FINE_SIZE = 120


class Sampling(NamedTuple):
    note: str
    #: An M that changes the populations less, if there is one.
    better: int | None


def exact_size(specs: Sequence[Covariance], least: int, step: int = 1) -> int | None:
    """The least multiple of `step`, from `least` on, at which every list keeps its shares."""
    lists = [shares_of(spec) for spec in specs if not (spec.fixed_size or spec.is_law)]
    breaks = np.concatenate([[1.0], *map(np.cumsum, lists)])
    for size in range(-(-least // step) * step, PAGE.dense_size + 1, step):
        if np.abs(size * breaks - np.rint(size * breaks)).max() < 1e-7:
            return size
    return None


def sampling(scenario: Scenario) -> Sampling | None:
    specs, size = scenario.covariances, dense_size(scenario.covariances)
    sampled = [
        p
        for p in scenario.populations
        if not p.covariance.fixed_size and (p.covariance.is_law or len(shares_of(p.covariance)) > 1)
    ]
    if not (size and sampled):
        return None
    names = ", ".join(p.name[:24] for p in sampled[:3]) + ", …" * (len(sampled) > 3)
    note = f"{names}: sampled at M = {size} midpoints"
    has_law = any(p.covariance.is_law for p in sampled)
    if not has_law and exact_size(specs, size) == size:
        return Sampling(f"{note}, which keeps every share.", None)
    # A typed matrix can only grow by repeating each of its coordinates.
    step = size if any(spec.family == "matrix" and spec.fixed_size for spec in specs) else 1
    fine = -(-max(size, FINE_SIZE) // step) * step
    better = exact_size(specs, fine if has_law else size, step) or fine
    return Sampling(
        f"{note}, which changes the model.", better if size < better <= PAGE.dense_size else None
    )
