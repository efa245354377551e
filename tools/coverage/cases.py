"""Random problems whose truth the estimating route has no part in.

Each is built so that a closed form gives its truth, which is evaluated in mpmath at 30 digits. The `proved`
kinds are random formulas that have none, and take their truth from the oracle's other routes.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from random import Random
from typing import Any, Literal

import mpmath

mp = mpmath.mp.clone()
mp.dps = 30

NORMAL = "Normal(0, 1)"


@dataclass(frozen=True)
class Case:
    """One number of one problem. `at` is a moment's order, an index's kind and input, a level or a probability."""

    quantity: Literal["moment", "sobol", "probability", "quantile"]
    response: str
    inputs: dict[str, str]
    at: Any
    truth: Any = None


@dataclass(frozen=True)
class Factor:
    """A function of one input, with `{x}` for its name, and its raw moments."""

    formula: str
    law: str
    moment: Callable[[int], Any]


@dataclass(frozen=True)
class Variable:
    """A formula in some inputs whose CDF is known, and a range of levels that reaches far into both tails."""

    formula: str
    inputs: dict[str, str]
    cdf: Callable[[Any], Any]
    span: tuple[float, float]

    def quantile(self, p: Any) -> Any:
        low, high = map(mp.mpf, self.span)
        for _ in range(130):
            middle = (low + high) / 2
            if self.cdf(middle) >= p:
                high = middle
            else:
                low = middle
        return high


def _number(random: Random, low: float, high: float) -> tuple[str, Any]:
    text = f"{random.uniform(low, high):.3g}"
    return text, mp.mpf(text)


def _uniform(formula: str, function: Callable[[Any], Any], *breaks: Any) -> Factor:
    return Factor(formula, "Uniform(0, 1)", lambda n: mp.quad(lambda x: function(x) ** n, [0, *breaks, 1]))


def _normal(formula: str, function: Callable[[Any], Any], middle: Any = 0) -> Factor:
    ends = [-14, -7, middle, 7, 14]
    return Factor(formula, NORMAL, lambda n: mp.quad(lambda x: function(x) ** n * mp.npdf(x), ends))


def smooth_factor(random: Random) -> Factor:
    (a, k), (c, m) = _number(random, 0.3, 4), _number(random, 0.1, 0.9)
    return random.choice(
        [
            _uniform(f"exp({a}*{{x}})", lambda x: mp.exp(k * x)),
            _uniform(f"(1 + cos({a}*{{x}} + {c}))", lambda x: 1 + mp.cos(k * x + m)),
            _uniform(f"1/(1 + ({a}*({{x}} - {c}))^2)", lambda x: 1 / (1 + (k * (x - m)) ** 2)),
            _normal(f"(2 + sin({c}*{{x}}))", lambda x: 2 + mp.sin(m * x)),
            Factor(f"{{x}}^{c}", f"Gamma(shape={a}, scale=1)", lambda n: mp.rf(k, n * m)),
            Factor(f"{{x}}^{c}", "Lognormal(mu=0, sigma=0.4)", lambda n: mp.exp((n * m) ** 2 * 2 / 25)),
        ]
    )


def kinked_factor(random: Random) -> Factor:
    (a, k), (c, m) = _number(random, 0, 3), _number(random, 0.1, 0.9)
    return random.choice(
        [
            _uniform(f"(abs(4*{{x}} - 2) + {a})/(1 + {a})", lambda x: (abs(4 * x - 2) + k) / (1 + k), 0.5),
            _uniform(f"exp(-{a}*abs({{x}} - {c}))", lambda x: mp.exp(-k * abs(x - m)), m),
            _uniform(f"where({{x}} < {c}, 1 + {{x}}, {a})", lambda x: 1 + x if x < m else k, m),
            _uniform(f"sqrt(abs({{x}} - {c}))", lambda x: mp.sqrt(abs(x - m)), m),
            _normal(f"({c} + max({{x}} - {a}, 0))", lambda x: m + max(x - k, 0), k),
        ]
    )


def heavy_factor(random: Random) -> Factor:
    """Its fourth moment exists, though perhaps only just."""
    (s, sigma), (c, power) = _number(random, 0.4, 1.6), _number(random, 0.05, 0.24)
    return random.choice(
        [
            Factor(f"exp({s}*{{x}})", NORMAL, lambda n: mp.exp((n * sigma) ** 2 / 2)),
            Factor(f"{{x}}^(-{c})", "Uniform(0, 1)", lambda n: 1 / (1 - n * power)),
            Factor(f"exp({c}*{{x}})", "Gamma(shape=2, scale=1)", lambda n: (1 - n * power) ** -2),
        ]
    )


def g_factor(random: Random) -> Factor:
    a = random.choice([0, 1, 2, 5, 9])

    def moment(n: int) -> Any:
        return mp.mpf((2 + a) ** (n + 1) - a ** (n + 1)) / (2 * (n + 1) * (1 + a) ** n)

    return Factor(f"(abs(4*{{x}} - 2) + {a})/{1 + a}", "Uniform(0, 1)", moment)


def spiked_factor(random: Random) -> Factor:
    (c, m), power = _number(random, 0.1, 0.9), random.randint(1, 7)
    width = mp.mpf(10) ** -power

    def moment(n: int) -> Any:
        def integral(j: int) -> Any:
            scale = width / mp.sqrt(j)
            return scale * mp.sqrt(mp.pi) * (mp.erf(m / scale) + mp.erf((1 - m) / scale)) / 2

        return 1 + sum(math.comb(n, j) * 5**j * integral(j) for j in range(1, n + 1))

    return Factor(f"(1 + 5*exp(-10^{2 * power}*({{x}} - {c})^2))", "Uniform(0, 1)", moment)


def cancelling_factor(random: Random) -> Factor:
    power = random.randint(6, 24)
    big = mp.mpf(10) ** power
    return random.choice(
        [
            _uniform(f"10^{power}*log(1 + {{x}}/10^{power})", lambda x: big * mp.log1p(x / big)),
            _normal(f"10^{power}*(exp({{x}}/10^{power}) - 1)", lambda x: big * mp.expm1(x / big)),
            _uniform(
                f"10^{power}*(sqrt(1 + {{x}}/10^{power}) - 1)", lambda x: x / (1 + mp.sqrt(1 + x / big))
            ),
        ]
    )


def _central(raw: list[Any], order: int) -> Any:
    """The mean for the order 1."""
    if order == 1:
        return raw[1]
    return sum(math.comb(order, j) * raw[j] * (-raw[1]) ** (order - j) for j in range(order + 1))


def separable(random: Random, factors: list[Factor], quantity: str) -> Case:
    """The sum or the product of independent factors."""
    inputs = {f"x{i}": factor.law for i, factor in enumerate(factors)}
    is_product = random.random() < 0.65
    parts = [f"({factor.formula.format(x=x)})" for x, factor in zip(inputs, factors, strict=True)]
    response = ("*" if is_product else " + ").join(parts)
    order = 2 if quantity == "sobol" else random.choice([1, 1, 2, 2, 3, 4])
    tables = [[1, *map(factor.moment, range(1, order + 1))] for factor in factors]
    raw = tables[0]
    for table in tables[1:]:
        if is_product:
            raw = [a * b for a, b in zip(raw, table, strict=True)]
        else:
            raw = [
                sum(math.comb(n, j) * raw[j] * table[n - j] for j in range(n + 1)) for n in range(order + 1)
            ]
    if quantity == "moment":
        return Case("moment", response, inputs, order, _central(raw, order))
    axis, kind = random.randrange(len(factors)), random.choice(["first", "total"])
    share = _central(tables[axis], 2)
    if is_product:
        others = tables[:axis] + tables[axis + 1 :]
        share *= mp.fprod(table[1] ** 2 if kind == "first" else table[2] for table in others)
    return Case("sobol", response, inputs, (kind, f"x{axis}"), share / _central(raw, 2))


def _linear_form(random: Random, names: list[str]) -> tuple[str, Any]:
    """Of standard normals, with its standard deviation."""
    weights = [random.choice([-3, -2, -1, -1, 1, 1, 2, 3]) for _ in names]
    text = " + ".join(f"({w})*{x}" for w, x in zip(weights, names, strict=True))
    return f"({text})", mp.sqrt(sum(w * w for w in weights))


def oblique_kink(random: Random) -> Case:
    """A kink or a jump across the axes."""
    names = [f"x{i}" for i in range(random.choice([2, 2, 3, 4, 6, 12]))]
    (form, std), (c, m) = _linear_form(random, names), _number(random, 0, 9)
    if random.random() < 0.3:
        c, m = "0", 0
    formula, function = random.choice(
        [
            (f"abs({form} - {c})", lambda z: abs(std * z - m)),
            (f"max({form} - {c}, 0)", lambda z: max(std * z - m, 0)),
            (f"where({form} > {c}, 2, 1)", lambda z: 2 if std * z > m else 1),
        ]
    )
    order, factor = random.choice([1, 2]), _normal(formula, function, m / std)
    raw = [1, *map(factor.moment, range(1, order + 1))]
    return Case("moment", formula, dict.fromkeys(names, NORMAL), order, _central(raw, order))


def variable(random: Random, prefix: str, most_inputs: int) -> Variable:
    count = random.choice([n for n in (1, 2, 2, 3, 4, 5, 6, 8, 10, 20, 40) if n <= most_inputs])
    names = [f"{prefix}{i}" for i in range(count)]
    normals, (form, std) = dict.fromkeys(names, NORMAL), _linear_form(random, names)

    def gamma_cdf(shape: float, scale: int) -> Callable[[Any], Any]:
        return lambda z: mp.gammainc(shape, 0, max(z, 0) / scale, regularized=True)

    def log_product(z: Any) -> Any:
        return 1 - gamma_cdf(count, 1)(-mp.log(z)) if z > 0 else 0

    reach = float(9 * std)
    return random.choice(
        [
            Variable(form, normals, lambda z: mp.ncdf(z / std), (-reach, reach)),
            Variable(f"abs({form})", normals, lambda z: mp.erf(max(z, 0) / std / mp.sqrt(2)), (0, reach)),
            Variable(" + ".join(f"{x}^2" for x in names), normals, gamma_cdf(count / 2, 2), (0, 300)),
            Variable(
                " + ".join(names),
                dict.fromkeys(names, "Gamma(shape=1, scale=1)"),
                gamma_cdf(count, 1),
                (0, 200),
            ),
            Variable(
                "*".join(names),
                dict.fromkeys(names, "Lognormal(mu=0, sigma=0.25)"),
                lambda z: mp.ncdf(4 * mp.log(z) / mp.sqrt(count)) if z > 0 else 0,
                (0, math.exp(2.5 * math.sqrt(count))),
            ),
            Variable(
                f"({'*'.join(names)})^(1/{count})",
                dict.fromkeys(names, "Uniform(0, 1)"),
                lambda z: log_product(max(z, 0) ** count),
                (0, 1),
            ),
        ]
    )


def _rare(random: Random) -> float:
    """From 1e-9 to about a half."""
    return float(f"{10 ** random.uniform(-9, -0.3):.1g}")


def _level(source: Variable, p: float, upper: bool) -> tuple[str, Any]:
    """A short level with about that tail, and the tail's true probability."""
    level = mp.nstr(source.quantile(1 - mp.mpf(p) if upper else mp.mpf(p)), 12)
    below = source.cdf(mp.mpf(level))
    return level, 1 - below if upper else below


def _margin(random: Random, source: Variable, p: float) -> tuple[str, Any]:
    upper = random.random() < 0.5
    level, probability = _level(source, p, upper)
    return f"({level}) - ({source.formula})" if upper else f"({source.formula}) - ({level})", probability


def single_mode(random: Random) -> Case:
    source = variable(random, "x", 40)
    margin, probability = _margin(random, source, _rare(random))
    return Case("probability", margin, source.inputs, 0, probability)


def system(random: Random) -> Case:
    """Independent parts in series or in parallel, written with `min` and `max` or with `abs`."""
    count, in_series, p = random.randint(2, 4), random.random() < 0.75, _rare(random)
    sources = [variable(random, prefix, 3) for prefix in "abcd"[:count]]
    shares = [p * 10 ** -random.uniform(0, 2) if in_series else p ** (1 / count) for _ in sources]
    margins, probabilities = zip(
        *(_margin(random, s, q) for s, q in zip(sources, shares, strict=True)), strict=True
    )
    response = f"{'min' if in_series else 'max'}({', '.join(margins)})"
    if random.random() < 0.4:
        response = margins[0]
        for margin in margins[1:]:
            response = (
                f"(({response}) + ({margin}) {'-' if in_series else '+'} abs(({response}) - ({margin})))/2"
            )
    truth = 1 - mp.fprod(1 - q for q in probabilities) if in_series else mp.fprod(probabilities)
    inputs = {name: law for source in sources for name, law in source.inputs.items()}
    return Case("probability", response, inputs, 0, truth)


def quantile(random: Random) -> Case:
    """Some are clipped, which puts an atom at or near the quantile."""
    source, tail = variable(random, "x", 10), random.choice([_rare(random), 0.05, 0.3])
    p = 1 - mp.mpf(str(tail)) if random.random() < 0.5 else mp.mpf(str(tail))
    response, truth = source.formula, source.quantile(p)
    if random.random() < 0.3:
        clip, _ = _level(source, random.uniform(0.02, 0.6), upper=False)
        response, truth = f"max({response}, {clip})", max(truth, mp.mpf(clip))
    return Case("quantile", response, source.inputs, mp.nstr(p, 20), truth)


def proved(random: Random, quantity: str) -> Case:
    """A curved limit state or a coupled response in two inputs of mixed laws."""
    laws = [NORMAL, "Uniform(-2, 3)", "Gumbel(loc=0, scale=0.6)", "Lognormal(mu=0, sigma=0.4)", "Beta(2, 3)"]
    if quantity == "moment":
        laws = ["Uniform(-2, 3)", "Uniform(0, 1)", "Beta(2, 3)"]

    def branch() -> str:
        a, b, c = (_number(random, -1.5, 1.5)[0] for _ in range(3))
        bend = random.choice(["x*y", "x^2", "sin(2*x + y)", "exp(y/2)", "1/(1 + x^2 + y^2)"])
        return f"{_number(random, 0.5, 4)[0]} + ({a})*x + ({b})*y + ({c})*{bend}"

    inputs = {"x": random.choice(laws), "y": random.choice(laws)}
    if quantity == "moment":
        return Case("moment", f"{random.choice(['sin', 'cos'])}({branch()})", inputs, random.randint(1, 2))
    return Case("probability", random.choice([branch(), f"min({branch()}, {branch()})"]), inputs, 0)


def _of(
    make: Callable[[Random], Factor], counts: list[int], quantity: str = "moment", mixed: bool = False
) -> Callable[[Random], Case]:
    """With `mixed`, only the first factor is of this kind, and the others are smooth."""

    def case(random: Random) -> Case:
        others = [smooth_factor if mixed else make] * (random.choice(counts) - 1)
        return separable(random, [maker(random) for maker in (make, *others)], quantity)

    return case


KINDS: dict[str, Callable[[Random], Case]] = {
    "smooth": _of(smooth_factor, [1, 2, 2, 3, 4, 6, 8]),
    "kinks": _of(kinked_factor, [1, 2, 2, 3, 5, 8]),
    "oblique-kinks": oblique_kink,
    "many-inputs": _of(g_factor, [12, 20, 40, 100]),
    "heavy-tails": _of(heavy_factor, [1, 2, 3, 5, 8]),
    "spikes": _of(spiked_factor, [1, 2, 3, 7], mixed=True),
    "cancellation": _of(cancelling_factor, [1, 2, 3], mixed=True),
    "sobol-smooth": _of(smooth_factor, [2, 2, 3, 5, 7], "sobol"),
    "sobol-kinks": _of(kinked_factor, [2, 3, 7], "sobol"),
    "probabilities": single_mode,
    "systems": system,
    "quantiles": quantile,
    "proved-moments": lambda random: proved(random, "moment"),
    "proved-probabilities": lambda random: proved(random, "probability"),
}
