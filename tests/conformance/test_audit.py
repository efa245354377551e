"""Broken subjects test the checks, and sound ones show that there are no false alarms."""

import json
import os

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

import uqverify as uq
from tests.conformance.subjects import BROKEN, Plain
from uqverify import testing
from uqverify.checks.protocol.requests import audited_families, describe, law_of
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.cases import fixed_requests, judged, selection
from uqverify.conformance.crosscheck import answers as crosscheck
from uqverify.conformance.search import drawn
from uqverify.conformance.subjects.connection import Answer
from uqverify.conformance.subjects.serve import answer

CLASSICAL = ["normal", "uniform", "exponential", "gamma", "beta"]


def outcome(subject, request):
    with np.errstate(all="ignore"):
        reply = json.loads(json.dumps(answer(subject, request), default=np.ndarray.tolist))
    return judged(request, Answer.of(reply), 15, thorough=False)


@pytest.mark.libraries
@pytest.mark.parametrize("name", BROKEN)
def test_a_broken_subject_is_caught_with_its_cause(name):
    subject, task, family, code = BROKEN[name]
    found = uq.audit(subject, tasks=task, families=family)
    assert found.status == ("degraded" if name == "typo_in_a_late_digit" else "fail")
    assert code in [cause.code for cause in found.findings[0].causes]
    assert len(found.findings) <= 2 < found.cases


@pytest.mark.libraries
def test_a_plain_subject_passes_the_whole_audit():
    found = uq.audit(Plain)
    assert (found.status, found.findings) == ("pass", ())
    assert {check.family for check in found.checks if check.status == "pass"} == {*CLASSICAL, "mixed"}


@pytest.mark.libraries
@pytest.mark.parametrize("seed", range(20))
def test_no_seed_fails_a_plain_subject(seed):
    """The fixed part does not depend on the seed, so this is the search's share: a third of the tasks each."""
    tasks = [
        "gauss_rule",
        "tensor_moments",
        "raw_moments",
        "polynomials",
        "sparse_grid",
        "pce_projection",
        "sobol",
    ]
    requests = [
        r for task in tasks[seed % 3 :: 3] for r in drawn(task, CLASSICAL, seed, thorough=False)[-12:]
    ]
    assert len(requests) > 10
    assert [describe(r) for r in requests if outcome(Plain(), r).status in ("fail", "error")] == []


@pytest.mark.libraries
@pytest.mark.parametrize("seed", range(int(os.environ.get("UQVERIFY_AUDIT_SEEDS", 2))))
def test_no_seed_fails_a_plain_subject_in_a_whole_audit(seed):
    assert uq.audit(Plain, seed=seed).status != "fail"


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("subject", "options"),
    [
        ("uqverify", {}),
        # The cross-check takes minutes over a whole audit.
        (
            crosscheck.answer,
            {"tasks": ["gauss_rule", "tensor_moments", "distribution_moments"], "max_nodes": 8},
        ),
    ],
    ids=["ourselves", "the cross-check"],
)
def test_every_family_can_be_passed(subject, options):
    found = uq.audit(subject, timeout=120, **options)
    assert (found.status, found.findings) == ("pass", ())
    assert {check.family for check in found.checks if check.status == "pass"} == {
        *audited_families(),
        "mixed",
    }


@pytest.mark.parametrize("family", audited_families())
def test_the_cross_check_agrees_with_the_oracle(family):
    tasks = ["distribution_moments", "polynomials", "sobol"]
    requests = [{"task": task} | next(audit_tasks()[task].fixed(family, False)) for task in tasks]
    assert [outcome(crosscheck.answer, request).status for request in requests] == ["pass"] * 3


@pytest.mark.libraries
def test_we_pass_our_own_audit():
    assert uq.audit("uqverify", families="gumbel").findings == ()


def test_the_fixed_requests_are_those_that_the_manual_promises():
    requests = fixed_requests(*selection(None, None), thorough=False)
    rules = [r for r in requests if r["task"] == "gauss_rule"]
    for family in audited_families().keys() - {"discrete"}:
        assert {r["nodes"] for r in rules if r["input"]["family"] == family} >= {*range(1, 21), 26}
    assert len({json.dumps(r) for r in requests}) < len(requests)
    assert len({(r["task"], describe(r)) for r in requests}) == len({json.dumps(r) for r in requests})
    assert {r["task"] for r in requests} == audit_tasks().keys()


@pytest.mark.libraries
def test_a_fault_between_the_fixed_sizes_is_found_by_the_search_and_shrunk():
    class Gap(Plain):
        def rule(self, law, n):
            x, w = super().rule(law, n)
            return x * (1 + 0.01 * (n > 20 and n not in (26, 30, 32, 50, 64, 100))), w

    first, again = (uq.audit(Gap, tasks="gauss_rule", families="exponential", seed=3) for _ in range(2))
    (finding,) = first.findings
    assert finding.examples[0].failure.case in [
        f"Exponential(scale=1), {n} nodes" for n in (21, 27, 31, 33, 51)
    ]
    assert first == again


def test_the_smallest_size_is_found_between_the_fixed_ones():
    (finding,) = uq.audit(BROKEN["factorial_overflows"][0], tasks="gauss_rule", families="normal").findings
    assert finding.examples[0].failure.request["nodes"] == 35


def test_other_tasks_are_counted_under_the_rule_that_they_use():
    (finding,) = uq.audit(
        BROKEN["physicists"][0], tasks=["gauss_rule", "tensor_moments"], families="normal"
    ).findings
    assert (finding.task, finding.knock_on["tensor_moments"] > 10) == ("gauss_rule", True)
    mean, std = (finding.examples[0].failure.request["input"][key] for key in ("mean", "std"))
    figure = finding.examples[0].figures[0]
    assert (figure.name, float(figure.expected), figure.expected.kind) == (
        "E[x^2]",
        mean**2 + std**2,
        "exact",
    )
    assert figure.observed == pytest.approx(mean**2 + std**2 / 2)


def test_a_subject_may_keep_fewer_digits_if_it_says_so():
    options = {"tasks": "gauss_rule", "families": "gamma"}
    assert uq.audit(BROKEN["printed_with_six_digits"][0], digits=6, **options).status == "pass"
    assert uq.audit(BROKEN["rate_for_scale"][0], digits=6, **options).status == "fail"


@given(testing.laws(["gamma"], mild=True), st.integers(1, 6))
def test_the_public_strategies_give_laws_with_known_answers(law, nodes):
    shape, scale = map(float, law.parameters.values())
    assert uq.gauss_rule(law, nodes).nodes == pytest.approx(
        scale * special.roots_genlaguerre(nodes, shape - 1)[0]
    )


@given(testing.problems(["normal", "uniform"], inputs=2), testing.specs())
def test_the_public_problems_have_a_variance(problem, given):
    assert uq.exact_moments(problem, order=2).variance > 0
    assert type(law_of(given)).__name__.lower() == given["family"].replace("_", "")
