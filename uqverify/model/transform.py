"""Between the inputs, the independent axes and standard normal variables, in float64."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.errors import InputError, unknown
from uqverify.model.correlation import Combination
from uqverify.model.laws.normal import Normal
from uqverify.model.problem import Problem

POLYNOMIALS = ("own", "askey", "hermite")


def with_polynomials(problem: Problem, polynomials: str) -> Problem:
    """The same problem on other axes. An input that is moved to Hermite is a function of a standard normal.

    `own` moves none, `askey` those that have no classical polynomials, and `hermite` all.
    """
    if polynomials not in POLYNOMIALS:
        raise unknown("polynomials", polynomials, POLYNOMIALS)
    axes, mixtures = list(problem.axes), dict(problem.mixtures)
    for i, law in enumerate(problem.axes):
        moves = polynomials == "hermite" or (polynomials == "askey" and not law.classical)
        if moves and not law.is_normal:
            axes[i], mixtures[i] = Normal(0, 1), Combination(sympy.S.Zero, {i: sympy.S.One}, law)
    return problem.but(axes=tuple(axes), mixtures=dict(sorted(mixtures.items())))


def to_inputs(problem: Problem, axes: Sequence[Floats]) -> list[Floats]:
    """The inputs at points given on the independent axes."""
    inputs = list(axes)
    for i, mixture in problem.mixtures.items():
        mixed = sum((to_float(w) * axes[j] for j, w in mixture.weights.items()), np.zeros(()))
        inputs[i] = mixture.law.from_normal(mixed) if mixture.law else to_float(mixture.offset) + mixed
    return inputs


def to_axes(problem: Problem, points: Any) -> list[Floats]:
    """The inverse of `to_inputs`, for a user's (N, d) array of points; (N,) will do for one input."""
    table, size = np.asarray(points, dtype=float), len(problem.names)
    if table.ndim > 2 or (table.shape[-1:] != (size,) and (size > 1 or table.ndim > 1)):
        raise InputError(f"points must have the shape (N, {size}), not {table.shape}.")
    axes = list(table.reshape(-1, size).T)
    for i, mixture in problem.mixtures.items():
        mixed = mixture.law.to_normal(axes[i]) if mixture.law else axes[i] - to_float(mixture.offset)
        axes[i] = mixed - sum(to_float(w) * axes[j] for j, w in mixture.weights.items() if j != i)
    return axes


def from_normals(problem: Problem, normals: Sequence[Floats] | Floats) -> list[Floats]:
    """The axes at independent standard normals, given as one array for each axis."""
    axes = [law.from_normal(u) for law, u in zip(problem.axes, normals, strict=True)]
    for law, x, u in zip(problem.axes, axes, normals, strict=True):
        if np.any(np.isnan(x) & (abs(u) < 6)):
            raise InputError(
                f"the quantiles of {law} cannot be computed in float64, so it cannot be sampled."
            )
    return axes
