"""Silverstein and Choi's x(u) for one population. The x that it passes while rising are gaps."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit

from solver_core import Mixture, Spectrum

from ..scenario.laws import Law, law_of
from ..scenario.matrix import Array
from ..scenario.mixture import dense_size
from ..scenario.settings import Scenario
from .analysis import Analysis, Inputs, Progress
from .axes import Axes, Limits
from .playback import Playback
from .spectrum import Solve, Solved

#: With more, the branches are closer than the pixels.
MOST_EIGENVALUES = 512
#: The points of the whole curve, and the fewest of one branch.
POINTS, BRANCH_POINTS = 1500, 24


class Branches(NamedTuple):
    """x(u) from pole to pole, with NaN between. `rising` is x where x′(u) > 0, and NaN elsewhere.

    `turns` has a row (u, x) for each turning point, which is an edge of the support.
    """

    solved: Solved
    log: bool
    across: Limits
    up: Limits
    poles: Array
    u: Array
    x: Array
    rising: Array
    turns: Array
    #: The end of the density's axis.
    peak: float


def obstacle(scenario: Scenario) -> str:
    """A sentence on why the scenario has no such plot, or "" if it has one."""
    weighted = [p.covariance for p in scenario.populations if p.weight]
    if len(set(weighted)) > 1:
        return "This plot needs one population: a mixture has no single function x(u)."
    if scenario.rows.kind != "equal":
        return "This plot needs equal rows: with row variances there is no formula for x(u)."
    if weighted[0].coordinates > MOST_EIGENVALUES:
        return f"This plot has room for {MOST_EIGENVALUES} eigenvalues, and the model has more."
    return ""


class InverseMap(Analysis[Branches]):
    """It follows the latest spectrum, previews too, so it moves with the density."""

    def inputs(self) -> Inputs | None:
        solved = self.results.get(Solve)
        if solved is None or obstacle(solved.scenario) or not len(solved.spectrum.support):
            return None
        return solved, self.scenario.view.log_x, self._played

    @property
    def _played(self) -> tuple[Spectrum, ...]:
        frames = self.results.get(Playback)
        return tuple(frames.spectra) if frames else ()

    def compute(self, progress: Progress) -> Iterator[Branches]:
        yield branches(self.results[Solve], self.scenario.view.log_x, self._played)


def branches(solved: Solved, log: bool, played: Sequence[Spectrum] = ()) -> Branches:
    """The axes hold the `played` spectra if there are any, so that they stay still."""
    spec = solved.scenario.covariances[int(np.argmax(solved.mixture.weights))]
    law = None if dense_size(solved.scenario.covariances) else law_of(spec)
    t, w = _quadrature(law) if law else _atoms(solved.mixture)
    # A law's poles fill its support, so x(u) has only the two outer branches.
    poles = t[[0, -1]] if law else t
    gamma, window = solved.mixture.gamma, Axes(log_x=log).window(played or [solved.spectrum])
    bottom, top = window.across
    models = [(esd.mixture.gamma, *_weighted(esd.mixture)) for esd in played] or [(gamma, t, w)]
    lefts, rights = np.transpose([_reach(*model, bottom, log) for model in models])
    left, right = min(lefts.min(), t[0]), max(rights.max(), t[-1])
    count = max(POINTS // (len(poles) + 1), BRANCH_POINTS)
    # Close together near the poles, where a rare eigenvalue has its turning points.
    shares = np.append(np.sin(np.linspace(1e-4, np.pi / 2 - 1e-4, count)) ** 2, np.nan)
    ends = [(left, poles[0]), (poles[1], right)] if law else pairwise([left, *t, right])
    u = np.concatenate([a * (b / a) ** shares if log else a + (b - a) * shares for a, b in ends])
    with np.errstate(all="ignore"):  # eigenvalues may be closer than rounding can part
        ratio = t / (u[:, None] - t)
        x, slope = u + gamma * u * (ratio @ w), 1 - gamma * ratio**2 @ w
        before = np.flatnonzero(slope[:-1] * slope[1:] < 0)
    step = slope[before] / (slope[before] - slope[before + 1])
    turns = np.column_stack([v[before] + step * (v[before + 1] - v[before]) for v in (u, x)])
    up = (bottom / 1.5, 2 * top) if log else (bottom - 0.08 * top, 1.15 * top)
    x = np.clip(x, up[0] / 10 if log else -top, 10 * top)
    return Branches(
        solved,
        log,
        (left, right),
        up,
        poles,
        u,
        x,
        np.where(slope > 0, x, np.nan),
        turns,
        window.up[1],
    )


def _reach(gamma: float, t: Array, w: Array, bottom: float, log: bool) -> Limits:
    # Beyond this distance from all poles γ Σ w t²/(u − t)² < 1, so x(u) no longer turns.
    distance = np.sqrt(gamma * w @ t**2)
    if log:
        return min(bottom, t[0]) / 2, 2 * (t[-1] + distance)
    return min(0, t[0] - 1.3 * distance if gamma > 1 else 0), t[-1] + 1.6 * distance


def _weighted(mixture: Mixture) -> tuple[Array, Array]:
    """The one population's rising eigenvalues and their shares. A law is sampled."""
    law: Any = mixture.populations[int(np.argmax(mixture.weights))]
    if isinstance(law, np.ndarray):
        return _atoms(mixture)
    return law.ppf(np.linspace(0, 1, 50)), np.full(50, 1 / 50)


def _quadrature(law: Law) -> tuple[Array, Array]:
    """The law's t and w by the trapezoid rule in logit(p), which is dense at both ends."""
    p = expit(np.linspace(-25, 25, 201))
    return law.frozen().ppf(p), p * (1 - p) / np.sum(p * (1 - p))


def _atoms(mixture: Mixture) -> tuple[Array, Array]:
    """The distinct positive eigenvalues t, and their shares w of all of them."""
    values = mixture.eigenvalues[int(np.argmax(mixture.weights))]
    shares = mixture.multiplicities
    if shares is None:
        shares = np.full(len(values), 1 / len(values))
    present = (values > 0) & (shares > 0)
    distinct, which = np.unique(values[present], return_inverse=True)
    return distinct, np.bincount(which, shares[present])
