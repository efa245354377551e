"""A column of points that is lost, or headed otherwise, is never passed over in silence."""

import numpy as np
import pytest

import uqverify as uq

POINTS = np.random.default_rng(1).random((30, 2)).round(6)
PROBLEM = uq.Problem("a + 2*b", {"a": "Uniform(0, 1)", "b": "Uniform(0, 1)"})
MEAN = float(np.mean(POINTS @ [1, 2]))


def saved(tmp_path, header, row):
    path = tmp_path / "points.csv"
    path.write_text("\n".join([header, *(row.format(*point) for point in POINTS)]) + "\n")
    return path


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("a,b,c", "{},{},", "none below c"),
        ("a,b,c", "{},,{}", "none below b"),
        ("a,b,c", ",{},{}", "none below a"),
        ("a,b", "{},", "none below b"),
        ("a;b;c", "{};;{}", "none below b"),
        ("a\tb\tc", "{}\t\t{}", "more columns than have values"),
        ("a,b,c", "NA,{},{}", "NA"),
    ],
)
def test_a_sample_with_a_lost_column_is_refused(tmp_path, cli_json, header, row, words):
    found = cli_json(
        "check", "sample", str(saved(tmp_path, header, row)), "--input", "Uniform(0, 1)", status=2
    )
    assert words in found["error"]


@pytest.mark.parametrize(
    ("header", "row"), [("Our own sample of points", "{},{}"), ("a,b,", "{},{},"), (",a,b", ",{},{}")]
)
def test_a_title_or_a_blank_margin_is_no_lost_column(tmp_path, cli_json, header, row):
    found = cli_json("check", "sample", str(saved(tmp_path, header, row)), "--input", "Uniform(0, 1)")
    assert found["status"] == "pass"


def test_a_sample_is_matched_by_name_in_any_case():
    columns = {"B": 5 + POINTS[:, 1], "A": POINTS[:, 0]}
    assert uq.check_sample(columns, {"a": "Uniform(0, 1)", "b": "Uniform(5, 6)"}).status == "pass"


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("a,b,w", "{},{},", "none below w"),
        ("a,b,f", "{},,{}", "none below b"),
        ("a,b,w", "{},{},NA", r"column 3 \(w\) holds text"),
        ("a,b,f", "{},NA,{}", r"column 2 \(b\) holds text"),
        ("a,f", "{},{}", "only some of the inputs"),
    ],
)
def test_own_points_with_a_lost_column_are_refused(tmp_path, header, row, words):
    with pytest.raises(uq.InputError, match=words):
        uq.check_moments(PROBLEM, mean=MEAN, points=saved(tmp_path, header, row))


def test_own_points_are_matched_by_name(tmp_path):
    assert uq.check_moments(PROBLEM, mean=MEAN, points=saved(tmp_path, "b,a", "{1},{0}")).status == "pass"
