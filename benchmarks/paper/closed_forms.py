"""Figures 3 and 4: accuracy and time over γ, where the density has a closed form."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median

import numpy as np
from matplotlib.axes import Axes

from solver_core import EdgeNewton, Mixture, Spectrum
from solver_core.checks import Array
from solver_core.spectra.solve import Method
from tests.truth import density_of_atoms, marchenko_pastur

from .drawing import EDGE_NEWTON, MIXANDMIX, TIME, TRUTH, Result, Row, legend_below, panels
from .measuring import PAPER_SETTINGS, along_support, quiet_solve, timed_solve

BELOW_ONE = [round(0.05 + 0.1 * step, 2) for step in range(10)]
GAMMAS = (*BELOW_ONE, 1.0, *(1 / gamma for gamma in reversed(BELOW_ONE)))
PROFILE_GAMMA = 0.5
METHODS = (
    (PAPER_SETTINGS, MIXANDMIX | {"label": "MIXANDMIX (ε = 1e-5, L = 3)", "marker": "s"}),
    (EdgeNewton(), EDGE_NEWTON | {"label": "Edge-Newton (tolerance 1e-8)", "marker": "o"}),
)


@dataclass(frozen=True)
class Case:
    """One population with one or two distinct eigenvalues."""

    name: str
    atoms: tuple[float, ...]
    shares: tuple[float, ...]

    def mixture(self, gamma: float) -> Mixture:
        return Mixture([self.atoms], gamma=gamma, multiplicities=self.shares)

    def density(self, x: Array, gamma: float) -> Array:
        if self.atoms == (1,):
            return marchenko_pastur(x, gamma)
        return density_of_atoms(x, self.atoms, self.shares, gamma)

    def support(self, gamma: float) -> Array:
        return quiet_solve(self.mixture(gamma), EdgeNewton(tolerance=1e-11)).support


MARCHENKO_PASTUR = Case("Marchenko-Pastur", (1.0,), (1.0,))
TWO_DELTAS = Case("Two deltas", (1.0, 8.0), (0.5, 0.5))
LEFT_SKEWED = Case("Left-skewed", (1.0, 100.0), (0.99, 0.01))
RIGHT_SKEWED = Case("Right-skewed", (1.0, 100.0), (0.01, 0.99))


def draw_standard() -> Result:
    return _draw((MARCHENKO_PASTUR, TWO_DELTAS), "linear")


def draw_skewed() -> Result:
    return _draw((LEFT_SKEWED, RIGHT_SKEWED), "log")


@dataclass(frozen=True)
class Run:
    """One solve, held against the closed form at 10,000 even points of the support."""

    esd: Spectrum
    time: float
    mean_error: float
    support: Array

    @property
    def missed_bulks(self) -> Array:
        """The true bulks in the middle of which the solve found no density."""
        return np.asarray(self.support[self.esd.pdf(self.support.mean(axis=1)) == 0])


def measure(case: Case, gamma: float) -> dict[Method, Run]:
    support = case.support(gamma)
    x = along_support(support)
    truth = case.density(x, gamma)
    runs = {}
    for method, _ in METHODS:
        cost, esd = timed_solve(case.mixture(gamma), method, 3)
        runs[method] = Run(esd, cost, float(np.abs(esd.pdf(x) - truth).mean()), support)
    return runs


def _draw(cases: Sequence[Case], scale: str) -> Result:
    figure, grid = panels(2)
    at_half: list[Row] = []
    overall: list[Row] = []
    for case, letters, (accuracy, times, profile) in zip(cases, ("abc", "def"), grid, strict=True):
        sweep, half = [measure(case, gamma) for gamma in GAMMAS], measure(case, PROFILE_GAMMA)
        for method, look in METHODS:
            runs, run = [step[method] for step in sweep], half[method]
            accuracy.loglog(GAMMAS, [r.mean_error for r in runs], **look)
            times.loglog(GAMMAS, [r.time for r in runs], **look)
            names = {"Problem": case.name, "Method": look["label"].split()[0]}
            overall.append(names | _summary(runs))
            at_half.append(
                names
                | {"Mean error": run.mean_error, "Time": run.time, "Nodes": len(run.esd.nodes)}
                | {"Bulks": f"{len(run.esd.support)} of {len(run.support)}"}
            )
        _draw_profile(profile, case, half, scale)
        for axes in (accuracy, times):
            axes.set_xticks([0.05, 0.2, 1, 5, 20], ["0.05", "0.2", "1", "5", "20"])
        accuracy.set(title=f"{letters[0]}) {case.name}: mean error", xlabel="γ", ylabel="mean |Δf|")
        times.set(title=f"{letters[1]}) {case.name}: time", xlabel="γ", ylabel=TIME, ylim=(1, 200))
        profile.set_title(f"{letters[2]}) {case.name}: error at γ = {PROFILE_GAMMA}")
    legend_below(figure, grid[0, 2], grid[0, 0])
    return Result(figure, {f"γ = {PROFILE_GAMMA}": at_half, f"all {len(GAMMAS)} γ": overall})


def _summary(runs: Sequence[Run]) -> Row:
    worst = max(runs, key=lambda run: run.mean_error)
    times = [run.time for run in runs]
    miscounts = [
        f"{len(run.esd.support)} for {len(run.support)} at γ = {run.esd.mixture.gamma:.3g}"
        for run in runs
        if len(run.esd.support) != len(run.support)
    ]
    missed = [
        f"{low:.1f} to {high:.1f} at γ = {run.esd.mixture.gamma:.3g}"
        for run in runs
        for low, high in run.missed_bulks
    ]
    failures = [f"γ = {run.esd.mixture.gamma:.3g}" for run in runs if not run.esd.converged]
    return {
        "Median error": median(run.mean_error for run in runs),
        "Worst error": worst.mean_error,
        "At γ": worst.esd.mixture.gamma,
        "Time": f"{min(times):.0f} to {max(times):.0f}",
        "Worst mass error": max(run.esd.mass_error for run in runs),
        "Wrong count of bulks": ", ".join(miscounts) or "never",
        "Missed bulks": ", ".join(missed) or "none",
        "Not converged": ", ".join(failures) or "never",
    }


def _draw_profile(axes: Axes, case: Case, runs: dict[Method, Run], scale: str) -> None:
    spaced = np.geomspace if scale == "log" else np.linspace
    for low, high in case.support(PROFILE_GAMMA):
        x = spaced(low, high, 402)[1:-1]
        truth = case.density(x, PROFILE_GAMMA)
        axes.plot(x, truth, color=TRUTH, linewidth=3, label="Closed-form density f")
        for method, look in METHODS:
            error = np.maximum(np.abs(runs[method].esd.pdf(x) - truth), 1e-17)
            axes.plot(x, error, color=look["color"], linewidth=0.7)
    axes.set(xscale=scale, yscale="log", xlabel="x", ylabel="f and |Δf|", ylim=(1e-17, 10))
