"""Faults in files of coefficients are named, and leave the reading as it was."""

import itertools
import math
import random

import numpy as np
import pytest

import uqverify as uq
from tools.verdicts import expansions
from uqverify.files.coefficient_file import read_coefficients

NORMAL = uq.Normal(0, 1)


def normals(response, names="xy", **options):
    return uq.Problem(response, dict.fromkeys(names, NORMAL), **options)


def outcome(verdict):
    return verdict.status, [cause.code for cause in verdict.causes]


@pytest.mark.parametrize("plant", [expansions.missing_mean, expansions.lost_row, expansions.typo])
@pytest.mark.parametrize("numbers", [range(5), pytest.param(range(5, 60), marks=pytest.mark.libraries)])
def test_a_faulty_file_never_passes_and_is_read_like_its_clean_twin(plant, numbers):
    named = []
    for number in numbers:
        rng = random.Random(number)
        clean = expansions.table(expansions.expansion(number), rng)
        planted = None if clean.short else plant(clean, rng)
        if not planted or expansions.is_right_after_all(planted[0], clean):
            continue
        (spoilt, is_named), twin = planted, clean.judge()
        verdict = spoilt.judge()
        assert (twin.status, verdict.status != "pass") == ("pass", True), spoilt.texts
        named.append(is_named(verdict))
        # Without indices, the terms after a lost row are only known from the cause.
        if spoilt.indices != "nowhere" or plant is expansions.typo:
            names = clean.expansion.reference.names
            degrees = [tuple(term.index.get(x, 0) for x in names) for term in verdict.terms]
            assert degrees == [k for _, k, _ in spoilt.rows], spoilt.texts
        # A fault may take away the only entry that tells two scalings apart.
        if verdict.convention != twin.convention:
            right = {str(term.index): float(term.expected) for term in twin.terms}
            agree = [
                math.isclose(float(t.expected), right.get(str(t.index), 0), rel_tol=1e-3)
                for t in verdict.terms
            ]
            assert spoilt.indices == "nowhere" or agree.count(False) <= (plant is expansions.typo), (
                spoilt.texts
            )
    # What is left may be just what another fault gives, such as the zeros of too small a grid.
    assert sum(named) >= 0.9 * len(named) > 0


@pytest.mark.parametrize(
    ("problem", "coefficients", "options", "mean"),
    [
        (normals("x^4", "x"), [0, 6, 0, 1], {}, "3"),
        (normals("x^4", "x"), {(1,): 0, (2,): 6, (4,): 1}, {}, "3"),
        (normals("x^4", "x"), [0, 3], {"nodes": 3}, "3"),
        (normals("x^4", "x"), {(2,): 3}, {"nodes": 3}, "3"),
        (normals("7 + 2*x + 3*y"), {(2, 1): 2, (1, 2): 3}, {}, "7"),
        (normals("7 + 5*x", correlation={"x.y": 0.6}), {(1, 0): 5, (0, 1): 0}, {}, "7"),
        (normals("7 + 5*x", correlation={"x.y": 0.6}), {(1, 0): 3, (0, 1): 4}, {}, "7"),
        # exp(2 x) = e^2 (1 + 2 He_1 + 2 He_2 + 4/3 He_3 + ...).
        (normals("exp(2*x)", "x"), math.exp(2) * np.array([2, 2, 4 / 3]), {}, "7.389056099"),
        (normals("exp(2*x)", "x"), {(1,): 2 * math.exp(2), (2,): 2 * math.exp(2)}, {}, "7.389056099"),
        (normals("exp(x)", "x"), {(1,): math.sinh(1)}, {"nodes": 2}, "1.543080635"),
    ],
)
def test_a_missing_mean_is_named(problem, coefficients, options, mean):
    verdict = uq.check_pce(problem, coefficients, **options)
    assert outcome(verdict) == ("fail", ["missing-row"])
    assert f"The mean {mean} is missing" in verdict.causes[0].message


@pytest.mark.parametrize(
    ("response", "coefficients"),
    [("x^3", [3, 0, 1]), ("x^3", {(1,): 3, (3,): 1}), ("sin(x)", {(1,): math.exp(-0.5)})],
)
def test_a_zero_mean_may_be_left_out(response, coefficients):
    assert uq.check_pce(normals(response, "x"), coefficients).status == "pass"


def power_of_sum(inputs, keep):
    """Terms of (1 + s)^6, where s is the sum of the inputs. That of He_k is its k-th derivative's mean over k!."""

    def coefficient(degrees):
        n = 6 - sum(degrees)
        mean = sum(
            math.comb(n, j) * inputs ** (j // 2) * math.prod(range(1, j, 2)) for j in range(0, n + 1, 2)
        )
        return math.perm(6, sum(degrees)) * mean // math.prod(map(math.factorial, degrees))

    names = "xyz"[:inputs]
    terms = {k: coefficient(k) for k in itertools.product(range(7), repeat=inputs) if sum(k) <= 6 and keep(k)}
    return normals(f"(1 + {' + '.join(names)})^6", names), terms


@pytest.mark.parametrize("inputs", [2, 3])
@pytest.mark.parametrize(
    "keep",
    [
        lambda k: sum(k) <= 3,
        lambda k: max(k) <= 2,
        lambda k: k[0] <= 3 and max(k[1:]) <= 1,
        lambda k: sum(k) <= 3 and k[0] <= 2,
        lambda k: k[0] + 1.5 * sum(k[1:]) <= 4,
        lambda k: sum(n**0.5 for n in k) <= 2,
        lambda k: sum(n**0.75 for n in k) <= 5**0.75,
        lambda k: k[0] ** 0.7 + sum((1.4 * n) ** 0.7 for n in k[1:]) <= 6**0.7,
        lambda k: math.prod(n + 1 for n in k) <= 6,
        lambda k: sum(k) <= 3 and np.count_nonzero(k) <= 1,
    ],
)
def test_an_honest_truncation_passes(inputs, keep):
    assert outcome(uq.check_pce(*power_of_sum(inputs, keep))) == ("pass", ["truncation"])


@pytest.mark.parametrize(
    ("order", "lost", "words"),
    [
        (3, (1, 1), "x:1 y:1 = 750."),
        (3, (2, 1), "x:2 y:1 = 420."),
        (4, (2, 2), "x:2 y:2 = 270."),
        (2, (0, 1, 1), "y:1 z:1 = 1380."),
    ],
)
def test_a_lost_row_is_named_with_its_value(order, lost, words):
    verdict = uq.check_pce(*power_of_sum(len(lost), lambda k: sum(k) <= order and k != lost))
    assert (outcome(verdict), words in verdict.causes[0].message) == (("fail", ["missing-row"]), True)


def test_a_row_whose_loss_leaves_a_usual_truncation_is_pointed_out():
    verdict = uq.check_pce(*power_of_sum(2, lambda k: sum(k) <= 2 and k != (1, 1)))
    assert (verdict.status, "x:1 y:1 = 750 is lost" in verdict.causes[0].message) == ("pass", True)


def test_a_response_with_no_last_term_may_drop_its_smallest_but_no_other():
    problem = normals("exp(x/2)", "x")
    terms = {(n,): math.exp(1 / 8) / 2**n / math.factorial(n) for n in (0, 1, 3)}
    assert "x:2 = 0.14164355" in uq.check_pce(problem, terms).causes[0].message
    terms = {(0,): 0.001 * math.exp(0.5), (1,): 0.001 * math.exp(0.5), (3,): 1 + 0.001 * math.exp(0.5) / 6}
    terms[1,] += 3
    assert uq.check_pce(normals("x^3 + exp(x)/1000", "x"), terms).status == "pass"


@pytest.mark.parametrize("digits", [7, 9, 10])
def test_a_typo_in_the_last_digit_of_a_small_entry(digits):
    problem = normals("1000/7 + x/3 + x^2/700 + x^3/11", "x")
    right = [f"{c:.{digits}g}" for c in (1000 / 7 + 1 / 700, 1 / 3 + 3 / 11, 1 / 700, 1 / 11)]
    assert uq.check_pce(problem, right).status == "pass"
    wrong = right[1][:-1] + str((int(right[1][-1]) + 5) % 10)
    verdict = uq.check_pce(problem, [right[0], wrong, *right[2:]])
    assert outcome(verdict) == ("degraded", ["single-entry"])
    assert f"to {right[1]}." in verdict.causes[0].message


def test_a_typo_that_looks_like_a_dropped_digit_shows_among_written_zeros():
    # (1.01 + z)^2 = 2.0201 + 2.02 He_1 + He_2.
    problem = uq.Problem("x^2", {"x": "Normal(1.01, 1)"})
    assert uq.check_pce(problem, ["2.02010000", "2.02000000", "1.00000000"]).status == "pass"
    verdict = uq.check_pce(problem, ["2.02000000", "2.02000000", "1.00000000"])
    assert outcome(verdict) == ("degraded", ["single-entry"])
    assert "change 2.02 to 2.0201." in verdict.causes[0].message


def test_rounding_in_float64_and_a_fit_s_noise_on_a_zero_are_no_typos():
    problem = normals("1/7 + x/3 + x^3", "x")
    assert uq.check_pce(problem, [1 / 7, 10 / 3 + 4e-15, 0, 1]).status == "pass"
    assert uq.check_pce(problem, ["0.1428571429", "3.333333333", "3.1e-10", "1"]).status == "pass"


def test_a_sign_is_not_excused_as_another_factorisation_unless_it_is_a_reflection():
    # With y = 0.6 u + 0.8 v, x*y = 0.6 + 0.6 He_2(u) + 0.8 u v.
    problem = normals("x*y", correlation={"x.y": 0.6})
    assert uq.check_pce(problem, {(0, 0): 0.6, (2, 0): 0.6, (1, 1): -0.8}).status == "pass"
    assert outcome(uq.check_pce(problem, {(0, 0): 0.6, (2, 0): -0.6, (1, 1): 0.8})) == (
        "fail",
        ["single-entry"],
    )


ROWS = [(0, 0, 1.5), (1, 0, -2.5), (0, 1, 0.25), (1, 1, 3.5)]


def read(tmp_path, header, extra, **flags):
    path = tmp_path / "terms.csv"
    path.write_text(
        f"x,y,coefficient,{header}\n" + "".join(f"{i},{j},{c},{extra(i, j, c)}\n" for i, j, c in ROWS)
    )
    found = read_coefficients(path, None, normals("x"), **flags)
    return [(*row, float(c)) for row, c in zip(found.indices, found.coefficients, strict=True)]


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        ("order", lambda i, j, c: i + j),
        ("size", lambda i, j, c: abs(c)),
        ("c2", lambda i, j, c: c * c),
        ("variance share", lambda i, j, c: c * c / 18.5625),
        ("output", lambda i, j, c: 7),
        ("row", lambda i, j, c: 1 + i + 2 * j),
    ],
)
def test_a_counter_a_tag_or_a_derived_value_is_left_out(tmp_path, header, extra):
    assert read(tmp_path, header, extra) == ROWS


@pytest.mark.parametrize(
    ("header", "extra"), [("second", lambda i, j, c: c + 0.1), ("z", lambda i, j, c: i * j)]
)
def test_any_other_column_is_refused_unless_a_flag_chooses(tmp_path, header, extra):
    with pytest.raises(
        uq.InputError, match=rf"column 4 \({header}\) holds numbers that would not be checked"
    ):
        read(tmp_path, header, extra)
    assert read(tmp_path, header, extra, column="coefficient") == ROWS


@pytest.mark.parametrize(
    ("values", "indices", "name"),
    [("1.5 3\n2.5 0\n", "0\n1\n", "values"), ("1.5\n2.5\n", "0 0.3\n1 0.7\n", "indices")],
)
def test_neither_of_two_files_drops_a_column(tmp_path, values, indices, name):
    (tmp_path / "values").write_text(values)
    (tmp_path / "indices").write_text(indices)
    with pytest.raises(uq.InputError, match=f"{name}.*column 2 holds numbers"):
        read_coefficients(tmp_path / "values", tmp_path / "indices", normals("x", "x"))
