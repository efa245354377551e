"""`physicists-hermite`, `variance-as-std` and `other-parameters`: the rule is right for another law."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import gmpy2

from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import Misreading, misreadings
from uqverify.checks.quantities.rule.causes.scale import rescaled
from uqverify.checks.quantities.rule.causes.suspect import Finding, Suspect, reach
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exam import Exam, examine
from uqverify.checks.quantities.rule.fitting import Fit, fits, recipes_for
from uqverify.checks.quantities.rule.identify import CONVINCING, GLANCE, candidates, has_textbook_mass

_MOST_AXES = 6


def known_slip(suspect: Suspect) -> Iterator[Finding]:
    if not abs(suspect.data.mass) > suspect.data.mass_error:
        return
    for slip in misreadings(suspect.laws):
        if slip.code != "mirrored" and (exam := suspect.repaired(laws=slip.laws, free_mass=True)):
            # A slip with a code of its own says more than the same law does as `other-parameters`.
            causes = _causes(suspect, slip, exam)
            yield Finding(causes, 0.5 * (slip.code == "other-parameters") + 0.25 * (len(causes) - 1))


def fitted_law(suspect: Suspect) -> Iterator[Finding]:
    data, chosen = suspect.data, []
    if not abs(data.mass) > data.mass_error:
        return
    for axis, law in enumerate(suspect.laws):
        marginal = data.marginal(axis)
        options = [Fit(law, 0, 0, list)] * (len(suspect.laws) > 1) + list(fits(marginal, recipes_for(law)))
        if not options:
            return
        chosen.append(max(options, key=partial(_merit, marginal)))
    laws, used = [fit.law for fit in chosen], max(fit.moments for fit in chosen)
    nearby = [[*laws[:i], other, *laws[i + 1 :]] for i, fit in enumerate(chosen) for other in fit.nearby]
    # Symmetry gives an odd degree for nothing, so that counts only if the mass was not chosen freely too.
    # And only for two nodes, which can show no more: any symmetric rule has degree 3 for some uniform law.
    evidence = used + (
        1 if max(data.counts) <= 2 and (suspect.free_mass or has_textbook_mass(data, laws)) else 2
    )
    exam = suspect.repaired(laws=laws, free_mass=True, evidence=evidence)
    exam = exam or suspect.repaired(laws=laws, free_mass=True, evidence=evidence, nearby=nearby)
    if exam and used and tuple(laws) != suspect.laws:
        slip = Misreading(
            "other-parameters", tuple(laws), "Check the parameters that the rule was built with."
        )
        yield Finding(_causes(suspect, slip, exam), 1 + used)


def other_family(suspect: Suspect) -> Iterator[Finding]:
    """The rule is right for a law of another family, in one column or in several."""
    data, laws = suspect.data, list(suspect.laws)
    if not abs(data.mass) > data.mass_error or len(laws) > _MOST_AXES:
        return
    # Where only digits are lost, some family with more parameters would take up the errors.
    if suspect.exam.status(suspect.claim) != "fail":
        return
    nearby = []
    for axis, law in enumerate(suspect.laws):
        marginal = data.marginal(axis)
        own = examine(marginal, [law], free_mass=True, highest=GLANCE).degree
        found = candidates(marginal, whole=len(laws) == 1, glance=True)
        if found and found[0].score >= CONVINCING and found[0].degree > own + 1:
            laws[axis] = found[0].law
            nearby += [(axis, other) for other in found[0].nearby]
    if tuple(laws) == suspect.laws:
        return
    variants = [[*laws[:axis], other, *laws[axis + 1 :]] for axis, other in nearby]
    options: dict[str, Any] = {"laws": laws, "free_mass": True, "evidence": CONVINCING}
    if exam := suspect.repaired(**options) or suspect.repaired(**options, nearby=variants):
        slip = Misreading("other-parameters", tuple(laws), "Check the law that the rule was built for.")
        yield Finding(_causes(suspect, slip, exam), 4.5)


def _merit(marginal: RuleData, fit: Fit) -> tuple[float, int]:
    exam = examine(
        marginal, [fit.law], free_mass=True, highest=GLANCE, nearby=[[other] for other in fit.nearby]
    )
    return min(exam.sound, exam.degree) - fit.moments / 2, -fit.cost


def _causes(suspect: Suspect, slip: Misreading, exam: Exam) -> tuple[Cause, ...]:
    data = suspect.data
    wrong = [axis for axis, law in enumerate(suspect.laws) if slip.laws[axis] != law]
    message = f"The rule is exact {reach(exam)} for {slip.instead_of(suspect.laws)}"
    if len(wrong) < len(suspect.laws):
        message += f", in {' and '.join(map(suspect.column_name, wrong))} alone"
    cause = Cause(slip.code, f"{message}. {slip.advice}")
    physicists = slip.code == "physicists-hermite"
    # That slip's advice divides the weights by sqrt(pi) for each input that it befell.
    mass = gmpy2.sqrt(gmpy2.const_pi()) ** len(wrong)
    if suspect.free_mass or (physicists and _sums_to(data, mass)):
        return (cause,)
    if _sums_to(data, 1):
        remark = " Here the weights sum to 1 already." if physicists else ""
        return (replace(cause, message=cause.message + remark),)
    return cause, Cause("weight-scale", rescaled(data))


def _sums_to(data: RuleData, mass: Any) -> bool:
    return bool(abs(data.mass - mass) <= data.mass_error + 1e-12 * math.sqrt(len(data)) * mass)
