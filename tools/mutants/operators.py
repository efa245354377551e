"""The small faults that are put into a source file, one at a time."""

import ast
import copy
import hashlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import CodeType
from typing import Any

PROBE = "__reached__"

_OPERATORS: dict[type, type] = {
    **{ast.Add: ast.Sub, ast.Sub: ast.Add, ast.Mult: ast.Div, ast.Div: ast.Mult, ast.FloorDiv: ast.Mult},
    **{ast.Pow: ast.Mult, ast.Mod: ast.FloorDiv, ast.BitAnd: ast.BitOr, ast.BitOr: ast.BitAnd},
    **{ast.And: ast.Or, ast.Or: ast.And, ast.Lt: ast.LtE, ast.LtE: ast.Lt, ast.Gt: ast.GtE, ast.GtE: ast.Gt},
    **{ast.Eq: ast.NotEq, ast.NotEq: ast.Eq, ast.Is: ast.IsNot, ast.IsNot: ast.Is},
    **{ast.In: ast.NotIn, ast.NotIn: ast.In},
}
_PAIRS = [("min", "max"), ("any", "all"), ("minimum", "maximum"), ("argmin", "argmax"), ("floor", "ceil")]
_CALLS = dict(_PAIRS) | {b: a for a, b in _PAIRS}
_STATUSES = {"pass": "fail", "degraded": "pass", "fail": "pass", "error": "pass", "skipped": "pass"}
_UNTOUCHED_FIELDS = {"annotation", "returns", "decorator_list"}


@dataclass(frozen=True)
class Mutant:
    """`statement` is the line that a test must reach. `scope` is empty for code that runs on import."""

    path: str
    index: int
    line: int
    statement: int
    scope: str
    before: str
    after: str
    name: str
    """It stays the same when other statements change."""


def mutants(path: str) -> Iterator[Mutant]:
    seen: Counter[str] = Counter()
    for index, (node, new, statement, scope) in enumerate(_sites(ast.parse(Path(path).read_text()))):
        before, after = ast.unparse(node), ast.unparse(new)
        digest = hashlib.sha256(
            repr((scope, statements(path)[statement], before, after)).encode()
        ).hexdigest()
        seen[digest] += 1
        name = f"{path}#{digest[:8]}.{seen[digest]}"
        yield Mutant(path, index, node.lineno, statement, scope, before, after, name)


@cache
def statements(path: str) -> dict[int, str]:
    """Each statement by its line, without any block under it."""
    nodes = ast.walk(ast.parse(Path(path).read_text()))
    return {node.lineno: ast.unparse(node).split("\n")[0] for node in nodes if isinstance(node, ast.stmt)}


def mutated(mutant: Mutant) -> CodeType:
    tree = ast.parse(Path(mutant.path).read_text())
    old, new, *_ = list(_sites(tree))[mutant.index]

    class Swap(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            return ast.copy_location(new, old) if node is old else self.generic_visit(node)

    return _compiled(Swap().visit(tree), mutant.path)


def probed(path: str) -> CodeType:
    """The file with a call of PROBE before each statement. A tracer would slow SymPy down too."""

    class Probe(ast.NodeTransformer):
        def visit(self, node: ast.AST) -> Any:
            self.generic_visit(node)
            if not isinstance(node, ast.stmt) or isinstance(node, ast.ImportFrom):
                return node
            if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
                # Only a docstring may stand before an import from __future__.
                return node
            call = ast.Call(ast.Name(PROBE, ast.Load()), [ast.Constant(f"{path}:{node.lineno}")], [])
            return [ast.copy_location(ast.Expr(call), node), node]

    return _compiled(Probe().visit(ast.parse(Path(path).read_text())), path)


def _compiled(tree: ast.Module, path: str) -> CodeType:
    return compile(ast.fix_missing_locations(tree), Path(path).resolve(), "exec")


def _sites(node: Any, statement: int = 0, scope: str = "") -> Iterator[tuple[Any, Any, int, str]]:
    if isinstance(node, ast.Assert | ast.JoinedStr) or getattr(node, "arg", None) == "strict":
        return
    if isinstance(node, ast.Subscript) and getattr(node.value, "id", None) == "Literal":
        return
    statement = node.lineno if isinstance(node, ast.stmt) else statement
    for new in _replacements(node):
        yield node, new, statement, scope
    for field, value in ast.iter_fields(node):
        inner = scope or (node.name if isinstance(node, ast.FunctionDef) and field == "body" else "")
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST) and field not in _UNTOUCHED_FIELDS:
                if field in ("test", "ifs") and isinstance(child, ast.expr) and _is_plain_condition(child):
                    yield child, ast.UnaryOp(ast.Not(), child), statement, inner
                yield from _sites(child, statement, inner)


def _is_plain_condition(test: ast.expr) -> bool:
    """Whether no other mutant negates it."""
    if isinstance(test, ast.Compare):
        return isinstance(test.ops[0], ast.Lt | ast.LtE | ast.Gt | ast.GtE)
    return not isinstance(test, ast.UnaryOp) and getattr(test, "id", None) != "TYPE_CHECKING"


def _replacements(node: Any) -> Iterator[ast.AST]:
    match node:
        case ast.BinOp() | ast.BoolOp() | ast.AugAssign() if type(node.op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(node.op)]())
        case ast.Compare(ops=ops):
            for i, op in enumerate(ops):
                yield _with(node, ops=[*ops[:i], _OPERATORS[type(op)](), *ops[i + 1 :]])
        case ast.UnaryOp(op=ast.Not() | ast.USub() | ast.Invert()):
            yield node.operand
        case ast.Constant(value=bool(value)):
            yield ast.Constant(not value)
        case ast.Constant(value=int(value) | float(value)):
            yield ast.Constant(value + 1)
        case ast.Constant(value=str(value)) if value in _STATUSES:
            yield ast.Constant(_STATUSES[value])
        case ast.Call(func=ast.Name(id="abs") | ast.Attribute(attr="abs"), args=[argument]):
            yield argument
        case ast.Call(func=ast.Name(id=name)) if name in _CALLS:
            yield _with(node, func=_with(node.func, id=_CALLS[name]))
        case ast.Call(func=ast.Attribute(attr=name)) if name in _CALLS:
            yield _with(node, func=_with(node.func, attr=_CALLS[name]))
        case ast.Expr(value=ast.Call()) | ast.Raise() | ast.Break() | ast.Continue():
            yield ast.Pass()


def _with(node: Any, **fields: Any) -> Any:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed
