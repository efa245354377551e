"""For other people's test suites: the audit as pytest tests, and Hypothesis strategies with known answers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from uqverify.checks.protocol.strategies import laws, polynomials, problems, specs
from uqverify.conformance.audit import audit
from uqverify.conformance.baseline import check_name
from uqverify.conformance.cases import selection
from uqverify.conformance.findings import NothingCheckedError
from uqverify.conformance.subjects.launch import Subject
from uqverify.conformance.tasks import TASKS
from uqverify.public import guarded, publish
from uqverify.report.junit import check_details
from uqverify.report.layout import printable

__all__ = ["audit_test", "laws", "parametrize_with_checks", "polynomials", "problems", "specs"]


@dataclass(frozen=True)
class SubjectCheck:
    """Calling it audits one task for one family. A failure that the baseline has is an expected one."""

    task: str
    family: str
    strict: bool = field(repr=False)
    options: dict[str, Any] = field(repr=False)

    def __call__(self) -> None:
        import pytest

        try:
            found = guarded(audit)(tasks=self.task, families=self.family, **self.options)
        except NothingCheckedError:
            pytest.skip("unsupported")
        check = next(check for check in found.checks if check.family == self.family)
        if check.status in ("fail", "error") or (self.strict and check.status == "degraded"):
            pytest.fail(printable(check_details(found, check)), pytrace=False)
        if any(failure.known for failure in check.failures):
            pytest.xfail("the baseline has its failures")


def parametrize_with_checks(
    subject: Any = None,
    *,
    tasks: str | Iterable[str] | None = None,
    families: str | Iterable[str] | None = None,
    strict: bool = False,
    **options: Any,
) -> Any:
    """A mark that gives a test each `check` in turn. The other options are those of `audit`."""
    import pytest

    # A misspelt subject is refused once, and not in every test.
    Subject.of(subject, options.get("command"))
    tasks, families = selection(tasks, families)
    checks = [
        SubjectCheck(task, family, strict, {"subject": subject} | options)
        for task in tasks
        for family in families
        if next(TASKS[task].fixed(family, False), None)
    ]
    return pytest.mark.parametrize(
        "check", checks, ids=[check_name(c.task, c.family).replace(": ", "-") for c in checks]
    )


def audit_test(subject: Any = None, **options: Any) -> Callable[[SubjectCheck], None]:
    """The whole test in one line: `test_conformance = audit_test("mylibrary.uq:Subject")`."""

    def test(check: SubjectCheck) -> None:
        check()

    marked: Callable[[SubjectCheck], None] = parametrize_with_checks(subject, **options)(test)
    return marked


publish(globals(), __name__)
