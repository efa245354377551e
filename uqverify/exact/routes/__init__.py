"""The routes to a true value, and the dispatcher that tries them in order.

A `Question` asks for one quantity of one problem. A `Route` is a way to find and label numbers, with a
function for each kind of question that it can answer.

To add a route, write a file like `closed_form.py` and give its `ROUTE` a place in `ROUTES`.
A quantity that is made of means needs only `uqverify.exact_mean`. Any other is a subclass of `Question`,
whose file registers a function with each route that can answer it.
"""

from collections.abc import Sequence
from contextlib import closing
from typing import TypeVar

from uqverify.errors import InputError
from uqverify.exact.routes import (
    certified,
    closed_form,
    estimated,
    polynomial,
    probability,
    quantiles,
    separable,
    smooth,
    undefined,
)
from uqverify.exact.routes.questions import Question
from uqverify.exact.routes.route import Route

Part = TypeVar("Part")
Answer = TypeVar("Answer")

ROUTES = [
    undefined.ROUTE,
    polynomial.ROUTE,
    closed_form.ROUTE,
    certified.ROUTE,
    separable.ROUTE,
    smooth.ROUTE,
    probability.ROUTE,
    quantiles.ROUTE,
    estimated.ROUTE,
]
"""From the surest to the least sure."""


def solve(question: Question[Part, Answer], routes: Sequence[Route] = ROUTES) -> dict[Part, Answer]:
    """Each part of the question, as answered by the first route that can."""
    answers: dict[Part, Answer] = {}
    missing = list(question.parts)
    with closing(question.progress):
        for route in routes:
            if not missing:
                break
            answers = route.solve(question, missing) | answers
            missing = [part for part in missing if part not in answers]
    if missing:
        raise InputError(f"no route of the oracle answers a {type(question).__name__} about this response.")
    return {part: answers[part] for part in question.parts}
