"""What the eigenvalues say of the truth: outliers, true variances, and a table's scree plot."""

import holoviews as hv
import numpy as np

from ..results.axes import Axis
from ..results.makeup import Composition
from ..results.spike import FoundOutliers, Transition
from ..scenario import palette
from ..tables.estimates import Detection, Fit
from ..tables.noise import NO_NOISE
from .marks import Dash, Mark, Picture, bars, points

#: For a few hundred draws.
BARS = 18
FIT_LINES: dict[str, tuple[str, Dash]] = {
    "sample": (palette.FOURTH, "solid"),
    "population": (palette.POPULATIONS[0], "dashed"),
    "cleaned": (palette.CURVE, "solid"),
}
#: Past this many columns the rank is on a log axis, and thinned.
MOST_RANKS = 600
#: A count's plot shows this many eigenvalues below the cut, or as many as above it.
RANKS_BELOW = 20


def transition(found: Transition, outliers: FoundOutliers | None) -> list[Picture]:
    """The top outlier's position, and its squared overlap, against the spike's strength."""
    now = np.array([[outliers.strength, *outliers.top]]) if outliers else np.empty((0, 3))
    every = np.vstack([found.curve, found.drawn, now])
    across = Axis.around("Strength ℓ", every[:, 0], log=True)
    threshold = {"x": [found.threshold]}, palette.ACCENT, f"Threshold {found.threshold:.4g}"
    reading = "Largest {:.4g}, overlap {:.2f}".format(*outliers.top) if outliers else ""
    pictures = []
    for k, name, up in (
        (1, "x", Axis.around("Largest eigenvalue", every[:, 1])),
        (2, "overlap", Axis("Squared overlap", (-0.04, 1.04))),
    ):
        drawn, curve, dot = (points(*rows[:, [0, k]].T) for rows in (found.drawn, found.curve, now))
        marks = [
            Mark(hv.VLines, "threshold", *threshold, dash="dotted"),
            Mark(
                hv.Scatter, f"drawn {name}", drawn, palette.SAMPLE, "Simulated", size=7, alpha=0.8
            ),
            Mark(hv.Curve, f"limiting {name}", curve, palette.CURVE, size=3),
            Mark(hv.Scatter, f"present {name}", dot, palette.SPIKE, reading, size=13),
        ]
        pictures.append(Picture(f"spike {name}", across, up, marks))
    return pictures


def largest(found: Transition) -> Picture | None:
    """The largest eigenvalue of pure noise against its law, once it has been simulated."""
    if found.largest is None or found.law is None:
        return None
    heights, edges = np.histogram(found.largest, BARS, density=True)
    (x, y), edge = found.law.T, found.solved.spectrum.support[-1, 1:]
    label = f"Tracy-Widom at M = {found.size}" + "; too few in the top bulk" * found.is_thin
    marks = [
        Mark(
            hv.Rectangles, "largest bars", bars(edges, heights), palette.SAMPLE, alpha=0, fill=0.5
        ),
        Mark(hv.Curve, "largest law", points(x, y), palette.CURVE, label, size=3),
        Mark(
            hv.VLines,
            "top edge",
            {"x": edge},
            label=f"Edge: {found.past_edge:.0%} pass",
            dash="dashed",
        ),
    ]
    across = Axis.around("Largest, with no spike", np.r_[x, edges, edge])
    return Picture("largest", across, Axis.around("Density", np.r_[0, y, heights]), marks)


def variances(found: Composition, log: bool) -> Picture:
    """Each population's true variance along the sample eigenvector at x."""
    x, ys = found.x, np.where(found.variances > 0 if log else True, found.variances, np.nan)
    ends = np.append(x[:1], x[-1:])
    marks = [Mark(hv.Curve, "diagonal", points(ends, ends), label="x itself", dash="dashed")]
    for k, population in enumerate(found.solved.scenario.populations):
        look = palette.POPULATIONS[population.colour], "" if k else "Along the eigenvector at x"
        marks.append(Mark(hv.Curve, f"variances {k}", points(x, ys[:, k]), *look, size=3))
    up = Axis.around("True variance", np.append(ys, ends), log)
    return Picture("variances plot", Axis.around("Sample eigenvalue x", x, log), up, marks)


def fit_scree(found: Fit) -> Picture:
    count = len(found.sample)
    ranks = np.arange(1, count + 1)
    if is_long := count > MOST_RANKS:
        ranks = np.unique(np.geomspace(1, count, MOST_RANKS).round().astype(int))
    values = np.array([found.sample, found.eigenvalues, found.cleaned])[:, -ranks]
    values = np.where(values > 0, values, np.nan)
    marks = [
        Mark(
            hv.Curve,
            f"{name} scree",
            points(ranks, y),
            colour,
            name.capitalize(),
            dash=dash,
            size=2.5,
        )
        for (name, (colour, dash)), y in zip(FIT_LINES.items(), values, strict=True)
    ]
    up = Axis.around("Eigenvalue", values, log=True)
    return Picture("scree plot", Axis.around("Rank", ranks, is_long), up, marks)


def count_scree(found: Detection) -> Picture:
    count, has_noise = found.count, found.noise != NO_NOISE
    values = found.eigenvalues[: count + max(count, RANKS_BELOW)]
    ranks, size = np.arange(1, len(values) + 1), 8 if count < 30 else 4
    signal = points(ranks[:count], values[:count]), palette.FOURTH, "Components" * bool(count)
    noise = points(ranks[count:], values[count:]), palette.SAMPLE, "Noise" * has_noise
    marks = [
        Mark(hv.Curve, "sample scree", points(ranks, values), palette.SAMPLE, size=1),
        Mark(hv.Scatter, "components", *signal, size=size),
        Mark(hv.Scatter, "noise", *noise, size=size),
    ]
    if has_noise:
        cut = {"y": [found.cutoff]}, palette.FOURTH, f"Cut at {found.cutoff:.3g}"
        marks.append(Mark(hv.HLines, "cut", *cut, dash="dotted"))
    log = bool(values[-1] > 0 and values[0] > 30 * found.cutoff)
    up = Axis.around("Eigenvalue", np.append(values, [found.cutoff] * has_noise), log)
    return Picture("scree plot", Axis.around("Rank", ranks), up, marks)
