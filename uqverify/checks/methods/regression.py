"""Least-squares expansions. A basis that holds the response must recover it, wherever the points are."""

from collections.abc import Iterator
from functools import cached_property

from uqverify.checks.core.allowances import response, surrogates
from uqverify.checks.core.tolerances import Uncertain, rounding_bound
from uqverify.checks.methods.base import MethodTest, Sizes, SurrogateTest, carried
from uqverify.checks.reference import PolynomialReference, Reference
from uqverify.exact.oracle import Scheme
from uqverify.polynomials.floats import design_matrix
from uqverify.polynomials.indices import Basis

_MOST_TERMS = 500


class RegressionTest(SurrogateTest):
    may_refuse = True

    @classmethod
    def planned(cls, reference: Reference, method: str, sizes: Sizes) -> Iterator[MethodTest]:
        if isinstance(reference, PolynomialReference):
            order, basis = reference.degree, Basis.of(reference.problem, reference.degree, "total")
            if basis.size <= _MOST_TERMS:
                scheme = Scheme(basis=basis, analytic=True)
                trial = cls(reference, method, f"order {order}", scheme, order=order, polynomials="own")
                trial.results.append("coefficients")
                yield trial

    @cached_property
    def terms(self) -> Uncertain:
        assert self.scheme.basis is not None
        assert self.estimate.sample is not None
        axes, slack = (
            self.estimate.sample.axes,
            rounding_bound([order + 1 for order in self.scheme.basis.orders]),
        )
        matrix = design_matrix(self.problem.axes, self.scheme.basis.degrees(), axes).T
        return surrogates.fitted_coefficients(
            carried(response.at_points(self.problem, axes, slack)), matrix, slack
        )

    def allowance(self, statistic: str) -> float:
        return self.expansion_allowance(statistic)
