"""Files that gzip, bzip2 or xz has compressed."""

import bz2
import gzip
import io
import lzma
import re
import zlib
from typing import Any

from uqverify import limits
from uqverify.errors import InputError

_FORMATS: dict[str, tuple[bytes, Any]] = {
    "gzip": (rb"\x1f\x8b", gzip),
    "bzip2": (rb"BZh\d1AY&SY", bz2),
    "xz": (rb"\xfd7zXZ\x00", lzma),
}


def decompressed(data: bytes) -> bytes:
    """What the file unpacks to, or the same bytes if it is not compressed."""
    for name, (signature, module) in _FORMATS.items():
        if re.match(signature, data):
            try:
                return _within_limit(module.open(io.BytesIO(data)))
            except (OSError, EOFError, zlib.error, lzma.LZMAError) as error:
                raise InputError(f"is a damaged {name} file: {error}. Copy or write it again.") from None
    return data


def _within_limit(stream: io.BufferedIOBase) -> bytes:
    most, unpacked = limits.limit("unpacked_bytes"), io.BytesIO()
    with stream:
        while piece := stream.read(2**20):
            unpacked.write(piece)
            if unpacked.tell() > most:
                raise limits.past("unpacked_bytes", "its unpacked size in bytes")
    return unpacked.getvalue()
