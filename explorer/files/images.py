"""Images in NIfTI and .npy files."""

import math
import zlib
from pathlib import Path
from tokenize import TokenError
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from ..scenario.matrix import Array

ENDINGS = (".nii.gz", ".nii", ".npy")
#: 8 GB as float32, and denoising needs about three times that.
MOST_VALUES = 2**31
#: Deflate cannot compress by more than this factor.
MOST_COMPRESSION = 1032


class Image(NamedTuple):
    values: Array
    #: nibabel's image, for its header. None for a .npy file.
    nifti: Any = None


def is_nifti(path: str) -> bool:
    """It refuses any format that cannot be read or written here."""
    if not path.lower().endswith(ENDINGS):
        raise ValueError(f"{path} must end in .nii, .nii.gz or .npy")
    return not path.lower().endswith(".npy") and bool(_nibabel())


def read_image(path: str) -> Image:
    """In the file's scaled units."""
    reader, size = _read_nifti if is_nifti(path) else _read_npy, Path(path).stat().st_size
    try:
        return reader(path, size)
    except (ValueError, OSError, EOFError, OverflowError, zlib.error, TokenError) as error:
        raise ValueError(f"{path} cannot be read: {str(error).splitlines()[0]}") from None


def write_image(path: str, values: Array, like: Image) -> None:
    """With the header of `like`. A series keeps its scaling, but is not rounded to integers."""
    if not is_nifti(path):
        with open(path, "wb") as file:
            np.save(file, values)
        return
    nifti = like.nifti or _nibabel().Nifti1Image(values, np.eye(4))
    is_series, slope, offset = values.shape == like.values.shape, 1.0, 0.0
    if like.nifti and is_series and not np.iscomplexobj(values):
        slope, offset = float(nifti.dataobj.slope), float(nifti.dataobj.inter)
        values = (values - offset) / slope
    values = values.astype(np.int16) if values.dtype.kind == "i" else values
    # A series of 2-D images is stored with a third axis of length 1.
    values = values[:, :, None] if is_series and values.ndim == 3 else values
    image = type(nifti)(values, nifti.affine, nifti.header, dtype=values.dtype)
    image.header.set_slope_inter(slope, offset)
    if not is_series:
        image.header["cal_min"] = image.header["cal_max"] = 0
    image.to_filename(path)


def _nibabel() -> ModuleType:
    try:
        import nibabel
    except ModuleNotFoundError:
        raise ValueError("NIfTI needs nibabel: install this package with the extra nifti") from None
    return nibabel


def _check_size(shape: tuple[int, ...], kind: np.dtype) -> None:
    if math.prod(shape) > MOST_VALUES:
        raise ValueError(f"its shape {shape} is past the limit of {MOST_VALUES:,} values")
    if kind.kind not in "biufc":
        raise ValueError(f"it holds {kind}, not numbers")


def _read_npy(path: str, _size: int) -> Image:
    stored = np.lib.format.open_memmap(path, "r")
    _check_size(stored.shape, stored.dtype)
    return Image(np.array(stored))


def _read_nifti(path: str, size: int) -> Image:
    nibabel = _nibabel()
    try:
        nifti = nibabel.load(path, mmap=False)
    except (nibabel.filebasedimages.ImageFileError, nibabel.spatialimages.HeaderDataError):
        raise ValueError("it has no valid NIfTI header") from None
    kind = nifti.get_data_dtype()
    _check_size(nifti.shape, kind)
    room = size * (MOST_COMPRESSION if path.lower().endswith(".gz") else 1)
    if math.prod(nifti.shape) * kind.itemsize > room:
        raise ValueError(f"it is too short for its shape {nifti.shape}, so it was cut off")
    return Image(np.asarray(nifti.dataobj, np.result_type(kind, np.float32)), nifti)
