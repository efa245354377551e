"""How laws are chosen among, given exams that are made up here so that no rule need be examined."""

import math
from fractions import Fraction
from types import SimpleNamespace

import pytest

import uqverify as uq
from tests.checks.suspects import EXPONENTIAL, NORMAL, UNIFORM, column, table
from uqverify.checks.core.precision import working
from uqverify.checks.quantities.rule import identify
from uqverify.checks.quantities.rule.causes import parameters, symmetry
from uqverify.checks.quantities.rule.data import RuleData
from uqverify.checks.quantities.rule.exactness import Exactness
from uqverify.checks.quantities.rule.fitting import Fit
from uqverify.checks.quantities.rule.identify import SCREENING_DEGREE, Candidate, candidates

WIDE, POISSON = uq.Normal(0, 2), uq.Poisson(2)
CANCELLING = table(([[0, 0], [1, 1]], [Fraction(1, 3), Fraction(-1, 3)]))


@pytest.fixture(autouse=True)
def _precision():
    with working(17):
        yield


def rows(count, axes=1, mass=1):
    return RuleData((column(range(count), 0),) * axes, column([mass / count] * count, 0))


def exact(degree, **more):
    return Exactness(degree, degree, degree, 16, **more)


def degraded(degree):
    return Exactness(degree, -1, degree, 9)


def never(*_, **__):
    pytest.fail("this is needless work")


def tried(monkeypatch, own, wider, highest=None):
    """The degree of a law on 5 nodes, and whether it keeps the room of its neighbours. None if never asked."""

    def find_exactness(data, laws, free_mass, highest, nearby=()):
        assert free_mass
        return (wider or never()) if nearby else own

    monkeypatch.setattr(identify, "find_exactness", find_exactness)
    found = identify._tried(range(5), Fit(NORMAL, 0, 0, lambda: [WIDE]), 0, highest)
    return found.degree, bool(found.nearby)


def test_neighbours_are_kept_if_they_raise_the_degree_or_make_it_pass(monkeypatch):
    assert tried(monkeypatch, exact(8), exact(9)) == (9, True)
    assert tried(monkeypatch, degraded(9), exact(9)) == (9, True)


def test_neighbours_that_change_nothing_are_dropped_but_for_a_glance(monkeypatch):
    assert tried(monkeypatch, degraded(7), degraded(7)) == (7, False)
    assert tried(monkeypatch, degraded(7), degraded(7), SCREENING_DEGREE) == (7, True)


def test_no_law_scores_more_than_gauss_s_degree(monkeypatch):
    assert tried(monkeypatch, exact(math.inf), None) == (9, False)


def test_neighbours_are_not_asked_after_a_gross_failure_unless_the_nodes_are_gauss_s(monkeypatch):
    gross = SimpleNamespace(ratio=1e9)
    assert tried(monkeypatch, exact(3, failure=gross), None) == (3, False)
    assert tried(monkeypatch, exact(3, failure=gross, entries=object()), exact(9)) == (9, True)


def glanced(monkeypatch, degrees, fitted):
    monkeypatch.setattr(identify, "_standard", lambda: [Fit(law, 0, 0, list) for law in (NORMAL, UNIFORM)])
    monkeypatch.setattr(identify, "fits", lambda *_: fitted)
    monkeypatch.setattr(
        identify,
        "_tried",
        lambda _, fit, penalty, __: Candidate(fit.law, (), degrees.get(fit.law, 0), penalty),
    )
    return [(candidate.law, candidate.penalty) for candidate in identify._glanced(None, False)]


def test_nothing_is_fitted_once_a_standard_law_passes_the_glance(monkeypatch):
    assert glanced(monkeypatch, {UNIFORM: SCREENING_DEGREE}, [Fit(WIDE, 1, 2, list)]) == [
        (NORMAL, 0),
        (UNIFORM, 0),
    ]


def test_each_law_is_tried_once_and_a_rare_family_costs_one_more(monkeypatch):
    fitted = [Fit(law, 1, 1, list) for law in (NORMAL, WIDE, POISSON)]
    assert glanced(monkeypatch, {}, fitted) == [(NORMAL, 0), (UNIFORM, 0), (WIDE, 1), (POISSON, 2)]


def finalists(monkeypatch, *degrees):
    """Those that are examined in full, of three laws that pass the glance on 8 nodes."""
    laws, examined = [NORMAL, WIDE, UNIFORM], []

    def in_full(data, fit, penalty, highest):
        examined.append(fit.law)
        return Candidate(fit.law, (), degrees[penalty], penalty)

    monkeypatch.setattr(
        identify, "_glanced", lambda *_: [Candidate(x, (), SCREENING_DEGREE, n) for n, x in enumerate(laws)]
    )
    monkeypatch.setattr(identify, "_tried", in_full)
    monkeypatch.setattr(identify, "_with_a_typo", lambda *_: [])
    candidates(rows(8))
    return examined


def test_dearer_laws_are_examined_only_until_one_has_gauss_s_degree(monkeypatch):
    assert finalists(monkeypatch, 14, 15, 15) == [NORMAL, WIDE]


def test_weights_that_cancel_exactly_are_never_repaired(monkeypatch):
    monkeypatch.setattr(RuleData, "marginal", never)
    suspect = SimpleNamespace(data=CANCELLING, laws=(NORMAL, UNIFORM), repaired=never)
    for repair in (parameters.misread_parameters, parameters.fitted_law, symmetry.permuted):
        assert list(repair(suspect)) == []


def merit(monkeypatch, exactness, cost=0, moments=0):
    monkeypatch.setattr(
        parameters, "find_exactness", lambda *_, free_mass, **__: exactness if free_mass else exact(-1)
    )
    return parameters._merit(None, Fit(NORMAL, cost, moments, list))


def test_a_fit_is_worth_its_sound_degree_less_half_a_degree_for_each_moment(monkeypatch):
    assert merit(monkeypatch, exact(5), moments=2) == merit(monkeypatch, exact(4))
    assert merit(monkeypatch, Exactness(9, 4, 9, 9)) == merit(monkeypatch, exact(4))


def test_of_two_fits_that_are_as_exact_the_rounder_is_better(monkeypatch):
    assert merit(monkeypatch, exact(5), cost=1) > merit(monkeypatch, exact(5), cost=2)


def refitted(monkeypatch, data, laws, degree, fitted=WIDE, needs=None):
    """Each axis fits `fitted` by two moments. The rule then has that degree, if it gets the room that it `needs`."""

    def repaired(laws, free_mass, evidence, nearby=None):
        return exact(degree) if free_mass and degree >= evidence and needs in (None, nearby) else None

    monkeypatch.setattr(parameters, "fits", lambda *_: [Fit(fitted, 2, 2, lambda: [EXPONENTIAL])])
    monkeypatch.setattr(parameters, "_merit", lambda _, fit: fit.moments)
    suspect = SimpleNamespace(data=data, laws=laws, free_mass=True, repaired=repaired)
    return [finding.causes[0].code for finding in parameters.fitted_law(suspect)]


def test_two_moments_that_were_fitted_need_two_more_degrees_unless_every_axis_has_two_nodes(monkeypatch):
    data = RuleData((column([0, 1, 1], 0), column([0, 1, 2], 0)), column([-1] * 3, 0))
    found = [refitted(monkeypatch, data, (NORMAL, NORMAL), degree) for degree in (3, 4)]
    assert found == [[], ["other-parameters"]]


def test_a_refitted_law_may_take_the_room_of_its_neighbours_one_axis_at_a_time(monkeypatch):
    needs = [[EXPONENTIAL, WIDE], [WIDE, EXPONENTIAL]]
    assert refitted(monkeypatch, rows(3, 2), (NORMAL, NORMAL), 5, needs=needs) == ["other-parameters"]


def test_a_law_that_is_refitted_as_itself_is_no_cause(monkeypatch):
    assert refitted(monkeypatch, rows(3), (NORMAL,), 5, fitted=NORMAL) == []


def test_an_axis_of_a_grid_keeps_its_law_for_nothing(monkeypatch):
    offered = []
    monkeypatch.setattr(parameters, "fits", lambda *_: [])
    monkeypatch.setattr(parameters, "_merit", lambda _, fit: offered.append((fit.law, fit.cost, fit.moments)))
    for laws in [(WIDE,), (NORMAL, UNIFORM)]:
        suspect = SimpleNamespace(data=rows(3, len(laws)), laws=laws, repaired=lambda **_: None)
        assert list(parameters.fitted_law(suspect)) == []
    assert offered == [(NORMAL, 0, 0), (UNIFORM, 0, 0)]


def test_the_rounding_in_a_sum_grows_with_its_size_and_its_terms():
    assert parameters._sums_to(rows(100, mass=50 * (1 + 5e-12)), 50)
    assert not parameters._sums_to(rows(1, mass=50 * (1 + 5e-12)), 50)


def order_found(monkeypatch, laws, degree_of, right):
    """Column j has the one node j. Only the order `right` repairs the rule."""
    data = RuleData(tuple(column([j], 0) for j in range(len(laws))), column([2], 0))

    def find_exactness(marginal, law, free_mass, highest):
        return exact(degree_of(*law, int(marginal.axes[0].rows[0])) if free_mass else -1)

    def repaired(changed):
        return [axis.rows[0] for axis in changed.axes] == right

    monkeypatch.setattr(symmetry, "find_exactness", find_exactness)
    suspect = SimpleNamespace(data=data, laws=laws, repaired=repaired, may_rescale=False)
    return " ".join(finding.causes[0].message for finding in symmetry.permuted(suspect))


def test_every_order_of_three_columns_is_tried_if_their_marginals_do_not_tell(monkeypatch):
    assert "3, 1, 2" in order_found(monkeypatch, (NORMAL, UNIFORM, WIDE), lambda *_: 1, [2, 0, 1])


def test_more_columns_are_ordered_by_their_marginals_alone_whatever_the_mass(monkeypatch):
    laws, right = (NORMAL, UNIFORM, WIDE, POISSON), [2, 0, 3, 1]
    assert "3, 1, 4, 2" in order_found(
        monkeypatch, laws, lambda law, j: 5 * (right[laws.index(law)] == j), right
    )
    assert order_found(monkeypatch, laws, lambda *_: 1, right) == ""
