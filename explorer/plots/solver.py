"""The residual landscape with the iterates' paths, and the convergence traces."""

from collections.abc import Iterator, Mapping
from typing import Any

import holoviews as hv
import numpy as np
from bokeh.palettes import Magma256

from ..results.axes import Axis
from ..results.probe import COLD, CURRENT, NEWTON, PLAIN, Relief, outcome
from ..scenario import palette
from .marks import Dash, Mark, Picture, Shades, points, steps

#: Each run's colour and dash. The first is drawn on top.
STYLES: dict[str, tuple[str, Dash]] = {
    NEWTON: (palette.CURVE, "solid"),
    CURRENT: (palette.THIRD, "solid"),
    COLD: (palette.ACCENT, "dashed"),
    PLAIN: (palette.INK, "dotted"),
}
#: The runs whose paths cross the landscape, in colours that stand out on it.
PATHS = {NEWTON: "#7FD4FF", CURRENT: "#19D39B", COLD: "#FF7A2F"}
#: What `solver_core.trace` returned, by the name of its method.
Runs = Mapping[str, Any]


def landscape(relief: Relief, runs: Runs) -> Picture:
    surface, (left, right, bottom, top) = relief.surface, relief.focus
    ends = {"x": surface.real[[0, -1]], "y": surface.imag[[0, -1]]}
    shades = Shades(Magma256[:14:-1], relief.shades, title="")
    marks = [
        Mark(hv.Image, "landscape", ends | {"z": surface.values.astype(np.float32)}, shades=shades),
        Mark(hv.Curve, "contours", points(*relief.contours.T), "white", size=1, alpha=0.18),
        Mark(hv.Curve, "real axis", points(ends["x"], 0), "white", size=1.5),
        *_paths(runs, surface.population),
    ]
    for name, roots, marker in (
        ("solution", surface.solution[[surface.population]], "star"),
        ("spurious roots", relief.spurious, "inverted_triangle"),
    ):
        data = points(roots.real, roots.imag)
        marks.append(Mark(hv.Scatter, name, data, "white", marker=marker, size=17, backing="black"))
    # The roots are named in the title, where no label can cover a path.
    title = "log₁₀|h|²  ★ solution" + " ▼ spurious" * bool(len(relief.spurious))
    across = Axis(f"Re e, at z = {surface.z.real:.4g} + {surface.z.imag:.3g}i", (left, right))
    return Picture("landscape plot", across, Axis("Im e", (bottom, top)), marks, title, True)


def _paths(runs: Runs, unknown: int) -> Iterator[Mark]:
    for name in reversed(PATHS):
        # A cold start wanders widely, so its path is drawn only when it ends badly.
        if name not in runs or (name == COLD and not runs[name].spurious):
            continue
        e = runs[name].e[:, unknown]
        data, colour = points(e.real, e.imag), PATHS[name]
        yield Mark(hv.Curve, f"path of {name}", data, colour, dash=STYLES[name][1])
        yield Mark(hv.Scatter, f"iterates of {name}", data, colour, size=6, backing="black")


def traces(runs: Runs) -> list[Picture]:
    """The residual and the height against the iteration."""
    # The plot of ξ ends soon after its last change, which often comes long before convergence.
    shown = 5 + max(np.flatnonzero(np.diff(run.height)).max(initial=0) for run in runs.values())
    residuals, heights = {}, {}
    for name, run in runs.items():
        count = np.arange(1, len(run.e) + 1)
        residuals[name] = points(count, np.maximum(run.residual, 1e-17))
        heights[name] = steps(count[:shown], np.where(run.height > 0, run.height, np.nan)[:shown])
    return [
        _trace("residual", "Residual |h|", residuals, runs),
        _trace("height", "Height ξ", heights, runs),
    ]


def _trace(name: str, title: str, lines: Mapping[str, dict[str, Any]], runs: Runs) -> Picture:
    marks = []
    for method in sorted(lines, key=lambda method: -[*STYLES, method].index(method)):
        (colour, dash), label = STYLES.get(method, STYLES[NEWTON]), outcome(runs[method])
        look: dict[str, Any] = {"label": f"{method}: {label}", "dash": dash, "size": 2.5}
        marks.append(Mark(hv.Curve, f"{name} of {method}", lines[method], colour, **look))
    x, y = (np.concatenate([line[column] for line in lines.values()]) for column in "xy")
    return Picture(name, Axis.around("Iteration", x), Axis.around("", y, log=True), marks, title)
