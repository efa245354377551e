"""What a model is made of in the calling process, in a form that a worker can compare its own copy with."""

import os
import sys
import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from uqverify.errors import InputWarning
from uqverify.runs import loaded
from uqverify.runs.calls import Call, Identified, Program
from uqverify.runs.identity import Survey, model_name, search_folders
from uqverify.runs.sources import code_files, digest, files_under, is_code
from uqverify.runs.watch import Watch

_COMPILED = (".so", ".dylib")


class State(NamedTuple):
    """Digests of a model in memory: of all that it can reach, and of each function of the user's."""

    whole: str
    code: dict[str, set[str]]

    def has_code_of(self, other: "State") -> bool:
        """A function that only one of them reaches is no conflict: it may be in an object that is made later."""
        return all(self.code[name] & other.code[name] for name in self.code.keys() & other.code.keys())


def state_of(call: Call, imported_late: Iterable[str]) -> State:
    survey = Survey(call.model)
    survey.add_attributes(imported_late)
    return State(survey.hash.hexdigest(), survey.code)


@dataclass(frozen=True)
class Manifest:
    """A model as the caller holds it. A program has only a name, since its files say all.

    Attributes
    ----------
    function, named
        Whether the model is a Python function; and whether uqverify imports it, from a name.
    exact
        Whether a worker's values must agree with the caller's, besides its code.
    sources
        The file and digest of each module of the user's that the model may use.
    unproved, outdated
        The caller's modules that are not proved current, each with the `id` of its spec; and those known not to be.
    imported_late
        The caller's loaded modules that the model imports only as it runs.
    libraries
        The digests of the files that a process cannot load twice: compiled code, and the model's installed package.
    """

    name: str
    function: bool = False
    named: bool = False
    exact: bool = False
    state: State = field(default_factory=lambda: State("", {}))
    sources: dict[str, tuple[Path, str]] = field(default_factory=dict)
    unproved: dict[str, int] = field(default_factory=dict)
    outdated: tuple[str, ...] = ()
    imported_late: tuple[str, ...] = ()
    libraries: dict[Path, str] = field(default_factory=dict)

    @classmethod
    def of(cls, call: Call, exact: bool) -> "Manifest":
        if isinstance(call.model, Program):
            return cls(model_name(call.model))
        survey = Survey(call.model)
        late = survey.add_attributes()
        folders = {Path(os.path.realpath(folder)) for folder in search_folders()}
        files = code_files(survey.files | survey.homes, list(folders))
        held = {name: file for name, file in loaded.user_modules().items() if file in files}
        unloaded = {
            _module_name(file, folders): file for file in files - {*held.values()} if file.suffix == ".py"
        }
        modules = {name: sys.modules[name] for name in held}
        outdated = tuple(name for name, module in modules.items() if loaded.is_outdated(module))
        libraries = [file for file in files if file.suffix in _COMPILED]
        libraries += [file for place in survey.installed_package() for file in files_under(place, True)]
        return cls(
            name=model_name(call.model),
            function=True,
            named=isinstance(call.model, Identified),
            # Otherwise old workers would run the caller's text, and new ones the file's.
            exact=exact or any(held[name] in survey.homes | survey.files for name in outdated),
            state=State(survey.hash.hexdigest(), survey.code),
            sources={
                name: (file, digest(file))
                for name, file in (unloaded | held).items()
                if name in held or name not in sys.modules
            },
            unproved={name: id(m.__spec__) for name, m in modules.items() if not loaded.is_current(m)},
            outdated=outdated,
            imported_late=late,
            libraries={file: digest(file) for file in map(Path.resolve, libraries)},
        )


def _module_name(file: Path, folders: set[Path]) -> str:
    """The name under which a file would be imported: from the nearest folder of the path that is no package."""
    for parent in file.parents:
        if parent in folders and not (parent / "__init__.py").exists():
            return ".".join(file.relative_to(parent).with_suffix("").parts).removesuffix(".__init__")
    return file.stem


def watch_for(call: Call, depends: Iterable[Path], fingerprinted: bool) -> Watch:
    """Watch the files that the runs will read. Code that is already loaded is safe from edits.

    A program's data is watched only if it is `fingerprinted`, since a program may write to what is linked.
    """
    files = {file.absolute() for path in depends for file in files_under(path)}
    if isinstance(call.model, Program):
        files |= {file for file in call.model.files_read() if fingerprinted or is_code(file)}
        for file in files:
            if file.suffix == ".py" and not loaded.is_installed(str(file)):
                loaded.remove_stale_bytecode(file)
    elif call.style != "formula":
        files |= _unloaded_code(call, fingerprinted)
    return Watch.of(sorted(files))


def _unloaded_code(call: Call, fingerprinted: bool) -> set[Path]:
    """The code in a function's fingerprint that is yet to be read. It warns of loaded code that was edited."""
    survey = Survey(call.model)
    survey.add_attributes()
    files = code_files(survey.files, search_folders()) if fingerprinted else set()
    held, reached = loaded.user_modules(), files | survey.homes
    for name, file in held.items():
        if file in reached and loaded.is_outdated(sys.modules[name]):
            loaded.remove_stale_bytecode(file)
            warnings.warn(
                f"{file} has been edited, but its earlier text is loaded and is what runs. Reload {name}.",
                InputWarning,
                stacklevel=2,
            )
    main = getattr(sys.modules.get("__main__"), "__file__", None) or ""
    unloaded = files - {*held.values(), Path(os.path.realpath(main))}
    for file in unloaded:
        if file.suffix == ".py":
            loaded.note_before_import(file)
    return unloaded
