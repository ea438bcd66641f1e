import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from explorer.results.critical import CriticalRatios
from explorer.results.phase import PhaseDiagram
from explorer.results.probe import Probe
from explorer.results.sample import MonteCarlo
from explorer.results.spectrum import AfterSolve, Solve
from explorer.scenario.presets import preset
from explorer.work.engine import Engine
from explorer.work.jobs import JobRunner, Request
from explorer.work.state import Store


def run(scene):
    async def main():
        loop = asyncio.get_running_loop()
        await asyncio.wait_for(scene(loop.call_soon_threadsafe), 60)

    asyncio.run(main())


async def settled(worker):
    while worker.busy:
        await asyncio.sleep(0.01)
        if not worker.busy:
            await asyncio.sleep(0.01)  # a result that is being painted may start more work


def edit(store, path, value, dragging=False):
    store.held = dragging
    store.edit(path, lambda _: {path: value})
    store.held = False


def published(store, analysis):
    """A list that grows by each new result."""
    seen = []

    def note():
        result = store.result(analysis)
        if result is not None and not any(result is earlier for earlier in seen):
            seen.append(result)

    store.follow(note, analysis)
    return seen


def test_the_latest_request_stops_the_running_one_and_skips_those_between():
    started, painted, running = [], [], threading.Event()

    def job(number):
        def steps(progress):
            started.append(number)
            running.set()
            while number == 0:
                progress(0)
            yield number

        return steps

    async def scene(dispatch):
        runner, pool = (
            JobRunner(asyncio.get_running_loop(), dispatch, lambda _: None, painted.append),
            ThreadPoolExecutor(1),
        )
        runner.submit(Request(job(0), pool, painted.append))
        await asyncio.to_thread(running.wait)
        for number in (1, 2, 3):
            runner.submit(Request(job(number), pool, painted.append))
        await settled(runner)

    run(scene)
    assert (started, painted) == ([0, 3], [3])


def test_a_failure_is_shown_and_the_runner_goes_on():
    seen = []

    def failing(_):
        yield 1
        raise ValueError("no such thing")

    async def scene(dispatch):
        runner, pool = (
            JobRunner(asyncio.get_running_loop(), dispatch, lambda _: None, seen.append),
            ThreadPoolExecutor(1),
        )
        for job in (failing, lambda _: iter([2])):
            runner.submit(Request(job, pool, seen.append))
            await settled(runner)

    run(scene)
    assert seen == [1, "no such thing", 2]


def test_after_a_drag_there_and_back_every_result_belongs_to_the_last_value():
    store = Store(preset("two-deltas").edited({("simulation", "size"): 40}))
    samples, probes = published(store, MonteCarlo), published(store, Probe)

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)
        engine.update()
        await settled(engine)
        for gamma in (0.6, 0.7, 0.9, 0.5):
            edit(store, ("gamma",), gamma, dragging=True)
            await asyncio.sleep(0.002)
        store.dragging = False
        await settled(engine)

    run(scene)
    assert store.result(Solve).spectrum.mixture.gamma == 0.5
    assert not store.result(Solve).preview
    assert samples[-1].solved is probes[-1].solved is store.result(Solve)
    assert samples[-1].draws == 5


def test_a_slow_solve_and_a_drag_each_show_a_preview_and_then_the_full_tolerance():
    store = Store(preset("rotated").edited({("simulation", "draws"): 0, ("view", "tab"): "bulks"}))
    shown = published(store, Solve)

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)
        engine.update()
        await settled(engine)
        edit(store, ("gamma",), 0.101, dragging=True)
        await settled(engine)

    run(scene)
    assert [solved.preview for solved in shown] == [True, False, True, False]
    assert shown[2].spectrum.evaluations < 75 < shown[1].spectrum.evaluations


def test_the_phase_diagram_is_drawn_only_when_it_is_seen_and_differs():
    store = Store(preset("quiet-and-loud").edited({("simulation", "draws"): 0}))
    drawn, critical = published(store, PhaseDiagram), published(store, CriticalRatios)

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)

        async def pictures_after(path, value):
            before = len(drawn)
            edit(store, path, value)
            await settled(engine)
            return [len(phase.values) for phase in drawn[before:]]

        assert await pictures_after(("gamma",), 0.4) == []
        assert critical[-1].values == pytest.approx([0.1345283])
        sizes = await pictures_after(("view", "tab"), "splitting")
        assert sizes == sorted(sizes)
        assert 4 * sizes[0] < sizes[-1]
        assert drawn[-1].cusps()[:, 1] == pytest.approx([0.1345283])
        assert await pictures_after(("gamma",), 2.0) == []
        assert await pictures_after(("view", "sweep"), 1) != []
        assert await pictures_after(("populations", 1, "weight"), 0.5) == []

    run(scene)


def test_a_new_analysis_runs_once_a_view_follows_it_and_again_only_for_new_inputs():
    class Mean(AfterSolve[float]):
        def inputs(self):
            return (self.solved,)

        def compute(self, progress):
            yield self.solved.spectrum.moment(1)

    store = Store(preset("two-deltas"))

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)
        engine.update()
        await settled(engine)
        assert store.result(Mean) is None
        means = published(store, Mean)
        for path, value in [
            (("view", "cdf"), True),
            (("populations", 0, "covariance", "scale"), 2),
        ]:
            await settled(engine)
            edit(store, path, value)
        await settled(engine)
        assert means == pytest.approx([4.5, 9])

    run(scene)
