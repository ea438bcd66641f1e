"""A class of twenty and one heavy user, against a server on 127.0.0.1. It takes five minutes."""

import asyncio
import subprocess
import sys
import time

import numpy as np
import psutil

from explorer.files.links import link_of
from explorer.library import preset
from explorer.limits import PAGE
from explorer.model import mixture_of
from explorer.results.axes import Axes
from explorer.scenario import checked
from solver_core import solve
from tests.browser.driver import free_port, running

from .timing import print_table
from .visitor import Visitor

USERS, MOVES, PERIOD = 20, 30, 2.0
PAGES = 100
QUERY = "preset=two-deltas"
POSITIONS = np.arange(-150, -5) / 100


def right_edge(position: float) -> float:
    mixture = mixture_of(preset("two-deltas")).replace(gamma=float(f"{10**position:.3g}"))
    return Axes().x_limits(solve(mixture))[1]


EDGES = {position: right_edge(position) for position in POSITIONS}


def shows(user: Visitor, position: float) -> bool:
    return bool(user.limits) and abs(user.limits[1] / EDGES[position] - 1) < 1e-4


async def student(user: Visitor, seed: int, moves: int) -> tuple[list[float], bool]:
    """The delay from each move to its curve, and whether the last curve is the right one."""
    rng, delays = np.random.default_rng(seed), []
    await asyncio.sleep(rng.uniform(0, PERIOD))
    for position in rng.permutation(POSITIONS[POSITIONS != -0.3])[:moves]:
        moved = time.perf_counter()
        user.slide(position)
        await user.until(lambda position=position: shows(user, position))
        delays.append(time.perf_counter() - moved)
        await asyncio.sleep(PERIOD - delays[-1])
    await user.until(lambda: "5 draws" in user.status)
    return delays, shows(user, position) and "mass 1.000000" in user.status


def largest_model() -> str:
    specs = [
        {"family": "corr", "size": PAGE.dense_size, "shift": k, "period": 12}
        for k in range(PAGE.populations)
    ]
    return link_of(checked({"populations": [{"covariance": spec} for spec in specs]})) or ""


async def under_load(port: int, server: psutil.Process) -> None:
    users = [await Visitor().open(port, QUERY)]
    await asyncio.sleep(5)
    alone, _ = await student(users[0], 0, 15)
    users += [await Visitor().open(port, QUERY) for _ in range(USERS - 1)]
    heavy = await Visitor().open(port, largest_model())
    await asyncio.sleep(10)
    results = await asyncio.gather(*(student(user, k + 1, MOVES) for k, user in enumerate(users)))
    assert heavy.progress >= 0, "the heavy user was idle"
    delays = np.concatenate([own for own, _ in results])
    rows = []
    for name, share in {"Median": 0.5, "95th percentile": 0.95}.items():
        lone, busy = np.quantile(alone, share), np.quantile(delays, share)
        rows.append([name, f"{1e3 * lone:.0f}", f"{1e3 * busy:.0f}", f"{busy / lone:.1f}"])
    print_table("Slider to curve", ["Delay", "Alone, ms", "In class, ms", "Ratio"], rows)
    print(f"\n{sum(right for _, right in results)} of {USERS} ended on the right plot.")
    for user in (*users, heavy):
        user.close()
    await asyncio.sleep(3)
    print(f"3 s after the pages closed, the server used {server.cpu_percent(2):.0f}% of a core.")


async def opened_and_closed(port: int, server: psutil.Process) -> None:
    rows = []
    for count in range(1, PAGES + 1):
        user = await Visitor().open(port, f"{QUERY}&gamma={count / 100}")
        await user.until(lambda user=user: "draw" in user.status)
        user.close()
        if count % 20 == 0:
            rows.append([count, f"{server.memory_info().rss / 1e6:.0f}"])
    print_table("Memory of the server", ["Pages opened and closed", "MB"], rows)


def main() -> None:
    scenes = {"load": under_load, "memory": opened_and_closed}
    for name in sys.argv[1:] or scenes:
        port = free_port()
        command = [sys.executable, "-m", "explorer.cli", "--no-browser", "--port", str(port)]
        with running(command, port, stdout=subprocess.DEVNULL) as process:
            asyncio.run(asyncio.wait_for(scenes[name](port, psutil.Process(process.pid)), 600))


if __name__ == "__main__":
    main()
