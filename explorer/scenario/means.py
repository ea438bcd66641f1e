"""Where the populations' means lie. They move no bulk, so only the Clusters view uses them."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, PositiveInt, field_validator, model_validator

from .declare import Settings, setting
from .limits import LIBRARY, PAGE
from .matrix import Array

Coordinate = Annotated[float, Field(ge=-1e100, le=1e100)]
#: A row of coordinates for each mean.
Positions = tuple[Annotated[tuple[Coordinate, ...], Field(max_length=PAGE.dense_size)], ...]
ARRANGEMENTS = {
    "equal": "Equally far apart",
    "uneven": "Each further out",
    "line": "On a line",
    "typed": "Typed",
    "table": "The table's classes",
}


class Classes(Settings):
    """Those of the table that the model was made from. A lone population serves them all."""

    names: tuple[Annotated[str, Field(max_length=200)], ...] = Field(max_length=PAGE.populations)
    sizes: tuple[PositiveInt, ...]
    #: The class means. With M coordinates they are in the basis of the model's covariances.
    positions: Positions
    #: The model's γ at the table's own number of rows.
    gamma: float = Field(gt=0)

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not 1 < len(self.names) == len(self.sizes) == len(self.positions):
            raise ValueError("Two or more classes need a name, a size and a position each")
        return self


class Means(Settings):
    arrangement: Literal["equal", "uneven", "line", "typed", "table"] = setting(
        "equal", "Arrangement", "Of the means. Their directions are generic.", options=ARRANGEMENTS
    )
    positions: Positions = setting((), "Means μ", "Each one's coordinates, as in 0 0; 3 0; 0 4.")
    #: None leaves typed means and a table's as they are.
    distance: float | None = setting(
        None,
        "Distance",
        "The root mean square over all pairs. A mark shows where a component appears.",
        1e-100,
        1e100,
        span=(0.1, 10),
    )
    new_rows: bool = setting(False, "New rows", "Adds further rows, on the same components.")
    classes: Classes | None = None

    @field_validator("positions")
    @classmethod
    def _few_enough(cls, positions: Positions) -> Positions:
        if len(positions) > LIBRARY.populations:
            raise ValueError(f"{len(positions)} means are more than there can be populations")
        return positions

    def arranged(self, count: int) -> Array:
        """A row for each of `count` means. Missing rows and coordinates are 0."""
        rows: Positions = self.positions if self.arrangement == "typed" else ()
        if self.arrangement == "table" and self.classes:
            rows = self.classes.positions
        if rows:
            width = max(1, *map(len, rows))
            return np.array(
                [[*row, *[0.0] * (width - len(row))] for row in rows + ((),) * count][:count]
            )
        if self.arrangement == "line":
            return np.arange(count, dtype=float)[:, None]
        return np.diag(
            np.arange(1.0, count + 1) if self.arrangement == "uneven" else np.ones(count)
        )


def mean_distance(positions: Array) -> float:
    """The root mean square over all pairs of rows."""
    return float(np.sqrt(2 * positions.var(axis=0, ddof=1).sum()))
