"""Hypothesis strategies for laws and polynomials. They shrink towards small integers.

Numbers are short decimals, built from small choices: Hypothesis mixes constants from the loaded modules into
wider ranges, and a seed would then not repeat.
"""

from collections.abc import Sequence
from decimal import Decimal
from functools import cache
from typing import Any

from hypothesis import strategies as st

from uqverify.checks.protocol.requests import FAMILIES, Spec, law_of, polynomial, problem_of, spec
from uqverify.errors import unknown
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
    shape, other = draw(_SHAPES[mild]), draw(_SHAPES[mild])
    share, steps = Decimal(draw(st.integers(1, 9))) / 10, draw(st.integers(1, 6))
    parameters: dict[str, tuple[Any, ...]] = {
        "normal": (far, scale),
        "uniform": (far, far + 4 * scale),
        "exponential": (scale,),
        "gamma": (shape, scale),
        "beta": (shape, other, near, near + scale),
        "lognormal": (round(scale.ln()), share / (2 if mild else 1)),
        "weibull": (min(shape, Decimal(20)) + Decimal("0.4"), scale),
        "gumbel": (far, scale),
        "rayleigh": (scale, far),
        "triangular": (near, near + 10 * share * scale, near + 10 * scale),
        "loguniform": (scale, scale * (1 + steps)),
        "truncated_normal": (near, scale, near - 2 * share * scale, near + steps * scale),
        "poisson": (shape,),
        "binomial": (4 * steps, share),
        "discrete": ([near + k * k * scale for k in range(4)], [share / 2, (1 - share) / 2] * 2),
    }
    return spec(family, *parameters[family])


def specs(families: Sequence[str] | None = None, mild: bool = False) -> st.SearchStrategy[Spec]:
    """Laws as the audit protocol spells them. `mild` ones have ordinary scales, offsets and shapes."""
    for family in set(families or ()) - FAMILIES.keys():
        raise unknown("family", family, FAMILIES)
    return st.one_of([_spec(family, mild) for family in families or FAMILIES])


def laws(families: Sequence[str] | None = None, mild: bool = False) -> st.SearchStrategy[Law]:
    """The same as uqverify's laws. Each has its `parameters`, and a frozen SciPy law as `.scipy`."""
    return specs(families, mild).map(law_of)


@cache
def polynomials(inputs: int, degree: int = 3, terms: int = 4) -> st.SearchStrategy[list[dict[str, Any]]]:
    """Lists of {"coefficient", "powers"}, with at most that degree in each input. None is constant."""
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
    """Polynomial problems, whose answers `exact_moments`, `exact_pce` and `exact_sobol` know."""
    return responses(families, inputs, degree).map(problem_of)
