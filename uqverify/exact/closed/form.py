"""Moments and variance shares of a separated response, by the polynomial oracle's own elimination.

The functions of one group of inputs are numbered, and the g-th stands in as the power B^g of a variable.
With B above the moment's order, the digits of any power that arises say which product it stands for.
"""

import math
from collections.abc import Sequence
from typing import Any, cast

import sympy
from flint import ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import ZERO, Lift, Number
from uqverify.errors import HeavyTailError, LimitError
from uqverify.exact.closed.gaussian import gaussian_mean
from uqverify.exact.closed.separation import NoClosedFormError, separate
from uqverify.exact.closed.single import single_mean
from uqverify.exact.elimination import Eliminator
from uqverify.exact.expression import Response
from uqverify.exact.oracle import MomentTable, centred
from uqverify.exact.polynomial import Terms, collect
from uqverify.exact.sobol import VARIANCE, Shares
from uqverify.polynomials.indices import Index

NO_CLOSED_FORM = (NoClosedFormError, LimitError, HeavyTailError)
"""The errors by which a `ClosedForm` says that it has no answer."""

_MAX_PRODUCTS = 6_000


class ClosedForm:
    """A term's index pairs each group, known by its first axis, with the number of a function."""

    def __init__(self, response: Response, expr: Expr) -> None:
        self.response = response
        self.functions: dict[int, dict[Expr, int]] = {}
        self.terms: list[tuple[Index, Expr]] = []
        self._means: dict[Expr, Expr | None] = {}
        for product, coefficient in separate(response, expr).items():
            factors: dict[int, Expr] = {}
            for x, factor in product:
                group = min(map(response.axis, response.groups[x]))
                factors[group] = factors.get(group, 1) * factor
            index = []
            for group, factor in sorted(factors.items()):
                numbers = self.functions.setdefault(group, {})
                index.append((group, numbers.setdefault(factor, len(numbers))))
            self.terms.append((tuple(index), coefficient))

    def mean(self, product: Expr) -> Expr:
        """The mean of a function of one group of inputs. A failure is remembered too, as each route asks."""
        if product not in self._means:
            try:
                self._means[product] = self._integrate(product)
            except NO_CLOSED_FORM:
                self._means[product] = None
        if self._means[product] is None:
            raise NoClosedFormError
        return self._means[product]

    def _integrate(self, product: Expr) -> Expr:
        inputs = [x for x in self.response.laws if x in product.free_symbols]
        if not inputs:
            return product
        law = self.response.laws[inputs[0]]
        if len(inputs) > 1 or law.gaussian:
            mean = gaussian_mean(self.response, product)
        else:
            mean = single_mean(law, inputs[0], product)
        with ctx.workprec(512):
            if not mean.free_symbols and not enclose(mean).is_finite():
                raise NoClosedFormError
        return mean

    def moments(self, lift: Lift, order: int) -> MomentTable:
        raw = self._raw(self._lifted(lift), lift, order)
        return MomentTable(raw, centred(raw))

    def _lifted(self, lift: Lift) -> Terms:
        return collect((index, lift(c)) for index, c in self.terms)

    def _raw(self, terms: Terms, lift: Lift, order: int) -> list[Number]:
        for functions in self.functions.values():
            if math.comb(len(functions) + order, order) > _MAX_PRODUCTS:
                raise NoClosedFormError
            # Elimination drops a term at its first zero mean, so a later divergence is sought here.
            for function in functions:
                self.mean(function**order)
        coded = {tuple((group, (order + 1) ** g) for group, g in index): c for index, c in terms.items()}
        tables = {group: _Table(self, list(f), order + 1, lift) for group, f in self.functions.items()}
        return Eliminator(coded, order, rational=False).moments(cast(dict[int, Sequence[Number]], tables))

    def shares(self, lift: Lift) -> Shares:
        """From the variances of conditional means. The inputs are independent."""
        terms = self._lifted(lift)
        self._raw({}, lift, 2)
        means = {
            (group, g): lift(self.mean(f)) for group, fs in self.functions.items() for f, g in fs.items()
        }

        def variance_given(kept: set[int]) -> Number:
            conditional = collect(
                (
                    tuple(pair for pair in index if pair[0] in kept),
                    c * math.prod(means[pair] for pair in index if pair[0] not in kept),
                )
                for index, c in terms.items()
            )
            return centred(self._raw(conditional, lift, 2))[2] if any(conditional) else ZERO

        used = set(self.functions)
        shares = {VARIANCE: variance_given(used)}
        for axis in range(len(self.response.problem.names)):
            shares["first", axis] = variance_given({axis})
            shares["total", axis] = shares[VARIANCE] - variance_given(used - {axis}) if axis in used else ZERO
        return shares


class _Table(dict[int, Any]):
    """The mean of the product that a power stands for, found when it is first asked for."""

    def __init__(self, form: ClosedForm, functions: list[Expr], base: int, lift: Lift) -> None:
        self.form, self.functions, self.base, self.lift = form, functions, base, lift

    def __missing__(self, power: int) -> Number:
        product = sympy.Mul(*(f ** (power // self.base**g % self.base) for g, f in enumerate(self.functions)))
        self[power] = self.lift(self.form.mean(product))
        return self[power]
