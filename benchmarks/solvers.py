"""Both solvers and freealg on the standard problems, and growth with size."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from statistics import median

import numpy as np
from scipy import stats

from explorer.results.phase import PhaseDiagram
from explorer.results.phase_picture import picture
from explorer.scenario.matrix import Array
from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import preset
from solver_core import EdgeNewton, MixAndMix, Mixture, Spectrum, covariances, rows, solve

from .timing import in_units, print_table, seconds, unit


def error(density: Callable[[Array], Array], truth: Spectrum) -> str:
    """The largest error of x·f(x), relative to the peak of its own bulk."""
    low, high = truth.support.T
    x = low * (high / low) ** (np.sin(np.linspace(0.01, 1.56, 200))[:, None] ** 2)
    heights = x * truth.pdf(x)
    order = np.argsort(x, axis=None)
    found = np.empty(x.size)
    found[order] = density(x.ravel()[order])
    return f"{(np.abs(x * found.reshape(x.shape) - heights) / heights.max(axis=0)).max():.0e}"


def cores(mixture: Mixture) -> int:
    """Only matrices are worth a second core."""
    return mixture.populations[0].ndim


def freealg_row(truth: Spectrum) -> list[str]:
    from freealg.distributions import DeformedMarchenkoPastur

    law = DeformedMarchenkoPastur([1.0, 8.0], [0.5, 0.5], c=0.5)
    cost, _ = in_units(lambda: (law.support(), law.density(truth.x, eta=1e-9)), 3)
    return [f"{cost:.0f}", error(lambda x: law.density(x, eta=1e-9), truth)]


def standard_problems() -> None:
    two_deltas, comb, corr = (mixture_of(preset(name)) for name in ("two-deltas", "comb", "corr"))
    toeplitz = Mixture([covariances.toeplitz(120, rho) for rho in (0.2, 0.5, 0.8)], gamma=0.5)
    previous = solve(corr, EdgeNewton(tolerance=1e-6))
    problems = [
        ("Two deltas, 1e-8", two_deltas, 1e-8, None, 8, 31),
        ("Comb at γ = 0.025, 1e-8", comb, 1e-8, None, 45, 15),
        ("CORR, K = 6, M = 120, 1e-6", corr, 1e-6, None, 300, 7),
        ("CORR, γ + 1%, with `start`, 1e-3", corr.replace(gamma=0.505), 1e-3, previous, 70, 21),
        ("Three Toeplitz, M = 120, 1e-6", toeplitz, 1e-6, None, "", 7),
    ]
    table = []
    for name, mixture, tolerance, start, target, repeats in problems:
        truth = solve(mixture, EdgeNewton(tolerance=1e-11))
        method = EdgeNewton(tolerance=tolerance)
        cost, esd = in_units(
            partial(solve, mixture, method, start=start, device="cpu"), repeats, cores(mixture)
        )
        slow, paper = in_units(
            partial(solve, mixture, MixAndMix(), device="cpu"),
            1 + repeats // 30 * 6,
            cores(mixture),
        )
        other = freealg_row(truth) if mixture is two_deltas else ["", ""]
        ours = [
            f"{cost:.1f}" if cost < 20 else f"{cost:.0f}",
            error(esd.pdf, truth),
            esd.evaluations,
        ]
        table.append([name, target, *ours, f"{slow:.0f}", error(paper.pdf, truth), *other])
    header = [
        "Problem",
        "Target",
        "Edge-Newton",
        "Error",
        "Evaluations",
        "MIXANDMIX",
        "Error",
        "freealg",
        "Error",
    ]
    print_table(f"Time in inversions (one took {1e3 * unit():.2f} ms)", header, table)


def peak_megabytes(work: Callable[[], Spectrum]) -> str:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return f"{peak / 1e6:.0f}"


def growth() -> None:
    problems = {
        f"Comb, {m:,} eigenvalues": [covariances.comb(m, 1, 10)] for m in (1000, 10_000, 100_000)
    }
    for size in (40, 120, 500):
        problems[f"CORR, K = 6, M = {size}"] = [covariances.corr(size, k) for k in range(1, 7)]
    table = []
    for name, populations in problems.items():

        def work(populations: list[Array] = populations) -> Spectrum:
            return solve(Mixture(populations, gamma=0.5), EdgeNewton(tolerance=1e-6), device="cpu")

        cost, esd = in_units(work, 1 + 4 * (len(populations[0]) < 500), populations[0].ndim)
        table.append([name, f"{cost:.0f}", esd.evaluations, len(esd.support), peak_megabytes(work)])
    header = ["Problem", "Time", "Evaluations", "Bulks", "Peak of arrays, MB"]
    print_table("Growth at γ = 0.5 and tolerance 1e-6, set-up included", header, table)


def many_bulks() -> None:
    table = []
    for size in (300, 1000, 3000, 10_000):

        def work(size: int = size) -> Spectrum:
            return solve(Mixture([np.arange(1.0, size + 1)], gamma=0.01 / size), device="cpu")

        cost, esd = in_units(work, 3)
        table.append([f"{size:,}", len(esd.support), f"{cost:.0f}", peak_megabytes(work)])
    header = ["n", "Bulks", "Time", "Peak of arrays, MB"]
    print_table("The eigenvalues 1, 2, …, n at γ = 0.01/n, set-up included", header, table)


def ripples() -> None:
    table = []
    for size, gamma in (3000, 0.01), (3000, 0.003), (10_000, 0.001):

        def work(size: int = size, gamma: float = gamma) -> Spectrum:
            return solve(Mixture([np.geomspace(1, 100, size)], gamma=gamma), device="cpu")

        table.append([f"{size:,}", gamma, f"{in_units(work, 3)[0]:.0f}", peak_megabytes(work)])
    header = ["Eigenvalues", "γ", "Time", "Peak of arrays, MB"]
    print_table("A geometric list from 1 to 100, near its splitting", header, table)


def laws() -> None:
    table = []
    for law in stats.uniform(1, 9), stats.loguniform(0.01, 10), stats.beta(2, 5, 1, 9):
        make = partial(Mixture, [law])
        costs = [in_units(lambda g=g, m=make: solve(m(gamma=g)), 5)[0] for g in (0.5, 1e-4)]
        table.append([f"{law.dist.name}{law.args}", *(f"{cost:.0f}" for cost in costs)])
    print_table("Laws, set-up included", ["Law", "γ = 0.5", "γ = 1e-4"], table)


def row_variances() -> None:
    table = []
    for name, family, value in ("AR(1), 0.6", rows.serial, 0.6), ("Student, 4", rows.student, 4):
        costs = []
        for size in (200, 2000, 20_000, 100_000):
            make = partial(Mixture, [[1, 8]], gamma=0.5, row_variances=family(value, size))
            costs.append(in_units(lambda make=make: solve(make()), 5)[0])
        dense = mixture_of(preset("rotated"))
        plain, varied = (
            in_units(partial(solve, dense.replace(row_variances=variances)), 3, 2)[0]
            for variances in (None, family(value, 200))
        )
        table.append([name, *(f"{cost:.0f}" for cost in costs), f"{varied / plain:.1f}"])
    header = ["Rows", "200", "2,000", "20,000", "100,000", "`rotated` with 200, against none"]
    print_table("Two deltas by the number of row variances", header, table)


def phase_diagrams() -> None:
    table = []
    for name in ("two-deltas", "quiet-and-loud", "comb", "rotated", "wine", "corr"):
        scenario = preset(name)
        single = median(seconds(partial(solve, mixture_of(scenario)))[0] for _ in range(5))
        started, times = time.perf_counter(), []
        for phase in PhaseDiagram(scenario, {}).compute(lambda _: None):
            picture(phase, log_x=True, log_y=True)
            times.append((time.perf_counter() - started) / single)
        table.append([name, f"{times[0]:.1f}", f"{times[-1]:.0f}"])
    print_table("Phase diagram, in single solves", ["Preset", "First picture", "Whole"], table)


if __name__ == "__main__":
    standard_problems()
    growth()
    many_bulks()
    ripples()
    laws()
    row_variances()
    phase_diagrams()
