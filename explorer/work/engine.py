"""Keeps a store's results in step with its scenario, without blocking the page."""

from asyncio import AbstractEventLoop
from collections.abc import Iterator
from functools import partial
from typing import Any

from ..results.analysis import Analysis, Progress
from ..results.spectrum import Solve
from . import pools
from .jobs import Dispatch, Lane, Request
from .player import Player
from .state import Chore, Store

#: In a busy class side views wait this long, which is longer than a student who is exploring
#: rests. Otherwise those that nobody stays to see would use up the server.
CROWDED_SECONDS = 2.5

Kind = type[Analysis[Any]]


class Engine:
    """One lane for each analysis and each chore. An analysis runs again when its inputs change."""

    def __init__(self, store: Store, loop: AbstractEventLoop, dispatch: Dispatch) -> None:
        self._store, self._loop, self._dispatch = store, loop, dispatch
        self._lanes: dict[Kind | str, Lane] = {}
        self._inputs: dict[Kind | str, object] = {}
        self._failed: set[Kind | str] = set()
        self._closed = False
        store.param.watch(self._retry, "scenario")
        store.param.watch(self.update, ["scenario", "analyses", "dragging", "playing"])
        store.param.watch(self._do_chore, "chore")
        self._player = Player(store, loop, dispatch)

    @property
    def busy(self) -> bool:
        return any(lane.busy for lane in self._lanes.values())

    def close(self) -> None:
        """Stop all work for good."""
        self._closed = True
        for lane in list(self._lanes.values()):
            lane.submit(None)

    def update(self, *_: object) -> None:
        crowded = pools.CROWD.is_busy()
        for kind in () if self._closed else self._store.analyses:
            analysis = self._store.state_of(kind, crowded)
            if not analysis.wanted():
                if self._inputs.pop(kind, None) is not None:
                    self._lanes[kind].submit(None)
            elif self._inputs.get(kind) != (inputs := analysis.inputs()):
                self._inputs[kind] = inputs
                self._start(analysis)

    def _retry(self, _: object) -> None:
        """An edit clears the message of a failure, so what failed must be tried again."""
        while self._failed:
            self._inputs.pop(self._failed.pop(), None)

    def _start(self, analysis: Analysis[Any]) -> None:
        kind = type(analysis)
        if kind is Solve:
            pools.CROWD.note(self)
        held_back = analysis.crowded and not analysis.urgent
        delay, grace = (CROWDED_SECONDS, 0.0) if held_back else (analysis.delay(), analysis.grace())
        pool, paint = pools.BY_LOAD[analysis.load()], partial(self._publish, kind)
        self._lane(kind).submit(Request(analysis.job, pool, paint, delay, grace))

    def _publish(self, kind: Kind, result: object) -> None:
        self._store.publish(kind, result)
        self.update()  # others may have waited for it

    def _do_chore(self, event: Any) -> None:
        chore: Chore = event.new

        def job(_: Progress) -> Iterator[Any]:
            try:
                yield chore.compute()
            except ValueError as error:
                raise ValueError(f"{chore.failed}. {error}".lstrip(". ")) from None

        self._lane(chore.name).submit(Request(job, pools.CHORES, chore.then))

    def _lane(self, key: Kind | str) -> Lane:
        if key not in self._lanes:
            self._lanes[key] = Lane(
                self._loop,
                self._dispatch,
                partial(self._show_progress, key),
                partial(self._show_error, key),
            )
        return self._lanes[key]

    def _show_progress(self, key: Kind | str, done: float | None) -> None:
        others = {other: share for other, share in self._store.progress.items() if other != key}
        self._store.progress = others if done is None else others | {key: done}

    def _show_error(self, key: Kind | str, message: str) -> None:
        self._store.param.update(notice=message, playing=False)
        self._failed.add(key)
