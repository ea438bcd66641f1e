"""Step 1, bytes → cells or arrays. The content decides the format."""

import re
from collections.abc import Callable
from typing import NamedTuple

from ..sizes import check_bytes
from .archives import read_gzip, read_zip
from .arff import ARFF_START, read_arff
from .cells import File, Parsed, reporting_damage
from .expression import GCT_START, GEO_START, read_gct, read_series_matrix
from .foreign import refuse_foreign
from .matlab import is_mat, read_mat
from .matrix_market import BANNER, read_matrix_market
from .npy import read_npy
from .parquet import read_parquet
from .text import plain_lines, read_text
from .wide import outer_columns
from .workbook import ZIP_NAMES, read_workbook

#: A file may be inside this many archives.
MOST_ARCHIVES = 2


class Format(NamedTuple):
    name: str
    matches: Callable[[File], bool]
    #: Adds to the list of notes. An archive returns the file inside it.
    read: Callable[[File, list[str]], Parsed | File]


def _starts_with(signature: bytes | re.Pattern[bytes]) -> Callable[[File], bool]:
    return lambda file: bool(re.match(signature, file.data))


#: The first that matches reads the file. Anything else is read as text.
FORMATS = (
    Format("npy", _starts_with(b"\x93NUMPY"), read_npy),
    Format("Parquet", _starts_with(b"PAR1"), read_parquet),
    Format("xls", _starts_with(b"\xd0\xcf\x11\xe0"), read_workbook),
    Format(".mat", is_mat, read_mat),
    Format("gzip", _starts_with(b"\x1f\x8b"), read_gzip),
    Format(ZIP_NAMES, _starts_with(b"PK\3\4|PK\5\6"), read_zip),
)
#: These see the text in UTF-8, with line feeds. Any other text is a plain table.
TEXT_FORMATS = (
    Format("Matrix Market", _starts_with(BANNER), read_matrix_market),
    Format("ARFF", _starts_with(ARFF_START), read_arff),
    Format("GCT", _starts_with(GCT_START), read_gct),
    Format("GEO", _starts_with(GEO_START), read_series_matrix),
)


def parse_file(file: File) -> Parsed:
    notes: list[str] = []
    for _ in range(MOST_ARCHIVES + 1):
        found = _opened(file, notes)
        if isinstance(found, Parsed):
            if file.sheet and not found.sheets.names:
                raise ValueError("A sheet was asked for, but the file is not a workbook")
            return found
        file = found
    raise ValueError("The file is packed many times over; unpack it first")


def _opened(file: File, notes: list[str]) -> Parsed | File:
    check_bytes(len(file.data), "holds")
    if not file.data:
        raise ValueError("The file is empty")
    refuse_foreign(file.data)
    if not (found := _format_of(file, FORMATS)):
        file = file._replace(data=plain_lines(file.data, notes))
        if not (found := _format_of(file, TEXT_FORMATS)):
            text, unread = outer_columns(file.data) if file.may_abridge else (file.data, 0)
            return Parsed(read_text(text, file.kind, notes), notes, unread_columns=unread)
    with reporting_damage(found.name):
        return found.read(file, notes)


def _format_of(file: File, formats: tuple[Format, ...]) -> Format | None:
    return next((candidate for candidate in formats if candidate.matches(file)), None)
