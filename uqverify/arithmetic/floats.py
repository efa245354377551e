"""SymPy expressions on float64 arrays. The tree is walked: no code is generated."""

import importlib
from collections.abc import Callable, Mapping
from functools import reduce
from operator import add, mul
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.piecewise import is_indicator
from uqverify.arithmetic.value import to_float

Floats: TypeAlias = NDArray[np.float64]


def _special(name: str) -> Callable[[Any], Any]:
    """SciPy is slow to import, and few formulas need it."""
    return lambda x: getattr(importlib.import_module("scipy.special"), name)(x)


def _indicator(relation: Any) -> Callable[[Any, Any], Any]:
    return lambda a, b: np.where(np.isnan(a) | np.isnan(b), np.nan, relation(a, b))


def _connective(deciding: int, extremum: Any) -> Callable[..., Any]:
    """A part that decides the condition does so even if another is nan."""

    def join(a: Any, b: Any) -> Any:
        return np.where((a == deciding) | (b == deciding), deciding, extremum(a, b))

    return lambda *parts: reduce(join, parts)


def _where(indicator: Any, chosen: Any, otherwise: Any) -> Any:
    return np.where(indicator == 1, chosen, np.where(indicator == 0, otherwise, np.nan))


FLOAT_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "min": lambda *args: reduce(np.minimum, args),
    "max": lambda *args: reduce(np.maximum, args),
    "where": _where,
    "erf": _special("erf"),
    "normal_cdf": _special("ndtr"),
    "<": _indicator(np.less),
    "<=": _indicator(np.less_equal),
    ">": _indicator(np.greater),
    ">=": _indicator(np.greater_equal),
    "and": _connective(0, np.minimum),
    "or": _connective(1, np.maximum),
}
"""The functions of a formula that NumPy lacks, by name. A condition is 1, 0, or nan where it is undefined."""

_SPECIAL: dict[str, Any] = {
    "Abs": np.abs,
    "cot": lambda x: 1 / np.tan(x),
    "Power": np.power,
    "erf": _special("erf"),
    "erfc": _special("erfc"),
    "gamma": _special("gamma"),
    "NormalCDF": FLOAT_FUNCTIONS["normal_cdf"],
    "Minimum": FLOAT_FUNCTIONS["min"],
    "Maximum": FLOAT_FUNCTIONS["max"],
    "Where": _where,
    "IsNegative": lambda margin: FLOAT_FUNCTIONS["<"](margin, 0),
    "IsNotPositive": lambda margin: FLOAT_FUNCTIONS["<="](margin, 0),
    "Jump": lambda margin: np.where(np.abs(margin) > 0, 0.0, np.nan),
}
_DOMAINS = {"asin": (-1, 1), "acos": (-1, 1), "log": (0, np.inf)}


def evaluate_floats(expr: Expr, values: Mapping[Expr, Any], clamp: bool = False, jitter: int = 0) -> Any:
    """Outside a function's domain the result is nan or, with `clamp`, its value at the domain's edge.

    A `jitter` seeds a few roundings' worth of change in each result, which shows what cancellation costs.
    """
    known, random = dict(values), np.random.default_rng(jitter)

    def walk(part: Expr) -> Any:
        if part not in known:
            known[part] = np.float64(to_float(part)) if part.is_number else apply(part)
            if jitter and not part.is_integer and not is_indicator(part):
                known[part] = known[part] * (1 + random.choice([-3, -2, 2, 3]) * 2.0**-52)
        return known[part]

    def apply(part: Expr) -> Any:
        name = part.func.__name__
        if part.is_Add or part.is_Mul:
            return reduce(add if part.is_Add else mul, map(walk, part.args))
        if part.is_Pow:
            base = walk(part.base)
            return (np.maximum(base, 0) if clamp and not part.exp.is_integer else base) ** walk(part.exp)
        args = [*map(walk, part.args)]
        if name in ("Minimum", "Maximum") and is_indicator(part):
            return FLOAT_FUNCTIONS["and" if name == "Minimum" else "or"](*args)
        if clamp and name in _DOMAINS:
            args = [np.clip(args[0], *_DOMAINS[name])]
        return (_SPECIAL.get(name) or getattr(np, name))(*args)

    with np.errstate(all="ignore"):
        try:
            return walk(expr)
        finally:
            # The two closures form a cycle, which would keep every array until the next collection.
            known.clear()
