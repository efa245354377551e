"""A real cluster of two worker processes, on loopback and with no dashboard."""

import json
import logging
import os
import signal
from concurrent.futures import CancelledError, InvalidStateError, ThreadPoolExecutor
from pathlib import Path

import pytest

import uqverify as uq
from tests.runs.toys import FLAGS, INPUTS, alive, figures, lines, script, smooth, start, until
from uqverify.cli.workers import executor_for
from uqverify.drivers.program import Driver
from uqverify.runs.failures import HaltError

pytestmark = pytest.mark.libraries

# Until there is a file `go`, it hangs at the centre, and says which worker started it.
DRIVER = """
a=$(awk 'NR == 2 {{print $1}}' "$1"); b=$(awk 'NR == 3 {{print $1}}' "$1")
case "$a $b" in 1.000*\\ 0.000*) [ -e {0}/go ] || {{ echo $PPID $$ >> {0}/hanging; exec sleep 600; }} ;; esac
awk "BEGIN {{printf \\"%.17g\\", exp($a * $b)}}" > "$2"
"""


@pytest.fixture(scope="module")
def address(tmp_path_factory):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False, "allowed_failures": 1},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    ) as cluster:
        yield cluster.scheduler_address


@pytest.mark.parametrize(
    ("response", "method", "options"),
    [
        (smooth, "pce", {}),
        (lambda a, b: a * b**3, "mc", {"samples": 200}),
        (smooth, "form", {"levels": [2.5]}),
        ("exp(a*b)", "ffni", {"nodes": 200}),
    ],
)
def test_the_cluster_changes_no_bit(address, response, method, options):
    problem = uq.Problem(response, INPUTS)
    with executor_for(None, address) as executor:
        found = uq.propagate(problem, method, executor=executor, **options)
    assert figures(found) == figures(uq.propagate(problem, method, **options))


def test_a_named_function_is_imported_by_the_workers(address, tmp_path):
    (tmp_path / "plate.py").write_text("def f(a, b):\n    return a * b\n")
    with start(
        tmp_path,
        "propagate",
        *FLAGS,
        "--method",
        "ffni",
        "--model",
        "plate:f",
        "--scheduler",
        address,
        "--json",
    ) as process:
        document = json.loads(process.communicate(timeout=120)[0])
    assert float(document["variance"]["value"]) == pytest.approx(4 / 9)


def test_a_worker_killed_midway_changes_no_bit(address, tmp_path):
    problem = uq.Problem(Driver([script(tmp_path / "drive", DRIVER.format(tmp_path))]), INPUTS)
    with executor_for(None, address) as executor, ThreadPoolExecutor(1) as aside:
        study = aside.submit(uq.propagate, problem, executor=executor, store=tmp_path / "runs.db")
        until(lambda: study.done() or lines(tmp_path / "hanging"))
        worker, driver = lines(tmp_path / "hanging")[0].split()
        (tmp_path / "go").touch()
        os.kill(int(worker), signal.SIGKILL)
        found = study.result(timeout=120)
    until(lambda: not alive(driver))
    assert figures(found) == figures(uq.propagate(problem))
    assert uq.propagate(problem, store=tmp_path / "runs.db").reused == 25


def test_ctrl_c_ends_the_drivers_on_the_cluster(address, tmp_path):
    script(tmp_path / "drive", DRIVER.format(tmp_path))
    with start(
        tmp_path, "propagate", *FLAGS, "--method", "ffni", "--driver", "./drive", "--scheduler", address
    ) as process:
        try:
            until(lambda: lines(tmp_path / "hanging"))
        finally:
            os.killpg(process.pid, signal.SIGINT)
        _, errors = process.communicate(timeout=120)
    worker, driver = lines(tmp_path / "hanging")[0].split()
    until(lambda: not alive(driver))
    assert "Traceback" not in errors, errors
    assert (process.returncode, alive(worker)) == (130, True)


def test_a_result_that_crosses_its_cancellation_is_not_logged_as_an_error(address, caplog):
    with executor_for(None, address):
        for error in (CancelledError(), InvalidStateError(), ZeroDivisionError()):
            logging.getLogger("tornado.application").error("in a callback", exc_info=error)
    assert [r.exc_info[0] for r in caplog.records if r.msg == "in a callback"] == [ZeroDivisionError]


def test_a_failed_handshake_is_tried_again(address, monkeypatch):
    from distributed import Client

    async def fail_once(*_, **__):
        monkeypatch.undo()
        raise AssertionError

    monkeypatch.setattr(Client, "_ensure_connected", fail_once)
    with executor_for(None, address) as executor:
        assert executor.submit(pow, 2, 5).result() == 32


def test_a_run_that_kills_every_worker_is_reported_with_its_point(address):
    problem = uq.Problem(lambda a, b: os._exit(1), INPUTS)
    with (
        pytest.raises(HaltError, match=r"a = 1\.0, b = 0\.0: KilledWorker"),
        executor_for(None, address) as executor,
    ):
        uq.propagate(problem, nodes=1, executor=executor)


def test_an_audit_on_the_cluster_finds_the_same(address, cli_json, tmp_path, monkeypatch):
    # The workers are in another folder.
    monkeypatch.chdir(tmp_path)
    sound = Path(__file__).parents[2] / "examples/subject.py"
    (tmp_path / "mine.py").write_text(sound.read_text().replace("roots_hermitenorm", "roots_hermite"))
    arguments = "audit", "mine.py", "--task", "gauss_rule", "--family", "normal"
    found = cli_json(*arguments, "--scheduler", address, status=1)
    assert [cause["code"] for cause in found["causes"]] == ["physicists-hermite"]
    assert found == cli_json(*arguments, status=1)
