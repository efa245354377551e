"""A case, the judging of it, and the tally of many."""

import importlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from tempfile import NamedTemporaryFile

from uqverify.checks.core.verdict import Judged
from uqverify.errors import InputError

PRINTINGS = 50
"""Consecutive seeds share a problem, `seed // PRINTINGS`, since its reference values are slow to compute."""


@dataclass(frozen=True)
class Case:
    """A result to be judged.

    Attributes
    ----------
    problem
        Names the problem. Cases with the same name count as one problem.
    shown
        What is judged, in enough detail to repeat it by hand.
    judge
        Runs the check.
    short
        A correct result with under four digits. It may be `degraded`, or refused for that, but must not fail.
    fault
        The kind of fault that was planted, or None for a correct result.
    is_named
        Whether a verdict names that fault rightly.
    """

    problem: str
    shown: str
    judge: Callable[[], Judged]
    short: bool = False
    fault: str | None = None
    is_named: Callable[[Judged], bool] = lambda verdict: False


def has_cause(code: str, words: str = "") -> Callable[[Judged], bool]:
    """For `Case.is_named`: some cause has this code, and these words in its message."""
    return lambda verdict: any(cause.code == code and words in cause.message for cause in verdict.causes)


@contextmanager
def saved(text: str, name: str = "table.txt") -> Iterator[Path]:
    """A temporary file with this text."""
    with NamedTemporaryFile(suffix=f"-{name}") as file:
        path = Path(file.name)
        path.write_text(text, encoding="utf-8")
        yield path


@dataclass(frozen=True)
class Outcome:
    """`status` is the verdict's, or `refusal` or `traceback`. `detail` is kept only if it is not as it should be."""

    seed: int
    problem: str
    fault: str | None
    short: bool
    status: str
    as_it_should_be: bool
    detail: str


def _blames_the_digits(status: str, said: str) -> bool:
    return status == "degraded" or (status == "refusal" and "digits are too few" in said)


def judged(case: Case, seed: int = 0) -> Outcome:
    named = False
    try:
        verdict = case.judge()
    except InputError as error:
        status, said = "refusal", str(error)
    except Exception as error:
        status, said = "traceback", repr(error)
    else:
        status, named = verdict.status, case.is_named(verdict)
        said = " ".join(f"[{cause.code}] {cause.message}" for cause in verdict.causes)
    good = status == "pass" or (case.short and _blames_the_digits(status, said))
    if case.fault:
        good = named and status != "pass"
    detail = "" if good else f"{case.problem}\n{case.shown}\n{status}: {said}"
    return Outcome(seed, case.problem, case.fault, case.short, status, good, detail)


def outcomes(subject: str, faulty: bool, seeds: Iterable[int]) -> list[Outcome]:
    module = importlib.import_module(f"{__package__}.{subject}")
    generate = module.faulty if faulty else module.correct
    return [judged(generate(seed), seed) for seed in seeds]


@dataclass
class Tally:
    """The outcomes of one subject. The counters of faults are by kind."""

    correct: int = 0
    short: int = 0
    short_not_passed: int = 0
    problems: set[str] = field(default_factory=set)
    false_alarms: list[Outcome] = field(default_factory=list)
    planted: Counter[str] = field(default_factory=Counter)
    named: Counter[str] = field(default_factory=Counter)
    passed: Counter[str] = field(default_factory=Counter)
    unnamed: list[Outcome] = field(default_factory=list)

    def add(self, outcome: Outcome) -> None:
        if outcome.fault:
            self.planted[outcome.fault] += 1
            self.named[outcome.fault] += outcome.as_it_should_be
            self.passed[outcome.fault] += outcome.status == "pass"
            if not outcome.as_it_should_be:
                self.unnamed.append(outcome)
            return
        self.correct += 1
        self.short += outcome.short
        self.short_not_passed += outcome.short and outcome.as_it_should_be and outcome.status != "pass"
        self.problems.add(outcome.problem)
        if not outcome.as_it_should_be:
            self.false_alarms.append(outcome)
