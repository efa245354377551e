"""The route for sums of products whose factors have known integrals, in exact arithmetic."""

from contextlib import suppress

from uqverify.exact.closed.form import NO_CLOSED_FORM
from uqverify.exact.moments import ByOrder, exact_orders
from uqverify.exact.routes.questions import MomentsQuestion, SobolQuestion
from uqverify.exact.routes.route import Route
from uqverify.exact.sobol import SobolIndex, sobol_calculation

ROUTE = Route()


@ROUTE.answers(MomentsQuestion)
def moments(question: MomentsQuestion, orders: list[int]) -> ByOrder:
    if question.polynomial:
        return {}
    found: ByOrder = {}
    for form in question.closed_forms():
        found |= exact_orders(question.problem, form.moments, orders, question.digits, NO_CLOSED_FORM)
        orders = [n for n in orders if n not in found]
        if not orders:
            break
    return found


@ROUTE.answers(SobolQuestion)
def sobol(question: SobolQuestion, _: list[str]) -> dict[str, SobolIndex]:
    if question.polynomial:
        return {}
    for form in question.closed_forms():
        with suppress(*NO_CLOSED_FORM):
            if found := sobol_calculation(question.problem, form.shares, question.digits).exact():
                return found
    return {}
