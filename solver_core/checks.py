"""Size limits, warning categories, and the validation of arguments."""

import math
import numbers
from collections.abc import Callable, Collection
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Progress = Callable[[float], object]

EPS = float(np.finfo(float).eps)
#: Beyond these, 1 ± γ has lost six of its digits.
GAMMA_RANGE = (1e-6, 1e6)
#: Each point's Newton step inverts a K×K matrix.
MAX_POPULATIONS = 256
#: The work grows as M³, and here a solve takes many minutes.
MAX_DENSE_SIZE = 2000
#: With 256 populations, the diagonals then take 200 MB.
MAX_DIAGONAL_SIZE = 100_000
MAX_ROW_VARIANCES = MAX_DIAGONAL_SIZE


class ConvergenceWarning(RuntimeWarning):
    """A result missed its accuracy. The message says what to change."""


class DeviceWarning(RuntimeWarning):
    """The GPU failed, and the work was done on the CPU instead."""


class MisfitWarning(UserWarning):
    """A noise model does not fit the eigenvalues, so a count of components is only a guide."""


class FiniteSizeWarning(UserWarning):
    """A matrix is too small to represent the model, or for an asymptotic law to apply."""


class ScaleWarning(UserWarning):
    """The columns' variances differ so much that they should be standardised."""


def number(name: str, value: object, low: float = -math.inf, high: float = math.inf) -> float:
    """Return `value` as a finite float in [low, high]."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"{name} is {value!r}; give a real number")
    if not (math.isfinite(value) and low <= float(value) <= high):
        raise ValueError(f"{name} is {value}; give a finite number{_span(low, high)}")
    return float(value)


def whole_number(name: str, value: object, low: int, high: float = math.inf) -> int:
    """Return `value` as an int in [low, high]."""
    if isinstance(value, bool) or not (
        isinstance(value, int | np.integer) and low <= value <= high
    ):
        raise ValueError(f"{name} is {value!r}; give a whole number{_span(low, high)}")
    return int(value)


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return `value` if it is one of `options`."""
    if not isinstance(value, str) or value not in options:
        raise ValueError(f"{name} is {value!r}; choose from {', '.join(map(repr, options))}")
    return value


def flags(**values: object) -> None:
    """Refuse any of these arguments that is not True or False."""
    for name, value in values.items():
        if not isinstance(value, bool | np.bool_):
            raise ValueError(f"{name} is {value!r}; give True or False")


def numeric_array(name: str, value: object, allow_nan: bool = False) -> Array:
    """Return `value` as an array of finite real or complex numbers."""
    if np.ma.is_masked(value):
        where = np.argwhere(np.ma.getmaskarray(value))[0].tolist()  # type: ignore[call-overload]
        raise ValueError(f"{name} has a masked value at {where}; fill it in or drop it")
    if hasattr(value, "toarray"):  # a sparse array
        value = value.toarray()
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            array = array.astype(float)
    except (TypeError, ValueError):
        raise ValueError(f"{name} is not an array of numbers with rows of one length") from None
    if array.dtype.kind not in "biufc":
        shown = array.flat[0].item() if array.size else ""
        raise ValueError(f"{name} holds text such as {shown!r}; give numbers")
    if (refused := np.isinf(array) if allow_nan else ~np.isfinite(array)).any():
        where = np.argwhere(np.atleast_1d(refused))[0]
        bad = np.atleast_1d(array)[tuple(where)]
        shown = "NaN" if np.isnan(bad) else str(bad)
        raise ValueError(f"{name} has {shown} at {where.tolist()}; give finite numbers")
    return array


def proportions(name: str, value: object, count: int, item: str) -> Array:
    """Return `count` non-negative numbers scaled to sum to 1."""
    array = numeric_array(name, value)
    if array.shape != (count,):
        raise ValueError(f"{name} has shape {array.shape}; give one for each {item} ({count})")
    if array.dtype.kind == "c":
        raise ValueError(f"{name} are complex; give real numbers")
    array = array.astype(float)
    if array.min() < 0:
        raise ValueError(f"{name} include the negative value {array.min():g}; give 0 or more")
    if not array.any():
        raise ValueError(f"{name} are all zero; make at least one positive")
    if abs(array.sum() - 1) > 4 * EPS:  # so that normalising twice changes nothing
        array /= array.max()
        array /= array.sum()
    return frozen(array)


def frozen(array: Array) -> Array:
    """Make `array` read-only and return it."""
    array.flags.writeable = False
    return array


def _span(low: float, high: float) -> str:
    if math.isfinite(high):
        return f" from {low:g} to {high:g}"
    return f" of at least {low:g}" if math.isfinite(low) else ""
