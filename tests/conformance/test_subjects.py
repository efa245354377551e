"""Subjects that misbehave get a clear report, and leave no process behind."""

import os
import shlex
import shutil
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import uqverify as uq
from tests.conformance.subjects import BROKEN, Plain

ROOT = Path(__file__).parents[2]
SMALL = {"tasks": "gauss_rule", "families": "uniform"}
# A correct subject in the standard library alone, for up to two nodes. It and a child of its own log their ids.
PROGRAM = """
import json, os, subprocess, sys, time
child = subprocess.Popen(["sleep", "60"], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
print(os.getpid(), child.pid, file=open(sys.argv[1], "a"), flush=True)
for line in sys.stdin:
    request = json.loads(line)
    reply, n = {"id": request["id"], "unsupported": True}, request["nodes"]
    a, b = request["input"]["lower"], request["input"]["upper"]
    if n <= 2:
        x = [(a + b) / 2 + t * (b - a) / 12**0.5 for t in ([0], [-1, 1])[n - 1]]
        reply = {"id": request["id"], "nodes": x, "weights": [1 / n] * n}
    if WHEN:
        FAULT
    print(json.dumps(reply), flush=True)
"""


def is_running(pid):
    found = subprocess.run(["ps", "-o", "stat=", "-p", pid], capture_output=True, text=True, check=False)
    return found.stdout.strip()[:1] not in ("", "Z")


def assert_all_ended(log):
    deadline = time.monotonic() + 20
    while (
        left := [pid for pid in log.read_text().split() if is_running(pid)]
    ) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert left == []


@pytest.fixture
def program(tmp_path):
    def write(fault, when="n == 7"):
        (tmp_path / "subject.py").write_text(PROGRAM.replace("FAULT", fault).replace("WHEN", when))
        return [sys.executable, "-S", str(tmp_path / "subject.py"), str(tmp_path / "ids")]

    yield write
    assert_all_ended(tmp_path / "ids")


@pytest.mark.parametrize(
    ("fault", "symptom", "detail"),
    [
        ("print('Converged!')", "no reply", "'Converged!'"),
        ("sys.stdout.buffer.write(b'\\xff\\x00\\n')", "no reply", "no JSON object"),
        ("print('[' * 10**5)", "no reply", "no JSON object"),
        ("reply['id'] += 1", "out of turn", "has the id 8"),
        ("del reply['id']", "out of turn", "has no id"),
        ("while True: sys.stdout.write('x' * 10**6)", "floods", "UQVERIFY_MAX_REPLY_BYTES"),
        ("sys.exit('no table for 7')", "dies", "status 1, after printing: no table for 7"),
        ("os.abort()", "dies", "signal 6"),
        ("time.sleep(600)", "hangs", "no reply came in 3 s"),
        ("reply = {'id': reply['id'], 'error': 'too many'}", "raises", "too many"),
    ],
)
def test_a_breakdown_is_an_error_and_the_audit_goes_on(program, fault, symptom, detail):
    found = uq.audit(command=program(fault, "n == 7 and (a, b) == (2, 6)"), timeout=3, **SMALL)
    (finding,) = found.findings
    assert (found.status, finding.status, finding.causes) == ("fail", "error", ())
    assert symptom in finding.symptom
    assert detail in finding.examples[0].failure.reason
    assert found.checks[0].counts["pass"] > 10


def test_a_subject_that_never_answers_is_given_up(program):
    found = uq.audit(command=program("print('banner')", "True"), **SMALL)
    assert (found.status, found.cases < 10) == ("fail", True)
    assert "kept breaking down" in found.notes[0]


def test_logs_blank_lines_and_c_spellings_do_no_harm(program):
    assert (
        uq.audit(command=program("print(); sys.stderr.write('x' * 10**6)", "n == 2"), **SMALL).status
        == "pass"
    )
    nan = """print('{"id": %d, "nodes": [-nan], "weights": [inf]}' % reply['id'], flush=True); continue"""
    assert [cause.code for cause in uq.audit(command=program(nan, "n == 1"), **SMALL).causes] == [
        "non-finite"
    ]


@pytest.mark.libraries
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGKILL])
def test_ending_the_audit_ends_the_subject(program, tmp_path, how):
    command = [
        "-m",
        "uqverify",
        "audit",
        *("--task", "gauss_rule", "--family", "uniform"),
        "--command",
        shlex.join(program("open(sys.argv[1] + '.asked', 'w'); time.sleep(600)", "True")),
    ]
    with subprocess.Popen(
        [sys.executable, *command],
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as audit:
        while not (tmp_path / "ids.asked").exists():
            assert audit.poll() is None
            time.sleep(0.05)
        audit.send_signal(how)
        assert "Traceback" not in audit.stderr.read()


@pytest.mark.parametrize(
    ("fault", "symptom"),
    [(lambda: time.sleep(600), "hangs"), (lambda: os._exit(3), "dies"), (lambda: 1 / 0, "ZeroDivisionError")],
)
def test_a_python_object_cannot_take_the_audit_with_it(fault, symptom, capfd):
    def subject(request):
        print("chatter")
        if request["nodes"] == 7 and request["input"]["lower"] == 2:
            fault()
        return Plain().rule(request["input"], request["nodes"])

    (finding,) = uq.audit(subject, timeout=3, **SMALL).findings
    assert (finding.status, symptom in finding.symptom) == ("error", True)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name one subject"),
        (["chaospi"], "Did you mean chaospy?"),
        (["no_such_module:thing"], "No module named 'no_such_module'"),
        (["json:nothing"], "has no attribute 'nothing'"),
        (["json:", "--task", "sobol"], "nothing was checked"),
        (["--command", "no-such-program"], "is not found"),
        (["--command", "'open"], "cannot be split"),
        (["numpy", "--task", "gaus"], "unknown task"),
        (["numpy", "--timeout", "0"], "timeout must be a positive number"),
        (["numpy", "--junit", "README.md"], "holds something else"),
        (["numpy", "--junit", "out.html", "--html", "out.html"], "a file of their own"),
        (["--replies", "x"], "go together"),
    ],
)
def test_refusals(cli, arguments, message):
    result = cli("audit", *arguments)
    assert (result.exit_code, message in result.stderr) == (2, True), result.stderr


def test_the_number_of_workers_changes_nothing(tmp_path):
    def audited(workers):
        with ThreadPoolExecutor(workers) as executor:
            return uq.audit(
                command=[sys.executable, "-S", tmp_path / "s.py", tmp_path / "ids"],
                executor=executor,
                **SMALL,
            )

    (tmp_path / "s.py").write_text(
        PROGRAM.replace("FAULT", "reply['weights'] = [1, 1]").replace("WHEN", "n == 2")
    )
    one, three = audited(1), audited(3)
    assert (one, [cause.code for cause in one.causes]) == (three, ["weight-scale"])


@pytest.mark.libraries
def test_a_reproducer_gives_the_wrong_answer_without_uqverify(cli_json, tmp_path):
    (tmp_path / "mine.py").write_text(
        (ROOT / "examples/subject.py").read_text().replace("roots_hermitenorm", "roots_hermite")
    )
    for arguments, runner in (
        ([tmp_path / "mine.py"], sys.executable),
        (["--command", f"{sys.executable} {tmp_path}/mine.py"], "sh"),
    ):
        (finding,) = cli_json("audit", *arguments, "--task", "gauss_rule", "--family", "normal", status=1)[
            "findings"
        ]
        printed = subprocess.run(
            [runner, "-c", finding["reproducer"]], capture_output=True, text=True, check=True
        ).stdout
        assert "import uqverify" not in finding["reproducer"]
        assert repr(finding["examples"][0]["figures"][-1]["observed"]) in printed


def test_hidden_state_is_reproduced_with_the_request_that_spoils_it():
    finding = uq.audit(
        BROKEN["cache_without_the_parameters"][0], tasks="gauss_rule", families="normal"
    ).findings[0]
    assert finding.reproducer.count("subject.gauss_rule(") == 2


@pytest.mark.parametrize("suffix", ["py", "c"])
def test_the_templates_are_the_examples_and_pass(cli, cli_json, tmp_path, suffix):
    file = tmp_path / f"subject.{suffix}"
    assert (cli("template", file).exit_code, cli("template", file).exit_code) == (0, 2)
    assert file.read_text() == (ROOT / "examples" / file.name).read_text()
    if suffix == "c":
        if not shutil.which("cc"):
            pytest.skip("there is no C compiler")
        subprocess.run(["cc", "-O2", "-Wall", "-Werror", file, "-lm", "-o", tmp_path / "subject"], check=True)
    found = cli_json(
        "audit", *([file] if suffix == "py" else ["--command", tmp_path / "subject"]), "--family", "normal"
    )
    assert (found["status"], found["cases"] > 80) == ("pass", True)


def test_ctrl_c_while_a_subject_is_being_started_leaves_nothing(tmp_path):
    script = f"""
import os, signal, subprocess
from uqverify.runs import children
signal.signal(signal.SIGINT, signal.default_int_handler)
real = subprocess.Popen
def interrupted(command, **options):
    process = real(command, **options)
    if command[0] == "sleep":
        print(process.pid, file=open({str(tmp_path / "ids")!r}, "w"), flush=True)
        os.kill(os.getpid(), signal.SIGINT)
    return process
subprocess.Popen = interrupted
with children.started(["sleep", "60"], children.new_tag(), stderr=subprocess.DEVNULL):
    pass
"""
    run = subprocess.run([sys.executable, "-c", script], stderr=subprocess.PIPE, text=True, check=False)
    assert "KeyboardInterrupt" in run.stderr
    assert_all_ended(tmp_path / "ids")
