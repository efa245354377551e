"""`python -m tools.references [NAME ...]` computes the benchmarks' reference values anew, and stores them."""

import argparse
import json
from collections.abc import Mapping, Sequence

from uqverify.casebook.benchmarks import REFERENCES, compute_reference, stored_references
from uqverify.casebook.problems import names
from uqverify.report.results.fields import numbers


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.references", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="only these problems")
    asked = parser.parse_args(arguments).names
    if strangers := set(asked) - set(names()):
        parser.error(f"the casebook has no problem {min(strangers)}")
    stored = dict(stored_references()) if asked else {}
    for name in asked or names():
        reference = compute_reference(name)
        stored[name] = numbers(reference)
        print(f"{name}: {', '.join(sorted({value.kind for value in reference.values()}))}", flush=True)
    problems = [f" {json.dumps(name)}: {{\n{_lines(stored[name])}\n }}" for name in names()]
    REFERENCES.write_text("{\n" + ",\n".join(problems) + "\n}\n", "utf-8")


def _lines(values: Mapping[str, object]) -> str:
    """A line for each number, so that a change shows in a diff."""
    return ",\n".join(f"  {json.dumps(quantity)}: {json.dumps(value)}" for quantity, value in values.items())


if __name__ == "__main__":
    main()
