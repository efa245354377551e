"""The route that proves quantiles: exactly for inputs with few values, and else from proved probabilities."""

import itertools
import math
from dataclasses import replace
from functools import cmp_to_key

import numpy as np
import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, bits_for, enclose
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.value import Value, to_float
from uqverify.exact.budget import LEAST_DIGITS, BudgetSpentError
from uqverify.exact.expression import Response
from uqverify.exact.numeric.space import Space
from uqverify.exact.probability import enclose_probability
from uqverify.exact.quantiles import QuantileSearch
from uqverify.exact.routes.questions import QuantileQuestion
from uqverify.exact.routes.route import Route

ROUTE = Route()

_MAX_OUTCOMES = 20_000
_SAMPLE_FOR_GUESS = 2**13
_BUDGETS_FOR_A_QUANTILE = 4
"""A search encloses about six probabilities, the first of them to few digits."""


class _UndecidedError(Exception):
    """Two numbers could not be put in order."""


@ROUTE.answers(QuantileQuestion)
def quantiles(question: QuantileQuestion, probabilities: list[Expr]) -> dict[Expr, Value]:
    if exact := _by_enumeration(question.response, probabilities):
        return {p: Value.of(z, question.digits) for p, z in exact.items()}
    sample = _sorted_sample(question.response)
    found = {}
    for p in probabilities if len(sample) else ():
        if (value := _by_search(question, p, sample)) is None:
            break
        found[p] = value
    return found


def _by_enumeration(response: Response, probabilities: list[Expr]) -> dict[Expr, Expr]:
    """From every outcome of independent inputs that take few values."""
    masses = [law.masses() or {} for law in response.laws.values()]
    if response.problem.correlation or not 0 < math.prod(map(len, masses)) <= _MAX_OUTCOMES:
        return {}
    outcomes: dict[Expr, Expr] = {}
    for point in itertools.product(*(mass.items() for mass in masses)):
        z = response.expr.xreplace({x: value for x, (value, _) in zip(response.laws, point, strict=True)})
        if not enclose(z).is_finite():
            return {}
        outcomes[z] = outcomes.get(z, 0) + math.prod(mass for _, mass in point)
    try:
        ordered = sorted(outcomes, key=cmp_to_key(_compare))
        steps = list(zip(ordered, itertools.accumulate(outcomes[z] for z in ordered), strict=True))
        return {p: next(z for z, reached in steps if _compare(reached, p) >= 0) for p in probabilities}
    except _UndecidedError:
        return {}


def _compare(a: Expr, b: Expr) -> int:
    if (found := sign(a - b)) is None:
        raise _UndecidedError
    return found


def _sorted_sample(response: Response) -> Floats:
    """Values of the response at random points. They only guess where the search starts."""
    space = Space(response)
    normals = np.random.default_rng(0).standard_normal((len(space), _SAMPLE_FOR_GUESS))
    values = space.at(response.expr, normals)
    return np.sort(values[np.isfinite(values)])


def _by_search(question: QuantileQuestion, probability: Expr, sample: Floats) -> Value | None:
    response, side = question.response, 1
    if sign(2 * probability - 1) == 1:
        # The upper tail is the lower tail of -f. Where P(-f <= a) < 1 - p < P(-f <= b), the quantile is in [-b, -a].
        response, side = replace(response, expr=-response.expr), -1
        probability, sample = 1 - probability, -sample[::-1]
    budgets_used = 0.0

    def cdf(level: arb, digits: int) -> arb | None:
        nonlocal budgets_used
        if budgets_used > _BUDGETS_FOR_A_QUANTILE:
            raise BudgetSpentError
        budget = question.budget()
        mantissa, exponent = map(int, level.man_exp())
        found = enclose_probability(response, mantissa * sympy.Integer(2) ** exponent, digits, budget)
        budgets_used += budget.spent / budget.total
        return found

    guess = float(sample[int(to_float(probability) * len(sample))])
    may_be_atom = int(np.count_nonzero(sample == guess)) > 1
    spread = float(np.subtract(*np.quantile(sample, [0.84, 0.16]))) / 2 or float(np.ptp(sample)) or abs(guess)
    with ctx.workprec(bits_for(question.digits)):
        search = QuantileSearch(cdf, enclose(probability), arb(spread or 1), question.digits)
        ball = search.enclosure(arb(repr(guess)).mid(), may_be_atom)
        if ball is None:
            return None
        size = abs(ball.mid()).max(search.spread) if ball.contains(0) else abs(ball.mid())
        if not ball.rad() < size * arb(10) ** -min(LEAST_DIGITS, question.digits):
            return None
        return Value.of(side * ball, question.digits)
