"""An external program as a model, run as Dakota's `fork` interface runs an analysis driver."""

import errno
import numbers
import os
import shlex
import shutil
import signal
import subprocess
import tempfile
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from uqverify import limits
from uqverify.drivers.dakota import FORMATS, parameters_text
from uqverify.drivers.results import result_value
from uqverify.errors import InputError, InputWarning, unknown
from uqverify.files.text import read_text
from uqverify.runs import children
from uqverify.runs.calls import Program
from uqverify.runs.failures import FailedRun, HaltError, RunError
from uqverify.runs.sources import code_digests, code_files, digest, files_under
from uqverify.runs.store import PathLike, path_text, path_texts

LOG = "uqverify.log"
# Dakota reads the results after any other exit status.
_FATAL_STATUS = 255
_OPERATORS = {"|", "||", "&", "&&", ";", "<", ">", ">>", "2>", "2>&1"}


class Driver(Program):
    """An external program as a model, run as Dakota's `fork` interface runs an analysis driver.

    Parameters
    ----------
    command : str or list
        It is run without a shell, in a new folder for each run, with the two files' names added.
    descriptors : list of str, optional
        The names of the values that it returns, in their order.
    output : str, optional
        The one of those that is studied.
    aprepro : bool
        The same as `parameters_format="aprepro"`.
    timeout : float, optional
        The seconds after which a run is stopped, and has failed.
    copy, link : path or list of paths
        Files and folders that are copied or linked into each run's folder.
    work_dir : path, optional
        Where the runs' folders are kept. Without it they are temporary.
    parameters_file, results_file : str
        The names of the two files in a run's folder.
    parameters_format : {"standard", "aprepro", "json"}, optional
        The format of the parameters file.
    labeled : bool
        Whether each result must be followed by its descriptor, as with Dakota's keyword.
    metadata : list of str
        The names of further values that it returns after its results.
    batch : bool
        Whether it expects the files of Dakota's `batch` mode. Each batch has one point.
    """

    def __init__(
        self,
        command: str | Sequence[PathLike],
        *,
        descriptors: Sequence[str] | None = None,
        output: str | None = None,
        aprepro: bool = False,
        timeout: float | None = None,
        copy: Iterable[PathLike] | PathLike = (),
        link: Iterable[PathLike] | PathLike = (),
        work_dir: PathLike | None = None,
        parameters_file: str = "params.in",
        results_file: str = "results.out",
        parameters_format: str | None = None,
        labeled: bool = False,
        metadata: Sequence[str] = (),
        batch: bool = False,
    ) -> None:
        if os.name != "posix":
            raise InputError(
                "a driver needs Linux, macOS or WSL, where its processes can be ended as a group."
            )
        self.typed, self.folder = _words(command), Path.cwd()
        self.aprepro = _switch(aprepro, "aprepro") or parameters_format == "aprepro"
        self.parameters_format = _parameters_format(parameters_format, self.aprepro)
        self.labeled, self.batch = _switch(labeled, "labeled"), _switch(batch, "batch")
        self.metadata = _labels(metadata, "metadata")
        self.descriptors, self.output = _descriptors(descriptors, output)
        self.timeout = None if timeout is None else limits.positive(timeout, "the timeout")
        self.work_dir = None if work_dir is None else Path(os.path.abspath(path_text(work_dir, "work_dir")))
        self.copy, self.link = _paths(copy, "copy"), _paths(link, "link")
        self.files = path_text(parameters_file, "parameters_file"), path_text(results_file, "results_file")
        names = [*self.files, LOG, *(path.name for path in self.copy + self.link)]
        for name in names:
            if name in ("", ".", "..") or os.sep in name or names.count(name) > 1:
                raise InputError(
                    f"each file in a run's folder needs a plain name of its own, and {name!r} is not."
                )
        for path in self.copy + self.link:
            if self.work_dir and self.work_dir.is_relative_to(path):
                raise InputError(f"the work directory is inside {path}, which goes into every run's folder.")
        self.command, self.named = self._resolved()

    def __repr__(self) -> str:
        command = shlex.join(self.typed)
        return f"{command} ({self.output})" if len(self.descriptors) > 1 else command

    def __call__(self, **point: float) -> float:
        """One run.

        Parameters
        ----------
        **point : float
            The inputs, by name.

        Returns
        -------
        float
            The studied output. A run that fails raises `RunError`.
        """
        for name, x in point.items():
            if isinstance(x, bool) or not isinstance(x, numbers.Real):
                raise InputError(f"the input {name} must be a real number, not {x!r}.")
        point = {name: x if isinstance(x, int) else float(x) for name, x in point.items()}
        notes: list[InputWarning] = []
        try:
            value = self.run(point, 1, children.new_tag(), notes)
        except FailedRun as failure:
            raise RunError(f"the run failed: {failure.reason}") from None
        for note in notes:
            warnings.warn(note, stacklevel=2)
        return value

    def _resolved(self) -> tuple[list[str], list[Path]]:
        """The command with full paths, as a run is in another folder; and the files that it names."""
        staged, first = {path.name: path for path in self.copy + self.link}, self.typed[0]
        source = str(staged.get(os.path.normpath(first), first))
        program = shutil.which(str(self.folder / source)) or shutil.which(source)
        if program is None:
            if os.path.isfile(source):
                raise InputError(
                    f"the driver {first} is not executable. Use chmod +x, or name its interpreter."
                )
            raise InputError(f"the driver {first} is not in this folder or on the PATH.")
        command, named = [os.path.abspath(program)], [Path(os.path.abspath(program))]
        for word in self.typed[1:]:
            flag, equals, name = word.partition("=") if word.startswith("-") else ("", "", word)
            local = os.path.normpath(name).split(os.sep)[0] in (*staged, *self.files)
            if not local and (os.path.isfile(name) or (os.sep in name and os.path.isdir(name))):
                word = flag + equals + str(self.folder / name)
                if os.path.isfile(name):
                    named.append(self.folder / name)
            command.append(word)
        tokens = dict(zip(("{PARAMETERS}", "{RESULTS}"), self.files, strict=True))
        if not any(token in word for word in command for token in tokens):
            return [*command, *self.files], named
        for token, name in tokens.items():
            command = [word.replace(token, name) for word in command]
        return command, named

    def identity(self) -> Any:
        staged = self.copy + self.link
        code = code_digests([*self.named, *filter(Path.is_file, staged)], [self.folder], " ".join(self.typed))
        files = sorted((path.name, digest(path)) for path in staged)
        identity = self.typed, self.descriptors, self.output, self.aprepro, code, files
        # These enter only when they are used, so that the fingerprints in earlier stores still match.
        if self.parameters_format == "json" or self.labeled or self.metadata or self.batch:
            return identity, self.parameters_format, self.labeled, self.metadata, self.batch
        return identity

    def files_read(self) -> set[Path]:
        staged = self.copy + self.link
        code = code_files([*self.named, *filter(Path.is_file, staged)], [self.folder], " ".join(self.typed))
        return code | {file for path in staged for file in files_under(path)}

    def place(self) -> int | None:
        return self.descriptors.index(self.output) + 1 if len(self.descriptors) > 1 else None

    def run(self, point: dict[str, float], number: int, tag: str, notes: list[InputWarning]) -> float:
        try:
            if self.work_dir:
                self.work_dir.mkdir(parents=True, exist_ok=True)
            prefix = f"run.{number}." if self.work_dir else "uqverify-run."
            folder = Path(tempfile.mkdtemp(prefix=prefix, dir=self.work_dir))
        except OSError as error:
            raise HaltError(f"a run's folder cannot be made at {error.filename}: {error.strerror}.") from None
        try:
            parameters = parameters_text(
                point, self.descriptors, number, self.parameters_format, self.metadata, self.batch
            )
            self._fill(folder, parameters)
            status = self._execute(folder, tag)
            return self._result(folder / self.files[1], status, notes)
        except FailedRun as failure:
            kept = f". Its files are in {folder}" if self.work_dir else ""
            raise FailedRun(
                failure.reason.rstrip(".") + _end_of_log(folder / LOG) + kept, failure.mild
            ) from None
        finally:
            if not self.work_dir:
                shutil.rmtree(folder, ignore_errors=True)

    def _fill(self, folder: Path, parameters: str) -> None:
        try:
            for path in self.copy:
                (shutil.copytree if path.is_dir() else shutil.copy2)(path, folder / path.name)
            for path in self.link:
                (folder / path.name).symlink_to(path)
            (folder / self.files[0]).write_text(parameters, encoding="utf-8")
        except OSError as error:
            raise HaltError(f"a run's folder cannot be filled: {error}.") from None

    def _execute(self, folder: Path, tag: str) -> int:
        """The program's exit status."""
        environment = os.environ | {
            "PATH": os.pathsep.join([str(folder), str(self.folder), *os.get_exec_path()]),
            "PWD": str(folder),
            "DAKOTA_PARAMETERS_FILE": self.files[0],
            "DAKOTA_RESULTS_FILE": self.files[1],
        }
        scratch = [] if self.work_dir else [str(folder)]
        try:
            with (
                (folder / LOG).open("wb") as log,
                children.started(
                    self.command,
                    tag,
                    scratch=scratch,
                    cwd=folder,
                    env=environment,
                    stdin=subprocess.DEVNULL,
                    stdout=log,
                    stderr=log,
                ) as process,
            ):
                status = process.wait(self.timeout)
        except subprocess.TimeoutExpired:
            raise FailedRun(f"the driver was stopped at its timeout of {self.timeout:g} s") from None
        except OSError as error:
            message = f"the driver {self.command[0]} cannot be started: {error.strerror}."
            if error.errno in (errno.ENOEXEC, errno.ENOENT) and os.path.exists(self.command[0]):
                message += (
                    " A script must begin with #! and an interpreter that exists, and have Unix line ends."
                )
            raise HaltError(message) from None
        if status < 0:
            raise FailedRun(f"the driver was ended by signal {-status} ({signal.strsignal(-status)})")
        return status

    def _result(self, path: Path, status: int, notes: list[InputWarning]) -> float:
        exited = f"the driver exited with status {status}"
        if status == _FATAL_STATUS:
            raise FailedRun(exited, mild=True)
        try:
            value = result_value(
                _results_text(path), self.descriptors, self.output, self.metadata, self.labeled, notes
            )
        except FailedRun:
            if status:
                raise FailedRun(exited, mild=True) from None
            raise
        if status:
            notes.append(
                InputWarning(
                    f"{exited}, but wrote its results, which are used as Dakota uses them. "
                    "To fail a run, write FAIL in the results file."
                )
            )
        return value


def _results_text(path: Path) -> str:
    if not path.is_file():
        raise FailedRun(f"the driver did not write {path.name} in its folder")
    try:
        return read_text(path)
    except InputError as error:
        raise FailedRun(f"the results file {error}") from None


def _words(command: str | Sequence[PathLike]) -> list[str]:
    # A file's own name needs no quotes, whatever is in it.
    if isinstance(command, str) and not os.path.isfile(command):
        words = _split(path_text(command, "the driver's command"))
    else:
        words = path_texts(command, "the driver's command")
    if not words:
        raise InputError("the driver's command is empty.")
    return words


def _split(command: str) -> list[str]:
    try:
        words = shlex.split(command)
    except ValueError as error:
        raise InputError(f"the driver's command cannot be split into words: {error}.") from None
    if operators := sorted(_OPERATORS.intersection(words)):
        raise InputError(
            f"the driver is run without a shell, so {operators[0]} would do nothing. Put it in a script."
        )
    return words


def _switch(value: object, what: str) -> bool:
    if value is not None and not (isinstance(value, int | np.bool_) and value in (0, 1)):
        raise InputError(f"{what} must be True or False, not {value!r}.")
    return bool(value)


def _parameters_format(given: str | None, aprepro: bool) -> str:
    if given is None:
        return "aprepro" if aprepro else "standard"
    if not isinstance(given, str) or given not in FORMATS:
        raise unknown("parameters_format", given, FORMATS)
    if aprepro and given != "aprepro":
        raise InputError(f"the parameters cannot be both aprepro and {given}. Leave out --aprepro.")
    return given


def _paths(paths: Iterable[PathLike] | PathLike, what: str) -> list[Path]:
    listed = path_texts(paths, what)
    for path in listed:
        if not os.path.exists(path):
            raise InputError(f"{path} cannot be put in the runs' folders: it does not exist.")
    return [Path(os.path.abspath(path)) for path in listed]


def _labels(given: object, what: str) -> list[str]:
    listed = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    # Results are read by place, and a set has no order.
    if isinstance(given, set | frozenset) or not all(isinstance(label, str) for label in listed):
        raise InputError(f"{what} must be a list of names, such as ['mass', 'stress'], not {given!r}.")
    labels = [str(label).strip() for label in listed]
    if len(set(labels)) < len(labels) or any(len(label.split()) != 1 for label in labels):
        raise InputError(f"{what} are distinct words without spaces, not {labels}.")
    return labels


def _descriptors(descriptors: Sequence[str] | None, output: str | None) -> tuple[list[str], str]:
    if output is not None and not isinstance(output, str):
        raise InputError(f"output must be the name of a descriptor, not {output!r}.")
    labels = [] if descriptors is None else _labels(descriptors, "descriptors")
    labels = labels or _labels(output or "response_fn_1", "descriptors")
    if output is None and len(labels) > 1:
        raise InputError(f"one output is studied at a time. Choose one of {', '.join(labels)} with --output.")
    if output is not None and output not in labels:
        raise unknown("output", output, labels)
    return labels, output or labels[0]


def _end_of_log(log: Path) -> str:
    try:
        with log.open("rb") as file:
            file.seek(max(0, log.stat().st_size - 1000))
            lines = file.read().decode(errors="replace").strip().splitlines()
    except OSError:
        return ""
    return f". Its last line of output was {lines[-1].strip()[-200:]!r}" if lines else ""
