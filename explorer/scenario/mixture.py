"""From a scenario to a Mixture."""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from solver_core import Mixture, covariances, rows

from .covariance import FAMILIES, Covariance
from .laws import law_of, support_of
from .matrix import Array
from .rows import KINDS, Rows
from .settings import Scenario

#: Each takes its family's settings, in the order of FAMILIES.
FUNCTIONS: dict[str, Callable[..., Array]] = {
    "comb": covariances.comb,
    "geometric": covariances.geometric,
    "power-law": covariances.power_law,
    "toeplitz": covariances.toeplitz,
    "diag": covariances.diag,
    "corr": covariances.corr,
}


def mixture_of(scenario: Scenario) -> Mixture:
    """The scenario's mixture. Only a change of covariance decomposes anything again."""
    specs = scenario.covariances
    large = sum(spec.coordinates for spec in specs) > 1000
    base = (_cached_large if large else _cached_small)(specs)
    if scenario.rows.kind != "equal":
        base = _with_rows(base, scenario.rows)
    return base.replace(gamma=scenario.gamma, weights=scenario.shares)


@lru_cache(4)
def _with_rows(base: Mixture, spec: Rows) -> Mixture:
    return base.replace(row_variances=_row_variances(spec))


@lru_cache(4)
def _row_variances(spec: Rows) -> Array:
    value = getattr(spec, KINDS[spec.kind].setting)
    is_listed = spec.kind == "list"
    return np.asarray(value if is_listed else getattr(rows, spec.kind)(value, spec.size))


def dense_size(specs: Sequence[Covariance]) -> int | None:
    """The M at which diagonals are sampled, or None if every population is a diagonal."""
    fixed = [spec.dense_size for spec in specs if spec.fixed_size]
    return max(fixed or [spec.size for spec in specs if spec.rotation], default=None)


def _decomposed(specs: tuple[Covariance, ...]) -> Mixture:
    size = dense_size(specs)
    if size:
        return Mixture([_at_size(spec, size) for spec in specs], gamma=1)
    laws = [law_of(spec) for spec in specs]
    listed = [spec for spec, law in zip(specs, laws, strict=True) if law is None]
    diagonals, shares = _merged(listed) if listed else ([], None)
    populations = [law.frozen() if law else diagonals.pop(0) for law in laws]
    return Mixture(populations, multiplicities=shares, gamma=1)


def _merged(specs: list[Covariance]) -> tuple[list[Array], Array]:
    """Diagonals of one length, and their multiplicities. Each is a step function on [0, 1]."""
    diagonals = [_as_given(spec) for spec in specs]
    shares = list(map(shares_of, specs))
    if all(np.array_equal(other, shares[0]) for other in shares):
        return diagonals, shares[0]
    breaks = np.unique(np.concatenate([[0], *map(np.cumsum, shares)]))
    breaks = breaks[np.diff(breaks, prepend=-1) > 1e-11]
    middles = (breaks[1:] + breaks[:-1]) / 2
    sampled = [_sampled(*pair, middles) for pair in zip(diagonals, shares, strict=True)]
    return sampled, np.diff(breaks)


_cached_small, _cached_large = lru_cache(32)(_decomposed), lru_cache(3)(_decomposed)


def unturned(spec: Covariance, size: int) -> Array:
    """The covariance before its rotation; a diagonal is sampled at `size` midpoints."""
    midpoints = (np.arange(size) + 0.5) / size
    if law := law_of(spec):
        return np.asarray(law.frozen().ppf(midpoints))
    array = _as_given(spec)
    return array if array.ndim == 2 else _sampled(array, shares_of(spec), midpoints)


def _at_size(spec: Covariance, size: int) -> Array:
    array = unturned(spec, size)
    return covariances.rotate(array, spec.rotation, spec.seed) if spec.rotation else array


def _sampled(values: Array, shares: Array, places: Array) -> Array:
    steps = np.searchsorted(np.cumsum(shares), places, side="right")
    return values[np.minimum(steps, len(values) - 1)]


def shares_of(spec: Covariance) -> Array:
    """Those of a diagonal's entries."""
    listed = spec.family == "eigenvalues" and spec.multiplicities
    shares = np.array(spec.multiplicities) if listed else np.ones(len(_as_given(spec)))
    shares /= shares.max()
    return shares / shares.sum()


def _as_given(spec: Covariance) -> Array:
    if spec.is_law:  # of no width
        return np.array(support_of(spec)[:1])
    if spec.family in FUNCTIONS:
        arguments = (getattr(spec, name) for name in FAMILIES[spec.family].settings)
        return spec.scale * FUNCTIONS[spec.family](*arguments)
    if spec.family == "matrix" and (matrix := spec.matrix):
        return spec.scale * (matrix.array[0, :1].real if matrix.is_scalar else matrix.array)
    return spec.scale * np.asarray(spec.eigenvalues)
