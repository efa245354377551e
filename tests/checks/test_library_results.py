"""Expansions and Sobol indices as chaospy, OpenTURNS, SALib and SciPy return them."""

import numpy as np
import pytest
from scipy import stats

import uqverify as uq

pytestmark = pytest.mark.libraries
cp = pytest.importorskip("chaospy")
ot = pytest.importorskip("openturns")
SALib = pytest.importorskip("SALib")

CUBIC = "x1^3 + x1*x2 + 2*x2"


def cubic(x1, x2):
    return x1**3 + x1 * x2 + 2 * x2


def codes(verdict):
    return [cause.code for cause in verdict.causes]


def projected(joint, model=cubic, order=3, nodes=4):
    points, weights = cp.generate_quadrature(nodes - 1, joint, rule="gaussian")
    return cp.fit_quadrature(cp.generate_expansion(order, joint), points, weights, model(*points))


@pytest.mark.parametrize(
    "make",
    [
        lambda: cp.J(cp.Normal(1, 2), cp.Uniform(0, 3)),
        lambda: cp.J(cp.Normal(100, 5), cp.Gamma(2, 3)),
        lambda: cp.J(cp.Uniform(9, 10), cp.LogNormal(0.3, 0.2)),
    ],
)
def test_a_chaospy_projection_passes(make):
    joint = make()
    assert uq.check_pce(uq.Problem(CUBIC, joint), projected(joint)).status == "pass"


def test_a_chaospy_regression_passes_at_its_points():
    joint = cp.J(cp.Normal(1, 0.5), cp.Uniform(0, 3))
    problem, points = uq.Problem("exp(x1)*x2", joint), joint.sample(60, seed=1)
    fit = cp.fit_regression(cp.generate_expansion(3, joint), points, np.exp(points[0]) * points[1])
    assert uq.check_pce(problem, fit, points=points).status == "pass"
    assert uq.check_pce(problem, fit * (1 + 1e-3), points=points).status == "fail"


def test_an_aliased_chaospy_projection():
    joint = cp.J(cp.Normal(1, 2), cp.Uniform(0, 3))
    problem, fit = uq.Problem(CUBIC, joint), projected(joint, order=1, nodes=2)
    assert codes(uq.check_pce(problem, fit)) == ["aliasing"]
    assert uq.check_pce(problem, fit, nodes=2).status == "pass"


def test_a_wrong_chaospy_polynomial_fails():
    q0, q1 = cp.variable(2)
    problem = uq.Problem(CUBIC, cp.J(cp.Normal(1, 2), cp.Gamma(2, 3)))
    assert uq.check_pce(problem, cubic(q0, q1)).status == "pass"
    for wrong in (cubic(q1, q0), cubic(q0, 12 - q1), cubic(q0, q1) + 1e-2 * q1, cubic(q0, 6)):
        assert uq.check_pce(problem, wrong).status == "fail"
    assert codes(uq.check_pce(problem, q0 * np.nan)) == ["non-finite"]


def test_a_polynomial_in_correlated_inputs_has_no_other_factorisation():
    joint = cp.MvNormal([0, 0], [[1, 0.5], [0.5, 1]])
    assert uq.check_pce(uq.Problem("x1", joint), cp.variable(2)[1]).status == "fail"
    points = joint.sample(40, seed=1)
    fit = cp.fit_regression(cp.monomial(4, dimensions=2), points, cubic(*points))
    assert uq.check_pce(uq.Problem(CUBIC, joint), fit).status == "pass"


def test_powers_that_cancel_are_no_excuse_for_a_wrong_polynomial():
    joint = cp.Iid(cp.Normal(55.29, 0.0793), 2)
    problem = uq.Problem("((x1 - 55.29)/0.0793)^3 + (x2 - 55.29)/0.0793", joint)

    def model(a, b):
        return ((a - 55.29) / 0.0793) ** 3 + (b - 55.29) / 0.0793

    assert uq.check_pce(problem, projected(joint, model, 3, 4)).status == "pass"
    verdict = uq.check_pce(problem, projected(joint, model, 6, 7))
    assert (verdict.status, codes(verdict)) == ("fail", ["cancellation"])


def test_what_is_no_single_polynomial_in_the_inputs_is_refused():
    problem = uq.Problem("x1", cp.Normal())
    with pytest.raises(uq.InputError, match="array of 3 chaospy polynomials"):
        uq.check_pce(problem, cp.generate_expansion(2, cp.Normal()))
    with pytest.raises(uq.InputError, match="variable q1"):
        uq.check_pce(problem, cp.variable(2)[1])
    with pytest.raises(uq.InputError, match="Leave out scaling"):
        uq.check_pce(problem, cp.variable(), scaling="monic")


SMOOTH = "exp(x1/4) * x2 + x2^2"


def chaos(joint, method, families=None, formula=SMOOTH):
    ot.RandomGenerator.SetSeed(1)
    marginals = [joint.getMarginal(i) for i in range(2)]
    basis = ot.OrthogonalProductPolynomialFactory(families or marginals)
    model, terms = ot.SymbolicFunction(["x1", "x2"], [formula]), ot.FixedStrategy(basis, 10)
    if method in ("gauss", "weighted"):
        nodes, weights = ot.GaussProductExperiment(basis.getMeasure(), [4, 5]).generateWithWeights()
        design = ot.DistributionTransformation(basis.getMeasure(), joint)(nodes)
        strategy = ot.IntegrationStrategy() if method == "gauss" else ot.LeastSquaresStrategy()
        algorithm = ot.FunctionalChaosAlgorithm(design, weights, model(design), joint, terms, strategy)
    else:
        design = joint.getSample(60)
        strategy = {
            "fit": ot.LeastSquaresStrategy(),
            "lars": ot.LeastSquaresStrategy(ot.LeastSquaresMetaModelSelectionFactory()),
            "sampled": ot.IntegrationStrategy(),
        }[method]
        algorithm = ot.FunctionalChaosAlgorithm(design, model(design), joint, terms, strategy)
    algorithm.run()
    return algorithm.getResult()


def pair(first=None, second=None, correlation=0.0):
    marginals = [first or ot.Normal(1, 2), second or ot.Gamma(2, 3)]
    if not correlation:
        return ot.JointDistribution(marginals)
    return ot.JointDistribution(
        marginals, ot.NormalCopula(ot.CorrelationMatrix([[1, correlation], [correlation, 1]]))
    )


@pytest.mark.parametrize("method", ["gauss", "weighted", "fit", "lars", "sampled"])
def test_an_openturns_result_passes_for_its_own_design(method):
    problem = uq.Problem(SMOOTH, pair())
    assert uq.check_pce(problem, chaos(pair(), method)).status == "pass"
    wrong = uq.check_pce(problem, chaos(pair(), method, formula=SMOOTH + " + x1/100"))
    assert wrong.status == "fail"
    assert "wrong-response" in codes(wrong)


@pytest.mark.parametrize(
    ("make", "families", "kind"),
    [
        (lambda: pair(ot.Uniform(1, 4)), lambda: [ot.LegendreFactory(), ot.LaguerreFactory(2.0)], "own"),
        (lambda: pair(ot.Gumbel(0.5, 1), ot.Beta(2, 3, 1, 4)), lambda: None, "own"),
        (lambda: pair(ot.LogNormal(0, 0.3), ot.WeibullMin(2, 3)), lambda: None, "own"),
        (lambda: pair(ot.Uniform(1, 4), ot.Binomial(8, 0.3)), lambda: None, "own"),
        (lambda: pair(ot.Uniform(1, 4), ot.Poisson(3)), lambda: None, "own"),
        (
            lambda: pair(ot.Uniform(1, 4), ot.LogNormal(0, 0.3)),
            lambda: [ot.LegendreFactory(), ot.HermiteFactory()],
            "askey",
        ),
        (lambda: pair(ot.Uniform(1, 4)), lambda: [ot.HermiteFactory()] * 2, "hermite"),
        (lambda: pair(None, ot.Normal(2, 1), 0.5), lambda: [ot.HermiteFactory()] * 2, "own"),
        (lambda: pair(None, ot.LogNormal(0, 0.3), 0.5), lambda: [ot.HermiteFactory()] * 2, "own"),
    ],
)
def test_the_basis_of_an_openturns_result_is_read(make, families, kind):
    verdict = uq.check_pce(uq.Problem(SMOOTH, make()), chaos(make(), "fit", families()))
    assert (verdict.status, verdict.polynomials) == ("pass", kind)
    assert not any("result's law" in note for note in verdict.notes)


def test_a_rate_for_a_scale_in_openturns_fails():
    problem = uq.Problem(SMOOTH, {"x1": "Normal(1, 2)", "x2": "Gamma(shape=2, scale=3)"})
    for method in ("gauss", "fit"):
        verdict = uq.check_pce(problem, chaos(pair(), method))
        assert verdict.status == "fail"
        assert "The result's law of x2 is Gamma" in verdict.notes[0]


def test_an_unknown_basis_is_refused():
    result = chaos(pair(), "fit", [ot.LegendreFactory()] * 2)
    with pytest.raises(uq.InputError, match="maps x1 to Uniform"):
        uq.check_pce(uq.Problem(SMOOTH, pair()), result)
    with pytest.raises(uq.InputError, match="FunctionalChaosResult is needed"):
        uq.check_pce(uq.Problem(SMOOTH, pair()), result.getMetaModel())


SPECIFICATION = {"num_vars": 2, "names": ["a", "b"], "bounds": [[0, 1], [1, 3]]}


PRODUCT = uq.Problem("3*a*b", SPECIFICATION)


def analysed(second_order=True):
    specification = SALib.ProblemSpec(SPECIFICATION)
    specification.sample_sobol(512, calc_second_order=second_order, seed=1)
    specification.evaluate(lambda x: 3 * x[:, 0] * x[:, 1])
    return specification.analyze_sobol(calc_second_order=second_order, num_resamples=2, seed=1)


@pytest.mark.parametrize("second_order", [False, True])
def test_salib_results(second_order):
    specification = analysed(second_order)
    problem = PRODUCT
    assert uq.Problem("a", specification).inputs == problem.inputs
    verdict = uq.check_sobol(problem, specification)
    assert (verdict.status, verdict.facts["samples"]) == ("pass", 512)
    assert uq.check_sobol(problem, specification.analysis, samples=512).status == "pass"
    assert uq.check_sobol(problem, dict(specification.analysis), samples=512).status == "pass"
    halved = specification.analysis | {"ST": specification.analysis["ST"] / 2}
    assert uq.check_sobol(problem, halved, rtol=0.1).status == "fail"
    with pytest.raises(uq.InputError, match="samples=N"):
        uq.check_sobol(problem, specification.analysis)


def test_salib_inputs_are_matched_by_name():
    result = analysed().analysis
    backwards = uq.Problem("3*a*b", {"b": "Uniform(1, 3)", "a": "Uniform(0, 1)"})
    assert uq.check_sobol(backwards, result, rtol=0.1).status == "pass"
    with pytest.raises(uq.InputError, match="same names"):
        uq.check_sobol(uq.Problem("b*c", {"b": "Uniform(0, 1)", "c": "Uniform(1, 3)"}), result, samples=512)


@pytest.mark.filterwarnings("ignore:FAST")
def test_another_method_of_salib_needs_a_tolerance():
    specification = SALib.ProblemSpec(SPECIFICATION).sample_fast(1000, seed=1)
    result = specification.evaluate(lambda x: 3 * x[:, 0] * x[:, 1]).analyze_fast(num_resamples=2).analysis
    problem = uq.Problem("3*a*b", SPECIFICATION)
    assert uq.check_sobol(problem, result, rtol=0.05).status == "pass"
    with pytest.raises(uq.InputError, match="FAST"):
        uq.check_sobol(problem, result, samples=1000)


def test_a_scipy_result_states_its_size():
    laws = [stats.uniform(0, 1), stats.uniform(1, 2)]
    result = stats.sobol_indices(func=lambda x: 3 * x[0] * x[1], n=512, dists=laws, rng=1)
    verdict = uq.check_sobol(PRODUCT, result)
    assert (verdict.status, verdict.facts["samples"]) == ("pass", 512)


def test_openturns_indices():
    ot.RandomGenerator.SetSeed(1)
    joint = pair(ot.Uniform(0, 1), ot.Uniform(1, 3))
    problem, design = uq.Problem("3*x1*x2", joint), ot.SobolIndicesExperiment(joint, 1000).generate()

    def estimated(estimator, *formulas):
        return estimator(design, ot.SymbolicFunction(["a", "b"], formulas)(design), 1000)

    for estimator in (ot.SaltelliSensitivityAlgorithm, ot.MartinezSensitivityAlgorithm):
        assert uq.check_sobol(problem, estimated(estimator, "3*a*b"), samples=1000).status == "pass"
    with pytest.raises(uq.InputError, match="several responses"):
        uq.check_sobol(problem, estimated(ot.JansenSensitivityAlgorithm, "3*a*b", "a"), samples=1000)
    exact = ot.FunctionalChaosSobolIndices(chaos(joint, "gauss", formula="3*x1*x2"))
    assert uq.check_sobol(problem, exact).status == "pass"
    with pytest.raises(uq.InputError, match="check_pce"):
        uq.check_sobol(uq.Problem(SMOOTH, joint), ot.FunctionalChaosSobolIndices(chaos(joint, "fit")))


def test_the_estimator_is_assumed_only_where_it_is_certain():
    def is_assumed(result):
        return "saltelli-2010" in uq.check_sobol(PRODUCT, result, samples=512).facts["judged against"]

    def jansen(f_A, f_B, f_AB):
        variance = np.var([f_A, f_B], axis=(0, -1))
        first = 1 - np.mean((f_B - f_AB) ** 2, axis=-1) / (2 * variance)
        return first.T, (np.mean((f_A - f_AB) ** 2, axis=-1) / (2 * variance)).T

    study = {"func": lambda x: 3 * x[0] * x[1], "n": 512, "dists": [stats.uniform(0, 1), stats.uniform(1, 2)]}
    assert is_assumed(stats.sobol_indices(**study, rng=1))
    assert not is_assumed(stats.sobol_indices(**study, method=jansen, rng=1))
    result = analysed().analysis
    assert is_assumed(result)
    assert not is_assumed(dict(result))
