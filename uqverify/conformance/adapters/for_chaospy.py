"""chaospy. An order of n means n + 1 nodes, node arrays are (d, N), bases are monic, and kurtosis is the excess."""

from uqverify.conformance.adapters.calls import LibraryCall, Request, ScriptCall, ScriptedSubject, task_call
from uqverify.conformance.adapters.scripts import chaospy_expansions as expansions
from uqverify.conformance.adapters.scripts import chaospy_laws as laws
from uqverify.conformance.adapters.scripts import chaospy_products as products
from uqverify.conformance.adapters.scripts import chaospy_rules as rules
from uqverify.conformance.adapters.scripts import chaospy_sampling as sampling
from uqverify.conformance.adapters.scripts import chaospy_tails as tails
from uqverify.conformance.adapters.spellings import library_laws

_RULE_NAMES = {"gauss": "gaussian", "genz_keister": "genz_keister_16"}
# The sizes that its orders 0, 1, 2, ... give, where they are not 1, 2, 3, ...
_SIZES = {
    "lobatto": [1, *range(2, 40, 2)],
    "radau": [1, *range(2, 40, 2)],
    "kronrod": [*range(1, 40, 2)],
    "patterson": [1, 3, 7, 15, 31],
    "genz_keister": [1, 3, 7, 9, 17, 19],
}
# For each task: its function, and the fields of a request that it takes as they are.
_TASKS = {
    "distribution_moments": (laws.distribution_moments, ()),
    "raw_moments": (laws.raw_moments, ("order",)),
    "polynomials": (laws.polynomials, ("order", "points")),
    "cdf": (tails.cdf, ("points",)),
    "quantile": (tails.quantile, ("probabilities",)),
    "triple_products": (products.triple_products, ("triples",)),
    "tensor_moments": (rules.tensor_moments, ("nodes",)),
    "pce_projection": (expansions.pce_projection, ("nodes", "order")),
    "pce_regression": (expansions.pce_regression, ("points", "order")),
    "sobol": (expansions.sobol, ("nodes", "order")),
    "sample": (sampling.sample, ("size", "seed")),
    "sampled_sobol": (sampling.sampled_sobol, ("samples", "seed")),
}


def translate(request: Request) -> ScriptCall | None:
    if not (inputs := library_laws(request, "chaospy", "chaospy")):
        return None
    dist = LibraryCall("chaospy.J", *inputs) if "inputs" in request else inputs[0]
    task, rule = request["task"], request.get("rule", "gauss")
    name = _RULE_NAMES.get(rule, rule)
    if task in ("gauss_rule", "named_rule"):
        sizes = _SIZES.get(rule, range(1, request["nodes"] + 1))
        if request["nodes"] not in sizes:
            return None
        return ScriptCall(rules.quadrature, dist=dist, order=sizes.index(request["nodes"]), rule=name)
    if task in ("cdf", "quantile") and request["input"]["family"] == "binomial":
        # These functions spread each mass over a unit interval, so they are not the discrete law's.
        return None
    if task == "sparse_grid":
        return ScriptCall(rules.sparse_grid, dist=dist, level=request["level"], rule=name)
    return task_call(_TASKS, request, dist)


def documented(request: Request) -> str | None:
    # The node of a one-node rule is off by more than rounding.
    if request["task"] == "gauss_rule" and request["input"]["family"] == "binomial" and request["nodes"] > 1:
        return (
            "generate_quadrature rounds the nodes of a law on the integers on purpose, and quadrature.gaussian "
            "does not. Its source shows this (chaospy/quadrature/frontend.py), and its docstring does not."
        )
    return None


subject = ScriptedSubject(translate, ["chaospy", "numpy"], documented)
