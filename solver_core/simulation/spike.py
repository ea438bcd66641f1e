"""The largest eigenvalue of simulated data with a spike, and how well it finds the spike."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.linalg
from numpy.typing import ArrayLike

from ..checks import Array, whole_number
from ..compute.backend import CPU
from ..model.mixture import Mixture, checked_strengths
from .sampler import Sampler, gram


@dataclass(frozen=True)
class SpikeDraws:
    x: Array
    overlap: Array


def simulate_spike(
    mixture: Mixture,
    strength: ArrayLike,
    *,
    size: int | None = None,
    draws: int = 1,
    field: str = "complex",
    rng: Any = None,
) -> SpikeDraws:
    """Simulate a generic spike of one `strength` ℓ, or of one for each population.

    The other arguments are those of `simulate`.

    Returns
    -------
    SpikeDraws
        For each draw, `x` is the largest eigenvalue, and `overlap` its eigenvector's squared
        overlap with the spike.

    Examples
    --------
    >>> drawn = simulate_spike(Mixture([[1]], gamma=0.5), 20, size=100, draws=4, rng=0)
    >>> drawn.x.shape, bool(drawn.overlap.min() > 0.95)
    ((4,), True)
    """
    draws = whole_number("draws", draws, 1)
    sampler = Sampler(mixture, size, field, rng, checked_strengths(mixture, "strength", strength))
    sampler.start(CPU)
    x, overlap = np.zeros((2, draws))
    for k in range(draws):
        data = np.concatenate(sampler.draw())
        product = gram(np, [data])
        (value,), vector = scipy.linalg.eigh(product, subset_by_index=[len(product) - 1] * 2)
        if len(product) < data.shape[1]:
            vector = data.conj().T @ vector / np.sqrt(value)
        x[k], overlap[k] = (
            value / sampler.counts.total_rows,
            abs(sampler.direction @ vector[:, 0]) ** 2,
        )
    return SpikeDraws(x, overlap)
