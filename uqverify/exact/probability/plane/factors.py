"""The sign of a function without kinks, as a product of the signs of its irreducible factors."""

from collections.abc import Sequence
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import sign
from uqverify.exact.budget import Budget
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.spans import Cuboid

_MOST_TERMS, _HIGHEST_POWER = 150, 24
_FACTORING_COST = 5_000


class UnknownSignError(Exception):
    """The event rests on the sign of a constant that cannot be decided."""


class SignFactors(NamedTuple):
    """The sign of the constant factor, and each other factor with whether its power is odd."""

    constant: int
    factors: list[tuple[Boundary, bool]]


class Factoring:
    """Factors numerators and denominators, with each function such as sin(x) as one more indeterminate.

    `centres` are exact points near which the variables lie. A factor that has to be written out is written in
    the distances from them, since powers of a large offset would cancel, and ruin every range.
    """

    def __init__(
        self, variables: tuple[Expr, ...], centres: Sequence[Expr], support: Cuboid, budget: Budget
    ) -> None:
        self._variables, self._support, self._budget = variables, support, budget
        self._centres = {v: centre for v, centre in zip(variables, centres, strict=True) if centre != 0}
        self._atoms = Atoms(_MOST_TERMS)
        self._factored: dict[Expr, SignFactors] = {}
        self._boundaries: dict[Expr, tuple[Boundary, int]] = {}

    def of(self, expr: Expr) -> SignFactors:
        if expr not in self._factored:
            self._budget.spend(_FACTORING_COST)
            try:
                self._factored[expr] = self._factor(expr)
            except (TooLongError, ZeroDivisionError):
                self._factored[expr] = SignFactors(1, [(Boundary(expr, self._variables, self._budget), True)])
        return self._factored[expr]

    def _factor(self, expr: Expr) -> SignFactors:
        if any(power.exp.is_Rational and abs(power.exp) > _HIGHEST_POWER for power in expr.atoms(sympy.Pow)):
            raise TooLongError
        expr = expr.replace(sympy.tan, lambda angle: sympy.sin(angle) / sympy.cos(angle))
        constant = 1
        varying: list[tuple[fmpq_mpoly, Expr, int]] = []
        top, bottom = self._atoms.parts(self._atoms(expr))
        for polynomial in (top, bottom):
            content, factors = polynomial.factor()
            constant *= _decided(sign(content))
            for factor, power in factors:
                written = self._atoms.expression(factor, factored=False)
                if written.free_symbols:
                    varying.append((factor, written, int(power)))
                else:
                    constant *= _decided(sign(written)) ** int(power)
        if constant == 0:
            return SignFactors(0, [])
        if _has_divisor(expr) and _is_nested(expr) and sum(power for _, power in top.factor()[1]) <= 1:
            typed = Boundary(expr, self._variables, self._budget)
            if typed.range(self._support):
                # It has no pole, so clearing its denominators would only make it longer.
                return SignFactors(1, [(typed, True)])
        is_irreducible = len(varying) == 1 and varying[0][2] == 1
        found = []
        for factor, written, power in varying:
            if written not in self._boundaries:
                # As it was typed, a formula usually has tighter ranges than when it is written out.
                if is_irreducible and _is_nested(expr) and not _has_divisor(expr):
                    form, orientation = expr, constant
                else:
                    form, orientation = self._centred(factor, written), 1
                family = written.as_independent(*self._variables, as_Add=True)[1].primitive()[1]
                self._boundaries[written] = Boundary(form, self._variables, self._budget, family), orientation
            boundary, orientation = self._boundaries[written]
            constant *= orientation**power
            found.append((boundary, power % 2 == 1))
        return SignFactors(constant, found)

    def _centred(self, factor: fmpq_mpoly, written: Expr) -> Expr:
        shifted = [variable for variable in self._centres if variable in self._atoms.exprs]
        if not shifted or factor.total_degree() < 2:
            return written
        generators = list(factor.context().gens())
        bases = list(self._atoms.exprs)
        for variable in shifted:
            # The newest atom is the ring's first generator.
            index, centre = bases.index(variable), self._centres[variable]
            generators[-1 - index] += self._atoms(centre)
            bases[index] = variable - centre
        terms = []
        for powers, coefficient in factor.compose(*generators).terms():
            monomial = [base ** int(k) for base, k in zip(bases, reversed(powers), strict=False)]
            terms.append(sympy.Mul(sympy.Rational(int(coefficient.p), int(coefficient.q)), *monomial))
        return sympy.Add(*terms)


def _is_nested(expr: Expr) -> bool:
    """Whether it holds a product or a power of a sum."""
    factors = (factor for term in sympy.Add.make_args(expr) for factor in sympy.Mul.make_args(term))
    return any(factor.as_base_exp()[0].is_Add and factor.free_symbols for factor in factors)


def _has_divisor(expr: Expr) -> bool:
    factors = (factor for term in sympy.Add.make_args(expr) for factor in sympy.Mul.make_args(term))
    return any(factor.is_Pow and factor.exp.is_negative and factor.free_symbols for factor in factors)


def _decided(proved: int | None) -> int:
    if proved is None:
        raise UnknownSignError
    return proved
