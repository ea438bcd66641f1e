"""The solution e at any z, for whatever a spectrum answers beyond its curve."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..checks import Array
from ..compute.backend import CPU
from ..edge_newton.points import Roots, find_roots_even_on_edges, polish_gaps
from ..equations import Equations
from ..model.structure import Problem

#: Both the accuracy asked for and how far a point on an edge is lifted: a few roundings.
TOLERANCE = 1e-14


class PointSolution(NamedTuple):
    """One orthogonal group's equations, solved at the points `z`."""

    equations: Equations
    z: Array
    roots: Roots

    @property
    def owner(self) -> Array:
        return np.zeros(len(self.z), int)


#: From points z to the solution of each of a mixture's orthogonal groups.
PointSolver = Callable[[Array], list[PointSolution]]


def solution_at(problem: Problem, z: Array) -> PointSolution:
    """Solve at each z with Im z ≥ 0. A point exactly on an edge is lifted a little."""
    equations = Equations([problem], CPU)
    z, roots = find_roots_even_on_edges(equations, z, TOLERANCE, TOLERANCE)
    polish_gaps(equations, z, roots)
    return PointSolution(equations, z, roots)
