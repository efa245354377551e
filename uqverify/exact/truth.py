"""The truth about any response: exact where there is a closed form, undefined where that is shown, else estimated."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Any

import numpy as np
import sympy

from uqverify import limits
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import DIGITS, Value, to_float
from uqverify.errors import InputError, LimitError
from uqverify.exact.closed.form import ClosedForm
from uqverify.exact.closed.separation import NoClosedFormError
from uqverify.exact.existence.decision import Existence, decide_existence
from uqverify.exact.expression import Response, express
from uqverify.exact.moments import STATISTICS, Conditional, ExactMoments, Key, keys_of, labelled_moments
from uqverify.exact.numeric import cubature, regions, statistics
from uqverify.exact.numeric.space import Space
from uqverify.exact.oracle import Oracle
from uqverify.exact.polynomial import as_polynomial
from uqverify.exact.sobol import KINDS, SobolIndex, everywhere, labelled_indices, polynomial_shares
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees

_NEEDS_NUMBERS = "no closed form holds for all values of the symbols, and an estimate"


def exact_moments(problem: Problem, order: int = 4, digits: int = DIGITS) -> ExactMoments:
    """The response's statistics, and its raw and central moments up to `order` (at least 4), each labelled.

    >>> exact_moments(Problem("x^3", {"x": "Normal(mu, sigma)"})).mean
    mu**3 + 3*mu*sigma**2
    >>> found = exact_moments(Problem("1/x", {"x": "Gamma(shape=3, scale=1)"}))
    >>> found.variance, found.values["skewness"].kind
    (1/4, 'undefined')
    """
    order = max(4, limits.whole(order, "order", 1, "moment_degree"))
    digits, conditional = limits.whole(digits, "digits", 1, "digits"), None
    if polynomial := as_polynomial(problem):
        found = labelled_moments(
            problem, lambda lift, n: Oracle(polynomial, lift).moments(n), order, digits, True
        )
    else:
        limits.require(
            "moment_degree", order**2, "the square of the order, for a response that is no polynomial"
        )
        response = express(problem)
        existence = _examined(response, order)
        found, conditional = (
            _beyond_polynomials(response, existence, order, digits),
            _conditional(response, existence),
        )
    raw, central = (tuple(found[kind, n] for n in range(order + 1)) for kind in ("raw", "central"))
    return ExactMoments({name: found[name] for name in STATISTICS}, raw, central, conditional)


def true_mean(problem: Problem, digits: int = DIGITS) -> Value:
    """The mean alone, which is much less work."""
    if polynomial := as_polynomial(problem):
        return labelled_moments(
            problem, lambda lift, n: Oracle(polynomial, lift).moments(n), 1, digits, True
        )["mean"]
    response = express(problem)
    return _beyond_polynomials(response, _examined(response, 1), 1, digits)["mean"]


def _examined(response: Response, order: int) -> Existence:
    if not response.problem.symbols:
        return decide_existence(response, order)
    atomic = any(
        response.laws[x].discrete for d in response.divisors for x in d.free_symbols & response.laws.keys()
    )
    return Existence(
        not atomic and all(edge.margin.is_nonnegative for edge in response.edges), (), None, 0, ()
    )


def _closed_forms(response: Response, existence: Existence) -> Iterator[ClosedForm]:
    for cancel in (False, True) if existence.is_real else ():
        if not cancel or (response.divisors and response.cancelled != response.expr):
            with suppress(NoClosedFormError, LimitError):
                yield ClosedForm(response, response.cancelled if cancel else response.expr)


def _beyond_polynomials(
    response: Response, existence: Existence, order: int, digits: int
) -> dict[Key, Value]:
    problem = response.problem
    values: dict[Key, Value] = dict.fromkeys([("raw", 0), ("central", 0)], Value.of(sympy.S.One))
    while order and (obstacle := existence.obstacle(order)):
        values |= dict.fromkeys(keys_of(order), Value.undefined(obstacle))
        order -= 1
    closed = 0
    for form in _closed_forms(response, existence) if order else ():
        for n in range(order, closed, -1):
            with suppress(NoClosedFormError, LimitError):
                values |= labelled_moments(problem, form.moments, n, digits, True)
                closed = n
                break
        if closed == order:
            break
    if closed < order:
        problem.require_numbers(_NEEDS_NUMBERS)
        values = _estimates(response, existence, range(closed + 1, order + 1)) | values
        if values["raw", 1].kind == "estimated":
            values["central", 1] = Value.of(sympy.S.Zero)
    return values


def _estimates(response: Response, existence: Existence, orders: range) -> dict[Key, Value]:
    proved = existence.moments if existence.is_real else 0
    found = cubature.moments(Space(response), response.without_false_poles, orders[-1], proved <= orders[-1])
    return statistics.labelled(found, orders, proved)


def estimated_central_moments(problem: Problem, orders: range) -> list[Value]:
    """Those of these orders that are proved to exist. High closed forms are slow, and a bound needs few digits."""
    response = express(problem)
    existence = decide_existence(response, orders[-1])
    if not (
        proved := range(orders[0], int(min(orders[-1] + 1, existence.moments if existence.is_real else 0)))
    ):
        return []
    values = _estimates(response, existence, proved)
    return [values["central", n] for n in proved]


def _conditional(response: Response, existence: Existence) -> Conditional | None:
    poles = [d.pole for d in existence.divergences if d.pole is not None]
    # Keeping clear of poles and edges does nothing for a heavy tail.
    orders = min([5, *(d.order for d in existence.divergences if d.pole is None)]) - 1
    if existence.zero is not None or not orders or not (existence.crossed or poles):
        return None
    return regions.conditional(Space(response), response.expr, existence.crossed, poles, orders)


def exact_sobol(problem: Problem, digits: int = DIGITS) -> dict[str, SobolIndex]:
    """First-order and total indices by input. They are undefined for correlated inputs.

    >>> exact_sobol(Problem("a + b^2", {"a": "Uniform(-1, 1)", "b": "Uniform(-1, 1)"}))["a"].first
    15/19
    """
    digits, polynomial = limits.whole(digits, "digits", 1, "digits"), as_polynomial(problem)
    if problem.correlation:
        return everywhere(problem, Value.undefined("Sobol indices need independent inputs"))
    if polynomial:
        return labelled_indices(problem, lambda lift: polynomial_shares(Oracle(polynomial, lift)), digits)
    response = express(problem)
    existence = _examined(response, 2)
    if not existence.obstacle(2):
        for form in _closed_forms(response, existence):
            with suppress(NoClosedFormError, LimitError):
                return labelled_indices(problem, form.shares, digits)
    values = _beyond_polynomials(response, existence, 2, DIGITS)
    variance = values["variance"]
    if variance.kind == "undefined":
        return everywhere(problem, Value.undefined(f"there is no variance: {variance.reason}"))
    if not float(variance) > float(variance.error or 0):
        return everywhere(problem, Value.undefined("the variance cannot be told from zero"))
    found = cubature.sobol_indices(Space(response), response.without_false_poles)

    def index(kind: str, axis: int) -> Value:
        if (kind, axis) not in found:
            return Value.of(sympy.S.Zero)
        return Value.estimate(
            float(found[kind, axis].value), found[kind, axis].error + 1e-13, variance.reason
        )

    return {name: SobolIndex({k: index(k, axis) for k in KINDS}) for axis, name in enumerate(problem.names)}


def estimated_coefficients(problem: Problem, degrees: Degrees) -> tuple[Floats, Floats]:
    """Orthonormal coefficients of any response, and their errors."""
    problem.require_numbers(_NEEDS_NUMBERS)
    response = express(problem)
    existence = decide_existence(response, 1)
    if (obstacle := existence.obstacle(1)) and not _conditional(response, existence):
        raise InputError(f"the response has no expansion: {obstacle}.")
    space, found = Space(response), np.zeros((2, len(degrees)))
    rows = np.flatnonzero(~np.delete(degrees, space.axes, axis=1).any(axis=1))
    if len(rows):
        figures = cubature.coefficients(space, response.without_false_poles, degrees[rows][:, space.axes])
        found[:, rows] = np.array(list(figures.values())).T
        found[1, rows] += 1e-14 * np.linalg.norm(found[0])
    if not np.isfinite(found).all():
        raise InputError("the expansion cannot be estimated: in float64 the response is not finite.")
    return found[0], found[1]


def exact_cdf(problem: Problem, levels: Iterable[Any] | None = None) -> list[Value]:
    """Estimates of P(response <= level), at the problem's own levels unless others are given.

    >>> round(float(exact_cdf(Problem("x^2", {"x": "Uniform(-1, 1)"}), [0.25])[0]), 9)
    0.5
    """
    problem.require_numbers("a CDF")
    wanted = [*map(to_float, (problem if levels is None else problem.at_levels(levels)).levels)]
    response = express(problem)
    return regions.cdf(Space(response), response.without_false_poles, wanted) if wanted else []
