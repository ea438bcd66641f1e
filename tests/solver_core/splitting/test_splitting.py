import numpy as np
import pytest

from solver_core import MixAndMix, Mixture, covariances, critical_gammas, follow_gaps, solve, sweep
from tests.random_mixtures import critical_gammas_of_atoms
from tests.truth import reference


def bulks(mixture, gamma):
    return len(solve(mixture.replace(gamma=gamma)).support)


@pytest.mark.parametrize(
    ("name", "expected"),
    [("two-deltas", 0.784), ("quiet-and-loud", 0.1345283), ("rotated", 0.1697959)],
)
def test_known_values(name, expected):
    assert critical_gammas(reference(name)[0], 0.05, 2) == pytest.approx([expected], rel=1e-6)


@pytest.mark.parametrize("seed", range(8))
def test_random_atoms_and_their_dual_follow_the_explicit_criterion(seed):
    rng = np.random.default_rng(seed)
    atoms = 10 ** rng.uniform(0, 2, rng.integers(2, 7))
    shares = rng.dirichlet(np.ones(len(atoms)))
    expected = critical_gammas_of_atoms(atoms, shares)
    expected = expected[(expected > 1e-3) & (expected < 30)]
    one = Mixture([atoms], multiplicities=shares, gamma=1)
    assert critical_gammas(one, 1e-3, 30) == pytest.approx(expected, rel=1e-6)
    dual = Mixture([[atom] for atom in atoms], weights=shares, gamma=1)
    assert critical_gammas(dual, 1 / 30, 1e3) == pytest.approx(1 / expected[::-1], rel=1e-6)


def test_the_comb():
    atoms = covariances.comb(100)
    expected = critical_gammas_of_atoms(atoms, np.full(100, 0.01))
    assert critical_gammas(Mixture([atoms], gamma=1), 1e-3, 3) == pytest.approx(expected, rel=1e-6)


def test_orthogonal_groups_merge_where_their_edges_cross():
    # Two Marchenko-Pastur laws, with 1·(1 + √γ)² = 9·(1 − √γ)² at √γ = 1/2 and 2.
    mixture = Mixture([[1, 0], [0, 9]], gamma=1)
    assert critical_gammas(mixture, 0.1, 10) == pytest.approx([0.25, 4], rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_every_change_on_a_fine_scan_is_found(seed):
    rng = np.random.default_rng(seed)
    diagonals = 10 ** rng.uniform(0, 1.5, (3, 3)) * 10 ** rng.uniform(0, 3, (3, 1))
    populations = [covariances.rotate(d, 0.1 * (seed % 2), k) for k, d in enumerate(diagonals)]
    mixture = Mixture(populations, weights=rng.dirichlet(np.ones(3)), gamma=1)
    found = critical_gammas(mixture, 0.05, 5)
    assert all(bulks(mixture, g * (1 - 1e-6)) != bulks(mixture, g * (1 + 1e-6)) for g in found)
    gammas = np.geomspace(0.05, 5, 60)
    counts = [len(esd.support) for esd in sweep(mixture, gammas)]
    changes = np.abs(np.diff(counts))
    assert changes.any()
    assert (np.histogram(found, gammas)[0] >= changes).all()


def test_a_sweep_along_a_weight_and_its_cusp():
    mixture = Mixture([[1], [100]], gamma=0.5)
    spectra = sweep(mixture, weights=[0, 0.1, 0.3, 0.6, 1], population=1)
    assert [esd.moment(1) for esd in spectra] == pytest.approx([1, 10.9, 30.7, 60.4, 100])
    (gap,) = follow_gaps(spectra[1:])
    assert (gap.opens, gap.closes) == (False, True)
    assert critical_gammas_of_atoms([1, 100], gap.weights[-1]) == pytest.approx([2], rel=1e-6)


def test_a_gap_that_one_spectrum_overlooked_makes_no_false_cusp():
    spectra = sweep(Mixture([[1, 8]], gamma=1), [0.3, 0.5, 0.7, 0.9])
    spectra[1].support = spectra[1].support.ravel()[None, [0, -1]]
    (gap,) = follow_gaps(spectra)
    assert (gap.opens, gap.closes) == (False, True)
    assert gap.gammas[-1] == pytest.approx(0.784, rel=1e-6)


def test_a_sweep_reports_progress_and_can_be_cancelled():
    seen = []

    def stop_half_way(done):
        seen.append(done)
        if done > 0.5:
            raise InterruptedError

    with pytest.raises(InterruptedError):
        sweep(Mixture([[1, 8]], gamma=1), np.linspace(0.1, 0.9, 10), progress=stop_half_way)
    assert seen == sorted(seen)
    assert seen[-1] < 0.61


def test_bad_arguments():
    mixture = Mixture([[1, 8]], gamma=1)
    with pytest.raises(ValueError, match="low < high"):
        critical_gammas(mixture, 2, 1)
    with pytest.raises(ValueError, match="exactly one"):
        sweep(mixture)
    with pytest.raises(ValueError, match="Edge-Newton"):
        follow_gaps(sweep(mixture, [0.5], method=MixAndMix()))


@pytest.mark.parametrize(
    ("variances", "weights", "coupling"),
    [
        ([3.23, 0.32, 1.13], [0.069, 0.017, 0.605], 1e-3),
        ([3.23, 0.32, 1.13], [0.069, 0.017, 0.605], 0),
        ([1.7, 6.2, 3.6], [0.028, 0.04, 0.56], 0),
    ],
)
def test_short_lived_gaps_where_bulks_pass_through_each_other(variances, weights, coupling):
    """Orthogonal groups have bulks λ_k(√α_k ± √(γ/K))²; weakly coupled ones nearly."""
    mixture = Mixture(list(np.diag(variances) + coupling), weights=weights, gamma=1)
    gammas = np.geomspace(0.1, 10, 20_000)
    centres, radii = np.sqrt(mixture.weights)[:, None], np.sqrt(gammas / len(weights))
    low, high = (np.c_[variances] * (centres + sign * radii) ** 2 for sign in (-1, 1))
    low, high = (np.take_along_axis(edge, np.argsort(low, axis=0), 0) for edge in (low, high))
    gaps = (low[1:] > np.maximum.accumulate(high)[:-1]).sum(axis=0)
    found = critical_gammas(mixture, 0.1, 10)
    for gamma in gammas[np.flatnonzero(np.diff(gaps))]:
        assert np.isclose(found, gamma, 0.02 if coupling else 1e-3).any()
    for gamma in found:
        below, above = (solve(mixture.replace(gamma=gamma * f)).support for f in (0.9999, 1.0001))
        assert len(below) != len(above)


def test_a_gap_that_closes_and_reopens_agrees_with_plain_solves():
    entries = [
        (0.0733, -0.0162, 0.0427),
        (0, 0, 0.0105),
        (0.0059, 0.0256, 0.1118),
        (0.6946, 0.1721, 0.105),
    ]
    matrices = [[[a, b], [b, c]] for a, b, c in entries]
    mixture = Mixture(matrices, weights=[0.0612, 0.0442, 0.1818, 0.7128], gamma=0.1055)
    gaps = follow_gaps(sweep(mixture, weights=np.linspace(0.02, 0.98, 11)))
    weights = np.linspace(0.86, 0.97, 12)
    implied = [1 + sum(g.weights[0, 0] <= w <= g.weights[-1, 0] for g in gaps) for w in weights]
    assert implied == [len(esd.support) for esd in sweep(mixture, weights=weights)]
    assert implied[0] == implied[-1] > min(implied)


@pytest.mark.parametrize("order", [1, -1])
def test_every_row_of_a_gap_has_the_edges_of_the_inverse_map(order):
    (gap,) = follow_gaps(sweep(Mixture([[1, 8]], gamma=1), np.geomspace(0.1, 0.9, 4)[::order]))
    assert (gap.opens, gap.closes) == (order < 0, order > 0)
    assert (gap.weights == 1).all()
    assert gap.values[::order] == pytest.approx(
        (order < 0) + order * np.log(gap.gammas[::order] / 0.1) / np.log(9)
    )
    t = np.array([1, 8])
    for gamma, edges in zip(gap.gammas, gap.edges, strict=True):
        first, second = (np.polynomial.Polynomial([-each, 1]) ** 2 for each in t)
        u = (first * second - gamma / 2 * (second + 64 * first)).roots()[1:3, None].real
        assert edges == pytest.approx(u[:, 0] * (1 + gamma * (t / (u - t)).mean(axis=1)), rel=1e-6)


def test_a_swept_weight_leaves_the_others_their_proportions():
    mixture = Mixture([[1], [10], [100]], weights=[1, 5, 3], gamma=0.5)
    (esd,) = sweep(mixture, weights=[0.2], population=1)
    assert esd.mixture.weights == pytest.approx([0.2, 0.2, 0.6])
    assert esd.moment(1) == pytest.approx(62.2)
