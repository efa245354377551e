"""Random polynomial problems, and their right answers from textbook moments in mpmath."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, lru_cache
from typing import Any

import mpmath
import numpy as np

import uqverify as uq

mp = mpmath.mp.clone()
mp.dps = 120
_ZERO = mp.mpf(10) ** -60
"""A sum that cancels to this share of its terms is zero."""

SCALINGS = ("classical", "monic", "orthonormal")

Powers = tuple[int, ...]
Polynomial = dict[Powers, Any]


def _sum(terms: Sequence[Any]) -> Any:
    total = mp.fsum(terms)
    return total if abs(total) > _ZERO * mp.fsum(terms, absolute=True) else mp.zero


@dataclass(frozen=True, eq=False)
class Law:
    """`moment(k)` is E[x^k], and `leading(n)` the leading coefficient in x of the classical polynomial."""

    text: str
    moment: Callable[[int], Any]
    leading: Callable[[int], Any] | None = None

    def product_mean(self, first: Sequence[Any], second: Sequence[Any]) -> Any:
        """E[p q] for two polynomials, whose coefficients start with the constant."""
        return _sum([a * b * self.moment(i + j) for i, a in enumerate(first) for j, b in enumerate(second)])

    def gauss(self, size: int) -> list[tuple[Any, Any]]:
        """The nodes and weights of the Gauss rule, by Golub and Welsch (1969)."""
        jacobi = mp.zeros(size)
        for n in range(size):
            p = monic(self, n)
            jacobi[n, n] = self.product_mean([0, *p], p) / squared_norm(self, n)
            if n:
                jacobi[n, n - 1] = mp.sqrt(squared_norm(self, n) / squared_norm(self, n - 1))
                jacobi[n - 1, n] = jacobi[n, n - 1]
        nodes, vectors = mp.eigsy(jacobi)
        return [(nodes[k], vectors[0, k] ** 2) for k in range(size)]

    def on_nodes(self, size: int) -> "Law":
        """The discrete law of the Gauss rule."""
        rule = self.gauss(size)
        reach = max(abs(x) for x, _ in rule) + mp.sqrt(squared_norm(self, 1))
        rule = [(x if abs(x) > _ZERO * reach else mp.zero, w) for x, w in rule]
        return replace(self, moment=cache(lambda k: _sum([w * x**k for x, w in rule])))


@lru_cache(maxsize=1024)
def monic(law: Law, degree: int) -> list[Any]:
    """The monic orthogonal polynomial, by Gram-Schmidt."""
    power = [mp.zero] * degree + [mp.one]
    result = list(power)
    for n in range(degree):
        share = law.product_mean(power, monic(law, n)) / squared_norm(law, n)
        for k, c in enumerate(monic(law, n)):
            result[k] -= share * c
    return result


@lru_cache(maxsize=1024)
def squared_norm(law: Law, degree: int) -> Any:
    return law.product_mean([0] * degree + [1], monic(law, degree))


def _monic_at(law: Law, degree: int, points: Any) -> Any:
    distinct, places = np.unique(points, return_inverse=True)
    return np.array([float(mp.polyval(monic(law, degree)[::-1], x)) for x in distinct.tolist()])[places]


def _from_monic(law: Law, degree: int, scaling: str) -> Any:
    """What turns a coefficient of the monic polynomial into one of that scaling."""
    if scaling == "monic":
        return mp.one
    if scaling == "orthonormal":
        return mp.sqrt(squared_norm(law, degree))
    if law.leading:
        return 1 / law.leading(degree)
    return mp.sqrt(squared_norm(law, 1)) ** degree


@lru_cache(maxsize=4096)
def _projection(law: Law, measure: Law, power: int, degree: int, scaling: str) -> Any:
    """The coefficient of x^power on one of the law's polynomials, with the integral taken over `measure`."""
    on_monic = measure.product_mean([0] * power + [1], monic(law, degree)) / squared_norm(law, degree)
    return on_monic * _from_monic(law, degree, scaling)


def _affine(moment: Callable[[int], Any], shift: Any, scale: Any) -> Callable[[int], Any]:
    return lambda k: _sum([math.comb(k, j) * shift ** (k - j) * scale**j * moment(j) for j in range(k + 1)])


def _normal(rng: random.Random) -> Law:
    mean, std = rng.choice(["0", "0", "0.1", "1", "-2.5", "10"]), rng.choice(["1", "1", "0.5", "0.3", "2"])
    moment = _affine(lambda k: 0 if k % 2 else mp.fac2(k - 1), mp.mpf(mean), mp.mpf(std))
    return Law(f"Normal({mean}, {std})", cache(moment), lambda n: mp.mpf(std) ** -n)


def _jacobi(text: str, a: Any, b: Any, lower: Any, upper: Any) -> Law:
    moment = _affine(lambda k: mp.rf(a, k) / mp.rf(a + b, k), lower, upper - lower)
    return Law(
        text, cache(moment), lambda n: mp.rf(n + a + b - 1, n) / mp.factorial(n) / (upper - lower) ** n
    )


def _uniform(rng: random.Random) -> Law:
    lower, upper = rng.choice([("-1", "1"), ("0", "1"), ("-2", "2"), ("1", "3.5"), ("-0.3", "0.9")])
    return _jacobi(f"Uniform({lower}, {upper})", mp.one, mp.one, mp.mpf(lower), mp.mpf(upper))


def _beta(rng: random.Random) -> Law:
    a, b = rng.choice(["0.5", "2", "3.5"]), rng.choice(["0.5", "1.5", "5"])
    return _jacobi(f"Beta({a}, {b}, -1, 1)", mp.mpf(a), mp.mpf(b), -mp.one, mp.one)


def _gamma(rng: random.Random) -> Law:
    shape, scale = rng.choice(["1", "1", "0.5", "2", "7.5"]), rng.choice(["1", "0.2", "3"])
    text = f"Exponential(scale={scale})" if shape == "1" else f"Gamma(shape={shape}, scale={scale})"
    k, theta = mp.mpf(shape), mp.mpf(scale)
    return Law(text, cache(lambda n: mp.rf(k, n) * theta**n), lambda n: (-theta) ** -n / mp.factorial(n))


def _lognormal(rng: random.Random) -> Law:
    mu, sigma = rng.choice(["0", "0.5"]), rng.choice(["0.1", "0.25"])
    moment = cache(lambda k: mp.exp(k * mp.mpf(mu) + (k * mp.mpf(sigma)) ** 2 / 2))
    return Law(f"Lognormal(mu={mu}, sigma={sigma})", moment)


def _weibull(rng: random.Random) -> Law:
    shape, scale = rng.choice(["1.5", "2", "5"]), rng.choice(["1", "2.5"])
    moment = cache(lambda k: mp.mpf(scale) ** k * mp.gamma(1 + k / mp.mpf(shape)))
    return Law(f"Weibull(shape={shape}, scale={scale})", moment)


def _poisson(rng: random.Random) -> Law:
    rate = rng.choice(["0.7", "2", "5.3"])
    moment = cache(lambda k: mp.fsum(mp.stirling2(k, j) * mp.mpf(rate) ** j for j in range(k + 1)))
    return Law(f"Poisson({rate})", moment)


FAMILIES = (
    _normal,
    _normal,
    _normal,
    _uniform,
    _uniform,
    _beta,
    _gamma,
    _gamma,
    _lognormal,
    _weibull,
    _poisson,
)


def _times(first: Polynomial, second: Polynomial) -> Polynomial:
    product: Polynomial = defaultdict(int)
    for p, a in first.items():
        for q, b in second.items():
            product[tuple(i + j for i, j in zip(p, q, strict=True))] += a * b
    return product


@dataclass(frozen=True, eq=False)
class Reference:
    """A polynomial of independent inputs. With `nodes`, its answers are those of that tensor Gauss grid."""

    laws: tuple[Law, ...]
    terms: dict[Powers, str]
    nodes: tuple[int, ...] | None = None

    @property
    def names(self) -> list[str]:
        return [f"x{i + 1}" for i in range(len(self.laws))]

    @property
    def response(self) -> str:
        def term(powers: Powers, factor: str) -> str:
            return "*".join(
                [f"({factor})", *(f"{x}^{k}" for x, k in zip(self.names, powers, strict=True) if k)]
            )

        return " + ".join(term(*item) for item in self.terms.items())

    def __str__(self) -> str:
        inputs = (f'--input "{x}={law.text}"' for x, law in zip(self.names, self.laws, strict=True))
        return f'--response "{self.response}" {" ".join(inputs)}'

    @cached_property
    def problem(self) -> uq.Problem:
        return uq.Problem(self.response, {x: law.text for x, law in zip(self.names, self.laws, strict=True)})

    @cached_property
    def _measures(self) -> tuple[Law, ...]:
        if not self.nodes:
            return self.laws
        return tuple(law.on_nodes(size) for law, size in zip(self.laws, self.nodes, strict=True))

    def _mean(self, polynomial: Polynomial) -> Any:
        terms = [
            c * mp.fprod(law.moment(k) for law, k in zip(self._measures, powers, strict=True))
            for powers, c in polynomial.items()
        ]
        return _sum(terms)

    @cached_property
    def statistics(self) -> dict[str, float]:
        """Without a skewness and a kurtosis if the variance is zero."""
        centred: Polynomial = {powers: mp.mpf(c) for powers, c in self.terms.items()}
        mean, constant = self._mean(centred), (0,) * len(self.laws)
        centred[constant] = centred.get(constant, 0) - mean
        square = _times(centred, centred)
        variance = self._mean(square)
        found = {"mean": mean, "variance": variance, "std": mp.sqrt(variance)}
        if variance:
            found["skewness"] = mp.chop(self._mean(_times(square, centred)) / variance**1.5, _ZERO)
            found["kurtosis"] = self._mean(_times(square, square)) / variance**2
        return {name: float(value) for name, value in found.items()}

    def coefficient(self, degrees: Powers, scaling: str) -> float:
        terms = []
        for powers, c in self.terms.items():
            axes = zip(self.laws, self._measures, powers, degrees, strict=True)
            terms.append(mp.mpf(c) * mp.fprod(_projection(*axis, scaling) for axis in axes))
        return float(_sum(terms))

    def _on_grid(self, nodes: Sequence[int]) -> tuple[list[Any], Any, Any]:
        """The float64 points, weights and values on a tensor Gauss grid."""
        rules = [np.array(law.gauss(size), dtype=float) for law, size in zip(self.laws, nodes, strict=True)]
        points = [x.ravel() for x in np.meshgrid(*(rule[:, 0] for rule in rules), indexing="ij")]
        weights = np.prod(np.meshgrid(*(rule[:, 1] for rule in rules), indexing="ij"), axis=0).ravel()
        values = sum(
            float(c) * np.prod([x**k for x, k in zip(points, powers, strict=True)], axis=0)
            for powers, c in self.terms.items()
        )
        return points, weights, values

    @cached_property
    def float_statistics(self) -> dict[str, float]:
        """What a sound float64 code finds on a grid that is large enough, with its rounding."""
        enough = [2 * max(powers) + 1 for powers in zip(*self.terms, strict=True)]
        _, weights, values = self._on_grid(self.nodes or enough)
        mean = weights @ values
        variance, third, fourth = (weights @ (values - mean) ** n for n in (2, 3, 4))
        found = {"mean": mean, "variance": variance, "std": math.sqrt(variance)}
        return found | {"skewness": third / variance**1.5, "kurtosis": fourth / variance**2}

    def float_coefficients(self, listed: Sequence[Powers]) -> dict[str, list[float]]:
        """Likewise by projection, in each scaling. True zeros come out as rounding."""
        axes = zip(zip(*self.terms, strict=True), zip(*listed, strict=True), strict=True)
        nodes = self.nodes or [(max(powers) + max(degrees)) // 2 + 1 for powers, degrees in axes]
        points, weights, values = self._on_grid(nodes)
        found: dict[str, list[float]] = {scaling: [] for scaling in SCALINGS}
        for degrees in listed:
            terms = list(zip(self.laws, degrees, strict=True))
            basis = np.prod([_monic_at(*term, x) for term, x in zip(terms, points, strict=True)], axis=0)
            on_monic = weights @ (values * basis) / float(mp.fprod(squared_norm(*term) for term in terms))
            for scaling, column in found.items():
                column.append(
                    float(on_monic * float(mp.fprod(_from_monic(*term, scaling) for term in terms)))
                )
        return found


def random_reference(rng: random.Random, inputs: int, degree: int, most_terms: int = 5) -> Reference:
    """A response of that total degree, of an ordinary size or far from one."""
    size = rng.choice(["", "", "", "", "e-3", "e-6", "e-12", "e3", "e9"])

    def term(total: int) -> tuple[Powers, str]:
        axes = rng.choices(range(inputs), k=total)
        factor = rng.choice(["1", "1", "2", "-1", "0.5", "-3", f"{rng.uniform(0.1, 9):.3f}"])
        return tuple(axes.count(axis) for axis in range(inputs)), factor + size

    totals = [degree, *(rng.randint(0, degree) for _ in range(rng.randrange(most_terms)))]
    return Reference(tuple(rng.choice(FAMILIES)(rng) for _ in range(inputs)), dict(map(term, totals)))
