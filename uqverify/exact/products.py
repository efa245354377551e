"""Moments and variance shares of a sum of products of independent factors, from the means of their products.

A term's index pairs each group of inputs with the number of one of that group's functions. Groups are independent.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from functools import reduce
from itertools import accumulate
from operator import mul
from typing import Any, TypeAlias, cast

from uqverify.arithmetic.numbers import ONE, ZERO, Number
from uqverify.exact.elimination import Eliminator
from uqverify.exact.polynomial import Terms
from uqverify.exact.rings import Spend
from uqverify.exact.sobol import KINDS, VARIANCE, Shares
from uqverify.model.laws.base import binomial_rows

Mean: TypeAlias = Callable[[int, tuple[int, ...]], Number]
"""The mean of a product of one group's functions, given by their numbers in rising order, with repeats."""


def raw_moments(terms: Terms, mean: Mean, order: int, spend: Spend | None = None) -> list[Number]:
    """E[f^0] .. E[f^order]. Independent summands and common factors are taken apart before any elimination."""
    parts = _independent_sums(terms)
    if len(parts) > 1:
        return reduce(_of_sum, (raw_moments(part, mean, order, spend) for part in parts))
    common = set.intersection(*map(set, terms)) if terms else set()
    if not common:
        return _eliminated(terms, mean, order, spend)
    rest = {tuple(pair for pair in index if pair not in common): c for index, c in terms.items()}
    moments = raw_moments(rest, mean, order, spend)
    for group, number in sorted(common):
        moments = [ONE, *(moments[n] * mean(group, (number,) * n) for n in range(1, order + 1))]
    return moments


def _of_sum(left: list[Number], right: list[Number]) -> list[Number]:
    rows = enumerate(binomial_rows(len(left)))
    return [sum((c * left[k] * right[n - k] for k, c in enumerate(row)), ZERO) for n, row in rows]


def _independent_sums(terms: Terms) -> list[Terms]:
    """The terms, in sets that share no group."""
    owners: dict[int, int] = {}
    parts: dict[int, tuple[set[int], Terms]] = {}
    for place, (index, c) in enumerate(terms.items()):
        groups, part = {group for group, _ in index}, {index: c}
        for owner in sorted({owners[group] for group in groups if group in owners}):
            others, joined = parts.pop(owner)
            groups, part = groups | others, joined | part
        parts[place] = groups, part
        owners |= dict.fromkeys(groups, place)
    return [part for _, part in parts.values()]


def _eliminated(terms: Terms, mean: Mean, order: int, spend: Spend | None) -> list[Number]:
    """By the polynomial oracle's elimination. The g-th function of a group stands in as the power B^g of a variable.

    With B above the order, the digits of any power that arises say which product it stands for.
    """
    coded = {tuple((group, (order + 1) ** g) for group, g in index): c for index, c in terms.items()}
    tables = {group: _Table(mean, group, order + 1) for index in terms for group, _ in index}
    eliminator = Eliminator(coded, order, rational=False, spend=spend)
    return eliminator.moments(cast(dict[int, Sequence[Number]], tables))


class _Table(dict[int, Any]):
    """The mean of the product that a power stands for, found when it is first asked for."""

    def __init__(self, mean: Mean, group: int, base: int) -> None:
        super().__init__({0: ONE})
        self.mean, self.group, self.base = mean, group, base

    def __missing__(self, power: int) -> Number:
        numbers, number, rest = [], 0, power
        while rest:
            rest, count = divmod(rest, self.base)
            numbers += [number] * count
            number += 1
        self[power] = self.mean(self.group, tuple(numbers))
        return self[power]


def _without_each(factors: list[Number]) -> list[Number]:
    """The products of all the factors but one. Nothing is divided, since a factor may be zero."""
    before = accumulate(factors[:-1], mul, initial=ONE)
    after = reversed(list(accumulate(reversed(factors[1:]), mul, initial=ONE)))
    return [*map(mul, before, after)][: len(factors)]


def variance_shares(terms: Terms, mean: Mean, axes: int, spend: Spend | None = None) -> Shares:
    """The variance and each input's parts of it, where each group is one input and is known by its axis.

    For f = sum_s c_s prod_j f_sj, both parts of input i are sums over s and t of c_s c_t Cov(f_si, f_ti) times a
    product over the other inputs j: of E[f_sj] E[f_tj] for the first-order part, and E[f_sj f_tj] for the total.
    """

    def joint(axis: int, *numbers: int | None) -> Number:
        return mean(axis, tuple(sorted(number for number in numbers if number is not None)))

    def covariance(axis: int, g: int, h: int) -> Number:
        return joint(axis, g, h) - joint(axis, g) * joint(axis, h)

    shares = {(kind, axis): ZERO for kind in KINDS for axis in range(axes)} | {VARIANCE: ZERO}
    rows = [(dict(index), c) for index, c in terms.items() if index]
    users: dict[int, list[int]] = defaultdict(list)
    conditional: dict[int, dict[int, Number]] = defaultdict(dict)
    means = []
    for s, (first, c) in enumerate(rows):
        factors = [joint(axis, g) for axis, g in first.items()]
        means.append(math.prod(factors))
        for (axis, g), others in zip(first.items(), _without_each(factors), strict=True):
            users[axis].append(s)
            conditional[axis][g] = conditional[axis].get(g, ZERO) + c * others
        # Terms that share no input have no covariance.
        for t in sorted({t for axis in first for t in users[axis]}):
            second, d = rows[t]
            used, weight = sorted(first | second), c * d * (1 if s == t else 2)
            if spend:
                spend(10 * len(used))
            factors = [joint(axis, first.get(axis), second.get(axis)) for axis in used]
            shares[VARIANCE] += weight * (math.prod(factors) - means[s] * means[t])
            for axis, others in zip(used, _without_each(factors), strict=True):
                if axis in first and axis in second:
                    shares["total", axis] += weight * others * covariance(axis, first[axis], second[axis])
    for axis, parts in conditional.items():
        pairs = (a * b * covariance(axis, g, h) for g, a in parts.items() for h, b in parts.items())
        shares["first", axis] = sum(pairs, ZERO)
    return shares
