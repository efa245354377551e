"""Why statistics do not pass. Each guess is what a known slip would give, and is named only if it gives theirs."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from uqverify import limits
from uqverify.checks.core.tolerances import CANCELLATION, EPS
from uqverify.checks.core.verdict import Cause
from uqverify.checks.grids import UNKNOWN_DEGREE_NODES, nodes_words, smaller_grids, with_laws
from uqverify.checks.misreadings import misreadings, textbook_log_masses
from uqverify.checks.quantities.pce.conventions import SCALES, factors
from uqverify.checks.quantities.pce.target import Target
from uqverify.errors import InputError
from uqverify.exact.moments import STATISTICS
from uqverify.exact.oracle import Grid
from uqverify.exact.plan import plan_nodes, sufficient_grid
from uqverify.exact.polynomial import as_polynomial
from uqverify.exact.truth import exact_moments
from uqverify.model.problem import Problem
from uqverify.polynomials.indices import Basis, sparse, total_degree
from uqverify.propagators import propagate
from uqverify.propagators.estimate import Estimate
from uqverify.propagators.expansion import Expansion

Figures = dict[str, float]
"""Statistics by name. A guess leaves out those on which it has no opinion."""

_MOST_TERMS, _MOST_ORDER, _MOST_SLIPS = 500, 14, 16


@dataclass(frozen=True)
class Suspect:
    """`room` is how far each observed statistic may be from a figure that explains it."""

    problem: Problem
    nodes: Grid | None
    observed: Figures
    expected: Figures
    room: Figures
    wrong: tuple[str, ...]

    def gives(self, figures: Figures, name: str) -> bool:
        return abs(self.observed[name] - figures.get(name, math.nan)) <= self.room[name] + 1e-12 * abs(
            self.observed[name]
        )

    def of(self, problem: Problem) -> Figures:
        """What a correct code gives for another problem, in the same way."""
        if self.nodes:
            limits.require("points", math.prod(self.nodes), "the number of points in the grid")
            return _figures(propagate(problem, nodes=self.nodes, levels=()))
        moments = exact_moments(problem)
        return {
            k: float(v)
            for k, v in (moments.conditional.values if moments.conditional else moments.values).items()
        }


class Guess(NamedTuple):
    """The message may hold {name}, for the statistic, and {need}, for the nodes that it needs."""

    code: str
    message: str
    figures: Figures


def _figures(estimate: Estimate) -> Figures:
    return {name: getattr(estimate, name) for name in STATISTICS}


def _conventions(suspect: Suspect) -> Iterator[Guess]:
    right = suspect.expected
    yield Guess(
        "excess-kurtosis", "Your kurtosis is the excess: add 3.", right | {"kurtosis": right["kurtosis"] - 3}
    )
    yield Guess(
        "variance-as-std",
        "Your std is the variance: take its square root.",
        right | {"std": right["variance"]},
    )
    yield Guess("variance-as-std", "Your variance is the std: square it.", right | {"variance": right["std"]})
    if abs(right["skewness"]) > 0:
        message = "Your skewness has the wrong sign: look for an absolute value, or a reflected response."
        yield Guess("mirrored", message, right | {"skewness": -right["skewness"]})


def _grids(suspect: Suspect) -> Iterator[Guess]:
    problem, polynomial = suspect.problem, as_polynomial(suspect.problem)
    order = max(STATISTICS[name] for name in suspect.wrong)
    enough = (
        sufficient_grid(polynomial, order, None) if polynomial else [UNKNOWN_DEGREE_NODES] * len(problem.axes)
    )
    if suspect.nodes:
        with suppress(InputError):
            message = "Your {name} is the true value, and not what that grid gives: more nodes were used."
            yield Guess("node-count", message, replace(suspect, nodes=None).of(problem))
    for words, options in smaller_grids(problem, suspect.nodes or enough):
        with suppress(InputError):
            found = propagate(problem, "ffni" if "nodes" in options else "sparse", levels=(), **options)
            if suspect.nodes and all(map(int.__ge__, options.get("nodes", (0,)), suspect.nodes)):
                message = f"Your {{name}} is what a {words} gives, which has more nodes than the one named."
                yield Guess("node-count", message, _figures(found))
                continue
            yield Guess(
                "under-integration",
                f"Your {{name}} is what a correct {words} gives; {{need}}.",
                _figures(found),
            )
            if order > 2 and len(set(options.get("nodes", ()))) == 1:
                message = (
                    f"Your {{name}} is that of the aliased expansion that a {words} finds: use more nodes."
                )
                yield Guess("aliasing", message, _figures(propagate(problem, "pce", levels=(), **options)))
    for count in range(2, max(enough) + 1) if len(problem.axes) > 1 else ():
        with suppress(InputError):
            message = (
                f"Your {{name}} is what {count}-node UDR gives, which misses interactions: use a full grid."
            )
            yield Guess(
                "under-integration", message, _figures(propagate(problem, "udr", nodes=count, levels=()))
            )


def _expansions(suspect: Suspect) -> Iterator[Guess]:
    problem, polynomial = suspect.problem, as_polynomial(suspect.problem)
    top = max(map(total_degree, polynomial.terms), default=0) if polynomial else _MOST_ORDER
    bases = [Basis.of(problem, order, "total") for order in range(1, top + 1)]
    if suspect.wrong == ("mean",) or not (bases := [basis for basis in bases if basis.size <= _MOST_TERMS]):
        return
    degrees = bases[-1].degrees()
    target = Target.of(problem, [degrees])
    values = np.array([target.values.get(sparse(row), 0.0) for row in degrees])
    for order in range(1, min(top - bool(polynomial), len(bases)) + 1):
        for shape, kept in (
            ("total", degrees.sum(axis=1) <= order),
            ("tensor", degrees.max(axis=1) <= order),
        ):
            message = f"Your {{name}} is that of the exact {shape} order {order} expansion. No bug: raise the order."
            yield Guess(
                "truncation", message, _figures(Expansion(problem, degrees[kept], values[kept]).statistics(0))
            )
    for name, (_, scale) in SCALES.items():
        variance = float(np.sum((values * factors(problem.axes, scale, degrees))[1:] ** 2))
        message = f"Your {{name}} comes from the plain squares of the coefficients ({name}): weight each by its norm."
        yield Guess(
            "basis-scaling", message, {"mean": values[0], "variance": variance, "std": math.sqrt(variance)}
        )


def _unnormalised(figures: Figures, mass: float) -> Iterator[Figures]:
    """With the variance taken from raw moments, or about the wrong mean."""
    mean, scaled = figures["mean"] * mass, figures["variance"] * mass
    raw = scaled + mean * (figures["mean"] - mean)
    for variance in (raw, raw + (mass - 1) * mean * mean, scaled):
        yield {"mean": mean, "variance": variance, "std": math.sqrt(variance) if variance >= 0 else math.nan}


def _other_problems(suspect: Suspect) -> Iterator[Guess]:
    problem, laws = suspect.problem, tuple(suspect.problem.inputs.values())
    if problem.correlation:
        message = "Your {name} is that for independent inputs: apply the correlation."
        with suppress(InputError):
            yield Guess("ignored-correlation", message, suspect.of(with_laws(problem, correlated=False)))
    for mass in (math.exp(log) for log in textbook_log_masses(laws) if 0 < abs(log) < 300):
        message = f"Your {{name}} is what weights that sum to {mass:.10g} give: divide them by their sum."
        yield from (
            Guess("weight-scale", message, figures) for figures in _unnormalised(suspect.expected, mass)
        )
    for slip in islice(misreadings(laws), _MOST_SLIPS):
        with suppress(InputError):
            figures = suspect.of(with_laws(problem, slip.laws))
            message = f"Your {{name}} is that for {slip.instead_of(laws)}. {slip.advice}"
            masses = [math.pi ** (sum(law.is_normal for law in laws) / 2)] * (
                slip.code == "physicists-hermite"
            )
            for found in [figures, *(other for mass in masses for other in _unnormalised(figures, mass))]:
                yield Guess(slip.code, message, found)
    if len(laws) < 4 and laws[::-1] != laws:
        message = "Your {name} is that with the laws in the opposite order: match them to the inputs by name."
        yield Guess("permuted-inputs", message, suspect.of(with_laws(problem, laws[::-1])))


GUESSES: tuple[Callable[[Suspect], Iterator[Guess]], ...] = (
    _conventions,
    _grids,
    _expansions,
    _other_problems,
)


def diagnose(suspect: Suspect, whole: bool = False) -> dict[str, tuple[Cause, ...]]:
    """A guess explains a statistic only if it contradicts none of the others that is right.

    If `whole`, it must explain all that are wrong.
    """
    found: dict[str, tuple[Cause, ...]] = {}
    partly: dict[str, tuple[Cause, ...]] = {}
    finite = [name for name in suspect.wrong if math.isfinite(suspect.observed[name])]
    right = suspect.observed.keys() - suspect.wrong
    for source in GUESSES if finite else ():
        with suppress(InputError), np.errstate(all="ignore"):
            for guess in source(suspect):
                if all(suspect.gives(guess.figures, name) for name in right & guess.figures.keys()):
                    explained = {
                        name: causes for name in finite if (causes := _explained(suspect, guess, name))
                    }
                    partly = {} if whole else explained | partly
                    if len(explained) == len(finite):
                        found = explained
                        break
        if found:
            break
    return {name: found.get(name) or partly.get(name) or _signs(suspect, name) for name in suspect.wrong}


def _explained(suspect: Suspect, guess: Guess, name: str) -> tuple[Cause, ...]:
    excess = {"kurtosis": guess.figures.get("kurtosis", math.nan) - 3}
    plainly = suspect.gives(guess.figures, name)
    if not plainly and not (
        suspect.gives(excess, name) and not suspect.gives({name: suspect.expected[name] - 3}, name)
    ):
        return ()
    # Two slips at once need more evidence than a kurtosis that is a round number.
    alone = (
        suspect.wrong == ("kurtosis",)
        and abs(suspect.observed[name] - round(suspect.observed[name])) <= suspect.room[name]
    )
    if not plainly and (alone or guess.code in ("excess-kurtosis", "variance-as-std")):
        return ()
    message = guess.message.replace("{name}", name)
    cause = Cause(
        guess.code,
        message.replace("{need}", nodes_needed(suspect.problem, name)) if "{need}" in message else message,
    )
    return (cause,) if plainly else (cause, Cause("excess-kurtosis", "It is also the excess: add 3."))


def is_refactored(suspect: Suspect, name: str) -> bool:
    """Whether the grid gives it when the covariance is factorised from another of the inputs."""
    problem = suspect.problem
    for first in problem.mixtures if suspect.nodes else ():
        order = sorted(range(len(problem.names)), key=lambda axis: axis != first)
        inputs = {problem.names[axis]: problem.inputs[problem.names[axis]] for axis in order}
        grid = suspect.nodes and tuple(suspect.nodes[axis] for axis in order)
        with suppress(InputError):
            other = with_laws(problem.but(inputs=inputs, names=tuple(inputs)))
            if suspect.gives(replace(suspect, nodes=grid).of(other), name):
                return True
    return False


def nodes_needed(problem: Problem, name: str) -> str:
    plan = plan_nodes(problem, STATISTICS[name]) if as_polynomial(problem) else None
    count = plan and (plan.attar_vedula if plan.lucky else plan.minimum)
    return f"you need {nodes_words(count.grid)}" if count else "use more nodes"


def _signs(suspect: Suspect, name: str) -> tuple[Cause, ...]:
    """Raw moments about zero lose eps (mean/std)^n of a standardised moment."""
    value, right, order = suspect.observed[name], suspect.expected, STATISTICS[name]
    with np.errstate(all="ignore"):
        lost = float(EPS * (2 * abs(np.float64(right["mean"])) / right["std"]) ** order) if order > 1 else 0.0
        error = abs(value - right[name]) / (np.float64(right[name]) if order == 2 else 1)
    offset = abs(right["mean"]) / (right["std"] or 1)
    advice = f"The mean is {float(f'{offset:.2g}'):,.10g} stds from zero: subtract it before taking powers."
    if not math.isfinite(value):
        cause = Cause(
            "non-finite", f"Your {name} is {value}. Look for an overflow, or the root of a negative variance."
        )
        return (cause, Cause("cancellation", advice)) if math.isnan(value) and lost > 0.1 else (cause,)
    if "mean" not in suspect.wrong and lost / CANCELLATION**2 <= error <= CANCELLATION * lost < math.inf:
        return (
            Cause(
                "cancellation",
                f"The error in your {name} is the size that raw moments give in float64. {advice}",
            ),
        )
    return ()
