"""GCT and the GEO series matrix: a table of genes by samples, inside lines that describe it."""

import re

import numpy as np

from ..sizes import check_extent
from .cells import File, Parsed
from .text import read_text

#: The version; then the numbers of genes and samples, and from 1.3 of annotations on each.
GCT_START = re.compile(
    rb'"?#1\.[23]"?[\s,;]*\n(\d+)[ \t,;]+(\d+)(?:[ \t,;]+(\d+)[ \t,;]+(\d+))?[\s,;]*\n(.*\n?)'
)
GEO_START = re.compile(rb'(?=\s*"?!(?i:series|sample)_).*?!series_matrix_table_begin', re.DOTALL)


def read_gct(file: File, notes: list[str]) -> Parsed:
    data, start = file.data, GCT_START.match(file.data)
    assert start
    genes, samples = int(start[1]), int(start[2])
    on_genes, on_samples = int(start[3] or 1), int(start[4] or 0)
    check_extent(genes, samples)
    body = data[start.end() :].split(b"\n", on_samples)[-1]
    table = _line_feeds(data[: start.start(5)]) + start[5] + b"\n" * on_samples + body
    frame = read_text(table, file.kind, notes)
    found = len(frame.rows) - 1, len(frame.columns) - 1 - on_genes
    if found[1] != samples:
        raise ValueError(f"The GCT file declares {samples} samples, but has {found[1]}")
    if found[0] != genes:
        notes.append(f"The GCT file declares {genes:,} rows, but has {found[0]:,}.")
    if start[3] and on_genes + on_samples:
        notes.append(f"Left out the annotations: {on_genes} column(s) and {on_samples} row(s).")
    values = np.r_[0, 1 + on_genes : len(frame.columns)]
    return Parsed(frame.with_columns(values), notes, variables_in_rows=True)


def read_series_matrix(file: File, notes: list[str]) -> Parsed:
    above, _, rest = file.data.partition(b"!series_matrix_table_begin")
    table, end, _ = rest.partition(b"!series_matrix_table_end")
    table = table[table.find(b"\n") : table.rfind(b"\n")]
    if not end:
        raise ValueError("The GEO series matrix is cut short; download it again")
    if b"\n" not in table.strip():
        raise ValueError(
            "The GEO series matrix has no values; they are in the series' supplementary files"
        )
    frame = read_text(_line_feeds(above) + table, file.kind, notes)
    return Parsed(frame, notes, variables_in_rows=True)


def _line_feeds(text: bytes) -> bytes:
    """Empty lines in place of `text`, so that a message gives a row's number in the file."""
    return b"\n" * text.count(b"\n")
