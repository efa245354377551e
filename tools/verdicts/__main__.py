"""`python -m tools.verdicts`. The exit status is 1 after a false alarm, a traceback or a fault that passed."""

import argparse
import sys
import textwrap
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor

from tools.verdicts import SUBJECTS
from tools.verdicts.cases import PRINTINGS, Outcome, Tally, outcomes

Batch = tuple[str, bool, range]
"""A subject, whether faults are planted, and the seeds."""


def _options(arguments: Sequence[str] | None) -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m tools.verdicts", description=__doc__)
    parser.add_argument("--count", type=int, default=100_000, help="correct cases, shared among the kinds")
    parser.add_argument("--faults", type=int, help="faulty cases, likewise; by default a twentieth as many")
    parser.add_argument("--kind", choices=SUBJECTS, action="append", help="by default, all")
    parser.add_argument("--seed", type=int, default=0, help="the first case's seed; the others follow it")
    parser.add_argument("--jobs", type=int, default=1, help="processes")
    parser.add_argument("--unnamed", action="store_true", help="also show each fault that was not named")
    options = parser.parse_args(arguments)
    options.kind = list(dict.fromkeys(options.kind or SUBJECTS))
    if options.faults is None:
        options.faults = options.count // 20
    if min(options.count, options.faults, options.seed) < 0 or options.jobs < 1:
        parser.error("--count, --faults and --seed must not be negative, and --jobs must be at least 1")
    return options


def _batches(options: argparse.Namespace) -> Iterator[Batch]:
    for faulty, total in ((False, options.count), (True, options.faults)):
        for place, subject in enumerate(options.kind):
            share = len(range(place, total, len(options.kind)))
            end = options.seed + share
            for start in range(options.seed, end, PRINTINGS):
                yield subject, faulty, range(start, min(start + PRINTINGS, end))


def _run(batch: Batch) -> list[Outcome]:
    return outcomes(*batch)


def _results(batches: list[Batch], jobs: int) -> Iterator[list[Outcome]]:
    if jobs == 1:
        yield from map(_run, batches)
        return
    with ProcessPoolExecutor(jobs) as pool:
        yield from pool.map(_run, batches)


def _is_grave(outcome: Outcome) -> bool:
    if outcome.fault:
        return outcome.status in ("pass", "traceback")
    return not outcome.as_it_should_be


def _show(subject: str, outcome: Outcome) -> None:
    title = f"Not named ({outcome.fault})" if outcome.fault else "False alarm"
    counts = "--count 0 --faults 1 --unnamed" if outcome.fault else "--count 1"
    print(f"{title}: python -m tools.verdicts --kind {subject} --seed {outcome.seed} {counts}")
    print(textwrap.indent(outcome.detail, "    "), flush=True)


def _summarise(tallies: dict[str, Tally]) -> None:
    print(f"\n{'correct':<12}{'cases':>9}{'distinct problems':>19}{'false alarms':>14}")
    for subject, tally in tallies.items():
        print(f"{subject:<12}{tally.correct:>9,}{len(tally.problems):>19,}{len(tally.false_alarms):>14,}")
    short = sum(tally.short for tally in tallies.values())
    degraded = sum(tally.short_not_passed for tally in tallies.values())
    print(f"{short:,} cases show under four digits. Of those {degraded:,} are degraded or refused for that.")
    print(f"\n{'planted':<44}{'cases':>7}{'rightly named':>15}{'passed':>8}")
    for subject, tally in tallies.items():
        rows = [(kind, n, tally.named[kind], tally.passed[kind]) for kind, n in sorted(tally.planted.items())]
        if rows:
            rows.append(("all", tally.planted.total(), tally.named.total(), tally.passed.total()))
        for kind, planted, named, passed in rows:
            print(f"{subject + ': ' + kind:<44}{planted:>7,}{named / planted:>15.1%}{passed:>8,}")


def main(arguments: Sequence[str] | None = None) -> int:
    options, started = _options(arguments), time.perf_counter()
    batches = list(_batches(options))
    tallies = {subject: Tally() for subject in options.kind}
    grave = False
    for (subject, _, _), found in zip(batches, _results(batches, options.jobs), strict=True):
        for outcome in found:
            tallies[subject].add(outcome)
            grave = grave or _is_grave(outcome)
            if _is_grave(outcome) or (options.unnamed and not outcome.as_it_should_be):
                _show(subject, outcome)
    _summarise(tallies)
    print(
        f"\n{time.perf_counter() - started:,.0f} s with {options.jobs} job(s), from the seed {options.seed}."
    )
    return int(grave)


if __name__ == "__main__":
    sys.exit(main())
