"""Eldred, Webster and Constantine's point counts and claims. Their Gauss sparse grids grow exponentially."""

import itertools
import math
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import Any

import numpy as np

from uqverify.casebook.elliptic import solver
from uqverify.casebook.problems import casebook_problem
from uqverify.casebook.tables import Computed, PrintedTable
from uqverify.checks.assessment import Truth
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.oracle import Scheme
from uqverify.exact.polynomial import expand
from uqverify.exact.truth import exact_mean, exact_pce
from uqverify.model.laws import to_law
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak
from uqverify.propagators import propagate
from uqverify.propagators.regression import runs_for
from uqverify.quadrature.sparse import sparse_grid


@cache
def _count(kind: str, inputs: int, size: int) -> int:
    if kind in ("TP", "nodes"):
        return Basis((size - (kind == "nodes"),) * inputs).size
    if kind == "PC":
        return runs_for(Basis((size,) * inputs, size), oversampling=2)
    law, family = ("Normal(0, 1)", "gauss") if kind == "SG" else ("Uniform(-1, 1)", "clenshaw-curtis")
    laws = (to_law(law),) * inputs
    return len(sparse_grid(laws, Smolyak.of(laws, size, family, "exponential")))


def scaling_count(_: PrintedTable, row: str, column: str) -> Computed:
    order, (inputs, kind) = int(row[1:]), column[1:].split()
    return Computed.count(_count(kind, int(inputs), order.bit_length() if kind == "SG" else order))


def text_count(_: PrintedTable, row: str, __: str) -> Computed:
    name, kind, *size = row.split()
    if kind == "levels":
        return Computed.count(len(casebook_problem(name).levels))
    return Computed.count(
        _count(kind, 1 if name == "one-input" else len(casebook_problem(name).names), int(size[0]))
    )


def _gauss_exactness() -> Computed:
    cases = {m: Problem(f"x^{2 * m - 1}", {"x": "Exponential(scale=1)"}) for m in range(1, 7)}
    exact = [m for m, case in cases.items() if ExactnessProver(expand(case), 1).is_exact(Scheme((m,)))]
    return Computed(holds=not exact, found=f"decided exactly for m = 1 to {len(cases)}")


def _smolyak_coefficients() -> Computed:
    holds = all(
        Smolyak.of([to_law("Normal(0, 1)")] * n, w).coefficient(w - k) == (-1) ** k * math.comb(n - 1, k)
        for n, w in itertools.product(range(1, 11), range(7))
        for k in range(w + 1)
    )
    return Computed(holds=holds, found="compared for n to 10 and w to 6")


def _forcing_term() -> Computed:
    xi = [np.array([value]) for value in (0.5, -0.3, 0.8)]
    true = float(np.sum(np.power(xi, 4))) * math.sin(1)
    printed = solver(1, lambda x, a, b: 11 + b * np.cos(x) + (1 + a) * np.sin(x))(*xi)[0]
    found = f"the solver gives {printed:.4f} with it and {solver(1)(*xi)[0]:.4f} once it is corrected, for {true:.4f}"
    return Computed(holds=math.isclose(printed, true), found=found)


def _ratio_cdf() -> Computed:
    case = casebook_problem("lognormal-ratio")
    errors = Truth.of(case).cdf_errors(propagate(case, "pce", nodes=10, order=4, basis="total"))
    worst = max(abs(error.absolute) if error else math.inf for error in errors)
    return Computed(holds=worst < 0.01, found=f"the largest error at the 24 levels is {worst:.4f}")


def _coefficient_error(name: str, method: str, order: int, **options: Any) -> float:
    case = casebook_problem(name)
    true = exact_pce(case).coefficients
    found = propagate(case, method, order=order, basis="total", levels=(), **options).surrogate.coefficients()
    return float(max(abs(c - float(true.get(degrees, 0))) for degrees, c in found.items()))


def _first(sizes: Iterable[int], error: Callable[[int], float]) -> Computed:
    return Computed.count(next((size for size in sizes if error(size) < 1e-8), -1))


def _rosenbrock_grid() -> Computed:
    grids = itertools.product(range(1, 7), repeat=2)
    return Computed.count(
        min(a * b for a, b in grids if _coefficient_error("rosenbrock", "pce", 4, nodes=(a, b)) < 1e-8)
    )


def _sparse_error(order: int, level: int) -> float:
    return _coefficient_error("rosenbrock", "pce-sparse", order, level=level, growth="exponential")


def _high_terms() -> Computed:
    false = {order: error for order in range(5, 11) if (error := _sparse_error(order, 3)) > 1e-8}
    found = f"order {min(false)} has a false coefficient of {false[min(false)]:.3g}" if false else None
    return Computed(holds=not false, found=found)


def _elliptic_level(level: int) -> float:
    options = {"level": level, "family": "clenshaw-curtis"}
    return _coefficient_error("elliptic-3", "pce-sparse", 4, **options) + (
        _coefficient_error("elliptic-10", "pce-sparse", 4, **options) if level > 3 else 0
    )


def _has_mean(name: str) -> Computed:
    mean = exact_mean(casebook_problem(name))
    return Computed(holds=mean.kind != "undefined", found=f"the mean is {mean.kind}")


def _steel_samples() -> Computed:
    case = casebook_problem("steel-column")
    stds = [propagate(case, "lhs", samples=10**6, seed=seed, levels=()).std for seed in range(3)]
    return Computed(
        holds=max(stds) < 1.1 * min(stds),
        found=f"three samples give stds of {', '.join(f'{s:.0f}' for s in stds)}",
    )


CLAIMS: dict[str, Callable[[], Computed]] = {
    "Gauss exactness": _gauss_exactness,
    "Smolyak coefficients": _smolyak_coefficients,
    "forcing term": _forcing_term,
    "ratio CDF": _ratio_cdf,
    "Rosenbrock tensor grid": _rosenbrock_grid,
    "Rosenbrock sparse level": partial(_first, range(6), partial(_sparse_error, 4)),
    "Rosenbrock high terms": _high_terms,
    "elliptic nodes": partial(
        _first, range(1, 10), lambda m: _coefficient_error("elliptic-3", "pce", 4, nodes=m)
    ),
    "elliptic level": partial(_first, range(6), _elliptic_level),
    "steel pole": partial(_has_mean, "steel-column"),
    "steel sample variance": _steel_samples,
    "steel with normals": partial(_has_mean, "steel-column-normal"),
}
