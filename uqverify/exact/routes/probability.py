"""The route that proves probabilities: as closed forms where they are short, and else in ball arithmetic."""

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.value import Value
from uqverify.exact.probability import prove_probability
from uqverify.exact.routes.questions import CDFQuestion
from uqverify.exact.routes.route import Route

ROUTE = Route()

_BUDGETS_FOR_ALL_LEVELS = 3


@ROUTE.answers(CDFQuestion)
def cdf(question: CDFQuestion, levels: list[Expr]) -> dict[Expr, Value]:
    """Each level has a budget of its own, until several are used up or one is largely spent in vain."""
    found, budgets_used = {}, 0.0
    for level in levels:
        budget = question.budget()
        probability = prove_probability(question.response, level, question.digits, budget)
        if probability is not None:
            found[level] = Value.of(probability, question.digits)
        share = budget.spent / budget.total
        budgets_used += share
        if budgets_used > _BUDGETS_FOR_ALL_LEVELS or (probability is None and share > 1 / 2):
            break
    return found
