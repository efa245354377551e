"""For other people's test suites: the audit as pytest tests, and Hypothesis strategies with known answers."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from uqverify.checks.protocol.strategies import laws, polynomials, problems, specs
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.audit import audit
from uqverify.conformance.cases import selection
from uqverify.conformance.findings import NothingCheckedError, is_failed, require_one_bar
from uqverify.conformance.subjects.launch import Subject
from uqverify.public import guarded, publish
from uqverify.report.junit import check_details
from uqverify.report.layout import printable

__all__ = ["audit_test", "laws", "parametrize_with_checks", "polynomials", "problems", "specs"]


@dataclass(frozen=True)
class SubjectCheck:
    """One pytest test: calling it audits one task for one family. A failure in the baseline is an `xfail`."""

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
        check = next((check for check in found.checks if check.family == self.family), None)
        if check is None:
            pytest.skip("unsupported")
        if is_failed(found, check, self.strict) or not found.complete:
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
    """A pytest mark that runs a test once for each task and family of the audit.

    The test takes an argument `check`, and calls it. What the subject does not offer is skipped.

    Parameters
    ----------
    subject : str or object, optional
        The code under test, as in `uqverify.audit`. A program is given as the option `command`.
    tasks, families : str or iterable of str, optional
        Those to make tests for. By default, all.
    strict : bool
        Fail a check that only loses digits, too.
    **options
        The other options of `uqverify.audit`, such as `baseline`, `fail_on` and `max_nodes`.

    Returns
    -------
    pytest.MarkDecorator

    Examples
    --------
    >>> @parametrize_with_checks("numpy", tasks="gauss_rule", families=["normal", "uniform"])
    ... def test_rules(check):
    ...     check()
    >>> test_rules.pytestmark[0].kwargs["ids"]
    ['gauss_rule-normal', 'gauss_rule-uniform']
    """
    import pytest

    # A misspelt subject is refused once, and not in every test.
    Subject.of(subject, options.get("command"), options.get("python"))
    require_one_bar(strict, options.get("fail_on"))
    tasks, families = selection(tasks, families)
    checks = [
        SubjectCheck(task, family, strict, {"subject": subject} | options)
        for task in tasks
        for family in families
        if next(audit_tasks()[task].fixed(family, False), None)
    ]
    return pytest.mark.parametrize("check", checks, ids=[f"{check.task}-{check.family}" for check in checks])


def audit_test(subject: Any = None, **options: Any) -> Callable[[SubjectCheck], None]:
    """The audit as a pytest test, to be assigned to a name that starts with `test_`.

    Parameters
    ----------
    subject : str or object, optional
        The code under test, as in `uqverify.audit`.
    **options
        Those of `parametrize_with_checks`.

    Returns
    -------
    function
        A test that pytest runs once for each task and family.

    Examples
    --------
    >>> test_conformance = audit_test("numpy", tasks="gauss_rule", families="normal")
    >>> test_conformance.pytestmark[0].kwargs["ids"]
    ['gauss_rule-normal']
    """

    def test(check: SubjectCheck) -> None:
        check()

    marked: Callable[[SubjectCheck], None] = parametrize_with_checks(subject, **options)(test)
    return marked


publish(globals(), __name__)
