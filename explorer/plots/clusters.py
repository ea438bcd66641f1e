"""The PCA plot: each population's scores, under what is predicted for them."""

from collections.abc import Iterator, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from ..results.axes import Axis
from ..results.clusters import Components, Group, real_parts
from ..results.scores import Scored
from ..scenario import palette
from ..scenario.matrix import Array
from ..scenario.wording import printable
from .marks import FADED, Mark, Picture, points, steps

#: In standard deviations: the ellipse that holds 95% of a normal law, √(−2 log 0.05).
RADIUS = 2.448
#: An axis ends at a power of this, so that it stays still while the clouds move.
AXIS_STEP = 1.5
#: More points, of one kind of row, would hide each other.
MOST_POINTS = 1500
BARS = 60
_CIRCLE = np.array([f(np.linspace(0, 2 * np.pi, 65)) for f in (np.cos, np.sin)])


def clusters(
    found: Components,
    groups: Sequence[Group],
    new_rows: bool,
    scored: Scored | None = None,
    stale: bool = False,
) -> Picture:
    """A scatter plot, or with one component a histogram. `stale` scores are faded."""
    laws = {"": real_parts(found.centers, found.covariances)}
    if new_rows:
        laws["new "] = real_parts(found.new_centers, found.new_covariances)
    shown = {"": scored.own, "new ": scored.new} if scored else {}
    reach = np.zeros(2)
    for centres, spreads in laws.values():
        ends = (np.abs(centres) + 1.2 * RADIUS * np.sqrt(spreads.diagonal(0, 1, 2))).max(axis=0)
        reach[: len(ends)] = np.maximum(reach[: len(ends)], ends[:2])
    if scored and not stale and (rows := np.concatenate(scored.own)).size:
        reach = np.maximum(reach, np.quantile(np.abs(rows[:, :2]), 0.995, axis=0))
    if not len(found.x) and scored and (rows := np.concatenate(scored.own)).size:
        reach[:] = 1.1 * np.quantile(np.abs(rows[:, :2]), 0.995)
    across, up = (Axis(f"Component {k + 1}", (-end, end)) for k, end in enumerate(_rounded(reach)))
    alpha, marks = FADED if stale else 1, list[Mark]()
    for kind, (centres, spreads) in laws.items():
        for k, group in enumerate(groups):
            rows = shown[kind][k] if shown else np.empty((0, 2))
            parts = f"{kind}{k}", group, centres[k], spreads[k], rows, alpha
            if len(found.x) == 1:
                marks += _histogram(*parts, across)
            else:
                total = sum(map(len, shown.get(kind, [])))
                marks += _scatter(*parts, 1 + total // MOST_POINTS)
    if len(found.x) == 1:
        peaks = [mark.data["y"].max() for mark in marks if "law" in mark.name]
        up = Axis("Density", (0, float(_rounded(1.15 * min(max(peaks), 8 * min(peaks))))))
    return Picture("clusters", across, up, sorted(marks, key=lambda mark: "law" in mark.name))


def _rounded(ends: Any) -> Any:
    return AXIS_STEP ** np.ceil(np.log(np.where(ends > 0, ends, 1)) / np.log(AXIS_STEP))


def _law(name: str, group: Group, x: Array, y: Array) -> Mark:
    colour, is_new = palette.POPULATIONS[group.colour], name.startswith("new")
    label = "" if is_new else printable(group.name[:24])
    dash: Any = "dashed" if is_new else "solid"
    return Mark(hv.Curve, f"law {name}", points(x, y), colour, label, size=2.5, dash=dash)


def _scatter(
    name: str, group: Group, centre: Array, spread: Array, rows: Array, alpha: float, step: int
) -> Iterator[Mark]:
    colour, outline = palette.POPULATIONS[group.colour], np.empty((2, 0))
    look: dict[str, Any] = {"size": 4 if step > 1 or len(rows) > 80 else 6, "alpha": 0.55 * alpha}
    look |= {"marker": "triangle", "backing": palette.INK} if name.startswith("new") else {}
    yield Mark(hv.Scatter, f"scores {name}", points(*rows[::step, :2].T), colour, **look)
    if len(centre):
        values, basis = np.linalg.eigh(spread[:2, :2])
        outline = centre[:2, None] + RADIUS * basis * np.sqrt(values.clip(0)) @ _CIRCLE
    yield _law(name, group, *outline)


def _histogram(
    name: str, group: Group, centre: Array, spread: Array, rows: Array, alpha: float, across: Axis
) -> Iterator[Mark]:
    """Each population has the area 1."""
    edges = np.linspace(*across.span, min(BARS, 10 + int(3 * len(rows) ** 0.5)) + 1)
    heights = np.histogram(rows[:, 0], edges)[0] / (max(len(rows), 1) * (edges[1] - edges[0]))
    outline = steps(np.append(edges[0], edges), np.pad(heights, 1))
    look: dict[str, Any] = {"alpha": 0, "fill": 0.35 * alpha}
    look = {"alpha": 0.8 * alpha, "size": 1} if name.startswith("new") else look
    yield Mark(hv.Polygons, f"bars {name}", outline, palette.POPULATIONS[group.colour], **look)
    deviation, z = max(spread[0, 0] ** 0.5, 1e-3 * across.span[1]), np.linspace(-4, 4, 81)
    density = np.exp(-(z**2) / 2) / (deviation * np.sqrt(2 * np.pi))
    yield _law(name, group, centre[0] + deviation * z, density)


def legend(picture: Picture, new_rows: bool) -> list[Mark]:
    """The marks with a label, and one for all the new rows."""
    new = Mark(hv.Curve, "new", points([], 0), label="New rows", dash="dashed")
    return [mark for mark in picture.marks if mark.label] + [new] * new_rows
