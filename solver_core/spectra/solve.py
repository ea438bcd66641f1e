"""From mixtures to their spectra."""

import warnings
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from ..checks import ConvergenceWarning, Progress
from ..compute.backend import Backend
from ..compute.devices import on_device
from ..compute.progress import Reporter
from ..compute.threads import serial_blas
from ..edge_newton.curve import BulkCurve
from ..edge_newton.driver import solve_bulks
from ..edge_newton.settings import EdgeNewton
from ..equations import Equations
from ..equations.solution import Solution
from ..mixandmix import MixAndMix, solve_on_grid
from ..model.mixture import Mixture, evaluation_cost, independent_problems, whole_problem
from ..model.structure import Problem
from .spectrum import Spectrum

Method = EdgeNewton | MixAndMix


def solve(
    mixture: Mixture,
    method: Method | None = None,
    *,
    start: Spectrum | None = None,
    device: str = "auto",
    progress: Progress | None = None,
) -> Spectrum:
    """The limiting eigenvalue distribution of the mixture's sample covariance.

    Parameters
    ----------
    method
        `EdgeNewton()` by default, or `MixAndMix()`.
    start
        The spectrum of a similar mixture. It makes Edge-Newton faster; every point is still
        checked, so the answer is the same to within the tolerance.
    device
        "cpu", "gpu", or "auto", which takes the GPU when it works and the problem is large.
    progress
        Called with the share of the work that is done. It cancels the solve by raising.

    Returns
    -------
    Spectrum

    Warns
    -----
    ConvergenceWarning
        If the accuracy was missed. The result then has `converged=False`.

    Examples
    --------
    >>> solve(Mixture([[1], [100]], weights=[0.9, 0.1], gamma=0.5)).masses
    array([0.8, 0.2])
    """
    if start is not None and not isinstance(start, Spectrum):
        raise ValueError(f"start is a {type(start).__name__}; give a Spectrum or None")
    reporter = Reporter(progress)
    method = checked_method(method)
    (spectrum,) = on_device(
        device,
        evaluation_cost(mixture),
        lambda backend: solve_together([mixture], method, backend, reporter, start),
    )
    reporter(1)
    if not spectrum.converged:
        warnings.warn(spectrum.message, ConvergenceWarning, stacklevel=2)
    return spectrum


def checked_method(method: object) -> Method:
    if method is None:
        return EdgeNewton()
    if not isinstance(method, EdgeNewton | MixAndMix):
        raise ValueError(f"method is {method!r}; give EdgeNewton() or MixAndMix()")
    return method


def solve_together(
    mixtures: Sequence[Mixture],
    method: Method,
    backend: Backend,
    reporter: Reporter,
    start: Spectrum | None = None,
) -> list[Spectrum]:
    """Solve mixtures without warning. Problems of one shape share their array operations."""
    with serial_blas(), np.errstate(all="ignore"):
        groups = [independent_problems(mixture) for mixture in mixtures]
        masses = [sum(problem.rank.mass for problem in group) for group in groups]
        if isinstance(method, MixAndMix):
            groups = [[whole_problem(mixture)] for mixture in mixtures]
        batches: dict[object, list[tuple[int, Problem]]] = defaultdict(list)
        for index, group in enumerate(groups):
            for problem in group:
                batches[problem.shape].append((index, problem))

        solutions: dict[Problem, Solution] = {}
        for number, batch in enumerate(batches.values()):
            owners, problems = zip(*batch, strict=True)
            equations = Equations(problems, backend)
            equations.tick = part = reporter.part(number, len(batches))
            if isinstance(method, MixAndMix):
                sizes = [len(mixtures[k].populations[0]) for k in owners]
                solved = solve_on_grid(equations, sizes, [masses[k] for k in owners], method, part)
            else:
                solved = solve_bulks(equations, method, part, _warm_start(start, problems))
            solutions.update(zip(problems, solved, strict=True))
    return [
        Spectrum(
            mixture,
            [solutions[p] for p in group],
            1 - mass if mass < 1 - 1e-14 else 0.0,
            backend.name,
        )
        for mixture, group, mass in zip(mixtures, groups, masses, strict=True)
    ]


def _warm_start(start: Spectrum | None, problems: Sequence[Problem]) -> BulkCurve | None:
    """An earlier Edge-Newton curve with as many unknowns as this lone problem."""
    if start is None or len(problems) > 1:
        return None
    for curve in start._curves:
        if (
            isinstance(curve, BulkCurve)
            and len(curve.table)
            and curve.table.e.shape[1] == len(problems[0].weights)
        ):
            return curve
    return None
