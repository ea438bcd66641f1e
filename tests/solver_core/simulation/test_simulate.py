import warnings

import numpy as np
import pytest

from solver_core import Mixture, simulate
from tests.truth import exact_moments, reference


@pytest.mark.parametrize(
    ("name", "field"),
    [
        ("two-deltas", "real"),
        ("mp-wide", "complex"),
        ("rank-deficient", "real"),
        ("quiet-and-loud", "complex"),
        ("complex-antennas", "complex"),
        ("rotated", "real"),
    ],
)
def test_follows_the_reference_cdf(name, field):
    mixture, case = reference(name)
    eigenvalues = simulate(mixture, size=240, draws=3, field=field, rng=0)
    assert eigenvalues.shape == (3, 240)
    assert np.mean(eigenvalues == 0) == pytest.approx(case["atom"])
    seen = np.mean(eigenvalues.ravel() <= case["x"][..., None], axis=-1)
    assert seen == pytest.approx(case["cdf"], abs=0.02)


@pytest.mark.parametrize(("field", "excess"), [("complex", 0), ("real", 1 / 8)])
@pytest.mark.parametrize("size", [4, 16])
def test_small_matrices_have_wisharts_exact_second_moment(field, excess, size):
    mixture = Mixture([[1]], gamma=size / 8)
    eigenvalues = simulate(mixture, size=size, draws=4000, field=field, rng=1)
    assert np.mean(eigenvalues**2) == pytest.approx(1 + size / 8 + excess, rel=0.025)


def test_a_tiny_gamma_costs_no_more_than_a_large_one():
    mixture = Mixture([[1, 8], [2, 1]], gamma=1e-6)
    assert simulate(mixture, size=50, rng=0).mean() == pytest.approx(
        exact_moments(mixture)[0], rel=1e-3
    )


def test_a_seed_repeats():
    mixture = Mixture([[1, 8]], gamma=0.5)
    first, again, other = (simulate(mixture, size=10, rng=seed) for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


def test_bad_arguments():
    with pytest.raises(ValueError, match="leaves no row"):
        simulate(Mixture([[1]], gamma=1000), size=10)
    with pytest.raises(ValueError, match="population is complex"):
        simulate(reference("complex-antennas")[0], field="real")
    with pytest.raises(ValueError, match="limit"):
        simulate(Mixture([[1]], gamma=1), size=100_000)


@pytest.mark.parametrize(
    ("mixture", "mean"),
    [
        (Mixture([np.r_[np.ones(999), 1000]], gamma=4), 1.999),
        (Mixture([[1], [1e4]], weights=[0.998, 0.002], gamma=2), 20.998),
    ],
)
def test_the_default_size_holds_what_is_rare_and_a_smaller_one_warns(mixture, mean):
    with warnings.catch_warnings(action="error"):
        assert simulate(mixture, field="real", rng=0).mean() == pytest.approx(mean, rel=0.15)
        assert simulate(Mixture([np.linspace(1, 10, 5000)], gamma=4)).shape == (1, 400)
    with pytest.warns(UserWarning, match="with 100 columns.*gets no"):
        simulate(mixture, size=100)


def test_what_no_default_size_can_hold_is_named():
    with pytest.warns(UserWarning, match="the eigenvalue 50 gets no column"):
        simulate(Mixture([[1, 50]], multiplicities=[1, 1e-5], gamma=4))
