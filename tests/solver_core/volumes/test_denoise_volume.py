"""`denoise_volume` on phantoms whose truth is known."""

import warnings
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from distributed import Client

from benchmarks.phantom import POWERS, brain, noise
from solver_core import MisfitWarning, denoise, denoise_volume, solve
from solver_core.volumes import shrink

pytestmark = pytest.mark.filterwarnings("error::solver_core.MisfitWarning")
SHAPE = (16, 16, 6)
LEVEL = 0.05 * np.geomspace(0.6, 1.6, 16)[:, None, None]


def scan(kind="white", images=40, is_complex=False, seed=0):
    rng = np.random.default_rng(seed)
    truth, mask = brain(SHAPE, images, rng)
    truth = truth * np.exp(0.1j * np.arange(16))[:, None, None] if is_complex else truth
    cells, power = noise(truth.shape, kind, rng, is_complex)
    return truth + LEVEL[..., None] * cells, truth, mask, power


def error(estimate, series, truth):
    return np.linalg.norm(estimate - truth) / np.linalg.norm(series - truth)


@pytest.mark.parametrize("is_complex", [False, True])
@pytest.mark.parametrize("kind", POWERS)
def test_learning_the_noise_is_as_good_as_being_told(kind, is_complex):
    series, truth, _, power = scan(kind, is_complex=is_complex, seed=len(kind))
    learnt, told = (
        denoise_volume(series),
        denoise_volume(series, noise_level=7 * LEVEL, noise_power=power),
    )
    assert error(learnt.volume, series, truth) < min(0.45, 1.05 * error(told.volume, series, truth))
    for found in learnt, told:
        assert np.median(abs(found.sigma / LEVEL - 1)) < 0.04
        assert found.reliable.mean() > 0.9


@pytest.mark.parametrize(("images", "patch"), [(160, 5), (60, 3), (12, 5), (60, (7, 7, 1))])
def test_the_level_with_more_or_fewer_images_than_voxels(images, patch):
    series, truth, _, _ = scan("zero-filled", images)
    found = denoise_volume(series, patch=patch)
    assert np.median(abs(found.sigma / LEVEL - 1)) < 0.08
    assert error(found.volume, series, truth) < 0.6


@pytest.mark.parametrize("rank", [0, 3, 13])
def test_the_rank_of_flat_images_and_the_example_patch(rank):
    rng = np.random.default_rng(rank)
    truth = 9 + 2 * rng.normal(size=(30, 30, rank)) @ rng.normal(size=(rank, 70))
    found = denoise_volume(truth + rng.normal(size=truth.shape), patch=9)
    assert (np.median(found.rank), found.sigma.mean()) == pytest.approx((rank, 1), abs=0.02)
    patch = found.example
    assert patch.center == pytest.approx((14.5, 14.5), abs=0.5)
    assert patch.noise.gamma == 70 / 80
    assert np.sum(patch.eigenvalues > 1.1 * solve(patch.noise).support[-1, 1]) == rank


def test_one_white_patch_is_shrunk_as_a_table_is():
    rng = np.random.default_rng(0)
    table = rng.normal(size=(400, 100)) + 0.2 * rng.normal(size=(400, 4)) @ rng.normal(
        size=(4, 100)
    )
    table -= table.mean(axis=0)
    found = denoise_volume(table.reshape(20, 20, 100), patch=20, noise_level=1, noise_power=1)
    assert np.std(found.volume.reshape(400, 100) - denoise(table)) < 0.02


def test_subspace_iteration_gives_what_all_eigenvectors_give(monkeypatch):
    series, truth, _, _ = scan("Hann filter", 60)
    quick = denoise_volume(series).volume
    monkeypatch.setattr(shrink, "BLOCK", 1000)
    exact = denoise_volume(series).volume
    assert 0 < np.linalg.norm(quick - exact) < 0.02 * np.linalg.norm(exact - truth)


def test_a_mask_and_a_background_of_zeros_are_the_same():
    series, truth, mask, _ = scan("zero-filled")
    zeroed = denoise_volume(series * mask[..., None])
    series[~mask, 3] = np.nan
    masked = denoise_volume(series, mask=mask.astype(np.uint8))
    assert not zeroed.volume[~mask].any()
    assert not np.any([masked.sigma[~mask], masked.rank[~mask], masked.reliable[~mask]])
    np.testing.assert_array_equal(masked.volume[~mask], series[~mask])
    np.testing.assert_array_equal(masked.volume[mask], zeroed.volume[mask])
    assert error(masked.volume[mask], series[mask], truth[mask]) < 0.5
    assert np.median(abs(masked.sigma / LEVEL - 1)[mask]) < 0.04


@pytest.mark.parametrize(
    ("kind", "unit", "made"),
    [("i2", 1e3, "f4"), (">i4", 1e6, "f8"), ("f4", 1e-20, "f4"), ("f8", 1e100, "f8")],
)
def test_types_units_and_order(kind, unit, made):
    series = scan()[0][:8, :8]
    found = denoise_volume(np.asfortranarray((unit * series).astype(kind)))
    assert found.volume.dtype == made
    assert np.std(found.volume / unit - denoise_volume(series).volume) < 1e-3


def test_a_wrong_model_and_a_full_signal_warn_once():
    series, truth, _, _ = scan("Hann filter")
    with pytest.warns(MisfitWarning, match="fits in only") as caught:
        found = denoise_volume(series, noise_power=1)
    assert (len(caught), found.reliable.mean() < 0.1) == (1, True)
    assert error(found.volume, series, truth) < 1

    rng, waves = np.random.default_rng(0), np.arange(1, 9) * np.linspace(0, 3, 40)[:, None, None]
    truth = np.cos(waves) * np.geomspace(5, 0.3, 8) + np.zeros((40, 40, 8))
    series = truth + 0.1 * rng.normal(size=truth.shape)
    with pytest.warns(MisfitWarning, match="fills nearly all 8 images") as caught:
        found = denoise_volume(series)
    assert (len(caught), found.reliable.any()) == (1, False)
    assert error(found.volume, series, truth) < 0.7


def test_what_breaks_the_assumptions_does_no_harm():
    series, truth, _, _ = scan()
    heavy = truth + 0.05 * np.random.default_rng(0).standard_t(3, truth.shape)
    twice = np.tile(series, 2), np.tile(truth, 2)
    rounded = truth.astype(np.float32)
    with warnings.catch_warnings(action="ignore", category=MisfitWarning):
        for noisy, clean in (heavy, truth), twice:
            assert error(denoise_volume(noisy).volume, noisy, clean) < 1.001
        assert np.std(denoise_volume(rounded).volume - truth) < 1e-3


def test_executors_give_the_same_and_progress_can_cancel():
    series, shares = scan(images=12)[0], []
    alone = denoise_volume(series, progress=shares.append)
    assert shares == sorted(shares)
    assert (len(shares) > 10, shares[-1]) == (True, 1)
    with (
        ThreadPoolExecutor(2) as pool,
        Client(processes=False, dashboard_address="127.0.0.1:0") as client,
    ):
        for executor in pool, client:
            np.testing.assert_array_equal(
                denoise_volume(series, executor=executor).volume, alone.volume
            )
        with pytest.raises(ZeroDivisionError):
            denoise_volume(series, executor=pool, progress=lambda done: 1 / (done < 0.5))


SMALL = np.random.default_rng(0).normal(size=(6, 6, 4, 8))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"volume": SMALL[..., :5]}, "5 images"),
        ({"volume": SMALL[0, 0]}, r"shape \(4, 8\)"),
        ({"volume": SMALL.astype(str)}, "give numbers"),
        ({"volume": np.where(SMALL > 2, np.nan, SMALL)}, "NaN or infinity at the voxel"),
        ({"volume": 0 * SMALL}, "No patch"),
        ({"patch": 5}, r"try \(5, 5, 4\)"),
        ({"patch": (3, 3)}, "each of 3 axes"),
        ({"patch": 1}, "with 1 voxels"),
        ({"patch": 2.5}, "patch"),
        ({"mask": np.ones((6, 6))}, "mask has the shape"),
        ({"mask": np.zeros((6, 6, 4))}, "false everywhere"),
        ({"noise_level": np.ones(5)}, "noise_level has the shape"),
        ({"noise_level": 0}, "not positive"),
        ({"noise_power": -1}, "noise_power"),
        ({"executor": 2}, "executor"),
        ({"device": "tpu"}, "device"),
    ],
)
def test_bad_input(changes, words):
    with pytest.raises(ValueError, match=words):
        denoise_volume(**{"volume": SMALL, "patch": 3} | changes)
