"""One input's law, and each of its Gauss rules as a law with exact moments.

The M-node rule gives f the value E[f mod p_M], so no node is needed. Throughout, `nodes=None` means
the law itself, and p_k is the monic orthogonal polynomial in the input's own variable.
"""

import math
from functools import cache
from itertools import accumulate
from operator import mul

from uqverify.arithmetic import cost
from uqverify.arithmetic.numbers import ONE, ZERO, Lift, Number
from uqverify.model.laws.base import Law
from uqverify.polynomials.recurrence import Recurrence, of_law
from uqverify.polynomials.smolyak import clenshaw_curtis_polynomial

Vector = list[Number]


class Measure:
    def __init__(self, law: Law, lift: Lift) -> None:
        self.law, self.lift = law, lift
        self._recurrence = Recurrence([], [ONE])
        self._powers: dict[int | None, list[Vector]] = {}
        self._monomials: list[Vector] = [[], [ONE]]
        # Per instance, so that the caches go when it does. Callers also rely on getting the same list again.
        self.moments = cache(self._moments)
        self.projection = cache(self._projection)

    def recurrence(self, highest_moment: int) -> Recurrence:
        if len(self._recurrence.a) + len(self._recurrence.b) <= highest_moment:
            self._recurrence = of_law(self.law, highest_moment, self.lift)
        return self._recurrence

    def norm(self, degree: int) -> Number:
        """E[p_degree^2]."""
        return math.prod(self.recurrence(2 * degree).b[: degree + 1])

    def _moments(self, order: int, nodes: int | None) -> Vector:
        """E[x^0] .. E[x^order]."""
        if nodes is None:
            return self.law.moments(order, self.lift)
        if order < 2 * nodes or nodes == self.law.atoms:
            return self.moments(order, None)
        self.recurrence(2 * nodes - 1)
        return [
            *self.moments(2 * nodes - 1, None),
            *(self.remainder(n, nodes)[0] for n in range(2 * nodes, order + 1)),
        ]

    def remainder(self, power: int, nodes: int | None) -> Vector:
        """x^power mod p_nodes, as coefficients of p_0, p_1, ..."""
        nodes = nodes or self.law.atoms
        known = self._powers.setdefault(nodes, [[ONE]])
        if power >= len(known):
            width = min(power, nodes or power)
            cost.require_steps(8 * (power - len(known)) * width, 4 * power, f"a power of degree {power:,}")
            self.recurrence(2 * min(power, nodes or power) - 1)
        while len(known) <= power:
            known.append(self._times_x(known[-1])[:nodes])
        return known[power]

    def _times_x(self, v: Vector) -> Vector:
        """x p_k = p_(k+1) + a_k p_k + b_k p_(k-1)."""
        r = self.recurrence(2 * len(v) - 1)
        result = [ZERO, *v]
        for k, c in enumerate(v):
            result[k] += r.a[k] * c
            if k:
                result[k - 1] += r.b[k] * c
        return result

    def _projection(self, power: int, order: int, nodes: int | None) -> Vector:
        """The rule's values of E[x^power p_k], over the true norms, for k = 0 .. order."""
        if order == 0:
            return [self.moments(power, nodes)[power]]
        if nodes is None or power + order < 2 * nodes:
            if self.law.is_heavy_tailed and order < power:
                # The whole expansion of x^power needs higher moments than its first terms do.
                moments = self.moments(power + order, None)[power:]
                return [
                    sum(map(mul, self.monomials(k), moments), ZERO) / self.norm(k) for k in range(order + 1)
                ]
            return self.remainder(power, None)[: order + 1]
        remainder = self.remainder(power, nodes)
        found = [*remainder, *[ZERO] * nodes][: min(order, nodes) + 1]
        if order > nodes:
            # Past p_nodes, which is zero on the grid, each polynomial is an alias of lower ones.
            r = self.recurrence(2 * order)
            norms = list(accumulate(r.b, mul))
            older, alias = [*[ZERO] * (nodes - 1), ONE], [ZERO] * nodes
            for k in range(nodes, order):
                steps = zip(self._times_x(alias), alias, older, strict=False)
                older, alias = alias, [up - r.a[k] * same - r.b[k] * old for up, same, old in steps]
                inner = sum(c * d * n for c, d, n in zip(remainder, alias, norms, strict=False))
                found.append(inner / norms[k + 1])
        return found

    def degree(self, nodes: int) -> int:
        """The rule is exact to this degree at least."""
        return 2 * nodes - 1

    def interpolant(self, power: int, nodes: int, x: Number) -> Number:
        """The value at x of the polynomial that agrees with x^power at the nodes."""
        basis = self.recurrence(2 * nodes - 1).monic(x, nodes - 1)
        return sum(c * p for c, p in zip(self.remainder(power, nodes), basis, strict=True))

    def monomials(self, degree: int) -> Vector:
        """p_degree as coefficients of 1, x, x^2, ..."""
        known = self._monomials
        for k in range(len(known) - 2, degree):
            r = self.recurrence(2 * degree - 1)
            steps = zip([ZERO, *known[-1]], [*known[-1], ZERO], [*known[-2], ZERO, ZERO], strict=True)
            known.append([up - r.a[k] * same - r.b[k] * old for up, same, old in steps])
        return known[degree + 1]


class ClenshawCurtisMeasure(Measure):
    """The same for Clenshaw-Curtis rules. Any interpolatory rule reduces modulo its node polynomial."""

    def __init__(self, law: Law, lift: Lift) -> None:
        super().__init__(law, lift)
        self._remainders: dict[int, tuple[Vector, list[Vector]]] = {}

    def degree(self, nodes: int) -> int:
        return nodes - 1

    def _reduced(self, power: int, nodes: int) -> Vector:
        """x^power modulo the node polynomial, as coefficients of 1, x, x^2, ..."""
        if nodes not in self._remainders:
            lower, upper = self.lift(self.law.lower), self.lift(self.law.upper)
            polynomial = clenshaw_curtis_polynomial(nodes, (lower + upper) / 2, (upper - lower) / 2)
            self._remainders[nodes] = polynomial, [[ONE, *[ZERO] * (nodes - 1)]]
        polynomial, known = self._remainders[nodes]
        while len(known) <= power:
            *lower_terms, top = ZERO, *known[-1]
            known.append([c - top * p for c, p in zip(lower_terms, polynomial, strict=False)])
        return known[power]

    def _moments(self, order: int, nodes: int | None) -> Vector:
        if nodes is None or order < nodes:
            return self.law.moments(order, self.lift)
        true = self.moments(nodes - 1, None)
        return [sum(map(mul, self._reduced(n, nodes), true), ZERO) for n in range(order + 1)]

    def _projection(self, power: int, order: int, nodes: int | None) -> Vector:
        if nodes is None or power + order < nodes:
            return super()._projection(power, order, None)
        moments = self.moments(power + order, nodes)[power:]
        return [sum(map(mul, self.monomials(k), moments), ZERO) / self.norm(k) for k in range(order + 1)]

    def interpolant(self, power: int, nodes: int, x: Number) -> Number:
        return sum(c * x**k for k, c in enumerate(self._reduced(power, nodes)))
