"""Which columns of a file are the coefficients, and which their multi-indices."""

import re

import pytest

import uqverify as uq
from uqverify.files.coefficient_file import read_coefficients

TERMS = [
    ("3.333333333333333", 0, 0),
    ("1", 1, 0),
    ("3", 0, 1),
    ("0.5", 1, 1),
    ("0.6666666666666656", 0, 2),
    ("-1e-16", 2, 0),
]
PROBLEM = "--response", "x1 + x1*x2 + x2^2", "--input", "x1=Normal(1, 0.5)", "--input", "x2=Uniform(0, 2)"


@pytest.mark.parametrize(
    ("header", "form"), [("", "{0} {1} {2}"), ("", "{1},{2},{0}"), ("x2;x1;coefficient\n", "{2};{1};{0}")]
)
def test_coefficients_beside_their_indices(cli_json, saved, header, form):
    found = cli_json(
        "check", "pce", saved(header + "\n".join(form.format(*term) for term in TERMS)), *PROBLEM
    )
    assert (found["status"], found["scaling"], len(found["terms"])) == ("pass", "classical", 6)


def test_indices_in_a_second_file(cli_json, saved):
    coefficients = saved("\n".join(c for c, _, _ in TERMS), "c.dat")
    indices = saved("\n".join(f"{a:.18e} {b:.18e}" for _, a, b in TERMS), "i.dat")
    assert cli_json("check", "pce", coefficients, indices, *PROBLEM)["status"] == "pass"


def test_our_own_coefficients_read_back(cli, cli_json, saved):
    path = saved(cli("exact", "rosenbrock-beta", "--scaling", "orthonormal", "--json").stdout, "pce.json")
    assert cli_json("check", "pce", "rosenbrock-beta", path)["scaling"] == "orthonormal"


@pytest.mark.parametrize("cell", ["n/a", "#DIV/0!", "about 3"])
def test_a_damaged_first_coefficient_is_no_title(cli, saved, cell):
    file = saved(f"coefficient,x\n{cell},0\n0,1\n6,2\n0,3\n1,4\n")
    result = cli("check", "pce", "--response", "x^4", "--input", "x=Normal(0, 1)", file)
    assert (result.exit_code, f"line 2 has {cell!r}" in result.stderr) == (2, True)


def test_dakotas_printed_terms_run_together_from_degree_ten(saved):
    terms = [(0.5, 0, 0), (-1.25, 9, 1), (2.5, 10, 0), (-3.5, 1, 12), (4.5, 11, 10)]
    text = (
        "Coefficients of Polynomial Chaos Expansion for f:\n coefficient   u1   u2\n ----------- ---- ----\n"
    )
    text += "".join(f"{c:19.10e}{f'Pab{i}':>5}{f'Num{j}':>5}\n" for c, i, j in terms)
    problem = uq.Problem("a + b", {"a": "Beta(2, 3)", "b": "Gumbel(loc=0, scale=1)"})
    found = read_coefficients(saved(text), None, problem)
    assert [(c, *index) for c, index in zip(found.coefficients, found.indices, strict=True)] == terms
    assert "column 1 (coefficient)" in found.reading[0]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("coefficient\nn/a\n0.5\n1.5\n", "line 2 has 'n/a'"),
        ("coefficient,a,b\n1.5,0,0\n0.5,1.5,0\n2.5,0,1\n", "line 3 has '1.5' under a"),
        ("coefficient,a,b\n1.5,0,0\n0.5,1,0\n2.5,0,NaN\n", "line 4 has 'NaN' under b"),
    ],
)
def test_a_spoilt_term_is_not_left_out(saved, text, cause):
    with pytest.raises(uq.InputError, match=re.escape(cause)):
        read_coefficients(saved(text), None, uq.Problem("a + b", dict.fromkeys("ab", "Normal(0, 1)")))
