"""Tasmanian's binary matrices."""

import numpy as np

from uqverify.errors import InputError
from uqverify.files.tables.arrays import side_by_side
from uqverify.files.tables.blocks import Sheet


def is_tasmanian(data: bytes) -> bool:
    return data.startswith(b"TSG") and b"\0" in data[:11]


def tasmanian_sheet(data: bytes) -> Sheet:
    """`TSG`, the counts of rows and of columns, and then doubles a row at a time."""
    rows, columns = (int.from_bytes(data[at : at + 4], "little") for at in (3, 7))
    if not rows * columns or len(data) != 11 + 8 * rows * columns:
        raise InputError("is no whole matrix of Tasmanian's. Write the rule with tasgrid -getquadrature.")
    return Sheet([side_by_side({"": np.frombuffer(data, "<f8", offset=11).reshape(rows, columns)})])
