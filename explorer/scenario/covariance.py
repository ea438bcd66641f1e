"""How one population's covariance is described."""

from typing import Literal, NamedTuple, Self

from pydantic import field_validator, model_validator

from . import limits
from .declare import MAX_SEED, Numbers, Settings, setting
from .limits import MAX_DIAGONAL_SIZE
from .matrix import Matrix


class Family(NamedTuple):
    words: str
    settings: tuple[str, ...]


FAMILIES = {
    "eigenvalues": Family("List of eigenvalues", ("eigenvalues", "multiplicities")),
    "comb": Family("Evenly spaced (comb)", ("size", "low", "high")),
    "geometric": Family("Geometric decay", ("size", "ratio")),
    "power-law": Family("Power-law decay", ("size", "decay")),
    "toeplitz": Family("AR(1) Toeplitz", ("size", "rho")),
    "diag": Family("The paper's DIAG", ("size", "shift", "period")),
    "corr": Family("The paper's CORR", ("size", "shift", "period", "rho", "exponent")),
    "matrix": Family("Matrix", ("matrix",)),
    "uniform": Family("Uniform law", ("low", "high")),
    "log-uniform": Family("Log-uniform law", ("low", "high")),
    "pareto": Family("Truncated power law", ("low", "high", "tail")),
    "toeplitz-limit": Family("AR(1) Toeplitz limit", ("rho",)),
}
#: The entries of a longer list are too many for a menu, and their ticks too close to drag.
LONGEST_SHORT_LIST = 12
LAWS = ("uniform", "log-uniform", "pareto", "toeplitz-limit")
#: A law costs about as much to solve as a list of this length.
LAW_COORDINATES = 100
#: Of a law's highest eigenvalue to its lowest. Each decade adds to the time of a solve.
WIDEST_LAW = 1e12


class Covariance(Settings):
    """A family with its parameters. Those of other families are kept for a switch back."""

    family: Literal[
        "eigenvalues",
        "comb",
        "geometric",
        "power-law",
        "toeplitz",
        "diag",
        "corr",
        "matrix",
        "uniform",
        "log-uniform",
        "pareto",
        "toeplitz-limit",
    ] = setting(
        "eigenvalues",
        "Family",
        "How this covariance Λ is described.",
        options={key: family.words for key, family in FAMILIES.items()},
    )
    eigenvalues: Numbers = setting((1.0,), "Eigenvalues λ", "Numbers, as in 1, 8.")
    multiplicities: Numbers = setting(
        (), "Multiplicities w", "Each eigenvalue's share of the coordinates. Empty means equal."
    )
    size: int = setting(60, "Size M", "The number of coordinates.", 1, MAX_DIAGONAL_SIZE)
    low: float = setting(
        0.1, "Lowest λ", "The first eigenvalue, or a law's lower end.", 0, 1e100, span=(0.01, 10)
    )
    high: float = setting(
        10.0, "Highest λ", "The last eigenvalue, or a law's upper end.", 0, 1e100, span=(0.1, 100)
    )
    ratio: float = setting(0.9, "Ratio r", "The eigenvalues are 1, r, r², …", 0, 1, span=(0.5, 1))
    decay: float = setting(
        1.0, "Exponent p", "Eigenvalue m is m to the power −p.", 0, 10, span=(0, 3)
    )
    tail: float = setting(
        1.5, "Tail index a", "The density falls as λ to the power −1 − a.", 0.01, 10, span=(0.1, 3)
    )
    rho: float = setting(
        0.2, "Correlation ρ", "Between neighbouring coordinates.", -1, 1, span=(0, 0.95)
    )
    exponent: float = setting(
        0.25, "Exponent l", "Correlations fall as ρ^(lag^l).", 0, 2, span=(0.1, 2)
    )
    shift: int = setting(1, "Shift k", "Variance m is ((m + k) mod K) + 1.", 0, 256)
    period: int = setting(6, "Period K", "The variances run from 1 to K, again and again.", 1, 256)
    matrix: Matrix | None = setting(None, "Matrix Λ", "A row on each line, or rows split by ;")
    scale: float = setting(
        1.0, "Scale s", "Multiplies the whole covariance.", 1e-100, 1e100, span=(0.01, 100)
    )
    rotation: float = setting(
        0.0, "Rotation", "Turns the eigenvectors: 0 not at all, 1 at random.", 0, 1, span=(0, 1)
    )
    seed: int = setting(1, "Rotation seed", "Picks the random rotation.", 0, MAX_SEED)

    @field_validator("eigenvalues", "multiplicities")
    @classmethod
    def _not_negative(cls, values: tuple[float, ...]) -> tuple[float, ...]:
        if values and min(values) < 0:
            raise ValueError(f"{min(values):g} is negative; give 0 or more")
        return values

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.family == "eigenvalues":
            count = len(self.eigenvalues)
            if not count:
                raise ValueError("Give at least one eigenvalue")
            if self.multiplicities and len(self.multiplicities) != count:
                raise ValueError(
                    f"The lengths differ: {count} eigenvalues, {len(self.multiplicities)} "
                    "multiplicities. Give one for each, or none"
                )
            if self.multiplicities and not any(self.multiplicities):
                raise ValueError("The multiplicities are all zero; make one positive")
        if self.family == "matrix" and self.matrix is None:
            raise ValueError("The family is matrix, but no matrix is given")
        if self.family == "corr" and self.rho < 0:
            raise ValueError(f"CORR needs a correlation of 0 or more, not {self.rho:g}")
        if self.family == "toeplitz-limit" and abs(self.rho) > 0.9999:
            raise ValueError("The limit needs a correlation between −0.9999 and 0.9999")
        low, high = sorted([self.low, self.high])
        if self.family in ("log-uniform", "pareto") and not 0 < high <= WIDEST_LAW * low:
            raise ValueError("This law needs positive ends, within twelve decades of each other")
        most = limits.current().dense_size
        if (self.fixed_size or self.rotation) and self.dense_size > most:
            raise ValueError(f"Size {self.dense_size} is past the limit for a matrix, M = {most}")
        return self

    @property
    def is_short_list(self) -> bool:
        return self.family == "eigenvalues" and len(self.eigenvalues) <= LONGEST_SHORT_LIST

    @property
    def is_law(self) -> bool:
        return self.family in LAWS

    @property
    def fixed_size(self) -> bool:
        """Whether this is a full matrix. A diagonal can be sampled at any size."""
        if self.family == "matrix":
            return not (self.matrix and self.matrix.is_scalar)
        return self.family in ("toeplitz", "corr")

    @property
    def dense_size(self) -> int:
        return len(self.matrix) if self.family == "matrix" and self.matrix else self.size

    @property
    def coordinates(self) -> int:
        if self.is_law and not self.rotation:
            return LAW_COORDINATES
        listed = self.family == "eigenvalues" and not self.rotation
        return len(self.eigenvalues) if listed else self.dense_size

    @property
    def is_zero(self) -> bool:
        if self.family == "eigenvalues":
            shares = self.multiplicities or self.eigenvalues
            return not any(v and w for v, w in zip(self.eigenvalues, shares, strict=True))
        if self.family == "matrix" and self.matrix:
            return not self.matrix.array.any()
        if self.family == "uniform":
            return not (self.low or self.high)
        return self.family == "comb" and not (self.low or (self.high and self.size > 1))
