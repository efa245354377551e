"""An event split by the values of discrete inputs, which are put in exactly, so that ties are right."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import sign
from uqverify.exact.budget import Budget
from uqverify.exact.probability.events import Event, Inequality, event_of, inequalities, mapped
from uqverify.exact.probability.results import Probability
from uqverify.exact.reductions.terms import Laws, sum_of, terms_of
from uqverify.model.laws.base import Law
from uqverify.model.laws.binomial import Binomial
from uqverify.model.laws.poisson import Poisson
from uqverify.model.laws.shifted import Shifted

_RATIONAL_STEP_COST = 15
_SUBSTITUTION_COST = 150
_MASS_COST = 200


class AtomCase(NamedTuple):
    """A value's probability, what is left of the event, and a bound on the probability of all later values."""

    mass: Probability
    event: Event
    beyond: arb | None = None


def cases(event: Event, laws: Laws, budget: Budget) -> Iterator[AtomCase] | None:
    """The cases for a discrete input, or for a sum of several. None if they are plainly too many."""
    if isinstance(event, Inequality) and (merged := _cases_of_a_sum(event, laws, budget)) is not None:
        return iter(merged)
    counts = {x: _count(law) for x, law in laws.items() if law.discrete}
    # Different values often leave the same event, which is then worked out once. A sum in one input is such.
    shared = all(len(term.free_symbols) < 2 for part in inequalities(event) for term in terms_of(part.margin))
    leaves = sum(counts.values()) if shared else math.prod(counts.values())
    if not budget.can_afford(leaves * _SUBSTITUTION_COST):
        return None
    x = min(counts, key=counts.__getitem__)
    if masses := laws[x].masses():
        return (AtomCase(mass, _with_value(event, x, value, budget)) for value, mass in masses.items())
    return _lattice_cases(event, x, laws[x], budget)


def is_summable(law: Law) -> bool:
    """Whether a discrete law lists its values, or has them at whole distances above its lower end."""
    unshifted = law.law if isinstance(law, Shifted) else law
    return type(unshifted) in (Binomial, Poisson) or bool(law.masses())


def _count(law: Law) -> float:
    if masses := law.masses():
        return len(masses)
    return float(law.isf_ball(arb(10) ** -20).mid()) - float(law.lower) + 1


def _with_value(event: Event, x: Expr, value: Expr, budget: Budget) -> Event:
    def substituted(part: Inequality) -> Event:
        if x not in part.free_symbols:
            return part
        budget.spend(_SUBSTITUTION_COST)
        return event_of(part.margin.xreplace({x: value}), part.is_strict)

    return mapped(event, substituted)


def _lattice_cases(event: Event, x: Expr, law: Law, budget: Budget) -> Iterator[AtomCase]:
    """For a law with too many values to list."""
    value = law.lower
    while value <= law.upper:
        budget.spend(_MASS_COST)
        before, after = enclose(value) - 1 / 2, enclose(value) + 1 / 2
        beyond = law.sf_ball(after)
        mass = law.sf_ball(before) - beyond if beyond < 1 / 2 else law.cdf_ball(after) - law.cdf_ball(before)
        yield AtomCase(mass, _with_value(event, x, value, budget), beyond)
        value += 1


def _cases_of_a_sum(event: Inequality, laws: Laws, budget: Budget) -> list[AtomCase] | None:
    """The cases for the sum of the terms that each have a discrete input to themselves, by convolution."""
    terms = terms_of(event.margin)
    mixed = {x for term in terms if len(term.free_symbols) > 1 for x in term.free_symbols}
    own = {
        x: masses for x, law in laws.items() if x not in mixed and law.discrete and (masses := law.masses())
    }
    if len(own) < 2:
        return None
    distribution = {sympy.S.Zero: sympy.S.One}
    for x, masses in own.items():
        part = sum_of({term: terms.pop(term) for term in list(terms) if term.has(x)})
        values = [(part.xreplace({x: value}), mass) for value, mass in masses.items()]
        if not all(number.is_Rational for pair in values for number in pair):
            return None
        cost = len(values) * (_RATIONAL_STEP_COST * len(distribution) + _SUBSTITUTION_COST)
        if not budget.can_afford(4 * cost):
            return None
        budget.spend(cost)
        convolved: dict[Expr, Expr] = defaultdict(int)
        for total, probability in distribution.items():
            for value, mass in values:
                convolved[total + value] += probability * mass
        distribution = convolved
    rest = sum_of(terms)
    budget.spend(_RATIONAL_STEP_COST * len(distribution))
    return [AtomCase(mass, event_of(rest + total, event.is_strict)) for total, mass in distribution.items()]


def probability_on_lattice(event: Event, x: Expr, law: Law) -> arb | None:
    """The probability of a linear inequality in one input with too many values to list, from its CDF."""
    if not isinstance(event, Inequality) or law.masses():
        return None
    terms = terms_of(event.margin)
    if terms.keys() - {sympy.S.One} != {x} or not (side := sign(terms[x])):
        return None
    steps = -terms.get(sympy.S.One, 0) / terms[x] - law.lower
    whole = sympy.floor(steps) if steps.is_Rational else enclose(steps).floor().unique_fmpz()
    if whole is None:
        return None
    cut = int(whole) + sympy.S.Half
    # A value at the root falls below the cut for x <= root and for x > root.
    if (tie := sign(steps - int(whole))) is None:
        return None
    if tie == 0 and (side > 0) == event.is_strict:
        cut -= 1
    return law.cdf_ball(enclose(law.lower + cut)) if side > 0 else law.sf_ball(enclose(law.lower + cut))
