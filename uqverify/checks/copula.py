"""A stated correlation as the covariance of normal scores, and the covariances that mistakes give instead.

The *normal score* of a value x is Phi^-1(F(x)), which for a normal law is (x - mean)/std. Under Nataf's copula the
scores of all inputs are jointly normal.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.errors import InputError, about
from uqverify.model.binding import BUILT_IN
from uqverify.model.correlation import read_correlation
from uqverify.model.laws.base import Law
from uqverify.model.nataf import normal_correlation

_FEWEST_DIGITS = 30


class WrongCovariance(NamedTuple):
    """The covariance matrix that a mistake gives the normal scores, with the cause's code and the advice."""

    code: str
    matrix: Any
    advice: str


@dataclass(frozen=True, eq=False)
class Copula:
    """The inputs' laws, with two correlation matrices: as `stated` for the inputs, and that of their `scores`."""

    laws: tuple[Law, ...]
    stated: Any
    scores: Any

    @classmethod
    def of(
        cls, correlation: Any, names: Sequence[str], laws: Sequence[Law], digits: int = _FEWEST_DIGITS
    ) -> "Copula":
        """From pairs or a matrix, as `Problem` takes them. The matrices hold floats of at least those digits."""
        stated, scores = sympy.eye(len(laws)), sympy.eye(len(laws))
        with about("correlation"):
            for (i, j), value in read_pairs(correlation, names, laws).items():
                with about(f"{names[i]}.{names[j]}"):
                    mapped = normal_correlation(laws[i], laws[j], value)
                stated[i, j] = stated[j, i] = value.evalf(max(digits, _FEWEST_DIGITS))
                scores[i, j] = scores[j, i] = mapped.evalf(max(digits, _FEWEST_DIGITS))
            if cholesky(scores) is None:
                raise InputError("the matrix is not positive definite: these coefficients cannot all hold.")
        return cls(tuple(laws), stated, scores)

    @property
    def is_independent(self) -> bool:
        return bool(self.stated.is_diagonal())

    def mistakes(self) -> Iterator[WrongCovariance]:
        """What the usual mistakes give, likeliest first."""
        if self.is_independent:
            return
        advice = (
            "The correlation was ignored: multiply the standard normals by a square root of the covariance."
        )
        yield WrongCovariance("ignored-correlation", sympy.eye(len(self.laws)), advice)

        # A code factors either the correlation matrix or, for normal laws, the covariance matrix.
        scalings = [sympy.eye(len(self.laws))]
        if all(law.is_normal for law in self.laws) and any(law.scale != 1 for law in self.laws):
            scalings.append(sympy.diag(*(law.scale for law in self.laws)))
        factor = cholesky(self.scores)
        for scaling in scalings:
            inverse = sympy.diag(*(1 / entry for entry in scaling.diagonal()))
            root = inverse * (scaling * factor).T
            advice = (
                "The Cholesky factor was transposed, which gives L^T L in place of L L^T. NumPy returns the lower "
                "factor L, and SciPy, MATLAB and R the upper one: a point is mean + L z."
            )
            yield WrongCovariance("transposed-cholesky", root * root.T, advice)
            root = self.scores * scaling
            advice = "The standard normals were multiplied by the matrix itself: use its Cholesky factor."
            yield WrongCovariance("covariance-as-root", root * root.T, advice)

        if self.stated != self.scores:
            advice = (
                "The stated correlation was given to the underlying normals as it is. "
                "Nataf's transformation must first map it to theirs."
            )
            yield WrongCovariance("unmapped-correlation", self.stated, advice)


def read_pairs(correlation: Any, names: Sequence[str], laws: Sequence[Law]) -> dict[tuple[int, int], Expr]:
    """The coefficients that are not zero, by the places of their columns.

    Whatever else the columns are called, they are also x1, x2, ..., unless one of those names is taken.
    """
    if correlation is None or (isinstance(correlation, Mapping) and not correlation):
        return {}
    by_place = default_names(len(laws))
    try:
        found = read_correlation(correlation, dict(zip(names, laws, strict=True)), BUILT_IN)
    except InputError as refusal:
        if set(names) & set(by_place):
            raise
        try:
            found = read_correlation(correlation, dict(zip(by_place, laws, strict=True)), BUILT_IN)
        except InputError:
            raise refusal from None
        names = by_place
    for (a, b), value in found.items():
        if value.free_symbols:
            raise InputError(f"{a}.{b} must be a number, not {value}.")
    return {(names.index(a), names.index(b)): value for (a, b), value in found.items()}


def default_names(count: int) -> list[str]:
    return [f"x{k + 1}" for k in range(count)]


def cholesky(matrix: Any) -> Any:
    """The lower factor of a SymPy matrix of numbers, at their precision. None unless it is positive definite."""
    if matrix.is_diagonal():
        return sympy.diag(*(sympy.sqrt(entry) for entry in matrix.diagonal()))
    size = matrix.rows
    factor = [[sympy.S.Zero] * size for _ in range(size)]
    for i in range(size):
        for j in range(i + 1):
            rest = matrix[i, j] - sympy.Add(*(factor[i][k] * factor[j][k] for k in range(j)))
            if j < i:
                factor[i][j] = rest / factor[j][j]
            elif rest > 0:
                factor[i][i] = sympy.sqrt(rest)
            else:
                return None
    return sympy.Matrix(factor)
