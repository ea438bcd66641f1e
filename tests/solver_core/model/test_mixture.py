import itertools
import pickle

import numpy as np
import pytest
from scipy.stats import uniform

from solver_core import MixAndMix, Mixture, covariances, solve
from solver_core.model.mixture import independent_problems, whole_problem


@pytest.mark.parametrize(
    ("populations", "options", "words"),
    [
        ([[1, -1]], {}, "negative eigenvalue -1"),
        ([[1, np.nan]], {}, "NaN"),
        ([["a", "b"]], {}, "text"),
        ([[[1, 2], [0, 1]]], {}, "not Hermitian"),
        ([[[1, 1j], [1j, 1]]], {}, "not Hermitian"),
        ([[[1, 2], [2, 1]]], {}, "not positive semidefinite"),
        ([[1, 2], [1, 2, 3]], {}, "size 3"),
        ([1, 8], {}, "single number"),
        ([], {}, "0 items"),
        ([[0, 0]], {}, "all zero"),
        ([[1]] * 257, {}, "K = 256"),
        ([np.ones(100_001)], {}, "M = 100000"),
        ([np.broadcast_to(1.0, (2001, 2001))], {}, "M = 2000"),
        (np.ones((2, 3)), {}, "not square"),
        ([[1], [2]], {"weights": [0, 0]}, "weights are all zero"),
        ([[1], [2]], {"weights": [1, -1]}, "negative"),
        ([[1], [2]], {"weights": [1]}, "one for each population"),
        ([np.eye(2)], {"multiplicities": [1, 1]}, "diagonal populations"),
        ([[1]], {"gamma": 0}, "gamma is 0"),
        ([[1]], {"gamma": 2e6}, "1e.06"),
        ([[1]], {"gamma": "1"}, "gamma is '1'"),
    ],
)
def test_bad_input_names_its_cause(populations, options, words):
    with pytest.raises(ValueError, match=words):
        Mixture(populations, **{"gamma": 0.5} | options)


def test_is_normalised_immutable_and_detached_from_its_input():
    values = np.array([1.0, 8.0])
    mixture = Mixture([values, values], weights=[1, 3], multiplicities=[4, 1], gamma=2)
    values[0] = 5
    assert mixture.populations[0].tolist() == [1, 8]
    assert mixture.weights == pytest.approx([0.25, 0.75])
    assert mixture.multiplicities == pytest.approx([0.8, 0.2])
    with pytest.raises(AttributeError):
        mixture.gamma = 1
    with pytest.raises(ValueError, match="read-only"):
        mixture.weights[0] = 1
    assert pickle.loads(pickle.dumps(mixture)).gamma == 2


def test_a_bare_array_is_one_population():
    assert len(Mixture(np.eye(3), gamma=1).populations) == 1
    assert len(Mixture(np.ones(3), gamma=1).populations) == 1


def test_replace_keeps_the_decomposition():
    mixture = Mixture([covariances.toeplitz(5), covariances.comb(5)], gamma=0.5)
    changed = mixture.replace(gamma=2, weights=[1, 3])
    assert whole_problem(changed).block is whole_problem(mixture).block
    assert (changed.gamma, mixture.gamma) == (2, 0.5)
    with pytest.raises(ValueError, match="gama"):
        mixture.replace(gama=1)


@pytest.mark.parametrize("count", [1, 3])
def test_commuting_matrices_need_no_inversion(count, monkeypatch):
    diagonals = [[1, 1, 8, 8, 0, 0], [2, 2, 2, 2, 0, 0], [0, 0, 1, 3, 5, 0]][:count]
    turned = Mixture([covariances.rotate(d, seed=3) for d in diagonals], gamma=0.4)
    expected = solve(Mixture(diagonals, gamma=0.4), MixAndMix(levels=2))
    monkeypatch.delattr(np.linalg, "inv")
    esd = solve(turned, MixAndMix(levels=2))
    assert esd.atom == pytest.approx(expected.atom, abs=1e-14)
    assert esd.cdf(expected.x) == pytest.approx(expected.cdf(expected.x), abs=1e-4)


@pytest.mark.parametrize("seed", range(40))
def test_the_atom_is_the_minimum_over_all_subsets(seed):
    rng = np.random.default_rng(seed)
    count, size = rng.integers(2, 8), rng.integers(3, 12)
    if seed % 2:
        pool = rng.standard_normal((size, size + 2))
        roots = [pool[:, rng.permutation(size + 2)[: rng.integers(1, 4)]] for _ in range(count)]
    else:
        roots = [np.eye(size)[:, rng.permutation(size)[: rng.integers(1, 4)]] for _ in range(count)]
    weights, gamma = rng.dirichlet(np.full(count, 0.5)), 10 ** rng.uniform(-1, 0.5)
    mixture = Mixture([r @ r.T for r in roots], weights=weights, gamma=gamma)
    bounds = [1 / gamma] + [
        np.linalg.matrix_rank(np.hstack([roots[k] for k in subset])) / size
        + np.delete(weights, subset).sum() / gamma
        for length in range(1, count + 1)
        for subset in itertools.combinations(range(count), length)
    ]
    mass = sum(problem.rank.mass for problem in independent_problems(mixture))
    assert mass == pytest.approx(min(bounds), abs=1e-13)


def test_from_data_takes_each_class_covariance():
    rng = np.random.default_rng(0)
    X, labels = rng.standard_normal((30, 4)) + 100, np.repeat(["b", "a"], [10, 20])
    X[:, 2] = 0.1
    mixture = Mixture.from_data(X, labels)
    np.testing.assert_allclose(
        mixture.populations, [np.cov(X[10:].T), np.cov(X[:10].T)], atol=1e-13
    )
    assert mixture.weights == pytest.approx([2 / 3, 1 / 3])
    assert mixture.gamma == 4 / 30
    assert solve(mixture).atom == 0.25
    assert Mixture.from_data(X, gamma=2).gamma == 2


@pytest.mark.parametrize(
    ("X", "labels", "words"),
    [
        (np.eye(3), [1, 1, 2], "class 2 of labels has one row only .row 3"),
        (np.eye(3), [1, 1], "one for each row"),
        (np.eye(3), [1, np.nan, 1], "no value in row 2"),
        ([[1, 2], [np.nan, 1]], None, r"NaN at \[1, 0\]"),
        (np.broadcast_to(1.0, (3, 2001)), None, "M = 2000"),
    ],
)
def test_from_data_names_bad_input(X, labels, words):
    with pytest.raises(ValueError, match=words):
        Mixture.from_data(X, labels)


def test_the_eigenvalues_of_matrices_lists_and_laws():
    mixture = Mixture([[[2, 1j], [-1j, 2]], [[1, 1], [1, 1]], [5, 4], uniform(1, 8)], gamma=1)
    exact = np.array([[1, 3], [0, 2], [4, 5], [3, 7]])
    assert np.array(mixture.eigenvalues) == pytest.approx(exact)
    (sampled,) = Mixture([uniform(0, 200)], gamma=1).eigenvalues
    assert sampled == pytest.approx(np.arange(200) + 0.5)


def test_a_complex_table_gives_the_covariance_of_its_rows():
    rng = np.random.default_rng(0)
    X = rng.normal(size=(40, 3)) @ (rng.normal(size=(3, 3)) + 1j * rng.normal(size=(3, 3))) + 5j
    assert Mixture.from_data(X).populations[0] == pytest.approx(np.cov(X.T).conj())
