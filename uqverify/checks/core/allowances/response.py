"""The rounding in a response's values, by running error analysis of its formula.

See Higham, Accuracy and Stability of Numerical Algorithms (2002), section 3.3.

A point within rounding of a jump may fall on either side of it, so its error is the jump's height. That is left
out for a jump that depends only on inputs which are named as `certain`.
"""

from collections.abc import Callable, Collection, Sequence
from functools import reduce
from typing import Any

import numpy as np

from uqverify.arithmetic.elementwise import float_function
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.checks.core.tolerances import EPS, TINY, Uncertain, rounding_bound, uncertain_nodes
from uqverify.model.formula import COMPARISONS, CONDITIONS, Node, fold, names, walk
from uqverify.model.problem import Problem
from uqverify.quadrature.slices import Slices
from uqverify.quadrature.tables import GaussGrid
from uqverify.quadrature.tensor import grid_blocks

# A higher power is bounded at the ends of its base's interval, and not factor by factor.
_MOST_FACTORS = 1_000


def on_grid(problem: Problem, grid: GaussGrid, certain: Collection[str] = ()) -> Uncertain:
    """The values at every point of a tensor grid, with the rounding of its nodes."""
    slack = rounding_bound(grid.counts)
    errors = [uncertain_nodes(nodes, slack).error for nodes in grid.nodes]
    pairs = zip(grid_blocks(grid.nodes), grid_blocks(errors), strict=True)
    blocks = (_values(problem, [*map(Uncertain, *pair)], slack, certain) for pair in pairs)
    return Uncertain(*map(np.concatenate, zip(*blocks, strict=True)))


def at_points(
    problem: Problem, axes: Sequence[Floats], slack: float, certain: Collection[str] = ()
) -> Uncertain:
    """The values at points whose coordinates, like each operation, have the relative error `slack`."""
    return _values(problem, [uncertain_nodes(x, slack) for x in axes], slack, certain)


def at_inputs(problem: Problem, inputs: Sequence[Uncertain], slack: float) -> Uncertain:
    """The values at points that are given in the inputs themselves, with errors of their own."""
    widened = [Uncertain(x.value, x.error + slack * abs(x.value)) for x in inputs]
    atoms = [name for name, law in problem.inputs.items() if law.discrete]
    return _values(problem.but(mixtures={}), widened, slack, certain=atoms)


def on_slices(
    problem: Problem, slices: Slices, slack: float, certain: Collection[str] = ()
) -> tuple[Uncertain, list[tuple[Uncertain, Floats]]]:
    """The value at the mean, and the values along each axis through it with their weights."""
    values = at_points(problem, slices.points, slack, certain)
    parts = [(values.at(rows), weights) for rows, weights in zip(slices.rows, slices.weights, strict=True)]
    return values.at(0), parts


def jumps(problem: Problem) -> list[Node]:
    """The formula's signs and comparisons."""
    nodes = walk(problem.formula) if problem.formula else []
    return [node for node in nodes if node.op == "call" and node.value in ("sign", *COMPARISONS)]


def _values(problem: Problem, axes: Sequence[Uncertain], slack: float, certain: Collection[str]) -> Uncertain:
    certain_jumps = {node for node in jumps(problem) if certain and set(names(node)) <= set(certain)}

    def add(terms: Sequence[Uncertain]) -> Uncertain:
        rounding = max(slack, len(terms) * EPS) * sum(abs(term.value) for term in terms)
        return Uncertain(sum(term.value for term in terms), sum(term.error for term in terms) + rounding)

    def through(function: Callable[..., Any], *args: Uncertain) -> Uncertain:
        """A smooth function moves most when an argument is at an end of its interval."""
        centre = [arg.value for arg in args]
        value = function(*centre)
        error = slack * abs(value) + TINY
        for i, arg in enumerate(args):
            ends = (function(*centre[:i], arg.value + side * arg.error, *centre[i + 1 :]) for side in (1, -1))
            error = error + np.fmax(*(abs(end - value) for end in ends))
        return Uncertain(value, error)

    inputs = dict(zip(problem.names, axes, strict=True))
    for i, mixture in problem.mixtures.items():
        parts = (_times(_constant(weight), axes[j]) for j, weight in mixture.weights.items())
        mixed = add([_constant(mixture.offset), *parts])
        if mixture.law:
            # A quantile function rounds a probability, which is like an absolute error in its argument.
            mixed = through(mixture.law.from_normal, Uncertain(mixed.value, mixed.error + slack))
        inputs[problem.names[i]] = mixed

    def apply(node: Node, args: list[Uncertain]) -> Uncertain:
        if node.op in ("constant", "name"):
            return inputs[node.value] if node.op == "name" else _constant(node.value)
        if node in certain_jumps:
            side = float_function(node.value)(*(arg.value for arg in args))
            return Uncertain(side, np.zeros(np.shape(side)))
        if node.op == "call" and node.value in ("min", "max", "where", *CONDITIONS):
            return _branching(node.value, args)
        if node.op == "call":
            return through(float_function(node.value), args[0])
        if node.op != "pow":
            return add(args) if node.op == "add" else reduce(_times, args)
        exponent = node.args[1].value if node.args[1].op == "constant" else None
        if exponent is None or not exponent.is_Integer:
            return through(np.power, *args)
        if not 0 <= exponent <= _MOST_FACTORS:
            return through(lambda base: base ** float(exponent), args[0])
        return reduce(_times, [args[0]] * int(exponent), Uncertain(1.0, 0.0))

    assert problem.formula is not None
    return Uncertain(*(np.broadcast_to(part, axes[0].value.shape) for part in fold(problem.formula, apply)))


def _branching(name: str, args: list[Uncertain]) -> Uncertain:
    """A choice rounds nothing. But a point within rounding of a jump may fall on either side of it."""
    function = float_function(name)
    value = function(*(arg.value for arg in args))
    if name == "where":
        condition, a, b = args
        error = function(condition.value, a.error, b.error)
        across = np.fmax(abs(a.value - b.value) + a.error + b.error, error)
        return Uncertain(value, np.where(condition.error > 0, across, error))
    # A pole, as in min(1/x^2, 5), stays beyond every bound.
    moves = [(arg.value, np.where(np.isinf(arg.value), 0, arg.error)) for arg in args]
    lows, highs = ([centre + side * error for centre, error in moves] for side in (-1, 1))
    if name in COMPARISONS:
        # Each is monotone in the difference of its sides, as the others are in every argument.
        lows[1], highs[1] = highs[1], lows[1]
    return Uncertain(value, np.fmax(abs(function(*lows) - value), abs(function(*highs) - value)))


def _constant(expr: Any) -> Uncertain:
    value = np.float64(to_float(expr))
    return Uncertain(value, EPS * abs(value) + TINY)


def _times(a: Uncertain, b: Uncertain) -> Uncertain:
    value = a.value * b.value
    return Uncertain(
        value, abs(a.value) * b.error + (abs(b.value) + b.error) * a.error + EPS * abs(value) + TINY
    )
