import pickle

import numpy as np
import pytest

from solver_core import (
    ConvergenceWarning,
    EdgeNewton,
    Mixture,
    covariances,
    solve,
    solve_many,
    trace,
)
from solver_core.edge_newton import driver, mesh, survey
from tests.random_mixtures import check, check_seed, random_mixture, turn
from tests.truth import CASES, density_of_atoms, marchenko_pastur, reference


@pytest.mark.parametrize("name", CASES)
def test_reference_cases(name):
    mixture, case = reference(name)
    esd, x, slack = solve(mixture), case["x"], case["slack"]
    assert esd.converged
    assert esd.support == pytest.approx(case["support"], rel=1e-9 * slack, abs=0)
    assert esd.masses == pytest.approx(case["masses"], abs=1e-9 * slack)
    assert esd.atom == pytest.approx(case["atom"], abs=1e-9)
    peaks = (x * case["pdf"]).max(axis=1, keepdims=True)
    assert np.abs((esd.pdf(x) - case["pdf"]) * x / peaks).max() < 2e-7 * slack
    assert esd.cdf(x) == pytest.approx(case["cdf"], abs=1e-7 * slack)
    assert esd.cdf(esd.ppf(case["cdf"])) == pytest.approx(case["cdf"], abs=1e-12)
    assert [esd.moment(1), esd.moment(2)] == pytest.approx(case["moments"], rel=1e-7 * slack, abs=0)
    assert not esd.pdf((esd.support[:-1, 1] + esd.support[1:, 0]) / 2).any()


@pytest.mark.parametrize("seed", range(80))
def test_random_mixtures(seed):
    assert check(random_mixture(seed), np.random.default_rng(seed)).mass_error < 1e-7


@pytest.mark.parametrize("seed", [*range(60, 100), *range(160, 200), 3967, 11219, 11521, 11694])
def test_row_variances_mixed_units_smooth_kernels_and_single_precision(seed):
    check_seed(seed)


def same_law(first, second, unit=1.0, tolerance=1e-7):
    x = first.ppf(np.linspace(0.02, 0.98, 25))
    assert second.cdf(unit * x) == pytest.approx(first.cdf(x), abs=tolerance)
    assert second.atom == pytest.approx(first.atom, abs=1e-13)
    assert second.support[-1, 1] == pytest.approx(unit * first.support[-1, 1], rel=1e-9, abs=0)


@pytest.mark.parametrize("seed", range(100, 125))
def test_units_order_copies_and_start_change_nothing(seed):
    mixture, rng = random_mixture(seed), np.random.default_rng(seed)
    esd, populations, weights = solve(mixture), mixture.populations, mixture.weights
    # Rescaling by a power of two is exact, so twelve decades keep their last digits.
    unit = 2.0 ** (2 * rng.integers(-100, 100))
    same_law(esd, solve(mixture.replace(populations=[unit * p for p in populations])), unit)
    same_law(esd, solve(mixture.replace(populations=populations[::-1], weights=weights[::-1])))
    split = [0.3 * weights[0], *weights[1:], 0.7 * weights[0]]
    same_law(esd, solve(mixture.replace(populations=[*populations, populations[0]], weights=split)))
    nearby = solve(mixture.replace(gamma=mixture.gamma * rng.choice([0.5, 0.99, 1.01, 3])))
    for start in (nearby, solve(random_mixture(seed + 1000))):
        warm = solve(mixture, start=start)
        same_law(esd, warm)
        if seed % 10 != 9:  # at an exactly critical γ, rounding decides whether there is a gap
            assert warm.support == pytest.approx(esd.support, rel=1e-5, abs=0)


@pytest.mark.parametrize("seed", range(10))
def test_a_shared_rotation_changes_nothing(seed):
    rng = np.random.default_rng(seed)
    roots = [rng.standard_normal((8, rng.integers(1, 10))) for _ in range(3)]
    matrices, basis = [root @ root.T for root in roots], turn(rng, 8, seed % 2)
    mixture = Mixture(matrices, gamma=10 ** rng.uniform(-2, 1))
    turned = mixture.replace(populations=[basis @ m @ basis.conj().T for m in matrices])
    same_law(solve(mixture), solve(turned))


@pytest.mark.parametrize("gamma", [1e-6, 0.3, 1 - 1e-9, 1, 1 + 1e-9, 2, 1e6])
def test_marchenko_pastur(gamma):
    esd = solve(Mixture([[1]], gamma=gamma))
    low, high = ((1 - gamma) / (1 + gamma**0.5)) ** 2, (1 + gamma**0.5) ** 2
    assert esd.support[0] == pytest.approx([low, high], rel=1e-6 if low < 1e-12 else 1e-12, abs=0)
    x = np.linspace(low, high, 50)[1:-1]
    assert esd.pdf(x) == pytest.approx(marchenko_pastur(x, gamma), rel=1e-7, abs=0)


def test_a_hard_edge():
    esd = solve(Mixture([[1]], gamma=1))
    assert esd.support[0, 0] == esd.ppf(0) == esd.cdf(0) == 0
    assert esd.ppf(1e-9) == pytest.approx((np.pi * 1e-9 / 2) ** 2, rel=1e-6, abs=0)
    assert esd.cdf(esd.ppf(1e-9)) == pytest.approx(1e-9, rel=1e-9, abs=0)


@pytest.mark.parametrize("amount", [0, 1])
def test_a_triangular_profile_has_a_cube_root_at_zero(amount):
    populations = [covariances.rotate([1, 0], amount), covariances.toeplitz(2, 0.5 * amount)]
    esd = check(Mixture(populations, gamma=1), np.random.default_rng(0))
    assert esd.cdf(1e-30) / esd.cdf(1e-27) == pytest.approx(0.1)


def test_the_atom_in_cdf_and_ppf():
    esd = solve(Mixture([[1]], gamma=2))
    assert esd.cdf([-1, 0, 0.1, np.inf]).tolist() == [0, 0.5, 0.5, 1]
    assert esd.ppf([0, 0.25, 0.5, 1]).tolist() == [0, 0, 0, esd.support[0, 1]]
    assert np.isnan(esd.ppf([-0.1, 1.1, np.nan])).all()
    assert np.ndim(esd.pdf(1)) == 0
    assert esd.moment(0) == pytest.approx(1)


@pytest.mark.parametrize("distance", [1e-3, 1e-8])
def test_gaps_are_seen_close_to_the_critical_gamma(distance):
    def bulks(mixture, gamma):
        return len(solve(mixture.replace(gamma=gamma)).support)

    one, dual = Mixture([[1, 8]], gamma=1), Mixture([[1], [8]], gamma=1)
    gammas = 0.784 * np.array([1 - distance, 1 + distance])
    assert [bulks(one, gamma) for gamma in gammas] == [2, 1]
    assert [bulks(dual, 1 / gamma) for gamma in gammas] == [2, 1]


@pytest.mark.parametrize(
    "name", ["two-deltas", "mp-wide", "rank-deficient", "orthogonal", "rotated"]
)
def test_stieltjes_is_the_integral_of_the_distribution(name):
    esd = solve(reference(name)[0])
    gaps = 0.4 * esd.support[:-1, 1] + 0.6 * esd.support[1:, 0]
    z = np.array([1 + 1j, 1 - 1j, -2 + 0.5j, -0.5, -1e3, 100, 1e-2, *gaps])
    x = np.concatenate([np.linspace(*edges, 20_001) for edges in esd.support])
    integral = np.diff(esd.cdf(x)) @ (1 / ((x[1:] + x[:-1])[:, None] / 2 - z)) - esd.atom / z
    assert esd.stieltjes(z) == pytest.approx(integral, rel=1e-5)
    inside = esd.ppf(0.9)
    assert esd.stieltjes(inside).imag == pytest.approx(np.pi * esd.pdf(inside), rel=1e-7)


def test_a_start_saves_work_and_survives_pickling(monkeypatch):
    monkeypatch.setattr(survey, "APPROXIMATED_SIZE", 61)  # or the cold solve has a start too
    mixture = reference("rotated")[0]
    start = pickle.loads(pickle.dumps(solve(mixture)))
    moved, rough = mixture.replace(gamma=0.101), EdgeNewton(tolerance=1e-3)
    assert solve(moved, rough, start=start).evaluations < solve(moved, rough).evaluations / 2
    assert "0.7196067702" in repr(start)


def test_rational_interpolation_saves_nodes_and_keeps_the_accuracy(monkeypatch):
    mixture, case = reference("rotated")
    esd = solve(mixture, EdgeNewton(tolerance=1e-6))
    peaks = (case["x"] * case["pdf"]).max(axis=1, keepdims=True)
    assert np.abs((esd.pdf(case["x"]) - case["pdf"]) * case["x"] / peaks).max() < 1e-6
    monkeypatch.setattr(mesh, "RATIONAL", mesh.POLYNOMIAL)
    assert len(esd.nodes) < 0.7 * len(solve(mixture, EdgeNewton(tolerance=1e-6)).nodes)


def test_a_commuting_approximation_saves_evaluations_in_a_batch(monkeypatch):
    populations = [covariances.toeplitz(48, rho) for rho in (0.2, 0.5, 0.8)]
    mixtures = [Mixture(populations, gamma=gamma) for gamma in (0.5, 2)]
    method = EdgeNewton(tolerance=1e-6)
    started = solve_many(mixtures, method)
    monkeypatch.setattr(survey, "APPROXIMATED_SIZE", 49)
    for warm, cold in zip(started, solve_many(mixtures, method), strict=True):
        same_law(cold, warm, tolerance=1e-6)
        assert warm.evaluations < 0.7 * cold.evaluations


@pytest.mark.parametrize("seed", [*range(260, 264), *range(270, 274), *range(290, 294)])
def test_a_poor_commuting_approximation_does_no_harm(seed, monkeypatch):
    monkeypatch.setattr(survey, "APPROXIMATED_SIZE", 2)
    check_seed(seed)


def test_running_out_of_rounds_is_reported(monkeypatch):
    monkeypatch.setattr(driver, "MAX_ROUNDS", 2)
    with pytest.warns(ConvergenceWarning, match="misses its mass"):
        esd = solve(reference("quiet-and-loud")[0])
    assert not esd.converged
    assert "NOT converged" in repr(esd)
    assert np.isfinite([esd.pdf(1.0), esd.cdf(1.0), esd.moment(1), esd.density.sum()]).all()


def test_newtons_trace_ends_on_the_axis():
    run = trace(Mixture([[1, 2]], gamma=0.5), 2.2)
    assert run.height[-1] == 0
    assert run.residual[-1] < 1e-8
    assert run.density == pytest.approx(density_of_atoms([2.2], [1, 2], [0.5] * 2, 0.5)[0])


def test_bad_arguments():
    mixture = Mixture([[1]], gamma=1)
    with pytest.raises(ValueError, match="tolerance is 0"):
        EdgeNewton(tolerance=0)
    with pytest.raises(ValueError, match="method is 'newton'"):
        solve(mixture, "newton")
    with pytest.raises(ValueError, match="device is 'tpu'"):
        solve(mixture, device="tpu")


def test_the_ripples_of_a_long_list_are_found_in_a_few_rounds(monkeypatch):
    monkeypatch.setattr(driver, "MAX_ROUNDS", 40)
    check(Mixture([np.geomspace(1, 100, 3000)], gamma=0.004), np.random.default_rng(0))
