"""BLAS thread limits, on the installed library and on stand-ins for both kinds of build."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, nullcontext
from types import SimpleNamespace

import pytest
from threadpoolctl import threadpool_limits

from solver_core.compute import threads


class StandInBlas:
    """Its limit of 4 is kept in `store`, which is thread-local or shared."""

    def __init__(self, store):
        self.store = store

    def get_num_threads(self):
        return getattr(self.store, "limit", 4)

    def set_num_threads(self, limit):
        self.store.limit = limit

    num_threads = property(get_num_threads)


@pytest.fixture(params=["per thread", "per process", "one of each", "installed"])
def limits(request, monkeypatch):
    """A function that reads the calling thread's limits."""
    stores = {
        "per thread": [threading.local()],
        "per process": [SimpleNamespace()],
        "one of each": [threading.local(), SimpleNamespace()],
    }
    if request.param in stores:
        stand_ins = [StandInBlas(store) for store in stores[request.param]]
        controller = SimpleNamespace(lib_controllers=stand_ins, limit=lambda limits: nullcontext())
        monkeypatch.setattr(threads, "_blas", lambda: controller)
    libraries = threads._blas().lib_controllers
    with ThreadPoolExecutor(1) as pool, ThreadPoolExecutor(1) as setter:
        monkeypatch.setattr(threads, "_pool", lambda: pool)
        # The tests may have been started with a limit of 1, which would hide every fault.
        original = {library: library.num_threads for library in libraries}
        setter.submit(threads._set_limits, dict.fromkeys(libraries, 2)).result()
        yield lambda: {library.num_threads for library in libraries}
        setter.submit(threads._set_limits, original).result()


class Caller:
    """A thread that enters and leaves `serial_blas` when told to."""

    def __init__(self):
        self.thread, self.contexts = ThreadPoolExecutor(1), ExitStack()

    def run(self, function, *arguments):
        return self.thread.submit(function, *arguments).result()

    def enter(self):
        self.run(self.contexts.enter_context, threads.serial_blas())

    def leave(self):
        self.run(self.contexts.close)


@pytest.mark.parametrize("first_to_leave", [0, 1])
def test_overlapping_callers_are_limited_and_end_as_they_began(limits, first_to_leave):
    callers = [Caller(), Caller()]
    before = [caller.run(limits) for caller in callers]
    for caller in callers:
        caller.enter()
        caller.enter()
    assert [caller.run(limits) for caller in callers] == [{1}, {1}]
    callers[first_to_leave].leave()
    assert callers[1 - first_to_leave].run(limits) == {1}
    callers[1 - first_to_leave].leave()
    assert [caller.run(limits) for caller in callers] == before


def test_workers_are_limited(limits):
    both_working, before = threading.Barrier(2, timeout=60), limits()

    def work(_):
        both_working.wait()
        return limits()

    with threads.serial_blas():
        assert threads.map_in_threads(work, range(2), 2, None) == [{1}, {1}]
    assert limits() == before


def test_limits_are_restored_after_a_cancellation(limits):
    both_working, before = threading.Barrier(2, timeout=60), limits()

    def cancel():
        raise InterruptedError

    with pytest.raises(InterruptedError), threads.serial_blas():
        threads.map_in_threads(lambda _: both_working.wait(), range(2), 2, cancel)
    assert limits() == before


@pytest.mark.parametrize("limits", ["installed"], indirect=True)
def test_the_user_can_set_a_limit_after_another_thread_has_solved(limits):
    caller = Caller()
    caller.enter()
    caller.leave()
    with threadpool_limits(1, user_api="blas"):
        assert limits() == {1}


@pytest.mark.parametrize("limits", ["installed"], indirect=True)
def test_a_solve_that_outlasts_the_users_block_leaves_the_limit_as_it_was(limits):
    caller, before = Caller(), limits()
    with threadpool_limits(3, user_api="blas"):
        caller.enter()
        is_refused = caller.run(limits) == {3}
        if not is_refused:  # before threadpoolctl 3.8, or with a limit for each thread
            caller.leave()
        assert limits() == {3}
    caller.leave()
    assert limits() == before
