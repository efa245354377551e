"""The checks of a file's figures, as they are gathered: each is judged, or is listed with the reason why not."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from decimal import Decimal

from uqverify.arithmetic.value import Value
from uqverify.checks.core.comparison import BEYOND_FLOAT64, Comparison, too_vague
from uqverify.checks.core.diagnosis import lost_digits, unexplained
from uqverify.checks.core.precision import half_unit
from uqverify.checks.core.tolerances import EPS, Uncertain
from uqverify.checks.core.verdict import FAULTS, Cause, Check, Judged, NumberCheck
from uqverify.errors import InputError

# With silent output, some tables have C++'s default of six digits, without the zeros at the end.
_STREAM_DIGITS = 6


def printed(text: str) -> Uncertain:
    """A number of a log, with the error of its digits."""
    number = Decimal(text)
    if not number.is_finite() or not number:
        return Uncertain(float(number), 0.0)
    error = half_unit(number)
    if "e" not in text.lower():
        error = min(error, 5 * 10.0 ** (number.adjusted() - _STREAM_DIGITS))
    return Uncertain(float(number), error + EPS * abs(float(number)))


@dataclass
class FigureChecks:
    """The checks so far.

    A `doubt` is a reason why a correct run may not give what is expected. Under one, a figure that agrees
    passes, and one that does not is listed as not judged.

    Attributes
    ----------
    rtol
        The user's own criterion.
    prefix
        What goes before each name: the response's, where there are several.
    sampled
        How many of the verdicts that were adopted may each be a false alarm.
    setup
        How many checks judged the run's laws, points or model, and not its results.
    differing
        How many figures did not agree, and were not judged for a doubt.
    """

    rtol: float | None = None
    prefix: str = ""
    checks: list[Check] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    facts: dict[str, object] = field(default_factory=dict)
    sampled: int = 0
    setup: int = 0
    differing: int = 0

    def extend_setup(self, checks: Iterable[Check]) -> None:
        """Add checks of what went into the run. They are no results, so they alone make no pass."""
        for check in checks:
            self.add(check)
            self.setup += check.status != "skipped"

    def add(self, check: Check, doubt: str | None = None) -> None:
        if doubt and check.status in FAULTS and self.rtol is None:
            self.differing += 1
            check = replace(check, status="skipped", causes=(), reason=f"not judged, as {doubt}")
        self.checks.append(replace(check, name=self.prefix + check.name))

    def skip(self, name: str, reason: str) -> None:
        self.add(Check(name=name, status="skipped", reason=f"not judged, as {reason}"))

    def note(self, note: str) -> None:
        self.notes.append(self.prefix + note)

    def compare(
        self,
        name: str,
        text: str,
        right: Uncertain,
        unit: float,
        source: str,
        doubt: str | None = None,
        slack: float = 0.0,
    ) -> None:
        """Judge a figure against a value that was computed in float64.

        `source` says what that value is, and `slack` how much further from it a correct run may be.
        """
        seen, value = printed(text), float(right.value)
        if not math.isfinite(value + float(right.error)):
            self.skip(name, f"{source} has no finite value")
            return
        expected = Value.estimate(value, float(right.error))
        comparison = Comparison.of(name, seen.value, expected, 0.0, unit, seen.error + slack).within(
            self.rtol
        )
        check = NumberCheck(
            name=name,
            status=comparison.status,
            observed=seen.value,
            expected=expected,
            allowance=comparison.allowance,
        )
        if check.status == "skipped":
            check = replace(check, reason=too_vague(expected) if comparison.is_decidable else BEYOND_FLOAT64)
        elif not math.isfinite(seen.value):
            check = replace(check, causes=(Cause("non-finite", f"The {name} is {text}."),))
        elif check.status == "degraded":
            check = replace(check, causes=(lost_digits(comparison, "The", "Look for rounded data."),))
        elif check.status == "fail":
            check = replace(check, causes=unexplained(f"Not every figure is {source}."))
        self.add(check, doubt)

    def adopt(
        self, name: str, judge: Callable[[], Judged], naming: str = "{}", doubt: str | None = None
    ) -> None:
        """Take over another check's verdict on the figures called `name`, with each check renamed by `naming`.

        If that check refuses, its reason is why they are not judged.
        """
        try:
            verdict = judge()
        except InputError as refusal:
            self.skip(name, f"their check refuses: {refusal}")
            return
        for check in verdict.checks:
            self.add(replace(check, name=naming.replace("{}", check.name)), doubt)
        if not (doubt and verdict.status != "pass"):
            for note in verdict.notes:
                self.note(note)
        facts = getattr(verdict, "facts", {})
        self.sampled += any("alarm" in label for label in facts)
        for label, fact in facts.items():
            if label.endswith("own error"):
                self.note(f"{label} at the {name}: {fact}")
            elif label.startswith("detectable"):
                # Of several levels, the least sharp is shown.
                earlier = self.facts.get(self.prefix + label)
                if not (isinstance(earlier, float) and isinstance(fact, float) and earlier > fact):
                    self.facts[self.prefix + label] = fact
