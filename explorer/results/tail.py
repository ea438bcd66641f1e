"""The bulks of a model with Student rows, of which a list of variances is only a stand-in.

The true row variances s have no bound, so the spectrum has no top edge. And a real e solves the
equations only if no 1 + γ s e vanishes, so a gap is real only where every e_k is positive.
"""

from typing import NamedTuple

import numpy as np

from solver_core import Spectrum, trace

from ..scenario.matrix import Array
from ..scenario.settings import Scenario

#: Gaps are tested from the lowest, and those beyond this many are taken for the list's.
MOST_TESTED = 30


class Bulks(NamedTuple):
    support: Array
    masses: Array
    #: The index of each one's first bulk in the spectrum.
    starts: Array


def has_tail(scenario: Scenario) -> bool:
    return scenario.rows.kind == "student"


def tail_note(scenario: Scenario) -> str:
    return (
        f"Student rows give no top edge. {scenario.rows.size:,} values stand in for their law, so "
        "the tail's end, its gaps and what follows from them are not the law's."
    ) * has_tail(scenario)


def bulks_of(esd: Spectrum, is_unbounded: bool) -> Bulks:
    starts = np.arange(len(esd.support))
    if not (is_unbounded and starts.size):
        return Bulks(esd.support, esd.masses, starts)
    # e rises across a gap, so look near its upper end.
    probes = esd.support.ravel()[1:-1].reshape(-1, 2)[:MOST_TESTED] @ [0.001, 0.999]
    is_real = [np.nanmin(trace(esd.mixture, x).e[-1].real) > 0 for x in probes]
    starts = np.flatnonzero([True, *is_real])
    ends = np.append(esd.support[starts[1:] - 1, 1], np.inf)
    return Bulks(np.c_[esd.support[starts, 0], ends], np.add.reduceat(esd.masses, starts), starts)
