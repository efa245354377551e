"""How `check_pce` reads a list, and what it says of it. Causes are tested apart."""

import math

import numpy as np
import pytest

import uqverify as uq
from uqverify.checks.quantities.pce import causes, check, target
from uqverify.checks.quantities.pce.conventions import SCALES, term_orders
from uqverify.checks.quantities.pce.target import Target

NORMAL = uq.Normal(0, 1)
# x^3 = He_3 + 3 He_1, with the variance 6 + 9.
CUBIC = uq.Problem("x^3", {"x": NORMAL})


@pytest.fixture(autouse=True)
def _no_causes(monkeypatch):
    monkeypatch.setattr(causes, "REPAIRS", ())


def two(response, correlation=None):
    return uq.Problem(response, {"x": NORMAL, "y": NORMAL}, correlation=correlation and {"x.y": correlation})


def classical(problem, coefficients, indices=None, **options):
    return uq.check_pce(problem, coefficients, indices, "classical", **options)


@pytest.mark.parametrize(
    ("coefficients", "options", "words"),
    [
        ([], {}, "one list of numbers"),
        ([[1, 2], [3, 4]], {}, "one list of numbers"),
        ([math.nan], {"polynomials": "jacobi"}, "polynomials"),
        ([1], {"nodes": 0}, "at least 1"),
        ([1], {"indices": [2001]}, "from 0 to 2,000, not 2001"),
        ([1, 2, 3], {"indices": [0, 2, 2]}, "index of x:2 is listed more than once"),
    ],
)
def test_bad_input_is_refused(coefficients, options, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_pce(CUBIC, coefficients, **options)


def test_symbols_and_more_terms_than_polynomials_are_refused():
    with pytest.raises(uq.InputError, match="a check needs numbers"):
        uq.check_pce(uq.Problem("x", {"x": "Normal(mu, 1)"}), [math.nan])
    with pytest.raises(uq.InputError, match="fewer than 3 polynomials"):
        uq.check_pce(uq.Problem("x", {"x": "Binomial(1, 0.5)"}), [1, 2, 3])


def test_an_index_may_reach_the_limit_and_a_grid_may_have_one_node(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_DEGREE", "3")
    assert classical(CUBIC, [3, 1], [1, 3]).status == "pass"
    assert classical(CUBIC, [0, 0], nodes=1).status == "pass"


def test_the_first_entry_that_is_not_finite_is_named():
    verdict = uq.check_pce(CUBIC, np.array([[0], [math.inf], [math.nan]]))
    assert (verdict.status, verdict.causes[0].message[:21]) == ("fail", "Coefficient 2 is inf.")


@pytest.mark.parametrize(
    ("response", "coefficients", "indices", "from_one"),
    [
        ("1 + 2*x + 3*y", [1, 2, 3], [[0, 1, 0], [0, 0, 1]], False),
        ("1 + 2*y", [1, 2], [[0, 0], [0, 1]], False),
        ("1 + 2*y", [1, 2], [[1, 1], [1, 2]], True),
        ("1 + 2*x + 3*y", [1, 2, 3], [[1, 1], [2, 1], [1, 2]], True),
        ("2*x + 3*y", [2, 3], [[2, 1], [1, 2]], True),
    ],
)
def test_indices_may_come_in_columns_or_count_from_one(response, coefficients, indices, from_one):
    verdict = classical(two(response), coefficients, indices)
    assert (verdict.status, any("count from 1" in note for note in verdict.notes)) == ("pass", from_one)


@pytest.mark.parametrize(
    ("problem", "coefficients", "indices"),
    [
        (two("5"), [5], [[1, 1]]),
        (two("x*y + 1"), [1], [[1, 1]]),
        (uq.Problem("x^2 + x", {"x": NORMAL}), [1, 1], [1, 2]),
    ],
    ids=["one term", "a lost mean that equals the term", "a lost mean that equals both"],
)
def test_indices_count_from_one_only_where_that_is_plain(problem, coefficients, indices):
    assert classical(problem, coefficients, indices).status == "fail"


def test_each_term_has_its_expected_value_and_its_status():
    verdict = classical(CUBIC, [0, 3.00000012345, 0.5, 1])
    assert [(t.index, t.expected.kind, t.expected.decimal, t.status) for t in verdict.terms] == [
        ({}, "exact", "0", "pass"),
        ({"x": 1}, "exact", "3", "degraded"),
        ({"x": 2}, "exact", "0", "fail"),
        ({"x": 3}, "exact", "1", "pass"),
    ]
    assert [(c.status, c.reason) for c in verdict.checks] == [("fail", "2 of 4 differ")]
    assert (verdict.scaling, verdict.convention, verdict.order) == ("classical", "classical", "by degree")


def test_an_estimated_term_carries_its_error_in_the_list_s_own_scaling(monkeypatch):
    # Laguerre's L_1 is minus the orthonormal polynomial over sqrt(shape).
    found = {
        (): uq.Value("estimated", "1", error="1e-3"),
        ((0, 1),): uq.Value("estimated", "8", error="4e-3"),
    }
    monkeypatch.setattr(target, "listed_coefficients", lambda *_: found)
    verdict = classical(uq.Problem("sin(x)", {"x": "Gamma(shape=4, scale=1)"}), [1, 5], polynomials="own")
    assert [term.expected.kind for term in verdict.terms] == ["estimated"] * 2
    found = [(float(term.expected), float(term.expected.error)) for term in verdict.terms]
    assert np.array(found) == pytest.approx(np.array([(1, 1e-3), (-4, 2e-3)]), rel=0.11)


def test_a_grid_s_own_sum_is_an_estimate_with_the_error_of_rounding():
    verdict = classical(uq.Problem("exp(x)", {"x": NORMAL}), [0, 0], nodes=2)
    assert [float(term.expected) for term in verdict.terms] == pytest.approx([math.cosh(1), math.sinh(1)])
    assert all(1e-14 < float(term.expected.error) < 1e-11 for term in verdict.terms)


def test_scalings_that_the_terms_cannot_tell_apart_are_noted():
    assert uq.check_pce(CUBIC, [0, 3]).notes == (
        "For these terms, monic and orthonormal scaling gives the same numbers.",
    )
    assert uq.check_pce(CUBIC, [0, 3, 0, math.sqrt(6)]).notes == ()


def test_a_grid_is_said_to_alias_only_if_it_does():
    assert classical(CUBIC, [0, 3, 0, 1], nodes=4).notes == ()
    verdict = classical(CUBIC, [0, 1], nodes=2)
    assert (len(verdict.checks), verdict.notes[0][-17:]) == (1, "You need 3 nodes.")


@pytest.mark.parametrize(
    ("response", "terms", "status", "words"),
    [
        ("2 + x^3", {(0, 0): 2, (1, 0): 3}, "pass", "the variance 9 of 15."),
        ("-x^3", {(0, 0): 0, (3, 0): -1}, "fail", "1 term(s) among those listed are left out. Add x:1 = -3."),
        ("x + x*y", {(0, 0): 0, (1, 1): 1}, "fail", "Add x:1 = 1."),
        ("x*y + x + 2*y", {(1, 0): 1, (0, 1): 2}, "pass", "the variance 5 of 6."),
        ("2 + x", {(1, 0): 1}, "fail", "The mean 2 is missing"),
        # Four digits are shown, and a term below their last is not missed.
        ("x + 0.0004*y", {(1, 0): 1}, None, None),
        ("x + 0.0006*y", {(1, 0): 1}, "pass", "the variance 1 of 1.00000036."),
    ],
)
def test_stopping_short_is_no_fault_but_a_gap_is(response, terms, status, words):
    first, *rest = classical(two(response), terms).checks
    assert (first.status, [c.status for c in rest]) == ("pass", [status] if status else [])
    assert not status or words in rest[0].causes[0].message


@pytest.mark.parametrize(("small", "checks"), [("0.0009", 1), ("0.0011", 2)])
def test_a_missing_term_counts_against_the_digits_in_orthonormal_units(small, checks):
    # 2 L_1 is -4 times the orthonormal polynomial, so the last half digit of -2.000 is worth 0.001.
    problem = uq.Problem(f"2*x + {small}*y", {"x": "Gamma(shape=4, scale=1)", "y": NORMAL})
    assert len(classical(problem, {(0, 0): 8, (1, 0): -2}).checks) == checks


@pytest.mark.parametrize(("small", "checks"), [("1e-2", 2), ("1e-9", 1)])
def test_a_response_that_is_no_polynomial_stops_short_only_if_variance_is_left(small, checks):
    # exp(c x) has the coefficients c^n/sqrt(n!), and the share c^2/2 of its variance past the first.
    c = float(small)
    values = 1e9 * math.exp(c * c / 2) * np.array([1, c])
    verdict = classical(uq.Problem(f"1e9*exp({small}*x)", {"x": NORMAL}), values)
    assert [c.status for c in verdict.checks] == ["pass"] * checks


@pytest.mark.parametrize(
    ("response", "refused"), [("1e20 + x", True), ("1e6 + x", False), ("1e20", False), ("0", False)]
)
def test_an_expansion_that_rounding_swamps_is_refused(response, refused):
    problem = uq.Problem(response, {"x": NORMAL})
    if refused:
        with pytest.raises(uq.InputError, match="float64 cannot carry"):
            classical(problem, [7, 1])
    else:
        assert classical(problem, [7, 1]).status == "fail"


@pytest.mark.parametrize(
    ("coefficients", "status"),
    [
        # 1 + 5 x has the variance 25 at order 1, however that is shared.
        ([1, 3, -4], "pass"),
        ([1, 2.999, 4.001], "pass"),
        ([1, 3, 4.01], "fail"),
        ([1, 3, 3.99], "fail"),
        ([-1, 3, 4], "fail"),
        ([1.001, 3, 4], "fail"),
    ],
)
def test_another_factorisation_must_keep_the_mean_and_each_order_s_variance(coefficients, status):
    verdict = classical(two("1 + 5*x", 0.6), coefficients, [[0, 0], [1, 0], [0, 1]])
    assert verdict.status == status


def test_a_rotation_excuses_neither_independent_inputs_nor_an_input_outside_it():
    assert classical(two("5*x"), {(1, 0): 3, (0, 1): 4}).status == "fail"
    problem = uq.Problem("5*x + w", dict.fromkeys("wxy", NORMAL), correlation={"x.y": 0.6})
    indices = [[1, 0, 0], [0, 1, 0], [0, 0, 1]]
    assert [classical(problem, c, indices).status for c in ([1, 3, 4], [-1, 3, 4])] == ["pass", "fail"]
    assert classical(problem, [1, 5, 0], indices).notes == ()


def test_a_rotation_is_measured_in_orthonormal_units():
    # x^2 = He_2(x) + 1, and x = 0.6 u + 0.8 v turns He_2(x) into 0.36 He_2(u) + 0.96 u v + 0.64 He_2(v).
    terms = {(0, 0): 1, (2, 0): 0.36, (1, 1): 0.96, (0, 2): 0.64}
    verdict = classical(two("x^2", 0.6), terms)
    assert [term.status for term in verdict.terms] == ["pass"] * 4


@pytest.mark.parametrize(
    ("law", "kinds"), [(NORMAL, []), (uq.Uniform(0, 1), ["hermite"]), (uq.Poisson(1), ["askey"])]
)
def test_only_polynomials_that_differ_are_tried(law, kinds):
    assert list(check._other_polynomials(uq.Problem("x", {"x": law}))) == kinds


@pytest.mark.parametrize(
    ("slope", "polynomials", "found"),
    [
        ("hermite", None, ("pass", "hermite")),
        ("hermite", "hermite", ("pass", "hermite")),
        ("hermite", "own", ("fail", "own")),
        ("own", None, ("pass", "own")),
        ("neither", None, ("fail", "own")),
        ("nearly hermite", None, ("degraded", "hermite")),
    ],
)
def test_hermite_polynomials_are_tried_only_if_none_were_named_and_the_own_fail(slope, polynomials, found):
    # Two nodes put the input at -+1/sqrt(3), or at -+erf(1/sqrt(2)) through the normal law.
    through = math.erf(0.5**0.5)
    slopes = {"hermite": through, "nearly hermite": through + 1e-9, "own": 3**-0.5, "neither": 0.1}
    problem = uq.Problem("x", {"x": uq.Uniform(-1, 1)})
    verdict = uq.check_pce(problem, [0, slopes[slope]], None, "orthonormal", 2, polynomials)
    assert (verdict.status, verdict.polynomials) == found


def test_a_hull_too_large_for_a_tensor_basis_is_projected_by_total_order(monkeypatch):
    problem, degrees = two("x*y + y"), [np.array([[0, 0], [1, 0], [0, 1]])]
    for largest, terms in [(4, 4), (3, 3)]:
        monkeypatch.setattr(target, "_LARGEST_HULL", largest)
        found = Target.on_grid(problem, degrees, {"nodes": (2, 2)}).values
        assert (len(found), found[((1, 1),)]) == (terms, pytest.approx(1))


def test_a_target_is_exact_only_if_every_term_is(monkeypatch):
    values = {(): uq.Value("exact", "1"), ((0, 1),): uq.Value("certified", "2")}
    monkeypatch.setattr(target, "predicted_coefficients", lambda *_: values)
    assert Target.of(CUBIC, []).kind == "certified"


def test_monic_in_the_standard_variable_of_a_law_with_no_classical_form():
    # Charlier's monic polynomials in (x - 4)/2 have the squared norms n!.
    assert SCALES["monic in the standard variable"][1](uq.Poisson(4), 2) == pytest.approx([1, 1, 0.5**0.5])


@pytest.mark.parametrize(
    ("laws", "terms", "nodes", "name", "expected"),
    [
        ([NORMAL] * 3, 10, None, "by total degree, last input highest", "002 011 101 020 110 200"),
        ([NORMAL] * 3, 8, None, "by total degree, first input lowest (chaospy)", "010 100 002 011 020 101"),
        ([NORMAL] * 2, 4, None, "2 x 2 tensor, last input fastest", "00 01 10 11"),
        ([NORMAL] * 3, 27, None, "3 x 3 x 3 tensor, last input fastest", "210 211 212 220 221 222"),
        ([uq.Binomial(1, 0.5), NORMAL], 7, None, "total order, last input fastest", "01 02 03 10 11 12"),
    ],
)
def test_the_last_terms_of_a_listing(laws, terms, nodes, name, expected):
    degrees = dict(term_orders(laws, terms, nodes))[name]
    assert " ".join("".join(map(str, row)) for row in degrees[-6:]) == expected


def test_a_prime_number_of_terms_is_no_tensor_basis():
    assert not any("tensor" in name for name, _ in term_orders([NORMAL] * 2, 5, None))
