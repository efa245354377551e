"""What `check_pce` says of each known mistake, and that it names none that only nearly fits."""

import math

import pytest

import uqverify as uq

NORMAL = uq.Normal(0, 1)


def problem(response, *laws, **options):
    return uq.Problem(response, dict(zip("xyz", laws or [NORMAL], strict=False)), **options)


def said(given, terms, nodes=None):
    """`terms` are classical coefficients: a list by degree, or a dict by the digits of each index."""
    if isinstance(terms, list):
        terms = {str(degree): value for degree, value in enumerate(terms)}
    indices, values = [[*map(int, index)] for index in terms], [f"{value:.12e}" for value in terms.values()]
    verdict = uq.check_pce(given, values, indices, "classical", nodes, "own")
    return " | ".join(f"{cause.code}: {cause.message}" for cause in verdict.checks[0].causes)


# x^3 + x^2 + 7 is 8, 3, 1, 1.
CUBIC = problem("x^3 + x^2 + 7")
LINEAR = problem("x + 2*y + 3*z", NORMAL, NORMAL, NORMAL)
PRODUCT = problem("x*y", NORMAL, NORMAL, correlation={"x.y": 0.6})
RATES = problem("x", uq.Poisson(1), uq.Poisson(7))


@pytest.mark.parametrize(
    ("given", "terms", "words"),
    [
        (problem("x^3"), [0, 3, 0, 6**0.5], "basis-scaling: They are right in another scaling: orthonormal."),
        (problem("x^3"), [0, 3 / 2**0.5, 0, 8**-0.5], "physicists-hermite"),
        (problem("x^3"), [0, 3, 0, 6], "the means E[f psi] for the scaling classical"),
        (LINEAR, {"100": 2, "010": 3, "001": 1}, "inputs in the order y, z, x."),
        (LINEAR, {"100": 1, "010": 3, "001": 2}, "inputs in the order x, z, y."),
        (LINEAR, {"000": 0, "100": 3, "010": 2, "001": 1}, "term-order: They are right if listed by total"),
        (LINEAR, {"000": 0, "100": 3, "010": 2, "001": 1}, "| permuted-inputs: The indices are right"),
        # The numbers are those of 1, x, y, x^2, xy, y^2, and the indices are a tensor's.
        (
            problem("2*x + 3*y + 5*x*y", NORMAL, NORMAL),
            {"00": 0, "01": 2, "02": 3, "10": 0, "11": 5, "20": 0},
            "They are right if listed by total degree, first input highest",
        ),
        (CUBIC, [8, 1, 3, 1], "term-order: The numbers are right, but some are on the wrong terms"),
        (problem("x^3"), [0, 1], "a correct 2-node Gauss rule gives, which is too small. You need 3 nodes."),
        (problem("exp(x)"), [math.cosh(1), math.sinh(1)], "too small. Use more nodes."),
        # On two nodes x^3 is x, and three nodes are more than y needs.
        (
            problem("x^3 + y^2 + y", NORMAL, NORMAL),
            {"10": 1, "01": 1, "02": 1, "00": 1},
            "2 x 3-node Gauss rule",
        ),
        (CUBIC, [8, 3, 0, 0], "truncation: They are right up to order 1,"),
        (CUBIC, [-400, -150, -50, -50], "weight-scale: All are -50 times"),
        (CUBIC, [8, -3, 1, -1], "mirrored: Terms of odd degree in x have"),
        (LINEAR, {"100": 1, "010": -2, "001": 3}, "odd degree in y have"),
        (problem("7 + x + 2*y", NORMAL, NORMAL), {"00": 7, "10": -1, "01": -2}, "odd degree in x, y have"),
        (
            problem("x^2", uq.Normal(1, 3)),
            [82, 18, 81],
            "variance-as-std: They are right for Normal(1, 9), not",
        ),
        # With the physicists' weight, x is H_1/2.
        (problem("x"), [0, 0.5], "physicists-hermite"),
        (PRODUCT, {"00": 0, "11": 1}, "ignored-correlation"),
        (RATES, {"00": 7}, "right for x ~ Poisson(7), y ~ Poisson(1):"),
        (CUBIC, [8, 3, 9, 1], "single-entry: Only x:2 is wrong: change 9 to 1."),
        (problem("x + 1/3"), [5.123456789012, 1], "change 5.123456789012 to 0.3333333333333."),
        (
            CUBIC,
            [8.0000001234, 3.0000001234, 1, 1],
            "low-precision: They show 11 digits, and hold about 8 of",
        ),
    ],
)
def test_each_mistake_is_named(given, terms, words):
    assert words in said(given, terms)


@pytest.mark.parametrize(
    ("given", "terms"),
    [
        # These are too small, but neither reordered nor in proportion.
        (CUBIC, [4, 0.5, 2, 0.5]),
        (CUBIC, [16, 6, 2, 2.01]),
        # A term is wrong before the zeros begin.
        (CUBIC, [8, 3, 7, 0]),
        (CUBIC, [8, -3, -1, -1]),
        (LINEAR, {"100": 1, "010": 1, "001": 1}),
        (PRODUCT, {"00": 5, "11": 1}),
        (RATES, {"00": 3}),
        # One term is no evidence of a common factor, and has no others that are right.
        (problem("7"), [14]),
    ],
)
def test_a_repair_that_only_nearly_fits_is_not_named(given, terms):
    assert said(given, terms).startswith("unexplained")


def test_a_grid_that_finds_the_true_ones_is_not_too_small():
    assert "aliasing" not in said(problem("x^3"), [0, 3], nodes=2)
    assert "a correct 2-node Gauss rule" in said(problem("x^3"), [0, 1], nodes=3)


def test_inputs_are_not_swapped_past_a_law_s_last_polynomial():
    assert "permuted" not in said(problem("x^2", NORMAL, uq.Binomial(1, 0.5)), {"20": 0})
    assert "y, x" in said(problem("x", NORMAL, uq.Binomial(1, 0.5)), {"10": 0, "01": 1})


def test_lognormal_inputs_may_have_their_correlation_ignored():
    law = uq.Lognormal(mean=1, std=1)
    # Independent, they have the product of their means.
    assert "ignored-correlation" in said(problem("x*y", law, law, correlation={"x.y": 0.5}), {"00": 1})


def test_laws_in_another_order_may_have_fewer_polynomials_than_the_list():
    given = problem("x^3 + y", uq.Normal(1, 2), uq.Binomial(1, 0.25))
    assert said(given, {"00": 7.7, "10": 1.3, "20": 9.1, "30": 5.9}, nodes=(4, 2)).startswith("unexplained")
