"""Runs commands as they would run with some packages installed."""

import json
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]
SITE = Path(__file__).with_name("site")
"""The folder of the package `demo-plugin`, laid out as pip leaves it."""


def run(commands, site=SITE):
    """Each command's status and its output or refusal, by its key. They share one new process."""
    path = os.pathsep.join([str(ROOT), str(site)])
    done = subprocess.run(
        [sys.executable, __file__],
        input=json.dumps(commands, default=str),
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def declare(folder, package, entry_points):
    """Install a package that has nothing but these entry points."""
    info = folder / f"{package.replace('-', '_')}-1.0.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Metadata-Version: 2.1\nName: {package}\nVersion: 1.0\n")
    (info / "entry_points.txt").write_text(entry_points)


if __name__ == "__main__":
    from typer.testing import CliRunner

    from uqverify.cli import app

    results = {}
    for key, words in json.load(sys.stdin).items():
        result = CliRunner().invoke(app, words, catch_exceptions=False)
        results[key] = result.exit_code, result.stderr if result.exit_code == 2 else result.stdout
    print(json.dumps(results))
