"""The laws that people get when they misread a law's parameters, or leave its rule in standard form."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

from uqverify.errors import InputError
from uqverify.model.laws.base import Law

_MOST_TRIED_ALONE = 8
_MOST_NAMED = 3


class Misreading(NamedTuple):
    """The inputs' laws as a mistake leaves them, with the cause's code and the advice."""

    code: str
    laws: tuple[Law, ...]
    advice: str

    def instead_of(self, right: Sequence[Law]) -> str:
        """Words such as "Normal(0, 4), not Normal(0, 2)" for the laws that differ."""
        pairs = zip(self.laws, right, strict=True)
        changed = list(dict.fromkeys(f"{wrong}, not {law}" for wrong, law in pairs if wrong != law))
        if len(changed) > _MOST_NAMED:
            changed[_MOST_NAMED:] = ["..."]
        return "; ".join(changed)


def misreadings(laws: Sequence[Law]) -> Iterator[Misreading]:
    """Each of the laws' `mistakes`, made on every input that it can befall, and then on each alone."""
    wrong_laws: dict[tuple[str, str, int], dict[int, Law]] = {}
    mistakes = {law: list(law.mistakes()) for law in laws}
    for axis, law in enumerate(laws):
        for mistake in mistakes[law]:
            with suppress(InputError):
                wrong = (mistake.family or type(law))(**mistake.parameters)
                if not _same(wrong, law):
                    wrong_laws.setdefault((mistake.code, mistake.advice, mistake.variant), {})[axis] = wrong
    for (code, advice, _), by_axis in wrong_laws.items():
        choices = [by_axis]
        if 1 < len(by_axis) <= _MOST_TRIED_ALONE:
            choices += [{axis: wrong} for axis, wrong in by_axis.items()]
        for changes in choices:
            yield Misreading(code, tuple(changes.get(axis, law) for axis, law in enumerate(laws)), advice)


def _same(a: Law, b: Law) -> bool:
    """Whether two laws are one, perhaps in different forms."""
    if a == b:
        return True
    return a.classical is not None and (a.classical, a.shift, a.scale) == (b.classical, b.shift, b.scale)


def textbook_log_masses(laws: Sequence[Law]) -> list[float]:
    """The logarithms of what the weights sum to in tables: for the standard variable, and for the input itself."""
    masses = [law.classical.log_masses(law.scale) for law in laws if law.classical]
    return [sum(standard for standard, _ in masses), sum(physical for _, physical in masses)]
