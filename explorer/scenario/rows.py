"""How the rows differ in size."""

from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from .declare import Numbers, Settings, setting
from .limits import MAX_DIAGONAL_SIZE


class Kind(NamedTuple):
    words: str
    setting: str


#: A family's name is also that of its function in `solver_core.rows`.
KINDS = {
    "equal": Kind("Equal", ""),
    "student": Kind("Heavy-tailed", "degrees"),
    "serial": Kind("Serially correlated", "rho"),
    "exponential": Kind("Exponentially weighted", "half_life"),
    "list": Kind("List of variances", "variances"),
}


class Rows(Settings):
    """A kind with its parameter. Those of other kinds are kept for a switch back."""

    kind: Literal["equal", "student", "serial", "exponential", "list"] = setting(
        "equal",
        "Row variances s",
        "Each row is multiplied by √s, in every population.",
        options={key: kind.words for key, kind in KINDS.items()},
    )
    degrees: float = setting(
        5.0, "Degrees of freedom ν", "Student's t; fewer is heavier.", 0, 1e6, span=(2.1, 100)
    )
    rho: float = setting(
        0.5, "Correlation ρ", "Between neighbouring rows.", -0.9999, 0.9999, span=(0, 0.99)
    )
    half_life: float = setting(
        0.25, "Half-life", "As a share of the window of N rows.", 0.005, 1e6, span=(0.02, 10)
    )
    variances: Numbers = setting((1.0,), "Variances s", "In equal shares, as in 1, 1, 1, 9.")
    size: int = setting(
        200, "Values", "How many variances stand for the law.", 1, MAX_DIAGONAL_SIZE
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.degrees <= 2:
            raise ValueError(f"With ν = {self.degrees:g} the rows have no variance; give ν > 2")
        if min(self.variances, default=0) < 0:
            raise ValueError(
                f"The row variance {min(self.variances):g} is negative; give 0 or more"
            )
        if not any(self.variances):
            raise ValueError("The row variances are all zero; make one positive")
        if not 1e-30 <= max(self.variances) <= 1e30:
            raise ValueError(f"The row variances reach {max(self.variances):g}; change their unit")
        return self

    @property
    def count(self) -> int:
        return {"equal": 1, "list": len(self.variances)}.get(self.kind, self.size)
