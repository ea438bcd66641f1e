"""Timed solves, and the points at which errors are taken."""

import time
import warnings
from statistics import median

import numpy as np

from solver_core import ConvergenceWarning, MixAndMix, Mixture, Spectrum, solve
from solver_core.checks import Array
from solver_core.spectra.solve import Method

from ..timing import unit

#: The settings of the paper's Figures 3 to 5.
PAPER_SETTINGS = MixAndMix(epsilon=1e-5, levels=3)


def quiet_solve(mixture: Mixture, method: Method) -> Spectrum:
    """Some experiments are meant to fail. The tables report that, so no warning is needed."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        return solve(mixture, method, device="cpu")


def timed_solve(mixture: Mixture, method: Method, repeats: int = 1) -> tuple[float, Spectrum]:
    """The median CPU time of all threads, in inversions."""
    before, spent = unit(), []
    for _ in range(repeats):
        started = time.process_time()
        spectrum = quiet_solve(mixture, method)
        spent.append(time.process_time() - started)
    # The unit is wall time, which a busy machine can only lengthen.
    return median(spent) / min(before, unit()), spectrum


def along_support(support: Array, count: int = 10_000) -> Array:
    """Evenly spaced points that skip the gaps. None lies on an edge, where f can be infinite."""
    ends = np.cumsum(support[:, 1] - support[:, 0])
    distance = (np.arange(count) + 0.5) / count * ends[-1]
    bulk = np.searchsorted(ends, distance)
    return np.asarray(support[bulk, 1] - (ends[bulk] - distance))
