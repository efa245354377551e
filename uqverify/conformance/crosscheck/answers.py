"""Each task answered by plain sums over those rules. It is a subject like any other."""

import itertools
import math
from typing import Any

import gmpy2
import numpy as np

from uqverify.checks.protocol.requests import Reply, Request, Spec, specs_of
from uqverify.conformance.crosscheck.measure import BITS, gauss, orthonormal, recurrence


def _exact(number: float) -> Any:
    return gmpy2.mpfr(repr(number))


def _grid(inputs: list[Spec], counts: list[int]) -> tuple[Any, Any]:
    rules = [gauss(given, count) for given, count in zip(inputs, counts, strict=True)]
    x, w = (np.array([*itertools.product(*parts)], dtype=object) for parts in zip(*rules, strict=True))
    return x, w.prod(axis=1)


def _values(request: Request, x: Any) -> Any:
    if "shift" in request:
        x = (x - [*map(_exact, request["shift"])]) / [*map(_exact, request["scale"])]
    terms = request.get("polynomial", [{"coefficient": 1.0, "powers": [1]}])
    return sum(
        _exact(term["coefficient"]) * (x ** np.array(term["powers"], dtype=object)).prod(axis=1)
        for term in terms
    )


def _powers(axes: int, degree: int) -> Any:
    return np.array([k for k in itertools.product(range(degree + 1), repeat=axes) if sum(k) <= degree])


def _expansion(request: Request) -> tuple[Any, Any]:
    inputs, order = request["inputs"], request["order"]
    (x, w), degrees = (
        _grid(inputs, request.get("nodes", [order + 1] * len(inputs))),
        _powers(len(inputs), order),
    )
    tables = [
        orthonormal(given, order, column)[k] for given, column, k in zip(inputs, x.T, degrees.T, strict=True)
    ]
    return degrees, np.prod(tables, axis=0) @ (w * _values(request, x))


def _answer(request: Request) -> dict[str, Any] | None:
    inputs = specs_of(request)
    match request["task"]:
        case "gauss_rule":
            return dict(zip(("nodes", "weights"), gauss(inputs[0], request["nodes"]), strict=True))
        case "raw_moments":
            x, w = gauss(inputs[0], request["order"] // 2 + 1)
            return {"moments": [w @ x**k for k in range(1, request["order"] + 1)]}
        case "polynomials":
            x = np.array([*map(gmpy2.mpfr, request["points"])], dtype=object)
            return {"values": orthonormal(inputs[0], request["order"], x)}
        case "tensor_moments" | "distribution_moments":
            x, w = _grid(inputs, request.get("nodes", [3]))
            mean = w @ (f := _values(request, x))
            m2, m3, m4 = (w @ (f - mean) ** k for k in (2, 3, 4))
            return {"mean": mean, "variance": m2, "skewness": m3 / m2**1.5, "kurtosis": m4 / m2**2}
        case "pce_projection" | "pce_regression":
            degrees, c = _expansion(request)
            return {"degrees": degrees, "coefficients": c, "mean": c[0], "variance": c[1:] @ c[1:]}
        case "sobol":
            degrees, c = _expansion(request)
            shares, alone = c[1:] ** 2 / (c[1:] @ c[1:]), np.count_nonzero(degrees[1:], axis=1) == 1
            return {
                "first": [shares[alone & (k > 0)].sum() for k in degrees[1:].T],
                "total": [shares[k > 0].sum() for k in degrees[1:].T],
            }
    return None


def answer(request: Request) -> dict[str, Any] | None:
    """Rounded to float64 at the end. Rules that are not Gauss's have no single answer: see `worst_monomial`."""
    with gmpy2.context(precision=BITS):
        found = _answer(request)
    return found and {"scaling": "orthonormal"} | {
        k: np.array(v, dtype=object).astype(float).tolist() for k, v in found.items()
    }


def worst_monomial(request: Request, reply: Reply, degree: int) -> float:
    """A rule's largest error on a monomial of the standardised inputs, as a share of its size."""
    inputs = specs_of(request)
    with gmpy2.context(precision=BITS):
        w = np.array([*map(gmpy2.mpfr, reply["weights"])], dtype=object)
        x = np.vectorize(gmpy2.mpfr, otypes=[object])(np.reshape(reply["nodes"], (len(w), -1)))
        seen, right, powers = w, 1, _powers(len(inputs), degree)
        for given, column, k in zip(inputs, x.T, powers.T, strict=True):
            (mean,), (std,) = recurrence(given, 1)
            (nodes, weights), exponents = (
                gauss(given, degree // 2 + 1),
                np.arange(degree + 1).astype(object)[:, None],
            )
            seen = seen * (((column - mean) / std) ** exponents)[k]
            right = right * ((((nodes - mean) / std) ** exponents) @ weights)[k]
        shares = (abs(seen.sum(axis=1) - right) / np.maximum(abs(seen).sum(axis=1), 1)).astype(float)
    return float(np.nan_to_num(shares, nan=math.inf).max())
