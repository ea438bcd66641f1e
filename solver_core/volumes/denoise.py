"""Denoise a series of images by the principal components of overlapping patches."""

import math
import warnings
from collections import deque
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from dataclasses import dataclass
from typing import NamedTuple
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, MisfitWarning, Progress, choice
from ..compute.devices import DEVICES
from ..compute.progress import Reporter
from ..compute.threads import checked_executor, core_count, map_in_threads, serial_blas
from ..model.mixture import Mixture
from .laws import law_of_each_patch, patch_mixture, solved_laws
from .noise import Noise, noise_of
from .series import FEWEST_VOXELS, Series
from .slabs import Slab, Sums, centred, summed

#: The series is cut into about so many slabs, whatever runs them, so that the sums are the same.
SLABS = 48
#: A warning comes if the law fits in less than this share of the voxels.
LEAST_RELIABLE = 0.8


class Patch(NamedTuple):
    """The fullest patch nearest to the middle, by which to judge the noise model."""

    center: tuple[int, ...]
    #: Falling, of XᴴX/N for its voxels divided by σ and centred. N is their number less one.
    eigenvalues: Array
    noise: Mixture


@dataclass(frozen=True, eq=False)
class DenoisedVolume:
    """What `denoise_volume` returns. The maps are 0 or false where nothing was denoised.

    Attributes
    ----------
    volume : ndarray
        The denoised series. It is float32 or complex64 if the input was, or had integers of up to
        16 bits.
    sigma : ndarray
        The noise's standard deviation in each voxel. For complex noise it is √E|z|².
    rank : ndarray of int
        The number of components, averaged over the patches that hold the voxel.
    reliable : ndarray of bool
        Whether the noise model fits in most of those patches.
    example : Patch
        One patch's `center`, its `eigenvalues` in units of σ², and their `noise` as a Mixture.
    """

    volume: Array
    sigma: Array
    rank: Array
    reliable: Array
    example: Patch


def denoise_volume(
    volume: ArrayLike,
    *,
    patch: int | Sequence[int] = 5,
    mask: ArrayLike | None = None,
    noise_level: ArrayLike | None = None,
    noise_power: ArrayLike | None = None,
    device: str = "auto",
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> DenoisedVolume:
    """Remove noise that is independent between images, but may be correlated between voxels.

    Each patch is a table of voxels by images. Its components are counted against the law of its
    noise and shrunk, and the overlapping estimates are averaged. Rician bias stays in.

    Parameters
    ----------
    volume : array_like of shape (x, y, M) or (x, y, z, M)
        M ≥ 6 images, real or complex. Voxels that are the same in all of them, such as a
        background of zeros, stay as they are.
    patch : int or sequence of int, default 5
        Its side in voxels, or one for each axis.
    mask : array_like of the image's shape, optional
        Voxels where it is false are neither used nor changed.
    noise_level : array_like, optional
        Each voxel's σ, up to a factor. It is broadcast to the image's shape. None learns it.
    noise_power : array_like, optional
        The same for the noise's power at each spatial frequency, in the order of `numpy.fft.fftn`.
    device : {"auto", "cpu", "gpu"}, default "auto"
        As in `solve`.
    executor : concurrent.futures.Executor or dask.distributed.Client, optional
        It is sent slabs of the series. By default, this process's cores do the work.
    progress : callable, optional
        Called with the share of the work that is done, from 0 to 1. It cancels by raising.

    Returns
    -------
    DenoisedVolume

    Warns
    -----
    MisfitWarning
        Once, if the noise could not be learnt, or its model fails in a fifth of the voxels.

    Examples
    --------
    >>> noisy = np.arange(30) + np.random.default_rng(0).normal(size=(20, 20, 30))
    >>> found = denoise_volume(noisy)
    >>> bool(np.std(found.volume - np.arange(30)) < 0.2), round(float(found.sigma.mean()), 1)
    (True, 1.0)
    """
    series, reporter = Series.of(volume, patch, mask), Reporter(progress)
    choice("device", device, DEVICES)
    executor = None if executor is None else checked_executor(executor)
    given = (
        series.checked_map("noise_level", noise_level),
        series.checked_map("noise_power", noise_power),
    )
    too_few = f"No patch has {FEWEST_VOXELS} voxels that vary and are in the mask; check both"
    if series.inside.sum() < FEWEST_VOXELS:
        raise ValueError(too_few)
    with serial_blas():
        noise = noise_of(series, *given)
        chosen, patterns = law_of_each_patch(series, noise.covariance)
        if not patterns:
            raise ValueError(too_few)
        mixtures = [patch_mixture(noise.covariance, each, series.images) for each in patterns]
        laws = solved_laws(mixtures, series, reporter.part(0, 20))

    cost = int(np.sum(chosen >= 0)) * len(noise.covariance) * series.images**2
    thickness, slabs = math.ceil(len(chosen) / SLABS), {}
    for start in range(0, len(chosen), thickness):
        planes = np.s_[start : start + thickness + series.patch[0] - 1]
        part = Series(series.values[planes], series.inside[planes], series.patch)
        slabs[start] = Slab(
            part, noise.level[planes], chosen[start : start + thickness], laws, cost
        )

    denoised = np.zeros(series.values.shape, np.result_type(series.values, np.float32))
    maps = np.zeros((*series.inside.shape, 4))
    for start, sums in zip(slabs, _results(list(slabs.values()), device, executor), strict=True):
        denoised[start : start + len(sums.maps)] += sums.estimates
        maps[start : start + len(sums.maps)] += sums.maps
        reporter(1 - 0.95 * (1 - (start + thickness) / len(chosen)))
    is_done = series.inside & (maps[..., 0] > 0)
    weights = np.where(is_done, maps[..., 0], np.inf)[..., None]
    denoised /= weights
    np.copyto(denoised, series.values, where=~is_done[..., None])
    _, variance, rank, fits = np.moveaxis(maps / weights, -1, 0)
    sigma, reliable = noise.level * np.sqrt(variance), (fits > 0.5) & (not noise.doubt)
    if (share := reliable[series.inside].mean()) < LEAST_RELIABLE:
        warnings.warn(
            noise.doubt
            or f"The noise model fits in only {share:.0%} of the voxels, so σ and the rank are a "
            "guide in the others. Mask out what is not tissue, and denoise before other steps.",
            MisfitWarning,
            stacklevel=2,
        )
    example = _example(series, noise, chosen, patterns, sigma)
    return DenoisedVolume(denoised, sigma, np.rint(rank).astype(int), reliable, example)


def _results(slabs: list[Slab], device: str, executor: Executor | None) -> Iterator[Sums]:
    """In order. Each is dropped once it has been taken."""
    if executor is None:
        for start in range(0, len(slabs), cores := core_count()):
            some = slabs[start : start + cores]
            yield from map_in_threads(lambda slab: summed("", slab, device), some, cores, None)
        return
    tasks: deque[Future[Sums]] = deque()
    try:
        tasks.extend(executor.submit(summed, uuid4().hex, slab, device) for slab in slabs)
        while tasks:
            yield tasks.popleft().result()
    finally:
        for task in tasks:
            task.cancel()


def _example(
    series: Series, noise: Noise, chosen: Array, patterns: list[Array], sigma: Array
) -> Patch:
    sizes = np.array([each.sum() for each in patterns] + [0])[chosen]
    firsts = np.argwhere(sizes == sizes.max())
    first = firsts[np.linalg.norm(firsts - firsts.mean(axis=0), axis=1).argmin()]
    places = first + series.offsets
    is_inside = series.inside[tuple(places.T)]
    voxels = tuple(places[is_inside].T)
    weights = 1 / np.maximum(sigma[voxels], 1e-150)
    table = centred(series.values[voxels] * weights[:, None], weights)
    values = np.linalg.svdvals(table)[: len(table) - 1] ** 2 / (len(table) - 1)
    center = tuple((first + np.array(series.patch) // 2).tolist())
    return Patch(center, values, patch_mixture(noise.covariance, is_inside, series.images))
