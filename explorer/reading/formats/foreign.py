"""Formats that are recognised by their first bytes but not read, each with the way out."""

import bz2
import lzma
import re
import zlib

_BZIP2, _XZ = rb"BZh[1-9]1AY&SY", rb"\xfd7zXZ"
#: Enough for xz's strongest setting, which R uses.
_XZ_MEMORY = 2**27
#: The first pattern that matches the file's start gives the message.
REFUSALS = {
    rb"RD[XAB][23]\r?\n[XAB]\r?\n": "The file is R's rda (RData); in R, load('name.rda') and "
    "save the table x as CSV with write.csv(x, 'name.csv')",
    rb"X\n\0\0\0[\2\3]|B\n[\2\3]\0\0\0|A\r?\n[23]\r?\n\d{6}\r?\n(131840|197888)\r?\n": "The file "
    "is R's rds; in R, save it as CSV with write.csv(readRDS('name.rds'), 'name.csv')",
    # Before Stata 13: the version, the byte order and a 1.
    rb"<stata_dta>|[\x66-\x73][\1\2]\x01": "The file is Stata's dta; in Stata, open it and save it "
    "as CSV with export delimited name.csv",
    rb"MATLAB 7\.3|MATLAB.{118}(\0\x02IM|\x02\0MI)": "The file is a MATLAB 7.3 .mat; in MATLAB, "
    "load it and save the array X as CSV with writematrix(X, 'name.csv'), or save with '-v7'",
    rb"\$FL[23]@": "The file is SPSS's sav; in SPSS, save it as CSV with File > Export",
    rb"\x89HDF": "The file is HDF5; save it as npy, CSV, or .mat with the option '-v7'",
    rb"# Created by Octave": "The file is in Octave's own format; save it again with save -v7",
    rb"%PDF|\x89PNG|\xff\xd8\xff|GIF8[79]a": "The file is a PDF or a picture; export it as CSV",
    rb"\x80[\2-\5]": "The file is a pickle, which is unsafe to load; save it with numpy.save or "
    "as CSV",
    _BZIP2: "The file is compressed with bzip2; unpack it first",
    _XZ: "The file is compressed with xz; unpack it first",
    rb"\x28\xb5\x2f\xfd": "The file is compressed with zstd; unpack it first, or if R saved it, "
    "save it there as CSV with write.csv",
}
#: No pattern looks further.
_START = 128


def refuse_foreign(data: bytes) -> None:
    """R compresses its files, so what is inside is named before the compression is."""
    for start in _unpacked_start(data), data[:_START]:
        for pattern, message in REFUSALS.items():
            if re.match(pattern, start, re.DOTALL):
                raise ValueError(message)


def _unpacked_start(data: bytes) -> bytes:
    try:
        if data.startswith(b"\x1f\x8b"):
            return zlib.decompressobj(wbits=31).decompress(data[:100_000], _START)
        if re.match(_BZIP2, data):  # it needs a whole block, of up to 900 kB
            return bz2.BZ2Decompressor().decompress(data[:1_000_000], _START)
        if re.match(_XZ, data):
            return lzma.LZMADecompressor(memlimit=_XZ_MEMORY).decompress(data[:100_000], _START)
    except (zlib.error, OSError, lzma.LZMAError):
        pass
    return b""
