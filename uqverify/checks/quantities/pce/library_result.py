"""An expansion as a library's own object holds it. Unlike a bare list, it leaves no doubt about its basis."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import DIGITS
from uqverify.checks.approximations.declared import AtOwnPoints
from uqverify.checks.core.tolerances import EPS, fit_spread
from uqverify.checks.core.verdict import Cause
from uqverify.checks.quantities.pce.target import Observed
from uqverify.polynomials.floats import Degrees

if TYPE_CHECKING:
    from uqverify.checks.quantities.pce.check import PCEVerdict

_VAGUE_CAUSES = ("unexplained", "low-precision", "single-entry")


@dataclass(frozen=True, eq=False)
class LibraryResult:
    """Orthonormal coefficients on the problem's axes.

    Attributes
    ----------
    polynomials
        "own", "askey" or "hermite".
    method
        The fit or the projection that the object says it came from.
    rounding
        What the object's form may add to the error of any coefficient.
    allowed
        As much of that as a correct result may have.
    cause
        What to say of errors that are beyond `allowed` and within `rounding`.
    """

    values: Floats
    degrees: Degrees
    polynomials: str = "own"
    method: AtOwnPoints | None = None
    rounding: float = 0.0
    allowed: float = 0.0
    cause: Cause | None = None
    notes: tuple[str, ...] = ()

    def observed(self) -> Observed:
        errors = self.allowed + EPS * abs(self.values)
        return Observed(self.values, errors, DIGITS, 0.0, fit_spread(DIGITS), is_on_our_axes=True)

    def annotated(self, verdict: "PCEVerdict") -> "PCEVerdict":
        """The verdict with our notes, and with the form's rounding as the cause if that covers every error."""
        coefficients, *others = verdict.checks
        errors = [abs(term.observed - float(term.expected)) - term.allowance for term in verdict.terms]
        if coefficients.status != "pass" and self.cause and max(errors) <= self.rounding:
            causes = tuple(cause for cause in coefficients.causes if cause.code not in _VAGUE_CAUSES)
            coefficients = replace(coefficients, causes=causes or (self.cause,))
        return replace(
            verdict, checks=(coefficients, *others), notes=(*self.notes, *verdict.notes), precision=DIGITS
        )
