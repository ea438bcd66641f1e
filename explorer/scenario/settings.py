"""One serialisable description of what the page shows: a preset, a link, a saved file."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, NonNegativeInt, ValidationError, field_validator, model_validator

from solver_core import EdgeNewton, MixAndMix

from . import limits
from .covariance import Covariance
from .declare import MAX_SEED, Numbers, Settings, setting
from .limits import MAX_DRAWS, MAX_SIMULATED_SIZE, PAGE
from .means import Means
from .refusals import reason
from .rows import Rows
from .solver import Solver
from .table import Choices, Sample

#: The keys and indices that lead to one setting, such as ("populations", 0, "weight").
Path = tuple[str | int, ...]
#: The range of γ that is of interest in a class. A typed value may lie beyond it.
GAMMA_SPAN = (0.01, 10.0)
#: Such as "p1.eigenvalue2"; see `parameters.py`. One that the model lacks stands for the default.
ParameterName = Annotated[str, Field(max_length=40)]
#: The limits across, and those up.
Zoom = tuple[tuple[float, float], tuple[float, float]]


class Model(NamedTuple):
    """All that the true spectrum depends on."""

    gamma: float
    shares: tuple[float, ...]
    covariances: tuple[Covariance, ...]
    rows: Rows


class SolveInputs(NamedTuple):
    """All that a solve depends on."""

    model: Model
    method: EdgeNewton | MixAndMix
    device: str


class Population(Settings):
    name: str = Field(default="Population", title="Name", description="Its label.", max_length=200)
    colour: int = Field(default=0, ge=0, lt=PAGE.populations)
    weight: float = setting(
        1.0, "Weight α", "This population's share of the rows.", 0, 1e100, span=(0, 1)
    )
    covariance: Covariance = Covariance()


class Simulation(Settings):
    size: int = setting(
        360, "Columns M", "The size of each simulated covariance.", 2, MAX_SIMULATED_SIZE
    )
    draws: int = setting(5, "Draws", "Matrices to simulate; 0 turns it off.", 0, MAX_DRAWS)
    field: Literal["complex", "real"] = setting(
        "complex",
        "Entries",
        "Both have the same limit; real ones reach it more slowly.",
        options={"complex": "Complex", "real": "Real"},
    )
    seed: int = setting(0, "Seed", "The same seed gives the same draws.", 0, MAX_SEED)


class Spike(Settings):
    strength: float | None = setting(
        None,
        "Strength ℓ",
        "The variance that it adds along one direction.",
        1e-200,
        1e200,
        span=(0.1, 10),
    )
    population: int | None = setting(
        None, "Spike in", "The rows that have the spike.", 0, PAGE.populations - 1
    )


class Statistic(Settings):
    function: Literal["capacity", "log", "power"] = setting(
        "capacity",
        "Function f",
        "It is summed over all the eigenvalues.",
        options={"capacity": "Capacity", "log": "Log-determinant", "power": "Power"},
    )
    snr: float = setting(
        10.0, "Signal-to-noise ratio ρ", "In f(x) = log₂(1 + ρx).", 1e-6, 1e12, span=(0.1, 1000)
    )
    power: float = setting(2.0, "Power p", "In f(x) = xᵖ.", -8, 8, span=(0.5, 4))


class Reading(Settings):
    """How the observed values are to be taken."""

    draws: int = Field(default=1, ge=1)
    columns: int | None = setting(
        None, "Columns M", "Give it if these are only the leading eigenvalues.", 1, 10**9
    )
    singular_values: bool = setting(
        False, "Singular values", "Of X, so that an eigenvalue is s²/N."
    )
    #: Whether the model's scale was fitted to them.
    scaled: bool = False


class Origin(Settings):
    """The table that the model was made from, whose eigenvalues are the observed ones."""

    model: Literal["noise", "fitted"]
    rows: int = Field(ge=1)
    #: The degrees of freedom lost to centring: one for each class.
    centred: int = Field(default=1, ge=0)
    columns: int = Field(ge=1, le=limits.MAX_DIAGONAL_SIZE)
    #: In the noise model, the number of components, and the eigenvalue that one more must exceed.
    components: int = Field(default=0, ge=0)
    cutoff: float | None = None
    #: The components that the curve leaves out. Each takes a row and a column from its γ.
    removed: int = Field(default=0, ge=0)
    #: Scenarios without `data` name a table that ships with the app here.
    sample: Sample | None = None

    def rows_at(self, gamma: float) -> int:
        return round((self.columns - self.removed) / gamma) + self.removed + self.centred


class View(Settings):
    cdf: bool = setting(False, "CDF", "The share of the eigenvalues up to x.")
    log_x: bool = setting(False, "Log x", "Plots x·f(x), so that area is still mass.")
    log_y: bool = setting(False, "Log y", "Shows faint bulks.")
    fill: bool = setting(False, "Fill", "Each population's part of the density, in its colour.")
    grid: bool = setting(False, "Grid", "The points at which the equations were solved.")
    compare: bool = setting(
        False, "Compare methods", "Overlays both, and plots MIXANDMIX minus Edge-Newton."
    )
    tab: Literal["solver", "splitting", "signal", "bulks", "data"] = setting(
        "solver", "Tab", "The one that is open."
    )
    probe: float | None = setting(
        None, "Probe x", "Click the density to set it. Empty picks a point.", 1e-200, 1e200
    )
    height: float = setting(
        1e-3, "Height Im z", "The landscape is at z = x + i·Im z.", 0, 1e200, span=(1e-4, 10)
    )
    unknown: int = setting(0, "Unknown eₖ", "The one that varies.", 0, PAGE.populations - 1)
    splitting: Literal["sweep", "map", "why"] = setting(
        "sweep",
        "View",
        "The one that is open in the Splitting tab.",
        options={"sweep": "Sweep", "map": "Map", "why": "Why"},
    )
    signal: Literal["spike", "clusters"] = setting(
        "spike",
        "View",
        "The one that is open in the Signal tab.",
        options={"spike": "Spike", "clusters": "Clusters"},
    )
    bulks: Literal["edges", "statistic"] = setting(
        "edges",
        "View",
        "The one that is open in the Bulks tab.",
        options={"edges": "Edges", "statistic": "Statistic"},
    )
    #: None is γ, and a number is the weight of the population with that index.
    sweep: ParameterName | NonNegativeInt | None = setting(
        None, "Sweep along", "What varies up the diagram, in Play and in the animation."
    )
    sweep_log_x: bool = setting(True, "Log x", "The diagram's colour is then x·f(x).")
    sweep_log_y: bool = setting(True, "Log sweep", "A logarithmic axis for what is swept.")
    map_x: ParameterName | None = setting(None, "Across", "The map's horizontal axis.")
    map_y: ParameterName | None = setting(None, "Up", "The map's vertical axis.")
    map_formula: bool = setting(False, "Closed form", "The exact boundary for two eigenvalues.")
    #: Of the density. With None its axes fit the bulks.
    zoom: Zoom | None = None

    @field_validator("tab", mode="before")
    @classmethod
    def _renamed(cls, tab: object) -> object:
        """Stored scenarios may have the Signal tab under the name of its first view."""
        return "signal" if tab == "spike" else tab

    def parts(self, tabs: Sequence[str]) -> list[str]:
        """These tabs, and the views that are open in them."""
        return [*tabs, *(getattr(self, tab) for tab in tabs if tab in type(self).model_fields)]


class Pinned(Settings):
    """The settings of a curve that is kept for comparison. They are checked as a scenario."""

    gamma: float
    populations: tuple[Population, ...] = Field(max_length=limits.LIBRARY.populations)
    rows: Rows = Rows()
    solver: Solver = Solver()

    @classmethod
    def of(cls, scenario: "Scenario") -> Self:
        unnamed = tuple(
            Population(weight=p.weight, covariance=p.covariance) for p in scenario.populations
        )
        return cls(
            gamma=scenario.gamma, populations=unnamed, rows=scenario.rows, solver=scenario.solver
        )

    @property
    def scenario(self) -> "Scenario":
        return checked(dict(self))

    @model_validator(mode="after")
    def _is_a_scenario(self) -> Self:
        _ = self.scenario
        return self


class Scenario(Settings):
    version: Literal[1] = 1
    title: str = Field("", max_length=200)
    note: str = Field("", max_length=1000)
    gamma: float = setting(
        0.5, "Aspect ratio γ = M/N", "Columns divided by rows.", 1e-6, 1e6, span=GAMMA_SPAN
    )
    populations: tuple[Population, ...] = Field((Population(),), title="Populations", min_length=1)
    rows: Rows = Rows()
    solver: Solver = Solver()
    simulation: Simulation = Simulation()
    view: View = View()
    spike: Spike = Spike()
    means: Means = Means()
    statistic: Statistic = Statistic()
    observed: Numbers = ()
    observed_as: Reading = Reading()
    table: Origin | None = None
    data: Choices | None = None
    pinned: Pinned | None = None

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
            raise ValueError(
                f"The sizes differ: {shown}. Matrices need one size, so give the other "
                "this size too"
            )
        if len(self.observed) % self.observed_as.draws:
            raise ValueError(
                f"The observed values do not make {self.observed_as.draws} equal draws"
            )
        if self.solver.method == "mixandmix" or self.view.compare:
            self.solver.check_grid(max(p.covariance.coordinates for p in self.populations))
        return self

    @property
    def shares(self) -> tuple[float, ...]:
        """The weights, normalised."""
        total = sum(population.weight for population in self.populations)
        return tuple(population.weight / total for population in self.populations)

    @property
    def covariances(self) -> tuple[Covariance, ...]:
        return tuple(population.covariance for population in self.populations)

    @property
    def model(self) -> Model:
        return Model(self.gamma, self.shares, self.covariances, self.rows)

    @property
    def solve_inputs(self) -> SolveInputs:
        return SolveInputs(self.model, self.solver.chosen(), self.solver.device)

    @property
    def choices(self) -> Choices | None:
        """Of the table that the model was made from, also if a stored scenario has no `data`."""
        if self.data or not (table := self.table):
            return self.data
        name = f"{table.sample}.csv" if table.sample else ""
        return Choices(name=name, sample=table.sample, model=table.model)

    @property
    def is_filled(self) -> bool:
        """Whether the density is filled by population."""
        return self.view.fill and len(self.populations) > 1 and not self.view.cdf

    def is_like(self, other: "Scenario") -> bool:
        """Whether both have the same covariances and the same kind of rows."""
        return self.covariances == other.covariances and self.rows.kind == other.rows.kind

    def at(self, path: Path) -> Any:
        value: Any = self
        for key in path:
            value = value[key] if isinstance(key, int) else getattr(value, key)
        return value

    def edited(self, edits: Mapping[Path, object]) -> "Scenario":
        """A checked copy with the settings at the given paths replaced."""
        draft: object = self
        for path, value in edits.items():
            draft = _with(draft, path, value)
        scenario = checked(draft, locate=False)
        if scenario.note and not scenario.is_like(self) and ("note",) not in edits:
            return scenario.model_copy(update={"note": ""})  # it described the old model
        return scenario


def _with(node: Any, path: Path, value: object) -> object:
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
