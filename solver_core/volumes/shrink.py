"""Count and shrink the components of a stack of centred patches.

With r components set aside, the rest is noise of N − r rows and M − r columns, where N is the law's
number of rows. Its sum gives σ². The rank is the first r at which the next eigenvalue is below the
Tracy-Widom point. Both that point and the edge are the whole patch's, times
((√(N − r) + √(M − r))/(√N + √M))², which is exact for white noise.
"""

from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.backend import Backend, DeviceArray
from ..compute.inversion import eigenpairs, orthonormal_factor
from ..compute.products import adjoint
from .laws import KNOTS, Laws

#: Subspace iteration follows this many vectors. The last SPARE ones converge too slowly to count.
BLOCK, SPARE = 14, 4
#: The roots of Chebyshev's polynomial on [0, 1]. It damps the eigenvalues below the block's.
SHIFTS = (1 + np.cos(np.pi * (np.arange(4) + 0.5) / 4)) / 2
#: The rest fits if Σλ²/(Σλ)² is within this share of the law's, plus four standard deviations.
#: Weak components that stay in the bulk need that much.
MOST_MISFIT = 0.1
#: Noise that is wider than its law gives many components within this factor of the cutoff.
MARGIN, MOST_MARGINAL = 1.25, 3


class Counted(NamedTuple):
    """An entry for each patch."""

    rank: Array
    variance: Array  # σ²
    fits: Array
    factors: Array  # (patches, components) on the singular values


def shrunk(
    backend: Backend, patches: Array, laws: Laws, is_exact: bool = False
) -> tuple[Array, Counted]:
    """The estimate of each patch's signal. `laws` has an entry for each."""
    xp, (_, voxels, images) = backend.xp, patches.shape
    is_exact = is_exact or min(voxels, images) < 2 * BLOCK
    tables = backend.put(patches if voxels >= images else patches.mT)
    gram = adjoint(backend.xp, tables) @ tables
    values, axes = eigenpairs(backend, gram) if is_exact else _leading_eigenpairs(backend, gram)
    flat = xp.reshape(gram, (len(patches), -1))
    total, squares = (
        backend.get(xp.linalg.trace(gram)).real,
        backend.get(xp.vecdot(flat, flat)).real,
    )
    found = _counted(backend.get(values)[:, ::-1], total, squares, images, laws)
    factors = found.factors[:, None, : max(1, found.rank.max())][..., ::-1]
    axes = axes[..., -factors.shape[-1] :]
    estimate = backend.get(tables @ axes * backend.put(factors.copy()) @ adjoint(backend.xp, axes))
    estimate = estimate if voxels >= images else estimate.mT
    if not is_exact and (more := found.rank > BLOCK - SPARE).any():
        own = Laws(*(each[more] for each in laws))
        estimate[more], again = shrunk(backend, patches[more], own, is_exact=True)
        found.rank[more], found.variance[more], found.fits[more], _ = again
    return estimate, found


def _leading_eigenpairs(backend: Backend, gram: DeviceArray) -> tuple[DeviceArray, DeviceArray]:
    """Rising, by subspace iteration from a fixed start. It is faster than `eigh`."""
    basis = backend.put(np.random.default_rng(0).normal(size=(gram.shape[-1], BLOCK)))
    basis = orthonormal_factor(backend, gram @ orthonormal_factor(backend, gram @ basis))
    lowest = adjoint(backend.xp, basis[..., -1:]) @ gram @ basis[..., -1:]
    for shift in SHIFTS.tolist():
        basis = orthonormal_factor(backend, gram @ basis - shift * lowest * basis)
    values, axes = eigenpairs(backend, adjoint(backend.xp, basis) @ gram @ basis)
    return values, basis @ axes


def _counted(falling: Array, total: Array, squares: Array, images: int, laws: Laws) -> Counted:
    """From the leading eigenvalues of XᴴX, and the sums of all eigenvalues and their squares."""
    r, patch = np.arange(falling.shape[1]), np.arange(len(falling))
    rows, columns = (laws.rows[:, None] - r).clip(1), images - r
    rest = np.maximum(total[:, None] - np.cumsum(falling, axis=1) + falling, 1e-14 * total[:, None])
    unit = rest * laws.rows[:, None] / (rows * columns)  # σ² tr C
    reach = unit * ((rows**0.5 + columns**0.5) / (laws.rows[:, None] ** 0.5 + images**0.5)) ** 2
    is_noise = (falling <= reach * laws.cutoff[:, None]) & (np.minimum(rows, columns) > 1)
    # Where nothing passes for noise, the patch is kept as it is.
    has_noise, last = is_noise.any(axis=1), is_noise.argmax(axis=1)
    rank, last = np.where(has_noise, last, len(r)), np.where(has_noise, last, r[-1])
    is_kept = r < rank[:, None]

    w = np.sqrt(np.clip(1 - (reach[patch, last] * laws.edge)[:, None] / falling, 0, 1))
    place = np.nan_to_num(w) * (len(KNOTS) - 1)
    below = np.minimum(place.astype(int), len(KNOTS) - 2)
    low, high = (np.take_along_axis(laws.shrinkage, below + k, axis=1) for k in (0, 1))
    factors = np.where(has_noise[:, None], is_kept * (low + (place - below) * (high - low)), 1)

    n, m = rows[patch, last], columns[last]
    spread = (squares - np.sum(is_kept * falling**2, axis=1)) / rest[patch, last] ** 2
    fits = np.abs(spread / (1 / n + 1 / m) - 1) < MOST_MISFIT + 8 / (n + m)
    # Under a wrong law the rank grows until the few eigenvalues that are left fit.
    marginal = np.sum(is_kept & (falling < MARGIN * reach * laws.cutoff[:, None]), axis=1)
    fits &= has_noise & (rank <= np.minimum(n, m)) & (marginal <= MOST_MARGINAL)
    return Counted(rank, unit[patch, last] / laws.trace, fits, factors)
