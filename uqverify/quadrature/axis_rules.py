"""The rules of one axis of a sparse grid, with one label for each distinct node.

Two nodes get the same label only if they are proved equal, never because they are close.
"""

from collections import Counter
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache, lru_cache
from itertools import combinations

from flint import arb, fmpq, fmpq_poly

from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import is_plain_zero
from uqverify.model.laws.base import Law, shifted
from uqverify.polynomials.recurrence import from_moments
from uqverify.quadrature.certificate import Enclosures
from uqverify.quadrature.clenshaw_curtis import clenshaw_curtis_enclosures
from uqverify.quadrature.gauss import gauss_enclosures

FAMILIES: dict[str, Callable[[Law, int, int], Enclosures]] = {
    "gauss": gauss_enclosures,
    "clenshaw-curtis": clenshaw_curtis_enclosures,
}

_PROOF_TERMS = 500


@dataclass(frozen=True, eq=False)
class AxisRules:
    """`nodes` ascend, and a label is a place among them. `labels` and `weights` are by a rule's node count."""

    nodes: tuple[arb, ...]
    labels: dict[int, list[int]]
    weights: dict[int, tuple[arb, ...]]


@lru_cache(maxsize=256)
def axis_rules(law: Law, family: str, counts: tuple[int, ...], bits: int) -> AxisRules:
    rules = {count: FAMILIES[family](law, count, bits) for count in counts}
    names = {m: [_node_name(family, m, j) for j in range(m)] for m in rules}
    if family == "gauss":
        for (m, i), (n, j) in shared_gauss_nodes(law, rules):
            names[n][j] = names[m][i]
    balls = {name: ball for m, rule in rules.items() for name, ball in zip(names[m], rule.nodes, strict=True)}
    place = {name: i for i, name in enumerate(sorted(balls, key=lambda name: balls[name].mid()))}
    labels = {m: [place[name] for name in names[m]] for m in rules}
    return AxisRules(
        tuple(balls[name] for name in place), labels, {m: rule.weights for m, rule in rules.items()}
    )


def _node_name(family: str, count: int, place: int) -> Hashable:
    """A Clenshaw-Curtis node is known by its angle, as a share of pi. A Gauss node has only its place."""
    if family == "gauss":
        return count, place
    return Fraction(place, count - 1) if count > 1 else Fraction(1, 2)


def shared_gauss_nodes(
    law: Law, rules: dict[int, Enclosures]
) -> list[tuple[tuple[int, int], tuple[int, int]]]:
    """Pairs of (count, place). Only nodes whose balls overlap can be equal; a common factor proves that they are."""

    @cache
    def common_roots(m: int, n: int) -> int:
        if m == n:
            return 0
        try:
            moments = law.standard_moments(2 * n - 1, Atoms(_PROOF_TERMS))
            if m % 2 and n % 2 and not all(isinstance(moment, fmpq) for moment in moments):
                return int(all(map(is_plain_zero, shifted(moments, -moments[1])[1::2])))
        except TooLongError:
            return 0
        if not all(isinstance(moment, fmpq) for moment in moments):
            return 0
        polynomials = from_moments(moments).monic(fmpq_poly([0, 1]), n)
        return int(polynomials[m].gcd(polynomials[n]).degree())

    everything = sorted(
        ((x, m, i) for m in rules for i, x in enumerate(rules[m].nodes)), key=lambda e: e[0].mid()
    )
    runs: list[list[tuple[int, int]]] = []
    for k, (x, m, i) in enumerate(everything):
        if not k or not x.overlaps(everything[k - 1][0]):
            runs.append([])
        runs[-1].append((m, i))
    candidates: dict[tuple[int, int], list[tuple[tuple[int, int], tuple[int, int]]]] = {}
    for run in runs:
        first, *others = sorted(run)
        for other in others:
            candidates.setdefault((first[0], other[0]), []).append((first, other))
    overlaps = Counter((a[0], b[0]) for run in runs if len(run) > 1 for a, b in combinations(sorted(run), 2))
    proved = (pairs for counts, pairs in candidates.items() if common_roots(*counts) == overlaps[counts])
    return [pair for pairs in proved for pair in pairs]
