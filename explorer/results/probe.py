"""The solvers' iterates at one point x, and the residual log₁₀|h|² around them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import contourpy
import numpy as np
from scipy.ndimage import minimum_filter

from solver_core import EdgeNewton, MixAndMix, Spectrum, landscape, trace

from ..scenario.matrix import Array
from ..scenario.settings import View
from ..scenario.solver import Solver
from .analysis import Inputs, Progress
from .comparison import Comparison
from .spectrum import AfterSolve, Solve, Solved, bands

NEWTON, CURRENT, PLAIN, COLD = "Newton", "MIXANDMIX", "Fixed point", "No homotopy"
#: Contours lie half a decade of |h|² apart, or a multiple of that.
CONTOUR_STEP = 0.5


class Box(NamedTuple):
    left: float
    right: float
    bottom: float
    top: float


class Relief(NamedTuple):
    """A landscape, ready to be drawn."""

    surface: Any  # what `landscape` returned
    shades: tuple[float, float]
    contours: Array  # points (Re, Im), with NaN between the lines
    #: The part that must be in view.
    focus: Box
    spurious: Array


@dataclass(frozen=True, eq=False)
class Probed:
    solved: Solved
    x: float
    runs: dict[str, Any]  # what `trace` returned for each method
    relief: Relief


class Probe(AfterSolve[Probed]):
    def inputs(self) -> Inputs:
        view = self.scenario.view
        return self.solved, self._grid, self.scenario.solver, view.probe, view.height, view.unknown

    @property
    def _grid(self) -> Spectrum | None:
        """MIXANDMIX's spectrum, if it is on show."""
        compared, solved = Comparison(self.scenario, self.results).latest, self.results.get(Solve)
        if compared and compared.solved is solved:
            return compared.paper
        return solved.spectrum if solved and solved.method == "mixandmix" else None

    def compute(self, progress: Progress) -> Iterator[Probed]:
        yield probe(self.solved, self.scenario.solver, self.scenario.view, progress, self._grid)


def probe(
    solved: Solved, solver: Solver, view: View, progress: Progress, grid: Spectrum | None = None
) -> Probed:
    """At a point of the `grid`, MIXANDMIX runs as it did there."""
    mixture, method = solved.spectrum.mixture, solver.mixandmix()
    x = view.probe or solved.typical_x
    methods: dict[str, EdgeNewton | MixAndMix] = {
        NEWTON: solver.edge_newton(),
        CURRENT: method,
        PLAIN: replace(method, history=0),
        COLD: replace(method, start_height=method.epsilon, cooling=1),
    }
    runs: dict[str, Any] = {}
    for name, settings in methods.items():
        progress(len(runs) / (len(methods) + 1))
        runs[name] = trace(mixture, x, settings, start=grid if name == CURRENT else None)
    progress(len(runs) / (len(methods) + 1))
    finite = np.flatnonzero(np.isfinite(runs[CURRENT].e[0]))
    unknown = view.unknown if view.unknown in finite else int(finite[0])
    path = runs[CURRENT].e[:, unknown]
    ends = np.array([run.e[-1, unknown] for run in runs.values() if run.converged] or path[-1:])
    focus = _focus(np.append(ends, path[np.abs(path) < 3 * np.abs(ends).max()]))
    (left, right, bottom, top), z = focus, x + 1j * view.height
    extent = np.array([-1, 1]) * max(right - left, top - bottom)
    window = *((left + right) / 2 + 1.1 * extent), *((bottom + top) / 2 + 0.8 * extent)
    size = 100 if bands(mixture) else 240  # with a law, each pixel is an integral
    surface = landscape(
        mixture, z, population=unknown, window=window, size=size, device=solver.device
    )
    fallen = [run.e[-1, unknown] for run in runs.values() if run.spurious][:1]
    return Probed(solved, x, runs, relief_of(surface, focus, fallen))


def relief_of(surface: Any, focus: Box | None = None, spurious: Sequence[complex] = ()) -> Relief:
    """`spurious` are roots that runs fell to, for where the surface is a slice that hides them."""
    # The colour scale covers the low values, around the roots.
    low, high = np.quantile(surface.values, [0.0005, 0.6])
    roots = _other_roots(surface) if np.isfinite(surface.solution).sum() == 1 else spurious
    focus = focus or Box(*surface.real[[0, -1]], *surface.imag[[0, -1]])
    return Relief(surface, (low, high), _contours(surface, low, high), focus, np.array(roots))


def _other_roots(surface: Any) -> list[complex]:
    """With one unknown h is analytic, so every local minimum of |h| is a root."""
    values = surface.values
    rows, columns = np.nonzero((values == minimum_filter(values, 5))[2:-2, 2:-2])
    minima = surface.real[columns + 2] + 1j * surface.imag[rows + 2]
    pixel = surface.real[1] - surface.real[0]
    return list(minima[np.abs(minima - surface.solution[surface.population]) > 3 * pixel][:12])


def outcome(run: Any) -> str:
    if run.spurious:
        return "spurious root"
    return f"{len(run.e)} steps" if run.converged else "not converged"


def _focus(points: Array) -> Box:
    """A frame around the points, with enough below the real axis to show the spurious roots."""
    left, right, top = points.real.min(), points.real.max(), np.abs(points.imag).max()
    margin = 0.45 * max(right - left, top, 0.3 * np.abs(points).max())
    return Box(left - margin, right + margin, -top - margin / 2, top + margin / 2)


def _contours(surface: Any, low: float, high: float) -> Array:
    generator = contourpy.contour_generator(
        surface.real[::2], surface.imag[::2], surface.values[::2, ::2], line_type="ChunkCombinedNan"
    )
    step = CONTOUR_STEP * max(1, np.ceil((high - low) / 10))
    levels = np.arange(np.ceil(low / step), high / step) * step
    lines: list[Any] = [generator.lines(level)[0][0] for level in levels]
    gap = np.full((1, 2), np.nan)
    return np.vstack([gap, *(part for line in lines if line is not None for part in (line, gap))])
