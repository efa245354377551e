"""Correct quadrature rules: from mpmath, correctly rounded, and as NumPy and SciPy compute them."""

import itertools
import math
import random
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any

import mpmath
import numpy as np
from scipy import linalg, special

mp = mpmath.MPContext()
mp.dps = 40

Line = tuple[list[Any], list[Any]]
"""The nodes and weights of a rule in one dimension, with a mass of 1."""


@dataclass(frozen=True)
class Family:
    """A law, with the textbook recurrence p_(k+1) = (z - a_k) p_k - b_k p_(k-1) of z = (x - shift)/scale.

    `mass` is what the weights of its printed tables sum to. `library` is SciPy's rule in z, if it has one.
    """

    law: str
    recurrence: Callable[[int], tuple[Any, Any]]
    mass: Any = 1
    shift: Any = 0
    scale: Any = 1
    library: Callable[[int], Any] | None = None
    bounded: bool = False

    @property
    def is_symmetric(self) -> bool:
        return not self.shift and not self.recurrence(0)[0] and not self.recurrence(1)[0]


def _hermite(law: str, mass: Any, shift: Any = 0, scale: Any = 1) -> Family:
    return Family(
        law, lambda k: (0, mp.mpf(k)), mass, mp.mpf(shift), mp.mpf(scale), special.roots_hermitenorm
    )


def _laguerre(law: str, shape: str, scale: Any = 1) -> Family:
    s = mp.mpf(shape)
    return Family(
        law,
        lambda k: (2 * k + s, k * (k + s - 1)),
        mp.gamma(s),
        scale=mp.mpf(scale),
        library=lambda n: special.roots_genlaguerre(n, float(s) - 1),
    )


def _jacobi(law: str, a: Any, b: Any, lower: int, upper: int) -> Family:
    alpha, beta = mp.mpf(b) - 1, mp.mpf(a) - 1

    def recurrence(k: int) -> tuple[Any, Any]:
        s = 2 * k + alpha + beta
        if k == 0:
            return (beta - alpha) / (s + 2), 0
        return (
            (beta**2 - alpha**2) / (s * (s + 2)),
            4 * k * (k + alpha) * (k + beta) * (k + alpha + beta) / (s**2 * (s**2 - 1)),
        )

    mass = mp.beta(alpha + 1, beta + 1) * mp.mpf(upper - lower) ** (alpha + beta + 1)
    centre, radius = mp.mpf(lower + upper) / 2, mp.mpf(upper - lower) / 2
    return Family(
        law,
        recurrence,
        mass,
        centre,
        radius,
        lambda n: special.roots_jacobi(n, float(alpha), float(beta)),
        True,
    )


LEGENDRE = _jacobi("Uniform(-1, 1)", 1, 1, -1, 1)
STANDARD = (
    LEGENDRE,
    _jacobi("Uniform(0, 1)", 1, 1, 0, 1),
    _hermite("Normal(0, 1)", mp.sqrt(2 * mp.pi)),
    _hermite("Normal(0, sqrt(2)/2)", mp.sqrt(mp.pi), 0, mp.sqrt(0.5)),
    _laguerre("Exponential(scale=1)", "1"),
)
"""The laws of printed tables."""
FAMILIES = (
    *STANDARD,
    _jacobi("Uniform(2, 6)", 1, 1, 2, 6),
    _jacobi("Beta(2, 5)", 2, 5, 0, 1),
    _jacobi("Beta(4, 1.5, -1, 1)", 4, "1.5", -1, 1),
    _jacobi("Beta(2.5, 2.5, -1, 1)", "2.5", "2.5", -1, 1),
    _hermite("Normal(10, 2)", 1, 10, 2),
    _hermite("Normal(-0.5, 0.3)", 1, "-0.5", "0.3"),
    _laguerre("Gamma(shape=2.5, scale=1)", "2.5"),
    _laguerre("Gamma(shape=4, scale=0.05)", "4", "0.05"),
    Family("Poisson(3.5)", lambda k: (k + mp.mpf("3.5"), k * mp.mpf("3.5"))),
)


def _jacobi_matrix(family: Family, size: int) -> tuple[Any, Any]:
    a, b = np.array([[float(x) for x in family.recurrence(k)] for k in range(size)]).T
    return a, np.sqrt(b[1:])


@cache
def gauss(family: Family, size: int) -> Line:
    """By Newton's method on the recurrence, with Christoffel's formula for the weights."""
    coefficients = [family.recurrence(k) for k in range(size)]
    nodes, weights = [], []
    for z in map(mp.mpf, linalg.eigvalsh_tridiagonal(*_jacobi_matrix(family, size))):
        for _ in range(3):
            p, before, slope, slope_before, norm, total = mp.one, 0, 0, 0, mp.one, 0
            for k, (a, b) in enumerate(coefficients):
                norm *= b if k else 1
                total += p * p / norm
                slope, slope_before = p + (z - a) * slope - b * slope_before, slope
                p, before = (z - a) * p - b * before, p
            z -= p / slope
        nodes.append(mp.chop(family.shift + family.scale * z, 1e-30))
        weights.append(1 / total)
    return nodes, weights


def computed_gauss(family: Family, size: int, rng: random.Random) -> tuple[str, Line]:
    """The rule as a sound float64 code gives it, and that code's name."""
    codes: dict[str, Callable[[int], Any]] = {"Golub-Welsch": lambda n: _golub_welsch(family, n)}
    if family.library:
        codes["SciPy"] = family.library
    if family.law.startswith("Uniform"):
        codes["NumPy"] = np.polynomial.legendre.leggauss
    if family.law.startswith("Normal"):
        codes["NumPy"] = np.polynomial.hermite_e.hermegauss
    name = rng.choice(list(codes))
    z, w = codes[name](size)
    return name, (list(float(family.shift) + float(family.scale) * z), list(w / w.sum()))


def _golub_welsch(family: Family, size: int) -> tuple[Any, Any]:
    nodes, vectors = linalg.eigh_tridiagonal(*_jacobi_matrix(family, size), lapack_driver="stev")
    return nodes, vectors[0] ** 2


@cache
def clenshaw_curtis(size: int) -> Line:
    """For Uniform(-1, 1), from the cosine sum."""
    n = size - 1
    weights = []
    for k in range(size):
        terms = (
            (1 if 2 * j == n else 2) * mp.cospi(mp.mpf(2 * j * k) / n) / (4 * j * j - 1)
            for j in range(1, n // 2 + 1)
        )
        weights.append((1 - sum(terms)) / (2 * n if k in (0, n) else n))
    return [-mp.cospi(mp.mpf(k) / n) for k in range(size)], weights


def tensor_rows(lines: Sequence[Line]) -> list[list[Any]]:
    """The product rule, with each point's weight after its coordinates."""
    axes = [list(zip(*line, strict=True)) for line in lines]
    return [[*(x for x, _ in point), math.prod(w for _, w in point)] for point in itertools.product(*axes)]


def smolyak_rows(families: Sequence[Family], level: int) -> list[list[Any]]:
    """Smolyak's combination of Gauss rules in two inputs, of degree 2 level + 1, with equal points merged."""
    merged: dict[tuple[Any, ...], Any] = defaultdict(int)
    for total, sign in ((level, 1), (level - 1, -1)):
        for first in range(total + 1):
            lines = [gauss(families[0], first + 1), gauss(families[1], total - first + 1)]
            for *point, weight in tensor_rows(lines):
                merged[tuple(map(float, point))] += sign * weight
    return [[*point, weight] for point, weight in sorted(merged.items()) if abs(weight) > 1e-30]
