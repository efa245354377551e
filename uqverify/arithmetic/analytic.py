"""Real constants that are reached through complex balls: real parts, and definite integrals."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

from flint import acb, arb, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.program import BallProgram, complex_constant
from uqverify.arithmetic.special import Enclosed, Implicit

# Integration costs the square of the precision. Past this, a ball stays as wide as it is here.
_INTEGRAL_BITS = 4_500


class RealPart(Enclosed):
    """re(z), for a constant z that SymPy cannot take apart."""

    is_positive = None
    is_real = True

    def enclosure(self) -> arb:
        return complex_constant(self.args[0]).real

    def _sympystr(self, printer: Any) -> str:
        return f"re({printer.doprint(self.args[0])})"


class DefiniteIntegral(Implicit):
    """The integral over [-1, 1] of a SymPy `Lambda` times t^k, enclosed by Arb's rigorous quadrature."""

    is_positive = None
    is_real = True

    def enclosure(self) -> arb:
        if ctx.prec > _INTEGRAL_BITS:
            with ctx.workprec(_INTEGRAL_BITS):
                return enclose(self)
        function, power = _remembered(self.args[0], ctx.prec), int(self.args[1])
        size = enclose(self.func(self.args[0], 0)).abs_upper() if power else arb(2) ** -ctx.prec
        tolerance = size * arb(2) ** -ctx.prec
        return acb.integral(
            lambda t, analytic: function(t, analytic) * t**power, -1, 1, abs_tol=tolerance
        ).real


@lru_cache(maxsize=1)
def _remembered(function: Expr, bits: int) -> Callable[[acb, bool], acb]:
    """The integrals for each power of t ask for the function at the same points."""
    (t,), body = function.args
    program = BallProgram(body, [t])
    known: dict[object, acb] = {}

    def value(x: acb, analytic: bool) -> acb:
        if analytic or not x.imag.is_zero() or not x.is_finite():
            return program.complex(x, analytic=analytic)
        key = x.real.mid().man_exp(), x.real.rad().man_exp()
        if key not in known:
            known[key] = program.complex(x)
        return known[key]

    return value
