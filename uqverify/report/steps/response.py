"""The response as a polynomial in independent variables, which `exact` and `plan` both start from."""

from collections.abc import Callable, Iterator

import sympy

from uqverify.arithmetic.value import Value
from uqverify.exact.polynomial import Polynomial
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Index, graded, total_degree
from uqverify.report.document import Block, EquationRow, Section
from uqverify.report.steps.working import step
from uqverify.report.typeset.equations import equal, say
from uqverify.report.typeset.models import follows, free_letter, names_in
from uqverify.report.typeset.notation import TERMS, Math, combination, name, product, whole

INPUTS = 6
"""The most inputs whose working is written out."""


def axis_name(problem: Problem, axis: int) -> Math:
    if axis not in problem.mixtures:
        return name(problem.names[axis])
    return name(f"{free_letter('z', names_in(problem), indexed=True)}_{axis + 1}")


def leading(polynomial: Polynomial) -> list[Index]:
    """The terms that are written out: those of the highest degree."""
    return sorted(polynomial.terms, key=lambda index: (-total_degree(index), graded(index)))[:TERMS]


def written(polynomial: Polynomial, wrap: Callable[[Math], Math] = lambda power: power) -> Math:
    """The polynomial, with each power of a variable passed through `wrap`."""
    terms = [
        (
            Value.of(polynomial.terms[index]),
            product(wrap(axis_name(polynomial.problem, i) ** k) for i, k in index),
        )
        for index in leading(polynomial)
    ]
    return combination(terms, len(polynomial.terms) > TERMS)


def decorrelation(problem: Problem) -> list[Section]:
    return [step("Independent variables", _mixtures(problem))] if problem.mixtures else []


def _mixtures(problem: Problem) -> Iterator[Block]:
    if problem.is_warped:
        yield say(
            "Each correlated input is its own quantile of a sum of independent normal variables (the Nataf "
            "transformation). That map is no polynomial, and is not written out."
        )
    else:
        yield say(
            "Factor the covariance as ",
            Math("L D L^T", r"L D L^{\mathsf{T}}"),
            ". The rows of L mix independent normal variables, whose variances are in D.",
        )
    for axis, mixture in list(problem.mixtures.items())[:INPUTS]:
        row = [follows(axis_name(problem, axis), problem.axes[axis])]
        if not problem.is_warped:
            terms = [(Value.of(sympy.S.One * w), axis_name(problem, j)) for j, w in mixture.weights.items()]
            row.insert(
                0,
                equal(name(problem.names[axis]), combination([(Value.of(mixture.offset), whole(1)), *terms])),
            )
        yield EquationRow(row)
    if len(problem.mixtures) > INPUTS:
        yield say(f"And so on, for {len(problem.mixtures) - INPUTS:,} more.")


def expansion_step(polynomial: Polynomial, left: Math) -> Section:
    size = len(polynomial.terms)
    count = [say(f"It has {size:,} terms.")] if size > TERMS else []
    return Section("Multiply out", [equal(left, written(polynomial)), *count])
