"""Populations as piecewise polynomials t_k(p) of the share p ∈ [0, 1] of the coordinates.

A law is its quantile function, and a list is a step function.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from ..checks import EPS, Array
from ..compute.intervals import enumerated
from .law import LEAST_SHARE, Law

#: A panel is interpolated at so many Chebyshev points. They include its ends, so t is continuous.
ORDER = 16
POINTS = chebyshev.chebpts2(ORDER)
#: Values at POINTS, times this, are the coefficients of the Chebyshev polynomials.
TO_CHEBYSHEV = np.linalg.inv(chebyshev.chebvander(POINTS, ORDER - 1)).T
#: Clenshaw and Curtis's weights, which sum to 1.
WEIGHTS = TO_CHEBYSHEV[:, ::2] @ (1 / (1 - np.arange(0, ORDER, 2) ** 2))

#: Of t, as a share of its change over the panel. The density's error is ORDER² times that.
ACCURACY = 1e-12
#: A relative error of t that is put down to SciPy's numerical quantiles, if halving does not help.
QUANTILE_NOISE = 1e-9
#: A panel that is this narrow in t needs no halving: it is far smaller than any pole's distance.
NARROWEST = 1e-10
#: t changes by at most this factor in a panel, so that its smallest values keep their digits.
WIDEST_RATIO = 4
#: An end that is unresolved at this share of the coordinates is halved down to LEAST_SHARE.
SINGULAR_SHARE = 2.0**-17
#: Beyond those that the lists' entries and the laws' pieces need.
MOST_PANELS = 4000
#: A pole's relative distance from the real line is γ t h(t), for the density h of the eigenvalues.
#: Below this, double precision cannot tell a bulk from a gap.
FAINTEST = 1e-11


class Panels(NamedTuple):
    """In the order of rising p."""

    values: Array  # (panels, K, ORDER) t_k at POINTS
    shares: Array  # (panels,) the widths in p

    def reversed(self) -> "Panels":
        return Panels(self.values[::-1, :, ::-1], self.shares[::-1])

    @property
    def jumps(self) -> Array:
        """The panels that start elsewhere than the one before ends."""
        starts, ends = self.values[1:, :, 0], self.values[:-1, :, -1]
        return np.flatnonzero((np.abs(starts - ends) > NARROWEST * starts).any(axis=1)) + 1


class Tail(NamedTuple):
    """The part of a law that is too faint to follow."""

    population: int  # the one that changes most along it
    is_upper: bool
    start: float  # that population's t at the tail's inner end
    moved: float  # the share of the mass or of the mean square that spreading it evenly moves


def piecewise(populations: Sequence[Law | Array], shares: Array) -> Panels:
    """`shares` are the multiplicities of the lists' entries."""
    lower, upper = _half(populations, shares, False), _half(populations, shares, True).reversed()
    values, shares = (np.concatenate(pair) for pair in zip(lower, upper, strict=True))
    # Across a gap that the density did not show, halving leaves a single steep panel.
    widths = np.abs(values[:, :, -1] - values[:, :, 0])
    beside = np.minimum(np.roll(widths, 1, axis=0), np.roll(widths, -1, axis=0))
    is_jump = (shares <= LEAST_SHARE) & (widths > 100 * beside).any(axis=1)
    is_jump[[0, -1]] = False
    return Panels(values[~is_jump], shares[~is_jump] / shares[~is_jump].sum())


def without_faint_tails(panels: Panels, weights: Array, gamma: float) -> tuple[Panels, list[Tail]]:
    """Spread each tail that is fainter than FAINTEST evenly over its range.

    The density then falls to zero at neither end, so each edge is a fold, and a tail that runs
    down to 0 ends above it.
    """
    tails = []
    for is_upper in False, True:
        values, shares = panels
        mean, continuous = weights @ values, np.append(panels.jumps, len(shares))[0]
        first, ends, masses = mean[0, 0], mean[:continuous, -1], np.cumsum(shares[:continuous])
        is_faint = gamma * masses * np.maximum(ends, first) < FAINTEST * np.abs(ends - first)
        if is_faint.any():
            last = min(np.flatnonzero(is_faint)[-1] + 1, continuous - 1)
            end = values[last : last + 1, :, -1]
            tail = _straight(np.maximum(values[:1, :, 0], end / WIDEST_RATIO), end)
            mean_square = shares @ (mean / mean.max()) ** 2 @ WEIGHTS
            moved = masses[last] * max(1, (first / mean.max()) ** 2 / mean_square)
            k = int(np.argmax(weights * np.abs(end[0] - values[0, :, 0])))
            tails.append(Tail(k, is_upper, float(end[0, k]), float(moved)))
            panels = Panels(
                np.concatenate([tail, values[last + 1 :]]),
                np.append(masses[last], shares[last + 1 :]),
            )
        panels = panels.reversed()
    return panels, tails


def _half(populations: Sequence[Law | Array], shares: Array, from_above: bool) -> Panels:
    """The half of the coordinates that is nearer to one end, in order of the distance to it."""
    order = slice(None, None, -1 if from_above else 1)
    edges = np.minimum(np.append(0, np.cumsum(shares[order])), 0.5)
    cuts = np.unique(edges)
    for law in (each for each in populations if isinstance(each, Law)):
        cuts = _with_cuts(cuts, (law.high if from_above else law.low).starts)
    start, width = cuts[:-1], np.diff(cuts)
    entry = np.arange(len(shares))[order][np.searchsorted(edges, start, side="right") - 1]
    most, done = len(entry) + MOST_PANELS / 2, []
    parent, error = np.zeros(len(entry), int), np.array([np.inf])
    while len(entry):
        share = start[:, None] + width[:, None] * (1 + POINTS) / 2
        values = np.stack([_values(each, share, entry, from_above) for each in populations], axis=1)
        is_resolved, error = _resolved(values, width, parent, error)
        is_done, rough = is_resolved | (width <= LEAST_SHARE), ~is_resolved
        values[rough] = _straight(values[rough, :, 0], values[rough, :, -1])
        done.append((start[is_done], values[is_done], width[is_done]))
        # A singular end is halved again and again, which is quicker all at once.
        is_singular = (start == 0) & (width < SINGULAR_SHARE)
        parts = np.where(is_singular, np.log2(width / LEAST_SHARE) + 2, 2).astype(int) * ~is_done
        parent, part = enumerated(parts)
        entry, width = (
            entry[parent],
            width[parent] / 2.0 ** (parts[parent] - np.maximum(part - 1, 1)),
        )
        start = start[parent] + width * (part > 1)
        if len(entry) + sum(len(each[0]) for each in done) > most:
            raise ValueError(
                "a law among the populations has too rough a quantile function; give a smoother "
                "one, or a list of its quantiles"
            )
    start, values, width = map(np.concatenate, zip(*done, strict=True))
    return Panels(values[np.argsort(start)], width[np.argsort(start)])


def _with_cuts(cuts: Array, more: Array) -> Array:
    """Add those inside the range, unless only rounding parts them from one that is there."""
    above = np.clip(np.searchsorted(cuts, more), 1, len(cuts) - 1)
    distance = np.minimum(more - cuts[above - 1], cuts[above] - more)
    return np.union1d(cuts, more[distance > LEAST_SHARE])


def _values(population: Law | Array, share: Array, entry: Array, from_above: bool) -> Array:
    if isinstance(population, Law):
        return population.on_panels(share, from_above)
    return np.broadcast_to(population[entry, None], share.shape)


def _resolved(
    values: Array, width: Array, parent: Array, parent_error: Array
) -> tuple[Array, Array]:
    """Which panels need no halving, and each one's error as a share of its change in t."""
    low, high = values.min(axis=2), values.max(axis=2)
    change = high - low
    error = np.abs((values - values[:, :, :1]) @ TO_CHEBYSHEV[:, -2:]).max(axis=2)
    is_exact = (error <= ACCURACY * change + 4 * EPS * high) | (change <= NARROWEST * high)
    relative = np.where(is_exact, 0, error / np.where(is_exact, 1, change)).max(axis=1)
    # Beside a singularity, halving helps one half. Against noise it helps neither.
    is_stuck = np.bincount(parent, 8 * relative < parent_error[parent])[parent] == 0
    noise = QUANTILE_NOISE * high + 64 * EPS * change / width[:, None]
    is_exact |= is_stuck[:, None] & (error <= noise)
    return (is_exact & (high <= WIDEST_RATIO * low)).all(axis=1), relative


def _straight(start: Array, end: Array) -> Array:
    """Panels on which t is linear."""
    return start[:, :, None] + (end - start)[:, :, None] * (1 + POINTS) / 2
