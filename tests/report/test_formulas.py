"""A typeset formula must read as what was typed."""

import ast
from xml.etree import ElementTree

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from uqverify.report.document import Document, Formula, Paragraph
from uqverify.report.render.html import html_text
from uqverify.report.render.mathml import mathml

OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
}


def read_aloud(node):
    """MathML as a reader takes it: as flat text, in which only visible brackets, bars and raised places group."""
    parts = [*map(read_aloud, node)]
    match node.tag:
        case "mi" | "mn":
            return node.text
        case "mo":
            return {"\N{MINUS SIGN}": "-", "\N{DOT OPERATOR}": "*"}.get(node.text, node.text)
        case "mspace":
            return "*"
        case "msub":
            return "".join(parts)
        case "mfrac":
            return f"(({parts[0]})/({parts[1]}))"
        case "msup" | "msubsup":
            return f"{''.join(parts[:-1])}**({parts[-1]})"
        case "msqrt":
            return f"sqrt({parts[0]})"
    return "".join(parts)


def _combined(parts):
    joined = st.tuples(parts, st.sampled_from(["+", "-", "*", "/", "**", "*-", "--"]), parts).map("".join)
    return joined | st.builds(
        str.format, st.sampled_from(["({})", "-{}", "sqrt({})", "sin({})", "({})**-1"]), parts
    )


def value_of(text):
    """By Python's own parser."""

    def walk(node):
        match node:
            case ast.Constant(number):
                return np.float64(number)
            case ast.Name(name):
                return np.float64({"a": 0.7, "x1": 1.3}[name])
            case ast.Call(function, [argument]):
                return getattr(np, function.id)(walk(argument))
            case ast.UnaryOp(ast.USub(), operand):
                return -walk(operand)
        return OPERATORS[type(node.op)](walk(node.left), walk(node.right))

    with np.errstate(all="ignore"):
        return walk(ast.parse(text, mode="eval").body)


@settings(max_examples=300)
@given(st.recursive(st.sampled_from(["a", "x1", "1", "2", "0.5"]), _combined, max_leaves=7))
def test_a_typeset_formula_means_what_was_typed(text):
    shown = read_aloud(ElementTree.fromstring(f"<p>{mathml(Formula(text))}</p>".replace("<wbr>", "")))
    assert value_of(shown) == pytest.approx(value_of(text), nan_ok=True)


def test_what_is_no_formula_stays_text():
    assert "<code>&lt;b&gt;x&lt;/b&gt;</code>" in html_text(Document("", [Paragraph(Formula("<b>x</b>"))]))
