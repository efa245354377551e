"""The route that proves that a quantity does not exist. It comes first, so that no other gives it a value."""

from uqverify import limits
from uqverify.arithmetic.value import Value
from uqverify.errors import InputError, NotPolynomialError
from uqverify.exact.moments import ByOrder, undefined_order
from uqverify.exact.numeric.regions import conditional_statistics
from uqverify.exact.polynomial import expand
from uqverify.exact.routes.questions import CoefficientsQuestion, MomentsQuestion, SobolQuestion
from uqverify.exact.routes.route import Route
from uqverify.exact.sobol import SobolIndex, undefined_indices
from uqverify.polynomials.indices import Index

ROUTE = Route()


@ROUTE.answers(MomentsQuestion)
def moments(question: MomentsQuestion, orders: list[int]) -> ByOrder:
    if question.polynomial:
        return {}
    limits.require(
        "moment_degree", orders[-1] ** 2, "the square of the order, for a response that is no polynomial"
    )
    return {n: undefined_order(n, why) for n in orders if (why := question.existence.obstacle(n))}


@ROUTE.answers(SobolQuestion)
def sobol(question: SobolQuestion, _: list[str]) -> dict[str, SobolIndex]:
    is_polynomial = question.polynomial is not None
    if question.problem.correlation:
        return undefined_indices(question.problem, "Sobol indices need independent inputs")
    if not is_polynomial and (obstacle := question.existence.obstacle(2)):
        return undefined_indices(question.problem, f"there is no variance: {obstacle}")
    return {}


@ROUTE.answers(CoefficientsQuestion)
def coefficients(question: CoefficientsQuestion, _: list[str]) -> dict[str, dict[Index, Value]]:
    """An expansion that does not exist is refused, since it has no terms to call undefined."""
    try:
        expand(question.problem)
    except NotPolynomialError as error:
        if question.basis is None and question.degrees is None:
            raise NotPolynomialError(f"{error} Its expansion has no end, so give an order.") from None
        if obstacle := question.existence.obstacle(1):
            ignored = question.ignore_remote_poles and conditional_statistics(
                question.response, question.existence
            )
            if not ignored:
                raise InputError(f"the response has no expansion: {obstacle}.") from None
    return {}
