"""A library's law of one variable, taken apart into exact numbers.

Libraries build a law in layers: shifted, scaled, cut, mixed. A description follows those layers, and becomes one of
our laws only at the end, since a layer on the way, such as -Gamma, need not be one.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.masks import require_unmasked
from uqverify.errors import InputError
from uqverify.model.binding import parameter
from uqverify.model.laws.base import Law, Spelling, Spellings
from uqverify.model.laws.discrete import Discrete
from uqverify.model.laws.histogram import Histogram
from uqverify.model.laws.mixture import Mixture
from uqverify.model.laws.registry import families
from uqverify.model.laws.truncated import Truncated

WAY_OUT = "Give a law that is taken, and put any transformation of it in the response."

_SYMMETRIC = ("norm", "t", "cauchy", "laplace", "logistic")
_MIRRORS: Spellings = {
    "uniform": lambda: ("uniform", -1, 1),
    "arcsine": lambda: ("arcsine", -1, 1),
    "beta": lambda a, b: ("beta", -1, 1, b, a),
    "triang": lambda c: ("triang", -1, 1, 1 - c),
    "truncnorm": lambda a, b: ("truncnorm", 0, 1, -b, -a),
    "halfnorm": lambda: ("truncnorm", 0, 1, -sympy.oo, 0),
    "expon": lambda: ("weibull_max", 0, 1, 1),
    "weibull_min": lambda c: ("weibull_max", 0, 1, c),
    "weibull_max": lambda c: ("weibull_min", 0, 1, c),
    "genextreme": lambda c: ("weibull_min", -1 / c, 1 / c, 1 / c) if c > 0 else None,
}
"""From the shapes of a standard variable t to the law of -t."""


def number(value: Any) -> Expr:
    """A parameter as the decimal that it prints as."""
    require_unmasked(value, "a parameter")
    try:
        is_number = np.size(value) == 1 and not np.isnan(np.asarray(value, dtype=float))
    except (TypeError, ValueError):
        is_number = False
    if not is_number:
        raise InputError("each parameter must be one number.")
    return parameter(np.asarray(value).reshape(())[()])


def numbers(values: Iterable[Any]) -> tuple[Expr, ...]:
    return tuple(map(number, values))


def _normalised(weights: tuple[Expr, ...]) -> list[Expr]:
    """A library's probabilities are floats, which sum to 1 only to rounding."""
    total = sum(weights)
    return [weight / total for weight in weights]


@dataclass(frozen=True)
class NamedLaw:
    """The law of loc + scale * t, where t is SciPy's standard law of that name. The scale may be negative."""

    name: str
    loc: Expr
    scale: Expr
    shapes: tuple[Expr, ...] = ()

    @classmethod
    def of(cls, spelling: Spelling) -> "NamedLaw":
        name, *given = spelling
        loc, scale, *shapes = (sympy.S.One * entry for entry in given)
        return cls(name, loc, scale, tuple(shapes))

    def affine(self, loc: Expr, scale: Expr) -> "NamedLaw":
        return replace(self, loc=loc + scale * self.loc, scale=scale * self.scale)

    def law(self) -> Law:
        family = next(family for family in families() if self.name in family.scipy_laws)
        make = family.scipy_laws[self.name]
        if family.discrete and self.scale != 1:
            masses = make(sympy.S.Zero, sympy.S.One, *self.shapes).masses()
            if masses is None:
                raise InputError(f"a multiple of a {family.__name__} law is in no family here. {WAY_OUT}")
            return ListedLaw(tuple(masses), tuple(masses.values())).affine(self.loc, self.scale).law()
        if self.scale > 0:
            return make(self.loc, self.scale, *self.shapes)
        if self.name in _SYMMETRIC:
            return make(self.loc, -self.scale, *self.shapes)
        mirror = _MIRRORS[self.name](*self.shapes) if self.name in _MIRRORS else None
        if mirror is None:
            raise InputError(f"the mirror image of a {family.__name__} law is in no family here. {WAY_OUT}")
        return NamedLaw.of(mirror).affine(self.loc, -self.scale).law()


@dataclass(frozen=True)
class CutLaw:
    """A law given that it lies between two bounds, which may be infinite."""

    whole: "LawDescription"
    lower: Expr
    upper: Expr

    def affine(self, loc: Expr, scale: Expr) -> "CutLaw":
        lower, upper = loc + scale * self.lower, loc + scale * self.upper
        if scale < 0:
            lower, upper = upper, lower
        return CutLaw(self.whole.affine(loc, scale), lower, upper)

    def law(self) -> Law:
        whole = self.whole.law()
        masses = whole.masses()
        if masses is None:
            return Truncated(whole, self.lower, self.upper)
        kept = {value: mass for value, mass in masses.items() if self.lower <= value <= self.upper}
        return ListedLaw(tuple(kept), tuple(kept.values())).law()


@dataclass(frozen=True)
class MixedLaw:
    parts: tuple["LawDescription", ...]
    weights: tuple[Expr, ...]

    def affine(self, loc: Expr, scale: Expr) -> "MixedLaw":
        return MixedLaw(tuple(part.affine(loc, scale) for part in self.parts), self.weights)

    def law(self) -> Law:
        return Mixture([part.law() for part in self.parts], _normalised(self.weights))


@dataclass(frozen=True)
class ListedLaw:
    values: tuple[Expr, ...]
    masses: tuple[Expr, ...]

    def affine(self, loc: Expr, scale: Expr) -> "ListedLaw":
        return ListedLaw(tuple(loc + scale * value for value in self.values), self.masses)

    def law(self) -> Law:
        return Discrete(self.values, _normalised(self.masses))


@dataclass(frozen=True)
class BinnedLaw:
    edges: tuple[Expr, ...]
    counts: tuple[Expr, ...]

    def affine(self, loc: Expr, scale: Expr) -> "BinnedLaw":
        edges = tuple(loc + scale * edge for edge in self.edges)
        if scale < 0:
            return BinnedLaw(edges[::-1], self.counts[::-1])
        return BinnedLaw(edges, self.counts)

    def law(self) -> Law:
        return Histogram(self.edges, self.counts)


LawDescription = NamedLaw | CutLaw | MixedLaw | ListedLaw | BinnedLaw


def affine(description: LawDescription, loc: Any, scale: Any) -> LawDescription:
    """The law of loc + scale * x."""
    loc, scale = sympy.S.One * loc, sympy.S.One * scale
    if scale == 0 or not (loc.is_finite and scale.is_finite):
        raise InputError("a shift must be finite, and a factor must be finite and not 0.")
    return description.affine(loc, scale)


def spellings(table: str) -> dict[str, Callable[..., Spelling | None]]:
    """One of the tables of `Law`, such as "chaospy_laws", for all families together."""
    return {name: spell for family in families() for name, spell in getattr(family, table).items()}


def named_law(spelling: Spelling | None) -> NamedLaw:
    """The law that a family's table spells. A library's own scale is positive."""
    if spelling is None:
        raise InputError("with these parameters, it is in no family here.")
    named = NamedLaw.of(spelling)
    if not (named.scale.is_finite and named.scale > 0):
        raise InputError("its scale must be positive and finite, and a lower bound less than an upper one.")
    return named
