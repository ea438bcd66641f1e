"""The manual's recipes, against simulations that use nothing of the library."""

from functools import partial

import numpy as np
import pytest
from scipy.linalg import toeplitz

from benchmarks.recipes import run


@pytest.fixture
def recipe(tmp_path):
    return partial(run, figure=tmp_path / "figure.png")


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_capacity(recipe, rng):
    found = recipe(1)
    white = rng.normal(size=(3, 10_000, 12, 8)).view(complex) / 2**0.5
    channels = np.concatenate(np.linalg.cholesky(found["users"])[:, None] @ white, axis=-1)
    gains = np.linalg.svdvals(channels) ** 2 / 12
    for decibels, law in zip(found["decibels"], found["laws"], strict=True):
        rates = np.log2(1 + 10 ** (decibels / 10) * gains).sum(axis=1)
        assert rates.mean() == pytest.approx(law.mean(), abs=law.std() / 12)  # the error is O(1/M)
        assert np.mean(rates < law.ppf(0.01)) == pytest.approx(0.01, abs=0.004)


def test_ridge_regression(recipe, rng):
    excess_error, variances = recipe(2)["excess_error"], np.repeat([[1, 4], [3, 0.5]], 100, axis=1)
    for rows, penalty in (400, 0.002), (200, 0.02), (100, 0.2):
        errors = []
        for _ in range(12):
            x = rng.normal(size=(rows, 200)) * variances[1 * (np.arange(rows) >= 0.7 * rows)] ** 0.5
            truth = rng.normal(size=(200, 30)) / 200**0.5
            y = x @ truth + 0.5 * rng.normal(size=(rows, 30))
            fitted = np.linalg.solve(x.T @ x + rows * penalty * np.eye(200), x.T @ y)
            errors.append([0.7, 0.3] @ variances @ (fitted - truth) ** 2)
        assert np.mean(errors) == pytest.approx(excess_error(200 / rows, penalty), rel=0.04)


def test_the_size_and_power_of_the_test_of_a_covariance(recipe, rng):
    found = recipe(3)
    inverse = np.linalg.inv(found["claimed"])
    for rho, predicted in (0.3, 0.05), (found["rhos"][7], found["power"][7]):
        root = np.linalg.cholesky(toeplitz(rho ** np.arange(50)))
        tables = 7 + rng.normal(size=(2000, 100, 50)) @ root.T
        whitened = inverse @ np.array([np.cov(table.T) for table in tables])
        ratios = np.trace(whitened, 0, 1, 2) - np.linalg.slogdet(whitened).logabsdet - 50
        is_rejected = ratios > found["critical"]
        assert is_rejected.mean() == pytest.approx(predicted, abs=0.065 * predicted**0.5)
        assert [found["p_value"](t, found["claimed"]) < 0.05 for t in tables[:20]] == list(
            is_rejected[:20]
        )


def test_the_rows_that_pca_needs(recipe, rng):
    found = recipe(4)

    def distance(rows):
        table, first = rng.normal(size=(rows, 400)), round(0.6 * rows)
        table[first:] = 1.5**0.5 * table[first:] + 2.5 / 400**0.5
        return 2.5 * abs(np.linalg.eigh(np.cov(table.T))[1][:, -1].sum()) / 400**0.5

    few, many = round(found["needed"] / 4), round(found["needed"] * 4)
    assert found["distance"](few) == 0
    assert np.mean([distance(few) for _ in range(6)]) < 0.7
    assert np.mean([distance(many) for _ in range(6)]) == pytest.approx(
        found["distance"](many), rel=0.04
    )


def test_the_outliers_of_a_layer_are_the_directions_of_its_target(recipe):
    names = recipe(5)
    found, axes = names["found"], np.linalg.svd(names["weights"]).Vh
    assert (found.count, found.reliable) == (3, True)
    assert np.sum(axes[:3, :3] ** 2) == pytest.approx(found.overlaps[:3].sum(), rel=0.1)
    assert np.sum(axes[3:6, :3] ** 2) < 0.1


def test_the_denoised_phantom(recipe, tmp_path):
    names = recipe(6)
    found, noise = names["found"], names["series"] - names["truth"]
    assert np.std(found.volume - names["truth"]) < 0.35 * np.std(noise)
    assert found.sigma.mean(axis=(1, 2)) == pytest.approx(noise.std(axis=(1, 2, 3)), rel=0.05)
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")
