"""Coefficients from a sparse grid or from the user's own points: which way they were found, and its error."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress

from uqverify.checks.approximations.declared import AtOwnPoints, CoefficientMethod, DeclaredMethod
from uqverify.checks.assessment import Truth
from uqverify.checks.core.diagnosis import diagnose
from uqverify.checks.core.tolerances import VAGUE
from uqverify.checks.core.verdict import Cause, Check
from uqverify.checks.quantities.pce import causes
from uqverify.checks.quantities.pce.causes import CoefficientEvidence
from uqverify.checks.quantities.pce.target import Match, Target, term_name
from uqverify.errors import InputError
from uqverify.exact.polynomial import as_polynomial
from uqverify.exact.truth import exact_moments

Reading = tuple[str, list[Match]]
"""The kind of polynomials, and its readings with the best first."""

_SLIPS = (causes.other_scaling, causes.other_order, causes.common_factor, causes.reflection, causes.any_order)


def nearest_reading(
    method: DeclaredMethod, read: Callable[[CoefficientMethod], Reading], indexed: bool
) -> Reading:
    """That of the first way which gives the coefficients, or gives them but for a slip; or else the nearest."""
    readings: list[Reading] = []
    refusals = []
    for way in method.coefficients():
        try:
            reading = read(way)
        except InputError as refusal:
            # The other ways at the same points are mere variants of the first.
            if isinstance(method, AtOwnPoints) and not readings:
                raise
            refusals.append(refusal)
            continue
        if reading[1][0].passes:
            return reading
        readings.append(reading)
    if not readings:
        raise refusals[0]
    for reading in readings:
        best = reading[1][0]
        slips = _SLIPS if best.may_have_mean_of(best.target) else [causes.common_factor]
        if diagnose(CoefficientEvidence(reading[1], indexed), slips):
            return reading
    # A way that is right but for an entry or its last digits was the one used. Otherwise none is to be preferred.
    nearest = min(readings, key=lambda reading: (reading[1][0].failures, reading[1][0].misses))
    return nearest if nearest[1][0].failures <= 1 else readings[0]


def require_one_method(evidence: CoefficientEvidence, found: tuple[Cause, ...]) -> None:
    """Refuse to fail what may be right for a method that the declaration leaves open."""
    method, problem = evidence.declared, evidence.problem
    if method is None or any(cause.code != "unexplained" for cause in found):
        return
    if isinstance(method, AtOwnPoints):
        if method.points.weights is None and method.points.looks_like_grid(problem):
            raise InputError(
                "these are not the least-squares fit, and the points look like a grid without its weights. "
                "Add a column w of weights, or declare the grid instead."
            )
    elif problem.correlation:
        raise InputError(
            "what this grid finds depends on how the covariance is factorised, and yours may differ rightly. "
            "Give the points and weights, or leave out the level to compare with the true coefficients."
        )


def too_vague(target: Target, error: float) -> str | None:
    """Why coefficients with that allowance cannot be told from wrong ones, if they cannot."""
    size = target.std
    if size <= error:
        # The method may rightly see none of the variance.
        size = float(Truth(exact_moments(target.problem)).targets["std"]) or abs(target.mean)
    if not error > VAGUE * size > 0:
        return None
    reason = f"rounding and the digits of the points leave {error:.1e} in doubt in a coefficient"
    if target.condition is not None:
        reason += f", since the design matrix has the condition number {target.condition:.1e}"
    return f"{reason}. Give more digits, or use more points or fewer terms."


def aliasing_check(match: Match) -> list[Check]:
    """A check that passes, and names plain quadrature on a sparse grid."""
    if not (match.passes and match.target.method and match.target.method.is_aliased):
        return []
    message = (
        "This is no bug: they come by plain quadrature on the sparse grid. It does not keep all these polynomials "
        "orthogonal, so one term leaks into another however smooth the response is. Smolyak's sparse projection "
        "avoids that with the same points."
    )
    return [Check(name="method", status="pass", causes=(Cause("internal-aliasing", message),))]


def method_facts(match: Match) -> dict[str, object]:
    """The method, its conditioning, and how far what it gives is from the true coefficients."""
    target = match.target
    if target.method is None:
        return {}
    facts: dict[str, object] = {"method": target.method.words}
    if target.condition is not None:
        facts["condition number"] = f"{target.condition:.3g}"
    with suppress(InputError):
        truth = Target.of(target.problem, [match.degrees])
        errors = abs(target.at(match.degrees) - truth.at(match.degrees))
        doubts = [target.errors.get(i, 0.0) + truth.errors.get(i, 0.0) for i in match.indices]
        size = math.hypot(*truth.at(match.degrees))
        if all(errors <= doubts) or not size:
            words = f"at most {max(max(doubts), errors.max()):.1e} in orthonormal scaling"
        else:
            worst = term_name(target.problem, match.degrees[errors.argmax()])
            words = (
                f"{100 * math.hypot(*errors) / size:.3g}% of the norm of the true terms, and most in {worst}"
            )
        facts["method's error"] = words
    return facts


def regression_note(evidence: CoefficientEvidence, found: tuple[Cause, ...]) -> Iterator[str]:
    """What would settle a failure that a correct fit may have. One whose basis holds the response is exact."""
    best = evidence.best
    if evidence.declared or evidence.nodes or [cause.code for cause in found] != ["unexplained"]:
        return
    if as_polynomial(evidence.problem) and {i for i, c in best.target.values.items() if c} <= set(
        best.indices
    ):
        yield (
            "These terms hold the whole response, so a correct least-squares fit would be exact. "
            "If they come from a projection on a sample or on other points, give those with --points."
        )
        return
    yield (
        "A correct regression also misses the true coefficients, by an amount that depends on its points. "
        "To settle it, give them with --points FILE (points= in Python)."
    )
