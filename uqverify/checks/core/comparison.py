"""One observed number beside the right one, and its grade. `verify`, `check` and `audit` all judge by this."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import DEGRADED, EPS, GUESS_ROUNDING, TINY, VAGUE, kept_digits
from uqverify.checks.core.verdict import SEVERITY, Status
from uqverify.errors import InputError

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
    is_sharp
        Whether all that is beyond the allowance fails, as under the user's own criterion.
    """

    name: str
    observed: float
    target: float
    allowance: float
    scale: float
    rounding: float
    label: Callable[[], Value] = field(repr=False, compare=False)
    estimate_error: float = 0.0
    is_sharp: bool = False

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
        allowance = rounding + printing + expected.uncertainty
        estimate_error = expected.uncertainty if expected.kind == "estimated" else 0.0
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
        return grade(self.error, self.allowance, 0.0 if self.is_sharp else self.scale)

    def is_given_by(self, value: float) -> bool:
        """Whether the observed number would pass, were `value` the right one. That confirms a mistake."""
        return math.isfinite(self.observed) and (
            abs(self.observed - value) <= self.allowance + GUESS_ROUNDING * abs(self.observed)
        )

    def observing(self, observed: float) -> "Comparison":
        return replace(self, observed=float(observed))

    def within(self, rtol: float | None) -> "Comparison":
        """The comparison by the user's own criterion, if there is one. It passes or fails, and is never degraded.

        `rtol` is relative to the expected value, or to the natural unit where that value cannot be told from 0.
        The error of an estimated truth is still allowed for.
        """
        if rtol is None:
            return self
        size = abs(self.target) if abs(self.target) > self.estimate_error else self.scale
        # A number exactly at the limit, such as 1.1 for 1 within 0.1, must not fail by how it rounds to a double.
        allowance = relative_tolerance(rtol) * size * (1 + EPS) + EPS * abs(self.target) + self.estimate_error
        return replace(self, allowance=allowance, rounding=0.0, is_sharp=True)

    def to_digits(self, digits: int) -> "Comparison":
        """The comparison for a code that means to keep only that many digits."""
        coarser, last_place = kept_digits(digits)
        allowance = self.allowance * coarser + abs(self.target) * last_place
        return replace(self, allowance=allowance, rounding=self.rounding * coarser)


def relative_tolerance(rtol: float) -> float:
    """The user's `rtol` as a float, or a refusal."""
    if not 0 < float(rtol) < math.inf:
        raise InputError(f"rtol must be a positive number, such as 0.01 for 1%, not {rtol}.")
    return float(rtol)


def own_criterion(rtol: float) -> str:
    """The note by which a report says that `Comparison.within` judged it."""
    return (
        f"Judged by your own criterion, a relative tolerance of {relative_tolerance(rtol):g}, "
        "in place of what a correct code is allowed."
    )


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
