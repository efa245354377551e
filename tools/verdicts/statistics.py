"""Means, variances, skewnesses and kurtoses for `check moments`."""

import math
import random
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import uqverify as uq
from tools.verdicts import formats
from tools.verdicts.cases import PRINTINGS, Case, has_cause
from tools.verdicts.problems import Reference, random_reference

Figures = dict[str, float]


@lru_cache(maxsize=4)
def _reference(number: int) -> Reference:
    rng = random.Random(f"statistics problem {number}")
    while True:
        reference = random_reference(rng, rng.choice([1, 1, 2, 2, 3]), rng.randint(1, 3), most_terms=4)
        if rng.random() < 0.2:
            reference = replace(reference, nodes=tuple(rng.randint(2, 5) for _ in reference.laws))
        if reference.statistics["variance"]:
            return reference


def _case(reference: Reference, figures: Figures, form: formats.Format) -> Case:
    texts = {name: form.column([value])[0] for name, value in figures.items()}
    flags = [f"--{name} {text}" for name, text in texts.items()]
    if reference.nodes:
        flags.append(f"--nodes {','.join(map(str, reference.nodes))}")
    short = any(
        formats.digits_shown([text]) < 4
        and not math.isclose(formats.value_of(text), figures[name], rel_tol=1e-14)
        for name, text in texts.items()
    )
    options: dict[str, Any] = {"nodes": reference.nodes, **texts}
    judge = partial(uq.check_moments, reference.problem, **options)
    return Case(str(reference), f"{' '.join(flags)}  ({form.name})", judge, short)


def correct(seed: int) -> Case:
    rng, reference = random.Random(f"correct statistics {seed}"), _reference(seed // PRINTINGS)
    names = rng.sample(sorted(reference.statistics), rng.randint(1, 5))
    figures = reference.float_statistics if rng.random() < 0.3 else reference.statistics
    return _case(reference, {name: figures[name] for name in names}, formats.choose(rng))


def _excess(reference: Reference, rng: random.Random) -> Figures:
    return {"kurtosis": reference.statistics["kurtosis"] - 3}


def _variance_as_std(reference: Reference, rng: random.Random) -> Figures:
    given, meant = rng.sample(["std", "variance"], 2)
    return {given: reference.statistics[meant]}


def _mirrored(reference: Reference, rng: random.Random) -> Figures:
    return {"skewness": -reference.statistics["skewness"]}


def _too_few_nodes(reference: Reference, rng: random.Random) -> Figures:
    size = rng.randint(2, 3)
    if reference.nodes and size > min(reference.nodes):
        return {}
    found = replace(reference, nodes=(size,) * len(reference.laws)).statistics
    return {name: value for name, value in found.items() if name != "std"}


def _negative(reference: Reference, rng: random.Random) -> Figures:
    name = rng.choice(["std", "variance"])
    return {name: -reference.statistics[name] * 10 ** rng.uniform(-6, 1)}


def _low_kurtosis(reference: Reference, rng: random.Random) -> Figures:
    skewness = reference.statistics["skewness"]
    return {"skewness": skewness, "kurtosis": (skewness**2 + 1) * rng.uniform(0.1, 0.95)}


_FAULTS: dict[str, tuple[Callable[[Reference, random.Random], Figures], str]] = {
    "excess kurtosis": (_excess, "excess-kurtosis"),
    "variance for std, or the reverse": (_variance_as_std, "variance-as-std"),
    "skewness of the wrong sign": (_mirrored, "mirrored"),
    "too few nodes": (_too_few_nodes, "under-integration"),
    "negative variance or std": (_negative, "impossible"),
    "kurtosis too low for any law": (_low_kurtosis, "impossible"),
}
"""Each gives the statistics as the fault leaves them, and has the cause that should be named."""


def faulty(seed: int) -> Case:
    """A fault is drawn again if it does not show in the printed digits."""
    rng, reference = random.Random(f"faulty statistics {seed}"), _reference(seed // PRINTINGS)
    right = reference.statistics
    while True:
        kind, form = rng.choice(list(_FAULTS)), formats.choose(rng)
        plant, code = _FAULTS[kind]
        figures = {"mean": right["mean"]} | plant(reference, rng)
        shows = any(
            abs(value - right[name]) > 0.01 * abs(right[name]) and formats.digits_shown(form.column([value]))
            for name, value in figures.items()
        )
        case = _case(reference, figures, form)
        if shows and not case.short:
            return replace(case, fault=kind, is_named=has_cause(code))
