"""Mistakes in a code for sparse grids or regression, each made as that code would make it."""

import numpy as np
import pytest

import uqverify as uq
from tests.checks.quantities import approximate_codes as code
from tests.checks.quantities.approximate_codes import POINTS, PROBLEM, model

pytestmark = pytest.mark.libraries

TERMS = code.total_order(3)
NODES, WEIGHTS = code.sparse_rule(3)
SUMS = code.sums(NODES, WEIGHTS)
EQUAL = np.full(len(POINTS), 1 / len(POINTS))
FITTED = code.fit(POINTS, TERMS)


def odd(level):
    return 2 * level + 1


def moments(statistics, **declared):
    return uq.check_moments(PROBLEM, **statistics, **declared)


def pce(coefficients, **declared):
    return uq.check_pce(PROBLEM, coefficients, **declared)


def on_unit_square(points):
    return model((points + 1) / 2)


FAULTS = {
    "a level too many": ("level-offset", lambda: moments(code.sums(*code.sparse_rule(4)), level=3)),
    "a level too few": ("level-offset", lambda: pce(code.sparse_projection(2, odd), level=3)),
    "another growth": ("other-method", lambda: moments(SUMS, level=3, growth="exponential")),
    "Legendre's weights": ("weight-scale", lambda: moments(code.sums(NODES, 4 * WEIGHTS), level=3)),
    "no root": (
        "variance-as-std",
        lambda: moments({"std": code.parseval(code.sparse_projection(2, odd))}, level=2),
    ),
    "weights of a file not normalised": (
        "weight-scale",
        lambda: pce(code.projection(NODES, 4 * WEIGHTS, TERMS), points=(NODES, 4 * WEIGHTS)),
    ),
    "weights ignored": (
        "other-method",
        lambda: moments({"mean": model(NODES).mean()}, points=(NODES, WEIGHTS)),
    ),
    "a point taken for a header": ("missing-row", lambda: pce(code.fit(POINTS[1:], TERMS), points=POINTS)),
    "a loop that stops early": (
        "missing-row",
        lambda: moments({"mean": model(POINTS[:-1]).mean()}, points=POINTS),
    ),
    "columns swapped": ("permuted-inputs", lambda: pce(code.fit(POINTS[:, ::-1], TERMS), points=POINTS)),
    "the normal equations not solved": (
        "other-method",
        lambda: pce(code.projection(POINTS, EQUAL, TERMS), points=POINTS),
    ),
    "a term not written": (
        "missing-row",
        lambda: pce({term: c for term, c in FITTED.items() if term != (1, 1)}, points=POINTS),
    ),
    "a basis one order short": (
        "missing-row",
        lambda: pce(code.fit(POINTS, code.total_order(2)), points=POINTS, order=3),
    ),
    "orthonormal coefficients called classical": (
        "basis-scaling",
        lambda: pce(code.sparse_projection(2, odd), level=2, scaling="classical"),
    ),
    "a model in other units": (
        "wrong-response",
        lambda: moments({"mean": on_unit_square(POINTS).mean()}, points=_frame(on_unit_square(POINTS))),
    ),
}


def _frame(values):
    pandas = pytest.importorskip("pandas")
    return pandas.DataFrame({"x": POINTS[:, 0], "y": POINTS[:, 1], "f": values})


@pytest.mark.parametrize("fault", FAULTS)
def test_a_planted_fault_fails_with_its_cause(fault):
    cause, check = FAULTS[fault]
    verdict = check()
    assert verdict.status == "fail"
    assert cause in [found.code for found in verdict.causes]
