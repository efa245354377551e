"""The search beyond the fixed requests: Hypothesis draws requests, and shrinks those that fail."""

import random
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from hypothesis import HealthCheck, Phase, Verbosity, find, settings
from hypothesis.errors import NoSuchExample, Unsatisfiable

from uqverify.checks.core.verdict import FAULTS, SEVERITY, Status, worst
from uqverify.checks.protocol.requests import Request, audited_families, specs_of
from uqverify.checks.quantities import audit_tasks
from uqverify.conformance.cases import Attempt, Case, request_key

_FEWEST_DRAWS = 5
_THOROUGH_FACTOR = 10
_MOST_ROUNDS = 3
_MOST_SHRINKS = 40


def search(task: str, known: Sequence[Case], attempt: Attempt, seed: int, thorough: bool) -> list[Case]:
    """Further cases of a task, in the families that the subject answers and has not failed in `known`.

    Each round looks for one case that is worse than its families were, and then leaves those families out.
    """
    status_of = {
        family: worst(case.status for case in known if case.family == family) for family in audited_families()
    }
    families = [family for family, status in status_of.items() if status in ("pass", "degraded")]
    seen: dict[str, Case] = {}
    smallest_failures = []
    for _ in range(_MOST_ROUNDS):
        round_ = _Round(attempt, status_of, seen)
        with suppress(_StopShrinking):
            _draw_until(round_.is_worse, task, families, seed, thorough)
        if not round_.failures:
            break
        smallest = min(round_.failures, key=lambda case: case.size)
        smallest_failures.append(smallest)
        involved = {law["family"] for law in specs_of(smallest.request)}
        families = [family for family in families if family not in involved]
    # The failures on the way to a smallest one say nothing more.
    return smallest_failures + [case for case in seen.values() if case.status not in FAULTS]


def drawn(task: str, families: Sequence[str], seed: int, thorough: bool) -> list[Request]:
    """The requests that the search would put to a subject that never fails."""
    requests: dict[str, Request] = {}

    def never_fails(request: Request) -> bool:
        requests.setdefault(request_key(request), request)
        return False

    _draw_until(
        never_fails, task, [family for family in families if family in audited_families()], seed, thorough
    )
    return list(requests.values())


def _draw_until(
    fails: Callable[[Request], bool], task: str, families: Sequence[str], seed: int, thorough: bool
) -> None:
    """Call `fails` on drawn requests until it is true of one, and then on smaller ones."""
    if not families:
        return
    # One or two families need fewer draws.
    draws = max(_FEWEST_DRAWS, int(audit_tasks()[task].examples * min(1, len(families) / 3)))
    if thorough:
        draws *= _THOROUGH_FACTOR
    options = settings(
        settings.get_profile("default"),
        max_examples=draws,
        database=None,
        deadline=None,
        derandomize=False,
        phases=[Phase.generate, Phase.shrink],
        suppress_health_check=list(HealthCheck),
        verbosity=Verbosity.quiet,
    )
    requests = audit_tasks()[task].searched(families).map(lambda fields: {"task": task} | fields)
    with suppress(NoSuchExample, Unsatisfiable), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        find(requests, fails, settings=options, random=random.Random(f"{seed} {task}"))


class _StopShrinking(BaseException):
    """Ends a round. Hypothesis would take an `Exception` for a failure."""


@dataclass
class _Round:
    """One search for a case that is worse than `status_of` its families.

    Cases are remembered in `seen`, since Hypothesis needs the same answer twice and a subject may have state.
    """

    attempt: Attempt
    status_of: dict[str, Status]
    seen: dict[str, Case]
    failures: list[Case] = field(default_factory=list)
    shrinks: int = 0

    def is_worse(self, request: Request) -> bool:
        key = request_key(request)
        if key not in self.seen:
            if self.failures:
                self.shrinks += 1
            if self.shrinks > _MOST_SHRINKS:
                raise _StopShrinking
            self.seen[key] = self.attempt(request)
        case = self.seen[key]
        # A request of several families is no worse if one of them is as bad alone.
        usual = worst(self.status_of[law["family"]] for law in specs_of(request))
        if SEVERITY.index(case.status) <= SEVERITY.index(usual):
            return False
        self.failures.append(case)
        return True
