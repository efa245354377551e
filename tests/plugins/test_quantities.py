"""A quantity from another package works in `exact`, `check` and `audit`, on that package's law too."""

import json

import pytest

from tests.plugins import installed
from tests.promise.schemas import validator

pytestmark = pytest.mark.libraries

# For Semicircle(2, 3), E[x^2] = 4 + 9/4, and the variance is 9/4.
SEMICIRCLE = ["--response", "x", "--input", "x=Semicircle(2, 3)"]
VALUES = ("6.25", "6.2500001", "6.3", "2.25", "13", "7.77", "nan")


def check(value, problem=SEMICIRCLE):
    return ["check", "mean_square", *problem, "--value", value]


def audit(subject):
    return ["audit", subject, "--task", "mean_square", "--family", "semicircle", "--json"]


@pytest.fixture(scope="module")
def results():
    return installed.run(
        {
            "exact": ["exact", *SEMICIRCLE, "--quantity", "mean_square", "--json"],
            "exact text": ["exact", "rosenbrock", "--quantity", "mean-square"],
            **{value: [*check(value), "--json"] for value in VALUES},
            "check text": check("1102406", ["rosenbrock"]),
            "undefined": check("1", ["--response", "1/x", "--input", "x=Normal(0, 1)"]),
            "loose": [*check("6.5"), "--rtol", "0.05"],
            "tight": [*check("6.2500001"), "--rtol", "1e-9"],
            "no number": check("large"),
            "misspelt": ["exact", "rosenbrock", "--quantity", "mean_squared"],
            **{name: audit(f"demo_plugin.subjects:{name}") for name in ("Right", "Centred")},
            "ours": audit("uqverify"),
        }
    )


def test_check_takes_the_user_s_criterion(results):
    assert (results["loose"][0], results["tight"][0]) == (0, 1)
    assert "your own criterion" in results["loose"][1]


def test_exact_gives_it_with_its_label(results):
    found = json.loads(results["exact"][1])
    validator("exact", closed=True).validate(found)
    assert found["quantities"]["mean_square"]["exact"] == "25/4"
    # Rosenbrock's function has the mean 402 and the variance 1102406.
    assert str(1102406 + 402**2) in results["exact text"][1]


@pytest.mark.parametrize(
    ("value", "status", "code"),
    [
        ("6.25", "pass", None),
        ("6.2500001", "degraded", "low-precision"),
        ("6.3", "degraded", "low-precision"),
        ("2.25", "fail", "centred"),
        # The diameter was taken for the radius, which is the law's own mistake: 4 + 36/4.
        ("13", "fail", "other-parameters"),
        ("7.77", "fail", "unexplained"),
        ("nan", "fail", "non-finite"),
    ],
)
def test_check_judges_it_and_names_the_cause(results, value, status, code):
    exit_code, text = results[value]
    found = json.loads(text)
    validator("check-moments").validate(found)
    codes = [cause["code"] for cause in found["causes"]]
    assert (exit_code, found["status"], codes) == (int(status == "fail"), status, [code] if code else [])


def test_the_request_schema_takes_its_task_but_no_faulty_one_of_ours():
    request = {
        "id": 1,
        "inputs": [{"family": "semicircle"}],
        "polynomial": [{"coefficient": 1, "powers": [1]}],
    }
    assert validator("request").is_valid(request | {"task": "mean_square"})
    assert not validator("request").is_valid(request | {"task": "sobol"})
    assert validator("reply").is_valid({"id": 1, "value": 6.25})


def test_check_prints_its_verdict(results):
    exit_code, text = results["check text"]
    assert (exit_code, "add the square of the mean" in text, "FAIL" in text) == (1, True, True)


def test_audit_asks_for_it_and_names_the_same_cause(results):
    right, centred = (json.loads(results[name][1]) for name in ("Right", "Centred"))
    assert [(check["task"], check["status"]) for check in right["checks"]] == [("mean_square", "pass")]
    assert (centred["status"], centred["findings"][0]["causes"][0]["code"]) == ("fail", "centred")


@pytest.mark.parametrize(
    ("key", "words"),
    [
        ("undefined", "nothing could be checked: it is undefined"),
        ("no number", "value: expected a real number"),
        ("misspelt", "Did you mean mean_square?"),
        ("ours", "answered every request as unsupported"),
    ],
)
def test_what_cannot_be_done_is_refused(results, key, words):
    exit_code, text = results[key]
    assert (exit_code, words in text) == (2, True), text


@pytest.mark.parametrize(
    ("entry", "words"),
    [
        ("odd = no_such_module:Odd", "cannot be loaded"),
        ("odd = decimal:Decimal", "is no subclass of ScalarQuantity"),
        ("odd = uqverify.checks.scalar:ScalarQuantity", "does not define expected and rounding"),
        ("odd = first\nsobol = second", "uqverify already uses"),
    ],
)
def test_a_faulty_quantity_is_refused_with_its_package(entry, words, tmp_path, monkeypatch, cli):
    installed.declare(tmp_path, "odd-quantities", f"[uqverify.quantities]\n{entry}")
    monkeypatch.syspath_prepend(tmp_path)
    result = cli("check", "odd", "rosenbrock", "--value", "1")
    assert (result.exit_code, words in result.stderr, "odd-quantities" in result.stderr) == (2, True, True)
    assert cli("check", "moments", "rosenbrock", "--mean", "402").exit_code == 0


def test_with_no_package_there_is_no_such_quantity(cli):
    assert "no installed package adds one" in cli("exact", "rosenbrock", "--quantity", "odd").stderr
    assert "No such command" in cli("check", "odd", "rosenbrock", "--value", "1").stderr
