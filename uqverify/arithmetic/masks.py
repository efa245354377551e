"""NumPy keeps some number under each masked entry, and most conversions hand it over without a word."""

from collections import deque
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

import numpy as np

from uqverify.errors import InputError

_CONTAINERS = (list, tuple, deque, Mapping, np.ndarray)
# No argument is nested deeper than a pair that holds a list of rows.
_DEPTH = 4


def require_unmasked(value: Any, name: str) -> None:
    """Refuse a masked number, an array with a masked entry, and lists or dicts that hold one."""
    level = [value]
    for _ in range(_DEPTH):
        # Most long lists hold only numbers or only rows, which their types show at once.
        kinds = set(map(type, level))
        if not any(issubclass(kind, _CONTAINERS) for kind in kinds):
            return
        if kinds <= {list, tuple}:
            level = list(chain.from_iterable(level))
            continue
        if any(map(_is_masked, level)):
            raise InputError(
                f"{name} holds a masked value, which is no number. "
                "Mend the calculation that masked it, or say what it stands for with .filled(...)."
            )
        level = list(chain.from_iterable(map(_members, level)))


def _is_masked(item: Any) -> bool:
    # An array of records holds no plain numbers, and is refused for that.
    return isinstance(item, np.ndarray) and item.dtype.names is None and bool(np.ma.is_masked(item))


def _members(item: Any) -> Iterable[Any]:
    if isinstance(item, np.ndarray):
        return item.flat if item.dtype == object else ()
    if isinstance(item, Mapping):
        return item.values()
    return item if isinstance(item, _CONTAINERS) else ()
