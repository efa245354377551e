"""The problems that people solve when they apply a correlation wrongly."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.checks.copula import Copula
from uqverify.errors import InputError
from uqverify.model.laws.normal import Normal
from uqverify.model.nataf import implied_correlation
from uqverify.model.problem import Problem


def miscorrelations(problem: Problem) -> Iterator[tuple[str, Problem, str]]:
    """Each with its cause's code, and words that go on from "They are right for"."""
    names = [name for name in problem.names if any(name in pair for pair in problem.correlation)]
    # What a mistake leaves may be no valid problem.
    with suppress(InputError):
        if all(problem.inputs[name].is_normal for name in names):
            words = "the Cholesky factor's transpose: with L L^T the covariance, take L z, or Z L^T for rows."
            for other in _transposed(problem, names):
                yield "transposed-cholesky", other, words
        else:
            words = (
                "the inputs' correlation given to their underlying normals as it is: "
                "map it first, by the Nataf transformation."
            )
            yield "unmapped-correlation", _unmapped(problem), words


def _unmapped(problem: Problem) -> Problem:
    laws = problem.inputs
    correlation = {
        (a, b): implied_correlation(laws[a], laws[b], to_float(value))
        for (a, b), value in problem.correlation.items()
    }
    return _restated(problem, laws, correlation)


def _transposed(problem: Problem, names: list[str]) -> Iterator[Problem]:
    laws = [problem.inputs[name] for name in names]
    stds = np.array([to_float(law.scale) for law in laws])
    for mistake in Copula.of(problem.correlation, names, laws).mistakes():
        if mistake.code == "transposed-cholesky":
            yield _with_covariance(
                problem, names, np.array(mistake.matrix, dtype=float) * np.outer(stds, stds)
            )


def _with_covariance(problem: Problem, names: list[str], covariance: Floats) -> Problem:
    """These normal inputs keep their means."""
    laws = dict(problem.inputs)
    stds = np.sqrt(np.diag(covariance))
    correlation = {}
    for i, name in enumerate(names):
        laws[name] = Normal(laws[name].shift, float(stds[i]))
        for j in range(i):
            correlation[names[j], name] = float(covariance[i, j] / (stds[i] * stds[j]))
    return _restated(problem, laws, correlation)


def _restated(problem: Problem, laws: Mapping[str, Any], correlation: Mapping[Any, float]) -> Problem:
    other = Problem("0", laws, correlation=correlation)
    return other.but(formula=problem.formula, response=problem.response)
