"""The noise's level in each voxel, and its correlation between the voxels of a patch.

Both are read from the weakest principal components of the whole series, which are images of noise.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from ..checks import EPS, Array
from .series import Series

#: An assumption: correlated voxels count as at least this share of as many independent ones.
INDEPENDENT_SHARE = 1 / 4
#: A margin, not a measurement: an image of noise may exceed its expected variance by this factor.
EXCESS = 1.25


class Noise(NamedTuple):
    level: Array  # σ, up to a factor that keeps powers of the series from overflowing
    covariance: Array  # (P, P), with ones on its diagonal
    #: Why it may be wrong, or "".
    doubt: str


def noise_of(series: Series, level: Array | None, power: Array | None) -> Noise:
    """Learn what is not given."""
    inside, doubt = series.inside, ""
    if level is not None and not (np.isfinite(level) & (level > 0))[inside].all():
        raise ValueError("noise_level is not positive in every voxel; mask those where it is not")
    if power is not None and not (np.isfinite(power).all() and power.min() >= 0 and power.any()):
        raise ValueError("noise_power must be finite, nowhere negative, and somewhere positive")
    images, unit = _noise_images(series)
    if len(images) < 2 and (level is None or power is None):
        doubt = (
            f"The signal fills nearly all {series.images} images, so the noise cannot be learnt "
            "and is taken as white. Give noise_level and noise_power, or more images."
        )
        power = np.ones(inside.shape) if power is None else power
    if level is None:
        squares = np.einsum("k...,k...", images, images.conj()).real.astype(float)
        total, count = (
            ndimage.uniform_filter(each, series.patch, mode="constant")
            for each in (squares, inside * 1.0)
        )
        level = np.sqrt(np.maximum(total / np.maximum(count, EPS), EPS * squares.max()))
    level = np.where(inside, level / level[inside].max(), 1)
    correlation = _correlation(images, level, series) if power is None else fft.ifftn(power)
    lags = np.moveaxis(series.offsets[:, None] - series.offsets, -1, 0)
    covariance = correlation[tuple(lags)] / correlation.flat[0].real
    covariance = covariance if images.dtype.kind == "c" else covariance.real
    return Noise(unit * level, covariance, doubt)


def _noise_images(series: Series) -> tuple[Array, float]:
    """Of the weakest third, those that Marchenko and Pastur's law allows beside the weakest.

    They are in units of the series' largest value, which is returned too.
    """
    kind = np.result_type(series.values, float)
    planes = list(zip(series.values, series.inside, strict=True))
    unit = max(np.abs(plane[inside].astype(kind)).max(initial=0) for plane, inside in planes)
    tables = (plane[inside].astype(kind) / unit for plane, inside in planes)
    values, axes = np.linalg.eigh(sum(table.conj().T @ table for table in tables))
    # An image that was entered twice gives an eigenvalue of zero.
    weak = np.flatnonzero(values > series.images * EPS * values[-1])
    weak = weak[: max(2, len(weak) // 3)]
    root = min(series.images / (INDEPENDENT_SHARE * series.inside.sum()), 0.9) ** 0.5
    weak = weak[values[weak] <= values[weak[0]] * EXCESS / (1 - root) ** 2]
    images = np.zeros((len(weak), *series.inside.shape), "F" if kind.kind == "c" else "f")
    for k, (plane, inside) in enumerate(planes):
        images[:, k, inside] = (plane[inside].astype(kind) / unit @ axes[:, weak]).T
    return images, unit


def _correlation(images: Array, level: Array, series: Series) -> Array:
    """The mean product of two voxels at each lag, in `fftn`'s order."""
    padded = [
        fft.next_fast_len(n + side) for n, side in zip(level.shape, series.patch, strict=True)
    ]

    def power(image: Array) -> Array:
        return np.asarray(np.abs(fft.fftn(image, padded)) ** 2)

    pairs = fft.ifftn(power(series.inside * 1.0)).real
    return np.asarray(fft.ifftn(sum(power(image / level) for image in images)) / pairs.clip(1))
