"""Tell a file's format from its content, and open it."""

import io
import traceback
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ...scenario.matrix import Array
from . import arrays, matlab
from .delimited import read_text
from .grid import Grid, Kind, check_bytes
from .workbook import read_workbook

_REFUSED = {
    b"\xd0\xcf\x11\xe0": "The workbook is old or has a password; save it as xlsx or CSV",
    b"\x89HDF": "The file is HDF5; save it as npy, CSV, or .mat with the option '-v7'",
    b"MATLAB 7.3": "The file is a version 7.3 .mat; in MATLAB, load it and save it again "
    "with save('name.mat', '-v7')",
    b"# Created by Octave": "The file is in Octave's own format; save it again with save -v7",
    b"\x1f\x8b": "The file is compressed with gzip; unpack it first",
    b"%PDF": "The file is a PDF; save the numbers as CSV",
} | dict.fromkeys(
    (b"\x80\x02", b"\x80\x03", b"\x80\x04", b"\x80\x05"),
    "The file is a pickle, which is unsafe to load; save it with numpy.save or as CSV",
)

# These remark on parts of a file that we do not read. The filter is set once, because
# `catch_warnings` is not safe in the threads that read uploads.
warnings.filterwarnings("ignore", module=r"openpyxl\.|scipy\.io\.matlab\.")
warnings.filterwarnings("ignore", message="Reading `.npy` or `.npz` file required")


def opened(name: str, data: bytes, notes: list[str], kind: Kind) -> Grid | dict[str, Array]:
    """A file's cells, or its arrays by name."""
    check_bytes(len(data), "holds")
    if not data:
        raise ValueError("The file is empty")
    for magic, message in _REFUSED.items():
        if data.startswith(magic):
            raise ValueError(message)
    if data.startswith(arrays.MAGIC):
        with _reading("npy"):
            return arrays.read_npy(data)
    version_4 = name.lower().endswith(".mat") and data[:4].count(0) >= 2 and b"\0\0" in data[:20]
    if matlab.is_version_5(data) or version_4:
        with _reading(".mat"):
            return matlab.read_mat(data, notes)
    if not data.startswith((b"PK\3\4", b"PK\5\6")):
        return read_text(data, kind)
    with _reading("xlsx or npz"), zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile stops at a member's declared size, but only deflate does so in small steps.
        if any(member.compress_type not in (0, 8) for member in archive.infolist()):
            raise ValueError("The archive uses an unusual compression; save it again")
        check_bytes(sum(member.file_size for member in archive.infolist()))
        if "[Content_Types].xml" in archive.namelist():
            if any(b"<!ENTITY" in archive.read(member) for member in archive.infolist()):
                raise ValueError("The workbook defines XML entities, which are unsafe to expand")
            return read_workbook(data, kind)
        return arrays.read_npz(archive)


@contextmanager
def _reading(form: str) -> Iterator[None]:
    """The libraries fail on a damaged file in many ways, none in words meant for a user."""
    try:
        yield
    except Exception as error:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        if type(error) is ValueError and frame.f_globals.get("__package__") == __package__:
            raise
        raise ValueError(f"The {form} file is damaged or cut short; save it again") from error
