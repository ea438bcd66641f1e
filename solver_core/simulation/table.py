"""A table of observations from populations with means."""

import numpy as np
from numpy.typing import ArrayLike

from ..checks import Array, choice
from ..model.means import Means, checked_means
from ..model.mixture import Mixture, arrays_of, with_sampled_laws
from .counts import MAX_ENTRIES, apportion, checked_size, warn_of_rounding
from .sampler import Seed

#: Its multiples, modulo 1, spread evenly however many are taken.
GOLDEN_RATIO = (1 + 5**0.5) / 2


def simulate_table(
    mixture: Mixture,
    means: ArrayLike | None = None,
    *,
    gram: ArrayLike | None = None,
    size: int | None = None,
    field: str = "real",
    rng: Seed = None,
) -> tuple[Array, Array]:
    """Draw Gaussian rows with their labels.

    With one seed and size, another γ or other means give the same noise in the rows that remain.

    Parameters
    ----------
    mixture : Mixture
        The populations' covariances, as `numpy.cov` defines them, their weights, and γ.
    means : array_like of shape (K, M), optional
        They go into the first M columns. By default, and without `gram`, they are 0.
    gram : array_like of shape (K, K), optional
        The means' inner products. Their directions are then drawn at random.
    size : int, optional
        The number of columns. It is chosen and rounded as in `simulate`.
    field : {"real", "complex"}, default "real"
        The kind of the entries.
    rng : int or numpy.random.Generator, optional
        A seed or a generator. By default, fresh entropy.

    Returns
    -------
    X : ndarray of shape (N, size)
        A row for each observation, with N = size/γ, rounded.
    labels : ndarray of shape (N,)
        Each row's population, from 0 and rising.

    Warns
    -----
    FiniteSizeWarning
        As in `simulate`.

    Examples
    --------
    >>> X, labels = simulate_table(Mixture([[1], [2]], gamma=0.5), [[0], [9]], size=3, rng=0)
    >>> X.shape, labels
    ((6, 3), array([0, 0, 0, 1, 1, 1]))
    """
    if means is None and gram is None:
        gram = np.zeros((len(getattr(mixture, "weights", [])),) * 2)
    given, size = checked_means(mixture, means, gram), checked_size(mixture, size)
    is_complex = choice("field", field, ("real", "complex")) == "complex"
    if not is_complex and any(map(np.iscomplexobj, (given.vectors, *arrays_of(mixture)))):
        raise ValueError("field is 'real' but a mean or a population is complex; use 'complex'")
    if size * (total := round(size / mixture.gamma)) > MAX_ENTRIES:
        raise ValueError(f"size is {size}, past the limit of {MAX_ENTRIES:,} entries; lower size")
    warn_of_rounding(mixture, size, stacklevel=3)
    counts = apportion(mixture.weights, total)
    seeds = np.random.default_rng(rng).integers(2**63, size=len(counts) + 1)

    def white(seed: int, rows: int) -> Array:
        cells = np.random.default_rng(seed).standard_normal((rows, size, 1 + is_complex))
        return (cells.view(complex) / 2**0.5 if is_complex else cells)[:, :, 0]

    covariances, placed = _columns(mixture, given, size)
    if given.is_generic:
        placed = _in_random_directions(given.vectors, white(seeds[-1], min(len(counts), size)))
    variances = np.ones(1) if mixture.row_variances is None else np.sort(mixture.row_variances)
    parts = []
    for covariance, mean, seed, count in zip(covariances, placed, seeds, counts, strict=False):
        sizes = np.repeat(variances, apportion(np.full(len(variances), 1 / len(variances)), count))
        sizes = sizes[np.argsort(np.argsort(GOLDEN_RATIO * np.arange(count) % 1))]
        parts.append(mean + np.sqrt(sizes)[:, None] * _coloured(white(seed, count), covariance))
    return np.concatenate(parts), np.repeat(np.arange(len(counts)), counts)


def _columns(mixture: Mixture, means: Means, size: int) -> tuple[list[Array], Array]:
    """Each covariance as a block to repeat along the diagonal, and the means in `size` columns."""
    arrays, width = list(arrays_of(mixture)), means.vectors.shape[1]
    if all(array.ndim == 1 for array in arrays):
        arrays = list(arrays_of(with_sampled_laws(mixture, size)))
        if not means.is_generic:  # the column in the middle of each coordinate's share goes first
            shares = (
                np.full(width, 1 / width)
                if mixture.multiplicities is None
                else mixture.multiplicities
            )
            first = (size * (np.cumsum(shares) - shares / 2)).astype(int).clip(0, size - 1)
            if size < width or size * shares[means.vectors.any(axis=0)].min(initial=1) < 1 - 1e-9:
                raise ValueError(f"size is {size}, which leaves a mean no column; raise size")
            # A coordinate that gets no column of its own has no mean, so any free one will do.
            is_own = size * shares >= 1 - 1e-9
            free = np.setdiff1d(np.arange(size), first[is_own])
            first[~is_own] = free[: np.sum(~is_own)]
            order = np.append(first, free[np.sum(~is_own) :])
            arrays = [array[order] for array in arrays]
    return arrays, np.pad(means.vectors, ((0, 0), (0, max(size - width, 0))))


def _in_random_directions(vectors: Array, noise: Array) -> Array:
    if len(noise) < len(vectors):
        raise ValueError(f"size is {len(noise)}; generic means need at least K = {len(vectors)}")
    return np.asarray(vectors @ np.linalg.qr(noise.T).Q.T)


def _coloured(white: Array, covariance: Array) -> Array:
    if covariance.ndim == 1:
        return np.asarray(white * np.resize(np.sqrt(covariance), white.shape[1]))
    values, basis = np.linalg.eigh(covariance)
    root = basis * np.sqrt(values.clip(0)) @ basis.conj().T
    return np.asarray(white.reshape(-1, len(root)) @ root.T).reshape(white.shape)
