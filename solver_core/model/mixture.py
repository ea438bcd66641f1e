"""The validated model."""

from collections.abc import Hashable, Sequence
from typing import TypedDict, Unpack

import numpy as np
from numpy.typing import ArrayLike

from ..checks import GAMMA_RANGE, MAX_DENSE_SIZE, Array, number, numeric_array, proportions
from .blocks import Block, DenseBlock, LawBlock
from .law import Distribution
from .panels import Panels
from .row_law import RowLaw
from .structure import Problem, Structure
from .tables import labelled


class _Arguments(TypedDict, total=False):
    populations: Sequence[ArrayLike | Distribution] | Array
    gamma: float
    weights: ArrayLike | None
    multiplicities: ArrayLike | None
    row_variances: ArrayLike | None


class Mixture:
    """An N×M data matrix whose rows come from K populations, in the limit of large size.

    It is immutable. Each argument can be read back as an attribute.

    Parameters
    ----------
    populations : list of array_like of shape (M,) or (M, M), or of distributions
        The covariances Λ_k. Each is a diagonal, or a real or complex Hermitian positive
        semidefinite matrix, and may be singular. A bare 1-D or square array is one population.
        K ≤ 256, and M ≤ 2000 for matrices or 100,000 for diagonals.

        A frozen continuous SciPy distribution whose mass lies in a bounded interval of [0, ∞) is
        the law of a diagonal's entries. Its quantile p meets the entry at the share p of any list
        beside it. Next to a matrix it is sampled at M midpoints, as it is in a simulation.
    gamma : float
        The aspect ratio γ = M/N, from 1e-6 to 1e6.
    weights : array_like of shape (K,), optional
        Each population's share α_k of the rows. They are normalised, and equal by default.
    multiplicities : array_like of shape (M,), optional
        Each coordinate's share of the columns, for diagonal populations. They are normalised, and
        equal by default.
    row_variances : array_like of shape (n,), optional
        Up to 100,000 equally likely values s ≥ 0, which are not normalised. In every population,
        each row is multiplied by one √s. By default s = 1. `solver_core.rows` has named lists.

    Examples
    --------
    >>> Mixture([[1, 1], [[2, 1], [1, 2]]], weights=[3, 1], gamma=0.5)
    Mixture(K=2, M=2 dense, gamma=0.5, weights=[0.75, 0.25])
    """

    __slots__ = ("_gamma", "_rows", "_structure", "_weights")

    def __init__(
        self,
        populations: Sequence[ArrayLike | Distribution] | Array,
        *,
        gamma: float,
        weights: ArrayLike | None = None,
        multiplicities: ArrayLike | None = None,
        row_variances: ArrayLike | None = None,
    ) -> None:
        number("gamma", gamma, *GAMMA_RANGE)
        rows = _law(row_variances)
        self._assemble(Structure(populations, multiplicities), gamma, weights, rows)

    @classmethod
    def from_data(
        cls, X: ArrayLike, labels: ArrayLike | None = None, *, gamma: float | None = None
    ) -> "Mixture":
        """Take each class's centred, unbiased covariance as a population.

        Parameters
        ----------
        X : array_like or DataFrame of shape (N, M)
            The table, with a row for each observation. M ≤ 2000.
        labels : array_like or Series of shape (N,), optional
            Each row's class. A Series is matched to a DataFrame by its index. By default all rows
            are of one class.
        gamma : float, default M/N
            The aspect ratio γ.

        Returns
        -------
        Mixture
            An M×M population for each class, in the sorted order of the labels. Its weight is its
            share of the rows.

        Examples
        --------
        >>> Mixture.from_data([[1, 2], [3, 5], [4, 4], [0, 1]]).gamma
        0.5
        """
        table = labelled(X, labels, MAX_DENSE_SIZE)
        centred, table_gamma = table.centred(), table.data.shape[1] / len(table.data)
        classes = (centred[table.member == k] for k in range(len(table.counts)))
        covariances = [rows.conj().T @ rows / (len(rows) - 1) for rows in classes]
        return cls(covariances, weights=table.counts, gamma=table_gamma if gamma is None else gamma)

    def _assemble(
        self, structure: Structure, gamma: float, weights: ArrayLike | None, rows: RowLaw | None
    ) -> None:
        count = len(structure.populations)
        weights = np.ones(count) if weights is None else weights
        self._structure, self._rows = structure, rows
        self._gamma = number("gamma", gamma, *GAMMA_RANGE)
        self._weights = proportions("weights", weights, count, "population")
        if not self._weights[structure.nonzero].any():
            raise ValueError(
                "populations with a positive weight are all zero, so there is no spectrum; "
                "give one a positive eigenvalue"
            )

    @property
    def populations(self) -> tuple[Array | Distribution, ...]:
        """The K covariances Λ_k, each of shape (M,) or (M, M), or a distribution."""
        return self._structure.populations

    @property
    def gamma(self) -> float:
        """The aspect ratio γ = M/N."""
        return self._gamma

    @property
    def weights(self) -> Array:
        """The shares α_k of the rows, of shape (K,). They sum to 1."""
        return self._weights

    @property
    def multiplicities(self) -> Array | None:
        """The shares of the columns, of shape (M,), which sum to 1; None if none were given."""
        return self._structure.multiplicities

    @property
    def row_variances(self) -> Array | None:
        """The row variances s as they were given, or None."""
        return self._rows.given if self._rows else None

    @property
    def eigenvalues(self) -> tuple[Array, ...]:
        """Each population's M eigenvalues. A law is sampled, at 200 midpoints if all are laws."""
        return self._structure.eigenvalues

    def replace(self, **changes: Unpack[_Arguments]) -> "Mixture":
        """A copy with some arguments changed.

        The populations are decomposed again only if they or their multiplicities change.

        Parameters
        ----------
        **changes
            New values for any of `populations`, `gamma`, `weights`, `multiplicities` and
            `row_variances`, as in `Mixture`.

        Returns
        -------
        Mixture
            The copy. This mixture stays as it is.

        Examples
        --------
        >>> Mixture([[1, 8]], gamma=0.5).replace(gamma=2).gamma
        2.0
        """
        arguments: _Arguments = {
            "populations": self.populations,
            "gamma": self.gamma,
            "weights": self.weights,
            "multiplicities": self.multiplicities,
            "row_variances": self.row_variances,
        }
        if unknown := changes.keys() - arguments.keys():
            raise ValueError(f"replace got {sorted(unknown)}; choose from {list(arguments)}")
        arguments |= changes
        if changes.keys() & {"populations", "multiplicities"}:
            return Mixture(**arguments)
        rows = _law(changes["row_variances"]) if "row_variances" in changes else self._rows
        copy = object.__new__(Mixture)
        copy._assemble(
            self._structure,
            changes.get("gamma", self.gamma),
            changes.get("weights", self.weights),
            rows,
        )
        return copy

    def __repr__(self) -> str:
        structure = self._structure
        kind = f"M={structure.size} {'dense' if structure.dense else 'diagonal'}"
        kind = "continuous" if structure.laws else kind
        weights = np.array2string(self.weights, precision=4, separator=", ", threshold=12)
        rows = f", {len(self._rows.given)} row variances" if self._rows else ""
        return (
            f"Mixture(K={len(self.weights)}, {kind}, gamma={self.gamma:g}, weights={weights}{rows})"
        )


def whole_problem(mixture: Mixture) -> Problem:
    """The mixture as one system of equations."""
    block, _ = _blocks(mixture)
    return _problem(mixture, block)


def independent_problems(mixture: Mixture) -> list[Problem]:
    """The mixture's orthogonal groups, whose spectra add."""
    _, parts = _blocks(mixture)
    return [_problem(mixture, part) for part in parts]


def evaluation_cost(mixture: Mixture) -> float:
    """About how many multiplications a round of twenty evaluations takes."""
    block, _ = _blocks(mixture)
    return (
        20.0 * len(block.members) * len(block.shares) ** (3 if isinstance(block, DenseBlock) else 1)
    )


def arrays_of(mixture: Mixture) -> tuple[Array, ...]:
    """The populations as arrays of one size M, with each law sampled at the midpoints."""
    return mixture._structure.arrays


def panels_of(mixture: Mixture) -> Panels | None:
    """All K populations as functions of p, if one is a continuous law."""
    return checked_mixture(mixture)._structure.panels


def with_sampled_laws(mixture: Mixture, size: int) -> Mixture:
    """The mixture with `size` equal coordinates, at whose midpoints the laws are sampled."""
    structure, shares = mixture._structure, np.full(size, 1 / size)
    entry = np.searchsorted(np.cumsum(structure.shares), (np.arange(size) + 0.5) / size)
    populations = [
        structure.laws[k].at_midpoints(shares) if k in structure.laws else array[entry]
        for k, array in enumerate(structure.arrays)
    ]
    return mixture.replace(populations=populations, multiplicities=None)


def checked_mixture(mixture: object) -> Mixture:
    if not isinstance(mixture, Mixture):
        raise ValueError(f"mixture is a {type(mixture).__name__}; give a Mixture")
    return mixture


def checked_strengths(mixture: Mixture, name: str, strength: ArrayLike) -> Array:
    """A spike's ℓ for each population."""
    values, count = numeric_array(name, strength), len(checked_mixture(mixture).weights)
    if values.shape not in ((), (count,)) or values.dtype.kind == "c":
        raise ValueError(
            f"{name} is {values}; give one real number, or one for each population ({count})"
        )
    if values.min() < 0:
        raise ValueError(f"{name} includes the negative value {values.min():g}; give 0 or more")
    return values + np.zeros(count)


def fingerprint(mixture: Mixture) -> Hashable:
    """A key for caches. It is equal for mixtures that differ only in γ."""
    return mixture._structure.digest, mixture.weights.tobytes(), mixture._rows and mixture._rows.key


def _law(row_variances: ArrayLike | None) -> RowLaw | None:
    return None if row_variances is None else RowLaw(row_variances)


def _problem(mixture: Mixture, block: Block) -> Problem:
    rows = None if mixture._rows is None or mixture._rows.all_ones else mixture._rows
    weights = mixture.weights[block.members]
    if isinstance(block, LawBlock):
        block = block.resolvable(weights, mixture.gamma)
    return Problem(block, weights, mixture.gamma, rows)


def _blocks(mixture: Mixture) -> tuple[Block, list[Block]]:
    return checked_mixture(mixture)._structure.blocks(mixture.weights)
