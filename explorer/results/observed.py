"""A user's own eigenvalues, held against a spectrum."""

from collections.abc import Sequence

import numpy as np

from solver_core import Spectrum

from ..scenario.matrix import Array
from ..scenario.wording import counted
from .axes import Axes
from .histogram import empirical_cdf, histogram

#: Eigenvalues below this share of the largest are rounded zeros.
ZERO = 1e-12
#: Sampling moves the mean by far less than this factor, and a missing 1/N by far more.
SUSPECT_RATIO = 3


def cleaned(observed: Sequence[float]) -> Array:
    values = np.sort(observed)
    return np.where(np.abs(values) > ZERO * np.abs(values).max(), values, 0)


def outside(observed: Sequence[float], esd: Spectrum) -> Array:
    """Those in no bulk. A zero is inside if there is an atom."""
    values = cleaned(observed)
    begun = np.searchsorted(esd.support[:, 0], values, side="right")
    ended = np.searchsorted(esd.support[:, 1], values, side="left")
    return values[(begun == ended) & ~((values == 0) & (esd.atom > 0))]


def steps(observed: Sequence[float], esd: Spectrum, axes: Axes) -> tuple[Array, Array]:
    """Their histogram's outline or their CDF: each height holds from its x to the next."""
    if axes.cdf:
        return empirical_cdf(cleaned(observed))
    edges, heights = histogram(cleaned(observed), esd, axes.log_x)
    return np.append(edges[:1], edges), np.pad(heights, 1)[: 2 * len(edges)]


def verdict(observed: Sequence[float], esd: Spectrum) -> list[str]:
    count, strays = len(observed), outside(observed, esd)
    above = np.count_nonzero(strays > esd.support.max(initial=0))
    lines = [
        f"{len(strays)} of {counted(count, 'observed eigenvalue')} fall outside the support, "
        f"{above} of them above it. A finite sample overshoots the edges a little, so one just "
        "outside is no surprise."
    ]
    ratio, rows = np.mean(observed) / (esd.moment(1) or np.inf), count / esd.mixture.gamma
    if ratio > SUSPECT_RATIO:
        likely = "which is close to" if rows / 2 < ratio < 2 * rows else "and this γ implies"
        lines.append(
            f"Their mean is {ratio:.3g} times the model's, {likely} N = {rows:.0f}. "
            "Is a factor 1/N missing? The model is for XᴴX/N."
        )
    return lines
