"""Figure 1: the plain fixed point against Anderson mixing, on Marchenko-Pastur."""

from dataclasses import replace

import numpy as np

from solver_core import EdgeNewton, MixAndMix, Mixture
from tests.truth import marchenko_pastur

from .drawing import EDGE_NEWTON, MIXANDMIX, TIME, WEAKENED, Result, Row, legend_below, panels
from .measuring import timed_solve

GAMMA = 0.5
EPSILONS = (1e-1, 1e-2, 1e-3, 1e-4, 1e-5)
LOOKS = {
    "Q = 0": WEAKENED | {"label": "Plain fixed point (Q = 0, 1/ε iterations)", "marker": "^"},
    "Q = 2": MIXANDMIX | {"label": "MIXANDMIX (Q = 2)", "marker": "s"},
    "Edge-Newton": EDGE_NEWTON | {"label": "Edge-Newton (tolerance ε)", "marker": "o"},
}


def draw(epsilons: tuple[float, ...] = EPSILONS) -> Result:
    figure, (accuracy, times, profile) = panels(1)
    mixture = Mixture([[1.0]], gamma=GAMMA)
    rows: list[Row] = []
    for epsilon in epsilons:
        # One fixed grid of 100 points, so that errors at its nodes leave out the interpolation.
        mixing = MixAndMix(epsilon=epsilon, levels=0, points_per_eigenvalue=1)
        plain = replace(mixing, history=0, max_iterations=round(1 / epsilon))
        runs = {
            "Q = 0": timed_solve(mixture, plain),
            "Q = 2": timed_solve(mixture, mixing, 5),
            "Edge-Newton": timed_solve(mixture, EdgeNewton(tolerance=epsilon), 5),
        }
        x = runs["Q = 2"][1].nodes
        x = x[marchenko_pastur(x, GAMMA) > 0]
        for name, (cost, esd) in runs.items():
            error = np.abs(esd.pdf(x) - marchenko_pastur(x, GAMMA))
            rows.append(
                {
                    "ε": epsilon,
                    "Method": name,
                    "Mean error": error.mean(),
                    "Time": cost,
                    "Evaluations a node": esd.evaluations / len(esd.nodes),
                    "Unconverged nodes": len(esd.unconverged),
                }
            )
            if epsilon == epsilons[-1]:
                profile.semilogy(x, error, **LOOKS[name] | {"marker": ""})

    for axes, column in ((accuracy, "Mean error"), (times, "Time")):
        for name, look in LOOKS.items():
            axes.loglog(epsilons, [row[column] for row in rows if row["Method"] == name], **look)
        axes.invert_xaxis()
    accuracy.set(title="a) Mean error", xlabel="ε", ylabel="mean |Δf|")
    times.set(title="b) Time", xlabel="ε", ylabel=TIME)
    profile.set(title=f"c) Error at ε = {epsilons[-1]:.0e}", xlabel="x", ylabel="|Δf|")
    profile.set_xscale("log")
    legend_below(figure, accuracy)
    return Result(figure, {"errors at the nodes of a 100-point grid": rows})
