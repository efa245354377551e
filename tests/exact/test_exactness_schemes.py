"""The prover on whole problems. M Gauss nodes are exact up to degree 2 M - 1, and no further."""

import pytest
from flint import arb, ctx

import uqverify as uq
from uqverify.arithmetic.formal import Formal, TooLongError
from uqverify.exact.exactness import ExactnessProver
from uqverify.exact.oracle import Scheme
from uqverify.exact.polynomial import as_polynomial
from uqverify.polynomials.indices import Basis


def prover(formula, moment, law="Exponential(rate=1)"):
    return ExactnessProver(as_polynomial(uq.Problem(formula, {"x": law})), moment)


@pytest.mark.parametrize("formula", ["x^2", "pi*x^2 + x"])
@pytest.mark.parametrize("moment", [1, 2, 3, 4])
def test_a_quadratic_needs_one_node_more_than_the_moment(formula, moment):
    found = prover(formula, moment)
    assert [found.is_exact(Scheme((nodes,))) for nodes in (moment, moment + 1)] == [False, True]


@pytest.mark.parametrize(
    ("formula", "moment", "defined"), [("5", 2, True), ("5", 3, False), ("x", 3, True), ("pi*x", 4, True)]
)
def test_a_standardised_moment_needs_a_variance(formula, moment, defined):
    assert prover(formula, moment, "Normal(0, 1)").is_defined() is defined


@pytest.mark.parametrize(
    ("formula", "law", "order", "whole"),
    [
        ("x^2 + x", "Normal(0, 1)", 2, True),
        ("x^2 + x", "Normal(0, 1)", 1, False),
        # On 0 and 1, x^2 is x.
        ("x^2 + x", "Binomial(1, 0.5)", 1, True),
        ("x^2 + x", "Binomial(1, 0.5)", 0, False),
    ],
)
def test_whether_a_basis_holds_the_whole_expansion(formula, law, order, whole):
    found = prover(formula, 2, law)
    assert found.is_untruncated(Scheme(basis=Basis((order,)))) is whole
    assert found.is_untruncated(Scheme((1,))) is True


def test_an_open_question_meets_rising_precisions_and_closed_forms_and_stays_open():
    precisions, kinds = [], set()

    def question(_, truth):
        kinds.add(type(truth.raw[1]))
        if isinstance(truth.raw[1], Formal):
            raise TooLongError
        precisions.append(ctx.prec)

    assert prover("pi*x", 1).decide(question) is None
    assert kinds == {arb, Formal}
    assert precisions == sorted(set(precisions))
    assert precisions[-1] > 10_000


def test_work_adds_up_and_closed_forms_weigh_more():
    found, works = prover("pi*x^2 + x", 2), []
    assert found.work == 0
    found.decide(lambda oracle, _: works.append(oracle.work) or True)
    assert found.work == works.pop() > 0
    found.decide(lambda oracle, _: works.append(oracle.work))
    assert found.work > sum(works)
