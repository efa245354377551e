"""Why coefficients do not pass. A new cause is a function that confirms it, and a line in `REPAIRS`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice, permutations, product

import numpy as np

from uqverify.checks.core.tolerances import stands_out
from uqverify.checks.core.verdict import Cause
from uqverify.checks.grids import UNKNOWN_DEGREE_NODES, nodes_words, smaller_grids, with_laws
from uqverify.checks.misreadings import misreadings
from uqverify.checks.quantities.pce.conventions import SCALES, Scale, physicists, term_orders
from uqverify.checks.quantities.pce.target import Match, Target, hull
from uqverify.errors import InputError
from uqverify.exact.oracle import Grid
from uqverify.exact.plan import sufficient_grid
from uqverify.exact.polynomial import as_polynomial
from uqverify.model.problem import Problem

Causes = Iterator[tuple[Cause, ...]]

_MOST_PERMUTATIONS, _MOST_SLIPS = 120, 24


@dataclass(frozen=True)
class Suspect:
    """`readings` are all that were allowed, the best first. `indexed` says that the terms came with their degrees."""

    readings: Sequence[Match]
    indexed: bool
    nodes: Grid | None

    @property
    def best(self) -> Match:
        return self.readings[0]

    @property
    def problem(self) -> Problem:
        return self.best.target.problem

    def passing(self, target: Target, scale: Scale | None = None) -> Match | None:
        matches = (replace(match, target=target, scale=scale or match.scale) for match in self.readings)
        return next((match for match in matches if match.passes), None)

    def target_for(self, problem: Problem) -> Target:
        return Target.of(problem, [match.degrees for match in self.readings], self.nodes)


def term_name(problem: Problem, degrees: Sequence[int]) -> str:
    return (
        " ".join(f"{name}:{k}" for name, k in zip(problem.names, degrees, strict=True) if k) or "the constant"
    )


def _scaling(suspect: Suspect) -> Causes:
    target = suspect.best.target
    for name, (_, scale) in SCALES.items():
        if suspect.passing(target, scale):
            yield (
                Cause(
                    "basis-scaling", f"They are right in another scaling: {name}. Convert them, or say so."
                ),
            )
    if suspect.passing(target, physicists):
        message = "They belong to the physicists' H_n(z/sqrt(2)), not to He_n(z): multiply each by 2^(n/2)."
        yield (Cause("physicists-hermite", message),)
    for name, (_, scale) in SCALES.items():
        if suspect.passing(target, lambda law, order, scale=scale: 1 / scale(law, order)):  # type: ignore[misc]
            message = f"They are the means E[f psi] for the scaling {name}: divide each by the mean of psi^2."
            yield (Cause("basis-scaling", message),)


def _order(suspect: Suspect) -> Causes:
    best, laws = suspect.best, suspect.problem.axes
    listed = term_orders(laws, len(best.degrees), suspect.nodes) if suspect.indexed else ()
    swaps = islice(permutations(range(len(laws))), 1, _MOST_PERMUTATIONS)
    options = [
        (Cause("term-order", f"They are right if listed {name}: pair them with those indices."), d)
        for name, d in listed
    ]
    for swap in swaps:
        names = ", ".join(suspect.problem.names[i] for i in np.argsort(swap))
        options.append(
            (
                Cause("permuted-inputs", f"The indices are right for the inputs in the order {names}."),
                best.degrees[:, swap],
            )
        )
    found = []
    for cause, degrees in options:
        if all(law.cap(int(top) + 1) > top for law, top in zip(laws, degrees.max(axis=0), strict=True)):
            known = cause.code != "term-order" and not suspect.nodes and best.target.kind != "estimated"
            same = known or {*map(tuple, degrees.tolist())} == {*map(tuple, best.degrees.tolist())}
            if same and any(replace(match, degrees=degrees).passes for match in suspect.readings):
                found.append(cause)
    if found:
        # In two inputs, listing each degree backwards is the same as swapping them.
        yield tuple({cause.code: cause for cause in reversed(found)}.values())[::-1]


def _any_order(suspect: Suspect) -> Causes:
    for match in suspect.readings:
        mine, theirs = np.argsort(match.expected), np.argsort(match.observed.values)
        room = match.allowances[mine] - match.observed.errors[mine] + match.observed.errors[theirs]
        if np.all(abs(match.observed.values[theirs] - match.expected[mine]) <= room):
            worst = term_name(suspect.problem, match.degrees[np.argmax(match.excess)])
            yield (
                Cause(
                    "term-order", f"The numbers are right, but some are on the wrong terms, such as {worst}."
                ),
            )


def enough_nodes(problem: Problem, matches: Sequence[Match]) -> Grid | None:
    polynomial = as_polynomial(problem)
    return sufficient_grid(polynomial, 1, hull([match.degrees for match in matches])) if polynomial else None


def _aliasing(suspect: Suspect) -> Causes:
    problem, readings = suspect.problem, [match.degrees for match in suspect.readings]
    enough = enough_nodes(problem, suspect.readings)
    tried = enough or [max(UNKNOWN_DEGREE_NODES, p + 4) for p in hull(readings).orders]
    for words, options in smaller_grids(problem, tried):
        with suppress(InputError):
            if options.get("nodes") != suspect.nodes and (
                match := suspect.passing(Target.on_grid(problem, readings, options))
            ):
                needed = enough_nodes(problem, [match])
                if needed and all(map(int.__ge__, options.get("nodes", (0,)), needed)):
                    continue
                advice = f"You need {nodes_words(needed)} nodes." if needed else "Use more nodes."
                yield (
                    Cause("aliasing", f"They are what a correct {words} gives, which is too small. {advice}"),
                )


def _truncation(suspect: Suspect) -> Causes:
    for match in suspect.readings:
        totals, off = match.degrees.sum(axis=1), match.excess > 1
        if not match.observed.values[totals >= totals[off].min()].any() and totals[off].min() > 1:
            message = f"They are right up to order {totals[off].min() - 1}, and zero from there on: raise the order."
            yield (Cause("truncation", message),)


def _factor(suspect: Suspect) -> Causes:
    # The room below is wide enough for a factor near 1 to absorb a small typo.
    if suspect.best.typo is not None:
        return
    for match in suspect.readings:
        sizes = abs(match.expected) / match.allowances
        k = int(np.argmax(sizes))
        factor = match.observed.values[k] / match.expected[k] if match.expected[k] else 0
        room = (match.allowances + abs(match.expected) / sizes[k]) * max(1, abs(factor))
        if (
            factor
            and np.sum(sizes > 100) > 1
            and np.all(abs(match.observed.values - factor * match.expected) <= room)
        ):
            message = (
                f"All are {factor:.10g} times too large, as when weights do not sum to 1: divide by that."
            )
            yield (Cause("weight-scale", message),)


def _mirror(suspect: Suspect) -> Causes:
    axes = range(len(suspect.problem.axes))
    for match, flipped in ((m, f) for m in suspect.readings for f in [*([i] for i in axes[:20]), list(axes)]):
        signs = (-1.0) ** match.degrees[:, flipped].sum(axis=1)
        if replace(match, observed=replace(match.observed, values=match.observed.values * signs)).passes:
            names = ", ".join(suspect.problem.names[i] for i in flipped[:10])
            yield (
                Cause(
                    "mirrored",
                    f"Terms of odd degree in {names} have the wrong sign: that variable is reflected.",
                ),
            )


def _other_problem(suspect: Suspect) -> Causes:
    problem = suspect.problem
    if any(
        law and i not in _correlated(problem) for i, law in ((i, m.law) for i, m in problem.mixtures.items())
    ):
        return
    laws = tuple(problem.inputs.values())
    if problem.correlation and suspect.passing(suspect.target_for(with_laws(problem, correlated=False))):
        yield (Cause("ignored-correlation", "They are right for independent inputs: apply the correlation."),)
    for slip in islice(misreadings(laws), _MOST_SLIPS):
        with suppress(InputError):
            target = suspect.target_for(with_laws(problem, slip.laws))
            if suspect.passing(target) or (
                slip.code == "physicists-hermite" and suspect.passing(target, physicists)
            ):
                yield (Cause(slip.code, f"They are right for {slip.instead_of(laws)}. {slip.advice}"),)
    for swap in islice(permutations(laws), 1, 6):
        with suppress(InputError):
            if swap != laws and suspect.passing(suspect.target_for(with_laws(problem, swap))):
                pairs = ", ".join(f"{name} ~ {law}" for name, law in zip(problem.names, swap, strict=True))
                yield (
                    Cause(
                        "permuted-inputs", f"They are right for {pairs}: put the laws in the inputs' order."
                    ),
                )


def _correlated(problem: Problem) -> set[int]:
    return {problem.names.index(name) for pair in problem.correlation for name in pair}


def _wrong_row(match: Match) -> int | None:
    if match.typo is not None:
        return match.typo
    if np.sum(match.excess > 1) == 1 < len(match.excess) and stands_out(match.excess):
        return int(np.argmax(match.excess))
    return None


def _single_entry(suspect: Suspect) -> Causes:
    best, row = suspect.best, _wrong_row(suspect.best)
    if row is None:
        return
    # Where zeros at the end hid the typo, the right value needs more digits than the list seems to have.
    is_hidden = abs(best.observed.values[row] - best.expected[row]) <= best.observed.errors[row]
    digits = min(best.observed.digits + (6 if is_hidden else 0), 16)
    seen, right = f"{best.observed.values[row]:.{min(digits, 15)}g}", f"{best.expected[row]:.{digits}g}"
    message = f"Only {term_name(suspect.problem, best.degrees[row])} is wrong: change {seen} to {right}."
    # The other entries may be the same in several scalings.
    rivals = {right: best.scaling}
    for match in suspect.readings:
        if match.scaling and match.order == best.order and _wrong_row(match) == row:
            rivals.setdefault(f"{match.expected[row]:.{digits}g}", match.scaling)
    for value, scaling in list(rivals.items())[1:]:
        message += f" If the scaling is {scaling}, it should be {value}."
    yield (Cause("single-entry", message),)


def _lost_row(suspect: Suspect) -> Causes:
    """Without indices, a lost row moves each later entry up by one term."""
    if suspect.indexed:
        return
    best, problem = suspect.best, suspect.problem
    orders = list(term_orders(problem.axes, len(best.degrees) + 1, suspect.nodes))
    if not orders:
        return
    try:
        target = Target.of(problem, [degrees for _, degrees in orders], suspect.nodes)
    except InputError:
        return
    scales = {match.scaling: match.scale for match in suspect.readings}
    for (_, degrees), (scaling, scale) in product(orders, scales.items()):
        before = Match(best.observed, target, degrees[:-1], scale)
        row = int(np.argmax(before.excess > 1))
        after = replace(before, degrees=np.delete(degrees, row, axis=0))
        # Zeros fit anywhere, so they do not show that the rest has moved.
        if not before.passes and after.passes and after.expected[row:].any():
            message = (
                f"A row is lost before entry {row + 1}: {term_name(problem, degrees[row])}, which is "
                f"{before.expected[row]:.10g} in the scaling {scaling}. Add it, and the others are right."
            )
            yield (Cause("missing-row", message),)


def _lost_digits(suspect: Suspect) -> Causes:
    match = suspect.best
    if "fail" not in match.statuses:
        worst = np.max(abs((match.observed.values - match.expected) / match.factors)) / match.target.norm
        message = (
            f"They show {match.observed.digits} digits, and hold about {-np.log10(worst):.0f} of the whole expansion. "
            "Look for rounded data or an ill-conditioned fit."
        )
        yield (Cause("low-precision", message),)


REPAIRS: tuple[Callable[[Suspect], Causes], ...] = (
    _scaling,
    _order,
    _aliasing,
    _truncation,
    _factor,
    _other_problem,
    _mirror,
    _any_order,
    _lost_row,
    _single_entry,
    _lost_digits,
)


def diagnose(suspect: Suspect) -> tuple[Cause, ...]:
    """The first repair that is confirmed. Those that explain many terms at once come first."""
    with np.errstate(all="ignore"):
        found = next((causes for repair in REPAIRS for causes in repair(suspect)), None)
    return found or (
        Cause(
            "unexplained", "No scaling, order of terms, smaller grid or other law gives these coefficients."
        ),
    )
