"""Matrix Market, ARFF, GCT and GEO files, the formats that are only named, and oversized files."""

import bz2
import gzip
import io
import lzma
import re
import struct
import tracemalloc
import zipfile

import numpy as np
import pytest
import scipy.io
import scipy.sparse

from explorer.files.readers import read_covariances, read_table
from explorer.reading import parse_table_file
from explorer.scenario import limits
from explorer.scenario.table import Options

VALUES = np.array([[1.5, 0, 0.25], [0, 7.5, -1], [0.5, 4.25, 0], [4.5, 1.5, 2.5]])
HERMITIAN = np.array([[2, 0.5j, 0], [-0.5j, 3, 1], [0, 1, 4]])


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def refused(data, words):
    with pytest.raises(ValueError, match=re.escape(words)):
        read_table("file", data.encode() if isinstance(data, str) else data)


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.coo_array])
def test_matrix_market(form):
    data = saved(scipy.io.mmwrite, form(VALUES), comment="Größe 1e+3")
    pasted = b"\n" + data.replace(b" ", "\xa0".encode())
    for spelt in data, pasted, gzip.compress(data), data.replace(b"\n", b"\r\n").rstrip():
        np.testing.assert_array_equal(read_table("file", spelt).values, VALUES)
    for matrix in HERMITIAN, HERMITIAN.real, 2 * np.eye(3, dtype=int) + 1:
        (read,) = read_covariances("file", saved(scipy.io.mmwrite, form(matrix))).covariances
        np.testing.assert_array_equal(read.matrix.array, matrix)


def test_matrix_market_from_fortran():
    data = b"%%MatrixMarket MATRIX Array Real Symmetric\n2 2\n+1.5D+02\n.5d0\n2.E1\n"
    (read,) = read_covariances("file", data).covariances
    np.testing.assert_array_equal(read.matrix.array, [[150, 0.5], [0.5, 20]])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("coordinate real general\n900000 900000 1\n1 1 2", "limit"),
        ("coordinate real general\n3 3 99999999999\n1 1 2", "calls for 299,999,999,997"),
        ("coordinate real general\n3 3 1\n4 1 2", "Line 3"),
        ("coordinate real symmetric\n2 2 2\n1 2 5\n2 1 5", "one triangle"),
        ("array\n2 2\n1\n2", "must start with"),
        ("array real symmetric\n2 2\n1\n2", "calls for 3"),
        ("array real symmetric\n2 3\n1\n2\n3", "is 2×3"),
        ("array real general\n2 1\n1,5\n2", "Row 3 holds '1,5'"),
    ],
)
def test_refused_matrix_market(text, words):
    refused(f"%%MatrixMarket matrix {text}\n", words)


ARFF = """% Made up
@RELATION 'two kinds'
@attribute 'leaf width' REAL
@Attribute "it's, tall"\tnumeric % in cm
@attribute x integer
@attribute kind{'é, b', c}

@data
"""
DENSE = "1.5,0,.25,'é, b'\n% no row\n0, 7.5, -1, \"é, b\" % note\n.5\t4.25\t0\tc\n4.5,1.5,2.5, c\n"
SPARSE = "{0 1.5,2 .25}\n{1 7.5, 2 -1, 3 'é, b'}\n{0 .5, 1 4.25, 3 c}\n{0 4.5,1 1.5,2 2.5,3 c }\n"


@pytest.mark.parametrize("rows", [DENSE + "1,?,3,c\n1,2,3,?", SPARSE + "{1 ?}\n{3 ?}"])
def test_arff(rows):
    table = read_table("file", (ARFF + rows).encode())
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.columns == ["leaf width", "it's, tall", "x"]
    assert table.labels == ["é, b", "é, b", "c", "c"]
    assert "Dropped 2 of 6 rows" in " ".join(table.notes)


def test_arff_classes_that_are_numbers_are_no_variable():
    text = ARFF.replace("{'é, b', c}", " {0,1}") + SPARSE.replace("'é, b'", "0").replace("c", "1")
    table = read_table("file", text.encode())
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.labels == ["0", "0", "1", "1"]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ("", "no rows"),
        ("1,2,c", "Row 9 has 3 values"),
        ("{4 1}", "Row 9 gives attribute 4"),
        ("{0 1, 2", "Row 9 is not a sparse row"),
        ("1,2,3,c,{5}", "weight"),
        (DENSE.replace("4.25", "4.2.5"), 'Row 12, column 2 ("it\'s, tall") holds'),
    ],
)
def test_refused_arff(rows, words):
    refused(ARFF + rows, words)


def test_sparse_arff_is_measured_before_it_is_filled():
    refused("@relation r\n" + "@attribute a real\n" * 500 + "@data\n" + "{}\n" * 20_000, "limit")


def genes(annotation=""):
    rows = zip(["TP53", "MYC", "EGFR"], VALUES.T, strict=True)
    return "".join(f"{gene}\t{annotation}" + "\t".join(map(str, row)) + "\n" for gene, row in rows)


SAMPLES = "s1\ts2\ts3\ts4\n"
GEO = '!Series_title\t"Made up"\n\n!Sample_channel_count\t1\t1\t1\t1\n!series_matrix_table_begin\n'
EXPRESSION = {
    "GCT 1.2": f"#1.2\t\t\n3\t4\t\nName\tDescription\t{SAMPLES}" + genes("a gene\t"),
    "GCT 1.3": f"#1.3\n3\t4\t2\t1\nid\tentrez\tarm\t{SAMPLES}dose\tna\tna\t1\t2\t5\t9\n"
    + genes("7157\tp\t"),
    "GEO": f'{GEO}"ID_REF"\t{SAMPLES}{genes()}!series_matrix_table_end\n',
}


@pytest.mark.parametrize("text", EXPRESSION.values(), ids=EXPRESSION)
def test_gene_expression(text):
    table = read_table("file", text.encode(), transpose=True)
    np.testing.assert_array_equal(table.values, VALUES)
    assert table.columns == ["TP53", "MYC", "EGFR"]
    np.testing.assert_array_equal(read_table("file", text.encode()).values, VALUES.T)
    assert parse_table_file("file", text.encode(), Options()).variables_in_rows
    line = text[: text.index("7.5")].count("\n") + 1
    refused(text.replace("7.5", "7.5.1"), f"Row {line}, ")


def test_gene_expression_that_is_not_whole():
    refused(GEO + f"ID_REF\t{SAMPLES}!series_matrix_table_end\n", "supplementary files")
    refused(GEO + f"ID_REF\t{SAMPLES}{genes()}", "cut short")
    refused(EXPRESSION["GCT 1.2"].replace("3\t4", "3\t5"), "declares 5 samples, but has 4")


@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize(
    ("start", "name"),
    [
        (b"X\n\0\0\0\3\0\4\3\1", "R's rds"),
        (b"A\n2\n262913\n131840\n", "R's rds"),
        (b"RDX3\nX\n\0\0\0\3", "R's rda"),
        (b"<stata_dta><header>", "Stata"),
        (b"\x72\2\1\0\3\0", "Stata"),
        (b"MATLAB 7.3 MAT-file", "MATLAB 7.3"),
        (b"MATLAB 7.0 MAT-file".ljust(124) + b"\0\2IM", "MATLAB 7.3"),
    ],
)
def test_a_foreign_format_is_named_with_the_way_to_csv(pack, start, name):
    with pytest.raises(ValueError, match=f"{name}.* as CSV with"):
        read_table("file", pack(start + bytes(200)))


def test_a_gzip_file_that_is_cut_short_is_not_called_large():
    data = gzip.compress(saved(np.savetxt, np.random.default_rng(0).normal(size=(500, 3))))
    refused(data[:-100], "cut short")


def zip_that_understates(path):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        if path.endswith(".xml"):
            archive.writestr("[Content_Types].xml", "")
        archive.writestr(path, bytes(100_000_000), compresslevel=1)
    return file.getvalue().replace(struct.pack("<I", 100_000_000), struct.pack("<I", 1000))


def members(count):
    return gzip.compress(b"1,2\n" * 2_500_000) * count


@pytest.mark.parametrize("most", [limits.PAGE, limits.LIBRARY], ids=["page", "command"])
@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: members(110), "limit"),
        (lambda: members(30), "limit"),
        (lambda: zip_that_understates("table.csv"), "damaged"),
        (lambda: zip_that_understates("xl/sharedStrings.xml"), "damaged"),
    ],
    ids=["gzip", "repetitive", "zip", "workbook"],
)
def test_a_size_field_is_not_trusted(make, words, most):
    data = make()
    tracemalloc.start()
    with limits.using(most):
        refused(data, words)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 8e7


@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_too_many_columns_are_refused_from_the_outer_ones(separator):
    rows = [[cell] * 100_001 for cell in ("0.5", "1.5", "-2.5") * 2]
    data = "\n".join(map(separator.join, rows)).encode()
    with (
        limits.using(limits.PAGE._replace(table_columns=100_000)),
        pytest.raises(ValueError, match="M = 100000; if they are the observations, transpose it"),
    ):
        parse_table_file("file", data, Options())


def test_names_and_dropped_columns_do_not_count_towards_the_limit():
    rows = [[name, *[cell] * 100_001] for name, cell in [("ann", "0.5"), ("bob", "1.5")]]
    data = "\n".join(map(",".join, rows)).encode()
    with limits.using(limits.PAGE._replace(table_columns=100_000)):
        assert read_table("file", data, drop=["5000"]).values.shape == (2, 100_000)
