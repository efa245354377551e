"""Real commands are stopped by real signals, at moments that the driver itself marks."""

import json
import math
import os
import signal
import sqlite3
from contextlib import closing

import pytest

from tests.runs.toys import FLAGS, alive, lines, script, start, until

# Until there is a file `go`, it hangs with a child at the last node of a.
DRIVER = """
a=$(awk 'NR == 2 {{print $1}}' "$1"); b=$(awk 'NR == 3 {{print $1}}' "$1")
case $a in 1.7*) [ -e {0}/go ] || {{ sleep 600 & echo $$ $! >> {0}/hanging; wait; }} ;; esac
echo $a $b >> {0}/finished
echo $a > "$2"
"""


def saved(folder):
    with closing(sqlite3.connect(folder / "runs.db", timeout=60)) as connection:
        return connection.execute("SELECT count(*) FROM runs").fetchone()[0]


@pytest.mark.libraries
@pytest.mark.parametrize(
    ("stop", "jobs"),
    [(signal.SIGINT, 2), pytest.param(signal.SIGKILL, 1, marks=pytest.mark.libraries)],
    ids=["ctrl-c", "kill"],
)
def test_a_stopped_study_leaves_nothing_running_and_resumes(cli, monkeypatch, tmp_path, stop, jobs):
    script(tmp_path / "drive", DRIVER.format(tmp_path))
    command = (
        "propagate",
        *FLAGS,
        "--method",
        "ffni",
        "--nodes",
        3,
        "--driver",
        "./drive",
        "--store",
        "runs.db",
    )
    with start(tmp_path, *command, "--jobs", jobs) as process:
        try:
            until(lambda: len(lines(tmp_path / "hanging")) == jobs and saved(tmp_path) == 6)
        finally:
            os.killpg(process.pid, stop)
        _, errors = process.communicate(timeout=120)
    pids = " ".join(lines(tmp_path / "hanging")).split()
    until(lambda: not any(map(alive, pids)) and not list(tmp_path.glob("uqverify-run.*")))
    if stop == signal.SIGINT:
        assert (process.returncode, errors.splitlines()[-1]) == (
            130,
            "Interrupted. The same command resumes.",
        )
        assert "Traceback" not in errors

    (tmp_path / "go").touch()
    monkeypatch.chdir(tmp_path)
    document, finished = json.loads(cli(*command, "--json").stdout), lines(tmp_path / "finished")
    assert (document["reused"], len(finished), len(set(finished))) == (6, 9, 9)
    assert math.isclose(float(document["variance"]["value"]), 1 / 3)
