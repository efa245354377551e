"""Hypothesis strategies for laws and polynomials. They shrink towards small integers.

Numbers are short decimals, built from small choices: Hypothesis mixes constants from the loaded modules into
wider ranges, and a seed would then not repeat.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from hypothesis import strategies as st

from uqverify.checks.protocol.requests import (
    Spec,
    audit_cases,
    audited_families,
    law_of,
    polynomial,
    problem_of,
    spec,
)
from uqverify.model.laws.auditing import Draw
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem


def _exponents(low: int, high: int) -> st.SearchStrategy[int]:
    return st.sampled_from(sorted(range(low, high + 1), key=abs))


def _positive(low: int, high: int) -> st.SearchStrategy[Decimal]:
    """Two digits, from 10^low to below 10^(high + 1)."""
    return st.builds(
        lambda digits, e: Decimal(digits).scaleb(e - 1), st.integers(10, 99), _exponents(low, high)
    )


# Made once, since Hypothesis validates each new strategy.
_SCALES = {True: _positive(-1, 0), False: _positive(-1, 0) | _positive(-9, 8)}
_SHAPES = {True: _positive(0, 0), False: _positive(-1, 1)}


@cache
@st.composite
def _spec(draw: st.DrawFn, family: str, mild: bool) -> Spec:
    scale = draw(_SCALES[mild])
    near = draw(st.integers(-9, 9)) * scale
    far = near * 10 ** draw(st.integers(0, 0 if mild else 5))
    shape, other_shape = draw(_SHAPES[mild]), draw(_SHAPES[mild])
    share, steps = Decimal(draw(st.integers(1, 9))) / 10, draw(st.integers(1, 6))
    numbers = Draw(mild, scale, near, far, shape, other_shape, share, steps)
    return spec(family, *audit_cases(family).draw(numbers))


def specs(families: Sequence[str] | None = None, mild: bool = False) -> st.SearchStrategy[Spec]:
    """A Hypothesis strategy for laws, as the audit protocol spells them.

    Parameters
    ----------
    families : list of str, optional
        The protocol's names of the families to draw from. By default, all.
    mild : bool
        Whether to keep to ordinary scales, offsets and shapes.

    Returns
    -------
    SearchStrategy
        Of dicts, such as {"family": "normal", "mean": 0.0, "std": 1.0}.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(specs(["normal"]))
    ... def test(law):
    ...     assert law["std"] > 0
    """
    for family in families or ():
        audit_cases(family)
    return st.one_of([_spec(family, mild) for family in families or audited_families()])


def laws(families: Sequence[str] | None = None, mild: bool = False) -> st.SearchStrategy[Law]:
    """A Hypothesis strategy for uqverify's laws.

    Parameters
    ----------
    families : list of str, optional
        The protocol's names of the families to draw from. By default, all.
    mild : bool
        Whether to keep to ordinary scales, offsets and shapes.

    Returns
    -------
    SearchStrategy
        Of laws. Each has its `parameters`, and a frozen SciPy law as `.scipy`.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(laws(["uniform"], mild=True))
    ... def test(law):
    ...     assert law.scipy.cdf(law.scipy.median()) > 0.49
    """
    return specs(families, mild).map(law_of)


@cache
def polynomials(inputs: int, degree: int = 3, terms: int = 4) -> st.SearchStrategy[list[dict[str, Any]]]:
    """A Hypothesis strategy for polynomials that are not constant, as the audit protocol spells them.

    Parameters
    ----------
    inputs : int
        The number of variables.
    degree : int
        The highest power of any one of them.
    terms : int
        The most terms.

    Returns
    -------
    SearchStrategy
        Of lists of {"coefficient", "powers"}.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(polynomials(2))
    ... def test(terms):
    ...     assert all(len(term["powers"]) == 2 for term in terms)
    """
    powers = st.tuples(*[st.integers(0, degree)] * inputs)
    coefficients = st.sampled_from([sign * size for size in (1, 2, 3, 5, 0.5, 0.1, 100) for sign in (1, -1)])
    return (
        st.dictionaries(powers, coefficients, min_size=1, max_size=terms)
        .filter(lambda found: any(map(any, found)))
        .map(polynomial)
    )


def responses(
    families: Sequence[str] | None = None, inputs: int = 3, degree: int = 3
) -> st.SearchStrategy[dict[str, Any]]:
    """The "inputs" and the "polynomial" of a request."""
    return st.lists(specs(families, mild=True), min_size=1, max_size=inputs).flatmap(
        lambda drawn: polynomials(len(drawn), degree).map(
            lambda terms: {"inputs": drawn, "polynomial": terms}
        )
    )


def problems(
    families: Sequence[str] | None = None, inputs: int = 3, degree: int = 3
) -> st.SearchStrategy[Problem]:
    """A Hypothesis strategy for polynomial problems with mild laws.

    Parameters
    ----------
    families : list of str, optional
        The protocol's names of the families to draw from. By default, all.
    inputs : int
        The most inputs.
    degree : int
        The highest power of any one of them.

    Returns
    -------
    SearchStrategy
        Of problems, whose answers `exact_moments`, `exact_pce` and `exact_sobol` know.

    Examples
    --------
    >>> from hypothesis import given
    >>> @given(problems(["normal"], inputs=2))
    ... def test(problem):
    ...     assert len(problem.inputs) <= 2
    """
    return responses(families, inputs, degree).map(problem_of)
