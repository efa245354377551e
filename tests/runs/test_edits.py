"""A model is edited while processes that have loaded it stay up. No value of the old code may come back."""

import importlib
import json
import multiprocessing
import os
import re
import shutil
import sqlite3
import subprocess
import sys
import warnings
from concurrent.futures import ProcessPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

import uqverify as uq
from tests.runs.toys import ROOT, script
from uqverify.errors import InputWarning

pytestmark = [
    pytest.mark.filterwarnings("ignore::uqverify.errors.InputWarning"),
    pytest.mark.filterwarnings("ignore:.*use of fork:DeprecationWarning"),
]
X = {"x": "Normal(1, 1)"}
ONE_RUN = "propagate", "--input", "x=Normal(1, 1)", "--method", "ffni", "--nodes", 1

# In each, f(1) is the digit that takes the place of @.
MODELS = {
    "function": {"rod.py": "def f(x): return @ * x"},
    "constant": {"rod.py": "K = @\ndef f(x): return K * x"},
    "helper": {"rod.py": "import steel\ndef f(x): return steel.g(x)", "steel.py": "def g(x): return @ * x"},
    "imported constant": {"rod.py": "from steel import K\ndef f(x): return K * x", "steel.py": "K = @"},
    "late import": {"rod.py": "def f(x):\n    import steel\n    return steel.K * x", "steel.py": "K = @"},
    "submodule": {
        "rod.py": "import parts.steel\ndef f(x): return parts.steel.g(x)",
        "parts/__init__.py": "",
        "parts/steel.py": "K = @\ndef g(x): return K * x",
    },
    "lookup": {"rod.py": "import steel\ndef f(x): return getattr(steel, 'K') * x", "steel.py": "K = @"},
    "data read on import": {
        "rod.py": "import pathlib\nK = int(pathlib.Path(__file__).with_name('k').read_text())\n"
        "def f(x): return K * x",
        "k": "@",
    },
}
each_model = pytest.mark.parametrize("files", MODELS.values(), ids=MODELS)


def write(folder, files, k):
    """Every version has the same size and time of change, so Python takes old bytecode for it."""
    for name, text in files.items():
        path = folder / name
        path.parent.mkdir(exist_ok=True)
        if "@" in text or not path.exists():
            path.write_text(text.replace("@", str(k)))
            os.utime(path, (1_700_000_000, 1_700_000_000))


def forget():
    for name in ("rod", "steel", "parts", "parts.steel"):
        sys.modules.pop(name, None)


def fresh(folder):
    """The model as a new Python would load it."""
    forget()
    for cache in list(folder.rglob("__pycache__")):
        shutil.rmtree(cache)
    importlib.invalidate_caches()
    return importlib.import_module("rod").f


def mean(function, **how):
    return uq.propagate(uq.Problem(function, X), nodes=1, **how).mean


def stored(path):
    with closing(sqlite3.connect(path)) as connection:
        return [value for (value,) in connection.execute("SELECT value FROM runs ORDER BY model")]


@pytest.fixture
def here(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.setattr(sys, "dont_write_bytecode", False)
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    yield tmp_path
    forget()


def forked(**options):
    return ProcessPoolExecutor(1, multiprocessing.get_context("fork"), **options)


@contextmanager
def dask(folder, **options):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=2,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            scheduler_kwargs={"dashboard": False},
            local_directory=str(folder),
            **options,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    with dask(tmp_path_factory.mktemp("dask")) as connected:
        yield connected


@each_model
@pytest.mark.parametrize("store", [[], pytest.param(["--store", "runs.db"], marks=pytest.mark.libraries)])
def test_a_command_never_runs_stale_bytecode(cli_json, here, files, store):
    for k in (2, 3, 2):
        write(here, files, k)
        assert float(cli_json(*ONE_RUN, "--model", "rod:f", *store)["mean"]["value"]) == k


@pytest.mark.libraries
@each_model
@pytest.mark.parametrize("store", [[], ["--store", "runs.db"]], ids=["no store", "store"])
def test_a_cluster_that_stays_up_runs_the_edited_model(client, cli_json, here, files, store):
    command = *ONE_RUN, "--model", "rod.py:f", *store
    for k in (2, 3):
        write(here, files, k)
        assert float(cli_json(*command, "--scheduler", client.scheduler.address)["mean"]["value"]) == k
    local = cli_json(*command)
    assert (float(local["mean"]["value"]), local["reused"]) == (3, 1 if store else 0)


@pytest.mark.libraries
@each_model
@pytest.mark.parametrize("store", [pytest.param(None, marks=pytest.mark.libraries), "runs.db"])
def test_a_pool_that_stays_up_runs_the_reloaded_model(here, files, store):
    with forked() as pool:
        for k in (2, 3):
            write(here, files, k)
            assert mean(fresh(here), executor=pool, store=store) == k


@pytest.mark.libraries
@each_model
def test_a_dask_client_runs_the_reloaded_model_although_its_own_tasks_loaded_the_old(client, here, files):
    client.run(lambda folder: sys.path.insert(0, folder), str(here))
    for k in (2, 3):
        write(here, files, k)
        function = fresh(here)
        client.submit(function, 1, pure=False).exception()
        assert mean(function, executor=client.get_executor(pure=False), store="runs.db") == k
    assert stored("runs.db") == [2, 3]


@each_model
def test_a_module_that_was_not_reloaded_spoils_no_store(here, files):
    write(here, files, 2)
    old = fresh(here)
    assert old(1) == 2
    write(here, files, 3)
    assert mean(old, store="runs.db") == 2
    assert mean(fresh(here), store="runs.db") == 3


@pytest.mark.parametrize("kind", ["function", "constant"])
@pytest.mark.parametrize("store", [None, "runs.db"])
def test_a_worker_refuses_the_edit_that_its_caller_has_not_loaded(here, kind, store):
    with forked() as pool:
        pool.submit(int).result()
        write(here, MODELS[kind], 2)
        old = fresh(here)
        write(here, MODELS[kind], 3)
        with pytest.raises(uq.InputError, match="reload it"):
            mean(old, executor=pool, store=store)
    assert store is None or stored(store) == []


def test_an_edit_that_is_not_loaded_is_pointed_out(here):
    write(here, MODELS["constant"], 2)
    old = fresh(here)
    (here / "rod.py").write_text("K = 3.5\ndef f(x): return K * x")
    with pytest.warns(InputWarning, match="Reload rod"):
        assert mean(old, store="runs.db") == 2


@pytest.mark.libraries
@pytest.mark.parametrize("kind", ["function", "constant", "late import"])
@pytest.mark.parametrize("store", [None, "runs.db"])
def test_a_worker_with_another_copy_is_refused_unless_the_copy_is_the_same(here, kind, store):
    write(here, MODELS[kind], 2)
    for k in (3, 2):
        forget()
        write(here / f"copy{k}", MODELS[kind], k)
        with forked(initializer=sys.path.insert, initargs=(0, str(here / f"copy{k}"))) as pool:
            pool.submit(int).result()
            if k == 2:
                assert mean(fresh(here), executor=pool, store=store) == 2
            else:
                with pytest.raises(uq.InputError, match="another copy"):
                    mean(fresh(here), executor=pool, store=store)


def test_values_from_a_pools_initializer_are_used_but_saved_only_under_an_id(here):
    write(here, MODELS["constant"], 2)
    function = fresh(here)
    with forked(initializer=setattr, initargs=(sys.modules["rod"], "K", 5)) as pool:
        with pytest.warns(InputWarning, match="other values"):
            assert mean(function, executor=pool) == 5
        assert mean(function, executor=pool, store=uq.Store("runs.db", "five")) == 5
        assert mean(function, executor=pool, store="runs.db") == mean(function, store="runs.db") == 2


def test_an_object_that_is_made_on_first_use_is_no_other_code(here):
    (here / "rod.py").write_text(
        "class Solver:\n    def solve(self, x): return 2 * x\nSOLVER = None\n"
        "def start():\n    global SOLVER\n    SOLVER = globals()['Solver']()\n"
        "def f(x): return SOLVER.solve(x)"
    )
    function = fresh(here)
    with forked(initializer=sys.modules["rod"].start) as pool:
        assert mean(function, executor=pool) == 2


@pytest.mark.libraries
def test_a_model_that_reads_the_clock_on_import_still_runs_with_a_store(client, cli, here):
    (here / "rod.py").write_text("import time\nSTART = time.time_ns()\ndef f(x): return x + (START > 0)")
    result = cli(*ONE_RUN, "--model", "rod:f", "--store", "runs.db", "--scheduler", client.scheduler.address)
    assert (result.exit_code, result.stderr, stored("runs.db")) == (0, "", [2])


def test_a_value_that_is_set_only_in_the_caller_is_not_saved_as_if_the_worker_had_it(here):
    write(here, MODELS["constant"], 2)
    function = fresh(here)
    with forked() as pool:
        pool.submit(int).result()
        sys.modules["rod"].K = 5
        with pytest.raises(uq.InputError, match="other values"):
            mean(function, executor=pool, store="runs.db")
    assert mean(function, store="runs.db") == 5


@pytest.mark.libraries
def test_a_worker_that_joins_after_an_edit_is_refused(cli, here):
    # The first run edits the model and ends its worker, which Dask replaces.
    (here / "rod.py").write_text(
        "import os, pathlib\ndef f(x):\n"
        "    pathlib.Path(__file__).write_text('def f(x): return 3 * x')\n    os._exit(1)"
    )
    with dask(here / "dask") as own:
        result = cli(*ONE_RUN, "--model", "rod:f", "--store", "runs.db", "--scheduler", own.scheduler.address)
    assert (result.exit_code, "was edited" in result.stderr, stored("runs.db")) == (2, True, [])


@pytest.mark.libraries
def test_a_scripts_functions_and_classes_go_to_a_cluster_whole(client, here):
    (here / "study.py").write_text(
        "import dataclasses, math, sys, warnings, distributed, numpy as np, uqverify as uq\n"
        "TABLE = np.array([2.0])\n"
        "@dataclasses.dataclass\nclass Rod:\n    k: float\n    def __call__(self, x): return self.k * f(x)\n"
        "def f(x): return TABLE[0] * math.sqrt(x)\n"
        "warnings.filterwarnings('error', 'on a worker')\n"
        "with distributed.Client(sys.argv[1]) as client:\n"
        "    how = dict(nodes=1, store='runs.db', executor=client.get_executor(pure=False))\n"
        "    for model in f, Rod(3), lambda x: f(x) + 5:\n"
        "        print(uq.propagate(uq.Problem(model, {'x': 'Normal(1, 1)'}), **how).mean)\n"
    )
    command = [sys.executable, "study.py", client.scheduler.address]
    printed = subprocess.check_output(command, env=os.environ | {"PYTHONPATH": str(ROOT)})
    assert [*map(float, printed.split())] == [2, 6, 7]


@pytest.mark.libraries
def test_a_compiled_library_that_a_worker_holds_is_not_taken_for_its_new_build(client, cli, here):
    (here / "rod.py").write_text(
        "import ctypes, os\nLIB = ctypes.CDLL(os.path.join(os.path.dirname(__file__), 'steel.so'))\n"
        "def f(x): return LIB.k() * x"
    )
    found = []
    for k in (2, 3):
        (here / "steel.c").write_text(f"int k(void) {{ return {k}; }}")
        subprocess.run(["cc", "-shared", "-fPIC", "steel.c", "-o", "steel.so"], check=True)
        found.append(cli(*ONE_RUN, "--model", "rod:f", "--scheduler", client.scheduler.address, "--json"))
    assert float(json.loads(found[0].stdout)["mean"]["value"]) == 2
    assert (found[1].exit_code, "Restart the workers" in found[1].stderr) == (2, True)


@pytest.mark.parametrize("edited", ["solve.sh", "copied", "data"])
@pytest.mark.parametrize("pool", [False, True])
def test_an_edit_behind_a_driver_stops_the_study_and_spoils_no_store(here, edited, pool):
    for name in ("solve.sh", "copied", "data"):
        (here / name).write_text("k=1\n")
    # The first run is clean. The second makes the edit, and then reads it.
    script(
        here / "drive",
        f"[ -e {here}/once ] && echo k=5 > {here}/{edited}; touch {here}/once\n"
        f'for f in solve.sh {here}/copied {here}/data; do . $f; s=$((s + k)); done; echo $s > "$2"',
    )
    problem = uq.Problem(uq.Driver("./drive", copy="copied"), X)
    with forked() as executor, pytest.raises(uq.InputError, match=f"{edited} changed while"):
        uq.propagate(
            problem, nodes=3, store=uq.Store("runs.db", depends="data"), executor=executor if pool else None
        )
    assert stored("runs.db") == [3]


def test_a_python_driver_does_not_run_its_helpers_stale_bytecode(here):
    files = {"drive.py": "import sys, steel\nopen(sys.argv[2], 'w').write(str(steel.K))", "steel.py": "K = @"}
    write(here, files, 2)
    driver = uq.Driver([sys.executable, "-S", "drive.py"])
    for k in (2, 3):
        write(here, files, k)
        assert mean(driver, store="runs.db") == k


def test_the_documented_recipe_clears_one_model_of_a_spoilt_store(cli_json, here):
    (here / "beam.py").write_text("def deflection(x): return 3 * x\ndef mass(x): return 7 * x")

    def study(name):
        document = cli_json(*ONE_RUN, "--model", f"beam:{name}", "--store", "runs.sqlite")
        return float(document["mean"]["value"]), document["reused"]

    study("deflection"), study("mass")
    with closing(sqlite3.connect("runs.sqlite")) as connection, connection:
        connection.execute("UPDATE runs SET value = 2 WHERE value = 3")
    assert study("deflection") == (2, 1)
    section = (ROOT / "docs/models.md").read_text().partition("### Clearing")[2]
    recipe = re.search(r"```python\n(.*?)```", section, re.S)[1]
    assert "beam:mass" in subprocess.check_output([sys.executable, "-c", recipe], text=True)
    assert (study("deflection"), study("mass")) == ((3, 0), (7, 1))
    del sys.modules["beam"]


def test_a_formulas_runs_from_the_first_release_are_reused(here):
    with closing(sqlite3.connect("runs.db")) as connection:
        connection.executescript(Path(__file__).with_name("store_v1_fingerprints.sql").read_text())
    with warnings.catch_warnings(action="error"):
        estimate = uq.propagate(uq.Problem("3*x", X), nodes=1, store="runs.db")
    assert (estimate.mean, estimate.reused) == (3, 1)
