"""The law of a sum over the eigenvalues, close up and beside that of independent eigenvalues."""

import holoviews as hv
import numpy as np

from ..results.axes import Axis
from ..results.statistic import Law
from ..scenario import palette
from ..scenario.matrix import Array
from .marks import Mark, Picture, bars, points

#: A curve's half-width in standard deviations, and the number of bars under it.
REACH, BARS = 4.0, 24
LABEL = "Σ f(λ) − M ∫ f dF"


def statistic(law: Law, sums: Array) -> list[Picture]:
    """The first one's axes are those of real cells, so that a change of field shows."""
    z = np.linspace(-REACH, REACH, 161)
    bell = np.exp(-(z**2) / 2) / np.sqrt(2 * np.pi)
    curve = points(law.mean + law.deviation * z, bell / law.deviation)
    edges = law.mean + law.deviation * np.linspace(-REACH, REACH, BARS + 1)
    heights = np.histogram(sums, edges)[0] / (max(len(sums), 1) * (edges[1] - edges[0]))
    drawn = palette.SAMPLE, f"{len(sums)} draws" * bool(len(sums))
    yours = {"x": law.observed}, palette.FOURTH, "Your value" * bool(len(law.observed))
    near = [
        Mark(hv.Rectangles, "statistic bars", bars(edges, heights), *drawn, alpha=0, fill=0.5),
        Mark(hv.VLines, "statistic limit", {"x": [0.0]}, size=1, dash="dotted"),
        Mark(hv.Curve, "statistic law", curve, palette.CURVE, "Predicted", size=3),
        Mark(hv.VLines, "statistic observed", *yours, size=2.5),
    ]
    wide = points(law.independent * z, bell / law.independent), palette.ACCENT
    far = [
        Mark(hv.Curve, "narrow law", curve, palette.CURVE, size=2),
        Mark(hv.Curve, "independent law", *wide, "If independent", size=3, dash="dashed"),
    ]
    real = law.deviation * (2**0.5 if law.field == "complex" else 1)
    ends = np.r_[-REACH * real, REACH * real, curve["x"], law.observed]
    top = 1.3 * bell.max() * 2**0.5 / real
    return [
        Picture("statistic", Axis.around(LABEL, ends), Axis("Density", (0, top)), near),
        Picture(
            "independent",
            Axis.around(LABEL, np.r_[law.independent * z, curve["x"]]),
            Axis("Density", (0, min(top, 3 * bell.max() / law.independent))),
            far,
        ),
    ]
