"""The pieces of JSON that all results share."""

import math
from collections.abc import Mapping
from typing import Any

from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.value import Value

Fields = dict[str, Any]
"""A JSON object."""


def number(value: Value) -> Fields:
    """A labelled number."""
    exact = None if value.exact is None else formula_text(value.exact, for_sympy=True)
    fields = {"value": value.decimal, "exact": exact, "kind": value.kind}
    return fields | present(error=value.error, reason=value.reason)


def numbers(values: Mapping[str, Value]) -> Fields:
    return {name: number(value) for name, value in values.items()}


def present(**fields: Any) -> Fields:
    """Those that are not None."""
    return {key: value for key, value in fields.items() if value is not None}


def attributes(result: object, *names: str) -> Fields:
    return {name: getattr(result, name) for name in names}


def finite(value: float | None) -> float | None:
    """None in place of an infinity or a NaN, which JSON cannot hold."""
    return value if value is not None and math.isfinite(value) else None


def jsonable(value: Any) -> Any:
    """Any value as JSON. What JSON has no form for becomes its text."""
    if isinstance(value, Value):
        return number(value)
    if isinstance(value, Mapping):
        return {key: jsonable(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [*map(jsonable, value)]
    if isinstance(value, int | str) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return str(value)
