"""MATLAB's and Octave's .mat files, of versions 4 to 7."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from typing import Any

import numpy as np

from uqverify import limits
from uqverify.errors import InputError
from uqverify.files.tables.arrays import Variables, squeezed, variables_sheet
from uqverify.files.tables.blocks import Sheet, require_cells

# Version 4 has no signature. It starts with a variable's type, rows, columns, complex flag and name.
_VERSION_4 = re.compile(
    rb"(?:[\0-\x34]\0\0\0.{8}[\0\x01]\0\0\0[\x02-\x40]\0\0\0|\0\0[\x03\x04]..{8}\0\0\0[\0\x01]\0\0\0[\x02-\x40])"
    rb"[A-Za-z]\w*\0",
    re.DOTALL,
)
_HEADER_BYTES = 128
# The types of the elements of versions 5 to 7, from MathWorks' "MAT-File Format".
_MATRIX, _COMPRESSED = 14, 15
_DATA_TYPES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}
_CELL, _STRUCT, _OBJECT, _SPARSE, _LAST_NUMERIC_CLASS = 1, 2, 3, 5, 15


def is_mat_file(data: bytes) -> bool:
    return _is_version_5(data) or _VERSION_4.match(data) is not None


def _is_version_5(data: bytes) -> bool:
    return data[_HEADER_BYTES - 4 : _HEADER_BYTES] in (b"\0\x01IM", b"\x01\0MI")


def mat_sheet(data: bytes) -> Sheet:
    from scipy.io import loadmat

    try:
        if _is_version_5(data):
            _require_sound(data)
        with warnings.catch_warnings():
            # SciPy only warns of a variable that it cannot read, or that occurs twice.
            warnings.simplefilter("error")
            loaded = loadmat(io.BytesIO(data))  # type: ignore[arg-type]
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"is a damaged .mat file: {error}. Save it again.") from None
    return variables_sheet(_variables({k: v for k, v in loaded.items() if not k.startswith("__")}))


def _require_sound(data: bytes) -> None:
    """Check sizes and types first. SciPy trusts them: it unpacks without limit, and a wrong type crashes it."""
    order = "<" if data[_HEADER_BYTES - 2 : _HEADER_BYTES] == b"IM" else ">"
    bytes_left = limits.limit("unpacked_bytes")
    for kind, content in _elements(memoryview(data)[_HEADER_BYTES:], order):
        if kind == _COMPRESSED:
            unpacked = zlib.decompressobj().decompress(content, bytes_left + 1)
            bytes_left -= len(unpacked)
            if bytes_left < 0:
                raise limits.past("unpacked_bytes", "its unpacked size in bytes")
            [(kind, content)] = _elements(memoryview(unpacked), order)
        if kind != _MATRIX:
            raise ValueError("a variable is no matrix")
        _require_sound_matrix(content, order)


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each element. One of up to four bytes shares eight with its tag."""
    at = 0
    while at < len(data):
        kind, size = struct.unpack_from(order + "II", data, at)
        if kind >> 16:
            yield kind & 0xFFFF, data[at + 4 : at + 4 + min(kind >> 16, 4)]
            at += 8
            continue
        yield kind, data[at + 8 : at + 8 + size]
        at += 8 + size + (0 if kind == _COMPRESSED else -size % 8)


def _require_sound_matrix(content: memoryview, order: str) -> None:
    if not content:
        return
    (_, flags), (_, shape), (_, name), *parts = _elements(content, order)
    word, _ = struct.unpack(order + "II", flags)
    matlab_class, is_complex = word & 0xFF, word & 0x800
    if is_complex or matlab_class in (_OBJECT, _SPARSE) or matlab_class > _LAST_NUMERIC_CLASS:
        raise InputError(
            f"{bytes(name).decode('ascii', 'replace') or 'a variable'} is complex, sparse or an object such as "
            "a table. Save the table as real, full matrices."
        )
    dimensions = np.frombuffer(shape, order + "i4")
    if len(dimensions) < 2 or dimensions.min() < 0:
        raise ValueError("a variable has no shape")
    size = int(dimensions.astype(object).prod())
    require_cells(size)
    if matlab_class == _STRUCT:
        (_, name_length), (_, names), *parts = parts
        size *= len(names) // struct.unpack(order + "i", name_length)[0]
    if matlab_class in (_CELL, _STRUCT):
        if [kind for kind, _ in parts] != [_MATRIX] * size:
            raise ValueError("a cell or a field is missing")
        for _, part in parts:
            _require_sound_matrix(part, order)
    elif len(parts) != 1 or parts[0][0] not in _DATA_TYPES:
        raise ValueError("a variable has no data of a known type")


def _variables(loaded: dict[str, Any]) -> Variables:
    variables = {}
    for name, value in loaded.items():
        if not isinstance(value, np.ndarray) or value.dtype.kind == "c":
            raise InputError(f"{name} is no real, full matrix. Save the table without it.")
        if value.size == 0 or value.dtype.kind == "U":
            continue
        if value.dtype.names:
            structures = [_variables({key: item[key] for key in value.dtype.names}) for item in value.flat]
            numbered = {f"[{n}]": structure for n, structure in enumerate(structures, 1)}
            variables[name] = structures[0] if len(structures) == 1 else numbered
        elif value.dtype.kind == "O":
            cells = {f"{name}{{{n}}}": item for n, item in enumerate(value.flat, 1) if item is not None}
            variables[name] = _variables(cells)
        else:
            variables[name] = squeezed(value)
    return variables
