"""Decide whether a scheme gives a statistic exactly. The answer is proved, or it is None."""

from collections.abc import Callable, Sequence

from flint import ctx

from uqverify.arithmetic.formal import Atoms, TooLongError
from uqverify.arithmetic.numbers import Number, lift_ball, sign
from uqverify.exact.oracle import MomentTable, Oracle, Scheme
from uqverify.exact.polynomial import Polynomial

# Balls prove that numbers differ. Only closed forms (None here) prove irrational ones equal.
_STAGES = (256, 1024, None, 4096, 16384)
_PROOF_TERMS = 1_000

Claim = Callable[[Oracle, MomentTable], bool | None]
"""Takes an oracle and the true moments in its numbers."""


class ExactnessProver:
    """Decides claims about one statistic: the mean (1), variance (2) or a standardised moment."""

    def __init__(self, polynomial: Polynomial, moment: int) -> None:
        self.polynomial, self.moment = polynomial, moment
        self._stages: dict[int | None, tuple[Oracle, MomentTable] | None] = {}

    @property
    def work(self) -> int:
        """Effort so far. Closed forms cost more a step than `Ring.work` counts."""
        return sum(stage[0].work * (1 if bits else 10) for bits, stage in self._stages.items() if stage)

    def decide(self, claim: Claim) -> bool | None:
        for bits in _STAGES:
            try:
                with ctx.workprec(bits or 128):
                    stage = self._stage(bits)
                    if stage and (answer := claim(*stage)) is not None:
                        return answer
            except TooLongError:
                continue
        return None

    def _stage(self, bits: int | None) -> tuple[Oracle, MomentTable] | None:
        if bits not in self._stages:
            self._stages[bits] = None
            oracle = Oracle(self.polynomial, lift_ball if bits else Atoms(_PROOF_TERMS))
            self._stages[bits] = oracle, oracle.moments(self.moment)
        return self._stages[bits]

    def is_defined(self) -> bool | None:
        return self.moment < 3 or self.decide(lambda _, truth: _negate(_all_zero([truth.central[2]])))

    def is_exact(self, scheme: Scheme) -> bool | None:
        return self.decide(
            lambda oracle, truth: same_statistic(self.moment, oracle.moments(self.moment, scheme), truth)
        )

    def is_untruncated(self, scheme: Scheme) -> bool | None:
        """Whether the scheme's basis holds the whole expansion."""
        basis = scheme.basis
        if basis is None or all(index in basis for index in self.polynomial.terms):
            return True
        return self.decide(
            lambda oracle, _: _all_zero([c for i, c in oracle.coefficients().items() if i not in basis])
        )


def same_statistic(n: int, given: MomentTable, true: MomentTable) -> bool | None:
    """Whether two tables have the same mean (n = 1), variance (2) or standardised moment of order n."""
    found, truth = given.central, true.central
    if n == 1:
        return _all_zero([given.raw[1] - true.raw[1]])
    if n == 2:
        return _all_zero([found[n] - truth[n]])
    if (spread := sign(found[2])) != 1:
        return None if spread is None else False
    if n % 2:
        signs = sign(found[n]), sign(truth[n])
        if None not in signs and (signs[0] != signs[1] or signs[0] == 0):
            return signs[0] == signs[1]
        # Squares avoid the root in the variance's odd power, but lose the sign.
        squares = _all_zero([found[n] * found[n] * truth[2] ** n - truth[n] * truth[n] * found[2] ** n])
        return None if squares and None in signs else squares
    return _all_zero([found[n] * truth[2] ** (n // 2) - truth[n] * found[2] ** (n // 2)])


def _all_zero(numbers: Sequence[Number]) -> bool | None:
    signs = {sign(number) for number in numbers}
    if signs & {1, -1}:
        return False
    return None if None in signs else True


def _negate(answer: bool | None) -> bool | None:
    return None if answer is None else not answer
