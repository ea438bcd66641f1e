"""Ranks and small eigenvalues, whatever the units."""

import numpy as np
import pytest

from solver_core import Mixture, solve


@pytest.mark.parametrize("units", [[1e11, 20, 0.01], [1e-9, 1e15, 1]])
def test_a_columns_unit_moves_no_eigenvalue_into_the_atom(units):
    data = np.random.default_rng(0).normal(size=(200, 3)) @ np.triu(np.ones((3, 3)))
    mixture = Mixture.from_data(data * units)
    assert solve(mixture).atom == 0
    determinant = np.linalg.det(np.cov(data.T)) * np.prod(units) ** 2
    assert mixture.eigenvalues[0].prod() == pytest.approx(determinant, rel=1e-10)


@pytest.mark.parametrize("seed", range(3))
def test_the_smallest_eigenvalues_of_a_graded_mixture_are_right(seed):
    """Scaling the columns by D adds 2 τ(log D) to the mean of log x, and nothing else."""
    rng = np.random.default_rng(seed)
    data, labels = rng.normal(size=(60, 6)) @ rng.normal(size=(6, 6)), np.arange(60) % 3
    units, levels = 10 ** rng.uniform(-7, 7, 6), (np.arange(6000) + 0.5) / 6000
    plain, graded = (solve(Mixture.from_data(table, labels)) for table in (data, data * units))
    shift = np.log(graded.ppf(levels) / plain.ppf(levels)).mean()
    assert shift == pytest.approx(2 * np.log(units).mean(), abs=1e-5)


@pytest.mark.parametrize("summed_in", [np.float32, np.float64])
def test_average_referenced_channels_in_single_precision_share_one_null_direction(summed_in):
    rng = np.random.default_rng(1)
    classes = rng.normal(size=(3, 80, 5)) @ rng.normal(size=(3, 5, 5))
    classes = (classes - classes.mean(axis=2, keepdims=True)).astype(np.float32)
    esd = solve(Mixture([np.cov(c.T, dtype=summed_in).astype(float) for c in classes], gamma=0.46))
    assert esd.converged
    assert esd.atom == pytest.approx(1 / 5)
