"""Formulas that are written once and read both as text and as LaTeX. Nothing here simplifies."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from itertools import pairwise
from operator import mul
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.piecewise import Maximum, Minimum, NormalCDF, Where
from uqverify.arithmetic.value import Value
from uqverify.model.laws.forms import spell
from uqverify.report.layout import brief
from uqverify.report.typeset.words import in_math, name_latex

SUM, PRODUCT, POWER, ATOM = range(4)
KINDS = ("exact", "certified", "estimated", "undefined")
DIGITS = 10
TERMS = 12
# In characters. A longer constant gives way to its digits, and a longer term with symbols is left out.
SHORT, _LONGEST = 44, 110


@dataclass(frozen=True)
class Math:
    r"""`binding` says where brackets are needed, and `kind` is that of the least sure number inside.

    >>> found = (name("x1") - whole(1)) ** 2 / name("sigma")
    >>> print(found.text, found.latex, sep="\n")
    (x1 - 1)^2/sigma
    \frac{{\left(x_{1} - 1\right)}^{2}}{\sigma}
    """

    text: str
    latex: str
    binding: int = ATOM
    kind: str = "exact"

    def within(self, binding: int) -> "Math":
        # TeX cannot break a line between \left and \right.
        latex = r"\left({}\right)" if len(self.text) <= SHORT else r"\Bigl({}\Bigr)"
        return self if self.binding >= binding else compose("({})", latex, self)

    def __neg__(self) -> "Math":
        return compose("-{}", "-{}", self.within(PRODUCT), binding=SUM)

    def __add__(self, other: "Math") -> "Math":
        right = other.within(PRODUCT) if other.text.startswith("-") else other
        return compose("{} + {}", "{} + {}", self, right, binding=SUM)

    def __sub__(self, other: "Math") -> "Math":
        return compose("{} - {}", "{} - {}", self, other.within(PRODUCT), binding=SUM)

    def __mul__(self, other: "Math") -> "Math":
        right = other.within(PRODUCT)
        numeral = right.text[0].isdigit() or right.latex.startswith(r"\frac")
        latex = r"{} \cdot {}" if numeral else r"{} \, {}"
        # In text, 1/2*x could be read in two ways.
        left = self.within(PRODUCT)
        text = "({})*{}" if len(split_outside(left.text, "/")) > 1 else "{}*{}"
        return compose(text, latex, left, right, binding=PRODUCT)

    def __truediv__(self, other: "Math") -> "Math":
        text = f"{self.within(PRODUCT).text}/{other.within(POWER).text}"
        return Math(text, rf"\frac{{{self.latex}}}{{{other.latex}}}", PRODUCT, least_sure([self, other]))

    def __pow__(self, other: "Math | int") -> "Math":
        if other == 1:
            return self
        base, exponent = self.within(ATOM), whole(other) if isinstance(other, int) else other
        # Braces would set the exponent beside a subscript, and not above it.
        latex = base.latex if base.text.isidentifier() and "^" not in base.latex else f"{{{base.latex}}}"
        text = f"{base.text}^{exponent.within(ATOM).text}"
        return Math(text, f"{latex}^{{{exponent.latex}}}", POWER, least_sure([base, exponent]))


DOTS = Math("...", r"\cdots")


def split_outside(text: str, sign: str) -> list[str]:
    """Cut the text before each match of `sign` that is outside all brackets."""
    cuts, depth = [0], 0
    for token in re.finditer(rf"([(\[])|([)\]])|{sign}", text):
        depth += bool(token[1]) - bool(token[2])
        if not (depth or token[1] or token[2]):
            cuts.append(token.start())
    return [text[start:end] for start, end in pairwise([*cuts, len(text)])]


def least_sure(parts: Iterable[Math]) -> str:
    return max((part.kind for part in parts), key=KINDS.index, default="exact")


def compose(text: str, latex: str, *parts: Math, binding: int = ATOM) -> Math:
    """Fill two patterns of ours with the parts."""
    filled = text.format(*(p.text for p in parts)), latex.format(*(p.latex for p in parts))
    return Math(*filled, binding, least_sure(parts))


def name(text: str) -> Math:
    return Math(text, name_latex(text))


def words(text: str) -> Math:
    return Math(text, in_math(text))


def whole(number: int) -> Math:
    return Math(str(number), str(number), SUM if number < 0 else ATOM)


def listed(parts: Sequence[Math]) -> Math:
    return compose(", ".join(["{}"] * len(parts)), r",\, ".join(["{}"] * len(parts)), *parts)


def call(function: Math, *arguments: Math) -> Math:
    return compose("{}({})", r"{}\!\left({}\right)", function, listed(arguments))


def operator(word: str) -> Math:
    return Math(word, rf"\operatorname{{{word}}}")


def condition(relation: str, parts: Sequence[Math]) -> Math:
    """A comparison, or the `and` or `or` of conditions. One that is joined itself goes in brackets."""
    is_joined = relation in ("and", "or")
    if is_joined:
        parts, latex = [part.within(PRODUCT) for part in parts], rf"\text{{{{ {relation} }}}}"
    else:
        latex = {"<=": r"\le", ">=": r"\ge"}.get(relation, relation)
    slots = ["{}"] * len(parts)
    patterns = f" {relation} ".join(slots), f" {latex} ".join(slots)
    return compose(*patterns, *parts, binding=SUM if is_joined else PRODUCT)


def cases(holds: Math, chosen: Math, otherwise: Math) -> Math:
    latex = r"\left\{{\begin{{array}}{{ll}} {1} & \text{{if }} {0} \\ {2} & \text{{otherwise}} \end{{array}}\right\}}"
    return compose("where({}, {}, {})", latex, holds, chosen, otherwise)


def mean(inside: Math) -> Math:
    return compose("E[{}]", r"\mathbb{{E}}\!\left[{}\right]", inside)


def slashed(top: Math, bottom: Math) -> Math:
    """A quotient on one line, where a fraction of fractions would be too small to read."""
    return compose("{}/{}", r"{} \big/ {}", top.within(PRODUCT), bottom.within(POWER), binding=PRODUCT)


def root(inside: Math) -> Math:
    return compose("sqrt({})", r"\sqrt{{{}}}", inside)


def product(factors: Iterable[Math]) -> Math:
    kept = [factor for factor in factors if factor != whole(1)]
    return reduce(mul, kept) if kept else whole(1)


def signed_sum(terms: Iterable[tuple[bool, Math]]) -> Math:
    """Each term comes with whether it is subtracted."""
    signed = list(terms)
    if not signed:
        return whole(0)
    minus, first = signed[0]
    result = -first if minus else first
    for minus, term in signed[1:]:
        result = result - term if minus else result + term
    return result


def combination(terms: Sequence[tuple[Value, Math]], more: bool = False) -> Math:
    """The sum of coefficients times formulas. It ends in dots if it is long, or if there are `more`."""
    kept = [(c, factor) for c, factor in terms if c.exact != 0 and c.decimal != "0"]
    signed = [(*unsigned(c), factor) for c, factor in kept[:TERMS]]
    result = signed_sum((minus, product([size, factor])) for minus, size, factor in signed)
    if any(c.decimal == "0" and c.exact != 0 for c, _ in terms):
        result = replace(result, kind=max(result.kind, "certified", key=KINDS.index))
    return result + DOTS if more or len(kept) > TERMS else result


def polynomial(coefficients: Sequence[Value], variable: Math) -> Math:
    """From its constant term up; it is written from the highest power down."""
    return combination([(c, variable**k if k else whole(1)) for k, c in enumerate(coefficients)][::-1])


def unsigned(value: Value) -> tuple[bool, Math]:
    """Whether the number is written with a minus sign in front, and what follows that."""
    shown = number(value)
    if not shown.text.startswith("-") or (shown.kind == "exact" and value.exact is None):
        return False, shown
    if shown.kind != "exact":
        return True, replace(decimal(shown.text[1:]), kind=shown.kind)
    assert value.exact is not None
    return True, formula(-value.exact)


def decimal(text: str, kind: str = "exact") -> Math:
    digits, _, exponent = text.lower().partition("e")
    latex = rf"{digits} \times 10^{{{int(exponent)}}}" if exponent else text
    binding = PRODUCT if exponent else ATOM
    return Math(text, latex, SUM if text.startswith("-") else binding, kind)


def number(value: Value, digits: int = DIGITS) -> Math:
    """The closed form where that is short, and else digits."""
    if value.exact is not None and (value.decimal is None or is_short(value.exact)):
        return formula(value.exact)
    if value.decimal is None:
        return replace(words("undefined"), kind="undefined")
    # Rounding an estimate again would take it outside its stated error.
    text = value.decimal if value.error else brief(value, digits)
    return decimal(text, "certified" if value.kind == "exact" else value.kind)


def is_short(expr: Expr) -> bool:
    return len(formula_text(expr)) <= SHORT or (bool(expr.is_Rational) and len(spell(expr)) <= SHORT)


def constant(expr: Expr) -> Math:
    return formula(expr) if expr.is_infinite or expr.free_symbols else number(Value.of(expr, DIGITS))


def parameter(expr: Expr) -> Math:
    """A number of the user's, as a decimal wherever that is how one would type it."""
    if expr.is_Rational and len(typed := spell(expr)) <= SHORT and "/" not in typed:
        return decimal(typed)
    return constant(expr)


class _Printer(LatexPrinter):  # type: ignore[misc]
    def _print_Symbol(self, expr: Expr, style: Any = None) -> str:
        return name_latex(expr.name)

    def _print_EulerGamma(self, expr: Expr) -> str:
        return r"\gamma_{\mathrm{E}}"

    def _print_Function(self, expr: Expr, exp: str | None = None) -> str:
        if isinstance(expr, Where):
            parts = (Math("", self._print(arg)) for arg in expr.args[1:])
            latex = cases(self._condition(expr.args[0]), *parts).latex
        elif isinstance(expr, Minimum | Maximum | NormalCDF):
            function = {Minimum: r"\min", Maximum: r"\max", NormalCDF: r"\Phi"}[expr.func]
            latex = call(Math("", function), *(Math("", self._print(arg)) for arg in expr.args)).latex
        else:
            return str(super()._print_Function(expr, exp))
        return latex if exp is None else f"{{{latex}}}^{{{exp}}}"

    def _condition(self, indicator: Expr) -> Math:
        if isinstance(indicator, Minimum | Maximum):
            word = "and" if isinstance(indicator, Minimum) else "or"
            return condition(word, [*map(self._condition, indicator.args)])
        left, relation, right = indicator.comparison()
        return condition(relation, [Math("", self._print(side)) for side in (left, right)])

    def _print_Power(self, expr: Expr, exp: str | None = None) -> str:
        power = r"\left({}\right)^{{{}}}".format(*map(self._print, expr.args))
        return power if exp is None else rf"\left({power}\right)^{{{exp}}}"


def formula(expr: Expr) -> Math:
    """A SymPy expression. What is too long for a line or two is left out, and dots say so."""
    # SymPy's E would read as an input of that name.
    text = formula_text(expr.xreplace({sympy.E: sympy.Symbol("exp(1)")})).replace("**", "^")
    if expr.is_Rational and len(typed := spell(expr)) + 2 <= len(text):
        return decimal(typed)
    if len(text) > _LONGEST:
        if not expr.is_Add:
            return DOTS
        terms = expr.as_ordered_terms()
        signs = [term.could_extract_minus_sign() for term in terms[:TERMS]]
        shown = [(minus, formula(-t if minus else t)) for minus, t in zip(signs, terms, strict=False)]
        return signed_sum(shown) + DOTS if len(terms) > TERMS else signed_sum(shown)
    binding = ATOM if expr.is_Symbol or expr.is_Integer or expr.is_NumberSymbol else PRODUCT
    return Math(text, _Printer().doprint(expr), SUM if expr.is_Add or text.startswith("-") else binding)
