"""The truth about any response, each number labelled by the route that found it."""

from collections.abc import Iterable
from typing import Any

from uqverify import limits
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.exact.expression import express
from uqverify.exact.moments import STATISTICS, ExactMoments
from uqverify.exact.numeric.regions import conditional_statistics
from uqverify.exact.pce import ExactPCE, Term
from uqverify.exact.routes import estimated, solve
from uqverify.exact.routes.questions import (
    TERMS,
    CDFQuestion,
    CoefficientsQuestion,
    MomentsQuestion,
    SobolQuestion,
)
from uqverify.exact.sobol import SobolIndices
from uqverify.model.problem import Problem
from uqverify.polynomials.floats import Degrees
from uqverify.polynomials.indices import Basis, Index, graded
from uqverify.polynomials.scaling import checked_scaling


def exact_moments(problem: Problem, order: int = 4, digits: int = DIGITS) -> ExactMoments:
    """The response's statistics, and its raw and central moments, each labelled.

    Parameters
    ----------
    problem : Problem
        Its response must be a formula.
    order : int
        The highest order of the raw and central moments. They always go to order 4 at least.
    digits : int
        The significant digits of exact and certified values.

    Returns
    -------
    ExactMoments
        `mean`, `variance`, `std`, `skewness`, `kurtosis`, `raw` and `central` as SymPy numbers, and the
        statistics with their labels in `values`.

    Examples
    --------
    >>> exact_moments(Problem("x^3", {"x": "Normal(mu, sigma)"})).mean
    mu**3 + 3*mu*sigma**2
    >>> found = exact_moments(Problem("1/x", {"x": "Gamma(shape=3, scale=1)"}))
    >>> found.variance, found.values["skewness"].kind
    (1/4, 'undefined')
    """
    orders = range(1, max(4, limits.whole(order, "order", 1, "moment_degree")) + 1)
    question = MomentsQuestion(problem=problem, orders=orders, digits=_checked(digits))
    found = solve(question)
    return ExactMoments(
        values={name: found[n][name] for name, n in STATISTICS.items()},
        raw_values=(Value.of(1), *(found[n]["raw", n] for n in orders)),
        central_values=(Value.of(1), *(found[n]["central", n] for n in orders)),
        conditional=None
        if question.polynomial
        else conditional_statistics(question.response, question.existence),
    )


def exact_mean(problem: Problem, response: Any = None, digits: int = DIGITS) -> Value:
    """The mean of the response, or of any other formula in the same inputs.

    It is much less work than `exact_moments`. It gives the truth of any quantity that is made of means.

    Parameters
    ----------
    problem : Problem
        The inputs, with their correlation and the problem's definitions.
    response : str or sympy.Expr, optional
        The formula whose mean is wanted, if it is not the problem's own response.
    digits : int
        The significant digits of an exact or certified value.

    Returns
    -------
    Value

    Examples
    --------
    >>> problem = Problem("x^3", {"x": "Normal(0, 1)"})
    >>> exact_mean(problem, f"x * ({problem.response})").exact
    3
    """
    if response is not None:
        problem = Problem(
            response,
            problem.inputs,
            define=problem.define,
            correlation=problem.correlation,
            symbols=problem.symbols,
        )
    return solve(MomentsQuestion(problem=problem, orders=range(1, 2), digits=_checked(digits)))[1]["mean"]


def exact_pce(
    problem: Problem, scaling: str = "classical", digits: int = DIGITS, order: int | None = None
) -> ExactPCE:
    """The response in the orthogonal polynomials of its inputs' own laws.

    Parameters
    ----------
    problem : Problem
        Its response must be a formula.
    scaling : {"classical", "monic", "orthonormal"}
        That of the polynomials. Monic ones are monic in the input itself.
    digits : int
        The significant digits of exact and certified values.
    order : int, optional
        The highest total degree. A response that is no polynomial needs one, and its coefficients are estimates.

    Returns
    -------
    ExactPCE
        The `terms` that are not zero, by total degree.

    Examples
    --------
    >>> exact_pce(Problem("x^4", {"x": "Normal(0, 1)"})).coefficients
    {(0,): 3, (2,): 6, (4,): 1}
    """
    digits = _checked(digits)
    basis = None if order is None else Basis.of(problem, order, "total")
    question = CoefficientsQuestion(
        problem=problem, digits=digits, scaling=checked_scaling(scaling), basis=basis
    )
    found = solve(question)[TERMS]
    terms = [
        Term({problem.names[axis]: k for axis, k in index}, found[index])
        for index in sorted(found, key=graded)
    ]
    return ExactPCE(problem.names, scaling, tuple(terms))


def exact_sobol(problem: Problem, digits: int = DIGITS) -> SobolIndices:
    """First-order and total Sobol indices. They are undefined for correlated inputs.

    Parameters
    ----------
    problem : Problem
        Its response must be a formula.
    digits : int
        The significant digits of exact and certified values.

    Returns
    -------
    dict
        By input: `first` and `total` as SymPy numbers, and both with their labels in `values`.

    Examples
    --------
    >>> exact_sobol(Problem("a + b^2", {"a": "Uniform(-1, 1)", "b": "Uniform(-1, 1)"}))["a"].first
    15/19
    """
    return SobolIndices(solve(SobolQuestion(problem=problem, digits=_checked(digits))))


def exact_cdf(problem: Problem, levels: Iterable[Any] | None = None) -> list[Value]:
    """Estimates of P(response <= level).

    Parameters
    ----------
    problem : Problem
        Its response must be a formula, and every parameter a number.
    levels : list of numbers, optional
        The problem's own unless given.

    Returns
    -------
    list of Value
        One for each level.

    Examples
    --------
    >>> round(float(exact_cdf(Problem("x^2", {"x": "Uniform(-1, 1)"}), [0.25])[0]), 9)
    0.5
    """
    problem.require_numbers("a CDF")
    if levels is not None:
        problem = problem.at_levels(levels)
    # A Python function is refused even where there is no level.
    express(problem)
    found = solve(CDFQuestion(problem=problem))
    return [found[level] for level in problem.levels]


def listed_coefficients(problem: Problem, degrees: Degrees) -> dict[Index, Value]:
    """The orthonormal coefficients to hold someone's against: at least those of these degrees that are not zero."""
    question = CoefficientsQuestion(
        problem=problem, scaling="orthonormal", degrees=degrees, ignore_remote_poles=True
    )
    return solve(question)[TERMS]


def estimated_central_moments(problem: Problem, orders: range) -> list[Value]:
    """Those of these orders that are proved to exist. High closed forms are slow, and a bound needs few digits."""
    question = MomentsQuestion(problem=problem, orders=orders)
    proved = [n for n in orders if n < question.existence.proved_below]
    if not proved:
        return []
    found = estimated.moments(question, proved)
    return [found[n]["central", n] for n in proved]


def _checked(digits: int) -> int:
    return limits.whole(digits, "digits", 1, "digits")
