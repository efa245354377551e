"""The ways to state a law's parameters, and how they are written back."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import sympy
from flint import fmpq

from uqverify.arithmetic.decimals import formula_text, rational_text


@dataclass(frozen=True)
class Form:
    """One way to state a law. Its first `positional` parameters may go unnamed.

    `meaning` follows the form in advice, where two forms could be confused. Two more spellings follow from a
    form, and the base class turns them into its own parameters: `cov` may stand for `std` beside a `mean`, and a
    `movable` form also takes `loc`, which is added to the variable.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    positional: int = 0
    meaning: str = ""
    movable: bool = False

    @property
    def names(self) -> tuple[str, ...]:
        return self.required + self.optional

    @property
    def takes_cov(self) -> bool:
        return "mean" in self.names and "std" in self.names and "cov" not in self.names

    @property
    def keys(self) -> tuple[str, ...]:
        """Every name that may be written."""
        keys = []
        for name in self.names:
            keys.append(name)
            if name == "std" and self.takes_cov:
                keys.append("cov")
        return (*keys, "loc") if self.movable else tuple(keys)

    def match(self, bare: tuple[Any, ...], named: Mapping[str, Any]) -> dict[str, Any] | None:
        """The arguments by name, in this form's order, if they fit it."""
        given = dict(zip(self.names[: self.positional], bare, strict=False))
        if len(given) < len(bare) or given.keys() & named.keys():
            return None
        given.update(named)
        stated = set(given)
        if self.takes_cov and "cov" in given:
            if "std" in given or "mean" not in given:
                return None
            stated.add("std")
        if not set(self.required) <= stated <= set(self.keys):
            return None
        return {name: given[name] for name in self.keys if name in given}

    def spell(self, family: str) -> str:
        """The form as advice shows it."""
        parts = [name if i < self.positional else f"{name}=..." for i, name in enumerate(self.names)]
        return f"{family}({', '.join(parts)}) {self.meaning}".strip()


def spell(value: Any) -> str:
    """A parameter as a user would type it: as a decimal where a short one is exact."""
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(spell, value))}]"
    if isinstance(value, sympy.Rational) and 10**400 % value.q == 0 and abs(value.p) < 10**20:
        return rational_text(fmpq(value.p, value.q), 20 + value.q.bit_length())
    return formula_text(value) if isinstance(value, sympy.Expr) else str(value)
