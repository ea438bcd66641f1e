"""Each step of reading stands alone, and leaves the user's process as it was."""

import io
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import pytest
import scipy.io

from explorer.files.readers import read_covariances, read_observed, read_table
from explorer.reading import SheetError, parse_table_file
from explorer.reading.formats import delimited
from explorer.scenario.table import Options
from tests.test_layers import ROOT, imported

pytestmark = pytest.mark.filterwarnings("error")

SHARED = {"question", "frame", "numerals", "sizes", "words"}
MAY_IMPORT = dict.fromkeys(SHARED, SHARED) | {
    "formats": {*SHARED, "formats"},
    "layout": {*SHARED, "formats", "layout"},
    "meaning": {*SHARED, "layout", "meaning"},
}


@pytest.mark.parametrize("part", sorted(MAY_IMPORT))
def test_no_step_imports_a_later_one(part):
    names = [
        name for path, name in imported("explorer/reading") if Path(path.parts[2]).stem == part
    ]
    used = {name.split(".")[2] for name in names if name.startswith("explorer.reading.")}
    assert names
    assert used <= MAY_IMPORT[part]


def saved(save, *arguments, **options):
    save(buffer := io.BytesIO(), *arguments, **options)
    return buffer.getvalue()


def workbook():
    book = openpyxl.Workbook()
    book.active.title = "Cover"
    sheet = book.create_sheet("Results")
    for row in [1.5], [2.5], [7.5]:
        sheet.append(row)
    return saved(book.save)


def test_a_workbooks_sheets_are_known_even_if_none_is_read():
    assert parse_table_file("file", workbook(), Options()).sheets == (
        ["Cover", "Results"],
        "Results",
    )
    with pytest.raises(SheetError, match="no sheet 'Other'") as refusal:
        parse_table_file("file", workbook(), Options(sheet="Other"))
    assert refusal.value.sheets.names == ["Cover", "Results"]


FILTERS = """
import pathlib, sys, warnings
import numpy, scipy.sparse, scipy.special  # these add filters for their warnings on import
before = list(warnings.filters)
from explorer.files.readers import read_observed
for path in pathlib.Path(sys.argv[1]).iterdir():
    print(len(read_observed(path.name, path.read_bytes()).values))
assert warnings.filters == before, [item for item in warnings.filters if item not in before]
"""


def test_importing_and_reading_leave_the_warning_filters_alone(tmp_path):
    (tmp_path / "a.csv").write_text("1.5\n" * 500)
    (tmp_path / "a.xlsx").write_bytes(workbook())
    np.save(tmp_path / "a.npy", np.ones(4))
    scipy.io.savemat(tmp_path / "a.mat", {"e": np.ones(5)})
    command = [sys.executable, "-c", FILTERS, tmp_path]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    assert sorted(map(int, done.stdout.split())) == [3, 4, 5, 500]


def test_a_column_that_turns_to_text_late_gives_no_warning():
    """The text comes after pandas' first chunk of 2²⁰ cells."""
    values = np.random.default_rng(0).integers(10, size=(2200, 500))
    rows = [",".join(map(str, row)) for row in values.tolist()]
    rows[-2] = "?" + rows[-2][1:]
    table = read_table("file", "\n".join(rows).encode())
    np.testing.assert_array_equal(table.values, np.delete(values, -2, axis=0))


def test_a_row_with_a_cell_too_many_is_refused_in_any_chunk(monkeypatch):
    monkeypatch.setattr(delimited, "CHUNK_CELLS", 8)
    monkeypatch.setattr(delimited, "CHUNK_ROWS", 4)
    for long in range(120, 130):
        rows = ["x,y", *(f"{i % 7}.5,{i % 5}.5" for i in range(140))]
        rows[long] += ",3.5"
        with pytest.raises(ValueError, match=f"Row {long + 1} has 3 cells"):
            read_table("file", "\n".join(rows).encode())


def test_arrays_that_python_2_saved_give_no_warning():
    data = saved(np.save, np.array([[2.0, 1], [1, 3]])).replace(b"(2, 2), }  ", b"(2L, 2L), }")
    assert b"2L" in data
    with zipfile.ZipFile(npz := io.BytesIO(), "w") as archive:
        archive.writestr("a.npy", data)
    for file in data, npz.getvalue():
        assert read_covariances("file", file).covariances[0].matrix.array.tolist() == [
            [2, 1],
            [1, 3],
        ]


def test_the_last_of_two_mat_variables_with_one_name_counts():
    first, second = (saved(scipy.io.savemat, {"e": values}) for values in ([1, 2], [3, 4]))
    assert read_observed("file", first + second[128:]).values == (3, 4)


def test_a_version_4_mat_file_is_read_unless_it_has_vax_numbers():
    data = saved(scipy.io.savemat, {"z": 1j, "e": np.float32([1, 2, 5])}, format="4")
    assert read_observed("file.mat", data).values == (1, 2, 5)
    vax = struct.pack("=5i", 2000, 1, 1, 0, 2) + b"v\0" + bytes(8)
    with pytest.raises(ValueError, match="VAX"):
        read_observed("file.mat", data + vax)


def test_a_file_of_only_ambiguous_numbers_is_refused_as_such():
    with pytest.raises(ValueError, match="Row 2, column 1 holds '1,234', which is ambiguous"):
        read_table("file", b"a\tb\n1,234\t2,345\n3,456\t1,111\n")


def test_an_infinite_label_gives_no_warning():
    table = read_table("file", b"k,x\n1,1.5\n1,2.5\ninf,0.5\ninf,4\n", label="k")
    assert table.labels == ["1", "1", "inf", "inf"]
