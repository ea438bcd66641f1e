import asyncio
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from explorer.scenario.presets import preset
from explorer.work.engine import Engine
from explorer.work.jobs import Lane, Request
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
        lane, pool = (
            Lane(asyncio.get_running_loop(), dispatch, lambda _: None, painted.append),
            ThreadPoolExecutor(1),
        )
        lane.submit(Request(job(0), pool, painted.append))
        await asyncio.to_thread(running.wait)
        for number in (1, 2, 3):
            lane.submit(Request(job(number), pool, painted.append))
        await settled(lane)

    run(scene)
    assert (started, painted) == ([0, 3], [3])


def test_a_failure_is_shown_and_the_lane_goes_on():
    seen = []

    def failing(_):
        yield 1
        raise ValueError("no such thing")

    async def scene(dispatch):
        lane, pool = (
            Lane(asyncio.get_running_loop(), dispatch, lambda _: None, seen.append),
            ThreadPoolExecutor(1),
        )
        for job in (failing, lambda _: iter([2])):
            lane.submit(Request(job, pool, seen.append))
            await settled(lane)

    run(scene)
    assert seen == [1, "no such thing", 2]


def test_after_a_drag_there_and_back_every_result_belongs_to_the_last_value():
    store = Store(preset("two-deltas").edited({("simulation", "size"): 40}))

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)
        engine.update()
        await settled(engine)
        for gamma in (0.6, 0.7, 0.9, 0.5):
            store.edit(("gamma",), lambda _, gamma=gamma: {("gamma",): gamma}, dragging=True)
            await asyncio.sleep(0.002)
        store.dragging = False
        await settled(engine)

    run(scene)
    assert store.solved.spectrum.mixture.gamma == 0.5
    assert not store.solved.preview
    assert store.sample.solved is store.probed.solved is store.solved
    assert store.sample.draws == 5


def test_a_drag_shows_a_preview_and_then_the_full_tolerance():
    store = Store(preset("rotated").edited({("simulation", "draws"): 0, ("view", "tab"): "bulks"}))
    shown = []
    store.param.watch(lambda event: shown.append(event.new), "solved")

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)
        engine.update()
        await settled(engine)
        store.edit(("gamma",), lambda _: {("gamma",): 0.101}, dragging=True)
        await settled(engine)

    run(scene)
    assert [solved.preview for solved in shown] == [False, True, False]
    assert shown[1].spectrum.evaluations < shown[0].spectrum.evaluations / 4


def test_the_phase_diagram_is_drawn_only_when_it_is_seen_and_differs():
    store = Store(preset("quiet-and-loud").edited({("simulation", "draws"): 0}))
    drawn = []
    store.param.watch(lambda event: drawn.append(event.new), "phase")

    async def scene(dispatch):
        engine = Engine(store, asyncio.get_running_loop(), dispatch)

        async def pictures_after(path, value):
            drawn.clear()
            store.set(path, value)
            await settled(engine)
            return [len(phase.values) for phase in drawn]

        assert await pictures_after(("gamma",), 0.4) == []
        assert store.critical.gammas == pytest.approx([0.1345283])
        sizes = await pictures_after(("view", "tab"), "splitting")
        assert sizes == sorted(sizes)
        assert 4 * sizes[0] < sizes[-1]
        assert store.phase.cusps()[:, 1] == pytest.approx([0.1345283])
        assert await pictures_after(("gamma",), 2.0) == []
        assert await pictures_after(("view", "sweep"), 1) != []
        assert await pictures_after(("populations", 1, "weight"), 0.5) == []

    run(scene)
