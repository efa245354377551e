"""The route that proves probabilities: as closed forms where they are short, and else in ball arithmetic."""

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.value import Value
from uqverify.exact.budget import Budget
from uqverify.exact.probability import prove_probability
from uqverify.exact.routes.questions import CDFQuestion
from uqverify.exact.routes.route import Route

ROUTE = Route()

# Shares of a question's budget.
_FOR_ALL_LEVELS = 2
_LEAST_FOR_A_LEVEL = 1 / 5
_MOST_IN_VAIN = 1 / 10


@ROUTE.answers(CDFQuestion)
def cdf(question: CDFQuestion, levels: list[Expr]) -> dict[Expr, Value]:
    """Each level has a budget of its own, which is smaller where there are many.

    The remaining levels are left to estimates once another like the last would pass the limit for all, or once
    much work has proved nothing.
    """
    share = min(1, max(2 * _FOR_ALL_LEVELS / len(levels), _LEAST_FOR_A_LEVEL))
    found, used, in_vain = {}, 0.0, 0.0
    for level in levels:
        budget = Budget(question.effort * share, question.progress)
        probability = prove_probability(question.response, level, question.digits, budget)
        cost = share * budget.spent / budget.total
        used += cost
        if probability is None:
            in_vain += cost
        else:
            found[level] = Value.of(probability, question.digits)
        if used + cost > _FOR_ALL_LEVELS or in_vain > _MOST_IN_VAIN:
            break
    return found
