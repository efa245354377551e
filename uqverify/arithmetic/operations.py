"""Each operation of a formula on real balls, on intervals and on complex balls.

A ball that is not finite stands for "possibly undefined", so no operation may turn one into a finite ball:
Arb would take the sign of NaN to lie in [-1, 1], and its zeroth power to be 1.

A kink is continued off the real line by the sign of its margin's real part, as in Arb's `acb_real_abs`. Where
that sign is the same on a whole box, the function is one branch there, and so is holomorphic if the branch is.
"""

import operator
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import sympy
from flint import acb, arb

from uqverify.arithmetic import intervals
from uqverify.arithmetic.intervals import Interval
from uqverify.arithmetic.piecewise import IsNegative, IsNotPositive, Jump, Maximum, Minimum, NormalCDF, Where

_NAN = arb.nan()
_COMPLEX_NAN = acb(_NAN, _NAN)
# Arb's error functions lose all accuracy on a ball that is wider than this.
_WIDE = arb(2) ** -12


class Operation(NamedTuple):
    """One function in each arithmetic. `analytic` is not finite unless it is holomorphic on the whole box."""

    real: Callable[..., arb]
    range: Callable[..., Interval]
    complex: Callable[..., acb]
    analytic: Callable[..., acb]
    cost: int = 1


def _strict(function: Callable[[Any], Any], nan: Any) -> Callable[[Any], Any]:
    """NaN unless both the argument and the result are finite."""

    def checked(x: Any) -> Any:
        if not x.is_finite():
            return nan
        result = function(x)
        return result if result.is_finite() else nan

    return checked


def _meromorphic(name: str, on_intervals: Callable[..., Interval] | None = None, cost: int = 3) -> Operation:
    real, on_boxes = _strict(getattr(arb, name), _NAN), _strict(getattr(acb, name), _COMPLEX_NAN)
    return Operation(real, on_intervals or intervals.through_balls(real), on_boxes, on_boxes, cost)


def _branched(
    name: str, on_intervals: Callable[..., Interval], is_off_cut: Callable[[acb], bool]
) -> Operation:
    plain = _meromorphic(name, on_intervals)
    return plain._replace(analytic=lambda z: plain.complex(z) if is_off_cut(z) else _COMPLEX_NAN)


def _off_negative_axis(z: acb) -> bool:
    return z.real > 0 or not z.imag.contains(0)


def _off_real_rays(z: acb) -> bool:
    return abs(z.real) < 1 or not z.imag.contains(0)


def _off_imaginary_rays(z: acb) -> bool:
    return abs(z.imag) < 1 or not z.real.contains(0)


def _error_function(function: Callable[[Any], Any], on_intervals: Callable[..., Interval]) -> Operation:
    def real(x: arb) -> arb:
        if not x.is_finite():
            return _NAN
        return on_intervals(Interval.of(x)).ball() if x.rad() > _WIDE else function(x)

    def on_boxes(z: acb) -> acb:
        return acb(real(z.real)) if z.imag.is_zero() else function(z)

    checked = _strict(on_boxes, _COMPLEX_NAN)
    return Operation(real, on_intervals, checked, checked, 15)


def _kink(
    real: Callable[[arb], arb], on_intervals: Callable[..., Interval], is_abs: bool = False
) -> Operation:
    """A function that depends on the sign of its argument alone, or the absolute value."""

    def on_boxes(z: acb, analytic: bool) -> acb:
        if not z.is_finite() or (analytic and z.real.contains(0)):
            return _COMPLEX_NAN
        return z.real_abs() if is_abs else acb(real(z.real))

    plain, analytic = partial(on_boxes, analytic=False), partial(on_boxes, analytic=True)
    return Operation(_strict(real, _NAN), on_intervals, plain, analytic)


def _absolute(x: arb) -> arb:
    return x.abs_upper().union(0) if x.contains(0) else abs(x)


def _hull(a: acb, b: acb) -> acb:
    if not (a.is_finite() and b.is_finite()):
        return _COMPLEX_NAN
    return acb(a.real.union(b.real), a.imag.union(b.imag))


def _extremum(function: Any, on_intervals: Callable[..., Interval]) -> Operation:
    def on_boxes(a: acb, b: acb, analytic: bool) -> acb:
        if not (a.is_finite() and b.is_finite()):
            return _COMPLEX_NAN
        if a.real > b.real:
            return a if function is Maximum else b
        if a.real < b.real:
            return b if function is Maximum else a
        return _COMPLEX_NAN if analytic else acb(function.ball(a.real, b.real), a.imag.union(b.imag))

    plain, analytic = partial(on_boxes, analytic=False), partial(on_boxes, analytic=True)
    return Operation(function.ball, on_intervals, plain, analytic, 2)


def _connective(deciding: int, extremum: Operation, on_intervals: Callable[..., Interval]) -> Operation:
    """`and` or `or`. An indicator that equals `deciding` is the result, whatever the other is."""

    def join(a: Any, b: Any, undecided: Callable[..., Any]) -> Any:
        if a == deciding or b == 1 - deciding:
            return a
        return b if b == deciding or a == 1 - deciding else undecided(a, b)

    real, on_boxes = partial(join, undecided=extremum.real), partial(join, undecided=extremum.complex)
    return Operation(real, on_intervals, on_boxes, on_boxes)


def _complex_where(indicator: acb, a: acb, b: acb) -> acb:
    """With `analytic`, an indicator is 0, 1 or not finite, so this serves both."""
    if not indicator.is_finite():
        return _COMPLEX_NAN
    if indicator.real > 0:
        return a
    return b if indicator.real < 1 else _hull(a, b)


def integer_power(exponent: int) -> Operation:
    """A negative power is taken of the reciprocal, since the power of a wide ball may hold 0."""
    n = abs(exponent)

    def real(x: arb) -> arb:
        if exponent < 0:
            x = 1 / x
        if not x.is_finite():
            return _NAN
        if not x.contains(0):
            return x * x if n == 2 else x**n
        return intervals.integer_power(Interval.of(x), n).ball()

    def on_boxes(z: acb) -> acb:
        if z.imag.is_zero():
            return acb(real(z.real))
        return (1 / z if exponent < 0 else z) ** n

    return Operation(real, lambda a: intervals.integer_power(a, exponent), on_boxes, on_boxes, 2)


def _real_power(base: arb, exponent: arb, is_nonnegative: bool = False) -> arb:
    if not (base.is_finite() and exponent.is_finite()):
        return _NAN
    if base > 0 and (result := base**exponent).is_finite():
        return result
    bases = Interval.of(base)
    return intervals.power(
        _nonnegative_part(bases) if is_nonnegative else bases, Interval.of(exponent)
    ).ball()


def _nonnegative_part(a: Interval) -> Interval:
    return Interval(arb(0), a.high, a.doubts) if a.low < 0 <= a.high else a


def _complex_power(base: acb, exponent: acb) -> acb:
    if not (base.is_finite() and exponent.is_finite()):
        return _COMPLEX_NAN
    if base.contains(0) and exponent.imag.is_zero() and exponent.real > 0:
        # For a real s > 0, |z^s| = |z|^s on every branch.
        sizes = Interval(arb(0), base.abs_upper())
        reach = arb(0, intervals.power(sizes, Interval.of(exponent.real)).high)
        return acb(reach, reach)
    return base**exponent


def _analytic_power(base: acb, exponent: acb) -> acb:
    defined = base.is_finite() and exponent.is_finite() and _off_negative_axis(base)
    return base**exponent if defined else _COMPLEX_NAN


def power(is_nonnegative: bool) -> Operation:
    """A base that is known not to be negative may have a ball that rounding took below 0."""

    def on_intervals(base: Interval, exponent: Interval) -> Interval:
        return intervals.power(_nonnegative_part(base) if is_nonnegative else base, exponent)

    real = partial(_real_power, is_nonnegative=is_nonnegative)
    return Operation(real, on_intervals, _complex_power, _analytic_power, 5)


def square_root(is_nonnegative: bool) -> Operation:
    def on_intervals(a: Interval) -> Interval:
        return intervals.sqrt(_nonnegative_part(a) if is_nonnegative else a)

    def real(x: arb) -> arb:
        if not x.is_finite():
            return _NAN
        return x.sqrt() if x > 0 else on_intervals(Interval.of(x)).ball()

    def on_boxes(z: acb) -> acb:
        return _complex_power(z, acb(0.5)) if z.contains(0) else z.sqrt()

    analytic = _branched("sqrt", on_intervals, _off_negative_axis).analytic
    return Operation(real, on_intervals, _strict(on_boxes, _COMPLEX_NAN), analytic, 2)


def of_real_balls(function: Callable[..., arb] | None) -> Operation:
    """A function that has at most a `ball` method. Nothing is known of it off the real line."""

    def real(*args: arb) -> arb:
        return function(*args) if function and all(arg.is_finite() for arg in args) else _NAN

    def on_boxes(*args: acb) -> acb:
        return acb(real(*(z.real for z in args))) if all(z.imag.is_zero() for z in args) else _COMPLEX_NAN

    return Operation(real, intervals.through_balls(real), on_boxes, lambda *_: _COMPLEX_NAN, 30)


def _arithmetic(function: Callable[..., Any], on_intervals: Callable[..., Interval]) -> Operation:
    return Operation(function, on_intervals, function, function)


ADD = _arithmetic(operator.add, intervals.add)
NEGATE = _arithmetic(operator.neg, intervals.negate)
MULTIPLY = _arithmetic(operator.mul, intervals.multiply)
DIVIDE = _arithmetic(operator.truediv, intervals.divide)

FUNCTIONS: dict[Any, Operation] = {
    getattr(sympy, name): _meromorphic(name, getattr(intervals, name))
    for name in ("exp", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh")
} | {
    sympy.gamma: _meromorphic("gamma", cost=15),
    sympy.zeta: _meromorphic("zeta", cost=100),
    sympy.log: _branched("log", intervals.log, _off_negative_axis),
    sympy.asin: _branched("asin", intervals.asin, _off_real_rays),
    sympy.acos: _branched("acos", intervals.acos, _off_real_rays),
    sympy.atan: _branched("atan", intervals.atan, _off_imaginary_rays),
    sympy.asinh: _branched("asinh", intervals.asinh, _off_imaginary_rays),
    sympy.erf: _error_function(lambda x: x.erf(), intervals.erf),
    sympy.erfc: _error_function(lambda x: x.erfc(), intervals.erfc),
    NormalCDF: _error_function(NormalCDF.ball, intervals.increasing(NormalCDF.ball, arb(0), arb(1))),
    sympy.Abs: _kink(_absolute, intervals.absolute, is_abs=True),
    sympy.sign: _kink(arb.sgn, intervals.sign),
    IsNegative: _kink(IsNegative.ball, intervals.is_negative),
    IsNotPositive: _kink(IsNotPositive.ball, intervals.is_not_positive),
    Jump: _kink(Jump.ball, lambda a: Interval(arb(0), arb(0)) if a.sign else intervals.UNKNOWN),
    Minimum: _extremum(Minimum, intervals.minimum),
    Maximum: _extremum(Maximum, intervals.maximum),
    Where: Operation(Where.ball, intervals.where, _complex_where, _complex_where),
}
CONNECTIVES = {
    Minimum: _connective(0, FUNCTIONS[Minimum], intervals.both),
    Maximum: _connective(1, FUNCTIONS[Maximum], intervals.either),
}
