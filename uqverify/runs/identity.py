"""What identifies a model: its code and everything that the code can reach. In doubt, it is a new model.

Pickle will not do: it names a function without its code, and its bytes differ between equal objects.
"""

import copyreg
import dis
import functools
import hashlib
import os
import sys
import types
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from uqverify.errors import InputError
from uqverify.runs.calls import Call, Formula, Identified, Program
from uqverify.runs.loaded import is_current, is_installed, source_of, user_modules
from uqverify.runs.sources import code_digests, code_files, digest

_PLAIN = (type(None), bool, int, float, complex, str, bytes, type(...))
_CODE = "code consts names varnames freevars argcount kwonlyargcount exceptiontable".split()  # noqa: SIM905
_ATTRIBUTE_STEPS = ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM")
_LOOKUPS_BY_TEXT = frozenset(["getattr", "vars", "globals", "eval", "exec", "__dict__", "attrgetter"])
_IMPORTS_BY_TEXT = frozenset(["import_module", "__import__"])
# Stores know a formula by the version and digest of the module that first defined its steps. They are fixed
# here, so that its runs outlive edits of that module. Change them only if a step changes its meaning.
_FORMULA_STEPS = "0.1.0", "d7a0b286636db7dde0a8ee93d53a6f76fcc58765b33c5b564a5f2f29d08b9b62"


def model_name(model: Any) -> str:
    """For people; it identifies nothing."""
    if isinstance(model, Formula):
        return "a formula"
    if " object at 0x" in repr(model) or isinstance(model, functools.partial):
        model = getattr(model, "func", type(model))
    name = getattr(model, "__qualname__", None)
    return f"{getattr(model, '__module__', '')}:{name}" if name else str(model)


def fingerprint(call: Call, model_id: str | None, depends: Iterable[Path]) -> str:
    files = [f"{path.name}:{digest(path)}" for path in depends]
    if model_id is not None:
        output = getattr(call.model, "output", None) if isinstance(call.model, Program) else None
        return " ".join(["id", ascii(model_id), *([ascii(output)] if output else []), *sorted(files)])
    walk, made_of = _Walk(), call.model.identity() if isinstance(call.model, Identified) else call.model
    try:
        walk.add(made_of)
        walk.add((call.style, sorted(files), walk.sources(made_of)))
        # So far some modules are known only by their files, which holds only if they were loaded from those.
        walk.add_attributes(only_unproved=True)
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"the model holds something that cannot be compared with saved runs ({error}). "
            "Name its version yourself, with --model-id or Store(path, model_id=...)."
        ) from None
    return f"sha256 {walk.hash.hexdigest()}"


def search_folders() -> list[Path]:
    """The folders of the module path that hold the user's own code."""
    return [Path(entry) for entry in sys.path if not is_installed(os.path.abspath(entry))]


def _installed_package(model: Any) -> list[Path]:
    home = sys.modules.get(str(getattr(model, "__module__", "")).partition(".")[0])
    return _places(home) if home and is_installed(_file(home)) and not _is_standard(home) else []


class _Walk:
    """A hash of all that can be reached from the objects that are added.

    Attributes
    ----------
    files, homes
        The files of the user's modules that were met or are imported by a function; and of the functions met.
    modules, imports
        The user's modules that were met, and the packages that functions import as they run.
    names, attributes
        The global names and the attributes that the functions read.
    covered
        The variables that are in the hash, each as the `id` of its namespace and its name.
    """

    def __init__(self) -> None:
        self.hash = hashlib.sha256()
        self.seen: dict[int, tuple[int, Any]] = {}
        self.files, self.homes = set[Path](), set[Path]()
        self.modules: dict[str, types.ModuleType] = {}
        self.imports, self.names, self.attributes = set[str](), set[str](), set[str]()
        self.covered: set[tuple[int, str]] = set()

    def sources(self, model: Any) -> list[Any]:
        """Of the user's modules that were met, and of the model's own package if that is installed."""
        installed = [digest(place, code_only=True) for place in _installed_package(model)]
        return [*installed, *code_digests(self.files, search_folders())]

    def add_attributes(
        self, imported_late: Iterable[str] | None = None, only_unproved: bool = False
    ) -> tuple[str, ...]:
        """Add the variables of modules that are reached indirectly: as `package.module.f`, or by a late import.

        It returns the names of the modules that are imported late. A worker is given those of its caller.
        """
        late = set[str]()
        while True:
            late.update(self._imported_late() if imported_late is None else imported_late)
            modules = {name: sys.modules[name] for name in late} | self.modules
            before = len(self.covered), len(self.modules)
            for name, module in sorted(modules.items()):
                if name not in ("__main__", "__mp_main__"):
                    self._add_variables(module, hashed=not (only_unproved and is_current(module)))
            if before == (len(self.covered), len(self.modules)):
                return tuple(sorted(late))

    def _imported_late(self) -> list[str]:
        if _IMPORTS_BY_TEXT & (self.names | self.attributes):
            files = code_files(self.files | self.homes, search_folders())
            return [name for name, file in user_modules().items() if file in files]
        if not self.imports:
            return []
        return [name for name in user_modules() if name.partition(".")[0] in self.imports]

    def _add_variables(self, module: types.ModuleType, hashed: bool) -> None:
        any_name = _LOOKUPS_BY_TEXT & (self.names | self.attributes)
        for name, value in sorted(vars(module).items()):
            key = id(vars(module)), name
            if key in self.covered or name.startswith("__") or not (any_name or name in self.attributes):
                continue
            self.covered.add(key)
            if isinstance(value, types.ModuleType):
                if not _is_library(value):
                    self.modules[value.__name__] = value
            elif hashed and source_of(module):
                self.add((name, value))
            else:
                # It stays out of the hash, but may lead to a module that must go in.
                with suppress(Exception):
                    self._alone(value)

    def add(self, thing: Any) -> None:
        if type(thing) in _PLAIN:
            self.hash.update(f"{hex(thing) if type(thing) is int else ascii(thing)};".encode())
            return
        # Whether equal constants are one object depends on how the module was loaded.
        if type(thing) not in (tuple, frozenset, types.CodeType):
            if id(thing) in self.seen:
                self.hash.update(b"@%d;" % self.seen[id(thing)][0])
                return
            self.seen[id(thing)] = len(self.seen), thing
        self.hash.update(f"{type(thing).__qualname__}(".encode())
        for part in self._parts(thing):
            self.add(part)
        self.hash.update(b")")

    def _parts(self, thing: Any) -> Iterable[Any]:
        if type(thing) in (tuple, list):
            return list(thing)
        if type(thing) in (dict, types.MappingProxyType):
            return list(thing.items())
        if type(thing) in (set, frozenset):
            return sorted(map(self._alone, thing))
        if type(thing) is np.ndarray and not thing.dtype.hasobject:
            return str(thing.dtype), thing.shape, hashlib.sha256(thing.tobytes()).hexdigest()
        if isinstance(thing, types.CodeType):
            return [getattr(thing, f"co_{name}") for name in _CODE]
        if isinstance(thing, types.FunctionType):
            return self._function(thing)
        if isinstance(thing, types.MethodType):
            return thing.__func__, thing.__self__
        if isinstance(thing, types.ModuleType):
            return self._module(thing)
        if isinstance(thing, type):
            return self._class(thing)
        if isinstance(thing, staticmethod | classmethod | property | functools.cached_property):
            return [getattr(thing, name, None) for name in ("__func__", "fget", "func")]
        if type(thing).__module__ == "_thread" and "lock" in type(thing).__name__.lower():
            return ()
        # Every SciPy distribution holds NumPy's global generator, which is seeded anew in each process.
        if thing is getattr(np.random.random, "__self__", None):
            return ()
        if isinstance(thing, Identified):
            return [thing.identity()]
        reducer: Any = copyreg.dispatch_table.get(type(thing))
        reduced = reducer(thing) if reducer else thing.__reduce_ex__(2)
        if isinstance(reduced, str):
            home = sys.modules.get(getattr(thing, "__module__", None) or "")
            return reduced, getattr(thing, "__wrapped__", None) or home
        # What an object leaves out of its pickle, such as a function that it loads again, may still matter.
        hidden = (
            vars(thing) if hasattr(thing, "__dict__") and not self._is_library_class(type(thing)) else None
        )
        return type(thing), hidden, *(list(part) if isinstance(part, Iterator) else part for part in reduced)

    def _alone(self, member: Any) -> str:
        """A set's order differs from one process to the next."""
        outer = self.hash, self.seen
        self.hash, self.seen = hashlib.sha256(), dict(self.seen)
        try:
            self.add(member)
            return self.hash.hexdigest()
        finally:
            self.hash, self.seen = outer

    def _home(self, name: str) -> types.ModuleType | None:
        return sys.modules.get(name)

    def _is_library_class(self, kind: type) -> bool:
        home = self._home(kind.__module__)
        return home is not None and _is_library(home)

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        home = self._home(function.__globals__.get("__name__", ""))
        held = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):
                held.append(cell.cell_contents)
        yield from held
        if home and _is_library(home):
            yield from (home, function.__qualname__, getattr(function, "__wrapped__", None))
            return
        yield from (function.__code__, function.__defaults__, function.__kwdefaults__, vars(function))
        steps = list(_instructions(function.__code__))
        named = dict.fromkeys(step.argval for step in steps if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"))
        if {"globals", "eval", "exec"} & named.keys() and home:
            yield home
        reached = {name: function.__globals__[name] for name in named if name in function.__globals__}
        yield reached
        self.names.update(named)
        self.attributes.update(step.argval for step in steps if step.opname in _ATTRIBUTE_STEPS)
        self.covered.update((id(function.__globals__), name) for name in reached)
        if os.path.isfile(file := function.__globals__.get("__file__") or "") and not is_installed(file):
            self.homes.add(Path(os.path.realpath(file)))
        # An attribute of the user's module may have been set since its file was read.
        attributes = dict.fromkeys(step.argval for step in steps if step.opcode in dis.hasname)
        for module in [*held, *reached.values()]:
            if isinstance(module, types.ModuleType) and not _is_library(module):
                yield {name: vars(module)[name] for name in attributes if name in vars(module)}
                self.covered.update((id(vars(module)), name) for name in attributes)
        for name in (step.argval.partition(".")[0] for step in steps if step.opname == "IMPORT_NAME"):
            for top in filter(
                None, (name, (function.__globals__.get("__package__") or "").partition(".")[0])
            ):
                self.imports.add(top)
                if spec := find_spec(top):
                    places = spec.submodule_search_locations or [spec.origin or ""]
                    self.files |= {Path(p) for p in places if os.path.exists(p) and not is_installed(p)}

    def _module(self, module: types.ModuleType) -> Iterator[Any]:
        yield module.__name__
        top = sys.modules.get(module.__name__.partition(".")[0], module)
        if not _is_library(module):
            self.files.update(_places(top))
            self.modules[module.__name__] = module
        elif module.__name__ == Formula.__module__:
            yield from _FORMULA_STEPS
        elif not _is_standard(module):
            yield str(vars(top).get("__version__"))
            yield digest(Path(_file(module))) if os.path.isfile(_file(module)) else None

    def _class(self, kind: type) -> Iterator[Any]:
        yield kind.__qualname__
        if self._is_library_class(kind):
            yield sys.modules[kind.__module__]
            return
        yield kind.__bases__
        for name, member in sorted(vars(kind).items()):
            own = not name.startswith(("__", "_abc_")) or isinstance(member, types.FunctionType)
            if own and not isinstance(member, types.MemberDescriptorType):
                yield name, member


class Survey(_Walk):
    """A walk that gives the same hash in the caller and in a worker that holds the same model.

    It passes over what cannot be compared, such as an open file, since without a store that does no harm.
    `code` has the digests of the user's functions by name. Several may share a name, as lambdas do.
    """

    def __init__(self, model: Any) -> None:
        super().__init__()
        self.code: dict[str, set[str]] = {}
        self.model = model.identity() if isinstance(model, Identified) else model
        self.add(self.model)

    def installed_package(self) -> list[Path]:
        return (
            _installed_package(self.model) if self._home(str(getattr(self.model, "__module__", ""))) else []
        )

    def add(self, thing: Any) -> None:
        with suppress(Exception):
            super().add(thing)

    def _home(self, name: str) -> types.ModuleType | None:
        # A script's functions reach a worker whose main module is another program.
        return None if name in ("__main__", "__mp_main__") else super()._home(name)

    def _function(self, function: types.FunctionType) -> Iterator[Any]:
        home = self._home(function.__globals__.get("__name__", ""))
        # pytest rewrites the modules that it imports, and a worker does not.
        if not (home and _is_library(home)) and "@pytest_ar" not in function.__globals__:
            walk = _Walk()
            walk.add(function.__code__)
            name = f"{os.path.basename(function.__code__.co_filename)}:{function.__code__.co_qualname}"
            self.code.setdefault(name, set()).add(walk.hash.hexdigest())
        return super()._function(function)


def _instructions(code: types.CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for constant in code.co_consts:
        if isinstance(constant, types.CodeType):
            yield from _instructions(constant)


def _file(module: types.ModuleType) -> str:
    return vars(module).get("__file__") or ""


def _places(module: types.ModuleType) -> list[Path]:
    return [Path(p) for p in vars(module).get("__path__") or [_file(module)] if os.path.exists(p)]


def _is_standard(module: types.ModuleType) -> bool:
    named = module.__name__.partition(".")[0] in sys.stdlib_module_names
    return named and (not _file(module) or is_installed(_file(module)))


def _is_library(module: types.ModuleType) -> bool:
    return (
        _is_standard(module) or is_installed(_file(module)) or module.__name__.partition(".")[0] == "uqverify"
    )
