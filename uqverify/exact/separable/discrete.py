"""Means under discrete laws: sums over the atoms, with a proved tail where there is no last one."""

import itertools
from collections.abc import Sequence
from operator import mul

import sympy
from flint import arb, ctx

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.numbers import ZERO, Lift, Number
from uqverify.exact.budget import Budget
from uqverify.exact.separable.envelope import Envelope, Scale, Tail
from uqverify.exact.separable.errors import NotProvedError
from uqverify.exact.separable.quadrature import Monomial, log_size, products
from uqverify.exact.separable.segments import POINT
from uqverify.exact.separable.substitution import compiled, in_exponential
from uqverify.model.laws.base import Law

_RATES = [sympy.Rational(2) ** k for k in range(-7, 5)]
_ATOMS_BETWEEN_TAILS = 64
"""More than exp(4), the least value at which an envelope is sought."""
_MAX_ATOMS = 20_000


def finite_means(
    law: Law, factors: tuple[Expr, ...], monomials: Sequence[Monomial], lift: Lift
) -> list[Number]:
    """For a law that lists its masses. Each factor is evaluated exactly, so a jump at an atom is no trouble."""
    totals = [ZERO] * len(monomials)
    for atom, mass in (law.masses() or {}).items():
        values = [f.xreplace({POINT: atom}) for f in factors]
        if sympy.Tuple(*values).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
            raise NotProvedError
        terms = products(monomials, [*map(lift, values), lift(mass)], mul)
        totals = [total + term for total, term in zip(totals, terms, strict=True)]
    return totals


def lattice_means(
    law: Law, factors: tuple[Expr, ...], monomials: Sequence[Monomial], bits: int, budget: Budget
) -> list[arb]:
    """For a Poisson or a binomial law, whose atoms are lower + k for k = 0, 1, ..."""
    if not law.lower.is_Integer or law.generating_function(sympy.S.One) is None:
        raise NotProvedError
    if not law.sf_ball(enclose(law.lower + _MAX_ATOMS)) < arb(2) ** -bits:
        raise NotProvedError
    programs = [compiled(f, POINT) for f in factors]
    totals = sizes = [arb(0)] * len(monomials)
    below, above = arb(0), arb(1)
    for k in itertools.count(1):
        budget.spend(150 + sum(program.cost for program in programs) + 3 * len(monomials))
        atom = arb(int(law.lower) + k - 1)
        # The mass is the step in the smaller tail, which keeps its digits.
        if below < 0.5:
            mass = law.cdf_ball(atom) - below
            below, above = below + mass, above - mass
        else:
            beyond = law.sf_ball(atom)
            mass, above = above - beyond, beyond
        terms = products(monomials, [*(program.real(atom) for program in programs), mass], mul)
        if not all(term.is_finite() for term in terms):
            raise NotProvedError
        totals = [total + term for total, term in zip(totals, terms, strict=True)]
        sizes = [size + abs(term) for size, term in zip(sizes, terms, strict=True)]
        if k == law.atoms:
            break
        if law.atoms is None and k % _ATOMS_BETWEEN_TAILS == 0 and log_size(above) < -bits:
            budget.spend(3_000 * len(monomials))
            bounds = _tail_bounds(law, factors, monomials, k)
            pairs = zip(bounds, sizes, strict=True)
            if all(bound.is_zero() or log_size(bound) < log_size(size) - bits for bound, size in pairs):
                return [total + arb(0, 1) * bound for total, bound in zip(totals, bounds, strict=True)]
    return totals


def _tail_bounds(law: Law, factors: tuple[Expr, ...], monomials: Sequence[Monomial], first: int) -> list[arb]:
    """Bounds on the sums over k >= K = `first`, by Chernoff's method.

    If |f| <= B exp(c k) there, then for any s >= c the sum is at most B exp((c - s) K) E[exp(s k)].
    """
    tail = Tail(int(float(arb(first).log().lower()) - 2**-20))
    one = sympy.S.One
    envelopes = [tail.of(in_exponential(f, law.lower, one, one)) for f in factors]
    with ctx.workprec(64):
        offset = law.shift - law.lower
        generating = {
            s: enclose(sympy.exp(s * offset) * law.generating_function(s * law.scale)) for s in _RATES
        }

    def bound(f: Envelope) -> arb:
        for c in _RATES:
            most = tail.values(tail.times(f, Envelope(arb(1), weight=-enclose(c), exponent=Scale(one))))
            if most.is_finite():
                sums = (
                    ((enclose(c - s) * first).exp() * mean).upper()
                    for s, mean in generating.items()
                    if s >= c
                )
                return most.abs_upper() * min(sums)
        return arb.nan()

    return [bound(f) for f in products(monomials, [*envelopes, Envelope(arb(1))], tail.times)]
