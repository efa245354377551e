"""The scalings and the orders of terms in which a list of coefficients may be read."""

import pytest

import uqverify as uq
from uqverify.checks.quantities.pce.conventions import SCALES, physicists, term_orders

NORMAL = uq.Normal(0, 1)


@pytest.mark.parametrize(
    ("scale", "law", "expected"),
    [
        # He_n has the norm sqrt(n!), and H_n(z/sqrt(2)) is 2^(n/2) He_n(z).
        (physicists, NORMAL, [1, 2**-0.5, 1 / (2 * 2**0.5)]),
        (physicists, uq.Uniform(0, 4), [1, 3**0.5, 5**0.5]),
        ("monic in the standard variable", uq.Normal(1, 3), [1, 1, 2**-0.5]),
        ("monic", uq.Normal(1, 3), [1, 1 / 3, 2**-0.5 / 9]),
        ("orthonormal, with Laguerre's alternating signs", uq.Exponential(scale=2), [1, -1, 1]),
        ("orthonormal, with Charlier's alternating signs", uq.Poisson(2), [1, -1, 1]),
        ("orthonormal, with Charlier's alternating signs", NORMAL, [1, 1, 1]),
        # Charlier's monic polynomials have the squared norms n! rate^n.
        ("classical, and monic in x where there is no classical form", uq.Poisson(4), [1, 1 / 2, 32**-0.5]),
        ("classical, and monic in x where there is no classical form", uq.Normal(1, 3), [1, 1, 2**-0.5]),
    ],
)
def test_what_turns_orthonormal_coefficients_into_each_convention(scale, law, expected):
    assert (SCALES[scale][1] if isinstance(scale, str) else scale)(law, 2) == pytest.approx(expected)


def test_the_orders_in_which_six_terms_may_be_listed():
    def listed(axes, terms, nodes=None):
        orders = term_orders([NORMAL] * axes, terms, nodes)
        return {name: " ".join("".join(map(str, row)) for row in degrees) for name, degrees in orders}

    assert listed(2, 6) == {
        "by total degree, first input highest (Dakota, OpenTURNS, UQTk)": "00 10 01 20 11 02",
        "by total degree, first input lowest (chaospy)": "00 01 10 02 11 20",
        "2 x 3 tensor, first input fastest": "00 10 01 11 02 12",
        "2 x 3 tensor, last input fastest": "00 01 02 10 11 12",
        "3 x 2 tensor, first input fastest": "00 10 20 01 11 21",
        "3 x 2 tensor, last input fastest": "00 01 10 11 20 21",
        "total order, first input fastest": "00 10 20 01 11 02",
        "total order, last input fastest": "00 01 02 10 11 20",
    }
    assert listed(1, 3) == {"by degree": "0 1 2"}
    assert "2 x 2 x 2 tensor, last input fastest" in listed(3, 8)
    assert listed(3, 6, [3, 1, 2])["3 x 1 x 2 tensor, last input fastest"] == "000 001 100 101 200 201"
    assert listed(3, 10)["by total degree, last input lowest"].endswith("200 110 020 101 011 002")


def test_monic_in_the_standard_variable_of_a_law_with_no_classical_form():
    # Charlier's monic polynomials in (x - 4)/2 have the squared norms n!.
    assert SCALES["monic in the standard variable"][1](uq.Poisson(4), 2) == pytest.approx([1, 1, 0.5**0.5])


@pytest.mark.parametrize(
    ("laws", "terms", "nodes", "name", "expected"),
    [
        ([NORMAL] * 3, 10, None, "by total degree, last input highest", "002 011 101 020 110 200"),
        ([NORMAL] * 3, 8, None, "by total degree, first input lowest (chaospy)", "010 100 002 011 020 101"),
        ([NORMAL] * 2, 4, None, "2 x 2 tensor, last input fastest", "00 01 10 11"),
        ([NORMAL] * 3, 27, None, "3 x 3 x 3 tensor, last input fastest", "210 211 212 220 221 222"),
        ([uq.Binomial(1, 0.5), NORMAL], 7, None, "total order, last input fastest", "01 02 03 10 11 12"),
    ],
)
def test_the_last_terms_of_a_listing(laws, terms, nodes, name, expected):
    degrees = dict(term_orders(laws, terms, nodes))[name]
    assert " ".join("".join(map(str, row)) for row in degrees[-6:]) == expected


def test_a_prime_number_of_terms_is_no_tensor_basis():
    assert not any("tensor" in name for name, _ in term_orders([NORMAL] * 2, 5, None))
