"""All that can be shown about whether a response is defined and has moments."""

import itertools
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import sympy
from flint import ctx

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.numbers import sign
from uqverify.arithmetic.piecewise import KINKS, Where, resolve, switches
from uqverify.exact.existence.divergence import Divergence, divergences, leaves
from uqverify.exact.existence.sizes import size_of
from uqverify.exact.existence.witnesses import BITS, Witnesses, is_identically_zero, is_negative_past_rounding
from uqverify.exact.expression import Edge, Response, spelled

_DERIVATIVES = (1, 2, 3, 4)
_MOST_SWITCHES = 6


@dataclass(frozen=True)
class Existence:
    """`crossed` has the domain edges that the inputs are proved to cross, and `zero` a divisor that can be 0.

    `is_real` says that the inputs are proved to cross none, and to hit no zero.
    Moments of order below `moments` are proved finite.
    """

    is_real: bool
    crossed: tuple[Edge, ...]
    zero: Expr | None
    moments: float
    divergences: tuple[Divergence, ...]

    @property
    def proved_below(self) -> float:
        """Moments of a lower order are proved to be real and finite."""
        return self.moments if self.is_real else 0

    def obstacle(self, order: int) -> str | None:
        """Why the moment of that order does not exist, if that is shown."""
        if self.zero is not None:
            divisor = spelled(_unguarded(self.zero))
            return f"{divisor} is zero with positive probability, and the response is not finite then"
        if self.crossed:
            return f"the response is real only where {self.crossed[0].condition}, which can fail"
        return next((d.reason for d in self.divergences if d.order <= order), None)


def _unguarded(divisor: Expr) -> Expr:
    """As it was typed, without the `Where` that makes it 1 in the branches that do not hold it."""
    while isinstance(divisor, Where) and 1 in divisor.args[1:]:
        divisor = divisor.args[2] if divisor.args[1] == 1 else divisor.args[1]
    return divisor


def decide_existence(response: Response, highest: int) -> Existence:
    """Divergences are sought up to the `highest` order."""
    if response.problem.symbols:
        return _for_all_values(response)
    witnesses = cache(lambda: Witnesses(response.laws))
    with ctx.workprec(BITS):
        open_edges = [edge for edge in response.edges if not size_of(response, edge.margin).low >= 0]
        crossed = tuple(edge for edge in open_edges if witnesses().negative(edge.margin, edge.exponent))
        # Sizes are found in floats, so balls check the edges that they close.
        for edge in response.edges:
            if edge not in open_edges and is_negative_past_rounding(
                edge.margin, edge.exponent, response.laws
            ):
                open_edges.append(edge)
                crossed += (edge,)
        atomic = [d for d in response.divisors if any(response.laws[x].discrete for x in d.free_symbols)]
        parts = [part for divisor in atomic for part in leaves(divisor)]
        hits = {part: _is_zero_at_an_atom(response, part) for part in parts}
        for part in (
            part for divisor in response.divisors if divisor.has(*KINKS) for part in leaves(divisor)
        ):
            if part.has(*KINKS) and not hits.get(part):
                parts.append(part)
                hits[part] = _is_zero_on_a_branch(response, part, witnesses, hits.get(part, False))
        for part in (part for divisor in response.divisors for part in leaves(divisor)):
            if part not in hits and (hit := _is_zero_everywhere(response, part)) is not False:
                parts.append(part)
                hits[part] = hit
        zero = next(
            (
                part
                for part in parts
                if hits[part] or (hits[part] is None and witnesses().zero_on_atoms(part))
            ),
            None,
        )
        moments = size_of(response, response.expr).moments
        if moments <= highest:
            moments = max(moments, size_of(response, response.cancelled).moments)
        found = divergences(response, witnesses(), highest) if moments <= highest and zero is None else []
    is_real = not open_edges and all(hit is False for hit in hits.values())
    return Existence(is_real, crossed, zero, moments, tuple(found))


def _for_all_values(response: Response) -> Existence:
    """With symbols, only what SymPy's assumptions show is known."""
    divides_by_atoms = any(
        response.laws[x].discrete for d in response.divisors for x in d.free_symbols & response.laws.keys()
    )
    is_real = not divides_by_atoms and all(edge.margin.is_nonnegative for edge in response.edges)
    return Existence(is_real, crossed=(), zero=None, moments=0, divergences=())


def _is_zero_everywhere(response: Response, divisor: Expr) -> bool | None:
    """For a divisor without kinks in continuous inputs. None if that is not decided."""
    is_zero = is_identically_zero(divisor, response.laws)
    if is_zero is None and size_of(response, divisor).inverse > 0:
        return False
    return is_zero


def _is_zero_on_a_branch(
    response: Response, divisor: Expr, witnesses: Callable[[], Witnesses], at_atoms: bool | None
) -> bool | None:
    """A divisor with kinks can be 0 on a whole region. None if that is not decided."""
    if size_of(response, divisor).inverse > 0:
        return False
    if witnesses().zero_on_a_branch(divisor):
        return True
    margins = switches(divisor)
    if at_atoms is None or len(margins) > _MOST_SWITCHES:
        return None
    for signs in itertools.product((-1, 1), repeat=len(margins)):
        branch = resolve(divisor, dict(zip(margins, signs, strict=True)).get)
        if is_identically_zero(branch, response.laws) is not False:
            return None
    return False


def _is_zero_at_an_atom(response: Response, divisor: Expr) -> bool | None:
    """None if that is not decided."""
    size = size_of(response, divisor)
    if size.low > 0 or size.high < 0 or (size.inverse > 0 and divisor.has(*KINKS)):
        return False
    discrete = [x for x in divisor.free_symbols if response.laws[x].discrete]
    if len(discrete) < len(divisor.free_symbols):
        if not discrete:
            return False
        # A derivative that no atom can make zero keeps a polynomial from vanishing for all continuous values.
        continuous = divisor.free_symbols - set(discrete) if divisor.is_polynomial() else ()
        slopes = (divisor.diff(y, n) for y in continuous for n in _DERIVATIVES)
        return False if any(slope != 0 and not slope.has(*discrete) for slope in slopes) else None
    (x, *others), law = discrete, response.laws[discrete[0]]
    if not others and (masses := law.masses()):
        signs = {sign(divisor.subs(x, value)) for value in masses}
        if 0 in signs:
            return True
        return None if None in signs else False
    if not others and divisor.is_polynomial(x) and (polynomial := sympy.Poly(divisor, x)).domain.is_Numerical:
        return any(
            (root - law.lower).is_Integer and law.lower <= root <= law.upper
            for root in polynomial.ground_roots()
        )
    return None
