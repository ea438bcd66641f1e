"""Analyses without an engine, for a caller that can wait."""

from typing import Any

from ..results.analysis import Analysis
from .state import Store


def run_inline(store: Store, *kinds: type[Analysis[Any]]) -> None:
    """Bring these results up to date, in order. Those that would wait for a pause are skipped."""
    for kind in kinds:
        while (analysis := store.state_of(kind)).wanted():
            if store.dragging and analysis.delay():
                break
            *_, result = analysis.compute(lambda _: None)
            store.publish(kind, result)
            if store.state_of(kind).inputs() == analysis.inputs():
                break
