"""`python -m tools.coverage`. It exits with 1 if under 99% are covered, or a miss is over ten errors."""

import argparse
import math
import statistics
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from functools import partial

from tools.coverage.cases import KINDS
from tools.coverage.trials import Trial, trial

LEAST_COVERED, WORST_RATIO = 0.99, 10


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.coverage", description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="problems, shared among the kinds")
    parser.add_argument("--seed", type=int, default=0, help="the first problem's seed; the others follow it")
    parser.add_argument("--kind", choices=KINDS, action="append", help="by default, all")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--verbose", action="store_true", help="show every problem, and not only the misses")
    options = parser.parse_args(arguments)
    if options.seed < 0 or min(options.count, options.jobs) < 1:
        parser.error("--seed must not be negative, and --count and --jobs must be at least 1")
    return options


def _row(name: str, trials: Sequence[Trial]) -> str:
    given = [t for t in trials if not math.isnan(t.ratio)]
    row = f"{name:21}{len(trials):9}{1 - len(given) / len(trials):11.1%}"
    if given:
        row += f"{statistics.mean(t.ratio <= 1 for t in given):9.1%}{max(t.ratio for t in given):12.2g}"
        row += f"{statistics.median(t.relative_error for t in given):16.1e}"
    return f"{row:78}{sum(t.seconds for t in trials):8.0f}"


def main(arguments: Sequence[str] | None = None) -> int:
    options = _options(arguments)
    kinds = list(dict.fromkeys(options.kind or KINDS))
    seeds, trials = range(options.seed, options.seed + options.count), []
    with ProcessPoolExecutor(options.jobs) as pool:
        run = map if options.jobs == 1 else pool.map
        for found in filter(None, run(partial(trial, kinds=kinds), seeds)):
            trials.append(found)
            if options.verbose or found.ratio > 1:
                print(f"seed {found.seed}, miss/error {found.ratio:.2g}: {found.description}", flush=True)
    if len(trials) < len(seeds):
        print(f"{len(seeds) - len(trials)} seeds gave no problem whose truth is proved, and are left out.")
    ratios = [t.ratio for t in trials if not math.isnan(t.ratio)]
    if not ratios:
        print("Nothing was estimated.")
        return 1
    print(f"{'':21} problems  undefined  covered  miss/error  relative error   CPU s")
    print(f"{'':50}{'(worst)':>12}{'(median)':>16}")
    for kind in kinds:
        if own := [t for t in trials if t.kind == kind]:
            print(_row(kind, own))
    print(_row("all", trials))
    return int(statistics.mean(ratio <= 1 for ratio in ratios) < LEAST_COVERED or max(ratios) > WORST_RATIO)


if __name__ == "__main__":
    sys.exit(main())
