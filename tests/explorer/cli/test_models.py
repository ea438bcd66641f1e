"""`solve --data` under each model."""

import csv
import json
import re

import numpy as np
import pytest
import scipy.signal
from sklearn.datasets import load_wine

from explorer.cli import main
from explorer.files.readers import read_covariances
from explorer.files.stored import from_json
from solver_core import clean_covariance, detect_in_table, rows

NAMES = ["=1+1", "a,b", *(f"gene {j}" for j in range(28))]


@pytest.fixture
def solved(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(values, *flags, names=None):
        if names:
            with open("table", "w", newline="") as file:
                csv.writer(file).writerows([names, *np.asarray(values, object).tolist()])
        else:
            with open("table", "wb") as file:
                np.save(file, values)
        code = main(["solve", "--data", "table", "--json", *flags])
        out, notes = capsys.readouterr()
        return code, json.loads(out or "null"), notes

    return run


def noise(*shape):
    return np.random.default_rng(0).normal(size=shape)


def test_noise_counts_the_components_whatever_the_units(solved):
    values = (noise(300, 30) + noise(3, 300).T @ noise(4, 30)[1:]) * np.geomspace(1, 1e4, 30)
    code, found, notes = solved(values, "--model", "noise")
    assert (code, found["components"], found["detection"]["count"]) == (0, 3, 3)
    assert notes.startswith("3 components stand out from independent noise.\n")
    assert (found["detection"]["reliable"], found["detection"]["noise"]) == (
        True,
        "independent cells",
    )
    assert "--model fitted" in solved(values)[2]


def test_the_cleaned_covariance_has_the_names_and_units_of_the_table(solved, tmp_path):
    units = np.geomspace(1, 1e3, 30)
    values, flags = noise(90, 30) * units, ["--model", "fitted", "--cleaned", "c.csv"]
    assert "--standardise" in solved(values, *flags, names=NAMES)[2]
    solved(values, *flags, "--standardise", "--save", "s.json", names=NAMES)
    header, first, *_ = csv.reader((tmp_path / "c.csv").read_text().splitlines())
    assert (header[1:3], first[0]) == (["'=1+1", "a,b"], "'=1+1")
    (read,) = read_covariances("c.csv", (tmp_path / "c.csv").read_bytes()).covariances
    even = read.matrix.array / np.outer(*[values.std(axis=0, ddof=1)] * 2)
    assert even == pytest.approx(np.eye(30), abs=0.06)
    assert from_json((tmp_path / "s.json").read_bytes()).table.rows_at(30 / 179) == 180


@pytest.mark.parametrize("flag", ["--cleaned", "--eigenvalues-csv"])
def test_files_from_a_failed_fit_come_with_a_note_under_any_model(solved, flag):
    # No population gives a sample whose eigenvalues are all equal.
    whitened = np.linalg.qr(noise(200, 30) - noise(200, 30).mean(axis=0))[0]
    assert "did not converge" in solved(whitened, flag, "c.csv")[2]
    assert "did not converge" not in solved(noise(200, 30), flag, "c.csv")[2]


def test_a_wide_table_is_fitted_and_gives_its_eigenvalues(solved, tmp_path):
    values = noise(20, 6000)
    code, _, notes = solved(values)
    assert (code, "--model" in notes) == (2, True)
    code, found, notes = solved(values, "--model", "fitted", "--cleaned", "c.npy")
    assert (code, "up to 5,000 columns" in notes, (tmp_path / "c.npy").exists()) == (0, True, False)
    listed = np.loadtxt(tmp_path / "c-eigenvalues.csv", delimiter=",", skiprows=1)
    assert listed[:, 0].sum() == pytest.approx(values.var(axis=0, ddof=1).sum())
    assert np.median(listed[:, 1]) == pytest.approx(1, abs=0.02)
    assert found["gamma"] == pytest.approx(6000 / 19)
    assert solved(values, "--model", "noise")[1]["components"] == 0


def test_numeric_classes_get_readable_names(solved):
    values = np.column_stack([np.arange(30) % 2 + 1, noise(30, 2)])
    notes = solved(values, "--label", "cultivar", names=["cultivar", "x", "y"])[2]
    assert ("cultivar 1  15" in notes, "cultivar 2  15" in notes) == (True, True)


def read_csv(path):
    with open(path, newline="") as file:
        return list(csv.reader(file))


def test_a_guide_prints_no_p_value(solved):
    values = scipy.signal.lfilter([1], [1, -0.9], noise(300, 30), axis=1)
    _, found, notes = solved(values + 5 * noise(1, 300).T[::-1], "--model", "noise")
    assert (found["detection"]["reliable"], found["components"] > 0) == (False, True)
    assert ("a guide" in notes, "p <" in notes, "p =" in notes) == (True, False, False)


def test_loadings_and_scores_have_the_tables_names_and_give_its_signal(solved):
    signal = np.random.default_rng(1).normal(size=(200, 2)) @ (3 * noise(2, 30))
    ids = ["@SUM(A1)", *(f"s{i}" for i in range(199))]
    table = np.column_stack([np.array(ids, object), signal + noise(200, 30)[::-1]])
    table[5, 3] = ""
    flags = ["--components", "l.csv", "--scores", "s.csv", "--missing", "keep"]
    assert solved(table, *flags, names=["-sample", *NAMES])[0] == 0
    loadings, scores = read_csv("l.csv"), read_csv("s.csv")
    assert [row[0] for row in loadings] == ["column", "'=1+1", *NAMES[1:]]
    assert scores[0] == ["'-sample", "component_1", "component_2"]
    assert [row[0] for row in scores[1:]] == ["'@SUM(A1)", *ids[1:]]
    left, right = (np.array(cells)[1:, 1:].astype(float) for cells in (scores, loadings))
    assert (left @ right.T - signal + signal.mean(axis=0)).std() < 0.35


def test_with_no_component_the_files_have_only_names_and_say_so(solved):
    assert "No component stands out" in solved(noise(100, 5), "--scores", "s.csv")[2]
    assert read_csv("s.csv")[:2] == [["row in the file"], ["1"]]


def test_subjects_are_suggested_and_reach_the_fit(solved):
    subjects = np.arange(120) % 30
    values = noise(120, 10) + 2 * noise(10, 30).T[subjects]
    table = np.column_stack([np.array([f"P{k:02}" for k in subjects], object), values])
    flags, names = ["--model", "fitted", "--cleaned", "c.npy"], ["who", *NAMES[2:12]]
    assert solved(table, *flags, names=names)[2].count("--groups who") == 1
    notes = solved(table, *flags, "--groups", "who", names=names)[2]
    assert ("30 subjects" in notes, "--groups" in notes) == (True, False)
    assert np.load("c.npy") == pytest.approx(clean_covariance(values, groups=subjects))
    code, _, notes = solved(table, "--groups", "who", "--label", "who", names=names)
    assert (code, "both the label and the subject" in notes) == (2, True)


def test_gaps_are_dropped_by_default_and_kept_on_request(solved):
    values, flags = noise(100, 8), ["--model", "fitted", "--cleaned", "c.npy"]
    values[range(10, 20), np.arange(10) % 8] = np.nan
    assert "--missing" not in solved(values, *flags)[2]
    values[50, 2] = np.nan
    notes = solved(values, *flags)[2]
    assert ("Dropped 11 of 100" in notes, "--missing keep" in notes) == (True, True)
    notes = solved(values, *flags, "--missing", "keep")[2]
    assert ("11 missing cells" in notes, "--missing" in notes) == (True, False)
    assert np.load("c.npy") == pytest.approx(clean_covariance(values))
    assert "--missing keep" in solved(values, "--model", "noise")[2]
    notes = solved(values, "--model", "classes", "--missing", "keep")[2]
    assert ("only complete rows" in notes, "89 rows" in notes) == (True, True)

    values[range(100), np.arange(100) % 8] = np.nan
    assert "--missing keep" in solved(values, *flags)[2]
    assert solved(values, *flags, "--missing", "keep")[0] == 0
    _, found, notes = solved(values, "--model", "noise", "--missing", "keep")
    assert (found["components"], "100 rows" in notes, "missing cells" in notes) == (0, True, True)
    code, _, notes = solved(values, "--model", "classes", "--missing", "keep")
    assert (code, "0 of 100 rows have no gap" in notes) == (2, True)


def test_the_count_uses_the_given_row_variances(solved):
    law = rows.student(3, 200)
    values = noise(200, 60) * np.sqrt(law)[:, None]
    _, found, notes = solved(values, "--model", "noise", "--row-variances", "student:3")
    assert notes.startswith("No component stands out from noise with the given rows.")
    assert found["detection"]["cutoff"] == detect_in_table(values, row_variances=law).cutoff
    _, found, notes = solved(values, "--model", "noise", "--row-variances", "equal")
    assert (found["components"] > 3, "does not fit the noise model" in notes) == (True, True)


def test_fitted_says_when_the_rows_are_serial_and_takes_either_spelling(solved):
    assert "serial" not in solved(noise(300, 20), "--model", "fitted")[2]
    values = scipy.signal.lfilter([1], [1, -0.8], noise(300, 20), axis=0)
    british = solved(values, "--model", "fitted", "--standardise")
    assert "allows for serially correlated rows" in british[2]
    assert solved(values, "--model", "fitted", "--standardize") == british
    assert "(--no-time-series)" in british[2]
    assert solved(values, "--model", "fitted", "--no-time-series")[1]["fit"]["serial_order"] == 0


def test_the_count_of_rows_that_are_no_time_series_does_not_depend_on_their_order(solved):
    values, labels = load_wine(return_X_y=True)
    table, names = np.column_stack([labels, values]), ["kind", *NAMES[2:15]]
    flags = ["--model", "noise", "--label", "kind"]
    _, found, notes = solved(table, *flags, names=names)
    assert (found["detection"]["reliable"], "(--no-time-series)" in notes) == (False, True)
    shuffled = solved(np.random.default_rng(0).permutation(table), *flags, names=names)[1]
    told = solved(table, *flags, "--no-time-series", names=names)[1]
    assert told["detection"]["eigenvalues"] == pytest.approx(shuffled["detection"]["eigenvalues"])


def test_a_glitch_is_named_and_the_weights_are_correlations(solved):
    factor = np.random.default_rng(1).normal(size=(2000, 1))
    values = noise(2000, 8) + factor * [3, 0, -2, 0, 1, 0.5, 0.5, 0.5]
    values[6, :4] += 3e4
    _, found, notes = solved(values, "--model", "noise", names=list("abcdefgh"))
    assert (found["components"], found["detection"]["outlying_rows"]) == (1, ["8"])
    assert "left out of the scores: 1 row (row in the file: 8)" in notes
    weights = re.search(r"a (\S+), c (\S+), e (\S+)", notes).groups()
    # The score is the factor and noise of variance 1/Σ loading², so x's covariance with it is this.
    loadings = np.array([3, -2, 1])
    right = loadings * np.sqrt(1 + 1 / 14.75) / np.sqrt(1 + loadings**2)
    assert np.array(weights, float) == pytest.approx(right, abs=0.03)
