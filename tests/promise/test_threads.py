"""Calls from several threads give what they give alone, and leave the process's settings as they were."""

import subprocess
import sys
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor

import flint
import gmpy2
import mpmath
import pytest

import uqverify as uq

PATIENCE = 60
NORMAL = {"x": "Normal(0, 1)"}


def settings():
    return flint.ctx.prec, mpmath.mp.prec, gmpy2.get_context().precision, list(warnings.filters)


def in_threads(*jobs):
    """Daemon threads, so that a deadlock fails the test and does not hang the suite."""
    outcomes = {}

    def run(n):
        try:
            outcomes[n] = jobs[n]()
        except Exception as error:
            outcomes[n] = error

    threads = [threading.Thread(target=run, args=[n], daemon=True) for n in range(len(jobs))]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join(PATIENCE)
    assert len(outcomes) == len(jobs), "a thread is stuck"
    for outcome in outcomes.values():
        if isinstance(outcome, Exception):
            raise outcome
    return [outcomes[n] for n in range(len(jobs))]


@pytest.fixture(autouse=True)
def frequent_switches():
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    yield
    sys.setswitchinterval(interval)


def second_moment():
    return float(uq.exact_moments(uq.Problem("x", {"x": "Weibull(shape=2, scale=1)"}), 2).values["variance"])


def test_concurrent_calls_are_right_and_change_no_setting():
    def job(k):
        shape, digits = 3 + k, 20 + 15 * k
        law = uq.Weibull(shape=shape, scale=1)
        problem = uq.Problem("x", {"x": law})
        mean = uq.exact_moments(problem, digits=digits).values["mean"].decimal
        rule = uq.gauss_rule(law, 4, digits=digits)
        verdict = uq.check_rule(*rule.decimals(), law, gauss=True)
        return mean, verdict.status, uq.verify(problem, 2, "ffni").status, law.scipy.median()

    job(7)
    before = settings()
    found = in_threads(*(lambda k=k: job(k) for k in range(5)))
    assert settings() == before
    with mpmath.workdps(100):
        for k, (mean, *statuses, median) in enumerate(found):
            power = mpmath.mpf(1) / (3 + k)
            assert abs(mpmath.mpf(mean) - mpmath.gamma(1 + power)) < mpmath.mpf(10) ** -(19 + 15 * k)
            assert statuses == ["pass", "pass"]
            assert median == pytest.approx(float(mpmath.log(2) ** power))


def test_other_threads_calculate_while_a_model_runs():
    started, answered = threading.Event(), threading.Event()

    def model(x):
        started.set()
        assert answered.wait(PATIENCE / 2)
        return x

    def other():
        started.wait(PATIENCE)
        second_moment()
        answered.set()

    estimate, _ = in_threads(lambda: uq.propagate(uq.Problem(model, NORMAL), nodes=2), other)
    assert estimate.variance == pytest.approx(1)


def test_a_model_on_a_thread_pool_may_call_the_oracle():
    problem = uq.Problem(lambda x: x + second_moment(), NORMAL)
    pool = ThreadPoolExecutor(3)
    (estimate,) = in_threads(lambda: uq.propagate(problem, nodes=3, executor=pool))
    pool.shutdown()
    assert estimate.mean == pytest.approx(1 - float(mpmath.pi) / 4)


def test_a_refusal_lets_the_next_thread_in():
    with pytest.raises(uq.InputError):
        uq.gauss_rule("Normal(0, -1)", 2)
    assert in_threads(second_moment) == [pytest.approx(1 - float(mpmath.pi) / 4)]


def audit_of(subject):
    return uq.audit(subject, tasks="gauss_rule", families="uniform")


@pytest.mark.libraries
def test_audits_fork_beside_a_busy_thread_and_their_subjects_call_the_oracle():
    precision = flint.ctx.prec

    def subject(request):
        if request["task"] != "gauss_rule" or "rule" in request:
            return {"unsupported": True}
        assert flint.ctx.prec == precision
        law = uq.Uniform(request["input"]["lower"], request["input"]["upper"])
        (rule,) = in_threads(lambda: uq.gauss_rule(law, request["nodes"]))
        return {"nodes": rule.nodes.tolist(), "weights": rule.weights.tolist()}

    def busy():
        for shape in range(2, 30):
            uq.gauss_rule(uq.Weibull(shape=shape, scale=3), 12, digits=60)

    alone = audit_of(subject)
    before = settings()
    *audits, _ = in_threads(lambda: audit_of(subject), lambda: audit_of(subject), busy)
    assert settings() == before
    assert [(audit.status, audit.cases) for audit in audits] == [("pass", alone.cases)] * 2


def test_other_threads_calculate_while_a_subject_thinks(tmp_path):
    asked, answered = tmp_path / "asked", tmp_path / "answered"

    def subject(request):
        asked.touch()
        while not answered.exists():
            time.sleep(0.01)
        return {"mean": -1e300}

    def other():
        while not asked.exists():
            time.sleep(0.01)
        second_moment()
        answered.touch()

    audit, _ = in_threads(lambda: uq.audit(subject, tasks="distribution_moments", families="normal"), other)
    assert {check.status for check in audit.checks} == {"fail"}


@pytest.mark.libraries
def test_the_first_calls_of_a_process_may_come_from_many_threads():
    program = """
from concurrent.futures import ThreadPoolExecutor
import uqverify as uq
job = lambda k: uq.exact_moments(uq.Problem(f"{k}*x^2", {"x": uq.Normal(0, 1)})).mean
print(*ThreadPoolExecutor(6).map(job, range(1, 7)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, timeout=PATIENCE)
    assert done.stdout.split() == list("123456"), done.stderr
