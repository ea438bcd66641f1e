"""The number of bulks over two parameters: its curves as they are found, and then its regions."""

import contextvars
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from functools import partial
from typing import NamedTuple

from solver_core import splitting_map

from ..scenario.matrix import Array
from ..scenario.parameters import Parameter, mapped
from ..scenario.settings import Scenario
from .analysis import Progress
from .axes import Axis
from .family import ModelFamily, OverFamily
from .map_picture import Regions, regions

#: A slow map is drawn again this often, if it has new curves.
REDRAW_SECONDS = 0.4
MAY_BE_INCOMPLETE = "A curve may be missing, so a region's count may be wrong."
NO_CURVE = "The number of bulks is the same all over this map."


class Chart(NamedTuple):
    """`regions` is None until all the curves are found."""

    family: ModelFamily
    curves: list[Array]
    regions: Regions | None = None
    converged: bool = True

    @property
    def remark(self) -> str:
        if not self.converged:
            return MAY_BE_INCOMPLETE
        return NO_CURVE if self.regions and not self.curves else ""


def chart_of(
    family: ModelFamily, scenario: Scenario, progress: Progress, curves: list[Array] | None = None
) -> Chart:
    """The whole map. Each curve is also appended to `curves` as soon as it is found."""
    across, up = map(Axis.of, family.parameters)
    found = splitting_map(
        partial(family.mixture, scenario),
        across.span,
        up.span,
        log=(across.log, up.log),
        progress=progress,
        on_curve=None if curves is None else curves.append,
    )
    return Chart(family, found.curves, regions(found.count, across, up), found.converged)


class _Abandoned(Exception):
    pass


class BulkMap(OverFamily[Chart]):
    def parameters(self) -> tuple[Parameter, ...]:
        return mapped(self.scenario)

    def compute(self, progress: Progress) -> Iterator[Chart]:
        """The search has a thread of its own, since a callback cannot yield."""
        family, abandoned = self.family, threading.Event()
        curves: list[Array] = []
        done, drawn = 0.0, -1

        def report(share: float) -> None:
            nonlocal done
            done = share
            if abandoned.is_set():
                raise _Abandoned

        search = partial(chart_of, family, self.scenario, report, curves)
        pool = ThreadPoolExecutor(1, "map")
        future = pool.submit(contextvars.copy_context().run, search)  # the context has the limits
        pool.shutdown(wait=False)
        try:
            while not wait([future], REDRAW_SECONDS).done:
                progress(done)
                if len(curves) > drawn:
                    drawn = len(curves)
                    yield Chart(family, curves[:drawn])
            yield future.result()
        finally:
            abandoned.set()
