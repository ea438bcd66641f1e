"""The unit of time, and tables."""

import time
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from statistics import mean, median
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

_MATRIX = np.random.default_rng(0).standard_normal((120, 240)).view(complex)


def seconds(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.perf_counter()
    result = work()
    return time.perf_counter() - started, result


def unit(cores: int = 1) -> float:
    """Seconds for one inversion of a complex 120×120 matrix, while so many cores invert."""

    def inversion(_: int) -> float:
        return median(seconds(lambda: np.linalg.inv(_MATRIX))[0] for _ in range(21))

    with threadpool_limits(1), ThreadPoolExecutor(cores) as pool:
        return mean(pool.map(inversion, range(cores)))


def in_units(work: Callable[[], Any], repeats: int, cores: int = 1) -> tuple[float, Any]:
    """The median cost. The unit is taken around each repeat, since a shared machine drifts."""
    ratios = []
    for _ in range(repeats):
        before = unit(cores)
        spent, result = seconds(work)
        ratios.append(2 * spent / (before + unit(cores)))
    return median(ratios), result


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print("| " + " | ".join(map(str, row)) + " |", flush=True)
