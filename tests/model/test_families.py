"""What every family has: its documentation, its name for type checkers, and laws that are plain values."""

import copy
import pickle
import re

import numpy as np
import pytest
from scipy import stats

import uqverify as uq
from tests import densities
from tools import law_exports
from uqverify.model.laws import to_law

FAMILIES = [thing for thing in (getattr(uq, name) for name in uq.__all__) if hasattr(thing, "forms")]


def test_type_checkers_know_every_family():
    assert law_exports.PATH.read_text() == law_exports.text(), "Run: python -m tools.law_exports"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_documents_every_parameter(family):
    entries = re.findall(r"(?m)^ *([\w, ]+) : ", family.__doc__.partition("Parameters\n")[2])
    assert set(", ".join(entries).split(", ")) == {name for form in family.forms for name in form.keys}


def test_a_subclass_is_not_audited_or_fitted_as_its_parent():
    class Erlang(uq.Gamma):
        forms = uq.Gamma.forms[:1]

    assert (Erlang.audit, Erlang.fits, Erlang.scipy_laws) == (None, (), {})
    assert uq.gauss_rule(Erlang(shape=3, scale=2), 1).nodes == pytest.approx([6])


@pytest.mark.parametrize("source", [*densities.LAWS, stats.expon(1, 2)], ids=lambda source: str(source)[:30])
def test_a_law_that_has_been_sampled_pickles_and_copies(source):
    law, u = to_law(source), np.array([-1.0, 0.5])
    quantiles = law.from_normal(u)
    assert law.scipy.support()[0] <= quantiles[0]
    twin = pickle.loads(pickle.dumps(law))
    assert (twin, repr(twin), copy.deepcopy(law)) == (law, repr(law), law)
    assert twin.from_normal(u).tolist() == quantiles.tolist()


def test_a_problem_pickles_copies_and_prints_as_it_was_made():
    options = {"define": {"k": 3}, "correlation": {("x", "y"): "0.5"}, "levels": ["1/3"], "title": "Product"}
    problem = uq.Problem("k*x*y", {"x": "Normal(0, 1)", "y": "Normal(0, 2)"}, **options)
    shown = ", ".join(f"{name}={value!r}" for name, value in options.items())
    for twin in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        assert repr(twin) == f"Problem('k*x*y', {{'x': Normal(0, 1), 'y': Normal(0, 2)}}, {shown})"
        assert uq.exact_moments(twin).mean == 3


def test_a_long_chain_of_definitions_pickles():
    chain = {"s0": "x"} | {f"s{k + 1}": f"s{k} + x" for k in range(600)}
    problem = uq.Problem("s600", {"x": "Uniform(0, 2)"}, define=chain)
    assert uq.exact_moments(pickle.loads(pickle.dumps(problem))).mean == 601


@pytest.mark.parametrize("law", [stats.expon(1, 2), stats.lognorm(0.5, 1)])
def test_a_wrong_result_for_a_shifted_scipy_law_gets_a_verdict(law):
    assert uq.check_moments(uq.Problem("x", {"x": law}), mean=17).status == "fail"
    assert uq.check_rule([2, 7], [0.5, 0.5], law, gauss=True).status == "fail"
