"""Text to formula graphs, by recursive descent. No text is ever run.

sum     = product {("+" | "-") product}
product = signed {("*" | "/") signed}
signed  = {"+" | "-"} primary [("^" | "**") signed]
primary = number | name | name "(" sum {"," sum} ")" | "where(" condition "," sum "," sum ")" | "(" sum ")"

condition   = conjunction {"or" conjunction}
conjunction = comparison {"and" comparison}
comparison  = sum ("<" | "<=" | ">" | ">=") sum {("<" | "<=" | ">" | ">=") sum} | "(" condition ")"
"""

import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from typing import NamedTuple, TypeAlias, TypeVar

import sympy

from uqverify import limits
from uqverify.errors import InputError
from uqverify.model.constants import exact_decimal
from uqverify.model.formula import COMPARISONS, Node

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+(?:_[0-9]+)*\.?[0-9]*|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?)"
    r"|(?P<name>[^\W\d]\w*)|(?P<sign>\*\*|[<>=!]=|[-+*/^(),=<>\[\]])|(?P<other>\S)"
)
# What word processors and papers put in place of - and *, and the characters that they hide.
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u2010\u2011\u00d7\u00b7\u22c5\u200b\ufeff", "----***  ")
_TYPOGRAPHY_OF_COMPARISONS = {"\u2264": "<=", "\u2265": ">="}
_OUTSIDE_WHERE = " A comparison belongs in the first argument of where, as in where(x > 0, 1, 0)."
_HINTS = {
    ",": " Write decimals with a point.",
    **dict.fromkeys((*COMPARISONS, "and", "or"), _OUTSIDE_WHERE),
    **dict.fromkeys(("==", "!="), " Conditions have only <, <=, > and >=. For x == 1, write 1 <= x <= 1."),
    **dict.fromkeys("&|", " Join conditions with the words and, or."),
}
_MINUS_ONE = Node("constant", value=sympy.S.NegativeOne)

T = TypeVar("T")
Argument: TypeAlias = "Node | Call | list[Node | Call]"


class _Token(NamedTuple):
    kind: str
    text: str
    position: int


@dataclass(frozen=True)
class Call:
    """`name(positional..., key=value...)`, as an input law is written."""

    name: str
    positional: list[Argument]
    named: dict[str, Argument]


def parse_formula(text: str) -> Node:
    return _parse(text, _Parser.sum)


def parse_call(text: str, is_law: Callable[[str, str], bool] = lambda outer, inner: False) -> Call:
    """`is_law` says whether, among the arguments of `outer`, `inner(...)` is another law and not a formula."""
    return _parse(text, lambda parser: parser.call(is_law))


def _parse(text: str, rule: Callable[["_Parser"], T]) -> T:
    parser = _Parser(text)
    try:
        found = rule(parser)
    except RecursionError:
        raise InputError("the formula is nested too deep for Python. Name parts of it in [define].") from None
    parser.expect("")
    return found


def checked_name(name: object) -> str:
    """A name as formulas spell it, or a refusal if no formula could."""
    text = unicodedata.normalize("NFC", str(name))
    match = _TOKEN.fullmatch(text)
    if not (match and match.lastgroup == "name" and text.isidentifier()):
        raise InputError(f"{text!r} cannot be a name. Use letters, digits and _, and start with a letter.")
    return text


class _Parser:
    def __init__(self, text: str) -> None:
        limits.require("formula", len(text), "the number of characters in the formula")
        self.text = unicodedata.normalize("NFC", text).translate(_TYPOGRAPHY)
        for printed, typed in _TYPOGRAPHY_OF_COMPARISONS.items():
            self.text = self.text.replace(printed, typed)
        self.tokens = [_Token(m.lastgroup or "", m.group(), m.start()) for m in _TOKEN.finditer(self.text)]
        self.tokens.append(_Token("end", "", len(self.text)))
        self.at = 0
        self.depth, self.deepest = 0, limits.limit("nesting")

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> str | None:
        if self.next.text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1].text

    def expect(self, text: str) -> None:
        if self.take(text) is None:
            juxtaposed = self.next.kind in ("number", "name") or self.next.text == "("
            hint = " Write * for a product." if juxtaposed else ""
            raise self.error(repr(text) if text else "an operator", _HINTS.get(self.next.text, hint))

    def error(self, wanted: str, hint: str = "") -> InputError:
        at = self.next.position
        found = repr(self.next.text) if self.next.text else "the end"
        near = self.text[max(0, at - 30) : at + 30].strip()
        return InputError(f"expected {wanted} but found {found} at character {at + 1} of {near!r}.{hint}")

    def sum(self) -> Node:
        terms = [self.product()]
        while sign := self.take("+", "-"):
            terms.append(self.product() if sign == "+" else Node("mul", (_MINUS_ONE, self.product())))
        return Node("add", tuple(terms)) if len(terms) > 1 else terms[0]

    def product(self) -> Node:
        factors = [self.signed()]
        while sign := self.take("*", "/"):
            factors.append(self.signed() if sign == "*" else Node("pow", (self.signed(), _MINUS_ONE)))
        return Node("mul", tuple(factors)) if len(factors) > 1 else factors[0]

    def descend(self) -> None:
        self.depth += 1
        if self.depth > self.deepest:
            raise limits.past("nesting", "the depth to which the formula is nested")

    def signed(self) -> Node:
        self.descend()
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        node = self.primary()
        if self.take("^", "**"):
            node = Node("pow", (node, self.signed()))
        self.depth -= 1
        return Node("mul", (_MINUS_ONE, node)) if negative else node

    def primary(self) -> Node:
        token = self.next
        if self.take("("):
            inner = self.sum()
            self.expect(")")
            return inner
        if token.kind not in ("number", "name"):
            raise self.error("a number, a name or '('")
        self.at += 1
        if token.kind == "number":
            try:
                return Node("constant", value=exact_decimal(Decimal(token.text.lower().replace("d", "e"))))
            except InvalidOperation:
                raise limits.past("constant_digits", f"the exponent of {token.text[:40]}") from None
        if not self.take("("):
            return Node("name", value=checked_name(token.text))
        arguments = [self.condition() if token.text.lower() == "where" else self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        return Node("call", tuple(arguments), token.text)

    def condition(self) -> Node:
        return self.joined("or", lambda: self.joined("and", self.comparison))

    def joined(self, word: str, rule: Callable[[], Node]) -> Node:
        parts = [rule()]
        while self.take(word):
            parts.append(rule())
        return Node("call", tuple(parts), word) if len(parts) > 1 else parts[0]

    def comparison(self) -> Node:
        """A chain such as 0 < x < 1 is the `and` of its links."""
        if self.opens_condition():
            self.descend()
            self.expect("(")
            inner = self.condition()
            self.expect(")")
            self.depth -= 1
            return inner
        links, left = [], self.sum()
        while relation := self.take(*COMPARISONS):
            right = self.sum()
            links.append(Node("call", (left, right), relation))
            left = right
        if not links:
            hint = " The first argument of where is a condition, as in where(x > 0, 1, 0)."
            written = "==" if self.next.text == "=" else self.next.text
            raise self.error("<, <=, > or >=", _HINTS[written] if written in ("==", "!=") else hint)
        return Node("call", tuple(links), "and") if len(links) > 1 else links[0]

    def opens_condition(self) -> bool:
        """Whether a bracket is next that holds a condition, not a number: no arithmetic or comparison follows it."""
        if self.next.text != "(":
            return False
        depth = 0
        for place in range(self.at, len(self.tokens) - 1):
            depth += {"(": 1, ")": -1}.get(self.tokens[place].text, 0)
            if depth == 0:
                return self.tokens[place + 1].text in ("and", "or", ",", ")", "&", "|", "")
        return True

    def call(self, is_law: Callable[[str, str], bool]) -> Call:
        if self.next.kind != "name":
            raise self.error("a law such as Normal(0, 1)")
        call = Call(self.next.text, [], {})
        self.at += 1
        if not self.take("("):
            raise self.error("'(' and the parameters")

        def entry() -> Node | Call:
            opens_call = self.next.kind == "name" and self.tokens[self.at + 1].text == "("
            return self.call(is_law) if opens_call and is_law(call.name, self.next.text) else self.sum()

        def argument() -> Argument:
            return [entry() for _ in self.items("]")] if self.take("[") else entry()

        for _ in self.items(")"):
            if self.next.kind == "name" and self.tokens[self.at + 1].text == "=":
                key = self.next.text.lower()
                if key in call.named:
                    raise InputError(f"{key} is given twice.")
                self.at += 2
                call.named[key] = argument()
            elif call.named:
                raise self.error("name=value, as after any named parameter,")
            else:
                call.positional.append(argument())
        return call

    def items(self, closing: str) -> Iterator[None]:
        """Yield at the start of each comma-separated item, and consume the closing bracket."""
        while not self.take(closing):
            yield
            if not self.take(","):
                self.expect(closing)
                return
