"""Whatever is typed as a formula or a law, the result is a meaning or a refusal."""

import ast
import operator
from contextlib import suppress
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from uqverify.errors import InputError
from uqverify.model.binding import FUNCTIONS, parameter
from uqverify.model.laws import to_law
from uqverify.model.laws.registry import built_in_families

ATOMS = ["0", "1", "2", "-1", "0.5", "1/3", "1e400", "1e-400", "1e999999999", "pi", "x", "k", "inf", "nan"]
formulas = st.recursive(
    st.sampled_from(ATOMS),
    lambda inner: (
        st.builds("({}){}({})".format, inner, st.sampled_from("+-*/^"), inner)
        | st.builds("{}({})".format, st.sampled_from(sorted(FUNCTIONS)), inner)
    ),
    max_leaves=5,
)
scraps = st.lists(
    st.sampled_from([*ATOMS, *"()[]+-*/^,=. _", "sqrt", "Normal"]) | st.characters(), max_size=8
)
numbers = st.sampled_from(ATOMS) | st.sampled_from(["1", "2", "0.5"]) | formulas


@given(formulas | scraps.map("".join))
def test_formulas(text):
    with suppress(InputError):
        assert uq.Problem(text, {"x": "Normal(0, 1)"}, symbols=["k"]).formula


@st.composite
def laws(draw):
    family = draw(st.sampled_from(built_in_families()))
    lists = st.lists(numbers, max_size=3).map(lambda items: f"[{', '.join(items)}]")
    form = draw(st.sampled_from(family.forms))
    given = [f"{name}={draw(lists if name in family.lists else numbers)}" for name in form.names]
    return f"{family.__name__}({', '.join(given[: len(given) - draw(st.sampled_from([0, 0, 0, 1, 2]))])})"


@given(laws() | scraps.map("Normal({})".format) | scraps.map("".join))
def test_laws(text):
    with suppress(InputError):
        assert repr(to_law(text)).endswith(")")


OPERATORS = {ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv}
OPERATORS[ast.Pow] = operator.pow


def as_python_reads(node):
    if isinstance(node, ast.BinOp):
        return OPERATORS[type(node.op)](as_python_reads(node.left), as_python_reads(node.right))
    return -as_python_reads(node.operand) if isinstance(node, ast.UnaryOp) else Fraction(node.value)


@given(st.lists(st.tuples(st.sampled_from("+-*/"), st.sampled_from(["2", "-3", "5**2", "-2**-2", "(7-1)"]))))
def test_precedence_is_pythons(parts):
    text = "1" + "".join(map("".join, parts))
    assert parameter(text) == as_python_reads(ast.parse(text, mode="eval").body)


@pytest.mark.parametrize(("name", "text"), [("FORMULA", "x + x + x"), ("NESTING", "((((x))))")])
def test_a_limit_is_named_and_can_be_raised(monkeypatch, name, text):
    monkeypatch.setenv(f"UQVERIFY_MAX_{name}", "4")
    with pytest.raises(InputError, match=f"UQVERIFY_MAX_{name}"):
        parameter(text)
    monkeypatch.setenv(f"UQVERIFY_MAX_{name}", "9")
    assert str(parameter(text)) in ("x", "3*x")


def test_a_constant_that_doubles_at_each_definition_is_refused():
    chain = {"a0": "pi + 1"} | {f"a{k + 1}": f"sin(a{k}) + cos(a{k})" for k in range(80)}
    with pytest.raises(InputError, match="UQVERIFY_MAX_FORMULA"):
        uq.Problem("a80*x", {"x": "Normal(0, 1)"}, define=chain)


def test_nesting_past_the_stack_is_refused(monkeypatch):
    monkeypatch.setenv("UQVERIFY_MAX_NESTING", "1e9")
    with pytest.raises(InputError, match="too deep"):
        parameter("(" * 10_000 + "1" + ")" * 10_000)
