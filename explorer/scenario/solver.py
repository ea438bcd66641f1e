"""The settings of both solvers."""

from typing import Literal

from solver_core import EdgeNewton, MixAndMix

from .declare import Settings, setting
from .limits import MAX_GRID_POINTS

METHODS = {"edge-newton": "Edge-Newton", "mixandmix": "MIXANDMIX"}
DEVICES = {"auto": "Automatic", "cpu": "CPU", "gpu": "GPU"}


class Solver(Settings):
    method: Literal["edge-newton", "mixandmix"] = setting(
        "edge-newton",
        "Method",
        "Edge-Newton finds exact edges; MIXANDMIX is the paper's method.",
        options=METHODS,
    )
    device: Literal["auto", "cpu", "gpu"] = setting(
        "auto",
        "Device",
        "Automatic takes the GPU when there is one and the model is large.",
        options=DEVICES,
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
