"""Laws of chaospy, OpenTURNS, SALib and SciPy, each against the library's own CDF or quantiles."""

import subprocess
import sys

import numpy as np
import pytest
import sympy
from scipy import stats

import uqverify as uq
from uqverify.model.transform import to_inputs

pytestmark = pytest.mark.libraries
cp = pytest.importorskip("chaospy")
ot = pytest.importorskip("openturns")
salib = pytest.importorskip("SALib.util")

LEVELS = np.array([0.03, 0.3, 0.62, 0.97])
MATRIX = [[1, 0.5, -0.2], [0.5, 1, 0.1], [-0.2, 0.1, 1]]
COVARIANCE = [[4, 1.5], [1.5, 9]]


def law_of(source):
    return uq.Problem("x", {"x": source}).inputs["x"]


def assert_same_cdf(source, points, probabilities, tolerance=1e-9):
    law = law_of(source)
    assert [float(law.cdf(float(x))) for x in points] == pytest.approx(probabilities, abs=tolerance)


def made(family, **shapes):
    return stats.make_distribution(family)(**shapes)


CHAOSPY = {
    "Normal": lambda: cp.Normal(1.5, 0.4),
    "Uniform": lambda: cp.Uniform(-1, 4),
    "Beta": lambda: cp.Beta(2, 3.5, 1, 4),
    "PERT": lambda: cp.PERT(1, 2, 5),
    "Wigner": lambda: cp.Wigner(2, 1),
    "ArcSinus": lambda: cp.ArcSinus(0.3, 1, 3),
    "PowerLaw": lambda: cp.PowerLaw(2.5, 1, 3),
    "Gamma": lambda: cp.Gamma(2.5, 3, 1),
    "Exponential": lambda: cp.Exponential(3, 1),
    "ChiSquared": lambda: cp.ChiSquared(3, 0, 2, 1),
    "LogNormal": lambda: cp.LogNormal(0.3, 0.5, 1, 2),
    "Gilbrat": lambda: cp.Gilbrat(2, 1),
    "LogUniform": lambda: cp.LogUniform(0.5, 2, 3, 1),
    "Reciprocal": lambda: cp.Reciprocal(2, 7),
    "Weibull": lambda: cp.Weibull(1.7, 3, 1),
    "Frechet": lambda: cp.Frechet(2.5, 3, 1),
    "LogWeibull": lambda: cp.LogWeibull(2, 5),
    "GeneralizedExtreme": lambda: cp.GeneralizedExtreme(0.2, 3, 1),
    "heavy GeneralizedExtreme": lambda: cp.GeneralizedExtreme(-0.2, 3, 1),
    "Laplace": lambda: cp.Laplace(1, 3),
    "Logistic": lambda: cp.Logistic(1, 2, 3),
    "Rayleigh": lambda: cp.Rayleigh(2, 5),
    "StudentT": lambda: cp.StudentT(5, 1, 3),
    "Cauchy": lambda: cp.Cauchy(2, 5),
    "Pareto1": lambda: cp.Pareto1(4, 2, 1),
    "Pareto2": lambda: cp.Pareto2(4, 2, 1),
    "Triangle": lambda: cp.Triangle(1, 2, 4),
    "TruncNormal": lambda: cp.TruncNormal(0, 4, 1, 2),
    "half TruncNormal": lambda: cp.TruncNormal(lower=0, mu=1, sigma=2),
    "TruncExponential": lambda: cp.TruncExponential(5, 2, 1),
    "Trunc below": lambda: cp.Trunc(cp.Gamma(2, 3), lower=1),
    "Trunc above": lambda: cp.Trunc(cp.Normal(1, 2), upper=0),
    "sum": lambda: cp.Gamma(3) + 1,
    "quotient": lambda: cp.Weibull(2) / 4,
    "mirrored Beta": lambda: -cp.Beta(2, 5),
    "mirrored Triangle": lambda: -cp.Triangle(1, 2, 4),
    "mirrored Trunc": lambda: -cp.Trunc(cp.Normal(1, 2), upper=0),
    "mirrored Weibull": lambda: -cp.Weibull(1.7, 3, 1),
    "mirrored GEV": lambda: -cp.GeneralizedExtreme(0.2, 3, 1),
    "power of 2": lambda: 2 ** cp.Normal(1, 0.5),
    "Log10": lambda: cp.Log10(cp.Reciprocal(2, 7)),
    "square": lambda: cp.LogNormal(0.3, 0.5) ** 2,
}


@pytest.mark.parametrize("name", CHAOSPY)
def test_chaospy_laws(name):
    source = CHAOSPY[name]()
    points = source.inv(LEVELS)
    assert_same_cdf(source, points, source.fwd(points))
    assert_same_cdf(source, points, LEVELS, 1e-6)


@pytest.mark.parametrize("make", [lambda: cp.Binomial(5, 0.3), lambda: cp.DiscreteUniform(2, 6)])
def test_discrete_chaospy_laws(make):
    # chaospy spreads each mass over a unit interval, so its CDF is right half way between two values.
    points = np.array([2.5, 3.5, 4.5])
    assert_same_cdf(make(), points, make().fwd(points).ravel())


def test_chaospy_parameters_are_those_that_were_typed():
    assert law_of(cp.LogNormal(0.3, 0.5)) == uq.Lognormal(mu=0.3, sigma=0.5)
    assert law_of(cp.Triangle(1, 2, 4)) == uq.Triangular(1, 2, 4)
    assert law_of(2 * cp.Normal() + 1) == uq.Normal(1, 2)
    assert law_of(1 - 2 * cp.Beta(2, 5)) == uq.Beta(5, 2, -1, 1)
    assert law_of(cp.Trunc(cp.Normal(), lower=1)).upper == sympy.oo


def test_a_cut_on_both_sides_is_the_law_that_chaospy_declares():
    # chaospy 4.3.21 divides by (1 - F(lower)) F(upper), so its own CDF does not end at 1.
    assert_same_cdf(cp.Trunc(cp.Normal(), -1, 2), stats.truncnorm(-1, 2).ppf(LEVELS), LEVELS)


OPENTURNS = {
    "Normal": lambda: ot.Normal(1.5, 0.4),
    "Uniform": lambda: ot.Uniform(-1, 4),
    "Beta": lambda: ot.Beta(2, 3.5, 1, 4),
    "Arcsine": lambda: ot.Arcsine(1, 4),
    "Epanechnikov": lambda: ot.Epanechnikov(),
    "Gamma": lambda: ot.Gamma(2.5, 3, 1),
    "ChiSquare": lambda: ot.ChiSquare(3),
    "Exponential": lambda: ot.Exponential(3, 1),
    "LogNormal": lambda: ot.LogNormal(0.3, 0.5, 1),
    "LogUniform": lambda: ot.LogUniform(0.5, 2),
    "WeibullMin": lambda: ot.WeibullMin(3, 1.7, 1),
    "WeibullMax": lambda: ot.WeibullMax(3, 1.7, 1),
    "Gumbel": lambda: ot.Gumbel(2, 5),
    "Frechet": lambda: ot.Frechet(2, 5, 1),
    "GEV": lambda: ot.GeneralizedExtremeValue(1, 3, 0.2),
    "bounded GEV": lambda: ot.GeneralizedExtremeValue(1, 3, -0.2),
    "Pareto": lambda: ot.Pareto(2, 5, 1),
    "GeneralizedPareto": lambda: ot.GeneralizedPareto(2, 0.2, 1),
    "bounded GeneralizedPareto": lambda: ot.GeneralizedPareto(2, -0.4, 1),
    "exponential GeneralizedPareto": lambda: ot.GeneralizedPareto(2, 0, 1),
    "Laplace": lambda: ot.Laplace(1, 3),
    "Logistic": lambda: ot.Logistic(1, 3),
    "Rayleigh": lambda: ot.Rayleigh(2, 5),
    "Student": lambda: ot.Student(5, 1, 3),
    "Triangular": lambda: ot.Triangular(1, 2, 4),
    "TruncatedNormal": lambda: ot.TruncatedNormal(1, 2, 0, 4),
    "Poisson": lambda: ot.Poisson(2.5),
    "Binomial": lambda: ot.Binomial(5, 0.3),
    "Bernoulli": lambda: ot.Bernoulli(0.3),
    "Dirac": lambda: ot.Dirac(2.5),
    "UserDefined": lambda: ot.UserDefined([[4], [1], [2.5]], [1, 2, 4]),
    "Histogram": lambda: ot.Histogram([1, 2, 4, 7], [1, 3, 0.5]),
    "Mixture": lambda: ot.Mixture([ot.Normal(1, 2), ot.Gamma(2, 3)], [1, 2]),
    "cut": lambda: ot.TruncatedDistribution(ot.Gumbel(2, 5), ot.Interval(4, 9)),
    "cut below": lambda: ot.TruncatedDistribution(ot.Gumbel(558, 1013), 0, ot.TruncatedDistribution.LOWER),
    "cut above": lambda: ot.TruncatedDistribution(ot.Gamma(2, 3), 1, ot.TruncatedDistribution.UPPER),
    "cut Binomial": lambda: ot.TruncatedDistribution(ot.Binomial(6, 0.4), ot.Interval(1, 4)),
    "LogNormalMuSigma": lambda: ot.ParametrizedDistribution(ot.LogNormalMuSigma(3, 1, 0.5)),
    "GumbelMuSigma": lambda: ot.ParametrizedDistribution(ot.GumbelMuSigma(3, 2)),
    "interface": lambda: ot.GammaMuSigma(3, 1, 0.5).getDistribution(),
    "affine": lambda: 2 * ot.WeibullMin(3, 1.7) + 1,
    "affine Gamma": lambda: 2 * ot.Gamma(2, 3) + 1,
    "mirrored Beta": lambda: 1 - ot.Beta(2, 3.5, 1, 4),
    "mirrored Histogram": lambda: -ot.Histogram([1, 2, 4, 7], [1, 3, 0.5]),
    "scaled Binomial": lambda: 2.5 * ot.Binomial(5, 0.3),
    "exp": lambda: ot.Gumbel(0.2, 1).exp(),
    "log": lambda: ot.Pareto(2, 5, 0).log(),
    "abs": lambda: ot.Normal(0, 2).abs(),
}


@pytest.mark.parametrize("name", OPENTURNS)
def test_openturns_laws(name):
    source = OPENTURNS[name]()
    points = [source.computeQuantile(level)[0] + 1e-3 for level in LEVELS]
    assert_same_cdf(source, points, [source.computeCDF(x) for x in points])


SCIPY = {
    "Normal": lambda: stats.Normal(mu=1, sigma=2),
    "Uniform": lambda: stats.Uniform(a=1, b=4),
    "Logistic": lambda: 3 * stats.Logistic() + 1,
    "made gamma": lambda: 2 * made(stats.gamma, a=2.5) + 1,
    "made beta": lambda: 1 - 3 * made(stats.beta, a=2, b=5),
    "made t": lambda: -2 * made(stats.t, df=4) + 1,
    "mirrored expon": lambda: 2 - 3 * made(stats.expon),
    "mirrored halfnorm": lambda: 2 - 3 * made(stats.halfnorm),
    "mirrored truncnorm": lambda: 2 - 3 * made(stats.truncnorm, a=-1, b=2),
    "mirrored weibull_max": lambda: 2 - 3 * made(stats.weibull_max, c=1.5),
    "mirrored arcsine": lambda: 2 - 3 * made(stats.arcsine),
    "mirrored Uniform": lambda: -stats.Uniform(a=1, b=4),
    "truncate": lambda: stats.truncate(2 * made(stats.gamma, a=2.5) + 1, 2, 7),
    "scaled truncate": lambda: 1 - 2 * stats.truncate(stats.Normal(mu=1, sigma=2), lb=0),
    "Mixture": lambda: stats.Mixture([stats.Normal(), 2 * made(stats.gamma, a=3)], weights=[0.3, 0.7]),
    "exp Normal": lambda: 3 * stats.exp(stats.Normal(mu=1, sigma=0.5)) + 1,
    "exp of a mirrored Uniform": lambda: stats.exp(-stats.Uniform(a=1, b=3)),
    "exp expon": lambda: stats.exp(made(stats.expon) / 3 + 1),
    "exp of a mirrored expon": lambda: stats.exp(1 - made(stats.expon) / 3),
    "exp of a cut": lambda: stats.exp(stats.truncate(stats.Normal(), ub=1)),
    "power of 10": lambda: 10 ** stats.Uniform(a=-1, b=2),
    "power of a half": lambda: 0.5 ** stats.Normal(mu=1, sigma=2),
    "log lognorm": lambda: stats.log(3 * made(stats.lognorm, s=0.5)),
    "log invweibull": lambda: stats.log(3 * made(stats.invweibull, c=2.5)),
    "inverse Weibull": lambda: 2 / made(stats.weibull_min, c=2.5),
    "cube": lambda: made(stats.expon) ** 3,
    "square": lambda: stats.Uniform(a=0, b=3) ** 2,
    "abs": lambda: stats.abs(2 * stats.Normal()),
}


@pytest.mark.parametrize("name", SCIPY)
def test_scipy_random_variables(name):
    source = SCIPY[name]()
    assert_same_cdf(source, source.icdf(LEVELS), LEVELS)


def test_a_discrete_scipy_variable():
    assert law_of(made(stats.poisson, mu=2.5)) == uq.Poisson(2.5)


@pytest.mark.filterwarnings("ignore:Two-value format")
def test_a_salib_problem():
    laws = [
        ("unif", [1, 4]),
        ("norm", [1, 2]),
        ("lognorm", [0.3, 0.5]),
        ("logunif", [2, 7]),
        ("triang", [1, 5, 0.25]),
        ("triang", [5, 0.25]),
        ("truncnorm", [0, 4, 1, 2]),
        ("weibull", [1.7, 3]),
        ("weibull", [1.7, 3, 1]),
    ]
    names = list("abcdfghjk")
    source = {"num_vars": 9, "names": names, "dists": [d for d, _ in laws], "bounds": [b for _, b in laws]}
    problem = uq.Problem("a", source)
    points = salib.scale_samples(np.tile(LEVELS[:, None], 9), source)
    assert problem.names == tuple(names)
    for law, column in zip(problem.inputs.values(), points.T, strict=True):
        assert_same_cdf(law, column, LEVELS)


def mean(response, inputs):
    return uq.exact_moments(uq.Problem(response, inputs)).mean


@pytest.mark.parametrize(
    "make",
    [
        lambda: cp.MvNormal([1, 2], COVARIANCE),
        lambda: -cp.MvNormal([-1, -2], COVARIANCE),
        lambda: cp.MvNormal([1, -2], [[4, -1.5], [-1.5, 9]]) * [1, -1],
        lambda: ot.Normal([1, 2], ot.CovarianceMatrix(COVARIANCE)),
        lambda: stats.multivariate_normal([1, 2], COVARIANCE),
    ],
)
def test_multivariate_normals(make):
    assert float(mean("x1*x2 + x2^2", make())) == 2 + 1.5 + 4 + 9


def test_a_normal_copula_is_that_of_the_normals():
    marginals = [ot.Gumbel(2, 5), ot.Uniform(1, 4), ot.LogNormal(0.3, 0.8)]
    joint = ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix(MATRIX)))
    problem = uq.Problem("x1", joint)
    normals = np.array([0.3, -1.2, 0.8])
    axes = [float(law.scale) * u for law, u in zip(problem.axes, normals, strict=True)]
    theirs = joint.getInverseIsoProbabilisticTransformation()(normals)
    assert np.ravel(to_inputs(problem, np.array(axes)[:, None])) == pytest.approx(list(theirs), rel=1e-10)


@pytest.mark.parametrize(
    "make",
    [
        lambda: cp.MvLogNormal([0, 1], [[1, 0.25], [0.25, 0.25]]),
        lambda: cp.Nataf(cp.J(cp.LogNormal(0, 1), cp.LogNormal(1, 0.5)), [[1, 0.5], [0.5, 1]]),
        lambda: ot.JointDistribution(
            [ot.LogNormal(0, 1), ot.LogNormal(1, 0.5)],
            ot.NormalCopula(ot.CorrelationMatrix([[1, 0.5], [0.5, 1]])),
        ),
    ],
)
def test_correlated_lognormals_stay_exact(make):
    found = mean("x1*x2", make())
    assert found == sympy.exp(1 + sympy.Rational(1 + 0.25 + 2 * 0.25) / 2)


def test_blocks_keep_their_places():
    pair = ot.CorrelationMatrix([[1, 0.25], [0.25, 1]])
    copula = ot.BlockIndependentCopula([ot.IndependentCopula(1), ot.NormalCopula(pair)])
    for joint in (
        cp.J(cp.Uniform(), cp.MvNormal([1, 2], COVARIANCE)),
        ot.BlockIndependentDistribution([ot.Uniform(), ot.Normal([1, 2], [2, 3], pair)]),
        ot.JointDistribution([ot.Uniform(), ot.Normal(1, 2), ot.Normal(2, 3)], copula),
    ):
        assert uq.Problem("x1", joint).correlation == {("x2", "x3"): sympy.Rational(1, 4)}


def test_names():
    joint = ot.JointDistribution([ot.Normal(1, 2), ot.Uniform(0, 1)])
    assert uq.Problem("x2", joint).names == ("x1", "x2")
    assert uq.Problem("X1", joint).names == ("X0", "X1")
    assert uq.Problem("a", {("a", "b"): joint, "c": "Normal(0, 1)"}).names == ("a", "b", "c")
    joint.setDescription(["X1", "X2"])
    assert uq.Problem("X1", joint).inputs["X1"] == uq.Normal(1, 2)
    assert uq.Problem("q1", cp.Iid(cp.Normal(), 2)).names == ("q0", "q1")
    joint.setDescription(["wind speed", "b"])
    with pytest.raises(uq.InputError, match="'wind speed' cannot be a name"):
        uq.Problem("b", joint)


def test_a_chaospy_polynomial_is_a_response():
    q = cp.variable(12)
    joint = cp.J(*(cp.Normal(k, 1) for k in range(12)))
    assert float(mean(3 * q[10] ** 2 + 0.5 * q[2], joint)) == 3 * 101 + 1


def test_rules_take_joint_laws():
    ours = uq.gauss_rule(["Normal(1, 2)", "Uniform(0, 3)"], 3)
    for joint in (
        cp.J(cp.Normal(1, 2), cp.Uniform(0, 3)),
        [ot.Normal(1, 2), cp.Uniform(0, 3)],
        ot.JointDistribution([ot.Normal(1, 2), ot.Uniform(0, 3)]),
        {"names": ["a", "b"], "bounds": [[1, 2], [0, 3]], "dists": ["norm", "unif"]},
    ):
        assert np.array_equal(uq.gauss_rule(joint, 3).nodes, ours.nodes)
        assert uq.sparse_rule(joint, 1).nodes.shape[1] == 2
        assert uq.check_rule(ours.nodes, ours.weights, joint).status == "pass"
    with pytest.raises(uq.InputError, match="correlated"):
        uq.gauss_rule(cp.MvNormal([1, 2], COVARIANCE), 3)


def test_samples_are_judged_against_a_joint_law():
    ot.RandomGenerator.SetSeed(1)
    marginals = [ot.LogNormal(0, 1), ot.Gumbel(2, 5)]
    joint = ot.JointDistribution(marginals, ot.NormalCopula(ot.CorrelationMatrix([[1, 0.7], [0.7, 1]])))
    joint.setDescription(["load", "wind"])
    verdict = uq.check_sample(np.array(joint.getSample(2000)), joint)
    assert (verdict.status, list(verdict.inputs)) == ("pass", ["load", "wind"])
    assert uq.check_sample(np.array(ot.JointDistribution(marginals).getSample(2000)), joint).status == "fail"
    iid = cp.Iid(cp.Uniform(1, 3), 2)
    points = iid.sample(500, seed=1).T
    assert uq.check_sample(points, iid).status == "pass"
    assert uq.check_sample(points, {"names": ["a", "b"], "bounds": [[1, 3], [1, 4]]}).status == "fail"


def test_a_rule_is_judged_against_a_correlated_joint_law():
    plain = uq.gauss_rule(["Normal(0, 1)"] * 2, 3)
    joint, factor = stats.multivariate_normal([1, 2], COVARIANCE), np.linalg.cholesky(COVARIANCE)
    assert uq.check_rule([1, 2] + plain.nodes @ factor.T, plain.weights, joint).status == "pass"
    assert uq.check_rule([1, 2] + plain.nodes @ factor, plain.weights, joint).status == "fail"


def dependent():
    first = cp.Normal()
    return cp.J(first, first + cp.Uniform())


class Tilted(cp.Normal):
    pass


REFUSED = {
    "chaospy.Kumaraswamy": lambda: cp.Kumaraswamy(2, 3),
    "chaospy.J: Maxwell": lambda: cp.J(cp.Normal(), cp.Maxwell()),
    "chaospy.Logistic": lambda: cp.Logistic(2),
    "chaospy.ChiSquared": lambda: cp.ChiSquared(3, 1),
    "mirror image of a Gamma": lambda: -cp.Gamma(2),
    "between a law and a number": dependent,
    "shift is itself random": lambda: cp.Normal(cp.Uniform(), 1),
    "scale is itself random": lambda: cp.LogNormal(cp.Uniform(), 1),
    "MvStudentT": lambda: cp.MvStudentT(4, [0, 0], np.eye(2)),
    "Clayton": lambda: cp.Clayton(cp.Iid(cp.Uniform(), 2), 2),
    "scale must be positive": lambda: cp.Normal(0, -1),
    "Tilted": Tilted,
    "openturns.Rice": ot.Rice,
    "ClaytonCopula": lambda: ot.JointDistribution([ot.Normal()] * 2, ot.ClaytonCopula(2)),
    "openturns.Student: of multivariate": lambda: ot.Student(4, 2),
    "sum of several": lambda: ot.Gumbel() + ot.Uniform(),
    "multiple of a Poisson": lambda: 2 * ot.Poisson(2),
    "not a distribution": lambda: ot.LogNormalMuSigma(3, 1),
    "function is not known": lambda: ot.Gumbel().sin(),
    "only continuous": lambda: ot.JointDistribution(
        [ot.Poisson(2), ot.Normal()], ot.NormalCopula(ot.CorrelationMatrix([[1, 0.5], [0.5, 1]]))
    ),
    "scipy.stats.rice": lambda: made(stats.rice, b=1),
    "scipy.stats.multivariate_t": lambda: stats.multivariate_t([0, 0]),
    "OrderStatistic": lambda: stats.order_statistic(stats.Normal(), r=1, n=3),
    "logarithm of Gamma": lambda: stats.log(made(stats.gamma, a=2)),
    "absolute value of Normal": lambda: stats.abs(stats.Normal(mu=1, sigma=1)),
    "power 3 of Normal": lambda: stats.Normal() ** 3,
    "one number": lambda: stats.Normal(mu=[0, 1], sigma=1),
    "'gumbel'": lambda: {"names": ["a"], "bounds": [[0, 1]], "dists": ["gumbel"]},
    "2 names for 1 bounds": lambda: {"names": ["a", "b"], "bounds": [[0, 1]]},
    "lower bound less": lambda: {"names": ["a"], "bounds": [[1, 0]]},
    "bounds of truncnorm": lambda: {"names": ["a"], "bounds": [[0, 1]], "dists": ["truncnorm"]},
}


@pytest.mark.parametrize("words", REFUSED)
def test_what_cannot_be_mapped_is_refused_by_name(words):
    source = REFUSED[words]()
    with pytest.raises(uq.InputError, match=words):
        uq.Problem("1", source)


def test_a_correlation_is_stated_once():
    with pytest.raises(uq.InputError, match="correlation of its own"):
        uq.Problem("x1", cp.MvNormal([1, 2], COVARIANCE), correlation={"x1.x2": 0.1})
    assert uq.Problem("x1", cp.Iid(cp.Normal(), 2), correlation={"x1.x2": 0.1}).correlation


def test_no_other_library_is_imported():
    script = """
import sys, openturns, uqverify as uq
uq.gauss_rule(openturns.Normal(1.0, 2.0), 2)
uq.check_pce(uq.Problem("a", {"names": ["a"], "bounds": [[0, 1]]}), [0.5, 0.5])
print(*sorted({"chaospy", "numpoly", "openturns", "SALib"} & set(sys.modules)))
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert run.stdout.split() == ["openturns"]
