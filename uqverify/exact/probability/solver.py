"""The probability of an event in independent inputs: the reductions, in the order in which they are tried."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr
from uqverify.exact.budget import USUAL_OPERATIONS, Budget, BudgetSpentError
from uqverify.exact.probability import discrete
from uqverify.exact.probability.conditioning import probability_by_conditioning
from uqverify.exact.probability.contour import probability_by_contour
from uqverify.exact.probability.events import (
    ALWAYS,
    NEVER,
    Event,
    Inequality,
    OneOf,
    independent_parts,
    inequalities,
    joined,
    mapped,
    margin_of,
    of_independent,
)
from uqverify.exact.probability.inversion import probability_by_inversion
from uqverify.exact.probability.one_input import probability_by_intervals
from uqverify.exact.probability.plane import probability_in_plane
from uqverify.exact.probability.polynomial_sums import probability_of_polynomial_sum
from uqverify.exact.probability.ranges import range_of, within_supports
from uqverify.exact.probability.results import Probability, alike, as_ball, product, proved_digits, total
from uqverify.exact.reductions import reduce_independent
from uqverify.exact.reductions.terms import Laws, connected, linear_forms, sum_of, terms_of, used_laws

_ENOUGH_DIGITS = 12
"""At the usual effort, no other method is tried once so many are proved, and a double integral seeks no more."""

_INEQUALITY_COST = 500
_TRIPLE_INTEGRAL_COST, _TRIPLE_INTEGRAL_DIGITS = 5 * USUAL_OPERATIONS, 8


class EventSolver:
    """Finds probabilities to some digits within one budget, and remembers them. None means that none was proved."""

    def __init__(self, digits: int, budget: Budget) -> None:
        self._digits, self._budget = digits, budget
        self._enough = digits if budget.total > USUAL_OPERATIONS else min(digits, _ENOUGH_DIGITS)
        self._known: dict[object, Probability | None] = {}

    def probability(self, event: Event, laws: Laws) -> Probability | None:
        if event in (ALWAYS, NEVER):
            return sympy.Integer(event == ALWAYS)
        laws = used_laws(event, laws)
        key = event, *laws.items()
        if key not in self._known:
            self._budget.spend(_INEQUALITY_COST * len(inequalities(event)))
            self._known[key] = self._split(within_supports(event, laws), laws)
        return self._known[key]

    def _split(self, event: Event, laws: Laws) -> Probability | None:
        """By exclusive cases, by independent parts or by the values of discrete inputs, as far as those go."""
        if event in (ALWAYS, NEVER):
            return sympy.Integer(event == ALWAYS)
        if not (laws := used_laws(event, laws)):
            return None
        if isinstance(event, OneOf) and len(laws) > 1:
            found = self._of_each(event.args, laws)
            return None if found is None else total(found)
        parts = independent_parts(event, lambda part: part.free_symbols)
        if len(parts) > 1 or len(parts := _uncorrelated_parts(event, laws)) > 1:
            found = self._of_each(parts, laws)
            return None if found is None else of_independent(event, alike(found))
        if any(law.discrete for law in laws.values()):
            return self._summed(event, laws)
        best = None
        try:
            for found in self._attempts(event, laws):
                best = max(best, found, key=proved_digits)
                if proved_digits(best) >= self._enough:
                    break
        except BudgetSpentError:
            if best is None:
                raise
        return best

    def _of_each(self, events: list[Event], laws: Laws) -> list[Probability] | None:
        found = []
        for event in events:
            if (probability := self.probability(event, laws)) is None:
                return None
            found.append(probability)
        return found

    def _summed(self, event: Event, laws: Laws) -> Probability | None:
        """By the law of total probability."""
        if (
            len(laws) == 1
            and (found := discrete.probability_on_lattice(event, *next(iter(laws.items())))) is not None
        ):
            return found
        if (cases := discrete.cases(event, laws, self._budget)) is None:
            return None
        shares, so_far = [], arb(0)
        for mass, rest, beyond in cases:
            if (probability := self.probability(rest, laws)) is None:
                return None
            shares.append(product([mass, probability]))
            if beyond is not None:
                so_far += as_ball(shares[-1])
                if beyond < so_far * arb(10) ** -(self._digits + 2) or beyond < arb(10) ** -400:
                    return so_far + arb(0).union(beyond)
        return total(shares)

    def _attempts(self, event: Event, laws: Laws) -> Iterator[Probability | None]:
        """What each method that applies gives for continuous inputs, the cheapest first."""
        digits, budget = self._digits, self._budget
        if len(laws) == 1:
            yield probability_by_intervals(event, *next(iter(laws.items())))
            yield self._in_plane(event, laws)
            return
        budget.spend(_INEQUALITY_COST * len(laws))
        reduced, fewer = reduce_independent(_as_ratios(event, laws), laws)
        if len(fewer) == 1 or (isinstance(event, Inequality) and len(fewer) < len(laws)):
            yield self.probability(reduced, fewer)
            return
        # Merging across inequalities would spread one shared input over all the others, so this comes first.
        merged, its_laws = _merged_within_groups(event, laws)
        if len(its_laws) < len(laws):
            yield self.probability(merged, its_laws)
            return
        is_sum = isinstance(event, Inequality) and not event.is_strict
        if is_sum:
            yield probability_of_polynomial_sum(event.margin, laws, budget)
            yield probability_by_contour(event.margin, laws, digits, budget)
        # The plane is the quicker for two inputs, but not near the edge of a domain, which thresholds remove.
        has_edge = any(range_of(part.margin, laws).possibly_not_real for part in inequalities(event))
        if len(laws) == 2 and not has_edge:
            yield self._in_plane(event, laws)
        yield probability_by_conditioning(event, laws, 1, digits, budget)
        if len(laws) == 2 and has_edge:
            yield self._in_plane(event, laws)
        if len(fewer) < len(laws):
            yield self.probability(reduced, fewer)
        elif len(laws) > 2:
            if is_sum:
                yield probability_by_inversion(event.margin, laws, digits, budget)
            yield probability_by_conditioning(event, laws, 2, self._enough, budget)
            if budget.can_afford(_TRIPLE_INTEGRAL_COST):
                yield probability_by_conditioning(
                    event, laws, 3, min(digits, _TRIPLE_INTEGRAL_DIGITS), budget
                )

    def _in_plane(self, event: Event, laws: Laws) -> arb | None:
        margin = margin_of(event, lambda expr: not range_of(expr, laws).possibly_not_real)
        return probability_in_plane(margin, laws, self._digits, self._budget)


def _uncorrelated_parts(event: Event, laws: Laws) -> list[Event]:
    """Independent parts that share normal inputs, but use them only through uncorrelated linear forms."""
    normals = {x: x for x, law in laws.items() if law.is_normal}
    if isinstance(event, Inequality) or len(normals) < 2 or len(event.args) > len(laws):
        return [event]
    forms = [linear_forms(part, normals) for part in event.args]
    keys: list[set[object]] = [part.free_symbols - normals.keys() for part in event.args]
    for i, j in combinations(range(len(forms)), 2):
        covariances = (
            sympy.expand(sum(a[x] * b[x] * laws[x].scale ** 2 for x in a if x in b))
            for a in forms[i]
            for b in forms[j]
        )
        if any(covariance != 0 for covariance in covariances):
            keys[i].add((i, j))
            keys[j].add((i, j))
    return [
        joined(type(event), (event.args[i] for i in sorted(group))) for group in connected(enumerate(keys))
    ]


def _as_ratios(event: Event, laws: Laws) -> Event:
    """The event with each comparison of two terms divided by one that is a product of powers of lognormals."""

    def is_lognormal_product(term: Expr) -> bool:
        powers = [f.args if f.is_Pow else (f, sympy.S.One) for f in sympy.Mul.make_args(term)]
        return all(base in laws and laws[base].is_lognormal and power.is_number for base, power in powers)

    def divided(part: Inequality) -> Event:
        terms = terms_of(part.margin)
        if len(terms) != 2 or not all(map(is_lognormal_product, terms)):
            return part
        divisor = next(iter(terms))
        return type(part)(sum_of({term / divisor: coefficient for term, coefficient in terms.items()}))

    return mapped(event, divided)


def _merged_within_groups(event: Event, laws: Laws) -> tuple[Event, Laws]:
    """The event after reductions among only such inputs as occur in the same inequalities."""
    uses = [part.free_symbols for part in inequalities(event)]
    groups: dict[tuple[bool, ...], Laws] = defaultdict(dict)
    for x, law in laws.items():
        groups[tuple(x in used for used in uses)][x] = law
    new_laws: Laws = {}
    for group in groups.values():
        event, its_laws = reduce_independent(event, group)
        new_laws |= its_laws
    return event, new_laws
