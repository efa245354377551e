import re
import shutil
import subprocess
from types import SimpleNamespace

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import uqverify as uq
from tests.derivations import Reader, agree
from uqverify.exact.truth import exact_sobol
from uqverify.report.render.latex import latex_text
from uqverify.report.steps.exact import exact_steps
from uqverify.report.typeset.models import response_math
from uqverify.report.typeset.words import in_math, in_prose

TITLE = r"50% of $5 & #1 {a_b^c} ~ <b>|\input{x}\end{document} é σ 温 " + "\x1b[31m"  # noqa: RUF001
PROBLEM = uq.Problem("100*(x2 - x1^2)^2 + (1 - x1)^2", {"x1": "Normal(0, 1)", "x2": "Normal(0, 1)"})
POLE = uq.Problem("1/x", {"x": "Gamma(shape=3, scale=1)"})
ROUGH = uq.Problem("atan(x)", {"x": "Uniform(0, 1)"})
NAMED = uq.Problem(
    "abs(wall_load)^2 + sqrt(lambda)*é_2/温",
    dict.fromkeys(["wall_load", "lambda", "é_2", "温"], "Uniform(1, 2)"),
).but(title=TITLE)

SHOWN = {
    "law": (lambda: uq.Lognormal(mean=1, std=0.2), r"\text{mean}=1,\, \text{std}=0.2"),
    "discrete": (lambda: uq.Discrete(range(10), ["1/10"] * 10), r"5,\, \cdots"),
    "problem": (lambda: PROBLEM, r"f = 100 \, {\left(x_{2} - x_{1}^{2}\right)}^{2}"),
    "names": (lambda: NAMED, r"\textit{wall}\_\textit{load}"),
    "function": (lambda: uq.Problem(abs, {"x": "Normal(0, 1)"}), "a Python function"),
    "value": (
        lambda: uq.Value.of(sympy.sqrt(2)),
        r"\sqrt{2} \approx 1.4142135623730950 \quad \text{(exact)}",
    ),
    "moments": (lambda: uq.exact_moments(PROBLEM), r"\text{variance} = 1102406 \quad \text{(exact)}"),
    "undefined": (lambda: uq.exact_moments(POLE), r"\text{skewness} \text{ is } \text{undefined}"),
    "estimated": (lambda: uq.exact_moments(ROUGH).values["mean"], r"\pm"),
    "pce": (lambda: uq.exact_pce(PROBLEM), r"+ 601 \, \psi_{2}\!\left(x_{1}\right)"),
    "estimated pce": (lambda: uq.exact_pce(ROUGH, order=1), r"\text{(estimated)}"),
    "sobol": (lambda: exact_sobol(PROBLEM), r"\frac{481203}{551203}"),
    "index": (lambda: uq.exact_sobol(PROBLEM)["x2"], r"\text{total} = \frac{70000}{551203}"),
    "rule": (lambda: uq.gauss_rule("Normal(0, 1)", 3), "-1.7320508075688773 & 0.16666666666666667"),
    "sparse": (lambda: uq.sparse_rule(["Normal(0, 1)"] * 5, 2), "and 37 more rows"),
    "plan": (lambda: uq.plan_nodes(PROBLEM, 4), r"\text{minimum} & 9 \times 5\text{ = 45}"),
    "level": (lambda: uq.plan_level(PROBLEM, 1), "level 2"),
    "taylor": (lambda: uq.taylor_error(POLE, 1), r"\text{error} = \frac{1}{6}"),
    "estimate": (lambda: uq.propagate(PROBLEM, "ffni", nodes=2), r"\text{mean} & 202"),
    "rule verdict": (lambda: uq.check_rule([-1, 1], [0.5, 0.5], "Normal(0, 1)"), "Degree of exactness: 3"),
    "failure": (lambda: uq.check_moments(PROBLEM, kurtosis=175.0644775), "[excess-kurtosis]"),
    "verification": (lambda: uq.verify(PROBLEM, nodes=2, methods=["ffni"]), r"\textbf{PASS}"),
}


@pytest.mark.parametrize("kind", SHOWN)
@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_results_are_typeset(kind):
    make, part = SHOWN[kind]
    latex = make()._repr_latex_()
    assert part in latex
    assert re.fullmatch(r"\$([^$]|\\\$)*\$", latex)


@pytest.mark.parametrize(
    ("make", "part"),
    [
        (lambda: uq.compare(PROBLEM, methods=["ffni"]), "Relative errors against model runs"),
        (lambda: uq.reproduce("isukapalli"), "3 cells: 2 reproduced, 1 not reproducible"),
    ],
)
def test_long_tables_are_shown_as_text(make, part):
    shown = []
    make()._repr_pretty_(SimpleNamespace(text=shown.append), False)
    assert part in "".join(shown)


@given(st.text(alphabet="\\{}$%&#_^~<>|ab \n\x1b", max_size=20))
def test_words_hold_no_command_of_their_own(text):
    ours = r"\\[#$%&_{}]|\\backslash|\{\}\^\{\\wedge\}|\{(\\sim|\\vert|<|>)\}"
    assert re.fullmatch(rf"({ours}|\\text\{{[abx1 ]+\}})*", in_math(text))
    assert re.fullmatch(rf"(\\\(({ours})\\\)|[abx1 ])*", in_prose(text))


formulas = st.recursive(
    st.sampled_from(["x", "y", "2", "0.5", "(1/3)", "(-3)", "1e-9", "(1 - pi)"]),
    lambda inner: st.one_of(
        st.tuples(inner, st.sampled_from("+-*"), inner).map(lambda parts: "({} {} {})".format(*parts)),
        st.tuples(inner, st.sampled_from(["x", "(x - y)", "(-y)", "(x*y)", "(1/y)"])).map("/".join),
        st.tuples(inner, st.sampled_from(["2", "3"])).map(lambda parts: "({})^{}".format(*parts)),
        inner.map("(-{})".format),
    ),
    max_leaves=8,
)


@given(formulas)
def test_brackets_keep_the_meaning(typed):
    shown = response_math(uq.Problem(typed, dict.fromkeys("xy", "Normal(0, 1)")))
    reader = Reader({}, x="7/5", y="11/3")
    assert agree(reader.read(shown.text), reader.read(typed), 1e-30 if shown.kind == "exact" else 1e-7)


def test_a_title_stays_text(cli, tmp_path):
    file = tmp_path / "problem.toml"
    file.write_text("title = '\\input{x} 5%'\nresponse = 'x'\n[inputs]\nx = 'Normal(0, 1)'\n")
    assert r"\section*{\(\backslash\)input\(\{\)x\(\}\) 5\(\%\)}" in cli("exact", file, "--latex").stdout


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(cli, tmp_path):
    named = NAMED.but(formula=uq.Problem("wall_load*温 + é_2^2", NAMED.inputs).formula)
    document = latex_text(
        exact_steps(named, uq.exact_moments(named), uq.exact_pce(named), None, uq.exact_sobol(named)).document
    )
    others = [
        cli("rule", "Gumbel(loc=0, scale=1)", "Uniform(0, 1)", "--nodes", 2, "--latex").stdout,
        cli("plan", "rosenbrock", "--moment", 2, "--order", 4, "--latex").stdout,
    ]
    parts = [text.partition(r"\begin{document}")[2].partition(r"\end{document}")[0] for text in others]
    parts += [make()._repr_latex_() for make, _ in SHOWN.values()]
    (tmp_path / "steps.tex").write_text(
        document.replace(r"\end{document}", "\n\n".join([*parts, r"\end{document}"]))
    )
    command = ["pdflatex", "-halt-on-error", "-no-shell-escape", "steps.tex"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, stdin=subprocess.DEVNULL, timeout=60)
    assert run.returncode == 0, run.stdout[-1500:]
