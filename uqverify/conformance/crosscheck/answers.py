"""Each task answered by plain sums over the cross-check's Gauss rules. It is a subject like any other."""

import itertools
import math
from typing import Any

import gmpy2
import numpy as np

from uqverify.checks.protocol.requests import Reply, Request, Spec, specs_of
from uqverify.conformance.crosscheck import sampling, tails
from uqverify.conformance.crosscheck.discretisation import BITS
from uqverify.conformance.crosscheck.gauss import gauss, orthonormal, recurrence


def _exact(number: float) -> Any:
    """The decimal that the request shows."""
    return gmpy2.mpfr(repr(number))


def _grid(inputs: list[Spec], counts: list[int]) -> tuple[Any, Any]:
    """The tensor Gauss grid: a row for each point, and the weights."""
    rules = [gauss(given, count) for given, count in zip(inputs, counts, strict=True)]
    x, w = (np.array([*itertools.product(*parts)], dtype=object) for parts in zip(*rules, strict=True))
    return x, w.prod(axis=1)


def _values(request: Request, x: Any) -> Any:
    """The request's polynomial at each point. Without one, the response is the input itself."""
    if "shift" in request:
        x = (x - [*map(_exact, request["shift"])]) / [*map(_exact, request["scale"])]
    terms = request.get("polynomial", [{"coefficient": 1.0, "powers": [1]}])
    return sum(
        _exact(term["coefficient"]) * (x ** np.array(term["powers"], dtype=object)).prod(axis=1)
        for term in terms
    )


def _powers(axes: int, degree: int) -> Any:
    """The multi-indices up to a total degree, with zero first."""
    return np.array([k for k in itertools.product(range(degree + 1), repeat=axes) if sum(k) <= degree])


def _expansion(request: Request) -> tuple[Any, Any]:
    """The degrees and the orthonormal coefficients, by projection on the request's grid or else on an exact one."""
    inputs, order = request["inputs"], request["order"]
    x, w = _grid(inputs, request.get("nodes", [order + 1] * len(inputs)))
    degrees = _powers(len(inputs), order)
    factors = [orthonormal(law, order, x[:, axis])[degrees[:, axis]] for axis, law in enumerate(inputs)]
    return degrees, np.prod(factors, axis=0) @ (w * _values(request, x))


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
        case "triple_products":
            triples = request["triples"]
            x, w = gauss(inputs[0], max(map(sum, triples)) // 2 + 1)
            p = orthonormal(inputs[0], max(map(max, triples)), x)
            return {"values": [w @ (p[i] * p[j] * p[k]) for i, j, k in triples]}
        case "cdf":
            x = [*map(_exact, request["points"])]
            return {key: [tails.tail(inputs[0], point, key == "sf") for point in x] for key in ("cdf", "sf")}
        case "quantile":
            p = [*map(_exact, request["probabilities"])]
            return {key: [tails.quantile(inputs[0], q, key == "isf") for q in p] for key in ("ppf", "isf")}
        case "from_normal":
            return {"values": [tails.from_normal(inputs[0], _exact(u)) for u in request["points"]]}
        case "nataf":
            return {"correlation": tails.normal_correlation(inputs, _exact(request["correlation"]))}
        case "tensor_moments" | "distribution_moments":
            x, w = _grid(inputs, request.get("nodes", [3]))
            f = _values(request, x)
            mean = w @ f
            m2, m3, m4 = (w @ (f - mean) ** k for k in (2, 3, 4))
            return {"mean": mean, "variance": m2, "skewness": m3 / m2**1.5, "kurtosis": m4 / m2**2}
        case "pce_projection" | "pce_regression":
            degrees, c = _expansion(request)
            return {"degrees": degrees, "coefficients": c, "mean": c[0], "variance": c[1:] @ c[1:]}
        case "sample":
            return sampling.sample(request)
        case "form":
            return sampling.form(request)
        case "sigma_points":
            return sampling.sigma_points(request)
        case "sampled_sobol":
            degree = max(sum(term["powers"]) for term in request["polynomial"])
            return _answer(request | {"task": "sobol", "order": degree})
        case "sobol":
            degrees, c = _expansion(request)
            shares = c[1:] ** 2 / (c[1:] @ c[1:])
            alone = np.count_nonzero(degrees[1:], axis=1) == 1
            return {
                "first": [shares[alone & (k > 0)].sum() for k in degrees[1:].T],
                "total": [shares[k > 0].sum() for k in degrees[1:].T],
            }
    return None


def answer(request: Request) -> dict[str, Any] | None:
    """Rounded to float64 at the end. Rules that are not Gauss's have no single answer: see `worst_monomial`."""
    with gmpy2.context(precision=BITS):
        found = _answer(request)
    if found is None:
        return None
    rounded = {key: np.array(value, dtype=object).astype(float).tolist() for key, value in found.items()}
    return {"scaling": "orthonormal"} | rounded


def worst_monomial(request: Request, reply: Reply, degree: int) -> float:
    """A rule's largest error on a monomial of the standardised inputs, as a share of its size."""
    inputs = specs_of(request)
    with gmpy2.context(precision=BITS):
        w = np.array([*map(gmpy2.mpfr, reply["weights"])], dtype=object)
        x = np.vectorize(gmpy2.mpfr, otypes=[object])(np.reshape(reply["nodes"], (len(w), -1)))
        powers, exponents = _powers(len(inputs), degree), np.arange(degree + 1).astype(object)[:, None]
        # `terms` has a row for each monomial and a column for each node.
        terms, expected = w, 1
        for law, column, k in zip(inputs, x.T, powers.T, strict=True):
            (mean,), (std,) = recurrence(law, 1)
            nodes, weights = gauss(law, degree // 2 + 1)
            terms = terms * (((column - mean) / std) ** exponents)[k]
            expected = expected * ((((nodes - mean) / std) ** exponents) @ weights)[k]
        shares = (abs(terms.sum(axis=1) - expected) / np.maximum(abs(terms).sum(axis=1), 1)).astype(float)
    return float(np.nan_to_num(shares, nan=math.inf).max())
