"""Each how-to page is followed from top to bottom, in a directory that holds only the examples."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
# A block that is no console session is the file that the line before it names.
BLOCK = re.compile(r"(?:`([\w./]+)`:\n\n)?^```(\w+)\n(.*?)^```", re.S | re.M)


def run(cli, command, status):
    """Our own commands run in this process, which saves their imports."""
    words = shlex.split(command)
    if words[0] == "uqverify":
        arguments, file = (words[1:-2], words[-1]) if words[-2] == ">" else (words[1:], None)
        result = cli(*arguments)
        assert result.exit_code == status, result.output
        if file:
            Path(file).write_text(result.stdout)
        return "" if file else result.stdout
    if not shutil.which(words[0]):
        pytest.skip(f"{words[0]} is not installed")
    done = subprocess.run(["sh", "-c", command], capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.libraries
@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/howto-*.md")), ids=lambda page: page.name)
def test_the_page_can_be_followed(page, cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    blocks = BLOCK.findall(page.read_text())
    assert blocks
    for name, language, text in blocks:
        if language != "console":
            Path(name).parent.mkdir(exist_ok=True)
            Path(name).write_text(text)
            continue
        for exchange in re.split(r"^\$ ", text, flags=re.M)[1:]:
            command, shown = exchange.split("\n", 1)
            printed = run(cli, command, status=1 if re.search("^FAIL", shown, re.M) else 0)
            assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed
