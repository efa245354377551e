"""Every tolerance is in one module, so that a reader finds all that decides a verdict there."""

import ast
from pathlib import Path

import uqverify

PACKAGE = Path(uqverify.__file__).parent
TOLERANCES = PACKAGE / "checks/core/tolerances.py"


def tolerance_literals(source):
    """Floats that have an exponent or are under 0.1, and the keywords by which libraries take a tolerance."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Constant) and isinstance(node.value, float):
            if "e" in ast.get_source_segment(source, node).lower() or 0 < node.value < 0.1:
                yield node.lineno
        is_keyword = isinstance(node, ast.keyword) and (node.arg or "").endswith("tol")
        if is_keyword and isinstance(node.value, ast.Constant) and node.value.value:
            yield node.lineno


def test_the_search_finds_each_kind_of_literal():
    source = "a = 1e-9\nb = x < 0.001\nc = isclose(x, y, rel_tol=0.5)\nd = 1e300\ne = 0.5 * 2\nf = '1e-9'"
    assert sorted(tolerance_literals(source)) == [1, 2, 3, 4]


def test_no_tolerance_stands_outside_their_module():
    files = [path for folder in ("checks", "conformance") for path in (PACKAGE / folder).rglob("*.py")]
    assert TOLERANCES in files
    found = [
        f"{path.relative_to(PACKAGE)}:{line}"
        for path in files
        if path != TOLERANCES
        for line in tolerance_literals(path.read_text())
    ]
    assert found == []
