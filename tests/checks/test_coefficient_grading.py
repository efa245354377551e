"""Each coefficient's allowance and verdict, and the conventions that a list is read in."""

import math
from dataclasses import replace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.quantities.pce import causes
from uqverify.checks.quantities.pce.conventions import SCALES, physicists, term_orders
from uqverify.checks.quantities.pce.target import Match, Observed, Target, hull
from uqverify.polynomials.indices import Basis

NORMAL = uq.Normal(0, 1)
PROBLEM = uq.Problem("x", {"x": NORMAL})
# The std is 5 and the norm 13. The scaling doubles each term and turns it over.
TARGET = Target(PROBLEM, {(): 12.0, ((0, 1),): 3.0, ((0, 2),): -4.0}, {}, "exact")
RIGHT = np.array([-24.0, -6, 8, 0])


def match(values, errors=2.0**-30, noise=0, spread=0, target=TARGET):
    observed = Observed(np.array(values, dtype=float), np.full(4, errors), 17, noise, spread)
    return Match(observed, target, np.arange(4)[:, None], lambda _, order: np.full(order + 1, -2.0))


def test_an_allowance_adds_the_digits_the_rounding_the_spread_and_the_truth_s_own_error():
    found = match(RIGHT, 0.5, 0.01, 0.001, replace(TARGET, errors={((0, 1),): 0.1}))
    assert found.allowances == pytest.approx(0.5 + 2 * (0.01 + 0.013 + np.array([0, 0.1, 0, 0])))
    assert match(RIGHT, 0).allowances.tolist() == (8 * 2.0**-52 * abs(RIGHT)).tolist()


@pytest.mark.parametrize(
    ("errors", "statuses", "badness"),
    [
        ([0, 0, 0, 2.0**-30], "pass pass pass pass", (0, 0)),
        ([0, 0, 0, -1.5 * 2.0**-30], "pass pass pass degraded", (0, 1)),
        # Lost digits count against the term, or against the std if that is larger.
        ([23e-5, -9e-5, 11e-5, 10 * 1e-5], "degraded degraded fail degraded", (1, 4)),
        ([-25e-5, 0, 0, -11e-5], "fail pass pass fail", (2, 2)),
    ],
)
def test_each_term_has_its_verdict(errors, statuses, badness):
    found = match(RIGHT + errors)
    assert (found.statuses, found.badness, found.passes) == (statuses.split(), badness, badness == (0, 0))


def test_an_exact_zero_needs_no_allowance():
    assert [match([*RIGHT[:3], last], 0).passes for last in (0, 1e-300)] == [True, False]


@pytest.mark.parametrize(
    ("repair", "values", "words"),
    [
        (causes._factor, RIGHT * -50 + [0, 0.05, 0, 0.04], "All are -50 times"),
        (causes._factor, RIGHT * 50 + [0, 0.07, 0, 0], None),
        (causes._factor, RIGHT / 50 + [0, 0.0012, 0, 0], "All are 0.02 times"),
        (causes._factor, RIGHT / 50 + [0, 0.0013, 0, 0], None),
        (causes._factor, RIGHT * 0, None),
        (causes._truncation, [-24, -6, 0, 0], "up to order 1,"),
        (causes._truncation, [-24, 0, 0, 0], None),
        (causes._truncation, [-24, -6, 0, 1], None),
        (causes._mirror, [-24, 6, 8, 0], "odd degree in x"),
        (causes._mirror, [-24, 6, -8, 0], None),
        (causes._any_order, [-24, 0, 8.0009, -6], "wrong terms"),
        (causes._any_order, [-24, 0, 8.0011, -6], None),
        (causes._single_entry, [-24, -6, 9, 0], "x:2 is wrong: change 9 to 8"),
        (causes._single_entry, [-24, -6, 8.0011, 0], "change 8.0011 to 8"),
        (causes._single_entry, [-24, -6, 8.0009, 0], None),
        (causes._single_entry, [-24, -6.0015, 9, 0], None),
    ],
)
def test_a_repair_is_named_only_if_it_fits_every_term(repair, values, words):
    found = [cause.message for (cause,) in repair(causes.Suspect([match(values, 0.001)], True, None))]
    assert (words in found[0]) if words else found == []


@pytest.mark.parametrize(
    ("scale", "law", "expected"),
    [
        # He_n has the norm sqrt(n!), and H_n(z/sqrt(2)) is 2^(n/2) He_n(z).
        (physicists, NORMAL, [1, 2**-0.5, 1 / (2 * 2**0.5)]),
        (physicists, uq.Uniform(0, 4), [1, 3**0.5, 5**0.5]),
        ("monic in the standard variable", uq.Normal(1, 3), [1, 1, 2**-0.5]),
        ("monic", uq.Normal(1, 3), [1, 1 / 3, 2**-0.5 / 9]),
        ("orthonormal, with Laguerre's alternating signs", uq.Exponential(scale=2), [1, -1, 1]),
        ("orthonormal, with Charlier's alternating signs", uq.Poisson(2), [1, -1, 1]),
        ("orthonormal, with Charlier's alternating signs", NORMAL, [1, 1, 1]),
        # Charlier's monic polynomials have the squared norms n! rate^n.
        ("classical, and monic in x where there is no classical form", uq.Poisson(4), [1, 1 / 2, 32**-0.5]),
        ("classical, and monic in x where there is no classical form", uq.Normal(1, 3), [1, 1, 2**-0.5]),
    ],
)
def test_what_turns_orthonormal_coefficients_into_each_convention(scale, law, expected):
    assert (SCALES[scale][1] if isinstance(scale, str) else scale)(law, 2) == pytest.approx(expected)


def test_the_orders_in_which_six_terms_may_be_listed():
    def listed(axes, terms, nodes=None):
        orders = term_orders([NORMAL] * axes, terms, nodes)
        return {name: " ".join("".join(map(str, row)) for row in degrees) for name, degrees in orders}

    assert listed(2, 6) == {
        "by total degree, first input highest (Dakota, OpenTURNS, UQTk)": "00 10 01 20 11 02",
        "by total degree, first input lowest (chaospy)": "00 01 10 02 11 20",
        "2 x 3 tensor, first input fastest": "00 10 01 11 02 12",
        "2 x 3 tensor, last input fastest": "00 01 02 10 11 12",
        "3 x 2 tensor, first input fastest": "00 10 20 01 11 21",
        "3 x 2 tensor, last input fastest": "00 01 10 11 20 21",
        "total order, first input fastest": "00 10 20 01 11 02",
        "total order, last input fastest": "00 01 02 10 11 20",
    }
    assert listed(1, 3) == {"by degree": "0 1 2"}
    assert "2 x 2 x 2 tensor, last input fastest" in listed(3, 8)
    assert listed(3, 6, [3, 1, 2])["3 x 1 x 2 tensor, last input fastest"] == "000 001 100 101 200 201"
    assert listed(3, 10)["by total degree, last input lowest"].endswith("200 110 020 101 011 002")


def test_a_law_with_two_values_has_no_polynomial_of_degree_two():
    problem = uq.Problem("x", {"x": "Binomial(1, 0.5)"})
    assert uq.check_pce(problem, [0.5, 0.5], [0, 1]).status == "pass"
    with pytest.raises(uq.InputError, match="no polynomial of degree 2"):
        uq.check_pce(problem, [0.5, 0.5, 0], [0, 1, 2])


@pytest.mark.parametrize(
    ("indices", "words"),
    [
        ([0, 1, 1], "more than once"),
        ([0, 1, -1], "whole number"),
        ([0, 1, 1.5], "whole number"),
        ([0, 1], "shape"),
    ],
)
def test_bad_indices_are_refused(indices, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_pce(PROBLEM, [0, 1, math.pi], indices)


def test_a_target_holds_every_term_and_says_how_it_is_known():
    degrees = [np.array([[0], [2]]), np.array([[1], [0]])]
    true = Target.of(uq.Problem("x^3", {"x": NORMAL}), degrees)
    assert (true.kind, true.norm) == ("exact", pytest.approx(15**0.5))
    assert hull([np.array([[0, 3], [2, 2]]), np.array([[0, 0]])]) == Basis((2, 3), 4)
    # Three nodes integrate x^4 exactly, and the cubic term is outside the hull.
    assert Target.of(true.problem, degrees, (3,)).values == pytest.approx({((0, 1),): 3})
    # The means of exp(x) He_n(x) are all exp(1/2).
    estimated = Target.of(uq.Problem("exp(x)", {"x": NORMAL}), degrees)
    assert [*estimated.values.values()] == pytest.approx(math.exp(0.5) * np.array([1, 1, 0.5**0.5]))
