"""Numbers as common programs print them. A format takes a column, since some choose one layout for all of it."""

import random
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

import numpy as np

Printer = Callable[[Sequence[float]], list[str]]


class Format(NamedTuple):
    name: str
    column: Printer


def _each(name: str, print_one: Callable[[float], str]) -> Format:
    return Format(name, lambda values: [print_one(float(x)) for x in values])


def c_format(spec: str) -> Format:
    """C's printf, as in `%.6e`. Python, MATLAB's fprintf and R's sprintf share it."""
    return _each(spec, lambda x: spec % x)


def _exponent(x: float, digits: int) -> int:
    """The power of ten of the first digit, after rounding to that many digits."""
    return int(f"{x:.{digits - 1}e}".split("e")[1])


def _fortran_exponent(letter: str, power: int) -> str:
    return f"{letter}{power:+03d}" if abs(power) < 100 else f"{power:+04d}"


def fortran_e(digits: int, letter: str = "E") -> Format:
    """Ew.d and Dw.d, as in 0.1235D+03."""

    def print_one(x: float) -> str:
        figures = f"{abs(x):.{digits - 1}e}".split("e")[0].replace(".", "")
        power = _exponent(x, digits) + 1 if x else 0
        return f"{'-' if x < 0 else ''}0.{figures}{_fortran_exponent(letter, power)}"

    return _each(f"Fortran {letter}.{digits}", print_one)


def fortran_es(digits: int) -> Format:
    def print_one(x: float) -> str:
        return f"{x:.{digits - 1}e}".split("e")[0] + _fortran_exponent("E", _exponent(x, digits))

    return _each(f"Fortran ES.{digits - 1}", print_one)


def _list_directed(x: float, digits: int = 17, width: int = 3) -> str:
    """gfortran's `print *`."""
    power = _exponent(x, digits)
    if -1 <= power < digits:
        return f"{x:#.{digits - 1 - power}f}"
    return f"{x:.{digits - 1}e}".split("e")[0] + f"E{power:+0{width + 1}d}"


def _r_print(values: Sequence[float]) -> list[str]:
    """R prints a vector in one layout, the narrower one that gives each entry 7 significant digits."""
    rounded = [Decimal(f"{x:.6e}").normalize() for x in values]
    decimals = max(0, *(-int(x.as_tuple().exponent) for x in rounded))
    digits = max(len(x.as_tuple().digits) for x in rounded)
    fixed = [f"{x:.{decimals}f}" for x in values]
    scientific = [f"{x:.{digits - 1}e}" for x in values]
    return fixed if max(map(len, fixed)) <= max(map(len, scientific)) else scientific


def _matlab(name: str, decimals: int, largest: float) -> Format:
    """Fixed decimals where the entries are of a moderate size, and exponents otherwise."""

    def column(values: Sequence[float]) -> list[str]:
        if all(x == int(x) and abs(x) < 1e9 for x in values):
            return [str(int(x)) for x in values]
        style = "f" if 1e-3 <= max(map(abs, values)) < largest else "e"
        return [f"{x:.{decimals}{style}}" if x else "0" for x in values]

    return Format(name, column)


def _excel_general(x: float) -> str:
    """At most 11 characters besides the sign."""
    if x == 0:
        return "0"
    if 1e-4 <= abs(x) < 1e11:
        text = f"{x:.{max(0, 9 - max(0, _exponent(x, 10)))}f}"
        return text.rstrip("0").rstrip(".") if "." in text else text
    figures, power = f"{x:.5E}".split("E")
    return f"{figures.rstrip('0').rstrip('.')}E{power}"


def _single(name: str, print_one: Callable[[float], str]) -> Format:
    """Stored as float32 first. A column beyond that type's range stays float64."""

    def column(values: Sequence[float]) -> list[str]:
        if not all(x == 0 or 1e-37 < abs(x) < 1e38 for x in values):
            return [repr(float(x)) for x in values]
        return [print_one(float(np.float32(x))) for x in values]

    return Format(name, column)


NAMED = (
    _each("repr", repr),
    c_format("%e"),
    c_format("%f"),
    c_format("%g"),
    c_format("%.18e"),
    c_format("%+.15E"),
    _each("Fortran list-directed", _list_directed),
    Format("R print", _r_print),
    _each("R write.csv", lambda x: f"{x:.15g}"),
    _matlab("MATLAB short", 4, 1e3),
    _matlab("MATLAB long", 15, 1e2),
    _each("Excel General", _excel_general),
    _single("float32 repr", lambda x: str(np.float32(x))),
    _single("float32 as a double", repr),
    _single("float32 list-directed", lambda x: _list_directed(x, 9, 2)),
)
"""The formats that programs use unless they are told otherwise."""


def with_digits(digits: int) -> list[Format]:
    """The formats that take a precision. For `%f` it counts decimals, and for the others significant digits."""
    return [
        c_format(f"%.{digits - 1}e"),
        c_format(f"%.{digits}f"),
        c_format(f"%.{digits}g"),
        c_format(f"%#.{digits}g"),
        fortran_e(digits),
        fortran_e(digits, "D"),
        fortran_es(digits),
    ]


def choose(rng: random.Random, fewest: int = 4, most: int = 20) -> Format:
    if rng.random() < 0.4:
        return rng.choice(NAMED)
    return rng.choice(with_digits(rng.randint(fewest, most)))


def value_of(text: str) -> Decimal:
    """The number that any of these formats wrote, with its zeros."""
    text = text.upper().replace("D", "E")
    if "E" not in text and len(text) > 4 and text[-4] in "+-":
        text = f"{text[:-4]}E{text[-4:]}"
    return Decimal(text)


def digits_shown(texts: Iterable[str]) -> int:
    """The significant digits of the longest entry, without zeros at its end."""
    return max(len(bytes(value_of(text).as_tuple().digits).rstrip(b"\0")) for text in texts)


def may_be_single(text: str) -> bool:
    """Whether some float32 prints as this, with as many digits."""
    number = value_of(text)
    with np.errstate(over="ignore"):
        stored = float(np.float32(float(number)))
    return Decimal(f"{stored:.{len(number.as_tuple().digits) - 1}e}") == number


def mistyped(text: str, rng: random.Random) -> str:
    """With one digit changed, before any exponent."""
    end = next((i for i, c in enumerate(text) if i and c in "eEdD+-"), len(text))
    place = rng.choice([i for i in range(end) if text[i].isdigit()])
    digit = rng.choice([d for d in "0123456789" if d != text[place]])
    return text[:place] + digit + text[place + 1 :]
