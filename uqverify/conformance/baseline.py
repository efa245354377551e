"""A baseline: the failures that are accepted today, so that only new or worse ones fail."""

import json
import zlib
from dataclasses import dataclass, field
from pathlib import Path

from uqverify.checks.core.verdict import FAULTS, SEVERITY, Status, worst
from uqverify.checks.protocol.replies import read_json
from uqverify.conformance.cases import Case
from uqverify.conformance.findings import Audit
from uqverify.errors import InputError, about
from uqverify.files.text import read_text

FORMAT, VERSION = "uqverify baseline", 1


def check_name(task: str, family: str) -> str:
    return f"{task}: {family}"


@dataclass(frozen=True)
class Baseline:
    """By check: the status of each failing case in words, and the digests of the cases that passed.

    So a regression shows in a check that fails already, and a larger battery raises no alarm there.
    """

    known: dict[str, dict[str, Status]] = field(default_factory=dict)
    passed: dict[str, str] = field(default_factory=dict)

    def accepts(self, case: Case) -> bool:
        """A case that the baseline never saw is held to the worst in its check."""
        name = check_name(case.task, case.family)
        listed = self.known.get(name, {})
        unlisted = (
            "pass" if _digest(case.words) in self.passed.get(name, "").split() else worst(listed.values())
        )
        return SEVERITY.index(case.outcome.status) <= SEVERITY.index(listed.get(case.words, unlisted))


def _digest(words: str) -> str:
    return f"{zlib.crc32(words.encode()):08x}"


def read_baseline(path: Path) -> Baseline:
    with about(str(path)):
        text = read_text(path)
        try:
            document = read_json(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"is not JSON: {error}.") from None
        if not isinstance(document, dict) or document.get("format") != FORMAT:
            raise InputError("is not a baseline. Make one with --write-baseline.")
        if document.get("schema") != VERSION:
            raise InputError(
                f"has the version {document.get('schema')!r}, and this uqverify reads {VERSION}."
            )
        known = document.get("known")
        if not isinstance(known, dict) or not all(
            isinstance(cases, dict) and all(status in FAULTS for status in cases.values())
            for cases in known.values()
        ):
            raise InputError(f'"known" must give each check its cases, each as one of {", ".join(FAULTS)}.')
        passed = document.get("passed", {})
        if not isinstance(passed, dict) or not all(isinstance(digests, str) for digests in passed.values()):
            raise InputError('"passed" must give each check one string of digests.')
    return Baseline(known, passed)


def baseline_text(audit: Audit) -> str:
    """Every failure of the audit, a line each, so that changes read well in a diff."""
    known = {c.name: {f.case: f.status for f in c.failures} for c in audit.checks if c.failures}
    document = {
        "schema": VERSION,
        "format": FORMAT,
        "subject": audit.subject,
        "versions": audit.versions,
        "known": known,
        "passed": {c.name: " ".join(sorted(map(_digest, c.passed))) for c in audit.checks if c.failures},
    }
    return json.dumps(document, indent=1) + "\n"
