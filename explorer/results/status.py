"""What the results say in the status line, and in the line below it."""

from typing import NamedTuple

from ..scenario.settings import Scenario
from ..scenario.solver import METHODS
from ..scenario.wording import counted
from .analysis import Kind, Results
from .bulk_map import BulkMap
from .comparison import Comparison
from .many_bulks import offer, too_many_bulks
from .phase import PhaseDiagram
from .pinned import PinnedCurve, shown_pinned
from .playback import Playback
from .probe import Probe
from .sample import MonteCarlo, left_out
from .spectrum import Solve, Solved
from .spike import SpikeCurves
from .tail import tail_note

#: The word for an analysis while it takes long. Of several, the first is shown.
ACTIVITIES: dict[Kind, str] = {
    Solve: "Solving",
    PinnedCurve: "Pinning",
    Playback: "Preparing",
    MonteCarlo: "Simulating",
    Comparison: "Comparing",
    Probe: "Tracing",
    SpikeCurves: "Spiking",
    PhaseDiagram: "Sweeping",
    BulkMap: "Mapping",
}


class Summary(NamedTuple):
    status: str
    note: str
    warning: str
    #: The label of a button that puts laws in the place of combs.
    remedy: str = ""


def summary(scenario: Scenario, results: Results, unsolved: bool = False) -> Summary:
    """The latest spectrum in words, with the simulation and the comparison that belong to it."""
    solved = Solve(scenario, results).latest
    note = (
        "Solving with the other method…"
        if scenario.view.compare
        else tail_note(scenario) or scenario.note
    )
    if problem := too_many_bulks(scenario):
        return Summary("Too many bulks", "", problem, offer(scenario))
    if solved is None or unsolved:
        return Summary("Not solved" * unsolved, note, "")
    status, warning = _solve_status(solved), solved.spectrum.message
    sample = MonteCarlo(scenario, results).latest
    if sample and sample.solved is solved:
        status += f" · KS {sample.distance:.4f} ({counted(sample.draws, 'draw')})"
        if not scenario.view.compare:
            note = tail_note(scenario) or left_out(sample) or note
    compared = Comparison(scenario, results).latest
    if compared and compared.solved is solved:
        note = f"{compared.figures} {compared.diagnosis}"
        # MIXANDMIX by itself can only guess at the cause; the comparison knows it.
        warning = compared.exact.message or (warning and note)
    pinned = shown_pinned(scenario, results)
    if pinned and pinned.message:
        warning = warning or f"The pinned curve: {pinned.message}"
    return Summary(status, note, warning)


def _solve_status(solved: Solved) -> str:
    esd, seconds = solved.spectrum, solved.seconds
    parts = [
        counted(len(solved.bulks.support), "bulk"),
        "provisional preview" if solved.preview else f"mass {solved.total_mass:.6f}",
        METHODS[solved.method],
        esd.device.upper(),
        f"{1000 * seconds:.0f} ms" if seconds < 1 else f"{seconds:.1f} s",
    ]
    return " · ".join(parts)
