"""What a notebook shows for each kind of result."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from uqverify import limits
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.checks.core.verdict import Judged
from uqverify.checks.quantities.rule.check import RuleVerdict
from uqverify.checks.verification import Verification
from uqverify.exact.moments import STATISTICS, Conditional, ExactMoments
from uqverify.exact.pce import ExactPCE
from uqverify.exact.plan import NodeCount, Plan
from uqverify.exact.sobol import SobolIndex
from uqverify.exact.sparse_plan import LevelPlan
from uqverify.exact.taylor import TaylorEstimate
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem
from uqverify.propagators.estimate import Estimate
from uqverify.quadrature.rule import Rule
from uqverify.report.answers import level_sentence, minimum_mark, plan_notes
from uqverify.report.layout import brief, counted, grid_text, shorten
from uqverify.report.typeset import notation
from uqverify.report.typeset.lines import Equation, Line, Table, equal, result, say
from uqverify.report.typeset.models import follows, law_math, problem_lines
from uqverify.report.typeset.notation import DOTS, TERMS, Math, call, decimal, name, words
from uqverify.report.typeset.sobol import SobolIndices

_ROWS = 20


def statistic_name(moment: int) -> str:
    names = {1: "mean", 2: "variance", 3: "skewness", 4: "kurtosis"}
    return names.get(moment, f"standardised moment of order {moment}")


def grid_math(grid: Sequence[int]) -> Math:
    text = shorten(grid_text(grid), 40)
    factors = (part.partition("^") for part in text.split(" x "))
    latex = r" \times ".join(f"{count}^{{{axes}}}" if axes else count for count, _, axes in factors)
    return Math(text, latex) if text == grid_text(grid) else words(text)


def _more(hidden: int, what: str) -> list[Line]:
    return [say(f"and {hidden:,} more {what}")] if hidden > 0 else []


def _labelled(values: Mapping[str, Value]) -> list[Line]:
    """A reason that several values share is given once."""
    lines: list[Line] = []
    reasons = set()
    for key, value in values.items():
        repeated = value.kind == "undefined" and value.reason in reasons
        lines.append(result(words(key), value=Value.undefined("likewise") if repeated else value, label=True))
        reasons.add(value.reason)
    return lines


def value_lines(value: Value) -> list[Line]:
    chain = result(DOTS, value=value, digits=max(DIGITS, len(value.decimal or "")), label=True)
    return [Equation(chain.sides[1:] or chain.sides, chain.error, chain.note)]


def law_lines(law: Law) -> list[Line]:
    return [Equation((law_math(law),))]


def titled_problem_lines(problem: Problem) -> list[Line]:
    return [say(problem.title), *problem_lines(problem)]


def moments_lines(moments: ExactMoments) -> list[Line]:
    return _labelled(moments.values) + (conditional_lines(moments.conditional) if moments.conditional else [])


def conditional_lines(given: Conditional) -> list[Line]:
    title = f"Given that {given.condition}, which leaves out a probability of {brief(given.left_out, 5)}:"
    return [say(title), *_labelled(given.values)]


def pce_lines(pce: ExactPCE) -> list[Line]:
    terms = [
        (term.value, notation.product(call(name(f"psi_{k}"), name(x)) for x, k in term.index.items()))
        for term in pce.terms
    ]
    title = say(f"Polynomial chaos, {pce.scaling} scaling: {counted(len(terms), 'term')}")
    if all(notation.number(value).kind == "exact" for value, _ in terms[:TERMS]):
        return [title, Equation((notation.combination(terms[:TERMS], len(terms) > TERMS),), note="exact")]
    rows = [result(notation.compose("c[{}]", "c[{}]", psi), value=c, label=True) for c, psi in terms[:_ROWS]]
    return [title, *rows, *_more(len(terms) - _ROWS, "terms")]


def index_lines(index: SobolIndex) -> list[Line]:
    return _labelled(index.values)


def sobol_lines(indices: Mapping[str, SobolIndex]) -> list[Line]:
    shown = list(indices.items())[:TERMS]
    values = {f"{x}, {kind}": value for x, index in shown for kind, value in index.values.items()}
    return [say("Sobol indices"), *_labelled(values), *_more(len(indices) - TERMS, "inputs")]


def rule_lines(rule: Rule) -> list[Line]:
    width = min(len(rule.inputs), 4)
    axes = [name("x")] if len(rule.inputs) == 1 else [name(f"x{i + 1}") for i in range(width)]
    gap = [DOTS] * (width < len(rule.inputs))
    digits = min(rule.digits or DIGITS, DIGITS if width < 3 else 8)
    rows: list[list[str | Math]] = [[*axes, *gap, "weight"]]
    for point, weight in zip(rule.node_balls.reshape(len(rule), -1)[:_ROWS], rule.weight_balls, strict=False):
        *xs, w = (decimal(Value.of(ball, digits).decimal or "") for ball in [*point[:width], weight])
        rows.append([*xs, *gap, w])
    reach = "at every degree" if rule.degree is None else f"to degree {rule.degree}"
    return [
        say(f"{rule.name} rule of {counted(len(rule), 'point')}, exact {reach}. The digits are {rule.kind}."),
        *(follows(x, law) for x, law in zip(axes, rule.inputs, strict=False)),
        Table(rows),
        *_more(len(rule) - _ROWS, "points"),
        *(
            [say(f"Entries that cancel are shown as 0, and are proved below {zeros}.")]
            if (zeros := rule.zeros)
            else []
        ),
    ]


def plan_lines(plan: Plan) -> list[Line]:
    def row(title: str, count: NodeCount | None, mark: str = "") -> list[str | Math]:
        return [title, grid_math(count.grid), limits.count(count.total) + mark] if count else [title, "none"]

    rows = [
        row("Attar-Vedula bound", plan.attar_vedula),
        row("minimum", plan.minimum, minimum_mark(plan)),
        row("analytic moments", plan.analytic),
    ]
    route = "by way of an expansion" if plan.orders else "straight from the rule"
    return [
        say(f"Gauss nodes for the exact {statistic_name(plan.moment)}, {route}"),
        Table([["", "nodes", "points"], *rows]),
        *map(say, plan_notes(plan)),
    ]


def level_lines(plan: LevelPlan) -> list[Line]:
    return [say(level_sentence(plan))]


def taylor_lines(taylor: TaylorEstimate, f: Math | None = None, t: Math | None = None) -> list[Line]:
    f, t, n = f or name("f"), t or name("T"), taylor.moment
    leading = notation.product([notation.whole(n), notation.mean(t ** (n - 1) * (f - t) if n > 1 else f - t)])
    return [
        say(f"The Taylor polynomial of degree {taylor.degree} about the means is"),
        equal(t, notation.formula(taylor.polynomial)),
        say("and the leading term of ", notation.mean(f**n) - notation.mean(t**n), " is"),
        result(leading, value=taylor.error, label=True),
    ]


def estimate_lines(estimate: Estimate) -> list[Line]:
    def value(number: float, reason: str | None) -> Value:
        if math.isfinite(number):
            return Value("estimated", repr(float(number)))
        return Value.undefined(reason or f"the result is {number}")

    values = {key: value(getattr(estimate, key), estimate.undefined.get(key)) for key in STATISTICS}
    values |= {f"P(f <= {p.level:.6g})": value(p.probability, p.reason) for p in estimate.cdf[:_ROWS]}
    title = say(f"{estimate.method}: {counted(estimate.runs, 'model run')}".removeprefix(": "))
    return [title, *_labelled(values), *_more(len(estimate.cdf) - _ROWS, "levels")]


def verdict_lines(verdict: Judged) -> list[Line]:
    tally = ", ".join(f"{n} {status}" for status, n in Counter(c.status for c in verdict.checks).items())
    headline = verdict.status.upper()
    lines: list[Line] = [say(Math(headline, rf"\textbf{{{headline}}}"), f": {tally or 'no checks'}")]
    if isinstance(verdict, RuleVerdict) and verdict.degree != -1:
        reach = "at every degree" if verdict.degree is None else f"to degree {verdict.degree}"
        lines.append(say(f"Exact {reach}, with about {verdict.digits:.0f} digits. {verdict.doubt or ''}"))
    if isinstance(verdict, Verification):
        lines += moments_lines(verdict.moments)
    few = len(verdict.checks) <= 8
    shown = [check for check in verdict.checks if few or check.status in ("fail", "error", "degraded")]
    lines += [say(f"{c.status}: {c.name}" + (f": {c.reason}" if c.reason else "")) for c in shown[:TERMS]]
    lines += _more(len(shown) - TERMS, "that did not pass")
    lines += [say(f"[{cause.code}] {cause.message}") for cause in verdict.causes[:TERMS]]
    return [*lines, *_more(len(verdict.causes) - TERMS, "causes"), *map(say, verdict.notes)]


DISPLAYS: dict[Any, Callable[[Any], list[Line]]] = {
    Value: value_lines,
    Law: law_lines,
    Problem: titled_problem_lines,
    ExactMoments: moments_lines,
    ExactPCE: pce_lines,
    SobolIndex: index_lines,
    SobolIndices: sobol_lines,
    Rule: rule_lines,
    Plan: plan_lines,
    LevelPlan: level_lines,
    TaylorEstimate: taylor_lines,
    Estimate: estimate_lines,
    Judged: verdict_lines,
}
