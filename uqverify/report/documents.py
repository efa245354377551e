"""Results as JSON documents."""

import math
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from uqverify.arithmetic.decimals import formula_text
from uqverify.arithmetic.value import Value, to_float
from uqverify.checks.core.tolerances import FALSE_ALARM
from uqverify.checks.methods.base import MethodCheck
from uqverify.checks.verification import Verification
from uqverify.exact.moments import ExactMoments
from uqverify.exact.pce import ExactPCE
from uqverify.exact.plan import NodeCount, Plan
from uqverify.exact.sobol import SobolIndex
from uqverify.exact.sparse_plan import LevelPlan
from uqverify.exact.taylor import TaylorEstimate
from uqverify.model.problem import Problem

Document = dict[str, Any]


def number(value: Value) -> Document:
    exact = None if value.exact is None else formula_text(value.exact, for_sympy=True)
    return {"value": value.decimal, "exact": exact, "kind": value.kind} | _present(
        error=value.error, reason=value.reason
    )


def _present(**fields: Any) -> Document:
    return {key: value for key, value in fields.items() if value is not None}


def _numbers(values: dict[str, Value]) -> Document:
    return {name: number(value) for name, value in values.items()}


def problem_fields(problem: Problem) -> Document:
    return {
        "title": problem.title,
        "response": str(problem.response),
        "inputs": {name: repr(law) for name, law in problem.inputs.items()},
        "define": {name: str(source) for name, source in problem.define.items()},
        "correlation": {f"{a}.{b}": formula_text(value) for (a, b), value in problem.correlation.items()},
    }


def moments_fields(moments: ExactMoments) -> Document:
    if not (given := moments.conditional):
        return _numbers(moments.values)
    conditional = {"condition": given.condition, "left_out": number(given.left_out)} | _numbers(given.values)
    return _numbers(moments.values) | {"conditional": conditional}


def cdf_fields(problem: Problem, cdf: Sequence[Value]) -> Document:
    pairs = zip(problem.levels, cdf, strict=False)
    return (
        {"cdf": [{"level": to_float(level), "probability": number(p)} for level, p in pairs]} if cdf else {}
    )


def exact_fields(
    moments: ExactMoments, order: int | None, pce: ExactPCE | None, sobol: dict[str, SobolIndex] | None
) -> Document:
    document = moments_fields(moments)
    if order is not None:
        for key, values in (("raw_moments", moments.raw_values), ("central_moments", moments.central_values)):
            document[key] = {str(n): number(values[n]) for n in range(1, order + 1)}
    if pce is not None:
        terms = [{"index": term.index, "coefficient": number(term.value)} for term in pce.terms]
        document["pce"] = {"scaling": pce.scaling, "terms": terms}
    if sobol is not None:
        document["sobol"] = {name: _numbers(index.values) for name, index in sobol.items()}
    return document


def _count(count: NodeCount | None) -> Document | None:
    return None if count is None else {"nodes": count.nodes, "total": count.total}


def plan_fields(plan: Plan) -> Document:
    return {
        "moment": plan.moment,
        "degrees": plan.degrees,
        "orders": plan.orders,
        "attar_vedula": _count(plan.attar_vedula),
        "minimum": _count(plan.minimum),
        "analytic": _count(plan.analytic),
        "minimum_proved": plan.minimum_proved,
        "lucky": plan.lucky,
        "fails_above": _count(plan.fails_above),
        "undecided": [_count(count) for count in plan.undecided],
    } | _present(reason=plan.reason)


def level_fields(plan: LevelPlan) -> Document:
    return asdict(plan) | {"anisotropy": [*map(str, plan.anisotropy)]}


def taylor_fields(taylor: TaylorEstimate | None) -> Document:
    if taylor is None:
        return {}
    polynomial = formula_text(taylor.polynomial, for_sympy=True)
    return {"taylor": {"degree": taylor.degree, "polynomial": polynomial, "error": number(taylor.error)}}


def _observed(check: MethodCheck) -> Document | None:
    """A float, labelled. Its error is its distance from the truth, or else from what was expected."""
    if check.observed is None or check.expected is None:
        return None
    if not math.isfinite(check.observed):
        return number(Value.undefined(f"the result is {check.observed}"))
    target = check.truth if check.truth and math.isfinite(float(check.truth)) else check.expected
    return number(
        Value("estimated", repr(check.observed), error=f"{abs(check.observed - float(target)):.1e}")
    )


def _check(check: MethodCheck) -> Document:
    return {
        "name": check.name,
        "status": check.status,
        "causes": [asdict(cause) for cause in check.causes],
        "method": check.method,
        "options": check.options,
        "nodes": check.nodes,
        "runs": check.runs,
        "statistic": check.statistic,
        "truth": None if check.truth is None else number(check.truth),
        "expected": None if check.expected is None else number(check.expected),
        "expected_is_truth": check.is_truth,
        "observed": _observed(check),
        "allowance": check.allowance,
    } | _present(
        at=check.at,
        reason=check.reason,
        standard_error=check.standard_error if check.observed is not None else None,
        false_alarm_rate=None if check.standard_error is None else FALSE_ALARM,
    )


def verification_fields(result: Verification) -> Document:
    return {
        "status": result.status,
        "causes": [asdict(cause) for cause in result.causes],
        "exact": moments_fields(result.moments),
        "plans": {name: plan_fields(plan) for name, plan in result.plans.items()},
        "checks": [_check(check) for check in result.checks],
    }
