"""The laws of `scipy.stats`: frozen ones, the newer random variables, and `multivariate_normal`."""

import inspect
from itertools import pairwise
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
    NamedLaw,
    affine,
    named_law,
    number,
    numbers,
    spellings,
)
from uqverify.model.laws.libraries.joint import JointLaw, multivariate_normal
from uqverify.model.origin import belongs_to, class_names


def from_scipy(source: Any) -> JointLaw:
    title = _title(source)
    if type(source).__name__ == "multivariate_normal_frozen":
        with about(title):
            return multivariate_normal(title, source.mean, source.cov)
    return JointLaw(title, [_described(source)])


def _generator(source: Any) -> Any:
    """The family behind a frozen law, or behind a class from `make_distribution`, whose formulas are its methods."""
    if type(source).__name__ == "CustomDistribution":
        for formula in ("_pdf_formula", "_pmf_formula", "_cdf_formula"):
            if inspect.ismethod(method := vars(type(source)).get(formula)):
                return method.__self__
    return getattr(source, "dist", source)


def _title(source: Any) -> str:
    generator = _generator(source)
    return f"scipy.stats.{getattr(generator, 'name', type(generator).__name__.removesuffix('_frozen'))}"


def _described(source: Any) -> LawDescription:
    generator = _generator(source)
    with about(_title(source)):
        if "rv_generic" in class_names(generator):
            return _of_family(source, generator)
        # Anyone's class may take the name of one of SciPy's.
        if belongs_to(generator, "scipy.stats"):
            return _random_variable(source)
        raise _no_family()


def _no_family() -> InputError:
    return InputError(f"there is no such family here. These are taken: {', '.join(spellings('scipy_laws'))}.")


def _of_family(source: Any, generator: Any) -> LawDescription:
    shapes = (generator.shapes or "").replace(",", " ").split()
    if type(source).__name__ == "CustomDistribution":
        given = {shape: getattr(source, shape) for shape in shapes}
    else:
        given = dict(zip([*shapes, "loc", "scale"], getattr(source, "args", ()), strict=False))
        given |= getattr(source, "kwds", {})
    loc, scale = number(given.get("loc", 0)), number(given.get("scale", 1))
    if not scale > 0:
        raise InputError("scale must be positive.")
    if hasattr(generator, "_hbins"):
        return affine(_binned(generator), loc, scale)
    if hasattr(generator, "xk"):
        return affine(ListedLaw(numbers(generator.xk), numbers(generator.pk)), loc, 1)
    if not belongs_to(generator, "scipy.stats") or generator.name not in spellings("scipy_laws"):
        raise _no_family()
    if generator is source:
        raise InputError("freeze it with its parameters, as in scipy.stats.norm(0, 1).")
    return NamedLaw(generator.name, loc, scale, numbers(given[shape] for shape in shapes))


def _binned(generator: Any) -> BinnedLaw:
    """A law made by `rv_histogram`. It keeps the data that it was given, but not whether they were heights."""
    given, edges = (np.asarray(part) for part in generator._histogram)
    ends, counts = numbers(edges), numbers(given)
    shares = np.diff(generator.cdf(edges))
    if not np.allclose(shares, given / given.sum(), rtol=1e-12, atol=1e-14):
        counts = tuple(height * (b - a) for height, (a, b) in zip(counts, pairwise(ends), strict=True))
    return BinnedLaw(ends, counts)


def _random_variable(source: Any) -> LawDescription:
    name = type(source).__name__
    if name == "Mixture":
        return MixedLaw(tuple(map(_described, source.components)), numbers(source.weights))
    if name == "TruncatedDistribution":
        return CutLaw(_described(source._dist), number(source.lb), number(source.ub))
    if name == "ShiftedScaledDistribution":
        return affine(_described(source._dist), number(source.loc), number(source.scale))
    if name == "FoldedDistribution":
        return transformations.absolute(_described(source._dist))
    if name == "MonotonicTransformedDistribution":
        return _transformed(_described(source._dist), source._g)
    spell = spellings("scipy_classes").get(name)
    if spell is None:
        raise _no_family()
    return named_law(spell(*(number(getattr(source, key)) for key in inspect.signature(spell).parameters)))


def _transformed(inner: LawDescription, function: Any) -> LawDescription:
    """SciPy keeps only the function. That of an operator is a closure, which holds the other operand."""
    if function is np.exp:
        return transformations.exponential(inner)
    if function is np.log:
        return transformations.logarithm(inner)
    if inspect.isfunction(function) and function.__module__.startswith("scipy.stats"):
        operand = inspect.getclosurevars(function).nonlocals.get("other")
        made_by = function.__qualname__.split(".")
        if "__rtruediv__" in made_by:
            return transformations.power(inner, sympy.S.NegativeOne)
        if "__pow__" in made_by:
            return transformations.power(inner, number(operand))
        if "__rpow__" in made_by:
            return transformations.exponential(affine(inner, 0, transformations.log_of_base(operand)))
    raise InputError(f"its function is not known here. {WAY_OUT}")
