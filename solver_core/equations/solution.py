"""What a solver hands to `Spectrum`."""

from dataclasses import dataclass
from typing import Protocol

from ..checks import Array


class Curve(Protocol):
    """The continuous part of one problem's spectrum."""

    @property
    def support(self) -> Array:
        """The bulks' edges, n×2."""

    @property
    def masses(self) -> Array:
        """The mass of each bulk."""

    @property
    def nodes(self) -> Array:
        """The points at which the equations were solved."""

    @property
    def e(self) -> Array:
        """The solution at each node, n×K."""

    @property
    def unconverged(self) -> Array:
        """Those of the nodes at which the iteration did not finish."""

    def grid(self) -> Array:
        """Points that are close enough to plot the density with straight lines."""

    def pdf(self, x: Array) -> Array: ...

    def cdf(self, x: Array) -> Array:
        """The mass in (0, x]."""

    def unknowns(self, x: Array) -> tuple[Array, Array]:
        """An estimate of e at each x (NaN if none), and whether it is as accurate as `pdf`."""

    def imaginary_parts(self, values: Array, x: Array) -> Array:
        """Those of functions of e at x, from their `values` (nodes, columns). 0 in the gaps."""

    def moment(self, k: float) -> float: ...


@dataclass(frozen=True)
class Solution:
    """A curve with its checks. `trouble` says what went wrong and what to change, if anything."""

    curve: Curve
    mass_error: float
    evaluations: int
    trouble: str = ""
