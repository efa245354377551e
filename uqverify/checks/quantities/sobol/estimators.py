"""The pick-freeze estimators, and how far each may scatter.

Each is mean(U)/mean(W) over the rows of a centred sample. `a` and `b` are the response at two independent points, and
`c` shares one input with `b` and the others with `a`. W is a^2 or b^2, and a pooled variance gives a value between
those two. The estimators of Martinez and of Janon lie between mean(b c)/mean(b^2) and mean(b c)/mean(c^2), which
have the same law, so the limits for Sobol's serve them. See Saltelli et al., Comput. Phys. Commun. 181 (2010) 259.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import FALSE_ALARM, PILOT_ERRORS, PILOT_SHARE
from uqverify.checks.quantities.sobol.pilot import Pilot, draw_pilot, no_bound
from uqverify.checks.quantities.sobol.ratios import Ratio
from uqverify.errors import InputError
from uqverify.model.problem import Problem

Numerator = Callable[[Floats, Floats, Floats, Floats], Floats]

_NUMERATORS: dict[str, Numerator] = {
    "Sobol first": lambda a, b, c, w: b * c,
    "Saltelli first": lambda a, b, c, w: b * (c - a),
    "Jansen first": lambda a, b, c, w: w - (b - c) ** 2 / 2,
    "Homma total": lambda a, b, c, w: w - a * c,
    "Sobol total": lambda a, b, c, w: a * (a - c),
    "Jansen total": lambda a, b, c, w: (a - c) ** 2 / 2,
}
_PAIRS = (
    ("Saltelli first", "Jansen total"),  # Saltelli 2010: SALib, SciPy and Dakota
    ("Saltelli first", "Homma total"),  # Saltelli 2002
    ("Saltelli first", "Sobol total"),  # Sobol', Mauntz and Kucherenko 2007
    ("Jansen first", "Jansen total"),
    ("Sobol first", "Homma total"),  # also Martinez and Janon
    ("Sobol first", "Sobol total"),
    ("Sobol first", "Jansen total"),
)


class Scatter(NamedTuple):
    """How far `below` and `above` the truth an estimate may be, and its standard error: by pair, kind and input."""

    below: Floats
    above: Floats
    standard_error: Floats


@dataclass(frozen=True, eq=False)
class SamplingLaw:
    """`ratios` has, for each estimator and input, its law with either variance. `uncentred` has stds of one row."""

    ratios: dict[str, list[tuple[Ratio, Ratio]]]
    offset: float
    uncentred: Floats
    totals: Floats
    total_errors: Floats

    def require_agreement(self, totals: Floats, errors: Floats) -> None:
        """Refuse if the pilot's own total indices are not the true ones: it has then missed part of the response."""
        allowed = PILOT_ERRORS * self.total_errors + PILOT_SHARE * totals + errors + FALSE_ALARM
        if np.any(abs(self.totals - totals) > allowed):
            raise no_bound("much of the variance comes from values too rare for a sample to hold")


@lru_cache(maxsize=16)
def sampling_law(problem: Problem) -> SamplingLaw:
    pilot = draw_pilot(problem)
    a, b, weights = pilot.a, pilot.b, pilot.weights
    ratios = {}
    for name, numerator in _NUMERATORS.items():
        ratios[name] = [
            (
                Ratio.of(numerator(a, b, c, a * a), a * a, weights),
                Ratio.of(numerator(a, b, c, b * b), b * b, weights),
            )
            for c in pilot.mixed
        ]
    squares, variance = (a - np.array(pilot.mixed)) ** 2 / 2, (a * a + b * b) / 2
    totals = squares @ weights / (variance @ weights)
    errors = np.linalg.norm((squares - np.outer(totals, variance)) * weights, axis=1)
    return SamplingLaw(ratios, pilot.offset, _uncentred_stds(pilot), totals, errors)


def _uncentred_stds(pilot: Pilot) -> Floats:
    """The std of the terms that an offset adds to a row: by the way of estimating the squared mean, kind and input."""
    a, b, c = pilot.a, pilot.b, np.array(pilot.mixed)
    added = [(c - a, a - c), (b + c - 2 * a, a + c - 2 * b), (c - b, a + c - 2 * b)]
    stds = [[np.sqrt(terms**2 @ pilot.weights) for terms in kinds] for kinds in added]
    return abs(pilot.offset) * np.array(stds)


@lru_cache(maxsize=64)
def scatter_of(law: SamplingLaw, samples: int, indices: int, false_alarm: float = FALSE_ALARM) -> Scatter:
    """The limits that a correct code keeps with all of so many `indices` at once, but for the chance `false_alarm`."""
    # Each index has two sides, and some estimators are bounded by two ratios.
    chance = false_alarm / (4 * indices)
    # A code centres by its sample's mean, not the true one. That takes up to this share off its variance.
    centring = 2 * math.log(1 / chance) / samples
    if centring >= 1:
        raise InputError(
            f"nothing could be checked: from {samples} base samples, a correct estimator can give any value. "
            f"A bound takes {math.ceil(centring * samples)}, and a useful one about 1,000."
        )
    # Codes divide by N or by N - 1.
    divisors = 2 / (samples - 1)

    def limits(ratios: tuple[Ratio, Ratio]) -> list[float]:
        reaches = [max(ratio.reach(side, samples, chance) for ratio in ratios) for side in (-1, 1)]
        standard_error = max(ratio.std for ratio in ratios) / math.sqrt(samples)
        return [*(reach / (1 - centring) + divisors for reach in reaches), standard_error + divisors]

    found = {name: [*map(limits, by_input)] for name, by_input in law.ratios.items()}
    table = np.array([[found[name] for name in pair] for pair in _PAIRS])
    return Scatter(table[..., 0], table[..., 1], table[..., 2])
