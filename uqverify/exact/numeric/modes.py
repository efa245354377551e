"""What a formula's structure says about where to look: its smooth branches, rare switches and sharp peaks."""

from collections.abc import Mapping

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.floats import Floats, evaluate_floats
from uqverify.arithmetic.piecewise import (
    IsNegative,
    IsNotPositive,
    Maximum,
    Minimum,
    Where,
    resolve,
    switches,
)
from uqverify.exact.numeric.enclosures import is_positive
from uqverify.exact.numeric.rules import REACH
from uqverify.exact.numeric.space import Space

_MOST_BRANCHES, _MOST_SPLITS = 24, 80
_MOST_SIDES, _MOST_PEAKS, _MOST_TERMS = 12, 6, 8
# A side of a switch is rare if it holds less than this share of the pilot sample.
_RARE = 0.01
# A factor is peaked if its largest value in the pilot sample is over e^4 times its twentieth largest.
_PEAK_RANK, _PEAK_GAP = 20, 4.0
_LONG_PRODUCT = 4


def branches(expr: Expr) -> list[Expr]:
    """The expressions that `expr` equals between its kinks and jumps; none if it is smooth.

    An `abs` is split as a `min` is, since (a + b - |a - b|)/2 is one. Only the first few are found.
    """
    found: list[Expr] = []
    pending, seen = [expr], {expr}
    for _ in range(_MOST_SPLITS):
        if not pending or len(found) >= _MOST_BRANCHES:
            break
        part = pending.pop(0)
        sides = _split(part)
        # |u| - c is negative on a slab that may be thin, to which neither u - c nor -u - c leads.
        is_slab = len(switches(part)) == 1 and part.has(sympy.Abs)
        if (is_slab or not sides) and part != expr and part.free_symbols:
            found.append(part)
        new = [side for side in dict.fromkeys(sides) if side not in seen]
        seen.update(new)
        pending += new
    # What was not split to the end still leads towards some of the modes.
    return [*found, *(part for part in pending if part.free_symbols)][:_MOST_BRANCHES]


def slab_probability(space: Space, margin: Expr) -> float:
    """About P(margin <= 0), if the margin is k |u| - c and that is rare; and else 0.

    The density of u is taken to be constant near 0, so the probability is in proportion to the slab's width.
    """
    sizes = margin.atoms(sympy.Abs)
    if len(sizes) != 1 or (floor := margin.xreplace({sizes.pop(): 0})).free_symbols or not floor.is_negative:
        return 0.0
    depth = -float(floor)
    width = depth + float(np.quantile(evaluate_floats(margin, space.pilot, clamp=True), _RARE))
    return _RARE * depth / width if _RARE * width > depth else 0.0


def _split(expr: Expr) -> list[Expr]:
    for part in sympy.preorder_traversal(expr):
        if isinstance(part, Minimum | Maximum) and not part.has(IsNegative, IsNotPositive):
            return [expr.xreplace({part: argument}) for argument in part.args]
    margins = switches(expr)
    if not margins:
        return []
    return [resolve(expr, {margins[0]: sign, -margins[0]: -sign}.get) for sign in (1, -1)]


def lone_terms(expr: Expr) -> list[Expr]:
    """`expr` with one sum cut down to one term, for the sums of several curved terms in several inputs each.

    Such a sum can act as a smooth maximum, as one of exponentials does.
    """
    found = []
    for total in _ordered(expr, sympy.Add):
        curved = [term for term in total.args if len(term.free_symbols) > 1 and not _is_linear(term)]
        if len(curved) > 1 or (curved and len(total.free_symbols) > len(curved[0].free_symbols)):
            constant = sum(term for term in total.args if not term.free_symbols)
            found += [expr.xreplace({total: constant + term}) for term in curved[:_MOST_TERMS]]
        if len(found) >= _MOST_TERMS:
            break
    return [part for part in found[:_MOST_TERMS] if part.free_symbols and not part.has(sympy.zoo, sympy.I)]


def _is_linear(expr: Expr) -> bool:
    varying = [part for part in expr.args if part.free_symbols]
    if expr.is_Add or (expr.is_Mul and len(varying) == 1):
        return all(map(_is_linear, varying))
    return bool(expr.is_Symbol)


def rare_sides(space: Space, expr: Expr, with_poles: bool = False) -> list[Expr]:
    """Margins that are negative where a switch, or `with_poles` a divisor, takes a side that it seldom does.

    Those that ranges show to be positive throughout are left out.
    """
    margins = [*switches(expr), *(_margin(choice.args[0]) for choice in _ordered(expr, Where))]
    margins += [_margin(part) for part in _ordered(expr, Minimum, Maximum) if _is_condition(part)]
    if with_poles:
        margins += [power.base for power in _ordered(expr, sympy.Pow) if power.exp.is_negative]
    found = []
    for margin in dict.fromkeys(margins):
        if not margin.free_symbols:
            continue
        values = evaluate_floats(margin, space.pilot, clamp=True)
        for sign in (1, -1):
            if np.mean(sign * values <= 0) < _RARE and not is_positive(space, sign * margin, REACH):
                found.append(sign * margin)
    return found[:_MOST_SIDES]


def _is_condition(expr: Expr) -> bool:
    if isinstance(expr, Minimum | Maximum):
        return all(map(_is_condition, expr.args))
    return isinstance(expr, IsNegative | IsNotPositive)


def _margin(condition: Expr) -> Expr:
    """Negative where the condition holds. Two common conditions can hold together on a narrow set."""
    if isinstance(condition, IsNegative | IsNotPositive):
        return condition.args[0]
    if isinstance(condition, Minimum):
        return Maximum(*map(_margin, condition.args))
    if isinstance(condition, Maximum):
        return Minimum(*map(_margin, condition.args))
    return sympy.S.Half - condition


def _ordered(expr: Expr, *kinds: type) -> list[Expr]:
    return [part for part in dict.fromkeys(sympy.preorder_traversal(expr)) if isinstance(part, kinds)]


def peaks(space: Space, expr: Expr) -> list[Expr]:
    """The products, exponentials and reciprocals in `expr` whose size rests on a few points of the pilot sample.

    Each may be a spike, which sums can hide and which underflows to 0 at most points.
    """
    parts = [expr]
    for parent in dict.fromkeys(sympy.preorder_traversal(expr)):
        if not (parent.is_Mul or parent.is_Pow):
            parts += parent.args
    gaps = {}
    for part in filter(_may_peak, dict.fromkeys(parts)):
        sizes = log_size(part, space.pilot)
        sizes = np.sort(sizes[np.isfinite(sizes)])
        if len(sizes) > _PEAK_RANK and sizes[-1] - sizes[-_PEAK_RANK] > _PEAK_GAP:
            gaps[part] = sizes[-1] - sizes[-_PEAK_RANK]
    return sorted(gaps, key=lambda part: -gaps[part])[:_MOST_PEAKS]


def _may_peak(part: Expr) -> bool:
    factors = [factor for factor in sympy.Mul.make_args(part) if factor.free_symbols]
    return len(factors) >= _LONG_PRODUCT or any(f.is_Pow or isinstance(f, sympy.exp) for f in factors)


def log_size(part: Expr, inputs: Mapping[Expr, Floats]) -> Floats:
    """log |part|, taken factor by factor so that it does not underflow."""
    with np.errstate(all="ignore"):
        if part.is_Mul:
            return np.asarray(sum(log_size(factor, inputs) for factor in part.args))
        if isinstance(part, sympy.exp):
            return np.asarray(evaluate_floats(part.args[0], inputs, clamp=True))
        if part.is_Pow:
            return np.asarray(evaluate_floats(part.exp, inputs, clamp=True) * log_size(part.base, inputs))
        if isinstance(part, sympy.cosh):
            argument = evaluate_floats(part.args[0], inputs, clamp=True)
            return np.asarray(np.logaddexp(argument, -argument) - np.log(2))
        return np.asarray(np.log(abs(evaluate_floats(part, inputs, clamp=True))))
