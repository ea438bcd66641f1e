"""A class that arrives, and then works beside one heavy user, against a server on 127.0.0.1."""

import asyncio
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
import psutil
from numpy.typing import ArrayLike

from explorer.files.links import link_of
from explorer.results.axes import Axes
from explorer.scenario.limits import PAGE
from explorer.scenario.mixture import mixture_of
from explorer.scenario.presets import preset
from explorer.scenario.settings import checked
from solver_core import solve
from tests.browser.driver import free_port, panel_serve, running

from .timing import print_table
from .visitor import Visitor

USERS, SECONDS = 20, 60
#: Seconds between moves. The longer pause lets each simulation and landscape be drawn too.
PERIODS = (2, 10)
CLASSES = (30, 45, 60, 90)
PAGES = 300
RUSH, RUSH_SECONDS = 30, 10
QUERY = "preset=two-deltas"
BARE_PAGE = "benchmarks/bare_page.py"
POSITIONS = np.arange(-150, -5) / 100


def right_edge(position: float) -> float:
    mixture = mixture_of(preset("two-deltas")).replace(gamma=float(f"{10**position:.3g}"))
    return Axes().x_limits(solve(mixture))[1]


EDGES = {position: right_edge(position) for position in POSITIONS}


def shows(user: Visitor, position: float) -> bool:
    return abs(user.right / EDGES[position] - 1) < 1e-4


async def student(user: Visitor, seed: int, period: int) -> tuple[list[float], bool]:
    """The delay from each move to its curve, and whether the last curve is the right one."""
    rng, delays = np.random.default_rng(seed), []
    await asyncio.sleep(rng.uniform(0, period))
    for position in rng.permutation([p for p in POSITIONS if not shows(user, p)])[
        : SECONDS // period
    ]:
        moved = time.perf_counter()
        user.slide(position)
        await user.until(lambda position=position: shows(user, position))
        delays.append(time.perf_counter() - moved)
        await asyncio.sleep(period - delays[-1])
    await user.until(lambda: "5 draws" in user.status)
    return delays, shows(user, position) and "mass 1.000000" in user.status


def largest_model() -> str:
    specs = [
        {"family": "corr", "size": PAGE.dense_size, "shift": k, "period": 12}
        for k in range(PAGE.populations)
    ]
    return link_of(checked({"populations": [{"covariance": spec} for spec in specs]})) or ""


async def keep_solving(user: Visitor) -> float:
    """Ask for a fresh solve whenever none runs. Returns the share of the time that one did."""
    busy, rng = [], np.random.default_rng()
    for _ in range(SECONDS):
        busy.append("…" in user.status)
        if not busy[-1]:
            user.slide(rng.choice(POSITIONS))
        await asyncio.sleep(1)
    return float(np.mean(busy))


def _quantiles(delays: ArrayLike, alone: ArrayLike) -> list[str]:
    pairs = zip(np.quantile(delays, [0.5, 0.95]), np.quantile(alone, [0.5, 0.95]), strict=True)
    return [text for busy, lone in pairs for text in (f"{1e3 * busy:.0f}", f"{busy / lone:.1f}")]


async def under_load(port: int, server: psutil.Process) -> None:
    users = [await Visitor().open(port, QUERY)]
    await asyncio.sleep(5)
    alone, _ = await student(users[0], 0, PERIODS[0])
    users += [await Visitor().open(port, QUERY) for _ in range(USERS - 1)]
    heavy = await Visitor().open(port, largest_model())
    await asyncio.sleep(10)
    rows = [["Alone", *_quantiles(alone, alone), ""]]
    for period in PERIODS:
        busy, *results = await asyncio.gather(
            keep_solving(heavy),
            *(student(user, period * USERS + k, period) for k, user in enumerate(users)),
        )
        assert busy > 0.8, f"the heavy user was busy for only {busy:.0%} of the time"
        delays = np.concatenate([user_delays for user_delays, _ in results])
        right = f"{sum(right for _, right in results)} of {USERS}"
        rows.append([f"Every {period} s", *_quantiles(delays, alone), right])
    header = ["Moves", "Median, ms", "Ratio", "95th percentile, ms", "Ratio", "Right last plot"]
    print_table("Slider to curve", header, rows)
    for user in (*users, heavy):
        user.close()
    await asyncio.sleep(3)
    print(f"3 s after the pages closed, the server used {server.cpu_percent(2):.0f}% of a core.")


async def one_core(port: int, server: psutil.Process) -> None:
    """Ever more users who each move every two seconds, until the 95th percentile is too long."""
    if hasattr(server, "cpu_affinity"):
        server.cpu_affinity(server.cpu_affinity()[:1])
    users = [await Visitor().open(port, QUERY)]
    await asyncio.sleep(5)
    alone, _ = await student(users[0], 0, PERIODS[0])
    rows = [[1, *_quantiles(alone, alone)]]
    for count in CLASSES:
        users += [await Visitor().open(port, QUERY) for _ in range(count - len(users))]
        await asyncio.sleep(10)
        moves = (student(user, 1000 * count + k, PERIODS[0]) for k, user in enumerate(users))
        delays = np.concatenate([user_delays for user_delays, _ in await asyncio.gather(*moves)])
        rows.append([count, *_quantiles(delays, alone)])
        if np.quantile(delays, 0.95) > 2.5 * np.quantile(alone, 0.95):
            break
    print_table("One core", ["Users", "Median, ms", "Ratio", "95th percentile, ms", "Ratio"], rows)


async def opened_and_closed(port: int, server: psutil.Process) -> None:
    rows, started = [], time.perf_counter()
    for count in range(1, PAGES + 1):
        user = await Visitor().open(port, f"{QUERY}&gamma={count / 100}")
        await user.until(lambda user=user: "draw" in user.status)
        user.close()
        if count % 50 == 0:
            rows.append([count, f"{server.memory_info().rss / 1e6:.0f}"])
    print_table("Memory of the server", ["Pages opened and closed", "MB"], rows)
    print(f"\nEach took {(time.perf_counter() - started) / PAGES:.1f} s, up to its histogram.")


async def rush(port: int, server: psutil.Process) -> None:
    """The link goes up on a slide. A few earlier visits have loaded each process's modules.

    Each student moves γ to a different value as soon as the slider is there.
    """

    async def visit(wait: float, position: float) -> list[float]:
        await asyncio.sleep(wait)
        clicked = time.perf_counter()
        user = await Visitor().open(port, QUERY)
        user.slide(position)
        await user.until(lambda: shows(user, position))
        moved = time.perf_counter()
        await user.until(lambda: "5 draws" in user.status)
        assert user.first_curve
        return [moment - clicked for moment in (user.first_curve, moved, time.perf_counter())]

    await asyncio.gather(*(visit(0, POSITIONS[0]) for _ in range(3 * psutil.cpu_count())))
    rng = np.random.default_rng(0)
    waits, positions = rng.uniform(0, RUSH_SECONDS, RUSH), rng.choice(POSITIONS[1:110], RUSH, False)
    delays = np.array(await asyncio.gather(*map(visit, waits, positions)))
    rows = [
        [name, f"{np.median(times):.1f}", f"{times.max():.1f}"]
        for name, times in zip(["Curve", "γ moves the curve", "Histogram"], delays.T, strict=True)
    ]
    print_table(f"{RUSH} visitors in {RUSH_SECONDS} s", ["Until", "Median, s", "Longest, s"], rows)


async def one_more_visitor(port: int, server: psutil.Process) -> None:
    """In turns with a bare page under a stock `panel serve`."""
    with serving(other := free_port(), panel_serve(other, BARE_PAGE)) as stock:
        pages = {"Ours": (port, server, "explorer"), "Bare page": (other, stock, "bare_page")}
        rounds = [[await visit_cost(*page) for page in pages.values()] for _ in range(12)]
    costs = np.median(rounds[2:], axis=0)
    rows = [
        [name, f"{cost:.2f}", f"{costs[0] / cost:.1f}"]
        for name, cost in zip(pages, costs, strict=True)
    ]
    print_table("One more visitor", ["Page", "Processor time, s", "Ours over it"], rows)


async def visit_cost(port: int, server: psutil.Process, route: str) -> float:
    """Processor time from the request until all is drawn."""
    before = sum(server.cpu_times()[:2])
    user = await Visitor().open(port, "", route)
    await asyncio.sleep(1)
    while server.cpu_percent(0.3) > 10:
        await asyncio.sleep(0.01)
    cost = sum(server.cpu_times()[:2]) - before
    user.close()
    return float(cost)


@contextmanager
def serving(port: int, command: list[str]) -> Iterator[psutil.Process]:
    with running(command, port, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        yield psutil.Process(process.pid)


def main() -> None:
    scenes = {
        "visitor": one_more_visitor,
        "rush": rush,
        "load": under_load,
        "core": one_core,
        "memory": opened_and_closed,
    }
    for name in sys.argv[1:] or scenes:
        port = free_port()
        command = [sys.executable, "-m", "explorer.cli", "--no-browser", "--port", str(port)]
        command += ["--num-procs", str(psutil.cpu_count())] * (name == "rush")
        with serving(port, command) as server:
            asyncio.run(asyncio.wait_for(scenes[name](port, server), 600))


if __name__ == "__main__":
    main()
