"""Polynomial chaos coefficients: the analytic ones, or those that a tensor rule must find."""

import math
import numbers
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache

from flint import ctx

from uqverify import limits
from uqverify.arithmetic.balls import Expr, bits_for
from uqverify.arithmetic.numbers import ONE, Lift, Number, sign
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.errors import InputError, NotPolynomialError, about, unknown
from uqverify.exact.evaluation import CLOSED_FORM_TERMS, PREDICTION_TERMS, evaluate, label
from uqverify.exact.measure import Measure
from uqverify.exact.oracle import Oracle, Scheme
from uqverify.exact.polynomial import Polynomial, expand
from uqverify.exact.truth import estimated_coefficients, true_mean
from uqverify.model import arguments
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import scale_factors
from uqverify.polynomials.indices import Basis, Index, graded, sparse
from uqverify.polynomials.scaling import AxisScaling, checked_scaling, leading_coefficient


@dataclass(frozen=True)
class Term:
    """`index` gives each input's degree, without the zeros."""

    index: dict[str, int]
    value: Value

    @property
    def coefficient(self) -> Expr:
        return self.value.number


@dataclass(frozen=True)
class ExactPCE:
    """The terms that are not zero, by total degree. For correlated normals, degrees are in the axes z."""

    names: tuple[str, ...]
    scaling: str
    terms: tuple[Term, ...]

    @property
    def coefficients(self) -> dict[tuple[int, ...], Expr]:
        """By the tuple of all inputs' degrees."""
        return {
            tuple(term.index.get(name, 0) for name in self.names): term.coefficient for term in self.terms
        }

    def coefficient(self, index: Mapping[str, int]) -> Expr:
        """One coefficient, by input names; 0 for a term that the expansion lacks."""
        if not isinstance(index, Mapping):
            raise arguments.wrong_type("index", 'a dict of degrees, such as {"x": 2}', index)
        for degree in index.values():
            if not isinstance(degree, numbers.Real) or degree % 1:
                raise arguments.wrong_type("a degree", "a whole number", degree)
        for name in index.keys() - set(self.names):
            raise unknown("input", name, self.names)
        wanted = {name: degree for name, degree in index.items() if degree}
        return next((term.coefficient for term in self.terms if term.index == wanted), 0)


def exact_pce(
    problem: Problem, scaling: str = "classical", digits: int = DIGITS, order: int | None = None
) -> ExactPCE:
    """The response in the orthogonal polynomials of its inputs' own laws, up to a total `order` if one is given.

    `scaling` is `classical`, `monic` (in the input itself) or `orthonormal`. A response that is no
    polynomial needs an order, and its coefficients are estimates.

    >>> exact_pce(Problem("x^4", {"x": "Normal(0, 1)"})).coefficients
    {(0,): 3, (2,): 6, (4,): 1}
    """
    digits = limits.whole(digits, "digits", 1, "digits")
    basis, scaling = None if order is None else Basis.of(problem, order, "total"), checked_scaling(scaling)
    try:
        found = predicted_coefficients(
            expand(problem), Scheme(basis=basis), scaling, digits, CLOSED_FORM_TERMS
        )
    except NotPolynomialError as error:
        if basis is None:
            raise NotPolynomialError(f"{error} Its expansion has no end, so give an order.") from None
        found = _estimated(problem, basis, scaling)
    terms = (
        Term({problem.names[axis]: k for axis, k in index}, found[index])
        for index in sorted(found, key=graded)
    )
    return ExactPCE(problem.names, scaling, tuple(terms))


def _estimated(problem: Problem, basis: Basis, scaling: str) -> dict[Index, Value]:
    if (mean := true_mean(problem)).kind == "undefined":
        raise InputError(f"the response has no expansion: {mean.reason}.")
    degrees = basis.degrees()
    values, errors = estimated_coefficients(problem, degrees)
    tables = [scale_factors(law, top, scaling) for law, top in zip(problem.axes, basis.orders, strict=True)]
    factors = math.prod(table[column] for table, column in zip(tables, degrees.T, strict=True))
    rows = zip(degrees.tolist(), values * factors, errors * abs(factors), strict=True)
    return {
        sparse(row): Value.estimate(float(c), float(error), mean.reason) for row, c, error in rows if error
    }


def predicted_coefficients(
    polynomial: Polynomial,
    scheme: Scheme,
    scaling: str | Callable[[Law], AxisScaling],
    digits: int = DIGITS,
    max_terms: int = PREDICTION_TERMS,
) -> dict[Index, Value]:
    """The coefficients that are not zero, aliased as the scheme's grid aliases them.

    `scaling` is the name of one, or gives each law its own.
    """

    def compute(lift: Lift) -> dict[tuple[Index, bool], Number]:
        oracle = Oracle(polynomial, lift)

        @cache
        def leading(axis: int, degree: int) -> tuple[Number, Number]:
            measure = oracle.measures[axis]
            with about(f"input {oracle.names[axis]}"):
                own = AxisScaling(scaling) if isinstance(scaling, str) else scaling(measure.law)
                return _leading(measure, degree, own)

        parts = {}
        for index, monic in oracle.coefficients(scheme).items():
            parts[index, False] = monic / math.prod(leading(*factor)[0] for factor in index)
            parts[index, True] = math.prod((leading(*factor)[1] for factor in index), start=ONE)
        return parts

    parts = evaluate(polynomial.problem, compute, digits, max_terms)
    with ctx.workprec(2 * bits_for(digits)):
        return {
            index: label(polynomial.problem, digits, number, parts[index, True])
            for (index, is_radicand), number in parts.items()
            if not is_radicand and sign(number) != 0
        }


def _leading(measure: Measure, degree: int, scaling: AxisScaling) -> tuple[Number, Number]:
    """A basis polynomial's leading coefficient as (c, r), meaning c / sqrt(r)."""
    c, r = leading_coefficient(measure.law, degree, scaling.name, measure.lift, measure.norm)
    return c / measure.lift(scaling.ratio) ** degree, r


def basis_value(law: Law, degree: int, scaling: AxisScaling, point: Expr) -> Value:
    """The law's orthogonal polynomial of that degree, at a point."""

    def compute(lift: Lift) -> dict[str, Number]:
        measure = Measure(law, lift)
        c, r = _leading(measure, degree, scaling)
        monic = sum(a * lift(point) ** n for n, a in enumerate(measure.monomials(degree)))
        return {"factor": c * monic / r, "radicand": r}

    problem = Problem("x", {"x": law})
    parts = evaluate(problem, compute, DIGITS, PREDICTION_TERMS)
    return label(problem, DIGITS, parts["factor"], parts["radicand"])
