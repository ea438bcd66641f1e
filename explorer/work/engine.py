"""Keeps a store's results in step with its scenario, without blocking the page."""

from asyncio import AbstractEventLoop
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

from ..results.comparison import compare
from ..results.phase import Along, critical, is_small, known_gammas, phases
from ..results.probe import probe
from ..results.sample import draw_samples
from ..results.spectrum import Solved, is_quick, solve_scenario
from ..scenario.settings import Scenario
from . import pools
from .jobs import Dispatch, Job, Lane, Progress, Request
from .player import Player, film
from .state import Chore, Store

#: The side views wait this long for the user to pause.
PAUSE_SECONDS = 0.15
#: A slider that is held still this long gets the full tolerance, as if it were released.
HOLD_SECONDS = 0.5
GRACE_SECONDS = 0.6
#: In a busy class they wait longer, or those that nobody stays to see would use up the server.
CROWDED_SECONDS = 2.5
LARGE_SIMULATION = 600


class Engine:
    """One lane for each of the store's results. A lane runs again when its inputs change."""

    def __init__(self, store: Store, loop: AbstractEventLoop, dispatch: Dispatch) -> None:
        self._store, self._loop, self._dispatch = store, loop, dispatch
        self._lanes: dict[str, Lane] = {}
        self._inputs: dict[str, object] = {}
        self._watcher = store.param.watch(
            self.update, ["scenario", "solved", "dragging", "playing"]
        )
        store.param.watch(self._do_chore, "chore")
        self._player = Player(store, loop, dispatch)

    @property
    def busy(self) -> bool:
        return any(lane.busy for lane in self._lanes.values())

    def close(self) -> None:
        """Stop all work for good. Calling it again does nothing."""
        watcher, self._watcher = self._watcher, None
        if watcher:
            self._store.param.unwatch(watcher)
        for lane in list(self._lanes.values()):
            lane.submit(None)

    def update(self, *_: object) -> None:
        store = self._store
        scenario, solved, dragging = store.scenario, store.solved, store.dragging
        wanted = scenario.question
        current = solved is not None and solved.answers(scenario)
        if not current:
            # In a busy class, drawing a tiny model twice costs more than its preview saves.
            preview = dragging and not (is_quick(scenario) and pools.CROWD.is_busy())
            job = self._solve(scenario, preview)
            self._run("solved", (wanted, preview), job, grace=GRACE_SECONDS * dragging)
        elif solved.preview and not store.playing:
            job = self._solve(scenario, preview=False)
            self._run("solved", (solved, dragging), job, delay=HOLD_SECONDS * dragging)
        else:
            self._stop("solved")
        self._update_side_views(solved if current and not solved.preview else None)
        self._update_sweeps()

    def _solve(self, scenario: Scenario, preview: bool) -> Job:
        def job(progress: Progress) -> Iterator[Solved]:
            yield solve_scenario(scenario, progress, self._store.solved, preview)

        return job

    def _update_side_views(self, solved: Solved | None) -> None:
        simulation, view = self._store.scenario.simulation, self._store.scenario.view
        if not simulation.draws:
            self._store.sample = None
        if solved and simulation.draws:
            job = partial(draw_samples, solved, simulation)
            self._run("sample", (solved, simulation), job, delay=PAUSE_SECONDS)
        else:
            self._stop("sample")
        solver = self._store.scenario.solver
        if solved and view.compare:
            self._run(
                "compared", (solved, solver), _once(compare, solved, solver), delay=PAUSE_SECONDS
            )
        else:
            self._stop("compared")
        if solved and view.tab == "solver":
            inputs = solved, solver, view.probe, view.height, view.unknown
            same_curve = getattr(self._store.probed, "solved", None) is solved
            timing = {"grace": GRACE_SECONDS} if same_curve else {"delay": PAUSE_SECONDS}
            self._run("probed", inputs, _once(probe, solved, solver, view), **timing)
        else:
            self._stop("probed")

    def _update_sweeps(self) -> None:
        """These do not depend on the swept value, so they go on while it moves."""
        store, scenario = self._store, self._store.scenario
        along, gamma = Along.of(scenario), Along.gamma(scenario)
        drawn = store.phase is not None and store.phase.complete and store.phase.along == along
        if scenario.view.tab == "splitting" and not drawn:
            self._run(
                "phase", along, partial(phases, scenario), delay=HOLD_SECONDS * store.dragging
            )
        else:
            self._stop("phase")
        if is_small(scenario):
            self._run("critical", gamma, _once(critical, scenario), delay=HOLD_SECONDS)
        else:
            self._stop("critical")
        if store.playing:
            gammas = known_gammas(scenario, store.critical, store.phase)
            self._run("film", along, partial(film, scenario, gammas))
        else:
            self._stop("film")

    def _run(
        self, result: str, inputs: object, job: Job, delay: float = 0, grace: float = 0
    ) -> None:
        if self._inputs.get(result) == inputs:
            return
        self._inputs[result] = inputs
        paint = partial(setattr, self._store, result)
        if result == "solved":
            pools.CROWD.note(self)
        elif result != "film" and pools.CROWD.is_busy():
            delay, grace = CROWDED_SECONDS, 0
        self._lane(result).submit(Request(job, self._pool(result), paint, delay, grace))

    def _pool(self, result: str) -> Executor:
        scenario = self._store.scenario
        if not is_small(scenario) or result in ("phase", "critical", "compared"):
            return pools.SLOW
        if result == "solved":
            return pools.QUICK if scenario.solver.method == "edge-newton" else pools.SLOW
        long = scenario.simulation.size > LARGE_SIMULATION or scenario.solver.max_iterations > 1000
        return pools.SLOW if long else pools.SIDE

    def _do_chore(self, event: Any) -> None:
        chore: Chore = event.new

        def job(_: Progress) -> Iterator[Any]:
            try:
                yield chore.compute()
            except ValueError as error:
                raise ValueError(f"{chore.failed}. {error}".lstrip(". ")) from None

        self._lane(chore.name).submit(Request(job, pools.CHORES, chore.then))

    def _lane(self, name: str) -> Lane:
        if name not in self._lanes:
            self._lanes[name] = Lane(
                self._loop,
                self._dispatch,
                partial(self._show_progress, name),
                partial(self._show_error, name),
            )
        return self._lanes[name]

    def _stop(self, result: str) -> None:
        if self._inputs.pop(result, None) is not None:
            self._lanes[result].submit(None)

    def _show_progress(self, result: str, done: float | None) -> None:
        others = {name: share for name, share in self._store.progress.items() if name != result}
        self._store.progress = others if done is None else others | {result: done}

    def _show_error(self, result: str, message: str) -> None:
        self._inputs.pop(result, None)  # the next edit clears the message, so it must try again
        self._store.param.update(notice=message, playing=False)


def _once(function: Callable[..., Any], *arguments: object) -> Job:
    def job(progress: Progress) -> Iterator[Any]:
        yield function(*arguments, progress)

    return job
