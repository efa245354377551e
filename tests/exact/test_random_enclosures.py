"""Whichever route proves a value, it holds mpmath's value and overlaps itself at another precision.

UQVERIFY_RANDOM_CASES=300 raises the number of cases.
"""

import os
from decimal import Decimal

import pytest

import uqverify as uq
from tests.densities import N
from tests.exact.random_responses import draw_response

QUICK_SEEDS = [1, 2, 6]
SEEDS = range(int(os.environ.get("UQVERIFY_RANDOM_CASES", "0"))) or QUICK_SEEDS
PROVED = ("exact", "certified")


def labelled_values(problem, digits):
    """Under the keys of `draw_response`."""
    moments = uq.exact_moments(problem, digits=digits)
    found = {("raw", n): moments.raw_values[n] for n in range(1, 5)}
    for value in found.values():
        assert value.kind != "undefined" or "could not be decided" in value.reason
    found |= {name: moments.values[name] for name in ("variance", "skewness", "kurtosis")}
    for name, index in uq.exact_sobol(problem, digits=digits).items():
        found |= {(kind, name): value for kind, value in index.values.items()}
    terms = uq.exact_pce(problem, scaling="monic", order=2, digits=digits).terms
    if all(term.value.kind in PROVED for term in terms):
        # A term that is left out is claimed to be zero.
        found |= {("coefficient", i, j): uq.Value.of(0) for i in range(3) for j in range(3 - i)}
    for term in terms:
        found["coefficient", term.index.get("x", 0), term.index.get("y", 0)] = term.value
    return found


def balls(problem, digits):
    """The midpoint and the radius that each proved value claims."""
    found = {}
    for key, value in labelled_values(problem, digits).items():
        if value.kind in PROVED:
            middle = N(value.decimal)
            if middle == 0:
                radius = N(value.error or 0)
            elif value.kind == "exact":
                radius = abs(middle) * N(10) ** (1 - digits)
            else:
                radius = N(10) ** Decimal(value.decimal).as_tuple().exponent
            found[key] = middle, radius
    return found


def misses(claims, fine, coarse):
    """The fine rule's values that lie outside their balls. Its error is taken as a thousandth of its last step."""
    found = {}
    for key, (middle, radius) in claims.items():
        error = abs(fine[key] - coarse[key]) / 1000 + 1e-20 * (1 + abs(fine[key]))
        if abs(middle - fine[key]) > radius + error:
            found[key] = fine[key]
    return found


@pytest.mark.parametrize("seed", SEEDS)
def test_proved_values_hold_an_independent_value_at_two_precisions(seed):
    formula, laws, statistics = draw_response(seed)
    problem = uq.Problem(formula, laws)
    short, long = balls(problem, 10), balls(problem, 30)
    if seed not in QUICK_SEEDS and not (short or long):
        pytest.skip("nothing is proved")
    assert short or long
    for key in short.keys() & long.keys():
        assert abs(short[key][0] - long[key][0]) <= short[key][1] + long[key][1], (formula, laws, key)
    fine = statistics(3)
    # Each degree doubles mpmath's nodes. A wrong value stays outside as its rules converge.
    for degree in (4, 5, 6):
        coarse, fine = fine, statistics(degree)
        wrong = misses(short, fine, coarse) | misses(long, fine, coarse)
        if not wrong:
            break
    assert not wrong, (formula, laws)
