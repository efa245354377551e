"""`polynomials`: the orthogonal polynomials at a few points, in the scaling that the subject states."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import gmpy2
import numpy as np
import sympy
from hypothesis import strategies as st

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.precision import reals, working
from uqverify.checks.core.tolerances import CANCELLATION, EPS, rounding_bound
from uqverify.checks.core.verdict import Cause
from uqverify.checks.misreadings import misreadings
from uqverify.checks.protocol import samples, strategies
from uqverify.checks.protocol.replies import MalformedError, numbers, quoted
from uqverify.checks.protocol.requests import MIXED, Reply, Request, Spec, law_of
from uqverify.checks.quantities.pce.conventions import SCALES, Convention, physicists
from uqverify.checks.quantities.rule.basis import mean_and_std, recurrence
from uqverify.conformance.tasks.base import Number, Outcome, Task, graded
from uqverify.errors import InputError
from uqverify.exact.pce import basis_value
from uqverify.model.laws.base import Law
from uqverify.quadrature.tables import GaussGrid


def stated_scales(reply: Reply) -> list[Convention]:
    """The conventions that count as the reply's "scaling"."""
    scales = [scale for kind, scale in SCALES.values() if kind == reply.get("scaling")]
    if not scales:
        raise MalformedError(
            f'"scaling" should be classical, monic or orthonormal, and is {quoted(reply.get("scaling"))}'
        )
    return scales


def scattered(given: Spec, count: int) -> list[float]:
    """Points in the bulk of a law, between its two Gauss nodes and a little beyond, with few digits."""
    low, high = GaussGrid.of([law_of(given)], [2]).nodes[0]
    centre, std = (float(x) for x in mean_and_std(law_of(given)))
    low, high = max(low, centre - 2 * std), min(high, centre + 2 * std)
    places = (1 - np.cos(np.pi * (np.arange(count) + 0.3) / count)) / 2
    return [round(float(low + t * (high - low)), 3 - int(np.floor(np.log10(std)))) for t in places]


def orthonormal_at(law: Law, order: int, x: Sequence[float], digits: int = 34) -> Floats:
    """Each degree (rows) at each point (columns), in arithmetic so wide that only the last rounding counts."""
    with working(digits):
        (a, b), points = recurrence(law, order), reals(map(gmpy2.mpfr, x))
        rows = [points * 0, points * 0 + 1]
        for k, centre in enumerate(a):
            rows.append(((points - centre) * rows[-1] - rows[-2] * b[k]) / b[k + 1])
        return np.array(rows[1:]).astype(float)


def cancellation(laws: Sequence[Law], degree: int, share: float) -> list[Cause]:
    """Powers of an input that is far from zero lose eps (mean/std)^degree. The error must be of about that size."""
    offset = max(float(abs(mean) / std) for mean, std in map(mean_and_std, laws))
    with np.errstate(all="ignore"):
        lost = EPS * np.float64(2 * offset) ** degree
    message = (
        f"The mean is {float(f'{offset:.2g}'):,.0f} stds from zero, and the error is the size that powers of x "
        "then give in float64. Work in the standardised variable."
    )
    return [Cause("cancellation", message)] * bool(
        offset > 30 and min(lost, 1) / CANCELLATION**2 <= share <= CANCELLATION * lost
    )


def _compared(law: Law, request: Request, seen: Floats, scale: Convention, digits: int) -> list[Number]:
    order, x = request["order"], np.array(request["points"])
    slack = rounding_bound([max(order, 5)])
    reach = slack * np.maximum(abs(x), float(mean_and_std(law)[1]))
    at, above, below = np.split(orthonormal_at(law, order, [*x, *(x + reach), *(x - reach)]), 3, axis=1)
    sizes, factors = np.maximum.accumulate(np.maximum(abs(at), 1)), 1 / scale(law, order)
    allowances = slack * sizes + np.maximum(abs(above - at), abs(below - at))

    def exact(degree: int, point: float) -> Value:
        return basis_value(law, degree, scale.on_axis(law), sympy.Rational(point))

    return [
        Number(
            f"p{k}({x[j]:.12g})",
            seen[k, j],
            at[k, j] * f,
            allowances[k, j] * abs(f),
            sizes[k, j] * abs(f),
            partial(exact, k, x[j]),
        ).widened(digits)
        for k, f in enumerate(factors)
        for j in range(len(x))
    ]


def _request(given: Spec, order: int) -> Request:
    return {"input": given, "order": law_of(given).cap(order + 1) - 1, "points": scattered(given, 3)}


class Polynomials(Task):
    name = "polynomials"

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family != MIXED:
            first, *others = samples.ordinary(family) + samples.straining(family)
            yield from (
                _request(first, order)
                for order in (4, 9, *[19] * (thorough or bool(law_of(first).classical)))
            )
            yield from (_request(given, 4) for given in others)

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        return st.builds(_request, strategies.specs(families), st.integers(1, 8))

    def rules(self, request: Request) -> list[tuple[Spec, int]]:
        return [(request["input"], request["order"] + 1)]

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        law, scales = law_of(request["input"]), stated_scales(reply)
        seen = numbers(reply, "values", [request["order"] + 1, len(request["points"])])

        def passes(other: Law, scale: Convention) -> bool:
            with suppress(InputError):
                return all(n.status == "pass" for n in _compared(other, request, seen, scale, digits))
            return False

        def causes() -> Iterator[Cause]:
            for name, (_, scale) in SCALES.items():
                if passes(law, scale):
                    yield Cause(
                        "basis-scaling", f"They are right in another scaling than the one stated: {name}."
                    )
            if passes(law, physicists):
                yield Cause("physicists-hermite", "They are the physicists' H_n(z/sqrt(2)), not He_n(z).")
            for slip in misreadings([law]):
                if any(
                    passes(slip.laws[0], s)
                    for s in [*scales, *[physicists] * (slip.code == "physicists-hermite")]
                ):
                    yield Cause(slip.code, f"They are right for {slip.instead_of([law])}. {slip.advice}")
            yield from cancellation([law], request["order"], max(n.error / n.scale for n in best))

        readings = []
        for scale in scales:
            readings.append(_compared(law, request, seen, scale, digits))
            if all(n.status == "pass" for n in readings[-1]):
                break
        best = min(readings, key=lambda found: sum(min(n.error / n.scale, 1) for n in found if n.is_carried))
        return graded(best, "the polynomials", lambda: list(causes())[:1])
