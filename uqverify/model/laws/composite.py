"""What the families that are made from other laws share."""

from collections.abc import Iterable, Mapping
from functools import cmp_to_key
from typing import Any

import sympy

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.masks import require_unmasked
from uqverify.arithmetic.numbers import sign
from uqverify.errors import InputError
from uqverify.model.arguments import is_ordered, wrong_type
from uqverify.model.laws.base import Law
from uqverify.model.laws.forms import spell


class Composite(Law):
    """Its first parameter is a continuous law, or a list of them, in any form that `to_law` takes."""

    has_laws = True

    def _read(self, name: str, value: Any) -> Any:
        if name != self._form.names[0]:
            return super()._read(name, value)
        require_unmasked(value, name)
        if name not in self.lists:
            return self._read_law(value)
        if not is_ordered(value):
            raise wrong_type(name, "a list of laws, such as [Normal(0, 1), Normal(3, 1)]", value)
        return tuple(map(self._read_law, value))

    def _read_law(self, value: Any) -> Law:
        # The package's reader finds this family through the registry, so it cannot be imported above.
        from uqverify.model.laws import to_law

        law = to_law(value)
        if law.discrete:
            raise InputError(
                f"{law} is discrete, and only continuous laws are taken here. List the values with Discrete, or "
                "choose between inputs in the response with where(...)."
            )
        if law._integrands() is None:
            raise InputError(f"{law} has no density, and only laws with one are taken here.")
        return law

    @property
    def _parts(self) -> tuple[Law, ...]:
        first = next(iter(self.parameters.values()))
        return first if isinstance(first, tuple) else (first,)

    def _numbers(self) -> Expr:
        _, *own = self.parameters.values()
        return sympy.Tuple(*own, *(law._numbers() for law in self._parts))

    @property
    def symbols(self) -> frozenset[Expr]:
        _, *own = self.parameters.values()
        return frozenset(sympy.Tuple(*own).free_symbols).union(*(law.symbols for law in self._parts))

    def with_values(self, values: Mapping[Expr, Expr]) -> Law:
        (name, _), *own = self.parameters.items()
        parts = [law.with_values(values) for law in self._parts]
        numbers = {key: sympy.Tuple(value).xreplace(values)[0] for key, value in own}
        return type(self)(**{name: parts if name in self.lists else parts[0]}, **numbers)


def compare(a: Expr, b: Expr) -> int:
    """The sign of a - b, for numbers that may be infinite."""
    a, b = sympy.S.One * a, sympy.S.One * b
    if a == b:
        return 0
    if a.is_infinite or b.is_infinite:
        return 1 if a == sympy.oo or b == -sympy.oo else -1
    proved = sign(a - b)
    if proved is None:
        raise InputError(f"{spell(a)} and {spell(b)} seem to be the same number. Write both in the same way.")
    return proved


def rising(numbers: Iterable[Expr]) -> list[Expr]:
    """The distinct numbers in order."""
    found: list[Expr] = []
    for number in sorted(numbers, key=cmp_to_key(compare)):
        if not found or compare(found[-1], number):
            found.append(number)
    return found
