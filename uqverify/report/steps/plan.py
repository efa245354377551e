"""The steps behind a plan: the degrees, the bound, and what smaller grids give."""

import math
from collections.abc import Iterator
from dataclasses import replace

from flint import ctx

from uqverify import limits
from uqverify.arithmetic.balls import bits_for
from uqverify.arithmetic.numbers import Lift, Number
from uqverify.arithmetic.value import DIGITS, Value
from uqverify.exact.evaluation import PREDICTION_TERMS, cannot_divide_by, exactly, in_balls, label
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.oracle import TRUTH, Grid, Oracle, Scheme
from uqverify.exact.plan import Plan, sufficient_grid
from uqverify.exact.polynomial import Polynomial, expand
from uqverify.exact.sparse_plan import LevelPlan
from uqverify.exact.taylor import TaylorEstimate
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Basis
from uqverify.polynomials.smolyak import Smolyak
from uqverify.report.document import Block, Table
from uqverify.report.layout import counted
from uqverify.report.results.plan import level_sentence, plan_notes
from uqverify.report.steps.derivation import Derivation
from uqverify.report.steps.response import INPUTS, axis_name, decorrelation, expansion_step
from uqverify.report.steps.working import step
from uqverify.report.typeset import notation
from uqverify.report.typeset.equations import equal, result, say
from uqverify.report.typeset.models import free_letter, grid_math, names_in, problem_lines, response_name
from uqverify.report.typeset.notation import DOTS, TERMS, Math, call, compose, name, whole

# Trial grids repeat part of the search, so they are written out only for small problems.
_TRIAL_NODES, _TRIAL_TERMS, _TRIAL_WORK = 30, 100, 500_000


def plan_steps(
    problem: Problem, plan: Plan, basis: Basis | None, sparse: LevelPlan, taylor: TaylorEstimate | None = None
) -> Derivation:
    f, steps = response_name(problem), []
    if taylor:
        t = name(free_letter("T", names_in(problem)))
        steps.append(step("A polynomial in place of the response", _taylor(taylor, f, t)))
        f = t
    polynomial = expand(taylor.problem if taylor else problem)
    steps += [
        *decorrelation(problem),
        expansion_step(polynomial, f),
        step("Nodes that integrate every degree", _bound(polynomial, plan, basis, f)),
        step("Whether fewer will do", _trials(polynomial, plan, basis)),
        step("Sparse grids", _levels(polynomial, sparse, basis is not None and plan.moment > 1)),
    ]
    title = problem.title or f"Nodes for the exact {statistic_name(plan.moment)}"
    return Derivation(title, problem_lines(problem), steps)


def _half_up(degree: Math) -> Math:
    return compose("ceil({})", r"\left\lceil {} \right\rceil", (degree + whole(1)) / whole(2))


def statistic_name(moment: int) -> str:
    names = {1: "mean", 2: "variance", 3: "skewness", 4: "kurtosis"}
    return names.get(moment, f"standardised moment of order {moment}")


def _taylor(taylor: TaylorEstimate, f: Math, t: Math) -> list[Block]:
    n = taylor.moment
    leading = notation.product([whole(n), notation.mean(t ** (n - 1) * (f - t) if n > 1 else f - t)])
    return [
        say(f"The Taylor polynomial of degree {taylor.degree} about the means is"),
        equal(t, notation.formula(taylor.polynomial)),
        say("and the leading term of ", notation.mean(f**n) - notation.mean(t**n), " is"),
        result(leading, value=taylor.error, label=True),
    ]


def _bound(polynomial: Polynomial, plan: Plan, basis: Basis | None, f: Math) -> Iterator[Block]:
    problem, n = polynomial.problem, plan.moment
    yield say(
        "M Gauss nodes are exact to degree 2M - 1, so a degree d needs (d + 1)/2 of them, rounded up. "
        f"The {statistic_name(n)} rests on ",
        notation.mean(f**n),
        ". For an input of degree q, that has d = ",
        f"{n}q." if n > 1 else "q.",
        " The coefficients of order P come first, and have d = q + P." if basis else "",
    )
    bound = sufficient_grid(polynomial, n, basis)
    for axis, q in enumerate(polynomial.degrees[:TERMS]):
        needs = [(whole(n) * whole(q) if n > 1 else whole(q), n * q)]
        needs += [(whole(q) + whole(basis.orders[axis]), q + basis.orders[axis])] if basis else []
        sides = [[_half_up(degree) for degree, _ in needs], [whole(d // 2 + 1) for _, d in needs]]
        chain = [call(notation.operator("max"), *side) if basis else side[0] for side in sides]
        capped = max(d for _, d in needs) // 2 + 1 > bound[axis]
        if capped:
            chain = [call(notation.operator("min"), side, whole(bound[axis])) for side in chain]
        equation = equal(call(name("M"), axis_name(problem, axis)), *chain, whole(bound[axis]))
        yield replace(equation, note=f"it takes only {counted(bound[axis], 'value')}") if capped else equation
    if len(bound) > TERMS:
        yield say(f"Left out: {counted(len(bound) - TERMS, 'more input')}.")
    if plan.attar_vedula:
        total = f" = {limits.count(plan.attar_vedula.total)}" if len(bound) > 1 else ""
        total += " points" if max(bound) > 1 else " point"
        yield say("So ", grid_math(bound), f"{total} will do. This is Attar and Vedula's bound.")
    else:
        yield say(f"That makes each integral exact, but gives no bound. {plan.reason}")


def _statistic(polynomial: Polynomial, n: int, scheme: Scheme) -> Value:
    problem = polynomial.problem

    def compute(lift: Lift) -> dict[int, Number]:
        moments = Oracle(polynomial, lift).moments(n, scheme)
        return {1: moments.raw[1]} if n == 1 else {2: moments.central[2], n: moments.central[n]}

    def standardised(found: dict[int, Number]) -> Value:
        if n <= 2:
            return label(problem, DIGITS, found[n])
        return cannot_divide_by(found[2], problem) or label(
            problem, DIGITS, found[n] / found[2] ** ((n + 1) // 2), found[2] if n % 2 else None
        )

    if closed := exactly(problem, lambda lift: standardised(compute(lift)), PREDICTION_TERMS):
        return closed
    balls = in_balls(compute, DIGITS)
    with ctx.workprec(2 * bits_for(DIGITS)):
        return standardised(balls)


def _grids(plan: Plan, bound: Grid) -> list[Grid]:
    """The bound, the minimum and its neighbours, and then each axis by itself, as far as there is room."""
    centre = plan.minimum.grid if plan.minimum else bound
    lines = [
        (abs(m - centre[axis] + 0.25), (*centre[:axis], m, *centre[axis + 1 :]))
        for axis in range(min(len(bound), INPUTS))
        for m in range(1, bound[axis] + 1)
    ]
    named = [centre, bound, *([plan.fails_above.grid] if plan.fails_above else [])]
    return list(dict.fromkeys([*named, *(grid for _, grid in sorted(lines))]))[:10]


def _trials(polynomial: Polynomial, plan: Plan, basis: Basis | None) -> Iterator[Block]:
    n, bound = plan.moment, sufficient_grid(polynomial, plan.moment, basis)
    if max(bound) > _TRIAL_NODES or len(polynomial.terms) > _TRIAL_TERMS:
        yield say("The problem is too large for its trial grids to be written out.")
    else:
        truth = _statistic(polynomial, n, TRUTH)
        yield result(notation.words(statistic_name(n)), value=truth)
        if truth.kind == "undefined":
            return
        yield say(
            "A Gauss rule gives a polynomial the mean of its remainder by the node polynomial, so what a grid "
            "gives can be found without its nodes. Errors can cancel, so each grid is tried. Some of them:"
        )
        yield _table(polynomial, n, basis, _grids(plan, bound))
    if plan.minimum and plan.minimum_proved:
        yield say("No grid with fewer points than ", grid_math(plan.minimum.grid), " is exact.")
    yield from (say(note) for note in plan_notes(plan) if plan.attar_vedula or note != plan.reason)


def _table(polynomial: Polynomial, n: int, basis: Basis | None, grids: list[Grid]) -> Table:
    prover = ExactnessProver(polynomial, n)
    rows: dict[tuple[int, ...], list[str | Math]] = {}
    for grid in grids:
        value, exact = _statistic(polynomial, n, Scheme(grid, basis)), prover.is_exact(Scheme(grid, basis))
        shown = notation.number(value)
        if shown.kind == "certified" or (len(shown.text) > 12 and value.decimal):
            shown = compose("~= {}", r"\approx {}", notation.number(value.rounded()))
        rows[grid] = [grid_math(grid), shown, {True: "right", False: "wrong", None: "undecided"}[exact]]
        if prover.work > _TRIAL_WORK:
            break
    ordered = sorted(rows, key=lambda grid: (math.prod(grid), grid))
    return Table(["nodes", "gives", "verdict"], [rows[grid] for grid in ordered])


def _levels(polynomial: Polynomial, plan: LevelPlan, projects: bool) -> Iterator[Block]:
    if plan.sufficient is not None:
        problem, smolyak = (
            polynomial.problem,
            Smolyak(plan.sufficient, plan.family, plan.growth, plan.anisotropy),
        )
        weighed = "" if set(plan.anisotropy) == {1} else ", each times its input's cost,"
        yield say(
            "This grid only finds the coefficients; the statistic is then the expansion's own. "
            if projects
            else "",
            f"A monomial is exact if the levels that its powers need{weighed} add up to no more than the "
            f"grid's level. No monomial here needs more than {plan.sufficient}. The highest power at each level:",
        )
        levels = range(min(plan.sufficient + 1, 7))
        header: list[str | Math] = ["level", *map(str, levels)]
        if plan.sufficient > 6:
            header.append(DOTS)
        rows: list[list[str | Math]] = []
        for axis, law in enumerate(problem.axes[:INPUTS]):
            degrees = (smolyak.degree(law, level) for level in levels)
            rows.append([axis_name(problem, axis), *("any" if d == math.inf else str(d) for d in degrees)])
        if len(problem.axes) > INPUTS:
            rows.append([DOTS])
        yield Table(header, rows)
    yield say(level_sentence(plan))
