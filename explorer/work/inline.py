"""Analyses without an engine, for a caller that can wait."""

from typing import Any

from ..results.analysis import Analysis
from .state import Store


def run_inline(store: Store, *kinds: type[Analysis[Any]]) -> None:
    """Bring these results up to date, in order. Those that would wait for a pause are skipped."""
    for kind in kinds:
        analysis = store.state_of(kind)
        if analysis.wanted() and not (store.dragging and analysis.delay()):
            *_, result = analysis.compute(lambda _: None)
            store.publish(kind, result)
