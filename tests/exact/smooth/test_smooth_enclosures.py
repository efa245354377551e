"""On random formulas and laws, the enclosures hold the value of a much larger rule from SciPy's nodes."""

import math
import random
from functools import reduce
from itertools import pairwise

import numpy as np
import pytest
from flint import arb, ctx
from scipy.special import roots_jacobi

from uqverify import Problem
from uqverify.arithmetic.program import Interval
from uqverify.exact.budget import Budget
from uqverify.exact.expression import express
from uqverify.exact.smooth.bounds import Bounds
from uqverify.exact.smooth.coefficients import enclose_coefficients
from uqverify.exact.smooth.cubature import Cubature
from uqverify.exact.smooth.grouping import Grouper
from uqverify.exact.smooth.indices import enclose_shares
from uqverify.exact.smooth.moments import enclose_moments
from uqverify.exact.smooth.planning import SmoothResponse
from uqverify.exact.sobol import VARIANCE

NODES = 40
ROUNDING = 2e-12


def beta_rule(a, b, low, high):
    nodes, weights = roots_jacobi(NODES, b - 1, a - 1)
    return low + (high - low) * (nodes + 1) / 2, weights / weights.sum()


def weighted(density, *ends):
    pieces = [beta_rule(1, 1, low, high) for low, high in pairwise(ends)]
    nodes = np.concatenate([nodes for nodes, _ in pieces])
    widths = np.concatenate(
        [weights * width for (_, weights), width in zip(pieces, np.diff(ends), strict=True)]
    )
    return nodes, widths * density(nodes) / (widths @ density(nodes))


LAWS = {
    "Uniform(0, 1)": beta_rule(1, 1, 0, 1),
    "Uniform(-1, 0.5)": beta_rule(1, 1, -1, 0.5),
    "Beta(0.5, 2, -0.5, 1)": beta_rule(0.5, 2, -0.5, 1),
    "Triangular(-1, 0, 0.5)": weighted(lambda x: np.minimum(x + 1, 1 - 2 * x), -1, 0, 0.5),
    "Loguniform(0.25, 1)": weighted(lambda x: 1 / x, 0.25, 1),
    "Discrete([-1, 0.25, 1], [0.25, 0.25, 0.5])": (np.array([-1, 0.25, 1]), np.array([0.25, 0.25, 0.5])),
}
# Each maps [-1, 1] into itself, so they can be nested at will.
UNARY = ["sin({})", "atan({})", "exp({})/3", "1/(2.5 + {})", "log(1.6 + {})", "sqrt(1.5 + {})/2", "({})**2"]
BINARY = ["({})*({})", "({} + {})/2", "({} - 2*({}))/3", "({})/(2 + {})"]
FUNCTIONS = {"sin": np.sin, "atan": np.arctan, "exp": np.exp, "log": np.log, "sqrt": np.sqrt}


def formula(draw, depth):
    if depth == 0:
        return draw.choice("xyz")
    if draw.random() < 0.35:
        return draw.choice(UNARY).format(formula(draw, depth - 1))
    return draw.choice(BINARY).format(formula(draw, depth - 1), formula(draw, draw.randrange(depth)))


class Case:
    def __init__(self, seed):
        draw = random.Random(seed)
        text = " + ".join(draw.choice(UNARY[:-1]).format(formula(draw, 2)) for _ in range(draw.randint(1, 3)))
        text += " + x*y*z/10" if len(set(text) & set("yz")) < 2 else ""
        laws = {name: draw.choice(list(LAWS)) for name in "xyz"}
        self.problem = Problem(text, laws)
        self.nodes = np.meshgrid(*(LAWS[law][0] for law in laws.values()), indexing="ij", sparse=True)
        self.weights = np.meshgrid(*(LAWS[law][1] for law in laws.values()), indexing="ij", sparse=True)
        self.values = eval(text, FUNCTIONS | dict(zip("xyz", self.nodes, strict=True)))  # noqa: S307

    def mean(self, values, axes=(0, 1, 2)):
        return reduce(lambda v, axis: (v * self.weights[axis]).sum(axis, keepdims=True), axes, values)

    def central(self, values, order):
        return self.mean((values - self.mean(values)) ** order).item()

    def smooth(self, power):
        return SmoothResponse(express(self.problem), False, power, Bounds(Budget()))


def holds(ball, value):
    return arb(ball).overlaps(arb(value, ROUNDING * max(1, abs(value))))


SEEDS = [*range(4), *(pytest.param(seed, marks=pytest.mark.libraries) for seed in range(4, 16))]


@pytest.mark.parametrize("seed", SEEDS)
def test_moments_shares_and_coefficients_hold_the_reference_at_two_precisions(seed):
    case = Case(seed)
    with ctx.workprec(128):
        rough, fine = (enclose_moments(case.smooth(4), 4, digits) for digits in (1, 14))
        shares = enclose_shares(case.smooth(2), 3)
        coefficients = enclose_coefficients(case.smooth(2), [((0, 1),), ((1, 1), (2, 1))], "monic", 3)
    assert holds(fine.raw[1], case.mean(case.values).item())
    assert fine.central[2].rel_accuracy_bits() > 40
    for order in (2, 3, 4):
        assert holds(fine.central[order], case.central(case.values, order))
        assert rough.central[order].overlaps(fine.central[order])
    variance = case.central(case.values, 2)
    assert holds(shares[VARIANCE], variance)
    for axis in range(3):
        others = [other for other in range(3) if other != axis]
        assert holds(shares["first", axis], case.central(case.mean(case.values, others), 2))
        assert holds(shares["total", axis], variance - case.central(case.mean(case.values, [axis]), 2))
    x, y, z = (nodes - case.mean(nodes) for nodes in case.nodes)
    for index, basis in ((((0, 1),), x), (((1, 1), (2, 1)), y * z)):
        assert holds(
            coefficients.get(index, 0), (case.mean(case.values * basis) / case.mean(basis**2)).item()
        )


@pytest.mark.parametrize("seed", SEEDS)
def test_the_bound_covers_the_error_of_rules_that_are_far_too_small(seed):
    case = Case(1000 + seed)
    with ctx.workprec(128):
        response = case.smooth(2)
        grouper = Grouper(response.inputs, response.bounds, is_active=seed % 2 == 0)
        cubature = Cubature(grouper.grouped(response.terms), response.bounds, 2)
        cubature.find_ellipses()
        cubature.improve_ellipses(50_000)
        for digits in (1, 3, 6):
            counts = cubature.counts(-digits * math.log(10))
            _, mean, _ = cubature.sum.moments(cubature.grid(counts), 2)
            assert cubature.error(counts, 1).is_finite()
            assert holds(mean + cubature.error(counts, 1), case.mean(case.values).item())


@pytest.mark.parametrize(
    ("text", "function", "limit"),
    [
        ("1/(y + 4*x^2)", lambda x, y: 1 / (y + 4 * x**2), 0.5 + math.sqrt(1.25)),
        ("atan(x*y)", lambda x, y: np.arctan(x * y), 0.5 + math.sqrt(1.25)),
        ("sqrt(x + y + 1)", lambda x, y: np.sqrt(x + y + 1), 2 + math.sqrt(3)),
        ("log(y + 1 - x)", lambda x, y: np.log(y + 1 - x), 2 + math.sqrt(3)),
    ],
)
def test_an_ellipse_is_bounded_only_inside_the_nearest_singularity(text, function, limit):
    with ctx.workprec(128):
        response = express(Problem(text, {"x": "Uniform(-1, 1)", "y": "Uniform(1, 2)"}))
        spans = {x: Interval(arb(int(law.lower)), arb(int(law.upper))) for x, law in response.laws.items()}
        bounded, _ = Bounds(Budget()).of(response.expr, spans)
        assert bounded.size_on_ellipse(0, 1.001 * limit) is None
        assert bounded.size_on_ellipse(0, 3 * limit) is None
        circle = 0.85 * limit * np.exp(2j * np.pi * np.linspace(0, 1, 401))
        values = function((circle + 1 / circle)[:, None] / 2, np.linspace(1, 2, 11))
        assert bounded.size_on_ellipse(0, 0.85 * limit) >= np.abs(values - float(bounded.centre)).max()
