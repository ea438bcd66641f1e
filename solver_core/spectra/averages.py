"""Integrals ∫ φ(x) f(x) dx of a function φ against the density f."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike
from scipy.integrate import tanhsinh

from ..checks import Array
from ..equations.solution import Curve

#: A function of x. It may take one float, or an array of them.
FunctionOfX = Callable[..., ArrayLike]

#: A hundredth of the default tolerance of the density itself.
TOLERANCE = 1e-10
#: About 4,000 points. Only a cell in which the function jumps needs that many.
DEEPEST_LEVEL = 8


def vectorised(function: FunctionOfX, samples: Array) -> Callable[[Array], Array]:
    """Return `function` if it takes arrays such as `samples`, and else an elementwise wrapper."""
    if not callable(function):
        raise ValueError(f"f is {function!r}; give a function of x")
    try:
        if np.shape(function(samples)) == samples.shape:
            return lambda x: np.asarray(function(x))
    except (TypeError, ValueError):
        pass
    return lambda x: np.reshape([function(value) for value in x.ravel().tolist()], x.shape)


def integral(function: Callable[[Array], Array], curve: Curve, edges: Array) -> complex:
    """Integrate between neighbouring nodes by the tanh-sinh rule, which allows singular ends.

    `edges` are those of all curves. A function such as the variances is singular there too.
    """
    ends = np.union1d(curve.nodes, edges)
    low, high = ends[:-1], ends[1:]
    in_bulk = curve.pdf((low + high) / 2) > 0
    low, high = low[in_bulk], high[in_bulk]
    if not low.size:
        return 0.0

    def integrand(x: Array) -> Array:
        x = x.real  # SciPy makes the points complex if the values are
        density = curve.pdf(x.ravel()).reshape(x.shape)
        return np.where(density > 0, function(x) * density, 0)

    at_midpoints = integrand((low + high) / 2)
    magnitude = np.abs(at_midpoints) @ (high - low)
    if not np.isfinite(magnitude):
        return (at_midpoints @ (high - low)).item()
    accuracy = {"rtol": TOLERANCE, "atol": TOLERANCE * magnitude / len(low) + 1e-300}
    return tanhsinh(integrand, low, high, maxlevel=DEEPEST_LEVEL, **accuracy).integral.sum()
