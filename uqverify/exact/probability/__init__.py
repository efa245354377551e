"""Proved probabilities that a response is at most some level."""

import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, bits_for, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.exact.budget import Budget
from uqverify.exact.expression import Response
from uqverify.exact.reductions import reduce_inputs
from uqverify.exact.reductions.terms import terms_of


def enclose_probability(response: Response, level: Expr, digits: int, budget: Budget) -> arb | None:
    """A ball around P(response <= level), or None if none is proved. It may have fewer digits than were asked."""
    found = prove_probability(response, level, digits, budget)
    if found is None:
        return None
    with ctx.workprec(bits_for(digits)):
        return enclose(found)


def prove_probability(response: Response, level: Expr, digits: int, budget: Budget) -> Expr | None:
    """P(response <= level) as a closed form, or None if none is proved."""
    if response.problem.symbols or response.edges or response.divisors:
        return None
    reduced = reduce_inputs(response.expr - level, response)
    if reduced is None or len(reduced[1]) != 1:
        return None
    ((x, law),) = reduced[1].items()
    terms = terms_of(reduced[0])
    if not law.is_normal or terms.keys() - {1} != {x} or not (direction := sign(terms[x])):
        return None
    score = direction * (terms.get(1, 0) / terms[x] + law.shift) / law.scale
    return sympy.erfc(score / sympy.sqrt(2)) / 2
