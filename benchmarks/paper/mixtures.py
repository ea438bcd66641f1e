"""Figure 6: DIAG and CORR against simulation, and the time as populations are added."""

from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from scipy.stats import ks_1samp

from solver_core import EdgeNewton, MixAndMix, Mixture, Spectrum, covariances, simulate
from solver_core.checks import Array
from solver_core.compute.threads import serial_blas

from .comb import missed_gaps
from .drawing import EDGE_NEWTON, MIXANDMIX, TIME, TRUTH, Result, Row, legend_below, panels
from .measuring import quiet_solve, timed_solve

SIZE, COUNT, GAMMA = 120, 6, 0.5
SIMULATED_SIZE, DRAWS = 1200, 4
TIMED_GAMMAS = {GAMMA: "o", 2.0: "^"}
METHODS = ((EdgeNewton(), EDGE_NEWTON), (MixAndMix(), MIXANDMIX))


def mixture_of(family: Callable[[int, int, int], Array], count: int, gamma: float) -> Mixture:
    return Mixture([family(SIZE, k, count) for k in range(1, count + 1)], gamma=gamma)


def draw() -> Result:
    figure, (left, middle, right) = panels(1)
    times, corr = _draw_times(right)
    diag = [quiet_solve(mixture_of(covariances.diag, COUNT, GAMMA), m) for m, _ in METHODS]
    fits = [_draw_fit(left, "a", "DIAG", *diag), _draw_fit(middle, "b", "CORR", *corr)]
    legend_below(figure, left, right)
    return Result(figure, {"against simulation": fits, "time for CORR, K = 1 to 6": times})


def _draw_times(axes: Axes) -> tuple[list[Row], list[Spectrum]]:
    """Also returns each method's spectrum for panel b, which is slow to solve again."""
    counts = range(1, COUNT + 1)
    rows, spectra = [], []
    for gamma, marker in TIMED_GAMMAS.items():
        for method, look in METHODS:
            runs = [timed_solve(mixture_of(covariances.corr, k, gamma), method) for k in counts]
            costs, solved = zip(*runs, strict=True)
            axes.semilogy(counts, costs, marker=marker, markersize=5, **look | {"label": None})
            rows.append(
                {"γ": gamma, "Method": look["label"]}
                | {f"K = {k}": cost for k, cost in zip(counts, costs, strict=True)}
                | {"Converged": all(esd.converged for esd in solved)}
            )
            if gamma == GAMMA:
                spectra.append(solved[-1])
        axes.plot([], [], marker, color="black", label=f"γ = {gamma:g}")
    axes.set(title="c) CORR: time", xlabel="K", ylabel=TIME)
    return rows, spectra


def _draw_fit(axes: Axes, letter: str, name: str, exact: Spectrum, paper: Spectrum) -> Row:
    with serial_blas():
        sample = simulate(exact.mixture, size=SIMULATED_SIZE, draws=DRAWS, rng=0, device="cpu")
    sample = sample.ravel()
    low, high = exact.support[0, 0], exact.support[-1, 1]
    # On a log axis, x·f(x) keeps areas true and shows CORR's faint upper bulks.
    heights, bins = np.histogram(np.log(sample), 70, density=True)
    axes.stairs(heights, np.exp(bins), fill=True, color=TRUTH, label="Simulation")
    for esd, (_, look) in zip((exact, paper), METHODS, strict=True):
        axes.semilogx(esd.x, esd.x * esd.density, **look)
    axes.set(title=f"{letter}) {name}, K = {COUNT}, γ = {GAMMA}", xlabel="x", ylabel="x·f(x)")
    axes.set_xlim(0.2, 30)
    return {
        "Problem": name,
        "Support": f"{low:.3f} to {high:.2f}",
        "Bulks, Edge-Newton": len(exact.support),
        "Bulks, MIXANDMIX": len(paper.support),
        "Missed gaps": missed_gaps(paper, exact),
        "CDF distance, Edge-Newton": ks_1samp(sample, exact.cdf).statistic,
        "CDF distance, MIXANDMIX": ks_1samp(sample, paper.cdf).statistic,
    }
