"""The laws that people get when they misread a law's parameters, or leave its rule in standard form."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import sympy
from scipy.special import betaln, gammaln

from uqverify.arithmetic.value import to_float
from uqverify.errors import InputError
from uqverify.model.laws.base import Law
from uqverify.model.laws.beta import Beta
from uqverify.model.laws.gamma import Gamma
from uqverify.model.laws.lognormal import Lognormal
from uqverify.model.laws.normal import Normal
from uqverify.model.laws.triangular import Triangular
from uqverify.model.laws.uniform import Uniform

_SINGLE_AXES = 8
_PHYSICISTS = (
    "That is the physicists' weight exp(-x^2): multiply the standard nodes by sqrt(2), "
    "and divide the weights by sqrt(pi)."
)
_STANDARD = "The nodes were left in standard form: map them to the input's own range."


class Misreading(NamedTuple):
    code: str
    laws: tuple[Law, ...]
    advice: str

    def instead_of(self, right: Sequence[Law]) -> str:
        changed = dict.fromkeys(f"{a}, not {b}" for a, b in zip(self.laws, right, strict=True) if a != b)
        return "; ".join(list(changed)[:3]) + "; ..." * (len(changed) > 3)


def misreadings(laws: Sequence[Law]) -> Iterator[Misreading]:
    """Each slip on every input that it can befall, and then on each alone."""
    slips: dict[tuple[str, str, int], dict[int, Law]] = {}
    known = {law: list(_slips(law)) for law in laws}
    for axis, law in enumerate(laws):
        for code, advice, variant, family, parameters in known[law]:
            with suppress(InputError):
                if not _same(other := family(**parameters), law):
                    slips.setdefault((code, advice, variant), {})[axis] = other
    for (code, advice, _), others in slips.items():
        alone = [{axis: other} for axis, other in others.items()] if 1 < len(others) <= _SINGLE_AXES else []
        for changes in (others, *alone):
            yield Misreading(code, tuple(changes.get(axis, law) for axis, law in enumerate(laws)), advice)


def _same(a: Law, b: Law) -> bool:
    return a == b or (
        a.classical is not None and (a.classical, a.shift, a.scale) == (b.classical, b.shift, b.scale)
    )


def _slips(law: Law) -> Iterator[tuple[str, str, int, type[Law], dict[str, Any]]]:
    given, family, other = law.parameters, type(law), "other-parameters"
    if isinstance(law, Normal):
        yield "physicists-hermite", _PHYSICISTS, 0, Normal, given | {"std": law.scale / sympy.sqrt(2)}
        yield other, _STANDARD, 0, Normal, {"mean": 0, "std": 1}
        yield "physicists-hermite", _PHYSICISTS, 1, Normal, {"mean": 0, "std": 1 / sympy.sqrt(2)}
    for name in given.keys() & {"std", "sigma"}:
        yield (
            "variance-as-std",
            "The variance was taken for the std: pass its square root.",
            0,
            family,
            given | {name: given[name] ** 2},
        )
        yield (
            "variance-as-std",
            "The std was taken for the variance: pass its square.",
            0,
            family,
            given | {name: sympy.sqrt(given[name])},
        )
    if isinstance(law, Uniform):
        yield other, _STANDARD, 0, Uniform, {"lower": -1, "upper": 1}
        yield other, _STANDARD, 1, Uniform, {"lower": 0, "upper": 1}
        yield (
            other,
            "The upper bound was taken for the width.",
            0,
            Uniform,
            given | {"upper": law.lower + law.upper},
        )
    if isinstance(law, Beta):
        plain = {"a": law.a, "b": law.b, "lower": law.lower, "upper": law.upper}
        yield (
            "mirrored",
            "Swap the exponents: Beta(a, b) is Jacobi (b - 1, a - 1).",
            0,
            Beta,
            plain | {"a": law.b, "b": law.a},
        )
        yield other, _STANDARD, 0, Beta, plain | {"lower": -1, "upper": 1}
        yield other, _STANDARD, 1, Beta, plain | {"lower": 0, "upper": 1}
        yield (
            other,
            "A shape was taken for the weight's exponent, which is one less.",
            0,
            Beta,
            plain | {"a": law.a + 1, "b": law.b + 1},
        )
    if isinstance(law, Triangular):
        yield (
            "mirrored",
            "The mode is measured from the wrong end.",
            0,
            Triangular,
            given | {"mode": law.lower + law.upper - law.shift},
        )
    if isinstance(law, Gamma):
        yield (
            other,
            "The scale and the rate were confused.",
            0,
            Gamma,
            {"shape": law.shape, "scale": 1 / law.scale},
        )
        yield other, _STANDARD, 0, Gamma, {"shape": law.shape, "scale": 1}
        yield (
            other,
            "A shape was taken for the weight's exponent, which is one less.",
            0,
            Gamma,
            {"shape": law.shape + 1, "scale": law.scale},
        )
    if isinstance(law, Lognormal) and abs(next(iter(given.values()))) < 50 and list(given.values())[1] < 5:
        names = ("mu", "sigma") if "mean" in given else ("mean", "std")
        advice = "The parameters of the variable and of its logarithm were confused."
        yield other, advice, 0, Lognormal, dict(zip(names, given.values(), strict=True))
    if given.keys() == {"shape", "scale"} or given.keys() == {"loc", "scale"}:
        yield (
            other,
            "The two parameters were swapped.",
            0,
            family,
            dict(zip(given, reversed(given.values()), strict=True)),
        )


def textbook_log_masses(laws: Sequence[Law]) -> list[float]:
    """The logarithms of what the weights sum to in tables: for the standard variable, and for the input itself."""
    standard = physical = 0.0
    for law in laws:
        if law.classical is None:
            continue
        exponents, scale = (
            [to_float(e) + 1 for e in law.classical.exponents],
            to_float(sympy.log(law.scale)),
        )
        if law.classical.family == "hermite":
            mass, power = to_float(sympy.log(2 * sympy.pi) / 2), 1.0
        elif law.classical.family == "laguerre":
            mass, power = float(gammaln(exponents[0])), exponents[0]
        else:
            power = sum(exponents) - 1
            mass = float(betaln(exponents[0], exponents[1])) + power * to_float(sympy.log(2))
        standard, physical = standard + mass, physical + mass + power * scale
    return [standard, physical]
