"""The formula of a density on one of its pieces: its values, its size off the real line, and short integrals."""

from functools import cached_property

import sympy
from flint import acb, arb

from uqverify.arithmetic.balls import Expr
from uqverify.exact.budget import Budget
from uqverify.exact.probability.plane.boundary import Boundary
from uqverify.exact.probability.plane.gauss import plan_rule, positive_nodes
from uqverify.model.laws.distribution import X

_HIGH_POWER = 12
_ELLIPSES = (6, 24, 100)


class PieceDensity:
    """A density that is analytic on its piece."""

    def __init__(self, expr: Expr, budget: Budget) -> None:
        self._function = Boundary(expr, (X,), budget)
        powers = [power.exp for power in expr.atoms(sympy.Pow) if power.base.has(X) and power.exp.is_number]
        self.highest_power = max((abs(float(exponent)) for exponent in powers), default=0.0)

    def at(self, x: arb) -> arb:
        return self._function.at(x)

    def bound_on(self, region: acb) -> arb | None:
        """A bound on its size on a complex box, if it is holomorphic there.

        The factors of x^k exp(-x) vary far more than their product. For such a density the bound
        |f(z)| <= |f(c)| exp(|z - c| max |f'/f|), from integrating f'/f along a segment, is much lower.
        """
        values = self._function.continued(region)
        if not values.is_finite():
            return None
        bound = values.abs_upper()
        if self.highest_power > _HIGH_POWER:
            centre = region.mid()
            growth = (self._logarithmic_slope.continued(region) * (region - centre)).abs_upper().exp()
            centred = self._function.continued(centre).abs_upper() * growth
            if centred < bound:
                return centred.upper()
        return bound

    @cached_property
    def _logarithmic_slope(self) -> Boundary:
        slope = sympy.S.Zero
        for factor in sympy.Mul.make_args(self._function.expr):
            base, exponent = factor.as_base_exp()
            if not exponent.has(X):
                slope += exponent * base.diff(X) / base
            else:
                slope += (exponent * sympy.log(base)).diff(X)
        return Boundary(slope, (X,), self._function.budget)

    def integral(self, start: arb, stop: arb, tolerance: arb) -> arb | None:
        """Its integral between two nearby points of the piece, by one Gauss rule."""
        centre, half = (start + stop) / 2, (stop - start) / 2
        plan = plan_rule(centre, half, self.bound_on, tolerance, _ELLIPSES)
        if plan is None:
            return None
        total = arb(0)
        for node, weight in positive_nodes(plan.nodes):
            total += weight * (self.at(centre - half * node) + self.at(centre + half * node))
        return total * half + arb(0, plan.error)
