"""What the coefficients should be, and how someone's compare with that under one reading of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value
from uqverify.checks.core.tolerances import DEGRADED, EPS, STANDS_OUT
from uqverify.checks.core.verdict import Status
from uqverify.checks.quantities.pce.conventions import Convention, Scale, factors
from uqverify.exact.oracle import Grid, Scheme
from uqverify.exact.pce import predicted_coefficients
from uqverify.exact.polynomial import as_polynomial, expand
from uqverify.exact.truth import listed_coefficients
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis, Index, sparse
from uqverify.propagators import propagate

_LARGEST_HULL = 20_000


@dataclass(frozen=True, eq=False)
class Target:
    """Orthonormal coefficients by index, with the errors of those that are estimates. Others are zero.

    `scheme` is how the oracle found them, unless they are estimates.
    """

    problem: Problem
    values: dict[Index, float]
    errors: dict[Index, float]
    kind: str
    scheme: Scheme | None = None

    @classmethod
    def of(cls, problem: Problem, readings: Sequence[Degrees], nodes: Grid | None = None) -> "Target":
        """The true ones, with every term of a polynomial; or those that a tensor Gauss grid finds."""
        if polynomial := as_polynomial(problem):
            scheme = Scheme(nodes, hull(readings) if nodes else None)
            found = predicted_coefficients(polynomial, scheme, "orthonormal")
            kind = "exact" if all(value.kind == "exact" for value in found.values()) else "certified"
            return cls(problem, {index: float(value) for index, value in found.items()}, {}, kind, scheme)
        if nodes:
            return cls.on_grid(problem, readings, {"nodes": nodes})
        degrees = np.unique(np.concatenate(readings), axis=0)
        found = listed_coefficients(problem, degrees)
        values = dict.fromkeys(map(sparse, degrees.tolist()), 0.0) | {i: float(c) for i, c in found.items()}
        errors = dict.fromkeys(values, 0.0) | {index: float(c.error or 0) for index, c in found.items()}
        return cls(problem, values, errors, "estimated")

    @classmethod
    def on_grid(cls, problem: Problem, readings: Sequence[Degrees], options: dict[str, Any]) -> "Target":
        """By our own projection in float64, which is quick enough to search with."""
        basis = hull(readings)
        total = Basis(basis.orders).size > _LARGEST_HULL
        shape = (
            {"order": basis.total, "basis": "total"} if total else {"order": basis.orders, "basis": "tensor"}
        )
        found = propagate(
            problem, "pce" if "nodes" in options else "pce-sparse", levels=(), **shape, **options
        ).surrogate
        return cls(
            problem,
            dict(zip(map(sparse, found.degrees), found.values.tolist(), strict=True)),
            {},
            "estimated",
        )

    @cached_property
    def std(self) -> float:
        return math.hypot(*(c for index, c in self.values.items() if index))

    @cached_property
    def norm(self) -> float:
        return math.hypot(self.std, self.values.get((), 0))


def hull(readings: Sequence[Degrees]) -> Basis:
    degrees = np.concatenate(readings)
    return Basis(tuple(degrees.max(axis=0).tolist()), int(degrees.sum(axis=1).max()))


@dataclass(frozen=True, eq=False)
class Observed:
    """Someone's coefficients. `noise` is the rounding in any orthonormal one, and `spread` a share of them all.

    `errors` are those of the digits, and `padded_errors` the same if the zeros at their ends count too.
    """

    values: Floats
    errors: Floats
    digits: int
    noise: float
    spread: float
    padded_errors: Floats | None = None


@dataclass(frozen=True, eq=False)
class Match:
    """One reading against one target. Arrays are by the observed terms, in their own scaling."""

    observed: Observed
    target: Target
    degrees: Degrees
    scale: Scale
    scaling: str = ""
    order: str = ""

    @cached_property
    def indices(self) -> list[Index]:
        return [*map(sparse, self.degrees.tolist())]

    @cached_property
    def factors(self) -> Floats:
        return factors(self.target.problem.axes, self.scale, self.degrees)

    @cached_property
    def expected(self) -> Floats:
        values = np.array([self.target.values.get(index, 0.0) for index in self.indices])
        with np.errstate(over="ignore"):
            return np.asarray(values * np.where(values, self.factors, 1))

    @cached_property
    def labelled(self) -> list[Value]:
        """`expected` with its labels. The oracle works again in this scaling, so ask only for what is shown."""
        target = self.target
        if target.scheme is not None and isinstance(self.scale, Convention):
            found = predicted_coefficients(expand(target.problem), target.scheme, self.scale.on_axis)
            zero = Value.of(0)
            return [found.get(index, zero) for index in self.indices]
        errors = [target.errors.get(index) or self.observed.noise for index in self.indices]
        rows = zip(self.expected.tolist(), (abs(self.factors) * errors).tolist(), strict=True)
        return [Value.estimate(value + 0.0, error) for value, error in rows]

    @cached_property
    def rounding(self) -> Floats:
        """What sound float64 arithmetic, and the error of an estimated target, can explain."""
        doubts = np.array([self.target.errors.get(index, 0.0) for index in self.indices])
        return np.asarray((self.observed.noise + doubts) * abs(self.factors) + 8 * EPS * abs(self.expected))

    @cached_property
    def _with_spread(self) -> Floats:
        spread = self.observed.spread * self.target.norm * abs(self.factors) if self.observed.spread else 0.0
        return np.asarray(self.observed.errors + self.rounding + spread)

    @cached_property
    def _lone_error(self) -> tuple[int, float] | None:
        """The row of the one entry that is off while all others are right to the digits shown, and its allowance.

        A fit to rounded data spreads its error over all entries, so it is no excuse for one. It is for a true zero,
        which shows the smallest error in full.
        """
        with np.errstate(all="ignore"):
            errors = abs(self.observed.values - self.expected)
            for shown in (self.observed.errors, self.observed.padded_errors):
                if shown is None or len(errors) == 1 or np.count_nonzero(errors > shown + self.rounding) != 1:
                    continue
                ratios = np.nan_to_num(np.maximum(errors - shown, 0) / self.rounding, posinf=1e300)
                row = int(np.argmax(ratios))
                is_noise = self.expected[row] == 0 and errors[row] <= self._with_spread[row]
                if not is_noise and np.delete(ratios, row).max() <= ratios[row] / STANDS_OUT**2:
                    return row, shown[row] + self.rounding[row]
        return None

    @property
    def typo(self) -> int | None:
        """The row of an entry that alone is off, however little."""
        return self._lone_error[0] if self._lone_error else None

    @cached_property
    def allowances(self) -> Floats:
        allowances = self._with_spread.copy()
        if self._lone_error:
            row, allowance = self._lone_error
            allowances[row] = allowance
        return allowances

    @cached_property
    def excess(self) -> Floats:
        """Each error over its allowance."""
        with np.errstate(all="ignore"):
            ratios: Floats = abs(self.observed.values - self.expected) / self.allowances
        return np.nan_to_num(ratios, nan=0, posinf=1e300)

    @cached_property
    def statuses(self) -> list[Status]:
        sizes = np.maximum(abs(self.expected), self.target.std * abs(self.factors))
        near = abs(self.observed.values - self.expected) <= np.maximum(DEGRADED * sizes, self._with_spread)
        statuses: list[Status] = np.where(
            self.excess <= 1, "pass", np.where(near, "degraded", "fail")
        ).tolist()
        return statuses

    @property
    def passes(self) -> bool:
        return bool(np.all(self.excess <= 1))

    @property
    def badness(self) -> tuple[int, int]:
        return self.statuses.count("fail"), int(np.sum(self.excess > 1))

    @property
    def distance(self) -> float:
        """The sum of the relative errors of the entries that are off. It decides between equally bad readings."""
        if self.passes:
            return 0.0
        seen, right = self.observed.values[self.excess > 1], self.expected[self.excess > 1]
        with np.errstate(all="ignore"):
            return float(np.nan_to_num(abs(seen - right) / (abs(seen) + abs(right)), nan=1).sum())
