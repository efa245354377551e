"""Events as unions and intersections of inequalities.

An event is a SymPy tree, so that inputs can be listed and replaced in it as they are in an expression. It has no
complements: a negated inequality is another inequality. A small probability is therefore never found as the
difference of two that are near 1.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeAlias

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import IsNegative, IsNotPositive, Maximum, Minimum, Where, is_indicator
from uqverify.exact.reductions.terms import connected, sum_of, terms_of

Event: TypeAlias = Any

_MOST_SPLITS = 40
"""Each absolute value in a sum doubles the inequalities."""


class Inequality(sympy.Basic):  # type: ignore[misc]
    """margin <= 0."""

    is_strict = False

    @property
    def margin(self) -> Expr:
        return self.args[0]


class StrictInequality(Inequality):
    """margin < 0."""

    is_strict = True


class AllOf(sympy.Basic):  # type: ignore[misc]
    """An intersection. A part need only be defined where those before it hold."""


class AnyOf(sympy.Basic):  # type: ignore[misc]
    """A union."""


class OneOf(AnyOf):
    """A union of events that exclude each other."""


ALWAYS, NEVER = AllOf(), AnyOf()


def inequality(margin: Expr, strict: bool = False) -> Event:
    """margin <= 0, or margin < 0. A margin of known sign gives `ALWAYS` or `NEVER`."""
    side = sign(margin)
    if side is None:
        return StrictInequality(margin) if strict else Inequality(margin)
    return ALWAYS if side < 0 or (side == 0 and not strict) else NEVER


def joined(kind: Any, parts: Iterable[Event]) -> Event:
    """An `AllOf`, `AnyOf` or `OneOf`, without the parts that make no difference."""
    neutral, deciding = (ALWAYS, NEVER) if kind is AllOf else (NEVER, ALWAYS)
    kept: dict[Event, None] = {}
    for part in parts:
        if part == deciding:
            return deciding
        if part != neutral:
            kept |= dict.fromkeys(part.args if type(part) is kind else [part])
    if not kept:
        return neutral
    return next(iter(kept)) if len(kept) == 1 else kind(*kept)


def all_of(*parts: Event) -> Event:
    return joined(AllOf, parts)


def any_of(*parts: Event) -> Event:
    return joined(AnyOf, parts)


def inequalities(event: Event) -> list[Inequality]:
    """Each once, in order."""
    if isinstance(event, Inequality):
        return [event]
    return list(dict.fromkeys(found for part in event.args for found in inequalities(part)))


def mapped(event: Event, replace: Callable[[Inequality], Event]) -> Event:
    """The event with another event in place of each inequality."""
    if isinstance(event, Inequality):
        return replace(event)
    return joined(type(event), (mapped(part, replace) for part in event.args))


def given(event: Event, outcomes: Mapping[Inequality, bool]) -> Event:
    """What is left of the event once some inequalities are known to hold or to fail."""
    constants = {part: ALWAYS if holds else NEVER for part, holds in outcomes.items()}
    return mapped(event, lambda part: constants.get(part, part))


def independent_parts(event: Event, inputs_of: Callable[[Event], set[Expr]]) -> list[Event]:
    """A union or an intersection as one of the same kind, of as many events as share no input."""
    if isinstance(event, Inequality):
        return [event]
    groups = connected((place, inputs_of(part)) for place, part in enumerate(event.args))
    return [joined(type(event), (event.args[place] for place in sorted(group))) for group in groups]


def of_independent(event: Event, probabilities: list[Any]) -> Any:
    """The probability of a union or an intersection from those of its independent parts.

    A union takes p + q - p q, which keeps the digits of small p and q where 1 - (1 - p)(1 - q) would lose them.
    """
    if len(probabilities) == 1:
        return probabilities[0]
    half = len(probabilities) // 2
    p, q = of_independent(event, probabilities[:half]), of_independent(event, probabilities[half:])
    return p * q if isinstance(event, AllOf) else p + q - p * q


def event_of(margin: Expr, strict: bool = False) -> Event:
    """margin <= 0, or margin < 0, with minima, maxima, absolute values and conditions turned into events.

    For c > 0, c min(a, b) + r = min(c a + r, c b + r), which is at most 0 if either argument is. A maximum needs
    both. |u| is max(u, -u), so the terms of (a + b - |a - b|)/2 cancel to leave a and b. The two branches of a
    `Where` exclude each other.
    """
    splits_left = _MOST_SPLITS + 2 * len(margin.atoms(sympy.Abs, Minimum, Maximum, Where))

    def split(margin: Expr, strict: bool) -> Event:
        nonlocal splits_left
        if splits_left <= 0 or not margin.has(sympy.Abs, Minimum, Maximum, Where):
            return inequality(margin, strict)
        splits_left -= 1
        terms = terms_of(margin)
        # The outermost goes first, so that the copies of an inner one can cancel.
        extrema = sorted(_extrema(terms), key=lambda found: -sympy.count_ops(found[2]))
        if extrema:
            term, multiplier, extremum, side = extrema[0]
            rest = sum_of({other: coefficient for other, coefficient in terms.items() if other != term})
            branches = [sum_of(terms_of(multiplier * branch + rest)) for branch in _branches(extremum)]
            is_minimum = isinstance(extremum, Minimum) == (side > 0)
            return joined(AnyOf if is_minimum else AllOf, (split(branch, strict) for branch in branches))
        for part in sympy.preorder_traversal(margin):
            if isinstance(part, Where):
                indicator, chosen, otherwise = part.args
                cases = [
                    all_of(condition(indicator, holds), split(margin.xreplace({part: branch}), strict))
                    for holds, branch in ((True, chosen), (False, otherwise))
                ]
                return joined(OneOf, cases)
        return inequality(margin, strict)

    def condition(indicator: Expr, holds: bool) -> Event:
        if isinstance(indicator, Minimum | Maximum):
            kind = AllOf if isinstance(indicator, Minimum) == holds else AnyOf
            return joined(kind, (condition(part, holds) for part in indicator.args))
        if indicator.is_Integer:
            return ALWAYS if (indicator == 1) == holds else NEVER
        is_strict = isinstance(indicator, IsNegative)
        return split(indicator.args[0], is_strict) if holds else split(-indicator.args[0], not is_strict)

    event = split(margin, strict)
    return event if splits_left > 0 else inequality(margin, strict)


def _extrema(terms: dict[Expr, Expr]) -> Iterator[tuple[Expr, Expr, Expr, int]]:
    """The terms that are an extremum times a multiplier of known sign: term, multiplier, extremum and sign."""
    for term, coefficient in terms.items():
        for factor in sympy.Mul.make_args(term):
            if isinstance(factor, sympy.Abs | Minimum | Maximum) and not is_indicator(factor):
                multiplier = coefficient * sympy.Mul(*(f for f in sympy.Mul.make_args(term) if f != factor))
                if side := sign(multiplier):
                    yield term, multiplier, factor, side


def _branches(extremum: Expr) -> tuple[Expr, ...]:
    if isinstance(extremum, sympy.Abs):
        return extremum.args[0], -extremum.args[0]
    return tuple(extremum.args)


def zero_event(expr: Expr, is_never_zero: Callable[[Expr], bool]) -> Event:
    """An event that holds, with probability 1, wherever the expression is 0."""
    if sign(expr) or is_never_zero(expr):
        return NEVER
    if isinstance(expr, Where):
        indicator, *branches = expr.args
        conditions = (event_of(Where(indicator, -1, 1)), event_of(Where(indicator, 1, -1)))
        cases = zip(conditions, branches, strict=True)
        return any_of(*(all_of(case, zero_event(branch, is_never_zero)) for case, branch in cases))
    if expr.is_Pow or isinstance(expr, sympy.Abs):
        return zero_event(expr.args[0], is_never_zero)
    if expr.is_Mul or isinstance(expr, Minimum | Maximum):
        return any_of(*(zero_event(part, is_never_zero) for part in expr.args))
    return all_of(event_of(expr), event_of(-expr))


def margin_of(event: Event, is_defined: Callable[[Expr], bool]) -> Expr:
    """An expression that is at most 0 exactly where the event holds."""
    if isinstance(event, Inequality):
        return Where(IsNegative(event.margin), -1, 1) if event.is_strict else event.margin
    margins = [margin_of(part, is_defined) for part in event.args]
    if isinstance(event, AnyOf):
        return Minimum(*margins)
    result = margins[-1]
    for earlier in reversed(margins[:-1]):
        result = Maximum(earlier, result) if is_defined(result) else Where(IsNotPositive(earlier), result, 1)
    return result
