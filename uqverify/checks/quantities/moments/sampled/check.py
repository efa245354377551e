"""The checks of a sample's statistics, with what the sample could have shown."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

from uqverify.checks.core.allowances import foreign
from uqverify.checks.core.comparison import Comparison, too_vague
from uqverify.checks.core.diagnosis import unexplained
from uqverify.checks.core.tolerances import EPS, FALSE_ALARM, FEWEST_NODES, HUGE, Uncertain
from uqverify.checks.core.verdict import Cause, NumberCheck
from uqverify.checks.quantities.moments.causes.evidence import StatisticsEvidence
from uqverify.checks.quantities.moments.impossible import contradictions
from uqverify.checks.quantities.moments.sampled.causes import sampled_causes, usual_range
from uqverify.checks.quantities.moments.sampled.law import SamplingLaw, sampling_law
from uqverify.checks.quantities.moments.sampled.population import Population
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import TRUTH


class SampledChecks(NamedTuple):
    checks: dict[str, NumberCheck]
    facts: dict[str, object]
    notes: list[str]


@lru_cache(maxsize=256)
def sample_rounding(population: Population, samples: int) -> dict[str, float]:
    """Each statistic's allowance for float64: in the response's values, and in adding them one by one."""
    problem, right = population.problem, population.targets
    counts = foreign.off_centre(problem, [FEWEST_NODES] * len(problem.axes))
    rounding = foreign.statistic_allowances(problem, counts)
    std = right["std"] if math.isfinite(right["std"]) else 0.0
    # The roundings of a sum mostly cancel, but those of a constant's do not.
    slack = EPS * (math.sqrt(samples) if std > 0 else samples)
    shift = slack * (abs(right["mean"]) + std)
    if std == 0:
        rounding["variance"] += 2 * shift * shift
    rounding["mean"] += shift
    rounding["variance"] += slack * std * std
    rounding["std"] = math.hypot(std, math.sqrt(rounding["variance"])) - std
    if std > 0:
        # The grid's own figures for these mean nothing where it is cut down to slices that show no spread.
        for name in ("skewness", "kurtosis"):
            rounding[name] = STATISTICS[name] * max(1.0, abs(right[name])) * rounding["mean"] / std
        for name, order in STATISTICS.items():
            if order > 1 and order * abs(math.log(std)) > math.log(HUGE):
                rounding[name] = math.inf
    return rounding


def check_sampled(
    population: Population,
    samples: int,
    unsampled: Mapping[str, Comparison],
    as_printed: Mapping[str, Uncertain],
    excess: bool,
) -> SampledChecks:
    """Judge each statistic by its range.

    `unsampled` compares each with the truth, allowing for rounding and printing alone. `as_printed` has the
    error of each one's last place, if it may have been rounded to few digits.
    """
    law = sampling_law(population, samples)
    checks, comparisons, ranges = {}, {}, {}
    for name, comparison in unsampled.items():
        check = NumberCheck(
            name=name, status="skipped", observed=comparison.observed, expected=comparison.expected
        )
        if reason := sampling_obstacle(law, comparison):
            checks[name] = replace(check, reason=reason)
            continue
        low, high = law.range(name)
        ranges[name] = low - comparison.allowance, high + comparison.allowance
        reach = (
            high - comparison.target if comparison.observed > comparison.target else comparison.target - low
        )
        compared = replace(comparison, allowance=comparison.allowance + reach, is_sharp=True)
        checks[name] = replace(check, status=compared.status, allowance=compared.allowance)
        if compared.status == "skipped":
            checks[name] = replace(check, reason=too_vague(check.expected))
        elif compared.status == "pass" and not law.is_bounded(name):
            reason = f"no bound is known for it from only {samples:,} samples of this response. Take more"
            checks[name] = replace(check, reason=reason)
        elif compared.status == "fail" and _is_rounded(law, name, as_printed[name]):
            message = (
                f"Your {name} may be right, but it has too few digits for a sample of this size. Give more."
            )
            checks[name] = replace(checks[name], status="degraded", causes=(Cause("low-precision", message),))
        else:
            comparisons[name] = compared

    evidence = StatisticsEvidence(population.problem, TRUTH, comparisons, population.targets, excess=excess)
    causes, notes = sampled_causes(law, evidence, {name: unsampled[name].allowance for name in comparisons})
    for name, found in causes.items():
        low, high = ranges[name]
        message = f"A correct sample's {name} is {_span(low, high)}. No known mistake gives yours."
        checks[name] = replace(checks[name], causes=found or unexplained(message))
    judged = {name: span for name, span in ranges.items() if checks[name].status != "skipped"}
    _add_contradictions(checks, as_printed, samples)
    return SampledChecks(checks, _facts(law, judged), [*notes, *_weakness(law, checks, judged)])


def sampling_obstacle(law: SamplingLaw, comparison: Comparison) -> str | None:
    """Why a sample's statistic cannot be judged."""
    name, population = comparison.name, law.population
    if comparison.expected.kind == "undefined":
        return f"a sample's {name} has no true value to come near: {comparison.expected.reason}"
    variance = population.expected["variance"]
    if variance.kind == "undefined":
        return f"without a variance, a sample's error has no bound: {variance.reason}"
    if variance.reason:
        return f"a sample's error has no bound, since the variance is in doubt: {variance.reason}"
    if not (population.has_scatter and comparison.is_decidable):
        return "float64 cannot carry it, or the variance cannot be told from zero"
    conditional = population.reference.truth.conditional
    # A sample that gives real statistics has kept to where the response is real.
    if conditional and conditional.condition != "the response is real":
        left_out = float(conditional.left_out) + conditional.left_out.uncertainty
        if left_out * law.samples > law.chance:
            return (
                f"there are moments only given that {conditional.condition}. The chance that a sample of this "
                f"size breaks that is up to {min(1, left_out * law.samples):.1g}, and its error then has no bound"
            )
    if name in ("skewness", "kurtosis"):
        if law.samples < STATISTICS[name]:
            return f"a {name} needs at least {STATISTICS[name]} samples"
        # Programs write NaN, 0 or an excess of 0 or -3 for the shape of a constant sample.
        if law.may_be_constant and (math.isnan(comparison.observed) or comparison.observed in (-3, 0, 3)):
            return f"so few samples may show no spread at all, and then they have no {name}"
    return None


def _is_rounded(law: SamplingLaw, name: str, printed: Uncertain) -> bool:
    """Whether a usual value of the statistic rounds to the one that was given."""
    return usual_range(law, name).holds(printed.value, printed.error)


def _add_contradictions(checks: dict[str, NumberCheck], printed: Mapping[str, Uncertain], n: int) -> None:
    """Fail a negative spread, and a std and a variance that no choice of divisors reconciles."""
    spread = {name: printed[name] for name in ("variance", "std") if name in printed}
    if "std" in spread:
        std = spread["std"]
        spread["std"] = Uncertain(std.value, std.error + abs(std.value) * (math.sqrt(n / (n - 1.5)) - 1))
    for names, cause in contradictions(spread):
        failed = [name for name in names if checks[name].status == "fail"]
        if len(names) > 1 and failed:
            continue
        for name in names:
            others = [other for other in checks[name].causes if other.code != "unexplained"]
            checks[name] = replace(checks[name], status="fail", reason=None, causes=(cause, *others))


def _facts(law: SamplingLaw, ranges: Mapping[str, tuple[float, float]]) -> dict[str, object]:
    facts: dict[str, object] = {"samples": law.samples, "false-alarm rate": FALSE_ALARM}
    for name, (low, high) in ranges.items():
        right = law.population.targets[name]
        facts[f"a correct {name} is"] = _span(low, high)
        facts[f"detectable bias of the {name}"] = float(f"{max(high - right, right - low):.3g}")
    return facts


def _span(low: float, high: float) -> str:
    """With enough digits to show three of the width."""
    digits = 3
    if 0 < high - low < math.inf:
        digits += max(0, math.ceil(math.log10(max(abs(low), abs(high)) / (high - low))))
    return f"from {low:.{min(digits, 17)}g} to {high:.{min(digits, 17)}g}"


def _weakness(
    law: SamplingLaw, checks: Mapping[str, NumberCheck], ranges: Mapping[str, tuple[float, float]]
) -> list[str]:
    """A note on passes that would have survived an error as large as the statistic's natural unit."""
    right, weak = law.population.targets, []
    for name, (low, high) in ranges.items():
        unit = right["std"] if name == "mean" else right[name]
        if name == "skewness":
            unit = max(abs(unit), 1.0)
        if checks[name].status == "pass" and max(high - right[name], right[name] - low) >= unit:
            weak.append(name)
    if not weak:
        return []
    return [
        f"This pass is weak evidence for the {', '.join(weak)}: {law.samples:,} samples of this response "
        "cannot show even a gross error. Take more."
    ]
