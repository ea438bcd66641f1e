"""Why a solve missed its accuracy, and what to change."""

import math

from ..model.blocks import LawBlock
from ..model.structure import Problem

#: A bulk's integral may miss its mass by this many tolerances before that is reported.
MASS_ALLOWANCE = 10
#: The loosest tolerance that is offered as a remedy: that of a preview.
LOOSEST_ADVISED = 1e-3


def trouble(problem: Problem, missed_mass: float, edge_error: float, tolerance: float) -> str:
    """Empty if nothing went wrong. Each error is 0 unless it is beyond what is allowed."""
    block = problem.block
    if isinstance(block, LawBlock) and block.moved > MASS_ALLOWANCE * tolerance:
        return _faint_tails(block, problem.gamma, tolerance)
    if missed_mass:
        return (
            f"The density misses its mass by {missed_mass:.2g}, beyond tolerance {tolerance:g}. "
            f"{_narrower(problem)}, or raise tolerance."
        )
    if edge_error:
        return (
            f"Rounding limits an edge to a relative accuracy of {edge_error:.1g}. "
            f"{_narrower(problem)}."
        )
    return ""


def _narrower(problem: Problem) -> str:
    """The remedy for rounding error, in terms of what this problem has."""
    rows = "row variances, " if problem.rows else ""
    if isinstance(problem.block, LawBlock):
        return f"Narrow the range of the {rows}weights or laws"
    return (
        "Standardise the variables if their units differ widely, or narrow the range of the "
        f"{rows}eigenvalues, weights or multiplicities"
    )


def _faint_tails(block: LawBlock, gamma: float, tolerance: float) -> str:
    cuts = " and ".join(
        f"populations[{block.members[tail.population]}] "
        f"{'above' if tail.is_upper else 'below'} {tail.start:.6g}"
        for tail in block.tails
        if tail.moved > MASS_ALLOWANCE * tolerance / 2
    )
    enough = 10.0 ** math.ceil(math.log10(block.moved / MASS_ALLOWANCE))
    looser = f", or raise tolerance to {enough:g}" if enough <= LOOSEST_ADVISED else ""
    return (
        f"A law's tail is too faint to follow at γ = {gamma:g}, which may change the mass or the "
        f"mean square by a share of {block.moved:.1g}. Truncate {cuts}{looser}."
    )
