"""One serialisable description of what the page shows: a preset, a link, a saved file.

The titles and descriptions here are the page's labels and tooltips. The defaults are part of
the stored format, because links leave them out: changing one needs a new format version.
"""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    ValidationError,
    field_validator,
    model_validator,
)

from solver_core import EdgeNewton, MixAndMix

from . import limits
from .limits import MAX_DIAGONAL_SIZE, MAX_DRAWS, MAX_GRID_POINTS, MAX_SIMULATED_SIZE, PAGE
from .matrix import Matrix
from .refusals import reason

#: The keys and indices that lead to one setting, such as ("populations", 0, "weight").
Path = tuple[str | int, ...]
Numbers = Annotated[tuple[float, ...], Field(max_length=MAX_DIAGONAL_SIZE)]
Family = Literal[
    "eigenvalues", "comb", "geometric", "power-law", "toeplitz", "diag", "corr", "matrix"
]

#: Each family's name in words, and the settings that it reads.
FAMILIES: dict[str, tuple[str, tuple[str, ...]]] = {
    "eigenvalues": ("List of eigenvalues", ("eigenvalues", "multiplicities")),
    "comb": ("Evenly spaced (comb)", ("size", "low", "high")),
    "geometric": ("Geometric decay", ("size", "ratio")),
    "power-law": ("Power-law decay", ("size", "decay")),
    "toeplitz": ("AR(1) Toeplitz", ("size", "rho")),
    "diag": ("The paper's DIAG", ("size", "shift", "period")),
    "corr": ("The paper's CORR", ("size", "shift", "period", "rho", "exponent")),
    "matrix": ("Matrix", ("matrix",)),
}
METHODS = {"edge-newton": "Edge-Newton", "mixandmix": "MIXANDMIX"}
MAX_SEED = 2**32 - 1


def setting(default: Any, title: str, tooltip: str, low: Any = None, high: Any = None) -> Any:
    return Field(default, title=title, description=tooltip, ge=low, le=high)


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)


class Covariance(Settings):
    """A family with its parameters. Those of other families are kept for a switch back."""

    family: Family = setting("eigenvalues", "Family", "How this covariance Λ is described.")
    eigenvalues: Numbers = setting((1.0,), "Eigenvalues λ", "Numbers, as in 1, 8.")
    multiplicities: Numbers = setting(
        (), "Multiplicities w", "Each eigenvalue's share of the coordinates. Empty means equal."
    )
    size: int = setting(60, "Size M", "The number of coordinates.", 1, MAX_DIAGONAL_SIZE)
    low: float = setting(0.1, "Lowest λ", "The first eigenvalue.", 0, 1e100)
    high: float = setting(10.0, "Highest λ", "The last eigenvalue.", 0, 1e100)
    ratio: float = setting(0.9, "Ratio r", "The eigenvalues are 1, r, r², …", 0, 1)
    decay: float = setting(1.0, "Exponent p", "Eigenvalue m is m to the power −p.", 0, 10)
    rho: float = setting(0.2, "Correlation ρ", "Between neighbouring coordinates.", -1, 1)
    exponent: float = setting(0.25, "Exponent l", "Correlations fall as ρ^(lag^l).", 0, 2)
    shift: int = setting(1, "Shift k", "Variance m is ((m + k) mod K) + 1.", 0, 256)
    period: int = setting(6, "Period K", "The variances run from 1 to K, again and again.", 1, 256)
    matrix: Matrix | None = setting(None, "Matrix Λ", "A row on each line, or rows split by ;")
    scale: float = setting(1.0, "Scale s", "Multiplies the whole covariance.", 1e-100, 1e100)
    rotation: float = setting(
        0.0, "Rotation", "Turns the eigenvectors: 0 not at all, 1 at random.", 0, 1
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
        most = limits.current().dense_size
        if (self.fixed_size or self.rotation) and self.dense_size > most:
            raise ValueError(f"Size {self.dense_size} is past the limit for a matrix, M = {most}")
        return self

    @property
    def fixed_size(self) -> bool:
        """Whether this is a matrix by nature. Diagonals can be sampled at any size."""
        return self.family in ("toeplitz", "corr", "matrix")

    @property
    def dense_size(self) -> int:
        return len(self.matrix) if self.family == "matrix" and self.matrix else self.size

    @property
    def coordinates(self) -> int:
        listed = self.family == "eigenvalues" and not self.rotation
        return len(self.eigenvalues) if listed else self.dense_size

    @property
    def is_zero(self) -> bool:
        if self.family == "eigenvalues":
            shares = self.multiplicities or self.eigenvalues
            return not any(v and w for v, w in zip(self.eigenvalues, shares, strict=True))
        if self.family == "matrix" and self.matrix:
            return not self.matrix.array.any()
        return self.family == "comb" and not (self.low or (self.high and self.size > 1))


class Population(Settings):
    name: str = Field(default="Population", title="Name", description="Its label.", max_length=200)
    colour: int = Field(default=0, ge=0, lt=PAGE.populations)
    weight: float = setting(1.0, "Weight α", "This population's share of the rows.", 0, 1e100)
    covariance: Covariance = Covariance()


class Solver(Settings):
    method: Literal["edge-newton", "mixandmix"] = setting(
        "edge-newton", "Method", "Edge-Newton finds exact edges; MIXANDMIX is the paper's method."
    )
    device: Literal["auto", "cpu", "gpu"] = setting(
        "auto", "Device", "Automatic takes the GPU when there is one and the model is large."
    )
    tolerance: float = setting(
        1e-8, "Tolerance", "Edge-Newton's error, relative to each bulk's peak.", 1e-12, 0.1
    )
    epsilon: float = setting(
        1e-4, "Accuracy ε", "A point stops when its step is below ε.", 1e-12, 0.1
    )
    levels: int = setting(1, "Regridding L", "Rounds that add points where the curve bends.", 0, 10)
    history: int = setting(
        2, "History Q", "Steps that Anderson mixes; 0 is the plain fixed point.", 0, 20
    )
    homotopy: bool = setting(True, "Homotopy", "Start above the real axis and come down.")
    start_height: float = setting(
        1.0, "Start height ξ⁰", "The iteration runs at z = x(1 + iξ²).", 1e-12, 1e3
    )
    cooling: float = setting(10.0, "Cooling β", "ξ is divided by β after a good step.", 1.01, 1e6)
    damping: float = setting(0.1, "Damping λ", "The ridge in Anderson's least squares.", 0, 1e3)
    growth: float = setting(1.0, "Growth R", "Points added a round, per first point.", 0.01, 10)
    margin: float = setting(1.001, "Margin t", "Widens each candidate interval.", 1, 100)
    segment_points: int = setting(15, "Per segment M⁽ⁱ⁾", "Fewest points in a segment.", 3, 1000)
    points_per_eigenvalue: int = setting(
        3, "Per eigenvalue M⁽ᵒ⁾", "First-grid points for each eigenvalue.", 1, 30
    )
    min_size: int = setting(100, "Least size M⁽ᵐ⁾", "The first grid is sized for this M.", 1, 2000)
    max_iterations: int = setting(100, "Iterations", "The most at one point.", 1, 10_000)

    def check_grid(self, size: int) -> None:
        first = self.points_per_eigenvalue * max(size, self.min_size)
        points = first * (1 + self.levels * self.growth)
        if points > MAX_GRID_POINTS:
            raise ValueError(
                f"MIXANDMIX would need {points:,.0f} grid points; the limit is {MAX_GRID_POINTS:,}"
            )

    def chosen(self) -> EdgeNewton | MixAndMix:
        return self.mixandmix() if self.method == "mixandmix" else self.edge_newton()

    def edge_newton(self) -> EdgeNewton:
        return EdgeNewton(tolerance=self.tolerance)

    def mixandmix(self) -> MixAndMix:
        arguments = {name: getattr(self, name) for name in MixAndMix.__dataclass_fields__}
        if not self.homotopy:
            arguments |= {"start_height": self.epsilon, "cooling": 1}
        return MixAndMix(**arguments)


class Simulation(Settings):
    size: int = setting(
        360, "Columns M", "The size of each simulated covariance.", 2, MAX_SIMULATED_SIZE
    )
    draws: int = setting(5, "Draws", "Matrices to simulate; 0 turns it off.", 0, MAX_DRAWS)
    field: Literal["complex", "real"] = setting(
        "complex", "Entries", "Both have the same limit; real ones reach it more slowly."
    )
    seed: int = setting(0, "Seed", "The same seed gives the same draws.", 0, MAX_SEED)


class View(Settings):
    cdf: bool = setting(False, "CDF", "The share of the eigenvalues up to x.")
    log_x: bool = setting(False, "Log x", "Plots x·f(x), so that area is still mass.")
    log_y: bool = setting(False, "Log y", "Shows faint bulks.")
    grid: bool = setting(False, "Grid", "The points at which the equations were solved.")
    compare: bool = setting(
        False, "Compare methods", "Overlays both, and plots MIXANDMIX minus Edge-Newton."
    )
    tab: Literal["solver", "splitting", "bulks", "data"] = "solver"
    probe: float | None = setting(
        None, "Probe x", "Click the density to set it. Empty picks a point.", 1e-200, 1e200
    )
    height: float = setting(1e-3, "Height Im z", "The landscape is at z = x + i·Im z.", 0, 1e200)
    unknown: int = setting(0, "Unknown eₖ", "The one that varies.", 0, PAGE.populations - 1)
    sweep: int | None = setting(
        None, "Sweep along", "What varies up the diagram and in Play.", 0, PAGE.populations - 1
    )
    sweep_log_x: bool = setting(True, "Log x", "The diagram's colour is then x·f(x).")
    sweep_log_y: bool = setting(True, "Log sweep", "A logarithmic axis for what is swept.")


class Scenario(Settings):
    version: Literal[1] = 1
    title: str = Field("", max_length=200)
    note: str = Field("", max_length=1000)
    gamma: float = setting(0.5, "Aspect ratio γ = M/N", "Columns divided by rows.", 1e-6, 1e6)
    populations: tuple[Population, ...] = Field((Population(),), title="Populations", min_length=1)
    solver: Solver = Solver()
    simulation: Simulation = Simulation()
    view: View = View()
    observed: Numbers = ()

    @field_validator("populations", mode="before")
    @classmethod
    def _few_enough(cls, populations: object) -> object:
        most = limits.current().populations
        if isinstance(populations, list | tuple) and len(populations) > most:
            raise ValueError(f"{len(populations)} populations are past the limit of K = {most}")
        return populations

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        weighted = [p for p in self.populations if p.weight]
        if not weighted:
            raise ValueError("The weights are all zero; make one positive")
        if all(p.covariance.is_zero for p in weighted):
            raise ValueError("Every eigenvalue is zero; make one positive")
        sizes = {
            p.covariance.dense_size: p.name for p in self.populations if p.covariance.fixed_size
        }
        if len(sizes) > 1:
            shown = " but ".join(f"{name} has M = {size}" for size, name in list(sizes.items())[:2])
            raise ValueError(f"The sizes differ: {shown}. Matrices need one size")
        if self.solver.method == "mixandmix" or self.view.compare:
            self.solver.check_grid(max(p.covariance.coordinates for p in self.populations))
        return self

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights, normalised."""
        total = sum(population.weight for population in self.populations)
        return tuple(population.weight / total for population in self.populations)

    @property
    def model(self) -> tuple[float, tuple[float, ...], tuple[Covariance, ...]]:
        """All that the true spectrum depends on."""
        return self.gamma, self.shares, tuple(p.covariance for p in self.populations)

    @property
    def question(self) -> tuple[object, ...]:
        """All that a solve depends on."""
        return self.model, self.solver.chosen(), self.solver.device

    def at(self, path: Path) -> Any:
        value: Any = self
        for key in path:
            value = value[key] if isinstance(key, int) else getattr(value, key)
        return value

    def edited(self, edits: dict[Path, Any]) -> "Scenario":
        """A checked copy with the settings at the given paths replaced."""
        draft: Any = self
        for path, value in edits.items():
            draft = _with(draft, path, value)
        scenario = checked(draft, locate=False)
        if scenario.note and scenario.model[-1] != self.model[-1] and ("note",) not in edits:
            return scenario.model_copy(update={"note": ""})  # it spoke of other covariances
        return scenario


def _with(node: Any, path: Path, value: Any) -> Any:
    """Open the models along `path` into dicts, so that only they are validated again."""
    if not path:
        return value
    key = path[0]
    opened: Any = list(node) if isinstance(key, int) else dict(node)
    opened[key] = _with(opened[key], path[1:], value)
    return opened


def checked(data: object, locate: bool = True) -> Scenario:
    """Validate plain data. The error is one sentence, which with `locate` says where."""
    try:
        return Scenario.model_validate(data)
    except ValidationError as error:
        first = error.errors(include_url=False)[0]
    place = ".".join(str(key)[:40] for key in first["loc"])
    raise ValueError(f"{place}: {reason(first)}" if place and locate else reason(first))
