"""`python -m benchmarks.scoreboard`: correct digits against model runs. It needs chaospy, OpenTURNS and SALib."""

import argparse
import math
import statistics
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any

import numpy as np

import uqverify as uq
from benchmarks import tables
from benchmarks.measure import ROOT
from benchmarks.scoreboard import methods
from uqverify.casebook.benchmarks import Benchmark

PAGE = ROOT / "docs/scoreboard.md"
BUDGETS = (100, 1_000, 10_000)
_SEEDS = (1, 2, 3)
_MOST_DIGITS = 15.0
_INTEGRANDS = ("ishigami", "franke-1", "genz-corner-peak", "otl-circuit", "sobol-g")
BOARDS = {
    "variance": (methods.VARIANCE, _INTEGRANDS),
    "sobol": (methods.INDICES, _INTEGRANDS),
    "failure_probability": (methods.PROBABILITY, ("r-s", "rp22", "rp75", "rp107", "four-branch-7")),
}


def correct_digits(quantity: str, case: Benchmark, result: Any) -> float:
    """-log10 of the relative error; for Sobol indices, of the largest absolute error."""
    if quantity == "sobol":
        names = [f"sobol.{x}.{kind}" for kind in ("first", "total") for x in case.problem.names]
        error = float(np.max(abs(np.array(result) - [float(case.reference[name]) for name in names])))
    else:
        error = abs(result / float(case.reference[quantity]) - 1)
    if not error < 1:
        return 0.0
    return min(-math.log10(error), _MOST_DIGITS) if error else _MOST_DIGITS


def score(quantity: str, case: Benchmark, method: methods.Method, budget: int) -> tuple[float, int] | None:
    """The digits, and the runs as the model counted them. Those of a random method are medians over the seeds."""
    function = case.problem.function
    digits: list[float] = []
    runs: list[int] = []

    def model(*columns: Any) -> Any:
        runs[-1] += np.size(columns[0])
        return function(*columns)

    for seed in _SEEDS if method.is_random else _SEEDS[:1]:
        runs.append(0)
        if (result := method.run(case.problem, model, budget, seed)) is None:
            return None
        digits.append(correct_digits(quantity, case, result))
    return statistics.median(digits), statistics.median_low(runs)


def board(quantity: str) -> str:
    contenders, names = BOARDS[quantity]
    lines = [tables.head(["Library", "Setting", *(f"`{name}`" for name in names)])]
    for method in contenders:
        cells = []
        for case in map(uq.benchmark, names):
            scores = dict.fromkeys(
                filter(None, (score(quantity, case, method, budget) for budget in BUDGETS))
            )
            cells.append("<br>".join(f"{digits:.1f} ({runs:,})" for digits, runs in scores))
        lines.append(tables.line([method.library, method.setting, *cells]))
        print(lines[-1], flush=True)
    return "\n".join(lines)


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.scoreboard", description=__doc__)
    parser.add_argument("--write", action="store_true", help="put the tables in docs/scoreboard.md")
    is_written = parser.parse_args(arguments).write
    versions = ", ".join(f"{name} {version(name)}" for name in ("uqverify", "openturns", "chaospy", "SALib"))
    page = tables.rewritten(PAGE.read_text(), "versions", f"The versions are {versions}.")
    for quantity in BOARDS:
        page = tables.rewritten(page, quantity, board(quantity))
    if is_written:
        PAGE.write_text(page)


if __name__ == "__main__":
    main()
