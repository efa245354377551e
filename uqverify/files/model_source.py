"""A problem's response as source code in C, Fortran or Python, for another code to call.

The source does the arithmetic of the formula as it was typed. A part that is shared, or too long for a line,
gets a variable of its own.
"""

import textwrap
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import NamedTuple

from uqverify.arithmetic.value import to_float
from uqverify.model.formula import Node, fold, walk
from uqverify.model.problem import Problem

_LONGEST_EXPRESSION = 90
_SUM, _PRODUCT, _ATOM = range(3)
"""How tightly an expression binds."""
_CONDITIONS = ("<", "<=", ">", ">=", "and", "or")


@dataclass(frozen=True)
class _Language:
    """`functions` has a template for each function or operator that is not spelled `prefix + name(arguments)`."""

    number: Callable[[float], str]
    power: str
    functions: Mapping[str, str]
    prefix: str = ""


_C = _Language(
    repr,
    "pow({}, {})",
    {
        "abs": "fabs({})",
        "min": "fmin({}, {})",
        "max": "fmax({}, {})",
        "sign": "(double)((({0}) > 0) - (({0}) < 0))",
        "normal_cdf": "(erfc(-({})/sqrt(2.0))/2)",
        "where": "({} ? {} : {})",
        "and": "({} && {})",
        "or": "({} || {})",
    },
)
_FORTRAN = _Language(
    lambda number: f"{number!r}_dp",
    "{}**{}",
    {
        "sign": "merge(0.0_dp, sign(1.0_dp, {0}), {0} == 0)",
        "normal_cdf": "(erfc(-({})/sqrt(2.0_dp))/2)",
        "where": "merge({1}, {2}, {0})",
        "and": "({} .and. {})",
        "or": "({} .or. {})",
    },
)
_PYTHON = _Language(
    repr,
    "{}**{}",
    {
        **{name: f"np.arc{name[1:]}({{}})" for name in ("asin", "acos", "atan")},
        "min": "np.minimum({}, {})",
        "max": "np.maximum({}, {})",
        "erf": "np.vectorize(math.erf)({})",
        "normal_cdf": "(np.vectorize(math.erfc)(-({})/math.sqrt(2))/2)",
        "and": "({} & {})",
        "or": "({} | {})",
    },
    prefix="np.",
)


class _Code(NamedTuple):
    """An expression, with its sign apart. `is_divisor` says that it stands for its reciprocal."""

    text: str
    binding: int = _ATOM
    is_negated: bool = False
    is_divisor: bool = False

    def within(self, binding: int) -> str:
        """As an operand that must bind at least so tightly."""
        if self.is_divisor:
            return f"({'-' if self.is_negated else ''}1/{_Code(self.text, self.binding).within(_ATOM)})"
        if self.is_negated:
            negated = f"-{_Code(self.text, self.binding).within(_PRODUCT)}"
            return negated if binding == _SUM else f"({negated})"
        return self.text if self.binding >= binding else f"({self.text})"


class _Writer:
    """Turns a formula into `assignments` to t1, t2, ... and one last expression."""

    def __init__(self, language: _Language, inputs: Mapping[str, str], formula: Node) -> None:
        self._language, self._inputs = language, inputs
        self._uses = Counter(arg for node in walk(formula) for arg in node.args)
        self.assignments: list[tuple[str, str]] = []
        self.result = fold(formula, self._code).within(_SUM)

    def _code(self, node: Node, args: list[_Code]) -> _Code:
        if node.op == "constant":
            value = to_float(node.value)
            return _Code(self._language.number(abs(value)), is_negated=value < 0)
        if node.op == "name":
            return _Code(self._inputs[node.value])
        if node.op == "add":
            code = reduce(self._sum, args)
        elif node.op == "mul":
            code = reduce(self._product, args)
        elif node.op == "pow":
            code = self._power(args[0], node.args[1], args[1])
        else:
            code = self._call(node.value, args)
        is_condition = node.op == "call" and node.value in _CONDITIONS
        return self._named(code) if self._uses[node] > 1 and not is_condition else code

    def _named(self, code: _Code) -> _Code:
        self.assignments.append((f"t{len(self.assignments) + 1}", code.within(_SUM)))
        return _Code(self.assignments[-1][0])

    def _shortened(self, *operands: _Code) -> list[_Code]:
        """The operands, with the longest ones named until they fit on a line."""
        fitted = list(operands)
        while sum(len(code.text) for code in fitted) > _LONGEST_EXPRESSION:
            longest = max(range(len(fitted)), key=lambda place: len(fitted[place].text))
            plain = self._named(_Code(fitted[longest].text, fitted[longest].binding))
            fitted[longest] = fitted[longest]._replace(text=plain.text, binding=_ATOM)
        return fitted

    def _sum(self, left: _Code, right: _Code) -> _Code:
        left, right = self._shortened(left, right)
        operand = right._replace(is_negated=False).within(_PRODUCT)
        return _Code(f"{left.within(_SUM)} {'-' if right.is_negated else '+'} {operand}", _SUM)

    def _product(self, left: _Code, right: _Code) -> _Code:
        is_negated = left.is_negated != right.is_negated
        left, right = self._shortened(left._replace(is_negated=False), right._replace(is_negated=False))
        if left == _Code(self._language.number(1.0)) and not right.is_divisor:
            return right._replace(is_negated=is_negated)
        operator = "/" if right.is_divisor else "*"
        operand = right._replace(is_divisor=False).within(_ATOM)
        return _Code(f"{left.within(_PRODUCT)}{operator}{operand}", _PRODUCT, is_negated)

    def _power(self, base: _Code, exponent: Node, power: _Code) -> _Code:
        base, power = self._shortened(base, power)
        if exponent.op == "constant" and exponent.value == -1:
            return _Code(base.within(_ATOM), is_divisor=True)
        if exponent.op == "constant" and exponent.value.is_Integer:
            # Fortran does not raise a negative number to a real power.
            power = power._replace(text=str(abs(exponent.value)))
        text = self._language.power.format(base.within(_ATOM), power.within(_ATOM))
        return _Code(text, _ATOM if text.startswith("pow(") else _PRODUCT)

    def _call(self, name: str, args: Sequence[_Code]) -> _Code:
        if name in ("min", "max", "and", "or") and len(args) > 2:
            return reduce(lambda left, right: self._call(name, [left, right]), args)
        if name == "where":
            args = [args[0], *self._shortened(*args[1:])]
        elif name == "sign":
            # Its argument is written twice.
            args = [self._named(args[0])]
        elif name not in ("and", "or"):
            args = self._shortened(*args)
        texts = [code.within(_SUM) for code in args]
        if name in self._language.functions:
            return _Code(self._language.functions[name].format(*texts))
        if name in _CONDITIONS:
            return _Code(f"({texts[0]} {name} {texts[1]})")
        return _Code(f"{self._language.prefix}{name}({', '.join(texts)})")


def _written(problem: Problem, language: _Language, element: str, first: int) -> _Writer:
    assert problem.formula is not None
    inputs = {x: element.format(place) for place, x in enumerate(problem.names, first)}
    return _Writer(language, inputs, problem.formula)


def _header(problem: Problem, notes: Sequence[str], mark: str, element: str, first: int) -> list[str]:
    lines = [line for note in (problem.title, *notes) for line in textwrap.wrap(note, 110)]
    for place, (x, law) in enumerate(problem.inputs.items(), first):
        lines.append(f"  {element.format(place)} is {x} ~ {law!r}")
    lines += [f"  corr({a}, {b}) = {to_float(r):g}" for (a, b), r in problem.correlation.items()]
    return [f"{mark} {line}" for line in lines]


def c_source(problem: Problem, name: str, notes: Sequence[str] = ()) -> str:
    """`double name(const double x[])`, in C99. The `notes` head it as comments."""
    code = _written(problem, _C, "x[{}]", 0)
    lines = [
        *_header(problem, notes, "//", "x[{}]", 0),
        "#include <math.h>",
        "",
        f"double {name}(const double x[{len(problem.names)}])",
        "{",
        *(f"    const double {variable} = {value};" for variable, value in code.assignments),
        f"    return {code.result};",
        "}",
    ]
    return "\n".join(lines) + "\n"


def fortran_source(problem: Problem, name: str, notes: Sequence[str] = ()) -> str:
    """The pure function `name(x)` in the module `name_module`, in Fortran 2008."""
    code = _written(problem, _FORTRAN, "x({})", 1)
    variables = [variable for variable, _ in code.assignments]
    statements = [f"real(dp), intent(in) :: x({len(problem.names)})", "real(dp) :: f"]
    statements += [f"real(dp) :: {', '.join(variables[at : at + 12])}" for at in range(0, len(variables), 12)]
    statements += [f"{variable} = {value}" for variable, value in [*code.assignments, ("f", code.result)]]
    lines = [
        *_header(problem, notes, "!", "x({})", 1),
        f"module {name}_module",
        "  use, intrinsic :: iso_fortran_env, only: dp => real64",
        "  implicit none",
        "contains",
        f"  pure function {name}(x) result(f)",
        # With an ampersand on both sides, a line may break anywhere.
        *(
            "    " + "&\n      &".join(text[at : at + 120] for at in range(0, len(text), 120))
            for text in statements
        ),
        f"  end function {name}",
        f"end module {name}_module",
    ]
    return "\n".join(lines) + "\n"


def python_source(problem: Problem, name: str, notes: Sequence[str] = ()) -> str:
    """`name(x)`, where x has a number or a NumPy array for each input."""
    code = _written(problem, _PYTHON, "x[{}]", 0)
    body = [*(f"{variable} = {value}" for variable, value in code.assignments), f"return {code.result}"]
    lines = _header(problem, notes, "#", "x[{}]", 0)
    if any("math." in statement for statement in body):
        lines += ["import math", ""]
    lines += [
        "import numpy as np",
        "",
        "",
        f"def {name}(x):",
        "    x = [np.asarray(values, dtype=float) for values in x]",
        *(f"    {statement}" for statement in body),
    ]
    return "\n".join(lines) + "\n"
