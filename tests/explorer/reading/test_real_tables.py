"""Files as their owners save them. Each must give the values that were put into it."""

import gzip
import io
import tracemalloc
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
import xlwt

from explorer.files.readers import read_covariances, read_table
from explorer.scenario import limits

NAMES = ["height", "weight", "pulse", "sleep"]


@pytest.fixture(params=[30, 700], ids=["short", "long"])
def values(request):
    """A long file's rows go through pandas."""
    return np.random.default_rng(1).normal(50, 9, (request.param, 4)).round(3)


def csv(header, *columns, after=""):
    rows = [header] * bool(header) + [list(row) for row in zip(*columns, strict=True)]
    return ("".join(",".join(map(str, row)) + "\n" for row in rows) + after).encode()


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def check(data, values, says="", **options):
    table = read_table("file", data, **options)
    np.testing.assert_array_equal(table.values, values)
    assert says in " ".join(table.notes)
    return table


def days(count, form):
    return pd.date_range("2021-03-04", periods=count).strftime(form)


NO_VARIABLES = {
    "visit": lambda n: days(n, "%Y-%m-%d"),
    "when": lambda n: days(n, "%Y%m%d"),
    "Datum": lambda n: days(n, "%d.%m.%Y"),
    "Year": lambda n: 1990 + np.arange(n) * 30 // n,
    "k": lambda n: 101 + np.arange(n),
    "patient_id": lambda n: 80000 + 7 * np.random.default_rng(0).permutation(n),
}


@pytest.mark.parametrize("name", NO_VARIABLES)
def test_dates_years_and_ids_are_left_out(values, name):
    column = NO_VARIABLES[name](len(values))
    data = csv([name, *NAMES], column, *values.T)
    assert check(data, values, f"Left out '{name}'").columns == NAMES


def test_a_name_alone_does_not_decide_and_options_overrule(values):
    gas = np.random.default_rng(0).integers(3, 90, len(values))
    data = csv(["NO", *NAMES], gas, *values.T)
    check(data, np.column_stack([gas, values]))
    check(data, values, drop=["NO"])
    running = np.arange(len(values)) + 1
    check(csv(["n", *NAMES], running, *values.T), np.column_stack([running, values]), keep=["n"])


def test_a_doubtful_column_stays_and_the_note_names_the_option(values):
    ids = 1_000_000 + np.random.default_rng(0).choice(800_000, len(values), replace=False)
    check(csv(None, ids, *values.T), np.column_stack([ids, values]), "--drop 'column 1'")
    codes = np.arange(len(values)) % 3
    check(csv(None, *values.T, codes), np.column_stack([values, codes]), "--label 'column 5'")


@pytest.mark.parametrize(
    "header", [[2011, 2012, 2013, 2014], [400, 402.5, 405, 407.5], [7203, 6758, 9984, 8306]]
)
def test_a_header_of_numbers(values, header):
    assert check(csv(header, *values.T), values).columns == list(map(str, header))
    check(csv(header, *values.T), np.vstack([header, values]), header="no")


def test_summaries_and_a_second_table_are_left_out(values):
    names = [f"s{i}" for i in range(len(values))]
    summaries = csv(None, ["Mean", "SD"], *np.array([values.mean(0), values.std(0)]).T).decode()
    check(csv(["who", *NAMES], names, *values.T, after=summaries), values, "Mean")
    second = "\nTable 2\nsite,depth\n1.5,2\n3,4.5\n"
    check(csv(NAMES, *values.T, after=second), values, "second table")


def test_a_label_may_start_with_a_hash(values):
    labels = ["#1", "other"] * (len(values) // 2)
    assert check(csv(["kind", *NAMES], labels, *values.T), values).labels == labels


def test_missing_cells_cost_their_rows_or_their_column(values):
    cells = values.astype(object)
    cells[3, 1], cells[-2, 0] = "", "NA"
    check(csv(NAMES, *cells.T), np.delete(values, [3, -2], axis=0), "Dropped 2 of")
    rare = ["" if i % 5 else 1.5 * i for i in range(len(values))]
    check(csv([*NAMES, "rare"], *values.T, rare), values, "Left out 'rare'")
    values[-4, 2] = -999
    check(csv(NAMES, *values.T), values, "-999")


def test_two_candidate_labels_are_named(values):
    half = len(values) // 2
    data = csv([*NAMES, "town", "diet"], *values.T, ["a", "b"] * half, ["c"] * half + ["d"] * half)
    assert check(data, values, "'town', 'diet' could each be the label").labels is None
    assert check(data, values, label="diet").labels[half] == "d"


def test_cover_sheet_and_merged_labels(values):
    book, half = openpyxl.Workbook(), len(values) // 2
    book.active.append(["Survey of", 2024])
    for title, factor in ("Results", 1), ("Doubled", 2):
        sheet = book.create_sheet(title)
        for row in [["group", *NAMES], *([None, *row] for row in factor * values)]:
            sheet.append(row)
        for start, name in (2, "ill"), (2 + half, "well"):
            sheet.cell(start, 1, name)
            sheet.merge_cells(f"A{start}:A{start + half - 1}")
    assert check(saved(book.save), values, "Results").labels == ["ill"] * half + ["well"] * half
    check(saved(book.save), 2 * values, sheet="Doubled")
    with pytest.raises(ValueError, match="Results"):
        read_table("file", saved(book.save), sheet="Tripled")


def test_an_unsaved_formula_is_named():
    book = openpyxl.Workbook()
    for row in [2, "=A2"], [0.5, 3]:
        book.active.append(row)
    with pytest.raises(ValueError, match="formula with no saved value"):
        read_covariances("file", saved(book.save))


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in members.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def test_other_formats(values):
    text, rows = csv(NAMES, *values.T), [NAMES, *values.tolist()]
    old = xlwt.Workbook()
    sheet = old.add_sheet("one")
    for i, j in np.ndindex(len(rows), 4):
        sheet.write(i, j, rows[i][j])
    parquet = saved(pd.DataFrame(values, columns=NAMES).to_parquet)
    for data in gzip.compress(text), zipped(table=text), saved(old.save), parquet, ods(rows):
        assert check(data, values).columns == NAMES


def ods(rows):
    def cell(value):
        if isinstance(value, str):
            return f'office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'office:value-type="float" office:value="{value}"/>'

    lines = ("".join(f"<table:table-cell {cell(value)}" for value in row) for row in rows)
    body = "".join(f"<table:table-row>{line}</table:table-row>" for line in lines)
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<office:spreadsheet><table:table table:name="one">{body}</table:table>'
        "</office:spreadsheet>",
    }
    return zipped(**members)


EIGENVALUES = [250, 1500, 2750, 4000, 8125]


@pytest.mark.parametrize(
    "data",
    [
        b">> eig(S)\n\nans =\n\n   1.0e+03 *\n\n 0.2500\n 1.5000\n 2.7500\n 4.0000\n 8.1250\n",
        b"d =\n\n  Columns 1 through 3\n\n 250 1500 2750\n\n  Columns 4 through 5\n\n 4000 8125\n",
        b"array([ 250., 1500., 2750.,\n       4000., 8125.])",
        b"[1]  250 1500 2750\n[4] 4000 8125\n",
        b" 0.2500D+03 0.1500D+04 0.2750D+04\n 0.4000D+04 0.8125D+04\n",
        b"PC,Eigenvalue,% of variance\n1,8125,48.9\n2,4000,24.1\n3,2750,16.5\n4,1500,9\n5,250,1.5",
    ],
    ids=["factor", "columns", "NumPy", "R", "Fortran", "scree"],
)
def test_eigenvalues_as_they_are_printed(data):
    (covariance,) = read_covariances("file", data).covariances
    assert sorted(covariance.eigenvalues) == pytest.approx(EIGENVALUES)


def test_a_sparse_matrix_and_the_result_of_eigh():
    matrix = np.diag([2.0, 3, 4]) + np.eye(3, k=1) + np.eye(3, k=-1)
    sparse = saved(scipy.sparse.save_npz, scipy.sparse.csr_array(matrix))
    for data in sparse, saved(np.savez, **np.linalg.eigh(matrix)._asdict()):
        (covariance,) = read_covariances("file", data).covariances
        np.testing.assert_allclose(covariance.matrix.array, matrix, atol=1e-14)


def test_a_table_given_as_a_covariance(values):
    with pytest.raises(ValueError, match="data table"):
        read_covariances("file", csv(NAMES[:2], *values.T[:2]))


def oversized_workbook():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1000000"] = 1, 2
    return saved(book.save)


@pytest.mark.parametrize(
    "make",
    [
        lambda: saved(scipy.io.savemat, {"S": scipy.sparse.eye_array(12_000, format="csc")}),
        lambda: saved(scipy.sparse.save_npz, scipy.sparse.eye_array(12_000, format="csr")),
        oversized_workbook,
        lambda: gzip.compress(b"1\n" * 30_000_000, 1),
    ],
    ids=["mat", "npz", "workbook", "gzip"],
)
def test_what_is_too_large_is_refused_before_it_takes_memory(make):
    data = make()
    tracemalloc.start()
    with (
        limits.using(limits.PAGE._replace(file_bytes=10**6)),
        pytest.raises(ValueError, match="limit"),
    ):
        read_covariances("file", data)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 2e7
