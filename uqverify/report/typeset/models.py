"""Laws, responses and problems in notation."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from uqverify.errors import InputError
from uqverify.model.formula import CONDITIONS, Node, fold
from uqverify.model.laws.base import Law
from uqverify.model.parser import parse_formula
from uqverify.model.problem import Problem
from uqverify.report.document import Block, Equation, EquationRow, Formula, plain
from uqverify.report.layout import grid_text, shorten
from uqverify.report.typeset import notation
from uqverify.report.typeset.equations import equal, say
from uqverify.report.typeset.notation import DOTS, TERMS, Math, call, compose, listed, name, operator, words

_LONGEST_RESPONSE = 150
_LISTED_ENTRIES = 6


def law_math(law: Law) -> Math:
    """As it would be typed, so a parameter keeps its name wherever libraries disagree about it."""
    text = repr(law)
    if not text.startswith(f"{type(law).__name__}("):
        return words(shorten(text, 70))

    def single(value: Any) -> Math:
        return law_math(value) if isinstance(value, Law) else notation.parameter(value)

    def entry(key: str, value: Any) -> Math:
        if isinstance(value, tuple):
            shown = [*map(single, value[:_LISTED_ENTRIES])]
            if len(value) > _LISTED_ENTRIES:
                shown.append(DOTS)
            found = compose("[{}]", r"\left[{}\right]", listed(shown))
        else:
            found = single(value)
        return compose("{}={}", "{}={}", words(key), found) if f"{key}=" in text else found

    return call(operator(type(law).__name__), *(entry(*item) for item in law.parameters.items()))


def follows(variable: Math, law: Law) -> Equation:
    return Equation((compose("{} ~ {}", r"{} \sim {}", variable, law_math(law)),))


class _Part(NamedTuple):
    """A piece of a formula with its sign apart. `divisor` is set if it is 1/divisor."""

    minus: bool
    size: Math
    divisor: Math | None = None

    @property
    def whole(self) -> Math:
        return -self.size if self.minus else self.size


def _part(node: Node, args: list[_Part]) -> _Part:
    if node.op == "constant":
        minus = bool(node.value.could_extract_minus_sign())
        return _Part(minus, notation.parameter(-node.value if minus else node.value))
    if node.op == "name":
        return _Part(False, name(node.value))
    if node.op == "add":
        return _Part(False, notation.signed_sum((arg.minus, arg.size) for arg in args))
    if node.op == "mul":
        top = notation.product(arg.size for arg in args if arg.divisor is None)
        bottom = [arg.divisor for arg in args if arg.divisor is not None]
        return _Part(
            sum(arg.minus for arg in args) % 2 == 1, top / notation.product(bottom) if bottom else top
        )
    if node.op == "call" and node.value in CONDITIONS:
        return _Part(False, notation.condition(node.value, [arg.whole for arg in args]))
    if node.op == "call" and node.value.lower() == "where" and len(args) == 3:
        return _Part(False, notation.cases(*(arg.whole for arg in args)))
    inside = args[0].whole
    if node.op == "pow":
        if node.args[1].op == "constant" and node.args[1].value == -1:
            return _Part(False, notation.whole(1) / inside, inside)
        return _Part(False, inside ** args[1].whole)
    if node.value == "abs":
        return _Part(False, compose("abs({})", r"\left\vert {} \right\vert", inside))
    if node.value == "sqrt":
        return _Part(False, notation.root(inside))
    function = Math(node.value, r"\Phi") if node.value == "normal_cdf" else operator(node.value)
    return _Part(False, call(function, *(arg.whole for arg in args)))


def response_math(problem: Problem) -> Math:
    """In the order that it was typed, with its definitions written out if that stays short."""
    if problem.formula is None:
        return words("a Python function")
    if fold(problem.formula, lambda _, sizes: 1 + sum(sizes)) > _LONGEST_RESPONSE:
        return words(shorten(str(problem.response), 70))
    return fold(problem.formula, _part).whole


def typed_math(formula: Formula) -> Math:
    """As it was typed. What is too long, or is no formula of ours, stays words."""
    if len(formula.text) > formula.width:
        return words(plain(formula))
    try:
        right = fold(parse_formula(formula.text), _part).whole
    except InputError:
        return words(plain(formula))
    return compose("{} = {}", "{} = {}", name(formula.name), right) if formula.name else right


def grid_math(grid: Sequence[int]) -> Math:
    text = shorten(grid_text(grid), 40)
    factors = (part.partition("^") for part in text.split(" x "))
    latex = r" \times ".join(f"{count}^{{{axes}}}" if axes else count for count, _, axes in factors)
    return Math(text, latex) if text == grid_text(grid) else words(text)


def free_letter(letter: str, taken: frozenset[str], indexed: bool = False) -> str:
    """A letter of our own, doubled until it cannot be mistaken for one of the user's names."""
    stems = {text.rstrip("0123456789").rstrip("_") for text in taken if text[-1].isdigit()}
    while letter in (stems if indexed else taken):
        letter += letter[0]
    return letter


def names_in(problem: Problem) -> frozenset[str]:
    return frozenset([*problem.names, *problem.define, *(symbol.name for symbol in problem.symbols)])


def response_name(problem: Problem) -> Math:
    return name(free_letter("f", names_in(problem)))


def problem_lines(problem: Problem) -> list[Block]:
    laws = [follows(name(x), law) for x, law in list(problem.inputs.items())[:TERMS]]
    pairs = [
        equal(call(operator("corr"), name(a), name(b)), notation.parameter(value))
        for (a, b), value in list(problem.correlation.items())[:TERMS]
    ]
    hidden = len(problem.inputs) + len(problem.correlation) - len(laws) - len(pairs)
    return [
        equal(response_name(problem), response_math(problem)),
        EquationRow(laws + pairs),
        *([say(f"and {hidden:,} more")] if hidden else []),
    ]
