"""`python -m benchmarks.proofs`: the digits that the oracle proves for the field's benchmarks, and its CPU time."""

import argparse
import time
from collections.abc import Sequence
from decimal import Decimal

from benchmarks import tables
from benchmarks.measure import ROOT
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.casebook.benchmarks import compute_reference, sources

PAGE = ROOT / "docs/performance.md"
_PACKAGES = ("otbenchmark", "UQTestFuns")
_TITLES = ("Asked for", "Problems", "Proved", "Fewest digits", "Median CPU", "Most CPU", "Not proved")


def proved_digits(value: Value) -> int:
    """A certified zero counts the decimals to which it is zero."""
    if value.kind == "exact":
        return DIGITS
    if value.kind != "certified" or value.decimal is None:
        return 0
    if value.decimal == "0":
        return min(DIGITS, -Decimal(value.error).adjusted() - 1) if value.error else DIGITS
    return len(Decimal(value.decimal).as_tuple().digits)


def _row(title: str, names: Sequence[str]) -> str:
    digits, seconds = {}, {}
    for name in names:
        start = time.process_time()
        digits[name] = min(map(proved_digits, compute_reference(name).values()))
        seconds[name] = time.process_time() - start
        print(f"{name}: {digits[name]} digits in {tables.duration(seconds[name])}", flush=True)
    proved = sorted((name for name in names if digits[name]), key=seconds.__getitem__)
    fewest, median, slowest = min(proved, key=digits.__getitem__), proved[len(proved) // 2], proved[-1]
    cells = [
        title,
        str(len(names)),
        str(len(proved)),
        str(DIGITS) if digits[fewest] == DIGITS else f"{digits[fewest]} (`{fewest}`)",
        tables.duration(seconds[median]),
        f"{tables.duration(seconds[slowest])} (`{slowest}`)",
        ", ".join(f"`{name}`" for name in names if not digits[name]),
    ]
    return tables.line(cells)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.proofs", description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the table in docs/performance.md")
    options = parser.parse_args(arguments)
    field = {name: entry for name, entry in sources().items() if any(p in entry["source"] for p in _PACKAGES)}
    failures = [name for name, entry in field.items() if entry.get("failure")]
    others = [name for name in field if name not in failures]
    rows = [_row("A failure probability", failures), _row("Four moments and all Sobol indices", others)]
    table = "\n".join([tables.head(_TITLES), *rows])
    print(f"\n{table}")
    if options.write:
        PAGE.write_text(tables.rewritten(PAGE.read_text(), "proofs", table))


if __name__ == "__main__":
    main()
