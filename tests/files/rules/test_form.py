"""A rule file is read by its form: no column is dropped, and no reading is chosen, in order to reach a verdict."""

import itertools
import re

import numpy as np
import pytest
from scipy import special

NORMAL, UNIFORM = ("--input", "Normal(0, 1)"), ("--input", "Uniform(-1, 1)", "--normalize")
X, W = special.roots_legendre(6)
Z, P = special.roots_hermitenorm(5)
P = P / P.sum()


def table(*columns, header="", digits=12):
    rows = (" ".join(f"{x:.{digits}g}" for x in row) for row in zip(*columns, strict=True))
    return "\n".join([header, *rows]).lstrip("\n") + "\n"


@pytest.fixture
def check(cli_json, saved):
    return lambda text, *options, status=0: cli_json("check", "rule", saved(text), *options, status=status)


# Sigma points for two standard normals with the correlation 0.6. Each column alone is a right rule.
SIGMA = np.vstack([[0, 0], *(sign * 3**0.5 * np.array([[1, 0.6], [0, 0.8]]) for sign in (1, -1))])
SIGMA_WEIGHTS = [1 / 3, *[1 / 6] * 4]


@pytest.mark.parametrize("header", ["", "x1 x2 weight", "x y w", "u v weight", "load span weight"])
def test_a_second_coordinate_is_never_dropped(check, header):
    found = check(table(*SIGMA.T, SIGMA_WEIGHTS, header=header), *NORMAL, "--degree", 3, status=1)
    assert (found["dimension"], found["first_failure"]["degrees"]) == (2, [1, 1])
    assert found["first_failure"]["value"] == pytest.approx(0.6)


@pytest.mark.parametrize(
    "second", [Z, np.zeros(5), Z[[1, 3, 0, 4, 2]]], ids=["zipped", "constant", "shuffled"]
)
@pytest.mark.parametrize("weights_first", [False, True])
def test_a_faulty_grid_does_not_pass_as_its_first_column(check, second, weights_first):
    columns = (P, Z, second) if weights_first else (Z, second, P)
    assert check(table(*columns), *NORMAL, "--degree", 3, status=1)["dimension"] == 2


def test_a_grid_on_whole_numbers_is_no_list_of_tagged_rules(check):
    first, second = np.array([*itertools.product([-2, 2], [-1, 1])]).T
    found = check(table(first, second, [1] * 4), *NORMAL, "--normalize", "--gauss", status=1)
    assert (found["dimension"], len(found["rules"])) == (2, 1)


@pytest.mark.parametrize(
    ("columns", "header"),
    [
        ((Z, P, P * np.exp(Z**2 / 2)), ""),
        ((Z, P, np.cumsum(P), 100 * P), ""),
        ((Z, P, 10 + 2 * Z), ""),
        ((Z, 10 + 2 * Z, P), "x x_mapped w"),
        ((Z, P, np.sin(Z)), "x w sin(x)"),
        ((Z, P, np.sin(Z)), "x w f"),
        ((Z, P, np.sin(Z) * 1e-16), "x w error"),
        (([5] * 5, range(1, 6), Z, P), ""),
        (([3, 0, 4, 1, 2], Z, P), ""),
    ],
    ids=range(9),
)
def test_counters_tags_and_derived_columns_are_listed_and_not_used(check, columns, header):
    found = check(table(*columns, header=header), *NORMAL, "--gauss")
    assert (found["dimension"], found["degree"], found["reading"][1][:9]) == (1, 9, "Not used:")


def test_a_typo_does_not_turn_a_derived_column_into_a_coordinate(check):
    nodes = Z + np.eye(5)[1] / 10
    found = check(table(nodes, P, P * np.exp(Z**2 / 2)), *NORMAL, "--gauss", status=1)
    assert (found["dimension"], found["causes"][0]["code"]) == (1, "single-entry")


@pytest.mark.parametrize(
    ("columns", "header", "cause"),
    [
        ((Z, P, [0.3, 0.1, 0.9, 0.2, 0.7]), "", "not plain which are nodes.*--node-columns"),
        ((Z, [0.3, 0.1, 0.9, 0.2, 0.7], P), "x error w", "not plain which are nodes"),
        ((Z, 10 + 2 * Z, P), "", "not plain which are nodes"),
        ((Z, P, P[[1, 0, 2, 4, 3]]), "x w1 w2", "weights in columns 2 .*, 3 .*--weight-column"),
    ],
    ids=range(4),
)
def test_a_column_that_is_not_plainly_anything_is_an_error(check, columns, header, cause):
    text = table(*columns, header=header)
    assert re.search(cause, check(text, *NORMAL, "--gauss", status=2)["error"])
    weights = 1 + next(k for k, column in enumerate(columns) if column is P)
    assert check(text, *NORMAL, "--gauss", "--node-columns", 1, "--weight-column", weights)["degree"] == 9


def test_a_header_closes_the_other_reading(check):
    assert check(table(W, X), *UNIFORM, "--gauss")["degree"] == 11
    assert "sum to zero" in check(table(W, X, header="x w"), *UNIFORM, "--gauss", status=2)["error"]


def test_a_reading_that_the_form_ranks_lower_must_meet_the_whole_claim(check):
    # Both columns ascend and sum to 1, so the weights are taken to be the last.
    text, law = table([0.4, 0.6], [0.25, 0.75]), ("--input", "Discrete([0.25, 0.75], [0.4, 0.6])")
    assert "weights in column 1" in check(text, *law, "--gauss")["reading"][0]
    assert "weights in column 2" in check(text, *NORMAL, "--no-half", "--gauss", status=1)["reading"][0]


def test_equal_rows_are_no_half_table(check):
    assert check("0.577350269 1\n0.577350269 1\n", *UNIFORM, "--degree", 3, status=1)["nodes"] == 2


def test_a_rule_for_another_law_does_not_pass_by_being_mirrored(check):
    found = check(table(*special.roots_laguerre(4)), *NORMAL, "--normalize", status=1)
    assert (found["nodes"], "Exponential(scale=1)" in found["causes"][0]["message"]) == (4, True)


def test_a_faulty_half_table_is_still_half_a_table(check):
    found = check(table(X[3:], W[3:] * [1, 1.01, 1]), *UNIFORM, "--gauss", status=1)
    assert (found["nodes"], found["causes"][0]["code"]) == (6, "single-entry")


def test_two_vectors_in_one_column_are_read_only_if_they_are_right(check):
    assert check(table([*X, *W]), *UNIFORM, "--gauss")["degree"] == 11
    assert "second file" in check(table(X), *UNIFORM, status=2)["error"]


def test_a_title_names_no_column(check):
    assert check(table(range(1, 6), Z, P, header="Nodes and weights"), *NORMAL, "--gauss")["degree"] == 9


def test_whole_numbers_beside_five_decimals_are_no_groups_of_digits(check):
    x, w = special.roots_legendre(3)
    points = np.array([*itertools.product(4 + 2 * x, repeat=2)])
    text = table(np.outer(w, w).ravel() * 4, *points.T, digits=6)
    assert " 2.45081 4\n" in text
    assert check(text, "--input", "Uniform(2, 6)", "--normalize", "--gauss")["degree"] == 5


def test_a_column_headed_as_a_response_is_a_coordinate_if_it_makes_a_grid(check):
    first, second = np.array([*itertools.product([-1, 1], [-1, 1])]).T
    assert check(table(first, second, [0.25] * 4, header="E F weight"), *NORMAL, "--gauss")["dimension"] == 2
    wrong = table(first, 3 * second, [0.25] * 4, header="E F weight")
    assert "column 2 (F)" in check(wrong, *NORMAL, "--gauss", status=1)["causes"][0]["message"]


@pytest.mark.parametrize(("row", "column"), [(1, 0), (1, 1), (2, 2)])
def test_equal_weights_before_a_small_grid_stay_the_weights_despite_a_typo(check, row, column):
    rows = np.array(
        [[0.25, *point] for point in itertools.product(0.5 + np.array([-1, 1]) / 12**0.5, repeat=2)]
    )
    rows[row, column] += 0.03
    found = check(table(*rows.T), "--input", "Uniform(0, 1)", "--gauss", status=1)
    assert found["causes"][0]["code"] == "single-entry"


def test_equal_weights_may_be_the_number_of_rows(check):
    points = np.array([*itertools.product(4 + np.array([-2, 2]) / 3**0.5, repeat=3)])
    assert (
        check(table([8] * 8, *points.T), "--input", "Uniform(2, 6)", "--normalize", "--gauss")["dimension"]
        == 3
    )


def test_halves_of_small_rules_with_each_size_on_the_first_row(check):
    text = ""
    for size in range(1, 7):
        x, w = special.roots_legendre(size)
        text += f"{size} " + "".join(
            f"{abs(a):.12f} {b:.12f}\n" for a, b in zip(x[size // 2 :], w[size // 2 :], strict=True)
        )
    assert [rule["degree"] for rule in check(text, *UNIFORM, "--gauss")["rules"]] == [1, 3, 5, 7, 9, 11]


@pytest.mark.parametrize("header", ["x1 x2", "id node"])
def test_a_file_whose_header_shows_no_weights_is_refused(check, header):
    assert "second file" in check(table(range(1, 6), Z, header=header), *NORMAL, status=2)["error"]
