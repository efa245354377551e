"""Responses to estimate with little effort, so that tests are quick and the errors large enough to see."""

from dataclasses import replace

import uqverify as uq
from uqverify.exact.expression import express
from uqverify.exact.numeric import regions, rules
from uqverify.exact.numeric.space import Effort, Space
from uqverify.exact.routes import estimated, solve
from uqverify.exact.routes.questions import CDFQuestion

RULES = (rules.trapezoid, rules.gauss, rules.coarse_trapezoid)
SMALL = Effort(grid_points=4000, sample_entries=2**10, lines=64)


class CoarseNormal(uq.Normal):
    """A law that says that its quantiles are good to eight digits only."""

    accuracy = 1e-8


def small(**changes):
    return replace(SMALL, **changes)


def prepared(text, effort=SMALL, **inputs):
    response = express(uq.Problem(text, inputs))
    return Space(response, effort), response.expr


def conditional(text, orders=2, effort=SMALL, **inputs):
    space, expr = prepared(text, effort, **inputs)
    return regions.conditional(space, expr, space.response.edges, space.response.divisors, orders)


def estimated_cdf(problem, levels):
    """What `exact_cdf` gives where nothing is proved."""
    return list(solve(CDFQuestion(problem=problem.at_levels(levels)), [estimated.ROUTE]).values())
