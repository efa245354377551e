"""Faults in real logs: an edited figure, a wrong driver, a wrong law."""

import re

import pytest

import uqverify as uq
from tests.checks.quantities.test_output import (
    ISHIGAMI,
    LOGNORMALS,
    OUTPUTS,
    PROBLEMS,
    ROSENBROCK,
    judged,
    log,
    names,
    without_deck,
)

GRID = PROBLEMS["grid"].inputs
# The log, whether it has its deck, the problem that was meant, and the cause.
MISTAKES = {
    "another model": ("grid", True, uq.Problem(ROSENBROCK.replace("100", "10"), GRID), "wrong-response"),
    "variables by position": (
        "sparse",
        True,
        uq.Problem("100*(x1 - x2^2)^2 + (1 - x2)^2", PROBLEMS["sparse"].inputs),
        "permuted-inputs",
    ),
    "a variance for a std": (
        "grid",
        True,
        uq.Problem(ROSENBROCK, GRID | {"x2": "Normal(1, sqrt(0.5))"}),
        "variance-as-std",
    ),
    "other bounds": (
        "grid",
        True,
        uq.Problem(ROSENBROCK, GRID | {"x1": "Uniform(0, 3)"}),
        "other-parameters",
    ),
    "other bounds, no deck": (
        "grid",
        False,
        uq.Problem(ROSENBROCK, GRID | {"x1": "Uniform(0, 3)"}),
        "wrong-points",
    ),
    "the logarithm's parameters": (
        "mv",
        True,
        uq.Problem("x1/x2", LOGNORMALS | {"x1": "Lognormal(mu=1, sigma=0.5)"}),
        "other-parameters",
    ),
    "no correlation": (
        "form",
        True,
        uq.Problem("x1/x2", LOGNORMALS, correlation={("x1", "x2"): 0.3}),
        "ignored-correlation",
    ),
    "the margin's sign": ("form", False, uq.Problem("0.8 - x1/x2", LOGNORMALS), "beta-sign"),
}


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_fails_with_its_cause(tmp_path, mistake):
    name, has_deck, problem, code = MISTAKES[mistake]
    verdict = judged(tmp_path, problem, log(name) if has_deck else without_deck(log(name)))
    assert verdict.status == "fail"
    assert code in [cause.code for cause in next(check for check in verdict.checks if not check).causes]


@pytest.mark.libraries
@pytest.mark.parametrize("name", ["sparse", "fit", "lhs", "mv", "form"])
def test_any_edited_figure_fails(tmp_path, name):
    """Each number among the results is made 3% larger in turn, but for those in tables that are not judged."""
    head, summary, results = log(name).partition("<<<<< Function evaluation summary")
    unjudged = r"(?s)Local sens.*?\]|Probability Density.*?Level mappings|Simple Corr.*|\n +(f|c2) .*?(?=\n)|for c2:.*"
    spans = [found.span() for found in re.finditer(unjudged, results)]
    edits = 0
    for number in re.finditer(r"\d\.\d{10}e[-+]\d\d", results):
        if float(number[0]) < 1e-9 or any(start <= number.start() < end for start, end in spans):
            continue
        # The probability that was asked for is no result.
        if name == "lhs" and number[0] == "3.0000000000e-01":
            continue
        edited = f"{results[: number.start()]}{1.03 * float(number[0]):.10e}{results[number.end() :]}"
        verdict = judged(tmp_path, PROBLEMS[name], head + summary + edited)
        assert verdict.status == "fail", (number[0], names(verdict, "skipped"))
        edits += 1
    assert edits >= 4


@pytest.mark.libraries
def test_swapped_headings_of_salib_fail(tmp_path):
    text = (OUTPUTS / "salib-print.txt").read_text()
    swapped = re.sub("S1|ST", lambda heading: "ST" if heading[0] == "S1" else "S1", text)
    verdict = judged(tmp_path, ISHIGAMI, swapped, samples=1024)
    assert (verdict.status, verdict.causes[0].code) == ("fail", "first-total-swapped")
