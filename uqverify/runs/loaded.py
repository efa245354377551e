"""Whether the code that this process has loaded is the code in the files.

Python keeps no record of the text that it imported, and its bytecode cache misses an edit that keeps a file's
size and second. So code counts as current only on evidence: its file is older than the process, or was noted
before it was imported and has not changed since.
"""

import glob
import marshal
import os
import sys
import sysconfig
import time
import warnings
from contextlib import suppress
from functools import cache
from importlib.machinery import SourceFileLoader
from importlib.util import MAGIC_NUMBER, cache_from_source
from pathlib import Path
from types import ModuleType

from uqverify.runs.failures import HaltError
from uqverify.runs.sources import digest

_FORKED_WITHOUT_EXEC = 0x40
_BYTECODE_HEADER = 16

_before_import: dict[Path, tuple[int, str]] = {}
"""The time of last change and the digest of each file, when nothing was loaded from it."""

_first_seen: dict[Path, tuple[object, str | None]] = {}
"""The import (its spec) that was loaded from each file, and the file's digest when that import was first met."""


@cache
def is_installed(path: str) -> bool:
    parts = Path(path).parts
    return (
        "site-packages" in parts or "dist-packages" in parts or path.startswith(sysconfig.get_path("stdlib"))
    )


def source_of(module: object) -> Path | None:
    """The Python file of a module of the user's. Libraries and the main script have none."""
    if not isinstance(module, ModuleType):
        return None
    # Asking a lazy module for an attribute would load it.
    names = object.__getattribute__(module, "__dict__")
    file = names.get("__file__")
    if not isinstance(file, str) or is_installed(file) or not file.endswith(".py"):
        return None
    if str(names.get("__name__")).partition(".")[0] in ("uqverify", "__main__", "__mp_main__"):
        return None
    return Path(os.path.realpath(file))


def user_modules() -> dict[str, Path]:
    """The loaded modules of the user's, with their files."""
    return {name: file for name, module in sys.modules.copy().items() if (file := source_of(module))}


def note_before_import(file: Path) -> None:
    """Make sure that the next import of `file` reads its present text, and remember that text."""
    if file.suffix == ".py":
        remove_stale_bytecode(file)
    _before_import[file] = file.stat().st_ctime_ns, digest(file)


def is_current(module: ModuleType) -> bool:
    """Whether the module is proved to have been loaded from the present text of its file."""
    file = source_of(module)
    if file is None or not file.is_file() or is_outdated(module):
        return False
    return _is_as_noted(file) or file.stat().st_ctime < process_start(through_forks=True)


def is_outdated(module: ModuleType) -> bool:
    """Whether the module is known to have been loaded from another text. It may be neither this nor current."""
    file = source_of(module)
    return file is not None and file.is_file() and first_digest(module) != digest(file)


def first_digest(module: ModuleType) -> str | None:
    """The digest of the module's file when this import was first met. It is None if it had changed by then."""
    file = source_of(module)
    if file is None:
        return None
    if file not in _first_seen or _first_seen[file][0] is not module.__spec__:
        usable = file.is_file() and (_is_as_noted(file) or not _bytecode_shows_edit(module, file))
        _first_seen[file] = module.__spec__, digest(file) if usable else None
    return _first_seen[file][1]


def was_replaced(file: Path) -> bool:
    """Whether a file that cannot be loaded twice, such as a compiled library, may have changed since it was."""
    start = process_start()
    return 0 < start <= file.stat().st_ctime and not _is_as_noted(file)


def _is_as_noted(file: Path) -> bool:
    return file in _before_import and _before_import[file] == (file.stat().st_ctime_ns, digest(file))


def files_in_use() -> set[Path]:
    """The files of all loaded modules and, on Linux, of the libraries that were opened in other ways."""
    modules = [module for module in sys.modules.copy().values() if type(module) is ModuleType]
    files = {vars(module).get("__file__") for module in modules}
    with suppress(OSError):
        for line in Path("/proc/self/maps").read_text(errors="surrogateescape").splitlines():
            files.add(line.split(maxsplit=5)[-1].removesuffix(" (deleted)"))
    return {Path(os.path.realpath(file)) for file in files if isinstance(file, str)}


def process_start(through_forks: bool = False) -> float:
    """When this process began, or the ancestor whose memory it inherited. It is 0 if the system does not say."""
    process = "self"
    try:
        while True:
            # The fields after the name, as in proc(5): 1 is the parent, 6 the flags and 19 the start.
            fields = Path(f"/proc/{process}/stat").read_bytes().rpartition(b")")[2].split()
            if not (through_forks and int(fields[6]) & _FORKED_WITHOUT_EXEC):
                break
            process = fields[1].decode()
        boot = time.time() - time.clock_gettime(time.CLOCK_BOOTTIME)
        return boot + int(fields[19]) / os.sysconf("SC_CLK_TCK")
    except (OSError, AttributeError, ValueError, IndexError):
        return 0.0


def remove_stale_bytecode(file: Path) -> None:
    """Remove the caches that some Python would wrongly take for the present text of `file`."""
    own = Path(cache_from_source(str(file)))
    stale = [own] if _has_stale_bytecode(file) else []
    # A driver may use another version of Python, whose bytecode can only be judged by its age.
    for bytecode in own.parent.glob(f"{glob.escape(file.stem)}.*.pyc"):
        with suppress(OSError):
            if (
                bytecode != own
                and _accepted(bytecode, file)
                and bytecode.stat().st_mtime <= file.stat().st_ctime
            ):
                stale.append(bytecode)
    for bytecode in stale:
        try:
            bytecode.unlink(missing_ok=True)
        except OSError as error:
            raise HaltError(
                f"{bytecode} is from an earlier text of {file.name}, and cannot be removed: {error.strerror}. "
                "Remove it, or save the file again."
            ) from None


def _accepted(bytecode: Path, file: Path) -> bool:
    """Whether the cache records the file's second of change and its size, which is all that Python checks."""
    status = file.stat()
    stamp = b"".join((int(n) % 2**32).to_bytes(4, "little") for n in (status.st_mtime, status.st_size))
    with bytecode.open("rb") as stream:
        return stream.read(_BYTECODE_HEADER)[8:] == stamp


def _has_stale_bytecode(file: Path) -> bool:
    try:
        return _accepted(Path(cache_from_source(str(file))), file) and _bytecode_differs(file)
    except OSError:
        return False


def _bytecode_shows_edit(module: ModuleType, file: Path) -> bool:
    """An import renews the bytecode if it can. So bytecode of another text is of the text that was imported."""
    renews = (
        type(getattr(module.__spec__, "loader", None)) is SourceFileLoader
        and not sys.dont_write_bytecode
        and os.access(Path(cache_from_source(str(file))).parent, os.W_OK)
    )
    edited = file.stat().st_ctime >= process_start(through_forks=True)
    return _has_stale_bytecode(file) or (renews and edited and _bytecode_differs(file))


def _bytecode_differs(file: Path) -> bool:
    try:
        data = Path(cache_from_source(str(file))).read_bytes()
        if not data.startswith(MAGIC_NUMBER):
            return False
        with warnings.catch_warnings(action="ignore"):
            present = compile(file.read_bytes(), file, "exec", dont_inherit=True)
        return bool(marshal.loads(data[_BYTECODE_HEADER:]) != present)
    except OSError:
        return False
    except (SyntaxError, ValueError, EOFError):
        return True
