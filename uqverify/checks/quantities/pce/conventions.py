"""The scalings and the orders of terms that libraries use."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import count

import numpy as np
import sympy

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.model.laws.base import Law
from uqverify.polynomials.floats import Degrees, scale_factors
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.scaling import AxisScaling

Scale = Callable[[Law, int], Floats]
"""What turns orthonormal coefficients of degree 0 to an order into a convention's."""


@dataclass(frozen=True)
class Convention:
    """A `Scale` that is known exactly, so that the oracle can give coefficients in it."""

    on_axis: Callable[[Law], AxisScaling]

    def __call__(self, law: Law, order: int) -> Floats:
        return _scale_factors(law, order, self.on_axis(law))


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
    with np.errstate(all="ignore"):
        columns = [scale(law, int(column.max()))[column] for law, column in zip(laws, degrees.T, strict=True)]
        return np.asarray(np.prod(columns, axis=0))


def term_orders(
    laws: Sequence[Law], terms: int, nodes: Sequence[int] | None
) -> Iterator[tuple[str, Degrees]]:
    """Each usual way to list that many terms, the commonest first."""
    axes, seen = len(laws), set()

    def capped(orders: Sequence[int]) -> tuple[int, ...]:
        return tuple(law.cap(order + 1) - 1 for law, order in zip(laws, orders, strict=True))

    order = next(p for p in count() if Basis(capped([p] * axes), p).size >= terms or p > terms)
    graded = Basis(capped([order] * axes), order).degrees()
    totals, options = graded.sum(axis=1), []
    for name, keys in (
        ("by total degree, first input highest (Dakota, OpenTURNS, UQTk)", -graded.T[::-1]),
        ("by total degree, first input lowest (chaospy)", graded.T[::-1]),
        ("by total degree, last input lowest", graded.T),
        ("by total degree, last input highest", -graded.T),
    ):
        options.append((name, graded[np.lexsort([*keys, totals])][:terms]))
    shapes = [[round(terms ** (1 / axes)) - 1] * axes, *([[m - 1 for m in nodes]] if nodes else [])]
    shapes += [[a - 1, terms // a - 1] for a in range(2, terms // 2 + 1) if terms % a == 0 and axes == 2]
    whole = [("tensor", Basis(capped(shape))) for shape in shapes] + [
        ("total order", Basis(capped([order] * axes), order))
    ]
    for kind, basis in ((kind, basis) for kind, basis in whole if basis.size == terms):
        degrees, size = (
            basis.degrees(),
            " x ".join(str(p + 1) for p in basis.orders) + " " if kind == "tensor" else "",
        )
        options.append((f"{size}{kind}, first input fastest", degrees[np.lexsort(degrees.T)]))
        options.append((f"{size}{kind}, last input fastest", degrees))
    for name, degrees in options:
        if len(degrees) == terms and degrees.tobytes() not in seen:
            seen.add(degrees.tobytes())
            yield name if axes > 1 else "by degree", degrees
