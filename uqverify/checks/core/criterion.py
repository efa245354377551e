"""A finished check, judged again by the user's own tolerance."""

from dataclasses import replace

from uqverify.checks.core.comparison import Comparison, too_vague
from uqverify.checks.core.diagnosis import unexplained
from uqverify.checks.core.verdict import NumberCheck


def by_own_criterion(check: NumberCheck, unit: float, rtol: float) -> NumberCheck:
    """The check passes or fails by `rtol` alone. `unit` stands for an expected value of 0.

    A failure keeps the causes that were confirmed to a correct code's allowance, since many mistakes would fit
    a loose tolerance by chance.
    """
    comparison = Comparison.of(check.name, check.observed, check.expected, 0.0, unit).within(rtol)
    if not comparison.is_decidable:
        return check
    check = replace(check, status=comparison.status, allowance=comparison.allowance, reason=None)
    if comparison.is_inconclusive:
        return replace(check, causes=(), reason=too_vague(check.expected))
    if check.status == "pass":
        return replace(check, causes=())
    message = f"Your {check.name} is outside your own tolerance, though a correct code may give it."
    return replace(check, causes=check.causes or unexplained(message))
