"""Many spectra at once, and the GPU where there is one."""

import tracemalloc
from functools import partial

import numpy as np

from solver_core import EdgeNewton, Mixture, covariances, gpu_problem, solve, solve_many

from .timing import print_table, seconds


def patches(count: int) -> list[Mixture]:
    rng = np.random.default_rng(0)
    return [
        Mixture(list(10 ** rng.random((3, 16))), gamma=rng.uniform(0.1, 0.9)) for _ in range(count)
    ]


def batches() -> None:
    mixtures = patches(400)
    loop = seconds(lambda: [solve(mixture) for mixture in mixtures])[0] / 400
    rows = []
    for count in (400, 2000, 10_000):
        each = seconds(partial(solve_many, patches(count), device="cpu"))[0] / count
        mixtures = patches(count)
        tracemalloc.start()
        spectra = solve_many(mixtures, device="cpu")
        kept, peak = tracemalloc.get_traced_memory()
        tracemalloc.stop()
        failed = sum(not spectrum.converged for spectrum in spectra)
        rows.append(
            [count, f"{each / loop:.2f}", f"{(peak - kept) / 1e6:.0f}", f"{kept / 1e6:.0f}", failed]
        )
    header = [
        "Mixtures",
        "Time each, against a loop",
        "Working memory, MB",
        "Results, MB",
        "Failed",
    ]
    print_table("solve_many on diagonal mixtures, K = 3, M = 16", header, rows)


def gpu() -> None:
    if problem := gpu_problem():
        print(f"\nNo GPU row: {problem}.")
        return
    rows = []
    for size in (50, 120, 500):
        mixture = Mixture([covariances.corr(size, k) for k in range(1, 7)], gamma=0.5)
        work = partial(solve, mixture, EdgeNewton(tolerance=1e-6))
        work(device="gpu")  # CuPy compiles its kernels on first use
        (fast, there), (slow, here) = (seconds(partial(work, device=d)) for d in ("gpu", "cpu"))
        rows.append(
            [size, f"{slow / fast:.1f}", f"{np.abs(there.support / here.support - 1).max():.0e}"]
        )
    print_table("CORR on the GPU", ["M", "CPU time / GPU time", "Difference of the edges"], rows)


if __name__ == "__main__":
    batches()
    gpu()
