"""Simulated eigenvalues, as a histogram and as a distance from the curve."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from solver_core import Spectrum, simulate

from ..scenario.matrix import Array
from ..scenario.settings import Simulation
from .analysis import Progress
from .spectrum import Solved

BARS = 80
FRAME_SECONDS = 0.1
#: Up to this size, a draw by itself would hold Python's lock and so delay other pages.
PAIRED_SIZE = 500


@dataclass(frozen=True, eq=False)
class Sample:
    """The sorted eigenvalues of the first `draws` draws."""

    solved: Solved
    eigenvalues: Array
    draws: int
    distance: float


def draw_samples(solved: Solved, settings: Simulation, progress: Progress) -> Iterator[Sample]:
    """Yield the growing sample: after each draw, or each few if they come faster than frames."""
    mixture = solved.spectrum.mixture
    device = solved.scenario.solver.device
    rng = np.random.default_rng(settings.seed)
    options: dict[str, Any] = {
        "size": settings.size,
        "field": settings.field,
        "rng": rng,
        "device": device,
    }
    draws: list[Array] = []
    shown = -np.inf
    while left := settings.draws - len(draws):
        progress(len(draws) / settings.draws)
        count = 1 if settings.size > PAIRED_SIZE else left if left <= 3 else 2
        try:
            draws.extend(simulate(mixture, draws=count, **options))
        except ValueError as error:
            raise ValueError(f"No Monte Carlo: {error}") from None
        if len(draws) == settings.draws or time.monotonic() - shown > FRAME_SECONDS:
            eigenvalues = np.sort(np.concatenate(draws))
            yield Sample(solved, eigenvalues, len(draws), ks_distance(eigenvalues, solved.spectrum))
            shown = time.monotonic()


def ks_distance(ascending: Array, spectrum: Spectrum) -> float:
    """The largest difference of the two CDFs. Both jump at 0, where only the tops compare."""
    zeros = np.searchsorted(ascending, 0, side="right")
    expected = spectrum.cdf(ascending[zeros:])
    seen = np.arange(zeros, len(ascending) + 1) / len(ascending)
    differences = [seen[:1] - spectrum.atom, seen[1:] - expected, seen[:-1] - expected]
    return float(np.abs(np.concatenate(differences)).max())


def empirical_cdf(ascending: Array) -> tuple[Array, Array]:
    """The share up to each positive eigenvalue, thinned to what can be seen."""
    first = np.searchsorted(ascending, 0, side="right")
    if first == len(ascending):
        return np.empty(0), np.empty(0)
    index = np.unique(np.linspace(first, len(ascending) - 1, 1500).astype(int))
    return ascending[index], (index + 1) / len(ascending)


def histogram(eigenvalues: Array, spectrum: Spectrum, log_x: bool) -> tuple[Array, Array]:
    """Bin edges, and heights as shares of all the eigenvalues per unit of x or of log x.

    Each bulk gets bins of its own, or narrow bulks would be smeared. Zeros belong to the atom.
    """
    positive = eigenvalues[eigenvalues > 0]
    if not len(positive):
        return np.empty(0), np.empty(0)
    forward, back = (np.log, np.exp) if log_x else (np.asarray, np.asarray)
    values = forward(positive)
    bulks = forward(np.maximum(spectrum.support, positive.min() if log_x else 0))
    edges = _bin_edges(bulks, spectrum.masses * len(eigenvalues), values.min(), values.max())
    if not log_x:
        edges = np.unique(np.maximum(edges, 0))
    counts, _ = np.histogram(values, edges)
    return back(edges), counts / len(eigenvalues) / np.diff(edges)


def _bin_edges(bulks: Array, counts: Array, lowest: float, highest: float) -> Array:
    low, high = bulks.min(initial=lowest), bulks.max(initial=highest)
    width = ((high - low) or abs(high) or 1) / BARS
    pieces = []
    for (left, right), count in zip(bulks, counts, strict=True):
        wanted = max((right - left) / width, BARS / 2 * count / counts.sum())
        pieces.append(np.linspace(left, right, int(np.clip(min(wanted, count / 8), 1, BARS)) + 1))
    # Even bins fill the gaps, keeping clear of the bulks so that none is a sliver.
    even = low + width * np.arange(-1, BARS + 2)
    clear = (even[:, None] < bulks[:, 0] - width / 2) | (even[:, None] > bulks[:, 1] + width / 2)
    return np.unique(np.concatenate([*pieces, even[clear.all(axis=1)]]))
