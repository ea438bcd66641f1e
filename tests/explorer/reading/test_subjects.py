import numpy as np
import pytest

from explorer.scenario.presets import ASSETS, SAMPLES
from explorer.scenario.table import Options
from explorer.tables.source import read_contents

ROWS = np.arange(80)


def read(name, column, **options):
    values = np.random.default_rng(0).normal(size=(len(column), 2))
    lines = [f"{name},x,y", *(f"{c},{x},{y}" for c, (x, y) in zip(column, values, strict=True))]
    return read_contents("t.csv", "\n".join(lines).encode(), Options(**options))


@pytest.mark.parametrize(
    ("name", "column", "suggested"),
    [
        ("id", ROWS // 4, True),
        ("Patient No", ROWS % 10, True),
        ("SubjectID", 1000 + ROWS // 2, True),
        ("participant", [f"name {'abcdefgh'[k % 8]}" for k in ROWS], True),
        ("who", [f"S{k // 5}" for k in ROWS], True),
        ("id", ROWS, False),
        ("id", [0, *ROWS[:-1]], False),
        ("patient age", 20 + ROWS % 30, False),
        ("class_id", ROWS % 10, False),
        ("class", [f"c{k % 20}" for k in ROWS], False),
        ("letter", ["abcdefghijklmnopqrst"[k % 20] for k in ROWS], False),
        ("dose", [f"d{k % 5}" for k in ROWS], False),
        ("name", ["setosa", "virginica"] * 40, False),
    ],
)
def test_only_a_repeated_id_is_suggested_as_the_subject(name, column, suggested):
    assert read(name, column).rows.repeated_id == (name if suggested else "")


@pytest.mark.parametrize("sample", SAMPLES)
def test_the_samples_have_no_subject(sample):
    data = (ASSETS / "samples" / f"{sample}.csv").read_bytes()
    assert read_contents("t.csv", data, Options()).rows.repeated_id == ""


def test_a_subject_is_no_variable_and_an_unnamed_one_stands_alone():
    contents = read("rater", ["7", "7", "", "9", "", "9", "7"], groups="rater")
    subjects = contents.rows.subjects
    assert (contents.table.columns, contents.table.labels) == (["x", "y"], None)
    assert [np.count_nonzero(subjects == each) for each in subjects] == [3, 3, 1, 2, 1, 2, 3]


def test_a_subject_that_fails_as_the_label_is_named_in_the_refusal():
    assert "--groups" in read("who", [f"P{k // 2}" for k in range(600)], label="who").problem


def test_a_missing_value_code_is_still_noted_among_gaps():
    contents = read("z", [1.5, "", -999, 2.5, 0.5, 3.5], missing="keep")
    assert np.isnan(contents.table.values).sum() == 1
    assert "-999 in 'z'" in contents.questions[0].text
