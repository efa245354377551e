import json
import sys

import pytest

import uqverify as uq
from tests.runs.toys import alive, lines, script, until
from uqverify.drivers.program import Driver
from uqverify.runs.failures import RunError

pytestmark = pytest.mark.filterwarnings("ignore::uqverify.errors.InputWarning")
ONE_RUN = "--input", "x=Normal(2, 1)", "--method", "ffni", "--nodes", 1


@pytest.fixture
def here(cli, tmp_path, monkeypatch):
    folder = tmp_path / "my study"
    folder.mkdir()
    monkeypatch.chdir(folder)
    monkeypatch.setattr(sys, "path", list(sys.path))
    yield folder
    sys.modules.pop("beam", None)


@pytest.fixture
def mean(cli_json, here):
    return lambda *flags: float(cli_json("propagate", *ONE_RUN, *flags)["mean"]["value"])


def test_a_problem_file_needs_no_response_with_a_model(cli, cli_json, here):
    (here / "p.toml").write_text('[inputs]\nx = "Normal(0, s)"\n[define]\ns = 1')
    (here / "beam.py").write_text("print('loading')\ndef f(x):\n    print('running')\n    return x**2")
    for name in ("beam:f", "beam.py:f"):
        document = cli_json("propagate", "p.toml", "--method", "ffni", "--model", name, "--define", "s=2")
        assert (float(document["variance"]["value"]), document["truth"]) == (pytest.approx(32), None)
    assert "--model or a --driver" in cli("propagate", "p.toml", "--method", "ffni").stderr


def test_beside_a_model_the_formula_is_the_truth(cli_json, here):
    (here / "beam.py").write_text("def f(x):\n    return 1.25 * x.copy()")
    document = cli_json("compare", *ONE_RUN[:4], "--response", "x", "--model", "beam:f", "--vectorized")
    assert (document["model"], document["results"][0]["relative_errors"]["mean"]) == ("beam:f", 0.25)


def test_compare_writes_a_report_but_not_over_its_store(cli, here):
    (here / "beam.py").write_text("def f(x):\n    return x")
    command = "compare", *ONE_RUN[:4], "--runs", 2, "--model", "beam:f", "--html", "out.html"
    assert "would replace the store" in cli(*command, "--store", "out.html").stderr
    assert cli(*command).exit_code == 0
    assert "beam:f" in (here / "out.html").read_text()


@pytest.mark.parametrize("key", ["model", "driver"])
def test_a_problem_file_cannot_name_a_model(cli, here, key):
    script(here / "drive", f"touch '{here}/ran'")
    (here / "p.toml").write_text(f'{key} = "./drive"\n[inputs]\nx = "Normal(0, 1)"')
    result = cli("propagate", "p.toml", "--method", "ffni")
    assert (result.exit_code, f"Use --{key}" in result.stderr, (here / "ran").exists()) == (2, True, False)


def test_each_run_has_a_folder_with_its_copies_and_links(mean, here):
    (here / "k.txt").write_text("3")
    (here / "mesh").mkdir()
    (here / "mesh/size").write_text("4")
    script(here / "solve", "echo $(($(cat k.txt) * $(cat mesh/size)))")
    script(here / "drive", 'solve > "$DAKOTA_RESULTS_FILE"; echo spoilt > k.txt')
    flags = "--driver", "drive", "--copy", "k.txt", "--link", "mesh"
    assert mean(*flags) == mean(*flags, "--work-dir", "work") == 12
    (folder,) = (here / "work").iterdir()
    assert (lines(folder / "params.in")[1].split(), lines(here / "k.txt")) == (
        ["2.000000000000000e+00", "x"],
        ["3"],
    )


def test_formats_names_and_outputs_can_be_chosen(mean, here):
    script(
        here / "drive", """[ $# = 2 ] && awk 'NR == 2 {print 7, "m"; print $4, "s"}' in.txt > "${1#--to=}" """
    )
    flags = "--aprepro", "--parameters-file", "in.txt", "--results-file", "out", "--descriptors", "m,s"
    assert mean("--driver", "sh drive --to={RESULTS} {PARAMETERS}", *flags, "--output", "s") == 2


def test_no_shell_reads_the_command(mean, here):
    script(here / "drive", 'echo ${#1} > "$3"')
    assert mean("--driver", "./drive '$HOME; * x'") == len("$HOME; * x")


def test_a_count_is_written_as_an_integer_and_a_point_is_run_once(here):
    script(here / "drive", f"""awk 'NR == 2 {{print $1}}' "$1" | tee -a '{here}/seen' > "$2" """)
    uq.propagate(uq.Problem(Driver("./drive"), {"k": "Binomial(1, 0.5)"}), "mc", samples=50)
    assert sorted(lines(here / "seen")) == ["0", "1"]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        (': > "$2"; echo no licence >&2; exit 3', "status 3. Its last line of output was 'no licence'"),
        ('echo FAIL > "$2"', "says 'FAIL'"),
        ('echo NaN > "$2"', "is nan"),
        ("true", "did not write results.out"),
        ("kill -9 $$", "signal 9"),
    ],
)
def test_a_failed_run_is_reported_with_its_point(cli, here, body, message):
    script(here / "drive", body)
    result = cli("propagate", *ONE_RUN, "--driver", "./drive", "--json")
    error = json.loads(result.stdout)["error"]
    assert (result.exit_code, message in error, "at x = 2.0" in error) == (2, True, True), error


def test_a_timeout_and_a_finished_run_leave_no_process(here):
    script(here / "hang", f"sleep 600 & echo $$ $! >> '{here}/pids'; wait")
    script(here / "leave", f"sleep 600 & echo $! >> '{here}/pids'; echo 1 > $2")
    timeout = 0.1
    # On a busy machine the driver may be stopped before it has begun.
    while not lines(here / "pids"):
        with pytest.raises(RunError, match="timeout"):
            Driver("./hang", timeout=timeout)(x=1.0)
        timeout *= 2
    assert Driver("./leave")(x=1.0) == 1
    until(lambda: not any(map(alive, (here / "pids").read_text().split())))


@pytest.mark.parametrize("edited", ["drive", "solve.sh", "copied", "data"])
def test_an_edit_behind_a_driver_is_never_answered_from_the_store(cli_json, here, edited):
    texts = {
        "drive": "d=1; . solve.sh",
        "solve.sh": f"echo $((1 * d * $(cat copied) * $(cat '{here}/data'))) > $2",
        "copied": "1",
        "data": "1",
    }
    flags = "--driver", "sh drive", "--copy", "copied", "--depends", "data", "--store", "runs.db"
    found = []
    for digit in "1551":
        for name, text in texts.items():
            (here / name).write_text(text.replace("1", digit, name == edited))
        document = cli_json("propagate", *ONE_RUN, *flags)
        found.append((float(document["mean"]["value"]), document["reused"]))
    assert found == [(1, 0), (5, 0), (5, 1), (1, 1)]


def test_another_output_is_another_model_even_under_one_id(mean, here):
    script(here / "drive", 'echo 1 2 > "$2"')
    flags = "--driver", "./drive", "--descriptors", "a,b", "--store", "runs.db", "--model-id", "one"
    assert [mean(*flags, "--output", name) for name in "ab"] == [1, 2]


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--driver", "absent"], "not in this folder or on the PATH"),
        (["--driver", "./beam.py"], "not executable"),
        (["--driver", "./bare"], "must begin with #!"),
        (["--driver", "true > out"], "without a shell"),
        (["--driver", "true 'open"], "cannot be split"),
        (["--driver", " "], "is empty"),
        (["--driver", "true", "--timeout", "0"], "positive number"),
        (["--driver", "true", "--copy", "absent"], "does not exist"),
        (["--driver", "true", "--copy", ".", "--work-dir", "work"], "is inside"),
        (["--driver", "true", "--results-file", "../out"], "plain name"),
        (["--driver", "true", "--descriptors", "a,b"], "with --output"),
        (["--driver", "true", "--model", "beam:f"], "not both"),
        (["--model", "beam"], "module:function"),
        (["--model", "absent:f"], "No module named 'absent'"),
        (["--model", "beam:ff"], "Did you mean f?"),
        (["--model", "beam:k"], "not a function"),
        (["--model", "beam:f", "--timeout", "0"], "without --driver"),
        (["--model", "beam:f", "--model-id", "a"], "without --store"),
        (["--model", "beam:f", "--store", "absent/runs.db"], "cannot be opened"),
        (["--model", "beam:f", "--store", "runs.db", "--depends", "absent"], "cannot be read"),
        (["--model", "beam:f", "--jobs", "0"], "at least 1"),
        (["--model", "beam:f", "--jobs", "2", "--scheduler", ""], "not both"),
    ],
)
def test_bad_input_is_refused_with_its_cause(cli, here, flags, message):
    for name in ("beam.py", "bare"):
        (here / name).write_text("k = 1\ndef f(x): return x")
    (here / "bare").chmod(0o755)
    result = cli("propagate", *ONE_RUN, *flags)
    assert (result.exit_code, message in result.stderr) == (2, True), result.output


@pytest.mark.libraries
def test_json_parameters_reach_the_driver_and_warnings_come_back_from_workers(cli, here):
    (here / "drive.py").write_text(
        "import json, sys\n(point,) = json.load(open(sys.argv[1]))\n"
        "open(sys.argv[2], 'w').write(f\"#\\n{point['variables'][0]['value']} g\\n7 f\\n9 {point['metadata'][0]}\")"
    )
    flags = "--descriptors", "f,g", "--output", "f", "--metadata", "cost", "--batch", "--jobs", 2, "--json"
    command = "propagate", *ONE_RUN, "--driver", f"{sys.executable} drive.py", "--parameters-format", "json"
    result = cli(*command, *flags)
    assert float(json.loads(result.stdout)["mean"]["value"]) == 2
    assert "warning: the results file's labels are g, f, cost" in result.stderr


WRONG = [5, 1.5, None, b"x", [5], [None], object(), "a\0b"]


@pytest.mark.parametrize("value", WRONG, ids=lambda v: type(v).__name__)
def test_a_command_or_path_of_the_wrong_type_is_refused(value):
    for make in (uq.Driver, uq.Store, lambda paths: uq.Store("runs.db", depends=paths)):
        with pytest.raises(uq.InputError):
            make(value)


@pytest.mark.parametrize(
    ("option", "value"),
    [
        *((option, 5) for option in ("descriptors", "output", "copy", "link", "work_dir", "metadata")),
        *((option, "no") for option in ("aprepro", "labeled", "batch", "timeout", "parameters_format")),
        *((option, [5]) for option in ("descriptors", "output", "copy", "timeout", "parameters_format")),
        ("descriptors", {"a", "b"}),
        ("parameters_file", None),
        ("results_file", 5),
    ],
)
def test_an_option_of_the_wrong_type_is_refused_by_name(option, value):
    with pytest.raises(uq.InputError, match=option.replace("_", ".")):
        uq.Driver("true", **{option: value})


def test_a_point_or_an_id_of_the_wrong_type_is_refused():
    with pytest.raises(uq.InputError, match="x must be a real number"):
        uq.Driver("true")(x="1")
    with pytest.raises(uq.InputError, match=r"id .* text"):
        uq.Store("runs.db", 3)
