"""A way to find true values."""

from collections.abc import Callable
from typing import Any, TypeVar

Solver = TypeVar("Solver", bound=Callable[[Any, list[Any]], dict[Any, Any]])


class Route:
    """A function for each kind of question that the route can answer.

    The function takes the question and the parts that are still missing, and returns the answers that it has,
    by part. It leaves the other parts to later routes, and raises `InputError` only if no route could help.
    """

    def __init__(self) -> None:
        self._solvers: dict[type, Callable[[Any, list[Any]], dict[Any, Any]]] = {}

    def answers(self, kind: type) -> Callable[[Solver], Solver]:
        """A decorator for the function that answers that kind of question."""

        def register(solver: Solver) -> Solver:
            self._solvers[kind] = solver
            return solver

        return register

    def solve(self, question: Any, missing: list[Any]) -> dict[Any, Any]:
        solver = self._solvers.get(type(question))
        return solver(question, missing) if solver else {}
