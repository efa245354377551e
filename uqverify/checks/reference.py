"""What a correct implementation must give for one problem, worked out once."""

import math
from functools import cache, cached_property

import sympy
from flint import arb, ctx

from uqverify.arithmetic.numbers import Lift, Number, lift_ball
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.core.tolerances import DECIMAL_ERROR
from uqverify.checks.enclosure import enclosed_statistics
from uqverify.errors import LimitError, MissingMomentsError
from uqverify.exact.elimination import elimination_order
from uqverify.exact.evaluation import Calculation, label
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.moments import STATISTICS, predicted_statistics
from uqverify.exact.oracle import Oracle, Scheme
from uqverify.exact.pce import predicted_coefficients
from uqverify.exact.plan import sufficient_grid
from uqverify.exact.polynomial import Polynomial, as_polynomial
from uqverify.exact.sparse_plan import sufficient_level
from uqverify.exact.truth import estimated_central_moments, exact_moments
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Index, total_degree
from uqverify.quadrature.tables import GaussGrid

JUDGED = {name: order for name, order in STATISTICS.items() if name != "std"}
"""The statistics that a propagator or a subject is judged by, each with its order."""

# Where between an axis's two Gauss nodes the interpolant is probed. Any places off the grids would do.
_PROBES = (0.69, 0.19, 0.91)
# The most monomials in a power of the response that a sampling bound is worth.
_MONOMIALS = 3_000


class Reference:
    """For any formula. A rule's result is enclosed by summing over its certified nodes."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.truth = problem, exact_moments(problem)
        self.predicted, self.expected = cache(self._predicted), cache(self._expected)

    def _predicted(self, scheme: Scheme) -> dict[str, Value]:
        return enclosed_statistics(self.problem, scheme)

    def _expected(self, scheme: Scheme, statistic: str) -> tuple[Value, bool | None]:
        """What the scheme must give, and whether that is proved to be the truth or proved not to be."""
        return self.predicted(scheme)[statistic], None

    @cached_property
    def central_moments(self) -> list[arb]:
        """Balls, from order 0 and as far as is affordable and certain. An estimate has its error as the radius."""
        return self._central_moments(8)

    def many_central_moments(self) -> list[arb]:
        """The same to twice the order, for sharper bounds at a higher cost."""
        return self._central_moments(16)

    def _central_moments(self, highest: int) -> list[arb]:
        values = self.truth.central_values
        if not values[4].reason:
            values += tuple(estimated_central_moments(self.problem, range(5, highest + 1)))
        known = next((n for n, value in enumerate(values) if value.reason), len(values))
        with ctx.workprec(128):
            return [*map(value_ball, values[:known])]


def value_ball(value: Value) -> arb:
    return arb(value.decimal or 0) * arb(1, DECIMAL_ERROR) + arb(0, value.uncertainty)


class PolynomialReference(Reference):
    """The oracle predicts every scheme exactly, with no node."""

    def __init__(self, polynomial: Polynomial) -> None:
        super().__init__(polynomial.problem)
        self.polynomial, self.degree = polynomial, max(map(total_degree, polynomial.terms), default=0)
        self._provers = {order: ExactnessProver(polynomial, order) for order in JUDGED.values()}

    def _predicted(self, scheme: Scheme) -> dict[str, Value]:
        return predicted_statistics(self.polynomial, scheme)

    def _expected(self, scheme: Scheme, statistic: str) -> tuple[Value, bool | None]:
        """Where a bound promises the truth, the truth is expected, so that a run tests the bound too."""
        order, truth = STATISTICS[statistic], self.truth.values[statistic]
        if self._is_promised(scheme, order):
            return truth, True
        predicted = self.predicted(scheme)[statistic]
        if "undefined" in (predicted.kind, truth.kind):
            return predicted, None
        return predicted, self._provers[order].is_exact(scheme)

    def _is_promised(self, scheme: Scheme, order: int) -> bool:
        """Whether a bound on the degree says that the scheme gets this moment exactly."""
        if scheme.sparse:
            return scheme.sparse.level >= sufficient_level(
                self.polynomial, order, scheme.sparse, scheme.basis
            )
        if scheme.nodes is None or scheme.reduced:
            return not scheme.reduced
        bound = sufficient_grid(self.polynomial, 1 if scheme.analytic else order, scheme.basis)
        return all(count >= least for count, least in zip(scheme.nodes, bound, strict=True))

    @cached_property
    def central_moments(self) -> list[arb]:
        """Balls, from order 0 to the highest of 16, 8, 4 and 2 that is affordable."""
        return self._first_affordable((16, 8, 4, 2))

    def many_central_moments(self) -> list[arb]:
        return self._first_affordable((32, 24, 16, 12, 10, 8, 6, 4, 2))

    def _first_affordable(self, orders: tuple[int, ...]) -> list[arb]:
        degrees, buckets = self.polynomial.degrees, elimination_order(self.polynomial.terms)
        for order in orders:
            sizes = [
                math.prod(order * degrees[i] + 1 for i in {axis, *rest}) for axis, rest in buckets.items()
            ]
            if order > 4 and (max(sizes, default=0) > _MONOMIALS or sum(sizes) > 5 * _MONOMIALS):
                continue
            try:
                with ctx.workprec(1024):
                    return [*map(arb, Oracle(self.polynomial, lift_ball).moments(order).central)]
            except (LimitError, MissingMomentsError):
                continue
        return []

    def coefficients(self, scheme: Scheme) -> dict[Index, Value]:
        return predicted_coefficients(self.polynomial, scheme, "orthonormal")

    @cached_property
    def probe(self) -> list[float]:
        """A point off the grids, between each axis's two Gauss nodes."""
        pairs = [
            GaussGrid.of([law], [2 if q else 1]).nodes[0]
            for law, q in zip(self.problem.axes, self.polynomial.degrees, strict=True)
        ]
        return [float(x[0] + _PROBES[i % len(_PROBES)] * (x[-1] - x[0])) for i, x in enumerate(pairs)]

    def interpolant(self, scheme: Scheme) -> Value:
        """The value at `probe` of the polynomial that interpolates the response on the scheme's grid."""
        point = [sympy.Rational(*x.as_integer_ratio()) for x in self.probe]

        def compute(lift: Lift) -> dict[int, Number]:
            return {0: Oracle(self.polynomial, lift).interpolant(scheme, [*map(lift, point)])}

        return Calculation(
            self.problem, DIGITS, compute, lambda found: label(self.problem, DIGITS, found[0])
        ).prediction()


def reference_for(problem: Problem) -> Reference:
    polynomial = as_polynomial(problem)
    return PolynomialReference(polynomial) if polynomial else Reference(problem)
