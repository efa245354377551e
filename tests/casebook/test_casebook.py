import math
import re
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import uqverify as uq
from uqverify.casebook import reproduction
from uqverify.casebook.cells import CELLS
from uqverify.casebook.cells.sampled import standard_errors
from uqverify.casebook.elliptic import solver
from uqverify.casebook.problems import names
from uqverify.casebook.tables import Computed

# What an independent recomputation gives for cells that are printed otherwise.
RIGHT = {
    ("lee-chen-2007", "Table A1", "k7/He2"): 1.19616,
    ("lee-chen-2007", "Table A2", "k7/He4"): 0.06048,
    ("lee-chen-2007", "Table 1", "UDR5"): 16,
    ("lee-chen-2007", "Table 3", "0.4/UDR3"): 6.340464355,
    ("lee-chen-2007", "Table 3", "0.4/MCS"): 33.36243933,
    ("lee-chen-2007", "Table 3", "0.4/PCE4"): 7.4543354,
    ("lee-chen-2007", "Table 9", "rayleigh scale"): 0.1210435,
    ("lee-chen-2007", "Table 9", "beta lower"): 55.02699,
    ("lee-chen-2009", "Table 4", "skewness/UDR5"): -0.149088,
    ("lee-chen-2009", "Table 4", "kurtosis/PCE4"): 3.28075,
    ("lee-chen-2009", "Table 4", "P4/UDR5"): 3.11394e-5,
    ("lee-chen-2009", "Table 6", "P5/FFNI5"): 1.39617e-3,
    ("lee-chen-2009", "Table 6", "P6/FORM"): 8.765827e-2,
    ("lee-chen-2009", "Table 6", "calls/UDR3"): 10,
    ("lee-chen-2009", "Error bounds", "clutch 2, P5"): 6.84728e-5,
    ("eldred-2008", "Table 2", "p4/n3 SG"): 159,
    ("eldred-2008", "Table 2", "p8/n3 SG"): 597,
    ("eldred-2008", "Table 2", "p8/n4 SG"): 1265,
    ("eldred-2008", "Table 2", "p9/n9 TP"): 10**9,
}


@pytest.mark.libraries
def test_the_published_tables_stand_as_recorded():
    cells = uq.reproduce().cells
    assert [cell for cell in cells if cell.departs] == []
    found = {(cell.paper, cell.table, cell.name): cell.computed.value for cell in cells}
    assert {key: float(found[key]) for key in RIGHT} == pytest.approx(RIGHT, rel=5e-6)

    counts = Counter(cell.standing for cell in cells if cell.paper != "attar-vedula-2013")
    assert counts == {"reproduced": 507, "within sampling error": 54, "erratum": 39, "not reproducible": 104}
    page = (Path(__file__).parents[2] / "docs/errata.md").read_text()
    numeric = {cell.printed for cell in cells if cell.standing == "erratum" and cell.computed.value}
    assert numeric - set(re.findall(r"[\d.E-]+\d", page + " ")) - set(re.findall(r"\d+", page)) == set()


@pytest.mark.parametrize("computed", [Computed.count(99), Computed()], ids=["wrong", "missing"])
def test_a_cell_that_departs_fails_the_run(cli, monkeypatch, computed):
    monkeypatch.setitem(CELLS, "node count", lambda *_: computed)
    result = cli("reproduce", "attar", "--errata")
    assert result.exit_code == 1
    assert "FAIL: 30 depart" in result.stdout


def test_an_erratum_that_turns_out_right_departs_too(monkeypatch):
    def corrected(paper):
        title, tables = read(paper)
        return title, [replace(tables[0], printed={("k7", "He2"): "1.1962"})]

    read = reproduction.read_paper
    monkeypatch.setattr(reproduction, "read_paper", corrected)
    (cell,) = uq.reproduce("lee-chen-2007").cells
    assert (cell.standing, cell.departs) == ("reproduced", True)


def test_standard_errors_of_a_normal_sample():
    found = standard_errors([1.0, 0.0, 1.0, 0.0, 3.0, 0.0, 15.0, 0.0, 105.0], samples=1)
    assert found == pytest.approx({"mean": 1, "std": 0.5**0.5, "skewness": 6**0.5, "kurtosis": 24**0.5})


@pytest.mark.libraries
@pytest.mark.parametrize("name", names())
def test_every_problem_runs_by_name(cli_json, name):
    document = cli_json("propagate", name, "--method", "udr", "--no-truth")
    assert document["variance"]["kind"] == "estimated"


def test_a_file_comes_before_a_casebook_name(cli_json, tmp_path, monkeypatch):
    (tmp_path / "rosenbrock").write_text('response = "x"\n[inputs]\nx = "Normal(7, 1)"')
    monkeypatch.chdir(tmp_path)
    assert cli_json("exact", "rosenbrock")["mean"]["exact"] == "7"


def test_the_solver_gives_the_manufactured_solution():
    xi = np.random.default_rng(0).uniform(-1, 1, (10, 50))
    assert solver(2.5)(*xi) == pytest.approx(np.sum(xi**4, axis=0) * math.sin(2.5), abs=1e-11)


def test_the_solver_solves_and_does_not_just_return_the_formula():
    # With xi = 1, alpha is 11 + cos x. The forcing -(alpha u')' for u = x (2 pi - x) is as follows.
    def forcing(x, a, b):
        return 2 * (11 + np.cos(x)) + np.sin(x) * (2 * math.pi - 2 * x)

    assert solver(2, forcing)(np.ones(1)) == pytest.approx(2 * (2 * math.pi - 2))


def test_propagators_run_the_solver_and_the_oracle_reads_the_formula():
    problem = uq.casebook_problem("elliptic-3")
    doubled = uq.Problem(
        problem.response, problem.inputs, define=problem.define, model=lambda x: 2 * sum(x**4)
    )
    assert problem.model is not None
    assert uq.propagate(problem).mean == pytest.approx(0.6 * math.sin(1))
    assert (uq.propagate(doubled).mean, float(uq.exact_moments(doubled).mean)) == pytest.approx(
        (1.2, 0.6 * math.sin(1))
    )
