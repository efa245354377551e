"""The route for smooth responses of bounded inputs, by Gauss rules in balls whose error is bounded."""

from contextlib import suppress
from typing import Any

from flint import arb, ctx

from uqverify.arithmetic.balls import bits_for
from uqverify.arithmetic.value import Value
from uqverify.errors import InputError
from uqverify.exact.budget import BudgetSpentError
from uqverify.exact.moments import ByOrder, labelled_orders
from uqverify.exact.routes.questions import (
    TERMS,
    CoefficientsQuestion,
    MomentsQuestion,
    Question,
    SobolQuestion,
)
from uqverify.exact.routes.route import Route
from uqverify.exact.smooth.bounds import Bounds
from uqverify.exact.smooth.coefficients import enclose_coefficients
from uqverify.exact.smooth.gauss import NoRuleError, NotSmoothError
from uqverify.exact.smooth.indices import enclose_shares
from uqverify.exact.smooth.moments import enclose_moments
from uqverify.exact.smooth.planning import SmoothResponse
from uqverify.exact.sobol import KINDS, SobolIndex, sobol_calculation
from uqverify.polynomials.indices import Index, sparse

ROUTE = Route()

_DECLINED = (NotSmoothError, NoRuleError, BudgetSpentError, InputError)
"""A law raises `InputError` if it lacks a moment, or if one would pass a limit."""


def _response(question: Question[Any, Any], power: int) -> SmoothResponse:
    return SmoothResponse(question.response, question.existence.is_real, power, Bounds(question.budget()))


@ROUTE.answers(MomentsQuestion)
def moments(question: MomentsQuestion, orders: list[int]) -> ByOrder:
    with suppress(*_DECLINED), ctx.workprec(bits_for(question.digits)):
        highest = orders[-1]
        table = _response(question, highest).proved(
            lambda own: enclose_moments(own, highest, question.digits)
        )
        return labelled_orders(question.problem, table, orders, question.digits)
    return {}


@ROUTE.answers(SobolQuestion)
def sobol(question: SobolQuestion, _: list[str]) -> dict[str, SobolIndex]:
    with suppress(*_DECLINED), ctx.workprec(bits_for(question.digits)):
        shares = _response(question, 2).proved(lambda own: enclose_shares(own, question.digits))
        indices = sobol_calculation(question.problem, lambda _: shares, question.digits).label(shares)
        for axis, name in enumerate(question.problem.names):
            if not isinstance(shares["total", axis], arb):
                # The response does not use this input.
                indices[name] = SobolIndex(dict.fromkeys(KINDS, Value.of(0)))
        return indices
    return {}


@ROUTE.answers(CoefficientsQuestion)
def coefficients(question: CoefficientsQuestion, _: list[str]) -> dict[str, dict[Index, Value]]:
    if not question.is_in_own_polynomials:
        return {}
    with suppress(*_DECLINED), ctx.workprec(bits_for(question.digits)):
        response = _response(question, 2)
        degrees = question.basis.degrees() if question.basis else question.degrees
        assert degrees is not None
        response.bounds.budget.spend(10 * len(degrees) + degrees.size / 10)
        indices = [sparse(row) for row in degrees.tolist()]
        found = response.proved(
            lambda own: enclose_coefficients(own, indices, question.scaling, question.digits)
        )
        return {TERMS: {index: Value.of(ball, question.digits) for index, ball in found.items()}}
    return {}
