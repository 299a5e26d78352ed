"""Formats that netrecon does not read, told by their first bytes so that they can be named."""

import bz2
import contextlib
import lzma
import re
import zlib
from collections.abc import Callable
from typing import Any

from netrecon.errors import InputError

_TEXT = rb"(\xef\xbb\xbf)?\s*"
_STARTS = {
    "a Stata file": rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01[\x00-\x20]",
    "an R file": rb"RD[ABX][23]\n|[XB]\n\x00\x00\x00[\x02\x03]|A\n[23]\n\d{6}\n",
    "a Matlab file": rb"MATLAB \d\.\d MAT-file|# Created by Octave"
    rb"|[\x00\x0a\x14\x1e\x28\x32]\x00{3}(..\x00\x00){2}\x00{4}.\x00{3}[A-Za-z]",
    "a Parquet file": rb"PAR1[\x00-\x1f]",
    "a Feather file": rb"ARROW1\x00|FEA1\x00",
    "an SPSS file": rb"\$FL[23]@",
    "a SAS file": rb"\x00{12}\xc2\xea\x81\x60|HEADER RECORD\*{7}",
    "an HDF5 file": rb"\x89HDF",
    "an SQLite database": rb"SQLite format 3\x00",
    "a NumPy file": rb"\x93NUMPY",
    "a Python pickle": rb"\x80[\x02\x03][\x28\x5d\x63\x7d]|\x80[\x04\x05]\x95",
    "a GML file": _TEXT + rb"((#|Creator\b|Version\b)[^\n]*\s+)*graph\s*\[",
    "a Pajek file": _TEXT + rb"\*([Vv]ertices +\d+|[Nn]etwork [^\n]*\s+\*[Vv]ertices)\s",
}
#: R compresses what it saves, in any of these ways.
_PACKED: dict[bytes, Callable[[], Any]] = {
    b"\x1f\x8b": lambda: zlib.decompressobj(zlib.MAX_WBITS | 16),
    b"BZh9": bz2.BZ2Decompressor,
    b"\xfd7zXZ": lzma.LZMADecompressor,
}
_START_BYTES = 2_000


def check_format(data: bytes) -> None:
    """Refuse a file of another program, or a compressed one."""
    start = data[:_START_BYTES]
    unpacker = next((x for mark, x in _PACKED.items() if data.startswith(mark)), None)
    if unpacker is not None:
        with contextlib.suppress(OSError, zlib.error, lzma.LZMAError):
            start = unpacker().decompress(data, _START_BYTES)
    for name, pattern in _STARTS.items():
        if re.match(pattern, start, re.DOTALL):
            raise InputError(f"This is {name}, which netrecon does not read. Save it as CSV.")
    if unpacker is not None:
        raise InputError("The file is compressed. Unpack it first.")
