"""The device path, on array-api-strict's second device and, where there is one, on a real GPU."""

import os
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import array_api_strict as strict
import numpy as np
import pytest
from scipy import stats

from solver_core import (
    EdgeNewton,
    MixAndMix,
    Mixture,
    covariances,
    denoise_volume,
    gpu_problem,
    landscape,
    simulate,
    solve,
    solve_many,
)
from solver_core.compute import devices
from solver_core.compute.backend import CPU, Backend
from solver_core.compute.inversion import inverse
from solver_core.equations import system
from solver_core.model.mixture import whole_problem
from tests.truth import reference

MIXTURES = {
    "diagonal": reference("quiet-and-loud")[0],
    "real": Mixture([covariances.toeplitz(6), covariances.comb(6)], gamma=0.2),
    "law": Mixture([stats.uniform(1, 9), [1, 30]], gamma=0.1),
    "rows": reference("rows/dense-pair")[0],
    "complex": reference("complex-antennas")[0],
    "ill-conditioned": Mixture(
        [covariances.rotate([1e10, 1, 0, 0]), covariances.toeplitz(4)], gamma=1
    ),
}


class StrictDevice:
    """It refuses any silent conversion to NumPy, and counts what travels."""

    def __init__(self):
        self.largest_result, self.results_until_failure = 0, np.inf
        self.backend = Backend("gpu", strict, strict.Device("device1"), self.get, lambda: 300_000)

    def get(self, array):
        assert array.device == self.backend.device
        self.results_until_failure -= 1
        if self.results_until_failure < 0:
            raise MemoryError("out of memory")
        self.largest_result = max(self.largest_result, array.size // array.shape[0])
        return np.asarray(array.to_device(strict.Device("CPU_DEVICE"))).copy()


@pytest.fixture
def stand_in(monkeypatch):
    device = StrictDevice()
    monkeypatch.setattr(devices, "_gpu", lambda: device.backend)
    return device


@pytest.fixture(params=["strict", pytest.param("real", marks=pytest.mark.gpu)])
def any_gpu(request):
    if request.param == "strict":
        request.getfixturevalue("stand_in")
    elif problem := gpu_problem():
        pytest.skip(problem)


@pytest.mark.parametrize(("images", "unit"), [(10, 1), (30, 1), (50, 1j)])
def test_the_device_denoises_as_numpy_does(images, unit, any_gpu):
    rng = np.random.default_rng(0)
    series = rng.normal(size=(8, 7, 2)) @ rng.normal(size=(2, images))
    series = series + rng.normal(size=(*series.shape, 2)) @ [1, unit]
    here, there = (denoise_volume(series, patch=6, device=device) for device in ("cpu", "gpu"))
    np.testing.assert_allclose(there.volume, here.volume, atol=1e-6)


@pytest.mark.parametrize("name", MIXTURES)
def test_the_device_matches_numpy(name, any_gpu):
    mixture = MIXTURES[name]
    here, there = (solve(mixture, device=device) for device in ("cpu", "gpu"))
    assert (here.device, there.device) == ("cpu", "gpu")
    assert there.support == pytest.approx(here.support, rel=1e-9)
    assert there.cdf(here.x) == pytest.approx(here.cdf(here.x), abs=1e-8)
    surfaces = [
        landscape(mixture, 2 + 0.1j, size=30, device=device).values for device in ("cpu", "gpu")
    ]
    assert surfaces[1] == pytest.approx(surfaces[0], abs=1e-5)
    draws = [simulate(mixture, size=48, rng=1, device=device) for device in ("cpu", "gpu")]
    assert draws[1] == pytest.approx(draws[0], abs=1e-12 * draws[0].max())


@pytest.mark.parametrize("name", ["diagonal", "real"])
def test_mixandmix_and_batches_on_the_device(name, any_gpu):
    mixture = MIXTURES[name]
    here, there = (solve(mixture, MixAndMix(), device=device) for device in ("cpu", "gpu"))
    assert there.cdf(here.x) == pytest.approx(here.cdf(here.x), abs=1e-6)
    batch = [mixture.replace(gamma=gamma) for gamma in (0.1, 0.5, 2)]
    for esd, one in zip(solve_many(batch, device="gpu"), batch, strict=True):
        assert esd.support == pytest.approx(solve(one).support, rel=1e-9)


def test_the_tree_of_a_long_list_on_the_device(any_gpu):
    problem = whole_problem(Mixture([np.arange(1.0, 601)], gamma=1e-5))
    owner, x, e = np.zeros(300, int), np.arange(1.5, 601, 2), np.full((300, 1), 0.1)

    def results(backend):
        equations = system.Equations([problem], backend)
        return equations.g(owner, x + 1j, e + 1j), equations.count(owner, x, e).mass_above

    for there, here in zip(devices.on_device("gpu", 0, results), results(CPU), strict=True):
        assert there == pytest.approx(here, rel=1e-12)


def test_populations_move_once_and_only_small_results_return(stand_in, monkeypatch):
    moved, put = [], Backend.put
    monkeypatch.setattr(
        Backend, "put", lambda self, array: moved.append(array.ndim) or put(self, array)
    )
    solve(MIXTURES["complex"], device="gpu")
    assert moved.count(4) == 1
    assert stand_in.largest_result == (2 + 1) ** 2


def test_auto_takes_the_gpu_for_large_problems_only(stand_in, monkeypatch):
    assert solve(MIXTURES["real"]).device == "cpu"
    monkeypatch.setattr(devices, "WORTH_A_GPU", 1000)
    assert solve(MIXTURES["real"]).device == "gpu"


def test_a_failure_midway_ends_on_the_cpu_unless_the_gpu_was_demanded(stand_in, monkeypatch):
    mixture = MIXTURES["real"]
    monkeypatch.setattr(devices, "WORTH_A_GPU", 0)
    stand_in.results_until_failure = 30
    with pytest.warns(RuntimeWarning, match="out of memory.*on the CPU"):
        esd = solve(mixture)
    assert (esd.device, esd.converged) == ("cpu", True)
    with pytest.warns(RuntimeWarning, match="on the CPU"):
        draws = simulate(mixture, size=12, rng=0)
    assert np.array_equal(draws, simulate(mixture, size=12, rng=0, device="cpu"))
    with pytest.raises(RuntimeError, match="GPU failed with MemoryError"):
        solve(mixture, device="gpu")


def test_cancelling_is_no_gpu_failure(stand_in):
    def cancel(done):
        if done > 0.2:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        solve(MIXTURES["real"], device="gpu", progress=cancel)


def test_a_broken_cupy_is_explained_and_the_cpu_never_imports_it(tmp_path):
    (tmp_path / "cupy.py").write_text("print('imported'); raise OSError('no libcuda')")
    code = f"""
import sys
sys.path.insert(0, {str(tmp_path)!r})
from solver_core import Mixture, solve
from solver_core.compute import devices
devices.WORTH_A_GPU = 0
for device in ("cpu", "auto", "gpu"):
    print(solve(Mixture([[1]], gamma=1), device=device).device)"""
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, encoding="utf-8")
    assert run.stdout.split() == ["cpu", "imported", "cpu"]
    assert "CuPy cannot be imported (no libcuda)" in run.stderr


def large_pair():
    return Mixture([covariances.toeplitz(70), covariances.comb(70, 1, 3)], gamma=0.3)


@pytest.fixture
def batched_sizes(monkeypatch):
    """For each LAPACK-like routine called on the device, the largest matrix given in a stack."""
    sizes = {}

    def watch(name, routine):
        def call(matrices, *others, **options):
            size = max(matrices.shape[-2:]) if matrices.ndim > 2 else 0
            sizes[name] = max(sizes.get(name, 0), size)
            return routine(matrices, *others, **options)

        monkeypatch.setattr(strict.linalg, name, call)

    for name in ("cholesky", "eigh", "eigvalsh", "inv", "pinv", "qr", "slogdet", "solve", "svd"):
        watch(name, getattr(strict.linalg, name))
    return sizes


def test_large_matrices_reach_the_device_one_at_a_time_or_in_blocks(stand_in, batched_sizes):
    there, here = (
        solve(large_pair(), EdgeNewton(tolerance=1e-4), device=d) for d in ("gpu", "cpu")
    )
    simulate(large_pair(), size=70, draws=2, device="gpu")
    assert there.cdf(here.x) == pytest.approx(here.cdf(here.x), abs=1e-6)
    assert 0 < max(batched_sizes.values()) <= 32


def test_many_populations_send_no_large_stack_to_the_device(stand_in, batched_sizes, monkeypatch):
    monkeypatch.setattr(system, "ILL_CONDITIONED", 0)  # so that the QR decomposition runs too
    roots = np.random.default_rng(0).standard_normal((40, 3, 4))
    problem = whole_problem(Mixture(list(roots @ roots.mT), gamma=0.3))
    owner, x, e = np.zeros(2, int), np.array([30.0, 40.0]), np.full((2, 40), -0.1)

    def results(backend):
        equations = system.Equations([problem], backend)
        mixed = equations.linearise_roughly(owner, x + 1j, e + 0.1j, np.ones(2, bool))
        return mixed.second_order_term, equations.fold(owner, x, e)[1].radius_by_y

    for there, here in zip(results(stand_in.backend), results(CPU), strict=True):
        assert there == pytest.approx(here, rel=1e-4)
    assert batched_sizes.keys() == {"eigh", "inv", "qr"}
    assert max(batched_sizes.values()) <= 32


def test_a_singular_matrix_gives_nan_even_where_the_device_returns_numbers(stand_in, monkeypatch):
    monkeypatch.setattr(strict.linalg, "inv", strict.linalg.pinv)
    backend = stand_in.backend
    matrices = backend.put(np.array([[[2.0, 1], [1, 2]], [[1, 1], [1, 1]]]))
    inverses = backend.get(inverse(backend, matrices, backend.put(np.ones((2, 2)))))
    assert 3 * inverses[0] == pytest.approx(np.array([[2, -1], [-1, 2]]))
    assert np.isnan(inverses[1]).all()


def test_threads_take_turns_with_the_devices_memory(stand_in):
    backend, inside, crowds = replace(stand_in.backend, lock=threading.Lock()), set(), []

    def kernel(rows):
        inside.add(threading.get_ident())
        time.sleep(0.002)
        crowds.append(len(inside))
        inside.remove(threading.get_ident())
        return (rows,)

    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda _: backend.run(kernel, [np.ones(3)], 200_000), range(4)))
    assert crowds == [1] * 12


def test_a_forked_worker_is_told_to_spawn(monkeypatch):
    monkeypatch.setattr(devices, "_first_use", lambda: (StrictDevice().backend, os.getppid()))
    with pytest.raises(ValueError, match=r"fork.*spawn"):
        solve(MIXTURES["real"], device="gpu")
