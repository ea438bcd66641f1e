"""A population that is given as a continuous SciPy distribution of its eigenvalues."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol, TypeGuard

import numpy as np
from scipy.optimize.elementwise import find_root

from ..checks import EPS, Array
from .breaks import BREAK_ERROR, density_breaks
from .population import MAGNITUDES

#: Below this share, SciPy 1.17 gives wrong quantiles for some laws, such as beta(0.5, 2).
DEEP_TAIL = 1e-7
#: A law that reaches 0 is not followed below this share of its upper bound.
LEAST_VALUE = 1e-30
#: A smaller share of the coordinates is lost in the rounding of a CDF.
LEAST_SHARE = 2.0**-46
#: A quantile function whose shares come back this well from the CDF is as accurate as any.
ROUND_TRIP = 1e-14
#: For a density's jumps. Each finds at least one more bin in every stretch that looked empty.
MOST_SEARCHES = 8

Function = Callable[[Array], Array]


class Distribution(Protocol):
    """Such as `scipy.stats.uniform(1, 9)`. SciPy's newer classes have `icdf` for `ppf`."""

    def support(self) -> tuple[float, float]: ...


class End(NamedTuple):
    """A law as seen from one end of its support, so that no digit of a small share is lost."""

    t: float
    starts: Array  # (pieces,) the share between the end and each of the law's pieces, rising
    pieces: Array  # (pieces, 2) each one's nearer and farther t. Within it the density is smooth
    quantile: Function  # the t that has this share between it and the end
    share: Function  # its inverse


class Law(NamedTuple):
    name: str
    low: End
    high: End

    def quantiles(self, share: Array, from_above: bool = False) -> Array:
        end = self.high if from_above else self.low
        with np.errstate(all="ignore"):
            values = np.array(end.quantile(np.maximum(share, DEEP_TAIL)), float)
            if (is_deep := (share > 0) & (share < DEEP_TAIL)).any():
                values[is_deep] = _by_root_finding(end, values[is_deep][0], share[is_deep])
        values[share == 0] = end.t
        if not np.isfinite(values).all():
            raise ValueError(f"{self.name} has a quantile that is not finite; check its parameters")
        least = self.low.t or self._floor(1 - share if from_above else share)
        return np.clip(values, least, self.high.t)

    def on_panels(self, share: Array, from_above: bool) -> Array:
        """The quantiles for rows of shares, each within one piece: they do not cross a gap."""
        end = self.high if from_above else self.low
        piece = np.searchsorted(end.starts, share.mean(axis=1), side="right") - 1
        low, high = np.sort(end.pieces[piece]).T[:, :, None]
        return np.clip(self.quantiles(share, from_above), low, high)

    @np.errstate(all="ignore")
    def _floor(self, share: Array) -> Array:
        """The mass near 0 is spread evenly, since as an atom it could form a bulk of its own."""
        floor = LEAST_VALUE * self.high.t
        mass = max(float(self.low.share(np.array(floor))), 1e-300)
        return floor * (0.25 + 0.75 * np.minimum(share, mass) / mass)

    def at_midpoints(self, shares: Array) -> Array:
        """One eigenvalue for each of the coordinates that have these `shares`."""
        return self.quantiles(np.minimum(np.cumsum(shares) - shares / 2, 1))


def is_distribution(value: object) -> TypeGuard[Distribution]:
    return hasattr(value, "support") and (hasattr(value, "ppf") or hasattr(value, "icdf"))


@np.errstate(all="ignore")
def checked_law(name: str, distribution: Distribution) -> Law:
    try:
        low, high = distribution.support()
    except TypeError:
        raise ValueError(
            f"{name} is a distribution without its parameters; freeze it, as in "
            "scipy.stats.beta(2, 3)"
        ) from None
    if np.ndim(low) or np.ndim(high):
        raise ValueError(f"{name} has arrays as parameters; give one distribution")
    if np.isnan(low) or np.isnan(high):
        raise ValueError(f"{name} is a distribution with invalid parameters; check their ranges")
    names = "ppf cdf isf sf" if hasattr(distribution, "ppf") else "icdf cdf iccdf ccdf"
    ppf, cdf, isf, sf = (getattr(distribution, method) for method in names.split())
    if _is_discrete(distribution, ppf):
        raise ValueError(
            f"{name} is a discrete distribution; give its values as a list, and their "
            "probabilities as multiplicities"
        )
    ppf, isf = _more_accurate(ppf, isf, cdf), _more_accurate(isf, ppf, sf)
    pieces = _pieces(distribution, (float(low), float(high)), ppf, cdf)
    low, high = pieces[0, 0], pieces[-1, 1]
    if low < 0:
        raise ValueError(
            f"{name} has negative values, down to {low:g}; shift it with loc, or truncate it to "
            "an interval of [0, ∞), as scipy.stats.truncnorm and truncate do"
        )
    if np.isinf(high):
        raise ValueError(
            f"{name} has no upper bound, so the spectrum has no top edge; give a truncated law, "
            "such as scipy.stats.truncpareto, truncexpon or truncate(law, ub=...)"
        )
    if not MAGNITUDES[0] <= high <= MAGNITUDES[1]:
        raise ValueError(f"{name} has values of size {high:g}; change its unit")
    return Law(name, _end(pieces, ppf, cdf), _end(pieces[::-1, ::-1], isf, sf))


def _is_discrete(distribution: Distribution, ppf: Function) -> bool:
    """SciPy's newer laws all have `pmf` and `pdf`. A discrete one's `pdf` is infinite."""
    if not hasattr(distribution, "pdf"):
        return hasattr(distribution, "pmf")
    return bool(np.isinf(distribution.pdf(ppf(np.array([0.3, 0.5, 0.7])))).all())


def _more_accurate(quantile: Function, opposite: Function, share: Function) -> Function:
    """A law that was cut out of a far tail has accurate quantiles from only one of its ends."""
    probes = np.array([0.1, 0.4])
    error = np.abs(share(quantile(probes)) - probes).max()
    if error < ROUND_TRIP or not np.abs(share(opposite(1 - probes)) - probes).max() < error / 10:
        return quantile
    return partial(_at_complement, opposite)


def _at_complement(quantile: Function, share: Array) -> Array:
    return quantile(1 - share)


def _pieces(
    distribution: Distribution,
    support: tuple[float, float],
    ppf: Function,
    cdf: Function,
) -> Array:
    """The rising intervals (n, 2) between the density's jumps, less those that have no mass."""
    if not hasattr(distribution, "pdf"):
        return np.array([support])
    anchors = ppf(np.array([DEEP_TAIL, 1 - DEEP_TAIL]))
    for _ in range(MOST_SEARCHES):
        breaks = density_breaks(distribution.pdf, support, anchors)
        if not breaks.size:
            return np.array([support])
        ends = np.concatenate([support[:1], breaks, support[1:]])
        # A break may lie a few floats into its neighbour, whose mass there does not count.
        margin = 2 * BREAK_ERROR * np.abs(breaks)
        below, above = np.append(0, cdf(breaks + margin)), np.append(cdf(breaks - margin), 1)
        has_mass = above - below > LEAST_SHARE
        pieces = np.column_stack([ends[:-1], ends[1:]])[has_mass]
        # Mass with no density lies in a bin that the search stepped over.
        missed = ((below + above) / 2)[has_mass][distribution.pdf(pieces.mean(axis=1)) == 0]
        if not missed.size:
            break
        anchors = np.append(anchors, ppf(missed))
    return pieces


def _end(pieces: Array, quantile: Function, share: Function) -> End:
    between, starts = (pieces[:-1, 1] + pieces[1:, 0]) / 2, np.zeros(len(pieces))
    if between.size:
        at, beside = share(between), share(between * (1 + 2 * BREAK_ERROR))
        starts[1:] = np.where(np.isnan(at), beside, at)  # as at the end of a truncated part
    return End(float(pieces[0, 0]), starts, pieces, quantile, share)


def _by_root_finding(end: End, far: float, share: Array) -> Array:
    """In the logarithms of the share and of the distance to the end, a tail is nearly straight."""

    def mismatch(y: Array, share: Array) -> Array:
        distance = (far - end.t) * np.exp(y)
        # A truncated law's share is NaN within rounding of its end.
        ratio = np.log(np.fmax(end.share(end.t + distance) / share, 1e-30))
        return np.where(np.abs(ratio) > 2 * EPS * (50 + end.t / np.abs(distance)), ratio, 0)

    nearest = np.log(np.clip(EPS * end.t / np.abs(far - end.t), LEAST_VALUE, 0.5))
    found = find_root(mismatch, (nearest, 0.0), args=(share,))
    return np.where(found.success, end.t + (far - end.t) * np.exp(found.x), end.t)
