"""A separated response, with its moments, variance shares and coefficients in any lift's numbers."""

import math
from collections.abc import Mapping, Sequence
from functools import cache
from itertools import combinations_with_replacement, product

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number, is_plain_zero, lift_ball
from uqverify.exact.budget import Budget
from uqverify.exact.measure import Measure
from uqverify.exact.oracle import MomentTable, centred
from uqverify.exact.polynomial import Terms, collect
from uqverify.exact.products import Mean, raw_moments, variance_shares
from uqverify.exact.separable import integral
from uqverify.exact.separable.errors import NotProvedError
from uqverify.exact.separable.quadrature import Monomial
from uqverify.exact.separable.segments import POINT, coefficients
from uqverify.exact.separable.structure import Complex, sum_of_products
from uqverify.exact.sobol import Shares
from uqverify.model.laws.base import Law, shifted
from uqverify.polynomials.indices import Index

_MAX_PRODUCTS = 4_000


class InputFunctions:
    """The functions of one input. Each is a sum of real `factors`, times 1, i or -i."""

    def __init__(self, law: Law) -> None:
        self.law = law
        self.factors: tuple[Expr, ...] = ()
        self.functions: list[list[tuple[complex, int]]] = []

    def number(self, x: Expr, function: Complex) -> int:
        parts: list[tuple[complex, int]] = [(1, self._factor(x, function.re))]
        if function.im != 0:
            side = -1 if function.im.could_extract_minus_sign() else 1
            parts.append((side * 1j, self._factor(x, side * function.im)))
        if parts not in self.functions:
            self.functions.append(parts)
        return self.functions.index(parts)

    def _factor(self, x: Expr, expr: Expr) -> int:
        factor = expr.xreplace({x: POINT})
        if factor not in self.factors:
            self.factors += (factor,)
        return self.factors.index(factor)

    def mean(self, numbers: Sequence[int], means: Mapping[Monomial, Number]) -> Number:
        """The mean of a product of functions, from those of the products of real factors."""
        multiples: dict[Monomial, tuple[int, int]] = {(): (1, 0)}
        for number in numbers:
            before, multiples = multiples, {}
            for (monomial, (re, im)), (unit, factor) in product(before.items(), self.functions[number]):
                longer, c, s = tuple(sorted((*monomial, factor))), int(unit.real), int(unit.imag)
                old_re, old_im = multiples.get(longer, (0, 0))
                multiples[longer] = old_re + re * c - im * s, old_im + re * s + im * c
        real, imaginary = (sum((z[k] * means[m] for m, z in multiples.items() if z[k]), ZERO) for k in (0, 1))
        return _complex(real, imaginary)


def _complex(real: Number, imaginary: Number) -> Number:
    return real if is_plain_zero(imaginary) else acb(arb(real), arb(imaginary))


def _real(number: Number) -> Number:
    """Of a number that is known to be real."""
    return number.real if isinstance(number, acb) else number


class SeparableForm:
    """A response in independent inputs, each known by its axis. Raises `NotProvedError` if it does not separate."""

    def __init__(self, expr: Expr, laws: Mapping[Expr, Law], axes: Mapping[Expr, int]) -> None:
        self.inputs: dict[int, InputFunctions] = {}
        self.terms: list[tuple[Index, Complex]] = []
        self.offset, varying = expr.as_independent(*laws, as_Add=True)
        for factors, coefficient in sum_of_products(varying, laws).items():
            index = []
            for x, function in factors:
                functions = self.inputs.setdefault(axes[x], InputFunctions(laws[x]))
                index.append((axes[x], functions.number(x, function)))
            self.terms.append((tuple(sorted(index)), coefficient))

    @property
    def is_exact(self) -> bool:
        """Whether every mean has a closed form."""
        is_real = all(len(parts) == 1 for f in self.inputs.values() for parts in f.functions)
        if not is_real or any(c.im != 0 for _, c in self.terms):
            return False
        return all(integral.is_exact(f.law, f.factors) for f in self.inputs.values())

    def _lifted(self, lift: Lift) -> Terms:
        return collect((index, _complex(lift(c.re), lift(c.im))) for index, c in self.terms)

    def _means(self, lift: Lift, order: int, budget: Budget) -> Mean:
        """All products up to the order are integrated, so that each is proved to converge. Equal inputs share them."""
        if any(math.comb(len(f.factors) + order, order) > _MAX_PRODUCTS for f in self.inputs.values()):
            raise NotProvedError

        @cache
        def table(law: Law, factors: tuple[Expr, ...]) -> dict[Monomial, Number]:
            numbers = range(len(factors))
            monomials = [m for n in range(1, order + 1) for m in combinations_with_replacement(numbers, n)]
            return dict(zip(monomials, integral.means(law, factors, monomials, lift, budget), strict=True))

        tables = {axis: table(f.law, f.factors) for axis, f in self.inputs.items()}
        return cache(lambda axis, numbers: self.inputs[axis].mean(numbers, tables[axis]))

    def moments(self, lift: Lift, order: int, budget: Budget) -> MomentTable:
        raw = raw_moments(self._lifted(lift), self._means(lift, order, budget), order, budget.spend)
        raw = [*map(_real, raw)]
        return MomentTable(shifted(raw, lift(self.offset)), centred(raw))

    def shares(self, lift: Lift, axes: int, budget: Budget) -> Shares:
        shares = variance_shares(self._lifted(lift), self._means(lift, 2, budget), axes, budget.spend)
        return {key: _real(share) for key, share in shares.items()}

    def coefficients(self, lift: Lift, indices: Sequence[Index], budget: Budget) -> Terms:
        """In the monic orthogonal polynomials. Those that are exactly zero are left out."""
        orders = dict.fromkeys(self.inputs, 0)
        indices = [index for index in indices if all(axis in orders for axis, _ in index)]
        for axis, degree in (pair for index in indices for pair in index):
            orders[axis] = max(orders[axis], degree)
        project = cache(lambda law, factors, order: _projections(law, factors, order, lift, budget))
        projections = {}
        for axis, f in self.inputs.items():
            rows = project(f.law, f.factors, orders[axis])
            for number in range(len(f.functions)):
                projections[axis, number] = [f.mean([number], row) for row in rows]
        budget.spend(len(indices) * sum(2 + len(index) for index, _ in self.terms))
        parts: list[tuple[Index, Number]] = [((), lift(self.offset))] if () in indices else []
        for term, c in self._lifted(lift).items():
            axes = {axis for axis, _ in term}
            for index in indices:
                degrees = dict(index)
                if axes.issuperset(degrees):
                    factors = (projections[pair][degrees.get(pair[0], 0)] for pair in term)
                    parts.append((index, _real(c * math.prod(factors, start=ONE))))
        return collect(parts)


def _projections(
    law: Law, factors: tuple[Expr, ...], order: int, lift: Lift, budget: Budget
) -> list[dict[Monomial, Number]]:
    """E[f p_k]/E[p_k^2] for each degree k and each factor f. It is 0 by degree or by symmetry, where that is seen."""
    if law.atoms is not None and order >= law.atoms:
        raise NotProvedError
    measure, x = Measure(law, lift), len(factors)
    monomials = [(number, *[x] * k) for number in range(x) for k in range(order + 1)]
    means = integral.means(law, (*factors, POINT), monomials, lift, budget)
    budget.spend(2 * x * order * order)
    rows: list[dict[Monomial, Number]] = [{} for _ in range(order + 1)]
    for (number, factor), k in product(enumerate(factors), range(order + 1)):
        moments = means[number * (order + 1) :]
        inner = sum((c * m for c, m in zip(measure.monomials(k), moments, strict=False)), ZERO)
        polynomial = coefficients(sympy.S(factor))
        may_vanish = lift is not lift_ball or arb(inner).contains(0)
        if (polynomial and len(polynomial) <= k) or (
            may_vanish and integral.parity(law, factor) == -((-1) ** k)
        ):
            inner = ZERO
        rows[k][number,] = inner / measure.norm(k)
    return rows
