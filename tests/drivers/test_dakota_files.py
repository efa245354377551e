import math
import os
import shutil
import sqlite3
import subprocess
import sys
import warnings
from contextlib import closing
from pathlib import Path

import pytest

import uqverify as uq
from tests.runs.toys import ROOT, lines, script
from uqverify.drivers.dakota import parameters_text
from uqverify.drivers.program import Driver
from uqverify.drivers.results import result_value
from uqverify.runs.failures import FailedRun


@pytest.mark.parametrize("x", [0.1, 0.1 + 0.2, -1 / 3, 5e-324, -1.7976931348623157e308])
def test_the_point_is_written_without_loss(x):
    standard, aprepro = (
        parameters_text({"x": x}, ["f"], 7, form).splitlines() for form in ("standard", "aprepro")
    )
    assert float(standard[1].split()[0]) == float(aprepro[1].split()[3]) == x
    assert (standard[-2].split(), aprepro[-2].split()) == (
        ["7", "eval_id"],
        ["{", "DAKOTA_EVAL_ID", "=", "7", "}"],
    )


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1.5", 1.5),
        ("  -2.5e+01\tother_label\n\n", -25),
        ("1.5D+02 f", 150),
        ("+.5q1", 5),
        ("0.15-101 f", 0.15e-101),
        ("3.\nf\n", 3),
        ("4 failure_load", 4),
        ("4 f[0]\n[1 2]\n[[ 1 2\n3 4 ]]\n", 4),
        ("-Infinity f", -math.inf),
    ],
)
def test_results_are_read(text, value):
    assert result_value(text, ["f"], "f") == value


@pytest.mark.parametrize("text", ["1 2 3", "1 u\n2 v\n3 w", "1 b\n2 c\n3 a", "1 a 2\n3 c"])
def test_one_of_several_results_is_found_by_its_place(text):
    assert result_value(text, ["a", "b", "c"], "b") == 2


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("FAIL", "says 'FAIL'"),
        ("  failed to converge 1.5", "says 'failed to"),
        ("0.0\nFAIL\n", "says '0.0 FAIL'"),
        ("", "0 value"),
        ("1 a\n2 b", "--descriptors"),
        ("1,5 f", "Decimals have a point"),
        ("1 234,5", "Decimals have a point"),
        ("1.5 E+03", "'E\\+03'"),
        ("\nf = 1.5", "line 2"),
        ("********", "where a number belongs"),
        ("1_000", "where a number belongs"),
        ("1.5e", "where a number belongs"),
    ],
)
def test_anything_else_is_a_failed_run(text, message):
    with pytest.raises(FailedRun, match=message):
        result_value(text, ["f"], "f")


def test_a_value_with_another_outputs_label_is_refused_if_labels_are_asked_for():
    with pytest.raises(FailedRun, match="has a where the label b belongs"):
        result_value("1 a\n2 a", ["a", "b"], "b", labeled=True)


BOTH = {"descriptors": ["f", "g"]}
COST = BOTH | {"metadata": ["cost"]}
BATCH = BOTH | {"batch": True}
LABELED = BOTH | {"labeled": True}
JSON = '{"functions": {"g": 1, "f": 2}}'

# The results file, the exit status, the options, the value of f as Dakota reads it or None, and our warning.
RESULTS = [
    ("1 f\n2 g", 0, BOTH, 1, None),
    ("1 u\n2 v", 0, BOTH, 1, None),
    ("1. f\r\n.2 g\r\n", 0, BOTH, 1, None),
    ("1 g\n2 f", 0, BOTH, 1, "by its position"),
    ("1\n2 f", 0, BOTH, 1, "by its position"),
    ("1 f\n2 g", 0, LABELED, 1, None),
    ("1 g\n2 f", 0, LABELED, None, None),
    ("1\n2", 0, LABELED, None, None),
    ("1 2 3", 0, BOTH, None, None),
    ("1 f\n2 g\n3 cost", 0, COST, 1, None),
    ("1 2 3", 0, COST, 1, None),
    ("1 2 3 4", 0, COST, None, None),
    ("3 cost\n1 f\n2 g", 0, COST, 3, "by its position"),
    ("#\n1 f\n2 g\n", 0, BATCH, 1, None),
    ("1 f\n2 g\n#\n", 0, BATCH, 1, None),
    ("#\n1 f\n2 g\n#\n", 0, BATCH, 1, None),
    ("#\nFAIL\n", 0, BATCH, None, None),
    ("1 2", 1, BOTH, 1, "status 1"),
    ("1 2", 127, BOTH, 1, "status 127"),
    ("1 2", 255, BOTH, None, None),
    ("1", 1, BOTH, None, None),
    ("1 f\n2 failure", 0, {"descriptors": ["f", "failure"]}, 1, None),
    ("1\nf\n2\nfailure\n", 0, {"descriptors": ["f", "failure"]}, 1, None),
    ("1\nfailure\n2", 0, BOTH, 1, "taken for a label"),
    (" \n failure", 0, BOTH, None, None),
    (JSON, 0, BOTH, 2, None),
    (f"[{JSON}]", 0, BATCH, 2, None),
    (
        '{"functions": {"f": "1.5", "g": 1, "h": 3}, "gradients": {"f": [1]}, "fail": false}',
        0,
        BOTH,
        1.5,
        None,
    ),
    ('{"functions": {"f": 1, "g": 2}, "metadata": {"cost": 3}}', 0, COST, 1, None),
    ('{"fail": true}', 0, BOTH, None, None),
    ('{"functions": {"g": 1}}', 0, BOTH, None, None),
    ('{"functions": {"f": true, "g": 1}}', 0, BOTH, None, None),
    ('{"functions": {"f": null, "g": 1}}', 0, BOTH, None, None),
    ('{"functions": [1, 2]}', 0, BOTH, None, None),
    ('{"functions": {"f": 1', 0, BOTH, None, None),
]
each_result = pytest.mark.parametrize(("text", "status", "options", "value", "warning"), RESULTS)


def writing(folder, text, status=0):
    (folder / "text").write_text(text)
    return script(folder / "drive", f'cp "$1" {folder}/seen; cp {folder}/text "$2"; exit {status}')


@each_result
def test_a_drivers_results_are_read_as_dakota_reads_them(tmp_path, text, status, options, value, warning):
    problem = uq.Problem(
        Driver([writing(tmp_path, text, status)], output="f", **options), {"x": "Normal(0, 1)"}
    )
    with warnings.catch_warnings(record=True, action="always") as caught:
        if value is None:
            with pytest.raises(uq.RunError):
                uq.propagate(problem, nodes=1)
        else:
            assert uq.propagate(problem, nodes=2).mean == pytest.approx(value)
    assert [warning in str(one.message) for one in caught] == ([True] if warning else [])


@pytest.mark.parametrize(
    "text", ["#\n1 f\n#\n", "1 f\n3 cost", "1 f\n[ 2 ]\n3 cost", '[{"functions": {"f": 1}}]']
)
def test_batches_and_labelled_metadata_need_not_be_declared(text):
    assert result_value(text, ["f"], "f") == 1


@pytest.mark.parametrize("text", ["1\n#\n2", "1 f\n2 f", '{"fail": 1, "functions": {"f": 1}}', "[{}, {}]"])
def test_results_in_doubt_are_a_failed_run(text):
    with pytest.raises(FailedRun):
        result_value(text, ["f"], "f")


@pytest.mark.parametrize(("text", "mean", "reused"), [("1 f\n2 g", 1, 2), ("2 g\n1 f", 2, 0)])
def test_runs_that_were_read_by_label_are_reused_only_if_the_positions_agree(tmp_path, text, mean, reused):
    driver = Driver([writing(tmp_path, text)], descriptors=["f", "g"], output="f")
    problem, store = uq.Problem(driver, {"x": "Discrete([1, 2, 3], [0.25, 0.5, 0.25])"}), tmp_path / "runs.db"
    with closing(sqlite3.connect(store)) as connection:
        # What release 1 saves for either text.
        connection.executescript(
            (ROOT / "tests/runs/store_v1.sql").read_text()
            + """INSERT INTO models VALUES (2, 'rod', '["x"]', 'id ''rod'' ''f''');
            INSERT INTO runs VALUES (2, '[1.0]', 1.0), (2, '[2.0]', 1.0), (2, '[3.0]', 1.0);"""
        )
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = [uq.propagate(problem, nodes=3, store=uq.Store(store, "rod")) for _ in range(2)]
    assert [(e.mean, e.reused) for e in found] == [(pytest.approx(mean), reused), (pytest.approx(mean), 3)]
    assert any("read by label" in str(one.message) for one in caught) == (reused == 0)


@pytest.fixture
def dakota(tmp_path):
    program = shutil.which(
        "dakota", path=os.pathsep.join([str(Path(sys.executable).parent), *os.get_exec_path()])
    )
    if program is None:
        pytest.skip("Dakota is not installed")

    def run(deck, check=True, derivatives="no_gradients no_hessians"):
        (tmp_path / "deck.in").write_text(
            f"environment tabular_data output_precision 16\n{deck}\n{derivatives}\n"
        )
        return subprocess.run(
            [program, "deck.in"], cwd=tmp_path, check=check, capture_output=True, text=True
        ).stdout

    return run


def deck(options, keywords):
    """One evaluation, with the keywords that stand for a driver's options."""
    keywords = [*keywords, *(name for name in ("labeled", "batch") if name in options)]
    return f"""
        method list_parameter_study list_of_points 0.1 -2e-120 3
        variables continuous_design 2 descriptors 'x' 'a_name_that_is_very_long'
          discrete_design_range 1 descriptors 'k'
        interface fork analysis_drivers './drive' parameters_file 'in' results_file 'out' {" ".join(keywords)}
        responses response_functions 2 descriptors {" ".join(map(repr, options["descriptors"]))}
        {"metadata 'cost'" if "metadata" in options else ""}"""


@pytest.mark.libraries
@each_result
def test_dakota_reads_those_results_so(dakota, tmp_path, text, status, options, value, warning):
    writing(tmp_path, text, status)
    printed = dakota(deck(options, ["results_format json"] if "{" in text else []), check=False)
    assert (tmp_path / "seen").exists(), printed
    rows = [line.split() for line in lines(tmp_path / "dakota_tabular.dat")[1:]]
    assert [float(row[-2]) for row in rows] == ([] if value is None else [value])


@pytest.mark.libraries
def test_a_driver_that_always_writes_derivatives_gives_dakotas_value(dakota, tmp_path):
    text = "1 f\n2 g\n[ 3 4 ]\n[ 5 6 ]\n[[ 7 8\n8 9 ]]\n[[ 0 0\n0 0 ]]\n10 cost\n"
    driver = Driver([writing(tmp_path, text)], output="g", **COST)
    dakota(deck(COST, []), derivatives="analytic_gradients analytic_hessians")
    assert driver(x=0.1) == float(lines(tmp_path / "dakota_tabular.dat")[1].split()[-1]) == 2


@pytest.mark.libraries
@pytest.mark.parametrize("form", ["standard", "aprepro", "json"])
@pytest.mark.parametrize("options", [BOTH, COST, BATCH])
def test_the_parameters_file_is_dakotas_to_the_byte(dakota, tmp_path, form, options):
    driver = Driver([writing(tmp_path, "1 2")], output="f", parameters_format=form, **options)
    dakota(deck(options, [f"parameters_format {form}"]), check=False)
    theirs = (tmp_path / "seen").read_text()
    (tmp_path / "seen").unlink()
    driver(x=0.1, a_name_that_is_very_long=-2e-120, k=3)
    assert (tmp_path / "seen").read_text() == theirs


@pytest.mark.libraries
def test_one_driver_gives_dakota_and_us_the_same_moments(dakota):
    command = f"{sys.executable} {ROOT}/examples/rosenbrock_driver.py"
    printed = dakota(f"""
        method stoch_collocation quadrature_order 3
        variables normal_uncertain 2 means 0 1 std_deviations 1 0.5 descriptors 'x1' 'x2'
        interface fork analysis_drivers '{command}'
        responses response_functions 1""")
    theirs = [
        float(word)
        for word in printed.partition("Moment statistics")[2]
        .partition("response_fn_1")[2]
        .split("\n\n")[0]
        .split()
        if word[-1].isdigit()
    ][-4:]
    ours = uq.propagate(uq.Problem(Driver(command), {"x1": "Normal(0, 1)", "x2": "Normal(1, 0.5)"}), nodes=3)
    assert [ours.mean, ours.std, ours.skewness, ours.kurtosis - 3] == pytest.approx(theirs, rel=1e-12)
