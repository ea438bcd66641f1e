"""Text files: their encoding, and whether they are delimited or a console's printout."""

import codecs
import re

import numpy as np

from ..frame import Frame
from ..sizes import Kind, check_extent
from .delimited import read_delimited
from .printout import read_printout

_BOMS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: The character of each byte. Unassigned ones are kept, so that labels stay distinct.
_WINDOWS_1252 = "".join(bytes([k]).decode("cp1252", "ignore") or chr(k) for k in range(256))


def read_text(data: bytes, kind: Kind, notes: list[str]) -> Frame:
    """`data` is as `plain_lines` returns it."""
    feeds = int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
    line_count = feeds if data.endswith(b"\n") else feeds + 1
    check_extent(line_count, 1)
    return read_printout(data, notes) or read_delimited(data, line_count, kind, notes)


def plain_lines(data: bytes, notes: list[str]) -> bytes:
    """As UTF-8, with line feeds, and no empty lines at the end."""
    is_plain = data.isascii() and b"\0" not in data and not data.endswith(b"\x1a")
    if not is_plain or re.search(rb"[\x00-\x08]", data[:100_000]):
        data = decoded(data, notes).encode()
    if b"\r" in data:
        data = data.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return data.rstrip(b"\n") if data.endswith(b"\n\n") else data


def decoded(data: bytes, notes: list[str] | None = None) -> str:
    """The text in UTF-8, UTF-16, UTF-32 or Windows-1252, without its byte-order mark."""
    encoding = next((name for bom, name in _BOMS if data.startswith(bom)), "utf-8")
    even, odd = data[:400:2].count(0), data[1:400:2].count(0)
    if encoding == "utf-8" and max(even, odd) > len(data[:400]) / 4:
        encoding = "utf-16-be" if even > odd else "utf-16-le"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError:
        if encoding != "utf-8":
            raise ValueError("The file's Unicode text is damaged or cut short") from None
        text = codecs.charmap_decode(data.removeprefix(codecs.BOM_UTF8), None, _WINDOWS_1252)[0]
        if notes is not None:
            notes.append("The text is not Unicode, so it was read as Windows-1252.")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if re.search(r"[\x00-\x08]", text[:100_000]) or "\0" in text:
        raise ValueError("The file is not text, nor a workbook, Parquet, npy, npz or .mat")
    return text
