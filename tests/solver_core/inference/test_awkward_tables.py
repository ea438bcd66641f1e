"""Copies, gaps, glitches and exact relations: the count stays right, or says that it is a guide."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy.signal import resample
from sklearn.datasets import load_digits

from solver_core import MisfitWarning, denoise, detect, detect_in_table
from tests.solver_core.inference.tables import TABLES, planted, signal

pytestmark = pytest.mark.filterwarnings("ignore::solver_core.MisfitWarning")
COUNTS = {
    "learnt": detect_in_table,
    "independent": lambda data: detect_in_table(data, noise="independent"),
    "eigenvalues": lambda data: detect(np.linalg.eigvalsh(data.T @ data / len(data)), len(data)),
    "white": lambda data: denoise(data, full_output=True)[1],
    "denoised": lambda data: denoise(data, "learn", full_output=True)[1],
}


def noisy(rng, *shape):
    return planted(rng, shape, 3)[1]


def rows_twice(data, copies):
    return np.vstack([data, data[:copies]])


def holed(rng, data, share):
    return np.where(rng.random(data.shape) < share, np.nan, data)


def projected(rng, columns, removed):
    data, frame = noisy(rng, 400, columns), np.linalg.qr(rng.normal(size=(columns, removed))).Q
    return data - data @ frame @ frame.T


def interpolated(rng, side):
    coarse = noisy(rng, side**2, 40).reshape(side, side, 40)
    return resample(resample(coarse, 2 * side, axis=0), 2 * side, axis=1).reshape(-1, 40)


def with_column(data, make):
    return np.column_stack([data, make(data)])


COPIES = {
    "a row of a wide table": lambda rng: rows_twice(noisy(rng, 40, 200), 1),
    "all rows": lambda rng: rows_twice(noisy(rng, 300, 20), 300),
    "a column": lambda rng: with_column(noisy(rng, 200, 30), lambda data: data[:, 0]),
    "all columns": lambda rng: np.tile(noisy(rng, 200, 20), 2),
}
RELATIONS = COPIES | {
    "a total": lambda rng: with_column(noisy(rng, 200, 30), lambda data: data.sum(axis=1)),
    "a column five times": lambda rng: with_column(noisy(rng, 200, 30), lambda x: x[:, [0] * 4]),
    "projected, float32": lambda rng: projected(rng, 24, 6).astype("f4"),
    "mostly projected, float32": lambda rng: projected(rng, 24, 16).astype("f4"),
    "projected, two decimals": lambda rng: projected(rng, 24, 6).round(2),
    "interpolated": lambda rng: interpolated(rng, 5),
    "much interpolated, float32": lambda rng: interpolated(rng, 3).astype("f4"),
}


@pytest.mark.parametrize("kind", RELATIONS)
def test_exact_relations_make_no_wrong_count_reliable(kind):
    rng = np.random.default_rng(0)
    tables = [RELATIONS[kind](rng) for _ in range(5)]
    for name, count in COUNTS.items():
        wrong = [found.count for found in map(count, tables) if found.reliable and found.count != 3]
        assert wrong in ([], [4]), name


def in_a_block(data):
    data[: len(data) // 3, : data.shape[1] // 3] = np.nan
    return data


def with_gaps(kind, share):
    return lambda rng: holed(rng, TABLES[kind](rng, 3), share)


ALLOWED_FOR = COPIES | {
    "a column in other units, rounded": lambda rng: with_column(
        noisy(rng, 200, 30), lambda data: (32 - 1.8 * data[:, 0]).round(1)
    ),
    "a questionnaire twice": lambda rng: rows_twice(TABLES["questionnaire"](rng, 3), 400),
    "genotypes twice, with gaps": lambda rng: holed(
        rng, rng.permutation(rows_twice(TABLES["rare genotypes"](rng, 3), 5)), 0.03
    ),
    "a block of gaps": lambda rng: in_a_block(TABLES["tall"](rng, 3)),
    "uneven gaps": lambda rng: holed(rng, TABLES["wide"](rng, 3), rng.beta(1, 5, (40, 1))),
    **{
        f"gaps, {kind}": with_gaps(kind, 0.2)
        for kind in ("narrow", "faint noise", "complex", "heavy rows", "serial rows")
    },
}


@pytest.mark.parametrize("kind", ALLOWED_FOR)
def test_copies_and_gaps_leave_the_count_right_and_reliable(kind):
    rng = np.random.default_rng(0)
    found = [detect_in_table(ALLOWED_FOR[kind](rng)) for _ in range(12)]
    assert sum(each.count == 3 and each.reliable for each in found) >= 10
    assert all(abs(each.count - 3) <= 1 for each in found)


@pytest.mark.parametrize("noise", ["learn", "independent"])
def test_gaps_in_pure_noise_make_no_component(noise):
    rng = np.random.default_rng(0)
    tables = holed(rng, rng.normal(size=(40, 100, 20)), 0.2)
    assert np.mean([detect_in_table(data, noise=noise).count for data in tables]) <= 0.1


def test_every_kind_of_gap_is_filled_from_the_components():
    rng = np.random.default_rng(0)
    truth = 5 * signal(rng, (300, 30), 2)
    data = holed(rng, truth + rng.normal(size=truth.shape), 0.2)
    for table in data, np.ma.masked_invalid(data), pd.DataFrame(data).astype("Float64"):
        found = detect_in_table(table)
        error = found.scores @ found.loadings.T + np.nanmean(data, axis=0) - truth
        assert error[np.isnan(data)].std() < 0.4 < 0.2 * truth.std()


@pytest.mark.parametrize("sizes", [[3e4], [1e7, 3e3, 200], [500] * 20])
def test_glitches_are_named_and_leave_the_other_rows_components_alone(sizes):
    rng = np.random.default_rng(0)
    truth, data = planted(rng, (1000, 14), 2)
    glitches = np.sort(rng.choice(1000, len(sizes), replace=False))
    data[glitches, :4] += np.array(sizes)[:, None] * rng.normal(size=(len(sizes), 4))
    found = detect_in_table(data)
    assert found.outlying_rows.tolist() == glitches.tolist()
    assert not found.scores[glitches].any()
    error = np.delete(found.scores @ found.loadings.T - truth, glitches, axis=0)
    assert error.std(axis=0).mean() < 1.2 * np.sqrt(found.count / 14)


def test_a_rare_pixel_makes_no_row_an_outlier():
    assert detect_in_table(*load_digits(return_X_y=True)).outlying_rows.size == 0


def test_a_small_cluster_is_a_component_and_no_outlier():
    data = np.random.default_rng(0).normal(size=(400, 30))
    data[::40] += 20
    found = detect_in_table(data)
    assert (found.count, found.outlying_rows.size) == (1, 0)
    assert found.scores[::40].min() > 5


def own_signal(rng, shape):
    """One image of a series, or a few voxels, with a contrast that no other has."""
    truth = planted(rng, (125, 60), 3)[0]
    truth[: shape[0], : shape[1]] += 20 * rng.normal(size=shape)
    return truth


HARD_SIGNALS = {
    "rank 36 of 60": lambda rng: planted(rng, (125, 60), 36)[0],
    "rank 50 of 60, faint noise": lambda rng: 100 * planted(rng, (125, 60), 50)[0],
    "rank 8 of 12": lambda rng: planted(rng, (300, 12), 8)[0],
    "no end to the components": lambda rng: (
        300 * rng.normal(size=(125, 60)) / np.arange(1, 61) @ np.linalg.qr(rng.random((60, 60))).Q
    ),
    "a column of its own": lambda rng: own_signal(rng, (125, 1)),
    "rows of their own": lambda rng: own_signal(rng, (2, 60)),
}


@pytest.mark.parametrize("kind", HARD_SIGNALS)
def test_learning_the_noise_does_no_harm_and_warns_where_it_fails(kind):
    rng, guides = np.random.default_rng(0), 0
    for _ in range(4):
        truth = HARD_SIGNALS[kind](rng)
        noise = rng.normal(size=truth.shape)
        with warnings.catch_warnings(record=True) as told:
            warnings.simplefilter("always", MisfitWarning)
            estimate, found = denoise(truth + noise, "learn", full_output=True)
        assert np.linalg.norm(estimate - truth) < 1.001 * np.linalg.norm(noise)
        assert [note.filename for note in told] == [__file__] * (not found.reliable)
        guides += not found.reliable
    assert guides >= 2


@pytest.mark.parametrize("name", ["eigenvalues", "white", "denoised"])
def test_centring_a_wide_table_casts_no_doubt(name):
    data = noisy(np.random.default_rng(0), 40, 200)
    found = COUNTS[name](data - data.mean(axis=0))
    assert (found.count, found.reliable) == (3, True)
