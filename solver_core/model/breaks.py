"""Where a density jumps: at a histogram's bin edges, and wherever a law's mass begins or ends."""

from collections.abc import Callable

import numpy as np

from ..checks import EPS, Array

#: Of the first grid, both evenly in t and in log t: about one for each bin of a fine histogram.
CELLS = 1024
#: The distances from the bulk of the mass, as shares of its range, at which its ends are sought.
REACH = 2.0 ** np.arange(-40, 11)
#: A cell is quartered if the log density leaves its chord by this share of the chord's rise.
#: A jump does so by a quarter or more, however narrow the cell. A smooth density soon stops.
ROUGHNESS = 0.1
#: In the log density. A smaller jump is put down to rounding.
LEAST_JUMP = 1e-9
#: Of the density times the range. A tail that underflows has passed this, so it shows no jump.
LEAST_DENSITY = 1e-250
#: More rough cells than this mean that the density is noisy.
MOST_CELLS = 20_000
#: Enough to narrow any cell to rounding error, unless it is at 0.
ROUNDS = 40
#: The width of the narrowest cell, relative to t.
BREAK_ERROR = 8 * EPS


def density_breaks(
    pdf: Callable[[Array], Array], support: tuple[float, float], anchors: Array
) -> Array:
    """The rising t inside `support` at which `pdf` jumps.

    The `anchors` are points that have a density. Nearly all the mass lies between the first two.
    """
    low, high = anchors[:2]
    span = high - low
    grid = [anchors, np.linspace(low, high, CELLS), low - span * REACH, high + span * REACH]
    if low > 0:
        grid.append(np.geomspace(low, high, CELLS))
    t = np.unique(np.concatenate(grid))
    t = t[(support[0] < t) & (t < support[1])]
    left, right, breaks, quarters = t[:-1], t[1:], [], np.linspace(0, 1, 5)
    for _ in range(ROUNDS):
        if not 0 < len(left) <= MOST_CELLS:
            break
        t = np.linspace(left, right, len(quarters), axis=1)
        y = np.log(np.maximum(pdf(t) * span, LEAST_DENSITY))
        rise = y[:, -1:] - y[:, :1]
        bend = np.abs(y - y[:, :1] - rise * quarters)
        is_rough = (bend > ROUGHNESS * np.abs(rise) + LEAST_JUMP).any(axis=1)
        is_narrow = right - left <= BREAK_ERROR * np.abs(right)
        # A cell of a few floats cannot be quartered evenly, so its rise decides.
        breaks.append(t[is_narrow & (np.abs(rise[:, 0]) > LEAST_JUMP), 2])
        t = t[is_rough & ~is_narrow]
        left, right = t[:, :-1].ravel(), t[:, 1:].ravel()
    # Around 0 the floats are too dense for that.
    at_zero = np.zeros(int(((left <= 0) & (right >= 0)).any()))
    return np.unique(np.concatenate([*breaks, at_zero]))
