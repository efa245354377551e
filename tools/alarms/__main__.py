"""`python -m tools.alarms`. The exit status is 1 after a false alarm or a traceback."""

import argparse
import pkgutil
import sys
import textwrap
import time
import traceback
from collections import Counter
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module
from pathlib import Path
from typing import NamedTuple

import numpy as np

from uqverify.checks.core.tolerances import FALSE_ALARM
from uqverify.errors import InputError

_OUTCOMES = ("pass", "refused", "degraded", "fail", "traceback")
_ALARMS = ("degraded", "fail", "traceback")
_SEEDS_A_BATCH = 100


class Trial(NamedTuple):
    kind: str
    seed: int
    outcome: str
    detail: str = ""


def kinds() -> list[str]:
    modules = pkgutil.iter_modules([str(Path(__file__).parent)])
    return [module.name for module in modules if not module.name.startswith("_")]


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.alarms", description=__doc__)
    parser.add_argument("--count", type=int, default=10_000, help="correct samples of each kind")
    parser.add_argument("--kind", choices=kinds(), action="append", help="by default, all")
    parser.add_argument("--seed", type=int, default=0, help="the first sample's seed; the others follow it")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    options = parser.parse_args(arguments)
    if min(options.count, options.jobs) < 1 or options.seed < 0:
        parser.error("--count and --jobs must be at least 1, and --seed must not be negative")
    return options


def _run(kind: str, seed: int) -> Trial:
    try:
        verdict = import_module(f"tools.alarms.{kind}").trial(np.random.default_rng(seed))
    except InputError as error:
        return Trial(kind, seed, "refused", str(error))
    except Exception:
        return Trial(kind, seed, "traceback", traceback.format_exc())
    return Trial(kind, seed, verdict.status, repr(verdict))


def _trials(kind: str, seeds: range, jobs: int) -> Iterator[Trial]:
    if jobs == 1:
        yield from (_run(kind, seed) for seed in seeds)
        return
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(_run, [kind] * len(seeds), seeds, chunksize=_SEEDS_A_BATCH)


def main(arguments: Sequence[str] | None = None) -> int:
    options, started = _options(arguments), time.perf_counter()
    seeds = range(options.seed, options.seed + options.count)
    tallies = {kind: Counter[str]() for kind in options.kind or kinds()}
    for kind, tally in tallies.items():
        for trial in _trials(kind, seeds, options.jobs):
            tally[trial.outcome] += 1
            if trial.outcome in _ALARMS:
                print(f"False alarm: python -m tools.alarms --kind {kind} --seed {trial.seed} --count 1")
                print(textwrap.indent(trial.detail, "    "), flush=True)
    print(f"\n{'':<14}" + "".join(f"{outcome:>11}" for outcome in _OUTCOMES))
    for kind, tally in tallies.items():
        print(f"{kind:<14}" + "".join(f"{tally[outcome]:>11,}" for outcome in _OUTCOMES))
    alarms = sum(tally[outcome] for tally in tallies.values() for outcome in _ALARMS)
    allowed = FALSE_ALARM * options.count * len(tallies)
    print(f"\n{alarms:,} false alarm(s). The stated rate, {FALSE_ALARM:g}, allows {allowed:.2g} on average.")
    print(f"{time.perf_counter() - started:,.0f} s with {options.jobs} job(s), from the seed {options.seed}.")
    return int(alarms > 0)


if __name__ == "__main__":
    sys.exit(main())
