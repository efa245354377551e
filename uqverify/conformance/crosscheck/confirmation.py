"""Whether a failure stands up: it must recur in a new process, and the cross-check must side with the oracle."""

from uqverify.checks.core.tolerances import DEGRADED, rounding_bound
from uqverify.checks.core.verdict import Status
from uqverify.checks.protocol.requests import Request
from uqverify.checks.quantities.rule.cases.named import KINDS
from uqverify.conformance.cases import judged
from uqverify.conformance.crosscheck.answers import answer, worst_monomial
from uqverify.conformance.record import DIGITS
from uqverify.conformance.subjects.connection import Answer, Connection


def is_confirmed(connection: Connection, request: Request, status: Status) -> bool:
    """Whether asking again gives that status, and the cross-check finds the fault in the subject too."""
    again = connection.ask(request)
    if judged(request, again, DIGITS, thorough=True).status != status:
        return False
    return second_route_agrees(request, again, status)


def second_route_agrees(request: Request, again: Answer, status: Status) -> bool:
    """Whether the cross-check sides with the oracle. Where no single answer is right, it needs the reply."""
    try:
        if independent := answer(request):
            return judged(request, Answer(independent), DIGITS, thorough=True).status == "pass"
        if again.reply is None or status == "error":
            return status == "error"
        if "rule" not in request:
            # The task is another package's, and the cross-check has no answer to it.
            return False
        degree = (
            KINDS[request["rule"]].degree(request["nodes"])
            if "nodes" in request
            else 2 * request["level"] + 1
        )
        # Monomials hide part of an error that orthonormal polynomials show.
        return worst_monomial(request, again.reply, degree) > (
            DEGRADED**2 if status == "fail" else rounding_bound([1])
        )
    except (ArithmeticError, ValueError):
        return False
