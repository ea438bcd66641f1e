import pickle
import re

import numpy as np
import pytest
from scipy import stats
from scipy.optimize import brentq

from solver_core import (
    ConvergenceWarning,
    EdgeNewton,
    MixAndMix,
    Mixture,
    critical_gammas,
    critical_values,
    detect,
    landscape,
    rows,
    simulate,
    simulate_spike,
    solve,
    solve_many,
)
from solver_core.model.mixture import panels_of
from tests.laws import exact_law_moments
from tests.random_mixtures import check_law

UNIFORM = stats.uniform(1, 9)


def midpoints(law, size):
    return law.ppf((np.arange(size) + 0.5) / size)


def uniform_map(u, gamma, low=1, high=10):
    """Silverstein and Choi's x(u) and x′(u) for a uniform law, in closed form."""
    logarithm = np.log((u - low) / (u - high)) / (high - low)
    slope = 1 + gamma * (2 * u * logarithm - 1 - u**2 / (u - low) / (u - high))
    return u + gamma * u * (u * logarithm - 1), slope


@pytest.mark.parametrize("gamma", [1e-6, 1e-4, 0.05, 0.5, 3])
def test_a_uniform_law_has_one_bulk_with_its_closed_form(gamma):
    esd = solve(Mixture([UNIFORM], gamma=gamma))
    ends = (-100, 1 - 1e-12), (10 + 1e-12, 100)
    turning = [brentq(lambda u: uniform_map(u, gamma)[1], *each, xtol=1e-14) for each in ends]
    assert esd.converged
    assert esd.support == pytest.approx(uniform_map(np.array([turning]), gamma)[0], rel=1e-10)
    for a in 1, 2.5, 9.99:
        b = brentq(lambda b, a=a: uniform_map(a + 1j * b, gamma)[0].imag, 1e-13, 100, xtol=1e-20)
        x = uniform_map(a + 1j * b, gamma)[0].real
        assert esd.pdf(x) == pytest.approx(b / (a * a + b * b) / (np.pi * gamma), rel=1e-6)


@pytest.mark.parametrize(
    "law",
    [
        stats.beta(0.3, 0.7, 1, 9),  # unbounded at both ends
        stats.beta(2, 5, 1, 9),  # with no turning point at the top
        stats.triang(0.3, 1, 4),
        stats.uniform(0, 1),
        stats.beta(0.5, 2),
    ],
    ids=lambda law: f"{law.dist.name}{law.args}",
)
@pytest.mark.parametrize("gamma", [0.01, 0.5])
def test_singular_ends_keep_the_exact_moments(law, gamma):
    esd, (low, high) = solve(Mixture([law], gamma=gamma)), law.support()
    assert esd.converged
    assert len(esd.support) == 1
    assert (esd.support[0, 0] == 0) == (low == 0)
    exact = [law.mean(), law.moment(2) + gamma * law.mean() ** 2]
    assert [esd.moment(1), esd.moment(2)] == pytest.approx(exact, rel=1e-8)
    assert esd.support[0, 1] > high


def test_an_edge_without_a_turning_point_is_the_image_of_the_laws_end():
    # For beta(2, 5), E[t/(1 − t)] = 2/4.
    esd = solve(Mixture([stats.beta(2, 5)], gamma=0.5))
    assert esd.support[0, 1] == pytest.approx(1 + 0.5 * 2 / 4, rel=1e-8)


def advice(law, gamma):
    with pytest.warns(ConvergenceWarning, match="tail is too faint"):
        esd = solve(Mixture([law], gamma=gamma))
    assert not esd.converged
    return esd.message


def test_the_advice_on_a_faint_upper_tail_works():
    message = advice(stats.truncpareto(1.5, 1e6), 1e-3)
    (cut,) = re.findall(r"Truncate populations\[0\] above (\S+)\.$", message)
    assert float(cut) > 1e3
    assert solve(Mixture([stats.truncpareto(1.5, float(cut))], gamma=1e-3)).converged


def test_both_remedies_for_a_faint_lower_tail_work():
    message = advice(stats.uniform(0, 1), 1e-5)
    ((cut, tolerance),) = re.findall(r"below (\S+), or raise tolerance to (\S+)\.$", message)
    looser = EdgeNewton(tolerance=float(tolerance))
    assert solve(Mixture([stats.uniform(0, 1)], gamma=1e-5), looser).converged
    assert solve(Mixture([stats.uniform(float(cut), 1)], gamma=1e-5)).converged


def histogram(counts, edges):
    return stats.rv_histogram((counts, np.array(edges, float)), density=False)


def uniforms(weights, *parts):
    return stats.Mixture([stats.Uniform(a=a, b=b) for a, b in parts], weights=weights)


@pytest.mark.parametrize(
    "law",
    [
        histogram([0, 1, 2, 0], [0, 1, 4, 10, 50]),
        histogram([0, 0, 3, 0], [-7, -1, 1, 10, 10.001]),
        histogram([0, 9, 0], [-2, 0, 3, 1e6])(loc=1, scale=3),
        histogram(np.pad(np.ones(450), [50, 500]), np.linspace(0, 20, 1001)),
        uniforms([0, 1.0, 0], (0, 0.5), (1, 10), (20, 30)),
        stats.Mixture([stats.Normal(), stats.Uniform(a=1, b=10)], weights=[0, 1.0]),
        stats.truncate(stats.Uniform(a=-5, b=10), 1, 99),
    ],
)
def test_the_support_is_where_the_law_has_mass(law):
    ends = (-100, 1 - 1e-12), (10 + 1e-12, 100)
    turning = [brentq(lambda u: uniform_map(u, 0.1)[1], *each, xtol=1e-14) for each in ends]
    esd = solve(Mixture([law], gamma=0.1))
    assert esd.converged
    assert esd.support == pytest.approx(uniform_map(np.array([turning]), 0.1)[0], rel=1e-10)


@pytest.mark.parametrize(
    ("law", "ends"),
    [
        (histogram([0, 1, 0], [0, 1, 1.0001, 20]), [1, 1.0001]),
        (histogram([1, 0, 1e-8, 0], [1, 3, 13, 13.1, 20]), [1, 13.1]),
        (
            stats.Mixture([stats.truncate(stats.Normal(), 1, 3), stats.Normal()], weights=[1.0, 0]),
            [1, 3],
        ),
    ],
)
def test_the_mass_ends_at_a_tall_bin_a_faint_bin_or_a_truncation(law, ends):
    values = panels_of(Mixture([law], gamma=0.1)).values
    assert [values.min(), values.max()] == pytest.approx(ends, rel=1e-12)


@pytest.mark.parametrize("share", [0.5, 0.7])
def test_empty_inner_parts_leave_the_edges_of_the_inverse_map(share):
    def x_and_slope(u):
        pieces = np.array([uniform_map(u, 1e-3, *piece) for piece in [(1, 3), (10, 20)]])
        return [share, 1 - share] @ pieces

    ends = (0, 1 - 1e-12), (3 + 1e-12, 6), (6, 10 - 1e-12), (20 + 1e-12, 30)
    edges = [x_and_slope(brentq(lambda u: x_and_slope(u)[1], *each))[0] for each in ends]
    for law in (
        histogram([share, 0, 0, 1 - share], [1, 3, 4, 10, 20]),
        uniforms([share, 0, 1 - share], (1, 3), (5, 6), (10, 20)),
    ):
        esd = solve(Mixture([law], gamma=1e-3))
        assert esd.converged
        assert esd.support.ravel() == pytest.approx(edges, rel=1e-10)
        assert esd.masses == pytest.approx([share, 1 - share], abs=1e-12)


@pytest.mark.parametrize("samples", [600, 100_000])
@pytest.mark.parametrize("spacing", [np.linspace, np.geomspace])
def test_a_thousand_bins_keep_their_moments_at_a_panel_each(samples, spacing):
    values = np.random.default_rng(0).triangular(1, 2, 5, samples)
    counts, edges = np.histogram(values, spacing(0.9, 5.2, 1001))
    mixture = Mixture([histogram(counts, edges), [2, 3]], gamma=0.5)
    assert len(panels_of(mixture).shares) < 1.2 * np.count_nonzero(counts)
    esd, low, high = solve(mixture.replace(weights=[1, 0])), edges[:-1], edges[1:]
    mean, square = [(low + high) / 2, (low**2 + low * high + high**2) / 3] @ (counts / samples)
    assert esd.converged
    assert [esd.moment(1), esd.moment(2)] == pytest.approx([mean, square + mean**2 / 2], rel=1e-8)


@pytest.mark.parametrize(
    ("law", "classic"),
    [
        (stats.truncate(stats.Normal(mu=5, sigma=2), 1, 9), stats.truncnorm(-2, 2, 5, 2)),
        (stats.truncate(stats.Normal(mu=1, sigma=2), 0, 5), stats.truncnorm(-0.5, 2, 1, 2)),
        (stats.truncate(stats.Normal(), 9, 10), stats.truncnorm(9, 10)),
        (2 * stats.truncate(stats.Normal(), -1, 2) + 3, stats.truncnorm(-1, 2, 3, 2)),
        (
            stats.truncate(stats.make_distribution(stats.pareto)(b=1.5), ub=50),
            stats.truncpareto(1.5, 50),
        ),
        (stats.exp(stats.Uniform(a=0, b=2)), stats.loguniform(1, np.exp(2))),
    ],
)
def test_scipys_newer_laws_have_the_moments_of_the_classic_ones(law, classic):
    esd = solve(Mixture([law], gamma=0.1))
    exact = [classic.mean(), classic.moment(2) + 0.1 * classic.mean() ** 2]
    assert (esd.converged, len(esd.support)) == (True, 1)
    assert [esd.moment(1), esd.moment(2)] == pytest.approx(exact, rel=1e-8)


@pytest.mark.parametrize(
    ("populations", "options"),
    [
        ([UNIFORM, stats.uniform(0, 1)], {}),
        ([stats.beta(3, 2), [1, 3]], {"weights": [9, 1]}),
        ([stats.beta(0.8, 1)], {}),
        ([stats.triang(0)], {"row_variances": [0.5, 2]}),
        ([stats.truncexpon(5)], {}),
    ],
)
def test_a_law_that_reaches_zero_in_a_square_table(populations, options):
    esd = solve(Mixture(populations, gamma=1, **options))
    assert (esd.converged, esd.atom, esd.support[0, 0]) == (True, 0, 0)
    assert [esd.moment(1), esd.moment(2)] == pytest.approx(exact_law_moments(esd.mixture), 1e-8)
    if len(populations) == 1:  # the determinant of a square table is a product
        rows_part = np.mean(np.log(options.get("row_variances", 1)))
        exact = populations[0].expect(np.log) + rows_part - 1
        assert esd.expect(np.log) == pytest.approx(exact, abs=1e-6)


def test_a_gap_parts_the_atom_from_a_law_that_reaches_zero():
    gamma = 1.000001
    turning = brentq(lambda u: uniform_map(u, gamma, 0, 1)[1], -1, -1e-20, xtol=1e-25)
    esd = solve(Mixture([stats.uniform(0, 1)], gamma=gamma))
    assert esd.support[0, 0] == pytest.approx(uniform_map(turning, gamma, 0, 1)[0], 1e-3, 0)


def test_a_gap_in_a_law_closes_where_the_inverse_map_says():
    law = stats.rv_histogram(([1, 0, 1], [1, 2, 5, 6]), density=False)
    u = np.linspace(2.1, 4.9, 20_001)
    decline = [1 - uniform_map(u, 1, *piece)[1] for piece in [(1, 2), (5, 6)]]
    critical = 2 / np.min(np.sum(decline, axis=0))
    assert solve(Mixture([law], gamma=0.99 * critical)).masses == pytest.approx([0.5, 0.5])
    assert critical_gammas(Mixture([law], gamma=1), 0.1, 0.9) == pytest.approx([critical], 1e-6)


def test_critical_values_follow_a_parameter_of_a_law():
    def family(width, size=None):
        law = stats.uniform(1, width)
        populations = (
            [midpoints(law, size), np.repeat([1, 20], size // 2)] if size else [law, [1, 20]]
        )
        return Mixture(populations, gamma=0.2, weights=[2, 1])

    (found,) = critical_values(family, 1, 40)
    bulks = [len(solve(family(found * factor, 1000)).support) for factor in (0.99, 1.01)]
    assert bulks == [2, 1]


@pytest.fixture(scope="module")
def law_and_comb():
    """At this γ, so fine a comb has the laws' spectrum to six digits."""
    laws = [UNIFORM, stats.loguniform(0.5, 4), stats.beta(1, 0.5, 2, 3)]
    options = {"gamma": 0.4, "weights": [3, 1, 0, 2], "row_variances": rows.serial(0.4, 5)}
    comb = [*(midpoints(law, 4000) for law in laws), np.repeat([2.0, 60], [3000, 1000])]
    mixture = Mixture([*laws, [2, 60]], multiplicities=[3, 1], **options)
    return solve(mixture), solve(Mixture(comb, **options))


def test_laws_and_lists_answer_all_that_a_comb_does(law_and_comb):
    esd, comb = law_and_comb
    esd, x = pickle.loads(pickle.dumps(esd)), comb.ppf([0.1, 0.5, 0.9])
    answers = [
        lambda s: s.support,
        lambda s: [s.pdf(x), s.cdf(x), s.stieltjes(x + 0.01j)],
        lambda s: [s.parts(x), s.variances(x)],
        lambda s: [s.expect(np.log), s.threshold, s.largest(100).ppf(0.95)],
        lambda s: [s.outliers(90).x, s.outliers(90).overlap],
        lambda s: s.outliers(90, np.arange(4000)).x,
    ]
    for answer in answers:
        assert np.array(answer(esd)) == pytest.approx(np.array(answer(comb)), rel=1e-5)
    assert [esd.moment(1), esd.moment(2)] == pytest.approx(exact_law_moments(esd.mixture), 1e-8)


def test_simulation_and_the_papers_method_agree(law_and_comb):
    esd, _ = law_and_comb
    values = np.sort(simulate(esd.mixture, size=200, draws=2, rng=0), axis=None)
    assert esd.cdf(values) == pytest.approx(np.linspace(0, 1, 400), abs=0.02)
    spiked = simulate_spike(esd.mixture, 200, size=200, draws=8, rng=0)
    assert spiked.x.mean() == pytest.approx(esd.outliers(200).x[-1], rel=0.05)
    mixture = Mixture([UNIFORM], gamma=1e-3)
    paper, x = solve(mixture, MixAndMix()), np.linspace(1.1, 9.9, 9)
    assert paper.converged
    assert paper.pdf(x) == pytest.approx(solve(mixture).pdf(x), rel=0.01)


def test_a_law_serves_as_a_noise_model_and_has_a_landscape():
    noise = Mixture([UNIFORM], gamma=0.5)
    found = detect(3 * simulate(noise, size=100, field="real", rng=0)[0], 200, noise)
    assert (found.count, found.reliable, found.scale) == (0, True, pytest.approx(3, rel=0.05))
    assert found.spectrum.support == pytest.approx(found.scale * solve(noise).support)
    surface = landscape(noise, 4 + 0.01j, size=21)
    e = surface.real + 1j * surface.imag[:, None]
    c = 1 / (1 + 0.5 * e)
    u = (4 + 0.01j) / c
    g = (1 + u * np.log((10 - u) / (1 - u)) / 9) / c
    assert 10**surface.values == pytest.approx(np.abs(g - e) ** 2, rel=1e-6)


def test_different_laws_share_a_batch():
    mixtures = [Mixture([law], gamma=0.1) for law in (UNIFORM, stats.loguniform(1, 100))]
    for together, mixture in zip(solve_many(mixtures), mixtures, strict=True):
        assert together.support == pytest.approx(solve(mixture).support, rel=1e-12)
        assert together.moment(2) == pytest.approx(exact_law_moments(mixture)[1], rel=1e-8)


def test_next_to_a_matrix_a_law_is_sampled_and_stays_readable():
    matrix = np.array([[2.0, 1], [1, 2]])
    mixture = Mixture([UNIFORM, matrix], gamma=0.1)
    assert mixture.populations[0] is UNIFORM
    sampled = Mixture([[3.25, 7.75], matrix], gamma=0.1)
    assert solve(mixture.replace(weights=[1, 1])).support == pytest.approx(solve(sampled).support)


def test_scipys_newer_distributions_and_a_bare_law_are_taken():
    exact = solve(Mixture([UNIFORM], gamma=0.5)).support
    for populations in [UNIFORM, *([[stats.Uniform(a=1, b=10)]] * hasattr(stats, "Uniform"))]:
        assert solve(Mixture(populations, gamma=0.5)).support == pytest.approx(exact)


@pytest.mark.parametrize(
    ("law", "remedy"),
    [
        (stats.expon(), "no upper bound.*truncexpon"),
        (stats.uniform(-1, 3), "negative values.*shift it"),
        (stats.binom(5, 0.5), "discrete.*multiplicities"),
        (stats.poisson(2), "discrete"),
        (stats.exp(stats.Normal()), "no upper bound.*truncate"),
        (stats.beta, "freeze it"),
        (stats.beta(-1, 2), "invalid parameters"),
        (stats.uniform([1, 2], 1), "arrays as parameters"),
    ],
)
def test_a_law_that_cannot_serve_is_refused_with_the_remedy(law, remedy):
    with pytest.raises(ValueError, match=rf"populations\[1\].*{remedy}"):
        Mixture([[1], law], gamma=0.5)


@pytest.mark.skipif(not hasattr(stats, "Binomial"), reason="it came with SciPy 1.16")
def test_a_discrete_law_of_the_newer_kind_is_refused():
    with pytest.raises(ValueError, match="discrete"):
        Mixture([stats.Binomial(n=5, p=0.5)], gamma=0.5)


def test_multiplicities_need_a_list():
    with pytest.raises(ValueError, match="every population is a law"):
        Mixture([UNIFORM], gamma=0.5, multiplicities=[1, 2])


@pytest.mark.parametrize("seed", range(6))
def test_seeded_laws(seed):
    check_law(np.random.default_rng(seed))


@pytest.mark.parametrize("power", [0.3, 0.4, 0.45])
def test_much_mass_near_zero_forms_no_bulk_of_its_own(power):
    law = stats.beta(power, 2, 0, 9)
    esd = solve(Mixture([law], gamma=0.1))
    assert (esd.converged, len(esd.support), esd.support[0, 0]) == (True, 1, 0)
    assert esd.moment(2) == pytest.approx(law.moment(2) + 0.1 * law.mean() ** 2, rel=1e-7)
