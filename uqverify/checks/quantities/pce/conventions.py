"""The scalings and the orders of terms that libraries use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
import sympy
from flint import ctx

from uqverify.arithmetic.balls import enclose
from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import Value, to_float
from uqverify.exact.smooth.coefficients import scale_factor_ball
from uqverify.model.laws.base import Law
from uqverify.polynomials.floats import Degrees, scale_factors
from uqverify.polynomials.indices import Basis, Index
from uqverify.polynomials.scaling import AxisScaling

Scale = Callable[[Law, int], Floats]
"""What turns orthonormal coefficients of degree 0 to an order into a convention's."""


@dataclass(frozen=True)
class Convention:
    """A `Scale` that is known exactly, so that the oracle can give coefficients in it."""

    on_axis: Callable[[Law], AxisScaling]

    def __call__(self, law: Law, order: int) -> Floats:
        return _scale_factors(law, order, self.on_axis(law))

    def rescaled(self, laws: Sequence[Law], index: Index, orthonormal: Value) -> Value:
        """An exact or certified orthonormal coefficient, in this convention."""
        if not index or orthonormal.exact == 0:
            return orthonormal
        with ctx.workprec(256):
            ball = orthonormal.ball()
            for axis, degree in index:
                scaling = self.on_axis(laws[axis])
                ball *= scale_factor_ball(laws[axis], degree, scaling.name) * enclose(scaling.ratio**degree)
            return Value.of(ball)


# Each reading of a list asks for the same few, and they are computed in balls.
@lru_cache(maxsize=256)
def _scale_factors(law: Law, order: int, scaling: AxisScaling) -> Floats:
    shared = scale_factors(law, order, scaling.name) * to_float(scaling.ratio) ** np.arange(order + 1)
    shared.flags.writeable = False
    return shared


def _named(scaling: str) -> Convention:
    return Convention(lambda _: AxisScaling(scaling))


@Convention
def _laguerre_signs(law: Law) -> AxisScaling:
    is_laguerre = law.classical is not None and law.classical.family == "laguerre"
    return AxisScaling("orthonormal", sympy.Integer(-1 if is_laguerre else 1))


@Convention
def _charlier_signs(law: Law) -> AxisScaling:
    return AxisScaling("orthonormal", sympy.Integer(-1 if law.has_alternating_polynomials else 1))


@Convention
def _generated_monic(law: Law) -> AxisScaling:
    return AxisScaling("classical" if law.classical else "monic")


@Convention
def _standard_monic(law: Law) -> AxisScaling:
    return AxisScaling("monic", law.scale) if law.classical else AxisScaling("classical")


@Convention
def physicists(law: Law) -> AxisScaling:
    is_hermite = law.classical is not None and law.classical.family == "hermite"
    return AxisScaling("classical", 1 / sympy.sqrt(2 if is_hermite else 1))


SCALES: dict[str, tuple[str, Convention]] = {
    "classical": ("classical", _named("classical")),
    "orthonormal": ("orthonormal", _named("orthonormal")),
    "monic": ("monic", _named("monic")),
    "orthonormal, with Laguerre's alternating signs": ("orthonormal", _laguerre_signs),
    "orthonormal, with Charlier's alternating signs": ("orthonormal", _charlier_signs),
    "classical, and monic in x where there is no classical form": ("classical", _generated_monic),
    "monic in the standard variable": ("monic", _standard_monic),
}
"""Each with the one of the three scalings that it counts as."""


def factors(laws: Sequence[Law], scale: Scale, degrees: Degrees) -> Floats:
    """What turns the orthonormal coefficient of each term into that of a convention."""
    with np.errstate(all="ignore"):
        columns = [scale(law, int(column.max()))[column] for law, column in zip(laws, degrees.T, strict=True)]
        return np.asarray(np.prod(columns, axis=0))


def in_each_scaling(
    laws: Sequence[Law], degrees: Degrees, orthonormal: Floats
) -> Iterator[tuple[str, Floats]]:
    """Each convention's name, with the coefficients in it."""
    for name, (_, scale) in SCALES.items():
        yield name, orthonormal * factors(laws, scale, degrees)


def term_orders(
    laws: Sequence[Law], terms: int, nodes: Sequence[int] | None
) -> Iterator[tuple[str, Degrees]]:
    """Each usual way to list that many terms, with its name, the commonest first."""
    seen = set()
    for name, degrees in _listings(laws, terms, nodes):
        if len(degrees) == terms and degrees.tobytes() not in seen:
            seen.add(degrees.tobytes())
            yield name if len(laws) > 1 else "by degree", degrees


def _listings(laws: Sequence[Law], terms: int, nodes: Sequence[int] | None) -> Iterator[tuple[str, Degrees]]:
    """The first terms by total degree, and then whole bases of that size, listed input by input."""
    axes = len(laws)

    def capped(orders: Sequence[int]) -> tuple[int, ...]:
        return tuple(law.cap(order + 1) - 1 for law, order in zip(laws, orders, strict=True))

    order = next(p for p in count() if Basis(capped([p] * axes), p).size >= terms or p > terms)
    total = Basis(capped([order] * axes), order)
    graded = total.degrees()
    for name, keys in (
        ("by total degree, first input highest (Dakota, OpenTURNS, UQTk)", -graded.T[::-1]),
        ("by total degree, first input lowest (chaospy)", graded.T[::-1]),
        ("by total degree, last input lowest", graded.T),
        ("by total degree, last input highest", -graded.T),
    ):
        yield name, graded[np.lexsort([*keys, graded.sum(axis=1)])][:terms]

    shapes = [[round(terms ** (1 / axes))] * axes]
    if nodes:
        shapes.append(list(nodes))
    if axes == 2:
        shapes += [[rows, terms // rows] for rows in range(2, terms // 2 + 1) if terms % rows == 0]
    tensors = [Basis(capped([size - 1 for size in shape])) for shape in shapes]
    bases = [(" x ".join(str(p + 1) for p in basis.orders) + " tensor", basis) for basis in tensors]
    for name, basis in [*bases, ("total order", total)]:
        if basis.size == terms:
            degrees = basis.degrees()
            yield f"{name}, first input fastest", degrees[np.lexsort(degrees.T)]
            yield f"{name}, last input fastest", degrees
