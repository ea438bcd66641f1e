"""NumPy's npy and npz files, measured before they are loaded."""

import io
import math
import zipfile
from typing import IO

import numpy as np

from ...scenario.matrix import Array
from .grid import check_bytes

MAGIC = b"\x93NUMPY"
MOST_ARRAYS = 1000


def read_npy(data: bytes) -> dict[str, Array]:
    check_bytes(_claimed_bytes(io.BytesIO(data)))
    return {"": np.load(io.BytesIO(data), allow_pickle=False)}


def read_npz(archive: zipfile.ZipFile) -> dict[str, Array]:
    members = [member for member in archive.infolist() if member.filename.endswith(".npy")]
    if not members:
        raise ValueError("The file is an archive, but not xlsx or npz; unpack it, or save as CSV")
    if len(members) > MOST_ARRAYS:
        raise ValueError(f"The file has {len(members)} arrays; the limit is {MOST_ARRAYS}")
    check_bytes(sum(_claimed_bytes(archive.open(member)) for member in members))
    return {
        member.filename.removesuffix(".npy"): np.lib.format.read_array(archive.open(member))
        for member in members
    }


def _claimed_bytes(stream: IO[bytes]) -> int:
    first = np.lib.format.read_magic(stream) == (1, 0)
    read = np.lib.format.read_array_header_1_0 if first else np.lib.format.read_array_header_2_0
    shape, _, dtype = read(stream)
    if dtype.hasobject:
        raise ValueError(
            "The file holds pickled objects, which are unsafe to load; save a numeric array"
        )
    # Narrow numbers are widened to eight bytes on reading.
    return abs(math.prod(shape)) * max(dtype.itemsize, 8 if dtype.itemsize < 4 else 4)
