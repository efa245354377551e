"""The casebook's problems as benchmarks: each with its source, its published values and its reference values.

The references are the oracle's. They are stored for quick use, and `python -m tools.references` makes them anew.
"""

import json
import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import Any

from uqverify.arithmetic.value import Value
from uqverify.casebook.problems import DATA, casebook_problem, known_name, names
from uqverify.casebook.published import PublishedValue, compare_published
from uqverify.errors import unknown
from uqverify.exact.sobol import KINDS
from uqverify.exact.truth import exact_cdf, exact_moments, exact_sobol
from uqverify.files.dakota_driver import dakota_driver
from uqverify.files.model_source import c_source, fortran_source, python_source
from uqverify.model.problem import Problem

REFERENCES = DATA / "benchmarks" / "references.json"
TAGS = ("smooth", "kink", "high-dimension", "rare-event", "system")
_EXPORTS = {"c": c_source, "fortran": fortran_source, "python": python_source, "dakota": dakota_driver}


@dataclass(frozen=True)
class Benchmark:
    """A problem of the casebook, with the answers to expect of any code.

    Parameters
    ----------
    name : str
        As `uqverify cases` lists it.
    problem : Problem
        The response and its inputs.
    source : str
        Where the problem and its published values come from.
    tags : tuple of str
        What it tests: "smooth", "kink", "high-dimension", "rare-event" or "system".
    reference : dict
        The true `Value` of each quantity: "failure_probability", which is P(f <= 0); or else "mean", "variance",
        and Sobol indices such as "sobol.x1.first" and "sobol.x1.total".
    published : dict
        For those of the quantities that the source gives: its `value`, with its `standing` and the `reason`.
    """

    name: str
    problem: Problem
    source: str
    tags: tuple[str, ...]
    reference: Mapping[str, Value] = field(repr=False)
    published: Mapping[str, PublishedValue] = field(repr=False)

    def source_code(self, language: str) -> str:
        """The response as a function for another code to call, headed by its inputs and reference values.

        Parameters
        ----------
        language : {"c", "fortran", "python", "dakota"}
            The last is a Python script that serves as an analysis driver, and prints an input file for Dakota.

        Returns
        -------
        str
        """
        if language not in _EXPORTS:
            raise unknown("language", language, _EXPORTS)
        notes = [f"Source: {self.source}."]
        notes += [
            f"{quantity}: {value}"
            for quantity, value in self.reference.items()
            if not quantity.startswith("sobol")
        ]
        if "failure_probability" in self.reference:
            notes.append("Failure is f <= 0.")
        return _EXPORTS[language](self.problem, self.name.replace("-", "_"), notes)


def benchmark(name: str) -> Benchmark:
    """A problem of the casebook, with its stored reference values and those that its source publishes.

    Parameters
    ----------
    name : str
        One that `uqverify cases` lists.

    Returns
    -------
    Benchmark

    Examples
    --------
    >>> case = benchmark("rp77")
    >>> print(case.reference["failure_probability"])
    2.6908439521986199e-7 (certified)
    >>> case.published["failure_probability"].standing
    'erratum'
    """
    name = known_name(name)
    entry, problem = sources()[name], casebook_problem(name)
    reference = {quantity: Value.from_json(stored) for quantity, stored in stored_references()[name].items()}
    published = {
        quantity: compare_published(
            quantity, value, reference[quantity], entry.get("samples"), entry.get("computed", False)
        )
        for quantity, value in _published_values(entry.get("published", {}), problem).items()
    }
    return Benchmark(name, problem, entry["source"], tuple(entry["tags"]), reference, published)


def tagged(tags: Iterable[str]) -> list[str]:
    """The names of the problems that have all these tags."""
    wanted = {tag.lower().replace(" ", "-") for tag in tags}
    if strangers := wanted.difference(TAGS):
        raise unknown("tag", min(strangers), TAGS)
    return [name for name in names() if wanted.issubset(sources()[name]["tags"])]


def compute_reference(name: str, effort: float = 1.0) -> dict[str, Value]:
    """The reference values, from the oracle and not from the store."""
    problem = casebook_problem(name)
    if sources()[name].get("failure"):
        return {"failure_probability": exact_cdf(problem, [0], effort=effort)[0]}
    moments = exact_moments(problem, effort=effort).values
    found = {"mean": moments["mean"], "variance": moments["variance"]}
    for x, index in exact_sobol(problem, effort=effort).items():
        found |= {f"sobol.{x}.{kind}": value for kind, value in index.values.items()}
    return found


@cache
def sources() -> dict[str, dict[str, Any]]:
    return tomllib.loads((DATA / "benchmarks" / "sources.toml").read_text("utf-8"), parse_float=Decimal)


@cache
def stored_references() -> dict[str, dict[str, dict[str, Any]]]:
    """By problem and quantity, a number as the JSON output has it."""
    stored: dict[str, dict[str, dict[str, Any]]] = json.loads(REFERENCES.read_text("utf-8"))
    return stored


def _published_values(written: Mapping[str, Any], problem: Problem) -> dict[str, Decimal]:
    values = {quantity: Decimal(value) for quantity, value in written.items() if quantity not in KINDS}
    for axis, x in enumerate(problem.names):
        values |= {f"sobol.{x}.{kind}": Decimal(written[kind][axis]) for kind in KINDS if kind in written}
    return values
