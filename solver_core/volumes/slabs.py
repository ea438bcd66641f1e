"""All the patches that start in a few planes of the series, and the sum of their estimates."""

from functools import partial
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.backend import Backend
from ..compute.devices import on_device
from ..compute.threads import serial_blas
from .laws import Laws
from .series import Series
from .shrink import shrunk

#: A chunk plans for so many copies of its patches. On the CPU they then stay in the cache.
COPIES = 8


class Slab(NamedTuple):
    series: Series
    level: Array
    #: The law of each patch, by its first voxel.
    chosen: Array
    laws: Laws
    #: Of the whole series, in multiplications.
    cost: float


class Sums(NamedTuple):
    """Over the patches that hold a voxel, each with the weight 1/(1 + rank)."""

    estimates: Array  # (*shape, M)
    maps: Array  # (*shape, 4) of 1, σ², the rank, and whether the law fits


def summed(_name: str, slab: Slab, device: str) -> Sums:
    """A unique `_name` keeps Dask from merging equal tasks."""
    with serial_blas(), np.errstate(all="ignore"):
        return on_device(device, slab.cost, partial(_summed, slab))


def centred(patches: Array, weights: Array) -> Array:
    """For rows that were multiplied by their weights 1/σ: less the mean with the weights 1/σ²."""
    unit = weights / np.linalg.norm(weights, axis=-1, keepdims=True)
    return np.asarray(patches - unit[..., None] * (unit[..., None, :] @ patches))


def _summed(slab: Slab, backend: Backend) -> Sums:
    series, shape = slab.series, slab.level.shape
    weights = (series.inside / slab.level).ravel()
    table = np.where(series.inside[..., None], series.values, 0).reshape(-1, series.images)
    table = np.multiply(table, weights[:, None], order="C")
    estimates, maps = np.zeros_like(table), np.zeros((len(table), 4))
    chosen = slab.chosen[slab.chosen >= 0]
    firsts = np.ravel_multi_index(np.nonzero(slab.chosen >= 0), shape)
    offsets = np.ravel_multi_index(tuple(series.offsets.T), shape)
    size = max(1, backend.guarded(backend.chunk_bytes) // (COPIES * len(offsets) * table[0].nbytes))
    for start in range(0, len(firsts), size):
        voxels = firsts[start : start + size, None] + offsets
        patches, laws = table[voxels], Laws(*(a[chosen[start : start + size]] for a in slab.laws))
        tables = centred(patches, weights[voxels])
        with backend.lock:
            signal, found = backend.guarded(shrunk, backend, tables, laws)
        patches -= tables
        patches += signal
        shares = 1 / (1 + found.rank)
        facts = np.array([shares**0, found.variance, found.rank, found.fits]).T * shares[:, None]
        for where, patch, share, fact in zip(voxels, patches, shares, facts, strict=True):
            estimates[where] += share * patch
            maps[where] += fact
    estimates *= slab.level.reshape(-1, 1)
    return Sums(estimates.reshape(*shape, -1), maps.reshape(*shape, -1))
