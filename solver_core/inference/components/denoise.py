"""The low-rank signal in a noisy matrix."""

from dataclasses import replace
from typing import Literal, overload

import numpy as np
from numpy.typing import ArrayLike

from ...checks import EPS, MAX_DIAGONAL_SIZE, Array, number
from ...compute.progress import Reporter
from ...model.mixture import Mixture
from ...model.tables import table_of
from ..noise.law import WHITE, checked_noise
from .detect import SequentialTest
from .detection import NO_NOISE, Detection, as_guide, warn_unless_reliable, without_noise
from .learnt import count_with_learnt_noise
from .level import Level
from .table import observed_rows

Noise = Mixture | Literal["learn"] | None
#: A normal variable passes so many median absolute deviations once in a thousand.
MEDIAN_DEVIATIONS = 4.6
#: If twice the noise's variance is removed, as much signal is lost as the input had noise.
MOST_REMOVED = 1.85


@overload
def denoise(
    X: ArrayLike,
    noise: Noise = ...,
    *,
    level: float = ...,
    scale: float | None = ...,
    full_output: Literal[False] = ...,
) -> Array: ...
@overload
def denoise(
    X: ArrayLike,
    noise: Noise = ...,
    *,
    level: float = ...,
    scale: float | None = ...,
    full_output: Literal[True],
) -> tuple[Array, Detection]: ...
def denoise(
    X: ArrayLike,
    noise: Noise = None,
    *,
    level: float = 0.05,
    scale: float | None = None,
    full_output: bool = False,
) -> Array | tuple[Array, Detection]:
    """The estimate of X's signal with the least squared error. X is not centred.

    The components that stand out are kept, each with its singular value shrunk for the noise in
    its vectors. Rows of zeros are no observations, and stay zero.

    Parameters
    ----------
    X : array_like of shape (N, M)
        Real or complex.
    noise : Mixture or "learn", optional
        As for `detect`; the default is white noise. With "learn", X is whitened by the noise that
        `detect_in_table` would learn, and the error is least in those units. What that noise
        cannot be told from is left in X, so an unreliable count may leave X unchanged.
    level : float, default 0.05
        The accepted chance of counting one too many.
    scale : float, optional
        The known factor on the noise's covariances: for white noise, the variance of a cell. By
        default it is fitted. It cannot be given with "learn".
    full_output : bool, default False
        Whether to return the Detection too.

    Returns
    -------
    signal : ndarray of shape (N, M)
        Real or complex, like X.
    detection : Detection
        Only with `full_output`. Its `count` is the signal's rank. For white noise and with
        "learn", its `scale` is the noise's mean variance in a cell.

    Warns
    -----
    MisfitWarning
        If the count is not reliable. With "learn", the message says what was left in X.

    Examples
    --------
    >>> signal = np.outer(np.ones(200), np.linspace(-1, 1, 50))
    >>> X = signal + np.random.default_rng(0).normal(size=signal.shape)
    >>> estimate, found = denoise(X, full_output=True)
    >>> bool(np.mean((estimate - signal) ** 2) < 0.04), found.count, round(found.scale, 1)
    (True, 1, 1.0)
    """
    data, learns = table_of(X, MAX_DIAGONAL_SIZE), isinstance(noise, str) and noise == "learn"
    model, checked_level = checked_noise(None if learns else noise), Level.for_table(level, data)
    if scale is not None:
        scale = number("scale", scale, 1e-200, 1e200)
        if learns:
            raise ValueError(f"scale is {scale:g}, but noise='learn' fits it; give one of the two")
    signal, unit = np.zeros_like(data), float(np.abs(data).max())
    if not unit:
        found = without_noise(np.zeros(min(data.shape)), *data.shape)
        return (signal, found) if full_output else signal

    # A model may itself have rows or columns of variance zero.
    has_zero_rows = model.row_variances is not None and not model.row_variances.all()
    rows = observed_rows(data) | has_zero_rows
    cells = np.ix_(rows, data.any(axis=0) | (model is not WHITE))
    data = data[cells] / unit  # so that no square overflows
    if learns:
        estimate, found, remedy = _with_learnt_noise(data, checked_level)
    else:
        estimate, found = _with_model(data, model, checked_level, scale and scale / unit / unit)
        remedy = "Give a model that fits as `noise`."
    warn_unless_reliable(found, remedy)
    signal[cells] = unit * estimate
    return (signal, _in_units(found, unit * unit)) if full_output else signal


def _with_model(
    data: Array, model: Mixture, level: Level, scale: float | None
) -> tuple[Array, Detection]:
    left, values, right = np.linalg.svd(data, full_matrices=False)
    rows, columns = data.shape
    values[values < values[0] * max(rows, columns) * EPS] = 0
    falling = values[: rows - _is_centred(data)] ** 2 / rows
    found = SequentialTest(falling, rows, columns, model, level, scale).detection()
    kept = slice(found.count)
    return left[:, kept] * (values[kept] * found.shrinkage) @ right[kept], found


def _with_learnt_noise(data: Array, level: Level) -> tuple[Array, Detection, str]:
    """The estimate, the count, and what was done instead if the count is only a guide.

    The rows' whitening acts from the left and the shrinkage from the right, so it cancels.
    """
    (rows, columns), units = data.shape, np.abs(data).max(axis=0)
    means = np.ones((rows, int(_is_centred(data))))
    found, whitening = count_with_learnt_noise(data / units, means, level, True, Reporter(None))
    deviations = (units * np.sqrt(whitening.column_variances))[:, None]
    axes = whitening.svd.axes(found.count)
    scores, loadings = data @ (axes / deviations), (axes * deviations).conj().T
    residuals = data - scores @ loadings
    variance = np.vdot(residuals, residuals).real / (rows - found.count) / (columns - found.count)
    found = _in_units(found, variance / found.scale or 1)
    if found.reliable:
        estimate = scores * found.shrinkage @ loadings
        kept = _may_be_signal(np.abs(data - estimate) ** 2)
        if found.noise == NO_NOISE or not kept.any():
            return estimate, found, ""
        reason = "A few rows or columns vary far more than the rest, which may be signal or noise"
        return np.where(kept, data, estimate), as_guide(found, reason), "They are left as they are."
    estimate, as_white = _with_model(data, WHITE, level, None)
    if not as_white.reliable:
        return data, found, "X is returned as it is. If you know the noise, give it as a Mixture."
    # Half of a correction does no harm if a quarter of what it takes for noise is noise.
    done = "White noise fits too, so half of that is removed. If it is white, use denoise(X)."
    return (estimate + data) / 2, found, done


def _may_be_signal(squares: Array) -> Array:
    """A mask of the rows and the columns from which far more was removed than from the others.

    Signal in one column, such as the unweighted image of a diffusion series, passes for its noise.
    The mask is empty if removing such signal would cost less than the noise that goes with it.
    """
    apart = np.zeros(squares.shape, bool)
    for axis in 0, 1:
        logs = np.log(squares.mean(axis=axis, keepdims=True) + 1e-300)
        excess = logs - np.median(logs)
        apart |= excess > MEDIAN_DEVIATIONS * np.median(np.abs(excess))
    return apart & (squares.mean() > MOST_REMOVED * squares[~apart].mean())


def _is_centred(data: Array) -> bool:
    """If so, a wide table has one more zero eigenvalue, which casts no doubt on the count."""
    return bool((np.abs(data.mean(axis=0)) <= 1e-6 * np.abs(data).max(axis=0)).all())


def _in_units(found: Detection, factor: float) -> Detection:
    return replace(
        found,
        scale=float(found.scale * factor),
        cutoff=float(found.cutoff * factor),
        eigenvalues=found.eigenvalues * factor,
    )
