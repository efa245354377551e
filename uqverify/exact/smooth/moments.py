"""Certified moments of a smooth response."""

from contextlib import suppress

from flint import arb, ctx

from uqverify.arithmetic.numbers import ONE
from uqverify.exact.budget import BudgetSpentError
from uqverify.exact.oracle import MomentTable, centred
from uqverify.exact.smooth.cubature import Cubature, Task
from uqverify.exact.smooth.gauss import NotSmoothError, moments_of_constant, moments_of_sum
from uqverify.exact.smooth.grouping import Grouper
from uqverify.exact.smooth.planning import GOOD_DIGITS, Schedule, SmoothResponse, is_proved, schedule

_SHARE_FOR_THE_VARIANCE = 0.7
_GAIN_OF_LOWER_ORDERS = 2
"""Rules for the fourth moment give the variance about this many more digits."""


def enclose_moments(response: SmoothResponse, order: int, digits: int) -> MomentTable:
    """The moments up to `order`, or as far as they are proved. Where the budget is short, the variance comes first."""

    def planned(highest: int, share: float = 1.0) -> Schedule:
        def tasks(grouper: Grouper) -> list[Task]:
            cubature = Cubature(grouper.grouped(response.terms), response.bounds, highest)
            return [(cubature, cubature.sum.work(highest))]

        return schedule(response, tasks, digits, share)

    if order <= 2:
        return _evaluated(response, planned(order))
    together = None
    with suppress(NotSmoothError):
        together = planned(order)
    if together and together.digits >= min(digits, GOOD_DIGITS):
        return _evaluated(response, together)
    alone = planned(2, _SHARE_FOR_THE_VARIANCE)
    if together and together.digits + _GAIN_OF_LOWER_ORDERS >= alone.digits:
        # Planning for the variance has used some of the budget, so `together` may cost too much.
        with suppress(NotSmoothError):
            return _evaluated(response, planned(order))
    low = _evaluated(response, alone)
    if len(low.raw) > 2:
        with suppress(NotSmoothError, BudgetSpentError):
            high = _evaluated(response, planned(order))
            return MomentTable(low.raw + high.raw[3:], low.central + high.central[3:])
    return low


def _evaluated(response: SmoothResponse, plan: Schedule) -> MomentTable:
    ((cubature, _),), (counts,) = plan.tasks, plan.counts
    order, centre = cubature.power, cubature.centre
    response.bounds.budget.spend(plan.cost)
    with ctx.workprec(plan.precision()):
        by_rules = cubature.sum.moments(cubature.grid(counts), order)
        about_centre = moments_of_sum(by_rules, moments_of_constant(-centre, order))
        for k in range(1, order + 1):
            about_centre[k] += cubature.error(counts, k)
        raw = moments_of_sum(about_centre, moments_of_constant(centre, order))
        central = centred(about_centre)
        proved = 0
        if is_proved(raw[1], raw[1].abs_lower().max(arb(plan.log_std).exp())):
            proved = 1
            while proved < order and is_proved(
                central[proved + 1], central[2].lower().sqrt() ** (proved + 1)
            ):
                proved += 1
    return MomentTable([ONE, *raw[1 : proved + 1]], central[: proved + 1])
