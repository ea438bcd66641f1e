"""Integrals over the coordinates of piecewise polynomial populations.

With a law among the populations, each sum over the coordinates is an integral over p of a rational
function, with poles where

    A(p) = Σ c_k t_k(p) − z = 0

They come within about γ of the real line. So for each z, the panels near a pole are subdivided
until Gauss's rule is exact on each part.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev, legendre, polynomial

from ..checks import EPS, Array
from ..compute.intervals import enumerated
from .panels import ORDER, TO_CHEBYSHEV, Panels

#: If A has no zero within RADIUS half-widths of a panel's centre, GAUSS_NODES give 13 digits.
RADIUS, GAUSS_NODES = 2.0, 12
#: A panel near a pole is split into so many parts.
PARTS = 4


def _as_rows(polynomials: list[Array]) -> Array:
    return np.array([np.pad(each, (0, ORDER - len(each))) for each in polynomials])


_NODES, _WEIGHTS = legendre.leggauss(GAUSS_NODES)
_AT_NODES = polynomial.polyvander(_NODES, ORDER - 1).T
_RADIUS_POWERS = np.append(0, RADIUS ** np.arange(1, ORDER))
_TO_POWERS = _as_rows([chebyshev.cheb2poly([0] * n + [1]) for n in range(ORDER)])
#: A panel's coefficients, times this, are those of its parts side by side.
_TO_PARTS = np.hstack(
    [
        _as_rows([polynomial.polypow([centre, 1 / PARTS], n) for n in range(ORDER)])
        for centre in (2 * np.arange(PARTS) + 1) / PARTS - 1
    ]
)


class Rule(NamedTuple):
    """A rule for each of n points. Some weights are 0, to give the rules one length."""

    values: Array  # (n, K, m) t_k at the nodes
    weights: Array  # (n, m)


class OuterRule(NamedTuple):
    """One rule for a single law that is exact at every real pole outside its support."""

    values: Array  # (m,) rising
    weights: Array  # (m,)
    has_gap: Array  # (m − 1,) whether the law has a gap between two neighbours


class Quadrature:
    """For a batch of problems with one K."""

    def __init__(self, batch: Sequence[Panels]) -> None:
        values, self._shares = map(np.concatenate, zip(*batch, strict=True))
        self._counts = np.array([len(panels.shares) for panels in batch])
        self._starts = np.cumsum(self._counts) - self._counts
        #: Of the powers of a panel's coordinate, which runs from −1 to 1: (panels, K, ORDER).
        self._coefficients = (values - values[:, :, :1]) @ TO_CHEBYSHEV @ _TO_POWERS
        self._coefficients[:, :, 0] += values[:, :, 0]

    def rule(self, owner: Array, c: Array, z: Array) -> Rule:
        """For each point's problem (n,), c (n, K) and z (n,). It integrates up to 1/A³ exactly."""
        point, place = enumerated(self._counts[owner])
        return self.subdivided(
            point, self._starts[owner][point] + place - 1, c[:, None], z[point, None]
        )

    def subdivided(self, point: Array, panel: Array, c: Array, z: Array) -> Rule:
        """The same for pairs of a point and a panel. The rule may have to serve m values of z.

        c is (points, m, K) or (points, 1, K), and z is (pairs, m).
        """
        (count, _, populations), t, shares = c.shape, self._coefficients[panel], self._shares[panel]
        finished = []
        while len(point):
            a = c[point] @ t
            change = np.abs(a) @ _RADIUS_POWERS
            distance = np.maximum(np.abs(a[:, :, 0] - z), 64 * EPS * np.abs(a[:, :, 0]))
            is_near = (change > distance).any(axis=1)
            finished.append((point[~is_near], t[~is_near], shares[~is_near]))
            point, z, shares = (
                each[is_near].repeat(PARTS, axis=0) for each in (point, z, shares / PARTS)
            )
            t = (t[is_near].reshape(-1, ORDER) @ _TO_PARTS).reshape(-1, populations, PARTS, ORDER)
            t = t.swapaxes(1, 2).reshape(-1, populations, ORDER)
        point, t, shares = map(np.concatenate, zip(*finished, strict=True))

        lengths = np.bincount(point)[:, None]
        places = np.arange(lengths.max())
        starts = np.cumsum(lengths)[:, None] - lengths
        taken = np.argsort(point, kind="stable")[starts + np.minimum(places, lengths - 1)]
        values = (t.reshape(-1, ORDER) @ _AT_NODES).reshape(-1, populations, GAUSS_NODES)
        weights = (shares[taken] * (places < lengths))[:, :, None] * (_WEIGHTS / 2)
        return Rule(
            values[taken].swapaxes(1, 2).reshape(count, populations, -1), weights.reshape(count, -1)
        )


def outer_rule(panels: Panels) -> OuterRule:
    """Each panel is subdivided towards both ends of its interval of the law's support."""
    jumps, (low, high) = panels.jumps, panels.values[:, 0, [0, -1]].T
    panel = np.arange(len(low))
    piece = np.searchsorted(jumps, panel, side="right")
    starts, ends = low[np.append(0, jumps)][piece], high[np.append(jumps, 0) - 1][piece]
    poles = np.column_stack([starts, ends])
    rule = Quadrature([panels]).subdivided(0 * panel, panel, np.ones((1, 1, 1)), poles)
    order = np.argsort(rule.values[0, 0])
    values, weights = rule.values[0, 0, order], rule.weights[0, order]
    gaps_below = np.searchsorted((high[jumps - 1] + low[jumps]) / 2, values)
    return OuterRule(values, weights, np.diff(gaps_below) > 0)
