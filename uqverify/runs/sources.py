"""Digests of the files behind a model. Folders' names are left out, so a study can be moved."""

import hashlib
import os
import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, lru_cache
from pathlib import Path

from uqverify.errors import InputError

_CODE = (
    ".py",
    ".sh",
    ".bash",
    ".csh",
    ".pl",
    ".rb",
    ".r",
    ".jl",
    ".m",
    ".tcl",
    ".awk",
    ".so",
    ".dylib",
    ".jar",
)
# A script, and the executables of Linux and macOS. Some file systems mark every file executable, logs too.
_PROGRAMS = (b"#!", b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
_LONGEST_SCRIPT = 2**20


def digest(path: Path, code_only: bool = False) -> str:
    """Of a file's contents, or of the names and contents of what is in a folder."""
    try:
        if path.is_dir():
            entries = [(str(file.relative_to(path)), digest(file)) for file in _files_in(path, code_only)]
            return hashlib.sha256(ascii(entries).encode()).hexdigest()
        if path.exists() and not path.is_file():
            raise InputError(f"{path} is neither a regular file nor a folder.")
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None


def code_digests(files: Iterable[Path], folders: Sequence[Path], text: str = "") -> list[tuple[str, str]]:
    """The name and digest of each of the `code_files`."""
    return sorted((path.name, digest(path)) for path in code_files(files, folders, text))


def code_files(files: Iterable[Path], folders: Sequence[Path], text: str = "") -> set[Path]:
    """`files`, and in turn the code that they or `text` name, beside them or in `folders`.

    Any word counts as a name, in any language. A file too many costs runs; one too few would be a stale value.
    """
    listing, code_at, resolved = cache(_listing), cache(_code_at), cache(os.path.realpath)

    def named(text: str, folders: Sequence[Path]) -> Iterator[Path]:
        listings = tuple((folder, listing(folder)) for folder in dict.fromkeys(folders))
        return filter(None, (code_at(folder, name) for folder, name in _candidates(text, listings)))

    waiting = [*files, *named(text, folders)]
    visited, found = {str(Path(__file__).resolve().parents[1])}, set()
    while waiting:
        if (real := resolved(waiting.pop())) in visited:
            continue
        visited.add(real)
        if (path := Path(real)).is_dir():
            waiting += _files_in(path, code_only=True)
        else:
            found.add(path)
            waiting += named(_script_text(path), [path.parent, *folders])
    return found


def files_under(path: Path, code_only: bool = False) -> list[Path]:
    """The files whose contents enter the `digest` of a file or folder."""
    return _files_in(path, code_only) if path.is_dir() else [path]


def _files_in(folder: Path, code_only: bool) -> list[Path]:
    found, seen = [], set()
    for parent, folders, names in os.walk(folder, followlinks=True):
        seen.add(os.path.realpath(parent))
        folders[:] = sorted(
            name
            for name in folders
            if name not in ("__pycache__", ".git") and os.path.realpath(Path(parent, name)) not in seen
        )
        found += [
            Path(parent, name) for name in sorted(names) if not code_only or name.lower().endswith(_CODE)
        ]
    return [*filter(os.path.isfile, found)]


def _script_text(path: Path) -> str:
    try:
        data = path.read_bytes() if path.stat().st_size <= _LONGEST_SCRIPT else b""
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    return "" if b"\0" in data else data.decode(errors="replace")


def _listing(folder: Path) -> frozenset[str]:
    try:
        return frozenset([*os.listdir(folder), "", ".", ".."])
    except OSError:
        return frozenset()


@lru_cache(maxsize=1024)
def _candidates(text: str, listings: tuple[tuple[Path, frozenset[str]], ...]) -> list[tuple[Path, str]]:
    """Each folder and relative path that a word of `text` could stand for, given the folders' entries."""
    words = set(re.findall(r"[\w./+-]+", text))
    # In $HERE/bin/solve and "$(dirname $0)/solve", the path begins after a slash.
    names = words | {word.partition("/")[2] for word in words}
    dotted = {word.strip(".") for word in words if "/" not in word} - {""}
    modules = {word.partition(".")[0] for word in dotted} | {word.replace(".", "/") for word in dotted}
    names |= {module + ending for module in modules for ending in (".py", ".m", "/__init__.py")}
    by_first_part: dict[str, list[str]] = {}
    for name in names - {""}:
        by_first_part.setdefault(name.partition("/")[0], []).append(name)
    found = []
    for folder, entries in listings:
        for entry in entries:
            found += [(folder, name) for name in by_first_part.get(entry, ())]
            # A compiled module is named as solver.cpython-311-x86_64-linux-gnu.so.
            if entry.endswith(".so") and entry.partition(".")[0] in modules:
                found.append((folder, entry))
    return found


def _code_at(folder: Path, name: str) -> Path | None:
    """The file of code with this name, or the whole package if it is a package's first file."""
    path = folder / name
    if not (os.path.isfile(path) and is_code(path)):
        return None
    return path.parent if path.name == "__init__.py" and path.parent != folder else path


def is_code(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.name.lower().endswith(_CODE) or file.read(4).startswith(_PROGRAMS)
    except OSError:
        return False
