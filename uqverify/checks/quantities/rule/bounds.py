"""The fewest points that any rule of a given degree can have."""

import math
from collections.abc import Sequence

from flint import ctx

from uqverify.arithmetic.numbers import is_plain_zero, lift_ball
from uqverify.errors import MissingMomentsError
from uqverify.model.laws.base import Law, shifted
from uqverify.polynomials.indices import Basis


def least_points(laws: Sequence[Law], degree: int) -> int:
    """Stroud's bound, which is (degree + 2)//2 for one input; Moeller's for an odd degree and symmetric laws.

    >>> from uqverify.model.laws.uniform import Uniform
    >>> [least_points([Uniform(-1, 1)] * 2, degree) for degree in (3, 4, 5, 7)]
    [4, 6, 7, 12]
    """
    degree = max(degree, 0)
    half, axes = degree // 2, len(laws)
    if not any(law.atoms for law in laws):
        if degree % 2 and axes > 1 and all(_is_symmetric(law, degree) for law in set(laws)):
            return 2 * sum(math.comb(axes - 1 + k, k) for k in range(half % 2, half + 1, 2)) - (half % 2 == 0)
        return math.comb(axes + half, axes)
    half = min(half, sum(law.atoms or half for law in laws))
    return Basis(tuple(law.cap(half + 1) - 1 for law in laws), half).size


def _is_symmetric(law: Law, degree: int) -> bool:
    if law.classical:
        return law.classical.family != "laguerre" and len(set(law.classical.exponents)) < 2
    try:
        with ctx.workprec(64):
            moments = law.standard_moments(min(degree, 200), lift_ball)
            return all(map(is_plain_zero, shifted(moments, -moments[1])[1::2]))
    except MissingMomentsError:
        return False
