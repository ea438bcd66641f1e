"""A sweep as an image with its edges, on linear or logarithmic axes."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.integrate import cumulative_trapezoid

from solver_core import Spectrum

from ..scenario.matrix import Array
from .axes import Axes
from .phase import Sweep

#: About half the plot's pixels each way, which keeps a picture under half a megabyte.
WIDTH, HEIGHT = 520, 200
#: The range of the colours. A wider one washes the bulks out.
DECADES = 2.5
#: About one for each column of the picture.
QUANTILES = 600


class Picture(NamedTuple):
    image: Array  # log₁₀ of the density, NaN outside the support
    across: tuple[float, float]
    up: tuple[float, float]
    shades: tuple[float, float]
    edges: list[Array]  # x and y, with NaN between the lines


def picture(phase: Sweep, log_x: bool, log_y: bool) -> Picture:
    values, position = phase.values, phase.parameter.position
    outer = np.array([esd.support[[0, -1], [0, 1]] for esd in phase.spectra])
    # The lower edge tends to 0 near a hard edge, so a log axis cannot show all of it.
    left = np.median(outer[:, 0]) / 30 if log_x else 0.0
    left = max(left, outer[:, 0].min() / 1.3)
    if log_x and not left:
        left = float(Axes(log_x=True).x_limits(phase.spectra[0])[0])
    right = outer[:, 1].max() * (1.3 if log_x else 1.03)
    x = (np.geomspace if log_x else np.linspace)(left, right, WIDTH + 1)
    y = (np.geomspace if log_y else np.linspace)(values[0], values[-1], 2 * HEIGHT + 1)[1::2]
    middles = (x[1:] + x[:-1]) / 2

    # Interpolate the quantiles between rows, not the density, so that bulks move and do not fade.
    pairs = [_matched(*pair) for pair in pairwise(phase.spectra)]
    places = np.interp(position(y), position(values), np.arange(len(values)))
    image, log_columns = np.empty((HEIGHT, WIDTH)), np.log(np.maximum(x, 1e-300))
    log_middles = np.log(middles)
    gap_edges = [np.log(esd.support.ravel()[1:-1]) for esd in phase.spectra]
    for line, place in zip(image, places, strict=True):
        row = min(int(place), len(values) - 2)
        blend = np.array([row + 1 - place, place - row])
        knots, cdf = np.tensordot(blend, pairs[row], 1)
        line[:] = np.diff(np.interp(log_columns, knots, cdf))
        if not phase.complete:  # no gap is traced yet, so each row's gaps slide with the quantiles
            for row_edges, (row_knots, _) in zip(gap_edges[row : row + 2], pairs[row], strict=True):
                ends = np.interp(row_edges, row_knots, knots)
                line[np.searchsorted(ends, log_middles) % 2 == 1] = 0
    image /= np.diff(log_columns if log_x else x)

    xs, ys = [np.maximum(outer[:, 0], left / 100), outer[:, 1]], [values, values]
    for gap in phase.gaps:
        xs, ys = [*xs, *gap.edges.T], [*ys, gap.values, gap.values]
        low, high = (
            np.exp(np.interp(position(y), position(gap.values), np.log(edge), np.nan, np.nan))
            for edge in gap.edges.T
        )
        image[(low[:, None] < middles) & (middles < high[:, None])] = 0
    shade = np.log10(np.where(image > 0, image, np.nan)).astype(np.float32)
    top = float(np.nanquantile(shade, 0.995))
    if not phase.complete:  # blending rows that are far apart leaves a faint fringe
        shade[shade < top - DECADES] = np.nan
    edges = [np.concatenate([np.append(line, np.nan) for line in lines]) for lines in (xs, ys)]
    return Picture(shade, (left, right), (values[0], values[-1]), (top - DECADES, top), edges)


def _matched(first: Spectrum, second: Spectrum) -> Array:
    """For both spectra, log x and the CDF at points that correspond to each other."""
    pieces = min(len(first.support), len(second.support))
    # Dense at both ends, so that edges and faint outer bulks keep their shape.
    shares = np.sin(np.linspace(1e-3, np.pi / 2 - 1e-3, max(QUANTILES // pieces, 12))) ** 2
    matched = []
    for esd in (first, second):
        cdf = cumulative_trapezoid(esd.density, esd.x, initial=0)
        # Bulk by bulk, since mass moves from one to another.
        ends = np.interp(_joined(esd.support, pieces), esd.x, cdf)
        levels = (ends[:, :1] + np.diff(ends) * shares).ravel()
        matched.append([np.log(np.interp(levels, cdf, esd.x)), levels])
    return np.array(matched)


def _joined(support: Array, pieces: int) -> Array:
    """The bulks with the narrowest gaps filled in. The neighbouring row lacks those."""
    narrowness = support[:-1, 1] / support[1:, 0]
    kept = np.sort(np.argsort(narrowness)[: pieces - 1])
    return np.column_stack([support[np.append(0, kept + 1), 0], support[np.append(kept, -1), 1]])
