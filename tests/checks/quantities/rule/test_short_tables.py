"""Tables of three digits or three decimals, which may have been rounded or may be exact."""

from fractions import Fraction

import pytest
from scipy import special

import uqverify as uq
from tests.checks.quantities.rule.rules import codes
from uqverify.checks.core.precision import measure

UNIFORM = "Uniform(-1, 1)"


@pytest.mark.parametrize(
    ("roots", "law", "size", "form"),
    [
        (special.roots_legendre, UNIFORM, 2, ".3f"),
        (special.roots_legendre, UNIFORM, 3, ".2e"),
        (special.roots_hermitenorm, "Normal(0, 1)", 5, ".3f"),
        (special.roots_laguerre, "Exponential(scale=1)", 5, ".3f"),
        (special.roots_laguerre, "Exponential(scale=1)", 5, ".2e"),
    ],
)
def test_a_rounded_gauss_table_passes(roots, law, size, form):
    x, w = roots(size)
    verdict = uq.check_rule(*([format(v, form) for v in part] for part in (x, w / w.sum())), law, gauss=True)
    assert (verdict.status, verdict.degree, verdict.precision) == ("pass", 2 * size - 1, 3)


def test_a_rounded_table_is_identified_and_its_faults_are_named():
    x, w = [-0.775, 0, 0.775], [0.556, 0.889, 0.556]
    assert uq.check_rule(x, w).inputs == (uq.Uniform(-1, 1),)
    assert codes(uq.check_rule(x, w, UNIFORM, gauss=True)) == ["weight-scale"]
    typo = uq.check_rule([-0.861, -0.34, 0.34, 0.816], [0.174, 0.326, 0.326, 0.174], UNIFORM, gauss=True)
    assert (codes(typo), "to 0.861" in typo.causes[0].message) == (["single-entry"], True)


@pytest.mark.parametrize("node", ["0.578", "0.576", "0.5770", "0.58", "1.00"])
def test_a_node_that_is_not_the_rounding_of_the_true_one_fails(node):
    assert uq.check_rule([f"-{node}", node], ["0.5", "0.5"], UNIFORM, gauss=True).status == "fail"


def test_another_rule_is_taken_at_four_digits_and_told_if_rounding_may_be_its_fault():
    simpson = uq.check_rule([-1, 0, 1], [0.167, 0.667, 0.167], UNIFORM, degree=3)
    assert (simpson.status, codes(simpson)) == ("fail", ["unexplained"])
    assert "rounded to 3 digits" in simpson.causes[0].message
    trapezoid = uq.check_rule([-1, -0.5, 0, 0.5, 1], [0.125, 0.25, 0.25, 0.25, 0.125], UNIFORM, degree=3)
    assert (trapezoid.status, trapezoid.degree, "rounded" in str(trapezoid.causes)) == ("fail", 1, False)
    exact = uq.check_rule([-2, 0, 2], [0.125, 0.75, 0.125], "Normal(0, 1)", degree=3)
    assert (exact.status, exact.precision) == ("pass", 4)


def test_three_digits_that_cannot_tell_the_nodes_apart_confirm_nothing():
    verdict = uq.check_rule([998, 1000, 1000], [0.167, 0.667, 0.167], "Normal(1000, 1)", gauss=True)
    assert (verdict.status, "rounded to 3 digits" in verdict.causes[0].message) == ("fail", True)


@pytest.mark.parametrize(
    ("columns", "errors"),
    [
        ([["12.641", "0.264"], ["0.052", "0"]], [5e-4] * 4),
        ([["12.6", "0.264"], ["0.5", "2.34e-5"]], [0.05, 5e-4, 5e-4, 5e-8]),
        ([["12.5", "0.125"], ["0.05", "0"]], [0.05, 5e-4, 5e-4, 5e-4]),
        ([["0"], ["0.012"]], [5e-4] * 2),
        ([["0.25"], ["0.5"]], None),
        ([["0.1250"], ["0.5"]], None),
        ([["1.125"], ["2.375"]], None),
        ([["0.125"], [Fraction(1, 3)]], None),
    ],
)
def test_the_errors_of_a_table_if_it_was_rounded(columns, errors):
    rounded = [column.rounded for column in measure(columns)]
    found = [float(error) for column in rounded if column for error in column.row_errors]
    assert found == pytest.approx(errors or [])


@pytest.mark.parametrize("forms", [(".3f", ".8f"), (".8f", ".3f")])
def test_one_column_may_have_three_decimals_beside_a_longer_one(forms):
    table = (
        [format(v, form) for v in part] for part, form in zip(special.roots_legendre(5), forms, strict=True)
    )
    assert uq.check_rule(*table, UNIFORM, gauss=True, normalize=True).status == "pass"


def test_a_table_that_was_cut_off_and_not_rounded_is_told_so():
    table = ([f"{v:.9f}"[:-5] for v in part] for part in special.roots_legendre(8))
    assert "cut off" in uq.check_rule(*table, UNIFORM, gauss=True, normalize=True).causes[0].message


@pytest.mark.parametrize(
    ("nodes", "weights", "law", "degree"),
    [
        (range(100, 111), [0.05, *[0.1] * 9, 0.05], "Uniform(100, 110)", 1),
        ([k / 16 for k in range(17)], [k / 48 for k in (1, *[4, 2] * 7, 4, 1)], "Uniform(0, 1)", 3),
        (range(1000, 1005), [k / 90 for k in (7, 32, 12, 32, 7)], "Uniform(1000, 1004)", 5),
    ],
    ids=["trapezoid", "Simpson", "Boole"],
)
def test_evenly_spaced_nodes_are_exact_however_short(nodes, weights, law, degree):
    right, wrong = (uq.check_rule(list(nodes), weights, law, degree=claim) for claim in (degree, degree + 1))
    assert (right.status, right.degree, wrong.status) == ("pass", degree, "fail")


def test_a_claim_that_the_digits_could_not_contradict_is_refused():
    with pytest.raises(uq.InputError, match="too few to tell whether it has degree 3"):
        uq.check_rule([1000, 1001, 1003], [0.25, 0.5, 0.25], "Uniform(1000, 1003)", degree=3)


@pytest.mark.parametrize("nodes", [("1.0000", "0.8090", "0.3090"), ("1.000e+00", "8.090e-01", "3.090e-01")])
def test_four_digits_that_all_end_in_zero_are_not_taken_at_the_weights_precision(nodes):
    # Clenshaw-Curtis with six nodes: cos(36 degrees) is 0.809017.
    weights = ["0.0200000", "0.1803715", "0.2996285"]
    assert uq.check_rule([*nodes, *(f"-{x}" for x in nodes)], weights * 2, UNIFORM, degree=5).status == "pass"
