"""The audit's task: Sobol indices from a sample, held to the scatter of any centred pick-freeze estimator."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from uqverify.checks.core.comparison import Comparison
from uqverify.checks.core.tolerances import GUESS_ROUNDING, VAGUE, kept_digits
from uqverify.checks.core.verdict import Cause
from uqverify.checks.protocol import samples
from uqverify.checks.protocol.replies import MalformedError, numbers
from uqverify.checks.protocol.requests import Reply, Request, Spec, problem_of, spec
from uqverify.checks.protocol.standard_form import (
    drawn_units,
    in_standard_variables,
    is_small_response,
    standard_problem,
)
from uqverify.checks.protocol.task import Outcome, Task, outcome_of
from uqverify.checks.quantities.pce.cases import Terms, response_fields
from uqverify.checks.quantities.sobol.causes import Evidence, likeliest_cause
from uqverify.checks.quantities.sobol.estimators import pairs_for
from uqverify.checks.quantities.sobol.expected import Expected, doubles, errors_of, rounding_of, true_indices
from uqverify.checks.quantities.sobol.given import TOTAL, Given
from uqverify.checks.quantities.sobol.scatter import sampling_law, scatter_of
from uqverify.errors import InputError
from uqverify.exact.sobol import KINDS

# A power of 2, as Sobol's sequence needs.
_SAMPLES = 4096
_FEWEST_SAMPLES, _MOST_SAMPLES, _LARGEST_SEED = 256, 10**7, 2**31 - 1

# For each family: two laws of unit scale, and two that are small and far from zero at once.
_LAWS: dict[str, list[list[tuple[float, float]]]] = {
    "uniform": [[(0, 1), (0, 1)], [(0.001, 0.001000004), (-1e6, -999996)]],
    "normal": [[(0, 1), (0, 1)], [(0.001, 1e-9), (-1e6, 2)]],
}
# The response's factor, and its constant in units of that factor.
_UNITS = ((1, 0), (1, 100), (1, 10**6), (1e-9, 0), (1e-9, 10**4), (1e9, 10**4))
# The first-order and the total indices differ, and the last input is not used.
_INTERACTING: Terms = {(1, 0, 0): 2, (0, 1, 0): 1, (1, 1, 0): 3}


def _linear(factor: float = 1, constant: float = 0) -> Terms:
    terms: Terms = {(0, 0): float(f"{factor * constant:.12g}")} if constant else {}
    return terms | {(1, 0): factor, (0, 1): 2 * factor}


def _request(fields: Request) -> Request:
    return fields | {"samples": _SAMPLES, "seed": 1}


def _drawn_copy(units: tuple[list[Spec], float], constant: int) -> Request:
    laws, factor = units
    return _request(in_standard_variables(laws, _linear(factor, constant)))


def _given(reply: Reply, inputs: int, digits: int) -> Given:
    """The indices, with the digits that the subject means to keep."""
    values, present = np.full((len(KINDS), inputs), np.nan), np.zeros((len(KINDS), inputs), bool)
    for row, kind in enumerate(KINDS):
        if kind in reply:
            values[row], present[row] = numbers(reply, kind, [inputs]), True
    if not present.any():
        raise MalformedError('the reply has neither "first" nor "total"')
    printing = np.where(np.isfinite(values), abs(values), 0.0) * kept_digits(digits)[1]
    return Given(values, present, printing, printing)


class SampledSobol(Task):
    name = "sampled_sobol"
    position = 17

    def fixed(self, family: str, thorough: bool) -> Iterator[Request]:
        if family in _LAWS:
            plain, strained = ([spec(family, *parameters) for parameters in pair] for pair in _LAWS[family])
            for factor, constant in _UNITS:
                yield _request(response_fields(plain, _linear(factor, constant)))
            for factor, constant in _UNITS[0], _UNITS[-2]:
                yield _request(in_standard_variables(strained, _linear(factor, constant)))
        if family == "uniform":
            first, second = samples.ordinary(family)
            with_constant: Terms = {(0, 0, 0): 1000}
            for terms in (_INTERACTING, with_constant | _INTERACTING):
                yield _request(in_standard_variables([first, second, first], terms))
        elif thorough and family not in _LAWS:
            pair = samples.pairs(family)[0]
            yield _request(response_fields(pair, _linear(), standardised=True))

    def searched(self, families: Sequence[str]) -> st.SearchStrategy[Request]:
        units = st.one_of([drawn_units(family) for family in families if family in _LAWS])
        return st.builds(_drawn_copy, units, st.sampled_from([0, 10, -1000, 10**5]))

    def can_judge(self, request: Request) -> bool:
        has_sample = _FEWEST_SAMPLES <= request["samples"] <= _MOST_SAMPLES
        return has_sample and 0 <= request["seed"] <= _LARGEST_SEED and is_small_response(request)

    def judge(self, request: Request, reply: Reply, digits: int) -> Outcome:
        given, size = _given(reply, len(request["inputs"]), digits), request["samples"]
        try:
            problem, standard = problem_of(request), standard_problem(request)
            truth, law = true_indices(standard), sampling_law(standard)
            law.require_agreement(doubles(truth)[TOTAL], errors_of(truth)[TOTAL])
            scatter = scatter_of(law, size, tuple(map(tuple, given.present.tolist())), pairs_for(None))
            rounding = rounding_of(problem) * kept_digits(digits)[0] + GUESS_ROUNDING
        except InputError as refusal:
            return Outcome("skipped", reason=str(refusal).removesuffix("."))
        if not rounding < VAGUE:
            return Outcome("skipped", reason="the response's variance may be lost in rounding")
        expected = Expected(doubles(truth), errors_of(truth) + rounding, scatter)
        if expected.misfit(given) < math.inf:
            return Outcome("pass")

        def causes() -> list[Cause]:
            cause = likeliest_cause(Evidence(problem, given, expected, size))
            return [cause] if cause else []

        reach = scatter.indices.on_side_of(given.values - expected.values).max(axis=0)
        comparisons = []
        for row, axis in np.argwhere(given.present).tolist():
            name, observed = f"the {KINDS[row]} index of {problem.names[axis]}", given.values[row, axis]
            comparison = Comparison.of(name, observed, truth[row][axis], rounding, 1, reach[row, axis])
            comparisons.append(replace(comparison, is_sharp=True))
        outcome = outcome_of(comparisons, "the indices", causes)
        if outcome.status == "fail":
            return outcome
        reason = "each index could be so far off alone, but no estimator gives all these errors at once"
        return Outcome("fail", "the indices are wrong", reason, causes=causes)
