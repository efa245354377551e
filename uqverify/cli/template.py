"""`uqverify template`."""

import os
import shlex
from pathlib import Path
from typing import Annotated

import typer

from uqverify.cli import options
from uqverify.cli.output import print_json, print_text
from uqverify.errors import InputError

EXAMPLE = "uqverify template my_subject.py"


def command(
    file: Annotated[
        Path, typer.Argument(metavar="FILE", help="A name that ends in .py, .c or .toml.")
    ] = Path("subject.py"),
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    as_json: options.Json = False,
) -> None:
    """Write a starter subject for an audit, or a starter suite for a record. It passes as it stands."""
    from importlib.resources import files

    from uqverify.files.text import require_writable, write_text

    if file.suffix not in (".py", ".c", ".toml"):
        raise InputError(f"{file}: the name must end in .py or .c for a subject, or in .toml for a suite.")
    require_writable(file, force)
    is_suite = file.suffix == ".toml"
    starter = "suite.toml.txt" if is_suite else f"subject{file.suffix}.txt"
    write_text(file, (files("uqverify.conformance") / "templates" / starter).read_text("utf-8"))
    step = _next_step(file)
    if as_json:
        print_json({"file": str(file), "next": step})
    else:
        own = "your own code's results" if is_suite else "calls to your own code"
        print_text(f"{file} is written. Put {own} in it, then run:\n  {step}")


def _next_step(file: Path) -> str:
    """The shell command that runs the starter."""
    # A leading - would make the name an option, and a leading @ a compiler's file of options.
    source = shlex.quote(f"./{file}" if str(file).startswith(("-", "@")) else str(file))
    if file.suffix == ".toml":
        return f"uqverify record {source} --html record.html"
    if file.suffix == ".py":
        return f"uqverify audit {source}"
    # The compiler must not write over a file, nor stop at a folder.
    program = os.path.join(".", file.with_suffix(""))
    while os.path.lexists(program):
        program += ".out"
    # The shell takes off one layer of quotes, and --command another.
    quoted = shlex.quote(program)
    return f"cc -O2 {source} -lm -o {quoted} && uqverify audit --command {shlex.quote(quoted)}"
