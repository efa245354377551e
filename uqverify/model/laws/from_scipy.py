"""Frozen `scipy.stats` laws as ours. Each parameter is the decimal that it prints as."""

from itertools import pairwise
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.masks import require_unmasked
from uqverify.errors import InputError, about
from uqverify.model.binding import parameter
from uqverify.model.laws.base import Law
from uqverify.model.laws.discrete import Discrete
from uqverify.model.laws.histogram import Histogram
from uqverify.model.laws.mixture import Mixture
from uqverify.model.laws.registry import families
from uqverify.model.laws.truncated import Truncated


def from_scipy(source: Any) -> Law:
    """Our law for SciPy's. Each family says which it takes, in `scipy_laws` and `scipy_classes`."""
    generator = getattr(source, "dist", source)
    name = getattr(generator, "name", type(source).__name__)
    with about(f"scipy.stats.{name}"):
        if hasattr(generator, "_hbins"):
            return _binned(generator, **_parameters(source, generator))
        if hasattr(generator, "xk"):
            return _listed(generator, _parameters(source, generator)["loc"])
        # Anyone's class may take the name of one of SciPy's.
        if type(generator).__module__.startswith("scipy.stats"):
            if name == "Mixture":
                weights = [*map(_number, source.weights)]
                return Mixture([*map(from_scipy, source.components)], [w / sum(weights) for w in weights])
            if name == "TruncatedDistribution":
                return Truncated(from_scipy(source._dist), _number(source.lb), _number(source.ub))
            for family in families():
                if name in family.scipy_classes:
                    return family(*(_number(getattr(source, key)) for key in family.scipy_classes[name]))
                if name in family.scipy_laws:
                    if generator is source:
                        raise InputError("freeze it with its parameters, as in scipy.stats.norm(0, 1).")
                    return family.scipy_laws[name](*_parameters(source, generator).values())
        taken = ", ".join(name for family in families() for name in family.scipy_laws)
        raise InputError(f"there is no such family here. These are taken: {taken}.")


def _parameters(source: Any, generator: Any) -> dict[str, Any]:
    """loc, scale and then the shapes, however they were passed."""
    shapes = (generator.shapes or "").replace(",", " ").split()
    given = dict(zip([*shapes, "loc", "scale"], getattr(source, "args", ()), strict=False))
    given = {key: _number(value) for key, value in (given | getattr(source, "kwds", {})).items()}
    loc, scale = given.get("loc", sympy.S.Zero), given.get("scale", sympy.S.One)
    if not scale > 0:
        raise InputError("scale must be positive.")
    return {"loc": loc, "scale": scale} | {shape: given[shape] for shape in shapes if shape in given}


def _listed(generator: Any, loc: Any) -> Law:
    """A law made by `rv_discrete(values=...)`. Its probabilities are floats, which sum to 1 only to rounding."""
    masses = [*map(_number, generator.pk)]
    return Discrete([loc + _number(x) for x in generator.xk], [p / sum(masses) for p in masses])


def _binned(generator: Any, loc: Any, scale: Any) -> Law:
    """A law made by `rv_histogram`. It keeps the data that it was given, but not whether they were heights."""
    given, edges = (np.asarray(part) for part in generator._histogram)
    ends, counts = [*map(_number, edges)], [*map(_number, given)]
    shares = np.diff(generator.cdf(edges))
    if not np.allclose(shares, given / given.sum(), rtol=1e-12, atol=1e-14):
        counts = [height * (b - a) for height, (a, b) in zip(counts, pairwise(ends), strict=True)]
    return Histogram([loc + scale * end for end in ends], counts)


def _number(value: Any) -> Any:
    require_unmasked(value, "a parameter")
    if np.size(value) != 1 or np.isnan(np.asarray(value, dtype=float)):
        raise InputError("each parameter must be one number.")
    return parameter(np.asarray(value).reshape(())[()])
