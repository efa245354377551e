"""A problem as a Dakota analysis driver, with the input file that runs it."""

import textwrap
from collections.abc import Sequence

from uqverify.arithmetic.value import to_float
from uqverify.errors import InputError
from uqverify.files.model_source import python_source
from uqverify.model.laws.base import Law
from uqverify.model.problem import Problem

TYPES = [
    *("normal_uncertain", "lognormal_uncertain", "uniform_uncertain", "loguniform_uncertain"),
    *("triangular_uncertain", "exponential_uncertain", "beta_uncertain", "gamma_uncertain"),
    *("gumbel_uncertain", "frechet_uncertain", "weibull_uncertain"),
]
"""Dakota's types of continuous random variable, in the order in which it lists them."""

_MAIN = '''

NAMES = {names}

STUDY = """environment
  output_precision 16
method
  sampling sample_type lhs samples 100 seed 1
variables
{variables}
interface
  fork analysis_drivers "'{{python}}' '{{driver}}'"
responses
  response_functions 1 descriptors 'f' no_gradients no_hessians
"""

if __name__ == "__main__":
    import sys

    if len(sys.argv) == 1:
        print(STUDY.format(python=sys.executable, driver=__file__))
    else:
        # Dakota orders the variables by type, so they are matched by their labels.
        with open(sys.argv[1]) as parameters:
            values = {{words[1]: words[0] for words in map(str.split, parameters) if len(words) == 2}}
        with open(sys.argv[2], "w") as results:
            print(repr(float({name}([float(values[x]) for x in NAMES]))), "f", file=results)
'''


def dakota_driver(problem: Problem, name: str, notes: Sequence[str] = ()) -> str:
    """A Python script that answers Dakota's parameters files. Run with no argument, it prints an input file."""
    usage = "A Dakota driver. To run it: python FILE > study.in, and then dakota -i study.in."
    names = textwrap.fill(repr(list(problem.names)), 100, subsequent_indent="    ")
    variables = textwrap.indent(variables_block(problem), "  ")
    source = python_source(problem, name, [*notes, usage])
    return source + _MAIN.format(name=name, names=names, variables=variables)


def variables_block(problem: Problem) -> str:
    """The inputs' laws and correlations, in the keywords of Dakota's `variables`."""
    blocks: dict[str, dict[str, dict[str, float]]] = {}
    for x, law in problem.inputs.items():
        kind, keywords = _spelling(x, law)
        blocks.setdefault(kind, {})[x] = keywords
    lines, order = [], []
    for kind in sorted(blocks, key=TYPES.index):
        members = blocks[kind]
        if len({tuple(keywords) for keywords in members.values()}) > 1:
            raise InputError(f"one block of Dakota's cannot hold both bounded and unbounded {kind} inputs.")
        order += list(members)
        lines.append(f"{kind} {len(members)}")
        for keyword in next(iter(members.values())):
            lines.append(_listed(keyword, [repr(keywords[keyword]) for keywords in members.values()]))
        lines.append(_listed("descriptors", [f"'{x}'" for x in members]))
    if problem.correlation:
        pairs = problem.correlation | {(b, a): r for (a, b), r in problem.correlation.items()}
        known = {pair: to_float(r) for pair, r in pairs.items()}
        entries = [known.get((a, b), float(a == b)) for a in order for b in order]
        lines += ["uncertain_correlation_matrix", _listed("", [*map(repr, entries)])]
    return "\n".join(lines)


def _spelling(x: str, law: Law) -> tuple[str, dict[str, float]]:
    spelling, given = law.audit.spellings.get("dakota") if law.audit else None, law.plain_parameters()
    spelt = spelling(**{key: to_float(value) for key, value in given.items()}) if spelling and given else None
    if spelt is None:
        raise InputError(f"input {x}: Dakota has no variable for {law!r}.")
    kind, keywords = spelt
    return kind, keywords


def _listed(keyword: str, values: list[str]) -> str:
    return textwrap.fill(" ".join([keyword, *values]), 110, initial_indent="  ", subsequent_indent="    ")
