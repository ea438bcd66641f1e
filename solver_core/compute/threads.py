"""Distribute the points over the cores, with one BLAS thread each.

At the matrix sizes of a solve, that is faster than a threaded BLAS.
"""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import cache
from typing import TypeVar

from threadpoolctl import LibController, ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

#: A round rarely has more chunks than this, and the GIL would hold further threads back.
MAX_THREADS = 8


class _SerialBlas:
    """A context in which the calling thread's BLAS calls use one thread.

    With MKL, or OpenBLAS built on OpenMP, a limit belongs to the thread that set it, so each
    thread restores its limit as it leaves. Other builds have one limit for the process, which the
    last thread to leave restores. Contexts may nest and overlap.

    From threadpoolctl 3.8, a thread that is inside `threadpool_limits` alone controls OpenBLAS's
    limit for the process. That limit is the user's, and is left as it is.
    """

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self._open_contexts = 0
        self._is_per_thread: dict[LibController, bool] = {}
        self._process_limits: dict[LibController, int] = {}

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self.lock:
            thread_limits = self._lower_limits()
            self._open_contexts += 1
        try:
            yield
        finally:
            with self.lock:
                self._open_contexts -= 1
                _set_limits(thread_limits)
                if not self._open_contexts:
                    _set_limits(self._process_limits)
                    self._process_limits = {}

    def _lower_limits(self) -> dict[LibController, int]:
        """Set every limit to 1, and return the earlier values of those that are per thread."""
        thread_limits: dict[LibController, int] = {}
        for library in _blas().lib_controllers:
            limit = library.num_threads or 1
            if limit == 1:
                continue
            is_known = library in self._is_per_thread
            elsewhere = None if is_known else _limit_in_new_thread(library)
            _set_limits({library: 1})
            if library.num_threads != 1:
                continue  # another thread controls it, so there is nothing to restore
            if not is_known:
                self._is_per_thread[library] = _limit_in_new_thread(library) == elsewhere
            saved = thread_limits if self._is_per_thread[library] else self._process_limits
            saved[library] = limit
        return thread_limits


def _limit_in_new_thread(library: LibController) -> int:
    seen: list[int] = []
    thread = threading.Thread(target=lambda: seen.append(library.num_threads))
    thread.start()
    thread.join()
    return seen[0]


def _set_limits(limits: dict[LibController, int]) -> None:
    for library, limit in limits.items():
        library.set_num_threads(limit)
    if limits:
        # From threadpoolctl 3.8, once a thread has set OpenBLAS's process-wide limit, all other
        # threads are ignored until it leaves a `with` block. This empty block ends that state.
        with _blas().limit(limits=None):
            pass


serial_blas = _SerialBlas()


@cache
def _blas() -> ThreadpoolController:
    return ThreadpoolController().select(user_api="blas")


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count() - 1, thread_name_prefix="solver")


if hasattr(os, "register_at_fork"):
    # A child has none of the other threads: neither the pool's, nor one that holds the lock.
    os.register_at_fork(after_in_child=_pool.cache_clear)
    os.register_at_fork(
        before=serial_blas.lock.acquire,
        after_in_parent=serial_blas.lock.release,
        after_in_child=serial_blas.lock.release,
    )


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def checked_executor(executor: Executor) -> Executor:
    if hasattr(executor, "get_executor"):  # a Dask client, whose futures `as_completed` rejects
        executor = executor.get_executor()
    if not hasattr(executor, "submit"):
        raise ValueError(f"executor is {executor!r}; give a concurrent.futures.Executor")
    return executor


def map_in_threads(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    threads: int,
    tick: Callable[[], object] | None,
) -> list[Result]:
    """Map `work` over `items`. The caller is one of the `threads`, and calls `tick` after each."""
    results: dict[int, Result] = {}
    queue = iter(range(len(items)))

    def work_through_queue(after_each: Callable[[], object] | None = None) -> None:
        try:
            for index in queue:
                results[index] = work(items[index])
                if after_each:
                    after_each()
        finally:
            for _ in queue:  # empty it, so that an error or a cancellation stops every thread
                pass

    def worker() -> None:
        with serial_blas():
            work_through_queue()

    workers = [_pool().submit(worker) for _ in range(min(threads, len(items)) - 1)]
    try:
        work_through_queue(tick)
    finally:
        # The pool may be busy with another solve, so workers that have not begun are cancelled.
        started = [future for future in workers if not future.cancel()]
        wait(started)
    for future in started:
        future.result()
    return [results[index] for index in range(len(items))]
