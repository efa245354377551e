"""That a statistic is exact, or is not, must be proved. Otherwise the answer is None."""

from types import SimpleNamespace

import pytest
from flint import arb, fmpq

from uqverify.exact.exactness import same_statistic

VAGUE = arb(0, 1)


@pytest.mark.parametrize(
    ("order", "given", "true", "same"),
    [
        # A standardised moment is the same for a variable and for its double.
        (3, (12, 40), (3, 5), True),
        (3, (12, -40), (3, -5), True),
        (4, (12, 80), (3, 5), True),
        (5, (12, 160), (3, 5), True),
        (3, (12, -40), (3, 5), False),
        (3, (12, 41), (3, 5), False),
        (4, (12, 40), (3, 5), False),
        (3, (12, 0), (3, 0), True),
        (3, (arb(12, 1), 0), (3, 0), True),
        (3, (12, 0), (3, 5), False),
        (4, (0, 0), (3, 5), False),
        (4, (-3, 5), (3, 5), False),
        (4, (VAGUE, 5), (3, 5), None),
        (3, (3, VAGUE), (3, 0), None),
        (3, (3, VAGUE), (3, 5), False),
    ],
)
def test_standardised_moments_are_compared_without_roots(order, given, true, same):
    number = arb if arb in map(type, given) else fmpq
    given, true = (SimpleNamespace(central=[*map(number, (1, 0, v, m, m, m))]) for v, m in (given, true))
    assert same_statistic(order, given, true) is same
