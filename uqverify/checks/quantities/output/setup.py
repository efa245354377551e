"""Whether Dakota studied the problem at all: the laws in its deck, and the model behind its evaluations."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice, permutations

import numpy as np

from uqverify.arithmetic.value import to_float
from uqverify.checks.approximations.points import OwnPoints
from uqverify.checks.core.comparison import grade
from uqverify.checks.core.tolerances import DECIMAL_ERROR, GUESS_ROUNDING, Uncertain
from uqverify.checks.core.verdict import Cause, Check, Status
from uqverify.checks.misreadings import misreadings
from uqverify.checks.quantities.output.figures import printed
from uqverify.errors import InputError
from uqverify.files.outputs.dakota_deck import Deck
from uqverify.files.outputs.dakota_log import DakotaLog
from uqverify.model.laws import to_law
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

# Two laws are compared by their quantiles at these values of a standard normal variable.
_PROBES = np.linspace(-4.0, 4.0, 9)
_MOST_TRIED = 24


def deck_checks(deck: Deck, problem: Problem, names: Mapping[str, str]) -> Iterator[Check]:
    """A check of each variable's law, and one of the correlations."""
    for variable in deck.variables:
        title = f"law of {variable.label} in the deck"
        if variable.label not in names:
            reason = "not judged, as it is no input of the problem"
            yield Check(name=title, status="skipped", reason=reason)
            continue
        try:
            if variable.law is None:
                raise InputError(f"its {variable.kind} law, as the deck gives it, is not read")
            yield _law_check(title, to_law(variable.law), problem.inputs[names[variable.label]])
        except InputError as refusal:
            yield Check(name=title, status="skipped", reason=f"not judged, as {refusal}")
    if deck.correlations or problem.correlation:
        yield _correlation_check(deck, problem, names)


def _agreement(stated: Law, right: Law) -> Status:
    if stated == right:
        return "pass"
    theirs, ours = stated.from_normal(_PROBES), right.from_normal(_PROBES)
    return grade(float(np.max(abs(theirs - ours))), GUESS_ROUNDING * np.max(abs(ours)), float(np.ptp(ours)))


def _law_check(title: str, stated: Law, right: Law) -> Check:
    status = _agreement(stated, right)
    if status == "pass":
        return Check(name=title, status=status)
    difference = f"The deck states {stated}, and the problem has {right}."
    causes = [Cause("other-parameters", difference)]
    if status == "degraded":
        causes = [Cause("low-precision", f"{difference} Give the deck more digits.")]
    else:
        tried = islice(misreadings((right,)), _MOST_TRIED)
        fitting = {m.code: m.advice for m in tried if _agreement(stated, m.laws[0]) != "fail"}
        if len(fitting) > 1:
            difference += " More than one mistake would give that."
        causes = [Cause(code, f"{difference} {advice}") for code, advice in fitting.items()] or causes
    return Check(name=title, status=status, causes=tuple(causes), reason="it differs from the problem's")


def _correlation_check(deck: Deck, problem: Problem, names: Mapping[str, str]) -> Check:
    title, labels = "correlations in the deck", [variable.label for variable in deck.variables]
    entries = deck.correlations or np.eye(len(labels)).ravel()
    if len(entries) != len(labels) ** 2 or not set(labels) >= names.keys():
        return Check(name=title, status="skipped", reason="not judged, as the matrix could not be read")
    matrix = np.reshape(entries, (len(labels), len(labels)))
    stated = {frozenset(pair): to_float(value) for pair, value in problem.correlation.items()}
    gaps = [(0.0, "")]
    for a, b in combinations(names, 2):
        theirs = matrix[labels.index(a), labels.index(b)]
        ours = stated.get(frozenset((names[a], names[b])), 0.0)
        words = f"The deck correlates {a} and {b} by {theirs:.10g}, and the problem by {ours:.10g}."
        gaps.append((abs(theirs - ours), words))
    gap, words = max(gaps)
    status = grade(gap, DECIMAL_ERROR, 1.0)
    if status == "pass":
        return Check(name=title, status=status)
    code = "other-parameters" if deck.correlations else "ignored-correlation"
    cause = Cause("low-precision" if status == "degraded" else code, words)
    return Check(name=title, status=status, causes=(cause,), reason="they differ from the problem's")


def _column(texts: list[str]) -> Uncertain:
    return Uncertain(*np.array([*map(printed, texts)]).T)


def logged_points(log: DakotaLog, names: Mapping[str, str], response: str | None = None) -> OwnPoints | None:
    """The points that the log prints. With a `response`, those at which it prints that one, and its values."""
    evaluations = [e for e in log.evaluations if response is None or response in e.responses]
    if not evaluations:
        return None
    inputs = [_column([e.variables[label] for e in evaluations]) for label in names]
    if response is None:
        return OwnPoints(inputs)
    return OwnPoints(inputs, responses=_column([e.responses[response] for e in evaluations]))


def evaluations_check(problem: Problem, points: OwnPoints) -> Check:
    """The model's values beside the formula's, at the points that the log prints."""
    title = f"{len(points):,} evaluations of the model"
    try:
        check = replace(points.response_checks(problem)[0], name=title)
    except InputError as refusal:
        return Check(name=title, status="skipped", reason=f"not judged, as {refusal}")
    if check.status != "fail":
        return check
    for order in islice(permutations(range(len(points.inputs))), 1, _MOST_TRIED):
        with suppress(InputError):
            if replace(points, inputs=[points.inputs[i] for i in order]).response_checks(problem)[0]:
                moved = [
                    f"{problem.names[i]} for {name}" for i, name in zip(order, problem.names, strict=True)
                ]
                message = (
                    f"The driver takes {', '.join(moved)}. Dakota orders variables by their kind, whatever the "
                    "deck's order, so a driver must find them by label."
                )
                return replace(check, causes=(Cause("permuted-inputs", message),))
    return check
