"""Means of functions over a spectrum."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.integrate import tanhsinh

from ..checks import Array
from ..equations.solution import Curve

#: A hundredth of the default tolerance of the density itself.
TOLERANCE = 1e-10
#: Only a cell in which the function jumps goes this far: some 4,000 points.
DEEPEST_LEVEL = 8


def on_arrays(function: Callable[[Any], Any], samples: Array) -> Callable[[Array], Array]:
    """The function itself if it takes arrays, and else one that calls it for each number."""
    if not callable(function):
        raise ValueError(f"f is {function!r}; give a function of x")
    try:
        if np.shape(function(samples)) == samples.shape:
            return function
    except (TypeError, ValueError):
        pass
    return lambda x: np.reshape([function(value) for value in x.ravel().tolist()], x.shape)


def integral(function: Callable[[Array], Array], curve: Curve) -> Any:
    """∫ function · density, cell by cell, by a rule that does not mind singular ends."""
    ends = np.union1d(curve.nodes, curve.support)
    low, high = ends[:-1], ends[1:]
    filled = curve.pdf((low + high) / 2) > 0
    low, high = low[filled], high[filled]
    if not low.size:
        return 0.0

    def integrand(x: Array) -> Array:
        x = x.real  # SciPy makes the points complex if the values are
        return function(x) * curve.pdf(x.ravel()).reshape(x.shape)

    rough = np.abs(integrand((low + high) / 2)) @ (high - low)
    if not np.isfinite(rough):
        return integrand((low + high) / 2) @ (high - low)
    accuracy = {"rtol": TOLERANCE, "atol": TOLERANCE * rough / len(low) + 1e-300}
    return tanhsinh(integrand, low, high, maxlevel=DEEPEST_LEVEL, **accuracy).integral.sum()
