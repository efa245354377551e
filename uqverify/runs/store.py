"""Finished runs in SQLite, by model and point. Each is committed as it arrives."""

import json
import os
import sqlite3
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from pathlib import Path

from uqverify.errors import InputError, InputWarning
from uqverify.runs.calls import Call, Program
from uqverify.runs.failures import HaltError
from uqverify.runs.identity import fingerprint, model_name
from uqverify.runs.manifest import watch_for
from uqverify.runs.watch import Watch

VERSION = 1
APPLICATION = int.from_bytes(b"uqvr")

_TABLES = (
    "CREATE TABLE models (id INTEGER PRIMARY KEY, name TEXT NOT NULL, inputs TEXT NOT NULL, "
    "fingerprint TEXT NOT NULL, UNIQUE (fingerprint, inputs))",
    "CREATE TABLE runs (model INTEGER NOT NULL REFERENCES models, point TEXT NOT NULL, "
    "value REAL NOT NULL, PRIMARY KEY (model, point)) WITHOUT ROWID",
    f"PRAGMA application_id = {APPLICATION}",
    f"PRAGMA user_version = {VERSION}",
)

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Store:
    """A file of finished runs, which later studies of the same model reuse.

    Parameters
    ----------
    path : str or Path
        An SQLite file. It is made if there is none.
    model_id : str, optional
        A model is known by its code, unless it has an id. Runs are then reused until you change the id.
    depends : path or list of paths
        Files that the model reads. It is known by their contents too.

    Examples
    --------
    >>> Store("runs.sqlite", model_id="beam 3").model_id
    'beam 3'
    """

    path: PathLike
    model_id: str | None = None
    depends: Sequence[PathLike] | PathLike = ()

    def __post_init__(self) -> None:
        path_text(self.path, "a store's path")
        if self.model_id is not None and not (isinstance(self.model_id, str) and self.model_id.strip()):
            raise InputError(f"a model's id is some text, such as 'beam 3', not {self.model_id!r}.")
        listed = path_texts(self.depends, "depends")
        if isinstance(self.depends, Iterator):
            # Such as `folder.glob(...)`, which would be empty in a second study.
            object.__setattr__(self, "depends", tuple(listed))


def path_text(path: object, what: str) -> str:
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or "\0" in text:
        raise InputError(f"{what} must be a str or a Path, not {path!r}.")
    return text


def path_texts(paths: object, what: str) -> list[str]:
    """One path or several, as a list."""
    if isinstance(paths, str | bytes) or not isinstance(paths, Iterable):
        return [path_text(paths, what)]
    return [path_text(path, f"each entry of {what}") for path in paths]


def point_key(point: Iterable[float]) -> str:
    """A JSON list of the shortest decimals that give these floats back."""
    return f"[{', '.join(map(repr, point))}]"


@dataclass
class Ledger:
    """The runs of one model.

    Attributes
    ----------
    lasting, fingerprinted
        Whether it is in a file; and whether the model is known there by its code, and not by an id.
    watch
        The files that must not change while runs are added.
    by_label
        The same driver's row from a release that found one of several results by its label, not by its place.
    """

    connection: sqlite3.Connection
    model: int
    path: str
    lasting: bool
    fingerprinted: bool
    watch: Watch
    by_label: int | None = None

    def saved(self, keys: Iterable[str]) -> dict[str, float]:
        return self._values(self.model, keys)

    def read_by_label(self, keys: Iterable[str]) -> dict[str, float]:
        """The values that would be reused if the driver's labels agreed with their places."""
        if self.by_label is None:
            return {}
        found = self._values(self.by_label, keys)
        confirmed = self.saved(found)
        return {key: value for key, value in found.items() if key not in confirmed}

    def settle_labels(self, agree: bool) -> None:
        if agree:
            with _refusals(self.path, "cannot be written"):
                self.connection.execute(
                    "INSERT OR IGNORE INTO runs SELECT ?, point, value FROM runs WHERE model = ?",
                    (self.model, self.by_label),
                )
        else:
            message = (
                f"{self.path} has runs that were read by label, not by place. They are kept, and not reused."
            )
            warnings.warn(message, InputWarning, stacklevel=2)
        self.by_label = None

    def _values(self, model: int, keys: Iterable[str]) -> dict[str, float]:
        query, found = "SELECT value FROM runs WHERE model = ? AND point = ? AND typeof(value) = 'real'", {}
        with _refusals(self.path, "cannot be read"), self.connection:
            self.connection.execute("BEGIN")
            for key in keys:
                if row := self.connection.execute(query, (model, key)).fetchone():
                    found[key] = row[0]
        return found

    def save(self, runs: Sequence[tuple[str, float]]) -> None:
        with _refusals(self.path, "cannot be written"), self.connection:
            self.connection.execute("BEGIN IMMEDIATE")
            rows = ((self.model, *run) for run in runs)
            self.connection.executemany("INSERT OR REPLACE INTO runs VALUES (?, ?, ?)", rows)


@contextmanager
def opened(store: Store | PathLike | None, call: Call) -> Iterator[Ledger]:
    """With no store, the runs are held in memory."""
    if isinstance(store, str | os.PathLike):
        store = Store(store)
    if store is not None and not isinstance(store, Store):
        raise InputError(f"store is a file's path or a Store, not {store!r}.")
    path = os.fspath(store.path) if store else ":memory:"
    depends = [*map(Path, path_texts(store.depends, "depends"))] if store else []
    fingerprinted = store is not None and store.model_id is None
    watch = watch_for(call, depends, fingerprinted)
    mark = fingerprint(call, store.model_id, depends) if store else ""
    watch.require_unchanged()
    with _refusals(path, "cannot be opened as a store of runs"):
        # SQLite would take the names "" and ":memory:" for a database that is not kept.
        connection = sqlite3.connect(
            os.path.abspath(path) if store else path, timeout=60, isolation_level=None
        )
    with closing(connection):
        with _refusals(path, "cannot be opened as a store of runs"), connection:
            connection.execute("BEGIN IMMEDIATE")
            _prepare(connection, path)
            name = store.model_id if store and store.model_id else model_name(call.model)
            name = name.encode(errors="backslashreplace").decode()
            inputs, by_label = json.dumps(call.names), None
            if isinstance(call.model, Program) and (place := call.model.place()):
                by_label = _find(connection, inputs, mark)
                mark += f" at place {place}"
            model = _find(connection, inputs, mark)
            if model is None:
                if by_label is None:
                    _warn_of_other_runs(connection, path, name)
                model = _add(connection, name, inputs, mark)
        # A write-ahead log would be quicker, but is not safe on the network disks of clusters.
        connection.execute("PRAGMA synchronous = NORMAL")
        yield Ledger(connection, model, path, store is not None, fingerprinted, watch, by_label)


def _prepare(connection: sqlite3.Connection, path: str) -> None:
    queries = "PRAGMA application_id", "PRAGMA user_version", "SELECT count(*) FROM sqlite_master"
    application, version, tables = (connection.execute(query).fetchone()[0] for query in queries)
    if not (application or version or tables):
        for statement in _TABLES:
            connection.execute(statement)
    elif application != APPLICATION:
        raise HaltError(f"{path} is another program's database. Name a new file.")
    elif version != VERSION:
        raise HaltError(f"{path} has format version {version}, and this uqverify reads version {VERSION}.")


def _find(connection: sqlite3.Connection, inputs: str, mark: str) -> int | None:
    query = "SELECT id FROM models WHERE fingerprint = ? AND inputs = ?"
    row = connection.execute(query, (mark, inputs)).fetchone()
    return int(row[0]) if row else None


def _add(connection: sqlite3.Connection, name: str, inputs: str, mark: str) -> int:
    added = connection.execute("INSERT INTO models VALUES (NULL, ?, ?, ?)", (name, inputs, mark))
    return added.lastrowid or 0


def _warn_of_other_runs(connection: sqlite3.Connection, path: str, name: str) -> None:
    query = "SELECT count(*) FROM runs JOIN models ON model = id WHERE name = ?"
    if earlier := connection.execute(query, (name,)).fetchone()[0]:
        runs = "1 run" if earlier == 1 else f"{earlier:,} runs"
        message = (
            f"{path} has {runs} of {name} with other code, files or inputs. They are kept, and not reused."
        )
        warnings.warn(message, InputWarning, stacklevel=2)


@contextmanager
def _refusals(path: str, what: str) -> Iterator[None]:
    try:
        yield
    except sqlite3.Error as error:
        raise HaltError(f"{path} {what}: {error}.") from None
