"""From a mixture to its spectrum."""

import warnings

import numpy as np

from .backend import backend_for
from .checks import ConvergenceWarning, Progress
from .equations import Equations
from .mixandmix import MixAndMix, solve_on_grid
from .mixture import Mixture, independent_problems, whole_problem
from .progress import Reporter
from .spectrum import Spectrum
from .threads import serial_blas


def solve(
    mixture: Mixture,
    method: MixAndMix | None = None,
    *,
    start: Spectrum | None = None,
    device: str = "auto",
    progress: Progress | None = None,
) -> Spectrum:
    """The limiting eigenvalue distribution of the mixture's sample covariance."""
    method = method or MixAndMix()
    backend, reporter = backend_for(device), Reporter(progress)
    with serial_blas(), np.errstate(all="ignore"):
        mass = sum(problem.rank.mass for problem in independent_problems(mixture))
        equations = Equations([whole_problem(mixture)], backend)
        equations.tick = reporter
        size = len(mixture.populations[0])
        solutions = solve_on_grid(equations, [size], [mass], method, reporter)
    reporter(1)
    spectrum = Spectrum(mixture, solutions, 1 - mass if mass < 1 - 1e-14 else 0.0, backend.name)
    if not spectrum.converged:
        warnings.warn(spectrum.message, ConvergenceWarning, stacklevel=2)
    return spectrum
