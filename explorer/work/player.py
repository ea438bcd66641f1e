"""Plays a sweep frame by frame, as fast as the solver follows but no faster than the eye."""

import asyncio
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from solver_core import Spectrum

from ..results.phase import Along
from ..scenario.matrix import Array
from ..scenario.settings import Scenario
from .jobs import Dispatch, Progress
from .state import Store

FRAMES = 60
FRAME_SECONDS = 0.12


class Film(NamedTuple):
    """The values to play, and a few of their spectra, to which the axes are fitted."""

    along: Along
    values: Array
    spectra: list[Spectrum]


def film(
    scenario: Scenario, critical: tuple[float, ...] | None, progress: Progress
) -> Iterator[Film]:
    """Along γ, the film covers the critical values, or else the current γ's surroundings."""
    along = Along.of(scenario)
    if along.population is None:
        centres = critical or (scenario.gamma,)
        low, high = np.clip([min(centres) / 6, max(centres) * (2 if critical else 6)], *along.span)
        values = np.geomspace(low, high, FRAMES)
    else:
        values = np.linspace(0.02, 0.98, FRAMES)
    yield Film(
        along, values, along.solve(scenario, values[[0, FRAMES // 2, -1]], progress=progress)
    )


class Player:
    """Runs while the store has a film, and stops when the user moves the model."""

    def __init__(self, store: Store, loop: asyncio.AbstractEventLoop, dispatch: Dispatch) -> None:
        self._store, self._loop, self._dispatch = store, loop, dispatch
        self._frames: Iterator[float] = iter(())
        self._expected: object = None
        self._waiting = False
        store.param.watch(self._begin, "film")
        store.param.watch(self._follow, ["scenario", "solved", "playing"])

    def _begin(self, *_: object) -> None:
        film = self._store.film
        if film and self._store.playing:
            self._frames = iter(film.values)
            self._advance()
        elif film:
            self._store.film = None

    def _follow(self, *_: object) -> None:
        store = self._store
        if store.film is None:
            return
        if not store.playing or store.scenario.model != self._expected:
            store.param.update(playing=False, film=None, dragging=False)
        elif not self._waiting and store.solved.scenario.model == self._expected:
            self._waiting = True
            later = partial(self._loop.call_later, FRAME_SECONDS, self._dispatch, self._advance)
            self._loop.call_soon_threadsafe(later)

    def _advance(self) -> None:
        store, self._waiting = self._store, False
        if store.film is None:
            return
        value = next(self._frames, None)
        if value is None:
            store.playing = False
            return
        scenario = store.scenario.edited(
            store.film.along.edits(store.scenario, float(f"{value:.4g}"))
        )
        self._expected = scenario.model
        store.param.update(scenario=scenario, dragging=True)
        self._follow()  # the frame may be the one already on show
