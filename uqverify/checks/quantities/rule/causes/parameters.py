"""`physicists-hermite`, `variance-as-std` and `other-parameters`: the rule is right for another law."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import gmpy2

from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import Misreading, misreadings
from uqverify.checks.quantities.rule.causes.evidence import Finding, RuleEvidence, reach
from uqverify.checks.quantities.rule.causes.scale import rescaled
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import Exactness, find_exactness
from uqverify.checks.quantities.rule.fitting import Fit, fits, recipes_for
from uqverify.checks.quantities.rule.identify import (
    CONVINCING,
    SCREENING_DEGREE,
    candidates,
    has_textbook_mass,
)

_MOST_AXES = 6


def misread_parameters(evidence: RuleEvidence) -> Iterator[Finding]:
    if not abs(evidence.data.mass) > evidence.data.mass_error:
        return
    for slip in misreadings(evidence.laws):
        if slip.code != "mirrored" and (exactness := evidence.repaired(laws=slip.laws, free_mass=True)):
            # A slip with a code of its own says more than the same law does as `other-parameters`.
            causes = _causes(evidence, slip, exactness)
            yield Finding(causes, 0.5 * (slip.code == "other-parameters") + 0.25 * (len(causes) - 1))


def fitted_law(evidence: RuleEvidence) -> Iterator[Finding]:
    data, chosen = evidence.data, []
    if not abs(data.mass) > data.mass_error:
        return
    for axis, law in enumerate(evidence.laws):
        marginal = data.marginal(axis)
        options = [Fit(law, 0, 0, list)] * (len(evidence.laws) > 1) + list(fits(marginal, recipes_for(law)))
        if not options:
            return
        chosen.append(max(options, key=partial(_merit, marginal)))
    laws, used = [fit.law for fit in chosen], max(fit.moments for fit in chosen)
    nearby = [[*laws[:i], other, *laws[i + 1 :]] for i, fit in enumerate(chosen) for other in fit.nearby]
    # Symmetry gives an odd degree for nothing, so that counts only if the mass was not chosen freely too.
    # And only for two nodes, which can show no more: any symmetric rule has degree 3 for some uniform law.
    least_degree = used + (
        1 if max(data.counts) <= 2 and (evidence.free_mass or has_textbook_mass(data, laws)) else 2
    )
    exactness = evidence.repaired(laws=laws, free_mass=True, least_degree=least_degree)
    exactness = exactness or evidence.repaired(
        laws=laws, free_mass=True, least_degree=least_degree, nearby=nearby
    )
    if exactness and used and tuple(laws) != evidence.laws:
        slip = Misreading(
            "other-parameters", tuple(laws), "Check the parameters that the rule was built with."
        )
        yield Finding(_causes(evidence, slip, exactness), 1 + used)


def other_family(evidence: RuleEvidence) -> Iterator[Finding]:
    """The rule is right for a law of another family, in one column or in several."""
    data, laws = evidence.data, list(evidence.laws)
    if not abs(data.mass) > data.mass_error or len(laws) > _MOST_AXES:
        return
    # Where only digits are lost, some family with more parameters would take up the errors.
    if evidence.exactness.status(evidence.claim) != "fail":
        return
    nearby = []
    for axis, law in enumerate(evidence.laws):
        marginal = data.marginal(axis)
        own = find_exactness(marginal, [law], free_mass=True, highest=SCREENING_DEGREE).degree
        found = candidates(marginal, whole=len(laws) == 1, screening=True)
        if found and found[0].score >= CONVINCING and found[0].degree > own + 1:
            laws[axis] = found[0].law
            nearby += [(axis, other) for other in found[0].nearby]
    if tuple(laws) == evidence.laws:
        return
    variants = [[*laws[:axis], other, *laws[axis + 1 :]] for axis, other in nearby]
    options: dict[str, Any] = {"laws": laws, "free_mass": True, "least_degree": CONVINCING}
    if exactness := evidence.repaired(**options) or evidence.repaired(**options, nearby=variants):
        slip = Misreading("other-parameters", tuple(laws), "Check the law that the rule was built for.")
        yield Finding(_causes(evidence, slip, exactness), 4.5)


def _merit(marginal: RuleData, fit: Fit) -> tuple[float, int]:
    exactness = find_exactness(
        marginal,
        [fit.law],
        free_mass=True,
        highest=SCREENING_DEGREE,
        nearby=[[other] for other in fit.nearby],
    )
    return min(exactness.degree_within_rounding, exactness.degree) - fit.moments / 2, -fit.cost


def _causes(evidence: RuleEvidence, slip: Misreading, exactness: Exactness) -> tuple[Cause, ...]:
    data = evidence.data
    wrong = [axis for axis, law in enumerate(evidence.laws) if slip.laws[axis] != law]
    message = f"The rule is exact {reach(exactness)} for {slip.instead_of(evidence.laws)}"
    if len(wrong) < len(evidence.laws):
        message += f", in {' and '.join(map(evidence.column_name, wrong))} alone"
    cause = Cause(slip.code, f"{message}. {slip.advice}")
    physicists = slip.code == "physicists-hermite"
    # That slip's advice divides the weights by sqrt(pi) for each input that it befell.
    mass = gmpy2.sqrt(gmpy2.const_pi()) ** len(wrong)
    if evidence.free_mass or (physicists and _sums_to(data, mass)):
        return (cause,)
    if _sums_to(data, 1):
        remark = " Here the weights sum to 1 already." if physicists else ""
        return (replace(cause, message=cause.message + remark),)
    return cause, Cause("weight-scale", rescaled(data))


def _sums_to(data: RuleData, mass: Any) -> bool:
    return bool(abs(data.mass - mass) <= data.mass_error + 1e-12 * math.sqrt(len(data)) * mass)
