"""How an expression behaves as a small positive quantity d goes to zero.

The contract: on the given box, and where 0 < d, the expression equals d^order times a number in `ball`.
If the ball excludes zero, that bounds its size from both sides.
"""

import math
from functools import cache
from typing import NamedTuple

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, apply_to_balls, enclose, power
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import IsNegative, IsNotPositive, Maximum, Minimum, NormalCDF, Where
from uqverify.arithmetic.program import enclose_at
from uqverify.exact.existence.witnesses import Box

_ZERO = sympy.S.Zero
_LOGARITHM = -sympy.Rational(1, 20)
_BOUNDED = (sympy.sin, sympy.cos, sympy.tanh, sympy.atan, sympy.erf, sympy.sign, NormalCDF)
_SATURATING = (sympy.tanh, sympy.atan, sympy.erf)
_DECAY = 1000
_TAYLOR_TERMS = 4


class Behaviour(NamedTuple):
    order: Expr
    ball: arb

    @property
    def is_sharp(self) -> bool:
        return self.ball.is_finite() and not self.ball.contains(0)


_UNKNOWN = Behaviour(_ZERO, arb.nan())


def behaviour(expr: Expr, small: Expr, box: Box, side: int = 1) -> Behaviour:
    """Here d is side * `small`, which is a part of the expression or a symbol in it."""
    reach = enclose_at(small, box).abs_upper()

    def at_most(order: Expr) -> arb:
        """d^order, for an order that is not negative."""
        return arb(1) if order == 0 else arb(0).union(reach ** enclose(order))

    @cache
    def walk(part: Expr) -> Behaviour:
        if part in (small, -small):
            return Behaviour(sympy.S.One, arb(side if part == small else -side))
        if not part.has(small, -small):
            return Behaviour(_ZERO, enclose_at(part, box))
        found = rule(part, [*map(walk, part.args)])
        return found if found.is_sharp or not small.is_Symbol else _by_taylor(part, small, box, side) or found

    def total(terms: list[Behaviour]) -> Behaviour:
        least = min(a.order for a in terms)
        return Behaviour(least, sum((a.ball * at_most(a.order - least) for a in terms), arb(0)))

    def branch(part: Expr, args: list[Behaviour]) -> Behaviour | None:
        """That of the branch which is taken for every small d, if one is."""
        if isinstance(part, Where) and args[0].order == 0 and args[0].ball.is_exact():
            return args[1] if args[0].ball > 0 else args[2]
        if isinstance(part, sympy.sign | IsNegative | IsNotPositive) and args[0].is_sharp:
            return Behaviour(_ZERO, apply_to_balls(part, [args[0].ball]))
        if isinstance(part, Minimum | Maximum):
            for i, a in enumerate(args):
                leads = (total([a, Behaviour(b.order, -b.ball)]) for b in args[:i] + args[i + 1 :])
                if all(lead.ball * part.side > 0 for lead in leads):
                    return a
        return None

    def rule(part: Expr, args: list[Behaviour]) -> Behaviour:
        if taken := branch(part, args):
            return taken
        if part.is_Mul:
            return Behaviour(sum(a.order for a in args), math.prod((a.ball for a in args), start=arb(1)))
        if part.is_Add:
            return total(args)
        order, ball = args[0]
        if part.is_Pow and not part.exp.free_symbols:
            raised = power(ball, int(part.exp)) if part.exp.is_Integer else ball ** enclose(part.exp)
            return Behaviour(order * part.exp, raised)
        if part.func is sympy.Abs:
            return Behaviour(order, abs(ball))
        if part.func is sympy.log and order != 0:
            # d^(1/20) |log d| is at most 20/e, so a logarithm is below every pole that matters.
            return Behaviour(_LOGARITHM, arb(0, 8) * enclose(order) + ball.log() * at_most(-_LOGARITHM))
        if all(sign(a.order) in (0, 1) for a in args):
            return Behaviour(_ZERO, apply_to_balls(part, [a.ball * at_most(a.order) for a in args]))
        if part.func is sympy.exp and sign(order) == -1 and ball < 0:
            # With y = d^order, y^m exp(-c y) is at most (m/c)^m.
            return Behaviour(-order * _DECAY, arb(0).union((_DECAY / ball.abs_lower()) ** _DECAY))
        if part.func in _SATURATING and sign(order) == -1 and args[0].is_sharp:
            # These are odd and rise to a limit below 2, and the argument is at least the ball's least size.
            size = apply_to_balls(part, [ball.abs_lower() * reach ** enclose(order)]).lower()
            return Behaviour(_ZERO, size.union(arb(2)) * (1 if ball > 0 else -1))
        if part.func in _BOUNDED and ball.is_finite():
            return Behaviour(_ZERO, arb(0, 2))
        return _UNKNOWN

    return walk(expr) if reach < 1 else _UNKNOWN


def _by_taylor(part: Expr, small: Expr, box: Box, side: int) -> Behaviour | None:
    """If g and its first k - 1 derivatives vanish at 0, then g = small^k times a k-th derivative over k!."""
    for k in range(1, _TAYLOR_TERMS + 1):
        if not enclose_at(part, box).is_finite() or sympy.expand(part.xreplace({small: _ZERO})) != 0:
            return None
        part = part.diff(small)
        found = Behaviour(sympy.Integer(k), enclose_at(part, box) * side**k / math.factorial(k))
        if found.is_sharp:
            return found
    return None
