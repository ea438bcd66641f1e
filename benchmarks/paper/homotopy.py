"""Figure 2: spurious zeros without homotopy, and the residual that explains them."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.contour import QuadContourSet
from matplotlib.figure import Figure
from scipy.ndimage import minimum_filter
from scipy.optimize import newton

from solver_core import EdgeNewton, MixAndMix, Mixture, landscape, trace
from solver_core.diagnostics.landscape import Landscape
from tests.truth import density_of_atoms, residual

from .drawing import EDGE_NEWTON, MIXANDMIX, TRUTH, WEAKENED, Result, Row, legend_below
from .measuring import quiet_solve

# The paper's text does not name this figure's population. This one fails at its x = 2.2.
ATOMS, GAMMA, PROBE = (1.0, 2.0), 0.5, 2.2
DELTAS = (1, 0.1, 0.01, 0.001)
WINDOW = (-1.7, 0.7, -1.3, 1.3)
NO_HOMOTOPY = MixAndMix(start_height=MixAndMix().epsilon, cooling=1)


def draw() -> Result:
    figure = Figure(figsize=(12, 6.4))
    axes = figure.subplot_mosaic("abc\nade", width_ratios=(1.6, 1, 1))
    mixture = Mixture([ATOMS], gamma=GAMMA)
    densities = _draw_densities(axes["a"], mixture)
    roots: list[Row] = []
    for letter, delta in zip("bcde", DELTAS, strict=True):
        z = complex(PROBE, delta)
        ground = landscape(mixture, z, window=WINDOW, size=300, device="cpu")
        others = _other_roots(mixture, z, ground)
        filled = _draw_landscape(axes[letter], ground, others)
        axes[letter].set_title(f"{letter}) z = {PROBE} + {delta}i")
        roots.append(
            {
                "δ": delta,
                "True root": f"{ground.solution[0]:.4f}",
                "Other roots in the window": ", ".join(f"{root:.4f}" for root in others),
            }
        )
    figure.colorbar(filled, ax=[axes[letter] for letter in "bcde"], label="log₁₀ |h(e)|²")
    legend_below(figure, axes["a"], axes["e"])
    return Result(figure, {"densities": densities, "roots of h": roots})


def _draw_densities(axes: Axes, mixture: Mixture) -> list[Row]:
    x = np.linspace(0.02, 5.5, 1000)
    axes.fill_between(x, density_of_atoms(x, ATOMS, (0.5, 0.5), GAMMA), color=TRUTH, label="Cubic")
    dots = WEAKENED | {
        "label": "No homotopy",
        "linestyle": "",
        "marker": ".",
        "markersize": 2.5,
        "zorder": 1.5,
    }
    rows = []
    for method, look in (
        (EdgeNewton(), EDGE_NEWTON),
        (MixAndMix(), MIXANDMIX),
        (NO_HOMOTOPY, dots),
    ):
        esd, probe = quiet_solve(mixture, method), trace(mixture, PROBE, method)
        axes.plot(esd.x, esd.density, **look)
        truth = density_of_atoms(esd.nodes, ATOMS, (0.5, 0.5), GAMMA)
        zeros = (truth > 1e-3) & (esd.pdf(esd.nodes) < 0.1 * truth)
        rows.append(
            {
                "Method": look["label"],
                "Nodes": len(esd.nodes),
                "Spurious zeros": int(zeros.sum()),
                "Mass error": esd.mass_error,
                "Converged": esd.converged,
                "f(2.2)": probe.density,
                "e(2.2)": f"{probe.e[-1, 0]:.4f}",
            }
        )
    axes.axvline(PROBE, color="grey", linewidth=0.6)
    axes.set(title="a) Eigenvalues {1, 2} at γ = 0.5", xlabel="x", ylabel="f(x)", xlim=(0, 5.5))
    return rows


def _other_roots(mixture: Mixture, z: complex, ground: Landscape) -> list[complex]:
    """The landscape's inner minima, polished, without the true solution."""
    lowest = ground.values == minimum_filter(ground.values, 9)
    rows, columns = np.nonzero(lowest[1:-1, 1:-1])
    roots = [complex(ground.solution[0])]
    for start in ground.real[columns + 1] + 1j * ground.imag[rows + 1]:
        root = complex(newton(lambda e: residual(mixture, z, np.array([e]))[0], start))
        if min(abs(root - known) for known in roots) > 1e-6:
            roots.append(root)
    return roots[1:]


def _draw_landscape(axes: Axes, ground: Landscape, others: list[complex]) -> QuadContourSet:
    grid, levels = (ground.real, ground.imag, ground.values), np.linspace(-3, 1, 17)
    filled = axes.contourf(*grid, levels, cmap="cividis", extend="both")
    axes.contour(*grid, levels, colors="black", linewidths=0.25, linestyles="solid")
    axes.axhline(0, color="white", linewidth=0.8)
    for roots, marker, size, label in (
        (ground.solution, "*", 12, "True root"),
        (others, "X", 8, "Spurious root"),
    ):
        look = {"markersize": size, "color": "white", "markeredgecolor": "black", "label": label}
        axes.plot(np.real(roots), np.imag(roots), marker, **look)
    axes.set(xlabel="Re e", ylabel="Im e")
    return filled
