"""Every tolerance is in one module, so that a reader finds all that decides a verdict there."""

import ast
from pathlib import Path

import uqverify

PACKAGE = Path(uqverify.__file__).parent
TOLERANCES = PACKAGE / "checks/core/tolerances.py"


def is_tolerance(node, source):
    """A float that has an exponent or is under 0.1, or a number for a keyword such as `rel_tol`."""
    if isinstance(node, ast.keyword):
        return (node.arg or "").endswith("tol") and isinstance(node.value, ast.Constant) and node.value.value
    if isinstance(node, ast.Constant) and isinstance(node.value, float):
        return "e" in ast.get_source_segment(source, node).lower() or 0 < node.value < 0.1
    return False


def tolerance_literals(source):
    """Their lines. A pause and a budget of work are no tolerances."""
    lines = source.split("\n")
    found = [node.lineno for node in ast.walk(ast.parse(source)) if is_tolerance(node, source)]
    return [n for n in found if not lines[n - 1].lstrip().startswith(("time.sleep(", "_WORK_"))]


def holds_parameters(path):
    """An audit's cases hold the parameters of laws, and an adapter the thresholds of its library."""
    return bool({"cases", "adapters"} & set(path.relative_to(PACKAGE).with_suffix("").parts))


def test_the_search_finds_each_kind_of_literal():
    source = "a = 1e-9\nb = x < 0.001\nc = isclose(x, y, rel_tol=0.5)\nd = 1e300\ne = 0.5 * 2\nf = '1e-9'"
    assert sorted(tolerance_literals(source)) == [1, 2, 3, 4]


def test_no_tolerance_stands_outside_their_module():
    files = [path for folder in ("checks", "conformance") for path in (PACKAGE / folder).rglob("*.py")]
    assert TOLERANCES in files
    found = [
        f"{path.relative_to(PACKAGE)}:{line}"
        for path in files
        if path != TOLERANCES and not holds_parameters(path)
        for line in tolerance_literals(path.read_text())
    ]
    assert found == []
