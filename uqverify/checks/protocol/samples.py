"""The laws of the fixed battery: ordinary ones, then those that strain a code.

Large offsets go with parameters that a double holds exactly, so that a subject gets the law that is meant.
"""

from typing import Any

from uqverify.checks.protocol.requests import MIXED, Spec, spec

# Each family has two ordinary laws first. Their parameters differ from 0, 1 and one another, so slips show.
_PARAMETERS: dict[str, list[tuple[Any, ...]]] = {
    "normal": [
        *[(1, 0.5), (-2, 3), (0, 1), (55.29, 0.0793), (1e6, 1), (-1000, 0.001)],
        *[(0, 1e-9), (0, 1e9), (2.9e7, 1.45e6), (1e-8, 2e-9)],
    ],
    "uniform": [(2, 6), (-3, 0.5), (-1, 1), (0, 1), (-7, -5), (1e6, 1e6 + 4), (0, 1e-9), (-1e9, 3e9)],
    "exponential": [(2.5,), (0.4,), (1,), (1e-9,), (1e9,)],
    "gamma": [
        (2.5, 0.4),
        (4, 3),
        (1, 1),
        (2, 1),
        (0.5, 1),
        (0.1, 2),
        (12.3, 0.5),
        (60, 1),
        (150, 0.01),
        (3, 1e-9),
        (3, 1e9),
    ],
    "beta": [
        *[(2, 5, 1, 4), (3.5, 1.5, -1, 1), (2, 5, 0, 1), (1, 1, 0, 1), (3, 3, 0, 1), (0.5, 0.5, 0, 1)],
        # Where a + b is 1 or 2, the textbook recurrence divides 0 by 0.
        *[(0.3, 0.7, 0, 1), (0.5, 1.5, 0, 1), (0.25, 4, 0, 1), (20, 1.5, 0, 1), (80, 200, 0, 1)],
        *[(2, 5, 1e6, 1e6 + 4), (2, 5, 0, 1e-9), (2, 5, -1e9, 3e9)],
    ],
    "lognormal": [(0.5, 0.25), (-1, 0.4), (0, 1), (0, 0.01), (6.09, 0.51), (-20, 0.2), (20, 0.2)],
    "weibull": [(1.5, 2), (3, 0.7), (0.5, 1), (1, 1), (5.8, 22680), (20, 1), (2, 1e-9), (2, 1e9)],
    "gumbel": [(1, 0.5), (-2, 3), (0, 1), (100, 1), (1e6, 1), (0, 1e-9), (0, 1e9)],
    "rayleigh": [(2, 0), (0.7, 1.5), (1, 1e6), (1e-9, 0), (1e9, 0)],
    "triangular": [(1, 2, 5), (-1, 0.5, 1), (-1, 0, 1), (0, 0, 1), (0, 1, 1), (1e6, 1e6 + 1, 1e6 + 4)],
    "loguniform": [(2, 10), (0.5, 3), (0.001, 1000), (1e-9, 1e-8)],
    "truncated_normal": [
        (1, 0.5, 0, 3),
        (0, 2, -1, 4),
        (0, 1, 4, 8),
        (0, 1, -10, 10),
        (1e6, 1, 1e6 - 1, 1e6 + 2),
    ],
    "poisson": [(3.5,), (0.7,), (100,)],
    "binomial": [(25, 0.3), (8, 0.6), (5, 0.5), (200, 0.01)],
    "discrete": [
        ([-1, 0, 0.5, 2, 3, 7], [0.1, 0.25, 0.2, 0.15, 0.25, 0.05]),
        ([1, 2, 4, 5, 9], [0.125, 0.25, 0.25, 0.125, 0.25]),
        ([0, 3], [0.25, 0.75]),
    ],
}
# The weight function's mass overflows float64 here, though the probabilities do not.
_MASSIVE: dict[str, list[tuple[Any, ...]]] = {"gamma": [(500, 1), (1e4, 1)], "beta": [(1e4, 9e4, 0, 1)]}
# One parameter at a time goes through these, so that a branch for one range of it is taken.
_SCALES = (1e-6, 1e-4, 0.003, 0.06, 15, 400, 2e4, 3e6)
_SHAPES = (0.3, 0.8, 1.2, 1.8, 3.3, 5.5, 8, 17, 35, 90)
_SWEEPS: dict[str, tuple[float, ...]] = dict.fromkeys(("std", "scale"), _SCALES) | dict.fromkeys(
    ("shape", "a", "b", "rate"), _SHAPES
)
_SWEEPS |= dict.fromkeys(("mean", "loc", "lower"), (-4e4, -300, -12, 0.01)) | {
    "upper": (7, 50, 3000),
    "sigma": (0.05, 0.7, 1.5),
}
_MIXTURES = ("normal", "uniform"), ("gamma", "beta"), ("uniform", "lognormal")


def ordinary(family: str) -> list[Spec]:
    return [spec(family, *parameters) for parameters in _PARAMETERS[family][:2]]


def straining(family: str) -> list[Spec]:
    return [spec(family, *parameters) for parameters in _PARAMETERS.get(family, [])[2:]]


def swept(family: str) -> list[Spec]:
    first = ordinary(family)[0]
    names = [
        name
        for name in first
        if name in _SWEEPS and family not in ("triangular", "loguniform", "truncated_normal")
    ]
    return [first | {name: float(value)} for name in names for value in _SWEEPS[name]]


def massive(family: str) -> list[Spec]:
    return [spec(family, *parameters) for parameters in _MASSIVE.get(family, [])]


def pairs(family: str) -> list[list[Spec]]:
    """Two unlike inputs, so that swapped axes show."""
    if family == MIXED:
        return [[ordinary(name)[0] for name in names] for names in _MIXTURES]
    return [ordinary(family)]
