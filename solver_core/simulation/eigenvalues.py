"""The eigenvalues of simulated sample covariances."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..checks import EPS, Array, whole_number
from ..compute.backend import Backend
from ..compute.devices import on_device
from ..compute.inversion import eigenvalues
from ..compute.products import LOCKED_OUTPUTS
from ..model.mixture import Mixture, checked_strengths
from .sampler import Sampler, gram


def simulate(
    mixture: Mixture,
    *,
    size: int | None = None,
    draws: int = 1,
    field: str = "complex",
    rng: Any = None,
    device: str = "auto",
    spike: ArrayLike | None = None,
) -> Array:
    """Eigenvalues of XᴴX/N for Gaussian rows: a sorted row for each draw, zeros included.

    Parameters
    ----------
    size
        The number of columns of X; by default about 400, or up to 4,000 if that is needed to
        hold a rare eigenvalue or population. It has N = size/γ rows, rounded.
        Matrices are repeated along the diagonal, so for them `size` is rounded to a multiple
        of M. Multiplicities and weights are rounded to whole columns and rows.
    field
        "complex" or "real" entries. Both have the same limit.
    rng
        A seed or a `numpy.random.Generator`.
    spike
        Adds a generic spike: one strength ℓ, or one for each population.

    Returns
    -------
    ndarray
        draws × size.

    Warns
    -----
    UserWarning
        If that rounding leaves out an eigenvalue or a population.

    Examples
    --------
    >>> simulate(Mixture([[1, 8]], gamma=0.5), size=100, draws=3, rng=0).shape
    (3, 100)
    """
    draws = whole_number("draws", draws, 1)
    strengths = None if spike is None else checked_strengths(mixture, "spike", spike)
    sampler = Sampler(mixture, size, field, rng, strengths)
    size, rows = sampler.size, sampler.counts.total_rows

    def compute(backend: Backend) -> Array:
        sampler.start(backend)
        spectra = np.zeros((draws, size))
        # Small draws go in together, so that Python's lock is free for other threads.
        for group in np.array_split(spectra, max(1, draws // (1 + LOCKED_OUTPUTS // size))):
            if grams := [gram(backend.xp, parts) for _ in group if (parts := sampler.draw())]:
                stack = backend.xp.stack(grams) if len(grams) > 1 else grams[0][None, ...]
                values = backend.get(eigenvalues(backend, stack))
                values = np.where(values > 16 * EPS * values[:, -1:], values, 0)
                group[:, size - values.shape[1] :] = values / rows
        return spectra

    def in_turn(backend: Backend) -> Array:
        with backend.turn:
            return np.asarray(backend.guarded(compute, backend))

    return on_device(device, size * min(size, rows) ** 2 / 10, in_turn)
