"""A rule in a subject's reply: its exactness, its causes, and the moments that show its fault."""

from collections.abc import Sequence
from contextlib import suppress

import gmpy2
import numpy as np

from uqverify.arithmetic.value import DIGITS
from uqverify.checks.core.allowances.foreign import claimed
from uqverify.checks.core.precision import working
from uqverify.checks.core.tolerances import GROSS, NOISE, VISIBLE
from uqverify.checks.core.verdict import Cause, Discrepancy
from uqverify.checks.protocol.replies import numbers
from uqverify.checks.protocol.requests import Reply
from uqverify.checks.protocol.task import NOT_FINITE, Outcome, non_finite, size_words
from uqverify.checks.quantities.rule.causes import diagnose
from uqverify.checks.quantities.rule.causes.evidence import RuleEvidence
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import find_exactness
from uqverify.errors import InputError
from uqverify.exact.truth import exact_mean
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem


class RepliedRule:
    """A subject's rule. Its precision is what the subject claims, and is not inferred: 0.5 is a double.

    If `flat`, the nodes of its one input may come as numbers, and not as points.
    """

    def __init__(self, reply: Reply, laws: Sequence[Law], digits: int, flat: bool) -> None:
        self.laws, self.digits, self.weights = tuple(laws), digits, numbers(reply, "weights", [None])
        nodes, shape = reply.get("nodes"), [len(self.weights)]
        if not flat or (isinstance(nodes, list) and nodes and isinstance(nodes[0], list)):
            shape.append(len(laws))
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
        """The rule's mean of a monomial, beside the true one."""
        names = ["x"] if len(powers) == 1 else [f"x{i + 1}" for i in range(len(powers))]
        factors = [f"{x}^{k}" if k > 1 else x for x, k in zip(names, powers, strict=True) if k]
        truth = exact_mean(Problem("*".join(factors) or "1", dict(zip(names, self.laws, strict=True))))
        wide = np.vectorize(gmpy2.mpfr, otypes=[object])
        with working(DIGITS), np.errstate(all="ignore"):
            terms = wide(self.weights) * np.prod(wide(self.nodes) ** np.array(powers, dtype=object), axis=1)
            seen = float(terms.sum())
        return Discrepancy(f"E[{' '.join(factors)}]" if factors else "the sum of the weights", seen, truth)

    def wrong_moments(self, degree: int) -> list[Discrepancy]:
        """In one dimension: the first moment that is plainly wrong, if any is, and the last that must be right."""
        for power in dict.fromkeys([*range(min(degree, 3) + 1), degree]):
            moment = self.moment([power])
            expected = float(moment.expected)
            if not np.isfinite(expected) or abs(moment.observed - expected) <= VISIBLE * (abs(expected) or 1):
                continue
            if 0 < power < degree and np.isfinite(float((last := self.moment([degree])).expected)):
                return [moment, last]
            return [moment]
        return []

    def causes(self, degree: float, gauss: bool) -> tuple[Cause, ...]:
        if rounded := self._rounded(degree, gauss):
            return rounded
        lines = [f"place {n + 1}" for n in range(len(self))]
        with working(DIGITS):
            data = self.data()
            exactness = find_exactness(data, self.laws, degree, gauss=gauss)
            return diagnose(RuleEvidence(data, self.laws, degree, gauss, False, exactness, lines))

    def _rounded(self, degree: float, gauss: bool) -> tuple[Cause, ...]:
        """The cause, if it is right to the digits that it shows and those are fewer than it should have."""
        shown = RuleData.of(list(self.nodes.T), self.weights)
        if len(self) < 3 or shown.digits >= self.digits:
            return ()
        with working(DIGITS), suppress(InputError):
            found = find_exactness(shown, self.laws, degree, gauss=gauss)
            if found.status(degree) == "pass" and (not found.entries or found.entries.status == "pass"):
                message = f"It is right, but rounded to about {found.digits:.0f} digits. Keep and print 17."
                return (Cause("low-precision", message),)
        return ()

    def exactness(self, degree: int) -> Outcome:
        """The outcome of the claim that it is exact to that total degree."""
        if outcome := self.not_finite():
            return outcome
        with working(DIGITS):
            found = find_exactness(self.data(), self.laws, degree, highest=degree + 1)
            error = float(found.failure.error) if found.failure else 0.0
        status, reached = found.status(degree), found.degree_within_lost_digits
        if status == "pass":
            return Outcome(status)
        if status == "degraded":
            reason = f"it holds about {found.digits:.0f} digits"
        elif reached >= 0:
            reason = f"it is exact to degree {reached:.0f}, not {degree}"
        else:
            reason = f"the weights sum to {self.weights.sum():.10g}"

        def figures() -> list[Discrepancy]:
            if status == "fail" and found.failure:
                return [self.moment(found.failure.degrees)]
            first_inexact = int(max(found.degree_within_rounding, -1) + 1)
            return [self.moment([first_inexact] + [0] * (len(self.laws) - 1))]

        symptom = f"the rules {size_words(error if reached >= 0 else GROSS, status)}"
        if status == "degraded":
            error = 10.0**-found.digits
        if status == "degraded" and found.digits >= -np.log10(NOISE):
            return Outcome(status, symptom, reason, figures, error=error)
        return Outcome(status, symptom, reason, figures, lambda: self.causes(degree, gauss=False), error)
