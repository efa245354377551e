"""The measure of a rule that was given no laws: a law for each column of nodes."""

from dataclasses import dataclass, field

from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.degree_errors import Nearby
from uqverify.checks.quantities.rule.exactness import find_exactness
from uqverify.checks.quantities.rule.identify import CONVINCING, SCREENING_DEGREE, Candidate, candidates
from uqverify.errors import InputError
from uqverify.model.laws.base import Law


@dataclass(frozen=True)
class InputLaws:
    """The laws of the inputs. If they were fitted to the rule, others that are `nearby` fit it as well."""

    laws: tuple[Law, ...]
    nearby: Nearby = ()
    notes: list[str] = field(default_factory=list)


def identify_measure(data: RuleData, hint: tuple[Law, ...]) -> InputLaws:
    """The law that best fits each marginal rule. `hint` has the laws of a larger rule in the same file."""
    dimension = len(data.axes)
    ranked = [candidates(data.marginal(axis), whole=dimension == 1) for axis in range(dimension)]
    if len(hint) == dimension and _serves_as_well(hint, data, ranked):
        return InputLaws(hint)
    if [] in ranked:
        which = f" in node column {ranked.index([]) + 1}" if dimension > 1 else ""
        raise InputError(
            f"no family of laws fits the rule{which} well enough to identify it. Name one with --input."
        )
    best = [found[0] for found in ranked]
    laws = tuple(candidate.law for candidate in best)
    nearby = [
        (*laws[:axis], law, *laws[axis + 1 :]) for axis in range(dimension) for law in best[axis].nearby
    ]
    return InputLaws(laws, nearby, _rival_note(ranked[0]) if dimension == 1 else [])


def _serves_as_well(hint: tuple[Law, ...], data: RuleData, ranked: list[list[Candidate]]) -> bool:
    """A fitted law has the advantage of two degrees, since two moments were chosen to suit it."""
    own_degree = min(found[0].degree if found else -1 for found in ranked)
    if own_degree < CONVINCING:
        return True
    if own_degree >= SCREENING_DEGREE:
        return False
    return find_exactness(data, hint, free_mass=True, highest=SCREENING_DEGREE).degree >= own_degree - 2


def _rival_note(ranked: list[Candidate]) -> list[str]:
    best = ranked[0]
    if best.degree < SCREENING_DEGREE:
        for other in ranked:
            if other.law.classical != best.law.classical and other.degree >= best.degree:
                return [f"{other.law} fits it as well: so few nodes do not fix the law."]
    return []
