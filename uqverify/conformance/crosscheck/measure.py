"""A law as many weighted points, by the trapezoid rule after a change of variable, and its Gauss rules."""

import json
import math
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import exp, log, mpfr
from scipy.linalg import eigvalsh_tridiagonal

from uqverify.checks.protocol.requests import Spec

BITS = 240
Piece = tuple[Callable[[Any], tuple[Any, Any]], float, float]
"""From t to x and to its density in t, up to a factor; and the range of t."""

_AGREEMENT, _HALVINGS = 1e-24, 11


def _gamma(shape: Any, then: Callable[[Any], Any], reach: float) -> list[Piece]:
    """For a function of s, where exp(s) has the gamma law. The lower tail is made to fall doubly fast."""

    def at(t: Any) -> tuple[Any, Any]:
        s = t - exp(-t)
        return then(s), exp(shape * s - exp(s)) * (1 + exp(-t))

    return [(at, -10, math.log(300 + 3 * float(shape) + 10 * reach) + 0.1)]


def _interval(lower: Any, upper: Any, density: Callable[[Any, Any, Any], Any]) -> list[Piece]:
    """Tanh-sinh. The density gets x, and its shares of the way from each end."""

    def at(t: Any) -> tuple[Any, Any]:
        p, q = (1 / (1 + exp(side * 3 * gmpy2.sinh(t))) for side in (-1, 1))
        x = lower + (upper - lower) * p
        return x, density(x, p, q) * p * q * gmpy2.cosh(t) * (upper - lower)

    return [(at, -7, 7)] * bool(upper > lower)


def _pieces(family: str, v: dict[str, Any], n: int) -> list[Piece]:
    match family:
        case "normal":
            return [
                (lambda t: (v["mean"] + v["std"] * t, exp(-t * t / 2)), -15 - 2.5 * n**0.5, 15 + 2.5 * n**0.5)
            ]
        case "lognormal":
            return [
                (
                    lambda t: (exp(v["mu"] + v["sigma"] * t), exp(-t * t / 2)),
                    -15 - 3 * n**0.5,
                    15 + 3 * n**0.5 + 2 * n * float(v["sigma"]),
                )
            ]
        case "gamma" | "exponential":
            return _gamma(v.get("shape", 1), lambda s: v["scale"] * exp(s), n)
        case "weibull":
            return _gamma(1, lambda s: v["scale"] * exp(s / v["shape"]), n / min(float(v["shape"]), 1))
        case "rayleigh":
            return _gamma(1, lambda s: v["loc"] + v["scale"] * gmpy2.sqrt(2 * exp(s)), n)
        case "gumbel":
            return _gamma(1, lambda s: v["loc"] - v["scale"] * s, n)
        case "triangular":
            return _interval(v["lower"], v["mode"], lambda x, p, q: p) + _interval(
                v["mode"], v["upper"], lambda x, p, q: q
            )
        case "loguniform":
            return _interval(v["lower"], v["upper"], lambda x, p, q: 1 / x)
        case "truncated_normal":
            return _interval(
                v["lower"], v["upper"], lambda x, p, q: exp(-(((x - v["mu"]) / v["sigma"]) ** 2) / 2)
            )
    return _interval(
        v["lower"], v["upper"], lambda x, p, q: p ** (v.get("a", 1) - 1) * q ** (v.get("b", 1) - 1)
    )


def _points(given: Spec, n: int, step: float) -> Any:
    family = given["family"]
    if family == "discrete":
        return [[mpfr(repr(x)) for x in given[key]] for key in ("values", "probabilities")]
    v = {key: mpfr(repr(value)) for key, value in given.items() if key != "family"}
    if family == "binomial":
        pairs = [
            (mpfr(k), math.comb(given["n"], k) * (v["p"] / (1 - v["p"])) ** k) for k in range(given["n"] + 1)
        ]
    elif family == "poisson":
        pairs = [
            (mpfr(k), exp(k * log(v["rate"]) - gmpy2.lngamma(k + 1)))
            for k in range(int(4 * v["rate"]) + 4 * n + 100)
        ]
    else:
        pairs = [
            at(mpfr(k) * step)
            for at, low, high in _pieces(family, v, n)
            for k in range(int(low / step), int(high / step))
        ]
    return list(zip(*pairs, strict=True))


def _stieltjes(points: Any, n: int) -> Any:
    x, w = np.array(points, dtype=object)
    w, older, p, rows, b = w / w.sum(), x * 0, x * 0 + 1, [], mpfr(0)
    for _ in range(n):
        a = (w * x * p * p).sum()
        following = (x - a) * p - b * older
        b = gmpy2.sqrt((w * following * following).sum())
        older, p = p, following / b
        rows.append((a, b))
    return np.array(rows, dtype=object).T


@lru_cache(maxsize=512)
def _recurrence(text: str, n: int) -> Any:
    given = json.loads(text)
    found = _stieltjes(_points(given, n, 1 / 8), n)
    for halving in range(_HALVINGS):
        last, found = found, _stieltjes(_points(given, n, 2.0**-halving / 16), n)
        if np.all(abs(found - last) <= _AGREEMENT * (found[1] + found[1, 0])):
            return found
    raise ArithmeticError("the integration did not settle")


def recurrence(given: Spec, n: int) -> Any:
    """a_k and b_(k+1), for k below n, in x p_k = b_(k+1) p_(k+1) + a_k p_k + b_k p_(k-1)."""
    return _recurrence(json.dumps(given), n)


def orthonormal(given: Spec, order: int, x: Any) -> Any:
    rows, b = [x * 0, x * 0 + 1], 0
    for a, following in recurrence(given, order + 1).T[:order]:
        rows.append(((x - a) * rows[-1] - b * rows[-2]) / following)
        b = following
    return np.array(rows[1:])


def gauss(given: Spec, n: int) -> tuple[Any, Any]:
    """A law with fewer values than that is its own rule."""
    n = min(n, len(given["values"]) if "values" in given else given.get("n", n) + 1)
    a, b = recurrence(given, n)
    diagonal, beside = ((a - a[0]) / (b[0] or 1)).astype(float), (b[:-1] / b[0]).astype(float)
    guesses = eigvalsh_tridiagonal(diagonal, beside, lapack_driver="stebz", tol=1e-300) if n > 1 else diagonal
    x = a[0] + b[0] * guesses.astype(object)
    for _ in range(4):
        # By the Christoffel-Darboux formula, the sum of squares is the node polynomial's slope times p_(n-1).
        p = orthonormal(given, n - 1, x)
        residual = (x - a[-1]) * p[-1] - (b[-2] * p[-2] if n > 1 else 0)
        x = x - residual * p[-1] / (p * p).sum(axis=0)
    return x, 1 / (orthonormal(given, n - 1, x) ** 2).sum(axis=0)
