"""Keeps a store's results in step with its scenario, without blocking the page."""

from asyncio import AbstractEventLoop
from collections.abc import Iterator
from functools import partial

from param.parameterized import Event

from ..results.analysis import Kind, Progress
from ..results.spectrum import Solve
from . import pools
from .jobs import Dispatch, JobRunner, Request
from .player import Player
from .schedule import TRAFFIC, Plan, plan_for
from .state import Store, Task
from .table import restore_table

#: Each analysis and each named task has a runner.
Key = Kind | str


class Engine:
    """Runs the followed analyses as `schedule` plans them, and the store's tasks."""

    def __init__(self, store: Store, loop: AbstractEventLoop, dispatch: Dispatch) -> None:
        self._store, self._loop, self._dispatch = store, loop, dispatch
        self._runners: dict[Key, JobRunner] = {}
        self._triggers: dict[Key, object] = {}
        self._failed: set[Key] = set()
        self._closed = False
        #: The choices whose answer is being restored.
        self._table: object = None
        store.param.watch(self._retry, "scenario")
        store.param.watch(self.update, ["scenario", "analyses", "dragging", "playing", "lent"])
        store.param.watch(self.update, "source")
        store.param.watch(self._start_task, "task")
        self._player = Player(store, loop, dispatch)

    @property
    def busy(self) -> bool:
        return any(runner.busy for runner in self._runners.values())

    def close(self) -> None:
        """Stop all work, and accept no more."""
        self._closed = True
        for runner in list(self._runners.values()):
            runner.submit(None)

    def update(self, *_: object) -> None:
        server_busy, store = TRAFFIC.is_busy(), self._store
        wanted = None if store.table or self._closed else store.scenario.choices
        if wanted and wanted != self._table:
            restore_table(store, wanted)
        self._table = wanted
        for kind in () if self._closed else self._store.analyses:
            plan = plan_for(kind, self._store, server_busy)
            if plan is None:
                if self._triggers.pop(kind, None) is not None:
                    self._runners[kind].submit(None)
            elif self._triggers.get(kind) != (trigger := plan.trigger):
                self._triggers[kind] = trigger
                self._start(kind, plan)

    def _retry(self, _: object) -> None:
        """An edit clears the message of a failure, so what failed must be tried again."""
        while self._failed:
            self._triggers.pop(self._failed.pop(), None)

    def _start(self, kind: Kind, plan: Plan) -> None:
        if kind is Solve:
            TRAFFIC.record(self)
        pool, paint = pools.BY_LOAD[plan.load], partial(self._publish, kind)
        self._runner(kind).submit(Request(plan.job, pool, paint, plan.delay, plan.grace))

    def _publish(self, kind: Kind, result: object) -> None:
        self._store.publish(kind, result)
        self.update()  # others may have waited for it

    def _start_task(self, event: Event) -> None:
        task: Task = event.new

        def job(progress: Progress) -> Iterator[object]:
            try:
                yield task.compute(progress)
            except ValueError as error:
                raise ValueError(f"{task.failed}. {error}".lstrip(". ")) from None

        self._runner(task.name).submit(Request(job, pools.TASKS, task.then))

    def _runner(self, key: Key) -> JobRunner:
        if key not in self._runners:
            self._runners[key] = JobRunner(
                self._loop,
                self._dispatch,
                partial(self._show_progress, key),
                partial(self._show_error, key),
            )
        return self._runners[key]

    def _show_progress(self, key: Key, done: float | None) -> None:
        others = {other: share for other, share in self._store.progress.items() if other != key}
        self._store.progress = others if done is None else others | {key: done}

    def _show_error(self, key: Key, message: str) -> None:
        self._store.param.update(
            notice=message, playing=False, failed=self._store.failed or key is Solve
        )
        self._failed.add(key)
