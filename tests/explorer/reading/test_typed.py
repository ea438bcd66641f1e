import math

import numpy as np
import pytest

from explorer.reading import parse_list, parse_matrix, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    [
        (" 2 ", 2),
        ("0,5", 0.5),
        ("0,125", 0.125),
        ("−1e−3", -0.001),
        ("1.234", 1.234),
        ("1,234.5", 1234.5),
        ("1.234,5", 1234.5),
        ("1\u202f000", 1000),
        ("1.5D+02", 150),
    ],
)
def test_number(text, value):
    assert parse_number(text) == value


def test_nan_is_left_for_the_scenario_to_name():
    assert math.isnan(parse_number("nan"))
    assert math.isnan(parse_list("1, nan")[1])


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("", ()),
        ("1, 8", (1, 8)),
        ("1,8", (1, 8)),
        ("1,8,3", (1, 8, 3)),
        ("1,100,200 5", (1, 100, 200, 5)),
        ("1,5; 2,5", (1.5, 2.5)),
        ("1,5 2,5\n3", (1.5, 2.5, 3)),
        ("1,5, 2,5", (1.5, 2.5)),
        ("0,5", (0.5,)),
        ("0.5,1.5", (0.5, 1.5)),
        ("[1; 2;]", (1, 2)),
        ("(1, −2)", (1, -2)),
        ("c(1, 2)", (1, 2)),
        ("x = np.array([1., 2.])", (1, 2)),
        ("[np.float64(1.5), np.float64(2.0)]", (1.5, 2)),
        ("1\xa02\t3", (1, 2, 3)),
    ],
)
def test_list(text, values):
    assert parse_list(text) == values


@pytest.mark.parametrize(
    "text",
    [
        "2 0.5\n0.5 3",
        "2, 0.5; 0.5, 3",
        "[2 0.5;\n 0.5 3];",
        "[[2, 0.5], [0.5, 3]]",
        "[[2.  0.5]\n [0.5\n 3. ]]",
        "{{2, 0.5}, {0.5, 3}}",
        "2;0,5\r\n0,5;3",
        "2 0,5; 0,5 3",
        "2\n0.5 3",
        "2 0.5; 3",
    ],
)
def test_real_matrix(text):
    assert parse_matrix(text).array.tolist() == [[2, 0.5], [0.5, 3]]


@pytest.mark.parametrize(
    "text",
    [
        "4 1+2i; 1-2i 3",
        "4 1+2j\n1−2j 3",
        "4 + 0i  1 + 2i\n1 - 2i  3 + 0i",
        "[[(4+0j), (1+2j)], [(1-2j), (3+0j)]]",
        "[[4. +0.j 1. +2.j]\n [1. -2.j 3. +0.j]]",
        "4; 1-2i 3",
    ],
)
def test_complex_matrix(text):
    assert np.array_equal(parse_matrix(text).array, [[4, 1 + 2j], [1 - 2j, 3]])


def test_commas_between_whole_entries_separate_them():
    assert parse_matrix("2,1;1,2").array.tolist() == [[2, 1], [1, 2]]
    assert parse_matrix("2,0\n0,2").array.tolist() == [[2, 0], [0, 2]]


@pytest.mark.parametrize(
    ("parse", "text", "words"),
    [
        (parse_list, "1, <b>x</b>", "'<b>x</b>' is not a number"),
        (parse_list, "1,000", "ambiguous"),
        (parse_list, "1,500; 2,500", "ambiguous"),
        (parse_list, "1+2i", "not a real number"),
        (parse_number, "1,234", "write 1.234 or 1234"),
        (parse_number, "1_2", "not a number"),
        (parse_number, "", "empty; give a number"),
        (parse_matrix, " ", "Give the matrix"),
        (parse_matrix, "1 2; 0 1", "not Hermitian"),
        (parse_matrix, "1 2; 2 1", "not positive semidefinite"),
        (parse_matrix, "1 0 0; 0 1; 0 0 1", "row 2 has 2"),
    ],
)
def test_refused(parse, text, words):
    with pytest.raises(ValueError, match=words):
        parse(text)
