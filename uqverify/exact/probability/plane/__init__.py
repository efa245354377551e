"""Proved probabilities in one or two independent inputs of any continuous laws.

The event becomes a diagram over the signs of functions without kinks (`events`). The plane is halved into
boxes (`boxes`) until each is decided, or the boundaries in it are graphs (`slabs`, `arcs`), between which
Gauss's rule integrates with a proved error (`bands`). Every cell has bounds at every stage, and the widest is
refined first (`refinement`). So a cusp or a singular end only costs time, and stopping early only digits.
"""

import math
from collections.abc import Mapping
from contextlib import suppress

import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, bits_for
from uqverify.arithmetic.threads import exclusive
from uqverify.exact.budget import LEAST_DIGITS, Budget, BudgetSpentError
from uqverify.exact.probability.plane.axis import InputLine, Location, locate
from uqverify.exact.probability.plane.boxes import cell_of
from uqverify.exact.probability.plane.domain import by_domain
from uqverify.exact.probability.plane.events import Diagrams, Event, Outcomes
from uqverify.exact.probability.plane.factors import UnknownSignError
from uqverify.exact.probability.plane.refinement import CellSum
from uqverify.exact.probability.plane.spans import Span
from uqverify.model.laws.base import Law

# The most probability with which the formula may be undefined.
_NEGLIGIBLE = 1e-9
# Beyond this, the complement is enclosed instead, down to the second figure.
_NEAR_ONE, _LEAST_COMPLEMENT = 0.99, 1e-60
# Once this share of the budget is spent, the search ends if it has no digit, or enough digits.
_PATIENCE, _ENOUGH_DIGITS = 0.5, 13
_FIRST_DIGITS = 17
# No search tells a probability below this from zero.
_LEAST_PROBABILITY = "1e-100000"
_PRECISIONS = 3
_FAR_OFFSET = 8


@exclusive()
def probability_in_plane(margin: Expr, laws: Mapping[Expr, Law], digits: int, budget: Budget) -> arb | None:
    """A ball around P(margin <= 0), or None if too little can be proved.

    The ball has `digits` significant digits of the probability, and of its complement if that is small, as
    far as the budget allows. If the margin is undefined with a negligible probability, the ball holds for
    whatever is made of those points.

    Parameters
    ----------
    margin : Expr
        A formula in one or two of the symbols.
    laws : mapping
        The law of each symbol. They are taken as independent.
    digits : int
        The significant digits to aim at.
    budget : Budget
        The work that it may take. Running out of it raises no error.
    """
    variables = tuple(symbol for symbol in laws if symbol in margin.free_symbols)
    if len(variables) not in (1, 2) or len(variables) != len(margin.free_symbols):
        return None
    used = [laws[symbol] for symbol in variables]
    if not all(law.density_pieces() for law in used):
        return None
    locations = [location for law in used if (location := locate(law))]
    if len(locations) != len(used):
        return None
    bits = bits_for(digits) + max(location.offset_bits for location in locations)
    with suppress(BudgetSpentError, UnknownSignError), ctx.workprec(bits):
        search = _Search(used, locations, budget)
        support = tuple(axis.support for axis in search.axes())
        diagrams = Diagrams(variables, [*map(_origin, locations)], support, budget)
        return _enclose(margin, diagrams, search, digits)
    return None


def _enclose(margin: Expr, diagrams: Diagrams, search: "_Search", digits: int) -> arb | None:
    undefined = by_domain(margin, True, False, diagrams)
    doubt = search.bounds(undefined, 0, arb(_LEAST_COMPLEMENT), _NEGLIGIBLE).upper
    if not doubt < _NEGLIGIBLE:
        return None
    least_width = max((4 * doubt).upper(), arb(_LEAST_PROBABILITY).mid())
    bounds = search.bounds(
        diagrams.by_sign(margin, Outcomes(True, True, False)), digits, least_width, _NEAR_ONE
    )
    spare_bits = 0
    if bounds.lower > _NEAR_ONE and bounds.lower < 1:
        with suppress(BudgetSpentError):
            opposite = diagrams.by_sign(margin, Outcomes(False, False, True))
            rest = search.bounds(opposite, digits, max(least_width, arb(_LEAST_COMPLEMENT)), math.inf)
            spare_bits = 200
            with ctx.workprec(ctx.prec + spare_bits):
                bounds = bounds.meet(Span((1 - rest.upper).lower(), (1 - rest.lower).upper()))
    with ctx.workprec(ctx.prec + spare_bits):
        ball = bounds.ball() + arb(0, doubt)
    return ball if ball.is_zero() or ball.rad() * 10**LEAST_DIGITS < ball else None


def _origin(location: Location) -> Expr:
    """An exact point near the law's centre if that is far from zero, and else zero."""
    if not abs(location.centre) > _FAR_OFFSET * location.scale:
        return sympy.S.Zero
    mantissa, exponent = location.centre.man_exp()
    return int(mantissa) * sympy.Integer(2) ** int(exponent)


class _Search:
    """Decides how long cells are refined, and at what precision."""

    def __init__(self, laws: list[Law], locations: list[Location], budget: Budget) -> None:
        self._inputs, self._budget = list(zip(laws, locations, strict=True)), budget
        self._axes: dict[int, tuple[InputLine, ...]] = {}
        self._patience = budget.spent + _PATIENCE * budget.left

    def axes(self) -> tuple[InputLine, ...]:
        if ctx.prec not in self._axes:
            self._axes[ctx.prec] = tuple(InputLine(*given, self._budget) for given in self._inputs)
        return self._axes[ctx.prec]

    def bounds(self, event: Event, digits: int, least_width: arb, ceiling: float) -> Span:
        """Bounds on the event's probability, which are left rough if it proves to be above the ceiling."""
        best = Span(arb(0), arb(1))
        for doubling in range(_PRECISIONS):
            with ctx.workprec(ctx.prec << doubling):
                axes = self.axes()
                try:
                    whole = cell_of(event, axes, tuple(axis.support for axis in axes), (0,) * len(axes))
                    cells = CellSum(whole)
                except BudgetSpentError:
                    break
                needs_precision = False
                with suppress(BudgetSpentError):
                    # Many digits are sought only after the usual ones, lest the budget end with neither.
                    for aim in sorted({min(digits, _FIRST_DIGITS), digits}):
                        needs_precision = self._refine(cells, aim, least_width, ceiling)
                best = best.meet(cells.bounds)
            if not needs_precision:
                break
        return best

    def _refine(self, cells: CellSum, digits: int, least_width: arb, ceiling: float) -> bool:
        """Refine while that is of use. Returns whether it is rounding that keeps the aim from being met."""
        accuracy = (arb(10) ** -digits / 8).mid()
        while True:
            lower, width = cells.bounds.lower, cells.bounds.width
            if width <= accuracy * lower or width <= least_width or lower > ceiling:
                return False
            if self._budget.spent > self._patience:
                is_enough = digits <= _FIRST_DIGITS and width * 10**_ENOUGH_DIGITS < lower
                if is_enough or not 10 * width < lower:
                    return False
            if not cells.is_open or width < 2 * cells.rounding:
                return True
            cells.refine(accuracy, least_width)
