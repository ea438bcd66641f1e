import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest
from distributed import Client, LocalCluster

from solver_core import ConvergenceWarning, MixAndMix, Mixture, solve, solve_many
from solver_core.spectra import batch
from tests.random_mixtures import random_mixture
from tests.truth import reference


def assorted():
    rng = np.random.default_rng(0)
    alike = [Mixture(list(10 ** rng.random((3, 4))), gamma=g) for g in (0.02, 0.3, 1, 1, 2.5, 40)]
    dense = [reference("wine")[0].replace(gamma=gamma) for gamma in (0.5, 1)]
    return [*alike[:3], *map(random_mixture, range(12)), *dense, *alike[3:]]


def assert_as_solve_would(spectra, mixtures, method=None):
    for esd, mixture in zip(spectra, mixtures, strict=True):
        alone = solve(mixture, method)
        assert esd.mixture is mixture
        assert esd.support == pytest.approx(alone.support, rel=1e-9, abs=0)
        assert esd.cdf(alone.x) == pytest.approx(alone.cdf(alone.x), abs=1e-8)


def test_in_order_across_shapes_and_chunks(monkeypatch):
    monkeypatch.setattr(batch, "MOST_IN_A_CHUNK", 18)
    mixtures, seen = assorted(), []
    assert_as_solve_would(solve_many(iter(mixtures), progress=seen.append), mixtures)
    assert seen == sorted(seen)
    assert seen[-1] == 1
    assert solve_many([]) == []


def test_mixandmix_has_the_batch_axis_too():
    mixtures = [Mixture([[1, t]], gamma=0.5) for t in (2, 8, 30)]
    assert_as_solve_would(solve_many(mixtures, MixAndMix()), mixtures, MixAndMix())


def test_one_shape_shares_its_rounds():
    mixtures = [Mixture([[1, 2], [5, t]], gamma=0.3) for t in np.linspace(6, 9, 30)]
    together, alone = [], []
    solve_many(mixtures, progress=together.append)
    solve(mixtures[0], progress=alone.append)
    assert len(together) < 3 * len(alone)


def test_one_failure_does_not_lose_the_others(monkeypatch):
    mixtures = [Mixture([[1, 8]], gamma=gamma) for gamma in (0.1, 0.2, 0.3, 0.4, 0.5)]
    real = batch.solve_together

    def fails_on_one(chunk, *arguments):
        if mixtures[3] in chunk:
            raise np.linalg.LinAlgError("no luck")
        return real(chunk, *arguments)

    monkeypatch.setattr(batch, "solve_together", fails_on_one)
    with pytest.warns(ConvergenceWarning, match="1 of 5.*number 3.*no luck"):
        spectra = solve_many(mixtures)
    assert [esd.converged for esd in spectra] == [True, True, True, False, True]
    assert spectra[4].support == pytest.approx(reference("two-deltas")[1]["support"])


def test_the_callback_cancels():
    calls = []

    def cancel(done):
        calls.append(done)
        raise InterruptedError

    with pytest.raises(InterruptedError):
        solve_many(assorted(), progress=cancel)
    assert len(calls) == 1


def test_a_process_pool():
    mixtures = assorted()
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        assert_as_solve_would(solve_many(mixtures, executor=pool), mixtures)


def test_a_dask_cluster():
    mixtures, seen = assorted(), []
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 2}
    with LocalCluster(threads_per_worker=1, **options) as cluster, Client(cluster) as client:
        spectra = solve_many(mixtures, executor=client, progress=seen.append)
        twins = [Mixture([[1, 8]], gamma=0.5) for _ in range(4)]
        equal = solve_many(twins, executor=client.get_executor())
    assert_as_solve_would(equal, twins)
    assert len(seen) > 8
    assert_as_solve_would(spectra, mixtures)


def test_a_wrong_item_is_named():
    with pytest.raises(ValueError, match=r"mixtures\[1\] is a list"):
        solve_many([Mixture([[1]], gamma=1), [1]])
