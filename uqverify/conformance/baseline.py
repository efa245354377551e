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
    """The failures of an earlier audit, case by case, so that a regression shows in a check that fails already.

    Attributes
    ----------
    known
        For each check that failed, the status of each failing case by its description.
    passed
        For the same checks, the digests of the cases that passed, with spaces between them.
    """

    known: dict[str, dict[str, Status]] = field(default_factory=dict)
    passed: dict[str, str] = field(default_factory=dict)

    def lists(self, case: Case) -> bool:
        """Whether the case failed in the earlier audit."""
        failures = self.known.get(check_name(case.task, case.family))
        return failures is not None and case.description in failures

    def accepts(self, case: Case) -> bool:
        """Whether the case is no worse than it was.

        One that the baseline never saw is held to the worst in its check, so a new seed raises no alarm there.
        """
        name = check_name(case.task, case.family)
        failures = self.known.get(name, {})
        if case.description in failures:
            allowed = failures[case.description]
        elif _digest(case.description) in self.passed.get(name, "").split():
            allowed = "pass"
        else:
            allowed = worst(failures.values())
        return SEVERITY.index(case.status) <= SEVERITY.index(allowed)


def _digest(description: str) -> str:
    return f"{zlib.crc32(description.encode()):08x}"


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
        if not isinstance(known, dict) or not all(map(_holds_failures, known.values())):
            raise InputError(f'"known" must give each check its cases, each as one of {", ".join(FAULTS)}.')
        passed = document.get("passed", {})
        if not isinstance(passed, dict) or not all(isinstance(digests, str) for digests in passed.values()):
            raise InputError('"passed" must give each check one string of digests.')
    return Baseline(known, passed)


def _holds_failures(cases: object) -> bool:
    return isinstance(cases, dict) and all(status in FAULTS for status in cases.values())


def baseline_text(audit: Audit) -> str:
    """The baseline that accepts every failure of the audit. Each has a line, so that a diff reads well."""
    failing = [check for check in audit.checks if check.failures]
    document = {
        "schema": VERSION,
        "format": FORMAT,
        "subject": audit.subject,
        "versions": audit.versions,
        "known": {check.name: {f.case: f.status for f in check.failures} for check in failing},
        "passed": {check.name: " ".join(sorted(map(_digest, check.passed))) for check in failing},
    }
    return json.dumps(document, indent=1) + "\n"
