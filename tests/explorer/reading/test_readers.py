import io
import re
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import python_calamine
import scipy.io
import scipy.sparse

from explorer.files.readers import read_covariances, read_observed, read_table
from explorer.reading import decoded
from explorer.scenario import limits

WINE = Path(__file__).parents[3] / "assets/samples/wine.csv"
MATRIX = np.array([[2.5, 0.5, -0.25], [0.5, 1.5, 0.125], [-0.25, 0.125, 3]])
CSV = "2.5,0.5,-0.25\n0.5,1.5,0.125\n-0.25,0.125,3\n"
TABLE = "x,y,kind\n1.5,2,é\n2.5,7,é\n0.5,4,b b\n4.5,1,b b\n"
VALUES = [[1.5, 2], [2.5, 7], [0.5, 4], [4.5, 1]]
LABELS = ["é", "é", "b b", "b b"]


def saved(save, *arguments, **options):
    buffer = io.BytesIO()
    save(buffer, *arguments, **options)
    return buffer.getvalue()


def npy(array):
    return saved(np.save, array)


def npz(**arrays):
    return saved(np.savez_compressed, **arrays)


def mat(**arrays):
    return saved(scipy.io.savemat, arrays, do_compression=True)


def xlsx(rows):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    return saved(book.save)


def cell_array(*items):
    cells = np.empty(len(items), object)
    cells[:] = items
    return cells


def raw(data):
    return data.encode() if isinstance(data, str) else data


def covariance(data):
    (only,), notes = read_covariances("file", raw(data))
    return only, " ".join(notes)


def cases(**named):
    return pytest.mark.parametrize("data", named.values(), ids=named)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding):
    assert decoded(TABLE.encode(encoding)) == TABLE


@cases(
    clean=CSV,
    european=CSV.replace(",", ";").replace(".", ","),
    tabs=CSV.replace(",", "\t").replace("\n", "\r\n"),
    spaces=CSV.replace(",", "   ").replace("-", "−"),
    spaces_and_commas=CSV.replace(",", " ").replace(".", ","),
    title="Covariance of 3 things\n\n" + CSV.replace("\n", "\n,,\n"),
    comment="# made in 2024\n" + CSV,
    pandas=",0,1,2\n0,2.5,0.5,-0.25\n1,0.5,1.5,0.125\n2,-0.25,0.125,3\n",
    pandas_header="0,1,2\n" + CSV,
    names="weight,value,c\n" + CSV,
    units="a,b,c\n-,-,-\n" + CSV,
    remarks="a,b,c,remark\n" + CSV.replace("\n", ",fine\n"),
    r='"a" "b" "c"\n"a" 2.5 0.5 -0.25\n"b" 0.5 1.5 0.125\n"c" -0.25 0.125 3\n',
    lower="2.5\n0.5,1.5\n-0.25,0.125,3\n",
    named_lower=",a,b,c\na,2.5,,\nb,0.5,1.5,\nc,-0.25,0.125,3\n",
    upper="2.5,0.5,-0.25\n,1.5,0.125\n,,3\n",
    upper_left="2.5 0.5 -0.25\n1.5 0.125\n3\n",
    upper_na="a,b,c\n2.5,0.5,-0.25\nNA,1.5,0.125\nNA,NA,3\n",
    zeros=npy(np.tril(MATRIX)),
    matlab_display="C =\n\n  1.0e-01 *\n\n  25 5 -2.5\n  5 15 1.25\n  -2.5 1.25 30\n",
    brackets=str(MATRIX),
    float32=npy(MATRIX.astype("f4")),
    npz=npz(cov=MATRIX, gamma=0.5),
    mat=mat(C=MATRIX, about={"a": 1}, who="me"),
    sparse=mat(C=scipy.sparse.csc_array(MATRIX)),
    xlsx=xlsx([["Title"], [], *([None, *row] for row in MATRIX.tolist())]),
)
def test_matrix_as_people_save_it(data):
    assert np.array_equal(covariance(data)[0].matrix.array, MATRIX)


@cases(i="4,1+2i\n1-2i,3", j=" (4+0j)  (1+2j)\n (1-2j)  (3+0j)", matlab="4 + 0i  1 + 2i\n1 - 2i  3")
def test_complex_matrix(data):
    assert np.array_equal(covariance(data)[0].matrix.array, [[4, 1 + 2j], [1 - 2j, 3]])


def test_rounded_matrix_is_repaired_and_says_so():
    rows = np.random.default_rng(0).normal(size=(5, 20))
    exact = rows.T @ rows / 5
    rounded = exact.round(4)
    rounded[0, 1] += 1e-4
    read, notes = covariance(saved(np.savetxt, rounded, fmt="%.4f"))
    assert np.abs(read.matrix.array - exact).max() < 1e-3
    assert np.linalg.eigvalsh(read.matrix.array)[0] > -1e-12
    assert "asymmetric" in notes
    assert "indefinite" in notes
    assert "indefinite" in covariance(npy(exact.astype("f4")))[1]


@pytest.mark.parametrize(
    ("data", "values", "shares"),
    [
        ("1\n8\n", (1, 8), ()),
        ("1, 8, 3", (1, 8, 3), ()),
        ("eigenvalue\n1,5\n2,5\n", (1.5, 2.5), ()),
        ("0,5\n0,75\n2,5\n", (0.5, 0.75, 2.5), ()),
        (",0\n0,1.5\n1,2.5\n", (1.5, 2.5), ()),
        ('"","x"\n"1",1.5\n"2",2.5\n', (1.5, 2.5), ()),
        ("eigenvalue,multiplicity\n2,1\n1,2\n", (2, 1), (1, 2)),
        ("count;λ\n3;0,5\n1;8\n", (0.5, 8), (3, 1)),
        ("1 3\n8 1\n9 2\n", (1, 8, 9), (3, 1, 2)),
        ("2\n-1e-17\n", (2, 0), ()),
        pytest.param(npz(eigenvalues=[1, 8], weights=[3, 1]), (1, 8), (3, 1), id="npz"),
    ],
)
def test_eigenvalues(data, values, shares):
    read, _ = covariance(data)
    assert (read.family, read.eigenvalues, read.multiplicities) == ("eigenvalues", values, shares)


def test_two_by_two_says_how_it_was_read():
    read, notes = covariance("2 1\n1 2")
    assert read.family == "matrix"
    assert "2×2 matrix" in notes


@pytest.mark.parametrize("count", [2, 3])
def test_stacks(count):
    stack = np.array([MATRIX * k for k in range(1, count + 1)])
    last = np.moveaxis(stack, 0, 2)
    named = npz(**{f"c{k}": matrix for k, matrix in enumerate(stack)})
    for data in npy(stack), named, mat(L=last), mat(L=last[:, :, None]), mat(L=cell_array(*stack)):
        read = read_covariances("stack", data).covariances
        assert np.array_equal([c.matrix.array for c in read], stack)


@pytest.mark.parametrize(
    ("data", "words"),
    [
        ("", "empty"),
        ("a,b\nc,d", "no numbers"),
        ("Title\n\n" + CSV.replace("1.5", ""), "Row 4, column 2 is empty"),
        (CSV.replace("2.5", "2.5.1"), "Row 1, column 1 holds '2.5.1'"),
        ("1\n-2\n3", "Row 2, column 1 holds -2, which is negative"),
        ("1\n2\nx", "Row 3, column 1 holds 'x'"),
        ("a,b,c\n1,0,0\n0,1,0.5\n0,0.1,1", "row 3, column 3 holds 0.5"),
        ("1,0.9,0\n0.9,1,0.9\n0,0.9,1", "not positive semidefinite"),
        ("1 3\n8 1", "add the header eigenvalue,multiplicity"),
        (",a,b\nb,1,2\na,2,1", "different orders"),
        ("1 2 3\n4 5 7", "2 rows and 3 columns"),
        (b"MATLAB 7.3 MAT-file" + bytes(600), "'-v7'"),
        (npy(np.array([{}])), "pickled"),
        (npy(MATRIX)[:-9], "damaged"),
        (npy(np.ones((13, 2, 2))), "K = 12"),
        (npz(a=np.eye(513)), "M = 512"),
        (npz(a=np.ones(100_001)), "100,000"),
        ("1\n" * 200_000, "more rows than the limit of 100,000"),
    ],
    ids=lambda value: repr(value)[:24],
)
def test_refused_covariances(data, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        covariance(data)


def test_what_unpacks_huge_is_refused_unloaded(monkeypatch):
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**6, 10**6)}
    claim = saved(np.lib.format.write_array_header_1_0, header)
    sheet = io.BytesIO(xlsx([[1]]))
    with zipfile.ZipFile(sheet, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings2.xml", bytes(9_000_000))
    zeros = np.zeros((500, 500))
    sparse = mat(a=scipy.sparse.csc_array((10**5, 10**4)))
    files = claim, npz(a=zeros), mat(a=zeros), sparse, sheet.getvalue(), b"1\n" * 10**6
    for module, loader in (np, "load"), (scipy.io, "loadmat"), (python_calamine, "load_workbook"):
        monkeypatch.delattr(module, loader)
    with limits.using(limits.PAGE._replace(file_bytes=1_000_000)):
        for data in files:
            with pytest.raises(ValueError, match=r"limit of [18] MB"):
                covariance(data)


def test_damaged_files_give_only_messages():
    random = np.random.default_rng(0)
    plain_mat = saved(scipy.io.savemat, {"a": MATRIX, "b": cell_array(MATRIX, MATRIX)})
    for whole in TABLE.encode(), npy(MATRIX), npz(a=MATRIX), mat(a=MATRIX), plain_mat:
        for _ in range(100):
            data = bytearray(whole)
            data[random.integers(len(data))] = random.integers(256)
            for read in read_covariances, read_table, read_observed:
                try:
                    read("file", bytes(data))
                except ValueError as error:
                    message = str(error)
                else:
                    continue
                assert "\n" not in message
                assert "layout" not in message


def test_wine():
    table = read_table(WINE.name, WINE.read_bytes())
    assert table.values.shape == (178, 13)
    assert table.values[0, [0, 12]].tolist() == [14.23, 1065]
    assert table.candidates == ["cultivar"]
    assert "Took 'cultivar' as the label column." in table.notes
    assert table.labels.count("Cultivar 2") == 71


@cases(
    clean=TABLE,
    european=("sep=;\n" + TABLE.replace(",", ";").replace(".", ",")).encode("cp1252"),
    utf16=TABLE.replace(",", "\t").encode("utf-16"),
    aligned=TABLE.replace(",", "    "),
    margins="My data, 2024\n\n" + TABLE + "\nTotal,9,14\nSource: me\n",
    pandas=",x,y,kind\n0,1.5,2,é\n1,2.5,7,é\n5,0.5,4,b b\n9,4.5,1,b b\n",
    r='x y kind\n"1" 1.5 2 é\n"2" 2.5 7 é\n"3" 0.5 4 "b b"\n"4" 4.5 1 "b b"\n',
    extras="who,x,c,y,kind\np,1.5,1,2,é\nq,2.5,1,7,é\nr,0.5,1,4,b b\ns,4.5,1,1,b b\n",
    xlsx=xlsx([["x", "y", "kind"], *([*v, k] for v, k in zip(VALUES, LABELS, strict=True))]),
)
def test_table_as_people_save_it(data):
    table = read_table("file.csv", raw(data))
    assert (table.values.tolist(), table.labels, table.columns) == (VALUES, LABELS, ["x", "y"])


@cases(
    npz=npz(X=VALUES, y=LABELS),
    mat=mat(X=VALUES, y=cell_array(*LABELS)),
    headless=TABLE.partition("\n")[2],
)
def test_table_without_names(data):
    table = read_table("file", raw(data))
    assert (table.values.tolist(), table.labels) == (VALUES, LABELS)


@pytest.mark.parametrize("names", ["0,1,2", "2019,2020,2021", "400.5,401.7,403.1"])
def test_names_that_are_numbers_are_not_data(names):
    table = read_table("t", f"{names}\n{CSV}".encode())
    assert (table.values.tolist(), table.columns) == (MATRIX.tolist(), names.split(","))


def test_a_first_row_that_counts_can_be_data():
    assert covariance("1,2,3\n2,5.5,1\n3,1,40")[0].matrix.array[0].tolist() == [1, 2, 3]


def test_table_options():
    data = b"x,y,class\n1.5,2,0\n2.5,7,0\n0.5,4,1\n4.5,1,1.0\n"
    for label in None, "Class", "3":
        assert read_table("t", data, label=label).labels == ["0", "0", "1", "1"]
    plain = read_table("t", data, label="", standardise=True)
    assert plain.labels is None
    assert "'class'" in plain.notes[0]
    assert np.allclose(np.cov(plain.values.T), np.corrcoef(np.transpose(VALUES)))
    turned = "Title\nx,1.5,2.5,0.5,4.5\ny,2,7,4,1\nkind,é,é,b b,b b\n"
    table = read_table("t", turned.encode(), transpose=True)
    assert (table.values.tolist(), table.labels, table.columns) == (VALUES, LABELS, ["x", "y"])
    with pytest.raises(ValueError, match=r"Row 3 \('y'\), column 4 holds '4x'"):
        read_table("t", turned.replace(",4,", ",4x,").encode(), transpose=True)
    with pytest.raises(ValueError, match="no column 'z'"):
        read_table("t", data, label="z")


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (TABLE.replace("7", "7x"), "Row 3, column 2 ('y') holds '7x'"),
        (TABLE.replace("7", "inf"), "not a finite number"),
        (TABLE + "3,5,1,é\n", "Row 6 has 4 cells"),
        ('x,y\n"1,234",2\n5,3\n6,1\n', "write 1.234 or 1234"),
        ("x,kind\n1.5,a\n,a\n,b\n,b\n", "no column"),
        ("x,y\n1,2\n", "one row"),
    ],
)
def test_refused_tables(data, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        read_table("t.csv", data.encode())


@cases(
    column="0.5\n1.5\n1.5\n",
    row="0.5 1.5 1.5",
    commas="0,5\n1,5\n1,5\n",
    indexed="0,0.5\n1,1.5\n2,1.5\n",
    counted="eigenvalue,count\n0.5,1\n1.5,2\n",
    mat=mat(e=[0.5, 1.5, 1.5]),
)
def test_observed(data):
    assert read_observed("file", raw(data)).values == (0.5, 1.5, 1.5)


def test_a_matrix_is_not_observed_eigenvalues():
    with pytest.raises(ValueError, match="symmetric matrix"):
        read_observed("file", CSV.encode())


@pytest.mark.parametrize("names", ["2019,2020,2021", "400,402.5,405", "1,2,3"])
def test_a_matrix_may_be_headed_by_numbers(names):
    assert np.array_equal(covariance(f"{names}\n{CSV}")[0].matrix.array, MATRIX)


def test_whole_numbers_above_written_decimals_are_names():
    values = np.random.default_rng(0).integers(10, 900, (30, 4)).astype(float)
    rows = "".join(",".join(map(str, row)) + "\n" for row in values.tolist())
    assert read_table("t", f"50,100,250,500\n{rows}".encode()).values.shape == (30, 4)
    assert read_table("t", f"50.0,100.0,250.0,500.0\n{rows}".encode()).values.shape == (31, 4)


def test_a_short_table_may_start_with_small_whole_numbers():
    assert len(read_table("t", b"who,x,y\nann,1,2\nbob,2.5,7.5\ncy,0.5,4.5\n").values) == 3
