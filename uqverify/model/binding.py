"""Give the names in a formula their meanings, and work out its constant parts exactly."""

from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy

from uqverify import limits
from uqverify.arithmetic.balls import Expr
from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.special import is_hard_root
from uqverify.errors import InputError, unknown
from uqverify.model.constants import exact_number, exp, power, require_real
from uqverify.model.formula import Node, fold, names
from uqverify.model.parser import parse_formula

FUNCTIONS = {
    name: getattr(sympy, name)
    for name in ("sqrt", "log", "sin", "cos", "tan", "asin", "acos", "atan", "sinh", "cosh", "tanh")
} | {"abs": sympy.Abs, "exp": exp}
_SYNONYMS = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_NOT_NUMBERS = {"inf": sympy.oo, "infinity": sympy.oo, "oo": sympy.oo, "nan": sympy.nan}
BUILT_IN = {"pi": Node("constant", value=sympy.pi)}

Scope = Mapping[str, Node]


def constant(expr: Expr) -> Node:
    return Node("constant", value=expr)


def to_formula(source: Any) -> Node:
    """The unbound graph of a text, a number or a SymPy expression."""
    if isinstance(source, str):
        return parse_formula(source)
    expr = exact_number(source)
    if expr.is_Symbol:
        return Node("name", value=expr.name)
    if not expr.free_symbols:
        return constant(require_real(expr, formula_text(expr)))
    args = tuple(map(to_formula, expr.args))
    if expr.is_Add:
        return Node("add", args)
    if expr.is_Mul:
        return Node("mul", args)
    if expr.is_Pow:
        return Node("pow", args)
    return Node("call", args, expr.func.__name__)


def bind(formula: Node, scope: Scope) -> Node:
    """Replace each name by its entry in `scope`. What is left as a name is an input."""

    def apply(node: Node, args: list[Node]) -> Node:
        if node.op == "constant":
            return node
        if node.op == "name":
            if node.value not in scope:
                raise unknown("name", node.value, scope)
            return scope[node.value]
        name = _function_name(node.value, len(args)) if node.op == "call" else None
        if all(arg.op == "constant" for arg in args):
            return constant(_evaluate(node.op, name, [arg.value for arg in args]))
        return Node(node.op, tuple(args), name)

    return fold(formula, apply)


def _function_name(written: str, arguments: int) -> str:
    name = _SYNONYMS.get(written.lower(), written.lower())
    if name not in FUNCTIONS or arguments != 1:
        raise InputError(f"{unknown('function', written, FUNCTIONS)} For a product, write {written}*(...).")
    return name


def _evaluate(op: str, function: str | None, args: list[Expr]) -> Expr:
    """An operation on constants, refused if it is too large or its result is not real."""
    # SymPy deduces much about a function's argument.
    size = (1000 if function else 100) * sum(map(_written_size, args))
    limits.require("formula", size, "the weighted size of a constant, written out")
    if function == "sqrt" and is_hard_root(args[0], 2):
        return power(args[0], sympy.S.Half)
    if function:
        return require_real(FUNCTIONS[function](*args), lambda: f"{function}({formula_text(args[0])})")
    operation = {"add": sympy.Add, "mul": sympy.Mul, "pow": power}[op]
    return require_real(operation(*args), "a constant")


@lru_cache(maxsize=4096)
def _written_size(expr: Expr) -> int:
    """A chain of definitions can double it at each link, and SymPy walks every copy."""
    return sum(1 + _written_size(arg) for arg in expr.args)


def parameter(source: Any, scope: Scope = BUILT_IN) -> Expr:
    """The exact value of a law's parameter. Names that `scope` lacks are symbols; `inf` may stand alone."""
    if not isinstance(source, str | Node):
        expr = exact_number(source)
        return expr if expr in (sympy.oo, -sympy.oo, sympy.nan) else require_real(expr, formula_text(expr))
    formula = source if isinstance(source, Node) else parse_formula(source)
    free = [name for name in names(formula) if name not in scope]
    symbols = {name: constant(sympy.Symbol(name)) for name in free}
    bound = bind(formula, {**scope, **symbols} if free else scope)
    if bound.op != "constant":
        raise InputError(f"a constant is needed here, but this depends on the input {names(bound)[0]}.")
    special = {
        sympy.Symbol(name): _NOT_NUMBERS[name.lower()] for name in free if name.lower() in _NOT_NUMBERS
    }
    return bound.value.xreplace(special)
