"""The steps behind a response's moments."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import sympy

from uqverify.arithmetic.value import Value
from uqverify.errors import LimitError, MissingMomentsError, NotPolynomialError
from uqverify.exact.closed.form import ClosedForm
from uqverify.exact.closed.separation import NoClosedFormError
from uqverify.exact.expression import express
from uqverify.exact.moments import ExactMoments
from uqverify.exact.pce import ExactPCE
from uqverify.exact.polynomial import Polynomial, expand
from uqverify.exact.sobol import SobolIndex
from uqverify.model.binding import constant
from uqverify.model.formula import Node
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem
from uqverify.report.document import Block, EquationRow
from uqverify.report.layout import brief, counted
from uqverify.report.steps.chaos import pce_steps, sobol_lines
from uqverify.report.steps.derivation import Derivation
from uqverify.report.steps.response import INPUTS, axis_name, decorrelation, expansion_step, leading, written
from uqverify.report.steps.working import labelled, step
from uqverify.report.typeset import notation
from uqverify.report.typeset.equations import equal, labelled_results, result, say
from uqverify.report.typeset.models import problem_lines, response_name
from uqverify.report.typeset.notation import TERMS, Math, mean, number, whole, words

_ORDERS = 8


def exact_steps(
    problem: Problem,
    moments: ExactMoments,
    pce: ExactPCE | None = None,
    order: int | None = None,
    sobol: dict[str, SobolIndex] | None = None,
    cdf: Sequence[Value] = (),
) -> Derivation:
    """The working for results that are already found. `order` is where the expansion was cut, if it was."""
    f, steps, polynomial = response_name(problem), decorrelation(problem), None
    try:
        polynomial = expand(problem)
    except NotPolynomialError as error:
        steps.append(step("Means of the powers", _beyond(problem, moments, str(error))))
    else:
        steps.append(expansion_step(polynomial, f))
        if any(polynomial.degrees):
            steps.append(step("Moments of the inputs", _inputs(polynomial, len(moments.raw_values) - 1)))
        steps.append(step("Means of the powers", _powers(polynomial, moments)))
    steps.append(step("Statistics", _statistics(f, moments)))
    if pce is not None:
        steps += pce_steps(problem, pce, is_whole=polynomial is not None and order is None)
    if sobol is not None:
        steps.append(
            step("Sobol indices", sobol_lines(problem, polynomial, sobol, moments.values["variance"]))
        )
    if cdf:
        steps.append(step("Distribution function", _cdf(problem, cdf)))
    return Derivation(problem.title or "Exact moments", problem_lines(problem), steps)


def _moment(law: Law, order: int) -> Value:
    return labelled(lambda lift: law.moments(order, lift)[-1:])[0]


def _inputs(polynomial: Polynomial, order: int) -> Iterator[Block]:
    problem, degrees = polynomial.problem, polynomial.degrees
    yield say(f"The response's power {order} needs each input's moments up to {order} times its degree.")
    axes, used = [i for i, q in enumerate(degrees) if q], {f for index in leading(polynomial) for f in index}
    for axis in axes[:INPUTS]:
        x, highest, row = axis_name(problem, axis), order * degrees[axis], []
        orders = sorted({*range(1, min(highest, _ORDERS) + 1), *(k for i, k in used if i == axis)})
        with suppress(MissingMomentsError):
            for k in orders:
                row.append(equal(mean(x**k), number(_moment(problem.axes[axis], k))))
        yield EquationRow(row)
        if len(row) < len(orders):
            yield say("No higher moment of ", x, " is given.")
        elif len(row) < highest:
            yield say("and so on, up to ", mean(x**highest), ".")
    if len(axes) > INPUTS:
        yield say(f"Left out: {counted(len(axes) - INPUTS, 'more input')}.")


def _power(polynomial: Polynomial, n: int) -> Polynomial | None:
    """The response's n-th power, if it is short enough to write."""
    problem = polynomial.problem
    if n == 1:
        return polynomial
    if problem.formula and len(polynomial.terms) <= 4 and n <= 4:
        with suppress(LimitError):
            power = expand(problem.but(formula=Node("pow", (problem.formula, constant(sympy.Integer(n))))))
            return power if len(power.terms) <= 8 else None
    return None


def _powers(polynomial: Polynomial, moments: ExactMoments) -> Iterator[Block]:
    f = response_name(polynomial.problem)
    method = "Multiply out each power, and take its mean term by term."
    if sum(map(bool, polynomial.degrees)) > 1:
        method += " The variables are independent, so a product's mean is the product of the means."
    yield say(method)
    for n, value in enumerate(moments.raw_values[1 : _ORDERS + 1], 1):
        power = _power(polynomial, n)
        yield result(mean(f**n), *([written(power, mean)] if power else []), value=value)


def _beyond(problem: Problem, moments: ExactMoments, reason: str) -> Iterator[Block]:
    f, values = response_name(problem), moments.raw_values[1 : _ORDERS + 1]
    yield say(f"Moments of the inputs are not enough here, since {reason}")
    working: list[Math] = []
    if values[0].kind in ("exact", "certified"):
        with suppress(NoClosedFormError, LimitError):
            means, working = _separated(problem)
            yield say("But it is a sum of products of independent factors, whose means have closed forms.")
            yield means
    if any(value.kind == "estimated" for value in values):
        yield say(
            "What has no closed form is estimated by numerical integration, which has no steps to show."
        )
    higher = [((mean(f**n),), value) for n, value in enumerate(values[1:], 2)]
    yield from _once_each([((mean(f), *working), values[0]), *higher])


def _separated(problem: Problem) -> tuple[EquationRow, list[Math]]:
    """The means of the factors, and the response's mean in terms of them."""
    response = express(problem)
    form = ClosedForm(response, response.expr)
    factors = {(group, i): factor for group, found in form.functions.items() for factor, i in found.items()}
    shown = form.terms[:TERMS]
    means = {pair: mean(notation.formula(factors[pair])) for index, _ in shown for pair in index}
    row = EquationRow(
        [result(left, value=Value.of(form.mean(factors[pair]))) for pair, left in list(means.items())[:TERMS]]
    )
    terms = [(Value.of(c), notation.product(means[pair] for pair in index)) for index, c in shown]
    return row, [notation.combination(terms, len(form.terms) > TERMS)]


def _once_each(chains: Sequence[tuple[Sequence[Math], Value]]) -> Iterator[Block]:
    """A reason that several values share is given once."""
    reasons = set()
    for sides, value in chains:
        repeated = value.kind == "undefined" and value.reason in reasons
        yield result(*sides, value=Value.undefined("likewise") if repeated else value)
        reasons.add(value.reason)


def _binomial(f: Math, n: int) -> Math:
    """The n-th central moment from raw ones. The last two terms of the binomial sum are alike."""
    terms = [
        ((-1) ** j * math.comb(n, j), notation.product([mean(f) ** j if j else whole(1), mean(f ** (n - j))]))
        for j in range(n - 1)
    ]
    terms.append(((-1) ** n * (1 - n), mean(f) ** n))
    return notation.combination([(Value.of(sympy.Integer(c)), term) for c, term in terms])


def _statistics(f: Math, moments: ExactMoments) -> Iterator[Block]:
    values, variance, std = moments.values, words("variance"), words("std")

    def central(n: int) -> Math:
        return mean((f - mean(f)) ** n)

    higher = range(3, min(len(moments.central_values), _ORDERS + 1))
    yield say("Centre each power by the binomial theorem. Kurtosis is not excess.")
    yield from _once_each(
        [
            ((words("mean"), mean(f)), values["mean"]),
            ((variance, _binomial(f, 2)), values["variance"]),
            ((std, notation.root(variance)), values["std"]),
            *(((central(n), _binomial(f, n)), moments.central_values[n]) for n in higher),
            ((words("skewness"), central(3) / std**3), values["skewness"]),
            ((words("kurtosis"), central(4) / variance**2), values["kurtosis"]),
        ]
    )
    if moments.conditional:
        given = moments.conditional
        yield say(
            f"Given that {given.condition}, which leaves out a probability of {brief(given.left_out, 5)}:"
        )
        yield from labelled_results(given.values.items())


def _cdf(problem: Problem, cdf: Sequence[Value]) -> Iterator[Block]:
    yield say("Probabilities are found by numerical integration, which has no steps to show.")
    for level, value in zip(problem.levels[:TERMS], cdf, strict=False):
        sides = response_name(problem), notation.constant(level)
        yield result(notation.compose("P({} <= {})", r"P\!\left({} \le {}\right)", *sides), value=value)
    if len(cdf) > TERMS:
        yield say(f"Left out: {counted(len(cdf) - TERMS, 'more level')}.")
