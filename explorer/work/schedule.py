"""Every rule for whether an analysis runs, how soon, in which threads, and for how many pages."""

import copy
import time
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from ..results.analysis import Analysis, Kind, Progress
from ..results.bulk_map import BulkMap
from ..results.clusters import Clusters
from ..results.comparison import Comparison
from ..results.critical import CriticalRatios, CriticalValues
from ..results.inverse_map import InverseMap
from ..results.makeup import BulkComposition
from ..results.many_bulks import too_many_bulks
from ..results.more_rows import NextSplit
from ..results.phase import PhaseDiagram
from ..results.pinned import PinnedCurve
from ..results.playback import Playback
from ..results.probe import Probe
from ..results.sample import MonteCarlo
from ..results.scores import Scores
from ..results.spectrum import PREVIEW_TOLERANCE, AfterSolve, Solve, Solved
from ..results.spike import Outliers, SpikeCurves
from ..results.statistic import Draws, FiniteModel, StatisticLaw
from .cost import is_instant, is_large_simulation, is_small, is_tiny
from .pools import Load
from .shared import shared
from .state import Store

#: Side views wait this long for the user to pause: a little over the time between two moves.
PAUSE_SECONDS = 0.15
#: A slider that is held still this long counts as released.
HOLD_SECONDS = 0.5
#: On a busy server side views wait this long, so that only those that will be seen are computed.
BUSY_SECONDS = 2.5
#: Work that ends within this time is drawn even though a drag has moved on.
GRACE_SECONDS = 0.6
#: A trace that runs out of this many iterations takes about a second.
LONG_TRACE = 1000
#: A sample of this many eigenvalues is too large to keep for other pages.
LARGE_SAMPLE = 100_000

#: These run only while their tab, or their view in it, is open.
TABS: dict[Kind, str] = {
    Probe: "solver",
    PhaseDiagram: "sweep",
    BulkMap: "map",
    InverseMap: "why",
    SpikeCurves: "spike",
    Outliers: "spike",
    Clusters: "clusters",
    Scores: "clusters",
    BulkComposition: "edges",
    FiniteModel: "statistic",
    StatisticLaw: "statistic",
    Draws: "statistic",
}
#: These go ahead on a busy server.
URGENT = (Solve, PinnedCurve, Playback, Outliers, Clusters)


@dataclass(frozen=True)
class Plan:
    """How to run an analysis in the page's present state."""

    analysis: Analysis[Any]
    load: Load
    #: Seconds to wait for a further change before starting.
    delay: float = PAUSE_SECONDS
    #: Seconds for which it goes on after a newer request.
    grace: float = 0
    #: Whether pages with equal inputs share one computation, if the model is small.
    share: bool = False
    #: Besides the inputs, a value whose change starts the job again.
    restart_on: object = None

    @property
    def trigger(self) -> object:
        """The job runs again when this changes."""
        return self.analysis.inputs(), self.restart_on

    def job(self, progress: Progress) -> Iterator[Any]:
        analysis = self.analysis
        if not (self.share and is_small(analysis.scenario)):
            return analysis.compute(progress)
        # Each page has a different Solved object for the same spectrum.
        inputs = analysis.inputs() or ()
        key = [item.scenario.solve_inputs if isinstance(item, Solved) else item for item in inputs]
        results = shared((type(analysis), *key), analysis.compute, progress)
        return (_for_this_page(result, analysis) for result in results)


class Traffic:
    """The server is busy when PAGES pages have changed their model within SECONDS."""

    # Three pages' side views still leave two cores time for their sliders.
    PAGES, SECONDS = 4, 2.0

    def __init__(self) -> None:
        self._changes: deque[tuple[float, int]] = deque(maxlen=200)

    def record(self, page: object) -> None:
        self._changes.append((time.monotonic(), id(page)))

    def is_busy(self) -> bool:
        since = time.monotonic() - self.SECONDS
        return len({page for when, page in self._changes.copy() if when > since}) >= self.PAGES


TRAFFIC = Traffic()


def plan_for(kind: Kind, store: Store, server_busy: bool = False) -> Plan | None:
    """None if the analysis should not run now. Work in progress is then stopped."""
    analysis, is_hidden = store.analysis(kind), kind in TABS and not store.shows(TABS[kind])
    if is_hidden or (isinstance(analysis, AfterSolve) and not analysis.ready):
        return None
    if isinstance(analysis, Solve):
        return _solve_plan(analysis, store, server_busy)
    plan = None if analysis.inputs() is None else _side_plan(analysis, store)
    if plan and server_busy and kind not in URGENT:
        return replace(plan, delay=BUSY_SECONDS, grace=0)
    return plan


def _solve_plan(solve: Solve, store: Store, server_busy: bool) -> Plan | None:
    """A preview first if a slider moves or the solve is slow, and then the full tolerance."""
    scenario, dragging = store.scenario, store.dragging
    if too_many_bulks(scenario):
        return None
    is_newton = scenario.solver.method == "edge-newton"
    load = Load.INSTANT if is_newton and is_small(scenario) else Load.HEAVY
    if solve.current:
        if not solve.current.preview or store.playing:
            return None
        # Releasing the slider ends the wait.
        return Plan(solve, load, HOLD_SECONDS if dragging else 0, share=True, restart_on=dragging)
    if is_newton and scenario.solver.tolerance >= PREVIEW_TOLERANCE:
        preview = False
    elif is_instant(scenario):
        # On a busy server, drawing a tiny model twice costs more than its preview saves.
        preview = dragging and is_newton and not (server_busy and is_tiny(scenario))
    else:
        preview = True
    grace = GRACE_SECONDS if dragging else 0
    return Plan(replace(solve, preview=preview), load, delay=0, grace=grace, share=not preview)


def _side_plan(analysis: Analysis[Any], store: Store) -> Plan | None:
    scenario, latest = store.scenario, analysis.latest
    load = Load.LIGHT if is_small(scenario) else Load.HEAVY
    match analysis:
        case MonteCarlo():
            share = scenario.simulation.size * scenario.simulation.draws < LARGE_SAMPLE
            return Plan(
                analysis, Load.HEAVY if is_large_simulation(scenario) else load, share=share
            )
        case Scores():
            return Plan(analysis, Load.HEAVY if is_large_simulation(scenario) else load)
        case Probe():
            is_long = scenario.solver.max_iterations > LONG_TRACE
            plan = Plan(analysis, Load.HEAVY if is_long else load, share=not is_long)
            if latest and latest.solved is analysis.solved:  # the tab's slider moves, not γ
                return replace(plan, delay=0, grace=GRACE_SECONDS)
            return plan
        case CriticalRatios() | CriticalValues():
            if not is_small(scenario):
                return None
            return Plan(analysis, Load.HEAVY, delay=HOLD_SECONDS, share=True)
        case PhaseDiagram():
            if latest and latest.complete and analysis.current:
                return None
            return Plan(analysis, Load.HEAVY, delay=HOLD_SECONDS if store.dragging else 0)
        case BulkMap():
            if latest and latest.regions and analysis.current:
                return None
            return Plan(analysis, Load.HEAVY, delay=HOLD_SECONDS if store.dragging else 0)
        case InverseMap():
            return Plan(analysis, load, delay=0, grace=GRACE_SECONDS)
        case Outliers() | Clusters():
            load = Load.INSTANT if is_instant(scenario) else Load.HEAVY
            return Plan(analysis, load, delay=0, grace=GRACE_SECONDS)
        case Playback():
            return Plan(analysis, load, delay=0) if store.playing else None
        case PinnedCurve() if scenario.pinned:
            load = Load.LIGHT if is_small(scenario.pinned.scenario) else Load.HEAVY
            return Plan(analysis, load, delay=0)
        case BulkComposition():
            return Plan(analysis, load, delay=0)
        case StatisticLaw():
            return Plan(analysis, load, delay=0, grace=GRACE_SECONDS)
        case Comparison() | NextSplit() | SpikeCurves() | Draws():
            return Plan(analysis, Load.HEAVY)
    return Plan(analysis, load)


def _for_this_page(result: Any, analysis: Analysis[Any]) -> Any:
    """Point a shared result at this page's scenario, which has its names and colours."""
    result = copy.copy(result)  # unlike `replace`, this keeps cached properties
    if isinstance(analysis, Solve):
        vars(result)["scenario"] = analysis.scenario
    elif isinstance(analysis, AfterSolve):
        vars(result)["solved"] = analysis.solved
    return result
