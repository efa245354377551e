"""The route for polynomial responses, in exact arithmetic. It leaves what has only a long closed form."""

from uqverify.arithmetic.value import Value
from uqverify.exact.moments import ByOrder, exact_orders, polynomial_moments
from uqverify.exact.oracle import Scheme
from uqverify.exact.pce import coefficient_calculation
from uqverify.exact.routes.questions import TERMS, CoefficientsQuestion, MomentsQuestion, SobolQuestion
from uqverify.exact.routes.route import Route
from uqverify.exact.sobol import SobolIndex, polynomial_shares, sobol_calculation
from uqverify.polynomials.indices import Index

ROUTE = Route()


@ROUTE.answers(MomentsQuestion)
def moments(question: MomentsQuestion, orders: list[int]) -> ByOrder:
    if not question.polynomial:
        return {}
    return exact_orders(question.problem, polynomial_moments(question.polynomial), orders, question.digits)


@ROUTE.answers(SobolQuestion)
def sobol(question: SobolQuestion, _: list[str]) -> dict[str, SobolIndex]:
    if not question.polynomial:
        return {}
    shares = polynomial_shares(question.polynomial)
    return sobol_calculation(question.problem, shares, question.digits).exact() or {}


@ROUTE.answers(CoefficientsQuestion)
def coefficients(question: CoefficientsQuestion, _: list[str]) -> dict[str, dict[Index, Value]]:
    if not question.polynomial:
        return {}
    scheme = Scheme(basis=question.basis)
    terms = coefficient_calculation(question.polynomial, scheme, question.scaling, question.digits).exact()
    return {} if terms is None else {TERMS: terms}
