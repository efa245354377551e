"""Which of a file's variables is which input, and which of its responses has which formula."""

import re
from collections.abc import Iterable, Mapping, Sequence

from uqverify.errors import InputError, about, unknown
from uqverify.model.problem import Problem

Selection = str | Iterable[str] | Mapping[str, str | None]
"""Responses by their labels, each with a formula of its own or with none."""


def input_names(problem: Problem, labels: Sequence[str], renamed: Mapping[str, str]) -> dict[str, str]:
    """The input that each label stands for, in the labels' order. A label that is no input is left out.

    Labels that only count, such as Dakota's nuv_1 and nuv_2, are taken in the problem's order.
    """
    for label, name in renamed.items():
        if label not in labels:
            raise unknown("variable in the file", label, labels)
        if name not in problem.names:
            raise unknown("input", name, problem.names)
    by_case = {name.lower(): name for name in problem.names} | {name: name for name in problem.names}
    found = {
        label: renamed.get(label) or by_case.get(label) or by_case.get(label.lower()) for label in labels
    }
    names = {label: name for label, name in found.items() if name}
    if not names and len(labels) == len(problem.names) and _only_count(labels):
        return dict(zip(labels, problem.names, strict=True))
    if sorted(names.values()) != sorted(problem.names):
        raise InputError(
            f"its variables are {', '.join(labels)}, and the problem's inputs are {', '.join(problem.names)}. "
            "Each input needs one variable: pair them with --label VARIABLE=INPUT (labels= in Python)."
        )
    return names


def _only_count(labels: Sequence[str]) -> bool:
    stem = re.sub(r"\d+$", "", labels[0])
    return len(labels) == 1 or any(
        list(labels) == [f"{stem}{first + i}" for i in range(len(labels))] for first in (0, 1)
    )


def pairing_notes(names: Mapping[str, str]) -> list[str]:
    pairs = [f"{label} for {name}" for label, name in names.items() if label != name]
    return [f"The file's variables are taken so: {', '.join(pairs)}."] if pairs else []


def restated(problem: Problem, order: Iterable[str], response: str | None = None) -> Problem:
    """The problem with its inputs in that order, and with another response if one is given."""
    order = tuple(order)
    if order == problem.names and response is None:
        return problem
    return Problem(
        problem.response if response is None else response,
        {name: problem.inputs[name] for name in order},
        define=problem.define,
        correlation=problem.correlation,
        title=problem.title,
    )


def selected_problems(problem: Problem, responses: Sequence[str], selection: Selection) -> dict[str, Problem]:
    """A problem for each response that the user selected."""
    if isinstance(selection, str):
        selection = [selection]
    formulas = selection if isinstance(selection, Mapping) else dict.fromkeys(selection)
    problems = {}
    for label, formula in formulas.items():
        if label not in responses:
            raise unknown("response in the log", label, responses)
        with about(f"the formula of {label}"):
            problems[label] = restated(problem, problem.names, formula)
    return problems
