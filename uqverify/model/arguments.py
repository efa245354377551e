"""The kinds of argument that Python callers give. Each function takes a name and a value, and returns the value.

These look at the type alone. Whether the value makes sense is for the function that uses it.
"""

import numbers
import operator
import os
import reprlib
from collections.abc import Callable, Iterable, Mapping, Sized
from typing import Any

import numpy as np

from uqverify.arithmetic.masks import require_unmasked
from uqverify.errors import InputError

Kind = Callable[[str, Any], Any]

_BYTES = (bytes, bytearray, memoryview)
_NO_NUMBERS = frozenset([type(None), bool, bytes, complex, dict, set])


def wrong_type(name: str, wanted: str, value: Any) -> InputError:
    return InputError(f"{name} must be {wanted}, not {_described(value)}.")


def _described(value: Any) -> str:
    if isinstance(value, str):
        return f"the text {reprlib.repr(str(value))}"
    if value is None or isinstance(value, numbers.Number | np.generic):
        return reprlib.repr(value)
    if isinstance(value, list | tuple | dict | set | bytes):
        return f"the {type(value).__name__} {reprlib.repr(value)}"
    return f"an object of type {type(value).__name__}"


def is_collection(value: Any) -> bool:
    """Whether it has entries. Python would also iterate over the characters of text, and the keys of a dict."""
    if isinstance(value, (str, Mapping, type, numbers.Number, *_BYTES)) or getattr(value, "ndim", 1) == 0:
        return False
    return isinstance(value, Iterable) or (isinstance(value, Sized) and hasattr(value, "__getitem__"))


def is_ordered(value: Any) -> bool:
    """Whether its entries come in an order that the caller chose. A dict's keys do, and a set's do not."""
    return is_collection(value) and not isinstance(value, set | frozenset)


def _entries(name: str, value: Iterable[Any]) -> list[Any] | tuple[Any, ...]:
    """A generator can be read only once, so it becomes a list."""
    listed = value if isinstance(value, list | tuple) else list(value)
    require_unmasked(listed, name)
    return listed


def _is_whole(value: Any) -> bool:
    try:
        operator.index(value)
    except TypeError:
        return False
    return not isinstance(value, bool | np.bool_)


def _is_path(value: Any) -> bool:
    return (
        isinstance(value, str | os.PathLike) and isinstance(os.fspath(value), str) and "\0" not in str(value)
    )


def satisfying(test: Callable[[Any], bool], wanted: str) -> Kind:
    def kind(name: str, value: Any) -> Any:
        if not test(value):
            raise wrong_type(name, wanted, value)
        return value

    return kind


def instance_of(expected: Any, wanted: str) -> Kind:
    return satisfying(lambda value: isinstance(value, expected), wanted)


def one_or_many(test: Callable[[Any], bool], wanted: str, ordered: bool = False) -> Kind:
    """One value that passes the test, or a collection of them."""

    def kind(name: str, value: Any) -> Any:
        if test(value):
            return value
        if not (is_ordered(value) if ordered else is_collection(value)):
            raise wrong_type(name, wanted, value)
        listed = _entries(name, value)
        if not all(map(test, listed)):
            raise wrong_type(name, wanted, listed)
        return listed

    return kind


def optional(kind: Kind) -> Kind:
    return lambda name, value: None if value is None else kind(name, value)


text = instance_of(str, "text")
function = satisfying(callable, "a function")
whole = satisfying(_is_whole, "a whole number")
wholes = one_or_many(_is_whole, "a whole number, or a list of them", ordered=True)
path = satisfying(_is_path, "a path, as text or a pathlib.Path")
paths = one_or_many(_is_path, "a path, or a list of paths")
_words = one_or_many(_is_path, "text, or a list of words", ordered=True)
names = one_or_many(lambda value: isinstance(value, str), "a name, or a list of names")


def words(name: str, value: Any) -> Any:
    """A command's words. Text is left to be split, and a path is one word even if it holds a space."""
    return _words(name, [value] if isinstance(value, os.PathLike) else value)


def flag(name: str, value: Any) -> bool:
    """True or False, also spelt 1, 0 or None. Any text would be true, even "False"."""
    if value is None or ((isinstance(value, bool | np.bool_) or _is_whole(value)) and value in (0, 1)):
        return bool(value)
    raise wrong_type(name, "True or False", value)


def per_input(name: str, value: Any) -> Any:
    """One count, one for each input, or a dict of them by the inputs' names."""
    if not isinstance(value, Mapping):
        return wholes(name, value)
    if not all(map(_is_whole, value.values())):
        raise wrong_type(name, "a whole number for each input", value)
    return value


def real(name: str, value: Any) -> Any:
    """A number that `float` takes, or its text."""
    if not isinstance(value, (bool, np.bool_, complex, np.complexfloating, *_BYTES)) and not is_collection(
        value
    ):
        try:
            float(value)
        except (TypeError, ValueError, OverflowError):
            pass
        else:
            return value
    raise wrong_type(name, "a real number", value)


def collection(name: str, value: Any) -> Any:
    """Numbers in any order."""
    if not is_collection(value):
        raise wrong_type(name, "a list of numbers, such as [0.5, 1]", value)
    return _entries(name, value)


def sequence(name: str, value: Any) -> Any:
    """Numbers whose order matters."""
    if not is_ordered(value):
        raise wrong_type(name, "a list of numbers, such as [0.5, 1]", value)
    return _entries(name, value)


def array(name: str, value: Any) -> Any:
    """A list or an array, which is left as it is, so that its entries keep their types."""
    is_list = is_ordered(value) and isinstance(value, Sized)
    is_array = (hasattr(value, "__array__") or hasattr(value, "tolist")) and getattr(value, "ndim", 1) != 0
    if not (is_list or is_array):
        raise wrong_type(name, "a list or an array of numbers", value)
    if isinstance(value, list | tuple) and not _NO_NUMBERS.isdisjoint(map(type, value)):
        raise wrong_type(name, "a list or an array of real numbers", value)
    return value


def floats(name: str, value: Any) -> Any:
    """A number or an array of them, as a float64 array."""
    require_unmasked(value, name)
    try:
        if value is not None and not isinstance(value, _BYTES) and not np.iscomplexobj(value):
            return np.asarray(value, dtype=float)
    except (TypeError, ValueError):
        pass
    raise wrong_type(name, "a real number, or an array of them", value)
