"""The law of each patch's noise: separable, with its centred covariance's eigenvalues as rows.

A patch that the background cuts has a covariance C of its own. Patches share a law if they have the
same number of voxels, and nearly the same tr C².
"""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..checks import Array
from ..compute.progress import Reporter
from ..inference.components.level import Level
from ..inference.noise.law import METHOD, NoiseLaw
from ..model.mixture import Mixture
from ..spectra.batch import solve_many
from .series import FEWEST_VOXELS, Series

#: Patches share a law within this step of log tr C².
SHAPE_STEP = 0.1
#: The chance of counting one too many in a patch. That one is shrunk to almost nothing, while a
#: missed one is lost: with 7 images the level 0.05 left a tenth more error, and with 60 the same.
LEVEL = 0.3
#: w = √(1 − edge/x), from the edge to far above it. The shrinkage is smooth in w.
KNOTS = np.linspace(0, 1, 65)


class Laws(NamedTuple):
    """An entry for each law. Eigenvalues are those of XᴴX / (σ² tr C)."""

    trace: Array  # tr C, after centring
    rows: Array  # (tr C)²/tr C², the number of white rows that spread the eigenvalues as much
    edge: Array
    cutoff: Array
    shrinkage: Array  # (laws, KNOTS) the factor on a singular value


def law_of_each_patch(series: Series, covariance: Array) -> tuple[Array, list[Array]]:
    """Each patch's law by its first voxel, or −1 for none; and each law's voxels in a patch."""
    windows = sliding_window_view(series.inside, series.patch)
    chosen, squares = np.full(windows.shape[: len(series.patch)], -1), np.abs(covariance) ** 2
    known: dict[int, int] = {}
    patterns: list[Array] = []
    for plane, laws in zip(windows, chosen, strict=True):
        voxels = plane.reshape(-1, len(covariance))
        is_used = voxels.sum(axis=1) >= FEWEST_VOXELS
        voxels = voxels[is_used]
        counts = voxels.sum(axis=1)
        moments = np.where(counts == len(squares), squares.sum(), 0)
        cut = voxels[moments == 0]
        moments[moments == 0] = np.sum(cut @ squares * cut, axis=1)
        steps = np.log(moments / counts) // SHAPE_STEP
        keys, firsts, places = np.unique(
            steps.astype(int) * (len(squares) + 1) + counts, return_index=True, return_inverse=True
        )
        for key, first in zip(keys.tolist(), firsts, strict=True):
            if known.setdefault(key, len(known)) == len(patterns):
                patterns.append(voxels[first].copy())
        laws.flat[is_used] = np.array([known[key] for key in keys.tolist()], int)[places]
    return chosen, patterns


def patch_mixture(covariance: Array, voxels: Array, images: int) -> Mixture:
    """For σ = 1. Centring costs a row."""
    own, centring = covariance[np.ix_(voxels, voxels)], np.eye(voxels.sum()) - 1 / voxels.sum()
    variances = np.linalg.eigvalsh(centring @ own @ centring)[1:]
    # A learnt covariance need not be positive, and a tiny variance is slow to solve.
    variances[variances < 1e-4 * variances[-1]] = 0
    if not variances[-1] > 0:
        raise ValueError("The noise is the same in all of a patch's voxels; give a larger patch")
    return Mixture([[1]], gamma=images / len(variances), row_variances=variances)


def solved_laws(mixtures: list[Mixture], series: Series, reporter: Reporter) -> Laws:
    point, entries = Level.for_table(LEVEL, series.values).point, []
    for esd in solve_many(mixtures, METHOD, device="cpu", progress=reporter):
        law, s = NoiseLaw(esd, series.images), np.asarray(esd.mixture.row_variances)
        edges = np.array([law.edge.x, law.edge.x + point * law.width]) / s.mean()
        entries.append((s.sum(), s.sum() ** 2 / (s @ s), *edges, law.shrinkage(KNOTS)))
    return Laws(*map(np.array, zip(*entries, strict=True)))
