"""The ordinary faults of a table are named, and a guess at the measure grounds no failure."""

import itertools
import math
import re

import numpy as np
import pytest
from scipy import special

import uqverify as uq
from tests.checks.quantities.rule.rules import (
    BOOLE,
    cross,
    grid,
    hermite,
    laguerre,
    legendre,
    moved,
    rounded,
    typo,
)
from tests.reference import Known, clenshaw_curtis, gauss, mp, smolyak_pairs

NORMAL, UNIFORM, EXPONENTIAL = "Normal(0, 1)", "Uniform(-1, 1)", "Exponential(scale=1)"
CURTIS = tuple(np.array(part, dtype=float) for part in clenshaw_curtis(Known("uniform", (-1, 1)), 9))


def only_cause(verdict):
    (cause,) = verdict.causes
    return cause.code, cause.message


def numbers(message):
    return [float(x) for x in re.findall(r"-?\d+\.?\d*(?:e[-+]\d+)?", message)]


def without(rule, row):
    return tuple(np.delete(part, row, axis=0) for part in rule)


def sparse_grid():
    merged = {}
    for point, weight in smolyak_pairs([Known("normal", (0, 1))] * 2, 2, "gauss", "linear", [1, 1]):
        key = tuple(round(float(x), 15) for x in point)
        merged[key] = merged.get(key, 0) + weight
    return np.array(list(merged)), np.array([*merged.values()], dtype=float)


@pytest.mark.parametrize(
    ("rule", "law", "claim", "row"),
    [
        (laguerre(5), EXPONENTIAL, {"degree": 9}, 2),
        (laguerre(5), EXPONENTIAL, {"gauss": True}, 4),
        (laguerre(2), EXPONENTIAL, {"degree": 3}, 0),
        (laguerre(6), None, {"gauss": True}, 1),
        (moved(legendre(7), mass=2), UNIFORM, {"normalize": True}, 3),
        (grid(hermite(3), hermite(4)), NORMAL, {"gauss": True}, 5),
        (CURTIS, UNIFORM, {"degree": 9}, 2),
        (sparse_grid(), NORMAL, {"degree": 5}, 1),
    ],
    ids=range(8),
)
def test_a_lost_row_is_given_with_its_values(rule, law, claim, row):
    verdict = uq.check_rule(*without(rule, row), law, **claim)
    code, message = only_cause(verdict)
    lost = np.column_stack(rule)[row]
    assert (verdict.status, code) == ("fail", "missing-row")
    assert numbers(message)[-len(lost) :] == pytest.approx(lost, abs=1e-11)


def test_one_tiny_outer_weight_may_have_been_lost_or_dropped():
    causes = uq.check_rule(*without(laguerre(12), 11), EXPONENTIAL, gauss=True).causes
    assert [cause.code for cause in causes] == ["missing-row", "missing-tail"]


def test_a_chebyshev_rule_is_no_part_of_a_larger_one():
    verdict = uq.check_rule(*special.roots_chebyt(3), "Beta(0.5, 0.5, -1, 1)", gauss=True)
    assert only_cause(verdict)[0] == "weight-scale"


@pytest.mark.parametrize(
    ("rule", "law", "claim", "order"),
    [
        (hermite(6), NORMAL, {"gauss": True}, [2, 1, 0, 5, 4, 3]),
        (hermite(6), NORMAL, {}, [2, 1, 0, 5, 4, 3]),
        (hermite(6), None, {}, [2, 1, 0, 5, 4, 3]),
        (laguerre(3), EXPONENTIAL, {"degree": 5}, [1, 0, 2]),
        (laguerre(5), EXPONENTIAL, {"degree": 9}, [0, 1, 2, 4, 3]),
        (grid(hermite(2), hermite(3)), NORMAL, {"degree": 3}, [0, 3, 1, 4, 2, 5]),
        (CURTIS, UNIFORM, {"degree": 9}, [0, 8, 1, 7, 2, 6, 3, 5, 4]),
        (sparse_grid(), NORMAL, {"degree": 5}, [1, 0, *range(2, 13)]),
    ],
    ids=range(8),
)
def test_weights_out_of_order(rule, law, claim, order):
    verdict = uq.check_rule(rule[0], rule[1][order], law, **claim)
    assert (verdict.status, only_cause(verdict)[0]) == ("fail", "permuted-weights")


def test_a_claim_that_a_spoilt_table_meets_passes_with_the_fault_noted():
    x, w = hermite(6)
    verdict = uq.check_rule(x, w[[2, 1, 0, 5, 4, 3]], NORMAL, degree=1)
    assert (verdict.status, "wrong rows" in verdict.notes[0]) == ("pass", True)


def test_the_trapezoid_rule_is_no_gauss_rule_with_a_typo():
    assert uq.check_rule([-1, 1], [0.5, 0.5], UNIFORM).status == "pass"


@pytest.mark.parametrize("claim", [{"gauss": True}, {"degree": 5}, {}])
@pytest.mark.parametrize("signs", [[1], [1, -1]])
@pytest.mark.parametrize("axes", [[0], [0, 1]])
def test_a_typo_that_recurs_along_an_axis(claim, signs, axes):
    x, w = rounded(grid(legendre(3), legendre(3)), 12)
    for axis, sign in itertools.product(axes, signs):
        x[x[:, axis] == sign * 0.774596669241, axis] = sign * 0.774956669241
    verdict = uq.check_rule(x, w, UNIFORM, **claim)
    code, message = only_cause(verdict)
    assert (verdict.status, code, "0.774596669241." in message) == ("fail", "single-entry", True)


def test_a_typo_that_recurs_in_a_sparse_grid():
    x, w = sparse_grid()
    x[x == 1] = 1.01
    code, message = only_cause(uq.check_rule(x, w, NORMAL, degree=5))
    assert (code, numbers(message)[2:4]) == ("single-entry", pytest.approx([1.01, 1]))


@pytest.mark.parametrize("both", [False, True])
def test_a_mistyped_weight_recurs_as_a_factor(both):
    right = laguerre(4)
    wrong = right[0], right[1] * [1, 1.02, 1, 1]
    code, message = only_cause(uq.check_rule(*grid(wrong, wrong if both else right), EXPONENTIAL, gauss=True))
    assert (code, "each column" in message) == ("single-entry", both)
    assert numbers(message)[-2:] == pytest.approx([wrong[1][1], right[1][1]])


def printed(size, decimals):
    """Gauss-Legendre, correctly rounded."""
    x, w = gauss(Known("uniform", (-1, 1)), size)
    return [
        [f"{int(mp.nint(v * 10**decimals))}e-{decimals}" for v in part] for part in (x, [2 * v for v in w])
    ]


@pytest.mark.parametrize(("decimals", "units"), [(5, 2), (10, 2), (13, 2), (16, 300), (25, 2)])
@pytest.mark.parametrize("column", [0, 1])
@pytest.mark.parametrize("rows", [[1], [1, 5]], ids=["alone", "mirrored"])
def test_one_entry_that_is_off_among_right_ones_is_a_typo_however_small(decimals, units, column, rows):
    table = printed(7, decimals)
    assert uq.check_rule(*table, UNIFORM, gauss=True, normalize=True).status == "pass"
    for row in rows:
        digits = int(table[column][row].split("e")[0])
        table[column][row] = f"{digits + (units if digits > 0 else -units)}e-{decimals}"
    verdict = uq.check_rule(*table, UNIFORM, gauss=True, normalize=True)
    code, message = only_cause(verdict)
    assert (verdict.status, code, "row 2" in message) == (
        "degraded" if decimals > 5 else "fail",
        "single-entry",
        True,
    )


@pytest.mark.parametrize(
    ("size", "form"), [(10, ".17e"), (19, ".13e"), (19, ".12e"), (12, ".14e"), (30, ".14f")]
)
def test_a_sound_code_s_largest_error_is_no_typo_though_it_shows_alone(size, form):
    table = ([f"{v:{form}}" for v in part] for part in legendre(size))
    assert uq.check_rule(*table, UNIFORM, gauss=True).status == "pass"


def test_a_doubled_digit_does_not_put_the_rest_of_its_column_in_doubt():
    x, w = printed(5, 10)
    x[3] = "0.53384693101"
    assert only_cause(uq.check_rule(x, w, UNIFORM, gauss=True, normalize=True))[1].endswith("0.53846931011.")


@pytest.mark.parametrize("row", [0, 1])
def test_a_lost_minus_sign_is_blamed_on_the_row_that_is_out_of_order(row):
    x, w = hermite(5)
    x[row] *= -1
    assert f"The node in row {row + 1} " in only_cause(uq.check_rule(x, w, NORMAL, gauss=True))[1]


@pytest.mark.parametrize(
    ("rules", "laws", "code", "column"),
    [
        ([hermite(3), moved(hermite(3), stretch=0.5**0.5)], NORMAL, "physicists-hermite", 2),
        ([hermite(2), moved(hermite(3), stretch=3)], NORMAL, "other-parameters", 2),
        ([moved(laguerre(3), stretch=1000), hermite(2)], [EXPONENTIAL, NORMAL], "other-parameters", 1),
        (
            [hermite(2), ([0, 10, 30], [0.25, 0.25, 0.5])],
            [NORMAL, "Discrete([0, 1, 3], [0.25, 0.25, 0.5])"],
            "other-parameters",
            2,
        ),
    ],
)
def test_the_column_in_the_wrong_scale_is_named(rules, laws, code, column):
    found, message = only_cause(uq.check_rule(*grid(*rules), laws, gauss=True))
    assert (found, re.findall(r"column \d", message)) == (code, [f"column {column}"])


def test_a_rule_of_another_family_is_told_its_law():
    verdict = uq.check_rule(*special.roots_genlaguerre(6, 0.3), "Exponential(rate=0.3)")
    assert "for Gamma(shape=1.3, scale=1)" in verdict.causes[0].message


# The midpoints of a triangle's edges, of degree 2; an octahedron's corners, of degree 3 on the sphere; and so on.
TRIANGLE = [[0.5, 0], [0, 0.5], [0.5, 0.5]], [1 / 6] * 3
ANGLES = np.arange(12) * math.pi / 6
CIRCLE = np.column_stack([np.cos(ANGLES), np.sin(ANGLES)]).round(15), [1 / 12] * 12


@pytest.mark.parametrize(
    ("rule", "claim"),
    [(TRIANGLE, {"degree": 2}), (CIRCLE, {"degree": 11}), (BOOLE, {"degree": 7}), (BOOLE, {"gauss": True})],
)
def test_a_claim_that_fails_only_under_a_guessed_measure_is_refused(rule, claim):
    with pytest.raises(uq.InputError, match="--input"):
        uq.check_rule(*rule, **claim)


def test_a_confirmed_fault_or_too_few_nodes_fail_without_a_law():
    assert only_cause(uq.check_rule(*typo(hermite(5), 1, 0, 0.01), gauss=True))[0] == "single-entry"
    assert uq.check_rule(*hermite(5), degree=10).checks[0].name == "size"


@pytest.mark.parametrize(
    ("law", "words"), [(NORMAL, "only the mass and the mean"), (None, "fitted to the rule")]
)
def test_a_pass_with_no_claim_says_how_little_was_checked(law, words):
    assert words in uq.check_rule(*cross(2), law).notes[-1]
    assert uq.check_rule(*cross(2), NORMAL, degree=3).notes == ()


def test_a_slight_typo_is_not_blamed_on_the_law():
    verdict = uq.check_rule(*typo(CURTIS, 1, 1, 2.5e-13), UNIFORM, degree=9)
    assert (verdict.status, only_cause(verdict)[0] in ("single-entry", "low-precision")) == ("degraded", True)


def test_the_outer_row_of_a_half_table_is_one_lost_row(cli_json, tmp_path):
    np.savetxt(tmp_path / "half.txt", np.column_stack(legendre(9))[4:-1])
    found = cli_json("check", "rule", tmp_path / "half.txt", "--input", UNIFORM, "--gauss", status=1)
    assert [cause["code"] for cause in found["causes"]] == ["missing-row"]


@pytest.mark.parametrize("size", [2, 3, 4])
def test_weights_that_run_backwards_are_mirrored_and_if_few_also_exchanged(size):
    x, w = laguerre(size)
    found = [cause.code for cause in uq.check_rule(x, w[::-1], EXPONENTIAL, gauss=True).causes]
    assert found == (["mirrored", "permuted-weights"] if size < 4 else ["mirrored"])


def test_no_row_is_called_lost_if_the_claim_would_fail_with_it_too():
    assert only_cause(uq.check_rule([[-1, 0]], [1], NORMAL, degree=5))[0] != "missing-row"
