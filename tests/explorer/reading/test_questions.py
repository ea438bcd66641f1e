"""Each check asks when it should, seldom otherwise, and its remedy works when pasted."""

import gzip
import io
import json
import re
import shlex
import tracemalloc

import numpy as np
import openpyxl
import pandas as pd
import pytest

from explorer.cli import main
from explorer.files.readers import read_observed, read_table
from explorer.scenario import limits
from explorer.scenario.table import Options
from explorer.tables.source import read_contents
from explorer.views.wording import on_page
from tests.test_layers import ROOT

ROWS = 150
RNG = np.random.default_rng(0)
PLAIN = pd.DataFrame(RNG.normal(size=(ROWS, 6)).round(3), columns=list("uvwxyz"))
SEX = RNG.choice(["F", "M"], ROWS)
IDS = RNG.choice(np.arange(10**6, 10**7), ROWS, replace=False)


def read(table, **options):
    return read_contents("t.csv", table.to_csv(index=False).encode(), Options(**options))


def sparse(values):
    return pd.Series(values).reindex(range(ROWS))


def with_cells(value, rows, columns):
    table = PLAIN.copy()
    table.loc[rows, columns] = value
    return table


@pytest.fixture
def solved(tmp_path, capsys):
    def run(table, *flags):
        table.to_csv(tmp_path / "t.csv", index=False)
        code = main(["solve", "--data", str(tmp_path / "t.csv"), "--json", *flags])
        out, notes = capsys.readouterr()
        assert code == 0, notes
        return np.array(json.loads(out)["support"]), notes

    return run


PRICES = 100 * np.exp(0.01 * PLAIN.cumsum())
NAMES = ["a b", "-x", "it's $HOME", "50% (dry)", "a\nb", "Größe", "long_name_" * 9]
DOSES = (10 + PLAIN).assign(u=np.arange(ROWS) * 7 % 5)
#: A table, words of its question, and the table that the first remedy must give.
CASES = {
    **{name: (PLAIN.assign(**{name: PLAIN.v}), "a copy of 'v'", PLAIN) for name in NAMES},
    "record numbers": (PLAIN.assign(NHS=IDS), "never repeat", PLAIN),
    "shuffled numbers": (PLAIN.assign(k=RNG.permutation(ROWS)), "never repeat", PLAIN),
    "depths": (PLAIN.assign(depth=0.25 * np.arange(ROWS)), "even steps", PLAIN),
    "prices": (PRICES, "wander", np.log(PRICES).diff()[1:]),
    "-999": (with_cells(-999, [3, 9], ["v", "y"]), "kept in 4 cells", PLAIN.drop([3, 9])),
    "one -99.99": (with_cells(-99.99, [5], ["v"]), "-99.99 in 'v'", PLAIN.drop(5)),
    "an odd code": (with_cells(-77.7, [3, 9], ["v"]), "-77.7 in 'v'", PLAIN.drop([3, 9])),
    "0 in one column": (
        DOSES.assign(v=DOSES.v.mask(DOSES.index < 4, 0)).assign(**{"class": SEX}),
        "0 in 'v'",
        DOSES.assign(**{"class": SEX})[4:],
    ),
    "a slip": (with_cells(175.0, [7], ["w"]), "Row 9, column 3 ('w') holds 175", PLAIN.drop(7)),
    "two slips": (
        with_cells([[120.5], [-95.1]], [7, 70], ["w"]),
        "rows 9, 72",
        PLAIN.drop([7, 70]),
    ),
    "class codes": (PLAIN.assign(k=SEX == "F").astype({"k": int}), "codes", PLAIN.assign(k=SEX)),
    "merged labels": (
        PLAIN.assign(site=sparse({0: "a", 60: "b"})),
        "Is 'site' the label?",
        PLAIN.assign(site=np.repeat(["a", "b"], [60, 90])),
    ),
    "a costly label": (
        PLAIN.assign(group=np.where(np.arange(ROWS) % 4, SEX, "")),
        "costs 38 of 150 rows",
        PLAIN,
    ),
    "a unit": (
        PLAIN.assign(v=100 * PLAIN.v),
        "'v' in a unit of its own? It holds 99.9",
        PLAIN / PLAIN.std(),
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_the_first_line_asks_and_its_remedy_can_be_pasted(solved, case):
    table, words, meant = CASES[case]
    first = solved(table)[1].splitlines()[0]
    assert words in first
    remedy = re.search(r"\((--.*?)\)\.( [A-Z]|$)", first)[1]
    support, notes = solved(table, *shlex.split(remedy))
    assert support == pytest.approx(solved(meant)[0])
    assert words not in notes


@pytest.mark.parametrize(
    "remarks",
    [
        sparse({k: "late" if k % 2 else "retest" for k in range(3, 9)}),
        sparse({0: "first of the day", 50: "run twice", 100: "tube cracked"}),
        pd.Series(np.where(np.arange(ROWS) % 3, np.where(SEX == "F", "x", "check"), "")),
        pd.Series("fine", range(ROWS)).mask(np.arange(ROWS) % 30 == 0, IDS.astype(str) + " off"),
    ],
)
@pytest.mark.parametrize("place", [0, 3, 6])
def test_remarks_cost_no_row_and_make_no_class(remarks, place):
    table = PLAIN.copy()
    table.insert(place, "said", remarks)
    found = read(table).table
    assert (found.labels, "Left out 'said'" in " ".join(found.notes)) == (None, True)
    assert np.array_equal(found.values, PLAIN)
    assert read(table.assign(sex=SEX)).table.labels == SEX.tolist()


def test_a_row_that_is_alone_in_its_class_is_dropped_by_name():
    found = read(PLAIN.assign(sex=np.where(np.arange(ROWS) == 17, "U", SEX))).table
    assert np.array_equal(found.values, PLAIN.drop(17))
    assert found.notes[0] == "Dropped 1 row alone in a class of 'sex': 'U'."


def test_undated_random_walks_are_asked_about_and_ordinary_tables_seldom():
    ordinary = {
        "Gaussian": lambda rng: rng.normal(size=(80, 6)),
        "skewed": lambda rng: rng.lognormal(0, 0.7, (80, 6)),
        "Student": lambda rng: rng.normal(size=(80, 6)) / rng.chisquare(5, (80, 1)) ** 0.5,
        "sorted": lambda rng: np.sort(rng.normal(0, 9, (80, 1)), 0) + rng.normal(size=(80, 6)),
        "curves": lambda rng: np.sin(np.linspace(0, 6, 80)[:, None] * rng.uniform(1, 2, 6) + 1),
        "large counts": lambda rng: rng.integers(10**4, 10**6, (80, 6)),
    }

    def asked(make):
        tables = (pd.DataFrame(make(np.random.default_rng(seed))) for seed in range(40))
        found = (read(table.round(3).add_prefix("x")).questions for table in tables)
        return [each[0].remedies[0].option for each in found if each]

    assert asked(lambda rng: rng.normal(size=(80, 6)).cumsum(axis=0)).count("changes") >= 39
    counts = {kind: len(asked(make)) for kind, make in ordinary.items()}
    assert max(counts.values()) <= 2, counts


@pytest.mark.parametrize(
    "text", ["4.5\n2.25\n1.5\n0.5\n", "4.5,2.25,1.5,0.5", "eigenvalue\n3\n1\n2"]
)
def test_a_list_of_eigenvalues_is_pointed_to_its_place(text):
    (question,) = read_contents("t", text.encode(), Options()).questions
    assert "Observed values (--observed" in str(question)


@pytest.mark.parametrize("error", ["#N/A", "#DIV/0!", "#REF!"])
@pytest.mark.parametrize("kind", ["csv", "xlsx"])
def test_a_spreadsheets_errors_are_missing_and_named(kind, error):
    def saved(rows):
        if kind == "csv":
            return "\n".join(",".join(map(str, row)) for row in rows).encode()
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        book.save(file := io.BytesIO())
        return file.getvalue()

    rows = [list(PLAIN), *PLAIN.to_numpy().tolist()]
    rows[4][0] = rows[140][2] = error
    table = read_table("t", saved(rows))
    assert np.array_equal(table.values, PLAIN.drop([3, 139]))
    said = f"Took 2 spreadsheet error(s) as missing. Row 5, column 1 ('u') holds '{error}'."
    assert said in table.notes
    with pytest.raises(ValueError, match=re.escape(f"Row 2, column 1 is missing ('{error}')")):
        read_observed("t", saved([[1.5], [error], [2.5]]))


def test_a_gzip_with_an_incompressible_start_is_refused_in_little_memory():
    data = gzip.compress(RNG.bytes(3_000_000)) + gzip.compress(bytes(10_000_000)) * 30
    tracemalloc.start()
    with (
        limits.using(limits.LIBRARY._replace(file_bytes=200_000_000)),
        pytest.raises(ValueError, match="limit of 200 MB"),
    ):
        read_table("t", data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 3e7


def test_the_page_has_a_control_for_each_flag_that_a_message_names():
    folders = ("reading", "tables", "results")
    paths = [path for name in folders for path in (ROOT / "explorer" / name).rglob("*.py")]
    # One has the remedies, which are buttons, and the other sends large films to the command.
    texts = [path.read_text("utf-8") for path in paths if path.stem not in ("question", "film")]
    assert "(--sheet)" in "".join(texts)
    assert re.findall(r"--[a-z]+.*", on_page("".join(texts))) == []
