"""OpenTURNS's laws, through the methods of the objects themselves."""

import re
from dataclasses import replace
from itertools import accumulate
from typing import Any

import numpy as np
import sympy

from uqverify.errors import InputError, about
from uqverify.model.laws.libraries import transformations
from uqverify.model.laws.libraries.descriptions import (
    WAY_OUT,
    BinnedLaw,
    CutLaw,
    LawDescription,
    ListedLaw,
    MixedLaw,
    affine,
    named_law,
    number,
    numbers,
    spellings,
)
from uqverify.model.laws.libraries.joint import JointLaw, Pairs, correlations, side_by_side
from uqverify.model.origin import belongs_to

_FUNCTIONS = {
    "[x]->[exp(x)]": transformations.exponential,
    "[x]->[log(x)]": transformations.logarithm,
    "[x]->[abs(x)]": transformations.absolute,
}
"""By how they print: the functions of the methods `exp`, `log` and `abs` of a law."""


def from_openturns(source: Any) -> JointLaw:
    if not hasattr(source, "computeCDF"):
        raise InputError(
            f"openturns.{type(source).__name__} is not a distribution. Its getDistribution() may give one."
        )
    title = f"openturns.{type(implementation(source)).__name__}"
    with about(title):
        joint = _joint(implementation(source))
    description = list(source.getDescription())
    if _is_default(description):
        return replace(joint, title=title, library_names=description)
    return replace(joint, title=title, names=description)


def implementation(source: Any) -> Any:
    """The object itself, where OpenTURNS hands out an interface to it, such as `Distribution`."""
    return source.getImplementation() if hasattr(source, "getImplementation") else source


def _is_default(description: list[str]) -> bool:
    """OpenTURNS numbers from 0. X1, X2, X3 is someone's choice."""
    is_numbered = all(re.fullmatch(r"[Xv]\d+", name) for name in description)
    return is_numbered and any(name[1:] == "0" for name in description)


def _joint(source: Any) -> JointLaw:
    size, name = source.getDimension(), type(source).__name__
    if not belongs_to(source, "openturns"):
        raise _no_family()
    if name in ("JointDistribution", "ComposedDistribution"):
        core = source.getCore() if hasattr(source, "getCore") else source.getCopula()
        return JointLaw("", [*map(_part, source.getDistributionCollection())], _copula(core))
    if name == "BlockIndependentDistribution":
        blocks = [_joint(implementation(block)) for block in source.getDistributionCollection()]
        marginals = [marginal for block in blocks for marginal in block.marginals]
        return JointLaw(
            "", marginals, side_by_side([(len(block.marginals), block.copula) for block in blocks])
        )
    if size == 1:
        return JointLaw("", [_described(source)])
    if name == "Normal":
        return JointLaw("", [_part(source.getMarginal(i)) for i in range(size)], _copula(source.getCopula()))
    raise InputError(
        "of multivariate laws, Normal, JointDistribution and BlockIndependentDistribution are taken."
    )


def _copula(source: Any) -> Pairs:
    copula = implementation(source)
    name, size = type(copula).__name__, copula.getDimension()
    if name == "IndependentCopula":
        return {}
    if name == "NormalCopula":
        # Its parameters are the lower triangle, row by row.
        matrix = np.zeros((size, size))
        matrix[np.tril_indices(size, -1)] = list(copula.getParameter())
        return correlations(matrix + matrix.T + np.eye(size))
    if name == "BlockIndependentCopula":
        return side_by_side(
            [(block.getDimension(), _copula(block)) for block in copula.getCopulaCollection()]
        )
    raise InputError(f"its copula is {name}, and only IndependentCopula and NormalCopula are taken.")


def _part(source: Any) -> LawDescription:
    """A law of one variable inside another."""
    part = implementation(source)
    with about(type(part).__name__):
        marginals = _joint(part).marginals
        if len(marginals) > 1:
            raise InputError("a function of several variables belongs in the response.")
    return marginals[0]


def _described(source: Any) -> LawDescription:
    name = type(source).__name__
    if name == "ParametrizedDistribution":
        return _part(source.getDistributionParameters().getDistribution())
    if name == "TruncatedDistribution":
        bounds = source.getBounds()
        lower = number(bounds.getLowerBound()[0]) if bounds.getFiniteLowerBound()[0] else -sympy.oo
        upper = number(bounds.getUpperBound()[0]) if bounds.getFiniteUpperBound()[0] else sympy.oo
        return CutLaw(_part(source.getDistribution()), lower, upper)
    if name == "Mixture":
        return MixedLaw(tuple(map(_part, source.getDistributionCollection())), numbers(source.getWeights()))
    if name == "Histogram":
        widths, heights = numbers(source.getWidth()), numbers(source.getHeight())
        edges = tuple(accumulate(widths, initial=number(source.getFirst())))
        return BinnedLaw(edges, tuple(width * height for width, height in zip(widths, heights, strict=True)))
    if name in ("FiniteDiscreteDistribution", "UserDefined"):
        return ListedLaw(numbers(np.ravel(source.getX())), numbers(source.getP()))
    if name in ("LinearCombinationDistribution", "RandomMixture"):
        terms = list(source.getDistributionCollection())
        if len(terms) != 1:
            raise InputError(
                "it is a sum of several laws. Give each as an input, and add them in the response."
            )
        return affine(_part(terms[0]), number(source.getConstant()[0]), number(source.getWeights()[0, 0]))
    if name == "CompositeDistribution":
        function = str(source.getFunction())
        if function not in _FUNCTIONS:
            raise InputError(f"its function is not known here. {WAY_OUT}")
        return _FUNCTIONS[function](_part(source.getAntecedent()))
    spell = spellings("openturns_laws").get(name)
    if spell is None:
        raise _no_family()
    return named_law(spell(*numbers(source.getParameter())))


def _no_family() -> InputError:
    taken = ", ".join(spellings("openturns_laws"))
    return InputError(f"there is no such family here. These are taken: {taken}.")
