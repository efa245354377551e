"""A worker proves that it holds the caller's model before it runs it.

A function travels as its name, and a worker that stays up answers to that name with whatever it imported
first. So each task carries a manifest of the caller's model. The worker compares its own copy with that, imports
the files again if the two differ, and refuses if they still do.
"""

import os
import pickle
import sys
import threading
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import Any

from uqverify.errors import InputError, InputWarning
from uqverify.runs import children, importing, loaded
from uqverify.runs.calls import Batch, Call, Floats, run_batch
from uqverify.runs.failures import HaltError
from uqverify.runs.manifest import Manifest, State, state_of
from uqverify.runs.sources import digest
from uqverify.runs.watch import Watch

_REMEMBERED_STUDIES = 16


@dataclass
class ModelJob:
    """A model to run batches with: here as it is, and in another process once that has proved its copy."""

    call: Call
    watch: Watch
    manifest: Manifest | None = None
    dumps: Callable[[Any], bytes] = pickle.dumps
    study: str = field(default_factory=lambda: uuid.uuid4().hex)

    @classmethod
    def of(cls, call: Call, watch: Watch, executor: Executor | None, exact: bool) -> "ModelJob":
        """If `exact`, the runs are saved under the model's fingerprint, so its values must agree as well."""
        if executor is None or isinstance(executor, ThreadPoolExecutor) or call.style == "formula":
            return cls(call, watch)
        return cls(call, watch, Manifest.of(call, exact), _serializer(executor))

    def run(self, columns: Sequence[Floats], number: int, tag: str, strict: bool) -> Batch:
        self.watch.require_unchanged()
        batch = run_batch(self.call, columns, number, tag, strict)
        self.watch.require_unchanged()
        return batch

    def __reduce__(self) -> tuple[Any, ...]:
        # As bytes, the model is not imported until the worker is ready for it, and never by a scheduler.
        return _SentJob, (self.dumps(self.call), self.watch.digests, self.manifest, self.study, _process())


def run_task(
    task: "ModelJob | _SentJob", columns: Sequence[Floats], number: int, tag: str, strict: bool
) -> Batch:
    return task.run(columns, number, tag, strict)


def _serializer(executor: Executor) -> Callable[[Any], bytes]:
    """What the executor would use itself. Dask and its like send lambdas and a script's functions whole."""
    if not isinstance(executor, ProcessPoolExecutor):
        with suppress(ImportError):
            return import_module("cloudpickle").dumps  # type: ignore[no-any-return]
    return pickle.dumps


def _process() -> tuple[str, int]:
    return children.OWNER, os.getpid()


@dataclass
class _Proof:
    """That this worker holds a study's model. `named` is the model itself, if it is imported from a name."""

    watch: Watch
    named: Call | None
    notes: tuple[InputWarning, ...]
    modules_checked: int = 0


_lock = threading.RLock()
_proofs: dict[str, _Proof] = {}
"""By study. They lapse whenever modules are imported again."""

_last_states: dict[str, str] = {}
"""By a model's name, the state that its caller had in the last study."""


@dataclass
class _SentJob:
    pickled: bytes
    files: dict[Path, str]
    manifest: Manifest | None
    study: str
    caller: tuple[str, int]

    def run(self, columns: Sequence[Floats], number: int, tag: str, strict: bool) -> Batch:
        # A cluster's workers may be threads of the caller.
        if self.manifest is None or self.caller == _process():
            return ModelJob(pickle.loads(self.pickled), Watch(self.files)).run(columns, number, tag, strict)
        with _lock:
            if self.study not in _proofs:
                _proofs[self.study] = self._prove(self.manifest)
                if len(_proofs) > _REMEMBERED_STUDIES:
                    del _proofs[next(iter(_proofs))]
            proof = _proofs[self.study]
            call = proof.named or pickle.loads(self.pickled)
        batch = ModelJob(call, proof.watch).run(columns, number, tag, strict)
        with _lock:
            # The model may have imported more as it ran, or another study may have replaced its modules.
            if proof.modules_checked != len(sys.modules) or self.study not in _proofs:
                _require_same_sources(self.manifest)
                proof.modules_checked = len(sys.modules)
        return batch._replace(notes=(*proof.notes, *batch.notes))

    def _prove(self, manifest: Manifest) -> _Proof:
        watch = self._watch(manifest)
        _require_libraries_not_replaced(manifest)
        if not manifest.function:
            return _Proof(watch, None, ())
        same_values = self._keep_modules(manifest)
        if same_values is None:
            same_values = self._import_again(manifest)
        _prepare_imports(manifest)
        notes = () if same_values else (_other_values(manifest),)
        return _Proof(watch, self._load(manifest) if manifest.named else None, notes)

    def _keep_modules(self, manifest: Manifest) -> bool | None:
        """Whether the loaded model has the caller's values. It is None if its modules cannot be kept."""
        wanted = manifest.state
        caller_changed = _last_states.get(manifest.name, wanted.whole) != wanted.whole
        _last_states[manifest.name] = wanted.whole
        held = loaded.user_modules().keys() & manifest.sources.keys()
        unproved = {name for name in held if not _is_callers(name, sys.modules[name], manifest)}
        # Where the caller cannot prove its own module either, a comparison of the two can still tell.
        if not held or not unproved <= manifest.unproved.keys():
            return None
        try:
            state = state_of(self._load(manifest), manifest.imported_late)
        except HaltError:
            return None
        if state.whole == wanted.whole:
            return True
        if manifest.exact or manifest.named or unproved or caller_changed or not state.has_code_of(wanted):
            return None
        # A pool's initializer may have set values on purpose, which a new import would undo.
        return False

    def _import_again(self, manifest: Manifest) -> bool:
        """Whether the model has the caller's values once it is imported from its files."""
        state = self._fresh_state(manifest)
        if state.whole == manifest.state.whole:
            return True
        if (manifest.exact and manifest.outdated) or not state.has_code_of(manifest.state):
            raise _other_code(manifest)
        # If each import gives other values, as a clock does, this one is as good as the caller's new import.
        if manifest.named and self._fresh_state(manifest).whole != state.whole:
            return True
        if manifest.exact:
            raise _other_values_refused(manifest)
        return False

    def _fresh_state(self, manifest: Manifest) -> State:
        if held := loaded.user_modules().keys() & manifest.sources.keys():
            _proofs.clear()
            importing.forget(held)
        return state_of(self._load(manifest), manifest.imported_late)

    def _watch(self, manifest: Manifest) -> Watch:
        """A function may have come whole, to a worker that has none of its files."""
        watch = Watch({f: mark for f, mark in self.files.items() if f.exists() or not manifest.function})
        if file := watch.changed():
            raise _another_file(file)
        for file in watch.digests:
            if file.suffix == ".py" and not manifest.function:
                loaded.remove_stale_bytecode(file)
        return watch

    def _load(self, manifest: Manifest) -> Call:
        try:
            with importing.from_present_text():
                call: Call = pickle.loads(self.pickled)
                if manifest.named:
                    call.model.identity()
                for name in manifest.imported_late:
                    import_module(name)
        except InputError as error:
            raise HaltError(f"on a worker, {error}") from None
        except (Exception, SystemExit) as error:
            raise HaltError(
                f"a worker cannot load the model {manifest.name} ({type(error).__name__}: {error}). "
                "Define it at the top level of a module that the workers can import."
            ) from None
        _require_same_sources(manifest)
        return call


def _is_callers(name: str, module: Any, manifest: Manifest) -> bool:
    """Whether a loaded module is from the text that the caller sees, or is a fork's copy of the caller's."""
    file = loaded.source_of(module)
    if file is None or not file.is_file() or digest(file) != manifest.sources[name][1]:
        return False
    if loaded.is_current(module):
        return True
    inherited = manifest.unproved.get(name) == id(module.__spec__)
    return inherited and file.stat().st_ctime < loaded.process_start() and not loaded.is_outdated(module)


def _prepare_imports(manifest: Manifest) -> None:
    """For the modules that the model imports only as it runs."""
    in_use = set(loaded.user_modules().values())
    for file, _ in manifest.sources.values():
        if file.is_file() and file not in in_use:
            loaded.note_before_import(file)


def _require_same_sources(manifest: Manifest) -> None:
    for name, (_, expected) in manifest.sources.items():
        module = sys.modules.get(name)
        if module is None or name in manifest.outdated:
            continue
        if (file := loaded.source_of(module)) and loaded.first_digest(module) != expected:
            raise _another_file(file)


def _require_libraries_not_replaced(manifest: Manifest) -> None:
    in_use = loaded.files_in_use() if manifest.libraries else set()
    for file, expected in manifest.libraries.items():
        if not file.is_file():
            continue
        if digest(file) != expected:
            raise _another_file(file)
        if file not in in_use:
            loaded.note_before_import(file)
        elif loaded.was_replaced(file):
            raise HaltError(
                f"{file} has changed since a worker loaded it, and it cannot be loaded twice. "
                "Restart the workers."
            )


def _another_file(file: Path) -> HaltError:
    return HaltError(
        f"on a worker, {file} is not the file that the study began with: it is missing, was edited, or is "
        "another copy. Give every worker the same files, and start the study again."
    )


def _other_code(manifest: Manifest) -> HaltError:
    return HaltError(
        f"a worker's code for {manifest.name} is not the code that is loaded here, so it was not run. "
        "If you edited a module, reload it or restart Python. Otherwise restart the workers."
    )


def _other_values_refused(manifest: Manifest) -> HaltError:
    return HaltError(
        f"on a worker, {manifest.name} holds other values or library versions than here, so it was not run. "
        "If you edited a module, reload it or restart Python. If the difference is harmless, as a cache is, "
        "name the model's version yourself, with --model-id or Store(path, model_id=...)."
    )


def _other_values(manifest: Manifest) -> InputWarning:
    return InputWarning(
        f"on a worker, {manifest.name} has the same code as here, but other values or library versions. "
        "The worker's are used. Look for a variable that is set after import, or from a data file."
    )
