"""Which moments a heavy tail leaves a response.

In a tail of index a, the density is between two constants times |x|^(-a - 1). If the response is of the order
|x|^g there, that tail adds a finite amount to E|f|^n just if n g < a. At n g = a the integral of 1/|x| diverges.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

import sympy
from flint import arb, ctx

from uqverify import limits
from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import ONE, ZERO, Number, sign
from uqverify.arithmetic.value import to_float
from uqverify.exact.existence.orders import behaviour
from uqverify.exact.existence.witnesses import BITS, NEAR, Box
from uqverify.exact.measure import Measure
from uqverify.exact.polynomial import Polynomial, change_basis, degrees_of
from uqverify.model.laws.base import Law


def heavy_tail_reason(name: object, index: Expr, growth: Expr) -> str:
    """Why moments are missing, for a response that grows as that power of an input."""
    reason = f"the heavy tail of {name} leaves it no moment of order {to_float(index):.6g} or more"
    if growth == 1:
        return reason
    return f"{reason}, and the response grows as |{name}|^{to_float(growth):.6g}"


def polynomial_obstacle(polynomial: Polynomial, order: int) -> str | None:
    """Why a polynomial in independent inputs has no moment of that order, if a tail rules it out.

    With positive probability the coefficient of an input's highest power is not 0, so its degree is the growth.
    """
    problem = polynomial.problem
    heavy = [
        axis for axis, law in enumerate(problem.axes) if law.is_heavy_tailed and polynomial.degrees[axis]
    ]
    degrees = _degrees_on_atoms(polynomial) if heavy else ()
    for axis in heavy:
        index, degree = problem.axes[axis].tail_index, sympy.Integer(degrees[axis])
        if not index.free_symbols and sign(index - order * degree) in (0, -1):
            return heavy_tail_reason(problem.names[axis], index, degree)
    return None


def _degrees_on_atoms(polynomial: Polynomial) -> tuple[int, ...]:
    """The degrees without the terms that vanish at all values of the discrete inputs, as b (b - 1) x can."""
    laws, lift = polynomial.problem.axes, Atoms(limits.limit("terms"))
    measures = {
        axis: Measure(law, lift)
        for axis, law in enumerate(laws)
        if law.atoms is not None and polynomial.degrees[axis] >= law.atoms
    }

    def row(axis: int, power: int) -> list[Number]:
        return measures[axis].remainder(power, None) if axis in measures else [*[ZERO] * power, ONE]

    with suppress(TooLongError):
        if measures:
            return degrees_of(change_basis(polynomial.lifted(lift), row), len(laws))
    return polynomial.degrees


def heavy_tails(law: Law) -> Iterator[tuple[int, Expr]]:
    """The side and the index of each heavy tail."""
    for side, end, tail in zip((-1, 1), (law.lower, law.upper), law.tails, strict=True):
        if end.is_infinite and tail and tail.index is not sympy.oo:
            yield side, tail.index


def finite_far_out(expr: Expr, x: Expr, law: Law) -> float:
    """Below this order, the far tails of x are proved to add a finite amount to the moments of a function of x."""
    d, indices, orders = sympy.Dummy("d", positive=True), dict(heavy_tails(law)), [math.inf]
    for side, end in ((-1, law.lower), (1, law.upper)):
        if not end.is_infinite:
            continue
        with ctx.workprec(BITS):
            found = behaviour(expr.xreplace({x: side / d}), d, {d: arb(0).union(NEAR)})
        if not found.ball.is_finite():
            return 0
        if sign(found.order) not in (0, 1) and side in indices:
            orders.append(to_float(indices[side] / -found.order))
    return min(orders)


def first_divergent_order(far: Expr, d: Expr, box: Box, index: Expr, highest: int) -> tuple[int, Expr] | None:
    """The least order that diverges and the growth, for a response `far` that is written in d = 1/|x|.

    Factors that are powers of a logarithm decide only the border: the integral of log(x)^p / x diverges if p >= -1.
    """
    logarithms, rest = sympy.S.Zero, []
    for factor in sympy.Mul.make_args(far):
        base, exponent = factor.as_base_exp()
        if base.func is sympy.log and base.has(d) and not exponent.free_symbols:
            inner = behaviour(base.args[0], d, box)
            if inner.ball > 0 and inner.is_sharp and sign(inner.order) in (1, -1):
                logarithms += exponent
                continue
        rest.append(factor)
    found = behaviour(sympy.Mul(*rest), d, box)
    if not found.is_sharp:
        return None
    for n in range(1, highest + 1):
        room = sign(index + n * found.order)
        if room == -1 or (room == 0 and sign(n * logarithms + 1) in (0, 1)):
            return n, -found.order
    return None
