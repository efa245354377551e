"""NumPy's .npy and .npz files. Nothing in them is unpickled."""

import io

import numpy as np

from uqverify.errors import InputError
from uqverify.files.tables.arrays import Variables, variables_sheet
from uqverify.files.tables.blocks import Sheet


def numpy_sheet(data: bytes) -> Sheet:
    try:
        loaded = np.load(io.BytesIO(data), allow_pickle=False)
        arrays = {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
    except Exception as error:
        # A damaged header or archive fails in whichever of NumPy's and Python's parsers meets it first.
        raise InputError(f"is no NumPy file of numbers, nor an .xlsx workbook: {error}") from None
    if not all(isinstance(array, np.ndarray) for array in arrays.values()):
        raise InputError(
            "is a zip archive of something other than NumPy arrays. Unpack it, or save the table as CSV."
        )
    return variables_sheet(_variables(arrays))


def _variables(arrays: Variables) -> Variables:
    variables = {}
    for name, array in arrays.items():
        if array.dtype.names:
            variables[name or "[1]"] = _variables({field: array[field] for field in array.dtype.names})
        elif array.dtype.kind in "fiu":
            variables[name] = array
        elif array.ndim:
            raise InputError(f"{name or 'the array'} holds {array.dtype}, not real numbers.")
    return variables
