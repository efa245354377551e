"""Wigner's semicircle law, with a density proportional to sqrt(1 - t^2) in t = (x - centre)/radius.

E[t^(2k)] is the k-th Catalan number over 4^k.
"""

import sympy

from uqverify.model.laws.auditing import SCALES, AuditCases, PlainDensity
from uqverify.model.laws.base import Law
from uqverify.model.laws.diagnosis import Mistake, MomentFit
from uqverify.model.laws.distribution import frozen
from uqverify.model.laws.forms import Form


def density(centre, radius):
    lower, upper = centre - radius, centre + radius
    return PlainDensity(lambda x: ((x - lower) * (upper - x)) ** 0.5, (lower, upper))


class Semicircle(Law):
    forms = (Form(("centre", "radius"), positional=2),)
    edges = (sympy.Rational(3, 2), sympy.Rational(3, 2))
    fits = (MomentFit(2, lambda mean, std: {"centre": mean, "radius": 2 * std}),)
    scipy_laws = {"semicircular": lambda loc, scale: Semicircle(loc, scale)}
    audit = AuditCases(
        parameters=("centre", "radius"),
        ordinary=[(2, 3), (-1.5, 0.5)],
        extreme=[(1e6, 2), (0, 1e-9)],
        sweeps={"radius": SCALES},
        draw=lambda draw: (draw.far, draw.scale),
        density=density,
        spellings={"scipy": lambda centre, radius: ("semicircular", centre, radius)},
    )

    def _setup(self, centre, radius):
        self._require_positive(radius=radius)
        self.shift, self.scale = centre, radius
        self.lower, self.upper = centre - radius, centre + radius

    def standard_moments(self, order, lift):
        return [lift(sympy.S.Zero if k % 2 else sympy.catalan(k // 2) / 2**k) for k in range(order + 1)]

    def _frozen(self):
        return frozen("semicircular", self.shift, self.scale)

    def mistakes(self):
        yield Mistake("The diameter was taken for the radius.", self.parameters | {"radius": 2 * self.scale})
