"""Give each core its own points. At our sizes that beats a threaded BLAS."""

import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from typing import Any, TypeVar

from threadpoolctl import ThreadpoolController

Item = TypeVar("Item")
Result = TypeVar("Result")

#: A round rarely has more chunks, and Python's lock would limit more threads.
MAX_THREADS = 8


class _SerialBlas:
    """The BLAS thread count belongs to the process, so overlapping solves share one limit."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._users = 0
        self._limit: Any = None

    @contextmanager
    def __call__(self) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._limit = _controller().limit(limits=1, user_api="blas")
            self._users += 1
        try:
            yield
        finally:
            with self._lock:
                self._users -= 1
                if not self._users:
                    self._limit.restore_original_limits()


serial_blas = _SerialBlas()


@cache
def _controller() -> ThreadpoolController:
    return ThreadpoolController()


@cache
def _pool() -> ThreadPoolExecutor:
    return ThreadPoolExecutor(core_count() - 1, thread_name_prefix="solver")


if hasattr(os, "register_at_fork"):  # threads do not survive a fork
    os.register_at_fork(after_in_child=_pool.cache_clear)


def core_count() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MAX_THREADS)


def spread(
    work: Callable[[Item], Result],
    items: Sequence[Item],
    parallel: bool,
    tick: Callable[[], object] | None,
) -> list[Result]:
    """Map `work` over `items`. The caller's thread takes part, and calls `tick` after each."""
    results: dict[int, Result] = {}
    waiting = iter(range(len(items)))

    def take_turns(after: Callable[[], object] | None = None) -> None:
        try:
            for index in waiting:
                results[index] = work(items[index])
                if after:
                    after()
        finally:
            for _ in waiting:  # leave the others nothing after an error or a cancellation
                pass

    count = min(core_count(), len(items)) - 1 if parallel else 0
    helpers = [_pool().submit(take_turns) for _ in range(count)]
    try:
        take_turns(tick)
    finally:
        # A helper that is still busy with another solve is not waited for.
        started = [helper for helper in helpers if not helper.cancel()]
    for helper in started:
        helper.result()
    return [results[index] for index in range(len(items))]
