"""Proved probabilities that a response is at most some level.

The response becomes an event (`events`), which `solver` splits and reduces until one of the methods applies: CDFs at
thresholds (`one_input`), sums over atoms (`discrete`), convolution (`polynomial_sums`), inversion of a characteristic
function (`inversion`), an integral over shared inputs (`conditioning`), or the method for any two inputs (`plane`).
"""

from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, bits_for, enclose, settle
from uqverify.exact.budget import LEAST_DIGITS, Budget, BudgetSpentError
from uqverify.exact.expression import Response
from uqverify.exact.probability.discrete import is_summable
from uqverify.exact.probability.events import (
    ALWAYS,
    NEVER,
    Event,
    event_of,
    inequalities,
    inequality,
    zero_event,
)
from uqverify.exact.probability.ranges import is_never_zero, within_supports
from uqverify.exact.probability.results import Probability, as_ball, is_short, proved_digits
from uqverify.exact.probability.solver import EventSolver
from uqverify.exact.reductions import reduce_inputs
from uqverify.exact.reductions.shifts import without_shifts
from uqverify.exact.reductions.terms import used_laws


def enclose_probability(response: Response, level: Expr, digits: int, budget: Budget) -> arb | None:
    """A ball around P(response <= level), or None if none is proved. It may have fewer digits than were asked."""
    found = prove_probability(response, level, digits, budget)
    if found is None or isinstance(found, arb):
        return found
    return _settled(found, digits)


def prove_probability(response: Response, level: Expr, digits: int, budget: Budget) -> Probability | None:
    """P(response <= level) as a short closed form or as a ball, or None if too few digits are proved.

    Where the formula may be undefined, the ball holds the probability whatever values it is given there.
    """
    if response.problem.symbols:
        return None
    if not all(is_summable(law) if law.discrete else law.density_pieces() for law in response.laws.values()):
        return None
    solver = EventSolver(digits, budget)
    with ctx.workprec(bits_for(digits)):
        try:
            undefined = _probability_undefined(response, budget)
            if undefined is None:
                return None
            # The range of the whole may decide what those of its branches do not.
            event = within_supports(inequality(response.expr - level), response.laws)
            if event not in (ALWAYS, NEVER):
                event = event_of(response.expr - level)
            found = _probability(event, response, solver)
        except BudgetSpentError:
            return None
        if found is not None and not undefined.is_zero():
            # Exclusive cases may each count the points at which their conditions are undefined.
            found = as_ball(found) + arb(0, max(1, len(inequalities(event))) * undefined.abs_upper())
        if found is None or proved_digits(found) < min(digits, LEAST_DIGITS):
            return None
    return found if isinstance(found, arb) or is_short([found]) else _settled(found, digits)


def _settled(constant: Expr, digits: int) -> arb:
    """A ball with the digits, however much the constant's terms cancel."""
    return settle(lambda: [enclose(constant)], 4 * digits + 4)[0]


def _probability(event: Event, response: Response, solver: EventSolver) -> Probability | None:
    laws = used_laws(event, response.laws)
    if any(len(response.groups[x] & laws.keys()) > 1 for x in laws):
        if (independent := reduce_inputs(event, response)) is None:
            return None
        event, laws = independent
    return solver.probability(*without_shifts(event, laws))


def _probability_undefined(response: Response, budget: Budget) -> arb | None:
    """A bound on the probability that a domain edge is crossed or a divisor is zero, if that is small."""
    events = [event_of(edge.margin, strict=True) for edge in response.edges]
    events += [
        zero_event(divisor, lambda part: is_never_zero(part, response.laws)) for divisor in response.divisors
    ]
    solver, bound = EventSolver(LEAST_DIGITS, budget), arb(0)
    for event in events:
        if (found := _probability(event, response, solver)) is None:
            return None
        bound += as_ball(found)
        if not bound < arb(10) ** -LEAST_DIGITS:
            return None
    return bound
