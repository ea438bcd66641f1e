"""The ratios γ at which the support splits or merges."""

import numpy as np
from scipy.signal import find_peaks

from ..checks import GAMMA_RANGE, Array, Progress, number
from ..compute.progress import Reporter
from ..model.mixture import Mixture, whole_problem
from ..spectra.spectrum import Spectrum
from .gaps import SURVEY, follow_gaps, sections
from .sweep import sweep

STEPS_PER_DECADE = 8
REFINEMENTS = 6
#: A dip to below this share of its lower rim may open into a gap nearby.
DEEP = 0.8


def critical_gammas(
    mixture: Mixture, low: float, high: float, *, progress: Progress | None = None
) -> Array:
    """The sorted γ in [low, high] at which the number of bulks changes, to 1e-6 relative.

    Gaps are collected on a scan of γ and followed to their tips. The scan is refined wherever
    a dip of the density is deepest, which is where a gap may open for a short stretch only.

    Returns
    -------
    ndarray
        1-D, and empty if the number never changes.

    Examples
    --------
    >>> critical_gammas(Mixture([[1, 8]], gamma=1), 0.01, 10).round(5)
    array([0.784])
    """
    low, high = number("low", low, *GAMMA_RANGE), number("high", high, *GAMMA_RANGE)
    if low >= high:
        raise ValueError(f"low is {low:g} and high is {high:g}; give low < high")
    reporter = Reporter(progress)
    # With one population gaps only close as γ grows, so none can hide between two steps.
    single = len(whole_problem(mixture).weights) == 1
    steps = int(np.ceil(np.log10(high / low) * (2 if single else STEPS_PER_DECADE)))
    gammas = np.geomspace(low, high, max(steps, 2) + 1)
    spectra = sweep(mixture, gammas, method=SURVEY, progress=reporter.part(0, 2))
    for _ in range(0 if single else REFINEMENTS):
        for k in sorted(_suspect_steps(spectra), reverse=True):
            middle = np.sqrt(spectra[k].mixture.gamma * spectra[k + 1].mixture.gamma)
            spectra[k + 1 : k + 1] = sweep(
                mixture, [middle], method=SURVEY, start=spectra[k], progress=lambda _: reporter()
            )
    gaps = follow_gaps(spectra, progress=reporter.part(1, 2))
    tips = np.sort(
        [g.gammas[0] for g in gaps if g.opens] + [g.gammas[-1] for g in gaps if g.closes]
    )
    reporter(1)
    return tips[np.diff(tips, prepend=0) > 1e-7 * tips]


def _suspect_steps(spectra: list[Spectrum]) -> set[int]:
    """The steps beside a spectrum in which some dip is deeper than in both of its neighbours."""
    dips = [_dips(spectrum) for spectrum in spectra]
    suspects = set()
    for k, own in enumerate(dips):
        beside = [j for j in (k - 1, k + 1) if 0 <= j < len(dips)]
        for place, depth in own:
            if all(depth < _depth_near(dips[j], place) for j in beside) and depth > 0:
                suspects |= {min(j, k) for j in beside}
    # Between two different gaps, a third may have come and gone.
    names = [sections(spectrum).keys() for spectrum in spectra]
    return suspects | {
        k for k in range(len(names) - 1) if names[k] - names[k + 1] and names[k + 1] - names[k]
    }


def _dips(spectrum: Spectrum) -> Array:
    """Rows (CDF, depth) for the deep minima of x·f(x). A gap has depth 0."""
    height = spectrum.x * spectrum.density
    minima, about = find_peaks(-height, prominence=0)
    depth = height[minima] / (height[minima] + about["prominences"])
    return np.column_stack([spectrum.cdf(spectrum.x[minima]), depth])[depth < DEEP]


def _depth_near(dips: Array, place: float) -> float:
    distance = np.abs(dips[:, 0] - place)
    return float(dips[distance.argmin(), 1]) if distance.min(initial=1) < 0.15 else 1.0
