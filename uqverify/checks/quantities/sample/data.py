"""Someone's sample, with the uncertainty of each entry."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from uqverify.arithmetic.floats import Floats
from uqverify.arithmetic.numerals import to_float, to_numeral
from uqverify.checks.core.tolerances import CONVERSION, EPS, NEAR_UNDERFLOW

_MOST_DIGITS = 14
_FEWEST_DIGITS = 2
_SINGLE = np.finfo(np.float32)
_FIRST_ROWS = 50


@dataclass(frozen=True, eq=False)
class SampleColumn:
    """The values of one input, in the order of the rows.

    Attributes
    ----------
    printing
        How far the rounding of its printed digits may have moved each value.
    is_single
        Whether the values may have been computed in float32.
    """

    name: str
    values: Floats
    printing: Floats
    is_single: bool

    @classmethod
    def of(cls, name: str, entries: Any) -> "SampleColumn":
        """The digits are inferred from the values, so that 0.25 counts the same however it was saved."""
        try:
            values = np.asarray(entries, dtype=float)
        except (TypeError, ValueError, OverflowError):
            values = np.array([to_float(to_numeral(entry)) for entry in entries])
        finite = np.where(np.isfinite(values), values, 0.0)
        with np.errstate(all="ignore"):
            printing = _printing_errors(finite)
            is_single = bool(np.all(abs(finite.astype(np.float32) - finite) <= printing))
        return cls(name, values, printing, is_single and bool(np.any(finite != np.round(finite))))

    def __len__(self) -> int:
        return len(self.values)

    def rounding(self, lower_end: float) -> Floats:
        """The error of computing each value, as the lower end of the support, if any, plus a distance."""
        size = abs(self.values) + (abs(lower_end) if np.isfinite(lower_end) else 0.0)
        if self.is_single:
            return np.asarray(size * float(_SINGLE.eps) + float(_SINGLE.tiny))
        return np.asarray(size * CONVERSION + NEAR_UNDERFLOW)

    @cached_property
    def codes(self) -> NDArray[np.intp]:
        """Each row's place among the distinct values, in rising order."""
        return np.unique(self.values, return_inverse=True)[1]


def row_codes(columns: Sequence[SampleColumn]) -> NDArray[np.intp]:
    """A number for each row, which is the same just for equal rows."""
    codes = columns[0].codes
    for column in columns[1:]:
        if codes.max() + 1 == len(codes):
            break
        codes = np.unique(codes * len(codes) + column.codes, return_inverse=True)[1]
    return codes


def _printing_errors(values: Floats) -> Floats:
    """Half a unit of the column's most significant digits, or of its most decimals, whichever is more."""
    # Near underflow, powers of ten lose the digits that would tell.
    nonzero = abs(values) > NEAR_UNDERFLOW
    values = np.where(nonzero, values, 0.0)
    exponents = np.floor(np.log10(abs(np.where(nonzero, values, 1.0))))
    errors = np.zeros(len(values))
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS + 1):
        if _are_multiples(values, exponents + 1 - digits):
            errors = np.where(nonzero, 10.0 ** (exponents + 1 - digits) / 2, 0.0)
            break
    top = int(exponents[nonzero].max()) if nonzero.any() else 0
    for decimals in range(max(0, -top), _MOST_DIGITS - top):
        if _are_multiples(values, np.full(1, -decimals)):
            return np.asarray(np.maximum(errors, 10.0**-decimals / 2))
    return errors


def _are_multiples(values: Floats, exponents: Any) -> bool:
    """Whether each value is a whole number times that power of ten. The first rows refute most guesses."""
    for rows in (slice(_FIRST_ROWS), slice(None)):
        scaled = values[rows] / 10.0 ** exponents[rows]
        if not np.all(abs(scaled - np.round(scaled)) <= 2 * EPS * abs(scaled)):
            return False
    return True
