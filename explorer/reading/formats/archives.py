"""gzip and zip. A zip file is a workbook, an npz file, or an archive around one table."""

import gzip
import io
import zipfile
from pathlib import PurePosixPath

from ...scenario import limits
from ..sizes import check_bytes
from ..words import all_quoted, quoted
from .cells import File, Parsed
from .npy import read_npz
from .workbook import read_workbook

#: A workbook's XML may be this many times the size limit, since a cell takes far over 8 bytes.
XML_OVERHEAD = 8
#: Unpacking goes in steps of this many bytes. Past the page's limit, each estimates the whole.
STEP = 2**22
#: Tables rarely pack to less than a hundredth, so a large file that does is not unpacked.
LARGE, MOST_RATIO = 250_000_000, 100


def read_gzip(file: File, notes: list[str]) -> File:
    """It is measured before it is kept. gzip's stated size is that of the last member, if right."""
    packed, size = io.BytesIO(file.data), 0
    with gzip.GzipFile(fileobj=packed) as stream:
        while count := len(stream.read(STEP)):
            check_bytes(size := size + count)
            if size > limits.PAGE.file_bytes:
                _check_unpacked_size(size * len(file.data) // packed.tell(), len(file.data))
        stream.seek(0)
        return file._replace(name=file.name.removesuffix(".gz"), data=stream.read(size))


def _check_unpacked_size(size: int, packed: int) -> None:
    check_bytes(size, "would unpack to")
    if size > max(LARGE, MOST_RATIO * packed):
        raise ValueError(
            f"The file would unpack to {size // packed} times its size, past the limit of "
            f"{MOST_RATIO}; unpack it first"
        )


def read_zip(file: File, notes: list[str]) -> Parsed | File:
    with zipfile.ZipFile(io.BytesIO(file.data)) as archive:
        members, paths = archive.infolist(), archive.namelist()
        # zipfile stops at a member's declared size, but only deflate does so in small steps.
        if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
            raise ValueError("The archive uses an unusual compression; save it again")
        is_workbook = "[Content_Types].xml" in paths or "content.xml" in paths
        check_bytes(sum(m.file_size for m in members), times=XML_OVERHEAD if is_workbook else 1)
        if is_workbook:
            _check_declared_sizes(archive)
            return read_workbook(file, notes, archive)
        if any(path.endswith(".npy") for path in paths):
            return read_npz(archive, notes)
        tables = [member for member in members if _may_be_table(member)]
        if len(tables) != 1:
            shown = all_quoted([table.filename for table in tables], 5) or "none"
            raise ValueError(
                f"The archive must hold one table, but has {shown}; unpack it and choose"
            )
        (table,) = tables
        if table.flag_bits & 1:
            raise ValueError("The archive has a password; unpack it first")
        notes.append(f"Read {quoted(table.filename)} from the archive.")
        _check_unpacked_size(table.file_size, len(file.data))
        with archive.open(table) as stream:  # a plain read would unpack past the declared size
            return file._replace(name=table.filename, data=stream.read(table.file_size))


def _check_declared_sizes(archive: zipfile.ZipFile) -> None:
    """calamine ignores them, but a wrong one fails zipfile's checksum. Sheets are checked later."""
    for member in archive.infolist():
        if not member.filename.startswith(("xl/worksheets/", "xl/media/", "content.xml")):
            with archive.open(member) as stream:
                while stream.read(STEP):
                    pass


def _may_be_table(member: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(member.filename)
    return not (
        member.is_dir()
        or any(part.startswith((".", "__MACOSX")) for part in path.parts)
        or path.stem.lower() in ("readme", "license", "licence")
        or path.suffix in (".md", ".pdf", ".names")
    )
