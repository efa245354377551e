"""Each repair of coefficients alone: what it says of its own slip, and that it is silent on others."""

import math
from dataclasses import replace

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.misreadings import Misreading, misreadings
from uqverify.checks.quantities.pce import causes
from uqverify.checks.quantities.pce.conventions import SCALES
from uqverify.checks.quantities.pce.target import Match, Observed, Target
from uqverify.model.transform import with_polynomials

NORMAL, UNIFORM = uq.Normal(0, 1), uq.Uniform(-1, 1)


def problem(response, *laws, **options):
    return uq.Problem(response, dict(zip("xyz", laws or [NORMAL], strict=False)), **options)


def suspect(problem, terms, nodes=None, indexed=True, error=1e-9, scaling="classical"):
    """`terms` is a list by degree, or a dict by the digits of each index."""
    terms = terms if isinstance(terms, dict) else {str(k): c for k, c in enumerate(terms)}
    degrees = np.array([[*map(int, index)] for index in terms], dtype=np.int16)
    observed = Observed(np.array([*terms.values()], dtype=float), np.full(len(terms), error), 17, 0, 0)
    match = Match(observed, Target.of(problem, [degrees], nodes), degrees, SCALES[scaling][1], scaling)
    return causes.Suspect([match], indexed, nodes)


def said(repair, *arguments, **options):
    with np.errstate(all="ignore"):
        found = next(repair(suspect(*arguments, **options)), ())
    return " | ".join(f"{cause.code}: {cause.message}" for cause in found)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ([0, 3, 0, 6**0.5], "another scaling: orthonormal."),
        ([0, 3 / 2**0.5, 0, 8**-0.5], "physicists-hermite"),
        ([0, 3, 0, 6], "the means E[f psi] for the scaling classical"),
    ],
)
def test_scalings_of_a_cubic(terms, words):
    assert words in said(causes._scaling, problem("x^3"), terms)


LINEAR = problem("x + 2*y + 3*z", NORMAL, NORMAL, NORMAL)


@pytest.mark.parametrize(
    ("terms", "options", "words"),
    [
        ({"100": 2, "010": 3, "001": 1}, {}, "inputs in the order y, z, x."),
        ({"100": 1, "010": 3, "001": 2}, {}, "inputs in the order x, z, y."),
        ({"100": 3}, {}, "inputs in the order z, "),
        # A grid's target has only the terms that were listed.
        ({"100": 0}, {"nodes": (2, 2, 2)}, ""),
        ({"000": 0, "100": 3, "010": 2, "001": 1}, {}, "term-order: They are right if listed by total"),
        ({"000": 0, "100": 3, "010": 2, "001": 1}, {}, "| permuted-inputs: The indices are right"),
        ({"000": 0, "100": 1, "010": 2, "002": 3}, {}, ""),
        ({"100": 1, "010": 1, "001": 1}, {}, ""),
    ],
)
def test_orders_of_terms_and_of_inputs(terms, options, words):
    found = said(causes._order, LINEAR, terms, **options)
    assert words in found if words else not found


def test_another_order_is_sought_for_given_indices_and_within_each_law_s_polynomials():
    terms = {"000": 0, "100": 3, "010": 2, "001": 1}
    assert said(causes._order, LINEAR, terms, indexed=False).startswith("permuted-inputs")
    assert not said(causes._order, problem("x^2", NORMAL, uq.Binomial(1, 0.5)), {"20": 0})
    assert "y, x" in said(causes._order, problem("x", NORMAL, uq.Binomial(1, 0.5)), {"10": 0, "01": 1})


def test_one_reading_that_passes_is_enough_for_an_order():
    found = suspect(problem("x^2", NORMAL, NORMAL), {"20": 0, "02": 1})
    other = replace(found.best, scale=SCALES["orthonormal"][1])
    (cause,) = next(causes._order(replace(found, readings=[other, found.best])))
    assert cause.code == "permuted-inputs"


def test_a_term_that_stands_elsewhere_is_named():
    found = said(causes._any_order, problem("x^3 + 7"), [7, 0, 3, 1], error=[1e-9, 1e-9, 1e-3, 1e-9])
    assert "such as x:1." in found
    assert causes.term_name(LINEAR, [0, 0, 0]) == "the constant"


@pytest.mark.parametrize(
    ("response", "terms", "nodes", "words"),
    [
        ("x^3", [0, 1], None, "a correct 2-node Gauss rule gives, which is too small. You need 3 nodes."),
        ("x^3", [0, 1], (3,), "a correct 2-node Gauss rule"),
        # Three nodes give the true ones, so they are not too few.
        ("x^3", [0, 3], (2,), ""),
        ("x^3", [0, 2], None, ""),
        ("exp(x)", [math.cosh(1), math.sinh(1)], (1,), "too small. Use more nodes."),
    ],
)
def test_aliasing_names_the_grid(response, terms, nodes, words):
    found = said(causes._aliasing, problem(response), terms, nodes)
    assert words in found if words else not found


def test_the_grids_tried_for_an_unknown_degree_pass_the_highest_order(monkeypatch):
    tried = []
    monkeypatch.setattr(causes, "smaller_grids", lambda _, enough: tried.append(enough) or [])
    high = suspect(problem("exp(x)"), [0], (1,))
    for order in (1, 20):
        list(causes._aliasing(replace(high, readings=[replace(high.best, degrees=np.array([[order]]))])))
    assert tried[0] == [causes.UNKNOWN_DEGREE_NODES]
    assert tried[1][0] > 21


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"00": 7, "10": 1, "01": 2, "11": 0}, "up to order 1,"),
        ({"00": 7, "10": 1, "01": 2, "11": 3, "21": 0, "31": 0}, "up to order 2,"),
        ({"00": 7, "10": 1 + 1.5e-9, "01": 2, "11": 0}, ""),
    ],
)
def test_zeros_from_some_order_on(terms, words):
    response = "7 + x + 2*y + 3*x*y + (x^2 - 1)*y + (x^3 - 3*x)*y"
    found = said(causes._truncation, problem(response, NORMAL, NORMAL), terms)
    assert words in found if words else not found


@pytest.mark.parametrize(
    ("response", "terms", "named"),
    [
        ("-7 - 3*x", [-14, -6], True),
        ("7", [14, 0], False),
        ("7 + 1e-8*x", [14, 2e-8], False),
        ("0", [1, 2], False),
    ],
)
def test_a_common_factor_needs_two_terms_that_show_it(response, terms, named):
    assert ("All are 2 times" in said(causes._factor, problem(response), terms)) == named


@pytest.mark.parametrize(("signs", "names"), [((1, -1, 1), "y"), ((-1, -1, -1), "x, y, z")])
def test_a_reflection_of_one_input_or_of_all(signs, names):
    terms = dict(zip(["100", "010", "001"], np.multiply(signs, [1, 2, 3]), strict=True))
    assert f"odd degree in {names} have" in said(causes._mirror, LINEAR, terms)


@pytest.mark.parametrize(
    ("given", "terms", "words"),
    [
        (problem("x", uq.Normal(1, 3)), [1, 9], "variance-as-std: They are right for Normal(1, 9), not"),
        (problem("x"), [0, 0.5**0.5], "physicists-hermite"),
        # With the physicists' weight, x is H_1/2.
        (problem("x"), [0, 0.5], "physicists-hermite"),
        (problem("x", uq.Normal(0, 3)), [0, 9 / 2**0.5], ""),
        (problem("x*y", NORMAL, NORMAL, correlation={"x.y": 0.6}), {"00": 0, "11": 1}, "ignored-correlation"),
        (problem("x*y", NORMAL, NORMAL, correlation={"x.y": 0.6}), {"00": 5, "11": 1}, ""),
        (problem("x", uq.Poisson(1), uq.Poisson(2)), {"00": 2}, "right for x ~ Poisson(2), y ~ Poisson(1):"),
        (problem("x", uq.Poisson(1), uq.Poisson(2)), {"00": 3}, ""),
    ],
)
def test_coefficients_of_another_problem(given, terms, words):
    found = said(causes._other_problem, given, terms)
    assert words in found if words else not found


def test_no_other_law_is_tried_for_an_input_that_was_moved_to_hermite():
    found = suspect(problem("x", uq.Uniform(2, 6)), [0])
    assert next(causes._other_problem(found))[0].code == "other-parameters"
    moved = replace(found.best.target, problem=with_polynomials(found.problem, "hermite"))
    assert not list(causes._other_problem(replace(found, readings=[replace(found.best, target=moved)])))


def test_lognormal_inputs_that_are_correlated_have_their_slips_tried():
    law = uq.Lognormal(mean=1, std=1)
    given = problem("x*y", law, law, correlation={"x.y": 0.5})
    # Independent, they have the product of their means, which one node finds.
    assert "ignored-correlation" in said(causes._other_problem, given, {"00": 1}, (1, 1))


def test_a_single_entry_needs_others_that_are_right_and_is_given_to_16_digits():
    assert not said(causes._single_entry, problem("x + 1"), [5])
    assert "change 5 to 0.3333333333333333." in said(causes._single_entry, problem("x + 1/3"), [5, 1])


def test_lost_digits_are_counted_on_the_whole_expansion_in_orthonormal_terms():
    # The norm is 1000 sqrt(8!) = 2e5, and the worst error 1e-6 sqrt(8!).
    hermite = "1000*(x^8 - 28*x^6 + 210*x^4 - 420*x^2 + 105)"
    found = said(causes._lost_digits, problem(hermite), {"0": 1e-7, "8": 1000 - 1e-6})
    assert "show 17 digits, and hold about 9 of" in found
    assert not said(causes._lost_digits, problem("x"), [0, 2])


def test_a_misreading_names_three_changed_laws_at_most():
    right = [uq.Normal(k, 1) for k in range(5)]

    def words(changed):
        return Misreading("", (*[UNIFORM] * changed, *right[changed:]), "").instead_of(right).split("; ")

    three = [f"Uniform(-1, 1), not Normal({k}, 1)" for k in range(3)]
    assert (words(1), words(3), words(4)) == (three[:1], three, [*three, "..."])


def test_one_slip_befalls_inputs_of_different_families_together():
    laws = [uq.Normal(3, 9), uq.Uniform(2, 5), uq.Beta(2, 5, 3, 4), uq.Gamma(shape=3, scale=4)]
    laws += [uq.Triangular(1, 2, 7), uq.Lognormal(mu=1, sigma=4)]
    slips = [
        {axis: repr(law) for axis, law in enumerate(slip.laws) if law != laws[axis]}
        for slip in misreadings(laws)
    ]
    together = [
        {0: NORMAL, 1: UNIFORM, 2: uq.Beta(2, 5, -1, 1), 3: uq.Gamma(shape=3, scale=1)},
        {1: uq.Uniform(0, 1), 2: uq.Beta(2, 5, 0, 1)},
        {2: uq.Beta(3, 6, 3, 4), 3: uq.Gamma(shape=4, scale=4)},
        {0: uq.Normal(3, 81), 5: uq.Lognormal(mu=1, sigma=16)},
        {0: uq.Normal(3, 3), 5: uq.Lognormal(mu=1, sigma=2)},
    ]
    found = [slip for slip in slips if len(slip) > 1]
    assert sorted(found, key=str) == sorted(({i: repr(x) for i, x in t.items()} for t in together), key=str)


@pytest.mark.parametrize(
    ("law", "slips"),
    [(uq.Lognormal(mu=1, sigma=5), 2), (uq.Lognormal(mu=1, sigma=4.5), 3), (uq.Beta(1, 1), 2)],
)
def test_a_slip_that_changes_nothing_or_is_absurd_is_left_out(law, slips):
    assert len(list(misreadings([law]))) == slips
