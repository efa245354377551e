"""How far the indices of a correct pick-freeze code may be from the truth, but for the chance of a false alarm."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.floats import Floats
from uqverify.checks.core.tolerances import FALSE_ALARM, PILOT_ERRORS, PILOT_SHARE
from uqverify.checks.quantities.sobol.contrasts import MOVES, Contrast, contrasts_of
from uqverify.checks.quantities.sobol.estimators import NUMERATORS, Pair
from uqverify.checks.quantities.sobol.pilot import Pilot, draw_pilot, no_bound
from uqverify.checks.quantities.sobol.ratios import Ratio
from uqverify.errors import InputError
from uqverify.model.problem import Problem

Mask = tuple[tuple[bool, ...], ...]
"""Which indices were given, by kind and input."""


class Limits(NamedTuple):
    """How far `below` and `above` the truth each statistic may be. The first axis is the pair of estimators."""

    below: Floats
    above: Floats
    standard_error: Floats

    def on_side_of(self, deviations: Floats) -> Floats:
        return np.where(deviations < 0, self.below, self.above)


class Scatter(NamedTuple):
    """Limits for each index, and for the `sums` that `weights` make of the indices that are `present`."""

    indices: Limits
    sums: Limits
    weights: Floats
    present: NDArray[np.bool_]

    def allows(self, deviations: Floats, slack: Floats, present: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """For each pair of estimators, whether it can be so far from the truth."""
        is_within = (abs(deviations) <= self.indices.on_side_of(deviations) + slack)[:, present].all(axis=1)
        if not np.array_equal(present, self.present) or not is_within.any():
            return np.asarray(is_within)
        sums = self.weights[:, :, present] @ deviations[present]
        allowed = self.sums.on_side_of(sums) + abs(self.weights[:, :, present]) @ slack[present]
        return np.asarray(is_within & (abs(sums) <= allowed).all(axis=1))


@dataclass(frozen=True, eq=False)
class SamplingLaw:
    """`ratios` has, for each estimator and input, its law with either variance."""

    pilot: Pilot
    ratios: dict[str, list[list[Ratio]]]

    def require_agreement(self, totals: Floats, errors: Floats) -> None:
        """Refuse if the pilot's own total indices are not the true ones: it has then missed part of the response."""
        own, own_errors = self.pilot.totals
        if np.any(
            abs(own - totals) > PILOT_ERRORS * own_errors + PILOT_SHARE * totals + errors + FALSE_ALARM
        ):
            raise no_bound("much of the variance comes from values too rare for a sample to hold")


@lru_cache(maxsize=16)
def sampling_law(problem: Problem) -> SamplingLaw:
    pilot = draw_pilot(problem)
    a, b = pilot.a, pilot.b
    ratios = {
        name: [
            [Ratio.of(numerator(a, b, c, w), w, pilot.weights) for w in (a * a, b * b)] for c in pilot.mixed
        ]
        for name, numerator in NUMERATORS.items()
    }
    return SamplingLaw(pilot, ratios)


@lru_cache(maxsize=128)
def _contrasts(law: SamplingLaw, pair: Pair, present: Mask) -> list[Contrast]:
    return contrasts_of(law.pilot, pair, np.array(present))


@lru_cache(maxsize=128)
def scatter_of(
    law: SamplingLaw, samples: int, present: Mask, pairs: tuple[Pair, ...], false_alarm: float = FALSE_ALARM
) -> Scatter:
    # Each statistic has two sides, and some estimators are bounded by two ratios.
    chance = false_alarm / (4 * (int(np.sum(present)) + MOVES))
    # A code centres by its sample's mean, not the true one. That takes up to this share off its variance.
    centring = 2 * math.log(1 / chance) / samples
    if centring >= 1:
        raise InputError(
            f"nothing could be checked: from {samples} base samples, the scatter of a correct estimator has no bound. "
            f"A bound takes {math.ceil(centring * samples)}, and a useful one about 1,000."
        )

    def limits(ratios: Sequence[Ratio], size: float = 1.0) -> list[float]:
        # Codes divide by N or by N - 1.
        divisors = size * 2 / (samples - 1)
        reaches = [max(ratio.reach(side, samples, chance) for ratio in ratios) for side in (-1, 1)]
        standard_error = max(ratio.std for ratio in ratios) / math.sqrt(samples)
        return [*(reach / (1 - centring) + divisors for reach in reaches), standard_error + divisors]

    by_name = {name: [*map(limits, law.ratios[name])] for name in set().union(*pairs)}
    indices = [[by_name[name] for name in pair] for pair in pairs]
    contrasts = [_contrasts(law, pair, present) for pair in pairs]
    sums = [[limits(c.ratios, abs(c.weights).sum()) for c in of_pair] for of_pair in contrasts]
    return Scatter(
        Limits(*np.moveaxis(np.array(indices), -1, 0)),
        Limits(*np.moveaxis(np.array(sums), -1, 0)),
        np.array([[contrast.weights for contrast in of_pair] for of_pair in contrasts]),
        np.array(present),
    )
