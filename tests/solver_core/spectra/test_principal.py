"""Principal components of populations with means, against closed forms and simulation."""

import numpy as np
import pytest
from scipy import stats

from solver_core import MixAndMix, Mixture, covariances, critical_rows, simulate_table, solve
from tests.laws import random_law_mixture
from tests.random_mixtures import random_mixture, with_row_variances

OPPOSITE = np.array([[1, -1], [-1, 1]])
WHITE = Mixture([[1], [1]], gamma=0.5)
ANTENNAS = np.array([[2, 1j, 0.5], [-1j, 2, 1j], [0.5, -1j, 2]])


@pytest.mark.parametrize(("gamma", "strength"), [(0.5, 2), (4, 2.5), (0.5, 0.7072), (1e-4, 1e6)])
def test_two_white_populations(gamma, strength):
    """Paul (2007), and Lee, Zou and Wright (2010)."""
    found = solve(WHITE.replace(gamma=gamma)).principal_components(gram=strength * OPPOSITE)
    x, kept = (1 + strength) * (1 + gamma / strength), 1 - gamma / strength**2
    own, new = x * kept / (1 + 1 / strength), strength * kept / (1 + gamma / strength)
    assert found.x == pytest.approx([x], rel=1e-12)
    assert found.centers[:, 0] == pytest.approx([-(own**0.5), own**0.5], rel=1e-8)
    assert found.new_centers[:, 0] == pytest.approx([-(new**0.5), new**0.5], rel=1e-8)
    assert found.covariances.ravel() == pytest.approx([x - own] * 2, rel=1e-8)
    assert found.new_covariances.ravel() == pytest.approx([1, 1], rel=1e-8)
    assert found.thresholds == pytest.approx([(gamma**0.5 / strength) ** 0.5], rel=1e-9)


CASES = {
    "complex": (
        Mixture([ANTENNAS, [1, 2, 0.5], ANTENNAS.conj()], weights=[2, 1, 1], gamma=1.5),
        {"means": [[8, 5j, 0], [0, -6, 6j], [3 + 6j, 0, 8]]},
    ),
    "complex and generic": (
        Mixture([[1, 2], [1, 1], [3, 1]], gamma=0.5),
        {"gram": [[30, 10j, 0], [-10j, 20, 5], [0, 5, 50]]},
    ),
    "laws, with silent and loud rows": (
        Mixture([stats.uniform(1, 3), stats.beta(2, 2)], gamma=0.5, row_variances=[0, 1, 1, 2]),
        {"gram": 7 * OPPOSITE},
    ),
    "a law and a mean in its upper half": (
        Mixture([stats.uniform(0, 4)] * 2, gamma=0.5),
        {"means": [[0, 0], [0, 4]]},
    ),
    "orthogonal and noiseless, not centred": (
        Mixture([[2, 0], [0, 1], [0, 0]], multiplicities=[1, 3], gamma=0.5),
        {"means": [[6, 0], [1, 4], [0, 0]], "centered": False},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_every_field_agrees_with_simulated_tables(case):
    (mixture, means), rng, moments = CASES[case], np.random.default_rng(0), []
    found = solve(mixture).principal_components(**means)
    count, centred = len(found.x), means.get("centered", True)
    given = {key: value for key, value in means.items() if key != "centered"}
    field = "complex" if "complex" in case else "real"
    for _ in range(24):
        both, labels = simulate_table(
            mixture.replace(gamma=mixture.gamma / 2), **given, size=240, field=field, rng=rng
        )
        is_own = np.arange(len(both)) // 8 % 2 == 0
        both = both - centred * both[is_own].mean(axis=0)
        x, u = np.linalg.eigh(both[is_own].conj().T @ both[is_own] / is_own.sum())
        scores = both @ u[:, : -count - 1 : -1]
        groups = [(labels == k) & kind for kind in (is_own, ~is_own) for k in np.unique(labels)]
        centres = np.array([scores[rows].mean(axis=0) for rows in groups])
        phases = np.sum(centres.conj() * np.r_[found.centers, found.new_centers], axis=0)
        scores = scores * (phases := phases / abs(phases))
        spreads = [np.atleast_2d(np.cov(scores[rows].T)) for rows in groups]
        moments.append((x[: -count - 2 : -1], centres * phases, spreads))
    x, centres, spreads = (np.mean(each, axis=0) for each in zip(*moments, strict=True))
    assert count == (1 if "law" in case else 2)
    assert found.x == pytest.approx(x[:-1], rel=0.02)
    assert x[-1] < 1.02 * solve(mixture).support.max()
    assert np.abs((np.r_[found.centers, found.new_centers] - centres) / found.x**0.5).max() < 0.04
    errors = np.r_[found.covariances, found.new_covariances] - spreads
    assert np.abs(errors).max() < 0.08 * np.abs(spreads).max()


def check_identities(seed):
    rng = np.random.default_rng(seed)
    make = [random_mixture, with_row_variances, random_mixture][seed % 3]
    mixture = random_law_mixture(rng) if seed % 10 == 7 else make(seed)
    esd, weights, centred = solve(mixture), mixture.weights, seed % 4 > 0
    means = rng.normal(size=(len(weights), len(mixture.eigenvalues[0])))
    means *= 1 if mixture.multiplicities is None else mixture.multiplicities > 0
    means *= esd.support.max() ** 0.5 * 10 ** rng.uniform(-1, 2, (len(weights), 1))
    given = {"means": means} if seed % 2 else {"gram": means @ means.T}
    found = esd.principal_components(**given, centered=centred)
    assert len(found.x) == np.sum(found.thresholds < 1)
    assert (np.diff([*found.x, esd.support.max()]) <= 0).all()
    second = found.covariances + found.centers[:, :, None] * found.centers[:, None].conj()
    unit = np.sqrt(np.outer(found.x, found.x))
    assert np.tensordot(weights, second, 1) / unit == pytest.approx(np.eye(len(unit)), abs=1e-6)
    assert centred * weights @ found.centers / found.x**0.5 == pytest.approx(0, abs=1e-6)
    for spread in (*found.covariances, *found.new_covariances) if len(unit) else ():
        assert np.linalg.eigvalsh(spread / unit)[0] > -1e-6


def test_the_scores_of_awkward_mixtures_have_the_eigenvalues_as_their_covariance():
    for seed in range(60):
        check_identities(seed)


def test_opposite_means_are_a_spike_and_a_common_one_changes_nothing():
    mean, pair = np.array([3.0, -2, 0, 4]), [covariances.toeplitz(4, 0.6)] * 2
    mixture = Mixture(pair, gamma=0.7, row_variances=[0.5, 1.5])
    spike = solve(mixture).outliers(mean @ mean, mean)
    for method in None, MixAndMix():
        found = solve(mixture, method).principal_components([1e9 + mean, 1e9 - mean])
        assert found.x == pytest.approx(spike.x[-1:], rel=1e-10)
        assert found.new_centers[0] ** 2 == pytest.approx(mean @ mean * spike.overlap[-1:])


def test_equal_eigenvalues_have_orthogonal_components_in_a_fixed_orientation():
    found = solve(Mixture([[1]] * 4, gamma=0.5)).principal_components(gram=16 * np.eye(4))
    assert found.x == pytest.approx([5 * (1 + 0.5 / 4)] * 3)
    assert found.new_covariances == pytest.approx(np.tile(np.eye(3), (4, 1, 1)), abs=1e-9)
    assert np.triu(found.centers, 1) == pytest.approx(0, abs=1e-9)


def test_equal_means_give_no_component():
    esd = solve(Mixture([[1], [2], [3]], gamma=0.5))
    for given in {"means": [[7.3]] * 3}, {"gram": np.full((3, 3), 7.3)}:
        found = esd.principal_components(**given)
        assert (found.centers.shape, found.new_covariances.shape) == ((3, 0), (3, 0, 0))
        assert [*found.thresholds, *critical_rows(esd.mixture, **given)] == [np.inf] * 4


def test_each_component_appears_at_its_critical_rows():
    assert critical_rows(WHITE, gram=0.1 * OPPOSITE, size=70) == pytest.approx([70 / 0.1**2])
    mixture = Mixture([[1, 5], [2, 1], [1, 1]], weights=[3, 2, 1], gamma=1)
    means = [[0, 0], [2, 9], [7, 0]]
    for count, rows in enumerate(critical_rows(mixture, means, size=500)):
        for factor, expected in (0.9999, count), (1.0001, count + 1):
            esd = solve(mixture.replace(gamma=500 / (factor * rows)))
            assert len(esd.principal_components(means).x) == expected
    # A mean across the loud direction cannot outgrow it.
    assert critical_rows(Mixture([[1, 5]] * 2, gamma=1), [[-1, 0], [1, 0]]) == [np.inf]


def test_a_table_has_its_means_and_covariances_and_keeps_its_rows_as_gamma_changes():
    mixture, means = Mixture([ANTENNAS, [1, 2, 3]], gamma=1e-4), np.array([[1j, 0, 2], [0, 3, 0]])
    table, labels = simulate_table(mixture, means, size=6, field="complex", rng=0)
    for k, covariance in enumerate([ANTENNAS, np.diag([1, 2, 3])]):
        assert table[labels == k].mean(axis=0) == pytest.approx(np.r_[means[k], 0, 0, 0], abs=0.04)
        assert np.cov(table[labels == k].T) == pytest.approx(
            np.kron(np.eye(2), covariance), abs=0.07
        )
    few, more = (simulate_table(WHITE.replace(gamma=g), gram=OPPOSITE, rng=1) for g in (2, 1))
    assert np.array_equal(few[0][few[1] == 1], more[0][more[1] == 1][:100])


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({}, "either means"),
        ({"means": [[1], [2]], "gram": OPPOSITE}, "either means"),
        ({"means": [1, 2]}, r"shape \(2,\); give a row of M = 1 numbers for each of K = 2"),
        ({"gram": np.eye(3)}, "K = 2"),
        ({"gram": [[1, 2], [2, 1]]}, "eigenvalue -1, so it is not positive semi-definite"),
        ({"gram": [[1, 0], [0.5, 1]]}, "not Hermitian"),
        ({"means": [[np.nan], [0]]}, "NaN"),
    ],
)
def test_bad_means_are_named(given, words):
    with pytest.raises(ValueError, match=words):
        solve(WHITE).principal_components(**given)
