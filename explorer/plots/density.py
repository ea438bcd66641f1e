"""The marks of the main plot, each within a window. Heights of pins are shares of the frame."""

from collections.abc import Iterator, Sequence
from typing import Any

import holoviews as hv
import numpy as np

from solver_core import Mixture, Spectrum

from ..results.axes import Axis, Window
from ..results.comparison import Compared
from ..results.histogram import LINE_TOP, empirical_cdf, histogram, one_by_one
from ..results.observed import Seen
from ..results.sample import Sample
from ..results.spectrum import bands, rug
from ..results.tail import Bulks
from ..scenario import palette
from ..scenario.matrix import Array
from ..scenario.settings import Population
from ..scenario.solver import METHODS
from ..scenario.wording import counted, printable
from .marks import FADED, Mark, Picture, bars, points, stems, steps

#: The y limits leave this room below zero.
RUG_HEIGHT = 0.05
TEXT_SIZE = 16


def bulks(window: Window, esd: Spectrum | Bulks) -> Iterator[Mark]:
    left, right, middle, labels = window.bulks(esd)
    shade = {"left": left, "right": right}
    yield Mark(hv.VSpans, "bulks", shade, palette.CURVE, size=1, alpha=0.3, fill=0.07)
    shown = np.flatnonzero(labels)
    masses = points(middle[shown], window.level(0.95), mass=[labels[k] for k in shown])
    yield Mark(hv.Labels, "masses", masses, palette.CURVE, size=TEXT_SIZE)


def parts(
    window: Window, esd: Spectrum, shares: Array, populations: Sequence[Population]
) -> Iterator[Mark]:
    levels, x = window.stack(esd, shares), np.append(esd.x, esd.x[::-1])
    for k, population in enumerate(populations):
        outline = points(x, np.append(levels[k + 1], levels[k, ::-1]))
        colour = palette.POPULATIONS[population.colour]
        yield Mark(hv.Polygons, f"part {k}", outline, colour, alpha=0, fill=0.45)


def simulated(window: Window, sample: Sample | None, alpha: float, hollow: bool) -> Iterator[Mark]:
    """Without a sample the marks are empty. Bars are `hollow` where they would hide colours."""
    look = palette.BARS if hollow else palette.SAMPLE, "Monte Carlo"
    values = sample.eigenvalues if sample else np.empty(0)
    if window.axes.cdf:
        yield Mark(
            hv.Curve, "empirical", steps(*empirical_cdf(values)), *look, size=7, alpha=alpha / 2
        )
    elif sample and len(few := one_by_one(values, sample.solved.spectrum)):
        yield Mark(hv.Segments, "each simulated", _pins(window, few, LINE_TOP), *look, alpha=alpha)
    else:
        binned = histogram(values, sample.solved.spectrum, window.axes.log_x) if sample else None
        data = bars(*binned or (values, values), window.floor)
        line, fill = (1, 0.12) if hollow else (0, 0.5)
        yield Mark(
            hv.Rectangles, "histogram", data, *look, size=1, alpha=line * alpha, fill=fill * alpha
        )


def observed(window: Window, seen: Seen) -> Iterator[Mark]:
    """A user's eigenvalues, with a cross at each that stands out."""
    colour, alpha = palette.FOURTH, FADED if seen.stale else 1
    if len(few := seen.lines(window.axes)):
        pins = _pins(window, few, LINE_TOP)
        yield Mark(hv.Segments, "each observed", pins, colour, seen.label, alpha=alpha)
    x, y = seen.steps(window.axes)
    outline = steps(x, window.above_floor(y))
    yield Mark(hv.Curve, "observed", outline, colour, "" if len(few) else seen.label, alpha=alpha)
    cutoff = stems([seen.cutoff] if seen.cutoff else [], window.level(0), window.level(0.5))
    yield Mark(hv.Segments, "cutoff", cutoff, colour, dash="dotted")
    crosses = points(seen.outstanding, window.level(2 * RUG_HEIGHT))
    yield Mark(hv.Scatter, "outstanding", crosses, colour, marker="x", size=13)


def pinned(window: Window, esd: Spectrum) -> Mark:
    return Mark(hv.Curve, "pinned", points(*window.curve(esd)), palette.PINNED, "pinned")


def curve(
    window: Window, esd: Spectrum, label: str, shares: Sequence[tuple[str, Array]] = ()
) -> Mark:
    """Hovering gives its value, and each named share of it."""
    x, y = window.curve(esd)
    data = points(x, y, value=y if window.axes.cdf else esd.density)
    hover = [("x", "@x{%.6g}"), ("F(x)" if window.axes.cdf else "f(x)", "@value{%.4g}")]
    for k, (name, share) in enumerate(shares):
        data[f"share{k}"] = share.astype(np.float32)
        hover.append((name[:30], f"@share{k}{{0.0%}}"))
    return Mark(hv.Curve, "curve", data, palette.CURVE, label, size=3, hover=hover)


def grid(window: Window, esd: Spectrum) -> Mark:
    return Mark(hv.Scatter, "grid", points(esd.nodes, window.heights(esd, esd.nodes)), size=6)


def true_eigenvalues(
    window: Window, mixture: Mixture, populations: Sequence[Population]
) -> Iterator[Mark]:
    """Each population has a row below the axis: ticks for a list, and a band for a law."""
    levels = [window.level(h) for h in np.linspace(RUG_HEIGHT, 0, len(populations) + 1)]
    laws = bands(mixture)
    for k, (population, values) in enumerate(zip(populations, rug(mixture), strict=True)):
        look = palette.POPULATIONS[population.colour], f"λ of {printable(population.name[:60])}"
        if k in laws:
            band = bars(laws[k], np.ones(1)) | {"bottom": [levels[k + 1]], "top": [levels[k]]}
            yield Mark(hv.Rectangles, f"band {k}", band, *look, size=1.5, fill=0.45)
        else:
            yield Mark(
                hv.Segments, f"rug {k}", stems(values, levels[k + 1], levels[k]), *look, size=3
            )


def comparison(window: Window, compared: Compared, alpha: float) -> Iterator[Mark]:
    """The other method's curve, and the points where MIXANDMIX failed."""
    paper, x = compared.paper, np.union1d(compared.paper.x, compared.exact.x)
    (other,) = METHODS.keys() - {compared.solved.scenario.solver.method}
    line = points(x, window.heights(compared.other, x))
    yield Mark(
        hv.Curve, "other curve", line, palette.THIRD, METHODS[other], dash="dashed", alpha=alpha
    )
    for name, x, colour, marker in (
        ("spurious", compared.spurious, palette.ACCENT, "circle"),
        ("unconverged", paper.unconverged, palette.FOURTH, "square"),
    ):
        dots = points(x, np.maximum(window.axes.heights(paper, x), 15 * window.floor))
        yield Mark(
            hv.Scatter, name, dots, colour, f"{len(x)} {name}", marker=marker, size=8, alpha=alpha
        )


def difference(window: Window, compared: Compared, alpha: float) -> Picture:
    """MIXANDMIX minus Edge-Newton, for a strip below the density."""
    heights, x = window.axes.heights, np.union1d(compared.paper.x, compared.exact.x)
    y = heights(compared.paper, x) - heights(compared.exact, x)
    line = Mark(hv.Curve, "error", points(x, y), palette.THIRD, alpha=alpha)
    return Picture("difference", window.x_axis, Axis.around("Error", y), [line])


def probe(window: Window, x: Sequence[float]) -> Mark:
    return Mark(hv.Segments, "probe", stems(x, window.level(0), window.level(0.9)), dash="dashed")


def outliers(window: Window, x: Array) -> Iterator[Mark]:
    yield Mark(hv.Segments, "outlier stems", _pins(window, x, 0.45), palette.SPIKE, size=3)
    heads = points(x, window.level(0.45))
    yield Mark(hv.Scatter, "outliers", heads, palette.SPIKE, "Outlier", size=13)


def atom(window: Window, esd: Spectrum) -> Iterator[Mark]:
    """An arrow at 0 with its label. A log axis has no 0, and the CDF shows the jump itself."""
    if (mark := window.atom(esd)) is None:
        return
    if not (window.axes.log_x or window.axes.cdf):
        yield Mark(hv.Segments, "atom stem", _pins(window, [0], 0.88), palette.ACCENT, size=3)
        head = points([0], window.level(0.88))
        yield Mark(hv.Scatter, "atom head", head, palette.ACCENT, marker="triangle", size=13)
    text = points([mark.x], window.level(0.86), label=[f"  {mark.label}"])
    yield Mark(hv.Labels, "atom", text, palette.ACCENT, size=TEXT_SIZE, align="left")


def out_of_sight(window: Window, esd: Spectrum, outliers: Sequence[float]) -> Iterator[Mark]:
    """Words for a spectrum that has left the zoom, and for outliers beyond the axis."""
    (left, right), beyond = window.across, [x for x in outliers if x > window.across[1]]
    look: dict[str, Any] = {"colour": palette.ACCENT, "size": TEXT_SIZE}
    if len(esd.support) and not ((esd.support[:, 0] < right) & (esd.support[:, 1] > left)).any():
        words = points(
            [window.x_axis.at(0.5)],
            window.level(0.6),
            text=["No bulk is within this zoom. Press Reset."],
        )
        yield Mark(hv.Labels, "no bulk in sight", words, **look)
    if beyond:
        text = f"{counted(len(beyond), 'outlier')} further right, up to {max(beyond):.4g} → "
        words = points([right], window.level(0.72), text=[text])
        yield Mark(hv.Labels, "outliers beyond", words, align="right", **look)


def _pins(window: Window, x: Array | Sequence[float], share: float) -> dict[str, object]:
    return stems(x, window.level(RUG_HEIGHT), window.level(share))
