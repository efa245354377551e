"""What the tasks that return a rule share: reading it, its cause, and the moments that show its fault."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import gmpy2
import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.allowances.foreign import claimed
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import GROSS, NOISE
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply
from uqverify.checks.quantities.rule.causes import diagnose
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import Exactness, find_exactness
from uqverify.conformance.findings import Discrepancy
from uqverify.conformance.tasks.base import NOT_FINITE, Outcome, non_finite, size_words
from uqverify.errors import InputError
from uqverify.exact.truth import exact_mean
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

DIGITS = 17


class Table:
    """A subject's rule. Its precision is what the subject claims, and is not inferred: 0.5 is a double."""

    def __init__(self, reply: Reply, laws: Sequence[Law], digits: int, flat: bool) -> None:
        self.laws, self.digits, self.weights = tuple(laws), digits, numbers(reply, "weights", [None])
        nested = isinstance(reply.get("nodes"), list) and any(isinstance(x, list) for x in reply["nodes"][:1])
        shape = [len(self.weights), *[len(laws)] * (nested or not flat)]
        self.nodes = numbers(reply, "nodes", shape).reshape(len(self.weights), -1)

    def __len__(self) -> int:
        return len(self.weights)

    def data(self) -> RuleData:
        """Needs the precision that `working` sets."""
        *axes, weights = (claimed(column, self.digits) for column in (*self.nodes.T, self.weights))
        return RuleData(tuple(axes), weights)

    def not_finite(self) -> Outcome | None:
        bad = int(np.sum(~np.isfinite(self.weights) | ~np.isfinite(self.nodes).all(axis=1)))
        if not bad:
            return None
        what = "a weight" if np.isfinite(self.nodes).all() else "a node"
        reason = f"{bad} of {len(self)} points hold a NaN or an infinity"
        mass = [0] * len(self.laws)
        return Outcome("fail", NOT_FINITE, reason, lambda: [self.moment(mass)], lambda: [non_finite(what)])

    def moment(self, powers: Sequence[int]) -> Discrepancy:
        names = ["x"] if len(powers) == 1 else [f"x{i + 1}" for i in range(len(powers))]
        factors = [x + f"^{k}" * (k > 1) for x, k in zip(names, powers, strict=True) if k]
        truth = exact_mean(Problem("*".join(factors) or "1", dict(zip(names, self.laws, strict=True))))
        with working(DIGITS), np.errstate(all="ignore"):
            terms = _wide(self.weights) * np.prod(_wide(self.nodes) ** np.array(powers, dtype=object), axis=1)
            seen = float(terms.sum())
        return Discrepancy(f"E[{' '.join(factors)}]" if factors else "the sum of the weights", seen, truth)

    def telling_moments(self, degree: int) -> Iterator[Discrepancy]:
        """In one dimension: the first moment that is plainly wrong, if any is, and the last that must be right."""
        tried = [k for k in (0, 1, 2, 3, degree) if k <= degree]
        for k in dict.fromkeys(tried):
            figure = self.moment([k])
            expected = float(figure.expected)
            plain = np.isfinite(expected) and not abs(figure.observed - expected) <= 1e-7 * (
                abs(expected) or 1
            )
            if plain:
                yield figure
                if k == 0:
                    return
                if k < degree and np.isfinite(float((last := self.moment([degree])).expected)):
                    yield last
                return

    def causes(self, degree: float, gauss: bool) -> tuple[Cause, ...]:
        if rounded := self._rounded(degree, gauss):
            return rounded
        lines = [f"place {n + 1}" for n in range(len(self))]
        with working(DIGITS):
            data = self.data()
            exactness = find_exactness(data, self.laws, degree, gauss=gauss)
            return diagnose(RuleEvidence(data, self.laws, degree, gauss, False, exactness, lines))

    def _rounded(self, degree: float, gauss: bool) -> tuple[Cause, ...]:
        """Whether it is right to the digits that it shows, where those are fewer than it should have."""
        shown = RuleData.of(list(self.nodes.T), self.weights)
        if len(self) < 3 or shown.digits >= self.digits:
            return ()
        with working(DIGITS), suppress(InputError):
            exactness = find_exactness(shown, self.laws, degree, gauss=gauss)
            right = exactness.status(degree) == "pass" and not (
                exactness.entries and exactness.entries.status != "pass"
            )
            if right:
                message = (
                    f"It is right, but rounded to about {exactness.digits:.0f} digits. Keep and print 17."
                )
                return (Cause("low-precision", message),)
        return ()

    def exactness(self, degree: int) -> Outcome:
        """The outcome of the claim that it is exact to that total degree."""
        if outcome := self.not_finite():
            return outcome
        with working(DIGITS):
            exactness = find_exactness(self.data(), self.laws, degree, highest=degree + 1)
            share = float(exactness.failure.error) if exactness.failure else 0.0
        status = exactness.status(degree)
        if status == "pass":
            return Outcome(status)
        outcome = Outcome(
            status,
            f"the rules {size_words(share if exactness.degree_within_lost_digits >= 0 else GROSS, status)}",
            f"it holds about {exactness.digits:.0f} digits",
            lambda: [
                self.moment(
                    exactness.failure.degrees
                    if status == "fail" and exactness.failure
                    else self._any(exactness)
                )
            ],
            (lambda: self.causes(degree, gauss=False))
            if status == "fail" or exactness.digits < -np.log10(NOISE)
            else None,
        )
        reach = f"it is exact to degree {exactness.degree_within_lost_digits:.0f}, not {degree}"
        if status == "fail":
            return replace(
                outcome,
                reason=reach
                if exactness.degree_within_lost_digits >= 0
                else f"the weights sum to {self.weights.sum():.10g}",
            )
        return outcome

    def _any(self, exactness: Exactness) -> list[int]:
        return [int(max(exactness.degree_within_rounding, -1) + 1), *[0] * (len(self.laws) - 1)]


def _wide(values: Floats) -> Any:
    return np.vectorize(gmpy2.mpfr, otypes=[object])(values)
