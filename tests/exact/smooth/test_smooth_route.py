"""Smooth responses through the public functions, against series and one-dimensional integrals in mpmath."""

import math
from fractions import Fraction

import mpmath
import pytest

from uqverify import Problem, exact_mean, exact_moments, exact_pce, exact_sobol
from uqverify.exact.routes import smooth
from uqverify.exact.routes.questions import MomentsQuestion, SobolQuestion

mp = mpmath.MPContext()
mp.dps = 25

UNIT = "Uniform(0, 1)"
CIRCUIT = Problem(
    "(v + 0.74)*g/(g + rf) + 11.35*rf/(g + rf) + 0.74*rf*g/((g + rf)*rc1)",
    {
        "rb1": "Uniform(50, 150)",
        "rb2": "Uniform(25, 70)",
        "rf": "Uniform(0.5, 3)",
        "rc1": "Uniform(1.2, 2.5)",
        "rc2": "Uniform(0.25, 1.2)",
        "beta": "Uniform(50, 300)",
    },
    define={"v": "12*rb2/(rb1 + rb2)", "g": "beta*(rc2 + 9)"},
)


def assert_certified(value, expected, digits=15):
    assert value.kind == "certified"
    assert abs(mp.mpf(value.decimal) - expected) <= abs(expected) * mp.mpf(10) ** -digits


def by_this_route(problem, effort=1.0):
    question = MomentsQuestion(problem=problem, orders=range(1, 5), effort=effort)
    return smooth.moments(question, [1, 2, 3, 4])


def test_all_four_moments_in_four_inputs():
    raw = [mp.fsum(mp.mpf(k) ** n / mp.factorial(n) / (n + 1) ** 4 for n in range(60)) for k in range(5)]
    found = exact_moments(Problem("exp(x*y*z*w)", dict.fromkeys("xyzw", UNIT)))
    for order in range(1, 5):
        assert_certified(found.raw_values[order], raw[order])
    fourth = raw[4] - 4 * raw[3] * raw[1] + 6 * raw[2] * raw[1] ** 2 - 3 * raw[1] ** 4
    assert_certified(found.values["kurtosis"], fourth / (raw[2] - raw[1] ** 2) ** 2)


def test_a_corner_peak_in_seven_inputs():
    slopes = [Fraction(1, k) for k in range(1, 8)]
    corners = [(1, Fraction(1))]
    for slope in slopes:
        corners += [(-sign, value + slope) for sign, value in corners]
    mean = sum(sign / value for sign, value in corners) / math.factorial(7) / math.prod(slopes)
    text = "(1 + " + " + ".join(f"x{k}/{k}" for k in range(1, 8)) + ")^-8"
    found = exact_mean(Problem(text, {f"x{k}": UNIT for k in range(1, 8)}))
    assert_certified(found, mp.mpf(mean.numerator) / mean.denominator)


@pytest.mark.libraries
def test_a_chain_of_terms_that_share_inputs():
    links, mean = 29, mp.pi**2 / 12
    own = mp.log(2) - mean**2
    shared = mp.quad(lambda x: (mp.log1p(x) / x) ** 2, [0, 1]) - mean**2
    variance = links * own + 2 * (links - 1) * shared
    text = " + ".join(f"1/(1 + x{k}*x{k + 1})" for k in range(links))
    problem = Problem(text, {f"x{k}": UNIT for k in range(links + 1)} | {"unused": "Normal(0, 1)"})
    found, indices = exact_moments(problem).values, exact_sobol(problem)
    assert_certified(found["mean"], links * mean)
    assert_certified(found["variance"], variance)
    assert found["kurtosis"].kind == "certified"
    assert_certified(indices["x0"].values["total"], (own - shared) / variance, 13)
    assert_certified(indices["x7"].values["first"], 4 * shared / variance, 13)
    assert indices["unused"].total == 0


def test_a_linear_input_may_be_unbounded_and_lack_higher_moments():
    inputs = {"a": "Moments([2, 5, 14, 43])", "b": "Normal(0, 3)", "x": UNIT, "y": UNIT}
    found = exact_moments(Problem("a/(1 + x*y) + b*x", inputs))
    assert_certified(found.raw_values[2], 5 * mp.log(2) + 3)
    assert found.values["kurtosis"].kind == "certified"


@pytest.mark.parametrize(
    "text", ["abs(log(2 + x*y))", "max(log(2 + x*y), x/2)", "where(x < 2, log(2 + x*y), 0)"]
)
def test_a_kink_that_is_never_reached_and_a_density_that_is_singular(text):
    # E[x^n] is C(2n, n)/4^n for the arcsine law.
    terms = (-((-mp.mpf(1) / 8) ** n) * math.comb(2 * n, n) / (n * (n + 1)) for n in range(1, 90))
    assert_certified(
        exact_mean(Problem(text, {"x": "Beta(0.5, 0.5)", "y": UNIT})), mp.log(2) + mp.fsum(terms)
    )


def test_a_large_offset_costs_no_digits():
    found = exact_moments(
        Problem("1e30 + 1e-10/(1 + (x - 1e6)*y)", {"x": "Uniform(1e6, 1e6 + 1)", "y": UNIT})
    )
    assert_certified(found.values["variance"], (mp.log(2) - mp.pi**4 / 144) / 10**20)


@pytest.mark.parametrize(
    ("scaling", "factor"), [("classical", 15), ("orthonormal", mp.sqrt(15)), ("monic", 180)]
)
def test_coefficients_in_each_scaling(scaling, factor):
    # The means of x^n times the shifted Legendre polynomials of degrees 1 and 2.
    series = mp.fsum(
        mp.mpf(n) ** 2 * (n - 1) / ((n + 1) ** 2 * (n + 2) ** 2 * (n + 3)) / mp.factorial(n)
        for n in range(40)
    )
    found = exact_pce(Problem("exp(x*y) + z", dict.fromkeys("xyz", UNIT)), scaling, order=3)
    values = {tuple(term.index.items()): term.value for term in found.terms}
    assert_certified(values[("x", 1), ("y", 2)], factor * series)
    assert [index for index in values if "z" in dict(index)] == [(("z", 1),)]


def test_the_mean_of_the_otl_circuit():
    def uniform_mean(function, low, high):
        return mp.quad(function, [low, high], method="gauss-legendre") / (mp.mpf(high) - low)

    voltage = uniform_mean(lambda b: 12 * b * mp.log((150 + b) / (50 + b)) / 100, 25, 70) + mp.mpf("0.74")
    conductance = mp.log(mp.mpf(25) / 12) / mp.mpf("1.3")

    def given(rf, rc2):
        share = rf * mp.log((300 * (rc2 + 9) + rf) / (50 * (rc2 + 9) + rf)) / (250 * (rc2 + 9))
        return (voltage + mp.mpf("0.74") * rf * conductance) * (1 - share) + mp.mpf("11.35") * share

    mean = uniform_mean(lambda rf: uniform_mean(lambda rc2: given(rf, rc2), 0.25, mp.mpf("1.2")), 0.5, 3)
    assert_certified(exact_moments(CIRCUIT).values["mean"], mean)


@pytest.mark.libraries
def test_the_indices_of_the_otl_circuit_have_eight_digits():
    for index in exact_sobol(CIRCUIT).values():
        assert index.first < index.total
        for value in index.values.values():
            assert value.kind == "certified"
            assert value.ball().rel_accuracy_bits() > 8 * math.log2(10)


@pytest.mark.libraries
def test_a_smaller_budget_gives_fewer_digits_that_agree():
    problem = Problem("1/(1 + x*y + y*z + z*w)", dict.fromkeys("xyzw", UNIT))
    rough, fine = (by_this_route(problem, effort)[2]["variance"] for effort in (0.07, 0.4))
    assert 4 <= len(rough.decimal.lstrip("0.")) < len(fine.decimal.lstrip("0.")) == 17
    assert rough.ball().overlaps(fine.ball())


@pytest.mark.parametrize(
    ("text", "inputs"),
    [
        ("sqrt(x + y)", {}),
        ("abs(x - y)*exp(x*y)", {}),
        pytest.param("1/(x - y + 0.3)", {}, marks=pytest.mark.libraries),
        ("sqrt(x - 0.5)^2*exp(x*y)", {}),
        ("sin(x*y)", {"x": "Normal(0, 1)"}),
        ("exp(x*y) + (x + 1)/sqrt((x + 1)^2)", {"x": "Discrete([-1, 2], [0.5, 0.5])"}),
        ("1/(1 + a*b + b*c + c*d + d*x + x*y + y*a)", dict.fromkeys("abcd", UNIT)),
    ],
)
def test_what_cannot_be_proved_is_declined(text, inputs):
    problem = Problem(text, {"x": UNIT, "y": UNIT} | inputs)
    assert by_this_route(problem) == {}
    assert smooth.sobol(SobolQuestion(problem=problem), []) == {}


def test_correlated_inputs_are_not_taken_as_independent():
    problem = Problem("exp(x*y)", dict.fromkeys("xy", UNIT), correlation={("x", "y"): 0.5})
    assert by_this_route(problem) == {}


def test_the_fourth_moment_of_a_sharp_corner_peak():
    # Integrating (1 + 5 s)^-20 once in each input leaves a fourth difference of (1 + 5 s)^-16.
    difference = mp.fsum((-1) ** k * math.comb(4, k) * mp.mpf(1 + 5 * k) ** -16 for k in range(5))
    found = by_this_route(Problem("(1 + 5*(x + y + z + w))^-5", dict.fromkeys("xyzw", UNIT)))
    assert_certified(found[4]["raw", 4], difference / (5**4 * math.perm(19, 4)))
