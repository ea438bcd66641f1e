"""Figure 5: the comb of 100 eigenvalues. It has no closed form, so Edge-Newton is the reference."""

import numpy as np

from solver_core import EdgeNewton, Mixture, Spectrum, covariances

from .drawing import EDGE_NEWTON, MIXANDMIX, Result, Row, legend_below, panels
from .measuring import PAPER_SETTINGS, along_support, timed_solve

#: For each γ, the range of x in the close-up.
CLOSE_UPS = {0.025: (1.45, 2.6), 0.5: (0.03, 0.32), 0.975: (0, 0.004)}


def draw() -> Result:
    figure, grid = panels(2)
    rows: list[Row] = []
    for letter, (gamma, window), (whole, close) in zip(
        "abc", CLOSE_UPS.items(), grid.T, strict=True
    ):
        mixture = Mixture([covariances.comb(100)], gamma=gamma)
        exact_time, exact = timed_solve(mixture, EdgeNewton(), 5)
        paper_time, paper = timed_solve(mixture, PAPER_SETTINGS, 5)
        near = np.linspace(*window, 3000)
        for esd, look in ((exact, EDGE_NEWTON), (paper, MIXANDMIX)):
            whole.semilogx(esd.x, esd.density, linewidth=1.1, **look)
            close.plot(near, esd.pdf(near), linewidth=1.1, **look)
        whole.axvspan(max(window[0], exact.x[0]), window[1], color="0.92", label="Close-up")
        whole.set(title=f"{letter}) γ = {gamma}", xlabel="x", ylabel="f(x)")
        close.set(title=f"Close-up of {letter})", xlabel="x", ylabel="f(x)")
        close.locator_params(axis="x", nbins=5)
        x = along_support(exact.support)
        rows.append(
            {
                "γ": gamma,
                "Bulks, Edge-Newton": len(exact.support),
                "Bulks, MIXANDMIX": len(paper.support),
                "Missed gaps": missed_gaps(paper, exact),
                "Mean difference": np.abs(paper.pdf(x) - exact.pdf(x)).mean(),
                "Nodes, MIXANDMIX": len(paper.nodes),
                "Time, Edge-Newton": exact_time,
                "Time, MIXANDMIX": paper_time,
            }
        )
    legend_below(figure, grid[0, 0])
    return Result(figure, {"the comb": rows})


def missed_gaps(found: Spectrum, exact: Spectrum) -> str:
    """The true gaps that lie wholly inside one of the bulks found."""
    gaps = exact.support.ravel()[1:-1].reshape(-1, 2)
    missed = [
        f"{low:.5f} to {high:.5f}"
        for low, high in gaps
        if ((found.support[:, 0] < low) & (high < found.support[:, 1])).any()
    ]
    return ", ".join(missed) or "none"
