"""Fewer gammas, and sums of squared normals as gammas.

Independent gammas of one scale add their shapes. The square of a standard normal is a gamma of shape 1/2 and
scale 2. Source: Johnson, Kotz and Balakrishnan, Continuous Univariate Distributions, 2nd ed., chapters 17, 18 and 29.
"""

from collections import defaultdict
from collections.abc import Mapping
from functools import cache
from typing import TypeGuard

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.exact.reductions.terms import (
    Laws,
    linear_forms,
    polynomial_degree,
    quadratic_coefficients,
    sum_of,
    terms_of,
    used_laws,
)
from uqverify.model.laws.base import Law
from uqverify.model.laws.exponential import Exponential
from uqverify.model.laws.gamma import Gamma
from uqverify.model.laws.normal import Normal


def is_gamma(law: Law) -> TypeGuard[Gamma]:
    """Any other subclass is another family."""
    return type(law) in (Gamma, Exponential)


def merge_gammas(expr: Expr, laws: Laws) -> tuple[Expr, Laws]:
    """One gamma for each set of gammas that enter only through the sum of their standard variables."""
    gammas = {x: law for x, law in laws.items() if is_gamma(law) and law.lower == 0}
    if len(gammas) < 2:
        return expr, laws
    replacements: dict[Expr, Expr] = {}
    laws = dict(laws)
    for first, *others in _summed_together(expr, {x: law.scale for x, law in gammas.items()}):
        shape = sympy.Add(*(gammas[x].shape for x in (first, *others)))
        laws[first] = Gamma(shape=shape, scale=gammas[first].scale)
        replacements |= dict.fromkeys(others, sympy.S.Zero)
    expr = expr.xreplace(replacements)
    return expr, used_laws(expr, laws)


def merge_squares(expr: Expr, laws: Laws) -> tuple[Expr, Laws]:
    """One gamma for each set of normals that enter only through the sum of their ((x - centre)/std)^2.

    If the centres are not the means, the sum is the squared distance of a standard normal vector from a point at
    some distance d from the origin. A rotation puts that point on the first axis, so the sum of n squares is
    Normal(d, 1)^2 plus a sum of n - 1 central squares.
    """
    normals = {x: law for x, law in laws.items() if law.is_normal}
    if len(normals) < 2 or not any(power.exp == 2 for power in expr.atoms(sympy.Pow)):
        return expr, laws
    completed, squares = _completed_squares(expr, set(normals))
    remaining = completed.free_symbols
    # A normal must enter through one square, and in no other way.
    squares_of = defaultdict(list)
    for square, (x, _) in squares.items():
        squares_of[x].append(square)
    variances = {
        squares_of[x][0]: law.scale**2
        for x, law in normals.items()
        if len(squares_of[x]) == 1 and x not in remaining
    }
    replacements: dict[Expr, Expr] = {}
    new_laws = dict(laws)
    for group in _summed_together(completed, variances):
        inputs = [squares[square][0] for square in group]
        offsets = [
            (normals[x].shift - centre) / normals[x].scale for x, centre in map(squares.__getitem__, group)
        ]
        distance = sympy.sqrt(sympy.Add(*(offset**2 for offset in offsets)))
        total = sympy.Symbol(inputs[0].name, real=True, positive=True)
        if distance == 0:
            new_laws[total] = Gamma(shape=sympy.Rational(len(group), 2), scale=2)
        elif len(group) > 2:
            new_laws[total] = Gamma(shape=sympy.Rational(len(group) - 1, 2), scale=2)
            new_laws[inputs[1]] = Normal(distance, 1)
            total += inputs[1] ** 2
        else:
            continue
        replacements |= dict.fromkeys(group, sympy.S.Zero) | {group[0]: variances[group[0]] * total}
    if not replacements:
        return expr, laws
    restored = {square: (x - centre) ** 2 for square, (x, centre) in squares.items()}
    expr = completed.xreplace(restored | replacements)
    return expr, used_laws(expr, new_laws)


def _summed_together(expr: Expr, scales: Mapping[Expr, Expr]) -> list[list[Expr]]:
    """The sets of two or more variables x on which the expression depends only through the sum of x/scale."""
    forms = linear_forms(expr, {x: x for x in scales})
    by_column = defaultdict(list)
    for x, scale in scales.items():
        column = tuple((i, sympy.expand(form[x] * scale)) for i, form in enumerate(forms) if x in form)
        by_column[column].append(x)
    return [group for group in by_column.values() if len(group) > 1]


def _completed_squares(expr: Expr, inputs: set[Expr]) -> tuple[Expr, dict[Expr, tuple[Expr, Expr]]]:
    """The expression with a new symbol for each (x - centre)^2, and each symbol's input x and centre.

    In every sum, the terms that make up a quadratic in one input are written as a multiple of such a square and a
    constant.
    """
    symbols: dict[tuple[Expr, Expr], Expr] = defaultdict(lambda: sympy.Dummy(nonnegative=True))

    @cache
    def rewritten(part: Expr) -> Expr:
        if part.is_Atom or not part.free_symbols & inputs:
            return part
        if not isinstance(part, sympy.Expr):
            return part.func(*map(rewritten, part.args))
        quadratics: dict[Expr, dict[Expr, Expr]] = defaultdict(dict)
        addends = []
        for term, coefficient in terms_of(part).items():
            used = term.free_symbols
            if len(used) == 1 and used <= inputs and polynomial_degree(term, used) in (1, 2):
                quadratics[used.pop()][term] = coefficient
            elif term.is_Atom:
                addends.append(coefficient * term)
            else:
                addends.append(coefficient * term.func(*map(rewritten, term.args)))
        for x, terms in quadratics.items():
            a, b, c = quadratic_coefficients(sum_of(terms), x)
            if a.is_zero is False:
                addends.append(a * symbols[x, -b / (2 * a)] + c - b**2 / (4 * a))
            else:
                addends.append(sum_of(terms))
        return sympy.Add(*addends)

    completed = rewritten(expr)
    return completed, {symbol: key for key, symbol in symbols.items()}
