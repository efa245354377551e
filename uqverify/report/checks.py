"""Terminal text and JSON for `check`."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, replace

from uqverify import limits
from uqverify.checks.core.verdict import Check, Judged, all_causes
from uqverify.checks.quantities.moments.check import MomentsVerdict
from uqverify.checks.quantities.pce.check import PCEVerdict, TermCheck
from uqverify.checks.quantities.rule.check import FailedPolynomial, RuleVerdict
from uqverify.checks.quantities.rule.file_check import FileVerdict
from uqverify.report.documents import Document, number, problem_fields
from uqverify.report.layout import brief, counted, heading, paragraphs, shorten, table, wrap

_LISTED_TERMS = 20


def _labelled(rows: Sequence[tuple[str, str]]) -> list[str]:
    return [line for label, text in rows for line in wrap(f"{label:<13}{text}", " " * 13)]


def _judgement(verdict: Judged, checks: bool = True) -> list[str]:
    lines = [
        line
        for check in verdict.checks * checks
        for line in wrap(f"{check.status}: {check.name}" + f": {check.reason}" * bool(check.reason), "  ")
    ]
    lines += [line for cause in verdict.causes for line in wrap(f"[{cause.code}] {cause.message}", "  ")]
    return lines + [line for note in verdict.notes for line in wrap(f"Note: {note}", "  ")]


def _plain(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _check_fields(check: Check) -> Document:
    fields = {"name": check.name, "status": check.status, "causes": [asdict(cause) for cause in check.causes]}
    return fields | ({"reason": check.reason} if check.reason else {})


def _judged_fields(verdict: Judged) -> Document:
    return {
        "status": verdict.status,
        "causes": [asdict(cause) for cause in verdict.causes],
        "checks": [*map(_check_fields, verdict.checks)],
        "notes": list(verdict.notes),
    }


def _monomial(failure: FailedPolynomial) -> str:
    names = ["x"] if len(failure.degrees) == 1 else [f"x{i + 1}" for i in range(len(failure.degrees))]
    return " ".join(x + f"^{k}" * (k > 1) for x, k in zip(names, failure.degrees, strict=True) if k) or "1"


def _measure(verdict: RuleVerdict) -> str:
    laws = Counter(map(repr, verdict.inputs))
    listed = (
        [law + f"^{n}" * (n > 1) for law, n in laws.items()]
        if len(laws) == 1
        else [*map(repr, verdict.inputs)]
    )
    return shorten(" x ".join(listed), 300)


def _degree(verdict: RuleVerdict) -> str:
    return "every" if verdict.degree is None else "none" if verdict.degree < 0 else str(verdict.degree)


def _rule_rows(verdict: RuleVerdict) -> list[str]:
    rows = [("measure", f"{_measure(verdict)}{' (identified)' * verdict.identified}")] * bool(verdict.inputs)
    rows.append(("mass", f"{verdict.mass:.{min(verdict.precision + 1, 15)}g}"))
    if not verdict.distinct:
        return _labelled(rows)
    distinct = f" ({verdict.distinct:,} distinct)" * (verdict.distinct < verdict.points)
    least = f"; no rule of that degree has under {limits.count(verdict.least)}" * (verdict.degree != -1)
    rows += [
        (
            "degree",
            _degree(verdict)
            + ", as the Gauss rule" * verdict.is_gauss
            + f": {verdict.doubt}" * bool(verdict.doubt),
        ),
        (
            "points",
            f"{verdict.points:,}{distinct} in {counted(verdict.dimension, 'dimension')}{least}",
        ),
        (
            "digits",
            f"about {verdict.digits:.0f} are right up to that degree (estimated), of {verdict.precision} shown",
        ),
    ]
    if failure := verdict.failure:
        off = (
            f"gets {failure.value:.4g} for {failure.mean}"
            if abs(failure.value - failure.mean) > 0.01
            else f"is off by {failure.value - failure.mean:.1e}"
        )
        rows.append(("first fails", f"{_monomial(failure)}, whose orthonormal test polynomial {off}"))
    return _labelled(rows)


def rules_text(name: str, file: FileVerdict) -> str:
    verdicts = [rule.verdict for rule in file.rules]
    reading = wrap(f"{name}: {' '.join(file.reading)}", "  ")
    status = file.status.upper()
    if len(verdicts) == 1:
        return paragraphs(reading, _rule_rows(verdicts[0]), _judgement(verdicts[0]), [status])
    rows, details = [["rule", "points", "degree", "digits", "status", "measure"]], []
    for k, judged in enumerate(file.rules, 1):
        rule = judged.table
        verdict = replace(
            judged.verdict, notes=tuple(n for n in judged.verdict.notes if n not in file.shared_notes)
        )
        label = shorten(f"{k} ({rule.label})" if rule.label else str(k), 14)
        mass = f", mass {verdict.mass:.6g}" * verdict.identified
        degree = _degree(verdict) + "?" * bool(verdict.doubt)
        rows.append(
            [
                label,
                str(verdict.points),
                degree,
                f"{verdict.digits:.0f}",
                verdict.status,
                _measure(verdict) + mass,
            ]
        )
        if verdict.status != "pass" or verdict.notes:
            details.append([f"Rule {label}, from {rule.row_names[0]}", *_judgement(verdict)])
    doubts = [
        line for doubt in dict.fromkeys(v.doubt for v in verdicts if v.doubt) for line in wrap(f"?: {doubt}.")
    ]
    notes = [line for note in file.shared_notes for line in wrap(f"Note: {note}", "  ")]
    return paragraphs(reading, table(rows) + doubts, *details, notes, [status])


def _rule_fields(verdict: RuleVerdict, rows: int) -> Document:
    failure = verdict.failure
    return _judged_fields(verdict) | {
        "degree": verdict.degree,
        "digits": verdict.digits,
        "points": rows,
        "dimension": verdict.dimension,
        "nodes": verdict.points,
        "distinct": verdict.distinct,
        "least": verdict.least,
        "precision": verdict.precision,
        "doubt": verdict.doubt,
        "is_gauss": verdict.is_gauss,
        "inputs": [*map(repr, verdict.inputs)],
        "identified": verdict.identified,
        "mass": _plain(verdict.mass),
        "first_failure": failure
        and {"degrees": failure.degrees, "value": _plain(failure.value), "mean": failure.mean},
    }


def rules_fields(file: FileVerdict) -> Document:
    """For several rules, the figures at the top are the lowest degree and digits, and all the rows."""
    rules: list[Document] = [
        _rule_fields(rule.verdict, rule.table.rows) | {"label": rule.table.label} for rule in file.rules
    ]
    verdicts = [rule.verdict for rule in file.rules]
    whole = {
        "status": file.status,
        "notes": file.shared_notes,
        "causes": [asdict(cause) for cause in all_causes(file.checks)],
        "checks": [
            c | {"name": f"rule {k}: {c['name']}"} for k, rule in enumerate(rules, 1) for c in rule["checks"]
        ],
        "degree": min((v.degree for v in verdicts if v.degree is not None), default=None),
        "digits": min(verdict.digits for verdict in verdicts),
        "points": sum(rule.table.rows for rule in file.rules),
        "dimension": verdicts[0].dimension,
    }
    return (rules[0] if len(rules) == 1 else whole) | {"reading": file.reading, "rules": rules}


def pce_text(name: str, reading: Sequence[str], verdict: PCEVerdict, everything: bool) -> str:
    def row(term: TermCheck) -> list[str]:
        index = " ".join(f"{x}:{k}" for x, k in term.index.items()) or "1"
        right = brief(term.expected, 12)
        return [
            index,
            f"{term.observed: .12g}",
            right if right[0] == "-" else f" {right}",
            term.expected.kind,
            term.status,
        ]

    terms = verdict.terms
    if not everything and len(terms) > _LISTED_TERMS:
        terms = tuple(
            sorted(terms, key=lambda term: ("fail", "degraded", "pass").index(term.status))[:_LISTED_TERMS]
        )
    more = [f"... and {len(verdict.terms) - len(terms):,} more (see --all)"] * (
        len(terms) < len(verdict.terms)
    )
    found = [("scaling", verdict.convention or ""), ("term order", verdict.order or "")] * bool(terms)
    found += [("polynomials", f"{verdict.polynomials}: through a transformation to normals")] * (
        verdict.polynomials != "own"
    )
    return paragraphs(
        heading(verdict.problem),
        wrap(f"{name}: {' '.join(reading)}", "  ") + _labelled(found),
        table([["degrees", " yours", " right", "", ""], *map(row, terms)]) + more if terms else [],
        _judgement(verdict),
        [verdict.status.upper()],
    )


def pce_fields(reading: Sequence[str], verdict: PCEVerdict) -> Document:
    terms = [
        asdict(term) | {"expected": number(term.expected), "allowance": _plain(term.allowance)}
        for term in verdict.terms
    ]
    found = {
        name: getattr(verdict, name)
        for name in ("scaling", "convention", "order", "polynomials", "precision")
    }
    return (
        {"problem": problem_fields(verdict.problem)}
        | _judged_fields(verdict)
        | found
        | {"terms": terms, "reading": reading}
    )


def moments_text(verdict: MomentsVerdict) -> str:
    rows = [["", "yours", "right", "", "allowed", ""]]
    for check in verdict.checks:
        allowed = "-" if check.allowance is None else f"{check.allowance:.1e}"
        rows.append(
            [
                check.name,
                f"{check.observed:.15g}",
                brief(check.expected, 15),
                check.expected.kind,
                allowed,
                check.status,
            ]
        )
    skipped = [
        line for c in verdict.checks if c.reason for line in wrap(f"{c.name} is skipped: {c.reason}.", "  ")
    ]
    return paragraphs(
        heading(verdict.problem),
        table(rows),
        skipped + _judgement(verdict, checks=False),
        [verdict.status.upper()],
    )


def moments_fields(verdict: MomentsVerdict) -> Document:
    checks = [
        _check_fields(c)
        | {"observed": _plain(c.observed), "expected": number(c.expected), "allowance": c.allowance}
        for c in verdict.checks
    ]
    return {"problem": problem_fields(verdict.problem)} | _judged_fields(verdict) | {"checks": checks}
