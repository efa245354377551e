"""Suite files, in TOML: the checks of a verification record. Format version 1 is implied where `version` is absent."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from uqverify.errors import InputError, about, unknown
from uqverify.files.problem_file import parse_toml
from uqverify.files.text import read_text

VERSION = 1
_KEYS = ("version", "title", "code", "check")


@dataclass(frozen=True)
class SuiteCheck:
    """One `[[check]]` table. `settings` has its keys other than `name` and `kind`, spelled with hyphens."""

    name: str
    kind: str
    settings: Mapping[str, Any]


@dataclass(frozen=True)
class Suite:
    """`code` names the code and version under test. The checks' paths are relative to `folder`."""

    title: str
    code: str
    checks: tuple[SuiteCheck, ...]
    folder: Path


def read_suite(path: Path) -> Suite:
    """Nothing in the file is run."""
    with about(str(path)):
        document = _with_plain_keys(parse_toml(read_text(path)))
        if document.get("version", VERSION) != VERSION:
            raise InputError(
                f"has format version {document['version']}, and this uqverify reads version {VERSION}."
            )
        for key in document:
            if key not in _KEYS:
                raise unknown("key", key, _KEYS)
        tables = document.get("check")
        if not tables or not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
            raise InputError("has no checks. Start each one with the line [[check]].")
        checks = []
        for number, table in enumerate(tables, 1):
            with about(f"check {number}"):
                settings = _with_plain_keys(table)
                name, kind = _text(settings, "name"), _text(settings, "kind").lower()
                if not kind:
                    raise InputError('it needs a kind, such as kind = "moments".')
                rest = {key: value for key, value in settings.items() if key not in ("name", "kind")}
                checks.append(SuiteCheck(name, kind, rest))
        return Suite(_text(document, "title"), _text(document, "code"), tuple(checks), path.parent)


def _with_plain_keys(table: Mapping[str, Any]) -> dict[str, Any]:
    """Keys may be in any case, and with underscores for hyphens."""
    found: dict[str, Any] = {}
    for written, value in table.items():
        key = written.lower().replace("_", "-").removeprefix("--")
        if key in found:
            raise InputError(f"{key} is given twice.")
        found[key] = value
    return found


def _text(table: Mapping[str, Any], key: str) -> str:
    value = table.get(key, "")
    if not isinstance(value, str):
        raise InputError(f"{key} must be text in quotes.")
    return value
