"""Each displayed equation is read back from its text, and worked out again from the densities."""

import math
import re

import pytest
import sympy

from tests import densities, reference
from tests.derivations import Reader, agree, known, real
from tests.reference import Known

NORMAL = Known("normal", (0, 1))


def rational(law):
    return lambda k: sympy.Rational(law.moment(k))


def solved(moment, size):
    """The Gauss rule by the moment equations, and that rule as a function of a polynomial in x."""
    nodes, weights = (
        [*map(sympy.Float, map(str, part))]
        for part in reference.rule_from_moments([sympy.sympify(moment(k)) for k in range(2 * size)])
    )
    return nodes, weights, lambda f: sum(w * f.subs("x", x) for x, w in zip(nodes, weights, strict=True))


def lines(document):
    return [line for step in document["steps"] for line in step["lines"]]


def texts(document):
    return [line["text"] for line in lines(document)]


def at(document, **values):
    """The steps, with numbers for the symbols."""
    pattern = re.compile(rf"\b({'|'.join(values)})\b")
    equations = [
        line | {"sides": [pattern.sub(lambda m: f"({values[m[0]]})", side) for side in line["sides"]]}
        for line in lines(document)
        if "sides" in line
    ]
    return [{"lines": equations}]


def follow_rule(steps, moment, size):
    nodes, weights, rule = solved(moment, size)
    reader = Reader({"x": moment}, Q=rule).follow(steps)
    for i, (x, w) in enumerate(zip(nodes, weights, strict=True), 1):
        assert agree(reader.names[f"x_{i}"], x, 1e-9)
        assert agree(reader.names[f"w_{i}"], w, 1e-9)
        if f"t_{i}" in reader.names:
            assert agree(reader.names["t"].subs("x", x), reader.names[f"t_{i}"], 1e-18)
    return reader


# The normal law is slow to integrate, and has the tests below.
FAMILIES = list({law.partition("(")[0]: law for law in densities.LAWS[1:]}.values())


@pytest.mark.libraries
@pytest.mark.parametrize("law", FAMILIES)
def test_every_family_has_true_steps(cli_json, law):
    reader = follow_rule(cli_json("rule", law, "--nodes", 3, "--steps")["steps"], known(law), 3)
    assert reader.checked >= 15


@pytest.mark.parametrize(
    ("law", "size", "shown"),
    [
        (NORMAL, 4, "x_4 = sqrt(sqrt(6) + 3)"),
        (NORMAL, 5, "w_1 = 7/60 - sqrt(10)/30"),
        (Known("uniform", (-1, 1)), 5, "w_3 = 64/225"),
        (Known("gamma", (1, 1)), 2, "x_1 = 2 - sqrt(2)"),
        (Known("uniform", (0, 1)), 2, "t_2 = sqrt(3)/3"),
        (NORMAL, 7, "w_4 = 16/35"),
    ],
)
def test_textbook_radicals(cli_json, law, size, shown):
    document = cli_json("rule", law.text, "--nodes", size, "--steps")
    follow_rule(document["steps"], rational(law), size)
    assert any(text.startswith(shown) for text in texts(document))


@pytest.mark.parametrize(
    ("law", "size", "values", "instance"),
    [
        ("Normal(mu, sigma)", 3, {"mu": 2, "sigma": 3}, Known("normal", (2, 3))),
        ("Gamma(shape=k, scale=s)", 2, {"k": 5, "s": 2}, Known("gamma", (5, 2))),
        ("Beta(a, b)", 2, {"a": 2, "b": 5}, Known("beta", (2, 5))),
    ],
)
def test_symbols_have_steps_but_no_table(cli_json, law, size, values, instance):
    document = cli_json("rule", law, "--nodes", size, "--steps")
    assert "nodes" not in document
    follow_rule(at(document, **values), rational(instance), size)


def test_the_reader_rejects_a_false_step(cli_json):
    steps = cli_json("rule", "Normal(0, 1)", "--nodes", 3, "--steps")["steps"]
    for line in lines({"steps": steps}):
        if line.get("sides", [""])[0] == "b_2":
            line["sides"][-1] = "3"
    with pytest.raises(AssertionError, match="b_2"):
        follow_rule(steps, rational(NORMAL), 3)


def test_our_letters_avoid_the_users(cli_json):
    assert "tt = (xx - t)/x" in texts(cli_json("rule", "Normal(t, x)", "--nodes", 2, "--steps"))
    document = cli_json("exact", "--response", "f^2", "--input", "f=Normal(0, 1)", "--steps")
    assert "ff = f^2" in texts(document)


@pytest.mark.parametrize("family", ["gauss", "clenshaw-curtis"])
def test_the_sparse_combination_is_the_rule(cli_json, family):
    laws = [Known("beta", (2, 3))] * 2
    flags = ["--sparse", 2, "--family", family, "--anisotropy", "1,1.5", "--steps"]
    document = cli_json("rule", *(law.text for law in laws), *flags)
    one = reference.gauss if family == "gauss" else reference.clenshaw_curtis

    def f(x, y):
        return reference.mp.exp(x + x * y)

    def tensor(*counts):
        pairs = reference.on_grid(f, [one(law, int(m)) for law, m in zip(laws, counts, strict=True)])
        return sympy.Float(str(sum(y * w for y, w in pairs)))

    *working, last = document["steps"]
    Reader({"x": rational(laws[0])}).follow(working[:-1])
    combination = next(line["sides"][1] for line in last["lines"] if "sides" in line)
    growth = "linear" if family == "gauss" else "exponential"
    true = sum(w * f(*point) for point, w in reference.smolyak_pairs(laws, 2, family, growth, [1, 1.5]))
    assert agree(Reader({}, Q=tensor).read(combination), sympy.Float(str(true)), 1e-25)

    reader = Reader({})
    for kind, part in zip("xw", (0, 1), strict=True):
        shown = [
            e["sides"][1] for e in working[-1]["lines"] if e.get("sides", [""])[0].startswith(f"{kind}_")
        ]
        counts = (1, 2, 3) if family == "gauss" else (1, 3, 5)
        expected = [number for m in counts for number in one(laws[0], m)[part]]
        for text, number in zip(shown, expected, strict=True):
            assert agree(reader.read(text), sympy.Float(str(number)), 1e-9)


@pytest.mark.parametrize(
    ("response", "laws", "scaling"),
    [
        ("a*b^2 - 3*a + 0.5", ["Triangular(1, 1, 2)", "Beta(2, 3)"], "classical"),
        ("a^2 - b", ["Exponential(rate=4)", "Rayleigh(mean=4, std=1)"], "orthonormal"),
        ("-a*b", ["Weibull(mean=5, std=1)", "Poisson(2.5)"], "monic"),
        ("a^2 + pi*b^2", ["Loguniform(0.5, 8)", "Binomial(7, 0.25)"], "classical"),
    ],
)
def test_exact_steps_are_true(cli_json, response, laws, scaling):
    inputs = [f"--input={x}={law}" for x, law in zip("ab", laws, strict=True)]
    flags = ["--scaling", scaling, "--sobol", "--moments", 5, "--steps"]
    document = cli_json("exact", "--response", response, *inputs, *flags)
    reader = Reader(dict(zip("ab", map(known, laws), strict=True)), f=response).follow(document["steps"])
    assert reader.checked >= 35


def test_correlated_symbols(cli_json):
    inputs = ["--input", "a=Normal(1, s)", "--input", "b=Normal(3, 5)", "--correlation", "a.b=r"]
    document = cli_json("exact", "--response", "a*b", *inputs, "--pce", "--steps")
    steps = at(document, s=2, r="3/5")
    assert ["z_2 ~ Normal(0, 5*sqrt(1 - r^2))"] in [line.get("sides") for line in lines(document)]
    reader = Reader({"z_1": rational(Known("normal", (0, 2))), "z_2": rational(Known("normal", (0, 4)))})
    reader.follow([{"lines": steps[0]["lines"][:4]}])
    for moment, true in {"E[a]": 1, "E[b]": 3, "Var(a)": 4, "Var(b)": 25, "E[a*b] - 3": 6}.items():
        assert agree(reader.read(moment), real(true), 1e-30)
    reader.names["f"] = reader.read("a*b")
    assert reader.follow(steps).checked >= 30


def test_a_product_of_closed_forms(cli_json):
    inputs = ["--input", "a=Uniform(-1, pi)", "--input", "b=Gamma(shape=3, rate=2)"]
    document = cli_json("exact", "--response", "2*sin(a)/b", *inputs, "--steps")
    sine = real(densities.expect("Uniform(-1, pi)", densities.mp.sin))
    found = {line["sides"][0]: line["sides"] for line in lines(document) if "sides" in line}
    assert found["E[f]"][1] == "2*E[sin(a)]*E[1/b]"
    assert agree(Reader({}).read(found["E[sin(a)]"][1]), sine, 1e-25)
    assert agree(
        Reader({}).read(found["E[1/b]"][1]), real(densities.moment("Gamma(shape=3, rate=2)", -1)), 1e-25
    )
    assert found["E[f^3]"][1] == "undefined"


@pytest.mark.usefixtures("without_quadrature_in_balls")
def test_estimates_say_so(cli_json):
    document = cli_json("exact", "--response", "atan(x)", "--input", "x=Uniform(0, 1)", "--steps")
    line = next(line for line in lines(document) if line["text"].startswith("E[f] "))
    value, error = map(
        float, re.fullmatch(r"E\[f\] ~= (\S+) \+- (\S+)  \(estimated\)", line["text"]).groups()
    )
    assert line["kind"] == "estimated"
    assert abs(value - (math.pi / 4 - math.log(2) / 2)) <= error


@pytest.mark.parametrize("moment", [1, 2, 3, 4])
def test_trial_grids_give_what_is_shown(cli_json, moment):
    laws, name = [NORMAL, Known("gamma", (2, 1))], ["mean", "variance", "skewness", "kurtosis"][moment - 1]
    inputs = [f"--input={x}={law.text}" for x, law in zip("ab", laws, strict=True)]
    document = cli_json("plan", "--response", "a^2*b + a", *inputs, "--moment", moment, "--steps")
    assert Reader({}, f="a^2*b + a").follow(document["steps"]).checked >= 3

    def statistic(grid):
        pairs = reference.on_grid(lambda a, b: a * a * b + a, map(reference.gauss, laws, grid))
        return reference.statistics(pairs).get(name)

    _, *rows = next(line["rows"] for line in lines(document) if "rows" in line)
    assert {"right", "wrong"} == {verdict for *_, verdict in rows}
    for nodes, shown, verdict in rows:
        given = statistic(map(int, nodes.split(" x ")))
        if shown == "undefined":
            assert given is None
        else:
            assert agree(Reader({}).read(shown.removeprefix("~= ")), sympy.Float(str(given)), 1e-9)
        assert (verdict == "right") == (given is not None and abs(given - statistic([6, 4])) < 1e-30)


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--response=x", "--moment=4", "--order=7"], r"3 +3 +right\n +4 .* wrong"),
        (["--response=x^4", "--moment=2", "--order=2"], "gives no bound. The basis truncates"),
        (["--response=3", "--moment=3"], "skewness is undefined"),
        (["--response=exp(x)", "--moment=1", "--taylor=1"], r"E\[f - T\] = -1 \+ exp\(1/2\)"),
    ],
)
def test_plans_that_need_a_word(cli, arguments, said):
    assert re.search(said, cli("plan", "--input=x=Normal(0, 1)", *arguments, "--steps").stdout)


def test_trial_grids_with_long_closed_forms(cli_json):
    law = "TruncatedNormal(mu=1, sigma=2, lower=0, upper=4)"
    document = cli_json("plan", "--response=x", f"--input=x={law}", "--moment=3", "--steps")
    m1, m2, m3 = (densities.moment(law, k) for k in (1, 2, 3))
    skewness = (m3 - 3 * m1 * m2 + 2 * m1**3) / (m2 - m1**2) ** 1.5
    _, *rows = next(line["rows"] for line in lines(document) if "rows" in line)
    assert rows[-1][::2] == ["2", "right"]
    assert agree(Reader({}).read(rows[-1][1].removeprefix("~= ")), real(skewness), 1e-9)


CHAIN = ["--response", "+".join(f"(x{i + 1} - x{i}^2)^2" for i in range(40))]
CHAIN += [f"--input=x{i}=Uniform(0, 1)" for i in range(41)]


@pytest.mark.parametrize(
    "arguments",
    [
        ["rule", "Gumbel(loc=0, scale=1)", "--nodes", 30],
        ["rule", "Beta(a, b)", "--nodes", 500],
        ["rule", *["Normal(0, 1)"] * 15, "--sparse", 1],
        ["rule", *(f"Uniform(0, {k})" for k in range(1, 6)), "--nodes", 1],
        ["exact", *CHAIN, "--pce", "--sobol"],
        ["plan", *CHAIN, "--moment", 2],
    ],
    ids=lambda arguments: arguments[0],
)
def test_large_sizes_are_cut_short(cli, arguments):
    result = cli(*arguments, "--steps")
    shown = result.stdout[result.stdout.index("Steps") :]
    assert re.search(r"[Ll]eft out|\.\.\.|more", shown)
    assert shown.count("\n") < 250
    assert max(map(len, shown.splitlines())) <= 80


def test_steps_leave_the_answer_alone(cli, cli_json, tmp_path):
    rule = ["rule", "Normal(0, 1)", "--nodes", 2]
    assert cli(*rule, "--steps").stdout.startswith(cli(*rule).stdout)
    document = cli_json(*rule, "--latex")
    assert document.pop("latex") + "\n" == cli(*rule, "--latex").stdout
    assert document.pop("steps")
    assert document == cli_json(*rule)
    assert "Recurrence" in cli(*rule, "--steps", "-o", tmp_path / "rule.c").stdout
    assert "Recurrence" not in (tmp_path / "rule.c").read_text()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["Normal(0, 1)", "--nodes=2", "--format=c"], "both claim the standard output"),
        (["Normal(m, 1)", "--sparse=2"], "needs numbers"),
        (["Binomial(2, p)", "--nodes=4"], "takes only 3"),
        (["Moments([0, 1, g])", "--nodes=3"], "gives only 3"),
        (["Normal(m, 1)", "--nodes=0"], "at least 1"),
    ],
)
def test_refusals(cli, arguments, cause):
    result = cli("rule", *arguments, "--steps")
    assert result.exit_code == 2
    assert cause in result.stderr
