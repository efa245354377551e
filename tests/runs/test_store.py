import functools
import os
import sqlite3
import subprocess
import sys
import types
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

import uqverify as uq
from tests.runs import toys
from tests.runs.toys import INPUTS, figures
from uqverify.errors import InputWarning
from uqverify.runs.failures import RunError
from uqverify.runs.store import Store


@pytest.fixture
def path(tmp_path):
    return tmp_path / "runs.sqlite"


def execute(path, script):
    with closing(sqlite3.connect(path)) as connection:
        connection.executescript(script)


def counted(calls, fail=lambda point: None):
    def model(a, b):
        fail((a, b))
        calls.append((a, b))
        return toys.smooth(a, b)

    return uq.Problem(model, INPUTS)


def test_version_1_opens(path):
    execute(path, Path(__file__).with_name("store_v1.sql").read_text())
    estimate = uq.propagate(uq.Problem(lambda a, b: 1 / 0, INPUTS), nodes=(1, 2), store=Store(path, "beam 3"))
    assert (estimate.reused, estimate.mean, estimate.variance) == (2, 3.5, 1)


def test_an_interrupted_study_repeats_and_loses_nothing(path):
    def interrupt(point):
        if len(calls) == 11:
            raise KeyboardInterrupt

    calls, store = [], Store(path, "smooth")
    with pytest.raises(KeyboardInterrupt):
        uq.propagate(counted(calls, interrupt), store=store)
    estimate = uq.propagate(counted(calls), store=store)
    assert (len(calls), len(set(calls)), estimate.reused) == (25, 25, 11)
    assert figures(estimate) == figures(uq.propagate(counted([])))


def test_nested_grids_reuse_their_runs(path):
    calls, options = [], {"family": "clenshaw-curtis", "store": Store(path, "smooth")}
    found = [uq.propagate(counted(calls), "sparse", level=level, **options) for level in (1, 2, 3, 4)]
    assert [(e.runs, e.reused) for e in found] == [(5, 0), (13, 5), (29, 13), (65, 29)]
    assert len(calls) == 65


def test_failed_runs_are_all_reported_and_only_they_are_run_again(path):
    calls, store = [], Store(path, "smooth")
    with pytest.raises(RunError, match="finished runs are saved") as caught:
        uq.propagate(counted(calls, lambda point: 1 / point[1]), nodes=3, store=store)
    assert (str(caught.value).count("b = 0.0 failed"), len(calls)) == (3, 6)
    assert (uq.propagate(counted(calls), nodes=3, store=store).reused, len(calls)) == (6, 9)


def test_a_broken_model_is_not_run_everywhere(path):
    tried = []
    with pytest.raises(RunError):
        uq.propagate(counted([], lambda point: tried.append(point) or 1 / 0), store=Store(path, "broken"))
    assert len(tried) == 10


def test_a_point_that_is_drawn_twice_is_run_once(path):
    problem = uq.Problem(lambda k: k, {"k": "Binomial(1, 0.5)"})
    estimate = uq.propagate(problem, "mc", samples=100, store=path)
    assert (estimate.reused, figures(estimate)) == (98, figures(uq.propagate(problem, "mc", samples=100)))


def test_other_input_names_or_their_order_reuse_nothing(path):
    def run(*names):
        problem = uq.Problem(lambda x: x[0], dict.fromkeys(names, "Normal(0, 1)"))
        return uq.propagate(problem, nodes=2, store=Store(path, "first")).reused

    with pytest.warns(InputWarning, match="not reused"):
        assert [run("a", "b"), run("b", "a"), run("a", "c"), run("a", "b")] == [0, 0, 0, 4]


class Scaled:
    def __init__(self, k):
        self.k = k

    def __call__(self, x):
        return self.k * x

    @property
    def twice(self):
        return 2 * self.k

    def half(self, x):
        return self.twice * x / 2


def times(k, x):
    return k * x


def closure(k):
    table = {"k": np.array([k])}
    return lambda x: table["k"][0] * x


def with_default(k):
    return lambda x, k=k: k * x


def with_global(k):
    global FACTOR
    FACTOR = k
    return lambda x: times(FACTOR, x)


def with_attribute(k):
    settings = types.ModuleType("settings")
    settings.factor = k
    return lambda x: settings.factor * x


MAKERS = {
    "code": lambda k: (lambda x: 2 * x) if k == 2 else (lambda x: 3 * x),
    "closure": closure,
    "default": with_default,
    "global": with_global,
    "module attribute": with_attribute,
    "partial": lambda k: functools.partial(times, k),
    "instance": Scaled,
    "method": lambda k: Scaled(k).half,
    "cached": lambda k: functools.cache(closure(k)),
    "wrapped by a library": lambda k: np.vectorize(closure(k)),
    "formula": lambda k: f"{k}*x",
}


@pytest.mark.filterwarnings("ignore::uqverify.errors.InputWarning")
@pytest.mark.parametrize("make", MAKERS.values(), ids=MAKERS)
def test_a_changed_function_is_a_new_model(path, make):
    found = [uq.propagate(uq.Problem(make(k), {"x": "Normal(1, 1)"}), nodes=1, store=path) for k in (2, 3, 2)]
    assert [(e.mean, e.reused) for e in found] == [(2, 0), (3, 0), (2, 1)]


def test_a_changed_data_file_is_a_new_model(path, tmp_path):
    data, found = tmp_path / "k.txt", []
    problem = uq.Problem(lambda x: float(data.read_text()) * x, {"x": "Normal(1, 1)"})
    with pytest.warns(InputWarning):  # noqa: PT031
        for k in "232":
            data.write_text(k)
            found.append(uq.propagate(problem, nodes=1, store=Store(path, depends=[data])))
    assert [(e.mean, e.reused) for e in found] == [(2, 0), (3, 0), (2, 1)]


MODEL = """
import dataclasses, enum, math, helper, numpy
DRAW = numpy.random.random
NAMES = {"steel", "wood", "glass", "stone"}
class Kind(enum.Enum):
    ONE = 1
@dataclasses.dataclass
class Beam:
    kind: Kind = Kind.ONE
def f(x):
    import late
    DRAW()
    return math.pi * helper.g(x) * late.K * Beam().kind.value * len(NAMES) * ("oak" in {"oak", "ash", "elm"})
"""
MARK = """
from uqverify.drivers.function import NamedFunction
from uqverify.runs.calls import Call
from uqverify.runs.identity import fingerprint
print(fingerprint(Call(NamedFunction("beam:f"), ("x",), "names"), None, ()))
"""


def test_a_module_is_the_same_in_every_process_until_something_behind_it_is_edited(tmp_path):
    def mark(seed):
        environment = os.environ | {"PYTHONPATH": str(toys.ROOT), "PYTHONHASHSEED": str(seed)}
        return subprocess.check_output([sys.executable, "-c", MARK], cwd=tmp_path, env=environment)

    files = {"beam": MODEL, "helper": "from deep import g", "deep": "def g(x): return x", "late": "K = 1"}
    for name, text in files.items():
        (tmp_path / f"{name}.py").write_text(text)
    marks = [mark(1)]
    assert mark(2) == marks[0]
    for name in ("deep", "late"):
        (tmp_path / f"{name}.py").write_text(files[name] + " + 1")
        marks.append(mark(1))
    assert len(set(marks)) == 3


def test_a_model_that_cannot_be_identified_needs_an_id(path):
    numbers = (k for k in range(9))
    problem = uq.Problem(lambda a, b: next(numbers), INPUTS)
    with pytest.raises(uq.InputError, match="--model-id"):
        uq.propagate(problem, store=path)
    assert uq.propagate(problem, nodes=3, store=Store(path, "count")).runs == 9


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (None, "not a database"),
        ("CREATE TABLE runs (x)", "another program's database"),
        ("PRAGMA application_id = 1970370162; PRAGMA user_version = 2", "format version 2"),
    ],
)
def test_another_file_is_refused_and_left_alone(path, script, message):
    execute(path, script) if script else path.write_text("my notes\n" * 50)
    before = path.read_bytes()
    with pytest.raises(uq.InputError, match=message):
        uq.propagate(uq.Problem(toys.smooth, INPUTS), store=path)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("model", "vectorized"),
    [
        (lambda x: np.ma.sqrt(x), False),
        (lambda x: np.ma.sqrt([x]), False),
        (lambda x: [np.ma.sqrt(x)], False),
        (lambda x: np.ma.sqrt(x), True),
        (lambda x: [np.ma.sqrt(one) for one in x], True),
        (lambda x: np.ma.masked_less(x.astype(int), 0) // 2, True),
    ],
)
def test_a_masked_value_is_a_failed_run_and_is_not_saved(path, model, vectorized):
    problem = uq.Problem(model, {"x": "Discrete([-4, 4], [0.5, 0.5])"}, vectorized=vectorized)
    for store in (None, Store(path, "root")):
        with pytest.raises(RunError, match=r"at x = -4\.0"):
            uq.propagate(problem, nodes=2, store=store)
    with closing(sqlite3.connect(path)) as connection:
        assert connection.execute("SELECT point, value FROM runs").fetchall() == [("[4.0]", 2)]
