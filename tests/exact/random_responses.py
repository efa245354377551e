"""Seeded random responses in x and y, each with its statistics by quadrature in mpmath. Nothing here uses uqverify."""

import math
import random
import re
from collections import Counter
from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement, pairwise
from typing import NamedTuple

import numpy as np
from mpmath.calculus.quadrature import GaussLegendre, TanhSinh

from tests import densities
from tests.densities import N, mp

# Each has its kinks, its singularities and its zeros at t = -1, 0 or 1, and grows no faster than t^2.
POLYNOMIALS = {"t": lambda t: t, "t^2 - 1": lambda t: t * t - 1, "t*(1 - t)": lambda t: t * (1 - t)}
PIECEWISE = POLYNOMIALS | {
    "abs(t)": abs,
    "max(t, 0)": lambda t: max(t, 0),
    "min(t^2, 1)": lambda t: min(t * t, 1),
    "sign(t)": mp.sign,
    "where(abs(t) <= 1, t, 2)": lambda t: t if abs(t) <= 1 else 2,
    "max(min(t, 1), -1)": lambda t: max(min(t, 1), -1),
}
GENERAL = PIECEWISE | {
    "atan(t)": mp.atan,
    "erf(t)": mp.erf,
    "normal_cdf(t)": lambda t: mp.ncdf(max(t, -1000)),
    "sqrt(abs(t))": lambda t: mp.sqrt(abs(t)),
    "max(t, 0)^1.25": lambda t: N(max(t, 0)) ** 1.25,
    "log(1 + t^2)": lambda t: mp.log(1 + t * t),
    "exp(-abs(t))": lambda t: mp.exp(-abs(t)),
    "where(t > 0, log(t), -1)": lambda t: mp.log(t) if t > 0 else -1,
    "where(t >= 1, 1/t, 3)": lambda t: 1 / t if t >= 1 else 3,
    "where(t < 0, (-t)^-0.0625, 1)": lambda t: (-t) ** -0.0625 if t < 0 else 1,
    "abs(t^3 + t - 2)/(1 + t^2)": lambda t: abs(t**3 + t - 2) / (1 + t * t),
    "max(exp(-t^2), exp(-1))": lambda t: mp.exp(-min(t * t, 1)),
}
# These need a tail that falls exponentially, and their zeros are anywhere.
WAVES = {"t": lambda t: t, "sin(t)": mp.sin, "t*cos(t/2)": lambda t: t * mp.cos(t / 2)}
WAVES["exp(t/32)"] = lambda t: mp.exp(t / 32)
LIGHT = [law for law in densities.LAWS if not law.startswith(("Stu", "Par", "Fre", "GEV(xi=1", "Logn"))]

_cos, _sin, _exp, _atan, _sqrt, _log, _sign = (
    np.frompyfunc(f, 1, 1) for f in (mp.cos, mp.sin, mp.exp, mp.atan, mp.sqrt, mp.log, mp.sign)
)

# Each formula with its terms, as pairs of a function of x and one of y. U, A and C are in x; V, B and D in y.
SUMS = {
    "A*B + C - D": lambda u, a, c, v, b, d: [(a, b), (c, 1), (-1, d)],
    "A*B - 2*C*D": lambda u, a, c, v, b, d: [(a, b), (-2 * c, d)],
    "A*B + A + B + 1": lambda u, a, c, v, b, d: [(a + 1, b + 1)],
}
NESTED = {
    "abs(A*B) + C": lambda u, a, c, v, b, d: [(abs(a), abs(b)), (c, 1)],
    "sign(A*B)*D": lambda u, a, c, v, b, d: [(_sign(a), _sign(b) * d)],
    "sqrt((-1 - A^2)*(-2 - B^2))": lambda u, a, c, v, b, d: [(_sqrt(1 + a * a), _sqrt(2 + b * b))],
    "log((-1 - A^2)*(-2 - B^2))": lambda u, a, c, v, b, d: [(_log(1 + a * a), 1), (1, _log(2 + b * b))],
    "exp(atan(A) - atan(B))": lambda u, a, c, v, b, d: [(_exp(_atan(a)), _exp(-_atan(b)))],
    "sin(atan(A) + atan(B))": lambda u, a, c, v, b, d: [
        (_sin(_atan(a)), _cos(_atan(b))),
        (_cos(_atan(a)), _sin(_atan(b))),
    ],
    "where(U > 0 and V <= 1, A*B, C)": lambda u, a, c, v, b, d: [
        ((u > 0) * a, (v <= 1) * b),
        (c, 1),
        ((u > 0) * -c, v <= 1),
    ],
    "where(U*V <= 0, A, B)": lambda u, a, c, v, b, d: [
        (a, 1),
        ((u > 0) * -a, v > 0),
        ((u < 0) * -a, v < 0),
        (u > 0, (v > 0) * b),
        (u < 0, (v < 0) * b),
    ],
    "where(max(U, V) < 1, A*B, 0)": lambda u, a, c, v, b, d: [((u < 1) * a, (v < 1) * b)],
}

# These do not separate. They are analytic well beyond the supports, so a small tensor rule serves.
SMOOTH = {
    "exp(U*V/8)": lambda u, v: mp.exp(u * v / 8),
    "sin(U*V/4 + U)": lambda u, v: mp.sin(u * v / 4 + u),
    "1/(30 + U^2 + V^2)": lambda u, v: 1 / (30 + u * u + v * v),
    "log(40 + U + V^2)*U": lambda u, v: mp.log(40 + u + v * v) * u,
    "sqrt(30 + (U - V)^2)": lambda u, v: mp.sqrt(30 + (u - v) ** 2),
    "erf((U + V)/4)": lambda u, v: mp.erf((u + v) / 4),
}
BOUNDED = [
    law
    for law, (_, ends) in densities.CONTINUOUS.items()
    if len(ends) <= 4 and mp.isfinite(ends[0] - ends[-1]) and not law.startswith(("Beta(1.5", "Wei"))
]


class Input(NamedTuple):
    """A law, and the variable t = (x - centre)/unit in which formulas are written."""

    law: str
    centre: Fraction
    unit: Fraction

    def text(self, name):
        return f"(({name} - ({self.centre}))/({self.unit}))"

    def rule(self, method, degree, cuts=()):
        """Nodes in x and in t, and weights that sum to 1. A panel ends at each t in `cuts`."""
        centre, unit = N(float(self.centre)), N(float(self.unit))
        pairs = _pairs(self.law, method, degree, [centre + t * unit for t in cuts])
        x, weights = (np.array([*map(N, column)]) for column in zip(*pairs, strict=True))
        return x, (x - centre) / unit, weights / mp.fsum(weights)


def _pairs(law, method, degree, cuts):
    if law in densities.DISCRETE:
        return densities.DISCRETE[law]
    density, ends = densities.CONTINUOUS[law]
    ends = sorted({*map(N, ends), *(cut for cut in cuts if ends[0] < cut < ends[-1])})
    # The nodes of tanh-sinh of one degree lie between those of the lower degrees.
    degrees = range(1, degree + 1) if method is TanhSinh else [degree]
    pairs = []
    for low, high in pairwise(ends):
        for n in degrees:
            nodes = _method(method).get_nodes(low, high, n, mp.prec)
            pairs += [(+x, w * density(+x)) for x, w in nodes if low < +x < high]
    return [(x, w) for x, w in pairs if w > N(10) ** -250]


@cache
def _method(method):
    return method(mp)


@cache
def _mean_and_std(law):
    x, _, weights = Input(law, Fraction(0), Fraction(1)).rule(TanhSinh, 2)
    mean = mp.fdot(weights, x)
    return float(mean), float(mp.sqrt(mp.fdot(weights, (x - mean) ** 2)))


def _input(draw, laws):
    """The centre and the unit are short binary fractions, so that kinks often fall on atoms and on ends."""
    law = draw.choice(laws)
    mean, std = _mean_and_std(law)
    unit = Fraction(2) ** round(math.log2(std))
    return Input(law, round(2 * (mean + draw.uniform(-1, 1) * std) / unit) * unit / 2, unit)


def _monic(x, weights):
    """The orthogonal polynomials up to degree 2 at the nodes, by Gram and Schmidt."""
    found = []
    for degree in range(3):
        p = x**degree
        for q in found:
            p = p - q * (mp.fdot(weights * p, q) / mp.fdot(weights * q, q))
        found.append(p)
    return found


def _statistics(raw, columns, rules):
    """From the raw moments, and the response at the nodes as the matrix product columns[0] @ columns[1].T."""
    mean, variance = raw[1], raw[2] - raw[1] ** 2
    found = {("raw", n): raw[n] for n in range(1, 5)} | {"variance": variance}
    if variance > 1e-20:
        found["skewness"] = (raw[3] - 3 * mean * raw[2] + 2 * mean**3) / variance**1.5
        found["kurtosis"] = (raw[4] - 4 * mean * raw[3] + 6 * mean**2 * raw[2] - 3 * mean**4) / variance**2
        for own, other in ((0, 1), (1, 0)):
            conditional = columns[own] @ (rules[other][2] @ columns[other])
            first = mp.fdot(rules[own][2], (conditional - mean) ** 2) / variance
            found["first", "xy"[own]], found["total", "xy"[other]] = first, 1 - first
    left, right = (
        [(weights * p) @ column / mp.fdot(weights * p, p) for p in _monic(x, weights)]
        for (x, _, weights), column in zip(rules, columns, strict=True)
    )
    return found | {("coefficient", i, j): mp.fdot(left[i], right[j]) for i in range(3) for j in range(3 - i)}


def _of_sum(inputs, terms, factors, degree):
    """The powers of a sum of products, by the multinomial theorem."""
    rules = [variable.rule(TanhSinh, degree, cuts=(-1, 0, 1)) for variable in inputs]
    arguments = []
    for (_, t, _), functions in zip(rules, factors, strict=True):
        arguments += [t, *(np.array([N(function(point)) for point in t]) for function in functions)]
    pairs = terms(*arguments)
    columns = [np.array([pair[k] + 0 * rules[k][1] for pair in pairs]).T for k in (0, 1)]

    @cache
    def weighted(k, chosen):
        return weighted(k, chosen[:-1]) * columns[k][:, chosen[-1]] if chosen else rules[k][2]

    raw = [N(0)] * 5
    for n in range(5):
        for chosen in combinations_with_replacement(range(len(pairs)), n):
            ways = math.factorial(n) // math.prod(map(math.factorial, Counter(chosen).values()))
            raw[n] += ways * mp.fsum(weighted(0, chosen)) * mp.fsum(weighted(1, chosen))
    return _statistics(raw, columns, rules)


def _of_smooth(inputs, function, degree):
    rules = [variable.rule(GaussLegendre, degree) for variable in inputs]
    values = np.array([[function(u, v) for v in rules[1][1]] for u in rules[0][1]])
    raw = [rules[0][2] @ values**n @ rules[1][2] for n in range(5)]
    return _statistics(raw, [values, np.eye(values.shape[1], dtype=int)], rules)


def draw_response(seed):
    """A formula, its laws, and a function from a rule's degree to the statistics. All moments up to 4 exist."""
    draw = random.Random(seed)
    factors, forms, laws = [
        (GENERAL, NESTED, densities.LAWS),
        (PIECEWISE, SUMS | NESTED, densities.LAWS),
        (None, SMOOTH, BOUNDED),
        (WAVES, SUMS, LIGHT),
        (POLYNOMIALS, SUMS, densities.LAWS),
        (GENERAL, SUMS, densities.LAWS),
    ][seed % 6]
    x, y = inputs = _input(draw, laws), _input(draw, laws)
    form = draw.choice(list(forms))
    texts = {"U": x.text("x"), "V": y.text("y")}
    if factors is None:
        statistics = partial(_of_smooth, inputs, forms[form])
    else:
        a, b, c, d = draw.choices(list(factors), k=4)
        for letter, factor, variable in zip("ABCD", (a, b, c, d), "UVUV", strict=True):
            texts[letter] = "(" + re.sub(r"\bt\b", texts[variable], factor) + ")"
        statistics = partial(
            _of_sum, inputs, forms[form], [(factors[a], factors[c]), (factors[b], factors[d])]
        )
    return form.translate(str.maketrans(texts)), {"x": x.law, "y": y.law}, statistics
