"""Hypothesis draws further requests, and shrinks those that fail."""

import random
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis import strategies as st
from hypothesis.errors import NoSuchExample, Unsatisfiable

from uqverify.checks.core.verdict import FAULTS, SEVERITY, Status, worst
from uqverify.checks.protocol.requests import Request, audited_families, specs_of
from uqverify.conformance.cases import Case, key
from uqverify.conformance.tasks import TASKS

Try = Callable[[Request], Case]

_THOROUGH, _ROUNDS, _SHRINKS, _FEWEST = 10, 3, 40, 5


def _find(
    task: str, families: Sequence[str], seed: int, examples: int, fails: Callable[[Request], bool]
) -> Request | None:
    strategy: st.SearchStrategy[Request] = TASKS[task].searched(families).map(lambda r: {"task": task} | r)
    chosen = settings(
        settings.get_profile("default"),
        max_examples=examples,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    with suppress(NoSuchExample, Unsatisfiable), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return find(strategy, fails, settings=chosen, random=random.Random(f"{seed} {task}"))
    return None


def _examples(task: str, thorough: bool, families: Sequence[str]) -> int:
    share = min(1, len(families) / 3)
    return max(_FEWEST, int(TASKS[task].examples * share)) * (_THOROUGH if thorough else 1)


def drawn(task: str, families: Sequence[str], seed: int, thorough: bool) -> list[Request]:
    """What the search would ask of a subject that never fails."""
    found: dict[str, Request] = {}
    usable = [family for family in families if family in audited_families()]
    if usable:
        _find(
            task, usable, seed, _examples(task, thorough, usable), lambda r: not found.setdefault(key(r), r)
        )
    return list(found.values())


def search(task: str, known: Sequence[Case], attempt: Try, seed: int, thorough: bool) -> list[Case]:
    """Look for something worse than `known` shows, in the families that the subject answers and does not fail."""
    level = {
        family: worst(c.outcome.status for c in known if c.family == family) for family in audited_families()
    }
    families = [family for family, status in level.items() if status in ("pass", "degraded")]
    seen: dict[str, Case] = {}
    kept: list[Case] = []
    for _ in range(_ROUNDS):
        hunt = _Hunt(attempt, level, seen)
        with suppress(_Enough):
            if families:
                _find(task, families, seed, _examples(task, thorough, families), hunt.fails)
        if not hunt.found:
            break
        kept.append(min(hunt.found, key=lambda case: case.size))
        involved = {given["family"] for given in specs_of(kept[-1].request)}
        families = [family for family in families if family not in involved]
    # The failures on the way to a smallest one say nothing more.
    return kept + [case for case in seen.values() if case.outcome.status not in FAULTS]


class _Enough(BaseException):
    """Ends the shrinking. Hypothesis would take an `Exception` for a failure."""


@dataclass
class _Hunt:
    """Replies are remembered, since Hypothesis needs the same answer twice and a subject may have state."""

    attempt: Try
    level: dict[str, Status]
    seen: dict[str, Case]
    found: list[Case] = field(default_factory=list)
    shrinks: int = 0

    def fails(self, request: Request) -> bool:
        if key(request) not in self.seen:
            self.shrinks += bool(self.found)
            if self.shrinks > _SHRINKS:
                raise _Enough
            self.seen[key(request)] = self.attempt(request)
        case = self.seen[key(request)]
        # A mixture is no worse if one of its families is as bad alone.
        usual = worst(self.level[given["family"]] for given in specs_of(request))
        worse = SEVERITY.index(case.outcome.status) > SEVERITY.index(usual)
        self.found += [case] * worse
        return worse


def smallest_size(case: Case, known: Sequence[Case], attempt: Try) -> Case:
    """Bisect the nodes or the order, between a failure and the largest case below it that is not like it."""
    name = "nodes" if "nodes" in case.request else "order"
    if not isinstance(size := case.request.get(name), int) or case.request.keys() & {"rule", "inputs"}:
        return case
    same = (c.request[name] for c in known if c.request | {name: size} == case.request)
    low = max((other for other in same if other < size), default=0)
    while case.request[name] - low > 1:
        middle = attempt(case.request | {name: (low + case.request[name]) // 2})
        if (middle.outcome.status, middle.outcome.symptom) == (case.outcome.status, case.outcome.symptom):
            case = middle
        else:
            low = middle.request[name]
    return case
