"""Missing cells, by stochastic EM: draw them given their row's other cells, clean, and repeat."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...checks import Array
from ...compute.progress import Reporter
from ..observations import Observations
from .estimate import Covariance, Estimate

#: The rounds that are averaged. As many go before them.
FEWEST_ROUNDS, MOST_ROUNDS = 2, 12
#: The rows' small systems are solved in stacks of so many entries.
STACK_ENTRIES = 1_000_000


def completions(
    observed: Observations, time_series: bool, progress: Reporter
) -> Iterator[tuple[Array, Estimate]]:
    """The class means and the estimate of each completed table that is to be averaged."""
    missing = np.isnan(observed.data)
    if not missing.any():
        yield observed.means(), Estimate(observed, time_series, progress)
        return
    rng, rounds = np.random.default_rng(0), _rounds(missing)
    means = observed.means()
    draws = _normal(rng, observed.data) * observed.deviations
    for done in range(2 * rounds):
        data = np.where(missing, means[observed.member] + draws, observed.data)
        completed = replace(observed, data=data)
        estimate = Estimate(completed, time_series, progress.part(done, 2 * rounds))
        means = completed.means()
        if done >= rounds:
            yield means, estimate
        draws = _drawn(completed.centred, missing, estimate.covariance, rng)


def _rounds(missing: Array) -> int:
    """EM converges the more slowly, the more is missing: of the table, or of any one column."""
    share = max(missing.mean(), missing.mean(axis=0).max() / 4)
    return int(np.clip(np.ceil(30 * np.sqrt(share)), FEWEST_ROUNDS, MOST_ROUNDS))


def _drawn(
    centred: Array, missing: Array, covariance: Covariance, rng: np.random.Generator
) -> Array:
    """Gaussian rows with this covariance, which equal `centred` where that is not missing.

    They are free draws ε, plus the regression of x − ε in the missing cells on the other cells.
    """
    axes, (along, null, _) = covariance.axes, covariance.variances
    white = _normal(rng, centred)
    scores = white @ axes.conj().T
    free = (scores * np.sqrt(along)) @ axes
    if len(axes) < axes.shape[1]:
        free += np.sqrt(null) * (white - scores @ axes)
    known = np.where(missing, 0, centred - free)
    regression = _wide_regression if axes.shape[1] > 2 * len(axes) else _regression
    return np.asarray(free + regression(known, missing, covariance))


def _regression(known: Array, missing: Array, covariance: Covariance) -> Array:
    """x_m = −x_o P_om P_mm⁻¹, where P is the precision, m the missing cells and o the others."""
    precision, result = covariance.power(-1), known.copy()
    products, counts = known @ precision, missing.sum(axis=1)
    for count in np.unique(counts[counts > 0]):
        alike = np.flatnonzero(counts == count)
        for rows in np.array_split(
            alike, min(len(alike), 1 + len(alike) * count**2 // STACK_ENTRIES)
        ):
            cells = np.nonzero(missing[rows])[1].reshape(-1, count)
            blocks = precision[cells[:, None, :], cells[:, :, None]]
            right = products[rows[:, None], cells, None]
            result[rows[:, None], cells] = -np.linalg.solve(blocks, right)[..., 0]
    return result


def _wide_regression(known: Array, missing: Array, covariance: Covariance) -> Array:
    """The same with no M×M matrix, by Woodbury's identity.

    With P ∝ I − Vᴴ D V, x_m = x_o V_oᴴ (I − D V_m V_mᴴ)⁻¹ D V_m, where D = 1 − null/along.
    """
    axes, (along, null, _) = covariance.axes, covariance.variances
    shares, result = 1 - null / along, known.copy()
    scores = known @ axes.conj().T
    for row in np.flatnonzero(missing.any(axis=1)):
        part = axes[:, missing[row]]
        scaled = shares[:, None] * part
        system = np.eye(len(axes)) - scaled @ part.conj().T
        result[row, missing[row]] = np.linalg.solve(system.T, scores[row]) @ scaled
    return result


def _normal(rng: np.random.Generator, like: Array) -> Array:
    """Cells of variance 1, real or complex as `like` is."""
    if like.dtype.kind == "c":
        return np.asarray(rng.standard_normal((*like.shape, 2)) @ [1, 1j] / np.sqrt(2))
    return rng.standard_normal(like.shape)
