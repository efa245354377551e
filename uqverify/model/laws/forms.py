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

    `meaning` follows the form in advice, where two forms could be confused.
    """

    required: tuple[str, ...]
    optional: tuple[str, ...] = ()
    positional: int = 0
    meaning: str = ""

    @property
    def names(self) -> tuple[str, ...]:
        return self.required + self.optional

    def match(self, bare: tuple[Any, ...], named: Mapping[str, Any]) -> dict[str, Any] | None:
        """The arguments by name, in this form's order, if they fit it."""
        given = dict(zip(self.names[: self.positional], bare, strict=False))
        if len(given) < len(bare) or given.keys() & named.keys():
            return None
        given.update(named)
        if not set(self.required) <= given.keys() <= set(self.names):
            return None
        return {name: given[name] for name in self.names if name in given}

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
