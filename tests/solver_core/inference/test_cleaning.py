"""Cleaning tables as people have them, against the covariance that made them."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter
from sklearn.covariance import LedoitWolf

from explorer.scenario.presets import ASSETS
from solver_core import ScaleWarning, clean_covariance, fit_table
from solver_core.inference.covariance.centred import Centred
from solver_core.inference.covariance.recording import recording
from solver_core.inference.observations import observations
from solver_core.inference.repeats import distinct_rows

pytestmark = pytest.mark.filterwarnings("error")


def normal(rng, shape, field=float):
    return (
        rng.normal(size=shape)
        if field is float
        else rng.normal(size=(*shape, 2)) @ [1, 1j] / 2**0.5
    )


def mixing(rng, size, field=float):
    """A root of a covariance with two factors above a decade of noise, and that covariance."""
    values = np.r_[np.geomspace(0.2, 2, size - 2), 8, 25]
    root = values[:, None] ** 0.5 * np.linalg.qr(normal(rng, (size, size), field)).Q
    return root, root.T @ root.conj()


def autoregressive(rng, rows, columns, coefficients):
    """Independent series of variance 1."""
    denominator = np.append(1, -np.array(coefficients))
    gain = np.linalg.norm(lfilter([1], denominator, np.eye(1, 500)[0]))
    noise = normal(rng, (rows + 500, columns), complex if np.iscomplexobj(denominator) else float)
    return lfilter([1 / gain], denominator, noise, axis=0)[500:]


def loss(estimate, truth):
    """The expected −2 log-likelihood a column, beyond that of the truth."""
    ratios = np.linalg.eigvals(np.linalg.solve(estimate, truth)).real
    return np.mean(ratios - np.log(ratios) - 1)


def is_serial(data):
    """What `serial_order` reports, without the cost of a fit."""
    return recording(Centred(observations(data, None, None, None, False, 1000))) is not None


@pytest.mark.parametrize(
    ("rows", "columns", "coefficients"),
    [
        (150, 40, [0.95]),
        (150, 40, [-0.7]),
        (150, 40, [1.2, -0.5]),
        (50, 90, [0.7]),
        (100, 30, [0.8j]),
    ],
)
def test_a_recording_is_cleaned_nearly_as_well_as_independent_rows(rows, columns, coefficients):
    rng, losses = np.random.default_rng(0), np.zeros(2)
    for _ in range(4):
        series = autoregressive(rng, rows, columns, coefficients)
        field = complex if np.iscomplexobj(series) else float
        root, truth = mixing(rng, columns, field)
        found = fit_table(series @ root)
        assert found.serial_order == len(coefficients)
        independent = clean_covariance(normal(rng, series.shape, field) @ root)
        losses += [loss(found.covariance, truth), loss(independent, truth)]
    assert losses[0] < 1.3 * losses[1]


@pytest.mark.filterwarnings("ignore::solver_core.ConvergenceWarning")
def test_slow_factors_over_faster_noise_keep_their_variance():
    """One filter for all directions would remove most of it."""
    rng, shares, losses = np.random.default_rng(0), [], np.zeros(2)
    for _ in range(6):
        root, truth = mixing(rng, 40)
        series = np.hstack(
            [autoregressive(rng, 300, n, [rho]) for n, rho in [(38, 0.5), (2, 0.93)]]
        )
        data = series @ root
        matrix = clean_covariance(data)
        shares.append(np.linalg.eigvalsh(matrix)[-1] / np.linalg.eigvalsh(np.cov(data.T))[-1])
        losses += [loss(matrix, truth), loss(LedoitWolf().fit(data).covariance_, truth)]
    assert min(shares) > 0.7
    assert losses[0] < 0.8 * losses[1]


@pytest.mark.parametrize(("classes", "size", "columns"), [(3, 50, 4), (30, 5, 60), (8, 12, 200)])
def test_sorted_and_heavy_tailed_rows_are_no_recording(classes, size, columns):
    rng, alarms = np.random.default_rng(0), 0
    for _ in range(20):
        data = rng.normal(size=(classes * size, columns))
        by_class = data + 2 * rng.normal(size=(classes, columns)).repeat(size, axis=0)
        by_column = by_class[np.argsort(by_class[:, 0])]
        heavy = data / np.sqrt(rng.chisquare(3, (len(data), 1)))
        alarms += sum(map(is_serial, (data, by_class, by_column, heavy)))
    assert alarms <= 1


@pytest.mark.parametrize("sizes", [[6] * 20, [2] * 50, [1] * 15 + [3] * 10 + [30] * 2])
def test_repeats_of_subjects_add_to_what_one_row_of_each_tells(sizes):
    rng, losses = np.random.default_rng(0), np.zeros(3)
    for _ in range(4):
        root, truth = mixing(rng, 50)
        groups = rng.permutation(np.arange(len(sizes)).repeat(sizes))
        own, noise = rng.normal(size=(len(sizes), 50)), rng.normal(size=(len(groups), 50))
        data = (0.8**0.5 * own[groups] + 0.2**0.5 * noise) @ root
        one_each = data[np.unique(groups, return_index=True)[1]]
        guesses = clean_covariance(data, groups=groups), clean_covariance(one_each)
        losses += [loss(guess, truth) for guess in (*guesses, LedoitWolf().fit(data).covariance_)]
    assert losses[0] < 1.05 * losses[1]
    assert losses[0] < 0.6 * losses[2]


def test_a_subject_for_each_row_changes_nothing():
    data = np.random.default_rng(0).normal(size=(30, 8))
    assert np.array_equal(clean_covariance(data, groups=np.arange(30)), clean_covariance(data))


@pytest.mark.parametrize("shape", [(60, 8), (30, 70)])
def test_whole_weights_are_repeats_and_only_their_ratios_matter(shape):
    rng = np.random.default_rng(0)
    data, weights = rng.normal(size=shape) @ mixing(rng, shape[1])[0], rng.integers(0, 6, shape[0])
    repeated = fit_table(rng.permutation(data.repeat(weights, axis=0)))
    assert repeated.repeated_rows == weights.sum() - np.count_nonzero(weights)
    data[weights == 0] = np.nan
    weighted = clean_covariance(data, sample_weight=weights / 7)
    assert weighted == pytest.approx(repeated.covariance, abs=1e-5)


def test_with_many_rows_the_options_give_the_plain_formulas():
    rng = np.random.default_rng(0)
    data, weights = rng.normal(size=(4000, 3)) * [1, 2, 4] + 1, np.repeat([1, 5], 2000)
    data[2000:] *= 2
    weighted = clean_covariance(data, sample_weight=weights)
    assert weighted == pytest.approx(np.cov(data.T, aweights=weights), rel=0.02, abs=0.02)
    about_zero = clean_covariance(data, assume_centered=True)
    assert about_zero == pytest.approx(data.T @ data / 4000, rel=0.02)


def test_unequal_weights_are_not_taken_for_structure():
    rng = np.random.default_rng(0)
    weights = 0.5 ** (np.arange(150) / 20)
    matrices = [clean_covariance(x, sample_weight=weights) for x in rng.normal(size=(6, 150, 60))]
    assert np.mean([loss(matrix, np.eye(60)) for matrix in matrices]) < 0.01


@pytest.mark.parametrize(("copies", "decimals"), [(1, 16), (1, 1), (30, 2)])
def test_rows_entered_twice_do_no_harm(copies, decimals):
    rng = np.random.default_rng(0)
    for data in rng.normal(size=(4, 30, 150)):
        found = fit_table(rng.permutation(np.vstack([data, data[:copies].round(decimals)])))
        assert found.repeated_rows == copies
        assert found.cleaned == pytest.approx(1, abs=0.3)


@pytest.mark.parametrize("columns", [1, 4, 25])
def test_discrete_rows_that_recur_by_chance_count_each_time(columns):
    rng = np.random.default_rng(0)
    data = rng.integers(0, 5, (400, columns)) * (rng.random((400, 1)) < 0.6)
    found = fit_table(data)
    assert found.repeated_rows == 0
    assert found.cleaned.sum() == pytest.approx(data.var(axis=0, ddof=1).sum(), rel=0.03)


@pytest.mark.parametrize(("rows", "columns", "field"), [(120, 20, float), (100, 15, complex)])
def test_gaps_cost_far_less_than_filling_in_the_means(rows, columns, field):
    rng, losses = np.random.default_rng(0), np.zeros(3)
    for _ in range(2):
        root, truth = mixing(rng, columns, field)
        data = normal(rng, (rows, columns), field) @ root
        holed = np.where(rng.random(data.shape) < 0.25, np.nan, data)
        filled = np.where(np.isnan(holed), np.nanmean(holed, axis=0), data)
        losses += [loss(clean_covariance(table), truth) for table in (holed, data, filled)]
    assert losses[0] - losses[1] < 0.6 * (losses[2] - losses[1])


@pytest.mark.parametrize("field", [float, complex])
def test_gaps_in_a_wide_table_keep_its_factor_and_its_noise(field):
    rng = np.random.default_rng(0)
    data = normal(rng, (30, 200), field) + 2 * normal(rng, (30, 1), field) * normal(
        rng, (200,), field
    )
    whole = fit_table(data).cleaned
    holed = fit_table(np.where(rng.random(data.shape) < 0.2, np.nan, data)).cleaned
    assert holed[[0, -1]] == pytest.approx(whole[[0, -1]], rel=0.1)


def test_every_kind_of_gap_gives_the_same_answer_and_reports_its_progress():
    data, done = np.random.default_rng(0).normal(size=(200, 4)), []
    data[3, 1] = np.nan
    found = fit_table(data, progress=done.append)
    assert found.missing_cells == 1
    assert done == sorted(done)
    assert len({round(share, 1) for share in done}) > 5
    assert done[-1] == 1
    masked = np.ma.masked_equal(np.nan_to_num(data, nan=-99), -99)
    frame = pd.DataFrame(data).astype("Float64")
    for table in masked, frame, frame.to_numpy():
        assert clean_covariance(table) == pytest.approx(found.covariance, abs=1e-9)


@pytest.mark.parametrize("field", [float, complex])
def test_all_options_combine(field):
    rng, units = np.random.default_rng(0), np.geomspace(1e-3, 1e3, 12)
    root, truth = mixing(rng, 12, field)
    groups = np.arange(150).repeat(3)
    data = (normal(rng, (150, 12), field)[groups] + normal(rng, (450, 12), field)) @ root / 2**0.5
    labels, weights = np.arange(450) % 2, rng.uniform(0.5, 2, 450)
    holed = np.where(rng.random(data.shape) < 0.05, np.nan, data + 30 * labels[:, None]) * units
    matrix = clean_covariance(holed, labels, standardize=True, groups=groups, sample_weight=weights)
    assert loss(matrix / np.outer(units, units), truth) < 0.05


def test_a_near_cash_asset_is_warned_of_and_kept_by_standardising():
    rng = np.random.default_rng(0)
    returns = 0.01 * (rng.normal(size=(60, 100)) + rng.normal(size=(60, 1)))
    clean_covariance(returns * rng.uniform(0.5, 2, 100))  # any warning is an error here
    returns[:, 7] /= 30
    frame = pd.DataFrame(returns).rename(columns={7: "cash"})
    with pytest.warns(ScaleWarning, match="the column 'cash'.*standardize=True") as caught:
        clean_covariance(frame)
    assert caught[0].filename == __file__
    variances = clean_covariance(frame, standardize=True).diagonal()
    assert variances[7] == pytest.approx(returns[:, 7].var(), rel=0.3)


@pytest.mark.parametrize(("offset", "columns"), [(0, 20), (3000, 20), (0, 4)])
def test_an_exact_relation_is_found_in_single_precision(offset, columns):
    data = np.random.default_rng(0).normal(size=(200, columns))
    data = data - data.mean(axis=1, keepdims=True) + offset
    double, single = (fit_table(table) for table in (data, data.astype("f4")))
    assert np.count_nonzero(single.sample) == columns - 1
    assert single.cleaned == pytest.approx(double.cleaned, rel=0.01)


@pytest.mark.filterwarnings("ignore::solver_core.ScaleWarning")
@pytest.mark.parametrize(
    ("shape", "gaps", "options"),
    [
        ((30, 60), 0, {}),
        ((80, 20), 0, {"standardize": True}),
        ((40, 35), 0.01, {}),
        ((40, 50), 0, {"groups": np.arange(40) // 2, "labels": np.arange(40) % 2}),
    ],
)
def test_constant_columns_change_nothing(shape, gaps, options):
    rng = np.random.default_rng(0)
    data = rng.normal(size=shape) * np.linspace(1, 3, shape[1])
    data[rng.random(shape) < gaps] = np.nan
    padded = np.insert(data, np.arange(10), 7.0, axis=1)
    plain, found = fit_table(data, **options), fit_table(padded, **options)
    varies = np.nanstd(padded, axis=0) > 0
    assert found.covariance[np.ix_(varies, varies)] == pytest.approx(plain.covariance)
    assert found.eigenvalues == pytest.approx(np.pad(plain.eigenvalues, (10, 0)))
    assert found.spectrum.support == pytest.approx(plain.spectrum.support)


def test_rows_that_only_share_their_largest_cells_are_no_copies():
    rng = np.random.default_rng(0)
    coded = rng.normal(size=(300, 200))
    coded[:2, :190] = -999
    tables = [
        pd.read_csv(ASSETS / "samples/digits.csv").select_dtypes("number"),
        coded,
        *rng.poisson(0.05, (3, 400, 20)),
        *(rng.normal(size=(3, 300, 40)) * (rng.random((3, 300, 40)) < 0.03)),
    ]
    for table in tables:
        assert len(distinct_rows(observations(table, None, None, None, False, 1000))[0]) == len(
            table
        )


def test_rows_that_are_no_time_series_are_cleaned_alike_in_any_order():
    rng = np.random.default_rng(0)
    data = autoregressive(rng, 100, 10, [0.8]) * np.linspace(1, 3, 10)
    told = fit_table(data, time_series=False)
    assert (fit_table(data).serial_order, told.serial_order) == (1, 0)
    assert told.covariance == pytest.approx(clean_covariance(rng.permutation(data)))


ROWS = np.random.default_rng(0).normal(size=(4, 3))
HOLED = np.where([[0], [0], [1], [0]], np.nan, ROWS)


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (HOLED, {}, "row 3 of X has no value"),
        (HOLED.T, {}, "column 3 of X has no value"),
        (pd.DataFrame(HOLED, list("abcd")), {}, "the row 'c' of X has no value"),
        (pd.DataFrame(HOLED, list("abcd")).T, {}, "the column 'c' of X has no value"),
        (np.nan_to_num(HOLED, nan=np.inf), {}, "X has inf"),
        (ROWS, {"groups": [1, 2]}, "groups has shape"),
        (ROWS, {"groups": [1, 1, 1, 1]}, "groups has one subject"),
        (ROWS, {"groups": [1, None, 2, 2]}, "groups has no value in row 2"),
        (ROWS, {"sample_weight": [1, -1, 1, 1]}, "sample_weight.*negative"),
        (ROWS, {"sample_weight": [0, 0, 0, 0]}, "sample_weight.*zero"),
        (ROWS, {"sample_weight": [0, 1, 0, 0]}, "sample_weight leaves"),
        (ROWS, {"standardize": "no"}, "standardize is 'no'"),
    ],
)
def test_bad_input_is_refused_by_name(table, options, message):
    with pytest.raises(ValueError, match=message):
        clean_covariance(table, **options)
