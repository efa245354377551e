"""What a rule gives a response that is no polynomial: its sum over certified nodes, in ball arithmetic.

A Smolyak rule is summed grid by grid, with no point merged, so this does not share the sparse grid's code.
"""

import itertools
import math
from collections.abc import Sequence

import sympy
from flint import arb, ctx

from uqverify import limits
from uqverify.arithmetic.balls import bits_for, enclose, is_settled
from uqverify.arithmetic.piecewise import Maximum, Minimum, Where
from uqverify.arithmetic.program import BallProgram, Interval, enclose_at
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.errors import InputError
from uqverify.exact.expression import express
from uqverify.exact.moments import STATISTICS, label_statistics
from uqverify.exact.oracle import MomentTable, Scheme, centred
from uqverify.model.problem import Problem
from uqverify.quadrature.axis_rules import FAMILIES

_BITS = (256, 1024, 4096)


def enclosed_statistics(problem: Problem, scheme: Scheme) -> dict[str, Value]:
    """The scheme's statistics, certified. The precision is raised until each has its digits."""
    for bits in _BITS:
        with ctx.workprec(bits):
            raw = _reduced(problem, scheme, bits) if scheme.reduced else _summed(problem, scheme, bits)
            central = centred(raw)
            if all(is_settled(moment, bits_for(DIGITS)) for moment in [raw[1], *central[2:]]):
                return label_statistics(problem, MomentTable(raw, central), DIGITS)
        if bits > _BITS[0] and not raw[1].is_finite():
            return dict.fromkeys(STATISTICS, Value.undefined("the response is not finite at every node"))
    if express(problem).expr.has(sympy.sign, Where):
        return dict.fromkeys(STATISTICS, Value.undefined("a node cannot be told from a jump of the response"))
    raise InputError(f"the rule's sums cancel past {_BITS[-1]:,} bits")


def _value(problem: Problem, axes: Sequence[arb]) -> arb:
    """The response at a point of the independent axes."""
    response, inputs = express(problem), {}
    for x in response.laws:
        axis = response.axis(x)
        inputs[x] = axes[axis]
        if mixture := problem.mixtures.get(axis):
            mixed = enclose(mixture.offset) + sum(enclose(w) * axes[j] for j, w in mixture.weights.items())
            if mixture.law and (gaussian := mixture.law.gaussian) and gaussian.logarithmic:
                mixed = (enclose(gaussian.mean) + enclose(gaussian.std) * mixed).exp()
            elif mixture.law:
                raise InputError(f"there is no prediction through the Nataf transformation of {mixture.law}")
            inputs[x] = mixed
    value = enclose_at(response.expr, inputs)
    if not value.is_finite() and response.expr.has(Minimum, Maximum):
        # In min(1/x^2, 5) the pole is cut off, and float64 gives 5 there too.
        bounds = BallProgram(response.expr, inputs).range(*map(Interval.of, inputs.values()))
        limit = bounds.low.union(bounds.high)
        if not bounds.possibly_not_real and is_settled(limit, bits_for(DIGITS)):
            return limit
    return value


def _powers(pairs: Sequence[tuple[arb, arb]]) -> list[arb]:
    """Raw moments to order 4 of (value, weight) pairs."""
    terms, moments = [weight for _, weight in pairs], []
    for _ in range(5):
        moments.append(sum(terms, arb(0)))
        terms = [term * value for term, (value, _) in zip(terms, pairs, strict=True)]
    return moments


def _summed(problem: Problem, scheme: Scheme, bits: int) -> list[arb]:
    rule = FAMILIES[scheme.sparse.family if scheme.sparse else "gauss"]
    grids = scheme.sparse.grids(problem.axes) if scheme.sparse else [(1, scheme.nodes or ())]
    limits.require(
        "points", 20 * sum(math.prod(grid) for _, grid in grids), "twenty times the nodes to sum in balls"
    )
    pairs = []
    for multiple, grid in grids:
        rules = [rule(law, count, bits) for law, count in zip(problem.axes, grid, strict=True)]
        points = itertools.product(*(axis.nodes for axis in rules))
        weights = itertools.product(*(axis.weights for axis in rules))
        for point, factors in zip(points, weights, strict=True):
            pairs.append((_value(problem, point), math.prod(factors, start=arb(multiple))))
    return _powers(pairs)


def _reduced(problem: Problem, scheme: Scheme, bits: int) -> list[arb]:
    """Raw moments of the sum of the slices through the mean, which are independent."""
    means = [FAMILIES["gauss"](law, 1, bits).nodes[0] for law in problem.axes]
    centre = _value(problem, means)
    raw = _powers([(centre, arb(1))])
    for axis, (law, count) in enumerate(zip(problem.axes, scheme.nodes or (), strict=True)):
        rule = FAMILIES["gauss"](law, count, bits)
        values = (_value(problem, [*means[:axis], x, *means[axis + 1 :]]) - centre for x in rule.nodes)
        part = _powers(list(zip(values, rule.weights, strict=True)))
        raw = [sum((math.comb(n, k) * raw[k] * part[n - k] for k in range(n + 1)), arb(0)) for n in range(5)]
    return raw
