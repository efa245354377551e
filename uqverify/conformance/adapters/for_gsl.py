"""The GNU Scientific Library, through a C program that is compiled when the subject starts.

A rule's weights sum to the weight function's mass. Laws have no location, and only continuous ones have quantiles.
A reproducer is a short C program with the same calls.
"""

import math
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from textwrap import indent
from typing import Any, NamedTuple

import mpmath

from uqverify.conformance.adapters.calls import LibraryCall, Request
from uqverify.conformance.adapters.relay import Relay
from uqverify.conformance.adapters.spellings import library_laws

_SOURCE = Path(__file__).with_name("programs") / "gsl_main.c"
_DISCRETE = ("poisson", "binomial")
# Outside this, the masses leave float64 no room for the small weights.
_MASSES = (1e-200, 1e300)
_REPRODUCER = """cat > reproducer.c <<'END'
#include <gsl/gsl_errno.h>
{includes}
#include <stdio.h>

static void report(const char *reason, const char *file, int line, int number) {{
    fprintf(stderr, "gsl: %s:%d: %s\\n", file, line, reason);
}}

int main(void) {{
    gsl_set_error_handler(report);
{body}
}}
END
cc reproducer.c $(gsl-config --cflags --libs) -o reproducer && ./reproducer"""


class _Call(NamedTuple):
    """What the program is told after the task, and the same in C with the header that it needs."""

    words: list[Any]
    header: str
    statements: list[str]


def _weight_function(law: Request) -> tuple[str, list[float], float] | None:
    """The type of rule, its arguments a, b, alpha and beta, and the weight function's mass."""
    with mpmath.workprec(100):
        match law["family"]:
            case "uniform":
                return "legendre", [law["lower"], law["upper"], 0, 0], law["upper"] - law["lower"]
            case "normal":
                rate = 0.5 / law["std"] ** 2
                return "hermite", [law["mean"], rate, 0, 0], math.sqrt(math.pi / rate)
            case "exponential" | "gamma":
                alpha, rate = law.get("shape", 1) - 1, 1 / law["scale"]
                shape = mpmath.mpf(alpha) + 1
                return "laguerre", [0, rate, alpha, 0], float(mpmath.gamma(shape) / rate**shape)
            case "beta":
                alpha, beta = law["b"] - 1, law["a"] - 1
                a, b = mpmath.mpf(beta) + 1, mpmath.mpf(alpha) + 1
                mass = mpmath.beta(a, b) * (mpmath.mpf(law["upper"]) - law["lower"]) ** (a + b - 1)
                return "jacobi", [law["lower"], law["upper"], alpha, beta], float(mass)
    return None


def _listed(numbers: list[Any]) -> str:
    return ", ".join(map(repr, numbers))


def _gauss_rule(law: Request, nodes: int) -> _Call | None:
    if not (weight := _weight_function(law)):
        return None
    name, arguments, mass = weight
    if not _MASSES[0] < mass < _MASSES[1]:
        return None
    statements = [
        "gsl_integration_fixed_workspace *rule =",
        f"    gsl_integration_fixed_alloc(gsl_integration_fixed_{name}, {nodes}, {_listed(arguments)});",
        "if (!rule) return 1;",
        "double *x = gsl_integration_fixed_nodes(rule), *w = gsl_integration_fixed_weights(rule);",
        f"double mass = {mass!r};",
        f'for (int i = 0; i < {nodes}; i++) printf("%.17g %.17g\\n", x[i], w[i] / mass);',
    ]
    return _Call([name, *arguments, mass, nodes], "integration", statements)


def _polynomials(law: Request, order: int, points: list[float]) -> _Call | None:
    alpha = law.get("shape", 1) - 1
    match law["family"]:
        case "normal":
            name, call = "hermite", "gsl_sf_hermite_prob(k, x[i])"
            standard = [(x - law["mean"]) / law["std"] for x in points]
        case "exponential" | "gamma":
            name, call = "laguerre", f"gsl_sf_laguerre_n(k, {alpha!r}, x[i])"
            standard = [x / law["scale"] for x in points]
        case "uniform":
            name, call = "legendre", "gsl_sf_legendre_Pl(k, x[i])"
            middle, half = (law["lower"] + law["upper"]) / 2, (law["upper"] - law["lower"]) / 2
            standard = [(x - middle) / half for x in points]
            if max(map(abs, standard)) > 1:
                return None
        case _:
            return None
    statements = [
        f"double x[] = {{{_listed(standard)}}};",
        f"for (int k = 0; k <= {order}; k++)",
        f'    for (int i = 0; i < {len(points)}; i++) printf("%d %.17g\\n", k, {call});',
    ]
    return _Call([name, alpha, order, *standard], "sf", statements)


def _of_law(request: Request, law: LibraryCall) -> _Call | None:
    """The call for a distribution function, a quantile or a sample."""
    name, parameters = law.function, _listed([*law.arguments])
    shift, scale = law.named.get("shift", 0.0), law.named.get("scale", 1.0)
    first, second, *_ = *law.arguments, 0
    words = [name, first, second, shift, scale]
    if (shift, scale) == (0, 1):
        standard, moved = "x[i]", ""
    else:
        standard, moved = f"(x[i] - {shift!r}) / {scale!r}", f"{shift!r} + {scale!r} * "
    match request["task"]:
        case "cdf":
            values = request["points"]
            # A count is unsigned, and C drops a fraction just as the distribution function does.
            if name in _DISCRETE and not all(0 <= x < 2**32 for x in values):
                return None
            calls = [f"gsl_cdf_{name}_{tail}({standard}, {parameters})" for tail in ("P", "Q")]
        case "quantile" if name not in _DISCRETE:
            values = request["probabilities"]
            calls = [f"{moved}gsl_cdf_{name}_{tail}(x[i], {parameters})" for tail in ("Pinv", "Qinv")]
        case "sample":
            statements = [
                "gsl_rng *rng = gsl_rng_alloc(gsl_rng_default);",
                f"gsl_rng_set(rng, {request['seed']});",
                f"for (int i = 0; i < {request['size']}; i++)",
                f'    printf("%.17g\\n", {moved}(double)gsl_ran_{name}(rng, {parameters}));',
            ]
            return _Call([*words, request["size"], request["seed"]], "randist", statements)
        case _:
            return None
    statements = [
        f"double x[] = {{{_listed(values)}}};",
        f"for (int i = 0; i < {len(values)}; i++)",
        f'    printf("%.17g: %.17g %.17g\\n", x[i], {", ".join(calls)});',
    ]
    return _Call([*words, *values], "cdf", statements)


def _translate(request: Request) -> _Call | None:
    match request["task"]:
        case "gauss_rule":
            return _gauss_rule(request["input"], request["nodes"])
        case "polynomials":
            return _polynomials(request["input"], request["order"], request["points"])
        case "cdf" | "quantile" | "sample" if laws := library_laws(request, "gsl", "gsl"):
            return _of_law(request, laws[0])
    return None


def _compile(program: Path) -> None:
    if not shutil.which("cc"):
        sys.exit("cc is not on the PATH. Install a C compiler.")
    flags = subprocess.check_output(["gsl-config", "--cflags", "--libs"], text=True).split()
    # The loader does not search a GSL that is installed in a folder of its own.
    flags += [f"-Wl,-rpath,{flag[2:]}" for flag in flags if flag.startswith("-L")]
    run = subprocess.run(["cc", _SOURCE, *flags, "-o", program], capture_output=True, text=True, check=False)
    if run.returncode:
        lines = run.stderr.splitlines() or ["cc printed nothing"]
        cause = next((line for line in lines if "error" in line), lines[0])
        sys.exit(f"cc cannot build the program for GSL, which needs version 2.4 or later: {cause}")


class Gsl:
    """The subject. One run of the C program answers all its requests."""

    def __init__(self) -> None:
        with tempfile.TemporaryDirectory(prefix="uqverify-") as folder:
            program = Path(folder, "gsl")
            _compile(program)
            self._relay = Relay([str(program)])
            self.versions = self._relay.exchange("versions")

    def answer(self, request: Request) -> dict[str, Any] | None:
        if not (call := _translate(request)):
            return None
        return self._relay.exchange(" ".join(map(str, [request["task"], *call.words])))

    def reproducer(self, request: Request) -> str | None:
        """Shell lines that write, compile and run a C program."""
        if not (call := _translate(request)):
            return None
        body = indent("\n".join(call.statements), "    ")
        return _REPRODUCER.format(includes=f"#include <gsl/gsl_{call.header}.h>", body=body)
