"""The scalings and the orders of terms that libraries use."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from itertools import count

import numpy as np

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.value import to_float
from uqverify.model.laws.base import Law
from uqverify.model.laws.poisson import Poisson
from uqverify.polynomials.floats import Degrees, scale_factors
from uqverify.polynomials.indices import Basis

Scale = Callable[[Law, int], Floats]
"""What turns orthonormal coefficients of degree 0 to an order into a convention's."""


# Each reading of a list asks for the same few, and they are computed in balls.
@lru_cache(maxsize=256)
def _scale_factors(law: Law, order: int, scaling: str) -> Floats:
    shared = scale_factors(law, order, scaling)
    shared.flags.writeable = False
    return shared


def _named(scaling: str) -> Scale:
    return lambda law, order: _scale_factors(law, order, scaling)


def _classical_signs(law: Law, order: int) -> Floats:
    return np.sign(_scale_factors(law, order, "classical"))


def _charlier_signs(law: Law, order: int) -> Floats:
    return np.asarray((-1.0 if isinstance(law, Poisson) else 1.0) ** np.arange(order + 1), dtype=float)


def _generated_monic(law: Law, order: int) -> Floats:
    return _scale_factors(law, order, "classical" if law.classical else "monic")


def _standard_monic(law: Law, order: int) -> Floats:
    if law.classical is None:
        return _scale_factors(law, order, "classical")
    return _scale_factors(law, order, "monic") * to_float(law.scale) ** np.arange(order + 1)


def physicists(law: Law, order: int) -> Floats:
    is_hermite = law.classical is not None and law.classical.family == "hermite"
    return _scale_factors(law, order, "classical") / (math.sqrt(2) if is_hermite else 1) ** np.arange(
        order + 1
    )


SCALES: dict[str, tuple[str, Scale]] = {
    "classical": ("classical", _named("classical")),
    "orthonormal": ("orthonormal", _named("orthonormal")),
    "monic": ("monic", _named("monic")),
    "orthonormal, with Laguerre's alternating signs": ("orthonormal", _classical_signs),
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
