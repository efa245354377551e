"""`check_probability(method="form")`, against design points found by hand and by real FORM codes."""

import math
import re
import shutil
import subprocess
import sys

import pytest
from scipy.stats import norm

from uqverify import InputError, Problem, check_probability

N = "Normal(0, 1)"
TWO = {"a": N, "b": N}
LOGNORMALS = dict.fromkeys("ab", "Lognormal(mu=0, sigma=1)")
slow = pytest.mark.libraries


def case(*values, marks=()):
    return pytest.param(*values, id=values[0].response, marks=marks)


@pytest.mark.parametrize(
    ("problem", "beta"),
    [
        case(
            Problem("r - s", {"r": "Normal(1e-5, 1e-6)", "w": N, "s": "Normal(5e-6, 1e-6)"}), 5 / math.sqrt(2)
        ),
        case(Problem("a - 2", TWO), -2),
        case(Problem("a + b", TWO), 0),
        case(Problem("3 - a*b", TWO), math.sqrt(6)),
        case(Problem("max(2 - a, 3 - b)", TWO), math.sqrt(13)),
        case(Problem("min(a - 2, b - 3)", TWO), -math.sqrt(13)),
        case(Problem("min(8 - 4*a, (3 - b)/100)", TWO), 2),
        case(Problem("where(a > 1, 2 - b, 5 - b)", TWO), math.sqrt(5)),
        case(Problem("x - 1e-9", {"x": "Uniform(0, 1)"}), norm.isf(1e-9)),
        case(Problem("exp(10*a) - 1e-20", TWO), 2 * math.log(10)),
        case(
            Problem("a*b - 0.01", LOGNORMALS, correlation={"a.b": -0.2}),
            math.log(100) / math.sqrt(2 + 2 * math.log(1 - 0.2 * (math.e - 1))),
        ),
        # A disc of radius 0.001, which no ray meets.
        case(Problem("min(4 - a, (a + 1.2)^2 + (b - 1.6)^2 - 1e-6)", TWO), 1.999, marks=slow),
    ],
)
def test_the_nearest_design_point_is_expected(problem, beta):
    verdict = check_probability(problem, 0, norm.cdf(-beta), beta=f"{beta:.15f}", method="form")
    assert verdict.status == "pass"
    expected = verdict.checks[1].expected
    assert expected.kind == "estimated"
    assert abs(float(expected) - beta) <= float(expected.error) < 1e-4


def test_the_tolerance_and_forms_own_error_are_stated():
    problem = Problem("9 - a^2", TWO)
    verdicts = [check_probability(problem, 0, beta=beta, method="form") for beta in (3.00291, 3.00312)]
    assert [verdict.status for verdict in verdicts] == ["pass", "fail"]
    assert verdicts[0].facts["allowed in beta"] == 0.003
    assert verdicts[0].facts["FORM's own error"].startswith("-50%")


@pytest.mark.parametrize(
    ("law", "words"), [("Poisson(3)", "continuous"), ("Uniform(1, 2)", "no design point")]
)
def test_form_is_refused_where_it_has_no_answer(law, words):
    with pytest.raises(InputError, match=words):
        check_probability(Problem("x", {"x": law}), 0.5, 0.1, method="form")


INPUTS = {"r": "Lognormal(mean=30, std=3)", "w": "Uniform(0.8, 1.2)", "s": "Gumbel(loc=3, scale=0.4)"}


@slow
@pytest.mark.parametrize("solver", ["Cobyla", "AbdoRackwitz", "SQP"])
def test_openturns_passes(solver):
    ot = pytest.importorskip("openturns")
    problem = Problem("r - w*s^2", INPUTS)
    laws = [ot.LogNormalMuSigma(30, 3).getDistribution(), ot.Uniform(0.8, 1.2), ot.Gumbel(0.4, 3)]
    joint = ot.JointDistribution(laws)
    response = ot.CompositeRandomVector(
        ot.SymbolicFunction([*INPUTS], [problem.response]), ot.RandomVector(joint)
    )
    for level in (0, 25):
        search = getattr(ot, solver)()
        search.setStartingPoint(joint.getMean())
        form = ot.FORM(search, ot.ThresholdEvent(response, ot.Less(), level))
        form.run()
        result = form.getResult()
        value, beta = result.getEventProbability(), result.getGeneralisedReliabilityIndex()
        assert check_probability(problem, level, value, beta, method="form").status == "pass"


DECK = """
method local_reliability {search} response_levels = 0 25
variables
  lognormal_uncertain = 1 means = 30 std_deviations = 3 descriptors = 'r'
  uniform_uncertain = 1 lower_bounds = 0.8 upper_bounds = 1.2 descriptors = 'w'
  gumbel_uncertain = 1 alphas = 2.5 betas = 3 descriptors = 's'
  uncertain_correlation_matrix = 1 0 {rho} 0 1 0 {rho} 0 1
interface
  analysis_drivers = 'sh g.sh'
  fork
responses response_functions = 1 numerical_gradients no_hessians
"""
MODEL = """awk 'NR==2{r=$1} NR==3{w=$1} NR==4{s=$1} END{printf "%.17g\\n", r-w*s*s}' $1 > $2"""


@slow
@pytest.mark.skipif(sys.platform == "win32" or not shutil.which("dakota"), reason="needs Dakota and a shell")
@pytest.mark.parametrize(
    ("search", "rho"), [("mpp_search no_approx", 0), ("mpp_search x_two_point", 0.6), ("", 0)]
)
def test_dakota_passes_and_its_mean_value_method_is_named(search, rho, tmp_path):
    (tmp_path / "deck.in").write_text(DECK.format(search=search, rho=rho))
    (tmp_path / "g.sh").write_text(MODEL)
    log = subprocess.run(
        ["dakota", "deck.in"], cwd=tmp_path, capture_output=True, text=True, check=True
    ).stdout
    rows = re.findall(r"^ *(\S+e\S+) +(\S+e\S+) +(\S+e\S+) +\S+e\S+ *$", log.split("(CDF) for")[-1], re.M)
    assert len(rows) == 2
    problem = Problem("r - w*s^2", INPUTS, correlation={"r.s": rho})
    for level, value, beta in rows:
        verdict = check_probability(problem, level, value, beta, method="form")
        if search:
            assert verdict.status == "pass"
        else:
            assert "mean-value" in verdict.causes[0].message
