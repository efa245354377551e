"""Serves a subject in an interpreter that has no uqverify. It is run as a file, by Python 3.9 or later.

python standalone.py subject TARGET      a user's `module:name` or `file.py`
python standalone.py scripts MODULE...   the calls of an adapter, whose library has those modules
"""

from __future__ import annotations

import os
import sys
from importlib import import_module
from importlib.machinery import SourceFileLoader
from importlib.util import find_spec, module_from_spec, spec_from_file_location
from operator import attrgetter
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any


class _PresentText(SourceFileLoader):
    """Passes over bytecode, which may be that of an edit in the same second."""

    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)


def _import_file(file: Path, name: str) -> ModuleType:
    spec = spec_from_file_location(name, file, loader=_PresentText(name, str(file)))
    assert spec is not None
    assert spec.loader is not None
    module = sys.modules[name] = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _users_subject(source: str, attribute: str) -> Any:
    """The subject, which may import its neighbours. A file that has a library's name does not hide the library."""
    if source.endswith(".py"):
        file = Path(source).absolute()
        if file.stem.isidentifier() and file.stem not in sys.modules and not find_spec(file.stem):
            name = file.stem
            sys.path[:0] = [str(file.parent), os.getcwd()]
        else:
            name = "_audited"
            sys.path += [str(file.parent), os.getcwd()]
        module = _import_file(file, name)
    else:
        sys.path.insert(0, os.getcwd())
        module = import_module(source)
    return attrgetter(attribute)(module) if attribute else module


def library_versions(modules: list[str]) -> dict[str, str]:
    """Import the modules, and give the version of each one's package."""
    from importlib import metadata

    versions = {}
    for module in modules:
        import_module(module)
        package = module.partition(".")[0]
        version = getattr(sys.modules[package], "__version__", None)
        try:
            versions[package.lower()] = str(version or metadata.version(package))
        except metadata.PackageNotFoundError:
            versions[package.lower()] = "unknown"
    return versions


class _Scripts:
    """Runs the calls that an adapter sends. Each is the last line of a reproducer, with its script and imports."""

    def __init__(self, modules: list[str]) -> None:
        self.versions = library_versions(modules)
        self._scripts: dict[str, ModuleType] = {}

    def _names(self, file: str) -> dict[str, Any]:
        if file not in self._scripts:
            self._scripts[file] = _import_file(Path(file), f"_script_{Path(file).stem}")
        return dict(vars(self._scripts[file]))

    def call(self, file: str, imports: list[list[str]], expression: str, wrapper: list[str] | None) -> Any:
        names = self._names(file)
        for module, name in imports:
            names[name] = getattr(import_module(module), name)

        def run() -> Any:
            # The adapter wrote this text, from names of its own and the numbers of a request.
            return eval(expression, names)  # noqa: S307

        if wrapper is None:
            return run()
        wrapper_file, wrapper_name = wrapper
        return self._names(wrapper_file)[wrapper_name](run)


def main() -> None:
    here = Path(__file__).resolve().parent
    sys.path[:] = [entry for entry in sys.path if Path(entry).resolve() != here]
    serve = _import_file(here.parent / "subjects" / "serve.py", "_uqverify_serve")
    requests, replies = serve.private_pipes()
    kind, *arguments = sys.argv[1:]
    if kind == "scripts":
        subject: Any = _Scripts(arguments)
    else:
        subject = serve.instance(_users_subject(*serve.parts(arguments[0])))
    serve.serve(subject, requests, replies)


if __name__ == "__main__":
    main()
