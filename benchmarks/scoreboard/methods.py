"""Each library's usual call. A method takes a problem, a model, the most runs that it may use, and a seed.

It returns None if its smallest setting needs more runs. The problems have only uniform or only normal inputs.
"""

import math
from collections.abc import Callable
from itertools import count, takewhile
from typing import Any, NamedTuple

import numpy as np

import uqverify as uq

Model = Callable[..., Any]
"""Takes an array for each input."""

_MOST_NODES, _MOST_LEVELS, _HIGHEST_ORDER = 60, 7, 10


class Method(NamedTuple):
    library: str
    setting: str
    run: Callable[[uq.Problem, Model, int, int], Any]
    is_random: bool = False


def _parameters(problem: uq.Problem) -> list[list[float]]:
    return [[*map(float, law.parameters.values())] for law in problem.inputs.values()]


def _largest(fits: Callable[[int], bool], most: int) -> int | None:
    return max(takewhile(fits, range(1, most + 1)), default=None)


def _nodes(problem: uq.Problem, runs: int) -> int | None:
    nodes = _largest(lambda m: m ** len(problem.names) <= runs, _MOST_NODES)
    return None if nodes == 1 else nodes


def _level(problem: uq.Problem, runs: int) -> int | None:
    """That of a nested Clenshaw-Curtis grid, whose size is the same in every library."""
    laws = ["Uniform(-1, 1)"] * len(problem.names)
    return _largest(lambda k: len(uq.sparse_rule(laws, k, "clenshaw-curtis").weights) <= runs, _MOST_LEVELS)


def _ours(problem: uq.Problem, model: Model, method: str, **options: Any) -> Any:
    counted = uq.Problem(model, problem.inputs, levels=problem.levels, vectorized=True)
    return uq.propagate(counted, method, **options)


def _variance(values: Any, weights: Any) -> float:
    return float(weights @ (values - weights @ values) ** 2)


def our_tensor(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    return (nodes := _nodes(problem, runs)) and _ours(problem, model, "ffni", nodes=nodes).variance


def our_sparse(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    level = _level(problem, runs)
    return level and _ours(problem, model, "sparse", level=level, family="clenshaw-curtis").variance


def our_hypercube(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    return _ours(problem, model, "lhs", samples=runs, seed=seed).variance


def our_form(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    return _ours(problem, model, "form").cdf[0].probability


def our_count(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    return _ours(problem, model, "mc", samples=runs, seed=seed).cdf[0].probability


def chaospy_sparse(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import chaospy

    if not (level := _level(problem, runs)):
        return None
    joint = chaospy.J(*(chaospy.Uniform(*ends) for ends in _parameters(problem)))
    nodes, weights = chaospy.generate_quadrature(
        level, joint, rule="clenshaw_curtis", sparse=True, growth=True
    )
    return _variance(model(*nodes), weights)


def chaospy_sobol_points(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import chaospy

    joint = chaospy.J(*(chaospy.Uniform(*ends) for ends in _parameters(problem)))
    return np.var(model(*joint.sample(runs, rule="sobol")), ddof=1)


def _in_openturns(problem: uq.Problem, model: Model, seed: int) -> tuple[Any, Any]:
    """The joint law and the function."""
    import openturns as ot

    ot.RandomGenerator.SetSeed(seed)
    ot.Log.Show(ot.Log.NONE)
    family = ot.Normal if all(law.is_normal for law in problem.inputs.values()) else ot.Uniform
    joint = ot.JointDistribution([family(*parameters) for parameters in _parameters(problem)])
    return joint, ot.PythonFunction(
        len(problem.names), 1, func_sample=lambda x: model(*np.array(x).T)[:, None]
    )


def openturns_tensor(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import openturns as ot

    if not (nodes := _nodes(problem, runs)):
        return None
    joint, function = _in_openturns(problem, model, seed)
    points, weights = ot.GaussProductExperiment(joint, [nodes] * len(problem.names)).generateWithWeights()
    return _variance(np.ravel(function(points)), np.array(weights))


def openturns_saltelli(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import openturns as ot

    joint, function = _in_openturns(problem, model, seed)
    size = runs // (len(problem.names) + 2)
    design = ot.SobolIndicesExperiment(joint, size).generate()
    found = ot.SaltelliSensitivityAlgorithm(design, function(design), size)
    return [*found.getFirstOrderIndices(), *found.getTotalOrderIndices()]


def openturns_least_squares(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import openturns as ot

    joint, function = _in_openturns(problem, model, seed)
    axes, most_terms = len(problem.names), min(runs // 2, 500)
    order = _largest(lambda p: math.comb(axes + p, p) <= most_terms, _HIGHEST_ORDER) or 1
    basis = ot.OrthogonalProductPolynomialFactory([ot.LegendreFactory()] * axes)
    points = joint.getSample(runs)
    terms = ot.FixedStrategy(basis, math.comb(axes + order, order))
    algorithm = ot.FunctionalChaosAlgorithm(points, function(points), joint, terms, ot.LeastSquaresStrategy())
    algorithm.run()
    found = ot.FunctionalChaosSobolIndices(algorithm.getResult())
    return [*map(found.getSobolIndex, range(axes)), *map(found.getSobolTotalIndex, range(axes))]


def _failure(problem: uq.Problem, model: Model, seed: int) -> tuple[Any, Any]:
    import openturns as ot

    joint, function = _in_openturns(problem, model, seed)
    response = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    return joint, ot.ThresholdEvent(response, ot.LessOrEqual(), 0.0)


def openturns_form(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import openturns as ot

    joint, event = _failure(problem, model, seed)
    solver = ot.Cobyla()
    solver.setStartingPoint(joint.getMean())
    algorithm = ot.FORM(solver, event)
    try:
        algorithm.run()
    except RuntimeError:
        return math.nan
    return algorithm.getResult().getEventProbability()


def openturns_subsets(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    import openturns as ot

    algorithm = ot.SubsetSampling(_failure(problem, model, seed)[1], 2.0, 0.1)
    algorithm.setMaximumOuterSampling(1)
    algorithm.setBlockSize(runs // 5)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def salib_sobol(problem: uq.Problem, model: Model, runs: int, seed: int) -> Any:
    from SALib.analyze import sobol as analysis
    from SALib.sample import sobol as sampling

    axes = len(problem.names)
    size = max(takewhile(lambda n: n * (axes + 2) <= runs, (2**k for k in count())))
    stated = {"num_vars": axes, "names": list(problem.names), "bounds": _parameters(problem)}
    points = sampling.sample(stated, size, calc_second_order=False, seed=seed)
    found = analysis.analyze(stated, model(*points.T), calc_second_order=False, num_resamples=2, seed=1)
    return [*found["S1"], *found["ST"]]


VARIANCE = [
    Method("uqverify", "`ffni`: the tensor Gauss rule", our_tensor),
    Method("OpenTURNS", "`GaussProductExperiment`", openturns_tensor),
    Method("uqverify", "`sparse`, Clenshaw-Curtis", our_sparse),
    Method("chaospy", "`generate_quadrature`, sparse, Clenshaw-Curtis with growth", chaospy_sparse),
    Method("uqverify", "`lhs`", our_hypercube, is_random=True),
    Method("chaospy", '`sample(rule="sobol")`', chaospy_sobol_points),
]
INDICES = [
    Method("SALib", "`sobol`, with a base sample of a power of two", salib_sobol, is_random=True),
    Method("OpenTURNS", "`SaltelliSensitivityAlgorithm`", openturns_saltelli, is_random=True),
    Method(
        "OpenTURNS",
        "Legendre chaos by least squares on random points: order at most 10, terms at most 500 and half the runs",
        openturns_least_squares,
        is_random=True,
    ),
]
PROBABILITY = [
    Method("uqverify", "`form`", our_form),
    Method("OpenTURNS", "`FORM`, by Cobyla's defaults from the mean", openturns_form),
    Method("uqverify", "`mc`", our_count, is_random=True),
    Method(
        "OpenTURNS",
        "`SubsetSampling`, with a fifth of the runs and 0.1 at each step",
        openturns_subsets,
        True,
    ),
]
