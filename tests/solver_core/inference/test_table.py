import pickle
from collections import Counter

import numpy as np
import pytest

from solver_core import MisfitWarning, Mixture, detect_in_table, rows, solve
from solver_core.inference.noise.correlated import autoregressive_tests
from solver_core.inference.noise.singular import Singular
from solver_core.spectra.spectrum import top_edge_of
from tests.solver_core.inference.tables import TABLES, cells, signal

WORDS = {
    "heavy rows": "heavy-tailed rows",
    "heavy rows, wide": "heavy-tailed rows",
    "serial rows": "serially correlated rows",
    "oscillating rows": "serially correlated rows",
    "heavy serial rows": "heavy-tailed, serially correlated rows",
    "correlated columns": "correlated columns",
    "tall": "independent cells",
    "wide": "independent cells",
    "questionnaire": "independent cells",
}


def in_random_units(rng, data):
    return data * 10 ** rng.uniform(-3, 3, data.shape[1])


@pytest.mark.parametrize("rank", [0, 3])
@pytest.mark.parametrize("kind", TABLES)
def test_the_count_and_the_noise_over_many_draws(kind, rank):
    rng = np.random.default_rng(0)
    found = [detect_in_table(in_random_units(rng, TABLES[kind](rng, rank))) for _ in range(25)]
    assert np.mean([each.count == rank for each in found]) >= 0.8
    assert np.mean([each.reliable == ("columns" not in kind) for each in found]) >= 0.9
    assert all(np.sum(each.eigenvalues > each.cutoff) == each.count for each in found)
    # Columns with one or two cells that are not zero make the spectrum narrower than white noise's.
    assert found[0].misfit < (8 if kind == "rare genotypes" else 4)
    if kind in WORDS:
        assert Counter(each.noise for each in found)[WORDS[kind]] >= 22


@pytest.mark.parametrize("kind", ["tall", "wide", "heavy serial rows"])
def test_pure_noise_is_counted_about_as_often_as_the_level_says(kind):
    rng = np.random.default_rng(1)
    tables = [TABLES[kind](rng, 0) for _ in range(150)]
    for level in 0.3, 0.1:  # what a lax test does not count, a strict one does not either
        tables = [data for data in tables if detect_in_table(data, level=level).count]
        assert level / 5 <= len(tables) / 150 <= level + 2 * np.sqrt(level / 150)


def test_weak_components_in_white_noise_are_found():
    rng, shape = np.random.default_rng(0), (400, 100)
    tables = (signal(rng, shape, 3, 2.5) + rng.normal(size=shape) for _ in range(20))
    assert np.mean([detect_in_table(data).count == 3 for data in tables]) >= 0.8


@pytest.mark.parametrize("rank", [0, 3])
def test_poisson_counts_are_off_by_one_at_most(rank):
    rng = np.random.default_rng(0)
    for _ in range(15):
        rates = rng.uniform(0.5, 8, 100) * np.exp(signal(rng, (200, 100), rank) / 3)
        assert abs(detect_in_table(rng.poisson(rates)).count - rank) <= 1


def test_columns_that_are_nearly_always_zero_do_not_pair_up_by_chance():
    rng, rates = np.random.default_rng(0), np.geomspace(0.001, 1, 60)
    assert np.mean([detect_in_table(rng.poisson(rates, (1500, 60))).count for _ in range(20)]) < 0.2


@pytest.mark.parametrize(("shape", "rank"), [((100, 20), 1), ((100, 20), 10), ((30, 200), 4)])
def test_a_table_without_noise_has_its_rank(shape, rank):
    rng = np.random.default_rng(0)
    data = in_random_units(rng, signal(rng, shape, rank))
    found = detect_in_table(data)
    assert (found.count, found.reliable, found.noise) == (rank, rank <= 5, "no noise")
    assert found.overlaps == pytest.approx(1)
    assert found.strengths == pytest.approx(found.eigenvalues[:rank])
    assert found.scores @ found.loadings.T == pytest.approx(data - data.mean(axis=0))


@pytest.mark.parametrize("noise", ["learn", "independent"])
def test_units_rows_of_zeros_and_constant_columns_change_nothing(noise):
    rng = np.random.default_rng(0)
    data, units = TABLES["tall"](rng, 3) + 5, 10 ** rng.uniform(-150, 150, 40)
    plain = detect_in_table(data, noise=noise)
    padded = detect_in_table(np.pad(data * units, [(70, 0), (0, 2)]), noise=noise)
    assert (padded.count, padded.rows, padded.columns) == (plain.count, 199, 40)
    assert padded.eigenvalues == pytest.approx(plain.eigenvalues)
    assert padded.scores == pytest.approx(np.pad(plain.scores, [(70, 0), (0, 0)]))
    assert padded.loadings[:40] / units[:, None] == pytest.approx(plain.loadings)


def test_a_sparse_table_keeps_the_rows_of_zeros_that_chance_gives_it():
    data = np.random.default_rng(0).poisson(0.05, (500, 20))
    assert np.mean(~data.any(axis=1)) > 0.3
    assert detect_in_table(data).rows == 499


@pytest.mark.parametrize("noise", ["learn", "independent"])
@pytest.mark.parametrize("rank", [0, 2])
def test_classes_have_their_means_and_variances(rank, noise):
    rng, labels, counts = np.random.default_rng(0), np.arange(150) // 75, []
    for _ in range(40):
        errors = rng.normal(size=(150, 30)) * rng.lognormal(0, 0.4, (2, 30))[labels]
        data = rng.normal(size=(150, rank)) @ rng.normal(size=(rank, 30)) + errors
        data += 5 * rng.normal(size=(2, 30))[labels]
        counts.append(detect_in_table(in_random_units(rng, data), labels, noise=noise).count)
    assert np.mean(np.equal(counts, rank)) >= 0.85


@pytest.mark.parametrize(("shape", "rank"), [((200, 20), 0), ((200, 20), 3), ((40, 300), 2)])
def test_the_count_against_independent_cells(shape, rank):
    rng = np.random.default_rng(0)
    tables = (in_random_units(rng, cells(shape)(rng, rank)) for _ in range(40))
    counts = [detect_in_table(data, noise="independent").count for data in tables]
    assert np.mean(np.equal(counts, rank)) >= 0.85


def test_independent_cells_warn_of_heavy_rows_unless_their_variances_are_given():
    rng, variances = np.random.default_rng(0), rows.student(4, 300)
    data = cells((300, 60))(rng, 0) * np.sqrt(rng.permutation(variances))[:, None]
    with pytest.warns(MisfitWarning):
        wrong = detect_in_table(data, noise="independent")
    told = detect_in_table(data, row_variances=variances)
    assert (wrong.count > 5, wrong.reliable) == (True, False)
    assert (told.count, told.reliable, told.noise) == (0, True, "the given model")


@pytest.mark.parametrize("kind", ["heavy rows", "serial rows", "correlated columns", "complex"])
def test_loadings_and_scores_give_the_signal(kind):
    rng = np.random.default_rng(0)
    noise = TABLES[kind](rng, 0)
    truth = 20 * noise.std() * signal(rng, noise.shape, 2) * (1j if kind == "complex" else 1)
    found = detect_in_table(truth + noise + 7)
    error = found.scores @ found.loadings.T - (truth - truth.mean(axis=0))
    left, values, right = np.linalg.svd(truth + noise - (truth + noise).mean(axis=0))
    truncated = left[:, :2] * values[:2] @ right[:2] - (truth - truth.mean(axis=0))
    assert np.linalg.norm(error) < 1.1 * np.linalg.norm(truncated)
    assert found.scores.std(axis=0, ddof=1) == pytest.approx(1)


@pytest.mark.parametrize("kind", ["heavy serial rows", "correlated columns"])
def test_the_spectrum_is_that_of_the_learnt_noise_also_after_pickling(kind):
    found = pickle.loads(pickle.dumps(detect_in_table(TABLES[kind](np.random.default_rng(0), 3))))
    rest = found.eigenvalues[found.count :][::-1]
    assert found.spectrum.cdf(rest) == pytest.approx(np.linspace(0, 1, len(rest)), abs=0.06)


@pytest.mark.parametrize(("rho", "shape"), [(0, (400, 100)), (0.6, (400, 100)), (0.4, (100, 300))])
def test_the_closed_form_edge_of_autoregressive_columns_is_the_solvers(rho, shape):
    (count, size), rng = shape, np.random.default_rng(0)
    svd = Singular(rng.normal(size=shape) * np.sqrt(rows.serial(rho, size)), count)
    tests, values = autoregressive_tests(svd), svd.eigenvalues
    a = max(size * np.sum(values**2) / values.sum() ** 2 - (size - 1) / count, 1)
    model = Mixture([rows.serial(np.sqrt((a - 1) / (a + 1)), 4000)], gamma=size / count)
    edge = top_edge_of(solve(model))
    assert tests.edge[0] / tests.mean[0] == pytest.approx(edge.x, rel=1e-3)
    assert tests.width[0] / tests.mean[0] == pytest.approx(edge.width(size), rel=1e-3)


@pytest.mark.parametrize("noise", ["learn", "independent"])
def test_progress_rises_to_one_and_can_cancel(noise):
    data, shares = TABLES["tall"](np.random.default_rng(0), 3), []
    detect_in_table(data, noise=noise, progress=shares.append)
    assert shares == sorted(shares)
    assert (shares[0], shares[-1], len(set(shares)) > 3) == (0, 1, True)
    with pytest.raises(ZeroDivisionError):
        detect_in_table(data, noise=noise, progress=lambda share: 1 / (share < 0.1))


def test_any_small_table_gets_a_finite_answer():
    rng = np.random.default_rng(0)
    for _ in range(150):
        shape = rng.integers(2, 9), rng.integers(1, 9)
        data = rng.integers(-1, 2, shape) if rng.random() < 0.5 else rng.standard_cauchy(shape)
        if not np.ptp(data[data.any(axis=1)], axis=0).any() if data.any() else True:
            continue
        found = detect_in_table(data)
        assert found.count <= min(shape[0] - 1, shape[1])
        figures = [found.scale, found.cutoff, found.misfit, *found.p_values, *found.strengths]
        assert np.isfinite([*figures, *found.scores.flat, *found.loadings.flat]).all()


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        (np.ones((5, 3)), {}, "no column that varies"),
        (np.zeros((5, 3)), {}, "no column that varies"),
        (np.eye(5), {"noise": "white"}, "noise is 'white'"),
        (np.eye(5), {"level": 2}, "level"),
        ([[1, np.nan], [2, np.nan]], {}, "column 2 of X has no value"),
        ([[1, np.inf], [2, 3]], {}, "X has inf"),
        (np.eye(5), {"time_series": "no"}, "time_series is 'no'"),
    ],
)
def test_bad_arguments_are_named(data, options, cause):
    with pytest.raises(ValueError, match=cause):
        detect_in_table(data, **options)
