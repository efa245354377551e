"""A baseline: the failures that are accepted today, so that only new or worse ones fail."""

import json
import zlib
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

from uqverify.checks.core.verdict import FAULTS, SEVERITY, Status, worst
from uqverify.checks.protocol.replies import read_json
from uqverify.conformance.cases import Case
from uqverify.conformance.findings import Audit
from uqverify.errors import InputError, about
from uqverify.files.text import read_text

FORMAT, VERSION = "uqverify baseline", 1

BATTERY = 2
"""Counts the releases that changed the fixed cases. `batteries/` lists the cases of each earlier one."""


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
    battery
        Which cases the release that wrote it asked.
    """

    known: dict[str, dict[str, Status]] = field(default_factory=dict)
    passed: dict[str, str] = field(default_factory=dict)
    battery: int = BATTERY

    def covers(self, case: Case) -> bool:
        """Whether the release that wrote the baseline would have shown a failure of this case.

        Only its fixed cases are sure to have been asked: another release's search draws others, with any seed.
        """
        if self.battery >= BATTERY or self.lists(case) or self._saw_pass(case):
            return True
        return _digest(case.description) in _cases_of(self.battery).get(case.task, ())

    def _saw_pass(self, case: Case) -> bool:
        return _digest(case.description) in self.passed.get(check_name(case.task, case.family), "").split()

    def lists(self, case: Case) -> bool:
        """Whether the case failed in the earlier audit."""
        failures = self.known.get(check_name(case.task, case.family))
        return failures is not None and case.description in failures

    def accepts(self, case: Case) -> bool:
        """Whether the case is no worse than it was, or is one that the baseline does not cover.

        One that the baseline never saw is held to the worst in its check, so a new seed raises no alarm there.
        """
        if not self.covers(case):
            return True
        failures = self.known.get(check_name(case.task, case.family), {})
        if case.description in failures:
            allowed = failures[case.description]
        elif self._saw_pass(case):
            allowed = "pass"
        else:
            allowed = worst(failures.values())
        return SEVERITY.index(case.status) <= SEVERITY.index(allowed)


def _digest(description: str) -> str:
    return f"{zlib.crc32(description.encode()):08x}"


@cache
def _cases_of(battery: int) -> dict[str, frozenset[str]]:
    """By task, the digests of an earlier release's fixed cases, those of a thorough audit included."""
    listed = json.loads((Path(__file__).parent / "batteries" / f"{battery}.json").read_text("ascii"))
    return {task: frozenset(digests.split()) for task, digests in listed.items()}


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
        battery = document.get("battery", 1)
        if type(battery) is not int or battery < 1:
            raise InputError('"battery" must be a whole number from 1. Write it again with --write-baseline.')
    return Baseline(known, passed, battery)


def _holds_failures(cases: object) -> bool:
    return isinstance(cases, dict) and all(status in FAULTS for status in cases.values())


def baseline_text(audit: Audit) -> str:
    """The baseline that accepts every failure of the audit. Each has a line, so that a diff reads well."""
    failing = [check for check in audit.checks if check.failures]
    document = {
        "schema": VERSION,
        "format": FORMAT,
        "battery": BATTERY,
        "subject": audit.subject,
        "versions": audit.versions,
        "known": {check.name: {f.case: f.status for f in check.failures} for check in failing},
        "passed": {check.name: " ".join(sorted(map(_digest, check.passed))) for check in failing},
    }
    return json.dumps(document, indent=1) + "\n"
