"""One observed number beside the right one, and its grade. `verify`, `check` and `audit` all judge by this."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import DEGRADED, GUESS_ROUNDING, TINY, VAGUE, kept_digits
from uqverify.checks.core.verdict import SEVERITY, Status

BEYOND_FLOAT64 = (
    "float64 cannot carry it: its powers overflow, or rounding alone may be as large as the value"
)


def grade(error: float, allowance: float, scale: float) -> Status:
    """`pass` within the allowance, `degraded` within `DEGRADED` times the scale, and else `fail`, as for a nan."""
    if error <= allowance:
        return "pass"
    if error <= DEGRADED * scale:
        return "degraded"
    return "fail"


@dataclass(frozen=True)
class Comparison:
    """One number that a code gave, beside what a correct code gives.

    Attributes
    ----------
    name
        What the number is, such as "the mean".
    observed
        The code's number. It is nan while only the right side is known.
    target
        The expected number as a double.
    allowance
        How far from the target a correct code may be.
    scale
        The size against which lost digits are counted. It is 0 only for a true zero that has no natural unit.
    rounding
        The part of the allowance that comes from the code's arithmetic, and not from how it printed the result.
    label
        Gives `expected`. A closed form can cost far more than the double, and few are ever shown.
    estimate_error
        The part of the allowance that is the target's own error, if the target is only estimated.
    """

    name: str
    observed: float
    target: float
    allowance: float
    scale: float
    rounding: float
    label: Callable[[], Value] = field(repr=False, compare=False)
    estimate_error: float = 0.0

    @classmethod
    def of(
        cls,
        name: str,
        observed: float,
        expected: Value,
        rounding: float,
        unit: float = 0.0,
        printing: float = 0.0,
    ) -> "Comparison":
        """Compare with a labelled value, allowing for that value's own error.

        Parameters
        ----------
        name, observed, rounding
            As in the class.
        expected
            What a correct code gives.
        unit
            The scale if the expected value is smaller, as the std is for a mean near zero.
        printing
            The error of the digits with which `observed` was written.
        """
        target = float(expected)
        scale = max(abs(target), unit)
        if scale == 0 and expected.decimal != "0":
            # The value underflows, so it is no larger than the rounding of any double.
            scale, rounding = TINY, max(rounding, TINY)
        allowance = rounding + printing + float(expected.error or 0)
        estimate_error = float(expected.error or 0) if expected.kind == "estimated" else 0.0
        return cls(name, observed, target, allowance, scale, rounding, lambda: expected, estimate_error)

    @classmethod
    def of_double(
        cls,
        name: str,
        observed: float,
        target: float,
        rounding: float,
        scale: float,
        label: Callable[[], Value],
    ) -> "Comparison":
        """Compare with the double of an exact number, which `label` labels only if it is to be shown."""
        return cls(name, observed, target, rounding, scale, rounding, label)

    @property
    def expected(self) -> Value:
        return self.label()

    @property
    def error(self) -> float:
        if not math.isfinite(self.observed):
            return math.inf
        return abs(self.observed - self.target)

    @property
    def relative_error(self) -> float:
        return _ratio(self.error, self.scale)

    @property
    def is_decidable(self) -> bool:
        """Whether float64 can tell a right number from a wrong one.

        It cannot if the value overflows, or if rounding may be as large as the value. A true zero is decidable:
        anything beyond its allowance is wrong.
        """
        return math.isfinite(self.allowance + self.scale) and not 0 < self.scale <= self.rounding

    @property
    def is_inconclusive(self) -> bool:
        """Whether it agrees with an estimate so vague that a wrong number would too. One outside it still fails."""
        return self.estimate_error > VAGUE * self.scale and self.error <= self.allowance

    @property
    def status(self) -> Status:
        if not self.is_decidable or self.is_inconclusive:
            return "skipped"
        return grade(self.error, self.allowance, self.scale)

    def is_given_by(self, value: float) -> bool:
        """Whether the observed number would pass, were `value` the right one. That confirms a mistake."""
        return math.isfinite(self.observed) and (
            abs(self.observed - value) <= self.allowance + GUESS_ROUNDING * abs(self.observed)
        )

    def observing(self, observed: float) -> "Comparison":
        return replace(self, observed=float(observed))

    def to_digits(self, digits: int) -> "Comparison":
        """The comparison for a code that means to keep only that many digits."""
        coarser, last_place = kept_digits(digits)
        allowance = self.allowance * coarser + abs(self.target) * last_place
        return replace(self, allowance=allowance, rounding=self.rounding * coarser)


def too_vague(expected: Value) -> str:
    """Why an inconclusive comparison is skipped."""
    return f"the truth is only estimated, as {expected.decimal} +- {expected.error}, which is too vague to decide"


def estimate_notes(expected: Mapping[str, Value]) -> list[str]:
    """A note on those of the right values, by name, that are only estimated."""
    errors = [f"{name} +- {value.error}" for name, value in expected.items() if value.kind == "estimated"]
    if not errors:
        return []
    return [f"The truth is only estimated ({', '.join(errors)}). The comparison allows for that error."]


def all_pass(comparisons: Iterable[Comparison]) -> bool:
    return all(comparison.status == "pass" for comparison in comparisons)


def worst_comparison(comparisons: Iterable[Comparison]) -> Comparison:
    """Of those with the worst status, the one that is furthest past its allowance."""
    return max(comparisons, key=lambda c: (SEVERITY.index(c.status), _ratio(c.error, c.allowance)))


def _ratio(error: float, size: float) -> float:
    if error == 0:
        return 0.0
    if size == 0:
        return math.inf
    return error / size
