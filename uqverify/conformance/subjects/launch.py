"""What a subject is, how it is started, and how to repeat a request to it by hand."""

import json
import keyword
import os
import shlex
import shutil
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from uqverify.conformance.adapters import BUILT_IN, adapters
from uqverify.conformance.subjects import interpreter, serve
from uqverify.conformance.subjects.channel import Pipes
from uqverify.conformance.subjects.processes import forked, spawned
from uqverify.errors import InputError, unknown
from uqverify.runs.importing import hides_a_library


@dataclass(frozen=True)
class Subject:
    """The code under audit. Exactly one of `command`, `target` and `held` is set.

    Attributes
    ----------
    name
        What reports call it.
    command
        A program and its arguments.
    target
        The `module:name` or the file of a Python subject.
    held
        A Python object in this process.
    folder
        Where it is started. A worker's own folder may hold another file of the same name.
    """

    name: str
    command: tuple[str, ...] = ()
    target: str = ""
    held: Any = None
    folder: str = field(default_factory=os.getcwd)
    package: str = ""
    """The package that it comes from, if it is a plug-in."""
    python: str = ""
    """The interpreter that runs it, if that is not this one."""

    @classmethod
    def of(
        cls,
        subject: Any = None,
        command: str | Sequence[str] | None = None,
        python: str | os.PathLike[str] | None = None,
    ) -> "Subject":
        """The subject that `audit`'s arguments name. It is refused if it cannot be found."""
        if (subject is None) == (command is None):
            raise InputError(
                f"name one subject: {', '.join(adapters())}, a Python module:name, or a --command."
            )
        if python is not None:
            return cls._elsewhere(subject, python)
        if command is not None:
            return cls._program(command)
        if not isinstance(subject, str):
            if not hasattr(os, "fork"):
                raise InputError('on this system a Python subject must be named, as "module:name".')
            return cls(getattr(subject, "__name__", type(subject).__name__), held=subject)
        if adapter := adapters().get(subject.lower()):
            adapter.require_installed()
            return cls(subject.lower(), target=adapter.target, package=adapter.package)
        if ":" not in subject and not subject.endswith(".py"):
            raise InputError(
                f"{unknown('subject', subject, adapters())} Your own is module:name, file.py or a --command."
            )
        source, _ = serve.parts(subject)
        if source.endswith(".py") and not os.path.isfile(source):
            raise InputError(f"the subject {subject} cannot be loaded: there is no file {source}.")
        return cls(subject, target=subject)

    @classmethod
    def _elsewhere(cls, subject: Any, python: str | os.PathLike[str]) -> "Subject":
        if not isinstance(subject, str):
            raise InputError(
                "--python needs a subject that is named: a library, module:name or file.py. "
                "A --command names its own interpreter, and an object cannot leave this one."
            )
        name = subject.lower()
        adapter = adapters().get(name)
        if adapter is None or adapter.package:
            return replace(cls.of(subject), python=interpreter.interpreter(python))
        if not adapter.library:
            raise InputError(f"{name} does not run in another Python. Leave out --python.")
        path = interpreter.interpreter(python)
        interpreter.require_library(path, adapter.library, adapter.distribution or adapter.library)
        return cls(name, target=adapter.target, python=path)

    @classmethod
    def _program(cls, command: str | Sequence[str]) -> "Subject":
        # A file's own name needs no quotes, whatever is in it.
        if isinstance(command, str) and os.path.isfile(command):
            command = [command]
        try:
            words = tuple(shlex.split(command) if isinstance(command, str) else map(os.fspath, command))
        except ValueError as error:
            raise InputError(f"the command cannot be split into words: {str(error).lower()}.") from None
        program = words[0] if words else ""
        if not shutil.which(program):
            raise InputError(
                f"the command's program {program!r} is not found, or is not executable. No shell is used."
            )
        return cls(shlex.join(words), command=words)

    def started(self) -> AbstractContextManager[Pipes]:
        """A context in which the subject runs, in a new process."""
        folder = self.folder if os.path.isdir(self.folder) else None
        if self.python and self.name in BUILT_IN:
            return spawned(_main_of(interpreter.__name__, self.target, self.python), folder)
        if self.python:
            return spawned(interpreter.subject_command(self.python, self.target), folder)
        if self.target:
            return spawned(_main_of(serve.__name__, self.target), folder)
        if self.command:
            return spawned(self.command, folder)
        return forked(self.held)

    def reproducer(self, requests: Sequence[dict[str, Any]], has_method: bool = False) -> str:
        """Lines of shell or Python that put the requests to the subject without uqverify.

        If it `has_method` for the task, that is called with the request's fields as its arguments.
        """
        if self.command:
            quoted = (shlex.quote(json.dumps({"id": n} | request)) for n, request in enumerate(requests, 1))
            return " ".join(["printf '%s\\n'", *quoted, "|", self.name])
        lines = [f"subject = ...  # {self.name}"]
        if self.target:
            lines = _loading_lines(self.target)
        for request in requests:
            if has_method:
                fields = ", ".join(f"{key}={value!r}" for key, value in request.items() if key != "task")
                call = f"subject.{request['task']}({fields})"
            else:
                call = f"getattr(subject, 'answer', subject)({ {'id': 1} | request!r})"
            lines.append(f"print({call})")
        return "\n".join(lines)


def _main_of(module: str, *arguments: str) -> list[str]:
    """The command that runs a module of ours. It finds the package where this process did, installed or not."""
    start = f"import sys; sys.path[:] = {sys.path!r}; from {module} import main; main()"
    return [sys.executable, "-c", start, *arguments]


def _loading_lines(target: str) -> list[str]:
    """Python lines that leave the subject in the variable `subject`."""
    source, attribute = serve.parts(target)
    file, lines = Path(source), []
    if not source.endswith(".py"):
        module = source
        lines.append(f"import {module}")
    elif file.stem.isidentifier() and file.stem.isascii() and not _is_reserved(file):
        module = file.stem
        if file.parent != Path():
            lines.append(f"import sys; sys.path.insert(0, {str(file.parent)!r})")
        lines.append(f"import {module}")
    else:
        module = "module"
        lines += [
            f"import importlib.util, sys; sys.path.append({str(file.parent)!r})",
            f"spec = importlib.util.spec_from_file_location('audited', {source!r})",
            "module = sys.modules['audited'] = importlib.util.module_from_spec(spec)",
            "spec.loader.exec_module(module)",
        ]
    if not attribute:
        return [*lines, f"subject = {module}"]
    return [
        *lines,
        f"subject = {module}.{attribute}",
        "subject = subject() if isinstance(subject, type) else subject",
    ]


def _is_reserved(file: Path) -> bool:
    return keyword.iskeyword(file.stem) or hides_a_library(file)
