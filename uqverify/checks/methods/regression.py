"""Least-squares expansions. A basis that holds the response must recover it, wherever the points are."""

from collections.abc import Iterator
from functools import cached_property

from uqverify.checks.core.allowances import response, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, require_finite
from uqverify.checks.methods.surrogate import SurrogateTest
from uqverify.checks.quantities.moments.causes.mistakes import (
    other_conventions,
    other_problems,
    plain_squares,
)
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.exact.oracle import Scheme
from uqverify.polynomials.floats import design_matrix
from uqverify.polynomials.indices import Basis

_MOST_TERMS = 500


class RegressionTest(SurrogateTest):
    may_refuse = True
    hypotheses = (other_conventions, plain_squares, other_problems)

    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        if not isinstance(reference, PolynomialReference):
            return
        order = reference.degree
        basis = Basis.of(reference.problem, order, "total")
        if basis.size <= _MOST_TERMS:
            scheme = Scheme(basis=basis, analytic=True)
            test = cls(reference, method, f"order {order}", scheme, order=order, polynomials="own")
            test.results.append("coefficients")
            yield test

    @cached_property
    def terms(self) -> Uncertain:
        assert self.estimate.sample is not None
        axes, slack = self.estimate.sample.axes, rounding_bound([order + 1 for order in self.basis.orders])
        matrix = design_matrix(self.problem.axes, self.basis.degrees(), axes).T
        values = require_finite(response.at_points(self.problem, axes, slack))
        return surrogates.fitted_coefficients(values, matrix, slack)

    def allowance(self, statistic: str) -> float:
        return self.expansion_allowance(statistic)
