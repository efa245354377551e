"""A law moved along the axis, for SciPy's `loc` on families that have none here."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import sympy
from flint import arb

from uqverify.arithmetic.balls import Expr, enclose
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numbers import Lift, Number
from uqverify.arithmetic.value import Value, to_float
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import Mistake, MomentFit
from uqverify.model.laws.distribution import Piece, X, moved_tail
from uqverify.model.laws.forms import spell


class Shifted(Law):
    """The law of x + loc. It is no family: it has no written form."""

    def __init__(self, law: Law, loc: Expr) -> None:
        self.law, self.loc, self.parameters = law, loc, {"loc": loc} | law.parameters
        self.shift, self.lower, self.upper = law.shift + loc, law.lower + loc, law.upper + loc
        self.scale, self.classical, self.atoms = law.scale, law.classical, law.atoms
        self.discrete, self.edges = law.discrete, law.edges
        self.peak = None if law.peak is None else law.peak + loc
        self.tails = moved_tail(law.tails[0]), moved_tail(law.tails[1])

    @property
    def takes_loc(self) -> bool:
        return False

    def related_fits(self) -> list[MomentFit]:
        return []

    def standard_moments(self, order: int, lift: Lift) -> list[Number]:
        return self.law.standard_moments(order, lift)

    def partial_moments(self, order: int, low: Expr, high: Expr, lift: Lift) -> list[Number] | None:
        return self.law.partial_moments(order, low, high, lift)

    def masses(self) -> dict[Expr, Expr] | None:
        masses = self.law.masses()
        if masses is None:
            return None
        return {value + self.loc: mass for value, mass in masses.items()}

    def distance_moment(self, power: Expr, gap: Expr, from_below: bool) -> Expr | None:
        return self.law.distance_moment(power, gap, from_below)

    def generating_function(self, c: Expr) -> Expr | None:
        return self.law.generating_function(c)

    def density_pieces(self) -> list[Piece] | None:
        pieces = self.law.density_pieces()
        if pieces is None:
            return None
        return [
            Piece(lower + self.loc, upper + self.loc, sympy.S(density).xreplace({X: X - self.loc}))
            for lower, upper, density in pieces
        ]

    def mass_ball(self, value: Expr) -> arb:
        return self.law.mass_ball(value - self.loc)

    def _cdf_at(self, x: arb) -> arb:
        return self.law.cdf_ball(x - enclose(self.loc))

    def _sf_at(self, x: arb) -> arb:
        return self.law.sf_ball(x - enclose(self.loc))

    def _ppf_at(self, p: arb) -> arb:
        return self.law.ppf_ball(p) + enclose(self.loc)

    def _isf_at(self, p: arb) -> arb:
        return self.law.isf_ball(p) + enclose(self.loc)

    def _tail_value(self, x: Expr, digits: int, upper: bool) -> Value:
        # A ball around a moved value of a discrete law would straddle its jump.
        return self.law._tail_value(x - self.loc, digits, upper)

    def _frozen(self) -> Any:
        plain = self.law.scipy
        shapes = plain.args[: plain.dist.numargs]
        loc, *scale = plain.args[len(shapes) :] or (0,)
        return plain.dist(*shapes, loc + to_float(self.loc), *scale)

    def from_normal(self, u: Floats) -> Floats:
        return self.law.from_normal(u) + to_float(self.loc)

    def to_normal(self, x: Floats) -> Floats:
        return self.law.to_normal(x - to_float(self.loc))

    def mass_at(self, values: Floats) -> Floats:
        # Moved and rounded, a value may miss SciPy's lattice.
        return self.law.mass_at(np.round(values - to_float(self.loc)))

    def mistakes(self) -> Iterator[Mistake]:
        return iter(())

    def __reduce__(self) -> tuple[Any, ...]:
        return Shifted, (self.law, self.loc)

    def __repr__(self) -> str:
        return f"{self.law} + {spell(self.loc)}"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Shifted) and (other.law, other.loc) == (self.law, self.loc)

    def __hash__(self) -> int:
        return hash((self.law, self.loc))


def moved(law: Law, loc: Expr) -> Law:
    """The law of x + loc."""
    if loc == 0:
        return law
    if law.takes_loc and not law.parameters.keys() & {"loc", "mean"}:
        return type(law)(**law.parameters, loc=loc)
    return Shifted(law, loc)
